//! Formulas over the propositions of states: plain ones, LTL and CTL.
//!
//! A formula is a table of terms, each after its parts, with negation only on atoms. It holds the terms both for the
//! formula and for its opposite, since checking means looking for a way to make the opposite true.

pub mod ctl;
pub mod ltl;
mod parse;
#[cfg(test)]
mod tests;

/// A position among a formula's terms.
type Id = usize;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Term {
    Constant(bool),
    /// That an atom has this value.
    Literal(usize, bool),
    And(Id, Id),
    Or(Id, Id),
    Next(Id),
    /// The first holds until the second does, which it must.
    Until(Id, Id),
    /// The second holds up to and including a state where the first does, or for ever.
    Release(Id, Id),
    All(Id),
    Exists(Id),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Logic {
    Propositional,
    Linear,
    Branching,
}

#[derive(Debug, Clone)]
pub struct Formula {
    terms: Vec<Term>,
    holds: Id,
    fails: Id,
}

impl Formula {
    /// For a propositional formula.
    pub(crate) fn is_true(&self, truths: &[bool]) -> bool {
        let mut values = Vec::with_capacity(self.holds + 1);
        for term in &self.terms[..=self.holds] {
            values.push(match *term {
                Term::Constant(value) => value,
                Term::Literal(atom, value) => truths[atom] == value,
                Term::And(a, b) => values[a] && values[b],
                Term::Or(a, b) => values[a] || values[b],
                _ => false,
            });
        }
        values[self.holds]
    }
}
