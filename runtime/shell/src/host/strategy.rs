//! The part of `run` that goes by a strategy, and its report.

use std::fmt::{self, Display};
use std::sync::Arc;

use graphwright_core::error::Result;
use graphwright_core::schema::RunSettings;
use graphwright_explore::strategy::{Ending, Run};
use graphwright_formats::json::{Members, Object};

use crate::command_line::RunOptions;
use crate::shell::Loaded;

pub struct Outcome {
    steps: u64,
    ending: Ending,
    broken: Option<String>,
    /// The steps of each rule that made any.
    applied: Vec<(String, u64)>,
}

/// Runs a strategy if the options ask for one, or if the grammar does and no sequence has been given instead.
pub fn run(loaded: &mut Loaded, options: &RunOptions) -> Result<Option<Outcome>> {
    let grammar = Arc::clone(loaded.env.grammar());
    let actions = &grammar.schema.actions;
    let mut settings = RunSettings::of(actions)?;
    if options.strategy.is_empty()
        && (options.exec.is_some() || !options.shell.commands.is_empty() || settings.strategy.is_none())
    {
        return Ok(None);
    }
    options.strategy.given().iter().try_for_each(|(key, value)| settings.set(key, value))?;
    settings.inputs.clone_from(&options.strategy.input);
    let run = Run::new(&grammar.schema, settings)?;
    loaded.console.warn_all(&run.warnings);
    let watched = Arc::clone(&run);
    let progress = loaded.console.progress(move || format!("{} steps so far", watched.applied().sum::<u64>()));
    let ending = run.run(loaded.env)?;
    drop(progress);
    loaded.console.flush()?;

    let mut applied = Vec::<(String, u64)>::new();
    for (rule, steps) in actions.rules.iter().zip(run.applied()).filter(|&(_, steps)| steps > 0) {
        match applied.iter_mut().find(|(name, _)| name == rule.reported_name()) {
            Some((_, total)) => *total += steps,
            None => applied.push((rule.reported_name().to_owned(), steps)),
        }
    }
    let broken =
        if let Ending::Inconsistent(test) = ending { Some(actions[test].reported_name().into()) } else { None };
    loaded.success = matches!(ending, Ending::Finished | Ending::StepLimit);
    Ok(Some(Outcome { steps: loaded.env.sequences.counters.rewrites, ending, broken, applied }))
}

impl Outcome {
    pub fn add_to(&self, report: Object) -> Object {
        let ending = match self.ending {
            Ending::Finished => "finished",
            Ending::SequenceFailed => "failed",
            Ending::StepLimit => "limit",
            Ending::Inconsistent(_) => "inconsistent",
        };
        report.with("ending", ending).with("broken", &self.broken).with("applied", Members(&self.applied))
    }
}

impl Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let steps = format!("{} step{}", self.steps, if self.steps == 1 { "" } else { "s" });
        match (self.ending, &self.broken) {
            (_, Some(constraint)) => write!(f, "The constraint `{constraint}` is broken after {steps}"),
            (Ending::StepLimit, _) => write!(f, "Stopped at the limit of {steps}"),
            (Ending::SequenceFailed, _) => write!(f, "The sequence failed after {steps}"),
            _ => write!(f, "Finished after {steps}"),
        }?;
        self.applied.iter().try_for_each(|(rule, steps)| write!(f, "\n - {steps} × {rule}"))
    }
}
