//! `dump graph`, `show graph` and `gshow`, and the shell's part of `grw view`.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use graphwright_core::env::Output;
use graphwright_core::error::{Error, Result};
use graphwright_core::sync::lock;
use graphwright_formats::format;
use graphwright_formats::script::Diagnostic;
use graphwright_io::text;
use graphwright_view::{Format, Page, Subject, browser};

use super::Shell;
use super::graphs::Session;

const NOBODY_WATCHES: &str = "there is no terminal, so no picture is opened; `show graph FILE.html` writes one";

impl Session {
    fn subject(&self) -> Subject<'_> {
        Subject { graph: self.env.graph(), context: &self.env, styles: &self.styles.set }
    }

    fn draw(&self, path: &Path, format: Format) -> Result<()> {
        Page::of_graph(self.env.graph().name(), self.subject(), format).save_as(path, format)
    }
}

impl Shell {
    /// As in GrShell, an unknown ending means VCG.
    pub(super) fn dump_graph(&mut self, file: &str) -> Result<()> {
        let path = text::resolve_folder(file);
        self.sessions.current()?.draw(&path, Format::of(&path).unwrap_or(Format::Vcg))
    }

    /// `word` is a file for the picture, or the name of one of GrShell's viewers, for which the browser stands in.
    pub(super) fn show_graph(&mut self, word: Option<&str>, place: &str) -> Result<()> {
        if let Some(file) = word.filter(|word| Format::of(Path::new(word)).is_ok()) {
            return self.dump_graph(file);
        }
        self.open_picture(place, |session, path| session.draw(path, Format::Html))
    }

    /// `gshow`. Only the compiler knows what the rules look like.
    pub(super) fn show_grammar(&mut self, place: &str) -> Result<()> {
        let mut grw = Command::new(self.grammars.grw());
        self.open_picture(place, |session, path| {
            let status = grw.arg("view").arg("-o").arg(path).arg(&session.source).stdin(Stdio::null()).status();
            let status = status
                .map_err(|cause| Error::new(format!("rules are drawn by `grw`, which did not start: {cause}")))?;
            if status.success() { Ok(()) } else { Err(Error::new("the rules could not be drawn")) }
        })
    }

    fn open_picture(&mut self, place: &str, draw: impl FnOnce(&Session, &Path) -> Result<()>) -> Result<()> {
        if !self.is_attended() {
            self.console.note_once(NOBODY_WATCHES, place);
            return Ok(());
        }
        let (session, path) = (self.sessions.current()?, browser::scratch_file()?);
        draw(session, &path)?;
        self.console.aside(format_args!("The picture is in {}", path.display()));
        browser::open(path.as_os_str());
        Ok(())
    }

    /// Sends all that scripts and rules print to standard error, without the confirmations.
    pub fn keep_quiet(&mut self) {
        *lock(&self.console.output) = Output::new(Box::new(std::io::BufWriter::new(std::io::stderr())));
        self.console.hides_confirmations = true;
    }

    /// Runs the scripts among `files`, or imports them if they are a graph in another format.
    pub fn run_or_import(&mut self, files: &[PathBuf]) {
        if files.iter().all(|file| format::is_grs(file) || file.extension().is_none()) {
            return files.iter().for_each(|script| self.run_script(script));
        }
        let names: Vec<_> = files.iter().map(|file| file.to_string_lossy()).collect();
        self.run_job(|shell| {
            shell.import(&names.iter().map(|name| &**name).collect::<Vec<_>>(), false).map_err(Diagnostic::into_error)
        });
    }

    /// Hands the current graph to `draw`, even after a `quit`.
    pub fn with_subject(&mut self, draw: impl FnOnce(Subject<'_>) -> Result<()>) {
        self.has_quit = false;
        self.run_job(|shell| shell.console.flush().and_then(|()| draw(shell.sessions.current()?.subject())));
    }
}
