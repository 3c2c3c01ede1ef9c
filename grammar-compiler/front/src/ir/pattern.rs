//! The left-hand sides: what is searched for.

use graphwright_core::schema::{ClassId, IndexId, MatchTypeId};

use super::{Expr, LocalId, Location, PatternId, Rewrite, Stmt, SubpatternId};

#[derive(Debug, Clone)]
pub struct RuleBody {
    /// In the order of the signature. The nodes and edges among them are also elements of the pattern.
    pub parameters: Vec<LocalId>,
    pub pattern: PatternId,
    /// One for each member of the rule's match type.
    pub members: Vec<LocalId>,
    /// What a test or the rule's rewrite returns.
    pub results: Vec<Expr>,
}

#[derive(Debug, Clone)]
pub struct Subpattern {
    pub name: String,
    /// The nodes and edges among them are the pattern's context, not its elements.
    pub parameters: Vec<LocalId>,
    pub def_parameters: Vec<LocalId>,
    pub rewrite_parameters: Vec<LocalId>,
    pub rewrite_def_parameters: Vec<LocalId>,
    pub pattern: PatternId,
}

/// One level of a pattern: the body of a rule, subpattern, case, iterated, negative or independent.
///
/// Which elements must differ:
/// - Within a level, any two of `elements`, and any of `elements` from any of `context`.
/// - The elements of a part, at any depth, from all others of the match. A check starts a new match, to which its own
///   `elements` and `context` belong.
/// - Unless `hom` or `unlocked` of the level that declares the inner or later element says otherwise.
#[derive(Debug, Clone, Default)]
pub struct Pattern {
    /// As written, or made up, such as `negative_0`.
    pub name: String,
    pub place: Location,
    /// The nodes and edges declared here, in the order written.
    pub elements: Vec<PatternElement>,
    /// Outer nodes and edges that belong to this level too, through a graphlet or `pattern;`, say. Expressions may
    /// read others.
    pub context: Vec<LocalId>,
    /// One for each edge, declared here or outside, to which this level's graphlets give an end.
    pub connections: Vec<Connection>,
    /// Pairs that may coincide, in either order. A cast is paired with its original, and shares its pairs.
    pub hom: Vec<(LocalId, LocalId)>,
    /// `independent(x \ (a + b))`: `x` may coincide with anything but the listed ones, and locks nothing.
    pub unlocked: Vec<(LocalId, Vec<LocalId>)>,
    /// They read no `def` entity.
    pub conditions: Vec<Expr>,
    pub checks: Vec<Check>,
    /// In the order written.
    pub parts: Vec<Part>,
    /// Declared after the whole match is found, in this order, before the checks and parts yield.
    pub defs: Vec<Def>,
    /// Run after the checks and parts have yielded.
    pub yields: Vec<Stmt>,
    pub rewrite: Option<Rewrite>,
}

#[derive(Debug, Clone)]
pub struct PatternElement {
    pub local: LocalId,
    /// The concrete classes that it can match, by id: those of its type, less its type constraint.
    pub classes: Vec<ClassId>,
    /// `x:typeof(y)`: its class is `y`'s or a subclass.
    pub class_of: Option<LocalId>,
    pub origin: Origin,
    /// `[prio=n]`.
    pub priority: Option<i64>,
}

/// Where an element's candidates come from.
#[derive(Debug, Clone)]
pub enum Origin {
    Graph,
    /// A rule's parameter. With `<null>` it is searched for if the caller passes null.
    Parameter {
        may_be_null: bool,
    },
    /// `x:T<y>`.
    Cast(LocalId),
    /// `x:T{c}`: the items of a set, array or deque, or the keys of a map.
    Storage(Expr),
    /// `x:T{m[k]}`: no match if the key is missing.
    MapEntry {
        map: Expr,
        key: Expr,
    },
    /// `x:T{@(name)}`, `x:T{unique[n]}` or a global variable: an expression that gives an element or null.
    Value(Expr),
    /// The elements within all of the ranges, in the order of the first.
    Index {
        ranges: Vec<IndexRange>,
        descending: bool,
    },
}

#[derive(Debug, Clone)]
pub struct IndexRange {
    pub index: IndexId,
    pub from: Option<IndexBound>,
    pub to: Option<IndexBound>,
}

#[derive(Debug, Clone)]
pub struct IndexBound {
    pub value: Expr,
    pub inclusive: bool,
}

/// An edge and its ends. A missing end may be any node.
#[derive(Debug, Clone, Copy)]
pub struct Connection {
    pub edge: LocalId,
    pub source: Option<LocalId>,
    pub target: Option<LocalId>,
    /// `--`, `?--?` or `<-->`: the ends may be swapped.
    pub either_way: bool,
}

/// A `negative` or an `independent`.
#[derive(Debug, Clone, Copy)]
pub struct Check {
    pub pattern: PatternId,
    pub is_negative: bool,
    /// `break`: failing it fails the nearest enclosing iterated as a whole.
    pub breaks: bool,
    /// `patternpath;`. The context then has all lexically enclosing elements; those of the callers are locked too.
    pub locks_path: bool,
}

/// A piece that is matched after its level, and with backtracking.
#[derive(Debug, Clone)]
pub enum Part {
    Use(Use),
    Alternative { cases: Vec<PatternId> },
    Iterated(Iterated),
}

/// `name:Subpattern(arguments --- yields)`.
#[derive(Debug, Clone)]
pub struct Use {
    pub name: String,
    pub subpattern: SubpatternId,
    pub arguments: Vec<Expr>,
    /// The `def` entities that receive the subpattern's `def` parameters.
    pub yields: Vec<LocalId>,
}

/// `iterated`, `multiple`, `optional` and `(…)[least:most]`.
#[derive(Debug, Clone)]
pub struct Iterated {
    pub pattern: PatternId,
    pub least: u32,
    pub most: Option<u32>,
    /// The `int` variable that `count(it)` reads, in the yields and the rewrite.
    pub count: Option<LocalId>,
    pub query: Option<IteratedQuery>,
}

/// The instances of an iterated as values, for `[?it]`, `for(x in it)` and filters.
#[derive(Debug, Clone)]
pub struct IteratedQuery {
    /// An `array<match<r.it>>` variable, readable in the yields and the rewrite.
    pub array: LocalId,
    pub match_type: MatchTypeId,
    /// One for each member of the match type.
    pub members: Vec<LocalId>,
    /// The yields assign to `array` or change its matches. What it then holds is what gets rewritten.
    pub is_filtered: bool,
}

/// A `def` entity and its initialiser.
#[derive(Debug, Clone)]
pub struct Def {
    pub local: LocalId,
    pub initial: Option<Expr>,
}
