//! Following the run, and deciding where it stops.

use std::sync::atomic::Ordering;

use graphwright_core::env::{ChoicePoint, Env, Event, Message, Options, Watcher};
use graphwright_core::error::{Error, Result};
use graphwright_core::graph::Element;
use graphwright_core::search::Matches;
use graphwright_core::sequence::{Role, evaluate_with};
use graphwright_core::value::Value;

use super::changes::{Changes, spelt};
use super::inspect::{elements_in, shown};
use super::watchpoints::Occasion;
use super::{Access, Debugger, Pace, Stop};

const MOST_LINES: usize = 30;

fn bindings(matches: &Matches, index: usize) -> Vec<(String, Element)> {
    let role = |name: &str| if name.starts_with('_') { String::new() } else { name.to_owned() };
    matches.bindings(index).into_iter().map(|(name, element)| (role(name), element)).collect()
}

/// `a = $1, b = $2`, for the named elements of a match, or else all.
fn listed(env: &Env, bindings: &[(String, Element)]) -> String {
    let has_names = bindings.iter().any(|(role, _)| !role.is_empty());
    let shown = bindings.iter().filter(|(role, _)| !role.is_empty() || !has_names).take(MOST_LINES);
    let spell = |(role, element): &(String, Element)| match has_names {
        true => format!("{role} = {}", env.graph().name_of(*element)),
        false => spelt(env.graph(), *element),
    };
    shown.map(spell).collect::<Vec<_>>().join(", ")
}

impl Debugger {
    fn heeds_breakpoints(&self) -> bool {
        !matches!(self.pace, Pace::Replay(_) | Pace::Detached)
    }

    /// A condition that cannot be worked out counts as true, so that the user learns why.
    fn holds(&mut self, env: &mut Env, condition: Option<&str>, this: Option<Value>) -> bool {
        let Some(condition) = condition else { return true };
        let variables = self.stack.innermost_locals().into_iter().chain(this.map(|this| ("this".to_owned(), this)));
        evaluate_with(env, condition, variables.collect()).and_then(|value| value.as_bool()).unwrap_or_else(|error| {
            self.dialog.say(&format!("The condition `{condition}` fails: {}", error.message()));
            true
        })
    }

    /// Whether the first watchpoint that applies says `break`, and its text.
    fn verdict(
        &mut self,
        env: &mut Env,
        occasion: &Occasion<'_>,
        this: impl Fn(&Env) -> Value,
    ) -> Option<(bool, String)> {
        (0..if self.heeds_breakpoints() { self.watchpoints.len() } else { 0 }).find_map(|position| {
            let watchpoint =
                Some(&self.watchpoints[position]).filter(|watchpoint| watchpoint.concerns(env, occasion))?;
            let (verdict, condition) = ((watchpoint.stops, watchpoint.written.clone()), watchpoint.condition.clone());
            let this = this(env);
            self.holds(env, condition.as_deref(), Some(this)).then_some(verdict)
        })
    }

    fn is_interrupted(&self) -> bool {
        self.ctrl_c.load(Ordering::Relaxed) || self.dialog.is_asked_to_pause()
    }

    fn shows_details(&self) -> bool {
        self.pace == Pace::Detail && (!self.skips_embedded || self.progress.rewriting.is_empty())
    }

    /// Counts a step, and tells whether the pace ends before it.
    fn arrive(&mut self, env: &mut Env) -> bool {
        let depth = self.progress.rewriting.len();
        self.progress.steps += u64::from(depth == 0);
        match self.pace {
            Pace::Replay(target) if self.progress.steps >= target => {
                self.unmute(env);
                self.decided.retain(|&decision, _| decision < self.progress.decisions);
                true
            }
            Pace::Step(deepest) => depth <= deepest,
            _ => self.shows_details(),
        }
    }

    fn part_begins(&mut self, env: &mut Env, role: Role) -> Result<()> {
        let is_due = matches!(role, Role::Rules { .. } | Role::Invocation) && self.arrive(env);
        let breakpoint = self.stack.place().and_then(|place| place.breaks.clone()).filter(|_| self.heeds_breakpoints());
        let note = match breakpoint {
            Some(condition) if self.holds(env, condition.as_deref(), None) => ", at a breakpoint",
            _ if self.is_interrupted() => ", interrupted",
            _ if is_due => "",
            _ => return Ok(()),
        };
        let heading = match self.progress.rewriting.last() {
            Some(rule) => format!("Step {}, within {rule}{note}", self.progress.steps),
            None if matches!(role, Role::Rules { .. } | Role::Invocation) => {
                format!("Step {}{note}", self.progress.steps)
            }
            None => format!("After step {}{note}", self.progress.steps),
        };
        let is_before_step =
            self.progress.rewriting.is_empty() && matches!(role, Role::Rules { .. } | Role::Invocation);
        self.pause(Access::Full(env), Stop { heading, is_before_step, ..Stop::default() }).map(drop)
    }

    fn rule_matches(&mut self, env: &mut Env, matches: &Matches, index: usize, rewrites: bool) -> Result<()> {
        // A strategy calls rules without a sequence, so each of its rewrites is a step.
        let is_step = self.stack.frames.is_empty();
        let is_due = is_step && (self.arrive(env) || self.is_interrupted());
        let grammar = std::sync::Arc::clone(env.grammar());
        let rule = &grammar.schema.actions[matches.rule()];
        let verdict = self.verdict(env, &Occasion::Match(rule), |env| env.match_value(matches, index));
        let stops = verdict.as_ref().map_or(self.shows_details() || self.pace == Pace::NextMatch, |verdict| verdict.0);
        if stops || is_due {
            let marked = bindings(matches, index);
            let step = if is_step { format!("Step {}: ", self.progress.steps) } else { String::new() };
            let heading = format!("{step}{} matches: {}", rule.reported_name(), listed(env, &marked));
            let heading = heading.trim_end_matches([':', ' ']).to_owned();
            self.pause(
                Access::Full(env),
                Stop { heading, marked: marked.clone(), is_before_step: is_step, ..Stop::default() },
            )?;
            let values = marked.into_iter().map(|(role, element)| (role, env.graph().value(element)));
            self.progress.unshown = (rewrites && self.pace == Pace::Detail).then(|| values.collect());
        }
        self.progress.rewriting.extend(rewrites.then(|| rule.reported_name().to_owned()));
        Ok(())
    }

    /// Stops after the changes of a detailed step, or those that a watchpoint is about.
    fn review_changes(&mut self, env: &mut Env) -> Result<()> {
        self.progress.changed = Changes::take(env);
        let (mut heading, mut marked) = (None, self.progress.unshown.take());
        if let (Some(rule), Some(_)) = (self.progress.rewriting.last(), &marked) {
            let nothing = if self.progress.changed.is_empty() { "nothing in the graph" } else { "" };
            heading = Some(format!("{rule} has changed {nothing}").trim_end().to_owned());
        }
        for position in 0..if self.watchpoints.is_empty() { 0 } else { self.progress.changed.len() } {
            let entry = &self.progress.changed[position];
            let (kind, element, former) = (entry.kind, entry.element.clone(), entry.former.clone());
            for subject in former.iter().chain([&element]) {
                if let Some((true, written)) = self.verdict(env, &Occasion::Change(kind, subject), |_| subject.clone())
                {
                    heading.get_or_insert(format!("Watchpoint `{written}`"));
                    marked.get_or_insert_default().push((String::new(), element.clone()));
                }
            }
        }
        let Some(mut heading) = heading else { return Ok(()) };
        for entry in self.progress.changed.iter().take(MOST_LINES) {
            heading += &format!("\n  {}", entry.describe(env));
        }
        if let Some(more @ 1..) = self.progress.changed.len().checked_sub(MOST_LINES) {
            heading += &format!("\n  and {more} more");
        }
        let marked =
            marked.into_iter().flatten().flat_map(|(role, value)| elements_in(env, &value, &role, false)).collect();
        self.pause(Access::Full(env), Stop { heading, marked, shows_deleted: true, ..Stop::default() }).map(drop)
    }

    /// What the user answered here before stepping back, or else answers now.
    fn decide(&mut self, access: Access<'_>, stop: Option<Stop>) -> Result<Option<String>> {
        let decision = self.progress.decisions;
        self.progress.decisions += 1;
        let Some(stop) = stop.filter(|_| self.heeds_breakpoints()) else {
            return Ok(self.decided.get(&decision).cloned());
        };
        let answer = self.pause(access, stop)?;
        self.decided.extend(answer.clone().map(|answer| (decision, answer)));
        Ok(answer)
    }
}

impl Watcher for Debugger {
    fn notice(&mut self, env: &mut Env, event: Event<'_>) -> Result<()> {
        if self.is_unwinding || (self.pace == Pace::Detached && self.ctrl_c.load(Ordering::Relaxed)) {
            return Err(Error::interrupted());
        }
        self.review_changes(env)?;
        match event {
            Event::Entered { source, locals, body } => {
                if body.is_none() && self.pace == Pace::Step(0) {
                    // An expression has no steps, only the matches of its queries.
                    self.pace = Pace::Detail;
                }
                let is_called = matches!(self.stack.open.last(), Some((_, Role::Invocation)));
                self.stack.enter(source, locals, body, self.progress.rewriting.last().filter(|_| !is_called).cloned());
            }
            Event::Left => drop(self.stack.frames.pop()),
            Event::Begun { span, role, values } => {
                self.stack.begin(span, role, values);
                return self.part_begins(env, role);
            }
            Event::Ended(result) => {
                self.stack.end(result);
                if matches!(self.pace, Pace::Leave(depth) if self.stack.open.len() < depth) {
                    self.pace = Pace::Step(self.progress.rewriting.len());
                }
            }
            Event::Matched { matches, index, rewrites } => return self.rule_matches(env, matches, index, rewrites),
            Event::Rewritten => drop(self.progress.rewriting.pop()),
        }
        Ok(())
    }

    fn choose(&mut self, env: &mut Env, choice: &ChoicePoint<'_>) -> Result<usize> {
        let before = choice.before.or(self.stack.open.last().map(|part| part.0.start + 1)).unwrap_or(0);
        let is_heeded = self.heeds_breakpoints();
        let source = self
            .stack
            .source()
            .filter(|source| is_heeded && source.choices.range(..before).next_back().is_some_and(|it| *it.1));
        let stop = source.map(|source| {
            let options = match &choice.options {
                Options::Parts(spans) => spans.iter().map(|&span| (source.quote(span), Vec::new())).collect(),
                Options::Matches(matches, positions) => positions
                    .iter()
                    .map(|&index| bindings(matches, index))
                    .map(|marked| (listed(env, &marked), marked))
                    .collect(),
            };
            Stop {
                heading: format!("Choose by number; chance would take {}", choice.drawn + 1),
                options,
                ..Stop::default()
            }
        });
        let count = match &choice.options {
            Options::Parts(spans) => spans.len(),
            Options::Matches(_, positions) => positions.len(),
        };
        let answer = self.decide(Access::Full(env), stop.filter(|_| count > 1))?;
        Ok(answer.and_then(|answer| answer.parse().ok()).filter(|&chosen| chosen < count).unwrap_or(choice.drawn))
    }

    fn hear(&mut self, env: &Env, kind: Message, text: &str, values: &[Value]) -> Result<()> {
        let line: Vec<_> =
            std::iter::once(text.to_owned()).chain(values.iter().map(|value| shown(env, value))).collect();
        let (line, messages) = (line.join(" "), &mut self.progress.messages);
        match kind {
            Message::Add | Message::Emit => {
                messages.push((line.clone(), (kind == Message::Add).then(|| text.to_owned())))
            }
            Message::Rem => match messages.iter().rposition(|(_, added)| added.is_some()) {
                Some(last) if messages[last].1.as_deref() == Some(text) => messages.truncate(last),
                _ => self.dialog.say(&format!("`Debug::rem(\"{text}\")` does not fit the latest `Debug::add`.")),
            },
            Message::Halt | Message::Highlight => {}
        }
        let watchpoint =
            self.watchpoints.iter().find(|watchpoint| watchpoint.concerns(env, &Occasion::Message(kind, text)));
        let stops =
            watchpoint.map_or(matches!(kind, Message::Halt | Message::Highlight), |watchpoint| watchpoint.stops);
        if !stops || !self.heeds_breakpoints() {
            return Ok(());
        }
        let marked = match kind {
            Message::Highlight => values
                .chunks(2)
                .flat_map(|pair| {
                    elements_in(env, &pair[0], pair.get(1).and_then(Value::characters).unwrap_or_default(), true)
                })
                .collect(),
            _ => values.iter().flat_map(|value| elements_in(env, value, "", false)).collect(),
        };
        let mut heading = format!("Debug::{}: {line}", format!("{kind:?}").to_lowercase());
        let earlier = self
            .progress
            .messages
            .iter()
            .rev()
            .take(MOST_LINES)
            .skip(usize::from(matches!(kind, Message::Add | Message::Emit)));
        earlier.for_each(|(line, added)| {
            heading += &format!("\n  {} {line}", if added.is_some() { "in" } else { "after" })
        });
        self.pause(Access::Reading(env), Stop { heading, marked, ..Stop::default() }).map(drop)
    }

    fn ask(&mut self, env: &Env, question: &str) -> Result<Option<String>> {
        self.decide(
            Access::Reading(env),
            Some(Stop { heading: question.to_owned(), is_question: true, ..Stop::default() }),
        )
    }
}
