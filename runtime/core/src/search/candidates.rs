//! Loops whose candidates do not come straight from the graph: from a storage, an index, or the end of a path.

use std::ops::Bound;

use rustc_hash::FxHashSet;

use crate::error::Result;
use crate::graph::{EdgeId, Element, Graph, NONE, NodeId, Side};
use crate::schema::{ClassId, IndexId};
use crate::value::Value;

/// Up to this many nodes, looking through them is quicker than hashing.
const FEW_NODES: usize = 32;

/// A way from a node along an edge.
#[derive(Debug, Clone, Copy)]
pub struct Hop {
    pub sides: &'static [Side],
    pub edges: &'static [ClassId],
    pub nodes: &'static [ClassId],
}

impl Hop {
    /// The class to ask [`Graph::links`] for.
    pub(super) fn edge_class(&self) -> ClassId {
        if let [only] = self.edges { *only } else { ClassId::ARBITRARY_EDGE }
    }

    #[inline]
    pub(super) fn takes(&self, link: &crate::graph::Link) -> bool {
        self.edges.binary_search(&link.edge_class()).is_ok() && self.nodes.binary_search(&link.node_class).is_ok()
    }
}

/// Gives the position of each candidate, from which the loop can be entered again, and its slot.
pub struct Candidates<'g>(Box<dyn Iterator<Item = (u32, u32)> + 'g>);

impl Iterator for Candidates<'_> {
    type Item = (u32, u32);

    #[inline]
    fn next(&mut self) -> Option<(u32, u32)> {
        self.0.next()
    }
}

fn first_position(start: u32) -> usize {
    if start == NONE { 0 } else { start as usize }
}

impl<'g> Candidates<'g> {
    fn of(slots: impl Iterator<Item = u32> + 'g, start: u32) -> Self {
        Self(Box::new((0..).zip(slots).skip(first_position(start))))
    }

    /// The nodes, or the edges, of a container that are part of the graph.
    pub fn stored(graph: &'g Graph, storage: &Value, are_nodes: bool, start: u32) -> Result<Self> {
        let mut cursor = storage.as_container()?.cursor().starting_at(first_position(start));
        let items = std::iter::from_fn(move || cursor.next().map(|item| (cursor.position() as u32 - 1, item)));
        let slot = move |item: &Value| {
            if are_nodes { graph.node_in(item).map(|id| id.0) } else { graph.edge_in(item).map(|id| id.0) }
        };
        Ok(Self(Box::new(items.filter_map(move |(position, item)| Some((position, slot(&item)?))))))
    }

    /// The elements within all of the ranges.
    pub fn indexed(
        graph: &'g Graph,
        ranges: &[(IndexId, Bound<&Value>, Bound<&Value>)],
        descending: bool,
        start: u32,
    ) -> Self {
        let slot = |element: Element| element.slot() as u32;
        match *ranges {
            [(index, from, to)] if descending => Self::of(graph.index_range(index, from, to).rev().map(slot), start),
            [(index, from, to)] => Self::of(graph.index_range(index, from, to).map(slot), start),
            _ => Self::of(crate::builtins::index_join(graph, ranges).into_iter().map(slot), start),
        }
    }

    /// The nodes at the end of `path`, each once.
    pub fn reached(graph: &'g Graph, from: NodeId, path: &[Hop], start: u32) -> Self {
        let mut nodes = Vec::with_capacity(FEW_NODES);
        let mut next = Vec::with_capacity(FEW_NODES);
        let mut seen = FxHashSet::default();
        nodes.push(from.0);
        for hop in path {
            for &node in &nodes {
                let links = hop.sides.iter().flat_map(|&side| graph.links(NodeId(node), side, hop.edge_class()));
                for far in links.filter(|link| hop.takes(link)).map(|link| link.node.0) {
                    if next.len() == FEW_NODES && seen.is_empty() {
                        seen.extend(next.iter().copied());
                    }
                    if if seen.is_empty() { !next.contains(&far) } else { seen.insert(far) } {
                        next.push(far);
                    }
                }
            }
            std::mem::swap(&mut nodes, &mut next);
            next.clear();
            seen.clear();
        }
        Self::of(nodes.into_iter(), start)
    }
}

impl Graph {
    /// The node of this graph that `value` is, if it is one.
    #[inline]
    pub fn node_in(&self, value: &Value) -> Option<NodeId> {
        if let Value::Node(node) = *value { self.resolve_alive(node) } else { None }
    }

    #[inline]
    pub fn edge_in(&self, value: &Value) -> Option<EdgeId> {
        if let Value::Edge(edge) = *value { self.resolve_alive(edge) } else { None }
    }
}
