//! The programs of a run, and the ways to start one.
//!
//! A rule file's sequences come as text and are checked when they are first called, so loading a grammar costs nothing
//! for those that never are.

use std::sync::{Arc, OnceLock};

use super::Diagnostic;
use super::check::{Checker, Outer};
use super::engine::Machine;
use super::program::{Callee, Expr, Program, Step};
use super::syntax::{ast, parse_definition, parse_expression, parse_sequence};
use crate::env::Env;
use crate::error::{Error, Result};
use crate::schema::{ExecId, RuleId, SequenceDefinition, SequenceText, Type, Variable};
use crate::value::Value;

/// What the sequences of a run have done so far. A rollback takes its rewrites off again.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counters {
    /// Counted before filters.
    pub matches: u64,
    pub rewrites: u64,
}

/// Carries out the plain rule calls of a sequence in its own way.
pub trait Stepper: Send + Sync {
    /// Like [`Env::apply`].
    fn step(&self, env: &mut Env, rule: RuleId, arguments: &[Value], results: &mut Vec<Value>) -> Result<bool>;
}

/// The part of an [`Env`] that belongs to sequences.
#[derive(Clone, Default)]
pub struct Library {
    pub counters: Counters,
    pub stepper: Option<Arc<dyn Stepper>>,
    /// The buffers of machines that have finished.
    pub(super) spare: Vec<Vec<Value>>,
    catalog: Option<Arc<Catalog>>,
}

#[derive(Clone)]
pub(super) struct Catalog {
    execs: Vec<OnceLock<Arc<Program>>>,
    compiled: Vec<OnceLock<Arc<Program>>>,
    /// The shell's definitions, and their bodies in the same order.
    signatures: Vec<SequenceDefinition>,
    defined: Vec<Arc<Program>>,
}

impl Catalog {
    fn of(env: &mut Env) -> Arc<Self> {
        if let Some(catalog) = &env.sequences.catalog {
            return Arc::clone(catalog);
        }
        let actions = &env.schema().actions;
        let unchecked = |count| vec![OnceLock::new(); count];
        let execs = unchecked(actions.execs.len());
        let compiled = unchecked(actions.sequences.len());
        let catalog = Arc::new(Self { execs, compiled, signatures: Vec::new(), defined: Vec::new() });
        Arc::clone(env.sequences.catalog.insert(catalog))
    }

    #[inline]
    pub fn callee(&self, env: &mut Env, callee: Callee) -> Result<&Program> {
        let id = match callee {
            Callee::Defined(position) => return Ok(&self.defined[position]),
            Callee::Compiled(id) => id,
        };
        once(&self.compiled[id.index()], || {
            let grammar = Arc::clone(env.grammar());
            let definition = &grammar.schema.actions[id];
            let external = || Error::new(format!("`{}` is external, and has no implementation", definition.name));
            embedded(env, definition.body.as_ref().ok_or_else(external)?, &[], Some(definition))
        })
    }

    fn exec(&self, env: &mut Env, id: ExecId) -> Result<&Program> {
        once(&self.execs[id.index()], || {
            let grammar = Arc::clone(env.grammar());
            let exec = &grammar.schema.actions[id];
            embedded(env, &exec.body, &exec.variables, None)
        })
    }
}

#[inline]
fn once(cell: &OnceLock<Arc<Program>>, make: impl FnOnce() -> Result<Program>) -> Result<&Program> {
    if let Some(program) = cell.get() {
        return Ok(program);
    }
    let program = make()?;
    Ok(cell.get_or_init(|| Arc::new(program)))
}

/// The program for a text of the rule file, which the compiler has accepted.
#[cold]
fn embedded(
    env: &mut Env,
    source: &SequenceText,
    outer: &[Variable],
    definition: Option<&SequenceDefinition>,
) -> Result<Program> {
    let refused = |diagnostic: &Diagnostic| {
        Error::new(diagnostic.to_string()).at(&super::engine::place(source, diagnostic.span().unwrap_or_default()))
    };
    let sequence = parse_sequence(&source.text).map_err(|diagnostic| refused(&diagnostic))?;
    let outer: Vec<_> =
        outer.iter().map(|each| Outer { name: each.name.clone(), ty: each.ty.clone(), yieldable: true }).collect();
    let grammar = Arc::clone(env.grammar());
    let mut checker =
        Checker::embedded(&grammar.schema, source.package.as_deref(), &outer, Box::new(|name| env.global_id(name)));
    let body = match definition {
        Some(definition) => checker.definition(definition, &sequence),
        None => checker.sequence(&sequence),
    };
    checker.finish(source.clone(), body).map(|(program, _)| program).map_err(|diagnostics| refused(&diagnostics[0]))
}

/// Runs an `exec` of a rule or procedure. What it yields is written to `variables`.
pub fn exec(env: &mut Env, id: ExecId, variables: &mut [Value]) -> Result<bool> {
    let catalog = Catalog::of(env);
    let program = catalog.exec(env, id)?;
    Machine::new(env, &catalog).execute(program, variables)
}

/// A sequence or an expression from the shell, ready to run with the grammar that it was checked against.
pub struct Prepared {
    pub warnings: Vec<Diagnostic>,
    body: PreparedBody,
}

enum PreparedBody {
    Sequence(Program<Step>),
    Expression(Program<Expr>),
}

impl Prepared {
    pub fn is_sequence(&self) -> bool {
        matches!(self.body, PreparedBody::Sequence(_))
    }

    /// The value of the expression, or whether the sequence succeeded.
    pub fn run(&self, env: &mut Env) -> Result<Value> {
        let catalog = Catalog::of(env);
        let mut machine = Machine::new(env, &catalog);
        match &self.body {
            PreparedBody::Sequence(program) => machine.execute(program, &mut []).map(Value::Bool),
            PreparedBody::Expression(program) => machine.compute(program, &[]),
        }
    }
}

fn in_shell<Body>(
    env: &mut Env,
    text: &str,
    defined: &[SequenceDefinition],
    outer: &[Outer],
    check: impl FnOnce(&mut Checker) -> Body,
) -> Result<(Program<Body>, Vec<Diagnostic>), Vec<Diagnostic>> {
    let grammar = Arc::clone(env.grammar());
    let mut checker = Checker::in_shell(&grammar.schema, defined, outer, Box::new(|name| env.global_id(name)));
    let body = check(&mut checker);
    checker.finish(SequenceText { text: text.to_owned(), package: None, file: String::new(), line: 1 }, body)
}

/// Checks the text after `exec`.
pub fn prepare(env: &mut Env, text: &str) -> Result<Prepared, Vec<Diagnostic>> {
    let sequence = parse_sequence(text).map_err(|diagnostic| vec![diagnostic])?;
    let catalog = Catalog::of(env);
    let (program, warnings) = in_shell(env, text, &catalog.signatures, &[], |checker| checker.sequence(&sequence))?;
    Ok(Prepared { warnings, body: PreparedBody::Sequence(program) })
}

/// Checks the text after `eval` or `if`.
pub fn prepare_expression(env: &mut Env, text: &str) -> Result<Prepared, Vec<Diagnostic>> {
    let expr = parse_expression(text).map_err(|diagnostic| vec![diagnostic])?;
    let catalog = Catalog::of(env);
    let (program, warnings) = in_shell(env, text, &catalog.signatures, &[], |checker| checker.expression(&expr).0)?;
    Ok(Prepared { warnings, body: PreparedBody::Expression(program) })
}

/// The value of an expression that may also name these `variables`, for a debugger. Its matches are not counted.
pub fn evaluate_with(env: &mut Env, text: &str, variables: Vec<(String, Value)>) -> Result<Value> {
    let refused = |diagnostic: &Diagnostic| Error::new(diagnostic.to_string());
    let expr = parse_expression(text).map_err(|diagnostic| refused(&diagnostic))?;
    let catalog = Catalog::of(env);
    let outer = |(name, value)| (Outer { name, ty: Type::Unknown, yieldable: false }, value);
    let (outer, values): (Vec<_>, Vec<_>) = variables.into_iter().map(outer).unzip();
    let checked = in_shell(env, text, &catalog.signatures, &outer, |checker| checker.expression(&expr).0);
    let program = checked.map_err(|diagnostics| refused(&diagnostics[0]))?.0;
    let counters = env.sequences.counters;
    let value = Machine::new(env, &catalog).compute(&program, &values);
    env.sequences.counters = counters;
    value
}

/// What a `def` has done.
#[derive(Debug)]
pub struct Defined {
    pub name: String,
    /// Whether it gave a new body to an earlier definition.
    pub replaced: bool,
    pub warnings: Vec<Diagnostic>,
}

/// Adds the definition after `def`, or replaces one with the same signature.
pub fn define(env: &mut Env, text: &str) -> Result<Defined, Vec<Diagnostic>> {
    let written = parse_definition(text).map_err(|diagnostic| vec![diagnostic])?;
    let mut catalog = Catalog::clone(&Catalog::of(env));
    let signature = in_shell(env, text, &[], &[], |checker| checker.signature(&written))?.0.body;
    let earlier = replaced(env, &catalog, &written.name, &signature).map_err(|diagnostic| vec![diagnostic])?;
    let position = earlier.unwrap_or(catalog.signatures.len());
    let entry = position..position + usize::from(earlier.is_some());
    catalog.signatures.splice(entry.clone(), [signature.clone()]);
    let (program, warnings) =
        in_shell(env, text, &catalog.signatures, &[], |checker| checker.definition(&signature, &written.body))?;
    catalog.defined.splice(entry, [Arc::new(program)]);
    env.sequences.catalog = Some(Arc::new(catalog));
    Ok(Defined { name: signature.name, replaced: earlier.is_some(), warnings })
}

/// The position of the definition that `signature` takes the place of, if any.
fn replaced(
    env: &Env,
    catalog: &Catalog,
    name: &ast::Word,
    signature: &SequenceDefinition,
) -> Result<Option<usize>, Diagnostic> {
    let actions = &env.schema().actions;
    if actions.rule_named(&name.text).is_some() || actions.sequence_named(&name.text).is_some() {
        return Err(Diagnostic::at(
            name.span,
            format!("`{}` is defined by the rule file, and cannot be replaced", name.text),
        ));
    }
    let Some(position) = catalog.signatures.iter().position(|earlier| earlier.name == name.text) else {
        return Ok(None);
    };
    let same = |new: &[Variable], old: &[Variable]| new.iter().map(|each| &each.ty).eq(old.iter().map(|each| &each.ty));
    let earlier = &catalog.signatures[position];
    if same(&signature.parameters, &earlier.parameters) && same(&signature.results, &earlier.results) {
        return Ok(Some(position));
    }
    Err(Diagnostic::at(name.span, format!("`{}` is already defined with other parameters or results", name.text))
        .with_help("a definition can only be replaced by one with the same types, since other sequences may call it"))
}

/// The sequences that can be called: those of the rule file, then the shell's.
pub fn signatures(env: &Env) -> Vec<SequenceDefinition> {
    let defined = env.sequences.catalog.iter().flat_map(|catalog| &catalog.signatures);
    env.schema().actions.sequences.iter().chain(defined).cloned().collect()
}
