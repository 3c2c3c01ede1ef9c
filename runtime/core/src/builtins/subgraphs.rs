//! Graphs as values: cutting them out, inserting them, copying them and finding one like another.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::updates::Likeness;
use crate::env::Env;
use crate::error::{Error, Result};
use crate::graph::{EdgeId, EdgeRef, Element, Graph, GraphRef, NodeId, NodeRef};
use crate::isomorphism::{self, Catalogue};
use crate::schema::{ClassId, Direction};
use crate::value::{Container, Text, Value, deep_copy, shallow_clone};

/// Some nodes, and edges between them, lifted out of their graph.
#[derive(Default)]
struct Part {
    nodes: Vec<(NodeRef, Likeness)>,
    edges: Vec<(EdgeRef, [NodeRef; 2], Likeness)>,
}

impl Part {
    fn new(graph: &Graph, nodes: impl IntoIterator<Item = NodeId>, edges: impl IntoIterator<Item = EdgeId>) -> Self {
        let ends = |edge| [graph.source(edge), graph.target(edge)].map(|node| graph.reference(node));
        Self {
            nodes: nodes.into_iter().map(|node| (graph.reference(node), Likeness::of(graph, node.into()))).collect(),
            edges: edges
                .into_iter()
                .map(|edge| (graph.reference(edge), ends(edge), Likeness::of(graph, edge.into())))
                .collect(),
        }
    }

    fn whole(graph: &Graph) -> Self {
        Self::new(graph, graph.nodes(ClassId::NODE), graph.edges(ClassId::ARBITRARY_EDGE))
    }

    fn induced(env: &Env, nodes: &Value) -> Result<Self> {
        let graph = env.graph();
        let nodes = nodes.as_container()?.cursor().map(|node| env.readable(node.as_node()?));
        let nodes = nodes.collect::<Result<Vec<_>>>()?;
        let inside: FxHashSet<_> = nodes.iter().collect();
        let links = nodes.iter().flat_map(|&node| graph.incident(node, Direction::Outgoing, ClassId::ARBITRARY_EDGE));
        Ok(Self::new(
            graph,
            nodes.iter().copied(),
            links.filter(|link| inside.contains(&link.node)).map(|link| link.edge),
        ))
    }

    fn defined(env: &Env, edges: &Value) -> Result<Self> {
        let graph = env.graph();
        let edges = edges.as_container()?.cursor().map(|edge| env.readable(edge.as_edge()?));
        let edges = edges.collect::<Result<Vec<_>>>()?;
        let mut seen = FxHashSet::default();
        let ends = edges.iter().flat_map(|&edge| [graph.source(edge), graph.target(edge)]);
        Ok(Self::new(graph, ends.filter(|&node| seen.insert(node)), edges.iter().copied()))
    }

    /// Returns the new element for each original.
    fn add_to(self, graph: &mut Graph) -> Result<FxHashMap<Value, Element>> {
        let mut made = FxHashMap::default();
        for (original, likeness) in self.nodes {
            let node = graph.add_node(likeness.class).into();
            likeness.give_to(graph, node);
            made.insert(original.into(), node);
        }
        for (original, ends, likeness) in self.edges {
            if let [Some(&Element::Node(source)), Some(&Element::Node(target))] = ends.map(|end| made.get(&end.into()))
            {
                let edge = graph.add_edge(likeness.class, source, target)?.into();
                likeness.give_to(graph, edge);
                made.insert(original.into(), edge);
            }
        }
        Ok(made)
    }

    fn into_graph(self, host: &Graph, prefix: &str) -> Result<Value> {
        let mut graph = Graph::new(Arc::clone(host.model()), [prefix, host.name()].concat());
        self.add_to(&mut graph)?;
        Ok(GraphRef::new(graph).into())
    }

    /// Returns what has been added for `anchor`.
    fn insert(self, env: &mut Env, anchor: Value) -> Result<Value> {
        let mut originals =
            self.nodes.iter().map(|node| Value::from(node.0)).chain(self.edges.iter().map(|edge| edge.0.into()));
        if !originals.any(|original| original == anchor) {
            return Err(Error::new("the second argument is not part of what is to be inserted"));
        }
        let made = self.add_to(env.graph_mut())?;
        Ok(made.get(&anchor).map_or(Value::Null, |&element| env.graph().value(element)))
    }
}

pub fn induced_subgraph(env: &Env, nodes: &Value) -> Result<Value> {
    Part::induced(env, nodes)?.into_graph(env.graph(), "induced_from_")
}

pub fn defined_subgraph(env: &Env, edges: &Value) -> Result<Value> {
    Part::defined(env, edges)?.into_graph(env.graph(), "defined_from_")
}

/// The anchor is inserted whether or not the set holds it.
fn including(elements: &Value, anchor: Value) -> Result<Value> {
    let set = elements.as_container()?;
    if set.contains(&anchor) {
        return Ok(elements.clone());
    }
    let wider = set.duplicate();
    wider.add(anchor);
    Ok(wider.into())
}

pub fn insert_induced(env: &mut Env, nodes: &Value, anchor: NodeRef) -> Result<NodeRef> {
    Part::induced(env, &including(nodes, anchor.into())?)?.insert(env, anchor.into())?.as_node()
}

pub fn insert_defined(env: &mut Env, edges: &Value, anchor: EdgeRef) -> Result<EdgeRef> {
    Part::defined(env, &including(edges, anchor.into())?)?.insert(env, anchor.into())?.as_edge()
}

pub fn insert_copy(env: &mut Env, graph: &Value, anchor: NodeRef) -> Result<NodeRef> {
    let part = Part::whole(&*env.graph().view(graph.as_graph()?)?);
    part.insert(env, anchor.into())?.as_node()
}

/// The elements move, as far as the graph can tell: their attributes that refer to each other go on doing so.
pub fn insert(env: &mut Env, graph: &Value) -> Result<()> {
    let part = Part::whole(&*env.graph().view(graph.as_graph()?)?);
    let host = env.graph_mut();
    let made = part.add_to(host)?;
    let model = Arc::clone(host.model());
    let mut elements: Vec<_> = made.values().copied().collect();
    elements.sort_unstable();
    for element in elements {
        for &attribute in model[host.class(element)].attributes() {
            let moved = |value: Value| made.get(&value).map_or(value, |&element| host.value(element));
            let value = match host.attribute(element, attribute) {
                value @ (Value::Node(_) | Value::Edge(_)) => moved(value),
                Value::Map(map) if map.item_type().is_element() || map.value_type().is_element() => {
                    let pairs = map.pairs().into_iter().map(|(key, value)| (moved(key), moved(value)));
                    Container::map(map.item_type().clone(), map.value_type().clone(), pairs).into()
                }
                Value::Set(items) | Value::Array(items) | Value::Deque(items) if items.item_type().is_element() => {
                    items.like(items.cursor().map(moved).collect()).into()
                }
                _ => continue,
            };
            host.set_attribute(element, attribute, value);
        }
    }
    Ok(())
}

pub fn copy(env: &Env, value: &Value) -> Result<Value> {
    match value {
        Value::Graph(graph) => Ok(GraphRef::new(env.graph().view(graph)?.duplicate()).into()),
        other => Ok(deep_copy(env.graph().model(), other)),
    }
}

pub fn clone(env: &Env, value: &Value) -> Result<Value> {
    if let Value::Graph(_) = value { copy(env, value) } else { Ok(shallow_clone(env.graph().model(), value)) }
}

pub fn canonize(env: &Env, graph: &Value) -> Result<Text> {
    isomorphism::canonical_text(env, &*env.graph().view(graph.as_graph()?)?).map(Into::into)
}

fn find_equivalent(env: &Env, graph: &Value, graphs: &Value, with_attributes: bool, or_add: bool) -> Result<Value> {
    if graph.is_null() && !or_add {
        return Ok(Value::Null);
    }
    let found = Catalogue::find(env, graphs.as_container()?, graph.as_graph()?, with_attributes, or_add)?;
    Ok(found.map_or(Value::Null, Value::Graph))
}

pub fn equivalent(env: &Env, graph: &Value, graphs: &Value) -> Result<Value> {
    find_equivalent(env, graph, graphs, true, false)
}

pub fn structurally_equivalent(env: &Env, graph: &Value, graphs: &Value) -> Result<Value> {
    find_equivalent(env, graph, graphs, false, false)
}

pub fn equals_any(env: &Env, graph: &Value, graphs: &Value) -> Result<bool> {
    Ok(!equivalent(env, graph, graphs)?.is_null())
}

pub fn equals_any_structurally(env: &Env, graph: &Value, graphs: &Value) -> Result<bool> {
    Ok(!structurally_equivalent(env, graph, graphs)?.is_null())
}

pub fn equivalent_or_add(env: &mut Env, graph: &Value, graphs: &Value) -> Result<Value> {
    find_equivalent(env, graph, graphs, true, true)
}

pub fn structurally_equivalent_or_add(env: &mut Env, graph: &Value, graphs: &Value) -> Result<Value> {
    find_equivalent(env, graph, graphs, false, true)
}
