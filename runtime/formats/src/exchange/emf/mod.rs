//! The files of the Eclipse Modeling Framework: `.ecore` models, and `.xmi` graphs.
//!
//! An Ecore model becomes a `.gm` file with the names that GrGen.NET gives: the class `Shop` of the package with the
//! prefix `sh` is the node class `_sh::_Shop`, its attribute `name` is `_name`, and its reference `items` is the edge
//! class `_sh::_Shop_items`. What else XMI needs is kept in annotations, so reading and writing it take only the model.

mod ecore;
mod read;
mod write;

pub use ecore::write_models;
pub use read::read;
pub use write::write;

use super::generated::identifier;
use super::xml::Tag;

/// On an edge class: its targets are written inside their source.
const CONTAINMENT: &str = "containment";
/// On an edge class: the class of a contained element that names none.
const TARGET: &str = "targetClass";
/// On a node class: the namespace of its package.
const NAMESPACE: &str = "nsURI";
/// On an attribute: references may use its value.
const IS_ID: &str = "isID";
/// The attribute of an edge that holds its position among those of one reference.
const ORDERING: &str = "ordering";

/// The underscore keeps Ecore's names apart from keywords.
fn mapped(name: &str) -> String {
    format!("_{}", identifier(name))
}

/// The addresses in a list of references, without the class that may stand before one in another file.
fn addresses(references: &str) -> impl Iterator<Item = &str> {
    let mut words = references.split_whitespace().peekable();
    std::iter::from_fn(move || {
        let word = words.next()?;
        let is_class = word.contains(':') && !word.contains(['#', '/']);
        words.next_if(|next| is_class && next.contains('#')).or(Some(word))
    })
}

fn declared_type<'t>(tag: &'t Tag) -> Option<&'t str> {
    tag.get("xsi:type").or(tag.get("xmi:type"))
}
