//! Operators: Rust's own on scalars and handles, and the runtime's on everything else.

use graphwright_core::schema::{Constant, Type};
use graphwright_front::ir::{BinaryOperator, Expr, ExprKind, UnaryOperator};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::{Writer, bare, types};
use crate::lower::computation::Representation;

/// The operator as Rust spells it, for those that it has.
fn symbol(operator: BinaryOperator) -> TokenStream {
    let symbol = if operator == BinaryOperator::StructurallyEqual { "==" } else { operator.symbol() };
    symbol.parse().unwrap_or_default()
}

fn is_comparison(operator: BinaryOperator) -> bool {
    operator.accepts(None).is_some()
}

fn is_null(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Constant(Constant::Null))
}

impl Writer<'_> {
    pub(super) fn unary(&mut self, operator: UnaryOperator, operand: &Expr) -> TokenStream {
        let tokens = self.expr(operand);
        match operator {
            UnaryOperator::Plus => tokens,
            UnaryOperator::Not | UnaryOperator::Complement => quote!((!#tokens)),
            UnaryOperator::Negate if operand.ty.is_integer() => quote!(#tokens.wrapping_neg()),
            UnaryOperator::Negate => quote!((-#tokens)),
        }
    }

    pub(super) fn binary(&mut self, operator: BinaryOperator, left: &Expr, right: &Expr, whole: &Expr) -> TokenStream {
        let at = self.at(&whole.place);
        let special = match operator {
            BinaryOperator::In => Some(self.membership(left, right, &at)),
            _ if is_comparison(operator) => self.comparison(operator, left, right),
            _ if whole.ty.is_integer() => Some(self.on_integers(operator, left, right, &at)),
            _ if whole.ty.is_scalar() => Some(self.infix(operator, left, right)),
            _ => None,
        };
        special.unwrap_or_else(|| {
            let name = format_ident!("{}", format!("{operator:?}"));
            let left = self.borrowed(left);
            let right = self.borrowed(right);
            types::unpack(quote!(binary(env, BinaryOperator::#name, #left, #right)#at), &whole.ty)
        })
    }

    fn infix(&mut self, operator: BinaryOperator, left: &Expr, right: &Expr) -> TokenStream {
        let left = self.expr(left);
        let symbol = symbol(operator);
        let right = self.expr(right);
        quote!((#left #symbol #right))
    }

    fn on_integers(&mut self, operator: BinaryOperator, left: &Expr, right: &Expr, at: &TokenStream) -> TokenStream {
        let a = self.expr(left);
        let b = self.expr(right);
        let is_long = left.ty == Type::Long;
        let plain_a = bare(a.clone());
        let plain_b = bare(b.clone());
        let checked = |name: &str| format_ident!("{name}_{}", if is_long { "long" } else { "int" });
        let divide = checked("divide");
        let remainder = checked("remainder");
        let can_be_zero = !matches!(right.kind, ExprKind::Constant(Constant::Integer(divisor)) if divisor != 0);
        match operator {
            BinaryOperator::Add => quote!(#a.wrapping_add(#plain_b)),
            BinaryOperator::Subtract => quote!(#a.wrapping_sub(#plain_b)),
            BinaryOperator::Multiply => quote!(#a.wrapping_mul(#plain_b)),
            BinaryOperator::Divide if can_be_zero => quote!(#divide(#plain_a, #plain_b)#at),
            BinaryOperator::Divide => quote!(#a.wrapping_div(#plain_b)),
            BinaryOperator::Remainder if can_be_zero => quote!(#remainder(#plain_a, #plain_b)#at),
            BinaryOperator::Remainder => quote!(#a.wrapping_rem(#plain_b)),
            BinaryOperator::ShiftLeft => quote!(#a.wrapping_shl(#b as u32)),
            BinaryOperator::ShiftRight => quote!(#a.wrapping_shr(#b as u32)),
            BinaryOperator::ShiftRightUnsigned => quote!(#a.cast_unsigned().wrapping_shr(#b as u32).cast_signed()),
            _ => {
                let symbol = symbol(operator);
                quote!((#a #symbol #b))
            }
        }
    }

    fn comparison(&mut self, operator: BinaryOperator, left: &Expr, right: &Expr) -> Option<TokenStream> {
        let is_equality = matches!(operator, BinaryOperator::Equal | BinaryOperator::NotEqual);
        let symbol = symbol(operator);
        let is_same = Representation::is_shared_by(&left.ty, &right.ty);
        Some(match (&left.ty, &right.ty) {
            (Type::String, Type::String) => {
                let a = self.characters(left);
                let b = self.characters(right);
                if is_equality {
                    quote!((#a #symbol #b))
                } else {
                    quote!((builtins::compare_texts(#a, #b) #symbol std::cmp::Ordering::Equal))
                }
            }
            _ if is_equality && (is_null(left) || is_null(right)) => {
                let test = self.null_test(if is_null(left) { right } else { left });
                if operator == BinaryOperator::Equal { test } else { quote!((!#test)) }
            }
            (Type::Object(_), Type::Object(_)) | (Type::Match(_), Type::Match(_)) if is_equality => {
                let a = self.borrowed(left);
                let b = self.borrowed(right);
                quote!((#a #symbol #b))
            }
            (Type::Node(_) | Type::Edge(_) | Type::Class, _) if is_equality && is_same => {
                match self.element(left).zip(self.element(right)) {
                    Some((a, b)) => quote!((#a #symbol #b)),
                    None => self.infix(operator, left, right),
                }
            }
            (ty, _) if ty.is_scalar() && is_same => self.infix(operator, left, right),
            _ => return None,
        })
    }

    /// An object's attribute is tested where it lies, since a copy would have to be counted.
    fn null_test(&mut self, expr: &Expr) -> TokenStream {
        if let ExprKind::Attribute(owner, id) = &expr.kind
            && !owner.ty.is_element()
        {
            let object = self.receiver(owner);
            let cell = types::number(self.model()[*id].cell());
            let at = self.at(&expr.place);
            return quote!(#object.as_object()#at.cell_as(#cell, Value::is_null));
        }
        let value = self.receiver(expr);
        quote!(#value.is_null())
    }

    fn membership(&mut self, item: &Expr, collection: &Expr, at: &TokenStream) -> TokenStream {
        match &collection.kind {
            _ if collection.ty == Type::String => {
                let part = self.characters(item);
                let whole = self.characters(collection);
                quote!(builtins::required(#whole)#at.contains(builtins::required(#part)#at))
            }
            ExprKind::Constant(Constant::Items(items)) if item.ty.is_scalar() && !items.is_empty() => {
                let items: Vec<_> =
                    items.iter().map(|constant| bare(types::constant(self.model(), constant, &item.ty))).collect();
                let item = self.expr(item);
                quote!([#(#items),*].contains(&#item))
            }
            _ => {
                let item = self.borrowed(item);
                let container = self.receiver(collection);
                quote!(#container.as_container()#at.contains(#item))
            }
        }
    }
}
