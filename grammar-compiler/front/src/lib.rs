//! The front end of the compiler: from the text of a grammar to a typed program.
//!
//! ```text
//! .gm .grg ─ syntax ─ tree as written ─ check ─ ir
//! ```
//!
//! Every mistake in a grammar is found here, so nothing after this crate can fail. It must not know about search plans
//! or Rust. Of the runtime it knows the core, for the schema, the built-ins and the checker of sequences.
//!
//! Nothing here is a promise to users. The public interface is that of `graphwright`.

pub mod check;
pub mod diagnostics;
pub mod ir;
pub mod source;
pub mod syntax;
