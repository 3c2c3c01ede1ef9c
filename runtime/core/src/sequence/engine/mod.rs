//! Runs programs by walking their trees.
//!
//! The frames of all active definitions and the arguments of calls share one vector of values, so a rule call
//! allocates nothing. Nothing catches an error, so that vector is not tidied after one; but graphs are left,
//! transactions rolled back and locks released on the way out.

mod computation;
mod control;
mod filters;
mod matches;
mod parallel;
mod rules;
mod watched;

use super::Span;
use super::library::Catalog;
use super::program::{Callee, Destination, Expr, ExprKind, Invocation, Program, Runnable, Slot};
use crate::env::{Env, Event};
use crate::error::{Error, Result};
use crate::graph::GraphRef;
use crate::schema::{SequenceId, SequenceText, Type};
use crate::stack;
use crate::value::{Value, coerce};

/// The most characters of a sequence that an error quotes.
const LONGEST_QUOTE: usize = 60;

pub(super) struct Machine<'a> {
    env: &'a mut Env,
    catalog: &'a Catalog,
    stack: Vec<Value>,
    /// Where the current frame starts.
    base: usize,
    /// The results of the call that has just returned.
    results: Vec<Value>,
    /// The innermost part of the current program that an error has come out of.
    fault: Option<Span>,
}

impl Drop for Machine<'_> {
    fn drop(&mut self) {
        for buffer in [&mut self.results, &mut self.stack] {
            buffer.clear();
            self.env.sequences.spare.push(std::mem::take(buffer));
        }
    }
}

impl<'a> Machine<'a> {
    pub fn new(env: &'a mut Env, catalog: &'a Catalog) -> Self {
        let [stack, results] = [(); 2].map(|()| env.sequences.spare.pop().unwrap_or_default());
        Machine { env, catalog, stack, base: 0, results, fault: None }
    }

    /// Runs a sequence whose first slots are `variables`.
    pub fn execute(&mut self, program: &Program, variables: &mut [Value]) -> Result<bool> {
        self.stack.extend_from_slice(variables);
        let succeeded = self.in_frame(program, 0, Self::run)?;
        variables.swap_with_slice(&mut self.stack[..variables.len()]);
        Ok(succeeded)
    }

    pub fn compute(&mut self, program: &Program<Expr>, variables: &[Value]) -> Result<Value> {
        self.stack.extend_from_slice(variables);
        self.in_frame(program, 0, Self::evaluate)
    }

    /// Completes the frame whose first values lie from `base` on, and does the program's work in it. The frame stays.
    fn in_frame<Body: Runnable, T: Send>(
        &mut self,
        program: &Program<Body>,
        base: usize,
        work: impl FnOnce(&mut Self, &Body) -> Result<T> + Send,
    ) -> Result<T> {
        self.stack.extend_from_slice(&program.frame[self.stack.len() - base..]);
        let is_watched = self.env.is_watched();
        if is_watched {
            self.env.report(Event::Entered {
                source: &program.source,
                locals: &program.locals,
                body: program.body.as_subsequence(),
            })?;
        }
        let outer = std::mem::replace(&mut self.base, base);
        let outcome = stack::guarded(|| self.env.poll().and_then(|()| work(self, &program.body)));
        self.base = outer;
        if is_watched && outcome.is_ok() {
            self.env.report(Event::Left)?;
        }
        outcome.map_err(|error| match self.fault.take() {
            Some(span) => error.at(&place(&program.source, span)),
            None => error,
        })
    }

    fn invoke(&mut self, invocation: &Invocation) -> Result<bool> {
        if let Callee::Compiled(id) = invocation.callee
            && self.env.schema().actions[id].body.is_none()
        {
            return self.invoke_external(id, invocation);
        }
        let program = self.catalog.callee(self.env, invocation.callee)?;
        let base = self.push_all(&invocation.arguments)?;
        let succeeded = self.in_frame(program, base, Self::run)?;
        if succeeded {
            for (slot, output) in (base + invocation.arguments.len()..).zip(&invocation.outputs) {
                let result = std::mem::take(&mut self.stack[slot]);
                self.store(output, result)?;
            }
        }
        self.stack.truncate(base);
        Ok(succeeded)
    }

    #[inline(never)]
    fn invoke_external(&mut self, id: SequenceId, invocation: &Invocation) -> Result<bool> {
        let base = self.push_all(&invocation.arguments)?;
        let results = self.env.external_sequence(id, &self.stack[base..])?;
        self.stack.truncate(base);
        let Some(results) = results else { return Ok(false) };
        invocation.outputs.iter().zip(results).try_for_each(|(output, result)| self.store(output, result))?;
        Ok(true)
    }

    /// Notes where an error comes from, unless a part further in has.
    #[cold]
    #[inline(never)]
    fn blame(&mut self, span: Span, error: Error) -> Error {
        self.fault.get_or_insert(span);
        error
    }

    #[inline(always)]
    fn load(&self, slot: Slot) -> Value {
        match slot {
            Slot::Local(slot) => self.stack[self.base + slot as usize].clone(),
            Slot::Global(id) => self.env.global(id),
        }
    }

    #[inline(always)]
    fn set(&mut self, slot: Slot, value: Value) {
        match slot {
            Slot::Local(slot) => self.stack[self.base + slot as usize] = value,
            Slot::Global(id) => self.env.set_global(id, value),
        }
    }

    #[inline]
    fn store(&mut self, destination: &Destination, mut value: Value) -> Result<()> {
        if let Some(ty) = &destination.verify {
            value = coerce(self.env, value, ty)?;
        }
        self.set(destination.slot, value);
        Ok(())
    }

    /// Moves the results of the last call to `outputs`, which take all of them or none.
    #[inline(always)]
    fn store_results(&mut self, outputs: &[Destination]) -> Result<()> {
        for (position, output) in outputs.iter().enumerate() {
            let variable = match output.slot {
                _ if output.verify.is_some() => None,
                Slot::Local(slot) => self.stack.get_mut(self.base + slot as usize),
                Slot::Global(id) => self.env.stored_global_mut(id),
            };
            match (variable, self.results.get(position)) {
                (Some(Value::Node(old)), Some(Value::Node(new))) => *old = *new,
                (Some(Value::Int(old)), Some(Value::Int(new))) => *old = *new,
                _ => self.store_result_at(position, output)?,
            }
        }
        self.results.clear();
        Ok(())
    }

    #[inline(never)]
    fn store_result_at(&mut self, position: usize, output: &Destination) -> Result<()> {
        let result = self.results.get_mut(position).map(std::mem::take).unwrap_or_default();
        self.store(output, result)
    }

    /// Puts the values of `arguments` on the stack, and tells where they start.
    ///
    /// Here and in [`Self::store_results`], nodes and ints go from place to place by themselves. A whole value that is
    /// put together and then moved stalls the processor, for longer than a small rule takes.
    #[inline(always)]
    fn push_all(&mut self, arguments: &[Expr]) -> Result<usize> {
        let start = self.stack.len();
        for argument in arguments {
            match self.ready(argument) {
                Some(&Value::Node(node)) => Value::push_node(&mut self.stack, node),
                Some(&Value::Int(number)) => crate::memory::push_with(&mut self.stack, || Value::Int(number)),
                _ => self.push(argument)?,
            }
        }
        Ok(start)
    }

    /// The value of `argument`, if that lies somewhere and plainly passes all tests.
    #[inline(always)]
    fn ready<'v>(&'v self, argument: &'v Expr) -> Option<&'v Value> {
        let graph = self.env.graph();
        match &argument.kind {
            ExprKind::Constant(value) => Some(value),
            ExprKind::Variable(Slot::Local(slot)) => self.stack.get(self.base + *slot as usize),
            ExprKind::Global(id, ty) => self.env.stored_global(*id).filter(|value| match (value, ty) {
                (Value::Node(node), Type::Node(class)) => {
                    graph.resolve_alive(*node).is_some_and(|id| graph.is_a(id, *class))
                }
                (Value::Int(_), Type::Int) => true,
                _ => false,
            }),
            _ => None,
        }
    }

    #[inline(never)]
    fn push(&mut self, argument: &Expr) -> Result<()> {
        self.evaluate(argument).map(|value| self.stack.push(value))
    }

    /// Does `work` in `graph`, and comes back whatever happens.
    fn in_graph<T>(&mut self, graph: &GraphRef, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let left = self.env.enter(graph)?;
        let outcome = work(self);
        self.env.enter(&left)?;
        outcome
    }

    fn graph(&mut self, graph: &Expr) -> Result<GraphRef> {
        self.evaluate(graph)?.as_graph().cloned().map_err(|error| self.blame(graph.span, error))
    }
}

/// Names a part of a sequence for an error: its file and line, if it has any, and the start of its text.
pub(super) fn place(source: &SequenceText, span: Span) -> String {
    let mut quote = source.text[span.range()].split_whitespace().collect::<Vec<_>>().join(" ");
    if let Some((end, _)) = quote.char_indices().nth(LONGEST_QUOTE) {
        quote.replace_range(end.., "…");
    }
    if source.file.is_empty() {
        return format!("`{quote}`");
    }
    let line = source.line as usize + source.text[..span.start as usize].matches('\n').count();
    format!("{}:{line}, in `{quote}`", source.file)
}
