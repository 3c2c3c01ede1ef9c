//! Changing a graph by hand.

use std::sync::Arc;

use graphwright_core::env::Env;
use graphwright_core::error::{Error, ErrorKind, Result};
use graphwright_core::graph;
use graphwright_core::schema::{AttributeId, ClassId, Model};

use super::reflect::{attribute_named, class_named};
use super::{Edge, Element, Graph, Handle, Node, Object, RawValue, Value, of_another_grammar};

/// Changes. They fail for stale handles and unknown names as [reading](super::GraphView) does, and with
/// [`ErrorKind::Type`] for a class or value that does not fit. A change that fails changes nothing.
impl<M> Graph<M> {
    /// Adds a node of the class with this name.
    pub fn add_node(&mut self, class: &str) -> Result<Node> {
        let class = concrete(self.env().model(), class, &[ClassId::NODE], "a node")?;
        Ok(super::typed::add_node(self, class))
    }

    /// Adds an edge of the class with this name.
    pub fn add_edge(&mut self, class: &str, source: impl Into<Node>, target: impl Into<Node>) -> Result<Edge> {
        let class = concrete(self.env().model(), class, &[ClassId::ARBITRARY_EDGE], "an edge")?;
        super::typed::add_edge(self, class, source.into(), target.into())
    }

    /// Removes an edge, or a node with its edges.
    pub fn remove(&mut self, element: impl Into<Element>) -> Result<()> {
        let id = element.into().id(&self.store)?;
        self.env_mut().graph_mut().remove(id);
        self.env_mut().reclaim();
        Ok(())
    }

    /// Removes all nodes and edges.
    pub fn clear(&mut self) {
        self.env_mut().graph_mut().clear();
        self.env_mut().reclaim();
    }

    /// Replaces the element by one of `H`'s class, with its name, its edges or ends, and the attributes of both.
    pub fn retype<H: Handle<M>>(&mut self, element: impl Into<Element>) -> Result<H> {
        retype(self.env_mut(), element.into(), H::CLASS).map(H::assume)
    }

    /// [`Self::retype`] to the class with this name.
    pub fn retype_to(&mut self, element: impl Into<Element>, class: &str) -> Result<Element> {
        let class = class_named(self.env().model(), class)?;
        retype(self.env_mut(), element.into(), class)
    }

    /// Gives an edge other ends. Its handle stays valid.
    pub fn redirect(&mut self, edge: impl Into<Edge>, source: impl Into<Node>, target: impl Into<Node>) -> Result<()> {
        let store = self.env_mut().graph_mut();
        store.redirect(edge.into().id(store)?, source.into().id(store)?, target.into().id(store)?)
    }

    /// Gives the element a persistent name, which no other may have.
    pub fn rename(&mut self, element: impl Into<Element>, name: &str) -> Result<()> {
        let store = self.env_mut().graph_mut();
        store.rename(element.into().id(store)?, name)
    }

    /// Sets an attribute that is not `const`. See [`Value`] for what is converted.
    pub fn set_attribute(&mut self, element: impl Into<Element>, name: &str, value: impl Into<Value>) -> Result<()> {
        let env = self.env_mut();
        let id = element.into().id(env.graph())?;
        let attribute = assignable(env.model(), env.graph().class(id), name)?;
        let value = value.into().lower(env, &env.model()[attribute].ty)?;
        env.graph_mut().set_attribute(id, attribute, value);
        Ok(())
    }

    /// A new instance of the object class with this name.
    pub fn new_object(&self, class: &str) -> Result<Object> {
        let roots = [ClassId::OBJECT, ClassId::TRANSIENT_OBJECT];
        Ok(super::typed::new_object(self, concrete(self.env().model(), class, &roots, "an object")?))
    }

    /// Sets an attribute of an object, in a way that this graph's transactions and recordings see.
    pub fn set_object_attribute(&mut self, object: &Object, name: &str, value: impl Into<Value>) -> Result<()> {
        let env = self.env_mut();
        if !Arc::ptr_eq(env.model(), &object.model) {
            return Err(of_another_grammar("object"));
        }
        let attribute = assignable(env.model(), object.object.class(), name)?;
        let value = value.into().lower(env, &env.model()[attribute].ty)?;
        env.set_attribute(&RawValue::Object(object.object.clone()), attribute, value)
    }

    /// Reserves a visited flag, as `valloc()` does. Rules take it as an `int`.
    pub fn allocate_flag(&mut self) -> i32 {
        self.env_mut().graph_mut().allocate_flag()
    }

    /// Marks the element with `flag`, or takes the mark off.
    pub fn set_visited(&mut self, element: impl Into<Element>, flag: i32, is_visited: bool) -> Result<()> {
        let store = self.env_mut().graph_mut();
        store.set_visited(element.into().id(store)?, flag, is_visited)
    }

    /// Takes the flag's mark off all elements.
    pub fn reset_flag(&mut self, flag: i32) -> Result<()> {
        self.env_mut().graph_mut().reset_flag(flag)
    }

    /// Resets a flag and gives it back, as `vfree` does.
    pub fn free_flag(&mut self, flag: i32) -> Result<()> {
        self.reset_flag(flag).and_then(|()| self.env_mut().graph_mut().free_flag(flag))
    }
}

fn retype(env: &mut Env, element: Element, class: ClassId) -> Result<Element> {
    let store = env.graph_mut();
    let new: graph::Element = match element.id(store)? {
        graph::Element::Node(node) => {
            require_concrete(store.model(), class, &[ClassId::NODE], "a node")?;
            store.retype_node(node, class)?.into()
        }
        graph::Element::Edge(edge) => {
            require_concrete(store.model(), class, &[ClassId::ARBITRARY_EDGE], "an edge")?;
            store.retype_edge(edge, class)?.into()
        }
    };
    let new = Element::of(store, new);
    env.reclaim();
    Ok(new)
}

/// Files do not hold constant attributes, so another value than the model's would be lost.
fn assignable(model: &Model, class: ClassId, name: &str) -> Result<AttributeId> {
    let attribute = attribute_named(model, class, name)?;
    match model[attribute].is_const {
        true => Err(Error::of_kind(ErrorKind::Type, format!("the attribute `{name}` is constant"))),
        false => Ok(attribute),
    }
}

pub(super) fn concrete(model: &Model, name: &str, roots: &[ClassId], kind: &str) -> Result<ClassId> {
    let class = class_named(model, name)?;
    require_concrete(model, class, roots, kind).map(|()| class)
}

fn require_concrete(model: &Model, class: ClassId, roots: &[ClassId], kind: &str) -> Result<()> {
    let name = &model[class].name;
    let fault = match roots.iter().any(|&root| model.is_a(class, root)) {
        false => format!("`{name}` is not {kind} class"),
        true if model[class].is_abstract => format!("`{name}` is abstract"),
        true => return Ok(()),
    };
    Err(Error::of_kind(ErrorKind::Type, fault))
}
