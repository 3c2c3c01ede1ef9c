//! GraphSynth's rule sets, rules and seeds.
//!
//! A node is a `Vertex` and an arc an `Arc`, whatever their labels (`labels`). Each rule becomes one rule (`pattern`,
//! `rewrite`), which calls on the files in `library` for what no graphlet can say. The rule sets become a `.sets` file.

mod files;
mod functions;
mod labels;
mod pattern;
mod rewrite;
mod rule;

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use graphwright_formats::printer::{Names, using};

use files::Grammar;
use functions::Functions;
use graphwright_core::env::Env;
use graphwright_core::error::{self, Result};
use graphwright_core::grammar;
use graphwright_core::graph::Graph;
use graphwright_core::schema::{Actions, Schema};
use graphwright_formats::{format, grs};
use graphwright_front::diagnostics::{Diagnostics, Severity};
use graphwright_io::text;
use labels::Frequencies;
use rule::Context;

use super::{Importer, Request, Translation};

pub const IMPORTER: Importer = Importer { claims, translate };

const MODEL: &str = include_str!("library/model.gm");
const CORE: (&str, &str) = ("graphsynth.grg", include_str!("library/graphsynth.grg"));
const PLACING: (&str, &str) = ("graphsynth_placing.grg", include_str!("library/graphsynth_placing.grg"));
const SHAPES: (&str, &str) = ("graphsynth_shapes.grg", include_str!("library/graphsynth_shapes.grg"));

fn is_ours(path: &Path) -> bool {
    matches!(&*text::ending(path), "rsxml" | "grxml" | "gxml")
}

fn claims(request: &Request) -> bool {
    !request.files.is_empty() && request.files.iter().all(|path| is_ours(path))
}

fn translate(request: &Request, diagnostics: &mut Diagnostics) -> Option<Translation> {
    let translation = Import { request, diagnostics: &mut *diagnostics, files: Vec::new() }.run();
    translation.unwrap_or_else(|error| {
        diagnostics.push(Severity::Error, None, error.to_string());
        None
    })
}

struct Import<'a> {
    request: &'a Request,
    diagnostics: &'a mut Diagnostics,
    files: Vec<(String, String)>,
}

impl Import<'_> {
    fn run(mut self) -> Result<Option<Translation>> {
        let (seeds, others): (Vec<_>, Vec<_>) =
            self.request.files.iter().cloned().partition(|path| text::ending(path) == "gxml");
        if seeds.len() + usize::from(self.request.host.is_some()) > 1 {
            return Err(error::Error::new("name only one seed"));
        }
        let grammar = Grammar::read(&others)?;
        let mut file_names = Names::default();
        for name in [CORE.0, PLACING.0, SHAPES.0, functions::FILE] {
            file_names.fresh(name.trim_end_matches(".grg"));
        }
        let stem = file_names.fresh(&files::stem(others.first().unwrap_or(&self.request.files[0])));
        let [model_file, rules_file, sets_file, seed_file] =
            ["gm", "grg", "sets", "grs"].map(|it| format!("{stem}.{it}"));

        let mut names = reserved_names();
        let functions = Functions::new(&grammar.rules, &mut names);
        let mut context = Context {
            reserved: names.clone(),
            node_flags: Default::default(),
            arc_flags: Default::default(),
            frequencies: Frequencies::new(&grammar.rules),
            functions: &functions,
            order_matters: grammar.rules.iter().any(|rule| rule.has_ordered_labels),
            ends_matter: grammar.rules.iter().flat_map(|rule| &rule.embeddings).any(|it| it.old_direction != 0),
            places_nodes: false,
            warnings: grammar.warnings.clone(),
        };
        let ids: Vec<_> = grammar.rules.iter().map(|rule| names.fresh(&files::stem(&rule.path))).collect();
        let rules =
            grammar.rules.iter().zip(&ids).map(|(rule, id)| format!("\n{}\n", rule::write(rule, id, &mut context)));
        let rules: String = rules.collect();
        let (nodes, arcs) = (context.node_flags.members(), context.arc_flags.members());
        let undirected = match context.ends_matter {
            true => "// Embedding rules tell its ends apart.\nedge class UndirectedArc extends Edge, Arc;",
            false => "undirected edge class UndirectedArc extends UEdge, Arc;",
        };
        let parts = [("NODE_MEMBERS", &*nodes), ("ARC_MEMBERS", &arcs), ("UNDIRECTED", undirected)];
        self.files.push((model_file.clone(), fill_in(MODEL, parts)));

        let has_functions = self.beside(functions::FILE).is_file();
        let needs_shapes = has_functions || grammar.rules.iter().any(|rule| rule.freedoms.is_some());
        let mut header = using(&model_file) + "\n";
        for ((name, text), is_needed) in
            [(CORE, true), (PLACING, context.places_nodes || needs_shapes), (SHAPES, needs_shapes)]
        {
            if is_needed {
                header += &format!("#include \"{name}\"\n");
                self.files.push((name.to_owned(), text.to_owned()));
            }
        }
        let mut written = Actions::default();
        if has_functions {
            header += &format!("#include \"{}\"\n", functions::FILE);
            let Some(schema) = self.check(&rules_file, &header) else { return Ok(None) };
            written = schema.actions;
        }
        context.warnings.dedup();
        context.warnings.into_iter().for_each(|warning| _ = self.diagnostics.push(Severity::Warning, None, warning));
        self.declare_externals(&functions, &written);

        let seed = seeds.first().or(self.request.host.as_ref().filter(|_| self.request.is_kept));
        if let Some(seed) = seed {
            let Some(schema) = self.check(&rules_file, &(using(&model_file) + "\n")) else { return Ok(None) };
            let script = self.script(&schema, seed, &stem)?;
            self.files.push((seed_file.clone(), script));
        }
        self.files.insert(1, (rules_file.clone(), header + &rules));
        let mut defaults = Vec::new();
        if !grammar.sets.is_empty() {
            self.files.insert(2, (sets_file.clone(), sets(&grammar, &ids)));
            defaults.push(("own-sets", Some(sets_file)));
        }
        Ok(Some(Translation { files: self.files, rules: rules_file, host: seed.map(|_| seed_file), defaults }))
    }

    fn beside(&self, name: &str) -> PathBuf {
        text::resolve(self.request.files[0].parent().unwrap_or(Path::new("")), name)
    }

    /// Checks a rule file as if it lay beside the user's, with the files so far, and takes over what it includes.
    fn check(&mut self, name: &str, text: &str) -> Option<Schema> {
        let read = |path: &Path| -> io::Result<String> {
            let is_called = |name: &str| path.file_name().is_some_and(|own| own.eq_ignore_ascii_case(name));
            match self.files.iter().find(|file| is_called(&file.0)) {
                _ if is_called(name) => Ok(text.to_owned()),
                Some((_, text)) => Ok(text.clone()),
                None => text::read(path),
            }
        };
        let (schema, found) = graphwright_front::check::declarations_with(&self.beside(name), &read);
        if schema.is_none() {
            *self.diagnostics = found;
            return None;
        }
        for file in found.sources.files().iter().skip(1) {
            if !self.files.iter().any(|(name, _)| name.eq_ignore_ascii_case(&file.name)) {
                self.files.push((file.name.to_string(), file.text.to_string()));
            }
        }
        schema
    }

    /// A function that is not in the rule language must be in Rust; only `grw import` can do without it.
    fn declare_externals(&mut self, functions: &Functions, written: &Actions) {
        let (in_rules, in_rust) = (self.beside(functions::FILE), self.request.files[0].with_extension("rs"));
        for function in functions.missing_from(written) {
            self.files[0].1 += &function.external();
            let (caller, id, signature) = (function.caller.display(), &function.id, function.signature());
            let message = format!("{caller}: the parametric function `{id}` is missing");
            if self.request.is_kept {
                let help = format!("write it in Rust, or replace its `external` line by `{signature} {{ … }}`");
                self.diagnostics.push(Severity::Warning, None, message).help(help);
            } else if !in_rust.is_file() {
                let (in_rules, in_rust) = (in_rules.display(), in_rust.display());
                let help = format!("write `{signature} {{ … }}` in {in_rules}, or write it in Rust in {in_rust}");
                self.diagnostics.push(Severity::Error, None, message).help(help);
            }
        }
    }

    /// The seed as the commands that build it.
    fn script(&mut self, schema: &Schema, seed: &Path, stem: &str) -> Result<String> {
        let model = &schema.model;
        let grammar = Arc::new(grammar::Grammar::of_model(Arc::clone(model)));
        let mut env =
            Env::new(grammar, Graph::new(Arc::clone(model), files::stem(seed)), &graphwright_core::env::Isolated);
        for warning in format::import(&mut env, seed)? {
            self.diagnostics.push(Severity::Warning, None, warning);
        }
        let mut writer = grs::Writer::new(Vec::new(), model, &[]);
        writer.graph(env.graph(), Some(stem))?;
        Ok(String::from_utf8_lossy(&writer.finish()?).into_owned())
    }
}

/// The classes, functions and procedures of the library, and the variables that rewrite parts declare.
fn reserved_names() -> Names {
    let mut names = Names::default();
    for text in [MODEL, CORE.1, PLACING.1, SHAPES.1] {
        for line in text.lines().filter(|line| !line.starts_with("//")) {
            let words = line.split(|letter: char| !letter.is_ascii_alphanumeric());
            let mut from_keyword = words.skip_while(|word| !["class", "enum", "function", "procedure"].contains(word));
            from_keyword.nth(1).into_iter().for_each(|name| _ = names.fresh(name));
        }
    }
    ["shape", "arc", "parameters", "UndirectedArc"].into_iter().for_each(|name| _ = names.fresh(name));
    names
}

/// Replaces the marks, which stand in this order. A text that is put in is not searched for marks.
fn fill_in<const N: usize>(mut template: &str, parts: [(&str, &str); N]) -> String {
    let mut filled = String::new();
    for (mark, text) in parts {
        let (before, after) = template.split_once(mark).unwrap_or((template, ""));
        filled.extend([before, text]);
        template = after;
    }
    filled + template
}

fn sets(grammar: &Grammar, ids: &[String]) -> String {
    let mut names = Names::default();
    let set = |set: &files::RuleSet| {
        let rules = set.rules.iter().map(|&rule| format!("rules {}", ids[rule]));
        let trigger = set.trigger.map(|rule| format!("trigger {}", ids[rule]));
        let lines = rules.chain(trigger).chain(set.settings.iter().cloned());
        lines.fold(format!("set {}\n", names.fresh(&set.name)), |text, line| text + "    " + &line + "\n")
    };
    grammar.sets.iter().map(set).collect::<Vec<_>>().join("\n")
}
