//! The types that operators take and give.

use graphwright_core::builtins::promoted;
use graphwright_core::schema::{Constant, Type};

use super::Checker;
use super::types::is_unknown;
use crate::ir::{BinaryOperator, Expr, ExprKind, UnaryOperator};
use crate::source::Span;
use crate::syntax::ast;

impl Checker<'_> {
    pub(super) fn unary(&mut self, sign: char, written: &ast::Expr, span: Span) -> Expr {
        let operand = self.expr(written);
        let number = promoted(&operand.ty, &operand.ty);
        let (operator, ty) = match (sign, number) {
            _ if is_unknown(&operand.ty) => return operand,
            ('!', _) if operand.ty == Type::Boolean => (UnaryOperator::Not, Type::Boolean),
            ('+', Some(ty)) => return self.cast(operand, &ty),
            ('-', Some(ty)) => (UnaryOperator::Negate, ty),
            ('~', Some(ty)) if ty.is_integer() => (UnaryOperator::Complement, ty),
            _ => return self.fail(span, format!("`{sign}` cannot be applied to `{}`", self.spell(&operand.ty))),
        };
        let operand = Box::new(self.cast(operand, &ty));
        self.folded(self.typed(ExprKind::Unary(operator, operand), ty, span))
    }

    pub(super) fn binary(&mut self, symbol: &ast::Name, left: &ast::Expr, right: &ast::Expr, span: Span) -> Expr {
        let (first, second) = (self.expr(left), self.expr(right));
        let operator =
            BinaryOperator::from_symbol(&symbol.text).filter(|_| !is_unknown(&first.ty) && !is_unknown(&second.ty));
        let Some(operator) = operator else { return self.invalid(span) };
        let Some([first_type, second_type, result]) = self.signature(operator, &first.ty, &second.ty) else {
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

    /// The types that the operands are converted to, and that of the result.
    pub(super) fn signature(&self, operator: BinaryOperator, first: &Type, second: &Type) -> Option<[Type; 3]> {
        use BinaryOperator::*;
        let all = |ty: &Type| [ty.clone(), ty.clone(), ty.clone()];
        let compared = |ty: &Type| [ty.clone(), ty.clone(), Type::Boolean];
        let unchanged = [first.clone(), second.clone(), Type::Boolean];
        let number = promoted(first, second);
        let integer = number.clone().filter(Type::is_integer);
        let has_string = *first == Type::String || *second == Type::String;
        let is_keyed = matches!(first, Type::Set(_) | Type::Map(..));
        match operator {
            And | Or | BitAnd | BitOr | BitXor if (first, second) == (&Type::Boolean, &Type::Boolean) => {
                Some(all(first))
            }
            And | Or => None,
            BitAnd | BitOr | Except if is_keyed && first == second => Some(all(first)),
            Except => matches!((first, second), (Type::Map(key, _), Type::Set(item)) if key == item)
                .then(|| [first.clone(), second.clone(), first.clone()]),
            BitAnd | BitOr | BitXor => integer.as_ref().map(all),
            ShiftLeft | ShiftRight | ShiftRightUnsigned => {
                let shifted = promoted(first, first).filter(|_| integer.is_some())?;
                Some([shifted.clone(), Type::Int, shifted])
            }
            Add if has_string => Some(all(&Type::String)),
            Add if first.is_container() && !is_keyed && first == second => Some(all(first)),
            Add | Subtract | Multiply | Divide | Remainder => number.as_ref().map(all),
            In => match second.item() {
                Some(item) => self.converts(first, item).then(|| [item.clone(), second.clone(), Type::Boolean]),
                None => (first == second && has_string).then_some(unchanged),
            },
            Equal | NotEqual | StructurallyEqual if first == second => Some(unchanged),
            Equal | NotEqual | StructurallyEqual if *first == Type::Any || *second == Type::Any => {
                (!first.is_scalar() && !second.is_scalar()).then(|| compared(&Type::Any))
            }
            _ if number.is_some() => number.as_ref().map(compared),
            _ if has_string => Some(compared(&Type::String)),
            Equal | NotEqual | StructurallyEqual => self.common_type(first, second).map(|_| unchanged),
            Less | LessOrEqual | Greater | GreaterOrEqual => match first {
                Type::Any | Type::External(_) => self.common_type(first, second).map(|_| unchanged),
                _ => (first == second && (first.is_container() || *first == Type::Class)).then_some(unchanged),
            },
        }
    }

    /// The nearest type that both convert to, short of spelling them as strings.
    fn common_type(&self, first: &Type, second: &Type) -> Option<Type> {
        let fits = |given: &Type, wanted: &Type| {
            *wanted != Type::String && self.converts(given, wanted) || self.is_subtype(given, wanted)
        };
        if first != second
            && let Some(number) = promoted(first, second)
        {
            return Some(number);
        }
        if let Some((wanted, _)) =
            [(second, first), (first, second)].into_iter().find(|(wanted, given)| fits(given, wanted))
        {
            return Some(wanted.clone());
        }
        let (first, second) = first.class().zip(second.class())?;
        let model = self.model();
        let shared = model[first].ancestors().iter().filter(|&&class| model.is_a(second, class));
        shared.max_by_key(|&&class| model[class].ancestors().len()).map(|&class| model.type_of(class))
    }

    pub(super) fn conditional(&mut self, [condition, left, right]: [&ast::Expr; 3], span: Span) -> Expr {
        let (condition, first, second) = (self.expr_as(condition, &Type::Boolean), self.expr(left), self.expr(right));
        let as_string = [&first.ty, &second.ty].contains(&&Type::String).then_some(Type::String);
        let ty = match as_string.or_else(|| self.common_type(&first.ty, &second.ty)) {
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
        if !self.casts(&operand.ty, &ty) {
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
