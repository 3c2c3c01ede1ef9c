//! Mistakes in the text of a sequence. They are plain values: the shell and the compiler each know where the text
//! came from, and render them.

use crate::stack;
use std::fmt;

/// A range of bytes in the text that was handed to the parser.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// From the start of `self` to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// What is wrong, where, and how it might be put right.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    pub span: Span,
    pub message: String,
    pub help: Option<String>,
}

impl Problem {
    pub fn new(span: Span, message: impl Into<String>) -> Problem {
        Problem { span, message: message.into(), help: None }
    }

    pub fn with_help(mut self, help: impl Into<String>) -> Problem {
        self.help = Some(help.into());
        self
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        self.help.iter().try_for_each(|help| write!(f, "; {help}"))
    }
}

impl std::error::Error for Problem {}

/// Takes one step down a tree, on a fresh stack if this one is short.
pub(super) fn with_room<T: Send>(span: Span, step: impl FnOnce() -> Result<T, Problem> + Send) -> Result<T, Problem> {
    if !stack::is_low() {
        return step();
    }
    stack::grow_finite(|| Ok(step())).map_err(|error| Problem::new(span, error.message()))?
}
