//! The elements that the match under construction has used, so that no later submatch takes them again.
//!
//! The marks lie beside the graph. Each negative or independent has a *space* of its own, in which all is free again.

use super::Shape;
use crate::graph::Graph;

#[derive(Debug, Default)]
pub(super) struct Locks {
    /// By kind and slot: the space that has locked the element, or 0.
    marks: [Vec<u32>; 2],
    /// The locks in the order in which they were taken.
    trail: Vec<Lock>,
    pub space: u32,
}

#[derive(Debug, Clone, Copy)]
struct Lock {
    kind: u8,
    slot: u32,
    /// The element's mark before.
    before: u32,
}

impl Locks {
    #[inline]
    pub fn cover(&mut self, graph: &Graph) {
        for (marks, slots) in self.marks.iter_mut().zip([graph.node_slots(), graph.edge_slots()]) {
            if marks.len() < slots {
                marks.resize(slots, 0);
            }
        }
    }

    #[inline(always)]
    pub fn has(&self, kind: usize, slot: u32) -> bool {
        self.marks[kind][slot as usize] == self.space
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.trail.len()
    }

    /// Locks the elements of the submatch whose words are `words`.
    #[inline(always)]
    pub fn lock(&mut self, shape: &Shape, words: &[u32]) {
        for (kind, positions) in [shape.locked_nodes, shape.locked_edges].into_iter().enumerate() {
            for &position in positions {
                let slot = words[usize::from(position)];
                let before = std::mem::replace(&mut self.marks[kind][slot as usize], self.space);
                if before != self.space {
                    self.trail.push(Lock { kind: kind as u8, slot, before });
                }
            }
        }
    }

    /// Takes back all but the first `kept` locks.
    #[inline(always)]
    pub fn unwind(&mut self, kept: usize) {
        for &Lock { kind, slot, before } in self.trail[kept..].iter().rev() {
            self.marks[usize::from(kind & 1)][slot as usize] = before;
        }
        self.trail.truncate(kept);
    }
}
