//! Bigraphical reactive systems, from BigraphER's `.big` files and from the XMI files that BiGGer takes.
//!
//! `big` and `bigger` each give a [`System`], as does the public module `bigraph`. `write` turns that into rules.

pub mod big;
mod bigger;
pub mod expression;
mod families;
pub mod reaction;
pub mod system;
mod tracking;
pub mod write;

use std::fmt::Display;
use std::path::Path;
use std::sync::Arc;

pub use bigger::Flags;
use graphwright_core::error::{Error, Result};
use graphwright_formats::bigraph::{Document, Structure};
use graphwright_front::diagnostics::{Diagnostics, Severity};
use graphwright_io::text;

use self::system::System;
use super::{Importer, Request, Translation};

pub(crate) const IMPORTER: Importer = Importer { claims, translate };

fn claims(request: &Request) -> bool {
    let is_xmi = request.files.is_empty() && request.host.as_ref().is_some_and(|host| text::ending(host) == "xmi");
    is_xmi || request.bigger.are_given() || request.files.iter().any(|file| text::ending(file) == "big")
}

fn translate(request: &Request, diagnostics: &mut Diagnostics) -> Option<Translation> {
    let (system, has_host) = match &request.files[..] {
        [] => (bigger::read(&request.bigger, request.host.as_deref(), diagnostics), true),
        [file] if !request.bigger.are_given() => {
            let system = big::read(file, diagnostics)?;
            match request.host.as_deref().map(|host| (host, text::ending(host))) {
                None => (Ok(system), true),
                Some((host, ending)) if ending == "big" => {
                    (with_initial(system, big::read(host, diagnostics)?.initial, host), true)
                }
                Some((host, ending)) if ending == "xmi" => {
                    let initial = Document::read(host).and_then(|document| document.bind(&system.signature));
                    (initial.map(|initial| System { initial, ..system }), true)
                }
                Some(_) => (Ok(system), false),
            }
        }
        _ => (Err(Error::new("name either one .big file, or XMI files with --host, --sig and --rule")), true),
    };
    match system.and_then(write::translation) {
        Ok(translation) => Some(Translation { host: translation.host.filter(|_| has_host), ..translation }),
        Err(error) => {
            diagnostics.push(Severity::Error, None, error.to_string());
            None
        }
    }
}

/// A saved state declares its controls again, but without their sorts.
fn with_initial(system: System, mut initial: Structure, file: &Path) -> Result<System> {
    let in_file = |cause: &dyn Display| Error::new(format!("{}: {cause}", file.display()));
    for node in &mut initial.nodes {
        let control = system.signature.shared(node.control.name()).map_err(|error| in_file(&error))?;
        if control.arity() != node.ports.len() {
            return Err(in_file(&format!("`{}` has the arity {} in the model", control.name(), control.arity())));
        }
        node.control = Arc::clone(control);
    }
    match initial.violation() {
        Some((_, violation)) => Err(in_file(&violation)),
        None => Ok(System { initial, ..system }),
    }
}
