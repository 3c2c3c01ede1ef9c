//! Dynamic values, and their way into and out of the runtime.

use std::sync::Arc;

use graphwright_core::env::Env;
use graphwright_core::error::{Error, ErrorKind, Result};
use graphwright_core::schema::{ClassId, EnumId, Model, Schema, Type};
use graphwright_core::value::{Container, ContainerKind, Context, External, coerce, type_of};

use super::{Edge, Element, Node, Object, Opaque, RawValue, Store, Subgraph, of_another_grammar, unknown};

/// Containers nest only as items of the type `object`, and can then hold themselves.
const DEEPEST: usize = 32;

/// Any value of the rule language.
///
/// Where a type is expected, a number is widened as in the language, a string stands for the enum item of that name,
/// and a set, an array or a deque stands for any of the three.
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "lowercase"))]
#[non_exhaustive]
pub enum Value {
    /// `null`
    #[default]
    Null,
    /// A `boolean`.
    Bool(bool),
    /// A `byte`.
    Byte(i8),
    /// A `short`.
    Short(i16),
    /// An `int`.
    Int(i32),
    /// A `long`.
    Long(i64),
    /// A `float`.
    Float(f32),
    /// A `double`.
    Double(f64),
    /// A `string`.
    String(String),
    /// An item of an enum.
    Enum(EnumItem),
    /// The items of a set, in the order of their insertion.
    Set(Vec<Value>),
    /// The pairs of a map, in the order of their insertion.
    Map(Vec<(Value, Value)>),
    /// The items of an array.
    Array(Vec<Value>),
    /// The items of a deque.
    Deque(Vec<Value>),
    /// A node. Like the variants after it, serde writes it only as a part of its graph.
    #[cfg_attr(feature = "serde", serde(skip))]
    Node(Node),
    /// An edge.
    #[cfg_attr(feature = "serde", serde(skip))]
    Edge(Edge),
    /// An instance of an object class.
    #[cfg_attr(feature = "serde", serde(skip))]
    Object(Object),
    /// A `graph`.
    #[cfg_attr(feature = "serde", serde(skip))]
    Graph(Subgraph),
    /// A value that Rust code has made.
    #[cfg_attr(feature = "serde", serde(skip))]
    External(External),
    /// Anything else.
    #[cfg_attr(feature = "serde", serde(skip))]
    Opaque(Opaque),
}

/// A value of an enum.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct EnumItem {
    /// The name of the enum.
    pub of: String,
    /// The name of the item. An attribute starts as 0, which need not be one.
    pub name: Option<String>,
    /// Its number.
    pub number: i32,
}

macro_rules! from {
    ($($ty:ty => $variant:ident),*) => {$(
        impl From<$ty> for Value {
            fn from(value: $ty) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}
from! {
    bool => Bool, i8 => Byte, i16 => Short, i32 => Int, i64 => Long, f32 => Float, f64 => Double, &str => String,
    String => String, EnumItem => Enum, Node => Node, Edge => Edge, Object => Object, Subgraph => Graph,
    External => External
}

impl From<Element> for Value {
    fn from(element: Element) -> Self {
        match element {
            Element::Node(node) => Self::Node(node),
            Element::Edge(edge) => Self::Edge(edge),
        }
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}

impl<T: Into<Value>> From<Vec<T>> for Value {
    fn from(items: Vec<T>) -> Self {
        Self::Array(items.into_iter().map(Into::into).collect())
    }
}

impl Value {
    /// The boolean, if this is one.
    pub fn as_bool(&self) -> Option<bool> {
        if let Self::Bool(value) = *self { Some(value) } else { None }
    }

    /// The number, if this is an integer of any width.
    pub fn as_i64(&self) -> Option<i64> {
        match *self {
            Self::Byte(value) => Some(value.into()),
            Self::Short(value) => Some(value.into()),
            Self::Int(value) => Some(value.into()),
            Self::Long(value) => Some(value),
            _ => None,
        }
    }

    /// The number, if this is one of any type.
    pub fn as_f64(&self) -> Option<f64> {
        match *self {
            Self::Float(value) => Some(value.into()),
            Self::Double(value) => Some(value),
            _ => self.as_i64().map(|value| value as f64),
        }
    }

    /// The string, or the name of the enum item.
    pub fn as_str(&self) -> Option<&str> {
        match self {
            Self::String(text) => Some(text),
            Self::Enum(item) => item.name.as_deref(),
            _ => None,
        }
    }

    /// The node or edge, if this is one.
    pub fn as_element(&self) -> Option<Element> {
        match *self {
            Self::Node(node) => Some(node.into()),
            Self::Edge(edge) => Some(edge.into()),
            _ => None,
        }
    }

    /// The items, if this is a set, an array or a deque.
    pub fn as_items(&self) -> Option<&[Value]> {
        if let Self::Set(items) | Self::Array(items) | Self::Deque(items) = self { Some(items) } else { None }
    }

    #[doc(hidden)]
    pub fn read(model: &Arc<Model>, value: &RawValue) -> Self {
        read(model, value, &mut Vec::new())
    }

    /// As a value of the type `ty` in the run's graph.
    #[doc(hidden)]
    pub fn lower(&self, env: &Env, ty: &Type) -> Result<RawValue> {
        Lowering { store: env.graph(), context: env }.value(self, ty)
    }

    /// [`Self::lower`] without a run, for a type that is not a class.
    pub(super) fn lower_in(&self, store: &Store, ty: &Type) -> Result<RawValue> {
        let schema = Schema { model: Arc::clone(store.model()), ..Schema::default() };
        Lowering { store, context: &schema }.value(self, ty)
    }
}

fn read(model: &Arc<Model>, value: &RawValue, enclosing: &mut Vec<usize>) -> Value {
    let opaque = || Value::Opaque(Opaque { value: value.clone(), model: Arc::clone(model) });
    if let Some(container) = value.container() {
        if enclosing.len() >= DEEPEST || enclosing.contains(&container.address()) {
            return opaque();
        }
        enclosing.push(container.address());
        let mut part = |part: &RawValue| read(model, part, enclosing);
        let whole = match container.kind() {
            ContainerKind::Map => Value::Map(container.pairs().iter().map(|(key, it)| (part(key), part(it))).collect()),
            ContainerKind::Set => Value::Set(container.items().iter().map(part).collect()),
            ContainerKind::Array => Value::Array(container.items().iter().map(part).collect()),
            ContainerKind::Deque => Value::Deque(container.items().iter().map(part).collect()),
        };
        enclosing.pop();
        return whole;
    }
    match *value {
        _ if value.is_null() => Value::Null,
        RawValue::Bool(value) => Value::Bool(value),
        RawValue::Byte(value) => Value::Byte(value),
        RawValue::Short(value) => Value::Short(value),
        RawValue::Int(value) => Value::Int(value),
        RawValue::Long(value) => Value::Long(value),
        RawValue::Float(value) => Value::Float(value),
        RawValue::Double(value) => Value::Double(value),
        RawValue::Text(ref text) => text.as_str().into(),
        RawValue::Enum(id, number) => {
            let name = model[id].items.iter().find(|item| item.1 == number).map(|item| item.0.clone());
            Value::Enum(EnumItem { of: model[id].name.clone(), name, number })
        }
        RawValue::Node(node) => Value::Node(Node(node)),
        RawValue::Edge(edge) => Value::Edge(Edge(edge)),
        RawValue::Object(ref object) => Value::Object(Object { object: object.clone(), model: Arc::clone(model) }),
        RawValue::Graph(ref graph) => Value::Graph(Subgraph { graph: graph.clone(), model: Arc::clone(model) }),
        RawValue::External(ref external) => Value::External(external.clone()),
        _ => opaque(),
    }
}

struct Lowering<'a> {
    store: &'a Store,
    context: &'a dyn Context,
}

impl Lowering<'_> {
    fn value(&self, value: &Value, ty: &Type) -> Result<RawValue> {
        let model = self.store.model();
        let own = |of: &Arc<Model>, what: &str, value: RawValue| {
            if Arc::ptr_eq(of, model) { Ok(value) } else { Err(of_another_grammar(what)) }
        };
        let raw = match (value, ty) {
            (Value::Null, _) => RawValue::Null,
            (&Value::Bool(value), _) => value.into(),
            (&Value::Byte(value), _) => value.into(),
            (&Value::Short(value), _) => value.into(),
            (&Value::Int(value), _) => value.into(),
            (&Value::Long(value), _) => value.into(),
            (&Value::Float(value), _) => value.into(),
            (&Value::Double(value), _) => value.into(),
            (Value::String(name), &Type::Enum(id)) => self.item(id, name)?,
            (Value::String(text), _) => text.as_str().into(),
            (Value::Enum(item), _) => {
                let names = model.enums.iter().map(|it| &*it.name);
                let id = model.enum_named(&item.of).ok_or_else(|| unknown("enum", &item.of, names))?;
                item.name.as_ref().map_or(Ok(RawValue::Enum(id, item.number)), |name| self.item(id, name))?
            }
            (&Value::Node(node), _) => Element::from(node).lower(self.store)?,
            (&Value::Edge(edge), _) => Element::from(edge).lower(self.store)?,
            (Value::Object(it), _) => own(&it.model, "object", it.object.clone().into())?,
            (Value::Graph(it), _) => own(&it.model, "subgraph", it.graph.clone().into())?,
            (Value::External(it), _) if it.class().is_some_and(|class| class.index() >= model.externals.len()) => {
                return Err(of_another_grammar("value"));
            }
            (Value::External(it), _) => it.clone().into(),
            (Value::Opaque(it), _) => own(&it.model, "value", it.value.clone())?,
            (Value::Set(items), _) => self.list(ContainerKind::Set, items, ty)?,
            (Value::Array(items), _) => self.list(ContainerKind::Array, items, ty)?,
            (Value::Deque(items), _) => self.list(ContainerKind::Deque, items, ty)?,
            (Value::Map(pairs), _) => {
                let wanted = if let Type::Map(key, value) = ty { Some((&**key, &**value)) } else { None };
                let (key, keys) = self.column(pairs.iter().map(|pair| &pair.0), wanted.map(|types| types.0))?;
                let (value, values) = self.column(pairs.iter().map(|pair| &pair.1), wanted.map(|types| types.1))?;
                Container::map(key, value, keys.into_iter().zip(values)).into()
            }
        };
        coerce(self.context, raw, ty).map_err(|error| Error::of_kind(ErrorKind::Type, error.message()))
    }

    fn item(&self, id: EnumId, name: &str) -> Result<RawValue> {
        let items = &self.store.model()[id].items;
        let found = items.iter().find(|item| item.0 == name).map(|item| RawValue::Enum(id, item.1));
        found.ok_or_else(|| unknown("enum item", name, items.iter().map(|item| &*item.0)))
    }

    fn list(&self, given: ContainerKind, items: &[Value], ty: &Type) -> Result<RawValue> {
        let wanted = ContainerKind::of(ty).filter(|&kind| kind != ContainerKind::Map);
        let (item, items) = self.column(items.iter(), wanted.and(ty.item()))?;
        Ok(Container::with_items(wanted.unwrap_or(given), item, items).into())
    }

    /// The items of a container, with their type: the `wanted` one, or else the nearest that they have in common.
    fn column<'v>(
        &self,
        items: impl Iterator<Item = &'v Value>,
        wanted: Option<&Type>,
    ) -> Result<(Type, Vec<RawValue>)> {
        let items = items.map(|item| self.value(item, wanted.unwrap_or(&Type::Any))).collect::<Result<Vec<_>>>()?;
        if let Some(wanted) = wanted {
            return Ok((wanted.clone(), items));
        }
        let types = items.iter().map(|item| type_of(self.context, item)).collect::<Result<Vec<_>>>()?;
        let common = types.into_iter().reduce(|a, b| match (a, b) {
            (a, b) if a == b => a,
            (Type::Node(_), Type::Node(_)) => Type::Node(ClassId::NODE),
            (Type::Edge(_), Type::Edge(_)) => Type::Edge(ClassId::ARBITRARY_EDGE),
            _ => Type::Any,
        });
        Ok((common.filter(|ty| *ty != Type::Null).unwrap_or(Type::Any), items))
    }
}
