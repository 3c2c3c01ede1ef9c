//! Calls of built-ins, through the entries of their rows in the core's table.

use graphwright_core::builtins::{self, Builtin, Entry, Passing, Slot};
use graphwright_core::env::Env;
use graphwright_core::error::Result;
use graphwright_core::schema::{ClassId, Type};
use graphwright_core::value::{Edit, Value};
use graphwright_front::ir::{Expr, Location};

use super::frame::{self, Operand, Typed, misplaced};
use super::statements::{Flow, Statement};
use super::{Builder, Code};
use crate::lower::computation::Special;

impl Builder {
    /// A call whose result is of the type `ty`.
    pub(super) fn builtin_call(
        &mut self,
        builtin: &'static Builtin,
        arguments: &'static [Expr],
        ty: &'static Type,
        place: &Location,
    ) -> Typed {
        let at = self.at(place);
        let generic = builtin.generic();
        let entry = &builtin.row().entry;
        let read = move |env: &Env, values: &[Value]| match entry {
            Entry::Total(function) | Entry::Pure(function) => at.of(function(values)),
            Entry::Function(function) => at.of(function(env, generic, values)),
            Entry::Procedure(_) | Entry::Edit(_) => Err(misplaced("this procedure")),
        };
        if let ([only], false) = (arguments, builtin.is_procedure())
            && let Some(slot) = builtin.row().slots().next().filter(|slot| slot.passing() != Passing::Typed)
        {
            // The only argument can stay where it lies.
            let text_at = (slot.passing() == Passing::Str).then(|| self.at(&only.place));
            let only = self.operand(only);
            return Typed::of_value(ty, move |frame| {
                only.with(frame, |env, value| {
                    text_at.into_iter().try_for_each(|at| at.of(value.as_str()).map(drop))?;
                    read(env, std::slice::from_ref(value))
                })
            });
        }
        let arguments = self.builtin_arguments(builtin, arguments, 0);
        Typed::of_value(ty, move |frame| {
            frame::with_all(&arguments, frame, |frame, values| match entry {
                Entry::Procedure(procedure) => at.of(procedure(frame.env.get_mut()?, values)),
                _ => read(frame.env(), values),
            })
        })
    }

    /// The arguments, with null in place of the `skipped` first.
    pub(super) fn builtin_arguments(
        &mut self,
        builtin: &Builtin,
        arguments: &'static [Expr],
        skipped: usize,
    ) -> Vec<Operand> {
        let row = builtin.row();
        let single = row.required.len() + row.optional.len();
        let argument = |(position, (slot, argument))| match position {
            _ if position < skipped => Operand::Constant(Value::Null),
            _ if position < single => self.builtin_argument(slot, argument),
            _ => self.operand(argument),
        };
        row.slots().zip(arguments).enumerate().map(argument).collect()
    }

    fn builtin_argument(&mut self, slot: Slot, argument: &'static Expr) -> Operand {
        const NODE: &Type = &Type::Node(ClassId::NODE);
        const EDGE: &Type = &Type::Edge(ClassId::ARBITRARY_EDGE);
        let at = self.at(&argument.place);
        match slot {
            Slot::String => self.operand(argument).tested(at, |text| text.as_str().map(drop)),
            Slot::NodeClass | Slot::EdgeClass if argument.ty != Type::Class => {
                let class = if slot == Slot::NodeClass { builtins::node_class } else { builtins::edge_class };
                let name = self.operand(argument);
                Operand::new(move |frame| name.with(frame, |env, name| at.of(class(env, name)).map(Value::Class)))
            }
            Slot::Node => self.expr_as(argument, NODE).into_operand(NODE),
            Slot::Edge => self.expr_as(argument, EDGE).into_operand(EDGE),
            _ => self.operand(argument),
        }
    }

    pub(super) fn special_statement(
        &mut self,
        special: Special<'static>,
        builtin: &'static Builtin,
        arguments: &'static [Expr],
        place: &Location,
    ) -> Statement {
        let at = self.at(place);
        match special {
            Special::Add { container, item } => {
                let [container, item] = [container, item].map(|it| self.operand(it));
                Box::new(move |frame| {
                    let prepared = container.prepare(frame)?;
                    at.of(container.view(frame, &prepared).as_container())?;
                    let item = item.get(frame)?;
                    container.view(frame, &prepared).as_container()?.add(item);
                    Ok(Flow::Next)
                })
            }
            Special::Put { container, key, value } => {
                let value = self.operand(value);
                self.put(container, key, value, place)
            }
            Special::Edit(container) => {
                let arguments = self.builtin_arguments(builtin, arguments, 1);
                let edit: Code<Edit> = Box::new(move |frame| {
                    frame::with_all(&arguments, frame, |_, values| match &builtin.row().entry {
                        Entry::Edit(edit) => at.of(edit(values)),
                        _ => Err(misplaced("this change")),
                    })
                });
                let edit = self.edit(container, edit, place);
                Box::new(move |frame| edit.get(frame).map(|_| Flow::Next))
            }
            Special::Emit { to_console } => {
                let text = self.text(arguments);
                let write: fn(&Env, &str) -> Result<()> = if to_console { Env::print } else { Env::emit };
                Box::new(move |frame| {
                    text(frame).and_then(|text| at.of(write(frame.env(), &text))).map(|()| Flow::Next)
                })
            }
            Special::Assert { always, condition, message } => {
                let condition = self.word(condition);
                let message = self.operands(message);
                Box::new(move |frame| {
                    if (always || frame.env().settings.assertions) && !condition.holds(frame)? {
                        let message = frame::all(&message, frame)?;
                        return Err(at.blame(builtins::failed_assertion(frame.env(), &message)));
                    }
                    Ok(Flow::Next)
                })
            }
            Special::Debug => {
                let arguments = self.builtin_arguments(builtin, arguments, 0);
                Box::new(move |frame| {
                    let values = frame::all(&arguments, frame)?;
                    let (Some(builtins::Preset::Debug(kind)), [text, rest @ ..]) = (builtin.row().preset, &values[..])
                    else {
                        return Err(misplaced("this message"));
                    };
                    at.of(builtins::tell_debugger(frame.env(), kind, text.as_str()?, rest)).map(|()| Flow::Next)
                })
            }
        }
    }
}
