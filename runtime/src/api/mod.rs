//! The public interface. It checks all that a caller hands in, since the rest of the runtime trusts its arguments.
//!
//! There is one graph type for both interfaces. A typed graph differs from a generic one only in its parameter, which
//! ties it to the handles and calls that were generated for its grammar; those reach the runtime through `typed`.

#[expect(unsafe_code)]
mod borrowed;
mod edit;
#[cfg(feature = "explore")]
pub mod exploration;
pub mod externals;
mod files;
mod graph;
mod handle;
mod limits;
mod matches;
mod observe;
#[cfg(feature = "petgraph")]
pub mod petgraph;
mod reflect;
mod rules;
mod sequence;
#[cfg(feature = "serde")]
mod serde;
mod shared;
mod transaction;
mod ty;
pub mod typed;
mod value;
mod view;

pub use graph::{Dynamic, Graph, Model};
use graphwright_core::error::{Error, ErrorKind};
use graphwright_core::graph::Graph as Store;
use graphwright_core::value::Value as RawValue;
use graphwright_formats::LocalSystem;
pub use handle::{Edge, Element, Handle, Node};
pub use limits::{Canceller, Limits};
pub use matches::{Call, Fields, Match, Members, Nested};
pub use observe::{Change, Subscription};
pub use reflect::{Attribute, Class, ClassKind, Enum, Grammar, Rule};
pub use rules::Searcher;
pub use sequence::Sequence;
pub use shared::{Object, Opaque, Subgraph};
pub use transaction::Transaction;
pub use ty::Type;
pub use value::{EnumItem, Value};
pub use view::GraphView;

/// The machine that graphs read and write their files on.
#[cfg(feature = "view")]
pub(crate) static SYSTEM: &LocalSystem = &graphwright_view::SYSTEM;
#[cfg(not(feature = "view"))]
pub(crate) static SYSTEM: &LocalSystem = &LocalSystem::WITHOUT_PICTURES;

/// The error for a name that is not among the `known` ones.
#[cold]
fn unknown<'a>(what: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> Error {
    let help = graphwright_core::suggest::nearest(name, known).map(|meant| format!("; did you mean `{meant}`?"));
    Error::of_kind(ErrorKind::UnknownName, format!("there is no {what} `{name}`{}", help.unwrap_or_default()))
}

#[cold]
fn of_another_grammar(what: &str) -> Error {
    Error::of_kind(ErrorKind::Stale, format!("this {what} belongs to another grammar"))
}
