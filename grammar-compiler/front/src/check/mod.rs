//! From a grammar's files to the typed program: resolves names, checks types and rules, and removes shorthand.
//!
//! Anything may be used before it is declared, so all declarations are entered first and all bodies read afterwards.
//! A mistake is reported where it is found, and what it spoils gets [`Type::Unknown`], which fits everywhere. So
//! checking goes on, and nothing is said twice.
//!
//! [`Type::Unknown`]: graphwright_core::schema::Type::Unknown

mod assignments;
mod attributes;
mod calls;
mod classes;
mod conflicts;
mod constants;
mod creation;
mod expressions;
mod filters;
mod generated;
mod graphlets;
mod homomorphy;
mod levels;
mod lookups;
mod match_types;
mod model;
mod modifiers;
mod names;
mod operators;
mod patterns;
mod placement;
mod rewrites;
mod routines;
mod sequences;
mod statements;
mod termination;
#[cfg(test)]
mod tests;
mod types;

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use graphwright_core::schema::{Annotations, ClassId, MatchTypeId, Model, Schema};
use graphwright_io::text;
use levels::Level;
use names::{Context, LocalInfo, Namespace};

use crate::diagnostics::{Diagnostic, Diagnostics, Severity};
use crate::ir::{LocalId, Location, Program};
use crate::source::{Reader, Span};
use crate::syntax::{self, ast};

/// Checks a `.grg` file or a lone `.gm` file, and all that it names. There is a program unless there is an error.
pub fn check_files(path: &Path) -> (Option<Program>, Diagnostics) {
    check_with(path, &text::read)
}

/// Like [`check_files`], with the text of each file coming from `read`.
pub fn check_with(path: &Path, read: Reader) -> (Option<Program>, Diagnostics) {
    let mut diagnostics = Diagnostics::default();
    let outcome = syntax::on_large_stack(|| {
        let grammar = syntax::parse(path, read, &mut diagnostics);
        (!grammar.is_incomplete).then(|| check(&grammar, path, &mut diagnostics).0)
    });
    let program = outcome.unwrap_or_else(|cause| {
        diagnostics.push(Severity::Error, None, format!("cannot start a thread for checking: {cause}"));
        None
    });
    diagnostics.sort();
    (program.filter(|_| !diagnostics.has_errors()), diagnostics)
}

/// Like [`check_with`], for a caller that needs only what the grammar declares, and not the bodies.
pub fn declarations_with(path: &Path, read: Reader) -> (Option<graphwright_core::schema::Schema>, Diagnostics) {
    let (program, diagnostics) = check_with(path, read);
    (program.map(|program| program.schema), diagnostics)
}

/// All that can be learnt of a grammar in spite of its mistakes, for an editor.
pub struct Survey {
    pub schema: Schema,
    pub diagnostics: Diagnostics,
    pub links: Vec<Link>,
}

/// A use of a name that only scopes or types resolve, and the place where it is declared.
pub type Link = (Span, Span);

/// Needs the stack of [`syntax::on_large_stack`].
pub fn survey(path: &Path, read: Reader) -> Survey {
    let mut diagnostics = Diagnostics::default();
    let grammar = syntax::parse(path, read, &mut diagnostics);
    let of_syntax = grammar.is_incomplete.then(|| diagnostics.clone());
    let has_text = !diagnostics.sources.files().is_empty();
    let (program, links) = if has_text { check(&grammar, path, &mut diagnostics) } else { Default::default() };
    let mut diagnostics = of_syntax.unwrap_or(diagnostics);
    diagnostics.sort();
    Survey { schema: program.schema, diagnostics, links }
}

fn check(grammar: &ast::Grammar, path: &Path, diagnostics: &mut Diagnostics) -> (Program, Vec<Link>) {
    let from_syntax = diagnostics.all().len();
    let mut checker = Checker {
        grammar,
        diagnostics,
        program: Program::default(),
        context: Context::default(),
        declarations: HashMap::new(),
        attribute_spans: Vec::new(),
        abstract_attributes: Vec::new(),
        routine_spans: Vec::new(),
        match_types_at: HashMap::new(),
        locals: Vec::new(),
        declared_at: HashMap::new(),
        levels: Vec::new(),
        reads: Vec::new(),
        links: Vec::new(),
        has_warned_of_separator: false,
    };
    checker.name_program(path);
    let classes = checker.declare_model();
    checker.name_match_types();
    checker.declare_globals();
    let routines = checker.declare_routines(&classes);
    let sequences = checker.declare_sequences();
    let actions = checker.declare_actions();
    checker.fill_match_classes(&actions);

    checker.check_routines(&routines);
    checker.check_sequences(&sequences);
    checker.check_actions(&actions);
    checker.check_conflicts();
    checker.check_termination();
    checker.expand_modifiers();
    checker.diagnostics.drop_inside(from_syntax, &grammar.damaged);
    checker.unindent_sequences();
    checker.note_declarations();
    (checker.program, checker.links)
}

struct Checker<'a> {
    grammar: &'a ast::Grammar,
    diagnostics: &'a mut Diagnostics,
    program: Program,
    context: Context,
    /// Where each top-level name was declared.
    declarations: HashMap<(Namespace, String), Span>,
    /// One for each attribute of the model.
    attribute_spans: Vec<Span>,
    /// Each `abstract` attribute, by its class and name.
    abstract_attributes: Vec<(ClassId, String)>,
    /// One for each routine of the schema.
    routine_spans: Vec<Span>,
    /// The match type of the rule, iterated pattern or match class that is named at a place.
    match_types_at: HashMap<Span, MatchTypeId>,
    /// One for each local of the program.
    locals: Vec<LocalInfo>,
    /// The local that was entered for the declaration at a place in a pattern or a rewrite part.
    declared_at: HashMap<Span, LocalId>,
    /// One for each pattern of the program that the user wrote.
    levels: Vec<Level<'a>>,
    /// Every use of a local in an expression, in order. Who wants to know what an expression reads looks at the tail.
    reads: Vec<(LocalId, Span)>,
    links: Vec<Link>,
    has_warned_of_separator: bool,
}

impl<'a> Checker<'a> {
    fn error(&mut self, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        self.diagnostics.error(span, message)
    }

    fn warning(&mut self, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        self.diagnostics.warning(span, message)
    }

    fn model(&self) -> &Model {
        &self.program.schema.model
    }

    fn model_mut(&mut self) -> &mut Model {
        Arc::make_mut(&mut self.program.schema.model)
    }

    fn place(&self, span: Span) -> Location {
        let file = self.diagnostics.sources.file(span.file);
        Location { file: file.name.clone(), line: file.line(span.start) }
    }

    /// Visits the declarations of the grammar, each in a fresh context that knows its package.
    fn for_items(&mut self, mut visit: impl FnMut(&mut Self, &'a ast::ItemKind)) {
        for item in &self.grammar.items {
            self.context = Context::in_package(item.package.clone());
            visit(self, &item.kind);
        }
    }

    fn note_declarations(&mut self) {
        let declared = &mut self.program.declared;
        for ((namespace, name), span) in self.declarations.drain() {
            match namespace {
                Namespace::Type => declared.types.insert(name, span),
                Namespace::Action => declared.rules.insert(name, span),
                Namespace::Subpattern => declared.subpatterns.insert(name, span),
                _ => None,
            };
        }
        declared.attributes = std::mem::take(&mut self.attribute_spans);
    }

    fn name_program(&mut self, main: &Path) {
        let stem = |path: &Path| path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let files = self.diagnostics.sources.files().iter().map(|file| &file.path);
        let model = files.into_iter().find(|path| crate::source::is_model_file(path)).map(|path| stem(path));
        self.program.schema.actions.name = stem(main);
        if let Some(model) = model {
            self.model_mut().name = model;
        }
    }
}

fn annotations(declared: &ast::Declared) -> Annotations {
    declared.annotations.iter().map(|(key, value)| (key.text.clone(), value.clone())).collect()
}

fn annotation<'d>(declared: &'d ast::Declared, key: &str) -> Option<&'d str> {
    declared.annotations.iter().find(|(name, _)| name.text == key).map(|(_, value)| value.as_str())
}

/// `1 argument`, `2 arguments`.
fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
