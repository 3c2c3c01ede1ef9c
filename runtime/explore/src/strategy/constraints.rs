//! Graph constraints: tests that match in a consistent graph.

use graphwright_core::env::Env;
use graphwright_core::error::{Error, Result};
use graphwright_core::schema::{Actions, Checking, RuleId, RunSettings, Strategy, annotation};

struct Constraint {
    test: RuleId,
    /// The layers or the priorities in which it counts, if not in all.
    stages: Option<Vec<u32>>,
}

pub struct Constraints(Vec<Constraint>);

impl Constraints {
    pub fn new(actions: &Actions, settings: &RunSettings) -> Result<Self> {
        let is_checked = |&id: &RuleId| actions[id].is_constraint() && actions[id].is_enabled();
        let tests = actions.rule_ids().filter(is_checked).filter(|_| settings.checking != Checking::Off);
        let constraint = |test: RuleId| {
            let rule = &actions[test];
            if !rule.is_test || !rule.parameters.is_empty() {
                return Err(Error::new(format!("{}: a constraint must be a test without parameters", rule.place)));
            }
            let (key, zero) = match settings.strategy {
                Some(Strategy::Layers) => ("layers", 0),
                Some(Strategy::Priorities) => ("priorities", u32::MAX),
                _ => return Ok(Constraint { test, stages: None }),
            };
            let number = |text: &str| match text.trim().parse() {
                Ok(number) => Ok(if number == 0 { zero } else { number }),
                Err(_) => Err(rule.wrong_annotation(key, "whole numbers with commas between them")),
            };
            let stages = annotation(&rule.annotations, key).map(|list| list.split(',').map(number).collect());
            Ok(Constraint { test, stages: stages.transpose()? })
        };
        tests.map(constraint).collect::<Result<_>>().map(Self)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The first that does not hold, of those that count everywhere or in `stage`.
    pub fn broken(&self, env: &mut Env, stage: Option<u32>) -> Result<Option<RuleId>> {
        self.broken_among(env, |stages| stages.is_none_or(|stages| stage.is_some_and(|it| stages.contains(&it))))
    }

    /// The first that does not hold, of those whose stages are wanted.
    pub fn broken_among(&self, env: &mut Env, is_wanted: impl Fn(Option<&[u32]>) -> bool) -> Result<Option<RuleId>> {
        for constraint in self.0.iter().filter(|constraint| is_wanted(constraint.stages.as_deref())) {
            if !env.test(constraint.test, &[])? {
                return Ok(Some(constraint.test));
            }
        }
        Ok(None)
    }
}
