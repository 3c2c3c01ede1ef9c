//! The error of the public functions.

use std::fmt;
use std::path::Path;

use graphwright_front::diagnostics::Diagnostics;

/// Why a grammar could not be compiled or loaded. `Debug` shows the same text as `Display`, since that is what a
/// `main` that returns the error prints.
#[derive(Clone)]
pub struct Error(String);

impl Error {
    pub(crate) fn new(message: impl fmt::Display) -> Self {
        Self(message.to_string())
    }

    pub(crate) fn rejected(rules: &Path, diagnostics: &Diagnostics) -> Self {
        Self(format!("could not compile {}\n\n{diagnostics}", rules.display()))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}
