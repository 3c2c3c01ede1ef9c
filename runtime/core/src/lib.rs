//! The core of Graphwright: graphs, typed attributes, the search for matches, the built-in functions and sequences.
//!
//! This is all that a compiled rule needs in order to run. It must not know about files, the terminal, pictures or the
//! compiler. What a grammar asks of the world outside goes through the trait [`env::System`].
//!
//! Nothing here is a promise to users. The public interface is that of `graphwright-runtime`.

pub mod builtins;
pub mod diagnostic;
pub mod entity;
pub mod env;
pub mod error;
pub mod grammar;
pub mod graph;
pub mod interpreted;
pub mod isomorphism;
pub mod literal;
mod memory;
pub mod schema;
pub mod search;
pub mod sequence;
pub mod stack;
pub mod suggest;
pub mod sync;
pub mod value;
