//! Mistakes in a text that the user wrote: a grammar, a sequence, a script or a graph file.
//!
//! A diagnostic is plain data. Whoever holds the text turns its spans into lines and columns, and draws it.

use std::fmt;
use std::ops::{Deref, DerefMut};

use crate::error::{Error, ErrorKind};
use crate::suggest::nearest;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
        }
    }
}

/// A piece of the text, and the words under it, which may be empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label<S> {
    pub span: S,
    pub text: String,
}

/// A span that may also stand for something that is written nowhere, such as the declaration of a built-in class.
pub trait MaybeWritten {
    fn is_written(&self) -> bool;
}

/// What is wrong, where, and how it might be put right. `S` is the type of span by which a reader names places.
///
/// It is one pointer wide, so that a parser's `Result` travels in registers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic<S>(Box<Details<S>>);

/// The fields of a [`Diagnostic`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Details<S> {
    pub severity: Severity,
    pub message: String,
    /// The first is the place of the mistake. There is none if no part of the text is to blame.
    pub labels: Vec<Label<S>>,
    pub help: Option<String>,
    /// These two are those of the run-time [`Error`] that this was made from, if any.
    kind: ErrorKind,
    places: Vec<String>,
}

impl<S> Diagnostic<S> {
    #[cold]
    pub fn new(severity: Severity, span: Option<S>, message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            severity,
            message: message.into(),
            labels: span.map(|span| Label { span, text: String::new() }).into_iter().collect(),
            help: None,
            kind: ErrorKind::Other,
            places: Vec::new(),
        }))
    }

    /// An error at `span`.
    #[cold]
    pub fn at(span: impl Into<S>, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, Some(span.into()), message)
    }

    pub fn span(&self) -> Option<S>
    where
        S: Copy,
    {
        self.labels.first().map(|label| label.span)
    }

    /// Blames `span`, unless a more exact place is known.
    #[must_use]
    pub fn blaming(mut self, span: impl Into<S>) -> Self {
        if self.labels.is_empty() {
            self.labels.push(Label { span: span.into(), text: String::new() });
        }
        self
    }

    /// The same mistake, as seen from a text that holds this one's.
    pub fn map_spans<T>(self, mut convert: impl FnMut(S) -> T) -> Diagnostic<T> {
        let Details { severity, message, labels, help, kind, places } = *self.0;
        let labels = labels.into_iter().map(|label| Label { span: convert(label.span), text: label.text }).collect();
        Diagnostic(Box::new(Details { severity, message, labels, help, kind, places }))
    }

    /// Puts words under the place of the mistake.
    pub fn label(&mut self, text: impl Into<String>) -> &mut Self {
        if let Some(first) = self.labels.first_mut() {
            first.text = text.into();
        }
        self
    }

    /// Points at a further place that is involved, if that is in the text.
    pub fn also(&mut self, span: S, text: impl Into<String>) -> &mut Self
    where
        S: MaybeWritten + Copy + PartialEq,
    {
        if span.is_written() && Some(span) != self.span() {
            self.labels.push(Label { span, text: text.into() });
        }
        self
    }

    pub fn help(&mut self, text: impl Into<String>) -> &mut Self {
        self.0.help = Some(text.into());
        self
    }

    #[must_use]
    pub fn with_help(mut self, text: impl Into<String>) -> Self {
        self.help(text);
        self
    }

    /// Offers the candidate that `wrong` is most likely a mistyping of, if any is close. The first by name wins a tie.
    pub fn suggest<C: AsRef<str>>(&mut self, wrong: &str, candidates: impl IntoIterator<Item = C>) -> &mut Self {
        let mut candidates: Vec<C> = candidates.into_iter().collect();
        candidates.sort_by(|first, second| first.as_ref().cmp(second.as_ref()));
        self.offer(nearest(wrong, candidates.iter().map(C::as_ref)))
    }

    /// Like [`Self::suggest`], but the first in the given order wins a tie.
    #[must_use]
    pub fn suggesting<'a>(mut self, wrong: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        self.offer(nearest(wrong, candidates));
        self
    }

    fn offer(&mut self, meant: Option<&str>) -> &mut Self {
        match meant {
            Some(name) => self.help(format!("did you mean `{name}`?")),
            None => self,
        }
    }

    /// As a run-time error, which has no spans, and has the help in its message.
    pub fn into_error(self) -> Error {
        self.places.iter().fold(Error::of_kind(self.kind, self.to_string()), |error, place| error.at(place))
    }
}

/// A command of a script can fail because of its text or while it runs.
impl<S> From<Error> for Diagnostic<S> {
    #[cold]
    fn from(error: Error) -> Self {
        let mut diagnostic = Self::new(Severity::Error, None, error.message());
        diagnostic.kind = error.kind();
        diagnostic.places = error.places().to_vec();
        diagnostic
    }
}

impl<S> Deref for Diagnostic<S> {
    type Target = Details<S>;

    fn deref(&self) -> &Details<S> {
        &self.0
    }
}

impl<S> DerefMut for Diagnostic<S> {
    fn deref_mut(&mut self) -> &mut Details<S> {
        &mut self.0
    }
}

/// The message and the help, on one line.
impl<S> fmt::Display for Diagnostic<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        self.0.help.iter().try_for_each(|help| write!(f, "; {help}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_result_without_a_value_is_one_pointer() {
        assert_eq!(size_of::<Result<(), Diagnostic<[usize; 2]>>>(), size_of::<usize>());
    }

    #[test]
    fn an_error_keeps_its_kind_and_its_places() {
        let diagnostic = Diagnostic::<u32>::from(Error::interrupted().at("a.grg:1")).with_help("try again");
        let error = diagnostic.blaming(1u32).map_spans(u64::from).into_error();
        assert_eq!(error.kind(), ErrorKind::Cancelled);
        assert_eq!(error.to_string(), "interrupted; try again\n  at a.grg:1");
    }
}
