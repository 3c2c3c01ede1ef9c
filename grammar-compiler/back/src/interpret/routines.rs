//! Functions, procedures, methods and filter functions, and calls of them.

use graphwright_core::builtins;
use graphwright_core::error::Result;
use graphwright_core::schema::{ClassId, RoutineId, RoutineKind, Type};
use graphwright_core::stack;
use graphwright_core::value::{Value, class_of};
use graphwright_front::ir::{Expr, Location, Target};

use super::frame::{self, Access, Frame, Operand, Size, Slot, Typed, Word, admit, is_word};
use super::statements::{Flow, Statement, in_sequence};
use super::{Builder, Interpreted, Place, leak};
use crate::lower::computation::{description, implementations, parameter_types, result_types};

/// A frame starts with the parameters and then the results. So the overrides of a method all have them in the same slots.
pub struct Signature {
    parameters: Vec<(Slot, &'static Type)>,
    results: Vec<(Slot, &'static Type)>,
    size: Size,
}

pub struct Function {
    signature: Signature,
    size: Size,
    body: Statement,
}

impl Function {
    #[inline]
    fn run(&self, frame: &mut Frame) -> Result<()> {
        stack::guarded(|| frame.env().poll().and_then(|()| (self.body)(frame)).map(drop))
    }

    /// For a caller whose arguments may be of any type.
    pub fn call_with_values(&self, mut env: Access, arguments: &[Value], give: &mut dyn FnMut(Value)) -> Result<()> {
        self.size.allocate(|words, values| {
            let mut frame = Frame { env: env.reborrow(), words, values };
            for (&(slot, ty), argument) in self.signature.parameters.iter().zip(arguments) {
                frame.set(slot, admit(frame.env(), argument, ty)?, ty)?;
            }
            self.run(&mut frame)?;
            self.signature.results.iter().for_each(|&(slot, ty)| give(frame.take(slot, ty)));
            Ok(())
        })
    }
}

impl Interpreted {
    #[inline]
    pub(super) fn routine(&'static self, id: RoutineId) -> Result<&'static Function> {
        self.function(&self.routines[id.index()], |builder| builder.routine_function(id))
    }
}

/// A call, but for what is done with its results.
struct Call {
    interpreted: &'static Interpreted,
    id: RoutineId,
    /// Each with the classes of the receivers that it is for.
    overrides: Vec<(RoutineId, Vec<ClassId>)>,
    /// Each with the index of its slot in the callee's frame.
    arguments: Vec<(Typed, usize)>,
    at: Place,
}

impl Call {
    /// `finish` gets the caller's frame, and the words and values of the callee's.
    #[inline(always)]
    fn run<T>(&self, frame: &mut Frame, finish: impl FnOnce(&mut Frame, &mut [u64], &mut [Value]) -> T) -> Result<T> {
        let mut function = self.interpreted.routine(self.id)?;
        let mut size = function.size;
        for (id, _) in &self.overrides {
            size = size.max(self.interpreted.routine(*id)?.size);
        }
        size.allocate(|words, values| {
            for (argument, index) in &self.arguments {
                argument.pass(frame, *index, words, values)?;
            }
            if !self.overrides.is_empty() {
                let class = self.at.of(class_of(frame.env(), &values[0]))?;
                if let Some((id, _)) = self.overrides.iter().find(|(_, classes)| classes.contains(&class)) {
                    function = self.interpreted.routine(*id)?;
                }
            }
            let is_procedure = self.interpreted.lowering.program.schema.actions[self.id].kind == RoutineKind::Procedure;
            let env = if is_procedure { frame.env.reborrow() } else { Access::Shared(frame.env.get()) };
            self.at.of(function.run(&mut Frame { env, words, values }))?;
            Ok(finish(frame, words, values))
        })
    }
}

impl Builder {
    fn signature(&self, id: RoutineId) -> Signature {
        let mut size = Size::default();
        let mut slots = |types: &'static [Type]| types.iter().map(|ty| (size.add(ty), ty)).collect();
        let parameters = slots(leak(parameter_types(self.program, id)));
        let results = slots(result_types(&self.program.schema.actions[id]));
        Signature { parameters, results, size }
    }

    fn routine_function(&mut self, id: RoutineId) -> Function {
        let routine = &self.program.schema.actions[id];
        let signature = self.signature(id);
        self.size = signature.size;
        let Some(body) = &self.program.routines[id.index()] else {
            return Function { body: external_call(id, routine.kind, self.signature(id)), size: self.size, signature };
        };
        self.owner = description(self.program, id);
        self.slots = body
            .this
            .iter()
            .chain(&body.parameters)
            .copied()
            .zip(signature.parameters.iter().map(|&(slot, _)| slot))
            .collect();
        self.results = signature.results.iter().map(|&(slot, _)| slot).collect();
        self.filtered = body.this.filter(|_| matches!(routine.kind, RoutineKind::Filter(_)));
        let at = self.at(&body.place);
        let end: Statement = match routine.results.is_empty() || self.filtered.is_some() {
            true => self.result(&[]),
            false => Box::new(move |_| Err(at.blame(builtins::missing_return()))),
        };
        let body = in_sequence(vec![self.statements(&body.body), end]);
        Function { signature, size: self.size, body }
    }

    /// `return`
    pub(super) fn result(&mut self, values: &'static [Expr]) -> Statement {
        let mut values: Vec<_> = values.iter().map(|value| self.expr(value)).collect();
        if let Some(matches) = self.filtered.map(|matches| self.slot(matches).index()) {
            values =
                vec![Typed::Value(Operand::new(move |frame| builtins::without_nulls(frame.values[matches].clone())))];
        }
        let results: Vec<_> = values.into_iter().zip(self.results.iter().map(|slot| slot.index())).collect();
        Box::new(move |frame| {
            results.iter().try_for_each(|(value, index)| value.store(frame, *index)).map(|()| Flow::Return)
        })
    }

    fn call(&mut self, id: RoutineId, signature: &Signature, arguments: &'static [Expr], place: &Location) -> Call {
        let mut overrides = implementations(self.program, id);
        overrides.pop();
        let arguments = arguments.iter().zip(&signature.parameters);
        let arguments = arguments.map(|(argument, &(slot, ty))| (self.expr_as(argument, ty), slot.index())).collect();
        Call { interpreted: self.interpreted, id, overrides, arguments, at: self.at(place) }
    }

    pub(super) fn function_call(&mut self, id: RoutineId, arguments: &'static [Expr], place: &Location) -> Typed {
        let signature = self.signature(id);
        let call = self.call(id, &signature, arguments, place);
        let (slot, ty) = signature.results[0];
        let index = slot.index();
        if is_word(ty) {
            Typed::Word(Word::new(move |frame| call.run(frame, |_, words, _| words[index])))
        } else {
            Typed::Value(Operand::new(move |frame| call.run(frame, |_, _, values| std::mem::take(&mut values[index]))))
        }
    }

    pub(super) fn procedure_call(
        &mut self,
        id: RoutineId,
        arguments: &'static [Expr],
        targets: &'static [Target],
        place: &Location,
    ) -> Statement {
        let signature = self.signature(id);
        let call = self.call(id, &signature, arguments, place);
        let moves: Vec<_> =
            signature.results.iter().take(targets.len()).map(|&(slot, ty)| (slot, self.size.add(ty))).collect();
        let assignments =
            targets.iter().zip(&moves).map(|(target, &(_, own))| self.assign(target, Typed::moved_from(own), place));
        let assignments: Vec<_> = assignments.collect();
        let call: Statement = Box::new(move |frame| {
            call.run(frame, |frame, words, values| {
                move_results(&moves, words, values, frame);
                Flow::Next
            })
        });
        in_sequence([call].into_iter().chain(assignments).collect())
    }
}

/// Moves the content of each first slot, of a callee's frame, to the second, of the caller's.
pub fn move_results(moves: &[(Slot, Slot)], words: &[u64], values: &mut [Value], caller: &mut Frame) {
    for &(from, to) in moves {
        match from {
            Slot::Word(word) => caller.words[to.index()] = words[word],
            Slot::Value(position) => caller.values[to.index()] = std::mem::take(&mut values[position]),
        }
    }
}

fn external_call(id: RoutineId, kind: RoutineKind, signature: Signature) -> Statement {
    let arguments: Vec<_> =
        signature.parameters.iter().map(|&(slot, ty)| Typed::in_slot(slot).into_operand(ty)).collect();
    Box::new(move |frame| {
        let arguments = frame::all(&arguments, frame)?;
        let mut results = Vec::new();
        match kind {
            RoutineKind::Procedure => frame.env.get_mut()?.call(id, &arguments, &mut results)?,
            _ => results.push(frame.env().evaluate(id, &arguments)?),
        }
        for (&(slot, ty), result) in signature.results.iter().zip(&results) {
            frame.set(slot, admit(frame.env(), result, ty)?, ty)?;
        }
        Ok(Flow::Return)
    })
}
