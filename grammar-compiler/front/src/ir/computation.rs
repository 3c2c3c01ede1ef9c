//! Expressions and statements.

use graphwright_core::builtins::Builtin;
use graphwright_core::schema::{AttributeId, ClassId, Constant, ExecId, GlobalId, IndexId, RoutineId, Type};
pub use graphwright_core::value::{BinaryOperator, UnaryOperator};

use super::{LocalId, Location};

#[derive(Debug, Clone)]
pub struct RoutineBody {
    pub place: Location,
    /// The receiver of a method, or the matches of a filter.
    pub this: Option<LocalId>,
    pub parameters: Vec<LocalId>,
    /// May end without a `return`, which is an error at run time if there are results.
    pub body: Vec<Stmt>,
}

#[derive(Debug, Clone)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    pub place: Location,
}

#[derive(Debug, Clone)]
pub enum ExprKind {
    Constant(Constant),
    Local(LocalId),
    Global(GlobalId),
    /// `this` outside methods and filters.
    CurrentGraph,
    Class(ClassId),
    /// An index as the argument of a built-in.
    Index(IndexId),
    TypeOf(Box<Expr>),
    /// Of a node, an edge or an object.
    Attribute(Box<Expr>, AttributeId),
    /// Of a match, by position in its static match type.
    Member(Box<Expr>, usize),
    /// `container[key]`.
    Item(Box<Expr>, Box<Expr>),
    /// To this expression's type. A class upcast is one too.
    Cast(Box<Expr>),
    Unary(UnaryOperator, Box<Expr>),
    /// Numbers, strings and enums have been cast to a common type, but for the count of a shift.
    Binary(BinaryOperator, Box<Expr>, Box<Expr>),
    Conditional(Box<Expr>, Box<Expr>, Box<Expr>),
    /// A set, array or deque of this expression's type.
    Items(Vec<Expr>),
    Pairs(Vec<(Expr, Expr)>),
    /// `set<T>(other)` and the like.
    CopyOf(Box<Expr>),
    NewObject(ClassId, Vec<(AttributeId, Expr)>),
    /// `match<class c>()`.
    NewMatch,
    Call(Call),
    Lambda(Box<Lambda>),
}

#[derive(Debug, Clone)]
pub struct Call {
    pub callee: Callee,
    /// A method's receiver, or a filter's matches, come first.
    pub arguments: Vec<Expr>,
}

#[derive(Debug, Clone)]
pub enum Callee {
    /// A method is the one found for the receiver's static class, and is dispatched on its actual one.
    Routine(RoutineId),
    Builtin(Builtin),
}

/// `array.map<T>{…}`, `array.removeIf{…}`, and the filters `assign<member>{…}` and `removeIf{…}`.
#[derive(Debug, Clone)]
pub struct Lambda {
    pub kind: LambdaKind,
    pub array: Expr,
    /// The variable that names the whole array in `body`.
    pub whole: Option<LocalId>,
    pub index: Option<LocalId>,
    pub item: LocalId,
    pub accumulator: Option<Accumulator>,
    pub body: Expr,
}

#[derive(Debug, Clone, Copy)]
pub enum LambdaKind {
    Map,
    RemoveIf,
    /// Sets this member of each match, and gives the same matches.
    Assign(usize),
}

/// `StartWith{…}AccumulateBy`.
#[derive(Debug, Clone)]
pub struct Accumulator {
    pub previous: LocalId,
    /// The variable that names the whole array in `start`.
    pub whole: Option<LocalId>,
    pub start: Expr,
}

#[derive(Debug, Clone)]
pub struct Stmt {
    pub kind: StmtKind,
    pub place: Location,
}

#[derive(Debug, Clone)]
#[expect(clippy::large_enum_variant, reason = "a program has few statements, and boxes would clutter every match")]
pub enum StmtKind {
    /// The variable is in scope until the end of the enclosing list of statements.
    Declare(LocalId, Option<Expr>),
    Block(Vec<Stmt>),
    Assign(Target, Expr),
    /// `target |= value`, `&=`, `\=` or `+=` on a container, and what to do with whether that changed it.
    Update {
        target: Target,
        operator: BinaryOperator,
        value: Expr,
        changed: Option<(ChangeOperator, Target)>,
    },
    /// A procedure call, with a target for each result or for none.
    Call(Call, Vec<Target>),
    If(Expr, Vec<Stmt>, Vec<Stmt>),
    Switch {
        value: Expr,
        cases: Vec<(Expr, Vec<Stmt>)>,
        otherwise: Vec<Stmt>,
    },
    While(Expr, Vec<Stmt>),
    DoWhile(Vec<Stmt>, Expr),
    ForRange {
        variable: LocalId,
        from: Expr,
        to: Expr,
        body: Vec<Stmt>,
    },
    /// Over a container, or a call of a graph or index query. Items are cast to the variables' types as they come.
    ForEach {
        key: Option<LocalId>,
        item: LocalId,
        source: Expr,
        body: Vec<Stmt>,
    },
    Break,
    Continue,
    Return(Vec<Expr>),
    /// `variables` go with those of the schema's `Exec`. A deferred one runs after the whole rule.
    Exec {
        id: ExecId,
        variables: Vec<LocalId>,
        yields: Vec<LocalId>,
        deferred: bool,
    },
    Lock(Expr, Vec<Stmt>),
}

/// What can be assigned to.
#[derive(Debug, Clone)]
pub enum Target {
    Local(LocalId),
    Global(GlobalId),
    Attribute(Expr, AttributeId),
    Member(Expr, usize),
    /// `container[key]`.
    Item(Box<Target>, Expr),
    Visited {
        element: Expr,
        flag: Expr,
    },
    /// `nameof(x)`, or `nameof()` for the current graph.
    Name(Option<Expr>),
}

/// `=>`, `|>` and `&>`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ChangeOperator {
    Assign,
    Or,
    And,
}
