//! Reads the graphs of a file, whatever they are for, and the morphisms between them.

use std::collections::HashMap;

use graphwright_core::error::Result;

use super::Context;
use super::java::{self, Java};
use super::options::is_set;
use super::value::{Literal, Type};
use crate::xml::Element;

/// Writing a rule compares its items in pairs.
const MOST_ITEMS_OF_A_PATTERN: usize = 2_000;

/// A node or an edge.
#[derive(Clone)]
pub struct Item<'x> {
    pub written: &'x Element,
    pub id: &'x str,
    pub class: usize,
    /// An edge's source and target, as positions among the items.
    pub ends: Option<[usize; 2]>,
    pub values: Vec<(usize, Java)>,
}

impl Item<'_> {
    pub fn value(&self, attribute: usize) -> Option<&Java> {
        self.values.iter().find(|pair| pair.0 == attribute).map(|pair| &pair.1)
    }
}

#[derive(Clone)]
pub struct Graph<'x> {
    pub name: &'x str,
    /// The nodes, then the edges.
    pub items: Vec<Item<'x>>,
    positions: HashMap<&'x str, usize>,
}

impl<'x> Graph<'x> {
    pub fn read(written: &'x Element, context: &Context) -> Result<Self> {
        let name = written.get("name").unwrap_or_default();
        let mut graph = Self { name, items: Vec::new(), positions: HashMap::new() };
        for item in written.all("Node").chain(written.all("Edge")) {
            let is_edge = item.name == "Edge";
            let end = |end| {
                let node = graph.position(item.need(end)?).filter(|&node| graph.items[node].ends.is_none());
                node.ok_or_else(|| item.error(format!("the {end} of this edge is no node of its graph")))
            };
            let ends = if is_edge { Some([end("source")?, end("target")?]) } else { None };
            let (id, class) = (item.need("ID")?, context.types.class(item, "type", is_edge)?);
            if graph.positions.insert(id, graph.items.len()).is_some() {
                return Err(item.error(format!("the ID `{id}` is used twice")));
            }
            let mut read = Item { written: item, id, class, ends, values: Vec::new() };
            for value in item.all("Attribute").filter(|attribute| value_of(attribute).is_some()) {
                let Some(attribute) = context.types.attribute(value, class)? else {
                    context.warnings.add(value, "this value is left out: the type has no such attribute");
                    continue;
                };
                let term = term(value, context.types.attributes[attribute].ty).map_err(|cause| value.error(cause))?;
                read.values.retain(|pair| pair.0 != attribute);
                read.values.extend(term.map(|term| (attribute, term)));
            }
            graph.items.push(read);
        }
        graph.check_edges(context);
        Ok(graph)
    }

    /// A graph of a rule or a constraint.
    pub fn read_pattern(written: &'x Element, context: &Context) -> Result<Self> {
        if written.children.len() > MOST_ITEMS_OF_A_PATTERN {
            return Err(written.error(format!("this pattern has more than {MOST_ITEMS_OF_A_PATTERN} nodes and edges")));
        }
        Self::read(written, context)
    }

    pub fn position(&self, id: &str) -> Option<usize> {
        self.positions.get(id).copied()
    }

    pub fn terms(&self) -> impl Iterator<Item = &Java> {
        self.items.iter().flat_map(|item| &item.values).map(|pair| &pair.1)
    }

    /// Whether matching this graph gives the variable a value.
    pub fn binds(&self, variable: &str) -> bool {
        self.terms().any(|term| matches!(term, Java::Variable(name) if name == variable))
    }

    fn check_edges(&self, Context { types, options, warnings, .. }: &Context) {
        for edge in self.items.iter().filter(|_| !types.connections.is_empty()) {
            let Some([source, target]) = edge.ends.map(|ends| ends.map(|end| self.items[end].class)) else { continue };
            let mut declared = types.connections.iter().filter(|connection| connection.class == edge.class);
            let fits = |[from, to]: [usize; 2]| types.is_a(source, from) && types.is_a(target, to);
            if !declared.any(|it| fits(it.ends) || !options.is_directed && fits([it.ends[1], it.ends[0]])) {
                let [edge_type, source, target] = [edge.class, source, target].map(|class| &types.classes[class].name);
                let cause = format!("the type graph has no edge `{edge_type}` from `{source}` to `{target}`");
                warnings.add(edge.written, cause);
            }
        }
    }
}

/// The innermost element of the child `<Value>`.
pub fn value_of(parent: &Element) -> Option<&Element> {
    let value = parent.all("Value").next()?.children.first()?;
    Some(std::iter::successors(Some(value), |outer| outer.children.first()).last()?).filter(|it| it.name != "null")
}

fn term(attribute: &Element, ty: Type) -> Result<Option<Java>> {
    let Some(value) = value_of(attribute) else { return Ok(None) };
    let is_constant = is_set(attribute, "constant") || value.name != "string";
    match value.text.trim() {
        _ if is_constant && ty.is_text() => Literal::parse(&value.text, ty).map(Java::Literal).map(Some),
        "" | "null" => Ok(None),
        text if is_constant => Literal::parse(text, ty).map(Java::Literal).or_else(|_| java::parse(text)).map(Some),
        name if is_set(attribute, "variable") => Ok(Some(Java::Variable(name.to_owned()))),
        source => java::parse(source).map(Some),
    }
}

/// For each item of one graph, its image in another.
#[derive(Clone)]
pub struct Morphism(pub Vec<Option<usize>>);

impl Morphism {
    /// From the child `<Morphism>` of `parent`; empty if there is none.
    pub fn read(parent: &Element, from: &Graph, to: &Graph, context: &Context) -> Result<Self> {
        let (types, mut images) = (&context.types, vec![None; from.items.len()]);
        let mut pairs = Vec::new();
        for mapping in parent.all("Morphism").take(1).flat_map(|morphism| morphism.all("Mapping")) {
            match (from.position(mapping.need("orig")?), to.position(mapping.need("image")?)) {
                (Some(original), Some(image)) => pairs.push((original, image, mapping)),
                _ => context.warnings.add(mapping, "this mapping is left out: it names an item that is not there"),
            }
        }
        // Nodes come first, so that the ends of an edge are mapped before it.
        pairs.sort_by_key(|pair| pair.0);
        for (original, image, mapping) in pairs {
            let (first, second) = (&from.items[original], &to.items[image]);
            let ends = first.ends.map(|ends| ends.map(|end| images[end]));
            let is_kept = |[source, target]: [usize; 2]| ends == Some([Some(source), Some(target)]);
            let keeps_ends = second.ends.is_none_or(|[source, target]| {
                is_kept([source, target]) || !context.options.is_directed && is_kept([target, source])
            });
            if !(types.is_a(first.class, second.class) || types.is_a(second.class, first.class)) {
                context.warnings.add(mapping, "this mapping is left out: its items are of different types");
            } else if !keeps_ends {
                context.warnings.add(mapping, "this mapping is left out: it maps an edge, but not its ends");
            } else {
                images[original] = Some(image);
            }
        }
        Ok(Self(images))
    }

    pub fn originals(&self, image: usize) -> impl Iterator<Item = usize> {
        (0..self.0.len()).filter(move |&original| self.0[original] == Some(image))
    }

    pub fn reaches(&self, image: usize) -> bool {
        self.0.contains(&Some(image))
    }
}
