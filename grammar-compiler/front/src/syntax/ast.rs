//! The syntax tree: what was written and where, with no name resolved.
//!
//! Alternative spellings are gone (`(P)*` is an `iterated`), and included files stand in place of their `#include`.

use crate::source::Span;

#[derive(Clone, Debug, Default)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

/// A name with an optional package.
#[derive(Clone, Debug, Default)]
pub struct Path {
    pub package: Option<Name>,
    pub name: Name,
}

impl Path {
    pub fn span(&self) -> Span {
        self.package.as_ref().map_or(self.name.span, |package| package.span.to(self.name.span))
    }
}

impl std::fmt::Display for Path {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match &self.package {
            Some(package) => write!(out, "{}::{}", package.text, self.name.text),
            None => out.write_str(&self.name.text),
        }
    }
}

/// A name where it is declared. The text is empty for an anonymous element.
#[derive(Clone, Debug, Default)]
pub struct Declared {
    pub name: Name,
    pub annotations: Vec<(Name, String)>,
}

#[derive(Clone, Debug)]
pub struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TypeKind {
    Named(Path),
    Container(Container, Vec<Type>),
    Match { action: Path, iterated: Option<Name> },
    MatchClass(Path),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Container {
    Set,
    Map,
    Array,
    Deque,
}

/// All declarations of a grammar; those of a model come before those of the file that uses it.
#[derive(Debug, Default)]
pub struct Grammar {
    pub items: Vec<Item>,
    /// Declarations with a syntax error inside. Their names and signatures hold, but parts of their bodies are missing.
    pub damaged: Vec<Span>,
    pub uses_model: bool,
    /// Whether a declaration was lost to a mistake. Checking the rest would then report what only follows from that.
    pub is_incomplete: bool,
}

#[derive(Debug)]
pub struct Item {
    pub package: Option<String>,
    pub kind: ItemKind,
}

#[derive(Debug)]
pub enum ItemKind {
    Package(Declared),
    Class(Class),
    Enum(Enum),
    Index(Index),
    Switch(Switch),
    /// `for function[parallelize=true];` and its like.
    Parallelize(Declared),
    Global(Variable),
    Action(Action),
    Callable(Callable),
    Filter(Filter),
    Sequence(Sequence),
    MatchClass(MatchClass),
}

/// A declaration that turns something on for the whole model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Switch {
    UniqueElements,
    UniqueObjects,
    UniqueIndex,
    GraphOf,
    ExternalEmit,
    ExternalEmitGraph,
    ExternalCopy,
    ExternalEquality,
    ExternalOrder,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClassKind {
    Node,
    DirectedEdge,
    UndirectedEdge,
    ArbitraryEdge,
    Object,
    Transient,
    External,
}

#[derive(Debug)]
pub struct Class {
    pub declared: Declared,
    pub kind: ClassKind,
    pub is_abstract: bool,
    pub is_const: bool,
    pub extends: Vec<Path>,
    pub connections: Vec<Connection>,
    pub copies_connections: bool,
    pub members: Vec<Member>,
}

#[derive(Debug)]
pub struct Connection {
    pub source: (Path, Multiplicity),
    pub target: (Path, Multiplicity),
    /// `Forward`, `Undirected` or `Arbitrary`.
    pub arrow: Arrow,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Multiplicity {
    pub min: u32,
    pub max: Option<u32>,
}

#[derive(Debug)]
pub enum Member {
    /// An attribute without a type is abstract: a subclass supplies it.
    Attribute {
        declared: Declared,
        ty: Option<Type>,
        is_const: bool,
        value: Option<Expr>,
    },
    Initializer {
        name: Name,
        value: Expr,
    },
    Method(Callable),
    Constructor {
        name: Name,
        parameters: Vec<(Declared, Option<Expr>)>,
    },
}

#[derive(Debug)]
pub struct Enum {
    pub declared: Declared,
    pub items: Vec<(Declared, Option<Expr>)>,
}

#[derive(Debug)]
pub struct Index {
    pub declared: Declared,
    pub kind: IndexKind,
}

#[derive(Debug)]
pub enum IndexKind {
    Attribute { class: Path, attribute: Name },
    Incidence { function: Path, classes: Vec<Path> },
}

/// How a variable is introduced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// `x:T`, which in most places declares a node.
    Plain,
    Edge(Arrow),
    Var,
    Ref,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub declared: Declared,
    pub form: Form,
    pub ty: Type,
    pub is_def: bool,
    pub excluded: Vec<Path>,
    /// What `<T+null>` lets a caller pass.
    pub accepted_class: Option<Path>,
    pub accepts_null: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ActionKind {
    Rule,
    Test,
    Subpattern,
}

#[derive(Debug)]
pub struct Action {
    pub declared: Declared,
    pub kind: ActionKind,
    pub modifiers: Vec<Name>,
    pub parameters: Vec<Variable>,
    pub rewrite_parameters: Vec<Variable>,
    pub results: Vec<Type>,
    pub implements: Vec<Path>,
    pub pattern: Block,
    pub filters: Vec<FilterName>,
}

/// `f`, `f<a, b>` or `f<a>Accumulate<b>By<c>`.
#[derive(Debug)]
pub struct FilterName {
    pub name: Name,
    pub members: Vec<Name>,
    pub accumulate: Option<(Name, Name)>,
    pub span: Span,
}

/// A function or a procedure, free or as a method.
#[derive(Debug)]
pub struct Callable {
    pub declared: Declared,
    pub is_function: bool,
    pub parameters: Vec<Variable>,
    pub results: Vec<Type>,
    pub body: Body,
}

#[derive(Debug)]
pub enum Body {
    Statements(Vec<Statement>),
    External,
    Join { function: Name, kind: Name, arrays: Vec<Name> },
    KeepOne { array: Name, filter: FilterName },
}

#[derive(Debug)]
pub struct Filter {
    pub declared: Declared,
    /// The type of the matches that it filters.
    pub of: Type,
    pub parameters: Vec<Variable>,
    /// None if it is external.
    pub body: Option<Vec<Statement>>,
}

#[derive(Debug)]
pub struct Sequence {
    pub declared: Declared,
    pub parameters: Vec<Variable>,
    pub results: Vec<Variable>,
    /// None if it is external.
    pub text: Option<Span>,
}

#[derive(Debug)]
pub struct MatchClass {
    pub declared: Declared,
    pub members: Block,
    /// The match types of `auto(… | …)`.
    pub union_of: Vec<Type>,
    pub filters: Vec<FilterName>,
}

/// The statements of a pattern or of a rewrite part.
#[derive(Debug, Default)]
pub struct Block {
    pub parts: Vec<Part>,
}

#[derive(Debug)]
pub struct Part {
    pub kind: PartKind,
    /// The whole of a short statement, and the first word of one with a block.
    pub span: Span,
}

#[derive(Debug)]
pub enum PartKind {
    /// `---`
    Separator,
    Graphlet(Vec<Piece>),
    Usage {
        declared: Declared,
        pattern: Path,
        arguments: Vec<Argument>,
    },
    Rewrite {
        replaces: bool,
        named: bool,
        block: Block,
    },
    Conditions(Vec<Expr>),
    Evaluation {
        kind: Evaluation,
        body: Vec<Statement>,
    },
    /// `hom`, `exact`, `delete`, `emit` and the others written like calls, or the rewriting of a subpattern.
    Call {
        name: Name,
        arguments: Vec<Argument>,
    },
    Independent {
        element: Name,
        except: Vec<Path>,
    },
    Application {
        negative: bool,
        breaks: bool,
        declared: Declared,
        block: Block,
    },
    Iterated {
        declared: Declared,
        bounds: Multiplicity,
        block: Block,
        filters: Vec<FilterName>,
    },
    Alternative {
        declared: Declared,
        cases: Vec<(Declared, Block)>,
    },
    Definition(Box<Definition>),
    /// `var x:T;` in a match class.
    Variable(Box<Variable>),
    Ordering {
        keyword: Name,
        name: Name,
    },
    Filtering {
        iterated: Name,
        calls: Vec<FilterCall>,
    },
    Return(Vec<Expr>),
    Exec(Span),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Evaluation {
    Eval,
    EvalHere,
    Yield,
}

#[derive(Debug)]
pub struct Definition {
    pub variable: Variable,
    pub value: Option<Expr>,
    pub yielded: Option<Expr>,
}

#[derive(Debug)]
pub struct FilterCall {
    pub filter: FilterName,
    pub arguments: Vec<Expr>,
    pub lambda: Option<Lambda>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arrow {
    Forward,
    Backward,
    EitherWay,
    Undirected,
    Arbitrary,
}

/// A node or an edge of a graphlet, where the two take turns.
#[derive(Debug)]
pub struct Piece {
    pub element: Element,
    /// None for a node.
    pub arrow: Option<Arrow>,
    /// Whether `!` stands at the left and at the right end.
    pub redirects: [bool; 2],
    pub span: Span,
}

#[derive(Debug)]
pub enum Element {
    Reference(Name),
    Global(Name),
    Declaration(Box<ElementDeclaration>),
}

#[derive(Debug, Default)]
pub struct ElementDeclaration {
    pub declared: Declared,
    pub class: ElementClass,
    pub excluded: Vec<Path>,
    /// The names in `<…>`: what is cast, retyped or merged.
    pub from: Vec<Name>,
    pub lookup: Option<Lookup>,
    /// Attributes by name, and `$` for the name of the element.
    pub initializers: Vec<(Name, Expr)>,
}

#[derive(Debug, Default)]
pub enum ElementClass {
    #[default]
    Implied,
    Named(Path),
    TypeOf(Name),
    Copy {
        of: Name,
        deep: bool,
    },
}

#[derive(Debug)]
pub enum Lookup {
    Name(Expr),
    /// A storage, an index access or `unique[…]`. They all read as expressions, and only names tell them apart.
    Other(Expr),
}

#[derive(Debug)]
pub struct Argument {
    pub yields: bool,
    pub value: Expr,
}

#[derive(Debug)]
pub struct Statement {
    pub kind: StatementKind,
    /// The whole of a short statement, and the first word of one with a block.
    pub span: Span,
}

#[derive(Debug)]
pub enum StatementKind {
    Define(Box<Definition>),
    Assign {
        target: Argument,
        value: Expr,
    },
    /// `|=`, `&=`, `\=` or `+=`, perhaps followed by `=>`, `|>` or `&>` and the target that learns of a change.
    Compound {
        target: Argument,
        operator: Name,
        value: Expr,
        change: Option<Box<(Name, Argument)>>,
    },
    Call {
        receivers: Vec<Receiver>,
        call: Argument,
    },
    If {
        branches: Vec<(Expr, Vec<Statement>)>,
        otherwise: Option<Vec<Statement>>,
    },
    Switch {
        value: Expr,
        cases: Vec<(Option<Expr>, Vec<Statement>)>,
    },
    While(Expr, Vec<Statement>),
    DoWhile(Vec<Statement>, Expr),
    For {
        variables: Vec<Variable>,
        over: Iteration,
        body: Vec<Statement>,
    },
    /// `for(x in it)`, over a `def` variable of an iterated pattern.
    Accumulate {
        variable: Name,
        iterated: Expr,
        body: Vec<Statement>,
    },
    Lock(Expr, Vec<Statement>),
    Break,
    Continue,
    Return(Vec<Expr>),
    Exec(Span),
}

#[derive(Debug)]
pub enum Receiver {
    Target(Argument),
    Define(Variable),
}

#[derive(Debug)]
pub enum Iteration {
    Range(Expr, Expr),
    Index(Expr),
    Value(Expr),
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    /// As written: its range depends on a sign before it.
    Number(String),
    String(String),
    /// `x`, `true`, `Enum::item`, `Package::Class` or `Package::Enum::item`.
    Name(Vec<Name>),
    Global(Name),
    Call(Path, Vec<Expr>),
    Unary(char, Box<Expr>),
    Binary(Name, Box<Expr>, Box<Expr>),
    Conditional(Box<Expr>, Box<Expr>, Box<Expr>),
    Cast(Path, Box<Expr>),
    Member(Box<Expr>, Name),
    Subscript(Box<Expr>, Box<Expr>),
    Method(Box<MethodCall>),
    /// `[?it]`
    Query(Name),
    /// The type may be left out where an attribute gets its initial value.
    Contents {
        ty: Option<Type>,
        braces: bool,
        entries: Vec<(Expr, Option<Expr>)>,
    },
    CopyContainer(Type, Box<Expr>),
    NewMatch(Type),
    NewObject(Path, Vec<(Name, Expr)>),
    Scan {
        tries: bool,
        ty: Type,
        text: Box<Expr>,
    },
    /// Stands for what has been reported already.
    Error,
}

#[derive(Debug)]
pub struct MethodCall {
    pub receiver: Expr,
    pub name: Name,
    /// What stands in `<…>`: a type, or the name of a member.
    pub generic: Option<Type>,
    pub arguments: Vec<Expr>,
    pub lambda: Option<Lambda>,
}

#[derive(Debug)]
pub struct Lambda {
    /// `StartWith{array; value}`
    pub start: Option<(Option<Variable>, Expr)>,
    pub array: Option<Variable>,
    pub accumulator: Option<Variable>,
    pub index: Option<Variable>,
    pub element: Variable,
    pub body: Expr,
}
