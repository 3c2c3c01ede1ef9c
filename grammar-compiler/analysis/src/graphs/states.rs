//! A set of closed sketches up to isomorphism. Unlike the runtime's graphs, they may hold terms and labels.

use std::collections::HashMap;

use graphwright_core::isomorphism::canonical::{Canoniser, LabelledEdge, LabelledGraph};
use graphwright_core::schema::ClassId;
use graphwright_core::value::Value;

use super::{Item, Sketch};
use crate::values::Term;

#[derive(Default)]
pub struct States {
    /// Whether items must also agree in their labels.
    heeds_labels: bool,
    /// Numbered as they are first seen, so that two items get one number just if they are alike.
    colours: HashMap<Colour, u64>,
    positions: HashMap<CanonicalForm, usize>,
}

/// All that two items must share to stand for each other.
#[derive(PartialEq, Eq, Hash)]
struct Colour {
    classes: Vec<ClassId>,
    label: Option<u32>,
    values: Vec<Content>,
}

/// As a term, a container is equal only to itself. Here its entries count.
#[derive(PartialEq, Eq, Hash)]
enum Content {
    Plain(Term),
    Entries(Vec<[Content; 2]>),
}

impl Content {
    fn of(term: Term) -> Self {
        let entry = |(key, value)| [key, value].map(|part| Self::of(Term::Value(part)));
        match term.value().and_then(Value::container) {
            Some(container) => Self::Entries(container.pairs().into_iter().map(entry).collect()),
            None => Self::Plain(term),
        }
    }
}

#[derive(PartialEq, Eq, Hash)]
struct CanonicalForm {
    node_colours: Vec<u64>,
    /// The ends and the label of each.
    edges: Vec<([u32; 2], u64)>,
}

impl States {
    pub fn new(heeds_labels: bool) -> Self {
        Self { heeds_labels, ..Self::default() }
    }

    /// How many were inserted before the one that is like this.
    pub fn position(&self, sketch: &Sketch) -> Option<usize> {
        let colours = (0..sketch.size()).map(|item| self.colours.get(&self.colour(sketch, item)).copied());
        self.positions.get(&canonical_form(sketch, &colours.collect::<Option<Vec<_>>>()?)).copied()
    }

    /// Whether it is new.
    pub fn insert(&mut self, sketch: &Sketch) -> bool {
        let mut colours = Vec::with_capacity(sketch.size());
        for item in 0..sketch.size() {
            let next = self.colours.len() as u64;
            colours.push(*self.colours.entry(self.colour(sketch, item)).or_insert(next));
        }
        let next = self.positions.len();
        *self.positions.entry(canonical_form(sketch, &colours)).or_insert(next) == next
    }

    fn colour(&self, sketch: &Sketch, item: Item) -> Colour {
        let values = sketch.attributes(item, 0).into_iter().map(|id| Content::of(sketch.get(item, Some(id), 0)));
        Colour {
            classes: sketch.classes(item, 0).to_vec(),
            label: sketch.label(item).filter(|_| self.heeds_labels),
            values: values.collect(),
        }
    }
}

/// `colours` has one for each item.
fn canonical_form(sketch: &Sketch, colours: &[u64]) -> CanonicalForm {
    let mut graph = LabelledGraph::default();
    let mut vertices = vec![0; sketch.size()];
    for (item, &colour) in colours.iter().enumerate() {
        if let Some(ends) = sketch.ends(item) {
            let label = colour << 1 | u64::from(sketch.is_undirected(sketch.classes(item, 0)));
            graph.edges.push(LabelledEdge { ends: ends.map(|end| vertices[end]), label, origin: 0 });
        } else {
            vertices[item] = graph.labels.len() as u32;
            graph.labels.push(colour);
        }
    }
    let mut canoniser = Canoniser::default();
    canoniser.canonise(&graph, &|| Ok(())).expect("nothing interrupts the search");
    CanonicalForm {
        node_colours: canoniser.form.order.iter().map(|&vertex| graph.labels[vertex as usize]).collect(),
        edges: canoniser.form.edges.iter().map(|edge| (edge.ends, edge.label)).collect(),
    }
}
