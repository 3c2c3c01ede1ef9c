//! Pictures of graphs: diagrams, their layout, SVG, PNG, and the page that shows them in a browser.
//!
//! ```text
//! graph, rule, film ─ Diagram ─ layout ─ Placement ─ draw ─ Drawing ─ SVG, PNG, the page
//!                        └─ DOT, VCG
//! ```
//!
//! All geometry is worked out here, once. The page's script shows, hides and marks what it is given.
//!
//! This crate must not know about the shell, explorations or the compiler. Those hand it a [`Diagram`].
//!
//! Nothing here is a promise to users. The public interface is that of `graphwright-runtime`.

pub mod browser;
pub mod chart;
mod destination;
mod diagram;
mod draw;
mod drawing;
mod extract;
mod film;
mod geometry;
pub mod layout;
pub mod page;
mod paint;
mod png;
mod recorder;
mod script_data;
mod sheet;
mod sources;
pub mod style;
mod summary;
mod svg;
mod system;
pub mod table;
pub mod text;

pub use destination::Destination;
pub use diagram::{Diagram, Figure, Head, Label, Mark};
pub use draw::draw;
pub use extract::{Labels, MOST_NODES, Subject, head_of};
pub use film::Film;
pub use geometry::Point;
pub use layout::Layout;
pub use page::{Format, Page};
pub use paint::{HUES, Rgb, SLATE};
pub use recorder::Recorder;
pub use sheet::Sheet;
pub use style::{Shape, Style, Styles};
pub use system::SYSTEM;
