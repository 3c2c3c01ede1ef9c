//! The operators on values whose types are known only at run time.
//!
//! Sequences and constant folding use them for everything; generated code for all but scalars.

use std::cmp::Ordering;

use super::{Container, ContainerKind, Context, Edit, Value, deeply_equal, type_name_of, write_value};
use crate::error::{Error, Result};

macro_rules! operators {
    ($(#[$doc:meta])* $name:ident { $($variant:ident = $symbol:literal,)* }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        pub enum $name {
            $(#[doc = concat!("`", $symbol, "`")] $variant,)*
        }

        impl $name {
            pub fn symbol(self) -> &'static str {
                match self {
                    $(Self::$variant => $symbol,)*
                }
            }

            pub fn from_symbol(symbol: &str) -> Option<Self> {
                match symbol {
                    $($symbol => Some(Self::$variant),)*
                    _ => None,
                }
            }
        }
    };
}

operators!(UnaryOperator { Not = "!", Negate = "-", Plus = "+", Complement = "~", });

operators! {
    /// An operator with two operands. Whoever evaluates `&&` and `||` sees to their laziness.
    BinaryOperator {
        Add = "+", Subtract = "-", Multiply = "*", Divide = "/", Remainder = "%",
        ShiftLeft = "<<", ShiftRight = ">>", ShiftRightUnsigned = ">>>",
        BitAnd = "&", BitOr = "|", BitXor = "^", Except = "\\", And = "&&", Or = "||",
        Equal = "==", NotEqual = "!=", StructurallyEqual = "~~",
        Less = "<", LessOrEqual = "<=", Greater = ">", GreaterOrEqual = ">=", In = "in",
    }
}

impl BinaryOperator {
    /// Whether a comparison holds for operands in this order. `None` stands for operands that have no order.
    #[inline]
    pub fn accepts(self, order: Option<Ordering>) -> Option<bool> {
        Some(match self {
            Self::Equal | Self::StructurallyEqual => order == Some(Ordering::Equal),
            Self::NotEqual => order != Some(Ordering::Equal),
            Self::Less => order.is_some_and(Ordering::is_lt),
            Self::LessOrEqual => order.is_some_and(Ordering::is_le),
            Self::Greater => order.is_some_and(Ordering::is_gt),
            Self::GreaterOrEqual => order.is_some_and(Ordering::is_ge),
            _ => return None,
        })
    }
}

pub fn unary(context: &dyn Context, operator: UnaryOperator, operand: &Value) -> Result<Value> {
    use UnaryOperator::{Complement, Negate, Not, Plus};
    let promoted = operand.as_int().map_or_else(|_| operand.clone(), Value::Int);
    Ok(match (operator, promoted) {
        (Not, Value::Bool(value)) => (!value).into(),
        (Negate, Value::Int(value)) => value.wrapping_neg().into(),
        (Negate, Value::Long(value)) => value.wrapping_neg().into(),
        (Negate, Value::Float(value)) => (-value).into(),
        (Negate, Value::Double(value)) => (-value).into(),
        (Complement, Value::Int(value)) => (!value).into(),
        (Complement, Value::Long(value)) => (!value).into(),
        (Plus, number) if number.to_double().is_some() => number,
        _ => {
            let symbol = operator.symbol();
            let ty = type_name_of(context, operand);
            return Err(Error::new(format!("`{symbol}` cannot be applied to `{ty}`")));
        }
    })
}

pub fn binary(context: &dyn Context, operator: BinaryOperator, a: &Value, b: &Value) -> Result<Value> {
    let result = match (a, b) {
        (Value::Int(a), Value::Int(b)) => on_ints(operator, *a, *b)?,
        _ if operator == BinaryOperator::In => membership(context, a, b)?,
        (Value::Bool(a), Value::Bool(b)) => on_booleans(operator, *a, *b),
        _ if a.to_double().is_some() && b.to_double().is_some() => on_numbers(operator, a, b)?,
        (Value::Text(_), _) | (_, Value::Text(_)) | (Value::Null, Value::Null) if operator == BinaryOperator::Add => {
            let mut text = String::new();
            write_value(context, a, &mut text);
            write_value(context, b, &mut text);
            Some(text.into())
        }
        _ => on_references(context, operator, a, b)?,
    };
    result.ok_or_else(|| {
        let symbol = operator.symbol();
        let a = type_name_of(context, a);
        let b = type_name_of(context, b);
        Error::new(format!("`{symbol}` cannot be applied to `{a}` and `{b}`"))
    })
}

/// [`binary`] for an operator that gives a boolean.
pub fn holds(context: &dyn Context, operator: BinaryOperator, a: &Value, b: &Value) -> Result<bool> {
    binary(context, operator, a, b)?.as_bool()
}

#[cold]
fn division_by_zero() -> Error {
    Error::new("division by zero")
}

macro_rules! integer_operators {
    ($name:ident, $divide:ident, $remainder:ident, $signed:ty, $unsigned:ty) => {
        #[inline]
        pub fn $divide(a: $signed, b: $signed) -> Result<$signed> {
            if b == 0 { Err(division_by_zero()) } else { Ok(a.wrapping_div(b)) }
        }

        #[inline]
        pub fn $remainder(a: $signed, b: $signed) -> Result<$signed> {
            if b == 0 { Err(division_by_zero()) } else { Ok(a.wrapping_rem(b)) }
        }

        #[inline]
        fn $name(operator: BinaryOperator, a: $signed, b: $signed) -> Result<Option<Value>> {
            Ok(Some(Value::from(match operator {
                BinaryOperator::Add => a.wrapping_add(b),
                BinaryOperator::Subtract => a.wrapping_sub(b),
                BinaryOperator::Multiply => a.wrapping_mul(b),
                BinaryOperator::Divide => $divide(a, b)?,
                BinaryOperator::Remainder => $remainder(a, b)?,
                BinaryOperator::ShiftLeft => a.wrapping_shl(b as u32),
                BinaryOperator::ShiftRight => a.wrapping_shr(b as u32),
                BinaryOperator::ShiftRightUnsigned => (a as $unsigned).wrapping_shr(b as u32) as $signed,
                BinaryOperator::BitAnd => a & b,
                BinaryOperator::BitOr => a | b,
                BinaryOperator::BitXor => a ^ b,
                _ => return Ok(operator.accepts(Some(a.cmp(&b))).map(Value::Bool)),
            })))
        }
    };
}
integer_operators!(on_ints, divide_int, remainder_int, i32, u32);
integer_operators!(on_longs, divide_long, remainder_long, i64, u64);

macro_rules! real_operators {
    ($name:ident, $real:ty) => {
        fn $name(operator: BinaryOperator, a: $real, b: $real) -> Option<Value> {
            Some(Value::from(match operator {
                BinaryOperator::Add => a + b,
                BinaryOperator::Subtract => a - b,
                BinaryOperator::Multiply => a * b,
                BinaryOperator::Divide => a / b,
                BinaryOperator::Remainder => a % b,
                _ => return operator.accepts(a.partial_cmp(&b)).map(Value::Bool),
            }))
        }
    };
}
real_operators!(on_floats, f32);
real_operators!(on_doubles, f64);

fn on_numbers(operator: BinaryOperator, a: &Value, b: &Value) -> Result<Option<Value>> {
    match (a, b) {
        (Value::Double(_), _) | (_, Value::Double(_)) => Ok(on_doubles(operator, a.as_double()?, b.as_double()?)),
        (Value::Float(_), _) | (_, Value::Float(_)) => Ok(on_floats(operator, a.as_float()?, b.as_float()?)),
        (Value::Long(_), _) | (_, Value::Long(_)) => on_longs(operator, a.as_long()?, b.as_long()?),
        _ => on_ints(operator, a.as_int()?, b.as_int()?),
    }
}

fn on_booleans(operator: BinaryOperator, a: bool, b: bool) -> Option<Value> {
    Some(Value::Bool(match operator {
        BinaryOperator::BitAnd | BinaryOperator::And => a && b,
        BinaryOperator::BitOr | BinaryOperator::Or => a || b,
        BinaryOperator::BitXor | BinaryOperator::NotEqual => a != b,
        BinaryOperator::Equal | BinaryOperator::StructurallyEqual => a == b,
        _ => return None,
    }))
}

fn membership(context: &dyn Context, item: &Value, collection: &Value) -> Result<Option<Value>> {
    if let Value::Text(text) = collection {
        return Ok(Some(text.contains(item.as_str()?).into()));
    }
    let container = collection.as_container()?;
    let is_number = item.to_double().is_some() && container.item_type().is_number();
    let widened = is_number.then(|| super::coerce(context, item.clone(), container.item_type()).ok()).flatten();
    Ok(Some(container.contains(widened.as_ref().unwrap_or(item)).into()))
}

fn on_references(context: &dyn Context, operator: BinaryOperator, a: &Value, b: &Value) -> Result<Option<Value>> {
    let equality = |equal: bool| operator.accepts(equal.then_some(Ordering::Equal));
    let is_equality =
        matches!(operator, BinaryOperator::Equal | BinaryOperator::NotEqual | BinaryOperator::StructurallyEqual);
    let verdict = match (a, b) {
        (Value::Graph(a), Value::Graph(b)) if is_equality => {
            equality(context.are_isomorphic(a, b, operator != BinaryOperator::StructurallyEqual)?)
        }
        (Value::Class(a), Value::Class(b)) => {
            let model = &context.schema().model;
            operator.accepts(inclusion(model.is_a(*b, *a), model.is_a(*a, *b)))
        }
        _ if operator == BinaryOperator::StructurallyEqual => Some(deeply_equal(context, a, b)?),
        _ if a.container().is_some() && b.container().is_some() => {
            return on_containers(operator, a.as_container()?, b.as_container()?);
        }
        _ if is_equality => equality(a == b),
        (Value::External(a), Value::External(b)) => super::external::compare(&context.schema().model, operator, a, b)?,
        (Value::Text(_) | Value::Null, Value::Text(_) | Value::Null) => operator.accepts(Some(order(a, b))),
        _ => None,
    };
    Ok(verdict.map(Value::Bool))
}

/// The order of two things of which each may be part of the other.
fn inclusion(a_in_b: bool, b_in_a: bool) -> Option<Ordering> {
    (a_in_b || b_in_a).then(|| b_in_a.cmp(&a_in_b))
}

fn on_containers(operator: BinaryOperator, a: &Container, b: &Container) -> Result<Option<Value>> {
    let is_list = a.kind().is_list();
    let removes_keys =
        operator == BinaryOperator::Except && (a.kind(), b.kind()) == (ContainerKind::Map, ContainerKind::Set);
    if a.kind() != b.kind() && !removes_keys {
        return Ok(None);
    }
    let with_keys = |keys: Vec<Value>| {
        if a.kind() == ContainerKind::Set {
            return Container::with_distinct_items(ContainerKind::Set, a.item_type().clone(), keys);
        }
        let pairs = keys.into_iter().filter_map(|key| a.get(&key).map(|value| (key, value)));
        Container::map(a.item_type().clone(), a.value_type().clone(), pairs)
    };
    let result = match (operator, is_list) {
        (BinaryOperator::Add, true) | (BinaryOperator::BitOr, false) => {
            let union = a.duplicate();
            union.apply(Edit::AddAll(b.clone()))?;
            union
        }
        (BinaryOperator::BitAnd, false) if a.len() <= b.len() => with_keys(a.items_by(b, true)),
        (BinaryOperator::BitAnd, false) => with_keys(b.items_by(a, true)),
        (BinaryOperator::Except, false) => with_keys(a.items_by(b, false)),
        _ => {
            let by_size = a.len().cmp(&b.len());
            // Where the sizes already rule it out, no item needs a look.
            let is_ordered = operator.accepts(Some(by_size)) != operator.accepts(None)
                && if by_size.is_le() { a.is_part_of(b) } else { b.is_part_of(a) };
            return Ok(operator.accepts(is_ordered.then_some(by_size)).map(Value::Bool));
        }
    };
    Ok(Some(result.into()))
}

/// The total order by which arrays are sorted and indices kept. Null and NaN come first; what has no order is equal.
pub fn order(a: &Value, b: &Value) -> Ordering {
    match (a, b) {
        (Value::Int(a), Value::Int(b)) => a.cmp(b),
        (Value::Text(a), Value::Text(b)) => a.compare(b),
        (Value::Bool(a), Value::Bool(b)) => a.cmp(b),
        _ => match (a.to_long().zip(b.to_long()), a.to_double().zip(b.to_double())) {
            (Some((a, b)), _) => a.cmp(&b),
            (_, Some((a, b))) => a.partial_cmp(&b).unwrap_or_else(|| b.is_nan().cmp(&a.is_nan())),
            _ => b.is_null().cmp(&a.is_null()),
        },
    }
}
