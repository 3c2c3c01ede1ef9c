//! The back end of the compiler: from a typed program to search plans, and from those to Rust or to an interpreter.
//!
//! ```text
//!                            ┌─ emit ─ Rust source
//! ir ─ plan ─ lower ─ steps ─┤
//!                            └─ interpret
//! ```
//!
//! Nothing here can fail: code that rustc rejects is a bug. This crate must not know the syntax of grammars, files or
//! the Rust toolchain. Of the runtime it knows the core, and the names in `graphwright_runtime::internal`.
//!
//! Nothing here is a promise to users. The public interface is that of `graphwright`.

pub mod emit;
#[cfg(feature = "interpret")]
pub mod interpret;
mod lower;
pub mod plan;

use graphwright_core::error::Result;
use graphwright_core::graph::Graph;
use graphwright_front::ir::Program;
use graphwright_front::source::Sources;

/// One file of Rust, which defines `pub fn grammar() -> Grammar`.
pub fn generate(program: &Program, profile: bool) -> String {
    emit::generate(&plan::Plans::new(program), profile)
}

/// The same with the typed interface.
pub fn generate_library(program: &Program, sources: &Sources, profile: bool) -> String {
    emit::generate_library(&plan::Plans::new(program), sources, profile)
}

/// The search plans of one rule, or of all, perhaps as they fare on a `host` graph.
pub fn explain(program: &Program, rule: Option<&str>, host: Option<&Graph>) -> Result<String> {
    plan::explain(&plan::Plans::new(program), rule, host)
}
