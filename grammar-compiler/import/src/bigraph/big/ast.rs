//! A `.big` file as it is written. Terms lie in one list, so that no depth of nesting can overflow the stack in a drop.

use graphwright_formats::bigraph::Control;
use graphwright_front::source::Span;

use super::lexer::Token;
use crate::bigraph::expression::Expr;

#[derive(Default)]
pub struct Model<'t> {
    pub terms: Vec<(Term<'t>, Span)>,
    pub controls: Vec<Declaration<'t, Control>>,
    pub constants: Vec<Values<'t>>,
    pub bigraphs: Vec<Declaration<'t, TermId>>,
    pub rules: Vec<Declaration<'t, Rule<'t>>>,
    pub system: System<'t>,
    /// The places of rewards, which are read but not used.
    pub rewards: Vec<Span>,
}

pub struct Declaration<'t, T> {
    pub name: Token<'t>,
    pub parameters: Vec<&'t str>,
    pub body: T,
}

pub struct Formula {
    pub expr: Expr,
    pub span: Span,
}

/// A constant, or in the system a parameter with several values.
pub struct Values<'t> {
    pub keyword: &'t str,
    pub names: Vec<Token<'t>>,
    pub items: Vec<Formula>,
    /// Whether the items are the first value, the step and the last value.
    pub is_range: bool,
}

pub struct Call<'t> {
    pub name: Token<'t>,
    pub arguments: Vec<Formula>,
}

pub type TermId = usize;

pub enum Term<'t> {
    Reference(Call<'t>),
    Ion(Call<'t>, Vec<&'t str>),
    /// Operators and their right operands, which group to the left.
    Chain(TermId, Vec<(Token<'t>, TermId)>),
    /// `/x/y`, perhaps before an operand.
    Closure(Vec<&'t str>, Option<TermId>),
    /// `x/{y, z}`, likewise.
    Substitution(&'t str, Vec<&'t str>, Option<TermId>),
    Identity(Option<Formula>, Vec<&'t str>),
    IdleNames(Vec<&'t str>),
    Merge(Option<Formula>),
    Split(Option<Formula>),
    /// The regions that each site lies in, and the number of regions.
    Placing(Vec<Vec<usize>>, usize),
    /// `par` or `ppar`.
    Repeat(&'t str, Formula, TermId),
    /// `share F by P in G`
    Share([TermId; 3]),
}

pub struct Rule<'t> {
    pub redex: TermId,
    pub reactum: TermId,
    pub chance: Option<Formula>,
    pub instantiation: Option<Vec<usize>>,
    pub conditions: Vec<Condition>,
    pub action: Option<&'t str>,
}

pub struct Condition {
    pub pattern: TermId,
    pub is_negated: bool,
    pub is_in_parameter: bool,
}

#[derive(Default)]
pub struct System<'t> {
    /// `brs`, `pbrs`, `sbrs`, `nbrs` or `abrs`.
    pub kind: &'t str,
    pub parameters: Vec<Values<'t>>,
    pub initial: TermId,
    /// Each with whether it is instantaneous.
    pub classes: Vec<(Vec<Call<'t>>, bool)>,
    /// Each with whether a state must be isomorphic to it.
    pub predicates: Vec<(Call<'t>, bool)>,
    /// The actions that are listed here, with their rules.
    pub actions: Vec<(&'t str, Vec<Call<'t>>)>,
}
