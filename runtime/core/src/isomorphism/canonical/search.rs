//! The search for the least form, by individualisation and refinement.
//!
//! Leaves are compared by the traces of their paths, and then by their forms. Two equal leaves show an automorphism:
//! the rest of the branch that it maps onto an earlier one is skipped, and so are the other vertices of known orbits.

use std::cmp::Ordering;

use super::super::partition::Partition;
use super::residual::ResidualGraph;
use super::{Form, LabelledGraph, Poll};
use crate::error::Result;

/// Automorphisms are kept for pruning until they take this many numbers, or are this many.
const MOST_KEPT_NUMBERS: usize = 1 << 22;
const FEWEST_KEPT: usize = 64;

/// The choice of a vertex in one cell.
struct Level {
    mark: usize,
    untried: Vec<u32>,
    /// Made once the first vertex is done with.
    orbits: Option<Orbits>,
}

/// The orbits under the automorphisms that keep the path so far in place.
struct Orbits {
    parents: Vec<u32>,
    /// By root.
    is_tried: Vec<bool>,
    automorphisms_seen: usize,
}

impl Orbits {
    fn new(count: usize) -> Self {
        Self { parents: (0..count as u32).collect(), is_tried: vec![false; count], automorphisms_seen: 0 }
    }

    fn root(&mut self, vertex: u32) -> usize {
        let mut vertex = vertex as usize;
        while self.parents[vertex] as usize != vertex {
            self.parents[vertex] = self.parents[self.parents[vertex] as usize];
            vertex = self.parents[vertex] as usize;
        }
        vertex
    }

    fn learn(&mut self, automorphisms: &[Vec<u32>], path: &[u32]) {
        let news = &automorphisms[std::mem::replace(&mut self.automorphisms_seen, automorphisms.len())..];
        for images in news.iter().filter(|images| path.iter().all(|&fixed| images[fixed as usize] == fixed)) {
            for (vertex, &image) in (0..).zip(images).filter(|&(vertex, &image)| vertex != image) {
                let a = self.root(vertex);
                let b = self.root(image);
                self.parents[a] = b as u32;
                self.is_tried[b] |= self.is_tried[a];
            }
        }
    }

    /// Tells whether it is the first of its orbit.
    fn note_tried(&mut self, vertex: u32) -> bool {
        let root = self.root(vertex);
        !std::mem::replace(&mut self.is_tried[root], true)
    }
}

#[derive(Clone, Default)]
struct Branch {
    path: Vec<u32>,
    traces: Vec<u64>,
}

#[derive(Default)]
struct Search {
    levels: Vec<Level>,
    branch: Branch,
    best: Option<(Branch, Form)>,
    automorphisms: Vec<Vec<u32>>,
}

pub(super) fn least_form(
    graph: &LabelledGraph,
    mut partition: Partition,
    residual: &mut ResidualGraph,
    form: &mut Form,
    poll: Poll,
) -> Result<()> {
    let mut search = Search::default();
    loop {
        if let Some(cell) = residual.settle(&partition, &mut form.order, poll)? {
            let untried = partition.members(cell).to_vec();
            search.levels.push(Level { mark: partition.mark(), untried, orbits: None });
        } else {
            form.arrange(graph);
            if search.levels.is_empty() {
                return Ok(());
            }
            search.leaf(graph, form);
        }
        if !search.advance(&mut partition, poll)? {
            *form = search.best.map(|(_, best)| best).unwrap_or_default();
            return Ok(());
        }
    }
}

impl Search {
    fn leaf(&mut self, graph: &LabelledGraph, form: &mut Form) {
        let Some((branch, best)) = &mut self.best else {
            self.best = Some((self.branch.clone(), std::mem::take(form)));
            return;
        };
        match self.branch.traces.cmp(&branch.traces).then_with(|| form.compare(graph, best, graph)) {
            Ordering::Greater => {}
            Ordering::Less => {
                branch.clone_from(&self.branch);
                std::mem::swap(best, form);
            }
            Ordering::Equal => {
                let images: Vec<_> = best.positions.iter().map(|&position| form.order[position as usize]).collect();
                let pairs = || branch.path.iter().zip(&self.branch.path);
                let fork = pairs().take_while(|(old, new)| old == new).count();
                if pairs().take(fork + 1).all(|(&old, &new)| images[old as usize] == new) {
                    self.levels.truncate(fork + 1);
                }
                if self.automorphisms.len() < FEWEST_KEPT.max(MOST_KEPT_NUMBERS / images.len()) {
                    self.automorphisms.push(images);
                }
            }
        }
    }

    /// Individualises the next vertex that may lead to the least leaf, and tells whether there is one.
    fn advance(&mut self, partition: &mut Partition, poll: Poll) -> Result<bool> {
        while let Some(depth) = self.levels.len().checked_sub(1) {
            poll()?;
            let level = &mut self.levels[depth];
            let branch = &mut self.branch;
            partition.undo(level.mark);
            let next = if let Some(&last) = branch.path.get(depth) {
                let orbits = level.orbits.get_or_insert_with(|| Orbits::new(partition.order().len()));
                orbits.note_tried(last);
                orbits.learn(&self.automorphisms, &branch.path[..depth]);
                std::iter::from_fn(|| level.untried.pop()).find(|&vertex| orbits.note_tried(vertex))
            } else {
                level.untried.pop()
            };
            branch.path.truncate(depth);
            branch.traces.truncate(depth);
            let Some(vertex) = next else {
                self.levels.pop();
                continue;
            };
            branch.path.push(vertex);
            branch.traces.push(partition.individualise(vertex));
            if self.best.as_ref().is_none_or(|(best, _)| branch.traces[..] <= best.traces[..]) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
