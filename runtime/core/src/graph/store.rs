//! The arena of nodes, or of edges, with a ring of instances for each class.
//!
//! A ring's head is where a search starts. New elements become the head, and a match moves it past the matched
//! element, so that `r*` does not look at the same failures again and again.

use super::{EdgeId, Element, Graph, NONE, NodeId};
use crate::schema::ClassId;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum State {
    Alive,
    Deleted,
    /// Deleted, with `next` and `previous` as the slot and stamp of the element that took its place.
    Retyped,
    /// Waiting for a new tenant.
    Free,
}

/// What nodes and edges have in common.
#[derive(Debug, Clone, Copy)]
pub struct Header {
    pub(super) class: ClassId,
    pub(super) state: State,
    pub(super) marks: u8,
    /// The low half of the count of elements made before this one.
    pub(super) stamp: u32,
    pub(super) name: u32,
    pub(super) row: u32,
    pub(super) next: u32,
    pub(super) previous: u32,
}

impl Header {
    /// `name` is a position among the given names, rather than the number of an automatic one.
    pub(super) const GIVEN_NAME: u8 = 1;
    /// Made before the stamps last started again from 0.
    pub(super) const ANCIENT: u8 = 2;

    #[inline(always)]
    pub(super) fn has_given_name(&self) -> bool {
        self.marks & Self::GIVEN_NAME != 0
    }

    #[inline(always)]
    pub(super) fn is_alive(&self) -> bool {
        self.state == State::Alive
    }

    #[inline(always)]
    pub(super) fn is_readable(&self) -> bool {
        self.state != State::Free
    }

    #[inline]
    pub(super) fn retyped_to(&self) -> Option<Successor> {
        (self.state == State::Retyped).then_some(Successor { slot: self.next, stamp: self.previous })
    }
}

/// The element that took the place of a retyped one.
pub(super) struct Successor {
    pub slot: u32,
    pub stamp: u32,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Record<Body> {
    pub header: Header,
    pub body: Body,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Ring {
    pub head: u32,
    count: u32,
}

/// Where an element stood in its ring, so that a rollback can put it back.
#[derive(Debug, Clone, Copy)]
pub struct RingPlace {
    next: u32,
    was_head: bool,
}

impl RingPlace {
    pub(super) const HEAD: Self = Self { next: NONE, was_head: true };
}

#[derive(Debug, Clone)]
pub(super) struct Store<Body> {
    pub records: Vec<Record<Body>>,
    /// By class; only as long as needed, so that an empty graph costs nothing.
    pub rings: Vec<Ring>,
    pub free: Vec<u32>,
    pub alive: usize,
}

impl<Body> Default for Store<Body> {
    fn default() -> Self {
        Self { records: Vec::new(), rings: Vec::new(), free: Vec::new(), alive: 0 }
    }
}

impl<Body> Store<Body> {
    pub fn emptied(mut self) -> Self {
        self.records.clear();
        self.rings.clear();
        Self { records: self.records, rings: self.rings, ..Self::default() }
    }

    #[inline]
    pub fn count(&self, class: ClassId) -> usize {
        self.rings.get(class.index()).map_or(0, |ring| ring.count as usize)
    }

    /// Stores a record as the new head of its ring.
    #[inline(always)]
    pub fn insert(&mut self, header: Header, body: Body) -> u32 {
        let record = Record { header, body };
        let slot = if let Some(slot) = self.free.pop() {
            self.records[slot as usize] = record;
            slot
        } else {
            let slot = crate::memory::push(&mut self.records, record);
            assert!(slot < NONE as usize, "a graph holds fewer than 2^32 nodes, and as many edges");
            slot as u32
        };
        self.link(slot, header.class, RingPlace::HEAD);
        slot
    }

    #[inline(always)]
    fn link(&mut self, slot: u32, class: ClassId, place: RingPlace) {
        if self.rings.len() <= class.index() {
            self.rings.resize(class.index() + 1, Ring { head: NONE, count: 0 });
        }
        let ring = &mut self.rings[class.index()];
        let next = if place.next == NONE { ring.head } else { place.next };
        if place.was_head || next == NONE {
            ring.head = slot;
        }
        ring.count += 1;
        self.alive += 1;
        let (next, previous) = if next == NONE {
            (slot, slot)
        } else {
            let previous = std::mem::replace(&mut self.records[next as usize].header.previous, slot);
            self.records[previous as usize].header.next = slot;
            (next, previous)
        };
        let header = &mut self.records[slot as usize].header;
        (header.next, header.previous) = (next, previous);
    }

    /// Takes a live element out of its ring, and marks it as deleted.
    #[inline(always)]
    pub fn remove(&mut self, slot: u32) -> RingPlace {
        let header = &mut self.records[slot as usize].header;
        header.state = State::Deleted;
        let Header { class, next, previous, .. } = *header;
        self.records[next as usize].header.previous = previous;
        self.records[previous as usize].header.next = next;
        let ring = &mut self.rings[class.index()];
        let place = RingPlace { next: if next == slot { NONE } else { next }, was_head: ring.head == slot };
        if place.was_head {
            ring.head = place.next;
        }
        ring.count -= 1;
        self.alive -= 1;
        place
    }

    /// Undoes [`Self::remove`]. The old neighbour may be gone, through a change in a pause of the transaction.
    pub fn restore(&mut self, slot: u32, place: RingPlace) {
        let class = self.records[slot as usize].header.class;
        let neighbour = self.records.get(place.next as usize).map(|record| &record.header);
        let is_there = neighbour.is_some_and(|header| header.is_alive() && header.class == class);
        self.records[slot as usize].header.state = State::Alive;
        self.link(slot, class, if is_there { place } else { RingPlace::HEAD });
    }

    #[inline]
    pub fn resume_after(&mut self, slot: u32) {
        let header = &self.records[slot as usize].header;
        self.rings[header.class.index()].head = header.next;
    }
}

/// The id of a node, of an edge, or of either.
pub trait Slot: Copy + Into<Element> {
    fn header(self, graph: &Graph) -> &Header;
    fn try_header(self, graph: &Graph) -> Option<&Header>;
    fn header_mut(self, graph: &mut Graph) -> &mut Header;
    /// Another element of the same kind.
    #[must_use]
    fn sibling(self, slot: u32) -> Self;
}

macro_rules! slot {
    ($id:ident in $store:ident) => {
        impl Slot for $id {
            #[inline(always)]
            fn header(self, graph: &Graph) -> &Header {
                &graph.$store.records[self.index()].header
            }

            #[inline(always)]
            fn try_header(self, graph: &Graph) -> Option<&Header> {
                graph.$store.records.get(self.index()).map(|record| &record.header)
            }

            #[inline(always)]
            fn header_mut(self, graph: &mut Graph) -> &mut Header {
                &mut graph.$store.records[self.index()].header
            }

            #[inline(always)]
            fn sibling(self, slot: u32) -> Self {
                Self(slot)
            }
        }
    };
}
slot!(NodeId in nodes);
slot!(EdgeId in edges);

impl Slot for Element {
    #[inline]
    fn header(self, graph: &Graph) -> &Header {
        match self {
            Self::Node(node) => node.header(graph),
            Self::Edge(edge) => edge.header(graph),
        }
    }

    #[inline]
    fn try_header(self, graph: &Graph) -> Option<&Header> {
        match self {
            Self::Node(node) => node.try_header(graph),
            Self::Edge(edge) => edge.try_header(graph),
        }
    }

    #[inline]
    fn header_mut(self, graph: &mut Graph) -> &mut Header {
        match self {
            Self::Node(node) => node.header_mut(graph),
            Self::Edge(edge) => edge.header_mut(graph),
        }
    }

    #[inline]
    fn sibling(self, slot: u32) -> Self {
        match self {
            Self::Node(_) => Self::Node(NodeId(slot)),
            Self::Edge(_) => Self::Edge(EdgeId(slot)),
        }
    }
}
