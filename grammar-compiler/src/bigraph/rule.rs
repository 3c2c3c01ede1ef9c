//! A reaction rule that is built in code.

use graphwright_import::bigraph::big;
use graphwright_import::bigraph::reaction::{Condition, Reaction};
use graphwright_runtime::Result;

use super::Bigraph;

/// Where a condition looks for its pattern. The matched nodes are in neither place.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scope {
    /// Around the match.
    Context,
    /// In the content of its sites.
    Parameter,
}

/// A reaction rule. It is checked when a [`ReactiveSystem`](super::ReactiveSystem) takes it.
///
/// Nodes are referred to by the names that [`Builder::name`](super::Builder::name) gave them.
#[derive(Debug, Clone)]
#[must_use]
pub struct Rule(pub(super) Reaction);

impl Rule {
    /// Regions and sites of the two sides correspond by number, and outer names by name.
    pub fn new(name: &str, redex: Bigraph, reactum: Bigraph) -> Self {
        let (name, redex, reactum) = (name.to_owned(), redex.into_structure(), reactum.into_structure());
        Self(Reaction { name, redex, reactum, ..Reaction::default() })
    }

    /// Site `k` of the reactum gets the content of site `sources[k]` of the redex. Repeats copy, and omissions discard.
    pub fn instantiation(self, sources: &[usize]) -> Self {
        Self(Reaction { instantiation: Some(sources.to_vec()), ..self.0 })
    }

    /// The node or edge `new` of the reactum is `old` of the redex, and keeps its name and attributes. Once anything is
    /// tracked, all else in the reactum is new.
    pub fn track(mut self, new: &str, old: &str) -> Result<Self> {
        self.0.track(new, old, false).map(|()| self)
    }

    /// It applies only where `pattern` occurs in `scope`.
    pub fn requires(self, pattern: Bigraph, scope: Scope) -> Self {
        self.with_condition(pattern, scope, false)
    }

    /// It applies only where `pattern` does not occur in `scope`.
    pub fn forbids(self, pattern: Bigraph, scope: Scope) -> Self {
        self.with_condition(pattern, scope, true)
    }

    fn with_condition(mut self, pattern: Bigraph, scope: Scope, is_negated: bool) -> Self {
        let (pattern, is_in_parameter) = (pattern.into_structure(), scope == Scope::Parameter);
        self.0.conditions.push(Condition { pattern, is_negated, is_in_parameter });
        self
    }

    /// It applies only where a condition on attributes of the redex holds, such as `room.degrees < 20`.
    pub fn when(mut self, guard: &str) -> Result<Self> {
        self.0.guards.push(big::expression(guard)?);
        Ok(self)
    }

    /// Sets `node.attribute` of the reactum to a `value` worked out from the redex, such as `room.degrees + 1`.
    pub fn set(mut self, attribute: &str, value: &str) -> Result<Self> {
        self.0.update(attribute, value).map(|()| self)
    }

    /// It applies only if no rule with a smaller number does. Rules without a priority come last.
    pub fn priority(self, priority: u32) -> Self {
        Self(Reaction { priority: Some(priority), ..self.0 })
    }

    /// It is applied between states, for as long as it matches.
    pub fn instantaneous(self) -> Self {
        Self(Reaction { is_instantaneous: true, ..self.0 })
    }

    /// The rate of each occurrence, in a stochastic system.
    pub fn rate(self, rate: f64) -> Self {
        Self(Reaction { chance: Some(("rate", rate)), ..self.0 })
    }

    /// The weight of each occurrence, in a probabilistic system.
    pub fn weight(self, weight: f64) -> Self {
        Self(Reaction { chance: Some(("weight", weight)), ..self.0 })
    }

    /// The rules of one action are one choice of a Markov decision process.
    pub fn action(self, action: &str) -> Self {
        Self(Reaction { action: Some(action.to_owned()), ..self.0 })
    }
}
