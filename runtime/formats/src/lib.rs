//! Graphs in files: GRS and the scripts that it is a part of, the exchange formats, the database, and bigraphs as data.
//! The printer of the rule language is here too, since a graph can be exported as a rule.
//!
//! This crate must not know about pictures, the shell, explorations or the compiler. The crate that draws pictures adds
//! its formats from above, through [`LocalSystem`].
//!
//! Nothing here is a promise to users. The public interface is that of `graphwright-runtime`.

#[cfg(feature = "exchange")]
pub mod bigraph;
#[cfg(feature = "sqlite")]
pub mod database;
pub mod dot;
#[cfg(feature = "exchange")]
pub mod exchange;
pub mod format;
pub mod grs;
#[cfg(feature = "json")]
pub mod json;
pub mod literal;
pub mod printer;
pub mod script;
mod system;
#[cfg(feature = "temporary")]
pub mod temporary;

pub use system::LocalSystem;
