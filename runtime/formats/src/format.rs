//! Reading and writing a graph in the format that a file's ending names.

use std::path::Path;

use graphwright_core::env::Env;
use graphwright_core::error::{Error, Result};
use graphwright_core::graph::{Graph, GraphRef};
use graphwright_io::atomic::AtomicFile;
use graphwright_io::text;

use super::LocalSystem;
use super::grs::{self, Omissions, write_failed};

/// What a file or the model had no room for.
pub type Warnings = Vec<String>;

pub fn is_grs(path: &Path) -> bool {
    matches!(text::ending(path).as_str(), "grs" | "grsi")
}

#[cfg(feature = "exchange")]
fn other_format(path: &Path) -> Result<&'static super::exchange::Format> {
    super::exchange::Format::of(path).ok_or_else(|| {
        let endings: Vec<_> = super::exchange::FORMATS.iter().map(|format| format.ending).collect();
        Error::new(format!(
            "the ending of `{}` names no graph format; there are .grs, .{}",
            path.display(),
            endings.join(", .")
        ))
    })
}

#[cfg(feature = "exchange")]
fn read_other(path: &Path, graph: &mut Graph) -> Result<Warnings> {
    crate::bigraph::import(path, graph).unwrap_or_else(|| Ok((other_format(path)?.read)(path, graph)?.0))
}

#[cfg(feature = "exchange")]
fn write_other(path: &Path, graph: &Graph) -> Result<Warnings> {
    crate::bigraph::export(graph, path).unwrap_or_else(|| Ok((other_format(path)?.write)(path, graph)?.0))
}

#[cfg(not(feature = "exchange"))]
fn read_other(path: &Path, graph: &mut Graph) -> Result<Warnings> {
    write_other(path, graph)
}

#[cfg(not(feature = "exchange"))]
fn write_other(path: &Path, _: &Graph) -> Result<Warnings> {
    Err(Error::new(format!("`{}` is not a .grs file, and other formats need the feature `exchange`", path.display())))
}

/// Adds the file's elements to the current graph. After an error, that holds some of them.
pub fn import(env: &mut Env, path: &Path) -> Result<Warnings> {
    if is_grs(path) {
        grs::Reader::open(path)?.read(env).map(|_| Vec::new())
    } else {
        read_other(path, env.graph_mut())
    }
}

/// Replaces the file by `graph`. `model` is the model's file without its ending, for the formats that name it.
///
/// `here` is the graph that the run is in.
pub fn export(
    system: &LocalSystem,
    here: &Graph,
    graph: &GraphRef,
    path: &Path,
    model: &str,
    omissions: &Omissions,
) -> Result<Warnings> {
    let graph = here.view(graph)?;
    if is_grs(path) {
        return write_grs(path, &graph, omissions, |writer| {
            writer.subgraph(here, &graph, Some(model).filter(|_| !omissions.header))
        });
    }
    if omissions.header || !omissions.attributes.is_empty() {
        return Err(Error::new("only a .grs export can leave things out"));
    }
    if let Some(written) = (system.write_picture)(&graph, path) {
        return written.map(|()| Vec::new());
    }
    if text::ending(path) != "grg" {
        return write_other(path, &graph);
    }
    let rules = grs::as_rules(&graph, &format!("{model}.gm")).map_err(|error| unwritable(path, &error))?;
    write_text(path, |file| std::io::Write::write_all(file, rules.as_bytes())).map(|()| Vec::new())
}

/// Replaces the file by what `write` writes.
pub fn write_grs(
    path: &Path,
    graph: &Graph,
    omissions: &Omissions,
    write: impl FnOnce(&mut grs::Writer<AtomicFile>) -> Result<()>,
) -> Result<Warnings> {
    let written = AtomicFile::create(path).map_err(write_failed).and_then(|file| {
        let mut writer = grs::Writer::new(file, graph.model(), &omissions.attributes);
        writer.marks_end = true;
        write(&mut writer)?;
        let dangling = writer.dangling;
        writer.finish()?.commit().map_err(write_failed).map(|()| dangling)
    });
    Ok(match written.map_err(|error| unwritable(path, &error))? {
        0 => Vec::new(),
        count => vec![format!("`{}` leaves out {count} references to elements that have been deleted", path.display())],
    })
}

/// Replaces the file by what `write` writes.
pub fn write_text(path: &Path, write: impl FnOnce(&mut AtomicFile) -> std::io::Result<()>) -> Result<()> {
    let written = AtomicFile::create(path).and_then(|mut file| write(&mut file).and_then(|()| file.commit()));
    written.map_err(|cause| unwritable(path, &cause))
}

pub fn unwritable(path: &Path, cause: &dyn std::fmt::Display) -> Error {
    Error::new(format!("cannot write `{}`: {cause}", path.display()))
}
