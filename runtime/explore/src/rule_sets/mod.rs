//! Design grammars: rule sets, and the cycle of recognise, choose and apply that runs them.

mod choosers;
mod control;
mod description;
mod generation;
mod plan;
mod recipe;
mod words;

use std::fmt;
use std::path::Path;

pub use choosers::{Choice, Chooser, Options, Prompt, RandomChooser};
use description::Description;
pub use generation::{Guide, generate};
use graphwright_core::error::{Error, Result};
use graphwright_core::schema::Actions;
pub use plan::Plan;
pub use recipe::Recipe;

/// The ways in which a cycle ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Exit {
    /// A rule was applied.
    Normal,
    /// The chooser asked to stop.
    Choice,
    /// The set's calls are spent.
    CycleLimit,
    /// There is no option.
    NoRules,
    /// The set's trigger rule was applied.
    TriggerRule,
}

impl Exit {
    const NAMES: [&str; 5] = ["Normal", "Choice", "CycleLimit", "NoRules", "TriggerRule"];
}

impl fmt::Display for Exit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(Self::NAMES[*self as usize])
    }
}

/// What the rule sets say of a candidate.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// Nothing. A search evaluates it.
    Unspecified,
    /// It is not yet a design, and a search does not evaluate it.
    Developing,
    /// It is a design.
    Feasible,
}

impl Status {
    const ALL: [Self; 3] = [Self::Unspecified, Self::Developing, Self::Feasible];
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["unspecified", "developing", "feasible"][*self as usize])
    }
}

/// How a graph came about.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Candidate {
    /// What ended the run.
    pub exit: Exit,
    /// The name of the set in which it ended.
    pub set: String,
    /// Whether the graph is a design.
    pub status: Status,
    /// How many rules were applied.
    pub steps: u64,
    /// What makes the same graph of the same seed again.
    pub recipe: Recipe,
    /// Whether the run was cancelled between two steps. Its exit is then [`Exit::Choice`].
    pub was_interrupted: bool,
}

/// One or more rule sets, in order. A run starts in the first.
#[derive(Debug, Clone)]
pub struct RuleSets(Vec<Description>);

impl RuleSets {
    /// Reads the text of a `.sets` file. The names of rules are looked up when a run starts.
    pub fn parse(text: &str) -> Result<Self> {
        description::parse(text, "rule sets").map(Self)
    }

    /// Reads a `.sets` file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        description::parse(&words::read(path.as_ref())?, &path.as_ref().display().to_string()).map(Self)
    }

    /// These sets, and after them those of `more`.
    #[must_use]
    pub fn followed_by(mut self, more: Self) -> Self {
        self.0.extend(more.0);
        self
    }

    /// Gives the first sets these limits on their calls, in place of their own. `None` is no limit.
    pub fn with_calls(mut self, calls: &[Option<u32>]) -> Result<Self> {
        if calls.len() > self.0.len() {
            return Err(Error::new(format!("there are {} call limits for {} rule sets", calls.len(), self.0.len())));
        }
        self.0.iter_mut().zip(calls).for_each(|(set, &calls)| set.calls = calls);
        Ok(self)
    }

    pub fn plan(&self, actions: &Actions) -> Result<Plan> {
        Plan::new(actions, &self.0)
    }
}
