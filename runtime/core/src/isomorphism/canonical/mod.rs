//! Canonical forms: an order of a graph's vertices under which isomorphic graphs, and no others, are written alike.
//!
//! Hashed colours order most graphs outright (`colours`). Where some vertices share a colour, what is left between them
//! is usually a forest or falls into components, and is ordered without any search (`residual`). Only a single
//! cyclic component needs one, which individualises a vertex at a time and is pruned by the automorphisms that it
//! finds (`search`).
//!
//! Hashes only steer. Each shortcut checks its premise on the arcs themselves, so a collision costs time, not truth.

mod colours;
mod residual;
mod search;
#[cfg(test)]
mod tests;

use std::cmp::Ordering;

use super::adjacency::Adjacency;
use super::partition::Partition;
use crate::error::Result;

/// Is asked during a long search whether to go on.
pub type Poll<'a> = &'a (dyn Fn() -> Result<()> + Sync);

/// An edge of a [`LabelledGraph`].
#[derive(Debug, Clone, Copy, Default)]
pub struct LabelledEdge {
    pub ends: [u32; 2],
    /// Odd if the edge has no direction.
    pub label: u64,
    /// For the caller; it plays no part in the form.
    pub origin: u32,
}

impl LabelledEdge {
    #[inline]
    pub fn is_undirected(&self) -> bool {
        self.label & 1 == 1
    }

    #[inline]
    fn key(&self) -> ([u32; 2], u64) {
        (self.ends, self.label)
    }
}

/// A multigraph with a label for each vertex. Different things must have different labels.
#[derive(Debug, Clone, Default)]
pub struct LabelledGraph {
    pub labels: Vec<u64>,
    pub edges: Vec<LabelledEdge>,
}

/// A graph with its vertices in some order.
#[derive(Debug, Clone, Default)]
pub struct Form {
    /// The vertex at each position.
    pub order: Vec<u32>,
    /// Between positions, and sorted.
    pub edges: Vec<LabelledEdge>,
    /// For each position, where the edges that start there end.
    pub bounds: Vec<u32>,
    positions: Vec<u32>,
}

impl Form {
    /// Works out the rest from `order`.
    fn arrange(&mut self, graph: &LabelledGraph) {
        let Self { order, edges, bounds, positions } = self;
        positions.resize(order.len(), 0);
        (0..).zip(&*order).for_each(|(position, &vertex)| positions[vertex as usize] = position);
        let moved = |edge: &LabelledEdge| {
            let [a, b] = edge.ends.map(|end| positions[end as usize]);
            LabelledEdge { ends: if edge.is_undirected() { [a.min(b), a.max(b)] } else { [a, b] }, ..*edge }
        };
        bounds.clear();
        bounds.resize(order.len(), 0);
        graph.edges.iter().for_each(|edge| bounds[moved(edge).ends[0] as usize] += 1);
        let mut total = 0;
        bounds.iter_mut().for_each(|bound| total += std::mem::replace(bound, total));
        edges.resize(graph.edges.len(), LabelledEdge::default());
        for edge in graph.edges.iter().map(moved) {
            let next = &mut bounds[edge.ends[0] as usize];
            edges[*next as usize] = edge;
            *next += 1;
        }
        let mut start = 0;
        for &end in &*bounds {
            if end - start > 1 {
                edges[start as usize..end as usize].sort_unstable_by_key(|edge| (edge.ends[1], edge.label));
            }
            start = end;
        }
    }

    /// Equal just if the two are written alike.
    fn compare(&self, graph: &LabelledGraph, other: &Self, other_graph: &LabelledGraph) -> Ordering {
        let ours = self.order.iter().map(|&vertex| graph.labels[vertex as usize]);
        let theirs = other.order.iter().map(|&vertex| other_graph.labels[vertex as usize]);
        ours.cmp(theirs)
            .then_with(|| self.edges.iter().map(LabelledEdge::key).cmp(other.edges.iter().map(LabelledEdge::key)))
    }
}

/// Keeps its buffers from one graph to the next.
#[derive(Default)]
pub struct Canoniser {
    colours: colours::Colours,
    adjacency: Adjacency,
    residual: residual::ResidualGraph,
    pub form: Form,
}

impl Canoniser {
    /// Leaves the canonical form of `graph` in `self.form`.
    pub fn canonise(&mut self, graph: &LabelledGraph, poll: Poll) -> Result<()> {
        let is_stable = self.colours.refine(graph);
        self.form.order.clear();
        self.form.order.extend(self.colours.order());
        if self.colours.cell_sizes().all(|size| size == 1) {
            self.form.arrange(graph);
            return Ok(());
        }
        self.adjacency.rebuild(graph);
        let partition = Partition::of_cells(&self.adjacency, &self.form.order, self.colours.cell_sizes(), is_stable);
        search::least_form(graph, partition, &mut self.residual, &mut self.form, poll)
    }
}
