//! The debugger's side of the conversation: lines from a terminal, a script or the page, and lines back.

use std::collections::VecDeque;
use std::io::{self, BufRead, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use graphwright_core::error::{Error, Result};
use graphwright_view::browser;

use super::live::Live;
use super::stack::Piece;

const PROMPT: &str = "debug> ";
const MOST_LOGGED: usize = 200;
/// How many lines of a long sequence are shown on each side of the current part.
const CONTEXT: usize = 3;

enum Input {
    Standard,
    Given(Box<dyn BufRead + Send>),
    Page,
}

pub struct Dialog {
    input: Input,
    output: Box<dyn Write + Send>,
    is_colored: bool,
    /// The page with the live graph, if it is on.
    pub(super) live: Option<Live>,
    /// The latest lines, for the page.
    pub(super) log: VecDeque<String>,
    /// What an empty line stands for.
    repeated: String,
    /// Whether the input has run out.
    pub(super) has_ended: bool,
}

impl Dialog {
    fn new(input: Input, output: Box<dyn Write + Send>, is_colored: bool) -> Self {
        Self {
            input,
            output,
            is_colored,
            live: None,
            log: VecDeque::new(),
            repeated: "step".to_owned(),
            has_ended: false,
        }
    }

    /// On standard input and standard error.
    pub fn terminal() -> Self {
        let is_colored =
            io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        Self::new(Input::Standard, Box::new(io::stderr()), is_colored)
    }

    pub fn scripted(input: Box<dyn BufRead + Send>, output: Box<dyn Write + Send>) -> Self {
        Self::new(Input::Given(input), output, false)
    }

    /// In a browser alone.
    pub fn web() -> Result<Self> {
        let mut dialog = Self::new(Input::Page, Box::new(io::sink()), false);
        dialog.open_page().map(|()| dialog)
    }

    /// Starts serving the live graph, unless that is on already.
    pub(crate) fn open_page(&mut self) -> Result<()> {
        if self.live.is_none() {
            let live =
                Live::start().map_err(|cause| Error::new(format!("cannot serve the debugger's page: {cause}")))?;
            let _ = writeln!(io::stderr(), "The debugger is at {}", live.server.address());
            browser::open(live.server.address().as_ref());
            self.live = Some(live);
        }
        Ok(())
    }

    pub(crate) fn close_page(&mut self) {
        self.live.take_if(|_| !matches!(self.input, Input::Page));
    }

    pub fn address(&self) -> Option<String> {
        self.live.as_ref().map(|live| live.server.address())
    }

    pub(super) fn takes_commands_from_page(&self) -> bool {
        matches!(self.input, Input::Page)
    }

    pub(super) fn is_asked_to_pause(&self) -> bool {
        self.live.as_ref().is_some_and(|live| live.server.is_asked_to_pause())
    }

    /// There is nowhere to report a failure to write.
    pub(super) fn say(&mut self, text: &str) {
        for line in text.lines().map(printable) {
            let _ = writeln!(self.output, "{line}");
            self.log.push_back(line);
        }
        self.log.drain(..self.log.len().saturating_sub(MOST_LOGGED));
    }

    /// In colours, or else with `^` below the current part.
    pub(super) fn show_sequence(&mut self, pieces: &[Piece]) {
        let mut lines = vec![(String::new(), String::new())];
        for piece in pieces {
            for (position, text) in piece.text.split('\n').map(printable).enumerate() {
                lines.extend((position > 0).then(Default::default));
                let Some((line, marks)) = lines.last_mut() else { continue };
                let color = match piece.result {
                    _ if piece.is_current => "1;30;43",
                    Some(true) => "32",
                    Some(false) => "31",
                    None => "0",
                };
                let underline = if piece.breaks { ";4" } else { "" };
                *line += &if self.is_colored { format!("\x1b[{color}{underline}m{text}\x1b[0m") } else { text.clone() };
                marks.extend(text.chars().map(|_| if piece.is_current { '^' } else { ' ' }));
            }
        }
        let first = lines.iter().position(|(_, marks)| marks.contains('^')).unwrap_or(0);
        let shown = lines.iter().take(first + CONTEXT + 1).skip(first.saturating_sub(CONTEXT));
        for (line, marks) in shown.filter(|(line, _)| !line.trim().is_empty()) {
            let _ = writeln!(self.output, "  {}", line.trim_end());
            if !self.is_colored && marks.contains('^') {
                let _ = writeln!(self.output, "  {}", marks.trim_end());
            }
        }
    }

    pub(super) fn remember(&mut self, command: &str) {
        command.clone_into(&mut self.repeated);
    }

    /// Tells the page that the run goes on.
    pub(super) fn resume(&self) {
        self.live.iter().for_each(|live| live.server.resume());
    }

    /// The next command, or `None` once there are no more. An empty line repeats the last step, unless `is_answer`.
    pub(super) fn read(&mut self, ctrl_c: &AtomicBool, is_answer: bool) -> Result<Option<String>> {
        let _ = write!(self.output, "{PROMPT}").and_then(|()| self.output.flush());
        let mut bytes = Vec::new();
        let (length, is_echoed) = match (&mut self.input, &self.live) {
            (Input::Standard, _) => (io::stdin().lock().read_until(b'\n', &mut bytes), io::stdin().is_terminal()),
            (Input::Given(input), _) => (input.read_until(b'\n', &mut bytes), false),
            (Input::Page, live) => {
                let command =
                    live.as_ref().and_then(|live| live.server.await_command(|| ctrl_c.load(Ordering::Relaxed)));
                self.has_ended = command.is_none();
                bytes = command.ok_or_else(Error::interrupted)?.into_bytes();
                (Ok(1), false)
            }
        };
        self.has_ended = length.map_err(|cause| Error::new(format!("cannot read a command: {cause}")))? == 0;
        let line = String::from_utf8_lossy(&bytes);
        let line = line.trim_start_matches('\u{feff}').trim_end_matches(['\r', '\n']);
        if !is_echoed || self.has_ended {
            let _ = writeln!(self.output, "{}", printable(line));
        }
        let line = if line.trim().is_empty() && !is_answer { &self.repeated } else { line };
        Ok((!self.has_ended).then(|| line.to_owned()))
    }
}

/// Names and values must not steer the terminal.
fn printable(line: &str) -> String {
    line.chars().map(|c| if c.is_control() { ' ' } else { c }).collect()
}
