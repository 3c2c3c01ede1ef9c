//! The functions that read a declared index.

use std::ops::Bound;

use crate::env::Env;
use crate::error::{Error, Result};
use crate::graph::{EdgeRef, Element, Graph, NodeRef};
use crate::schema::{ClassId, IndexId, Type};
use crate::value::{Container, ContainerKind, Value};

/// Whether a function takes a bound, and whether that belongs to the range.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Limit {
    Open,
    Inclusive,
    Exclusive,
}

/// The keys that an index function asks for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum KeyRange {
    Same,
    Ascending(Limit, Limit),
    /// The upper bound comes first.
    Descending(Limit, Limit),
}

impl KeyRange {
    /// The lower and the upper bound.
    fn bounds(self, keys: &[Value]) -> (Bound<&Value>, Bound<&Value>) {
        let mut rest = keys.iter();
        let mut bound = |limit| match limit {
            Limit::Open => Bound::Unbounded,
            Limit::Inclusive => rest.next().map_or(Bound::Unbounded, Bound::Included),
            Limit::Exclusive => rest.next().map_or(Bound::Unbounded, Bound::Excluded),
        };
        match self {
            Self::Same => {
                let only = bound(Limit::Inclusive);
                (only, only)
            }
            Self::Ascending(from, to) => (bound(from), bound(to)),
            Self::Descending(from, to) => {
                let upper = bound(from);
                (bound(to), upper)
            }
        }
    }
}

pub(super) fn index_id(value: &Value) -> Result<IndexId> {
    Ok(IndexId(value.as_int()? as u16))
}

fn collected(graph: &Graph, index: IndexId, kind: ContainerKind, elements: impl Iterator<Item = Element>) -> Value {
    let model = graph.model();
    let item = if model[model[index].class].is_node() {
        Type::Node(ClassId::NODE)
    } else {
        Type::Edge(ClassId::ARBITRARY_EDGE)
    };
    Container::with_distinct_items(kind, item, elements.map(|element| graph.value(element)).collect()).into()
}

pub fn index_set(env: &Env, span: KeyRange, index: IndexId, keys: &[Value]) -> Result<Value> {
    let (lower, upper) = span.bounds(keys);
    Ok(collected(env.graph(), index, ContainerKind::Set, env.graph().index_range(index, lower, upper)))
}

pub fn index_array(env: &Env, span: KeyRange, index: IndexId, keys: &[Value]) -> Result<Value> {
    let graph = env.graph();
    let (lower, upper) = span.bounds(keys);
    let range = graph.index_range(index, lower, upper);
    Ok(match span {
        KeyRange::Descending(..) => collected(graph, index, ContainerKind::Array, range.rev()),
        _ => collected(graph, index, ContainerKind::Array, range),
    })
}

pub fn index_count(env: &Env, span: KeyRange, index: IndexId, keys: &[Value]) -> Result<i32> {
    let (lower, upper) = span.bounds(keys);
    Ok(if keys.is_empty() {
        env.graph().index_size(index)
    } else {
        env.graph().index_range(index, lower, upper).count()
    } as i32)
}

pub fn index_has_node(env: &Env, span: KeyRange, node: NodeRef, index: IndexId, keys: &[Value]) -> Result<bool> {
    let graph = env.graph();
    let (lower, upper) = span.bounds(keys);
    Ok(graph.resolve(node).is_some_and(|node| graph.index_holds(index, node.into(), lower, upper)))
}

pub fn index_has_edge(env: &Env, span: KeyRange, edge: EdgeRef, index: IndexId, keys: &[Value]) -> Result<bool> {
    let graph = env.graph();
    let (lower, upper) = span.bounds(keys);
    Ok(graph.resolve(edge).is_some_and(|edge| graph.index_holds(index, edge.into(), lower, upper)))
}

/// The elements within all ranges. As in GrGen.NET they come in the order of the widest, or of the last such.
///
/// The ranges are read in step to learn their sizes, so the widest is never read to its end.
pub(crate) fn index_join(graph: &Graph, ranges: &[(IndexId, Bound<&Value>, Bound<&Value>)]) -> Vec<Element> {
    let read =
        |&(index, lower, upper): &(IndexId, Bound<&Value>, Bound<&Value>)| graph.index_range(index, lower, upper);
    let (mut racers, mut by_size): (Vec<_>, Vec<_>) =
        (ranges.iter().map(|range| (range, read(range))).collect(), Vec::new());
    while racers.len() > 1 {
        by_size.extend(racers.extract_if(.., |(_, rest)| rest.next().is_none()).map(|(range, _)| range));
    }
    by_size.extend(racers.iter().map(|(range, _)| range));
    let (Some(narrowest), Some(&&(widest, ..))) = (by_size.first(), by_size.last()) else { return Vec::new() };
    let is_in_all = |&element: &Element| {
        ranges.iter().all(|&(index, lower, upper)| graph.index_holds(index, element, lower, upper))
    };
    let mut elements: Vec<_> = read(narrowest).filter(is_in_all).collect();
    graph.sort_by_index(widest, &mut elements);
    elements
}

/// `more` has an index, a lower and an upper bound for each further range.
pub fn joined_set(env: &Env, index: IndexId, from: &Value, to: &Value, more: &[Value]) -> Result<Value> {
    let mut ranges = vec![(index, Bound::Included(from), Bound::Included(to))];
    for [index, from, to] in more.as_chunks().0 {
        ranges.push((index_id(index)?, Bound::Included(from), Bound::Included(to)));
    }
    Ok(collected(env.graph(), index, ContainerKind::Set, index_join(env.graph(), &ranges).into_iter()))
}

fn extreme(env: &Env, index: IndexId, is_last: bool) -> Value {
    let mut all = env.graph().index_range(index, Bound::Unbounded, Bound::Unbounded);
    (if is_last { all.next_back() } else { all.next() }).map_or(Value::Null, |element| env.graph().value(element))
}

pub fn first_node_of_index(env: &Env, index: IndexId) -> Result<NodeRef> {
    extreme(env, index, false).as_node()
}

pub fn last_node_of_index(env: &Env, index: IndexId) -> Result<NodeRef> {
    extreme(env, index, true).as_node()
}

pub fn first_edge_of_index(env: &Env, index: IndexId) -> Result<EdgeRef> {
    extreme(env, index, false).as_edge()
}

pub fn last_edge_of_index(env: &Env, index: IndexId) -> Result<EdgeRef> {
    extreme(env, index, true).as_edge()
}

pub fn index_size(env: &Env, index: IndexId) -> Result<i32> {
    Ok(env.graph().index_size(index) as i32)
}

pub fn count_from_index(env: &Env, index: IndexId, node: NodeRef) -> Result<i32> {
    let graph = env.graph();
    let count = graph.index_key(index, env.readable(node)?.into());
    count.ok_or_else(|| Error::new(format!("this node is not in the index `{}`", graph.model()[index].name)))?.as_int()
}
