//! Running a script: its commands one by one, its conditions, and the files that it includes.

use std::ops::ControlFlow::{self, Break, Continue};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;

use graphwright_core::error::{Error, Result};
use graphwright_formats::script::{Attempt, Parsed, Scanner, Script};
use graphwright_io::text;

use super::command::Command;
use super::{Shell, parse};

/// A script may include itself under a condition, so a cycle shows only by its depth.
const MOST_INCLUDES: usize = 64;

/// An `if` whose `endif` has not come yet.
#[derive(Clone, Copy, PartialEq)]
enum Branch {
    Running,
    AwaitingElse,
    Skipping,
}

impl Shell {
    /// The file that a script names: in the working folder, as for GrShell, or else beside the script.
    pub(super) fn find_file(&self, written: &str, endings: &[&str]) -> Option<PathBuf> {
        let folders = [Path::new("")].into_iter().chain(self.script_folders.last().map(PathBuf::as_path));
        let names = folders.flat_map(|folder| endings.iter().map(move |ending| (folder, format!("{written}{ending}"))));
        names.map(|(folder, name)| text::resolve(folder, &name)).find(|path| path.exists() && !path.is_dir())
    }

    pub(super) fn input_path(&self, written: &str) -> PathBuf {
        self.find_file(written, &[""]).unwrap_or_else(|| text::resolve(Path::new(""), written))
    }

    pub(super) fn script_path(&self, written: &str) -> PathBuf {
        self.find_file(written, &["", ".grs"]).unwrap_or_else(|| written.into())
    }

    pub(super) fn run_file(&mut self, path: &Path) -> Result<()> {
        self.run_nested(path, Script::open(path)?)
    }

    /// Runs `script`, which was read from `path`.
    pub(super) fn run_nested(&mut self, path: &Path, script: Script) -> Result<()> {
        if self.script_folders.len() >= MOST_INCLUDES {
            let file = path.display();
            return Err(Error::new(format!("includes are nested {MOST_INCLUDES} deep; does `{file}` include itself?")));
        }
        let announce = |shell: &Self, what| match shell.options.show_includes {
            true => shell.console.say(format_args!("{what} {}", path.display())),
            false => Ok(()),
        };
        announce(self, "Including")?;
        self.script_folders.push(path.parent().unwrap_or(path).to_owned());
        let outcome = self.run(script, false);
        self.script_folders.pop();
        outcome.and_then(|()| announce(self, "Leaving"))
    }

    /// An interactive script goes on after any error.
    pub(super) fn run(&mut self, mut script: Script, is_interactive: bool) -> Result<()> {
        let mut branches = Vec::new();
        self.await_input(is_interactive)?;
        let end = script.each_command(|script, mut scanner| {
            let start = scanner.offset();
            let command = next_command(&mut scanner, branches.last());
            if scanner.starved() {
                return Attempt::Starved;
            }
            let may_fail = is_interactive || matches!(&command, Ok(Some(command)) if command.may_fail());
            let outcome = command.and_then(|command| match command {
                Some(command) => self.step(script, &command, scanner.since(start), &mut branches),
                None => Ok(()),
            });
            let flow = self.conclude(outcome.map_err(|diagnostic| script.locate(diagnostic)), may_fail, is_interactive);
            Attempt::Done(scanner.offset(), flow)
        })?;
        match end {
            None if !branches.is_empty() => Err(Error::new("an `if` has no `endif`").at(&script.place())),
            _ => end.unwrap_or(Ok(())),
        }
    }

    fn step(
        &mut self,
        script: &Script,
        command: &Command<'_>,
        written: &str,
        branches: &mut Vec<Branch>,
    ) -> Parsed<()> {
        let outcome = match (command, branches.last().copied()) {
            (Command::If(condition), None | Some(Branch::Running)) => {
                let holds = self.condition(script, condition)?;
                branches.push(if holds { Branch::Running } else { Branch::AwaitingElse });
                Ok(())
            }
            (Command::If(_), Some(_)) => {
                branches.push(Branch::Skipping);
                Ok(())
            }
            (Command::Else | Command::EndIf, Some(branch)) => {
                branches.pop();
                let other = if branch == Branch::AwaitingElse { Branch::Running } else { Branch::Skipping };
                branches.extend((*command == Command::Else).then_some(other));
                Ok(())
            }
            _ => self.execute(script, command, written),
        };
        self.sessions.resume_object_ids();
        self.settle(outcome)
    }

    /// Decides how the script goes on after a command.
    fn conclude(&mut self, outcome: Result<()>, may_fail: bool, is_interactive: bool) -> ControlFlow<Result<()>> {
        let is_interrupted =
            self.interruption.load(Ordering::Relaxed) && self.interruption.swap(false, Ordering::Relaxed);
        match outcome {
            Err(error) if may_fail && !self.has_quit => self.report(&error),
            Err(error) => return Break(Err(error)),
            Ok(()) if self.has_quit => return Break(Ok(())),
            Ok(()) => {}
        }
        if is_interrupted && !is_interactive {
            return Break(Err(Error::interrupted()));
        }
        self.await_input(is_interactive).map_or_else(|error| Break(Err(error)), Continue)
    }

    fn await_input(&mut self, is_interactive: bool) -> Result<()> {
        if !is_interactive {
            return Ok(());
        }
        self.show_live_graph();
        #[cfg(feature = "line-editing")]
        if let (Some(names), Ok(session)) = (&self.console.completions, self.sessions.current()) {
            names.replace(session.names());
        }
        self.console.flush()
    }
}

/// The command at the scanner, or `None` for one that a condition skips. The scanner always ends up behind it.
fn next_command<'a>(scanner: &mut Scanner<'a>, branch: Option<&Branch>) -> Parsed<Option<Command<'a>>> {
    let is_skipped = branch.is_some_and(|&branch| branch != Branch::Running);
    match parse::command(scanner) {
        Ok(command) => {
            Ok(Some(command).filter(|c| !is_skipped || matches!(c, Command::If(_) | Command::Else | Command::EndIf)))
        }
        Err(diagnostic) => {
            scanner.foreign_text();
            if is_skipped { Ok(None) } else { Err(diagnostic) }
        }
    }
}
