//! Each node's edges, oldest first, in one array for each side.
//!
//! An entry repeats the far node and both classes, so that a search step reads nothing but the array. A single entry
//! lies in the node's own record, short arrays are blocks of one shared arena, and a long one becomes a [`Hub`].

use super::hub::Hub;
use super::{EdgeId, NONE, NodeId};
use crate::schema::ClassId;

/// The most edges that a block holds.
const LARGEST_BLOCK: u16 = 32;
const SMALLEST_BLOCK: u16 = 2;
const BLOCK_SIZES: usize = (LARGEST_BLOCK.ilog2() + 1) as usize;

/// An edge as seen from one of its ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Link {
    pub edge: EdgeId,
    /// The far end.
    pub node: NodeId,
    pub edge_class: ClassId,
    pub node_class: ClassId,
}

impl Link {
    pub(super) const HOLE: Self =
        Self { edge: EdgeId::NONE, node: NodeId::NONE, edge_class: ClassId(u16::MAX), node_class: ClassId(u16::MAX) };

    #[inline(always)]
    pub(super) fn is_hole(&self) -> bool {
        self.edge.0 == NONE
    }
}

/// The side of a node on which an edge lies. An undirected edge has the direction in which it was made.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Side {
    Outgoing,
    Incoming,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Outgoing, Self::Incoming];

    /// Both sides or, for the position 1, only the second: a loop over them can be entered again.
    #[inline(always)]
    pub fn both_from(position: u32) -> &'static [Self] {
        if position == 1 { &[Self::Incoming] } else { &Self::BOTH }
    }

    #[inline(always)]
    #[must_use]
    pub fn opposite(self) -> Self {
        match self {
            Self::Outgoing => Self::Incoming,
            Self::Incoming => Self::Outgoing,
        }
    }
}

/// One side of one node: its only link or, in the fields of a hole, where its links are.
#[derive(Debug, Clone, Copy)]
pub(super) struct List(Link);

impl Default for List {
    fn default() -> Self {
        Self::block(0, 0, 0)
    }
}

impl List {
    /// As a capacity, this makes the start the number of a hub. No class has this number.
    const HUB: u16 = u16::MAX;

    #[inline(always)]
    fn block(start: u32, length: u16, capacity: u16) -> Self {
        Self(Link {
            edge: EdgeId::NONE,
            node: NodeId(start),
            edge_class: ClassId(length),
            node_class: ClassId(capacity),
        })
    }

    #[inline(always)]
    fn is_single(&self) -> bool {
        !self.0.is_hole()
    }

    #[inline(always)]
    pub fn is_hub(&self) -> bool {
        self.capacity() == Self::HUB
    }

    #[inline(always)]
    fn start(&self) -> usize {
        self.0.node.index()
    }

    #[inline(always)]
    fn length(&self) -> u16 {
        self.0.edge_class.0
    }

    #[inline(always)]
    fn set_length(&mut self, length: u16) {
        self.0.edge_class.0 = length;
    }

    #[inline(always)]
    fn capacity(&self) -> u16 {
        self.0.node_class.0
    }

    #[inline(always)]
    fn range(&self) -> std::ops::Range<usize> {
        self.start()..self.start() + self.length() as usize
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Adjacency {
    links: Vec<Link>,
    /// The starts of unused blocks, by the logarithm of their size.
    free_blocks: [Vec<u32>; BLOCK_SIZES],
    hubs: Vec<Hub>,
    free_hubs: Vec<u32>,
    /// By side and edge: where the edge stands in its hub, if it is in one.
    pub positions: [Vec<u32>; 2],
}

impl Adjacency {
    pub fn emptied(mut self) -> Self {
        self.links.clear();
        self.free_blocks.iter_mut().for_each(Vec::clear);
        Self { links: self.links, free_blocks: self.free_blocks, ..Self::default() }
    }

    /// The links of a list that is no hub.
    #[inline(always)]
    pub fn block<'a>(&'a self, list: &'a List) -> &'a [Link] {
        if list.is_single() { std::slice::from_ref(&list.0) } else { self.links.get(list.range()).unwrap_or_default() }
    }

    fn block_mut<'a>(&'a mut self, list: &'a mut List) -> &'a mut [Link] {
        if list.is_single() {
            std::slice::from_mut(&mut list.0)
        } else {
            self.links.get_mut(list.range()).unwrap_or_default()
        }
    }

    #[inline(always)]
    pub fn hub(&self, list: &List) -> Option<&Hub> {
        list.is_hub().then(|| &self.hubs[list.start()])
    }

    #[inline]
    pub fn degree(&self, list: &List) -> usize {
        self.hub(list).map_or_else(|| self.block(list).len(), Hub::degree)
    }

    /// Any one link, the cheapest to remove.
    #[inline]
    pub fn last(&self, list: &List) -> Option<Link> {
        self.hub(list).map_or_else(|| self.block(list).last().copied(), Hub::last)
    }

    #[inline(always)]
    pub fn push(&mut self, list: &mut List, side: Side, link: Link) {
        if list.is_single() {
            let start = self.allocate(SMALLEST_BLOCK);
            let block = &mut self.links[start as usize..][..2];
            block[0] = list.0;
            block[1] = link;
            *list = List::block(start, 2, SMALLEST_BLOCK);
            return;
        }
        if list.capacity() == 0 {
            list.0 = link;
            return;
        }
        if list.length() == list.capacity() {
            self.relocate(list, side);
        }
        if list.is_hub() {
            self.push_to_hub(list, side, (link.edge, link.node), (link.edge_class, link.node_class));
        } else {
            self.links[list.range().end] = link;
            list.set_length(list.length() + 1);
        }
    }

    /// Takes the link in registers. Passed whole it would be built in memory, and copying it from there stalls.
    #[inline(never)]
    fn push_to_hub(&mut self, list: &List, side: Side, (edge, node): (EdgeId, NodeId), classes: (ClassId, ClassId)) {
        let link = Link { edge, node, edge_class: classes.0, node_class: classes.1 };
        self.hubs[list.start()].push(link, &mut self.positions[side as usize]);
    }

    fn relocate(&mut self, list: &mut List, side: Side) {
        let old = *list;
        if old.capacity() == LARGEST_BLOCK {
            *list = self.make_hub(old, side);
        } else {
            *list = List::block(self.allocate(old.capacity() * 2), old.length(), old.capacity() * 2);
            self.links.copy_within(old.range(), list.start());
        }
        self.release(old);
    }

    #[inline(always)]
    fn allocate(&mut self, capacity: u16) -> u32 {
        self.free_blocks[capacity.ilog2() as usize].pop().unwrap_or_else(|| {
            let start = self.links.len();
            crate::memory::reserve(&mut self.links, capacity.into());
            self.links.extend(std::iter::repeat_n(Link::HOLE, capacity.into()));
            u32::try_from(start).expect("a graph has fewer than 2^32 edge ends at nodes of low degree")
        })
    }

    #[cold]
    fn make_hub(&mut self, list: List, side: Side) -> List {
        let start = self.free_hubs.pop().unwrap_or_else(|| {
            self.hubs.push(Hub::default());
            self.hubs.len() as u32 - 1
        });
        for &link in &self.links[list.range()] {
            self.hubs[start as usize].push(link, &mut self.positions[side as usize]);
        }
        List::block(start, 0, List::HUB)
    }

    /// Frees the room of a list that is no longer used.
    #[inline]
    pub fn release(&mut self, list: List) {
        if list.is_hub() {
            self.hubs[list.start()] = Hub::default();
            self.free_hubs.push(list.start() as u32);
        } else if !list.is_single() && list.capacity() > 0 {
            self.free_blocks[list.capacity().ilog2() as usize].push(list.start() as u32);
        }
    }

    /// Removes an edge, and tells where it stood.
    #[inline(always)]
    pub fn remove(&mut self, list: &mut List, side: Side, edge: EdgeId, class: ClassId) -> u32 {
        if list.is_single() {
            *list = List::default();
            return 0;
        }
        if list.is_hub() {
            let hub = &mut self.hubs[list.start()];
            let position = hub.remove(edge, class, &mut self.positions[side as usize]);
            if hub.degree() == 0 {
                self.release(std::mem::take(list));
            }
            return position;
        }
        // Shifting from the end finds the edge and closes the gap in one pass.
        let block = &mut self.links[list.range()];
        let mut position = block.len() - 1;
        let mut carried = block[position];
        while carried.edge != edge {
            position -= 1;
            carried = std::mem::replace(&mut block[position], carried);
        }
        list.set_length(list.length() - 1);
        position as u32
    }

    /// Undoes [`Self::remove`].
    pub fn restore(&mut self, list: &mut List, side: Side, link: Link, position: u32) {
        if list.is_hub() {
            return self.hubs[list.start()].restore(link, position, &mut self.positions[side as usize]);
        }
        self.push(list, side, link);
        if let Some(tail @ [_, ..]) = self.block_mut(list).get_mut(position as usize..) {
            tail.rotate_right(1);
        }
    }

    /// Points the link of `edge` to another far end.
    pub fn repoint(&mut self, list: &mut List, side: Side, link: Link) {
        if list.is_hub() {
            self.hubs[list.start()].repoint(link, self.positions[side as usize][link.edge.index()]);
        } else if let Some(entry) = self.block_mut(list).iter_mut().find(|entry| entry.edge == link.edge) {
            *entry = link;
        }
    }

    /// Lets the next search of a hub start after `edge`. A block is too short for that to matter.
    pub fn resume_after(&mut self, list: List, side: Side, edge: EdgeId, class: ClassId) {
        if list.is_hub() {
            self.hubs[list.start()].resume_after(class, self.positions[side as usize][edge.index()]);
        }
    }
}
