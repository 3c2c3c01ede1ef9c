//! Rewrite sequences: the one engine behind the shell's `exec`, `exec` in rules, and sequence definitions.
//!
//! ```text
//! text ─ syntax ─ tree as written ─ check ─ program ─ engine
//! ```
//!
//! The compiler runs the first two steps for its diagnostics. A run takes all three, once for each text; `library`
//! keeps the programs and offers the ways to start one.

mod check;
mod engine;
mod library;
mod outline;
mod program;
mod span;
pub mod syntax;

pub use check::{Outer, OuterUse, Report, check_definition, check_exec};
pub use library::{
    Counters, Defined, Library, Prepared, Stepper, define, evaluate_with, exec, prepare, prepare_expression, signatures,
};
pub use outline::{Local, Role};
pub use program::Step;
pub use span::{Diagnostic, Span};
