//! Reading a graph.

use std::fmt;
use std::marker::PhantomData;
use std::ops::{Bound, RangeBounds};

use graphwright_core::error::Result;
use graphwright_core::schema::{ClassId, Direction, IndexKey, Type};

use super::reflect::{attribute_named, class_named};
use super::{Class, Edge, Element, Handle, Node, RawValue, Store, Value, unknown};

/// The elements of a [`Graph`](super::Graph), to be read. A graph dereferences to it, and observers are given one.
///
/// Methods that take a handle fail with [`ErrorKind::Stale`](crate::ErrorKind::Stale) if its element is not part of
/// this graph, and those that take a name with [`ErrorKind::UnknownName`](crate::ErrorKind::UnknownName) if the grammar
/// does not declare it. Elements come class by class, in an order that is repeatable but that searches change.
#[repr(transparent)]
pub struct GraphView<M = super::Dynamic> {
    pub(crate) store: Store,
    model: PhantomData<fn() -> M>,
}

impl<M> fmt::Debug for GraphView<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut graph = f.debug_struct("Graph");
        graph.field("nodes", &self.node_count()).field("edges", &self.edge_count()).finish_non_exhaustive()
    }
}

impl<M> GraphView<M> {
    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        self.store.node_count()
    }

    /// The number of edges.
    pub fn edge_count(&self) -> usize {
        self.store.edge_count()
    }

    /// The number of elements of `H`'s class and its subclasses.
    pub fn count<H: Handle<M>>(&self) -> usize {
        self.store.count(H::CLASS)
    }

    /// Whether the handle is valid in this graph.
    pub fn contains(&self, element: impl Into<Element>) -> bool {
        match element.into() {
            Element::Node(node) => self.store.resolve_alive(node.0).is_some(),
            Element::Edge(edge) => self.store.resolve_alive(edge.0).is_some(),
        }
    }

    /// All nodes.
    pub fn nodes(&self) -> impl Iterator<Item = Node> + Clone {
        self.all()
    }

    /// All edges.
    pub fn edges(&self) -> impl Iterator<Item = Edge> + Clone {
        self.all()
    }

    /// The elements of `H`'s class and its subclasses.
    pub fn all<H: Handle<M>>(&self) -> impl Iterator<Item = H> + Clone {
        instances(&self.store, H::CLASS).map(H::assume)
    }

    /// The elements of the class with this name, and of its subclasses.
    pub fn instances<'g>(&'g self, class: &str) -> Result<impl Iterator<Item = Element> + Clone + use<'g, M>> {
        Ok(instances(&self.store, class_named(self.store.model(), class)?))
    }

    /// The element as an `H`, if it is part of this graph and of that class or a subclass.
    pub fn cast<H: Handle<M>>(&self, element: impl Into<Element>) -> Option<H> {
        let element = element.into();
        self.store.is_a(element.id(&self.store).ok()?, H::CLASS).then(|| H::assume(element))
    }

    /// The element's exact class.
    pub fn class_of(&self, element: impl Into<Element>) -> Result<Class<'_>> {
        Ok(Class { model: self.store.model(), id: self.store.class(element.into().id(&self.store)?) })
    }

    /// The node at which the edge starts. For an undirected edge, that is the end which was given first.
    pub fn source(&self, edge: impl Into<Edge>) -> Result<Node> {
        Ok(Node(self.store.reference(self.store.source(edge.into().id(&self.store)?))))
    }

    /// The node at which the edge ends.
    pub fn target(&self, edge: impl Into<Edge>) -> Result<Node> {
        Ok(Node(self.store.reference(self.store.target(edge.into().id(&self.store)?))))
    }

    /// The edges of `H`'s class that start at `node`, each with its target.
    pub fn outgoing<H: Handle<M> + Into<Edge>>(
        &self,
        node: impl Into<Node>,
    ) -> Result<impl Iterator<Item = (H, Node)>> {
        self.links(node.into(), Direction::Outgoing)
    }

    /// The edges of `H`'s class that end at `node`, each with its source.
    pub fn incoming<H: Handle<M> + Into<Edge>>(
        &self,
        node: impl Into<Node>,
    ) -> Result<impl Iterator<Item = (H, Node)>> {
        self.links(node.into(), Direction::Incoming)
    }

    /// The outgoing and then the incoming edges, each with its other end. A loop comes twice.
    pub fn incident<H: Handle<M> + Into<Edge>>(
        &self,
        node: impl Into<Node>,
    ) -> Result<impl Iterator<Item = (H, Node)>> {
        self.links(node.into(), Direction::Both)
    }

    fn links<H: Handle<M>>(&self, node: Node, direction: Direction) -> Result<impl Iterator<Item = (H, Node)>> {
        let store = &self.store;
        let links = store.incident(node.id(store)?, direction, H::CLASS);
        Ok(links.map(|link| (H::assume(Element::of(store, link.edge)), Node(store.reference(link.node)))))
    }

    /// The element's persistent name. One that was given none has an automatic name such as `$1F`, at no cost.
    pub fn name_of(&self, element: impl Into<Element>) -> Result<String> {
        Ok(self.store.name_of(element.into().id(&self.store)?).to_string())
    }

    /// The element with this persistent name.
    pub fn named(&self, name: &str) -> Option<Element> {
        self.store.element_named(name).map(|id| Element::of(&self.store, id))
    }

    /// The value of an attribute. A container is copied.
    pub fn attribute(&self, element: impl Into<Element>, name: &str) -> Result<Value> {
        let (id, model) = (element.into().id(&self.store)?, self.store.model());
        Ok(Value::read(model, &self.store.attribute(id, attribute_named(model, self.store.class(id), name)?)))
    }

    /// The elements whose keys in a declared `index` lie in `range`, in ascending order.
    ///
    /// # Errors
    /// If a bound is not of the type of the keys.
    pub fn indexed(&self, index: &str, range: impl RangeBounds<Value>) -> Result<Vec<Element>> {
        let model = self.store.model();
        let names = model.indices.iter().map(|index| &*index.name);
        let id = model.index_named(index).ok_or_else(|| unknown("index", index, names))?;
        let ty = if let IndexKey::Attribute(attribute) = model[id].key { &model[attribute].ty } else { &Type::Int };
        let key = |bound: Bound<&Value>| -> Result<Bound<RawValue>> {
            Ok(match bound {
                Bound::Included(value) => Bound::Included(value.lower_in(&self.store, ty)?),
                Bound::Excluded(value) => Bound::Excluded(value.lower_in(&self.store, ty)?),
                Bound::Unbounded => Bound::Unbounded,
            })
        };
        let (lower, upper) = (key(range.start_bound())?, key(range.end_bound())?);
        let found = self.store.index_range(id, lower.as_ref(), upper.as_ref());
        Ok(found.map(|id| Element::of(&self.store, id)).collect())
    }

    /// Whether the element is marked with a [flag](super::Graph::allocate_flag).
    pub fn is_visited(&self, element: impl Into<Element>, flag: i32) -> Result<bool> {
        self.store.is_visited(element.into().id(&self.store)?, flag)
    }
}

/// A class has instances in only one of the two arenas.
fn instances(store: &Store, class: ClassId) -> impl Iterator<Item = Element> + Clone {
    let nodes = store.nodes(class).map(|node| Element::of(store, node));
    nodes.chain(store.edges(class).map(|edge| Element::of(store, edge)))
}
