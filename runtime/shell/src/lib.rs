//! The shell, the step debugger, and the commands that run compiled rules.
//!
//! This crate must not know the compiler: it asks for a grammar through the trait [`shell::Grammars`]. Nor must it know
//! the types of the Rust interface.
//!
//! Nothing here is a promise to users. The public interface is that of `graphwright-runtime`.

#[cfg(feature = "command-line")]
pub mod command_line;
pub mod debugger;
#[cfg(feature = "executable")]
pub mod host;
pub mod shell;
