//! From generated Rust to native code, with as short a wait as possible.
//!
//! The runtime is built once, as a dynamic library with a small host executable (`runtime`). A grammar is then a
//! single `rustc` call that links to it (`library`). Both are kept in the `cache`, where a hit starts neither `rustc`
//! nor `cargo`. `standalone` takes the other road: a crate of its own, linked statically, and `vendor` gives a
//! library its copy of the runtime.

mod cache;
#[cfg(feature = "cli")]
mod code;
mod generated;
mod key;
#[cfg(feature = "cli")]
mod library;
#[cfg(feature = "load")]
mod plugin;
#[cfg(feature = "cli")]
mod runtime;
mod rustc;
#[cfg(feature = "cli")]
mod standalone;
#[cfg(feature = "cli")]
mod translation;
#[cfg(feature = "cli")]
mod vendor;
mod workspace;

#[cfg(feature = "load")]
pub use plugin::build_plugin;
#[cfg(feature = "cli")]
pub use {
    code::Code,
    generated::Recipe,
    key::Stamp,
    runtime::Runtime,
    standalone::{LibraryOptions, Standalone, package_name},
    translation::keep_translation,
    vendor::{Tag, write_both_crates},
};
