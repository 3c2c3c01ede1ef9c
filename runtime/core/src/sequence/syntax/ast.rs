//! A sequence as it was written. Names are still text, and every node knows its span.

use crate::sequence::Span;
use crate::value::Value;
use std::fmt;

#[derive(Clone, Debug, PartialEq)]
pub struct Word {
    pub text: String,
    pub span: Span,
}

/// `name` or `Package::name`.
#[derive(Clone, Debug, PartialEq)]
pub struct Path {
    pub package: Option<String>,
    pub name: String,
    pub span: Span,
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.package.iter().try_for_each(|package| write!(f, "{package}::"))?;
        f.write_str(&self.name)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct TypeName {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum TypeKind {
    Named(Path),
    Set(Box<TypeName>),
    Map(Box<TypeName>, Box<TypeName>),
    Array(Box<TypeName>),
    Deque(Box<TypeName>),
    /// `match<r>`, or `match<r.it>` for an iterated pattern.
    Match(Path, Option<Word>),
    MatchClass(Path),
}

/// `x`, `::x`, or the declaration `x:T`.
#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    pub name: String,
    pub global: bool,
    pub declared: Option<TypeName>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Definition {
    pub name: Word,
    pub inputs: Vec<Variable>,
    pub outputs: Vec<Variable>,
    pub body: Sequence,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Sequence {
    pub kind: SequenceKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum SequenceKind {
    Constant(bool),
    /// Operators of one precedence, applied from left to right. A long script stays a shallow tree.
    Chain(Box<Sequence>, Vec<Link>),
    Not(Box<Sequence>),
    /// `s*`, `s+`, `s[n]`, `s[m:n]`.
    Repeat(Box<Sequence>, Box<Repetition>),
    /// `s => v`, `s |> v`, `s &> v` and `v = (s)`.
    StoreResult(Box<Sequence>, Option<Connective>, Box<Target>),
    /// A rule, a defined sequence or, if it is a bare name, perhaps a variable.
    Call(Box<Application>),
    /// A global variable as a predicate.
    Predicate(Variable),
    /// A declaration or a simple assignment; its variables outlive it.
    Simple(Box<Statement>),
    /// `{ a; b }`.
    Computation(Vec<Statement>),
    If(Box<Sequence>, Box<Sequence>, Option<Box<Sequence>>),
    For(Box<ForLoop>),
    /// `[[r, s]]`, `[for{r; s}]` and `[[for{r; s}, …]]`.
    Multi(MultiCall),
    /// `<<r ;; s>>`, `<<[[r, q]] ;; s>>` and `<<[[for{r; s}, …]]>>`.
    Backtrack(MultiCall, Option<Box<Sequence>>),
    /// `{<r, [s]>}`; with `random`, only one of the rules that match is applied.
    SomeOf {
        random: bool,
        rules: Vec<Application>,
    },
    /// `$&&(a, b, c)` and its kin.
    Shuffled(Connective, Vec<Sequence>),
    /// `$.(0.3 a, 0.7 b)`.
    Weighted(Vec<(f64, Sequence)>),
    Transaction(Box<Sequence>),
    Pause(Box<Sequence>),
    /// `<: s :>`.
    DatabaseTransaction(Box<Sequence>),
    /// `>:<`.
    CommitAndRestart,
    In(Box<Expr>, Box<Sequence>),
    Lock(Box<Expr>, Box<Sequence>),
    /// With `array`, there is one task, whose graph and value are arrays.
    Parallel {
        array: bool,
        results: Vec<Variable>,
        tasks: Vec<Task>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Connective {
    ThenLeft,
    ThenRight,
    LazyOr,
    LazyAnd,
    Or,
    Xor,
    And,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Link {
    pub connective: Connective,
    /// Whether `$` leaves the order of the operands to chance.
    pub random: bool,
    pub operand: Sequence,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Repetition {
    Star,
    Plus,
    Exactly(Expr),
    Between(Expr, Option<Expr>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct ForLoop {
    pub key: Option<Variable>,
    pub element: Variable,
    pub source: LoopSource,
    pub body: Sequence,
}

#[derive(Clone, Debug, PartialEq)]
pub enum LoopSource {
    Range(Expr, Expr),
    Values(Expr),
    /// `{index == key}`, `{ascending(index > key, …)}`: the older spelling of the index functions.
    Index {
        index: Word,
        descending: bool,
        bounds: Vec<(&'static str, Expr)>,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Task {
    pub graph: Expr,
    pub value: Option<Expr>,
    pub body: Sequence,
}

/// A rule call, and which of its matches are rewritten.
#[derive(Clone, Debug, PartialEq)]
pub struct Application {
    pub call: RuleCall,
    pub selection: Selection,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Selection {
    First,
    All,
    /// `count[r] => v`.
    Counted(Variable),
    /// `$[r]`.
    RandomOne,
    /// `$u[r]`.
    RandomAtMost(Variable),
    /// `$l,u[r]` and `$l,*[r]`.
    RandomBetween(Variable, Option<Variable>),
}

/// `(outputs) = %? graph.name(arguments) \ filters`.
#[derive(Clone, Debug, PartialEq)]
pub struct RuleCall {
    pub outputs: Vec<Variable>,
    /// `%`: show the matches.
    pub special: bool,
    /// `?`: do not rewrite.
    pub test: bool,
    pub graph: Option<Variable>,
    pub name: Path,
    pub arguments: Option<Vec<Expr>>,
    pub filters: Vec<FilterCall>,
    pub span: Span,
}

/// Rules whose matches are all found first, each perhaps with a sequence to run after a rewrite.
#[derive(Clone, Debug, PartialEq)]
pub struct MultiCall {
    pub rules: Vec<(RuleCall, Option<Sequence>)>,
    pub filters: Vec<FilterCall>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct FilterCall {
    pub class: Option<Path>,
    pub name: Path,
    /// The names in angles, as in `orderAscendingBy<a, b>`.
    pub members: Vec<Word>,
    /// The member and the method of `Accumulate<member>By<method>`.
    pub accumulate: Option<(Word, Word)>,
    pub arguments: Vec<Expr>,
    pub lambda: Option<Box<Lambda>>,
    pub span: Span,
}

/// `StartWith{array; start}AccumulateBy{array; previous, index -> element -> body}`, most parts being optional.
#[derive(Clone, Debug, PartialEq)]
pub struct Lambda {
    pub start: Option<LambdaStart>,
    pub array: Option<Variable>,
    pub index: Option<Variable>,
    pub element: Variable,
    pub body: Expr,
}

#[derive(Clone, Debug, PartialEq)]
pub struct LambdaStart {
    pub array: Option<Variable>,
    pub value: Expr,
    pub previous: Variable,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum StatementKind {
    Declare(Variable),
    /// `a = b = value`.
    Assign(Vec<Target>, Expr),
    /// A procedure or a procedure method; the expression is a `Call` or a `Method`.
    Call(Vec<Variable>, Expr),
    /// `{ e }`, which decides the result of the computation.
    Test(Expr),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Target {
    Variable(Variable),
    Yield(Variable),
    /// A `Member`, an `Index` or a `Visited` expression.
    Place(Expr),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ExprKind {
    Literal(Value),
    /// `a`, `A::b` or `P::A::b`: a variable, `this`, a type, an index or an enum item.
    Name(Vec<Word>),
    Global(String),
    Unary(&'static str, Box<Expr>),
    Binary(&'static str, Box<Expr>, Box<Expr>),
    Conditional(Box<Expr>, Box<Expr>, Box<Expr>),
    Cast(TypeName, Box<Expr>),
    Member(Box<Expr>, Word),
    Index(Box<Expr>, Box<Expr>),
    Visited(Box<Expr>, Option<Box<Expr>>),
    Call(Path, Vec<Expr>),
    /// `receiver.name<member>(arguments)`.
    Method {
        receiver: Box<Expr>,
        name: Word,
        member: Option<Word>,
        arguments: Vec<Expr>,
    },
    /// `.map<T>{…}` if there is a type, else `.removeIf{…}`.
    PerElement(Box<Expr>, Option<TypeName>, Box<Lambda>),
    /// `scan<T>(text)`, or `tryscan<T>(text)` with `only_try`.
    Scan {
        only_try: bool,
        target: Option<TypeName>,
        text: Box<Expr>,
    },
    /// `@(name)`.
    ElementNamed(String),
    /// A container with its items; those of a map alternate between key and value.
    Container(TypeName, Vec<Expr>),
    CopyContainer(TypeName, Box<Expr>),
    /// `new C()`, `new C@(a = 1)` and `match<class M>()`.
    New(TypeName, Vec<(Word, Expr)>),
    /// `[?r]`.
    Query(Box<RuleCall>),
    /// `[?[r, s]\<class M>]`.
    MultiQuery(MultiCall, Path),
    /// `[:for{r; s}:]`.
    Mapping(MultiCall),
    /// `$(n)`, and `$(1.0)` without a bound.
    Random(Option<i32>),
    /// `$%(T)`.
    Ask(TypeName),
}
