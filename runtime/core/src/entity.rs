//! Nodes, edges and objects as values, for the writers that must follow references wherever they lead.
//!
//! `here` is always the graph that the run is in, through which all others can be viewed.

use crate::error::{Error, Result};
use crate::graph::{EdgeId, Element, Graph, GraphId, GraphView, NodeId, Owner, Reference};
use crate::schema::{AttributeId, ClassId};
use crate::value::{ContainerKind, Value};

pub fn owner_value(graph: &Graph, owner: Owner<'_>) -> Value {
    match owner {
        Owner::Element(element) => graph.value(element),
        Owner::Object(object) => object.clone(),
    }
}

/// The graph of a node or edge.
pub fn home(value: &Value) -> Option<GraphId> {
    match value {
        Value::Node(node) => Some(node.graph()),
        Value::Edge(edge) => Some(edge.graph()),
        _ => None,
    }
}

/// A node or edge that is still part of its graph.
pub fn find<'g>(here: &'g Graph, value: &Value) -> Option<(GraphView<'g>, Element)> {
    let graph = here.view_by_id(home(value)?).ok()?;
    let element = match *value {
        Value::Node(node) => graph.resolve_alive(node)?.into(),
        Value::Edge(edge) => graph.resolve_alive(edge)?.into(),
        _ => return None,
    };
    Some((graph, element))
}

pub fn is_dangling(here: &Graph, value: &Value) -> bool {
    home(value).is_some() && find(here, value).is_none()
}

/// The class of an object, or of an element that is still part of its graph.
pub fn living_class(here: &Graph, owner: &Value) -> Option<ClassId> {
    match owner {
        Value::Object(object) => Some(object.class()),
        _ => find(here, owner).map(|(graph, element)| graph.class(element)),
    }
}

pub fn attribute(here: &Graph, owner: &Value, attribute: AttributeId) -> Result<Value> {
    if let Value::Object(object) = owner {
        return Ok(object.get(here.model(), attribute));
    }
    let (graph, element) = find(here, owner).ok_or_else(|| Error::new("the element has been deleted"))?;
    Ok(graph.attribute(element, attribute))
}

/// The items of a container, with a map's keys; any other value itself.
pub fn parts(value: &Value) -> Vec<Value> {
    match value.container() {
        Some(map) if map.kind() == ContainerKind::Map => map.pairs().into_iter().flat_map(<[_; 2]>::from).collect(),
        Some(container) => container.items(),
        None => vec![value.clone()],
    }
}

/// The nodes and then the edges, each in the order of their creation. A graph built in this order is searched like
/// the original.
pub fn oldest_first(graph: &Graph) -> Vec<Element> {
    let mut elements = Vec::with_capacity(graph.node_count() + graph.edge_count());
    elements.extend((0..graph.node_slots() as u32).map(NodeId).filter(|&node| graph.is_alive(node)).map(Element::from));
    elements.extend((0..graph.edge_slots() as u32).map(EdgeId).filter(|&edge| graph.is_alive(edge)).map(Element::from));
    elements.sort_by_key(|&element| age(&graph.value(element)));
    elements
}

/// Sorts nodes before edges, and the elements of one graph by their creation.
pub fn age(element: &Value) -> (bool, u32) {
    match element {
        Value::Node(node) => (false, node.stamp()),
        Value::Edge(edge) => (true, edge.stamp()),
        _ => (true, u32::MAX),
    }
}
