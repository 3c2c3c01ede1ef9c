//! The functions that ask a graph about single elements, and about all of a class.

use super::locate;
use super::resolution::edge_root;
use crate::env::Env;
use crate::error::{Error, Result};
use crate::graph::{EdgeRef, Element, GraphRef, NodeRef};
use crate::schema::{ClassId, Type};
use crate::value::{Container, ContainerKind, Text, Value};

fn all_nodes(env: &Env, class: Option<ClassId>, kind: ContainerKind) -> Value {
    let graph = env.graph();
    let nodes = graph.nodes(class.unwrap_or(ClassId::NODE)).map(|node| graph.reference(node).into());
    Container::with_distinct_items(kind, Type::Node(ClassId::NODE), nodes.collect()).into()
}

fn all_edges(env: &Env, class: Option<ClassId>, kind: ContainerKind) -> Value {
    let graph = env.graph();
    let edges = graph.edges(class.unwrap_or(ClassId::ARBITRARY_EDGE)).map(|edge| graph.reference(edge).into());
    Container::with_distinct_items(kind, edge_root(env.schema(), class), edges.collect()).into()
}

pub fn node_set(env: &Env, class: Option<ClassId>) -> Result<Value> {
    Ok(all_nodes(env, class, ContainerKind::Set))
}

pub fn edge_set(env: &Env, class: Option<ClassId>) -> Result<Value> {
    Ok(all_edges(env, class, ContainerKind::Set))
}

pub fn node_array(env: &Env, class: Option<ClassId>) -> Result<Value> {
    Ok(all_nodes(env, class, ContainerKind::Array))
}

pub fn edge_array(env: &Env, class: Option<ClassId>) -> Result<Value> {
    Ok(all_edges(env, class, ContainerKind::Array))
}

#[inline]
pub fn count_nodes(env: &Env, class: Option<ClassId>) -> Result<i32> {
    Ok(class.map_or(env.graph().node_count(), |class| env.graph().count(class)) as i32)
}

#[inline]
pub fn count_edges(env: &Env, class: Option<ClassId>) -> Result<i32> {
    Ok(class.map_or(env.graph().edge_count(), |class| env.graph().count(class)) as i32)
}

pub fn graph_size(env: &Env) -> Result<i32> {
    Ok((env.graph().node_count() + env.graph().edge_count()) as i32)
}

pub fn graph_is_empty(env: &Env) -> Result<bool> {
    Ok(env.graph().node_count() == 0)
}

#[inline]
pub fn source(env: &Env, edge: EdgeRef) -> Result<NodeRef> {
    locate(env, edge).map(|(graph, edge)| graph.reference(graph.source(edge)))
}

#[inline]
pub fn target(env: &Env, edge: EdgeRef) -> Result<NodeRef> {
    locate(env, edge).map(|(graph, edge)| graph.reference(graph.target(edge)))
}

#[inline]
pub fn opposite(env: &Env, edge: EdgeRef, node: NodeRef) -> Result<NodeRef> {
    let source = source(env, edge)?;
    if source == node { target(env, edge) } else { Ok(source) }
}

pub fn name_of_current(env: &Env) -> Result<Text> {
    Ok(env.graph().name().into())
}

pub fn name_of_graph(env: &Env, graph: &Value) -> Result<Text> {
    Ok(env.graph().view(graph.as_graph()?)?.name().into())
}

pub fn name_of(env: &Env, element: &Value) -> Result<Text> {
    env.graph().locate(element).map(|(graph, element)| graph.name_of(element).to_string().into())
}

pub fn unique_of_current(env: &Env) -> Result<i32> {
    Ok(env.graph().id().0 as i32 - 1)
}

pub fn unique_of_graph(_: &Env, graph: &Value) -> Result<i32> {
    Ok(graph.as_graph()?.id().0 as i32 - 1)
}

pub fn unique_of(env: &Env, element: &Value) -> Result<i32> {
    let (graph, element) = env.graph().locate(element)?;
    let id = graph.unique_id(element).map(|id| id as i32);
    id.ok_or_else(|| Error::new("this element has no unique id; for that the model needs `node edge unique;`"))
}

pub fn unique_of_object(object: &Value) -> Result<i64> {
    Ok(object.as_object()?.id())
}

/// The element as a value if it is of `class`, or else null.
fn if_of_class(env: &Env, element: Option<Element>, class: ClassId) -> Value {
    let element = element.filter(|&element| env.graph().is_a(element, class));
    element.map_or(Value::Null, |element| env.graph().value(element))
}

pub fn node_by_name(env: &Env, name: &str, class: Option<ClassId>) -> Result<NodeRef> {
    if_of_class(env, env.graph().element_named(name), class.unwrap_or(ClassId::NODE)).as_node()
}

pub fn edge_by_name(env: &Env, name: &str, class: Option<ClassId>) -> Result<EdgeRef> {
    if_of_class(env, env.graph().element_named(name), class.unwrap_or(ClassId::ARBITRARY_EDGE)).as_edge()
}

pub fn node_by_unique(env: &Env, id: i32, class: Option<ClassId>) -> Result<NodeRef> {
    if_of_class(env, env.graph().element_with_unique_id(id as u32), class.unwrap_or(ClassId::NODE)).as_node()
}

pub fn edge_by_unique(env: &Env, id: i32, class: Option<ClassId>) -> Result<EdgeRef> {
    if_of_class(env, env.graph().element_with_unique_id(id as u32), class.unwrap_or(ClassId::ARBITRARY_EDGE)).as_edge()
}

pub fn graph_of(env: &Env, element: &Value) -> Result<Value> {
    let (graph, element) = env.graph().locate(element)?;
    Ok(GraphRef::with_id(graph.id()).filter(|_| graph.is_alive(element)).map_or(Value::Null, Value::Graph))
}

#[inline]
pub fn is_visited(env: &Env, element: &Value, flag: Option<i32>) -> Result<bool> {
    let (graph, element) = env.graph().locate(element)?;
    graph.is_visited(element, flag.unwrap_or(0))
}
