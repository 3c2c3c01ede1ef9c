//! AGG's `.ggx` files.
//!
//! `types`, `graph`, `rule`, `formula` and `java` read the file. The other modules write it in our language: a rule
//! by way of `action`, `pattern`, `rewrite` and `multiplicities`.

mod action;
mod constraints;
mod expression;
mod formula;
mod grammar;
mod graph;
mod host;
mod java;
mod library;
mod model;
mod multiplicities;
mod options;
mod pattern;
mod rewrite;
mod rule;
mod scheme;
mod sequence;
mod types;
mod value;

use std::cell::RefCell;
use std::path::Path;

use graphwright_formats::printer::{Names, identifier};

use grammar::Grammar;
use graphwright_core::error::Result;
use graphwright_front::diagnostics::{Diagnostics, Severity};
use graphwright_io::text;
use indexmap::{IndexMap, IndexSet};
use options::Options;
use types::Types;

use super::xml::Element;
use super::{Importer, Request, Translation};

pub const IMPORTER: Importer = Importer { claims, translate };

const LAYOUT: &[&str] = &["NodeLayout", "EdgeLayout", "additionalLayout"];

/// What all parts of one translation share.
struct Context<'a> {
    options: Options,
    types: Types,
    warnings: &'a Warnings,
    /// The functions that the rules call, by name.
    functions: RefCell<IndexMap<String, String>>,
}

/// Each is said once, although a rule may be written in several forms.
#[derive(Default)]
struct Warnings(RefCell<IndexSet<String>>);

impl Warnings {
    const MOST: usize = 50;

    fn add(&self, place: &Element, cause: impl std::fmt::Display) {
        let mut list = self.0.borrow_mut();
        let is_full = list.len() >= Self::MOST;
        list.insert(if is_full { "there are more warnings than are listed".to_owned() } else { place.locate(cause) });
    }

    fn other_children(&self, parent: &Element, known: &[&str]) {
        for child in parent.children.iter().filter(|child| !known.contains(&child.name.as_str())) {
            self.add(child, format!("`<{}>` is not supported, and is left out", child.name));
        }
    }
}

fn claims(request: &Request) -> bool {
    request.files.iter().any(|file| text::ending(file) == "ggx")
}

fn translate(request: &Request, diagnostics: &mut Diagnostics) -> Option<Translation> {
    let [path] = &request.files[..] else {
        diagnostics.push(Severity::Error, None, "a .ggx file is a whole grammar; name it alone".to_owned());
        return None;
    };
    let warnings = Warnings::default();
    let translation = translate_file(path, request.host.as_deref(), &warnings);
    for warning in warnings.0.into_inner() {
        diagnostics.push(Severity::Warning, None, warning);
    }
    translation.inspect_err(|error| _ = diagnostics.push(Severity::Error, None, error.to_string())).ok()
}

/// `wanted_host` is a file, or the name of one of the grammar's graphs.
fn translate_file(path: &Path, wanted_host: Option<&Path>, warnings: &Warnings) -> Result<Translation> {
    let root = Element::read(path, LAYOUT)?;
    let system = root.child("GraphTransformationSystem")?;
    let options = Options::read(system, warnings)?;
    let types = Types::read(system, &options, warnings)?;
    let mut context = Context { options, types, warnings, functions: RefCell::default() };
    let grammar = Grammar::read(system, &context)?;
    grammar.instances().for_each(|item| context.types.note_instance(item, warnings));

    let stem = identifier(&path.file_stem().unwrap_or_default().to_string_lossy());
    let (model, rules) = (format!("{stem}.gm"), format!("{stem}.grg"));
    let mut files = vec![(model.clone(), model::write(&context)), (rules.clone(), grammar.write(&model, &context)?)];
    let (mut names, mut host) = (Names::default(), None);
    for (position, graph) in grammar.hosts.iter().enumerate() {
        let file = names.fresh(&if position == 0 { stem.clone() } else { format!("{stem}_{}", graph.name) }) + ".grs";
        if wanted_host.is_none_or(|wanted| wanted == Path::new(graph.name) && !wanted.exists()) {
            host.get_or_insert_with(|| file.clone());
        }
        files.push((file, host::write(graph, &rules, &context)));
    }
    Ok(Translation { files, rules, host, defaults: Vec::new() })
}
