//! From generated Rust to native code, with as short a wait as possible.
//!
//! The runtime is built once, as a dynamic library with a small host executable (`runtime`). A grammar is then a
//! single `rustc` call that links to it (`library`). Both are kept in the `cache`, where a hit starts neither `rustc`
//! nor `cargo`. `standalone` takes the other road: a crate of its own, linked statically, and `vendor` gives a
//! library its copy of the runtime.

mod cache;
mod code;
mod generated;
mod key;
mod library;
mod runtime;
mod rustc;
mod standalone;
mod translation;
mod vendor;
mod workspace;

pub use code::Code;
pub use generated::Recipe;
pub use key::Stamp;
pub use runtime::Runtime;
pub use standalone::{LibraryOptions, Standalone, package_name};
pub use translation::keep_translation;
pub use vendor::{Tag, write_both_crates};
