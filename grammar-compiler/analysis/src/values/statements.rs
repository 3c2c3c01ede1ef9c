//! Runs statements on terms. Both branches of an open `if` run, each under its condition; a loop must be decided.

use graphwright_core::value::Value;
use graphwright_front::ir::{Callee, Expr, LocalId, Location, Stmt, StmtKind, Target};

use super::evaluate::unseen;
use super::{Evaluator, Leaf, Seen, Term, Write};

/// How a list of statements was left. A `return` shows in [`Evaluator::active`] instead.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Exit {
    End,
    Break,
    Continue,
}

impl Evaluator<'_> {
    pub fn statements(&mut self, statements: &[Stmt]) -> Seen<Exit> {
        for statement in statements {
            let exit = if self.active.is_false() { Exit::End } else { self.statement(statement)? };
            if exit != Exit::End {
                return Ok(exit);
            }
        }
        Ok(Exit::End)
    }

    pub fn declare(&mut self, local: LocalId, initial: Option<&Expr>) -> Seen<()> {
        let unset = || Ok(Term::Value(Value::unset(&self.program[local].ty)));
        let value = match initial {
            None => unset(),
            Some(initial) => self.term(initial).and_then(|term| Self::bounded(term, &initial.place)),
        };
        self.locals.insert(local, value?);
        Ok(())
    }

    fn statement(&mut self, Stmt { kind, place }: &Stmt) -> Seen<Exit> {
        self.spend(place)?;
        match kind {
            StmtKind::Declare(local, initial) => self.declare(*local, initial.as_ref())?,
            StmtKind::Block(body) => return self.statements(body),
            StmtKind::Assign(target, value) => self.assign(target, value, place)?,
            StmtKind::If(condition, then, otherwise) => {
                let condition = self.value(condition)?;
                return self.branches([(condition, &then[..]), (true.into(), &otherwise[..])], place);
            }
            StmtKind::Switch { value, cases, otherwise } => {
                let (value, mut branches) = (self.value(value)?, Vec::new());
                for (label, body) in cases {
                    branches.push((Term::equal(self.program, value.clone(), self.value(label)?), &body[..]));
                }
                return self.branches(branches.into_iter().chain([(true.into(), &otherwise[..])]), place);
            }
            StmtKind::While(condition, body) => while self.goes_on(condition)? && self.round(body)? {},
            StmtKind::DoWhile(body, condition) => while self.round(body)? && self.goes_on(condition)? {},
            StmtKind::ForRange { variable, from, to, body } => {
                let bounds = self.known(from, "a loop")?.as_int().ok().zip(self.known(to, "a loop")?.as_int().ok());
                let Some((from, to)) = bounds else { return unseen("a loop", place) };
                for offset in 0..=from.abs_diff(to) {
                    let number = if from <= to {
                        from.wrapping_add_unsigned(offset)
                    } else {
                        from.wrapping_sub_unsigned(offset)
                    };
                    self.spend(place)?;
                    self.locals.insert(*variable, Term::Value(Value::Int(number)));
                    if !self.round(body)? {
                        break;
                    }
                }
            }
            StmtKind::ForEach { key, item, source, body } => {
                let source = self.known(source, "a loop")?;
                let Some(container) = source.container() else { return unseen("a loop", place) };
                let entries = match key {
                    Some(_) => container.pairs(),
                    None => container.items().into_iter().map(|item| (Value::Null, item)).collect(),
                };
                for (position, value) in entries {
                    self.locals.extend(key.map(|key| (key, Term::Value(position))));
                    self.locals.insert(*item, Term::Value(value));
                    if !self.round(body)? {
                        break;
                    }
                }
            }
            StmtKind::Break => return Ok(Exit::Break),
            StmtKind::Continue => return Ok(Exit::Continue),
            StmtKind::Return(results) => {
                let [result] = &results[..] else { return unseen("a `return`", place) };
                let value = if self.active.truth().is_some() { self.term(result)? } else { self.value(result)? };
                let (active, earlier) = (std::mem::replace(&mut self.active, false.into()), self.result.take());
                let value =
                    earlier.into_iter().fold(value, |value, earlier| Term::choose(active.clone(), value, earlier));
                self.result = Some(Self::bounded(value, place)?);
            }
            StmtKind::Call(call, _) => match &call.callee {
                Callee::Builtin(builtin) if matches!(builtin.name(), "emit" | "emitdebug") => {}
                Callee::Builtin(builtin) => return unseen(&format!("the procedure `{}`", builtin.name()), place),
                Callee::Routine(routine) => {
                    return unseen(&format!("the procedure `{}`", self.program.schema.actions[*routine].name), place);
                }
            },
            StmtKind::Exec { .. } => return unseen("`exec`", place),
            StmtKind::Update { .. } => return unseen("a change to a container", place),
            StmtKind::Lock(..) => return unseen("`lock`", place),
        }
        Ok(Exit::End)
    }

    fn goes_on(&mut self, condition: &Expr) -> Seen<bool> {
        Ok(self.known(condition, "a loop")?.is_truthy())
    }

    /// Whether another round may follow.
    fn round(&mut self, body: &[Stmt]) -> Seen<bool> {
        Ok(self.statements(body)? != Exit::Break && !self.active.is_false())
    }

    /// Runs the first body whose condition holds.
    fn branches<'s>(&mut self, branches: impl IntoIterator<Item = (Term, &'s [Stmt])>, place: &Location) -> Seen<Exit> {
        let (before, mut untaken) = (self.active.clone(), Term::from(true));
        let (mut afterwards, mut has_returned) = (Vec::new(), false);
        for (condition, body) in branches {
            let taken = Term::all([untaken.clone(), condition.clone()]);
            if taken.truth() == Some(true) {
                self.active = before;
                return self.statements(body);
            }
            let entered = Self::bounded(Term::all([before.clone(), taken]), place)?;
            self.active = entered.clone();
            if self.statements(body)? != Exit::End {
                return unseen("a loop", place);
            }
            has_returned |= self.active != entered;
            afterwards.push(self.active.clone());
            untaken = Term::all([untaken, !condition]);
        }
        self.active = if has_returned { Self::bounded(Term::any(afterwards), place)? } else { before };
        Ok(Exit::End)
    }

    fn assign(&mut self, target: &Target, value: &Expr, place: &Location) -> Seen<()> {
        let active = self.active.clone();
        match target {
            Target::Local(local) if active.truth().is_some() => self.declare(*local, Some(value))?,
            Target::Local(local) => {
                let (new, old) = (self.value(value)?, self.locals.get(local).cloned());
                let old = old.map_or_else(|| unseen("an assignment to an outer variable", place), Ok)?;
                self.locals.insert(*local, Self::bounded(Term::choose(active, new, old), place)?);
            }
            Target::Attribute(owner, attribute) => {
                let Term::Leaf(Leaf::Element(slot)) = self.term(owner)? else {
                    return unseen("an assignment to what is not in the pattern", place);
                };
                let value = Term::choose(active, self.value(value)?, self.attribute(slot, *attribute));
                self.writes.push(Write { slot, attribute: *attribute, value: Self::bounded(value, place)? });
            }
            // No rule that the analyses can see reads a name.
            Target::Name(_) => {}
            Target::Global(_) => return unseen("an assignment to a global variable", place),
            Target::Visited { .. } => return unseen("a visited flag", place),
            Target::Member(..) | Target::Item(..) => return unseen("a change to a container", place),
        }
        Ok(())
    }
}
