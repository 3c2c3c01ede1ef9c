//! From the tree as written to a [`Program`]: names are resolved and types are checked.
//!
//! Local variables have static types; a global has the type `Unknown`, which fits everywhere and is tested at run
//! time. So does whatever is in error, which lets checking go on without follow-up messages. The compiler uses the same
//! pass for its diagnostics, so what it accepts is what runs.

mod calls;
mod control;
mod expressions;
mod filters;
mod routines;
mod scope;
mod statements;
mod types;

use rustc_hash::{FxHashMap, FxHashSet};

use super::program::{Program, Step};
use super::span::with_room;
use super::syntax::{ast, parse_sequence};
use super::{Diagnostic, Local, Span};
use crate::diagnostic::Severity;
use crate::schema::{GlobalId, Schema, SequenceDefinition, SequenceId, SequenceText, Type, Variable};
use crate::value::Value;

/// A variable of the rule or procedure around an `exec`.
#[derive(Clone, Debug)]
pub struct Outer {
    pub name: String,
    pub ty: Type,
    /// Whether it is a `def` variable that `yield` may assign to.
    pub yieldable: bool,
}

/// How a sequence uses one of the outer variables.
#[derive(Clone, Debug)]
pub struct OuterUse {
    /// Its position in the list that was given.
    pub index: usize,
    /// The first use.
    pub span: Span,
    pub read: bool,
    pub yielded: bool,
    /// The first place where it is itself the argument of a rule or sequence.
    pub passed: Option<Span>,
}

/// What checking a sequence has found.
#[derive(Clone, Debug, Default)]
pub struct Report {
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
    pub uses: Vec<OuterUse>,
}

/// Checks the text of an `exec`. Later entries of `outer` hide earlier ones.
pub fn check_exec(schema: &Schema, text: &str, package: Option<&str>, outer: &[Outer]) -> Report {
    dry_run(schema, text, package, outer, Checker::sequence)
}

/// Checks the body of a sequence definition of a rule file.
pub fn check_definition(schema: &Schema, id: SequenceId) -> Report {
    let definition = &schema.actions[id];
    let Some(body) = &definition.body else { return Report::default() };
    dry_run(schema, &body.text, body.package.as_deref(), &[], |checker, body| checker.definition(definition, body))
}

fn dry_run<'a>(
    schema: &'a Schema,
    text: &str,
    package: Option<&'a str>,
    outer: &'a [Outer],
    check: impl FnOnce(&mut Checker<'a>, &ast::Sequence) -> Step,
) -> Report {
    let sequence = match parse_sequence(text) {
        Ok(sequence) => sequence,
        Err(diagnostic) => return Report { errors: vec![diagnostic], ..Report::default() },
    };
    let mut checker = Checker::embedded(schema, package, outer, Box::new(|_| GlobalId(0)));
    check(&mut checker, &sequence);
    Report { errors: checker.errors, warnings: checker.warnings, uses: checker.uses }
}

type InternGlobal<'a> = Box<dyn FnMut(&str) -> GlobalId + Send + 'a>;

pub(super) struct Checker<'a> {
    schema: &'a Schema,
    package: Option<&'a str>,
    outer: &'a [Outer],
    in_shell: bool,
    /// The shell's sequence definitions.
    defined: &'a [SequenceDefinition],
    intern_global: InternGlobal<'a>,
    /// The type of each slot of the frame.
    slots: Vec<Type>,
    /// The name and the scope of each slot.
    named_slots: Vec<Local>,
    /// Where the latest part of the sequence starts, once there is one.
    position: Option<u32>,
    locals: FxHashMap<String, u32>,
    /// The declarations in scope, each with the slot that it hides.
    visible: Vec<(String, Option<u32>)>,
    /// Globals that the text has named without `::`.
    bare_globals: FxHashSet<String>,
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
    uses: Vec<OuterUse>,
}

impl<'a> Checker<'a> {
    pub fn embedded(
        schema: &'a Schema,
        package: Option<&'a str>,
        outer: &'a [Outer],
        intern: InternGlobal<'a>,
    ) -> Self {
        Checker {
            schema,
            package,
            outer,
            in_shell: false,
            defined: &[],
            intern_global: intern,
            slots: outer.iter().map(|outer| outer.ty.clone()).collect(),
            named_slots: outer.iter().map(|outer| Local { name: outer.name.clone(), scope: 0..=u32::MAX }).collect(),
            position: None,
            locals: FxHashMap::default(),
            visible: Vec::new(),
            bare_globals: FxHashSet::default(),
            errors: Vec::new(),
            warnings: Vec::new(),
            uses: Vec::new(),
        }
    }

    pub fn in_shell(
        schema: &'a Schema,
        defined: &'a [SequenceDefinition],
        outer: &'a [Outer],
        intern: InternGlobal<'a>,
    ) -> Self {
        Checker { in_shell: true, defined, ..Self::embedded(schema, None, outer, intern) }
    }

    pub fn signature(&mut self, written: &ast::Definition) -> SequenceDefinition {
        let [parameters, results] = [&written.inputs, &written.outputs].map(|variables| {
            variables
                .iter()
                .map(|variable| Variable { name: variable.name.clone(), ty: self.written(variable).1 })
                .collect()
        });
        SequenceDefinition { name: written.name.text.clone(), parameters, results, body: None }
    }

    /// The parameters and then the results are the first slots.
    pub fn definition(&mut self, definition: &SequenceDefinition, body: &ast::Sequence) -> Step {
        for variable in definition.parameters.iter().chain(&definition.results) {
            self.declare(&variable.name, variable.ty.clone(), body.span);
        }
        self.sequence(body)
    }

    /// The program and the warnings, or the errors.
    pub fn finish<Body>(
        self,
        source: SequenceText,
        body: Body,
    ) -> Result<(Program<Body>, Vec<Diagnostic>), Vec<Diagnostic>> {
        if !self.errors.is_empty() {
            return Err(self.errors);
        }
        let frame = self.slots.iter().map(first_value).collect();
        Ok((Program { source, frame, locals: self.named_slots, body }, self.warnings))
    }

    fn error(&mut self, span: Span, message: impl Into<String>) {
        self.errors.push(Diagnostic::at(span, message));
    }

    fn warn(&mut self, mut diagnostic: Diagnostic) {
        diagnostic.severity = Severity::Warning;
        self.warnings.push(diagnostic);
    }

    /// Reports `diagnostic`, and gives up on the construct.
    fn refuse<T>(&mut self, diagnostic: Diagnostic) -> Option<T> {
        self.errors.push(diagnostic);
        None
    }

    /// Checks a part of the tree, on a fresh stack if need be.
    fn descend<T: Send>(&mut self, span: Span, part: impl FnOnce(&mut Self) -> T + Send) -> Option<T> {
        with_room(span, || Ok(part(self))).map_or_else(|diagnostic| self.refuse(diagnostic), Some)
    }
}

/// What a variable holds when it is declared.
fn first_value(ty: &Type) -> Value {
    if *ty == Type::String { "".into() } else { Value::unset(ty) }
}

fn unknown<'n, Name: AsRef<str> + ?Sized + 'n>(
    what: &str,
    name: &str,
    span: Span,
    known: impl IntoIterator<Item = &'n Name>,
) -> Diagnostic {
    let mut diagnostic = Diagnostic::at(span, format!("there is no {what} `{name}`"));
    diagnostic.suggest(name, known);
    diagnostic
}

fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
