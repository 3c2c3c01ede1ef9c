//! Graphs, rules and sequences for Rust programs: the library that Graphwright's generated code links against.
//!
//! A build script compiles a grammar with `graphwright::compile`, and [`include_grammar!`] brings in its *typed*
//! interface: a handle for each class, and a function and a match struct for each rule. The *generic* interface goes by
//! names and [`Value`]s, and also serves grammars that `graphwright::load` compiles at run time. Both work on a
//! [`Graph`].
//!
//! ```
//! use graphwright_runtime::{Grammar, Result};
//!
//! /// Works with any grammar that has a class `Town` and a rule `grow(t:Town)`.
//! fn grow_a_town(grammar: &Grammar) -> Result<usize> {
//!     let mut graph = grammar.new_graph();
//!     let town = graph.add_node("Town")?;
//!     graph.apply(grammar.rule("grow")?.call([town.into()]))?;
//!     Ok(graph.node_count())
//! }
//! ```
//!
//! | Feature | Adds |
//! |---|---|
//! | `exchange`, `gzip` | file formats other than GRS, and bigraphs; compressed files |
//! | `explore` | the module `exploration`: state spaces, properties and the search for designs; and the module `rule_sets` |
//! | `shell` | shell commands on a graph |
//! | `view` | pictures and films; with `shell`, the debugger |
//! | `serde` | `Serialize` and `Deserialize` for graphs and values |
//! | `petgraph` | petgraph's algorithms on graphs, and copies in both directions |
//!
//! This crate is the public interface of the runtime. The work is done in the crates beneath it, which the features
//! switch on. It must not know the compiler.

mod api;
#[cfg(feature = "exchange")]
pub mod bigraph;
#[doc(hidden)]
pub mod internal;
#[cfg(feature = "explore")]
pub mod rule_sets;
#[cfg(feature = "view")]
pub mod viewer;

#[cfg(feature = "explore")]
pub use api::exploration;
#[cfg(feature = "petgraph")]
pub use api::petgraph;
pub use api::{
    Attribute, Call, Canceller, Change, Class, ClassKind, Dynamic, Edge, Element, Enum, EnumItem, Fields, Grammar,
    Graph, GraphView, Handle, Limits, Match, Members, Model, Nested, Node, Object, Opaque, Rule, Searcher, Sequence,
    Subgraph, Subscription, Transaction, Type, Value,
};
pub use graphwright_core::error::{Error, ErrorKind, Result};
pub use graphwright_core::value::External;

/// Includes the typed interface that `graphwright::compile` has written for a grammar, given the name of its file
/// without the ending. It belongs in a module of its own:
///
/// ```text
/// mod roads {
///     graphwright_runtime::include_grammar!("roads");
/// }
/// ```
#[macro_export]
macro_rules! include_grammar {
    ($name:literal) => {
        ::std::include!(::std::concat!(::std::env!("OUT_DIR"), "/graphwright/", $name, ".rs"));
    };
}
