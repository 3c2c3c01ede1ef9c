//! An exploration from start to end.

use std::sync::Arc;
use std::time::Duration;

use graphwright_core::env::{Env, Random};
use graphwright_core::error::{Error, Result};

use super::engine::Engine;
use super::worker::Blueprint;
use super::{Answer, Control, Designs, Monitor, Questions, Route, Space, Stop};

/// The order in which states are visited.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Search {
    /// All states, the nearest first.
    #[default]
    Breadth,
    /// All states, the latest first.
    Depth,
    /// Random walks from the first state.
    Random,
    /// Walks that take the best step.
    Greedy,
    /// Depth by depth, keeping only the best states of each.
    Beam,
    /// All states, the most promising first.
    BestFirst,
    /// Random walks that accept worse states ever less often.
    Annealing,
}

#[derive(Debug, Clone, Copy)]
pub struct Limits {
    /// For a search that walks, the steps of each walk.
    pub depth: Option<u32>,
    pub states: usize,
    pub time: Option<Duration>,
    /// In bytes.
    pub memory: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            depth: None,
            states: usize::MAX,
            time: None,
            memory: available_memory().map_or(usize::MAX, |all| all / 2),
        }
    }
}

/// As far as Linux tells it.
fn available_memory() -> Option<usize> {
    let figure = |file: &str, start: &str| {
        let text = std::fs::read_to_string(file).ok()?;
        text.lines().find_map(|line| line.strip_prefix(start)?.split_whitespace().next()?.parse::<usize>().ok())
    };
    let machine = figure("/proc/meminfo", "MemTotal:").map(|kilobytes| kilobytes.saturating_mul(1024));
    let bounds = [machine, figure("/sys/fs/cgroup/memory.max", ""), figure("/proc/self/limits", "Max address space")];
    bounds.into_iter().flatten().min()
}

/// Hears of each design that joins the best, with its state and its values.
pub type Listener = Box<dyn Fn(u32, &[f64]) + Send + Sync>;

pub struct Request {
    pub control: Arc<dyn Control>,
    pub questions: Questions,
    pub search: Search,
    pub limits: Limits,
    pub seed: u64,
    pub walks: usize,
    /// Of the beam.
    pub width: usize,
    /// 0 for as many as there are cores.
    pub threads: usize,
    /// Whether to go on once a property is violated, or all are decided.
    pub keeps_going: bool,
    pub monitor: Arc<Monitor>,
    pub on_improvement: Option<Listener>,
}

pub struct Exploration {
    pub space: Space,
    pub questions: Questions,
    /// One for each property.
    pub answers: Vec<Answer>,
    pub designs: Designs,
    /// Missing if the space is complete.
    pub stop: Option<Stop>,
    /// Whether no reachable design is better than those found.
    pub is_optimal: bool,
    /// The way that a single random walk took.
    pub walk: Option<Route>,
    /// How many steps were tried, equal ones too.
    pub steps: usize,
    pub(super) blueprint: Blueprint,
}

impl Request {
    pub const USUAL_WALKS: usize = 100;
    pub const USUAL_WIDTH: usize = 100;

    pub fn new(control: Arc<dyn Control>) -> Self {
        Self {
            control,
            questions: Questions::default(),
            search: Search::default(),
            limits: Limits::default(),
            seed: 0,
            walks: Self::USUAL_WALKS,
            width: Self::USUAL_WIDTH,
            threads: 0,
            keeps_going: false,
            monitor: Arc::default(),
            on_improvement: None,
        }
    }

    /// Explores from the current graph of `host`, which stays as it is. An interruption of `host` ends the search.
    pub fn explore(self, host: &mut Env) -> Result<Exploration> {
        let is_steered = !matches!(self.search, Search::Breadth | Search::Depth | Search::Random);
        if is_steered && self.questions.objectives.is_empty() {
            return Err(Error::new("this kind of search needs something to minimize or maximize"));
        }
        if self.questions.guide_is_bound && (self.search != Search::BestFirst || self.questions.objectives.len() > 1) {
            return Err(Error::new("a bound is for the best-first search, with one objective"));
        }
        let blueprint = Blueprint::new(host, Arc::clone(&self.control), self.seed)?;
        let steps_before = self.monitor.steps();
        let (outcome, halted) = self.monitor.watching(host.interruption(), self.limits.time, |halt| {
            let mut engine = Engine::new(&self, &blueprint, halt)?;
            self.run(&mut engine).map(|searched| (searched, engine))
        })?;
        let (searched, engine) = outcome?;
        let Engine { space, answers, designs, stop, cut, .. } = engine;
        let stop = if stop == Some(Stop::Interrupted) { halted.or(stop) } else { stop };
        // Whatever expands a state judges it too, so nothing is left to do in a complete space.
        let stop = (!space.is_complete()).then(|| stop.or(cut).unwrap_or(Stop::Search));
        let answers = answers.conclude(&self.questions, &space, stop.is_none())?;
        let ((walk, is_bounded), steps) = (searched, self.monitor.steps() - steps_before);
        let (questions, is_optimal) = (self.questions, is_bounded || stop.is_none());
        Ok(Exploration { space, questions, answers, designs, stop, is_optimal, walk, steps, blueprint })
    }

    /// Gives the way of a single walk, and whether a bound has ruled out all that was left.
    fn run(&self, engine: &mut Engine) -> Result<(Option<Route>, bool)> {
        let dice = Random::new(self.seed);
        // These two judge each state as they expand it.
        if !matches!(self.search, Search::Breadth | Search::Depth) {
            engine.judge_from(0)?;
        }
        match self.search {
            Search::Breadth => engine.breadth_first()?,
            Search::Depth => engine.depth_first()?,
            Search::Random => return Ok((engine.random_walks(&dice)?, false)),
            Search::Greedy => engine.greedy(&dice)?,
            Search::Beam => engine.beam(&dice)?,
            Search::BestFirst => return Ok((None, engine.best_first(&dice)?)),
            Search::Annealing => engine.annealing(&dice)?,
        }
        Ok((None, false))
    }
}
