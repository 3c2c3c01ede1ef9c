//! A graph for serde.
//!
//! Elements refer to each other by their persistent names. Objects and subgraphs can be shared and form cycles, so they
//! stand in tables and are referred to by position. What users have stored in this form must keep opening.

mod read;
mod write;

use std::collections::BTreeMap;

use serde::de::{DeserializeSeed, Error as _};
use serde::ser::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{EnumItem, Grammar, Graph, GraphView, Model};

#[derive(Default, Serialize, Deserialize)]
#[serde(rename = "Graph", deny_unknown_fields)]
struct Document {
    nodes: Vec<NodeRecord>,
    #[serde(default)]
    edges: Vec<EdgeRecord>,
    #[serde(default)]
    objects: Vec<ObjectRecord>,
    /// The graph itself has the number 0, and these follow.
    #[serde(default)]
    subgraphs: Vec<Body>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Body {
    nodes: Vec<NodeRecord>,
    edges: Vec<EdgeRecord>,
}

type Attributes = BTreeMap<String, Datum>;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct NodeRecord {
    name: String,
    class: String,
    #[serde(default)]
    attributes: Attributes,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct EdgeRecord {
    name: String,
    class: String,
    source: String,
    target: String,
    #[serde(default)]
    attributes: Attributes,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct ObjectRecord {
    class: String,
    #[serde(default)]
    attributes: Attributes,
}

/// A `Value`, with names and numbers for what that shares.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Datum {
    Null,
    Bool(bool),
    Byte(i8),
    Short(i16),
    Int(i32),
    Long(i64),
    Float(f32),
    Double(f64),
    String(String),
    Enum(EnumItem),
    Set(Vec<Datum>),
    Map(Vec<(Datum, Datum)>),
    Array(Vec<Datum>),
    Deque(Vec<Datum>),
    Element { graph: usize, name: String },
    Object(usize),
    Graph(usize),
}

/// Writes the elements with their names and attributes, and the objects and subgraphs that those reach. A reference to a
/// deleted element becomes null, and a value of an external class is an error.
impl<M> Serialize for GraphView<M> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        write::document(&self.store).map_err(S::Error::custom)?.serialize(serializer)
    }
}

/// Writes what its [`GraphView`] does. Variables and settings are not a part of it.
impl<M> Serialize for Graph<M> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (**self).serialize(serializer)
    }
}

fn read_graph<'de, M, D: Deserializer<'de>>(grammar: &Grammar, deserializer: D) -> Result<Graph<M>, D::Error> {
    let mut graph = Graph::for_grammar(grammar);
    read::fill(Graph::from_env_mut(graph.env_mut()), &Document::deserialize(deserializer)?)
        .map_err(D::Error::custom)?;
    Ok(graph)
}

/// Reads a graph without externals. For one with them, use a graph that has them as the [`DeserializeSeed`].
impl<'de, M: Model> Deserialize<'de> for Graph<M> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        read_graph(&M::grammar(), deserializer)
    }
}

/// Reads a new graph with the grammar and the externals of this one, which stays as it is.
impl<'de, M> DeserializeSeed<'de> for &Graph<M> {
    type Value = Graph<M>;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Graph<M>, D::Error> {
        read_graph(&self.grammar(), deserializer)
    }
}

/// Reads a graph of this grammar. If that came from a graph with externals, the new graph has them too.
impl<'de> DeserializeSeed<'de> for &Grammar {
    type Value = Graph;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Graph, D::Error> {
        read_graph(self, deserializer)
    }
}
