//! What the table says about one overload of a built-in.

use super::{KeyRange, Walk};
use crate::env::{Env, Message};
use crate::error::Result;
use crate::value::{Edit, Value};

/// Where a call stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Usage {
    /// In an expression.
    Function,
    /// As a statement.
    Procedure,
    /// As the source of a `for`. It gives an array or, for want of a form of its own, what the function gives.
    Loop,
    /// After `\`: a method of the array of matches that gives the new array.
    Filter,
}

/// What a parameter accepts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Slot {
    Boolean,
    Byte,
    Short,
    Int,
    Long,
    Float,
    Double,
    String,
    Any,
    Graph,
    Node,
    Edge,
    Element,
    /// An instance of an object class that is not transient.
    Object,
    /// What `copy` accepts.
    Copyable,
    /// What `clone` accepts.
    Clonable,
    NodeClass,
    EdgeClass,
    Container,
    Set,
    Map,
    /// A map whose keys are ints.
    IntMap,
    /// An array or a deque.
    List,
    Array,
    Deque,
    Numbers,
    NumberSet,
    Booleans,
    Strings,
    /// An array of what `<` can compare.
    Sortable,
    /// An array of what is sortable, or of nodes or edges.
    Groupable,
    NodeSet,
    EdgeSet,
    GraphSet,
    GraphArray,
    /// An item or key of the receiver.
    Item,
    /// A value of the receiving map.
    Mapped,
    /// A container like the receiver.
    Same,
    /// A value of the member between `<` and `>`.
    Member,
    Index,
    NodeIndex,
    EdgeIndex,
    CountIndex,
    /// A key of the index named last.
    Key,
}

/// How generated code hands an argument to a row's function.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Passing {
    /// In the Rust type of its own: a scalar, a handle, a class or an index.
    Typed,
    Str,
    /// As a `&Value`.
    Borrowed,
}

impl Slot {
    pub fn passing(self) -> Passing {
        use Slot::*;
        match self {
            Boolean | Byte | Short | Int | Long | Float | Double | Node | Edge | NodeClass | EdgeClass => {
                Passing::Typed
            }
            Index | NodeIndex | EdgeIndex | CountIndex => Passing::Typed,
            String => Passing::Str,
            _ => Passing::Borrowed,
        }
    }

    /// Enough of a test to tell the overloads of a name apart at run time.
    pub(super) fn admits(self, value: &Value) -> bool {
        match self {
            Self::Byte => value.as_byte().is_ok(),
            Self::Short => value.as_short().is_ok(),
            Self::Int => value.as_int().is_ok(),
            Self::Long => value.as_long().is_ok(),
            Self::Float => value.as_float().is_ok(),
            Self::Double => value.as_double().is_ok(),
            Self::String => matches!(value, Value::Text(_)),
            Self::Graph => matches!(value, Value::Graph(_)),
            Self::Node => matches!(value, Value::Node(_)),
            Self::Edge => matches!(value, Value::Edge(_)),
            Self::Element => matches!(value, Value::Node(_) | Value::Edge(_)),
            Self::Object => matches!(value, Value::Object(_)),
            Self::Set | Self::NumberSet => matches!(value, Value::Set(_)),
            Self::Map | Self::IntMap => matches!(value, Value::Map(_)),
            Self::List => matches!(value, Value::Array(_) | Value::Deque(_)),
            Self::Array | Self::Numbers | Self::Sortable | Self::Groupable => matches!(value, Value::Array(_)),
            Self::Deque => matches!(value, Value::Deque(_)),
            _ => true,
        }
    }
}

/// The type of the result.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Returns {
    Nothing,
    Boolean,
    Byte,
    Short,
    Int,
    Long,
    Float,
    Double,
    String,
    Node,
    /// A node of the class that an argument names, or else of the last node argument's.
    ThatNode,
    /// An edge of the class that an argument names, or else of the last edge argument's.
    ThatEdge,
    Graph,
    /// The type of the first argument.
    Same,
    Item,
    /// The type in which the items are added up.
    Sum,
    ItemArray,
    ItemDeque,
    ItemSet,
    /// A map from positions to items.
    ItemMap,
    MappedSet,
    MappedArray,
    MemberArray,
    Strings,
    NodeSet,
    NodeArray,
    /// Of `Edge`, `UEdge` or `AEdge`, whichever is nearest above the edge class among the arguments.
    EdgeSet,
    EdgeArray,
    /// A map from nodes to ints.
    Depths,
    /// The type between `<` and `>`.
    Scanned,
}

impl Returns {
    /// Whether the row's function returns the Rust type that generated code uses for the result, and not a `Value`.
    pub fn is_typed(self) -> bool {
        use Returns::*;
        matches!(
            self,
            Nothing | Boolean | Byte | Short | Int | Long | Float | Double | String | Node | ThatNode | ThatEdge
        )
    }
}

/// What must stand between `<` and `>`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Generic {
    None,
    Type,
    /// One member of the receiver's items, of any type.
    Member,
    SortableMember,
    SortableMembers,
    GroupableMember,
    /// The member to group by, the one to accumulate, and the method.
    Accumulation,
}

pub type PureFn = dyn Fn(&[Value]) -> Result<Value> + Send + Sync;
pub type FunctionFn = dyn Fn(&Env, &str, &[Value]) -> Result<Value> + Send + Sync;
pub type ProcedureFn = dyn Fn(&mut Env, &[Value]) -> Result<Value> + Send + Sync;
pub type EditFn = dyn Fn(&[Value]) -> Result<Edit> + Send + Sync;

/// The way in for values, which also tells the shape of the typed function.
pub enum Entry {
    /// `fn(arguments) -> T`
    Total(Box<PureFn>),
    /// `fn(arguments) -> Result<T>`
    Pure(Box<PureFn>),
    /// `fn(&Env, preset, generic, arguments) -> Result<T>`, where preset and generic are there if the row has them.
    Function(Box<FunctionFn>),
    /// `fn(&mut Env, arguments) -> Result<T>`
    Procedure(Box<ProcedureFn>),
    /// `fn(arguments but the receiver) -> Result<Edit>`
    Edit(Box<EditFn>),
}

/// The first argument of a function that serves a family of built-ins.
#[derive(Debug, Clone, Copy)]
pub enum Preset {
    Walk(Walk),
    Range(KeyRange),
    Debug(Message),
}

impl From<Walk> for Preset {
    fn from(walk: Walk) -> Self {
        Self::Walk(walk)
    }
}

impl From<KeyRange> for Preset {
    fn from(span: KeyRange) -> Self {
        Self::Range(span)
    }
}

impl From<Message> for Preset {
    fn from(message: Message) -> Self {
        Self::Debug(message)
    }
}

/// A built-in that the compiler treats in a way of its own, rather than by a plain call of its function.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Intrinsic {
    /// `add` of a set, an array or a deque.
    AddItem,
    /// `add` of a map.
    AddPair,
    Emit,
    EmitDebug,
    /// Its arguments are evaluated only while assertions are on.
    Assert,
    AssertAlways,
    /// The source of a loop that needs no list of all nodes, or edges.
    EachNode,
    EachEdge,
}

/// One overload.
pub struct Row {
    pub name: String,
    pub usage: Usage,
    pub is_method: bool,
    pub generic: Generic,
    /// A method's receiver comes first.
    pub required: &'static [Slot],
    /// Passed as `Option`s.
    pub optional: &'static [Slot],
    /// Any number of groups of these may follow. They are passed as one `&[Value]`.
    pub repeated: &'static [Slot],
    /// How many groups, if not any number.
    pub repeats: Option<usize>,
    pub returns: Returns,
    /// The name of the typed function in this module.
    pub function: &'static str,
    /// For one of a family that shares a function: the argument that tells the function which is meant.
    pub preset: Option<Preset>,
    pub intrinsic: Option<Intrinsic>,
    pub entry: Entry,
}

impl Row {
    /// The parameters, without end if some may be repeated.
    pub fn slots(&self) -> impl Iterator<Item = Slot> + use<> {
        self.required.iter().chain(self.optional).chain(self.repeated.iter().cycle()).copied()
    }

    pub(super) fn takes(&self, count: usize) -> bool {
        let beyond = count.saturating_sub(self.required.len() + self.optional.len());
        let group = self.repeated.len();
        count >= self.required.len()
            && self.repeats.map_or(beyond.is_multiple_of(group), |times| beyond == times * group)
    }
}

impl std::fmt::Debug for Row {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}{:?}", self.name, self.required)
    }
}
