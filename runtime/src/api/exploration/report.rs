//! What an exploration has found.

use std::marker::PhantomData;
use std::path::Path;

use graphwright_core::error::{Error, Result};
use graphwright_explore::{Exploration, Figures, Route, Stop, Verdict};
use graphwright_formats::json::Object;

use crate::api::{Dynamic, Graph};

/// A feasible state, with its value for each objective.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Design {
    /// Its number.
    pub state: u32,
    /// In the order in which the objectives were added.
    pub values: Vec<f64>,
}

/// The states that were found, numbered from 0, and the answers about them.
pub struct Report<M = Dynamic> {
    exploration: Exploration,
    model: PhantomData<fn() -> M>,
}

impl<M> std::fmt::Debug for Report<M> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Report").field("states", &self.states()).field("stop", &self.stop()).finish_non_exhaustive()
    }
}

impl<M> Report<M> {
    pub(super) fn new(exploration: Exploration) -> Self {
        Self { exploration, model: PhantomData }
    }

    /// The number of states.
    pub fn states(&self) -> usize {
        self.exploration.space.state_count()
    }

    /// The number of distinct pairs of a source and a target.
    pub fn transitions(&self) -> usize {
        Figures::of(&self.exploration.space).transitions
    }

    /// Why the space is incomplete, if it is.
    pub fn stop(&self) -> Option<Stop> {
        self.exploration.stop
    }

    fn known(&self, state: u32) -> Option<u32> {
        Some(state).filter(|state| self.exploration.space.states().contains(state))
    }

    /// The known transitions of a state: the name of each step, and its target.
    pub fn successors(&self, state: u32) -> impl Iterator<Item = (&str, u32)> {
        let space = &self.exploration.space;
        let transitions = self.known(state).into_iter().flat_map(|state| space.transitions(state));
        transitions.map(|transition| (&*space.actions[transition.action as usize], transition.target))
    }

    /// Whether a state is known to have no steps.
    pub fn is_final(&self, state: u32) -> bool {
        self.known(state).is_some_and(|state| self.exploration.space.is_final(state))
    }

    /// For each property, in the order in which they were added: its verdict, and the route that shows it, if any.
    pub fn verdicts(&self) -> impl Iterator<Item = (Verdict, Option<&Route>)> {
        self.exploration.answers.iter().map(|answer| (answer.verdict, answer.route.as_ref()))
    }

    /// The `count` best designs for one objective, or the whole Pareto front of several.
    pub fn designs(&self, count: usize) -> Vec<Design> {
        let designs = &self.exploration.designs;
        designs.best(count).into_iter().map(|state| Design { state, values: designs.values(state).to_vec() }).collect()
    }

    /// Whether it is certain that no reachable design is better than those found.
    pub fn is_optimal(&self) -> bool {
        self.exploration.is_optimal
    }

    /// A shortest known route from the first state, if there is such a state.
    pub fn route_to(&self, state: u32) -> Option<Route> {
        self.known(state).map(|state| self.exploration.space.route_to(state))
    }

    /// The graph of a state, whose elements have automatic names.
    ///
    /// # Errors
    /// If there is no such state.
    pub fn graph(&self, state: u32) -> Result<Graph<M>> {
        let mut replayer = self.exploration.replayer()?;
        replayer.state(state)?;
        let mut graph = Graph::of_env(replayer.into_env());
        graph.set_output(std::io::stdout());
        graph.set_threads(0);
        Ok(graph)
    }

    fn require_own(&self, route: &Route) -> Result<()> {
        let is_step = |pair: &[u32]| self.successors(pair[0]).any(|(_, target)| target == pair[1]);
        let is_own = route.states.first() == Some(&0) && route.states.windows(2).all(is_step);
        if is_own { Ok(()) } else { Err(Error::new("this route does not lead from the first state along transitions")) }
    }

    /// Each step of a route as `rule: member = element, …`, with the names that the elements have in the host.
    ///
    /// # Errors
    /// If the route is not of this space.
    pub fn steps(&self, route: &Route) -> Result<Vec<String>> {
        self.require_own(route)?;
        Ok(self.exploration.replayer()?.trace(route)?.moves.iter().map(ToString::to_string).collect())
    }

    /// Writes a shell script that replays a route. `rules` is the rule file, as the script is to name it.
    ///
    /// # Errors
    /// If the route is not of this space, or the file cannot be written.
    pub fn save_route(&self, route: &Route, path: impl AsRef<Path>, rules: &str) -> Result<()> {
        self.require_own(route)?;
        let mut replayer = self.exploration.replayer()?;
        let trace = replayer.trace(route)?;
        replayer.save(&trace, path.as_ref(), rules)
    }

    /// Writes the transition system as `.dot`, `.graphml`, `.json`, `.aut` or PRISM's `.tra`.
    ///
    /// # Errors
    /// If the ending is none of these, or the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let summary = Object::default().with("states", self.states()).with("transitions", self.transitions());
        self.exploration.write(path.as_ref(), &summary.with("complete", self.stop().is_none()), false)
    }
}
