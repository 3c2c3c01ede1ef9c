//! Which types go together, before the run: conversions, casts and operators, for the checkers of rules and of
//! sequences. [`Type::Unknown`] goes with everything.

use std::mem::discriminant;

use self::Dialect::{Rule, Sequence};
use crate::schema::{Schema, Type};
use crate::value::{BinaryOperator, UnaryOperator};

const NUMBERS: [Type; 6] = [Type::Byte, Type::Short, Type::Int, Type::Long, Type::Float, Type::Double];

/// A number type's place among those that it is widened to. An enum counts as an int.
fn rank(ty: &Type) -> Option<usize> {
    let ty = if let Type::Enum(_) = ty { &Type::Int } else { ty };
    NUMBERS.iter().position(|number| number == ty)
}

/// The type in which two numbers are computed.
fn promoted(a: &Type, b: &Type) -> Option<Type> {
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

/// The two languages that have expressions. In GrGen.NET a rule is compiled, and its operands are converted by their
/// static types; a sequence is interpreted, and its operators look at the values. Every difference is in this file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Rule,
    Sequence,
}

/// The types in which an operator takes its operands, and that of its result. The checker of rules inserts the
/// conversions; in a sequence, [`crate::value::binary`] does them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OperatorTypes {
    pub left: Type,
    pub right: Type,
    pub result: Type,
}

/// The rules of one dialect, for the types of one grammar.
#[derive(Clone, Copy)]
pub struct Typing<'a> {
    pub schema: &'a Schema,
    pub dialect: Dialect,
}

impl Typing<'_> {
    /// Whether every value of type `given` is one of type `wanted`, as it is.
    pub fn is_subtype(self, given: &Type, wanted: &Type) -> bool {
        match (given, wanted) {
            (Type::Unknown, _) | (_, Type::Unknown) => true,
            (_, Type::Any) => matches!(given, Type::Null | Type::Any),
            (Type::Null | Type::Node(_) | Type::Edge(_) | Type::Object(_) | Type::External(_), _) => {
                is_assignable(self.schema, given, wanted)
            }
            _ => given == wanted,
        }
    }

    /// Whether some class inherits from both.
    pub fn share_instances(self, first: &Type, second: &Type) -> bool {
        let model = &self.schema.model;
        let classes = first.class().zip(second.class());
        classes.is_some_and(|(first, second)| model[first].descendants().iter().any(|&class| model.is_a(class, second)))
    }

    /// Whether a value of type `given` may stand for a `wanted` without a cast.
    pub fn converts(self, given: &Type, wanted: &Type) -> bool {
        let is_assignable = is_assignable(self.schema, given, wanted);
        match (self.dialect, wanted) {
            _ if self.is_subtype(given, wanted) => true,
            // A sequence converts nothing, not even `int` to `long`.
            (Sequence, _) => is_assignable && !(given.is_scalar() && wanted.is_scalar()),
            (Rule, Type::Byte | Type::Short) if matches!(given, Type::Enum(_)) => true,
            (Rule, Type::String) => !given.is_element(),
            (Rule, Type::Any) => !(given.is_scalar() || given.is_element() || *given == Type::String),
            (Rule, _) => is_assignable && !wanted.is_container(),
        }
    }

    /// Whether `(wanted) value` is allowed for a value of type `given`.
    pub fn casts(self, given: &Type, wanted: &Type) -> bool {
        match (given, wanted) {
            (Type::Any, _) | (_, Type::Any | Type::String) => true,
            (Type::External(_), Type::External(_)) | (Type::Match(_), Type::Match(_)) if self.dialect == Sequence => {
                true
            }
            _ if self.converts(given, wanted) || self.is_subtype(wanted, given) => true,
            _ => rank(given).is_some() && wanted.is_number() || self.share_instances(given, wanted),
        }
    }

    /// The type in which `operator` takes its operand and gives its result, if it accepts that operand.
    pub fn unary(self, operator: UnaryOperator, operand: &Type) -> Option<Type> {
        match (operator, operand) {
            (UnaryOperator::Not, Type::Boolean | Type::Unknown) => Some(Type::Boolean),
            (UnaryOperator::Not, _) => None,
            (_, Type::Unknown) => Some(Type::Unknown),
            (UnaryOperator::Complement, _) => promoted(operand, operand).filter(Type::is_integer),
            _ => promoted(operand, operand),
        }
    }

    /// How `operator` is applied, if it accepts such operands.
    pub fn binary(self, operator: BinaryOperator, left: &Type, right: &Type) -> Option<OperatorTypes> {
        use BinaryOperator::*;
        let types = |left: &Type, right: &Type, result: &Type| OperatorTypes {
            left: left.clone(),
            right: right.clone(),
            result: result.clone(),
        };
        let all = |ty: &Type| types(ty, ty, ty);
        let either = |ty: &Type| left == ty || right == ty;
        let are_booleans = self.converts(left, &Type::Boolean) && self.converts(right, &Type::Boolean);
        let number = promoted(left, right);
        let integer = number.clone().filter(Type::is_integer);
        match (operator, left, right) {
            (Equal | NotEqual | StructurallyEqual | Less | LessOrEqual | Greater | GreaterOrEqual, ..) => {
                let is_equality = matches!(operator, Equal | NotEqual | StructurallyEqual);
                let compared_as = |ty: &Type| types(ty, ty, &Type::Boolean);
                let unchanged = types(left, right, &Type::Boolean);
                match self.dialect {
                    _ if either(&Type::Unknown) || is_equality && left == right => Some(unchanged),
                    _ if number.is_some() => number.as_ref().map(compared_as),
                    Rule if is_equality && either(&Type::Any) => {
                        (!left.is_scalar() && !right.is_scalar()).then(|| compared_as(&Type::Any))
                    }
                    // `"1" == 1` holds in a rule, and is refused in a sequence.
                    Rule if either(&Type::String) => Some(compared_as(&Type::String)),
                    // A sequence may ask whether anything is null, even a number.
                    Sequence if is_equality && either(&Type::Null) => Some(unchanged),
                    _ if is_equality => self.may_be_equal(left, right).then_some(unchanged),
                    _ => self.have_order(left, right).then_some(unchanged),
                }
            }
            (And | Or, ..) => are_booleans.then(|| all(&Type::Boolean)),
            (In, ..) => {
                let item = if matches!(right, Type::String | Type::Unknown) { right } else { right.item()? };
                self.converts(left, item).then(|| types(item, right, &Type::Boolean))
            }
            (Add, ..) if either(&Type::String) => Some(all(&Type::String)),
            _ if either(&Type::Unknown) => Some(all(&Type::Unknown)),
            (Except, Type::Map(key, _), Type::Set(item)) => (key == item).then(|| types(left, right, left)),
            (Add, Type::Array(_) | Type::Deque(_), _) | (BitAnd | BitOr | Except, Type::Set(_) | Type::Map(..), _) => {
                self.are_alike(left, right).then(|| all(left))
            }
            (Except, ..) => None,
            (Add | Subtract | Multiply | Divide | Remainder, ..) => number.as_ref().map(all),
            (BitAnd | BitOr | BitXor, ..) if are_booleans => Some(all(&Type::Boolean)),
            // GrGen.NET refuses a `long` count in both dialects. Here it widens what is shifted in a sequence only.
            (ShiftLeft | ShiftRight | ShiftRightUnsigned, ..) if self.dialect == Rule => {
                integer.and(promoted(left, left)).map(|shifted| types(&shifted, &Type::Int, &shifted))
            }
            (BitAnd | BitOr | BitXor | ShiftLeft | ShiftRight | ShiftRightUnsigned, ..) => integer.as_ref().map(all),
        }
    }

    /// The type of `c ? first : second`, if it has one.
    pub fn conditional(self, first: &Type, second: &Type) -> Option<Type> {
        match self.dialect {
            _ if first == second => Some(first.clone()),
            // The chosen branch keeps its type, so `(true ? 1 : 2.0) / 2` is 0 in a sequence and 0.5 in a rule.
            Sequence => Some(Type::Unknown),
            Rule if *first == Type::String || *second == Type::String => Some(Type::String),
            Rule => promoted(first, second)
                .or_else(|| self.converts(first, second).then(|| second.clone()))
                .or_else(|| self.converts(second, first).then(|| first.clone()))
                .or_else(|| self.nearest_shared_class(first, second)),
        }
    }

    fn nearest_shared_class(self, first: &Type, second: &Type) -> Option<Type> {
        let model = &self.schema.model;
        let (first, second) = first.class().zip(second.class())?;
        let shared = model[first].ancestors().iter().filter(|&&class| model.is_a(second, class));
        shared.max_by_key(|&&class| model[class].ancestors().len()).map(|&class| model.type_of(class))
    }

    fn are_related(self, left: &Type, right: &Type) -> bool {
        self.converts(left, right) || self.converts(right, left)
    }

    /// Whether two containers or types go together. A sequence leaves it to the run if one is `null` or an `object`.
    fn are_alike(self, left: &Type, right: &Type) -> bool {
        left == right || self.dialect == Sequence && self.are_related(left, right)
    }

    fn may_be_equal(self, left: &Type, right: &Type) -> bool {
        self.are_related(left, right) || left.class().is_some() && discriminant(left) == discriminant(right)
    }

    fn have_order(self, left: &Type, right: &Type) -> bool {
        match left {
            Type::String | Type::External(_) => self.are_related(left, right),
            Type::Any => self.dialect == Rule && self.are_related(left, right),
            _ => (left.is_container() || *left == Type::Class) && self.are_alike(left, right),
        }
    }
}
