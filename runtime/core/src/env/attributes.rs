//! Elements and attributes reached through values, which may be null, stale or of another graph.

use super::Env;
use crate::error::{Error, Result};
use crate::graph::{Change, EdgeId, Element, Graph, GraphId, GraphRef, GraphView, NodeId, Owner, Reference, Undo};
use crate::schema::{AttributeId, ClassId};
use crate::value::{Edit, Value};

fn graph_of(element: &Value) -> Result<GraphId> {
    match element {
        Value::Node(node) => Ok(node.graph()),
        Value::Edge(edge) => Ok(edge.graph()),
        other => Err(other.unexpected("a node or an edge")),
    }
}

/// The id of `element`, if that is a node or edge of `graph` that can still be read.
#[inline]
fn id_in(graph: &Graph, element: &Value) -> Option<Element> {
    match *element {
        Value::Node(node) => graph.resolve(node).map(Element::Node),
        Value::Edge(edge) => graph.resolve(edge).map(Element::Edge),
        _ => None,
    }
}

fn resolve(graph: &Graph, element: &Value) -> Result<Element> {
    id_in(graph, element).ok_or_else(|| Error::new("this element was deleted, and too long ago to be read"))
}

impl Graph {
    /// The element as a value.
    #[inline]
    pub fn value(&self, element: Element) -> Value {
        match element {
            Element::Node(node) => Value::Node(self.reference(node)),
            Element::Edge(edge) => Value::Edge(self.reference(edge)),
        }
    }

    /// The element, or its retyped version, as a value; null if it has been deleted.
    #[inline]
    pub fn value_if_alive(&self, element: Element) -> Value {
        self.successor(element).map_or(Value::Null, |element| self.value(element))
    }

    /// A node or edge of any graph, alive or lately deleted, with its graph. `self` is the current one.
    #[inline]
    pub fn locate(&self, element: &Value) -> Result<(GraphView<'_>, Element)> {
        id_in(self, element).map_or_else(|| self.locate_elsewhere(element), |id| Ok((GraphView::Current(self), id)))
    }

    fn locate_elsewhere(&self, element: &Value) -> Result<(GraphView<'_>, Element)> {
        let graph = self.view_by_id(graph_of(element)?)?;
        let id = resolve(&graph, element)?;
        Ok((graph, id))
    }
}

impl Env {
    /// The id of an element that must be part of the current graph.
    #[inline]
    pub fn living<R: Reference + Into<Value>>(&self, reference: R) -> Result<R::Id> {
        match self.graph.resolve_alive(reference) {
            Some(id) => Ok(id),
            None => Err(self.absent(&reference.into())),
        }
    }

    /// The id of an element of the current graph, alive or lately deleted.
    #[inline]
    pub fn readable<R: Reference + Into<Value>>(&self, reference: R) -> Result<R::Id> {
        self.graph.resolve(reference).ok_or_else(|| self.absent(&reference.into()))
    }

    /// The id of a rule's argument. A deleted node will do, as in GrGen.NET: it has attributes, and no edges.
    #[inline]
    pub fn node_argument(&self, value: &Value) -> Result<NodeId> {
        if let Value::Node(node) = *value { self.readable(node) } else { Err(value.unexpected("a node")) }
    }

    #[inline]
    pub fn edge_argument(&self, value: &Value) -> Result<EdgeId> {
        if let Value::Edge(edge) = *value { self.readable(edge) } else { Err(value.unexpected("an edge")) }
    }

    /// The id of a value that must be a node of the current graph.
    #[inline]
    pub fn living_node(&self, value: &Value) -> Result<NodeId> {
        if let Value::Node(node) = *value { self.living(node) } else { Err(value.unexpected("a node")) }
    }

    #[inline]
    pub fn living_edge(&self, value: &Value) -> Result<EdgeId> {
        if let Value::Edge(edge) = *value { self.living(edge) } else { Err(value.unexpected("an edge")) }
    }

    #[cold]
    #[inline(never)]
    fn absent(&self, element: &Value) -> Error {
        match self.graph.locate(element) {
            Ok((graph, id)) if graph.is_alive(id) => Error::new(format!(
                "`{}` belongs to the graph `{}`, not to the current one",
                graph.name_of(id),
                graph.name()
            )),
            Ok((graph, id)) => Error::new(format!("`{}` has been deleted or retyped", graph.name_of(id))),
            Err(error) => error,
        }
    }

    /// Does `work` on a node or edge in whichever graph it belongs to.
    #[inline]
    pub fn with_element<T>(
        &mut self,
        element: &Value,
        work: impl FnOnce(&mut Self, Element) -> Result<T>,
    ) -> Result<T> {
        if let Some(id) = id_in(&self.graph, element) {
            return work(self, id);
        }
        let work = |env: &mut Self| resolve(&env.graph, element).and_then(|id| work(env, id));
        match graph_of(element)? {
            graph if graph == self.graph.id() => work(self),
            graph => self.in_graph(&GraphRef::with_id(graph).ok_or_else(|| self.absent(element))?, work),
        }
    }

    fn require_attribute(&self, class: ClassId, attribute: AttributeId) -> Result<()> {
        let model = self.model();
        if model.is_a(class, model[attribute].owner) {
            return Ok(());
        }
        Err(Error::new(format!("`{}` has no attribute `{}`", model[class].name, model[attribute].name)))
    }

    fn require_owner(&self, owner: &Value, attribute: AttributeId) -> Result<()> {
        match owner {
            Value::Node(_) | Value::Edge(_) => Ok(()),
            Value::Object(object) => self.require_attribute(object.class(), attribute),
            other => Err(other.unexpected(&format!("something with the attribute `{}`", self.model()[attribute].name))),
        }
    }

    /// An attribute of a node, edge or object. A container is the attribute's own, not a copy.
    pub fn attribute(&self, owner: &Value, attribute: AttributeId) -> Result<Value> {
        self.require_owner(owner, attribute)?;
        if let Value::Object(object) = owner {
            return Ok(object.get(self.model(), attribute));
        }
        let (graph, element) = self.graph.locate(owner)?;
        self.require_attribute(graph.class(element), attribute)?;
        Ok(graph.attribute(element, attribute))
    }

    /// `value` must be of the attribute's type. A container is copied, except into a transient object.
    pub fn set_attribute(&mut self, owner: &Value, attribute: AttributeId, value: Value) -> Result<()> {
        self.require_owner(owner, attribute)?;
        match owner {
            Value::Object(object) if object.is_transient() => self.assign_to_object(owner, attribute, value),
            Value::Object(_) => self.assign_to_object(owner, attribute, value.into_detached()),
            _ => self.with_element(owner, |env, element| {
                env.require_attribute(env.graph.class(element), attribute)?;
                env.graph.set_attribute(element, attribute, value);
                Ok(())
            }),
        }
    }

    pub(super) fn assign_to_object(&mut self, owner: &Value, attribute: AttributeId, value: Value) -> Result<()> {
        let Value::Object(object) = owner else { return Err(owner.unexpected("an object")) };
        self.graph.keep_graphs_of(&value);
        let old = object.set(self.model(), attribute, value);
        if self.graph.is_watched() && !object.is_transient() {
            self.graph.log(Undo::ObjectAssigned { object: owner.clone(), attribute, old });
            self.graph.announce(Change::Assigned(Owner::Object(owner), attribute));
        }
        Ok(())
    }

    /// Changes a container attribute in place, and tells whether that made a difference.
    pub fn edit_attribute(&mut self, owner: &Value, attribute: AttributeId, edit: Edit) -> Result<bool> {
        self.require_owner(owner, attribute)?;
        let Value::Object(object) = owner else {
            return self.with_element(owner, |env, element| {
                env.require_attribute(env.graph.class(element), attribute)?;
                env.graph.edit_attribute(element, attribute, edit)
            });
        };
        self.graph.keep_graphs_added_by(&edit);
        let container = object.get(self.model(), attribute);
        let Some(inverse) = container.as_container()?.apply(edit.clone())? else { return Ok(false) };
        if !object.is_transient() {
            self.graph.log(Undo::ObjectEdited { object: owner.clone(), attribute, inverse });
            self.graph.announce(Change::Edited(Owner::Object(owner), attribute, &edit));
        }
        Ok(true)
    }
}
