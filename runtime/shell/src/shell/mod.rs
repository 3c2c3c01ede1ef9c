//! The shell: GrShell's language, for scripts and for people.
//!
//! `parse` turns a line into a `Command`, and the modules named after groups of commands carry it out. Results go to
//! standard output in GrShell's words, since people's test scripts compare them. All else goes to standard error.

mod command;
mod console;
mod custom;
#[cfg(feature = "line-editing")]
mod editor;
mod embedded;
mod graphs;
mod help;
pub mod inspect;
mod loaded;
mod parse;
mod persistence;
mod pictures;
mod recording;
mod scripts;
mod sequences;
mod show;
mod styles;
mod system;
mod transfer;
mod validate;
mod watching;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use command::{Command, FileCommand, Query, Setting};
use console::Console;
pub use embedded::run_embedded;
use graphs::Session;
use graphwright_core::error::{Error, Result};
use graphwright_core::grammar::Grammar;
use graphwright_formats::script::{Diagnostic, Parsed, Script};
pub use loaded::Loaded;
pub use watching::Watching;

/// How the shell gets at grammars. The runtime has no compiler, so whoever starts the shell supplies this.
pub trait Grammars {
    /// The grammar in a rule or model file, which need not exist. Unchanged files give the same `Arc`.
    fn load(&mut self, path: &Path) -> Result<Arc<Grammar>>;

    /// The search plan of one of that file's rules, as text.
    fn explain(&mut self, path: &Path, rule: &str) -> Result<String>;

    /// The command `grw`, which draws the rules for `gshow`.
    fn grw(&self) -> &OsStr {
        OsStr::new("grw")
    }
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Options {
    /// Never wait for the user: GrShell's `-N`.
    pub unattended: bool,
    /// Say when an included file is entered and left: GrShell's `-SI`.
    pub show_includes: bool,
    /// The most threads to use, or 0 for as many as there are cores.
    pub threads: usize,
    /// Of the random choices, until a script sets another.
    pub seed: u64,
}

/// The `run_…` methods report their own errors, and do nothing once a script has quit or failed.
pub struct Shell {
    grammars: Box<dyn Grammars>,
    options: Options,
    console: Console,
    sessions: graphs::Sessions,
    watching: Watching,
    /// Set by Ctrl-C.
    interruption: Arc<AtomicBool>,
    /// The folders of the scripts that are running, outermost first.
    script_folders: Vec<PathBuf>,
    seed: u64,
    is_replaying: bool,
    is_profiling: bool,
    has_quit: bool,
    has_stopped: bool,
    has_failed: bool,
}

impl Shell {
    pub fn new(grammars: Box<dyn Grammars>, options: Options) -> Self {
        Self::with_interruption(grammars, options, system::catch_ctrl_c())
    }

    fn with_interruption(grammars: Box<dyn Grammars>, options: Options, interruption: Arc<AtomicBool>) -> Self {
        Self {
            grammars,
            options,
            console: Console::new(),
            sessions: graphs::Sessions::default(),
            interruption,
            watching: Watching::default(),
            script_folders: Vec::new(),
            seed: options.seed,
            is_replaying: false,
            is_profiling: false,
            has_quit: false,
            has_stopped: false,
            has_failed: false,
        }
    }

    /// Runs commands that are separated by line ends or `;;`.
    pub fn run_commands(&mut self, commands: &str) {
        self.run_job(|shell| shell.run(Script::from_text("-C".to_owned(), commands.to_owned()), false));
    }

    /// The ending `.grs` may be left out.
    pub fn run_script(&mut self, path: &Path) {
        self.run_job(|shell| {
            shell.run_file(&if path.is_file() { path.to_owned() } else { shell.script_path(&path.to_string_lossy()) })
        });
    }

    /// Runs one sequence on the `host` graph, or on an empty one, does `more` to it, and exports the result.
    pub fn run_once(
        &mut self,
        rules: &Path,
        host: Option<&Path>,
        sequence: Option<&str>,
        output: Option<&Path>,
        more: impl FnOnce(&mut Loaded) -> Result<()>,
    ) {
        self.run_job(|shell| {
            let mut session = shell.new_session(rules, None)?;
            if let Some(host) = host {
                shell.read_into(&mut session, host)?;
            }
            shell.open(session)?;
            if let Some(sequence) = sequence {
                shell.exec_alone(sequence)?;
            }
            more(&mut shell.loaded(true)?)?;
            output.map_or(Ok(()), |output| shell.export_to(output, &Default::default()))
        });
    }

    /// Reads commands from standard input until it ends. A failed command ends nothing here, and nor does it count
    /// against the exit status if a person has typed it.
    pub fn run_interactive(&mut self) {
        self.has_stopped &= self.options.unattended;
        self.run_job(|shell| {
            let (lines, is_typed) = shell.console.input();
            let had_failed = shell.has_failed;
            let outcome = shell.run(Script::new("input".to_owned(), lines), true);
            shell.has_failed = if is_typed && !shell.has_stopped { had_failed } else { shell.has_failed };
            outcome
        });
    }

    /// Closes all files, and returns the exit status. The graphs are left for the end of the process to free.
    pub fn finish(mut self) -> u8 {
        if let Err(error) = self.stop_watching() {
            self.report(&error);
        }
        let closed: Vec<_> = self.sessions.all.iter_mut().map(Session::close).collect();
        for error in closed.into_iter().chain([self.console.close()]).filter_map(Result::err) {
            if !self.has_stopped {
                self.report(&error);
            }
        }
        std::mem::forget(self.sessions);
        self.has_failed.into()
    }

    fn run_job(&mut self, job: impl FnOnce(&mut Self) -> Result<()>) {
        if !self.has_quit
            && !self.has_stopped
            && let Err(error) = job(self)
        {
            self.report(&error);
            self.has_stopped = true;
        }
    }

    fn report(&mut self, error: &Error) {
        self.console.complain("error", error);
        self.has_failed = true;
    }

    /// `written` is the text of the command, in `script`.
    fn execute(&mut self, script: &Script, command: &Command<'_>, written: &str) -> Parsed<()> {
        match *command {
            Command::Edit(ref edit) => self.edit(edit)?,
            Command::Ask(wanted) => self.ask(wanted)?,
            Command::Exec(text) => self.exec(script, text)?,
            Command::Eval(text) => self.eval(script, text)?,
            Command::Define(text) => self.define(script, text)?,
            // Scripts for GrShell ask for attributes that a retyped element has lost, and it counts that as an answer.
            Command::Show(ref query @ Query::Attribute(..)) => self
                .show(query)
                .unwrap_or_else(|diagnostic| self.console.complain("warning", script.locate(diagnostic))),
            Command::Show(ref query) => self.show(query)?,
            Command::Validate { exit_on_failure, check } => self.validate(script, check, exit_on_failure)?,
            Command::Graphs(ref command) => self.manage_graphs(command)?,
            Command::File(ref command) => self.file_command(command)?,
            Command::Style(ref command) => {
                let session = self.sessions.current()?;
                session.styles.apply(session.env.model(), command, written)?;
            }
            Command::Set(setting) => self.set(setting)?,
            Command::Custom { of_graph, ref words } => self.custom(of_graph, words)?,
            Command::System(command) => self.system(command)?,
            Command::Include(file) => self.run_file(&self.script_path(file))?,
            Command::Echo(text) => self.console.say(system::with_escapes_replaced(text))?,
            Command::Help(topic) => self.console.say(help::text(topic)?)?,
            Command::ChooseViewer(viewer) => {
                self.console.say(format_args!("Changed debugger/graph viewer to {viewer}."))?;
            }
            Command::Note(reason) => self.console.note_once(reason, &script.place()),
            Command::Debug(ref command) => self.debug(script, |shell| shell.execute(script, command, written))?,
            Command::Debugger(setting) => self.configure_debugger(script, setting),
            Command::ShowGraph(word) => self.show_graph(word, &script.place())?,
            Command::ShowGrammar => self.show_grammar(&script.place())?,
            Command::Quit => self.has_quit = true,
            Command::If(_) | Command::Else | Command::EndIf => {
                return Err(Diagnostic::at(written, "this belongs to no `if`"));
            }
        }
        Ok(())
    }

    fn file_command(&mut self, command: &FileCommand<'_>) -> Parsed<()> {
        match *command {
            FileCommand::Import { add, ref files } => self.import(files, add),
            FileCommand::Export { file, ref options } => self.export(file, options),
            FileCommand::Save(file) => Ok(self.save(file)?),
            FileCommand::Dump(file) => Ok(self.dump_graph(file)?),
            FileCommand::Record { file, start } => Ok(self.record(file, start)?),
            FileCommand::RecordFlush => Ok(self.sessions.current()?.flush_recordings()?),
            FileCommand::Replay { file, from, to } => Ok(self.replay(file, from, to)?),
        }
    }

    fn set(&mut self, setting: Setting<'_>) -> Result<()> {
        match setting {
            Setting::Silence(is_on) => self.console.hides_confirmations = is_on,
            Setting::SilenceExec(is_on) => self.console.hides_progress = is_on,
            Setting::Profile(is_on) => self.is_profiling = is_on,
            Setting::EmitTo(file) => self.console.redirect_emit(file)?,
            Setting::RandomSeed(seed) => {
                let now = || std::time::UNIX_EPOCH.elapsed().unwrap_or_default().as_millis() as u64;
                self.seed = seed.map_or_else(now, |seed| seed as u64);
                self.sessions.current().into_iter().for_each(|session| session.env.seed(self.seed));
            }
        }
        Ok(())
    }
}
