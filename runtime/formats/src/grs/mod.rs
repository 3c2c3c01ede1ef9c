//! GRS, GrGen.NET's own graph format: the shell commands that build a graph, one element to a line.
//!
//! `parse` turns a line into an [`syntax::Edit`] and a [`Builder`] carries it out, for the importer and the shell alike.
//! The [`Writer`] goes the other way, for exports and for recordings.

mod build;
pub mod names;
pub mod parse;
mod read;
mod record;
mod rule;
pub mod syntax;
mod values;
mod write;

pub use build::{Builder, Done};
pub use read::{Header, Reader};
pub use record::Recorder;
pub use rule::as_rules;
pub use values::type_named;
pub(crate) use write::write_failed;
pub use write::{Omissions, Writer};

/// The words in the first comment of an exported file, ours or GrGen.NET's.
pub const SIGNATURE: &str = "saved by GrsExport";

/// The end of the first line of a file that must go on to [`LAST_LINE`], or else has been cut short.
pub(crate) const PROMISE: &str = ", up to \"# end\"";
pub(crate) const LAST_LINE: &str = "# end";
