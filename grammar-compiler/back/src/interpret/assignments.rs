//! Assignments, and changes of containers.

use graphwright_core::builtins;
use graphwright_core::env::{AssignGlobal, Env};
use graphwright_core::error::Result;
use graphwright_core::schema::{AttributeId, Type};
use graphwright_core::value::{Edit, Value};
use graphwright_front::ir::{BinaryOperator, ChangeOperator, Expr, Location, Target};

use super::frame::{self, Access, Frame, Operand, Typed, Word};
use super::statements::{Flow, Statement};
use super::{Builder, Code, leak};
use crate::lower::computation;

/// `name` is that of the member, if the match is only known to be of some match class.
pub fn set_member(env: &Env, found: &Value, name: Option<&str>, position: usize, value: Value) -> Result<()> {
    match name {
        Some(name) => builtins::set_match_member(env, found, name, value),
        None => found.as_match().map(|found| found.set(position, value)),
    }
}

fn statement(work: impl Fn(&mut Frame) -> Result<()> + Send + Sync + 'static) -> Statement {
    Box::new(move |frame| work(frame).map(|()| Flow::Next))
}

impl Builder {
    pub(super) fn target_type(&self, target: &Target) -> &'static Type {
        leak(computation::target_type(self.program, target))
    }

    fn container_in(&self, target: &Target, place: &Location) -> &'static Expr {
        leak(computation::container_in(self.program, target, place))
    }

    /// `value` is in the form of the target's type, and is evaluated before anything in the target.
    pub(super) fn assign(&mut self, target: &'static Target, value: Typed, place: &Location) -> Statement {
        let ty = self.target_type(target);
        let at = self.at(place);
        match target {
            Target::Local(local) => {
                let index = self.slot(*local).index();
                statement(move |frame| value.store(frame, index))
            }
            &Target::Global(id) => {
                let value = value.into_operand(ty);
                statement(move |frame| {
                    let value = value.get(frame)?;
                    match frame.env.reborrow() {
                        Access::Shared(env) => env.assign_global(id, value),
                        Access::Exclusive(env) => env.assign_global(id, value),
                    }
                    Ok(())
                })
            }
            Target::Attribute(owner, attribute) => self.assign_attribute(owner, *attribute, value, place),
            &Target::Member(ref found, position) => {
                let name = computation::name_in_class(self.program, &found.ty, position);
                let found = self.operand(found);
                let value = value.into_operand(ty);
                statement(move |frame| {
                    let value = value.get(frame)?;
                    found.with(frame, |env, found| at.of(set_member(env, found, name, position, value)))
                })
            }
            Target::Item(container, key) => {
                let temporary = self.size.add(ty);
                let put = self.put(
                    self.container_in(container, place),
                    key,
                    Typed::moved_from(temporary).into_operand(ty),
                    place,
                );
                Box::new(move |frame| value.store(frame, temporary.index()).and_then(|()| put(frame)))
            }
            Target::Visited { element, flag } => {
                let value = value.into_word(ty);
                let element = self.operand(element);
                let flag = self.int(flag);
                statement(move |frame| {
                    let value = value.holds(frame)?;
                    let element = element.get(frame)?;
                    let flag = flag.int(frame)?;
                    at.of(builtins::set_visited(frame.env.get_mut()?, &element, flag, value))
                })
            }
            Target::Name(owner) => {
                let name = value.into_operand(ty);
                let owner = owner.as_ref().map(|owner| self.operand(owner));
                statement(move |frame| {
                    let name = name.get(frame)?;
                    let owner = owner.as_ref().map(|owner| owner.get(frame)).transpose()?;
                    at.of(builtins::set_name(frame.env.get_mut()?, owner.as_ref(), at.of(name.as_str())?))
                })
            }
        }
    }

    fn assign_attribute(&mut self, owner: &'static Expr, id: AttributeId, value: Typed, place: &Location) -> Statement {
        let attribute = &self.program.schema.model[id];
        let ty = &attribute.ty;
        let cell = attribute.cell();
        let at = self.at(place);
        match self.element(owner) {
            Some((word, is_node)) if ty.is_scalar() => {
                let value = value.into_word(ty);
                statement(move |frame| {
                    let value = value.get(frame)?;
                    let element = frame::element(is_node, frame.id(word));
                    frame.env.get_mut()?.graph_mut().set_word(element, id, cell, value);
                    Ok(())
                })
            }
            Some((word, is_node)) => {
                let value = value.into_operand(ty);
                statement(move |frame| {
                    let value = value.get(frame)?;
                    let element = frame::element(is_node, frame.id(word));
                    frame.env.get_mut()?.graph_mut().set_attribute(element, id, value);
                    Ok(())
                })
            }
            None if ty.is_scalar() && owner.ty.is_element() => {
                let value = value.into_word(ty);
                let owner = self.operand(owner);
                statement(move |frame| {
                    let value = value.get(frame)?;
                    at.of(match owner.get(frame)? {
                        Value::Edge(edge) => builtins::set_word_of(frame.env.get_mut()?, edge, id, cell, value),
                        node => builtins::set_word_of(frame.env.get_mut()?, node.as_node()?, id, cell, value),
                    })
                })
            }
            None => {
                let is_transient = computation::is_transient(self.program, &owner.ty);
                let value = value.into_operand(ty);
                let owner = self.operand(owner);
                statement(move |frame| {
                    let value = value.get(frame)?;
                    if is_transient {
                        return owner.with(frame, |_, it| {
                            at.of(it.as_object()).map(|it| _ = it.set_cell(cell, value.into_detached()))
                        });
                    }
                    let owner = owner.get(frame)?;
                    at.of(frame.env.get_mut()?.set_attribute(&owner, id, value))
                })
            }
        }
    }

    /// Applies an edit, and gives whether that changed anything.
    pub(super) fn edit(&mut self, container: &'static Expr, edit: Code<Edit>, place: &Location) -> Word {
        let at = self.at(place);
        let Some((owner, attribute)) = computation::watched_attribute(self.program, container) else {
            let container = self.operand(container);
            return Word::new(move |frame| {
                let prepared = container.prepare(frame)?;
                let edit = edit(frame)?;
                at.of(builtins::edit(container.view(frame, &prepared), edit)).map(u64::from)
            });
        };
        let owner = self.operand(owner);
        Word::new(move |frame| {
            let owner = owner.get(frame)?;
            let edit = edit(frame)?;
            at.of(frame.env.get_mut()?.edit_attribute(&owner, attribute, edit)).map(u64::from)
        })
    }

    /// `container[key] = value`, which are evaluated in this order.
    pub(super) fn put(
        &mut self,
        container: &'static Expr,
        key: &'static Expr,
        value: Operand,
        place: &Location,
    ) -> Statement {
        if computation::watched_attribute(self.program, container).is_some() {
            let key = self.operand(key);
            let edit =
                self.edit(container, Box::new(move |frame| Ok(Edit::Put(key.get(frame)?, value.get(frame)?))), place);
            return statement(move |frame| edit.get(frame).map(drop));
        }
        let at = self.at(place);
        let key = match container.ty {
            Type::Map(..) => Typed::Value(self.operand(key)),
            _ => Typed::Word(self.int(key)),
        };
        let container = self.operand(container);
        statement(move |frame| {
            let prepared = container.prepare(frame)?;
            at.of(container.view(frame, &prepared).as_container())?;
            match &key {
                Typed::Value(key) => {
                    let (key, value) = (key.get(frame)?, value.get(frame)?);
                    container.view(frame, &prepared).as_container().map(|map| map.put(&key, value))
                }
                Typed::Word(position) => {
                    let (position, value) = (position.int(frame)?, value.get(frame)?);
                    at.of(container.view(frame, &prepared).as_container()?.put_at(position, value))
                }
            }
        })
    }

    /// `target |= value` and its kin.
    pub(super) fn update(
        &mut self,
        target: &'static Target,
        operator: BinaryOperator,
        value: &'static Expr,
        changed: Option<&'static (ChangeOperator, Target)>,
        place: &Location,
    ) -> Statement {
        let kind = match operator {
            BinaryOperator::BitAnd => Edit::Retain,
            BinaryOperator::Except => Edit::RemoveAll,
            _ => Edit::AddAll,
        };
        let at = self.at(place);
        let other = self.operand(value);
        let edit: Code<Edit> =
            Box::new(move |frame| other.with(frame, |_, other| Ok(kind(at.of(other.as_container())?.clone()))));
        let edit = self.edit(self.container_in(target, place), edit, place);
        let Some((operator, flag)) = changed else { return statement(move |frame| edit.get(frame).map(drop)) };
        let decisive = match operator {
            ChangeOperator::Assign => return self.assign(flag, Typed::Word(edit), place),
            ChangeOperator::Or => true,
            ChangeOperator::And => false,
        };
        let assignment = self.assign(flag, Typed::Word(Word::Constant(decisive.into())), place);
        Box::new(move |frame| if edit.holds(frame)? == decisive { assignment(frame) } else { Ok(Flow::Next) })
    }
}
