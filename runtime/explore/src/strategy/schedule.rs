//! Which rules may make the next step.

use std::collections::BTreeMap;

use graphwright_core::error::{Error, Result};
use graphwright_core::schema::{Actions, Rule, RuleId, RunSettings, Strategy};

/// A layer, a priority, or all rules.
#[derive(Default)]
pub struct Stage {
    pub number: u32,
    /// The rule that makes the stage's first step, and no other.
    trigger: Option<RuleId>,
    rules: Vec<RuleId>,
}

pub struct Schedule {
    pub stages: Vec<Stage>,
    /// Whether a run stays in a stage, rather than starting from the first for each step.
    has_layers: bool,
    loops: bool,
}

/// The layer or the priority of a rule, if the strategy goes by one.
pub fn stage_number(rule: &Rule, strategy: Option<Strategy>) -> Result<Option<u32>> {
    match strategy {
        Some(Strategy::Layers) => rule.layer().map(Some),
        Some(Strategy::Priorities) => rule.priority_rank().map(Some),
        _ => Ok(None),
    }
}

impl Schedule {
    pub fn new(actions: &Actions, rules: impl IntoIterator<Item = RuleId>, settings: &RunSettings) -> Result<Self> {
        let has_layers = settings.strategy == Some(Strategy::Layers);
        let mut stages = BTreeMap::new();
        for id in rules {
            let number = stage_number(&actions[id], settings.strategy)?.unwrap_or(0);
            let stage = stages.entry(number).or_insert_with(|| Stage { number, ..Stage::default() });
            if !(has_layers && actions[id].has_flag("trigger")) {
                stage.rules.push(id);
            } else if let Some(first) = stage.trigger.replace(id) {
                let (place, first) = (&actions[id].place, &actions[first].name);
                return Err(Error::new(format!("{place}: layer {number} has the trigger `{first}` already")));
            }
        }
        Ok(Self { stages: stages.into_values().collect(), has_layers, loops: settings.loops })
    }

    /// The layer that a run is in before its first step, if it is in one.
    pub fn start(&self) -> Option<usize> {
        self.stages.first().filter(|first| self.has_layers && first.trigger.is_none()).map(|_| 0)
    }

    /// The layer that a run is in after a step of `stage`.
    pub fn after(&self, stage: usize) -> Option<usize> {
        self.has_layers.then_some(stage)
    }

    /// The stages to try in turn, each with its rules, when the run is in `layer`. The first that can makes the step.
    pub fn rounds(&self, layer: Option<usize>) -> impl Iterator<Item = (usize, &[RuleId])> {
        let next = layer.map_or(0, |layer| layer + 1);
        let entered = (next..self.stages.len()).chain(0..if self.loops { next } else { 0 }).map(|position| {
            let stage = &self.stages[position];
            (position, stage.trigger.as_ref().map_or(&stage.rules[..], std::slice::from_ref))
        });
        layer.map(|layer| (layer, &self.stages[layer].rules[..])).into_iter().chain(entered)
    }

    pub fn stage_of(&self, rule: RuleId) -> Option<usize> {
        self.stages.iter().position(|stage| stage.trigger == Some(rule) || stage.rules.contains(&rule))
    }
}
