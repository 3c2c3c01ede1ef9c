//! Canonical forms: an order of a graph's vertices under which isomorphic graphs, and no others, are written alike.
//!
//! Hashed colours order most graphs outright (`colours`). Where some vertices share a colour, what is left between them
//! is usually a forest or falls into components, and is ordered without any search (`residue`). Only a single tangle
//! needs one, which pins a vertex at a time and is pruned by the automorphisms that it finds (`search`).
//!
//! Hashes only steer. Each shortcut checks its premise on the arcs themselves, so a collision costs time, not truth.

mod colours;
mod residue;
mod search;
#[cfg(test)]
mod tests;

use std::cmp::Ordering;

use super::outline::Outline;
use super::partition::Partition;
use crate::error::Result;

/// Is asked during a long search whether to go on.
pub type Poll<'a> = &'a (dyn Fn() -> Result<()> + Sync);

/// An edge of a [`Sketch`].
#[derive(Debug, Clone, Copy, Default)]
pub struct Tie {
    pub ends: [u32; 2],
    /// Odd if the tie has no direction.
    pub label: u64,
    /// For the caller; it plays no part in the form.
    pub origin: u32,
}

impl Tie {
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
pub struct Sketch {
    pub labels: Vec<u64>,
    pub ties: Vec<Tie>,
}

/// A sketch with its vertices in some order.
#[derive(Debug, Clone, Default)]
pub struct Form {
    /// The vertex at each position.
    pub order: Vec<u32>,
    /// Between positions, and sorted.
    pub ties: Vec<Tie>,
    /// For each position, where the ties that start there end.
    pub bounds: Vec<u32>,
    positions: Vec<u32>,
}

impl Form {
    /// Works out the rest from `order`.
    fn arrange(&mut self, sketch: &Sketch) {
        let Self { order, ties, bounds, positions } = self;
        positions.resize(order.len(), 0);
        (0..).zip(&*order).for_each(|(position, &vertex)| positions[vertex as usize] = position);
        let moved = |tie: &Tie| {
            let [a, b] = tie.ends.map(|end| positions[end as usize]);
            Tie { ends: if tie.is_undirected() { [a.min(b), a.max(b)] } else { [a, b] }, ..*tie }
        };
        bounds.clear();
        bounds.resize(order.len(), 0);
        sketch.ties.iter().for_each(|tie| bounds[moved(tie).ends[0] as usize] += 1);
        let mut total = 0;
        bounds.iter_mut().for_each(|bound| total += std::mem::replace(bound, total));
        ties.resize(sketch.ties.len(), Tie::default());
        for tie in sketch.ties.iter().map(moved) {
            let next = &mut bounds[tie.ends[0] as usize];
            ties[*next as usize] = tie;
            *next += 1;
        }
        let mut start = 0;
        for &end in &*bounds {
            if end - start > 1 {
                ties[start as usize..end as usize].sort_unstable_by_key(|tie| (tie.ends[1], tie.label));
            }
            start = end;
        }
    }

    /// Equal just if the two are written alike.
    fn compare(&self, sketch: &Sketch, other: &Self, other_sketch: &Sketch) -> Ordering {
        let ours = self.order.iter().map(|&vertex| sketch.labels[vertex as usize]);
        let theirs = other.order.iter().map(|&vertex| other_sketch.labels[vertex as usize]);
        ours.cmp(theirs).then_with(|| self.ties.iter().map(Tie::key).cmp(other.ties.iter().map(Tie::key)))
    }
}

/// Keeps its buffers from one graph to the next.
#[derive(Default)]
pub struct Canoniser {
    colours: colours::Colours,
    outline: Outline,
    residue: residue::Residue,
    pub form: Form,
}

impl Canoniser {
    /// Leaves the canonical form of `sketch` in `self.form`.
    pub fn canonise(&mut self, sketch: &Sketch, poll: Poll) -> Result<()> {
        let is_stable = self.colours.paint(sketch);
        self.form.order.clear();
        self.form.order.extend(self.colours.order());
        if self.colours.cell_sizes().all(|size| size == 1) {
            self.form.arrange(sketch);
            return Ok(());
        }
        self.outline.redraw(sketch);
        let partition = Partition::of_cells(&self.outline, &self.form.order, self.colours.cell_sizes(), is_stable);
        search::least_form(sketch, partition, &mut self.residue, &mut self.form, poll)
    }
}
