//! Variables: which name is which slot of the frame, and what an embedded sequence takes from its surroundings.

use super::{Checker, OuterUse};
use crate::schema::Type;
use crate::sequence::program::{Destination, Slot};
use crate::sequence::syntax::ast::{Target, Variable};
use crate::sequence::{Diagnostic, Local, Span};

/// A variable that takes a result, with its type and its span.
pub type Receiver = ((Slot, Type), Span);

impl Checker<'_> {
    /// Checks `part` with a scope of its own for what it declares.
    pub fn scoped<T>(&mut self, part: impl FnOnce(&mut Self) -> T) -> T {
        let visible = self.visible.len();
        let result = part(self);
        for (name, shadowed) in self.visible.drain(visible..).rev() {
            let ended = match shadowed {
                Some(slot) => self.locals.insert(name, slot),
                None => self.locals.remove(&name),
            };
            if let Some(slot) = ended {
                let scope = &mut self.named_slots[slot as usize].scope;
                *scope = *scope.start()..=self.position.unwrap_or(0);
            }
        }
        result
    }

    /// A new slot called `name`, which hides any other of that name.
    pub fn shadow(&mut self, name: &str, ty: Type) -> u32 {
        let slot = self.slots.len() as u32;
        self.slots.push(ty);
        let start = self.position.map_or(0, |part| part + 1);
        self.named_slots.push(Local { name: name.to_owned(), scope: start..=u32::MAX });
        self.visible.push((name.to_owned(), self.locals.insert(name.to_owned(), slot)));
        slot
    }

    pub fn declare(&mut self, name: &str, ty: Type, span: Span) -> u32 {
        if self.type_of_variable(name).is_some() {
            let diagnostic = Diagnostic::at(span, format!("the variable `{name}` is already declared"));
            self.errors
                .push(diagnostic.with_help(format!("write just `{name}` to use it again, or choose another name")));
        } else if self.bare_globals.contains(name) {
            self.error(span, format!("`{name}` is declared after it was used as a global variable"));
        }
        self.shadow(name, ty)
    }

    /// The variables of the surrounding rule or procedure are the first slots of the frame.
    fn outer_named(&self, name: &str) -> Option<usize> {
        self.outer.iter().rposition(|outer| outer.name == name)
    }

    /// The type of the local or outer variable `name`, if there is one.
    pub fn type_of_variable(&self, name: &str) -> Option<&Type> {
        let slot = self.locals.get(name).map(|&slot| slot as usize).or_else(|| self.outer_named(name))?;
        Some(&self.slots[slot])
    }

    fn use_outer(&mut self, index: usize, span: Span, yielded: bool) -> (Slot, Type) {
        let known = self.uses.iter().position(|known| known.index == index).unwrap_or_else(|| {
            self.uses.push(OuterUse { index, span, read: false, yielded: false, passed: None });
            self.uses.len() - 1
        });
        self.uses[known].read |= !yielded;
        self.uses[known].yielded |= yielded;
        (Slot::Local(index as u32), self.slots[index].clone())
    }

    pub fn global(&mut self, name: &str) -> (Slot, Type) {
        (Slot::Global((self.intern_global)(name)), Type::Unknown)
    }

    /// The variable that `name` stands for, written without `::`.
    pub fn named(&mut self, name: &str, span: Span) -> (Slot, Type) {
        if let Some(&slot) = self.locals.get(name) {
            return (Slot::Local(slot), self.slots[slot as usize].clone());
        }
        if let Some(index) = self.outer_named(name) {
            return self.use_outer(index, span, false);
        }
        if self.bare_globals.insert(name.to_owned()) {
            let known = self.locals.keys().chain(self.outer.iter().map(|outer| &outer.name));
            let mut diagnostic = super::unknown("variable", name, span, known);
            diagnostic.message = format!("`{name}` is not declared, so it is taken as a global variable");
            diagnostic.help.get_or_insert_with(|| format!("declare it as `{name}:Type`, or write `::{name}`"));
            self.warn(diagnostic);
        }
        self.global(name)
    }

    pub fn read(&mut self, variable: &Variable) -> (Slot, Type) {
        if variable.global { self.global(&variable.name) } else { self.named(&variable.name, variable.span) }
    }

    /// The variable to assign to, which may be declared on the spot.
    pub fn written(&mut self, variable: &Variable) -> (Slot, Type) {
        let Variable { name, span, .. } = variable;
        if let Some(declared) = &variable.declared {
            let ty = self.resolve_type(declared);
            return (Slot::Local(self.declare(name, ty.clone(), *span)), ty);
        }
        match self.outer_target(variable).map(|index| &self.outer[index]) {
            Some(outer) if outer.yieldable => return self.yielded(variable),
            Some(outer) if outer.ty.is_element() => {
                self.error(*span, format!("`{name}` is an element of the enclosing rule, and cannot be assigned to"));
            }
            _ => {}
        }
        self.read(variable)
    }

    fn outer_target(&self, variable: &Variable) -> Option<usize> {
        self.outer_named(&variable.name).filter(|_| !variable.global && !self.locals.contains_key(&variable.name))
    }

    /// The variable after `yield`.
    pub fn yielded(&mut self, variable: &Variable) -> (Slot, Type) {
        let Some(index) = self.outer_target(variable) else { return self.read(variable) };
        if !self.outer[index].yieldable {
            let diagnostic = Diagnostic::at(variable.span, format!("cannot yield to `{}`", variable.name));
            self.errors.push(
                diagnostic.with_help("only a `def` variable of the enclosing rule or procedure can be yielded to"),
            );
        }
        self.use_outer(index, variable.span, true)
    }

    /// Where a value of type `given` goes.
    pub fn destination(&mut self, (slot, wanted): (Slot, Type), given: &Type, span: Span) -> Destination {
        self.expect_type(given, &wanted, span);
        Destination { slot, verify: (*given == Type::Unknown && wanted != Type::Unknown).then_some(wanted) }
    }

    pub fn store(&mut self, variable: &Variable, given: &Type) -> Destination {
        let written = self.written(variable);
        self.destination(written, given, variable.span)
    }

    /// Where the result of a sequence goes.
    pub fn store_result(&mut self, target: &Target) -> Slot {
        match target {
            Target::Variable(variable) => self.store(variable, &Type::Boolean).slot,
            Target::Yield(variable) => {
                let yielded = self.yielded(variable);
                self.destination(yielded, &Type::Boolean, variable.span).slot
            }
            Target::Place(place) => {
                self.error(place.span, "the result of a sequence can only be stored in a variable");
                Slot::Local(0)
            }
        }
    }

    /// The variables on the left of a call. They are declared before its arguments are looked at.
    pub fn receivers(&mut self, variables: &[Variable]) -> Vec<Receiver> {
        variables.iter().map(|variable| (self.written(variable), variable.span)).collect()
    }

    /// Where the `results` of a call go. A call may also drop all of its results.
    pub fn outputs(&mut self, callee: &str, receivers: Vec<Receiver>, results: &[Type]) -> Vec<Destination> {
        if let (Some((_, first)), Some((_, last))) = (receivers.first(), receivers.last())
            && receivers.len() != results.len()
        {
            let (given, taken) = (super::count(results.len(), "value"), super::count(receivers.len(), "variable"));
            self.error(first.to(*last), format!("`{callee}` returns {given}, but is assigned to {taken}"));
        }
        receivers
            .into_iter()
            .zip(results)
            .map(|((variable, span), result)| self.destination(variable, result, span))
            .collect()
    }
}
