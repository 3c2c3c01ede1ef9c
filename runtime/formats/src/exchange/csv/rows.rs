//! The rows of a CSV file.
//!
//! The csv crate would not tell `""` from an empty cell, which here is the difference between an empty string and no
//! value, and it lets a missing quote swallow the rest of the file in silence.

use std::fmt::{self, Display};
use std::io::{BufRead, Read};
use std::path::Path;

use graphwright_core::error::{Error, Result};
use graphwright_io::text::{MAX_TEXT_BYTES, TextReader};

use crate::exchange::FileLine;

/// What a spreadsheet takes for the start of a formula, and the apostrophe that stops it from doing so.
const GUARDED: [char; 7] = ['=', '+', '-', '@', '\t', '\r', '\''];

/// An empty cell without quotes is `None`.
pub type Row = Vec<Option<String>>;

pub struct Rows<'a> {
    source: TextReader,
    /// Where the latest row starts.
    pub place: FileLine<'a>,
    lines_read: u64,
}

impl<'a> Rows<'a> {
    pub fn open(path: &'a Path) -> Result<Self> {
        Ok(Self { source: crate::exchange::open(path)?, place: FileLine { path, line: 1 }, lines_read: 0 })
    }

    pub fn next_line(&mut self) -> Result<Option<String>> {
        let mut line = String::new();
        self.place.line = self.lines_read + 1;
        Ok(self.append_line(&mut line)?.then_some(line))
    }

    pub fn next_row(&mut self, delimiter: char) -> Result<Option<Row>> {
        let Some(mut text) = self.next_line()? else { return Ok(None) };
        let mut splitter = Splitter::default();
        while !splitter.feed(&text, delimiter).map_err(|cause| self.place.error(cause))? {
            text.clear();
            if !self.append_line(&mut text)? || splitter.cell.len() > MAX_TEXT_BYTES {
                return Err(self.place.error("a quote in this row is never closed"));
            }
        }
        Ok(Some(splitter.row))
    }

    fn append_line(&mut self, text: &mut String) -> Result<bool> {
        let mut bounded = self.source.by_ref().take(MAX_TEXT_BYTES as u64);
        let length = bounded.read_line(text).map_err(|cause| self.place.error(cause))?;
        if length == MAX_TEXT_BYTES {
            return Err(self.place.error(format!("the line is longer than {} MiB", MAX_TEXT_BYTES >> 20)));
        }
        self.lines_read += 1;
        Ok(length > 0)
    }
}

/// The cells of a row that is one line.
pub fn split(line: &str, delimiter: char) -> Option<Row> {
    let mut splitter = Splitter::default();
    splitter.feed(line, delimiter).ok()?.then_some(splitter.row)
}

#[derive(Default, Clone, Copy, PartialEq)]
enum State {
    #[default]
    Bare,
    Quoted,
    AfterQuote,
}

#[derive(Default)]
struct Splitter {
    row: Row,
    cell: String,
    state: State,
}

impl Splitter {
    /// Takes a line, and returns whether it ends the row.
    fn feed(&mut self, line: &str, delimiter: char) -> Result<bool> {
        for c in line.chars() {
            match (self.state, c) {
                (State::Quoted, '"') => self.state = State::AfterQuote,
                (State::Quoted, _) => self.cell.push(c),
                (_, _) if c == delimiter => self.end_cell(),
                (State::AfterQuote, '"') => {
                    self.cell.push('"');
                    self.state = State::Quoted;
                }
                (State::AfterQuote, _) if c.is_whitespace() => {}
                (State::AfterQuote, _) => {
                    return Err(Error::new("text follows a closing quote; write a quote in a cell as \"\""));
                }
                (State::Bare, '"') if self.cell.is_empty() => self.state = State::Quoted,
                (State::Bare, _) if self.cell.is_empty() && c.is_whitespace() => {}
                (State::Bare, _) => self.cell.push(c),
            }
        }
        let ended = self.state != State::Quoted;
        if ended {
            self.end_cell();
        }
        Ok(ended)
    }

    fn end_cell(&mut self) {
        let is_bare = std::mem::take(&mut self.state) == State::Bare;
        let text = if is_bare { self.cell.trim_end() } else { &self.cell };
        let text = text.strip_prefix('\'').filter(|rest| rest.starts_with(GUARDED)).unwrap_or(text);
        self.row.push((!is_bare || !text.is_empty()).then(|| text.to_owned()));
        self.cell.clear();
    }
}

/// Displays text as a cell that reads back the same, and that no spreadsheet runs.
pub struct Cell<'a>(pub &'a str);

impl Display for Cell<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let text = self.0;
        let guard = if text.starts_with(GUARDED) { "'" } else { "" };
        if text.is_empty() || text.trim() != text || text.contains([',', ';', '\t', '"', '\n', '\r']) {
            write!(f, "\"{guard}{}\"", text.replace('"', "\"\""))
        } else {
            write!(f, "{guard}{text}")
        }
    }
}
