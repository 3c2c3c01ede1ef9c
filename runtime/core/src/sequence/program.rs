//! A checked sequence: a tree in which variables are slots, callees are ids and constants are values.
//!
//! Nodes keep their spans, for errors at run time.

use super::syntax::ast::Connective;
use super::{Local, Span};
use crate::builtins::Builtin;
use crate::schema::{AttributeId, ClassId, GlobalId, MatchTypeId, RoutineId, RuleId, SequenceId, SequenceText, Type};
use crate::value::{BinaryOperator, UnaryOperator, Value};

pub struct Program<Body = Subsequence> {
    pub source: SequenceText,
    /// The first values of the local variables. Outer variables, or parameters and results, come first.
    pub frame: Vec<Value>,
    /// One for each of them.
    pub locals: Vec<Local>,
    pub body: Body,
}

/// A sequence or an expression.
pub trait Runnable: Sync {
    fn as_subsequence(&self) -> Option<&Subsequence>;
}

impl Runnable for Subsequence {
    fn as_subsequence(&self) -> Option<&Subsequence> {
        Some(self)
    }
}

impl Runnable for Expr {
    fn as_subsequence(&self) -> Option<&Subsequence> {
        None
    }
}

#[derive(Clone, Copy)]
pub enum Slot {
    Local(u32),
    Global(GlobalId),
}

pub struct Destination {
    pub slot: Slot,
    /// The variable's type, if the value is not known to have it.
    pub verify: Option<Type>,
}

/// A node of the tree.
pub struct Subsequence {
    pub kind: SubsequenceKind,
    pub span: Span,
}

// With a tag of its own, the interpreter's dispatch is one load and one jump.
#[repr(u8)]
pub enum SubsequenceKind {
    /// The first match of a rule is rewritten, and nothing else is asked for.
    Apply(Box<RuleCall>),
    Chain(Box<Subsequence>, Vec<Link>),
    RandomChain(Box<Subsequence>, Vec<Link>),
    Constant(bool),
    Not(Box<Subsequence>),
    Repeat(Box<Subsequence>, Box<Repeat>),
    Store(Box<Subsequence>, Option<Connective>, Slot),
    Select(Box<Application>),
    Invoke(Box<Invocation>),
    Predicate(Slot),
    Compute(Vec<Statement>),
    If(Box<Subsequence>, Box<Subsequence>, Option<Box<Subsequence>>),
    For(Box<ForLoop>),
    Multi(Box<Group>),
    Prefixed(Box<Group>),
    Backtrack(Box<Group>, Option<Box<Subsequence>>),
    SomeOf {
        random: bool,
        rules: Vec<Application>,
    },
    Shuffled(Connective, Vec<Subsequence>),
    Weighted(Vec<(f64, Subsequence)>),
    Transaction(Box<Subsequence>),
    Pause(Box<Subsequence>),
    DatabaseTransaction(Box<Subsequence>),
    CommitAndRestart,
    In(Box<Expr>, Box<Subsequence>),
    Lock(Box<Expr>, Box<Subsequence>),
    Parallel(Box<Parallel>),
}

pub struct Link {
    pub connective: Connective,
    pub random: bool,
    pub operand: Subsequence,
}

pub enum Repeat {
    AtLeast(u64),
    Exactly(Expr),
    Between(Expr, Option<Expr>),
}

pub struct ForLoop {
    pub key: Option<Destination>,
    pub element: Destination,
    pub source: Source,
    pub body: Subsequence,
}

pub enum Source {
    Range(Expr, Expr),
    Container(Expr),
    /// The result of a graph query. Elements that the body deletes before their turn are left out.
    Elements(Expr),
}

pub struct Parallel {
    /// Whether the one task is run for each item of its arrays.
    pub array: bool,
    pub tasks: Vec<Task>,
    pub results: Vec<Destination>,
}

pub struct Task {
    pub graph: Expr,
    pub value: Option<(Expr, u32)>,
    pub body: Subsequence,
}

pub struct RuleCall {
    pub rule: RuleId,
    pub arguments: Vec<Expr>,
    /// Empty, or one for each result of the rule.
    pub outputs: Vec<Destination>,
    /// The types of what the outputs are given.
    pub results: Vec<Type>,
    pub filters: Vec<Filter>,
    pub test: bool,
    pub special: bool,
    pub span: Span,
}

pub struct Application {
    pub call: RuleCall,
    pub selection: Selection,
}

impl Application {
    pub fn is_plain(&self) -> bool {
        matches!(self.selection, Selection::First) && self.call.filters.is_empty() && !self.call.special
    }
}

pub enum Selection {
    First,
    /// The slot takes the number of matches.
    All(Option<Slot>),
    RandomOne,
    Random {
        least: Option<Expr>,
        most: Option<Expr>,
    },
}

/// Rules whose matches are all found, pooled and filtered before any is rewritten.
pub struct Group {
    pub branches: Vec<Branch>,
    /// Filters on the pool, each with its match class.
    pub filters: Vec<(MatchTypeId, Filter)>,
}

pub struct Branch {
    pub call: RuleCall,
    pub then: Option<Subsequence>,
}

pub enum Filter {
    /// `auto`.
    Symmetry,
    Function(RoutineId, Vec<Expr>),
    Builtin(Builtin, Vec<Expr>),
    RemoveIf(Box<Lambda>),
    Assign(String, Box<Lambda>),
}

/// The numbers are local slots.
pub struct Lambda {
    pub start: Option<LambdaStart>,
    pub array: Option<u32>,
    pub index: Option<u32>,
    pub element: Destination,
    pub body: Expr,
}

pub struct LambdaStart {
    pub array: Option<u32>,
    pub value: Expr,
    pub previous: u32,
}

#[derive(Clone, Copy)]
pub enum Callee {
    Compiled(SequenceId),
    /// A position among the shell's definitions, which keeps its meaning when the body is replaced.
    Defined(usize),
}

pub struct Invocation {
    pub callee: Callee,
    pub arguments: Vec<Expr>,
    pub outputs: Vec<Destination>,
}

pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

pub enum StatementKind {
    Assign(Vec<Lvalue>, Expr),
    Call(Call, Vec<Destination>),
    Test(Expr),
}

/// What can be assigned to.
pub enum Lvalue {
    Variable(Destination),
    Member(Expr, String),
    Item(Expr, Expr),
    Visited(Expr, Expr),
}

/// A receiver is the first argument.
pub struct Call {
    pub callable: Callable,
    pub arguments: Vec<Expr>,
}

pub enum Callable {
    Routine(RoutineId),
    Builtin(Builtin),
    /// The most specific candidates come first. `otherwise` serves a receiver that turns out to have no class.
    Method {
        name: String,
        candidates: Vec<RoutineId>,
        otherwise: Option<Builtin>,
    },
}

pub struct Member {
    pub name: String,
    /// Known if the class of the owner is.
    pub attribute: Option<AttributeId>,
}

pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[repr(u8)]
pub enum ExprKind {
    Constant(Value),
    Variable(Slot),
    /// A global that is tested to be of this type: the usual argument of a rule in the shell.
    Global(GlobalId, Type),
    This,
    Unary(UnaryOperator, Box<Expr>),
    Binary(BinaryOperator, Box<Expr>, Box<Expr>),
    /// `||` if the flag, the value that decides early, is true; else `&&`.
    Lazy(bool, Box<Expr>, Box<Expr>),
    Conditional(Box<[Expr; 3]>),
    Cast(Box<Expr>, Type),
    /// Tests that a value of unknown type is of this one.
    Verify(Box<Expr>, Type),
    Member(Box<Expr>, Member),
    Item(Box<Expr>, Box<Expr>),
    Call(Box<Call>),
    PerElement(Box<Expr>, Option<Type>, Box<Lambda>),
    Defined(Vec<Expr>),
    TypeOf(Box<Expr>),
    ElementNamed(String),
    /// The items of a map alternate between key and value.
    Container(Type, Vec<Expr>),
    CopyContainer(Type, Box<Expr>),
    NewObject(ClassId, Vec<(AttributeId, Expr)>),
    NewMatch(MatchTypeId),
    /// The matches of the group, perhaps in another graph, as an array of this type.
    Query(Option<Box<Expr>>, Box<Group>, Type),
    Mapping(Box<Group>),
    /// A line typed by the user, who is asked for a value of this type.
    Ask(Type),
}
