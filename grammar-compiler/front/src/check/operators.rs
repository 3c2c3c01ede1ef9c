//! Operators and casts. The core says which types they take and give; this adds the conversions and the messages.

use graphwright_core::builtins::OperatorTypes;
use graphwright_core::schema::{Constant, Type};

use super::Checker;
use super::types::is_unknown;
use crate::ir::{BinaryOperator, Expr, ExprKind, UnaryOperator};
use crate::source::Span;
use crate::syntax::ast;

impl Checker<'_> {
    pub(super) fn unary(&mut self, sign: char, written: &ast::Expr, span: Span) -> Expr {
        let operand = self.expr(written);
        let operator = UnaryOperator::from_symbol(&sign.to_string());
        let (operator, ty) = match operator.zip(operator.and_then(|it| self.typing().unary(it, &operand.ty))) {
            _ if is_unknown(&operand.ty) => return operand,
            Some((UnaryOperator::Plus, ty)) => return self.cast(operand, &ty),
            Some(applied) => applied,
            None => return self.fail(span, format!("`{sign}` cannot be applied to `{}`", self.spell(&operand.ty))),
        };
        let operand = Box::new(self.cast(operand, &ty));
        self.folded(self.typed(ExprKind::Unary(operator, operand), ty, span))
    }

    pub(super) fn binary(&mut self, symbol: &ast::Name, left: &ast::Expr, right: &ast::Expr, span: Span) -> Expr {
        let (first, second) = (self.expr(left), self.expr(right));
        let operator =
            BinaryOperator::from_symbol(&symbol.text).filter(|_| !is_unknown(&first.ty) && !is_unknown(&second.ty));
        let Some(operator) = operator else { return self.invalid(span) };
        let types = self.typing().binary(operator, &first.ty, &second.ty);
        let Some(OperatorTypes { left: first_type, right: second_type, result }) = types else {
            let (first, second) = (self.spell(&first.ty), self.spell(&second.ty));
            let error =
                self.error(symbol.span, format!("`{}` cannot be applied to `{first}` and `{second}`", symbol.text));
            error.also(left.span, format!("this is `{first}`")).also(right.span, format!("this is `{second}`"));
            return self.invalid(span);
        };
        let divides = matches!(operator, BinaryOperator::Divide | BinaryOperator::Remainder) && result.is_integer();
        if divides && matches!(second.kind, ExprKind::Constant(Constant::Integer(0))) {
            self.warning(right.span, "this divides by zero");
        }
        let (first, second) = (Box::new(self.cast(first, &first_type)), Box::new(self.cast(second, &second_type)));
        self.folded(self.typed(ExprKind::Binary(operator, first, second), result, span))
    }

    pub(super) fn binary_expr(&self, operator: BinaryOperator, left: Expr, right: Expr, span: Span) -> Expr {
        self.typed(ExprKind::Binary(operator, Box::new(left), Box::new(right)), Type::Boolean, span)
    }

    pub(super) fn conditional(&mut self, [condition, left, right]: [&ast::Expr; 3], span: Span) -> Expr {
        let (condition, first, second) = (self.expr_as(condition, &Type::Boolean), self.expr(left), self.expr(right));
        let ty = match self.typing().conditional(&first.ty, &second.ty) {
            _ if is_unknown(&first.ty) || is_unknown(&second.ty) => return self.invalid(span),
            Some(ty) => ty,
            None => {
                let (first, second) = (self.spell(&first.ty), self.spell(&second.ty));
                let error = self.error(right.span, "the two branches have no type in common");
                error.label(format!("this is `{second}`")).also(left.span, format!("this is `{first}`"));
                return self.invalid(span);
            }
        };
        let (first, second) = (Box::new(self.cast(first, &ty)), Box::new(self.cast(second, &ty)));
        self.folded(self.typed(ExprKind::Conditional(Box::new(condition), first, second), ty, span))
    }

    pub(super) fn explicit_cast(&mut self, path: &ast::Path, written: &ast::Expr, span: Span) -> Expr {
        let (ty, operand) = (self.named_type(path), self.expr(written));
        if ty.is_scalar() && operand.ty == Type::Any && matches!(operand.kind, ExprKind::Constant(Constant::Null)) {
            return self.fail(span, format!("`null` cannot be cast to `{path}`"));
        }
        if !self.typing().casts(&operand.ty, &ty) {
            let (message, was_string) =
                (format!("`{}` cannot be cast to `{path}`", self.spell(&operand.ty)), operand.ty == Type::String);
            let error = self.error(span, message);
            if was_string {
                error.help(format!("`scan<{path}>(…)` reads a value from a string"));
            }
            return self.invalid(span);
        }
        self.cast(operand, &ty)
    }
}
