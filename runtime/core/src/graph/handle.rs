//! The two ways to name an element.
//!
//! An id is a bare slot number. It is what matchers and rewrites use, and is valid only until the graph next reclaims
//! slots. A reference adds the graph and the element's stamp, so it can be stored anywhere: once its element is gone it
//! finds nothing, rather than the slot's next tenant.

use std::sync::atomic::Ordering;

use super::Slot;
use super::registry::REGISTRY;

/// A node's slot in its graph.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(pub u32);

/// An edge's slot in its graph.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct EdgeId(pub u32);

/// A node or an edge of one graph.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Element {
    Node(NodeId),
    Edge(EdgeId),
}

impl Element {
    /// 0 for a node and 1 for an edge: the index into a pair of tables.
    #[inline(always)]
    pub fn kind(self) -> usize {
        usize::from(matches!(self, Self::Edge(_)))
    }

    #[inline(always)]
    pub fn slot(self) -> usize {
        let (Self::Node(NodeId(slot)) | Self::Edge(EdgeId(slot))) = self;
        slot as usize
    }

    /// The indices into a pair of tables, and into one of them.
    #[inline(always)]
    pub fn kind_and_slot(self) -> (usize, usize) {
        (self.kind(), self.slot())
    }
}

/// Tells the graphs of a process apart. No graph has the number 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct GraphId(pub u32);

impl GraphId {
    pub(super) fn fresh() -> Self {
        match REGISTRY.last_id.fetch_add(1, Ordering::Relaxed).wrapping_add(1) {
            0 => Self::fresh(),
            number => Self(number),
        }
    }
}

/// A node id or an edge id.
pub trait Referable: Slot {
    type Reference;
    fn reference(self, graph: GraphId, stamp: u32) -> Self::Reference;
    fn from_slot(slot: u32) -> Self;
}

/// A reference to a node or to an edge.
pub trait Reference: Copy {
    type Id: Referable<Reference = Self>;
    fn graph_id(self) -> GraphId;
    fn id(self) -> Self::Id;
    /// Tells the element from earlier and later ones in the same slot. Stamps count up as elements are made.
    fn stamp(self) -> u32;
}

/// The slot number that stands for no element.
pub const NONE: u32 = u32::MAX;

macro_rules! handles {
    ($id:ident, $reference:ident, $variant:ident, $what:literal) => {
        #[doc = concat!("A ", $what, " of any graph, or null.")]
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $reference {
            graph: GraphId,
            slot: u32,
            stamp: u32,
        }

        impl $reference {
            pub const NULL: Self = Self { graph: GraphId(0), slot: NONE, stamp: 0 };

            #[inline]
            pub fn is_null(self) -> bool {
                self.graph.0 == 0
            }

            #[inline]
            pub fn graph(self) -> GraphId {
                self.graph
            }
        }

        impl $id {
            pub const NONE: Self = Self(NONE);

            #[inline(always)]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl Referable for $id {
            type Reference = $reference;

            #[inline(always)]
            fn reference(self, graph: GraphId, stamp: u32) -> $reference {
                $reference { graph, slot: self.0, stamp }
            }

            #[inline(always)]
            fn from_slot(slot: u32) -> Self {
                Self(slot)
            }
        }

        impl Reference for $reference {
            type Id = $id;

            #[inline(always)]
            fn graph_id(self) -> GraphId {
                self.graph
            }

            #[inline(always)]
            fn id(self) -> $id {
                $id(self.slot)
            }

            #[inline(always)]
            fn stamp(self) -> u32 {
                self.stamp
            }
        }

        impl From<$id> for Element {
            #[inline]
            fn from(id: $id) -> Self {
                Self::$variant(id)
            }
        }
    };
}
handles!(NodeId, NodeRef, Node, "node");
handles!(EdgeId, EdgeRef, Edge, "edge");
