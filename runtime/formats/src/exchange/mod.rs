//! The graph formats of other tools: GXL, Ecore with XMI, GraphML, node-link JSON and CSV tables.
//!
//! They differ in syntax and little else. A reader streams its file into a `Builder`, which knows the model, and a
//! writer prints from a `View`. Attribute values cross as a `Datum`. What a format or the model has no room for is
//! left out with a warning that names it.

mod builder;
mod csv;
mod datum;
mod dimacs;
mod emf;
mod generated;
mod graphml;
mod gxl;
pub mod gxml;
mod json;
mod node_link;
mod view;
pub mod xml;

use std::fmt::Display;
use std::io;
use std::path::Path;

pub use csv::Cell;
pub use emf::write_models as write_ecore_models;
use graphwright_core::error::{Error, Result};
use graphwright_core::graph::Graph;
use graphwright_io::atomic::AtomicFile;
use graphwright_io::text::{self, TextReader};
pub use gxl::{GxlGraphs, write_model as write_gxl_model};
pub use node_link::write_within as write_node_link;
pub use xml::escaped;

pub struct Format {
    pub ending: &'static str,
    /// Adds the file's elements to a graph, which after an error holds some of them.
    pub read: fn(&Path, &mut Graph) -> Result<Warnings>,
    /// Replaces the file in one step.
    pub write: fn(&Path, &Graph) -> Result<Warnings>,
}

pub(crate) static FORMATS: [Format; 8] = [
    Format { ending: "gxl", read: gxl::read, write: gxl::write },
    Format { ending: "xmi", read: emf::read, write: emf::write },
    Format { ending: "graphml", read: graphml::read, write: graphml::write },
    Format { ending: "json", read: node_link::read, write: node_link::write },
    Format { ending: "csv", read: csv::read, write: csv::write },
    Format { ending: "col", read: dimacs::read, write: dimacs::write },
    Format { ending: "res", read: dimacs::read_colors, write: dimacs::write_colors },
    Format { ending: "gxml", read: gxml::read, write: gxml::write },
];

impl Format {
    pub fn of(path: &Path) -> Option<&'static Self> {
        let ending = text::ending(path);
        FORMATS.iter().find(|format| format.ending == ending)
    }
}

/// What was left out, each said once.
#[derive(Debug, Default)]
pub struct Warnings(pub Vec<String>);

impl Warnings {
    /// A damaged file can have a different fault in every line.
    const MOST: usize = 50;

    fn add(&mut self, warning: String) {
        if self.0.len() < Self::MOST && !self.0.contains(&warning) {
            self.0.push(warning);
        } else if self.0.len() == Self::MOST && !self.0.contains(&warning) {
            self.0.push("more was left out than is listed here".to_owned());
        }
    }
}

/// A line of a file that is being read.
#[derive(Clone, Copy)]
struct FileLine<'a> {
    path: &'a Path,
    line: u64,
}

impl FileLine<'_> {
    #[cold]
    fn error(self, cause: impl Display) -> Error {
        Error::new(format!("{}:{}: {cause}", self.path.display(), self.line))
    }
}

fn open(path: &Path) -> Result<TextReader> {
    text::open(path).map_err(|cause| Error::new(format!("cannot read {}: {cause}", path.display())))
}

/// Replaces the file at `path` by what `print` writes, unless that fails.
fn replace(path: &Path, print: impl FnOnce(&mut AtomicFile) -> io::Result<()>) -> Result<()> {
    let written = AtomicFile::create(path).and_then(|mut file| print(&mut file).and_then(|()| file.commit()));
    written.map_err(|cause| Error::new(format!("cannot write {}: {cause}", path.display())))
}

/// The formats without a model of their own keep these keys for the structure of the graph.
const RESERVED: [&str; 5] = ["id", "key", "source", "target", "type"];

/// The key for an attribute in such a format: its name, after a dot if the name is reserved.
fn key_of(attribute: &str) -> String {
    let reserved = RESERVED.iter().any(|key| key.eq_ignore_ascii_case(attribute));
    format!("{}{attribute}", if reserved { "." } else { "" })
}
