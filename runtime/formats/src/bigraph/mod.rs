//! Bigraphs: nodes that are nested in regions and joined by links.
//!
//! `structure` is the data and `algebra` its operations. Rules do not run on these, but on the ordinary graph that
//! `encoding` makes of them, and reads back.

mod algebra;
mod encoding;
mod files;
mod scalar;
mod signature;
mod sorts;
mod spelling;
mod structure;
mod terms;
mod xmi;

pub use algebra::{SHARING, check_arity};
pub use encoding::{CLASSES, are_isomorphic, class_annotations, decode, encode};
pub use files::save;
pub(crate) use files::{export, import};
pub use scalar::{Kind, Scalar};
pub use signature::{Control, Signature, Status};
pub use sorts::link_sorts;
pub use structure::{Node, Place, Structure, Visit};
pub use terms::{BIG_KEYWORDS, big_term};
pub use xmi::{Document, read_classes};
