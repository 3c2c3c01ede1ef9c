//! The commands `run` and `shell`.

use graphwright_explore::report::run_json;
use graphwright_view::Format;

use super::single::print_line;
use super::{Job, rule_sets, strategy, wrong_call};
use crate::command_line::{RunOptions, ShellOptions};
use crate::shell::{Options, Shell};

pub fn run(mut job: Job, options: RunOptions) -> u8 {
    job.seed = options.seed.unwrap_or(0);
    if let Err(mistake) = film(&mut job, &options.shell) {
        return wrong_call(mistake);
    }
    if job.rules.is_none() && job.scripts.is_empty() && options.shell.commands.is_empty() {
        return wrong_call("name a script or a rule file");
    }
    if let Some(mistake) = rule_sets::mistake(&job, &options) {
        return wrong_call(mistake);
    }
    if options.json {
        return job.with_graph(options.exec.as_deref(), |loaded| {
            let generated = loaded.watched(|loaded| rule_sets::run(loaded, &options))?;
            let outcome =
                if generated.is_none() { loaded.watched(|loaded| strategy::run(loaded, &options))? } else { None };
            options.output.iter().try_for_each(|path| loaded.export(path))?;
            let steps = loaded.env.sequences.counters.rewrites;
            let report = run_json(loaded.env.graph(), loaded.success, steps)?;
            let report = generated.iter().fold(report, |report, generated| generated.add_to(report));
            print_line(outcome.iter().fold(report, |report, outcome| outcome.add_to(report))).map(|()| 0)
        });
    }
    work(job, &options, true).map_or_else(wrong_call, Shell::finish)
}

pub fn interact(mut job: Job, shell: ShellOptions) -> u8 {
    if let Err(mistake) = film(&mut job, &shell) {
        return wrong_call(mistake);
    }
    work(job, &RunOptions { shell, ..RunOptions::default() }, false).map_or_else(wrong_call, |mut shell| {
        shell.run_interactive();
        shell.finish()
    })
}

fn film(job: &mut Job, options: &ShellOptions) -> Result<(), &'static str> {
    let Some(file) = &options.trace else { return Ok(()) };
    if !matches!(Format::of(file), Ok(Format::Html)) {
        return Err("a film is a page, so the file of --trace must end in .html");
    }
    job.watching.trace_to(file.clone());
    Ok(())
}

fn work(job: Job, run: &RunOptions, may_use_strategy: bool) -> Result<Shell, &'static str> {
    let RunOptions { exec, output, shell: options, .. } = run;
    if job.rules.is_none() && !run.strategy.is_empty() {
        return Err("a strategy needs a rule file, and cannot be used with scripts");
    }
    if job.rules.is_none() && (job.host.is_some() || exec.is_some() || output.is_some()) {
        return Err("--host, -e and -o need a rule file, and cannot be used with scripts");
    }
    let ShellOptions { ref commands, unattended, show_includes, .. } = *options;
    let mut shell =
        Shell::new(job.grammars, Options { unattended, show_includes, threads: job.threads, seed: job.seed });
    shell.watch(job.watching);
    if let Some(rules) = &job.rules {
        shell.run_once(rules, job.host.as_deref(), exec.as_deref(), output.as_deref(), |loaded| {
            if let Some(generated) = loaded.watched(|loaded| rule_sets::run(loaded, run))? {
                return loaded.console.say(generated);
            }
            let outcome = if may_use_strategy { loaded.watched(|loaded| strategy::run(loaded, run))? } else { None };
            outcome.map_or(Ok(()), |outcome| loaded.console.say(outcome))
        });
    }
    commands.iter().for_each(|commands| shell.run_commands(commands));
    job.scripts.iter().for_each(|script| shell.run_script(script));
    Ok(shell)
}
