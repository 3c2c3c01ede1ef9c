//! The shell's side of the terminal: results, complaints, questions and progress.

use std::fmt::Display;
use std::io::{self, BufRead, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use graphwright_core::env::{Output, System};
use graphwright_core::error::{Error, Result};
use graphwright_core::sync::lock;
use graphwright_formats::format::unwritable;
use graphwright_formats::script::Lines;
use graphwright_io::atomic::AtomicFile;
use graphwright_io::text::{self, TextReader};

pub struct Console {
    /// Shared with every graph's `emit`, so that all stays in order.
    pub output: Arc<Mutex<Output>>,
    pub hides_confirmations: bool,
    pub hides_progress: bool,
    /// What the line editor completes; present while there is one.
    #[cfg(feature = "line-editing")]
    pub completions: Option<super::editor::Names>,
    notes: Vec<&'static str>,
}

fn output_failed(cause: io::Error) -> Error {
    Error::new(format!("cannot write the output: {cause}"))
}

impl Console {
    pub fn new() -> Self {
        Self {
            output: Arc::new(Mutex::new(Output::new(graphwright_view::SYSTEM.console()))),
            hides_confirmations: false,
            hides_progress: false,
            #[cfg(feature = "line-editing")]
            completions: None,
            notes: Vec::new(),
        }
    }

    pub fn print(&self, text: impl Display) -> Result<()> {
        write!(lock(&self.output), "{text}").map_err(output_failed)
    }

    pub fn say(&self, line: impl Display) -> Result<()> {
        self.print(format_args!("{line}\n"))
    }

    pub fn flush(&self) -> Result<()> {
        lock(&self.output).flush().map_err(output_failed)
    }

    /// Writes to standard error, after all that came before. There is nowhere to report a failure of that.
    pub fn aside(&self, text: impl Display) {
        let _ = self.flush();
        let _ = writeln!(io::stderr(), "{text}");
    }

    pub(crate) fn complain(&self, level: &str, text: impl Display) {
        self.aside(format_args!("{level}: {text}"));
    }

    pub(crate) fn warn_all(&self, warnings: &[String]) {
        warnings.iter().for_each(|warning| self.complain("warning", warning));
    }

    pub(crate) fn note_once(&mut self, note: &'static str, place: &str) {
        if !self.notes.contains(&note) {
            self.notes.push(note);
            self.complain("note", format_args!("{place}: {note}"));
        }
    }

    /// The user's answer, or `None` at the end of the input.
    pub fn ask(&self, question: &str) -> Option<String> {
        let _ = self.flush();
        let _ = write!(io::stderr(), "{question} ");
        let mut answer = String::new();
        PlainInput.append(&mut answer, false).ok()?.then(|| answer.trim_end_matches('\n').to_owned())
    }

    pub(crate) fn redirect_emit(&self, file: Option<&str>) -> Result<()> {
        let open = |path: std::path::PathBuf| {
            let file = AtomicFile::create(&path).and_then(|mut file| file.publish().map(|()| file));
            file.map(|file| Box::new(file) as Box<dyn Write + Send>).map_err(|cause| unwritable(&path, &cause))
        };
        let sink = file.map(text::resolve_folder).map(open).transpose()?;
        lock(&self.output).redirect(sink).map_err(output_failed)
    }

    pub fn close(&self) -> Result<()> {
        self.redirect_emit(None).and(self.flush())
    }

    /// Standard input, and whether somebody types it.
    pub fn input(&mut self) -> (Box<dyn Lines>, bool) {
        let is_typed = io::stdin().is_terminal();
        #[cfg(feature = "line-editing")]
        if is_typed
            && let Some(editor) = super::editor::Editor::new(self.completions.insert(Default::default()).clone())
        {
            self.aside("Graphwright. `help` lists the commands, Tab completes, and Ctrl-D ends.");
            return (Box::new(editor), true);
        }
        (Box::new(PlainInput), is_typed)
    }

    pub(crate) fn shows_progress(&self) -> bool {
        !self.hides_progress && io::stderr().is_terminal()
    }

    /// Reports on work that takes more than a second, until the result is dropped. `status` runs on another thread.
    #[expect(clippy::disallowed_methods, reason = "the other thread touches no values")]
    pub fn progress(&self, status: impl Fn() -> String + Send + 'static) -> Progress {
        if !self.shows_progress() {
            return Progress(None);
        }
        let (running, ended) = mpsc::channel();
        let report = move || {
            let (start, mut wait) = (Instant::now(), Duration::from_secs(1));
            // Whole lines, since redrawing one would wipe out what `emit` has written to it; so ever fewer of them.
            while ended.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                let _ = writeln!(io::stderr(), " … {} s: {} (Ctrl-C stops)", start.elapsed().as_secs(), status());
                wait = (start.elapsed() / 4).clamp(Duration::from_secs(1), Duration::from_secs(60));
            }
        };
        Progress(std::thread::Builder::new().spawn(report).ok().map(|thread| (running, thread)))
    }
}

pub struct Progress(Option<(mpsc::Sender<()>, JoinHandle<()>)>);

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((running, thread)) = self.0.take() {
            drop(running);
            let _ = thread.join();
        }
    }
}

/// Standard input a line at a time, since whoever writes it may wait for each answer.
struct PlainInput;

impl Lines for PlainInput {
    fn append(&mut self, window: &mut String, _: bool) -> io::Result<bool> {
        let mut line = Vec::new();
        io::Read::take(io::stdin().lock(), text::MAX_TEXT_BYTES as u64).read_until(b'\n', &mut line)?;
        TextReader::new(Box::new(io::Cursor::new(line)))?.append_lines(window)
    }
}
