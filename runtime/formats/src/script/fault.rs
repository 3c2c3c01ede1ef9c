//! Mistakes in a script, shown with their line.
//!
//! Parsed commands borrow their words from the script's window, so a word is its own position: a fault remembers the
//! address of the one it blames, and nothing has to carry line numbers along.

use std::fmt::Write;
use std::ops::Range;

use graphwright_core::error::Error;
use graphwright_core::suggest::nearest;

use super::Script;

/// The result of reading or running a part of a script.
pub type Parsed<T> = Result<T, Fault>;

/// How many characters of a long line are shown on each side of the mistake.
const CONTEXT: usize = 60;

/// An error that is not yet placed in its script.
#[derive(Debug)]
pub struct Fault(Box<Details>);

#[derive(Debug)]
struct Details {
    error: Error,
    addresses: Option<Range<usize>>,
    help: Option<String>,
}

impl Fault {
    /// Blames `culprit`, which is a slice of the script's window.
    #[cold]
    pub fn at(culprit: &str, message: impl Into<String>) -> Self {
        Self::from(Error::new(message)).blaming(culprit)
    }

    /// `name` is not among the `known` things of its kind.
    #[cold]
    pub fn unknown<'a>(kind: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        Self::at(name, format!("unknown {kind} `{name}`")).suggesting(name, known)
    }

    #[must_use]
    pub fn suggesting<'a>(self, written: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        self.with_help(nearest(written, known).map(|meant| format!("did you mean `{meant}`?")))
    }

    /// Blames `culprit`, unless a more exact place is known.
    #[must_use]
    pub fn blaming(mut self, culprit: &str) -> Self {
        let start = culprit.as_ptr() as usize;
        self.0.addresses.get_or_insert(start..start + culprit.len());
        self
    }

    #[must_use]
    pub fn with_help(mut self, help: Option<String>) -> Self {
        self.0.help = help;
        self
    }

    /// The error alone, for text that is not part of a script.
    pub fn unplaced(self) -> Error {
        match self.0.help {
            Some(help) => {
                let error = Error::new(format!("{}; {help}", self.0.error.message()));
                self.0.error.places().iter().fold(error, |error, place| error.at(place))
            }
            None => self.0.error,
        }
    }
}

impl From<Error> for Fault {
    #[cold]
    fn from(error: Error) -> Self {
        Self(Box::new(Details { error, addresses: None, help: None }))
    }
}

impl Script {
    /// The part of the window that a fault blames.
    pub fn blamed(&self, fault: &Fault) -> Option<Range<usize>> {
        let base = self.window.as_ptr() as usize;
        let span = fault.0.addresses.as_ref().map(|span| span.start.wrapping_sub(base)..span.end.wrapping_sub(base));
        span.filter(|span| self.window.get(span.clone()).is_some())
    }

    /// Places a fault of the current command.
    #[cold]
    pub fn locate(&self, fault: Fault) -> Error {
        let Some(span) = self.blamed(&fault) else {
            return fault.unplaced().at(&self.place());
        };
        let before = self.window[..span.start].rsplit('\n').next().unwrap_or_default();
        let after = self.window[span.start..].split('\n').next().unwrap_or_default();
        let (line, column) = (self.line_of(span.start).to_string(), before.chars().count() + 1);
        let margin = " ".repeat(line.len());
        let (left, right) = (shown(before, column.saturating_sub(CONTEXT + 1), CONTEXT), shown(after, 0, 2 * CONTEXT));
        let marked = self.window[span].chars().count().min(right.chars().count()).max(1);

        let mut text = format!("{}\n{margin}--> {}:{line}:{column}\n{margin} |\n", fault.0.error, self.name);
        let _ = writeln!(text, "{line} | {left}{right}");
        let _ = write!(text, "{margin} | {}{}", " ".repeat(left.chars().count()), "^".repeat(marked));
        if let Some(help) = fault.0.help {
            let _ = write!(text, "\n{margin} = help: {help}");
        }
        Error::new(text)
    }
}

/// A piece of a line, with `…` where it is cut and with nothing in it that would move a terminal's cursor.
fn shown(line: &str, skipped: usize, most: usize) -> String {
    let mut rest = line.chars().skip(skipped).map(|c| if c.is_control() { ' ' } else { c });
    let piece: String = rest.by_ref().take(most).collect();
    format!("{}{piece}{}", if skipped > 0 { "…" } else { "" }, if rest.next().is_some() { "…" } else { "" })
}
