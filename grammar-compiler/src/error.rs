//! The one error of this crate: of the public functions, the toolchain and the command.

use std::fmt;
use std::path::Path;

use graphwright_front::diagnostics::Diagnostics;

/// Why a grammar could not be compiled or loaded. `Debug` shows the same text as `Display`, since that is what a
/// `main` that returns the error prints.
#[derive(Clone)]
pub struct Error {
    message: String,
    #[cfg(feature = "cli")]
    pub(crate) kind: Kind,
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// How `grw` ends after an error.
#[cfg(feature = "cli")]
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    /// The input is wrong or the run failed: exit status 1.
    Failed,
    /// The same, when the user has been told already.
    Reported,
    /// The call is wrong: exit status 2, as from clap.
    Usage,
}

impl Error {
    pub(crate) fn new(message: impl fmt::Display) -> Self {
        Self {
            message: message.to_string(),
            #[cfg(feature = "cli")]
            kind: Kind::Failed,
        }
    }

    pub(crate) fn rejected(rules: &Path, diagnostics: &Diagnostics) -> Self {
        Self::new(format!("could not compile {}\n\n{diagnostics}", rules.display()))
    }
}

#[cfg(feature = "cli")]
impl Error {
    pub(crate) const REPORTED: Self = Self { message: String::new(), kind: Kind::Reported };

    pub(crate) fn usage(message: &str) -> Self {
        Self { message: message.to_owned(), kind: Kind::Usage }
    }
}

#[cfg(feature = "cli")]
#[doc(hidden)]
impl From<String> for Error {
    fn from(message: String) -> Self {
        Self::new(message)
    }
}

#[cfg(feature = "cli")]
#[doc(hidden)]
impl From<graphwright_runtime::Error> for Error {
    fn from(error: graphwright_runtime::Error) -> Self {
        Self::new(error)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// Names the file behind an I/O error.
#[cfg(feature = "cli")]
pub(crate) trait Context<T> {
    fn cannot(self, action: &str, path: impl AsRef<Path>) -> Result<T>;
}

#[cfg(feature = "cli")]
impl<T> Context<T> for std::io::Result<T> {
    fn cannot(self, action: &str, path: impl AsRef<Path>) -> Result<T> {
        self.map_err(|cause| Error::new(format!("cannot {action} {}: {cause}", path.as_ref().display())))
    }
}
