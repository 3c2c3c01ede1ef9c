//! The types of attributes, parameters and results.

use std::fmt;

use graphwright_core::schema::{self, Model};

/// A type of the rule language. It displays as it is written there.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Type {
    /// `boolean`
    Bool,
    /// `byte`
    Byte,
    /// `short`
    Short,
    /// `int`
    Int,
    /// `long`
    Long,
    /// `float`
    Float,
    /// `double`
    Double,
    /// `string`
    String,
    /// `graph`
    Graph,
    /// `object`, which holds any value.
    Any,
    /// The enum with this name.
    Enum(String),
    /// The node class with this name.
    Node(String),
    /// The edge class with this name.
    Edge(String),
    /// The object class with this name.
    Object(String),
    /// The external class with this name.
    External(String),
    /// `set<T>`
    Set(Box<Type>),
    /// `map<K,V>`
    Map(Box<Type>, Box<Type>),
    /// `array<T>`
    Array(Box<Type>),
    /// `deque<T>`
    Deque(Box<Type>),
    /// Any of the types `match<…>`.
    Match,
}

impl Type {
    pub(super) fn of(model: &Model, ty: &schema::Type) -> Self {
        use schema::Type as Declared;
        let inner = |ty| Box::new(Self::of(model, ty));
        match ty {
            Declared::Boolean => Self::Bool,
            Declared::Byte => Self::Byte,
            Declared::Short => Self::Short,
            Declared::Int => Self::Int,
            Declared::Long => Self::Long,
            Declared::Float => Self::Float,
            Declared::Double => Self::Double,
            Declared::String => Self::String,
            Declared::Graph => Self::Graph,
            Declared::Enum(_) => Self::Enum(model.type_name(ty)),
            Declared::Node(_) => Self::Node(model.type_name(ty)),
            Declared::Edge(_) => Self::Edge(model.type_name(ty)),
            Declared::Object(_) => Self::Object(model.type_name(ty)),
            Declared::External(_) => Self::External(model.type_name(ty)),
            Declared::Set(item) => Self::Set(inner(item)),
            Declared::Map(key, value) => Self::Map(inner(key), inner(value)),
            Declared::Array(item) => Self::Array(inner(item)),
            Declared::Deque(item) => Self::Deque(inner(item)),
            Declared::Match(_) => Self::Match,
            Declared::Any | Declared::Null | Declared::Class | Declared::Unknown => Self::Any,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Bool => "boolean",
            Self::Byte => "byte",
            Self::Short => "short",
            Self::Int => "int",
            Self::Long => "long",
            Self::Float => "float",
            Self::Double => "double",
            Self::String => "string",
            Self::Graph => "graph",
            Self::Any => "object",
            Self::Match => "match<…>",
            Self::Enum(name) | Self::Node(name) | Self::Edge(name) | Self::Object(name) | Self::External(name) => name,
            Self::Set(item) => return write!(f, "set<{item}>"),
            Self::Map(key, value) => return write!(f, "map<{key},{value}>"),
            Self::Array(item) => return write!(f, "array<{item}>"),
            Self::Deque(item) => return write!(f, "deque<{item}>"),
        })
    }
}
