//! Ordering the vertices within their cells, where that needs no search.
//!
//! Arcs that join all of one cell to all of another look the same in any order, and so do loops and the arcs to a
//! vertex that is alone in its cell. The other arcs are the *residual graph*. Given that the vertices of each cell
//! have the same arcs into every cell, a tree in it looks alike from any vertex of a cell, so any walk orders it.
//! Components with cycles are canonised one by one and sorted, unless there is just one.

use std::ops::Range;

use super::super::adjacency::{Adjacency, UNDIRECTED};
use super::super::partition::Partition;
use super::{Canoniser, LabelledEdge, LabelledGraph, Poll};
use crate::error::Result;

/// Stands for the cell at the far end of a loop.
const LOOP: u32 = u32::MAX;
const UNREACHED: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Bundle {
    cell: u32,
    direction: u32,
    label: u64,
}

#[derive(Default)]
pub(super) struct ResidualGraph {
    arcs: Vec<(Bundle, u32)>,
    /// By vertex, into `arcs`.
    spans: Vec<Range<usize>>,
    row: Vec<(Bundle, u32)>,
    /// Of the first vertex of a cell and of the current one: each bundle with its arcs and its distinct far ends.
    profiles: [Vec<(Bundle, usize, usize)>; 2],
    /// For each vertex, its position in its component.
    ranks: Vec<u32>,
    /// By the start of a cell.
    next_free: Vec<u32>,
    component: Vec<u32>,
}

impl ResidualGraph {
    /// Fills `order` canonically, or else gives the cell in which to individualise a vertex.
    pub fn settle(&mut self, partition: &Partition, order: &mut Vec<u32>, poll: Poll) -> Result<Option<usize>> {
        partition.order().clone_into(order);
        self.arcs.clear();
        self.spans.resize(order.len(), 0..0);
        if let Some(uneven) =
            partition.non_singleton_cells().find(|&cell| !self.gather(partition.adjacency(), partition, cell))
        {
            return Ok(Some(uneven));
        }
        self.ranks.clear();
        self.ranks.resize(order.len(), UNREACHED);
        self.next_free.clear();
        self.next_free.extend(0..order.len() as u32);
        let mut cyclic = Vec::new();
        for &root in partition.non_singleton_cells().flat_map(|cell| partition.members(cell)) {
            if self.ranks[root as usize] != UNREACHED {
                continue;
            }
            if self.walk_is_tree(root) {
                self.component.iter().for_each(|&vertex| place(vertex, partition, &mut self.next_free, order));
            } else {
                cyclic.push(self.component.clone());
            }
        }
        if let [only] = &cyclic[..] {
            return Ok(Some(partition.cell_of(only[0]) as usize));
        }
        let mut forms = Vec::new();
        for members in cyclic {
            let graph = self.subgraph(&members, partition);
            let mut canoniser = Canoniser::default();
            crate::stack::guarded(|| canoniser.canonise(&graph, poll))?;
            forms.push((canoniser.form, graph, members));
        }
        forms.sort_by(|a, b| a.0.compare(&a.1, &b.0, &b.1));
        for (form, _, members) in forms {
            form.order.iter().for_each(|&rank| place(members[rank as usize], partition, &mut self.next_free, order));
        }
        Ok(None)
    }

    /// Collects the residual graph at a cell, and tells whether its vertices are alike indeed.
    fn gather(&mut self, adjacency: &Adjacency, partition: &Partition, cell: usize) -> bool {
        let members = partition.members(cell);
        members.iter().enumerate().all(|(nth, &vertex)| {
            self.row.clear();
            self.row.extend(adjacency.arcs(vertex).iter().map(|arc| {
                let cell = if arc.node == vertex { LOOP } else { partition.cell_of(arc.node) };
                (Bundle { cell, direction: arc.direction, label: arc.label }, arc.node)
            }));
            self.row.sort_unstable();
            let start = self.arcs.len();
            let profile = &mut self.profiles[nth.min(1)];
            profile.clear();
            for arcs in self.row.chunk_by(|a, b| a.0 == b.0) {
                let bundle = arcs[0].0;
                let distinct = arcs.chunk_by(|a, b| a.1 == b.1).count();
                profile.push((bundle, arcs.len(), distinct));
                let size = if bundle.cell == LOOP { 1 } else { partition.members(bundle.cell as usize).len() };
                let is_complete =
                    distinct == arcs.len() && distinct == size - usize::from(bundle.cell as usize == cell);
                if size > 1 && !is_complete {
                    self.arcs.extend_from_slice(arcs);
                }
            }
            self.spans[vertex as usize] = start..self.arcs.len();
            let has_same_label = adjacency.labels[vertex as usize] == adjacency.labels[members[0] as usize];
            nth == 0 || (has_same_label && self.profiles[0] == self.profiles[1])
        })
    }

    /// Lists the component of `root`, breadth first.
    fn walk_is_tree(&mut self, root: u32) -> bool {
        self.component.clear();
        self.component.push(root);
        self.ranks[root as usize] = 0;
        let mut next = 0;
        let mut arcs = 0;
        while let Some(&vertex) = self.component.get(next) {
            for &(_, far) in &self.arcs[self.spans[vertex as usize].clone()] {
                arcs += 1;
                if self.ranks[far as usize] == UNREACHED {
                    self.ranks[far as usize] = self.component.len() as u32;
                    self.component.push(far);
                }
            }
            next += 1;
        }
        arcs == 2 * (self.component.len() - 1)
    }

    fn subgraph(&self, members: &[u32], partition: &Partition) -> LabelledGraph {
        let mut edges = Vec::new();
        for (rank, &vertex) in (0..).zip(members) {
            for &(Bundle { direction, label, .. }, far) in &self.arcs[self.spans[vertex as usize].clone()] {
                let far = self.ranks[far as usize];
                if direction == 0 || (direction == UNDIRECTED && rank < far) {
                    edges.push(LabelledEdge { ends: [rank, far], label, origin: 0 });
                }
            }
        }
        LabelledGraph { labels: members.iter().map(|&vertex| partition.cell_of(vertex).into()).collect(), edges }
    }
}

/// Gives `vertex` the next free position of its cell.
fn place(vertex: u32, partition: &Partition, next_free: &mut [u32], order: &mut [u32]) {
    let next = &mut next_free[partition.cell_of(vertex) as usize];
    order[*next as usize] = vertex;
    *next += 1;
}
