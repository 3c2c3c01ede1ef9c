//! The graph store.
//!
//! Nodes and edges are small records in two arenas (`store`). Each class chains its instances in a ring, each node
//! keeps arrays of its edges (`adjacency`), and attributes lie in rows of machine words (`attributes`). Reading leaves
//! no marks, so threads can share a graph. Whatever else wants to know of a change (`journal`, `index`, `unique`)
//! hides behind the one flag `watched`. A deleted element stays readable until its slot is reused (`reclaim`).

mod adjacency;
mod attributes;
mod copy;
mod cycles;
mod edit;
mod handle;
mod hub;
mod index;
mod join;
mod journal;
mod names;
mod neighbours;
mod reclaim;
mod registry;
mod shared;
mod store;
#[cfg(test)]
mod tests;
mod touches;
mod undo;
mod unique;
mod visited;
mod walk;

use std::any::Any;
use std::sync::{Arc, Mutex};

pub use adjacency::{Link, Side};
pub use cycles::NeighbourFilter;
pub use handle::*;
pub use join::{Equals, JoinKey, hash_text};
pub use journal::{Change, Observer, Owner};
pub use names::Name;
pub use reclaim::Pin;
pub use shared::{GraphRef, GraphView};
pub use store::Slot;
pub use walk::{Between, Instances, Links};

pub(crate) use journal::Journal;
pub(crate) use shared::Sharing;
pub(crate) use touches::Touch;
pub use undo::Undo;

use crate::schema::{ClassId, Model};

/// A typed, attributed multigraph.
#[derive(Debug)]
pub struct Graph {
    id: GraphId,
    model: Arc<Model>,
    name: String,
    nodes: store::Store<[adjacency::List; 2]>,
    edges: store::Store<[NodeId; 2]>,
    adjacency: adjacency::Adjacency,
    rows: attributes::Rows,
    names: names::Names,
    graveyard: reclaim::Graveyard,
    visited: visited::Flags,
    uniques: Option<Box<unique::Uniques>>,
    indices: index::Indices,
    joins: Vec<join::Join>,
    /// Only a search that will call `update_watched` may build one.
    may_build_joins: bool,
    touches: touches::Touches,
    journal: Option<Box<Journal>>,
    /// Whether a change must do more than change the store.
    watched: bool,
    /// Whether anything but the undo log wants to know.
    has_listeners: bool,
    version: u64,
    memo: Mutex<Option<(u64, Arc<dyn Any + Send + Sync>)>>,
    /// The other graphs whose elements have been stored in attributes here.
    kept_graphs: rustc_hash::FxHashMap<GraphId, GraphRef>,
}

impl Graph {
    pub fn new(model: Arc<Model>, name: impl Into<String>) -> Self {
        Self::with_id(GraphId::fresh(), model, name.into())
    }

    fn with_id(id: GraphId, model: Arc<Model>, name: String) -> Self {
        let mut graph = Self {
            id,
            name,
            nodes: store::Store::default(),
            edges: store::Store::default(),
            adjacency: adjacency::Adjacency::default(),
            rows: attributes::Rows::default(),
            names: names::Names::default(),
            graveyard: reclaim::Graveyard::default(),
            visited: visited::Flags::default(),
            uniques: model.has_unique_ids().then(|| Box::new(unique::Uniques::new(model.options.unique_index))),
            indices: index::Indices::new(&model),
            joins: Vec::new(),
            may_build_joins: false,
            touches: touches::Touches::default(),
            journal: None,
            watched: false,
            has_listeners: false,
            version: 0,
            memo: Mutex::new(None),
            kept_graphs: Default::default(),
            model,
        };
        graph.update_watched();
        graph
    }

    /// Makes it like a new graph, but for its id, its journal and the room that it has. Nobody is told, so no
    /// transaction may be open, and no reference to an element may be used again.
    pub fn reset(&mut self) {
        let empty = Self::with_id(self.id, Arc::clone(&self.model), std::mem::take(&mut self.name));
        let mut old = std::mem::replace(self, empty);
        self.take_journal_from(&mut old);
        (self.nodes, self.edges) = (old.nodes.emptied(), old.edges.emptied());
        (self.adjacency, self.rows, self.version) = (old.adjacency.emptied(), old.rows.emptied(), old.version + 1);
    }

    /// A new graph with the same content under the same ids and names. Containers are copied, objects shared.
    #[must_use]
    pub fn duplicate(&self) -> Self {
        let mut copy = Self {
            id: GraphId::fresh(),
            model: Arc::clone(&self.model),
            name: self.name.clone(),
            nodes: self.nodes.clone(),
            edges: self.edges.clone(),
            adjacency: self.adjacency.clone(),
            rows: self.rows.duplicate(),
            names: self.names.clone(),
            graveyard: self.graveyard.unpinned(),
            visited: self.visited.clone(),
            uniques: self.uniques.clone(),
            indices: self.indices.clone(),
            joins: Vec::new(),
            may_build_joins: false,
            touches: touches::Touches::default(),
            journal: None,
            watched: false,
            has_listeners: false,
            version: self.version,
            memo: Mutex::new(crate::sync::lock(&self.memo).clone()),
            kept_graphs: self.kept_graphs.clone(),
        };
        copy.update_watched();
        copy
    }

    #[inline]
    pub fn id(&self) -> GraphId {
        self.id
    }

    #[inline]
    pub fn model(&self) -> &Arc<Model> {
        &self.model
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn set_name(&mut self, name: impl Into<String>) {
        self.name = name.into();
    }

    /// Grows with every change of the structure or of an attribute.
    #[inline]
    pub fn version(&self) -> u64 {
        self.version
    }

    /// What `compute` gives, kept until the graph next changes. One thing is kept at a time.
    pub(crate) fn memoised<T: Any + Send + Sync>(&self, compute: impl FnOnce() -> T) -> Arc<T> {
        let kept = crate::sync::lock(&self.memo).clone().filter(|(version, _)| *version == self.version);
        kept.and_then(|(_, value)| value.downcast().ok()).unwrap_or_else(|| {
            let value = Arc::new(compute());
            *crate::sync::lock(&self.memo) = Some((self.version, value.clone()));
            value
        })
    }

    #[inline(always)]
    pub fn class(&self, element: impl Slot) -> ClassId {
        element.header(self).class
    }

    /// Whether the element's class is `class` or inherits from it.
    #[inline]
    pub fn is_a(&self, element: impl Slot, class: ClassId) -> bool {
        self.model.is_a(self.class(element), class)
    }

    /// Whether the element is still part of the graph.
    #[inline]
    pub fn is_alive(&self, element: impl Slot) -> bool {
        element.header(self).is_alive()
    }

    #[inline(always)]
    pub fn source(&self, edge: EdgeId) -> NodeId {
        self.end(edge, Side::Outgoing)
    }

    #[inline(always)]
    pub fn target(&self, edge: EdgeId) -> NodeId {
        self.end(edge, Side::Incoming)
    }

    /// The node for which `edge` is on this side.
    #[inline(always)]
    pub fn end(&self, edge: EdgeId, side: Side) -> NodeId {
        self.edges.records[edge.index()].body[side as usize]
    }

    /// The element as a value that may be kept.
    #[inline]
    pub fn reference<S: Referable>(&self, element: S) -> S::Reference {
        element.reference(self.id, element.header(self).stamp)
    }

    /// The slot of an element of this graph, alive or lately deleted.
    #[inline]
    pub fn resolve<R: Reference>(&self, reference: R) -> Option<R::Id> {
        let id = reference.id();
        let header = if reference.graph_id() == self.id { id.try_header(self)? } else { return None };
        (header.stamp == reference.stamp() && header.is_readable()).then_some(id)
    }

    /// The slot of an element that is part of this graph.
    #[inline]
    pub fn resolve_alive<R: Reference>(&self, reference: R) -> Option<R::Id> {
        self.resolve(reference).filter(|&id| self.is_alive(id))
    }

    /// What has become of an element: itself, its retyped version, or nothing.
    #[inline]
    pub fn successor<S: Slot>(&self, mut element: S) -> Option<S> {
        while !self.is_alive(element) {
            let store::Successor { slot, stamp } = element.header(self).retyped_to()?;
            element = Some(element.sibling(slot)).filter(|next| next.header(self).stamp == stamp)?;
        }
        Some(element)
    }

    /// The element's retyped version if it has one that is a `class`, or else the element.
    #[inline]
    pub fn latest<S: Slot>(&self, element: S, class: ClassId) -> S {
        self.successor(element).filter(|&it| self.is_a(it, class)).unwrap_or(element)
    }

    #[inline]
    pub fn node_count(&self) -> usize {
        self.nodes.alive
    }

    #[inline]
    pub fn edge_count(&self) -> usize {
        self.edges.alive
    }

    /// The number of nodes or edges whose class is exactly `class`.
    #[inline]
    pub fn count_exactly(&self, class: ClassId) -> usize {
        self.nodes.count(class) + self.edges.count(class)
    }

    /// The number of nodes or edges of `class` and its subclasses.
    pub fn count(&self, class: ClassId) -> usize {
        self.count_of(self.model[class].concrete())
    }

    /// The number of nodes or edges whose class is one of `classes`.
    #[inline]
    pub fn count_of(&self, classes: &[ClassId]) -> usize {
        classes.iter().map(|&class| self.count_exactly(class)).sum()
    }

    /// One more than the highest node id in use, for tables with an entry per node.
    #[inline]
    pub fn node_slots(&self) -> usize {
        self.nodes.records.len()
    }

    /// One more than the highest edge id in use.
    #[inline]
    pub fn edge_slots(&self) -> usize {
        self.edges.records.len()
    }
}
