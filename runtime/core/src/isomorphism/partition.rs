//! Colour refinement: splitting nodes into cells until those of a cell have the same arcs into every other cell.
//!
//! A cell is a stretch of one array and is named by its start. Splits depend only on labels and on such names, never
//! on the numbers of nodes, so isomorphic graphs go through the same ones, which a trace sums up. Only the neighbours
//! of nodes that changed their cell are looked at, so a chain takes linear time.

use super::adjacency::{Adjacency, mix};

#[derive(Clone, Copy, Default)]
struct NodeState {
    position: u32,
    cell: u32,
    /// What changed around the node in this round. Odd if anything did.
    signature: u64,
}

pub(super) struct Partition<'o> {
    adjacency: &'o Adjacency,
    order: Vec<u32>,
    states: Vec<NodeState>,
    /// By the start of a cell.
    sizes: Vec<u32>,
    /// Each cell that was split off, after the one that it came from.
    trail: Vec<(u32, u32)>,
    touched: Vec<u32>,
    moved: Vec<u32>,
}

impl<'o> Partition<'o> {
    /// The coarsest stable partition that respects the labels, and its trace.
    pub fn new(adjacency: &'o Adjacency) -> (Self, u64) {
        let count = adjacency.labels.len();
        let order: Vec<_> = (0..count as u32).collect();
        let states = order.iter().zip(adjacency.component_sizes()).map(|(&node, size)| {
            let arcs = adjacency
                .arcs(node)
                .iter()
                .map(|arc| mix(arc.label, u64::from(arc.direction * 2 + u32::from(arc.node == node))));
            let signature = mix(mix(adjacency.labels[node as usize], size.into()), arcs.fold(0, u64::wrapping_add)) | 1;
            NodeState { position: node, cell: 0, signature }
        });
        let states = states.collect();
        let sizes = vec![count as u32; count];
        let touched = order.clone();
        let trail = Vec::with_capacity(count);
        let moved = Vec::with_capacity(count);
        let mut partition = Self { adjacency, order, states, sizes, trail, touched, moved };
        let trace = partition.refine();
        (partition, trace)
    }

    /// Starts from cells of these `sizes`, laid along `order`, and refines them unless they are stable.
    pub fn of_cells(
        adjacency: &'o Adjacency,
        order: &[u32],
        cell_sizes: impl Iterator<Item = u32>,
        is_stable: bool,
    ) -> Self {
        let mut states = vec![NodeState::default(); order.len()];
        let mut sizes = vec![0; order.len()];
        let mut cell = 0;
        for size in cell_sizes {
            sizes[cell as usize] = size;
            for position in cell..cell + size {
                states[order[position as usize] as usize] = NodeState { position, cell, signature: 0 };
            }
            cell += size;
        }
        let (order, moved) = (order.to_vec(), if is_stable { Vec::new() } else { order.to_vec() });
        let mut partition = Self { adjacency, order, states, sizes, trail: Vec::new(), touched: Vec::new(), moved };
        let mut touched = Vec::new();
        partition.update_signatures(&mut touched);
        partition.touched = touched;
        partition.refine();
        partition
    }

    pub fn adjacency(&self) -> &'o Adjacency {
        self.adjacency
    }

    #[inline]
    pub fn cell_of(&self, node: u32) -> u32 {
        self.states[node as usize].cell
    }

    /// The cells with several nodes.
    pub fn non_singleton_cells(&self) -> impl Iterator<Item = usize> {
        let cells = std::iter::successors(Some(0), |&cell| Some(cell + *self.sizes.get(cell)? as usize));
        cells.filter(|&cell| self.sizes.get(cell).is_some_and(|&size| size > 1))
    }

    pub fn order(&self) -> &[u32] {
        &self.order
    }

    pub fn members(&self, cell: usize) -> &[u32] {
        &self.order[cell..][..self.sizes[cell] as usize]
    }

    /// The first cell with several nodes, given that there is none before the cell `from`.
    pub fn non_singleton_cell(&self, from: usize) -> Option<usize> {
        (from..self.order.len()).find(|&cell| self.sizes[cell] > 1)
    }

    /// Gives `node` a cell of its own, and returns the trace of what follows from that.
    pub fn individualise(&mut self, node: u32) -> u64 {
        self.states[node as usize].signature = 1;
        self.touched.push(node);
        self.refine()
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Joins the cells that were split since `mark`.
    pub fn undo(&mut self, mark: usize) {
        for (parent, cell) in self.trail.drain(mark..).rev() {
            let size = self.sizes[cell as usize];
            self.sizes[parent as usize] += size;
            self.order[cell as usize..][..size as usize]
                .iter()
                .for_each(|&node| self.states[node as usize].cell = parent);
        }
    }

    fn refine(&mut self) -> u64 {
        let mut trace = 0;
        let mut touched = std::mem::take(&mut self.touched);
        while !touched.is_empty() {
            touched
                .sort_unstable_by_key(|&node| (self.states[node as usize].cell, self.states[node as usize].signature));
            let mut rest = &touched[..];
            while let Some(&first) = rest.first() {
                let cell = self.states[first as usize].cell;
                let count = rest.iter().take_while(|&&node| self.states[node as usize].cell == cell).count();
                trace = self.split(cell, &rest[..count], trace);
                rest = &rest[count..];
            }
            touched.drain(..).for_each(|node| self.states[node as usize].signature = 0);
            self.update_signatures(&mut touched);
        }
        self.touched = touched;
        trace
    }

    fn update_signatures(&mut self, touched: &mut Vec<u32>) {
        for node in self.moved.drain(..) {
            let cell = u64::from(self.states[node as usize].cell);
            for arc in self.adjacency.arcs(node) {
                let signature = &mut self.states[arc.node as usize].signature;
                touched.extend((*signature == 0).then_some(arc.node));
                *signature = (*signature | 1).wrapping_add(mix(arc.label, cell << 2 | u64::from(arc.direction)) << 1);
            }
        }
    }

    /// Moves the `touched` nodes of a cell, sorted by their signatures, to its end: a new cell for each signature.
    fn split(&mut self, cell: u32, touched: &[u32], mut trace: u64) -> u64 {
        let mut end = cell + self.sizes[cell as usize];
        let mut rest = touched;
        while let Some(&last) = rest.last() {
            let signature = self.states[last as usize].signature;
            let count =
                rest.iter().rev().take_while(|&&node| self.states[node as usize].signature == signature).count();
            let (earlier, group) = rest.split_at(rest.len() - count);
            let start = end - count as u32;
            trace = mix(mix(trace, signature), u64::from(start) << 32 | u64::from(end));
            if start == cell {
                break;
            }
            for (position, &node) in (start..).zip(group) {
                let old = self.states[node as usize].position;
                let displaced = self.order[position as usize];
                self.order.swap(old as usize, position as usize);
                self.states[displaced as usize].position = old;
                self.states[node as usize] = NodeState { position, cell: start, signature };
            }
            (self.sizes[cell as usize], self.sizes[start as usize]) = (start - cell, count as u32);
            self.trail.push((cell, start));
            self.moved.extend(group);
            (rest, end) = (earlier, start);
        }
        trace
    }
}
