//! A set of closed sketches up to isomorphism. Unlike the runtime's graphs, they may hold terms and labels.

use std::collections::HashMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};

use graphwright_core::value::display;
use petgraph::algo::is_isomorphic_matching;
use petgraph::graph::{DiGraph, NodeIndex};

use super::Sketch;
use crate::values::Term;

const REFINEMENTS: usize = 4;

/// Each item is a node with a colour; an edge points to its ends, and each arc says which end that is.
type Outline = DiGraph<u64, u8>;

#[derive(Default)]
pub struct States {
    /// Whether items must also agree in their labels.
    heeds_labels: bool,
    by_hash: HashMap<u64, Vec<(Outline, usize)>>,
    count: usize,
}

impl States {
    pub fn new(heeds_labels: bool) -> Self {
        Self { heeds_labels, ..Self::default() }
    }

    /// How many were inserted before the one that is like this.
    pub fn position(&self, sketch: &Sketch) -> Option<usize> {
        let (hash, outline) = self.outline(sketch);
        self.find(hash, &outline)
    }

    /// Whether it is new.
    pub fn insert(&mut self, sketch: &Sketch) -> bool {
        let (hash, outline) = self.outline(sketch);
        let is_new = self.find(hash, &outline).is_none();
        if is_new {
            self.by_hash.entry(hash).or_default().push((outline, self.count));
            self.count += 1;
        }
        is_new
    }

    fn find(&self, hash: u64, outline: &Outline) -> Option<usize> {
        let mut candidates = self.by_hash.get(&hash).into_iter().flatten();
        candidates.find(|(other, _)| is_isomorphic_matching(outline, other, u64::eq, u8::eq)).map(|found| found.1)
    }

    fn outline(&self, sketch: &Sketch) -> (u64, Outline) {
        let mut outline = Outline::with_capacity(sketch.size(), 2 * sketch.size());
        for item in 0..sketch.size() {
            let values = sketch.attributes(item, 0).into_iter().map(|id| match sketch.get(item, Some(id), 0) {
                Term::Value(value) if value.container().is_some() => hash_of(display(&sketch.program.schema, &value)),
                term => hash_of(term),
            });
            let (classes, label) = (sketch.classes(item, 0), sketch.label(item).filter(|_| self.heeds_labels));
            let node = outline.add_node(hash_of((classes, label, values.collect::<Vec<_>>())));
            let arcs = match sketch.ends(item) {
                None => vec![],
                Some([source, target]) if source == target => vec![(source, 0)],
                Some([source, target]) => {
                    vec![(source, 1), (target, if sketch.is_undirected(classes) { 1 } else { 2 })]
                }
            };
            outline.extend_with_edges(arcs.into_iter().map(|(end, role)| (node, NodeIndex::new(end), role)));
        }
        for _ in 0..REFINEMENTS {
            let mut around = vec![0_u64; outline.node_count()];
            for arc in outline.raw_edges() {
                for (near, far) in [(arc.source(), arc.target()), (arc.target(), arc.source())] {
                    around[near.index()] = around[near.index()].wrapping_add(hash_of((outline[far], arc.weight)));
                }
            }
            outline.node_weights_mut().zip(around).for_each(|(colour, around)| *colour = hash_of((*colour, around)));
        }
        (outline.node_weights().fold(0, |sum: u64, colour| sum.wrapping_add(*colour)), outline)
    }
}

fn hash_of(value: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(value)
}
