//! `exec`, `eval`, `def` and conditions: handing text to the sequence engine, and reporting what comes of it.

use std::sync::Arc;
use std::time::Instant;

use graphwright_core::env::{Activity, Env};
use graphwright_core::error::Result;
use graphwright_core::sequence::{self, Counters, Prepared};
use graphwright_core::value::{Value, display};
use graphwright_formats::script::{Diagnostic, Parsed, Script};

use super::Shell;
use super::custom::rule_named;
use super::graphs::Session;

/// A sequence without the backslashes that are the shell's: those that continue a line, and those before a `#`.
pub(super) struct Source<'a> {
    written: &'a str,
    pub text: String,
    /// The offsets in `text` at which a byte was left out.
    gaps: Vec<usize>,
}

impl<'a> Source<'a> {
    pub fn new(written: &'a str) -> Self {
        let mut source = Self { written, text: String::with_capacity(written.len()), gaps: Vec::new() };
        let (mut rest, mut in_string) = (written, false);
        while let Some(character) = rest.chars().next() {
            let after = &rest[character.len_utf8()..];
            let next_line = after.trim_start_matches([' ', '\t', '\r']);
            let (skipped, kept) = match character {
                '\\' if next_line.is_empty() => (rest.len(), 0),
                // The line end stays, where it can, since it ends a `//` comment.
                '\\' if next_line.starts_with('\n') => (rest.len() - next_line.len() + usize::from(in_string), 0),
                '\\' if after.starts_with('#') => (1, 1),
                '\\' if after.starts_with(['"', '\\']) => (0, 2),
                _ => (0, character.len_utf8()),
            };
            in_string ^= character == '"';
            source.gaps.extend(std::iter::repeat_n(source.text.len(), skipped));
            source.text.push_str(&rest[skipped..][..kept]);
            rest = &rest[skipped + kept..];
        }
        source
    }

    /// A mistake in `text`, as one in the script.
    pub fn in_script(&self, found: &sequence::Diagnostic) -> Diagnostic {
        found.clone().map_spans(|span| {
            let range = span.range();
            let start = range.start + self.gaps.partition_point(|&gap| gap <= range.start);
            let end = (range.end + self.gaps.partition_point(|&gap| gap < range.end)).max(start);
            self.written.get(start..end).unwrap_or(self.written).into()
        })
    }
}

type Prepare = fn(&mut Env, &str) -> Result<Prepared, Vec<sequence::Diagnostic>>;

struct Outcome {
    value: Value,
    counters: Counters,
    milliseconds: f64,
}

impl Shell {
    pub(super) fn exec(&mut self, script: &Script, text: &str) -> Parsed<()> {
        let Outcome { value, counters, milliseconds } = self.evaluate(script, text, sequence::prepare)?;
        let result = self.sessions.current()?.display(&value);
        self.console.say(format_args!(
            "Executing Graph Rewrite Sequence done after {milliseconds:.1} ms with result: {result}"
        ))?;
        Ok(self
            .console
            .say(format_args!(" - {} matches found\n - {} rewrites performed", counters.matches, counters.rewrites))?)
    }

    /// Runs a sequence that is not part of a script.
    pub(super) fn exec_alone(&mut self, text: &str) -> Result<()> {
        let script = Script::from_text("-e".to_owned(), text.to_owned());
        self.exec(&script, script.window()).map_err(|diagnostic| script.locate(diagnostic))
    }

    pub(super) fn eval(&mut self, script: &Script, text: &str) -> Parsed<()> {
        let Outcome { value, counters, milliseconds } = self.evaluate(script, text, sequence::prepare_expression)?;
        let result = self.sessions.current()?.display(&value);
        self.console.say(format_args!(
            "Evaluating Sequence Expression done after {milliseconds:.1} ms with result: {result}"
        ))?;
        Ok(self.console.say(format_args!(" - {} matches found", counters.matches))?)
    }

    /// Whether a sequence succeeds.
    pub(super) fn holds(&mut self, script: &Script, text: &str) -> Parsed<bool> {
        Ok(self.evaluate(script, text, sequence::prepare)?.value.is_truthy())
    }

    pub(super) fn condition(&mut self, script: &Script, text: &str) -> Parsed<bool> {
        let value = self.evaluate(script, text, sequence::prepare_expression)?.value;
        value.as_bool().map_err(|error| Diagnostic::from(error).blaming(text))
    }

    pub(super) fn define(&mut self, script: &Script, text: &str) -> Parsed<()> {
        let source = Source::new(text);
        let defined = sequence::define(&mut self.sessions.current()?.env, &source.text);
        let defined = defined.map_err(|problems| self.refusal(script, &source, &problems))?;
        self.tell(script, &source, &defined.warnings);
        let what = if defined.replaced {
            "Replaced old sequence definition by new one"
        } else {
            "Registered sequence definition"
        };
        Ok(self.console.say(format_args!("{what} for {}", defined.name))?)
    }

    fn evaluate(&mut self, script: &Script, text: &str, prepare: Prepare) -> Parsed<Outcome> {
        let source = Source::new(text);
        let prepared = prepare(&mut self.sessions.current()?.env, &source.text);
        let prepared = prepared.map_err(|problems| self.refusal(script, &source, &problems))?;
        self.tell(script, &source, &prepared.warnings);

        let Session { env, styles, .. } = self.sessions.current()?;
        let is_debugging = self.watching.is_debugging();
        if self.is_profiling || self.console.shows_progress() {
            let (actions, kept) = (&env.schema().actions, env.activity.clone().filter(|_| self.is_profiling));
            env.activity = Some(kept.unwrap_or_else(|| Arc::new(Activity::new(actions))));
        } else {
            env.activity = None;
        }
        let _progress = env.activity.clone().filter(|_| !is_debugging).map(|activity| {
            let matches = move || activity.counts().map(|[_, matches]| matches).sum::<u64>();
            let earlier = matches();
            self.console.progress(move || format!("{} matches so far", matches() - earlier))
        });

        env.sequences.counters = Counters::default();
        let start = Instant::now();
        let describe = |env: &Env, value: &Value| format!(" with the result {}", display(env, value));
        let value =
            self.watching.run((env, &styles.set), prepared.is_sequence(), &mut |env| prepared.run(env), &describe);
        let value = value.inspect_err(|_| env.recover())?;
        Ok(Outcome { value, counters: env.sequences.counters, milliseconds: start.elapsed().as_secs_f64() * 1e3 })
    }

    fn tell(&self, script: &Script, source: &Source<'_>, problems: &[sequence::Diagnostic]) {
        for problem in problems {
            self.console.complain(problem.severity.name(), script.locate(source.in_script(problem)));
        }
    }

    /// Reports all problems but the last, which becomes the command's error.
    fn refusal(&self, script: &Script, source: &Source<'_>, problems: &[sequence::Diagnostic]) -> Diagnostic {
        let Some((last, others)) = problems.split_last() else {
            return Diagnostic::at(source.written, "invalid sequence");
        };
        self.tell(script, source, others);
        source.in_script(last)
    }

    pub(super) fn profile(&mut self, wanted: Option<&str>) -> Parsed<Vec<String>> {
        let env = &self.sessions.current()?.env;
        let wanted = wanted.map(|name| rule_named(env.schema(), name)).transpose()?;
        let Some(activity) = env.activity.as_ref().filter(|_| self.is_profiling) else {
            self.console.complain("note", "there is no profile; `new set profile on` starts one");
            return Ok(Vec::new());
        };
        let rules = env.schema().actions.rules.iter().zip(activity.counts());
        let rules = rules.filter(|(rule, [searches, _])| wanted.map_or(*searches > 0, |wanted| wanted == rule.name));
        Ok(rules
            .map(|(rule, [searches, matches])| {
                format!("profile for action {}: {searches} calls, {matches} matches", rule.name)
            })
            .collect())
    }
}
