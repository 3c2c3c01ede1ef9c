//! The values that variables, attributes and containers hold.
//!
//! A [`Value`] is two words. Scalars and handles sit in it; strings, containers, objects and matches are shared behind
//! a pointer. Generated code keeps scalars, strings and handles in their own Rust types and uses `Value` for the rest,
//! so nothing here is generic and a grammar compiles no container code of its own.

mod cast;
mod container;
mod context;
mod deep;
mod edit;
mod external;
#[expect(unsafe_code)]
pub mod lock;
mod operators;
mod print;
mod record;
mod table;
mod text;

use std::hash::{Hash, Hasher};

pub use arcstr;
pub use cast::*;
pub use container::*;
pub use context::*;
pub use deep::*;
pub use edit::*;
pub use external::*;
pub use operators::*;
pub use print::*;
pub use record::*;
pub use text::*;

use crate::error::{Error, Result};
use crate::graph::{EdgeRef, GraphRef, NodeRef};
use crate::schema::{ClassId, Constant, EnumId, Model, Type};

/// Any value of the language. `==` and `Hash` are those of container keys: shared things compare by identity.
///
/// A null string or handle is `Null`; the `From` conversions see to that.
#[derive(Debug, Clone, Default)]
// A narrower tag makes the compiler copy payloads as overlapping words, which stalls the processor.
#[repr(u32)]
pub enum Value {
    #[default]
    Null,
    Bool(bool),
    Byte(i8),
    Short(i16),
    Int(i32),
    Long(i64),
    Float(f32),
    Double(f64),
    Text(Text),
    Enum(EnumId, i32),
    Node(NodeRef),
    Edge(EdgeRef),
    Graph(GraphRef),
    Set(Container),
    Map(Container),
    Array(Container),
    Deque(Container),
    Object(Object),
    Match(Match),
    Class(ClassId),
    External(External),
}

const _: () = assert!(size_of::<Value>() == 16);

impl Value {
    /// `values.push(node.into())`, written in place rather than built aside and copied.
    #[inline(always)]
    pub fn push_node(values: &mut Vec<Self>, node: NodeRef) {
        crate::memory::push_with(values, || Self::Node(node));
    }

    /// What an attribute starts with: zero, null or an empty container.
    pub fn default_of(ty: &Type) -> Self {
        Container::of_type(ty).map_or_else(|| Self::unset(ty), Self::from)
    }

    /// What a variable starts with: zero or null.
    pub fn unset(ty: &Type) -> Self {
        match ty {
            Type::Boolean => Self::Bool(false),
            Type::Byte => Self::Byte(0),
            Type::Short => Self::Short(0),
            Type::Int => Self::Int(0),
            Type::Long => Self::Long(0),
            Type::Float => Self::Float(0.0),
            Type::Double => Self::Double(0.0),
            Type::Enum(id) => Self::Enum(*id, 0),
            _ => Self::Null,
        }
    }

    /// A fresh value for `constant`, read as a `ty`.
    pub fn from_constant(constant: &Constant, ty: &Type, model: &Model) -> Self {
        let part = |constant, ty: &Type| Self::from_constant(constant, ty, model);
        match (constant, ty) {
            (Constant::Null, _) => Self::Null,
            (Constant::Boolean(value), _) => Self::Bool(*value),
            (Constant::Integer(value), Type::Enum(id)) => Self::Enum(*id, *value as i32),
            (Constant::Integer(value), _) => convert_number(&Self::Long(*value), ty)
                .unwrap_or_else(|| i32::try_from(*value).map_or(Self::Long(*value), Self::Int)),
            (Constant::Real(value), Type::Float) => Self::Float(*value as f32),
            (Constant::Real(value), _) => Self::Double(*value),
            (Constant::String(value), _) => value.as_str().into(),
            (Constant::Pairs(pairs), Type::Map(key, value)) => {
                let pairs = pairs.iter().map(|pair| (part(&pair.0, key), part(&pair.1, value)));
                Container::map((**key).clone(), (**value).clone(), pairs).into()
            }
            (Constant::Items(items), Type::Set(item) | Type::Array(item) | Type::Deque(item)) => {
                let items = items.iter().map(|constant| part(constant, item)).collect();
                Container::with_items(ContainerKind::of(ty).unwrap_or(ContainerKind::Array), (**item).clone(), items)
                    .into()
            }
            (Constant::Items(_) | Constant::Pairs(_), _) => Self::default_of(ty),
            (Constant::Object(class, attributes), _) => {
                let object = Object::new(model, *class);
                attributes.iter().for_each(|(id, value)| drop(object.set(model, *id, part(value, &model[*id].ty))));
                Self::Object(object)
            }
        }
    }

    /// What an attribute stores when this is assigned to it: a copy of a container, and all else shared.
    #[must_use]
    pub fn detached(&self) -> Self {
        self.container().map_or_else(|| self.clone(), |container| container.duplicate().into())
    }

    /// [`Self::detached`], without the copy if nobody else holds the container.
    #[must_use]
    pub fn into_detached(self) -> Self {
        if self.container().is_some_and(Container::is_shared) { self.detached() } else { self }
    }

    /// Drops it, with no call at all if it owns nothing.
    #[inline(always)]
    fn discard(self) {
        use Value::{Bool, Byte, Double, Edge, Enum, Float, Int, Long, Node, Null, Short};
        if let Null | Bool(_) | Byte(_) | Short(_) | Int(_) | Long(_) | Float(_) | Double(_) | Enum(..) | Node(_)
        | Edge(_) = self
        {
            std::mem::forget(self);
        }
    }

    #[inline]
    pub fn is_null(&self) -> bool {
        match self {
            Self::Null => true,
            Self::Text(text) => text.is_null(),
            Self::Node(node) => node.is_null(),
            Self::Edge(edge) => edge.is_null(),
            _ => false,
        }
    }

    /// Whether this differs from [`Self::unset`], which is how a sequence reads a value as success.
    pub fn is_truthy(&self) -> bool {
        match self {
            Self::Bool(value) => *value,
            Self::Text(text) => !text.is_empty(),
            other => other.to_double().map_or(!other.is_null(), |number| number != 0.0),
        }
    }

    #[inline]
    pub fn container(&self) -> Option<&Container> {
        match self {
            Self::Set(container) | Self::Map(container) | Self::Array(container) | Self::Deque(container) => {
                Some(container)
            }
            _ => None,
        }
    }

    /// Any integer or enum item, widened.
    #[inline]
    pub fn to_long(&self) -> Option<i64> {
        match *self {
            Self::Byte(value) => Some(value.into()),
            Self::Short(value) => Some(value.into()),
            Self::Int(value) | Self::Enum(_, value) => Some(value.into()),
            Self::Long(value) => Some(value),
            _ => None,
        }
    }

    /// Any number or enum item, widened.
    #[inline]
    pub fn to_double(&self) -> Option<f64> {
        match *self {
            Self::Float(value) => Some(value.into()),
            Self::Double(value) => Some(value),
            _ => self.to_long().map(|value| value as f64),
        }
    }

    /// The address of a shared value, which stands for its identity while it lives.
    pub fn address(&self) -> Option<usize> {
        match self {
            Self::Object(object) => Some(object.address()),
            Self::Match(found) => Some(found.address()),
            Self::External(external) => Some(external.address()),
            other => other.container().map(Container::address),
        }
    }

    /// What kind of value this is, for a message.
    pub fn kind_name(&self) -> &'static str {
        match self {
            Self::Null => "null",
            Self::Bool(_) => "a boolean",
            Self::Byte(_) => "a byte",
            Self::Short(_) => "a short",
            Self::Int(_) => "an int",
            Self::Long(_) => "a long",
            Self::Float(_) => "a float",
            Self::Double(_) => "a double",
            Self::Text(_) => "a string",
            Self::Enum(..) => "an enum item",
            Self::Node(_) => "a node",
            Self::Edge(_) => "an edge",
            Self::Graph(_) => "a graph",
            Self::Set(_) => "a set",
            Self::Map(_) => "a map",
            Self::Array(_) => "an array",
            Self::Deque(_) => "a deque",
            Self::Object(_) => "an object",
            Self::Match(_) => "a match",
            Self::Class(_) => "a type",
            Self::External(_) => "an external value",
        }
    }

    /// The error for finding this value where `wanted` (such as "a node") is needed.
    #[cold]
    pub fn unexpected(&self, wanted: &str) -> Error {
        Error::new(format!("{wanted} is needed here, but the value is {}", self.kind_name()))
    }
}

/// Declares `From<T>`, and the way back as a method.
macro_rules! conversions {
    ($($method:ident: $ty:ty = $variant:ident, $what:literal $(, $narrower:ident)*;)*) => {$(
        impl From<$ty> for Value {
            #[inline]
            fn from(value: $ty) -> Self {
                Self::$variant(value)
            }
        }

        impl Value {
            #[doc = concat!("This value as ", $what, ", widened if need be.")]
            #[inline]
            pub fn $method(&self) -> Result<$ty> {
                // Apart, so that the usual case is one comparison and not a jump through a table.
                #[inline(never)]
                fn widened(narrower: &Value) -> Result<$ty> {
                    match *narrower {
                        $(Value::$narrower(.., value) => Ok(value as $ty),)*
                        _ => Err(narrower.unexpected($what)),
                    }
                }
                if let Self::$variant(value) = *self { Ok(value) } else { widened(self) }
            }
        }
    )*};
}
conversions! {
    as_bool: bool = Bool, "a boolean";
    as_byte: i8 = Byte, "a byte";
    as_short: i16 = Short, "a short", Byte;
    as_int: i32 = Int, "an int", Byte, Short, Enum;
    as_long: i64 = Long, "a long", Byte, Short, Int, Enum;
    as_float: f32 = Float, "a float", Byte, Short, Int, Long, Enum;
    as_double: f64 = Double, "a double", Byte, Short, Int, Long, Float, Enum;
    as_class: ClassId = Class, "a type";
}

/// The same for types that have a null of their own.
macro_rules! nullable_conversions {
    ($($method:ident: $ty:ident = $variant:ident, $what:literal;)*) => {$(
        impl From<$ty> for Value {
            #[inline]
            fn from(value: $ty) -> Self {
                if value.is_null() { Self::Null } else { Self::$variant(value) }
            }
        }

        impl Value {
            #[doc = concat!("This value as ", $what, ", which may be null.")]
            #[inline]
            pub fn $method(&self) -> Result<$ty> {
                match self {
                    Self::$variant(value) => Ok(Clone::clone(value)),
                    Self::Null => Ok($ty::NULL),
                    _ => Err(self.unexpected($what)),
                }
            }
        }
    )*};
}
nullable_conversions! {
    as_text: Text = Text, "a string";
    as_node: NodeRef = Node, "a node";
    as_edge: EdgeRef = Edge, "an edge";
}

/// The same for types that are borrowed and cannot be null.
macro_rules! shared_conversions {
    ($($method:ident: $ty:ident = $variant:ident, $what:literal;)*) => {$(
        impl From<$ty> for Value {
            #[inline]
            fn from(value: $ty) -> Self {
                Self::$variant(value)
            }
        }

        impl Value {
            #[doc = concat!("This value as ", $what, ". Null is an error.")]
            #[inline]
            pub fn $method(&self) -> Result<&$ty> {
                match self {
                    Self::$variant(value) => Ok(value),
                    _ => Err(self.unexpected($what)),
                }
            }
        }
    )*};
}
shared_conversions! {
    as_graph: GraphRef = Graph, "a graph";
    as_object: Object = Object, "an object";
    as_match: Match = Match, "a match";
    as_external: External = External, "an external value";
}

impl Value {
    /// This value as a container. Null is an error.
    #[inline]
    pub fn as_container(&self) -> Result<&Container> {
        self.container().ok_or_else(|| self.unexpected("a container"))
    }

    /// A clone, for where any of the `as_` methods may stand.
    #[inline]
    pub fn as_value(&self) -> Result<Self> {
        Ok(self.clone())
    }

    /// The characters, if this is a string.
    #[inline]
    pub fn characters(&self) -> Option<&str> {
        if let Self::Text(text) = self { text.characters() } else { None }
    }

    /// The characters of a string. Null is an error.
    #[inline]
    pub fn as_str(&self) -> Result<&str> {
        match self {
            Self::Text(text) => text.get(),
            _ => Err(self.unexpected("a string")),
        }
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::Text(text.into())
    }
}

impl From<Container> for Value {
    #[inline]
    fn from(container: Container) -> Self {
        match container.kind() {
            ContainerKind::Set => Self::Set(container),
            ContainerKind::Map => Self::Map(container),
            ContainerKind::Array => Self::Array(container),
            ContainerKind::Deque => Self::Deque(container),
        }
    }
}

/// The bits by which a real number counts as a key: all NaNs are one, and so are both zeros.
fn key_bits(number: f64) -> u64 {
    if number.is_nan() { f64::NAN.to_bits() } else { (number + 0.0).to_bits() }
}

impl PartialEq for Value {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Int(a), Self::Int(b)) => a == b,
            (Self::Node(a), Self::Node(b)) => a == b,
            (Self::Edge(a), Self::Edge(b)) => a == b,
            _ => self.equals_otherwise(other),
        }
    }
}

impl Value {
    fn equals_otherwise(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Bool(a), Self::Bool(b)) => a == b,
            (Self::Byte(a), Self::Byte(b)) => a == b,
            (Self::Short(a), Self::Short(b)) => a == b,
            (Self::Long(a), Self::Long(b)) => a == b,
            (Self::Float(a), Self::Float(b)) => key_bits((*a).into()) == key_bits((*b).into()),
            (Self::Double(a), Self::Double(b)) => key_bits(*a) == key_bits(*b),
            (Self::Text(a), Self::Text(b)) => a == b,
            (Self::Enum(a, x), Self::Enum(b, y)) => a == b && x == y,
            (Self::Graph(a), Self::Graph(b)) => a == b,
            (Self::Class(a), Self::Class(b)) => a == b,
            _ if self.is_null() => other.is_null(),
            _ => self.address().is_some_and(|address| Some(address) == other.address()),
        }
    }
}

impl Eq for Value {}

impl Hash for Value {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            _ if self.is_null() => state.write_u8(0),
            Self::Int(value) | Self::Enum(_, value) => value.hash(state),
            Self::Node(node) => node.hash(state),
            Self::Edge(edge) => edge.hash(state),
            Self::Text(text) => text.hash(state),
            Self::Bool(value) => value.hash(state),
            Self::Byte(_) | Self::Short(_) | Self::Long(_) => self.to_long().hash(state),
            Self::Float(value) => key_bits((*value).into()).hash(state),
            Self::Double(value) => key_bits(*value).hash(state),
            Self::Graph(graph) => graph.hash(state),
            Self::Class(class) => class.hash(state),
            _ => self.address().hash(state),
        }
    }
}

#[cfg(test)]
mod tests;
