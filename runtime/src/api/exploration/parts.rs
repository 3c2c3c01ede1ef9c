//! The parts of a search that a program can supply.

use graphwright_core::env::Env;
use graphwright_core::error::Result;
use graphwright_explore::{Action, Control, EnabledStep, Measure, Offer, Priorities};

use crate::api::{Dynamic, Graph};

/// Makes steps that are not one match of one rule, such as a rule with arguments or a sequence.
pub trait Generate<M = Dynamic>: Send + Sync + 'static {
    /// How many steps there are from `graph`. Changes to it are taken back.
    fn options(&self, graph: &mut Graph<M>) -> Result<u32>;

    /// Makes the step with this number. `false` withdraws it.
    fn apply(&self, graph: &mut Graph<M>, option: u32) -> Result<bool>;
}

/// Gives a design its value. A closure will do.
pub trait Evaluate<M = Dynamic>: Send + Sync + 'static {
    /// Changes to the graph are taken back. NaN makes the design infeasible.
    ///
    /// Without a [`Guide`], infeasible states are evaluated too, to steer by; an error there counts as no value.
    fn evaluate(&self, graph: &mut Graph<M>) -> Result<f64>;
}

impl<M, F: Fn(&mut Graph<M>) -> Result<f64> + Send + Sync + 'static> Evaluate<M> for F {
    fn evaluate(&self, graph: &mut Graph<M>) -> Result<f64> {
        self(graph)
    }
}

/// Says how promising a state is, feasible or not.
pub trait Guide<M = Dynamic>: Send + Sync + 'static {
    /// An estimate of the best value of the first objective from here on. Changes to the graph are taken back.
    fn estimate(&self, graph: &mut Graph<M>) -> Result<f64>;

    /// Whether no design from here on can beat the estimate. A best-first search for one objective then ends as soon
    /// as it has the optimum.
    fn is_bound(&self) -> bool {
        false
    }
}

fn without_changes<M, T>(env: &mut Env, work: impl FnOnce(&mut Graph<M>) -> Result<T>) -> Result<T> {
    let transaction = env.start_transaction();
    let outcome = Graph::lend(env, work);
    env.rollback(transaction).and(outcome)
}

pub(super) fn measured<M>(work: impl Fn(&mut Graph<M>) -> Result<f64> + Send + Sync + 'static) -> Measure {
    Box::new(move |env| without_changes(env, &work))
}

pub(super) struct Steps<M> {
    pub rules: Priorities,
    pub generators: Vec<(String, Box<dyn Generate<M>>)>,
}

impl<M: 'static> Control for Steps<M> {
    fn start(&self, env: &mut Env) -> Result<Vec<u32>> {
        self.rules.start(env)
    }

    fn offer(&self, env: &mut Env, memory: &[u32], round: usize, offer: &mut Offer) -> Result<bool> {
        if self.rules.offer(env, memory, round, offer)? {
            return Ok(true);
        }
        for (action, (_, generator)) in (0..).zip(&self.generators) {
            let options = without_changes(env, |graph| generator.options(graph))?;
            (0..options).for_each(|option| offer.own(action, option));
        }
        Ok(false)
    }

    fn finish(&self, env: &mut Env, step: EnabledStep, memory: &mut Vec<u32>) -> Result<bool> {
        if let Action::Own(action) = step.action
            && !Graph::lend(env, |graph| self.generators[action as usize].1.apply(graph, step.tag))?
        {
            return Ok(false);
        }
        self.rules.finish(env, step, memory)
    }

    fn own_actions(&self) -> Vec<String> {
        self.generators.iter().map(|(name, _)| name.clone()).collect()
    }
}
