//! What commands print with `--json`, and the sizes of a graph in its author's terms.

use std::fmt::{self, Display};

use graphwright_core::env::Env;
use graphwright_core::error::Result;
use graphwright_core::graph::{Element, Graph};
use graphwright_core::schema::{Counted, MatchTypeKind, Model, annotation};
use graphwright_core::value::Value;
use graphwright_formats::exchange::Quoted;

/// A JSON value, which displays on one line.
#[derive(Debug, Clone, PartialEq)]
pub enum Json {
    Null,
    Bool(bool),
    Count(u64),
    /// Null unless it is finite.
    Real(f64),
    Text(String),
    List(Vec<Json>),
    Object(Vec<(String, Json)>),
}

impl Json {
    pub fn object<K: Into<String>, V: Into<Json>>(members: impl IntoIterator<Item = (K, V)>) -> Self {
        Self::Object(members.into_iter().map(|(key, value)| (key.into(), value.into())).collect())
    }

    pub fn list<V: Into<Json>>(items: impl IntoIterator<Item = V>) -> Self {
        Self::List(items.into_iter().map(Into::into).collect())
    }

    /// Adds a member to an object.
    #[must_use]
    pub fn with(mut self, key: &str, value: impl Into<Json>) -> Self {
        if let Self::Object(members) = &mut self {
            members.push((key.to_owned(), value.into()));
        }
        self
    }

    pub fn empty_object() -> Self {
        Self::Object(Vec::new())
    }
}

macro_rules! conversions {
    ($($ty:ty => $convert:expr),*) => {$(
        impl From<$ty> for Json {
            fn from(value: $ty) -> Self {
                $convert(value)
            }
        }
    )*};
}
conversions! {
    bool => Json::Bool,
    u32 => |count| Json::Count(u64::from(count)),
    u64 => Json::Count,
    usize => |count| Json::Count(count as u64),
    f64 => Json::Real,
    String => Json::Text,
    &str => |text| Json::Text(String::from(text))
}

impl<T: Into<Json>> From<Option<T>> for Json {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}

impl Display for Json {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let comma = |position| if position > 0 { ", " } else { "" };
        match self {
            Self::Bool(value) => value.fmt(f),
            Self::Count(count) => count.fmt(f),
            Self::Real(number) if number.is_finite() => write!(f, "{number:?}"),
            Self::Null | Self::Real(_) => f.write_str("null"),
            Self::Text(text) => Quoted(text).fmt(f),
            Self::List(items) => {
                f.write_str("[")?;
                items.iter().enumerate().try_for_each(|(position, item)| write!(f, "{}{item}", comma(position)))?;
                f.write_str("]")
            }
            Self::Object(members) => {
                f.write_str("{")?;
                for (position, (key, value)) in members.iter().enumerate() {
                    write!(f, "{}{}: {value}", comma(position), Quoted(key))?;
                }
                f.write_str("}")
            }
        }
    }
}

/// Counts elements as `[counts=…]` says.
pub struct Census(Vec<Counted>);

impl Census {
    pub fn new(model: &Model) -> Result<Self> {
        model.class_ids().map(|class| model.counted_as(class)).collect::<Result<_>>().map(Self)
    }

    fn counts<'a>(&'a self, graph: &'a Graph, kind: Counted) -> impl Iterator<Item = (&'a str, usize)> {
        let classes = graph.model().class_ids().filter(move |class| self.0[class.index()] == kind);
        classes.map(|class| (graph.model()[class].reported_name(), graph.count_exactly(class)))
    }

    /// The nodes and the edges.
    pub fn size(&self, graph: &Graph) -> [usize; 2] {
        [Counted::Node, Counted::Edge].map(|kind| self.counts(graph, kind).map(|(_, count)| count).sum())
    }

    /// The types that have instances, with their numbers.
    pub fn by_type<'a>(&'a self, graph: &'a Graph, kind: Counted) -> Vec<(&'a str, usize)> {
        let mut totals = std::collections::BTreeMap::new();
        for (name, count) in self.counts(graph, kind).filter(|&(_, count)| count > 0) {
            *totals.entry(name).or_default() += count;
        }
        totals.into_iter().collect()
    }
}

/// The result of `grw run`.
pub fn run_json(graph: &Graph, success: bool, steps: u64) -> Result<Json> {
    let census = Census::new(graph.model())?;
    let [nodes, edges] = [Counted::Node, Counted::Edge].map(|kind| Json::object(census.by_type(graph, kind)));
    Ok(Json::empty_object().with("success", success).with("steps", steps).with("nodes", nodes).with("edges", edges))
}

/// The same as [`all_elements`], without those that the pattern leaves unnamed or that its `occurrence` leaves out.
pub fn named_elements(env: &Env, found: &Value) -> Vec<(String, String)> {
    let is_made_up = |name: &str| matches!(name.trim_end_matches(|c: char| c.is_ascii_digit()), "_node" | "_edge");
    let actions = &env.schema().actions;
    let occurrence = found.as_match().ok().and_then(|found| match actions[found.ty()].kind {
        MatchTypeKind::Rule(rule) => annotation(&actions[rule].annotations, "occurrence"),
        _ => None,
    });
    let is_shown = |member: &str| {
        occurrence.map_or(!is_made_up(member), |names| names.split_whitespace().any(|name| name == member))
    };
    all_elements(env, found).into_iter().filter(|(member, _)| is_shown(member)).collect()
}

/// The nodes and edges of a match's value: each member's name, with the name of its element.
pub fn all_elements(env: &Env, found: &Value) -> Vec<(String, String)> {
    let (Value::Match(found), graph) = (found, env.graph()) else { return Vec::new() };
    let members = env.schema().actions[found.ty()].members.iter().zip(found.members());
    let named = members.filter_map(|(member, value)| {
        let element: Element = match value {
            Value::Node(node) => graph.resolve(node)?.into(),
            Value::Edge(edge) => graph.resolve(edge)?.into(),
            _ => return None,
        };
        Some((member.name.clone(), graph.name_of(element).to_string()))
    });
    named.collect()
}
