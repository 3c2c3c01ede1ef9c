//! The procedures that change the current graph, one element at a time.

use crate::env::Env;
use crate::error::{Error, Result};
use crate::graph::{EdgeRef, Element, Graph, NodeRef};
use crate::schema::{AttributeId, ClassId};
use crate::value::{Copier, Value};

#[inline]
fn concrete(graph: &Graph, class: ClassId) -> Result<ClassId> {
    let declared = &graph.model()[class];
    if declared.is_abstract {
        Err(Error::new(format!("`{}` is abstract, so it has no instances", declared.name)))
    } else {
        Ok(class)
    }
}

#[inline]
pub fn add_node(env: &mut Env, class: ClassId) -> Result<NodeRef> {
    let graph = env.graph_mut();
    let node = graph.add_node(concrete(graph, class)?);
    Ok(graph.reference(node))
}

#[inline]
pub fn add_edge(env: &mut Env, class: ClassId, source: NodeRef, target: NodeRef) -> Result<EdgeRef> {
    let source = env.readable(source)?;
    let target = env.readable(target)?;
    let graph = env.graph_mut();
    let edge = graph.add_edge(concrete(graph, class)?, source, target)?;
    Ok(graph.reference(edge))
}

/// The class and attributes of an element, ready to be given to another in any graph.
pub(super) struct Likeness {
    pub class: ClassId,
    pub values: Vec<(AttributeId, Value)>,
}

impl Likeness {
    pub fn of(graph: &Graph, element: Element) -> Self {
        let class = graph.class(element);
        let values = graph.model()[class].attributes().iter().map(|&id| (id, graph.attribute(element, id)));
        Self { class, values: values.collect() }
    }

    fn of_value(env: &Env, element: &Value, copies_objects: bool) -> Result<Self> {
        let (graph, element) = env.graph().locate(element)?;
        let mut likeness = Self::of(&graph, element);
        let mut copier = Copier::new(graph.model());
        if copies_objects {
            likeness.values.iter_mut().for_each(|(_, value)| *value = copier.copy(value));
        }
        Ok(likeness)
    }

    pub fn give_to(self, graph: &mut Graph, element: Element) {
        self.values.into_iter().for_each(|(id, value)| graph.set_attribute(element, id, value));
    }
}

fn add_node_like(env: &mut Env, original: NodeRef, copies_objects: bool) -> Result<NodeRef> {
    let likeness = Likeness::of_value(env, &original.into(), copies_objects)?;
    let graph = env.graph_mut();
    let node = graph.add_node(likeness.class);
    likeness.give_to(graph, node.into());
    Ok(graph.reference(node))
}

fn add_edge_like(
    env: &mut Env,
    original: EdgeRef,
    [source, target]: [NodeRef; 2],
    copies_objects: bool,
) -> Result<EdgeRef> {
    let likeness = Likeness::of_value(env, &original.into(), copies_objects)?;
    let source = env.readable(source)?;
    let target = env.readable(target)?;
    let graph = env.graph_mut();
    let edge = graph.add_edge(likeness.class, source, target)?;
    likeness.give_to(graph, edge.into());
    Ok(graph.reference(edge))
}

pub fn add_node_copy(env: &mut Env, original: NodeRef) -> Result<NodeRef> {
    add_node_like(env, original, true)
}

pub fn add_node_clone(env: &mut Env, original: NodeRef) -> Result<NodeRef> {
    add_node_like(env, original, false)
}

pub fn add_edge_copy(env: &mut Env, original: EdgeRef, source: NodeRef, target: NodeRef) -> Result<EdgeRef> {
    add_edge_like(env, original, [source, target], true)
}

pub fn add_edge_clone(env: &mut Env, original: EdgeRef, source: NodeRef, target: NodeRef) -> Result<EdgeRef> {
    add_edge_like(env, original, [source, target], false)
}

pub fn remove(env: &mut Env, element: &Value) -> Result<()> {
    env.with_element(element, |env, element| {
        env.graph_mut().remove(element);
        env.reclaim();
        Ok(())
    })
}

pub fn clear(env: &mut Env) -> Result<()> {
    env.graph_mut().clear();
    env.reclaim();
    Ok(())
}

pub fn retype_node(env: &mut Env, node: NodeRef, class: ClassId) -> Result<NodeRef> {
    let node = env.readable(node)?;
    let graph = env.graph_mut();
    let node = graph.retype_node(node, concrete(graph, class)?)?;
    let node = graph.reference(node);
    env.reclaim();
    Ok(node)
}

pub fn retype_edge(env: &mut Env, edge: EdgeRef, class: ClassId) -> Result<EdgeRef> {
    let edge = env.readable(edge)?;
    let graph = env.graph_mut();
    let edge = graph.retype_edge(edge, concrete(graph, class)?)?;
    let edge = graph.reference(edge);
    env.reclaim();
    Ok(edge)
}

// The trailing names are for graphs without names of their own, which do not exist here.

pub fn merge(env: &mut Env, target: NodeRef, source: NodeRef, _: Option<&str>) -> Result<()> {
    let target = env.readable(target)?;
    let source = env.readable(source)?;
    env.graph_mut().merge(target, source)
}

pub fn redirect(
    env: &mut Env,
    edge: EdgeRef,
    source: NodeRef,
    target: NodeRef,
    _: Option<&str>,
    _: Option<&str>,
) -> Result<()> {
    let edge = env.readable(edge)?;
    let source = env.readable(source)?;
    let target = env.readable(target)?;
    env.graph_mut().redirect(edge, source, target)
}

pub fn redirect_source(env: &mut Env, edge: EdgeRef, source: NodeRef, _: Option<&str>) -> Result<()> {
    redirect(env, edge, source, super::target(env, edge)?, None, None)
}

pub fn redirect_target(env: &mut Env, edge: EdgeRef, target: NodeRef, _: Option<&str>) -> Result<()> {
    redirect(env, edge, super::source(env, edge)?, target, None, None)
}

pub fn allocate_flag(env: &mut Env) -> Result<i32> {
    Ok(env.graph_mut().allocate_flag())
}

pub fn reset_flag(env: &mut Env, flag: i32) -> Result<()> {
    env.graph_mut().reset_flag(flag)
}

pub fn free_flag(env: &mut Env, flag: i32) -> Result<()> {
    env.graph_mut().free_flag(flag)
}

pub fn reset_and_free_flag(env: &mut Env, flag: i32) -> Result<()> {
    reset_flag(env, flag)?;
    free_flag(env, flag)
}

/// `element.visited[flag] = value`
#[inline]
pub fn set_visited(env: &mut Env, element: &Value, flag: i32, value: bool) -> Result<()> {
    env.with_element(element, |env, element| env.graph_mut().set_visited(element, flag, value))
}

/// `nameof(owner) = name`, for a node, an edge, a graph or else the current graph.
pub fn set_name(env: &mut Env, owner: Option<&Value>, name: &str) -> Result<()> {
    match owner {
        None => env.graph_mut().set_name(name),
        Some(Value::Graph(graph)) => env.in_graph(graph, |env| set_name(env, None, name))?,
        Some(element) => env.with_element(element, |env, element| env.graph_mut().rename(element, name))?,
    }
    Ok(())
}
