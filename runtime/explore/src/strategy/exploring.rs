//! The steps that a strategy could take, for a state space. A state remembers its layer, if it is in one.

use std::sync::Arc;

use graphwright_core::env::Env;
use graphwright_core::error::Result;
use graphwright_core::schema::{Rule, RuleId, RunSettings, Schema, Strategy};

use super::inputs::Inputs;
use super::schedule::Schedule;
use super::step::{Steps, in_order, with_matches};
use crate::{Action, Control, EnabledStep, Offer};

struct Exploring {
    schedule: Schedule,
    steps: Steps,
    /// The schemes and the parallel rules, with their names.
    compound: Vec<(RuleId, String)>,
}

/// Over the rules with these names, or over all if there are none. There is no control if plain priorities say it all.
pub fn control(schema: &Schema, names: &[String]) -> Result<Option<Arc<dyn Control>>> {
    let (actions, mut settings) = (&schema.actions, RunSettings::of(&schema.actions)?);
    let is_special = |rule: &Rule| rule.has_flag("scheme") || rule.has_flag("parallel");
    if actions.annotations.is_empty() && !actions.rules.iter().any(is_special) {
        return Ok(None);
    }
    settings.strategy.get_or_insert(Strategy::Priorities);
    let named = names.iter().map(|name| actions.rules_called(name)).collect::<Result<Vec<_>>>()?.concat();
    let rules: Vec<_> = actions.applicable_rules().filter(|rule| names.is_empty() || named.contains(rule)).collect();
    let steps = Steps::new(schema, &settings, &Inputs::default())?;
    let compound = rules.iter().filter(|&&rule| steps.manner(rule).is_parallel || steps.manner(rule).scheme.is_some());
    let compound = compound.map(|&rule| (rule, actions[rule].reported_name().to_owned())).collect();
    Ok(Some(Arc::new(Exploring { schedule: Schedule::new(actions, rules, &settings)?, steps, compound })))
}

fn memory_of(layer: Option<usize>) -> Vec<u32> {
    layer.map(|layer| layer as u32).into_iter().collect()
}

impl Control for Exploring {
    fn start(&self, _: &mut Env) -> Result<Vec<u32>> {
        Ok(memory_of(self.schedule.start()))
    }

    fn offer(&self, env: &mut Env, memory: &[u32], round: usize, offer: &mut Offer) -> Result<bool> {
        let mut rounds = self.schedule.rounds(memory.first().map(|&layer| layer as usize)).skip(round);
        for &rule in rounds.next().map_or(&[][..], |(_, rules)| rules) {
            let Some(action) = self.compound.iter().position(|compound| compound.0 == rule) else {
                offer.rule(env, rule, 0)?;
                continue;
            };
            let steps = env.count(rule, &[])?.min(if self.steps.manner(rule).is_parallel { 1 } else { usize::MAX });
            (0..steps).for_each(|position| offer.own(action as u32, position as u32));
        }
        Ok(rounds.next().is_some())
    }

    fn finish(&self, env: &mut Env, step: EnabledStep, memory: &mut Vec<u32>) -> Result<bool> {
        let rule = match step.action {
            Action::Rule(rule) => rule,
            Action::Own(action) => self.compound[action as usize].0,
        };
        *memory = memory_of(self.schedule.stage_of(rule).and_then(|stage| self.schedule.after(stage)));
        match step.action {
            Action::Rule(_) => self.steps.allows(env, rule),
            _ if self.steps.manner(rule).is_parallel => {
                self.steps.at_all_matches(env, rule, &[], &mut Vec::new(), false)
            }
            _ => with_matches(env, rule, &[], usize::MAX, |env, matches| {
                let chosen = in_order(env, matches, false).get(step.tag as usize).copied();
                chosen.map_or(Ok(false), |index| self.steps.at(env, matches, &[index], &mut Vec::new(), false))
            }),
        }
    }

    fn own_actions(&self) -> Vec<String> {
        self.compound.iter().map(|compound| compound.1.clone()).collect()
    }
}
