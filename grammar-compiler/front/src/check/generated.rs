//! The bodies of functions that are written `auto(…)`: joins and accumulations over arrays of matches.

use graphwright_core::builtins::Usage;
use graphwright_core::schema::{MatchTypeId, MatchTypeKind, Type};

use super::Checker;
use super::calls::Wanted;
use super::names::Kind;
use crate::ir::{BinaryOperator, Expr, ExprKind, LocalId, Stmt, StmtKind, Target};
use crate::source::Span;
use crate::syntax::ast::{Body, Name};

/// One side of a join: an array, and the variable that runs through it.
struct Side {
    array: LocalId,
    item: LocalId,
    ty: MatchTypeId,
}

impl Checker<'_> {
    pub(super) fn generated_body(&mut self, body: &Body, results: &[Type], span: Span) -> Option<Vec<Stmt>> {
        let [result] = results else { return self.refuse(span, "only a function can have an `auto(…)` body") };
        match body {
            Body::KeepOne { array, filter } => {
                let array = self.side(array)?.array;
                let kept = self.apply_filter(filter, self.local_expr(array, span), Vec::new());
                let kept = self.convert(kept, result, filter.span, span);
                Some(vec![self.stmt(StmtKind::Return(vec![kept]), span)])
            }
            Body::Join { function, .. } if function.text != "join" => self.refuse(function.span, "expected `join`"),
            Body::Join { kind, .. } if !matches!(kind.text.as_str(), "natural" | "cartesian") => {
                self.refuse(kind.span, "a join is `natural` or `cartesian`")
            }
            Body::Join { function, kind, arrays } => {
                let [left, right] = &arrays[..] else {
                    return self.refuse(function.span, "a join takes two arrays of matches");
                };
                let sides = [self.side(left)?, self.side(right)?];
                match result.item() {
                    Some(&Type::Match(id))
                        if matches!(result, Type::Array(_))
                            && self.program.schema.actions[id].kind == MatchTypeKind::Class =>
                    {
                        self.join(&sides, id, kind.text == "natural", function.span)
                    }
                    _ if *result == Type::Unknown => None,
                    _ => self.refuse(span, "a join returns an `array<match<class …>>`"),
                }
            }
            Body::Statements(_) | Body::External => None,
        }
    }

    fn side(&mut self, name: &Name) -> Option<Side> {
        let array = self.local(name)?;
        let given = self.program[array].ty.clone();
        match (&given, given.item()) {
            (Type::Array(_), Some(&Type::Match(ty))) => {
                Some(Side { array, item: self.hidden_local("found", Type::Match(ty), Kind::Variable, name.span), ty })
            }
            (Type::Unknown, _) => None,
            (other, _) => {
                self.refuse(name.span, format!("expected an array of matches, found `{}`", self.spell(other)))
            }
        }
    }

    fn member_of(&self, side: &Side, name: &str, span: Span) -> Option<Expr> {
        let ty = &self.program.schema.actions[side.ty];
        let position = ty.member(name)?;
        Some(self.typed(
            ExprKind::Member(Box::new(self.local_expr(side.item, span)), position),
            ty.members[position].ty.clone(),
            span,
        ))
    }

    /// Two nested loops. For each pair that agrees, they add a match whose members come from either side.
    fn join(&mut self, sides: &[Side; 2], class: MatchTypeId, is_natural: bool, span: Span) -> Option<Vec<Stmt>> {
        let array_type = Type::Array(Box::new(Type::Match(class)));
        let result = self.hidden_local("result", array_type.clone(), Kind::Variable, span);
        let joined = self.hidden_local("joined", Type::Match(class), Kind::Variable, span);
        let mut body = vec![
            self.stmt(StmtKind::Declare(joined, Some(self.typed(ExprKind::NewMatch, Type::Match(class), span))), span),
        ];
        for (position, member) in self.program.schema.actions[class].members.clone().into_iter().enumerate() {
            let Some(value) = sides.iter().find_map(|side| self.member_of(side, &member.name, span)) else { continue };
            if !self.typing().is_subtype(&value.ty, &member.ty) {
                return self.refuse(
                    span,
                    format!(
                        "`{}` has type `{}` in the arguments, but `{}` in the result",
                        member.name,
                        self.spell(&value.ty),
                        self.spell(&member.ty)
                    ),
                );
            }
            body.push(self.stmt(
                StmtKind::Assign(Target::Member(self.local_expr(joined, span), position), self.cast(value, &member.ty)),
                span,
            ));
        }
        let add = Wanted { is_method: true, ..Wanted::new("add", Usage::Procedure, span) };
        body.push(self.builtin_statement(add, vec![self.local_expr(result, span), self.local_expr(joined, span)]));
        for member in self.named_members(sides[0].ty) {
            let [Some(left), Some(right)] = sides.each_ref().map(|side| self.member_of(side, &member.name, span))
            else {
                continue;
            };
            if left.ty != right.ty {
                return self.refuse(
                    span,
                    format!(
                        "`{}` has type `{}` in one argument, but `{}` in the other",
                        member.name,
                        self.spell(&left.ty),
                        self.spell(&right.ty)
                    ),
                );
            } else if is_natural {
                body = vec![self.stmt(
                    StmtKind::If(self.binary_expr(BinaryOperator::Equal, left, right, span), body, Vec::new()),
                    span,
                )];
            }
        }
        for side in sides.iter().rev() {
            body = vec![self.stmt(
                StmtKind::ForEach { key: None, item: side.item, source: self.local_expr(side.array, span), body },
                span,
            )];
        }
        body.insert(
            0,
            self.stmt(StmtKind::Declare(result, Some(self.typed(ExprKind::Items(Vec::new()), array_type, span))), span),
        );
        body.push(self.stmt(StmtKind::Return(vec![self.local_expr(result, span)]), span));
        Some(body)
    }
}
