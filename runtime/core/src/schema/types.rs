//! The types of the language, and its constants.

use super::codec::variants;
use super::{AttributeId, ClassId, EnumId, ExternalId, MatchTypeId, Model};

variants! {
    /// A static type.
    #[derive(Debug, Clone, PartialEq, Eq, Hash)]
    pub enum Type {
        Boolean,
        Byte,
        Short,
        Int,
        Long,
        Float,
        Double,
        String,
        /// `object`, which holds any value.
        Any,
        Graph,
        Enum(id: EnumId),
        Node(class: ClassId),
        Edge(class: ClassId),
        /// An instance of an object class, transient or not.
        Object(class: ClassId),
        External(id: ExternalId),
        Set(item: Box<Type>),
        Map(key: Box<Type>, value: Box<Type>),
        Array(item: Box<Type>),
        Deque(item: Box<Type>),
        Match(id: MatchTypeId),
        /// The type of `null`.
        Null,
        /// The type of `typeof(x)`, and of a class name used as a value.
        Class,
        /// Not known before the run, as with the global variables of sequences; or not known because of an error.
        Unknown,
    }
}

impl Type {
    /// The type that a keyword names.
    pub fn basic(keyword: &str) -> Option<Self> {
        BASIC.iter().find(|(name, _)| *name == keyword).map(|(_, ty)| ty.clone())
    }

    pub fn is_integer(&self) -> bool {
        matches!(self, Self::Byte | Self::Short | Self::Int | Self::Long)
    }

    pub fn is_number(&self) -> bool {
        self.is_integer() || matches!(self, Self::Float | Self::Double)
    }

    pub fn is_container(&self) -> bool {
        matches!(self, Self::Set(_) | Self::Map(..) | Self::Array(_) | Self::Deque(_))
    }

    pub fn is_element(&self) -> bool {
        matches!(self, Self::Node(_) | Self::Edge(_))
    }

    /// Whether a value fits a machine word and cannot be null.
    pub fn is_scalar(&self) -> bool {
        self.is_number() || matches!(self, Self::Boolean | Self::Enum(_))
    }

    /// The class of a node, edge or object type.
    pub fn class(&self) -> Option<ClassId> {
        match self {
            Self::Node(class) | Self::Edge(class) | Self::Object(class) => Some(*class),
            _ => None,
        }
    }

    /// The type of the items of a set, array or deque, or of the keys of a map.
    pub fn item(&self) -> Option<&Type> {
        match self {
            Self::Set(item) | Self::Map(item, _) | Self::Array(item) | Self::Deque(item) => Some(item),
            _ => None,
        }
    }

    pub(super) fn spell(&self, model: &Model, match_name: &dyn Fn(MatchTypeId) -> String) -> String {
        let inner = |ty: &Type| ty.spell(model, match_name);
        match self {
            Self::Enum(id) => model[*id].name.clone(),
            Self::Node(class) | Self::Edge(class) | Self::Object(class) => model[*class].name.clone(),
            Self::External(id) => model[*id].name.clone(),
            Self::Set(item) => format!("set<{}>", inner(item)),
            Self::Map(key, value) => format!("map<{},{}>", inner(key), inner(value)),
            Self::Array(item) => format!("array<{}>", inner(item)),
            Self::Deque(item) => format!("deque<{}>", inner(item)),
            Self::Match(id) => format!("match<{}>", match_name(*id)),
            Self::Null => "null".to_owned(),
            Self::Class => "type".to_owned(),
            basic => BASIC.iter().find(|(_, ty)| ty == basic).map_or("unknown", |(name, _)| name).to_owned(),
        }
    }
}

static BASIC: [(&str, Type); 10] = [
    ("boolean", Type::Boolean),
    ("byte", Type::Byte),
    ("short", Type::Short),
    ("int", Type::Int),
    ("long", Type::Long),
    ("float", Type::Float),
    ("double", Type::Double),
    ("string", Type::String),
    ("object", Type::Any),
    ("graph", Type::Graph),
];

variants! {
    /// A value known at compile time. The [`Type`] that goes with it tells widths, enums and containers apart.
    #[derive(Debug, Clone, PartialEq)]
    pub enum Constant {
        Null,
        Boolean(value: bool),
        /// Any integer, or the number of an enum item.
        Integer(value: i64),
        Real(value: f64),
        String(value: String),
        /// The content of a set, array or deque.
        Items(items: Vec<Constant>),
        /// The content of a map.
        Pairs(pairs: Vec<(Constant, Constant)>),
        /// `new C@(…)`: a fresh object each time.
        Object(class: ClassId, attributes: Vec<(AttributeId, Constant)>),
    }
}

impl Constant {
    /// How the graph stores this as an attribute of type `ty`, if that is a scalar; otherwise 0.
    pub fn word(&self, ty: &Type) -> u64 {
        match (self, ty) {
            (Self::Boolean(value), Type::Boolean) => u64::from(*value),
            (Self::Integer(value), Type::Float | Type::Double) => Self::Real(*value as f64).word(ty),
            (Self::Integer(value), _) if ty.is_scalar() => *value as u64,
            (Self::Real(value), Type::Float) => (*value as f32).to_bits().into(),
            (Self::Real(value), Type::Double) => value.to_bits(),
            _ => 0,
        }
    }
}
