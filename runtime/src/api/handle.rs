//! Handles of nodes and edges.

use graphwright_core::error::{Error, ErrorKind, Result};
use graphwright_core::graph::{self, EdgeId, EdgeRef, NodeId, NodeRef};
use graphwright_core::schema::ClassId;

use super::{RawValue, Store};

/// A node of any class.
///
/// A handle borrows nothing. Once its element is deleted or retyped it is stale, and using it is an error, as is using
/// it with another graph; it never comes to mean another element. A rollback makes it valid again.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node(pub(crate) NodeRef);

/// An edge of any class, directed or not. See [`Node`] for when a handle is valid.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Edge(pub(crate) EdgeRef);

/// A node or an edge.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Element {
    /// A node.
    Node(Node),
    /// An edge.
    Edge(Edge),
}

/// The handle of a node or edge class of the model `M`: [`Node`], [`Edge`] or a generated one.
///
/// Only generated code implements it.
pub trait Handle<M>: Copy + Into<Element> {
    #[doc(hidden)]
    const CLASS: ClassId;

    /// `element` is of the class.
    #[doc(hidden)]
    fn assume(element: Element) -> Self;
}

macro_rules! handle {
    ($handle:ident, $reference:ident, $id:ident, $root:ident, $what:literal) => {
        impl $handle {
            #[doc(hidden)]
            #[inline]
            pub fn of(reference: $reference) -> Self {
                Self(reference)
            }

            /// The slot of an element that is part of `store`.
            #[inline]
            pub(crate) fn id(self, store: &Store) -> Result<$id> {
                store.resolve_alive(self.0).ok_or_else(|| stale($what, self.0.is_null(), self.0.graph() == store.id()))
            }
        }

        impl From<$handle> for Element {
            #[inline]
            fn from(handle: $handle) -> Self {
                Self::$handle(handle)
            }
        }

        impl<M> Handle<M> for $handle {
            const CLASS: ClassId = ClassId::$root;

            #[inline]
            fn assume(element: Element) -> Self {
                if let Element::$handle(handle) = element { handle } else { Self($reference::NULL) }
            }
        }
    };
}
handle!(Node, NodeRef, NodeId, NODE, "node");
handle!(Edge, EdgeRef, EdgeId, ARBITRARY_EDGE, "edge");

impl Element {
    /// The node, if this is one.
    pub fn as_node(self) -> Option<Node> {
        if let Self::Node(node) = self { Some(node) } else { None }
    }

    /// The edge, if this is one.
    pub fn as_edge(self) -> Option<Edge> {
        if let Self::Edge(edge) = self { Some(edge) } else { None }
    }

    #[inline]
    pub(crate) fn of(store: &Store, id: impl Into<graph::Element>) -> Self {
        match id.into() {
            graph::Element::Node(node) => Self::Node(Node(store.reference(node))),
            graph::Element::Edge(edge) => Self::Edge(Edge(store.reference(edge))),
        }
    }

    #[inline]
    pub(crate) fn id(self, store: &Store) -> Result<graph::Element> {
        match self {
            Self::Node(node) => node.id(store).map(Into::into),
            Self::Edge(edge) => edge.id(store).map(Into::into),
        }
    }

    /// As a value for `store` to hold. An element of a subgraph will do too.
    #[inline]
    pub(super) fn lower(self, store: &Store) -> Result<RawValue> {
        let (value, home) = match self {
            Self::Node(Node(node)) => (RawValue::Node(node), node.graph()),
            Self::Edge(Edge(edge)) => (RawValue::Edge(edge), edge.graph()),
        };
        if home == store.id() { self.id(store).map(|_| value) } else { self.require_in(store, home).map(|()| value) }
    }

    #[cold]
    fn require_in(self, store: &Store, home: graph::GraphId) -> Result<()> {
        let subgraph = store.try_view(home).filter(|other| std::sync::Arc::ptr_eq(other.model(), store.model()));
        self.id(subgraph.as_deref().unwrap_or(store)).map(drop)
    }
}

#[cold]
fn stale(what: &str, is_null: bool, is_at_home: bool) -> Error {
    let fate = match (is_null, is_at_home) {
        (true, _) => "is null, or was deleted by the rule that returned it",
        (_, true) => "has been deleted or retyped",
        (_, false) => "belongs to another graph",
    };
    Error::of_kind(ErrorKind::Stale, format!("this {what} {fate}"))
}
