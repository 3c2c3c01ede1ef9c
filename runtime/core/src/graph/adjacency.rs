//! Each node's edges, oldest first, in one array for each side.
//!
//! An entry repeats the far node and both classes, so that a search step reads nothing but the array. A single entry
//! lies in the node's own record, short arrays are blocks of one shared arena, and a long one becomes a [`Hub`].

use std::num::NonZeroU16;
use std::ops::Range;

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
    /// The class 0 is that of nodes. Saying so lets a [`List`] be no larger than a link.
    edge_class: NonZeroU16,
    pub node_class: ClassId,
}

impl Link {
    pub(super) const HOLE: Self =
        Self { edge: EdgeId::NONE, node: NodeId::NONE, edge_class: NonZeroU16::MAX, node_class: ClassId(u16::MAX) };

    #[inline(always)]
    pub(super) fn new(edge: EdgeId, edge_class: ClassId, node: NodeId, node_class: ClassId) -> Self {
        Self { edge, node, edge_class: NonZeroU16::new(edge_class.0).unwrap_or(NonZeroU16::MIN), node_class }
    }

    #[inline(always)]
    pub fn edge_class(&self) -> ClassId {
        ClassId(self.edge_class.get())
    }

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

/// The edges on one side of one node.
#[derive(Debug, Clone, Copy)]
pub(super) enum List {
    Single(Link),
    Elsewhere(Extent),
}

const _: () = assert!(size_of::<List>() == size_of::<Link>());

/// A block of the shared arena or, with the capacity [`Extent::HUB`], the hub whose number is `start`.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Extent {
    start: u32,
    length: u16,
    capacity: u16,
}

impl Extent {
    const HUB: u16 = u16::MAX;

    #[inline(always)]
    fn hub(self) -> Option<usize> {
        (self.capacity == Self::HUB).then_some(self.start as usize)
    }

    /// Empty for a hub.
    #[inline(always)]
    fn range(self) -> Range<usize> {
        self.start as usize..self.start as usize + self.length as usize
    }
}

impl Default for List {
    fn default() -> Self {
        Self::Elsewhere(Extent::default())
    }
}

impl List {
    #[inline(always)]
    fn hub(&self) -> Option<usize> {
        match self {
            Self::Single(_) => None,
            Self::Elsewhere(extent) => extent.hub(),
        }
    }

    #[inline(always)]
    pub fn is_hub(&self) -> bool {
        self.hub().is_some()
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
        match list {
            List::Single(link) => std::slice::from_ref(link),
            List::Elsewhere(extent) => self.links.get(extent.range()).unwrap_or_default(),
        }
    }

    /// [`Self::block`] and [`Self::hub`] at once, with fewer branches.
    #[inline(always)]
    pub fn block_or_hub<'a>(&'a self, list: &'a List) -> (&'a [Link], Option<&'a Hub>) {
        match list {
            List::Single(link) => (std::slice::from_ref(link), None),
            List::Elsewhere(extent) => match extent.hub() {
                Some(hub) => (&[], Some(&self.hubs[hub])),
                None => (self.links.get(extent.range()).unwrap_or_default(), None),
            },
        }
    }

    fn block_mut<'a>(&'a mut self, list: &'a mut List) -> &'a mut [Link] {
        match list {
            List::Single(link) => std::slice::from_mut(link),
            List::Elsewhere(extent) => self.links.get_mut(extent.range()).unwrap_or_default(),
        }
    }

    #[inline(always)]
    pub fn hub(&self, list: &List) -> Option<&Hub> {
        list.hub().map(|hub| &self.hubs[hub])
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
        match list {
            List::Single(first) => {
                let start = self.allocate(SMALLEST_BLOCK);
                let block = &mut self.links[start as usize..][..2];
                block[0] = *first;
                block[1] = link;
                *list = List::Elsewhere(Extent { start, length: 2, capacity: SMALLEST_BLOCK });
            }
            List::Elsewhere(Extent { capacity: 0, .. }) => *list = List::Single(link),
            List::Elsewhere(extent) => {
                if extent.length == extent.capacity {
                    self.relocate(extent, side);
                }
                if let Some(hub) = extent.hub() {
                    self.push_to_hub(hub, side, link.edge, link.edge_class, link.node, link.node_class);
                } else {
                    self.links[extent.range().end] = link;
                    extent.length += 1;
                }
            }
        }
    }

    /// Takes the link in registers. Passed whole it would be built in memory, and copying it from there stalls.
    #[inline(never)]
    fn push_to_hub(
        &mut self,
        hub: usize,
        side: Side,
        edge: EdgeId,
        edge_class: NonZeroU16,
        node: NodeId,
        node_class: ClassId,
    ) {
        self.hubs[hub].push(Link { edge, node, edge_class, node_class }, &mut self.positions[side as usize]);
    }

    /// Moves a full block to one of twice the size, or to a hub.
    fn relocate(&mut self, extent: &mut Extent, side: Side) {
        let old = *extent;
        if old.capacity == LARGEST_BLOCK {
            *extent = self.make_hub(old, side);
        } else {
            *extent = Extent { start: self.allocate(old.capacity * 2), length: old.length, capacity: old.capacity * 2 };
            self.links.copy_within(old.range(), extent.start as usize);
        }
        self.release(List::Elsewhere(old));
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
    fn make_hub(&mut self, block: Extent, side: Side) -> Extent {
        let start = self.free_hubs.pop().unwrap_or_else(|| {
            self.hubs.push(Hub::default());
            self.hubs.len() as u32 - 1
        });
        for &link in &self.links[block.range()] {
            self.hubs[start as usize].push(link, &mut self.positions[side as usize]);
        }
        Extent { start, length: 0, capacity: Extent::HUB }
    }

    /// Frees the room of a list that is no longer used.
    #[inline]
    pub fn release(&mut self, list: List) {
        let List::Elsewhere(extent) = list else { return };
        if let Some(hub) = extent.hub() {
            self.hubs[hub] = Hub::default();
            self.free_hubs.push(extent.start);
        } else if extent.capacity > 0 {
            self.free_blocks[extent.capacity.ilog2() as usize].push(extent.start);
        }
    }

    /// Removes an edge, and tells where it stood.
    #[inline(always)]
    pub fn remove(&mut self, list: &mut List, side: Side, edge: EdgeId, class: ClassId) -> u32 {
        let List::Elsewhere(extent) = list else {
            *list = List::default();
            return 0;
        };
        if let Some(hub) = extent.hub() {
            let hub = &mut self.hubs[hub];
            let position = hub.remove(edge, class, &mut self.positions[side as usize]);
            if hub.degree() == 0 {
                self.release(std::mem::take(list));
            }
            return position;
        }
        // Shifting from the end finds the edge and closes the gap in one pass.
        let block = &mut self.links[extent.range()];
        let mut position = block.len() - 1;
        let mut carried = block[position];
        while carried.edge != edge {
            position -= 1;
            carried = std::mem::replace(&mut block[position], carried);
        }
        extent.length -= 1;
        position as u32
    }

    /// Undoes [`Self::remove`].
    pub fn restore(&mut self, list: &mut List, side: Side, link: Link, position: u32) {
        if let Some(hub) = list.hub() {
            return self.hubs[hub].restore(link, position, &mut self.positions[side as usize]);
        }
        self.push(list, side, link);
        if let Some(tail @ [_, ..]) = self.block_mut(list).get_mut(position as usize..) {
            tail.rotate_right(1);
        }
    }

    /// Points the link of `edge` to another far end.
    pub fn repoint(&mut self, list: &mut List, side: Side, link: Link) {
        if let Some(hub) = list.hub() {
            self.hubs[hub].repoint(link, self.positions[side as usize][link.edge.index()]);
        } else if let Some(entry) = self.block_mut(list).iter_mut().find(|entry| entry.edge == link.edge) {
            *entry = link;
        }
    }

    /// Lets the next search of a hub start after `edge`. A block is too short for that to matter.
    pub fn resume_after(&mut self, list: List, side: Side, edge: EdgeId, class: ClassId) {
        if let Some(hub) = list.hub() {
            self.hubs[hub].resume_after(class, self.positions[side as usize][edge.index()]);
        }
    }
}
