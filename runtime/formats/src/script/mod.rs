//! Line-oriented text, read one command at a time: shell scripts, and GRS files, which are a part of their language.
//!
//! A file can be far larger than memory should hold, and a command can span lines. So a [`Script`] keeps a window of
//! whole lines, and parsers simply try their luck on it: one that runs into the window's end starves, and is run again
//! on a wider window.

mod diagnostic;
mod scanner;

use std::io;
use std::ops::ControlFlow;
use std::path::Path;

pub use diagnostic::{Diagnostic, Parsed, Span, unknown_name};
use graphwright_core::error::{Error, Result};
use graphwright_io::text::{self, MAX_TEXT_BYTES, TextReader};
pub use scanner::{Scanner, Text};

use super::grs::{LAST_LINE, PROMISE, SIGNATURE};

/// Where the text of a script comes from.
pub trait Lines {
    /// Appends one or more lines, and returns whether there were any. `continued` is set in the middle of a command.
    fn append(&mut self, window: &mut String, continued: bool) -> io::Result<bool>;
}

impl Lines for TextReader {
    fn append(&mut self, window: &mut String, continued: bool) -> io::Result<bool> {
        // Doubling keeps the repeated attempts at one huge command linear.
        let goal = if continued { (2 * window.len()).min(MAX_TEXT_BYTES / 2) } else { 0 };
        let any = self.append_lines(window)?;
        while window.len() < goal && self.append_lines(window)? {}
        Ok(any)
    }
}

/// What became of one attempt at a command.
pub enum Attempt<T> {
    /// The window ended before the command did.
    Starved,
    /// The command ends at this offset of the window.
    Done(usize, T),
}

/// A script that is being read.
pub struct Script {
    name: String,
    /// `None` once all text is in the window.
    source: Option<Box<dyn Lines>>,
    window: String,
    /// Where the next command starts.
    at: usize,
    lines_before_window: usize,
    escapes: bool,
    /// Whether the text has promised a last line that has not come yet.
    awaits_end: bool,
}

impl Script {
    pub fn open(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let reader = text::open(path).map_err(|cause| Error::new(format!("cannot read `{name}`: {cause}")))?;
        Ok(Self::new(name, Box::new(reader)))
    }

    /// `name` stands for the script in messages.
    pub fn new(name: String, source: Box<dyn Lines>) -> Self {
        Self { source: Some(source), ..Self::from_text(name, String::new()) }
    }

    pub fn from_text(name: String, text: String) -> Self {
        Self { name, source: None, window: text, at: 0, lines_before_window: 0, escapes: false, awaits_end: false }
    }

    /// Lets a backslash in quotes escape the next character, as in exported files. In typed commands it is itself.
    pub fn with_escapes(mut self) -> Self {
        self.escapes = true;
        self
    }

    /// Calls `attempt` at the start of each command, until the text ends or it breaks off.
    ///
    /// `attempt` must have no effect before it knows that its scanner has not starved.
    pub fn each_command<B>(
        &mut self,
        mut attempt: impl FnMut(&Self, Scanner<'_>) -> Attempt<ControlFlow<B>>,
    ) -> Result<Option<B>> {
        while self.skip_to_command()? {
            match attempt(self, self.scanner()) {
                Attempt::Starved => self.widen(true)?,
                Attempt::Done(end, flow) => {
                    self.at = end;
                    if let ControlFlow::Break(reason) = flow {
                        return Ok(Some(reason));
                    }
                }
            }
        }
        Ok(None)
    }

    /// The text in which a mistake can be placed.
    pub fn window(&self) -> &str {
        &self.window
    }

    fn scanner(&self) -> Scanner<'_> {
        Scanner::new(&self.window, self.at, self.source.is_some(), self.escapes)
    }

    /// Skips empty lines and comments. Returns whether a command follows.
    fn skip_to_command(&mut self) -> Result<bool> {
        loop {
            let mut scanner = self.scanner();
            scanner.skip_empty_commands();
            let start = scanner.offset();
            if start > self.at + 1 {
                self.heed_comments(start);
            }
            self.at = start;
            if self.at < self.window.len() {
                return Ok(true);
            } else if self.source.is_some() {
                self.widen(false)?;
            } else if std::mem::take(&mut self.awaits_end) {
                let help = format!("help: if you have shortened it on purpose, end it with the line `{LAST_LINE}`");
                return Err(Error::new(format!("{}: the file is cut short\n{help}", self.place())));
            } else {
                return Ok(false);
            }
        }
    }

    /// An exported file says what it is in comments, and keeps its meaning when a script includes it.
    fn heed_comments(&mut self, end: usize) {
        for line in self.window[self.at..end].lines().map(str::trim) {
            let is_header = line.contains(SIGNATURE);
            self.escapes |= is_header;
            self.awaits_end = self.awaits_end && line != LAST_LINE || is_header && line.ends_with(PROMISE);
        }
    }

    /// Drops the lines that are done with, and reads more.
    fn widen(&mut self, continued: bool) -> Result<()> {
        let done = self.window[..self.at].rfind('\n').map_or(0, |at| at + 1);
        self.lines_before_window += count_lines(&self.window[..done]);
        self.window.drain(..done);
        self.at -= done;
        let Some(source) = &mut self.source else { return Ok(()) };
        match source.append(&mut self.window, continued) {
            Ok(true) => Ok(()),
            Ok(false) => {
                self.source = None;
                Ok(())
            }
            // Ctrl-C at a prompt drops the unfinished command.
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {
                self.at = self.window.len();
                Ok(())
            }
            Err(cause) => Err(Error::new(format!("cannot read `{}`: {cause}", self.name)).at(&self.place())),
        }
    }

    /// `file:line` of the current command.
    pub fn place(&self) -> String {
        format!("{}:{}", self.name, self.line_of(self.at))
    }

    fn line_of(&self, offset: usize) -> usize {
        self.lines_before_window + count_lines(&self.window[..offset]) + 1
    }
}

fn count_lines(text: &str) -> usize {
    // Sums that fit a byte let the compiler count many bytes at once.
    let in_piece = |piece: &[u8]| piece.iter().fold(0u8, |count, &byte| count.wrapping_add((byte == b'\n').into()));
    text.as_bytes().chunks(192).map(|piece| usize::from(in_piece(piece))).sum()
}
