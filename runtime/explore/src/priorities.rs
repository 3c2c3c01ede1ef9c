//! The usual control: a state offers the matches of the first priority that has any.

use std::collections::BTreeMap;

use graphwright_core::env::Env;
use graphwright_core::error::{Error, Result};
use graphwright_core::schema::{Actions, RuleId};

use super::{Control, EnabledStep, Offer};

/// Instantaneous rules that are rewritten this often between two states count as endless.
const MOST_INSTANTANEOUS_STEPS: usize = 1_000_000;

struct Level {
    rules: Vec<RuleId>,
    /// Its rules are applied for as long as they match, and make no states of their own.
    is_instantaneous: bool,
}

/// The default has no rules.
#[derive(Default)]
pub struct Priorities {
    levels: Vec<Level>,
    /// The positions of the levels that offer steps.
    rounds: Vec<usize>,
    /// How many levels there are up to the last instantaneous one.
    settling: usize,
}

impl Priorities {
    /// Over the rules with these names, or over all if there are none.
    pub fn new(actions: &Actions, names: &[String]) -> Result<Self> {
        let mut rules: Vec<_> = if names.is_empty() { actions.applicable_rules().collect() } else { Vec::new() };
        for name in names {
            let called = actions.callable_as(name)?;
            let before = rules.len();
            rules.extend(called.iter().filter(|&&id| !actions[id].is_test && actions[id].is_enabled()));
            if let Some(rule) = called.first().filter(|_| rules.len() == before).map(|&id| &actions[id]) {
                let obstacle = if rule.is_test { "is a test, which makes no steps" } else { "is not enabled" };
                return Err(Error::new(format!("{}: `{name}` {obstacle}", rule.place)));
            }
        }
        rules.sort_unstable();
        rules.dedup();
        let mut levels = BTreeMap::<_, Vec<_>>::new();
        for id in rules {
            let is_ordinary = !actions[id].has_flag("instantaneous");
            levels.entry((actions[id].priority_rank()?, is_ordinary)).or_default().push(id);
        }
        let level = |((_, is_ordinary), rules): ((u32, bool), _)| Level { rules, is_instantaneous: !is_ordinary };
        let levels: Vec<_> = levels.into_iter().map(level).collect();
        let rounds = (0..levels.len()).filter(|&position| !levels[position].is_instantaneous).collect();
        let settling = levels.iter().rposition(|level| level.is_instantaneous).map_or(0, |last| last + 1);
        Ok(Self { levels, rounds, settling })
    }

    /// Applies instantaneous levels until the first level with a match is an ordinary one.
    fn settle(&self, env: &mut Env) -> Result<()> {
        let (mut position, mut steps) = (0, 0);
        while let Some(level) = self.levels[..self.settling].get(position) {
            let before = steps;
            if level.is_instantaneous {
                exhaust(env, &level.rules, &mut steps)?;
            } else {
                for &rule in &level.rules {
                    if env.test(rule, &[])? {
                        return Ok(());
                    }
                }
            }
            position = if steps > before && position > 0 { 0 } else { position + 1 };
        }
        Ok(())
    }
}

fn exhaust(env: &mut Env, rules: &[RuleId], steps: &mut usize) -> Result<()> {
    let mut position = 0;
    while let Some(&rule) = rules.get(position) {
        if !env.apply(rule, &[], &mut Vec::new())? {
            position += 1;
            continue;
        }
        env.poll()?;
        (position, *steps) = (0, *steps + 1);
        if *steps > MOST_INSTANTANEOUS_STEPS {
            let rule = &env.schema().actions[rule];
            return Err(Error::new(format!(
                "{}: the instantaneous rule `{}` still matches after {MOST_INSTANTANEOUS_STEPS} steps",
                rule.place,
                rule.reported_name()
            )));
        }
    }
    Ok(())
}

impl Control for Priorities {
    fn start(&self, env: &mut Env) -> Result<Vec<u32>> {
        self.settle(env).map(|()| Vec::new())
    }

    fn offer(&self, env: &mut Env, _: &[u32], round: usize, offer: &mut Offer) -> Result<bool> {
        for &rule in self.rounds.get(round).map_or(&[][..], |&level| &self.levels[level].rules) {
            offer.rule(env, rule, 0)?;
        }
        Ok(round + 1 < self.rounds.len())
    }

    fn finish(&self, env: &mut Env, _: EnabledStep, _: &mut Vec<u32>) -> Result<bool> {
        self.settle(env).map(|()| true)
    }
}
