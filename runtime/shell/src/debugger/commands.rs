//! What the user can say while the run stands still.

use std::sync::atomic::Ordering;

use graphwright_core::error::{Error, Result};
use graphwright_core::sequence::{Role, syntax};
use graphwright_core::suggest::nearest;
use graphwright_formats::script::Diagnostic;

use super::{Access, Debugger, Pace, Stop, Watchpoint};

/// The key, the word, the arguments and the meaning. GrShell has most of the keys.
const COMMANDS: [(&str, &str, &str, &str); 22] = [
    ("s", "step", "", "Applies the current rule, or enters the current sequence."),
    ("d", "detail", "", "Shows the match, then the changes, then the rules of an `exec`."),
    ("n", "next", "", "Runs until a rule matches."),
    ("e", "over", "", "Runs all of the current call."),
    ("o", "out", "", "Runs to the end of the current loop or sequence."),
    ("u", "up", "", "Runs to the end of the operator around the current call."),
    ("r", "run", "", "Runs to a breakpoint or to the end. Ctrl-C stops it."),
    ("z", "back", "[STEPS]", "Steps back."),
    ("a", "abort", "", "Ends the run with an error."),
    ("b", "break", "[NUMBER|RULE [if CONDITION]]", "Lists the places, or toggles the breakpoint at one."),
    ("c", "choice", "[NUMBER]", "Lists the random operators, or toggles whether you choose at one."),
    ("w", "watch", "[EVENT|-NUMBER]", "Lists, adds or removes watchpoints. An event is what follows `debug on`."),
    ("m", "matches", "", "Lists the rules that apply now."),
    ("v", "variables", "", "Prints the variables."),
    ("t", "trace", "", "Prints the call stack."),
    ("f", "full", "", "Prints the call stack with all variables."),
    ("=", "print", "EXPRESSION", "Prints a value."),
    ("j", "object", "EXPRESSION", "Prints the attributes of an object, a node or an edge."),
    ("h", "highlight", "EXPRESSION", "Lists and marks the elements of a value, or those with a visited flag."),
    ("p", "picture", "[FILE]", "Draws the graph."),
    ("g", "graph", "EXPRESSION", "Draws a value that is a graph."),
    ("?", "help", "", "Prints this. Enter alone repeats the last step."),
];
const MOST_LISTED_OPTIONS: usize = 40;

/// What becomes of a stop after a command.
enum Flow {
    Stay,
    /// With the answer to a choice or a question, if one was given.
    Resume(Option<String>),
    Unwind(Error),
}

impl Debugger {
    /// Takes commands until one lets the run go on, and gives the answer if the stop asks for one.
    pub(super) fn pause(&mut self, mut access: Access<'_>, mut stop: Stop) -> Result<Option<String>> {
        if let Access::Full(env) = &mut access {
            self.unmute(env);
        }
        access.env().flush()?;
        self.dialog.say(&stop.heading);
        self.print_sequence();
        for (number, (text, _)) in (1..).zip(&stop.options).take(MOST_LISTED_OPTIONS) {
            self.dialog.say(&format!("{number:>4}  {text}"));
        }
        if stop.options.len() > MOST_LISTED_OPTIONS {
            self.dialog.say(&format!("      and more, up to {}", stop.options.len()));
        }
        self.redraw(access.env(), &stop);
        loop {
            self.publish(access.env(), Some(&stop));
            self.ctrl_c.store(false, Ordering::Relaxed);
            let Some(line) = self.dialog.read(&self.ctrl_c, stop.is_question || !stop.options.is_empty())? else {
                self.pace = Pace::Detached;
                return Ok(None);
            };
            self.ctrl_c.store(false, Ordering::Relaxed);
            let flow = if stop.is_question {
                Ok(Flow::Resume(Some(line)))
            } else {
                self.obey(&mut access, &mut stop, line.trim())
            };
            match flow {
                Ok(Flow::Stay) => {}
                Ok(Flow::Resume(answer)) => {
                    self.dialog.resume();
                    return Ok(answer);
                }
                Ok(Flow::Unwind(error)) => return Err(error),
                Err(mistake) => self.dialog.say(&format!("error: {}", mistake.message())),
            }
        }
    }

    fn obey(&mut self, access: &mut Access<'_>, stop: &mut Stop, line: &str) -> Result<Flow> {
        if !stop.options.is_empty() && line.chars().all(|c| c.is_ascii_digit()) {
            let chosen = (!line.is_empty()).then(|| numbered(line, stop.options.len(), "option")).transpose()?;
            return Ok(Flow::Resume(chosen.map(|chosen| chosen.to_string())));
        }
        let (word, rest) =
            if line.starts_with('=') { line.split_at(1) } else { line.split_once(' ').unwrap_or((line, "")) };
        let (rest, open) = (rest.trim(), &self.stack.open);
        let command = COMMANDS.iter().find(|command| command.0 == word || command.1 == word).map(|command| command.1);
        let depth = self.progress.rewriting.len();
        let pace = match command.unwrap_or(word) {
            "step" => Pace::Step(depth),
            "detail" => Pace::Detail,
            "next" => Pace::NextMatch,
            "over" if open.is_empty() => Pace::Step(depth),
            "over" => Pace::Leave(open.len()),
            "up" => Pace::Leave(open.len().saturating_sub(1)),
            "out" => {
                let outer = &open[..open.len().saturating_sub(1)];
                let ends =
                    outer.iter().rposition(|part| matches!(part.1, Role::Loop | Role::Invocation | Role::Rules { .. }));
                Pace::Leave(ends.map_or(0, |position| position + 1))
            }
            "run" => Pace::Run,
            "back" => return self.step_back(stop, rest),
            "abort" | "q" | "quit" => {
                self.pace = Pace::Detached;
                return Ok(Flow::Unwind(Error::new("the run was aborted in the debugger")));
            }
            command => return self.look_around(access, stop, command, rest).map(|()| Flow::Stay),
        };
        self.pace = pace;
        self.dialog.remember(line);
        Ok(Flow::Resume(None))
    }

    fn step_back(&mut self, stop: &Stop, count: &str) -> Result<Flow> {
        let steps = if count.is_empty() { Ok(1) } else { count.parse::<u64>() };
        let steps =
            steps.ok().filter(|&steps| steps > 0).ok_or_else(|| Error::new("`back` takes a number of steps"))?;
        if let Some(obstacle) = self.obstacle {
            return Err(Error::new(format!("there is no way back, since {obstacle}")));
        }
        let begun = self.progress.steps.saturating_sub(stop.is_before_step.into());
        if begun == 0 {
            return Err(Error::new("this is the first step"));
        }
        (self.pace, self.is_unwinding) = (Pace::Replay(begun.saturating_sub(steps) + 1), true);
        self.dialog.remember(format!("back {steps}").as_str());
        self.dialog.resume();
        Ok(Flow::Unwind(Error::new("stepping back")))
    }

    fn look_around(&mut self, access: &mut Access<'_>, stop: &mut Stop, command: &str, rest: &str) -> Result<()> {
        let lines = match command {
            "break" => self.toggle_breakpoint(access, rest)?,
            "choice" => self.toggle_choice(rest)?,
            "watch" => self.edit_watchpoints(access, rest)?,
            "matches" => super::inspect::applicable_rules(access.env()),
            "variables" => {
                self.variables(access.env()).into_iter().map(|(name, value)| format!("{name} = {value}")).collect()
            }
            "trace" | "full" => self.call_stack(access.env(), command == "full"),
            "print" | "object" | "highlight" | "graph" => self.examine(access, stop, command, rest)?,
            "picture" => vec![self.draw(access.env(), access.env().graph(), rest)?],
            "layout" => {
                self.forget_layout();
                self.redraw(access.env(), stop);
                return Ok(());
            }
            "help" => COMMANDS
                .map(|(key, word, arguments, meaning)| format!("{key}  {:<36}{meaning}", format!("{word} {arguments}")))
                .into(),
            _ => {
                let meant =
                    nearest(command, COMMANDS.map(|command| command.1)).map(|meant| format!("did you mean `{meant}`?"));
                return Err(Error::new(format!(
                    "unknown command `{command}`; {}",
                    meant.as_deref().unwrap_or("`?` lists them")
                )));
            }
        };
        if lines.is_empty() {
            self.dialog.say("  none");
        }
        lines.iter().for_each(|line| self.dialog.say(&format!("  {line}")));
        Ok(())
    }

    fn toggle_breakpoint(&mut self, access: &Access<'_>, rest: &str) -> Result<Vec<String>> {
        let (which, condition) =
            rest.split_once(" if ").map_or((rest, None), |(which, text)| (which.trim(), Some(text.trim())));
        if !which.chars().all(|c| c.is_ascii_digit()) {
            let condition = condition.map(|condition| format!(" if {condition}")).unwrap_or_default();
            return self.edit_watchpoints(access, &format!("match {which} break{condition}"));
        }
        condition.map(syntax::parse_expression).transpose().map_err(|problem| Error::new(problem.to_string()))?;
        let Some(source) = self.stack.source() else { return Ok(Vec::new()) };
        let toggled = (!which.is_empty()).then(|| numbered(which, source.places.len(), "place")).transpose()?;
        if let Some(place) = toggled.and_then(|position| source.places.values_mut().nth(position)) {
            place.breaks = (place.breaks.is_none() || condition.is_some()).then(|| condition.map(str::to_owned));
        }
        let places =
            source.places.values().enumerate().filter(|(position, _)| toggled.is_none_or(|it| it == *position));
        let line = |(position, place): (usize, &super::stack::StopPoint)| {
            let state = match &place.breaks {
                Some(Some(condition)) => format!("  (breaks if {condition})"),
                Some(None) => "  (breaks)".to_owned(),
                None => String::new(),
            };
            format!("{}  {}{state}", position + 1, source.quote(place.span))
        };
        Ok(places.map(line).collect())
    }

    fn toggle_choice(&mut self, which: &str) -> Result<Vec<String>> {
        let Some(source) = self.stack.source() else { return Ok(Vec::new()) };
        if !which.is_empty() {
            let position = numbered(which, source.choices.len(), "random operator")?;
            source.choices.values_mut().nth(position).into_iter().for_each(|asks| *asks = !*asks);
        }
        let line = |(number, (&offset, &asks)): (usize, (&u32, &bool))| {
            let text = graphwright_view::text::shortened(&source.text.text[offset as usize..], 24);
            format!("{number}  {text}  ({})", if asks { "you choose" } else { "chance chooses" })
        };
        Ok((1..).zip(&source.choices).map(line).collect())
    }

    fn edit_watchpoints(&mut self, access: &Access<'_>, rest: &str) -> Result<Vec<String>> {
        if let Some(number) = rest.strip_prefix('-') {
            self.watchpoints.remove(numbered(number.trim(), self.watchpoints.len(), "watchpoint")?);
        } else if !rest.is_empty() {
            self.watchpoints.push(Watchpoint::parse(rest, Some(access.env())).map_err(Diagnostic::into_error)?);
        }
        Ok((1..)
            .zip(&self.watchpoints)
            .map(|(number, watchpoint)| format!("{number}  on {}", watchpoint.written))
            .collect())
    }
}

/// The position that a number from 1 to `count` stands for.
fn numbered(number: &str, count: usize, what: &str) -> Result<usize> {
    let position = number.parse::<usize>().ok().filter(|number| (1..=count).contains(number));
    position
        .map(|number| number - 1)
        .ok_or_else(|| Error::new(format!("there is no {what} {number}; there are {count}")))
}
