//! Mistakes in a script, shown with their line.
//!
//! Parsed commands borrow their words from the script's window, so a word is its own position: a diagnostic remembers
//! the address of the one it blames, and nothing has to carry line numbers along.

use std::ops::Range;

use graphwright_core::error::Error;
use graphwright_io::excerpt;

use super::Script;

/// A mistake that is not yet placed in its script.
pub type Diagnostic = graphwright_core::diagnostic::Diagnostic<Span>;

/// The result of reading or running a part of a script.
pub type Parsed<T> = Result<T, Diagnostic>;

/// Where a slice of the script's window lies in memory.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    address: usize,
    length: usize,
}

impl From<&str> for Span {
    fn from(slice: &str) -> Self {
        Self { address: slice.as_ptr().addr(), length: slice.len() }
    }
}

/// `name` is not among the `known` things of its kind.
#[cold]
pub fn unknown_name<'a>(kind: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> Diagnostic {
    Diagnostic::at(name, format!("unknown {kind} `{name}`")).suggesting(name, known)
}

impl Script {
    /// The bytes of the window that `span` covers, unless it is a slice of some other text.
    pub fn range_of(&self, span: Span) -> Option<Range<usize>> {
        let start = span.address.checked_sub(self.window.as_ptr().addr())?;
        Some(start..start + span.length).filter(|range| self.window.get(range.clone()).is_some())
    }

    /// Places a mistake of the current command.
    #[cold]
    pub fn locate(&self, mut diagnostic: Diagnostic) -> Error {
        let Some(range) = diagnostic.span().and_then(|span| self.range_of(span)) else {
            return diagnostic.into_error().at(&self.place());
        };
        let help = diagnostic.help.take();
        let excerpt = excerpt::render_line(&self.name, self.line_of(range.start), &self.window, range, help.as_deref());
        Error::new(format!("{}\n{excerpt}", diagnostic.into_error()))
    }
}
