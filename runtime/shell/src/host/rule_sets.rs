//! The part of `run` that goes by rule sets, and its report.

use std::fmt::{self, Display};
use std::io;
use std::time::{Duration, Instant};

use graphwright_core::error::{Error, Result};
use graphwright_core::schema::Actions;
use graphwright_explore::rule_sets::{Candidate, Guide, Plan, Prompt, RandomChooser, Recipe, RuleSets, generate};
use graphwright_formats::format::write_text;
use graphwright_formats::json::Object;

use super::Job;
use crate::command_line::{ChooserKind, ChooserOptions, RuleSetOptions, RunOptions};
use crate::shell::Loaded;

pub struct Outcome {
    candidate: Candidate,
    time: Duration,
}

/// The sets that the options name. An imported grammar's own count unless the call `has_other_way` to apply rules.
pub fn plan(actions: &Actions, options: &RuleSetOptions, has_other_way: bool) -> Result<Option<Plan>> {
    let own = options.own_sets.iter().filter(|_| options.sets.is_empty() && !has_other_way);
    let all = options.sets.iter().chain(own).map(RuleSets::read).collect::<Result<Vec<_>>>()?;
    let calls: Vec<_> = options.calls.iter().map(|&calls| u32::try_from(calls).ok()).collect();
    match all.into_iter().reduce(RuleSets::followed_by) {
        Some(sets) => sets.with_calls(&calls)?.plan(actions).map(Some),
        None if calls.is_empty() => Ok(None),
        None => Err(Error::new("--calls needs rule sets; name them with --sets")),
    }
}

/// Whether the call has an option that only rule sets have a use for.
fn are_wanted(options: &RunOptions) -> bool {
    let ChooserOptions { choose, stop_chance, recipe, save_recipe } = &options.chooser;
    let names_chooser = choose.is_some() || stop_chance.is_some() || recipe.is_some() || save_recipe.is_some();
    names_chooser || !options.rule_sets.sets.is_empty() || !options.rule_sets.calls.is_empty()
}

pub fn mistake(job: &Job, options: &RunOptions) -> Option<&'static str> {
    let is_prompted = options.chooser.choose == Some(ChooserKind::Prompt);
    let mistakes = [
        (are_wanted(options) && job.rules.is_none(), "rule sets need a rule file, and cannot be used with scripts"),
        (are_wanted(options) && !options.strategy.is_empty(), "name either rule sets or a strategy"),
        (is_prompted && options.chooser.stop_chance.is_some(), "--stop-chance is for the random chooser"),
        (is_prompted && options.shell.unattended, "with -N there is nobody to prompt"),
    ];
    mistakes.into_iter().find_map(|(is_made, mistake)| is_made.then_some(mistake))
}

pub fn run(loaded: &mut Loaded, options: &RunOptions) -> Result<Option<Outcome>> {
    let has_other_way = options.exec.is_some() || !options.shell.commands.is_empty() || !options.strategy.is_empty();
    let are_wanted = are_wanted(options);
    let Some(plan) = plan(&loaded.env.schema().actions, &options.rule_sets, has_other_way && !are_wanted)? else {
        return if are_wanted { Err(Error::new("a chooser needs rule sets; name them with --sets")) } else { Ok(None) };
    };
    let ChooserOptions { choose, stop_chance, recipe, save_recipe } = &options.chooser;
    let recipe = recipe.as_ref().map(Recipe::read).transpose()?;
    let mut random = RandomChooser::new(options.seed.unwrap_or(0)).stopping(stop_chance.unwrap_or(0.0));
    let (mut prompt, mut progress);
    let guide = if *choose == Some(ChooserKind::Prompt) {
        (prompt, progress) = (Prompt::new(io::stdin().lock(), io::stderr()), None);
        Guide::Chooser(&mut prompt)
    } else {
        progress = Some(loaded.console.progress(|| "generating".to_owned()));
        recipe.as_ref().map_or(Guide::Chooser(&mut random), Guide::Recipe)
    };
    let start = Instant::now();
    let candidate = generate(&plan, loaded.env, guide)?;
    let time = start.elapsed();
    progress.take();
    loaded.console.flush()?;
    if let Some(path) = save_recipe {
        write_text(path, |file| io::Write::write_fmt(file, format_args!("{}", candidate.recipe)))?;
    }
    loaded.success = !candidate.was_interrupted;
    loaded.env.sequences.counters.rewrites += candidate.steps;
    Ok(Some(Outcome { candidate, time }))
}

impl Outcome {
    pub fn add_to(&self, report: Object) -> Object {
        let Candidate { set, exit, status, recipe, .. } = &self.candidate;
        let report = report.with("set", set.as_str()).with("exit", exit.to_string()).with("status", status.to_string());
        report.with("recipe", Vec::from_iter(recipe.lines()))
    }
}

impl Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Candidate { set, exit, status, steps, was_interrupted, .. } = &self.candidate;
        write!(f, "{steps} step{} in {:.3} ms; ", if *steps == 1 { "" } else { "s" }, self.time.as_secs_f64() * 1e3)?;
        match was_interrupted {
            true => write!(f, "interrupted in `{set}`; status: {status}"),
            false => write!(f, "ended in `{set}` by {exit}; status: {status}"),
        }
    }
}
