//! From plans to the steps that both tiers carry out.
//!
//! Every decision that can show in a result is taken here: the order of matches, of creations and of evaluation, what is
//! pinned, and where a search resumes. The emitter prints the outcome as Rust, and the interpreter runs it.

mod actions;
pub mod computation;
mod layout;
mod matchers;
mod rewrites;
mod tables;
mod yields;

pub use actions::{Action, Block, Position, Selection};
use graphwright_front::ir::{Location, PatternId, Program};
pub use layout::{Cell, Layouts};
pub use matchers::{End, Matcher, Operation, Purpose, Resume, Source, Stored};
pub use tables::{Guard, PartShape, Rule, Shape};

use crate::plan::{Facts, Nesting, Plans};

/// A planned program, whose parts are lowered as they are asked for.
pub struct Lowering<'a, 'p> {
    pub program: &'p Program,
    pub plans: &'a Plans<'p>,
    pub facts: &'a Facts<'p>,
    pub layouts: Layouts,
}

impl<'a, 'p> Lowering<'a, 'p> {
    pub fn new(plans: &'a Plans<'p>) -> Self {
        Self { program: plans.facts.program, plans, facts: &plans.facts, layouts: Layouts::new(plans) }
    }

    /// ``rule `r` `` or ``pattern `P` ``, for errors at run time.
    pub fn owner(&self, level: PatternId) -> String {
        match self.facts.enclosing(level).last().and_then(|top| self.facts.nesting(top)) {
            Some(Nesting::Rule(id)) => {
                let rule = &self.program.schema.actions[id];
                format!("{} `{}`", if rule.is_test { "test" } else { "rule" }, rule.name)
            }
            Some(Nesting::Subpattern(id)) => format!("pattern `{}`", self.program[id].name),
            _ => String::new(),
        }
    }

    /// What an error names that belongs to a level as a whole.
    pub fn place(&self, level: PatternId) -> String {
        place(&self.program[level].place, &self.owner(level))
    }
}

/// ``rules.grg:12, in rule `grow` ``
pub fn place(location: &Location, owner: &str) -> String {
    format!("{location}, in {owner}")
}

/// The levels of all rules and then of all subpatterns, each before those inside it.
pub fn levels(program: &Program) -> Vec<PatternId> {
    let tops = program.rules.iter().map(|rule| rule.pattern).chain(program.subpatterns.iter().map(|it| it.pattern));
    let mut open: Vec<_> = tops.rev().collect();
    let mut levels = Vec::new();
    while let Some(level) = open.pop() {
        levels.push(level);
        let first = open.len();
        open.extend(program[level].nested());
        open[first..].reverse();
    }
    levels
}
