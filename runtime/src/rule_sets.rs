//! Design grammars: rule sets, and the cycle of recognise, choose and apply that runs them.
//!
//! ```no_run
//! use graphwright_runtime::rule_sets::{Choice, Options, RuleSets};
//! # fn run(graph: &mut graphwright_runtime::Graph) -> Result<(), graphwright_runtime::Error> {
//! let sets = RuleSets::parse("set grow \n rules sprout branch \n calls 10")?;
//! let mut last = |options: &Options| Choice::Apply(options.count() - 1, Vec::new());
//! let candidate = sets.generate(graph, &mut last)?;
//! println!("ended by {}:\n{}", candidate.exit, candidate.recipe);
//! # Ok(()) }
//! ```

use std::fmt;
use std::io::{BufRead, Write};
use std::path::Path;

use graphwright_explore::rule_sets::{self as engine, Guide};
pub use graphwright_explore::rule_sets::{Candidate, Choice, Exit, Recipe, Status};

use crate::{Graph, GraphView, Node, Result};

/// One or more rule sets, in order. A run starts in the first.
#[derive(Debug, Clone)]
pub struct RuleSets(pub(crate) engine::RuleSets);

impl RuleSets {
    /// Reads the text of a `.sets` file. The names of rules are looked up when a run starts.
    pub fn parse(text: &str) -> Result<Self> {
        engine::RuleSets::parse(text).map(Self)
    }

    /// Reads a `.sets` file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        engine::RuleSets::read(path).map(Self)
    }

    /// These sets, and after them those of `more`.
    #[must_use]
    pub fn followed_by(self, more: Self) -> Self {
        Self(self.0.followed_by(more.0))
    }

    /// Gives the first sets these limits on their calls, in place of their own. `None` is no limit.
    pub fn with_calls(self, calls: &[Option<u32>]) -> Result<Self> {
        self.0.with_calls(calls).map(Self)
    }

    /// Runs the cycle on `graph` until an exit ends it.
    pub fn generate<M>(&self, graph: &mut Graph<M>, chooser: &mut dyn Chooser) -> Result<Candidate> {
        self.run(graph, Guide::Chooser(&mut UsersChooser(chooser)))
    }

    /// Takes the steps of `recipe`. It is an error if one of them is not an option.
    pub fn replay<M>(&self, graph: &mut Graph<M>, recipe: &Recipe) -> Result<Candidate> {
        self.run(graph, Guide::Recipe(recipe))
    }

    fn run<M>(&self, graph: &mut Graph<M>, guide: Guide<'_>) -> Result<Candidate> {
        graph.guarded(|env| engine::generate(&self.0.plan(&env.schema().actions)?, env, guide))
    }
}

/// Picks among the options of a `Design` set.
pub trait Chooser {
    /// There is at least one option. An error ends the run, and the graph keeps the steps so far.
    fn choose(&mut self, options: &Options<'_>) -> Result<Choice>;

    /// Whether it ever answers [`Choice::Undo`], for which the run must keep all that it changes.
    fn may_undo(&self) -> bool {
        false
    }
}

impl<F: FnMut(&Options<'_>) -> Choice> Chooser for F {
    fn choose(&mut self, options: &Options<'_>) -> Result<Choice> {
        Ok(self(options))
    }
}

struct UsersChooser<'a>(&'a mut dyn Chooser);

impl engine::Chooser for UsersChooser<'_> {
    fn choose(&mut self, options: &engine::Options<'_>) -> Result<Choice> {
        self.0.choose(&Options(*options))
    }

    fn may_undo(&self) -> bool {
        self.0.may_undo()
    }
}

/// What can be applied now: each a rule, and a place at which it matches. Positions count from 0.
pub struct Options<'a>(engine::Options<'a>);

impl<'a> Options<'a> {
    /// How many there are.
    pub fn count(&self) -> usize {
        self.0.count()
    }

    /// The name of the set that offers them.
    pub fn set(&self) -> &'a str {
        self.0.set()
    }

    /// The graph as it is now.
    pub fn graph(&self) -> &'a GraphView {
        GraphView::of(self.0.graph())
    }

    /// Whether there is an earlier choice to take back.
    pub fn can_undo(&self) -> bool {
        self.0.can_undo()
    }

    /// The name of an option's rule, if there is such an option.
    pub fn rule(&self, option: usize) -> Option<&'a str> {
        self.0.rule(option)
    }

    /// The node that an option matches to the rule's node `name`.
    pub fn node(&self, option: usize, name: &str) -> Option<Node> {
        self.0.node(option, name).map(Node::of)
    }

    /// Each named element of an option's rule, with the name of what it matches.
    pub fn place(&self, option: usize) -> Vec<(String, String)> {
        self.0.place(option)
    }
}

impl fmt::Debug for Options<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Draws an option. All are equally likely, unless their rules have a `[weight=…]`.
#[derive(Debug)]
pub struct RandomChooser(engine::RandomChooser);

impl RandomChooser {
    /// The same seed gives the same choices. It never stops.
    pub fn new(seed: u64) -> Self {
        Self(engine::RandomChooser::new(seed))
    }

    /// Makes it stop with this probability at each choice.
    #[must_use]
    pub fn stopping(self, chance: f64) -> Self {
        Self(self.0.stopping(chance))
    }
}

impl Chooser for RandomChooser {
    fn choose(&mut self, options: &Options<'_>) -> Result<Choice> {
        engine::Chooser::choose(&mut self.0, &options.0)
    }
}

/// Lists the options, and asks a person. The end of the input ends the run.
#[derive(Debug)]
pub struct Prompt<I, O>(engine::Prompt<I, O>);

impl<I: BufRead, O: Write> Prompt<I, O> {
    /// Writes to `output`, and reads a line from `input` for each answer.
    pub fn new(input: I, output: O) -> Self {
        Self(engine::Prompt::new(input, output))
    }
}

impl<I: BufRead, O: Write> Chooser for Prompt<I, O> {
    fn choose(&mut self, options: &Options<'_>) -> Result<Choice> {
        engine::Chooser::choose(&mut self.0, &options.0)
    }

    fn may_undo(&self) -> bool {
        engine::Chooser::may_undo(&self.0)
    }
}
