//! Bigraphs in files, and the graphs that encode them in the same files.

use std::io::Write;
use std::path::Path;

use graphwright_core::error::Result;
use graphwright_core::graph::Graph;
use graphwright_io::text;

use super::structure::Structure;
use super::{Signature, encoding, terms, xmi};
use crate::LocalSystem;
use crate::format::{self, Warnings, unwritable, write_text};
use crate::grs::Omissions;

type Writer = fn(&Structure, &Signature, &Path) -> Result<Warnings>;

fn writer(path: &Path) -> Option<Writer> {
    match text::ending(path).as_str() {
        "xmi" => Some(xmi::write),
        "big" => Some(|structure, signature, path| save_text(terms::big_file(structure, signature), path)),
        "bgm" => Some(|structure, signature, path| save_text(terms::bigmc_file(structure, signature), path)),
        _ => None,
    }
}

fn save_text((text, warnings): (String, Warnings), path: &Path) -> Result<Warnings> {
    write_text(path, |file| file.write_all(text.as_bytes())).map(|()| warnings)
}

pub fn save(system: &LocalSystem, structure: &Structure, path: &Path) -> Result<Warnings> {
    let Some(write) = writer(path) else {
        let env = encoding::env_with(structure, None)?;
        return format::export(system, env.graph(), env.current(), path, "bigraph", &Omissions::default());
    };
    let mut signature = Signature::new();
    signature.learn(structure)?;
    write(structure, &signature, path)
}

/// Writes the bigraph that `graph` encodes, if the ending names a format of bigraphs.
pub fn export(graph: &Graph, path: &Path) -> Option<Result<Warnings>> {
    let write = writer(path).filter(|_| encoding::is_encoding(graph.model()))?;
    let decoded = encoding::decode(graph).map_err(|error| unwritable(path, &error));
    Some(decoded.and_then(|(structure, signature)| write(&structure, &signature, path)))
}

/// Adds the bigraph of an XMI file to a graph with a bigraph's model.
pub fn import(path: &Path, graph: &mut Graph) -> Option<Result<Warnings>> {
    (text::ending(path) == "xmi" && encoding::is_encoding(graph.model())).then(|| {
        let structure = xmi::Document::read(path)?.bind(&encoding::signature_of(graph.model())?)?;
        encoding::encode(&structure, graph).map(|()| Warnings::new())
    })
}
