//! State spaces, properties and the search for designs.
//!
//! An [`Explorer`] says what to do, and gives a [`Report`]. A search has three parts that a program may supply:
//! [`Generate`] makes steps beside those of the rules, [`Evaluate`] gives a design its value, and [`Guide`] says which
//! states are promising. They are called on all cores, and what they answer must depend on the graph alone.
//!
//! ```
//! use graphwright_runtime::exploration::{Explorer, Goal, Search};
//! use graphwright_runtime::{Graph, Result};
//!
//! /// Works with any grammar that has a test `compact`.
//! fn fewest_edges(host: &mut Graph) -> Result<Option<f64>> {
//!     let edges = |graph: &mut Graph| Ok(graph.edge_count() as f64);
//!     let explorer = Explorer::new().search(Search::BestFirst).feasible("compact");
//!     let report = explorer.objective_with(Goal::Minimize, "edges", edges).run(host)?;
//!     Ok(report.designs(1).first().map(|design| design.values[0]))
//! }
//! ```

mod parts;
mod report;
#[cfg(test)]
mod tests;

use std::io::Write;
use std::sync::Arc;
use std::time::Duration;

use graphwright_core::error::Result;
use graphwright_explore::{
    self as explore, Control, Kind, Limits, Measure, Objective, Observable, Priorities, Request, Simulation,
};
pub use graphwright_explore::{Monitor, Route, Search, Stop, Verdict};
pub use parts::{Evaluate, Generate, Guide};
use parts::{Steps, measured};
pub use report::{Design, Report};

use super::{Dynamic, Graph};
use crate::rule_sets::RuleSets;

/// Which values of an objective are better.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    /// Smaller ones.
    Minimize,
    /// Larger ones.
    Maximize,
}

/// What to explore, and how. Names and formulas are those of `grw explore`, and are checked by [`Self::run`].
#[must_use]
pub struct Explorer<M = Dynamic> {
    rules: Option<Vec<String>>,
    rule_sets: Option<RuleSets>,
    generators: Vec<(String, Box<dyn Generate<M>>)>,
    properties: Vec<(Kind, String)>,
    feasible: Option<String>,
    /// Without a measure, the name is that of a function.
    objectives: Vec<(Goal, String, Option<Measure>)>,
    guide: Option<(Measure, bool)>,
    search: Search,
    limits: Limits,
    seed: u64,
    walks: usize,
    width: usize,
    keeps_going: bool,
    monitor: Arc<Monitor>,
}

impl<M> std::fmt::Debug for Explorer<M> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Explorer").field("search", &self.search).finish_non_exhaustive()
    }
}

impl<M: 'static> Default for Explorer<M> {
    fn default() -> Self {
        Self::new()
    }
}

impl<M: 'static> Explorer<M> {
    /// All states that the rules without parameters can reach, breadth first, within half of the machine's memory.
    pub fn new() -> Self {
        Self {
            rules: None,
            rule_sets: None,
            generators: Vec::new(),
            properties: Vec::new(),
            feasible: None,
            objectives: Vec::new(),
            guide: None,
            search: Search::default(),
            limits: Limits::default(),
            seed: 0,
            walks: Request::USUAL_WALKS,
            width: Request::USUAL_WIDTH,
            keeps_going: false,
            monitor: Arc::default(),
        }
    }

    /// Makes the steps that these sets allow, and evaluates no candidate that they mark as developing.
    pub fn rule_sets(self, sets: RuleSets) -> Self {
        Self { rule_sets: Some(sets), ..self }
    }

    /// Makes steps with only these rules, which may be none.
    pub fn rules(self, names: &[&str]) -> Self {
        Self { rules: Some(names.iter().map(|&name| name.to_owned()).collect()), ..self }
    }

    /// Adds steps called `name`. They are offered along with the rules of the last priority.
    pub fn generate(mut self, name: &str, generator: impl Generate<M>) -> Self {
        self.generators.push((name.to_owned(), Box::new(generator)));
        self
    }

    /// Sets the order in which states are visited.
    pub fn search(self, search: Search) -> Self {
        Self { search, ..self }
    }

    /// Sets the seed of all random choices. The default is 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets how often the searches that walk start from the first state. The default is 100.
    pub fn walks(self, walks: usize) -> Self {
        Self { walks, ..self }
    }

    /// Sets how many states a beam keeps at each depth. The default is 100.
    pub fn width(self, width: usize) -> Self {
        Self { width, ..self }
    }

    /// Leaves out the states beyond so many steps. It is also the length of a walk, which is otherwise 1000.
    pub fn max_depth(mut self, steps: u32) -> Self {
        self.limits.depth = Some(steps);
        self
    }

    /// Keeps at most so many states.
    pub fn max_states(mut self, states: usize) -> Self {
        self.limits.states = states;
        self
    }

    /// Stops after so much time.
    pub fn max_time(mut self, time: Duration) -> Self {
        self.limits.time = Some(time);
        self
    }

    /// Stops when states and transitions take so many bytes.
    pub fn max_memory(mut self, bytes: usize) -> Self {
        self.limits.memory = bytes;
        self
    }

    fn ask(mut self, kind: Kind, formula: &str) -> Self {
        self.properties.push((kind, formula.to_owned()));
        self
    }

    /// Checks that `formula` is true in every state. `!deadlock` says that each has a step.
    pub fn invariant(self, formula: &str) -> Self {
        self.ask(Kind::Invariant, formula)
    }

    /// Checks that `formula` is true in some state.
    pub fn reachable(self, formula: &str) -> Self {
        self.ask(Kind::Reachable, formula)
    }

    /// Checks a formula of linear temporal logic.
    pub fn ltl(self, formula: &str) -> Self {
        self.ask(Kind::Ltl, formula)
    }

    /// Checks a formula of computation tree logic.
    pub fn ctl(self, formula: &str) -> Self {
        self.ask(Kind::Ctl, formula)
    }

    /// Goes on after a violation, and after all properties are decided.
    pub fn keep_going(self) -> Self {
        Self { keeps_going: true, ..self }
    }

    /// Only the states where `formula` is true are designs.
    pub fn feasible(self, formula: &str) -> Self {
        Self { feasible: Some(formula.to_owned()), ..self }
    }

    /// Adds the grammar's `function` as an objective.
    pub fn objective(mut self, goal: Goal, function: &str) -> Self {
        self.objectives.push((goal, function.to_owned(), None));
        self
    }

    /// Adds an objective called `name`.
    pub fn objective_with(mut self, goal: Goal, name: &str, evaluator: impl Evaluate<M>) -> Self {
        self.objectives.push((goal, name.to_owned(), Some(measured(move |graph| evaluator.evaluate(graph)))));
        self
    }

    /// Steers by `guide` rather than by the objectives.
    pub fn guide(self, guide: impl Guide<M>) -> Self {
        let is_bound = guide.is_bound();
        Self { guide: Some((measured(move |graph| guide.estimate(graph)), is_bound)), ..self }
    }

    /// A way to watch, pause and stop the search from another thread.
    pub fn monitor(&self) -> Arc<Monitor> {
        Arc::clone(&self.monitor)
    }

    fn control(&mut self, host: &Graph<M>) -> Result<Arc<dyn Control>> {
        let (actions, names) = (&host.env().schema().actions, self.rules.as_deref());
        match &self.rule_sets {
            Some(sets) if names.is_none() && self.generators.is_empty() => return Ok(Arc::new(sets.0.plan(actions)?)),
            Some(_) => return Err(crate::Error::new("rule sets say all steps, and go with no `rules` or `generate`")),
            None => {}
        }
        let rules = if names == Some(&[]) { None } else { Some(Priorities::new(actions, names.unwrap_or_default())?) };
        Ok(Arc::new(Steps { rules: rules.unwrap_or_default(), generators: std::mem::take(&mut self.generators) }))
    }

    /// Explores from `host`, which stays as it is, on as many threads as that is set to. Its canceller stops the
    /// search as [`Monitor::stop`] does.
    ///
    /// # Errors
    /// If a name or a formula is wrong, or a rule, a function or a part of the program fails.
    pub fn run(mut self, host: &mut Graph<M>) -> Result<Report<M>> {
        let mut request = Request::new(self.control(host)?);
        let (actions, questions) = (&host.env().schema().actions, &mut request.questions);
        self.properties.iter().try_for_each(|(kind, formula)| questions.ask(actions, *kind, formula))?;
        self.feasible.iter().try_for_each(|formula| questions.set_feasible(actions, formula))?;
        for (goal, name, measure) in self.objectives {
            let measure = measure.map_or_else(|| explore::measure(actions, &name), Ok)?;
            questions.objectives.push(Objective { name, maximises: goal == Goal::Maximize, measure });
        }
        if let Some((guide, is_bound)) = self.guide {
            let can_end_early = self.search == Search::BestFirst && questions.objectives.len() == 1;
            (questions.guide, questions.guide_is_bound) = (Some(guide), is_bound && can_end_early);
        }
        let Self { search, limits, seed, walks, width, keeps_going, monitor, .. } = self;
        let threads = host.env().settings.threads;
        let request = Request { search, limits, seed, walks, width, threads, keeps_going, monitor, ..request };
        let exploration = host.guarded(|env| request.explore(env))?;
        heed_cancellation(host);
        Ok(Report::new(exploration))
    }

    /// Lets the steps fire in `graph` at their rates until the time `until`, and writes the number of matches of each
    /// rule and test as CSV: at each multiple of `every`, or else after each step. Gives the time that it got to.
    ///
    /// # Errors
    /// If no rule has a rate, a time is not above 0, a rule fails, or the table cannot be written.
    pub fn simulate(
        mut self,
        graph: &mut Graph<M>,
        until: f64,
        every: Option<f64>,
        table: &mut dyn Write,
    ) -> Result<f64> {
        if !every.into_iter().chain([until]).all(|time| time > 0.0 && time.is_finite()) {
            return Err(crate::Error::new("the times of a simulation must be numbers above 0"));
        }
        let (control, observables) = (self.control(graph)?, Observable::list(&graph.env().schema().actions, &[])?);
        let (limits, seed) = (self.limits, self.seed);
        let simulation = Simulation { control: &*control, observables, until, interval: every, seed, limits };
        let simulated = graph.guarded(|env| simulation.run(env, table, &self.monitor))?;
        heed_cancellation(graph);
        Ok(simulated.time)
    }
}

/// A cancellation has ended the search, and must not end the next call too.
fn heed_cancellation<M>(graph: &mut Graph<M>) {
    let _ = graph.guarded(|_| Ok(()));
}
