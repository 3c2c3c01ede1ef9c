//! Places in the text of a sequence. The shell and the compiler each know where that text came from.

use crate::stack;

/// A mistake in the text of a sequence.
pub type Diagnostic = crate::diagnostic::Diagnostic<Span>;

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

/// Takes one step down a tree, on a fresh stack if this one is short.
pub(super) fn with_room<T: Send>(
    span: Span,
    step: impl FnOnce() -> Result<T, Diagnostic> + Send,
) -> Result<T, Diagnostic> {
    if !stack::is_low() {
        return step();
    }
    stack::grow_finite(|| Ok(step())).map_err(|error| Diagnostic::at(span, error.message()))?
}
