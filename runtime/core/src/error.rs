//! What goes wrong while a grammar runs.
//!
//! An error is one pointer, so that a `Result` travels in registers. On its way out it collects the places in the
//! user's files that it passed through.

use std::fmt;

/// The result of anything that can fail at run time.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Endless recursion passes through the same few places millions of times.
const MOST_PLACES: usize = 12;

/// What an [`Error`] is about, for a program that handles some of them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A handle or match is no longer valid, or belongs to another graph or grammar.
    Stale,
    /// The grammar declares no class, attribute, rule or the like of that name.
    UnknownName,
    /// A class, a value or the number of arguments does not fit.
    Type,
    /// The text of a sequence has mistakes.
    Syntax,
    /// The run was cancelled.
    Cancelled,
    /// The run has reached its limit of steps.
    StepLimit,
    /// The run has reached its limit of time.
    TimeLimit,
    /// Anything else, such as a division by zero in a rule. Later versions may give such errors kinds of their own.
    Other,
}

/// A failure at run time: its cause, and the places that led to it, innermost first.
#[derive(Clone)]
pub struct Error(Box<Details>);

#[derive(Clone)]
struct Details {
    message: String,
    places: Vec<String>,
    kind: ErrorKind,
}

impl Error {
    /// An error of the kind [`ErrorKind::Other`], for Rust code that rules or this library call.
    #[cold]
    pub fn new(message: impl Into<String>) -> Self {
        Self::of_kind(ErrorKind::Other, message)
    }

    #[cold]
    #[doc(hidden)]
    pub fn of_kind(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details { message: message.into(), places: Vec::new(), kind }))
    }

    /// The user asked the run to stop.
    #[doc(hidden)]
    #[cold]
    pub fn interrupted() -> Self {
        Self::of_kind(ErrorKind::Cancelled, "interrupted")
    }

    /// Adds a place such as ``rules.grg:12, in rule `grow` ``.
    #[doc(hidden)]
    #[cold]
    #[inline(never)]
    #[must_use]
    pub fn at(mut self, place: &str) -> Self {
        let places = &mut self.0.places;
        if places.len() < MOST_PLACES && places.iter().all(|known| known != place) {
            places.push(place.to_owned());
        }
        self
    }

    /// What it is about.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause, without the places. Its wording may change between versions.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The places that led to it, innermost first, such as ``rules.grg:12, in rule `grow` ``.
    pub fn places(&self) -> &[String] {
        &self.0.places
    }

    #[doc(hidden)]
    pub fn is_interruption(&self) -> bool {
        self.0.kind == ErrorKind::Cancelled
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.message())?;
        self.places().iter().try_for_each(|place| write!(f, "\n  at {place}"))
    }
}

/// As `Display`, since this is what a `main` that returns the error prints.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

#[cfg(feature = "sqlite")]
impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        Self::new(match error.sqlite_error_code() {
            Some(rusqlite::ErrorCode::DatabaseBusy) => {
                "another process has it open, and there can be only one writer".to_owned()
            }
            _ => error.to_string(),
        })
    }
}

/// Lets generated code write `fallible().at("rules.grg:12")?`.
pub trait At {
    #[must_use]
    fn at(self, place: &str) -> Self;
}

impl<T> At for Result<T> {
    #[inline]
    fn at(self, place: &str) -> Self {
        match self {
            Ok(value) => Ok(value),
            Err(error) => Err(error.at(place)),
        }
    }
}
