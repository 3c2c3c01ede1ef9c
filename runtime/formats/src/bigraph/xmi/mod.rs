//! The XMI files of the Bigraph Framework, with their Ecore metamodels.
//!
//! Prefixes and namespaces differ between its versions, so only local names count. No location is ever followed.

mod ecore;
mod java;
mod read;
mod signature;
mod write;

use std::fmt::Display;
use std::path::Path;

pub use ecore::read_classes;
use graphwright_core::error::{Error, Result};
pub use read::Document;
use signature::read_signature;
pub use write::write;

use super::Signature;
use crate::exchange::xml::{Reader, Tag};

fn error(path: &Path, line: u64, cause: impl Display) -> Error {
    Error::new(format!("{}:{line}: {cause}", path.display()))
}

/// The local part of an element's `xsi:type`.
fn type_of<'t>(tag: &'t Tag) -> Option<&'t str> {
    tag.attributes.iter().find(|pair| pair.0.ends_with(":type"))?.1.rsplit(':').next()
}

/// An attribute that is left out if it is 0.
fn number(path: &Path, tag: &Tag, name: &str) -> Result<usize> {
    let text = tag.get(name).unwrap_or("0");
    text.trim()
        .parse()
        .map_err(|_| error(path, tag.line(), format!("`{name}` must be a whole number, not `{text:.40}`")))
}

/// Shows `visit` each element, however deep it lies.
fn each_element(path: &Path, mut visit: impl FnMut(&Tag) -> Result<()>) -> Result<()> {
    let ((mut reader, root), mut depth) = (Reader::open(path)?, 1);
    visit(&root)?;
    while depth > 0 {
        match reader.child()? {
            Some(tag) => visit(&tag).map(|()| depth += 1)?,
            None => depth -= 1,
        }
    }
    Ok(())
}

impl Signature {
    /// Reads a signature of the Bigraph Framework.
    pub fn read_xmi(path: impl AsRef<Path>) -> Result<Self> {
        read_signature(path.as_ref())
    }
}
