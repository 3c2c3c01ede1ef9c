//! The verdict on each property, as far as the space so far decides it.

use graphwright_core::error::Result;
use graphwright_core::isomorphism::canonical::Poll;

use super::Stop;
use super::logic::{ctl, ltl};
use super::questions::{Kind, Questions};
use super::space::{Route, Space};

/// Temporal properties are first checked at this many states, and again whenever there are this many times more.
const FIRST_CHECK: usize = 1024;
const GROWTH: usize = 4;

/// What is known of a property.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// It is true of the complete space.
    Holds,
    /// It is false, however the rest of the space looks.
    Violated,
    /// A state was found that was asked to be reachable.
    Reached,
    /// The space is incomplete, and shows no violation.
    Unknown,
}

impl Verdict {
    #[doc(hidden)]
    pub fn word(self) -> &'static str {
        match self {
            Self::Holds => "holds",
            Self::Violated => "violated",
            Self::Reached => "reached",
            Self::Unknown => "unknown",
        }
    }
}

#[derive(Debug, Clone)]
pub struct Answer {
    pub verdict: Verdict,
    /// The counterexample, or the way to what was reached.
    pub route: Option<Route>,
    /// The state that decided an invariant or a reachability.
    witness: Option<u32>,
}

pub(super) struct Answers {
    list: Vec<Answer>,
    next_check: usize,
}

impl Answers {
    pub fn new(questions: &Questions) -> Self {
        let open = Answer { verdict: Verdict::Unknown, route: None, witness: None };
        Self { list: vec![open; questions.properties.len()], next_check: FIRST_CHECK }
    }

    /// Takes in a state that has just been judged.
    pub fn consider(&mut self, questions: &Questions, state: u32, truths: &[bool]) {
        for (answer, property) in self.list.iter_mut().zip(&questions.properties) {
            answer.verdict = match property.kind {
                _ if answer.verdict != Verdict::Unknown => continue,
                Kind::Invariant if !property.formula.is_true(truths) => Verdict::Violated,
                Kind::Reachable if property.formula.is_true(truths) => Verdict::Reached,
                _ => continue,
            };
            answer.witness = Some(state);
        }
    }

    pub fn reason_to_stop(&self, questions: &Questions) -> Option<Stop> {
        let has = |verdict| self.list.iter().any(|answer| answer.verdict == verdict);
        let is_decided = !self.list.is_empty() && !has(Verdict::Unknown) && questions.objectives.is_empty();
        has(Verdict::Violated).then_some(Stop::Violation).or(is_decided.then_some(Stop::Decided))
    }

    pub fn check_if_due(&mut self, questions: &Questions, space: &Space, poll: Poll) -> Result<()> {
        if space.state_count() < self.next_check {
            return Ok(());
        }
        self.next_check = space.state_count() * GROWTH;
        self.check(questions, space, poll)
    }

    fn check(&mut self, questions: &Questions, space: &Space, poll: Poll) -> Result<()> {
        for (answer, property) in self.list.iter_mut().zip(&questions.properties) {
            answer.route = match property.kind {
                _ if answer.verdict != Verdict::Unknown => continue,
                Kind::Ltl => ltl::counterexample(&property.formula, space, poll)?,
                Kind::Ctl => ctl::counterexample(&property.formula, space, poll)?,
                Kind::Invariant | Kind::Reachable => continue,
            };
            if answer.route.is_some() {
                answer.verdict = Verdict::Violated;
            }
        }
        Ok(())
    }

    /// `is_whole` says that the space is complete, and all of its states are judged.
    pub fn conclude(mut self, questions: &Questions, space: &Space, is_whole: bool) -> Result<Vec<Answer>> {
        self.check(questions, space, &|| Ok(()))?;
        for (answer, property) in self.list.iter_mut().zip(&questions.properties) {
            if let Some(state) = answer.witness {
                answer.route = Some(space.route_to(state));
            } else if answer.verdict == Verdict::Unknown && is_whole {
                answer.verdict = if property.kind == Kind::Reachable { Verdict::Violated } else { Verdict::Holds };
            }
        }
        Ok(self.list)
    }
}
