//! A whole run by a strategy.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use graphwright_core::env::Env;
use graphwright_core::error::{Error, Result};
use graphwright_core::schema::{Checking, RuleId, RunSettings, Schema, Strategy};
use graphwright_core::sequence::{self, Stepper};
use graphwright_core::value::Value;

use super::inputs::Inputs;
use super::schedule::Schedule;
use super::step::{Steps, draw};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    /// No rule applies, or the sequence has succeeded.
    Finished,
    SequenceFailed,
    StepLimit,
    /// The graph breaks this constraint.
    Inconsistent(RuleId),
}

pub struct Run {
    settings: RunSettings,
    inputs: Inputs,
    steps: Steps,
    /// For each rule that the strategy applies.
    arguments: Vec<Option<Vec<Value>>>,
    applied: Vec<AtomicU64>,
    /// Set by the step that ends the run early.
    ending: OnceLock<Ending>,
    pub warnings: Vec<String>,
}

impl Run {
    pub fn new(schema: &Schema, settings: RunSettings) -> Result<Arc<Self>> {
        let inputs = Inputs::new(&settings.inputs, schema)?;
        let (mut arguments, mut warnings) = (Vec::new(), Vec::new());
        for rule in &schema.actions.rules {
            let takes_part = rule.makes_steps()
                && settings.strategy != Some(Strategy::Sequence)
                && rule.parameters.iter().all(|parameter| !parameter.ty.is_element());
            let given = takes_part.then(|| inputs.arguments(&rule.name, &rule.parameters, schema)).transpose()?;
            let warn = |missing: String| warnings.push(format!("{missing}, and is left out"));
            arguments.push(given.and_then(|given| given.map_err(warn).ok()));
        }
        let steps = Steps::new(schema, &settings, &inputs)?;
        let applied = arguments.iter().map(|_| AtomicU64::new(0)).collect();
        Ok(Arc::new(Self { settings, inputs, steps, arguments, applied, ending: OnceLock::new(), warnings }))
    }

    /// How many steps each rule has made so far.
    pub fn applied(&self) -> impl Iterator<Item = u64> {
        self.applied.iter().map(|count| count.load(Ordering::Relaxed))
    }

    /// The steps are counted as the rewrites of `env`'s sequences.
    pub fn run(self: &Arc<Self>, env: &mut Env) -> Result<Ending> {
        env.sequences.counters = Default::default();
        let (constraints, checking) = (&self.steps.constraints, self.settings.checking);
        if checking != Checking::End
            && let Some(test) = constraints.broken(env, None)?
        {
            return Err(Error::new(format!(
                "the start graph breaks the constraint `{}`\nhelp: `--constraints end` or `--constraints off` runs it all the same",
                env.schema().actions[test].reported_name()
            )));
        }
        let ending = match self.settings.strategy {
            Some(Strategy::Sequence) => self.by_sequence(env),
            _ => self.by_schedule(env),
        };
        let ending = match ending.inspect_err(|_| env.recover()) {
            Ok(ending) => ending,
            Err(error) => *self.ending.get().ok_or(error)?,
        };
        if matches!(ending, Ending::Inconsistent(_)) {
            return Ok(ending);
        }
        // Priorities have no end of their own at which their constraints could be checked.
        let takes_all = checking == Checking::End && self.settings.strategy == Some(Strategy::Priorities);
        Ok(constraints.broken_among(env, |stages| stages.is_none() || takes_all)?.map_or(ending, Ending::Inconsistent))
    }

    fn by_schedule(&self, env: &mut Env) -> Result<Ending> {
        let actions = &env.schema().actions;
        let rules = actions.rule_ids().filter(|rule| self.arguments[rule.index()].is_some());
        let schedule = Schedule::new(actions, rules, &self.settings)?;
        let (mut layer, mut untried, mut results) = (schedule.start(), Vec::new(), Vec::new());
        'steps: loop {
            for (round, (stage, rules)) in schedule.rounds(layer).enumerate() {
                rules.clone_into(&mut untried);
                while let Some(rule) = draw(env, &mut untried) {
                    let arguments = self.arguments[rule.index()].as_deref().unwrap_or_default();
                    if self.step(env, rule, arguments, &mut results)? {
                        env.sequences.counters.rewrites += 1;
                        layer = schedule.after(stage);
                        continue 'steps;
                    }
                }
                let number = schedule.stages[stage].number;
                let is_of_this_layer = |stages: Option<&[u32]>| stages.is_some_and(|stages| stages.contains(&number));
                if round == 0
                    && layer.is_some()
                    && self.settings.checking == Checking::End
                    && let Some(test) = self.steps.constraints.broken_among(env, is_of_this_layer)?
                {
                    return Ok(Ending::Inconsistent(test));
                }
            }
            return Ok(Ending::Finished);
        }
    }

    fn by_sequence(self: &Arc<Self>, env: &mut Env) -> Result<Ending> {
        let grammar = Arc::clone(env.grammar());
        let (schema, sequences) = (&grammar.schema, &grammar.schema.actions.sequences);
        let text = self.settings.sequence.as_ref().or(sequences.first().map(|first| &first.name));
        let mut text = text.ok_or_else(|| Error::new("the grammar has no sequence; give one with --sequence"))?.clone();
        if let Some(defined) = sequences.iter().find(|it| it.name == text && !it.parameters.is_empty()) {
            let arguments = self.inputs.arguments(&text, &defined.parameters, schema)?.map_err(Error::new)?;
            let pass = |(position, value)| {
                let variable = env.global_id(&format!("_input{position}"));
                env.set_global(variable, value);
                format!("::_input{position}")
            };
            text += &format!("({})", arguments.into_iter().enumerate().map(pass).collect::<Vec<_>>().join(", "));
        }
        let prepared = sequence::prepare(env, &text).map_err(|problems| {
            let causes: Vec<_> = problems.iter().map(ToString::to_string).collect();
            Error::new(format!("in the sequence `{text:.60}`: {}", causes.join("\n")))
        })?;
        env.sequences.stepper = Some(Arc::clone(self) as Arc<dyn Stepper>);
        let result = prepared.run(env);
        env.sequences.stepper = None;
        Ok(if result?.is_truthy() { Ending::Finished } else { Ending::SequenceFailed })
    }

    /// Ends the run from inside whatever has asked for a step.
    fn stop(&self, ending: Ending) -> Error {
        self.ending.get_or_init(|| ending);
        Error::new("the run has been stopped")
    }
}

impl Stepper for Run {
    fn step(&self, env: &mut Env, rule: RuleId, arguments: &[Value], results: &mut Vec<Value>) -> Result<bool> {
        if self.settings.most_steps.is_some_and(|most| env.sequences.counters.rewrites >= most) {
            return if env.test(rule, arguments)? { Err(self.stop(Ending::StepLimit)) } else { Ok(false) };
        } else if !self.steps.take(env, rule, arguments, results)? {
            return Ok(false);
        }
        self.applied[rule.index()].fetch_add(1, Ordering::Relaxed);
        if self.settings.checking == Checking::Stop
            && let Some(test) = self.steps.constraints.broken(env, self.steps.manner(rule).stage)?
        {
            // The caller would have counted it.
            env.sequences.counters.rewrites += 1;
            return Err(self.stop(Ending::Inconsistent(test)));
        }
        Ok(true)
    }
}
