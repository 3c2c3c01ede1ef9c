//! Sequences, expressions, variables, and calls of functions and procedures.

use std::sync::Arc;

use graphwright_core::env::Env;
use graphwright_core::error::{Error, ErrorKind, Result};
use graphwright_core::schema::{RoutineKind, Type};
use graphwright_core::sequence::{self, Diagnostic, Prepared};

use super::reflect::lower_arguments;
use super::{Grammar, Graph, Value, unknown};

/// A sequence that has been checked. Each graph that runs it resolves it once; after that a run costs no parsing.
#[derive(Debug, Clone)]
pub struct Sequence(Arc<str>);

impl Grammar {
    /// Checks a sequence, for [`Graph::run_sequence`].
    ///
    /// # Errors
    /// [`ErrorKind::Syntax`], with each mistake and its place.
    pub fn sequence(&self, text: &str) -> Result<Sequence> {
        prepare(self.new_graph().env_mut(), text).map(|_| Sequence(text.into()))
    }
}

/// Sequences. Their texts are those of the shell's `exec` and `eval`, and mistakes in them are [`ErrorKind::Syntax`].
impl<M> Graph<M> {
    /// Runs a sequence such as `grow[10] && tidy*`, and tells whether it succeeded.
    pub fn run(&mut self, sequence: &str) -> Result<bool> {
        let prepared = prepare(self.env_mut(), sequence)?;
        self.execute(&prepared).map(|value| value == Value::Bool(true))
    }

    /// [`Self::run`] for a sequence that runs often.
    pub fn run_sequence(&mut self, sequence: &Sequence) -> Result<bool> {
        let (env, key) = (self.env_mut(), Arc::as_ptr(&sequence.0).addr());
        let prepared = match env.embedding.sequences.get(&key) {
            Some((_, prepared)) => Arc::clone(prepared),
            None => {
                let prepared = Arc::new(prepare(env, &sequence.0)?);
                // The weak reference keeps the address from being used for another text.
                env.embedding.sequences.retain(|_, (text, _)| text.strong_count() > 0);
                env.embedding.sequences.insert(key, (Arc::downgrade(&sequence.0), Arc::clone(&prepared)));
                prepared
            }
        };
        self.execute(&prepared).map(|value| value == Value::Bool(true))
    }

    /// The value of a sequence expression such as `countNodes(Town) + ::extra`.
    pub fn evaluate(&mut self, expression: &str) -> Result<Value> {
        let prepared = sequence::prepare_expression(self.env_mut(), expression);
        self.execute(&prepared.map_err(|diagnostics| refusal(expression, &diagnostics))?)
    }

    fn execute(&mut self, prepared: &Prepared) -> Result<Value> {
        self.guarded(|env| {
            let (value, flushed) = (prepared.run(env), env.flush());
            value.and_then(|value| flushed.map(|()| Value::read(env.model(), &value)))
        })
    }

    /// Calls a function or procedure of the grammar, and gives its results.
    pub fn call(&mut self, name: &str, arguments: impl IntoIterator<Item = Value>) -> Result<Vec<Value>> {
        let (arguments, grammar) = (arguments.into_iter().collect::<Vec<_>>(), self.grammar());
        let actions = &grammar.code().schema.actions;
        let id = [RoutineKind::Function, RoutineKind::Procedure]
            .into_iter()
            .find_map(|kind| actions.routine_named(name, kind));
        let id =
            id.ok_or_else(|| unknown("function or procedure", name, actions.routines.iter().map(|it| &*it.name)))?;
        let (arguments, mut results) =
            (lower_arguments(self.env(), name, &actions[id].parameters, &arguments)?, Vec::new());
        self.guarded(|env| env.call(id, &arguments, &mut results))?;
        Ok(results.iter().map(|result| Value::read(self.env().model(), result)).collect())
    }

    /// The global variable that sequences call `::name`. It is null until it is set.
    pub fn variable(&self, name: &str) -> Value {
        let env = self.env();
        env.find_global(name).map_or(Value::Null, |id| Value::read(env.model(), &env.global(id)))
    }

    /// Sets the global variable `::name`. If the grammar declares it, the value must be of its type.
    pub fn set_variable(&mut self, name: &str, value: impl Into<Value>) -> Result<()> {
        let env = self.env_mut();
        let declared = env.schema().actions.globals.iter().find(|global| global.name == name);
        let value = value.into().lower(env, declared.map_or(&Type::Any, |global| &global.ty))?;
        let id = env.global_id(name);
        env.set_global(id, value);
        Ok(())
    }
}

fn prepare(env: &mut Env, text: &str) -> Result<Prepared> {
    sequence::prepare(env, text).map_err(|diagnostics| refusal(text, &diagnostics))
}

fn refusal(text: &str, diagnostics: &[Diagnostic]) -> Error {
    let describe = |diagnostic: &Diagnostic| {
        let before = text.get(..diagnostic.span().unwrap_or_default().range().start).unwrap_or(text);
        let column = before.chars().rev().take_while(|&letter| letter != '\n').count() + 1;
        format!("line {}, column {column} of the sequence: {diagnostic}", before.matches('\n').count() + 1)
    };
    Error::of_kind(ErrorKind::Syntax, diagnostics.iter().map(describe).collect::<Vec<_>>().join("\n"))
}
