//! Compiles graph rewrite rules to specialised Rust.
//!
//! A build script calls [`compile`], and the program uses the result through the crate `graphwright-runtime`. Depend on
//! this crate with `default-features = false`, which leaves out the command `grw`. The feature `load` adds
//! `load`, which reads a grammar while the program runs, and interprets it.
//!
//! ```text
//! .gm .grg ─ syntax ─ check ─ plan ─ lower ─ emit ─ Rust source ─ toolchain ─ native code
//!                                           └─── interpret
//! ```
//!
//! The phases are crates of their own: `graphwright-front` parses and checks, and `graphwright-back` does the rest.
//! This crate joins them to the toolchain, and holds the command `grw`. Nothing in the runtime may know it.

#![warn(missing_docs)]

/// The standard macro panics if nobody reads standard error any more.
#[cfg(feature = "cli")]
macro_rules! eprintln {
    ($($message:tt)*) => {{
        let _ = std::io::Write::write_fmt(&mut std::io::stderr(), format_args!("{}\n", format_args!($($message)*)));
    }};
}

#[cfg(feature = "cli")]
pub mod bigraph;
mod build_script;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod error;
#[cfg(all(test, feature = "cli"))]
mod format_tests;
#[cfg(all(test, feature = "cli"))]
mod fuzz;
#[cfg(feature = "load")]
mod load;
#[cfg(feature = "cli")]
mod lsp;
#[cfg(feature = "cli")]
mod picture;
#[cfg(feature = "cli")]
mod toolchain;

pub use build_script::{compile, compile_to};
pub use error::Error;
#[cfg(feature = "load")]
pub use load::load;
