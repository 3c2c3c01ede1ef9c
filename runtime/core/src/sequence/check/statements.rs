//! Checks the statements of computations.

use super::{Checker, first_value};
use crate::schema::Type;

use crate::sequence::program::{Destination, Expr, ExprKind, Lvalue, Statement, StatementKind};
use crate::sequence::syntax::ast::{self, Target};
use crate::value::Value;

impl Checker<'_> {
    pub fn statement(&mut self, statement: &ast::Statement) -> Statement {
        let span = statement.span;
        let constant = |value| Expr { kind: ExprKind::Constant(value), span };
        let kind = match &statement.kind {
            ast::StatementKind::Declare(variable) => {
                let (slot, ty) = self.written(variable);
                let place = Lvalue::Variable(self.destination((slot, ty.clone()), &ty, span));
                StatementKind::Assign(vec![place], constant(first_value(&ty)))
            }
            ast::StatementKind::Assign(targets, value) => {
                let targets: Vec<_> = targets.iter().filter_map(|target| self.place(target)).collect();
                let (checked, given) = self.expression(value);
                let places = targets.into_iter().rev().map(|(mut place, wanted)| {
                    match &mut place {
                        Lvalue::Variable(variable) => {
                            *variable = self.destination((variable.slot, wanted), &given, value.span)
                        }
                        _ => self.expect_type(&given, &wanted, value.span),
                    }
                    place
                });
                StatementKind::Assign(places.collect(), checked)
            }
            ast::StatementKind::Call(outputs, call) => {
                self.procedure(call, outputs).unwrap_or(StatementKind::Test(constant(Value::Null)))
            }
            ast::StatementKind::Test(expr) => StatementKind::Test(self.expression(expr).0),
        };
        Statement { kind, span }
    }

    /// Where an assignment puts its value, and the type that this must have.
    fn place(&mut self, target: &Target) -> Option<(Lvalue, Type)> {
        let (slot, ty) = match target {
            Target::Variable(variable) => self.written(variable),
            Target::Yield(variable) => self.yielded(variable),
            Target::Lvalue(place) => return self.part(place),
        };
        Some((Lvalue::Variable(Destination { slot, verify: None }), ty))
    }

    fn part(&mut self, place: &ast::Expr) -> Option<(Lvalue, Type)> {
        match &place.kind {
            ast::ExprKind::Member(owner, name) => {
                let (owner, owner_type) = self.expression(owner);
                let model = &self.schema.model;
                let attribute = owner_type.class().and_then(|class| model.attribute_named(class, &name.text));
                if attribute.is_some_and(|attribute| model[attribute].is_const) {
                    self.error(name.span, format!("the attribute `{}` is `const`", name.text));
                }
                Some((Lvalue::Member(owner, name.text.clone()), self.member_type(&owner_type, name)?))
            }
            ast::ExprKind::Index(container, key) => {
                let (container, key, ty) = self.item(container, key)?;
                Some((Lvalue::Item(container, key), ty))
            }
            ast::ExprKind::Visited(element, flag) => {
                let (element, flag) = self.visited(element, flag.as_deref());
                Some((Lvalue::Visited(element, flag), Type::Boolean))
            }
            _ => {
                self.error(place.span, "this cannot be assigned to");
                None
            }
        }
    }
}
