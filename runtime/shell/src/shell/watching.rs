//! The shell's `debug` commands, and running sequences before the debugger or the camera.

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use graphwright_core::env::Env;
use graphwright_core::error::Result;
use graphwright_core::sync::lock;
use graphwright_formats::script::{Diagnostic, Parsed, Scanner, Script};
use graphwright_view::{Layout, Recorder, Styles};

use super::Shell;
use super::styles::color;
use crate::debugger::{self, Debugger, Dialog, Watchpoint};

const NOBODY_DEBUGS: &str =
    "there is no terminal, so the debugger stays off; `grw debug` reads its commands from anywhere";
const NO_COUNTERPART: &str = "this setting is for GrShell's viewers, and has no effect here";

#[derive(Clone, Copy, Default, PartialEq)]
enum Mode {
    /// Only `debug exec` and `debug eval` run in the debugger.
    #[default]
    Off,
    /// After `debug enable`, other sequences stop at breakpoints.
    Enabled,
    /// In `grw debug`, every sequence stops before its first step.
    Everything,
}

/// Who follows the runs of a shell.
#[derive(Default)]
pub struct Watching {
    mode: Mode,
    debugger: Option<debugger::Shared>,
    /// Whether the current command starts with `debug`.
    is_requested: bool,
    trace: Option<(PathBuf, Arc<Mutex<Recorder>>)>,
}

impl Watching {
    pub fn debug_everything(&mut self, dialog: Dialog) {
        (self.mode, self.debugger) = (Mode::Everything, Some(Debugger::shared(dialog)));
    }

    pub fn trace_to(&mut self, file: PathBuf) {
        self.trace = Some((file, Arc::default()));
    }

    fn debugger(&mut self) -> &debugger::Shared {
        self.debugger.get_or_insert_with(|| Debugger::shared(Dialog::terminal()))
    }

    pub(super) fn is_debugging(&self) -> bool {
        self.is_requested || self.mode != Mode::Off
    }

    /// Does `work`, which the debugger may start anew. `describe` completes "The run has ended".
    pub fn run<T>(
        &mut self,
        (env, styles): (&mut Env, &Styles),
        is_sequence: bool,
        work: &mut dyn FnMut(&mut Env) -> Result<T>,
        describe: &dyn Fn(&Env, &T) -> String,
    ) -> Result<T> {
        let recorder = self.trace.as_ref().map(|(_, recorder)| Arc::clone(recorder));
        if let Some(recorder) = &recorder {
            lock(recorder).styles = styles.clone();
            env.watchers.push(Arc::clone(recorder) as _);
        }
        let outcome = if self.is_debugging() {
            let starts_paused = self.is_requested || (self.mode == Mode::Everything && is_sequence);
            lock(self.debugger()).styles = styles.clone();
            debugger::supervise(self.debugger(), env, starts_paused, work, describe)
        } else {
            work(env)
        };
        if let Some(recorder) = &recorder {
            env.watchers.pop();
            lock(recorder).conclude(env, false);
        }
        outcome
    }
}

impl Shell {
    pub fn watch(&mut self, watching: Watching) {
        self.watching = watching;
    }

    /// Whether somebody could answer, and see a page.
    pub(super) fn is_attended(&self) -> bool {
        !self.options.unattended && io::stdin().is_terminal() && io::stderr().is_terminal()
    }

    /// Carries out a command that came after `debug`.
    pub(super) fn debug(&mut self, script: &Script, command: impl FnOnce(&mut Self) -> Parsed<()>) -> Parsed<()> {
        self.watching.is_requested = self.is_attended() || self.watching.mode == Mode::Everything;
        if !self.watching.is_requested {
            self.console.note_once(NOBODY_DEBUGS, &script.place());
        }
        let outcome = command(self);
        self.watching.is_requested = false;
        outcome
    }

    /// The other `debug` commands. They change no result, so a mistake in one is only a warning.
    pub(super) fn configure_debugger(&mut self, script: &Script, text: &str) {
        if let Err(diagnostic) = self.debug_setting(script, &mut Scanner::of(text)) {
            self.console.complain("warning", script.locate(diagnostic));
        }
    }

    fn debug_setting(&mut self, script: &Script, scanner: &mut Scanner<'_>) -> Parsed<()> {
        let is_everything = self.watching.mode == Mode::Everything;
        match scanner.one_of(&["enable", "disable", "on", "layout", "get", "set"])? {
            "enable" | "disable" if is_everything => {}
            "enable" if !self.is_attended() => self.console.note_once(NOBODY_DEBUGS, &script.place()),
            "enable" => {
                lock(self.watching.debugger()).dialog.open_page()?;
                self.watching.mode = Mode::Enabled;
            }
            "disable" => {
                lock(self.watching.debugger()).dialog.close_page();
                self.watching.mode = Mode::Off;
            }
            "on" => {
                let env = self.sessions.current().ok().map(|session| &session.env);
                let watchpoint = Watchpoint::parse(scanner.foreign_text(), env)?;
                lock(self.watching.debugger()).watchpoints.push(watchpoint);
            }
            "layout" => lock(self.watching.debugger()).forget_layout(),
            "get" if scanner.one_of(&["layout", "options"])? == "layout" && scanner.at_end() => {
                let layout = self.sessions.current()?.styles.set.chosen_layout().unwrap_or(Layout::Organic);
                self.console.aside(format_args!("The layout is {}.", layout.name()));
            }
            "get" => self.console.aside("There are no options."),
            _ => return self.debug_set(script, scanner),
        }
        Ok(())
    }

    /// `debug set layout NAME` is a style, and does not come here.
    fn debug_set(&mut self, script: &Script, scanner: &mut Scanner<'_>) -> Parsed<()> {
        match scanner.one_of(&["layout", "option", "match", "node", "edge"])? {
            "layout" if scanner.at_end() => self.console.aside("The layouts are Organic, Layered, Circular and Given."),
            "match" if scanner.keyword("mode") && scanner.keyword("post") => {
                lock(self.watching.debugger()).skips_embedded = scanner.one_of(&["enable", "disable"])? == "disable";
            }
            "node" | "edge" if scanner.keyword("mode") => {
                let state = scanner.one_of(&["matched", "created", "deleted", "retyped", "redirected"])?;
                if !scanner.keyword("color") || !matches!(state, "matched" | "created") {
                    self.console.note_once(NO_COUNTERPART, &script.place());
                    return Ok(());
                }
                let color = color(scanner.name("a colour")?)?.1;
                self.sessions.current().map_err(Diagnostic::from)?.styles.set.marks.push((state, color));
            }
            _ => self.console.note_once(NO_COUNTERPART, &script.place()),
        }
        Ok(())
    }

    /// Brings the page of `debug enable` up to date while the shell waits for its user.
    pub(super) fn show_live_graph(&mut self) {
        if let (Mode::Enabled, Some(debugger), Ok(session)) =
            (self.watching.mode, &self.watching.debugger, self.sessions.current())
        {
            let debugger = &mut *lock(debugger);
            debugger.styles = session.styles.set.clone();
            debugger.show_idle(&session.env);
        }
    }

    /// Writes the film, also of a run that has failed, and ends the debugger.
    pub(super) fn stop_watching(&mut self) -> Result<()> {
        let (Watching { trace, debugger, mode, .. }, session) =
            (std::mem::take(&mut self.watching), self.sessions.current());
        if mode == Mode::Everything
            && !self.has_failed
            && !debugger.is_some_and(|debugger| lock(&debugger).has_ever_stopped())
        {
            self.console.complain("note", "there was no step to debug; name a sequence with -e");
        }
        let (Some((file, recorder)), Ok(session)) = (trace, session) else { return Ok(()) };
        let recorder = &mut *lock(&recorder);
        recorder.styles = session.styles.set.clone();
        recorder.conclude(&session.env, true);
        if let Some(part) = recorder.shortfall() {
            self.console.complain("warning", format_args!("the film shows only {part}"));
        }
        recorder.page(&file.file_stem().unwrap_or_default().to_string_lossy()).save(&file)
    }
}
