//! Which types go together, before the run. [`Type::Unknown`] goes with everything.

use crate::schema::{Schema, Type};
use crate::value::{BinaryOperator, UnaryOperator};

const NUMBERS: [Type; 6] = [Type::Byte, Type::Short, Type::Int, Type::Long, Type::Float, Type::Double];

/// A number type's place among those that it is widened to. An enum counts as an int.
fn rank(ty: &Type) -> Option<usize> {
    let ty = if let Type::Enum(_) = ty { &Type::Int } else { ty };
    NUMBERS.iter().position(|number| number == ty)
}

/// The type in which two numbers are computed.
pub fn promoted(a: &Type, b: &Type) -> Option<Type> {
    Some(NUMBERS[rank(a)?.max(rank(b)?).max(rank(&Type::Int)?)].clone())
}

/// Whether a `from` can stand where a `to` is needed, as it is or widened.
pub fn is_assignable(schema: &Schema, from: &Type, to: &Type) -> bool {
    let same = |a: &Type, b: &Type| {
        a == b || [a, b].contains(&&Type::Unknown) || (matches!(a, Type::Match(_)) && is_assignable(schema, a, b))
    };
    match (from, to) {
        (Type::Unknown, _) | (_, Type::Unknown | Type::Any) => true,
        (Type::Null, _) => !to.is_scalar(),
        (Type::Node(a), Type::Node(b)) | (Type::Edge(a), Type::Edge(b)) | (Type::Object(a), Type::Object(b)) => {
            schema.model.is_a(*a, *b)
        }
        (Type::External(a), Type::External(b)) => schema.model.extends_external(*a, *b),
        (Type::Match(a), Type::Match(b)) => a == b || schema.actions[*a].implements.contains(b),
        (Type::Set(a), Type::Set(b)) | (Type::Array(a), Type::Array(b)) | (Type::Deque(a), Type::Deque(b)) => {
            same(a, b)
        }
        (Type::Map(a, x), Type::Map(b, y)) => same(a, b) && same(x, y),
        _ => from == to || (to.is_number() && rank(from).is_some_and(|from| Some(from) <= rank(to))),
    }
}

/// Whether `(to) value` can succeed for a value of type `from`.
pub fn can_cast(schema: &Schema, from: &Type, to: &Type) -> bool {
    match (from, to) {
        (_, Type::String) | (Type::Any, _) => true,
        (Type::Node(_), Type::Node(_)) | (Type::Edge(_), Type::Edge(_)) | (Type::Object(_), Type::Object(_)) => true,
        (Type::External(_), Type::External(_)) | (Type::Match(_), Type::Match(_)) => true,
        _ => is_assignable(schema, from, to) || (rank(from).is_some() && to.is_number()),
    }
}

pub fn unary_type(operator: UnaryOperator, operand: &Type) -> Option<Type> {
    match (operator, operand) {
        (UnaryOperator::Not, Type::Boolean | Type::Unknown) => Some(Type::Boolean),
        (UnaryOperator::Not, _) => None,
        (_, Type::Unknown) => Some(Type::Unknown),
        (UnaryOperator::Complement, _) => promoted(operand, operand).filter(Type::is_integer),
        _ => promoted(operand, operand),
    }
}

/// The type of what [`crate::value::binary`] gives, if it accepts such operands.
pub fn binary_type(schema: &Schema, operator: BinaryOperator, a: &Type, b: &Type) -> Option<Type> {
    use BinaryOperator::*;
    let is_unknown = *a == Type::Unknown || *b == Type::Unknown;
    let related = is_assignable(schema, a, b) || is_assignable(schema, b, a);
    let both = |ty: &Type| is_assignable(schema, a, ty) && is_assignable(schema, b, ty);
    let truth = |holds: bool| holds.then_some(Type::Boolean);
    match (operator, a, b) {
        (And | Or, ..) => truth(both(&Type::Boolean)),
        (In, _, Type::Unknown) => Some(Type::Boolean),
        (In, _, Type::String) => truth(both(b)),
        (In, ..) => b.item().and_then(|item| truth(is_assignable(schema, a, item) || is_assignable(schema, item, a))),
        (Equal | NotEqual | StructurallyEqual, ..) => truth(
            related
                || promoted(a, b).is_some()
                || (a.class().is_some() && can_cast(schema, a, b) && b.class().is_some()),
        ),
        (Less | LessOrEqual | Greater | GreaterOrEqual, ..) => {
            let is_ordered = a.is_container() || matches!(a, Type::String | Type::Class | Type::External(_));
            truth(is_unknown || promoted(a, b).is_some() || (is_ordered && related))
        }
        (Add, Type::String, _) | (Add, _, Type::String) => Some(Type::String),
        _ if is_unknown => Some(Type::Unknown),
        (Add, Type::Array(_) | Type::Deque(_), _) => related.then(|| a.clone()),
        (Except, Type::Map(key, _), Type::Set(item)) => (key == item).then(|| a.clone()),
        (BitAnd | BitOr | Except, Type::Set(_) | Type::Map(..), _) => related.then(|| a.clone()),
        (BitAnd | BitOr | BitXor, Type::Boolean, Type::Boolean) => Some(Type::Boolean),
        (Except, ..) => None,
        (Add | Subtract | Multiply | Divide | Remainder, ..) => promoted(a, b),
        (BitAnd | BitOr | BitXor | ShiftLeft | ShiftRight | ShiftRightUnsigned, ..) => {
            promoted(a, b).filter(Type::is_integer)
        }
    }
}
