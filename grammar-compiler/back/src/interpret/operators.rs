//! Operators. Those on scalars work on words; all others are the core's.

use graphwright_core::builtins::{compare_texts, required};
use graphwright_core::error::Result;
use graphwright_core::schema::{Constant, Type};
use graphwright_core::value::{Value, binary, divide_int, divide_long, remainder_int, remainder_long};
use graphwright_front::ir::{BinaryOperator, Expr, ExprKind, UnaryOperator};

use super::frame::{Typed, Word};
use super::{Builder, Place};
use crate::lower::computation::Representation;

/// A Rust type that a word can hold.
trait Scalar: Copy + PartialOrd + 'static {
    fn of(word: u64) -> Self;
    fn word(self) -> u64;
}

macro_rules! scalars {
    ($($ty:ty: $of:expr, $word:expr;)*) => {$(
        impl Scalar for $ty {
            #[inline(always)]
            fn of(word: u64) -> Self {
                $of(word)
            }

            #[inline(always)]
            fn word(self) -> u64 {
                $word(self)
            }
        }
    )*};
}
scalars! {
    bool: |word| word != 0, u64::from;
    i32: |word| word as i32, |number| number as u64;
    i64: |word| word as i64, |number| number as u64;
    f32: |word| f32::from_bits(word as u32), |number: f32| number.to_bits().into();
    f64: f64::from_bits, f64::to_bits;
}

fn one<T: Scalar>(operand: Word, work: impl Fn(T) -> T + Send + Sync + 'static) -> Word {
    Word::new(move |frame| Ok(work(T::of(operand.get(frame)?)).word()))
}

fn two<T: Scalar, R: Scalar>([a, b]: [Word; 2], work: impl Fn(T, T) -> R + Send + Sync + 'static) -> Word {
    Word::new(move |frame| Ok(work(T::of(a.get(frame)?), T::of(b.get(frame)?)).word()))
}

fn fallible<T: Scalar>([a, b]: [Word; 2], at: Place, work: impl Fn(T, T) -> Result<T> + Send + Sync + 'static) -> Word {
    Word::new(move |frame| at.of(work(T::of(a.get(frame)?), T::of(b.get(frame)?))).map(T::word))
}

fn compare<T: Scalar>(operator: BinaryOperator, operands: [Word; 2]) -> Word {
    match operator {
        BinaryOperator::Less => two(operands, |a: T, b| a < b),
        BinaryOperator::LessOrEqual => two(operands, |a: T, b| a <= b),
        BinaryOperator::Greater => two(operands, |a: T, b| a > b),
        BinaryOperator::GreaterOrEqual => two(operands, |a: T, b| a >= b),
        BinaryOperator::NotEqual => two(operands, |a: T, b| a != b),
        _ => two(operands, |a: T, b| a == b),
    }
}

macro_rules! on_integers {
    ($name:ident, $ty:ty, $divide:ident, $remainder:ident) => {
        fn $name(operator: BinaryOperator, operands: [Word; 2], at: Place) -> Word {
            match operator {
                BinaryOperator::Add => two(operands, <$ty>::wrapping_add),
                BinaryOperator::Subtract => two(operands, <$ty>::wrapping_sub),
                BinaryOperator::Multiply => two(operands, <$ty>::wrapping_mul),
                BinaryOperator::Divide => fallible(operands, at, $divide),
                BinaryOperator::Remainder => fallible(operands, at, $remainder),
                BinaryOperator::ShiftLeft => two(operands, |a: $ty, b| a.wrapping_shl(b as u32)),
                BinaryOperator::ShiftRight => two(operands, |a: $ty, b| a.wrapping_shr(b as u32)),
                BinaryOperator::ShiftRightUnsigned => {
                    two(operands, |a: $ty, b| a.cast_unsigned().wrapping_shr(b as u32).cast_signed())
                }
                _ => bitwise(operator, operands),
            }
        }
    };
}
on_integers!(on_ints, i32, divide_int, remainder_int);
on_integers!(on_longs, i64, divide_long, remainder_long);

/// For integers of any width, and for booleans.
fn bitwise(operator: BinaryOperator, [a, b]: [Word; 2]) -> Word {
    match operator {
        BinaryOperator::And => Word::new(move |frame| if a.holds(frame)? { b.get(frame) } else { Ok(0) }),
        BinaryOperator::Or => Word::new(move |frame| if a.holds(frame)? { Ok(1) } else { b.get(frame) }),
        BinaryOperator::BitAnd => two([a, b], |a: i64, b| a & b),
        BinaryOperator::BitOr => two([a, b], |a: i64, b| a | b),
        _ => two([a, b], |a: i64, b| a ^ b),
    }
}

macro_rules! on_reals {
    ($name:ident, $ty:ty) => {
        fn $name(operator: BinaryOperator, operands: [Word; 2]) -> Word {
            match operator {
                BinaryOperator::Add => two(operands, |a: $ty, b| a + b),
                BinaryOperator::Subtract => two(operands, |a: $ty, b| a - b),
                BinaryOperator::Multiply => two(operands, |a: $ty, b| a * b),
                BinaryOperator::Divide => two(operands, |a: $ty, b| a / b),
                _ => two(operands, |a: $ty, b| a % b),
            }
        }
    };
}
on_reals!(on_floats, f32);
on_reals!(on_doubles, f64);

fn is_null(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Constant(Constant::Null))
}

impl Builder {
    pub(super) fn unary(&mut self, operator: UnaryOperator, operand: &'static Expr) -> Word {
        let word = self.word(operand);
        match (operator, &operand.ty) {
            (UnaryOperator::Plus, _) => word,
            (UnaryOperator::Not | UnaryOperator::Complement, Type::Boolean) => one(word, |a: bool| !a),
            (UnaryOperator::Not | UnaryOperator::Complement, _) => one(word, |a: i64| !a),
            (UnaryOperator::Negate, Type::Float) => one(word, |a: f32| -a),
            (UnaryOperator::Negate, Type::Double) => one(word, |a: f64| -a),
            (UnaryOperator::Negate, Type::Long) => one(word, i64::wrapping_neg),
            (UnaryOperator::Negate, _) => one(word, i32::wrapping_neg),
        }
    }

    pub(super) fn binary(
        &mut self,
        operator: BinaryOperator,
        left: &'static Expr,
        right: &'static Expr,
        whole: &'static Expr,
    ) -> Typed {
        let at = self.at(&whole.place);
        let special = match operator {
            BinaryOperator::In => Some(self.membership(left, right, at)),
            _ if operator.accepts(None).is_some() => self.comparison(operator, left, right),
            _ if whole.ty.is_scalar() => {
                let operands = [left, right].map(|operand| self.word(operand));
                Some(match left.ty {
                    Type::Boolean => bitwise(operator, operands),
                    Type::Float => on_floats(operator, operands),
                    Type::Double => on_doubles(operator, operands),
                    Type::Long => on_longs(operator, operands, at),
                    _ => on_ints(operator, operands, at),
                })
            }
            _ => None,
        };
        special.map(Typed::Word).unwrap_or_else(|| {
            let [a, b] = [left, right].map(|operand| self.operand(operand));
            Typed::of_value(&whole.ty, move |frame| {
                a.with_other(&b, frame, |env, a, b| at.of(binary(env, operator, a, b)))
            })
        })
    }

    fn comparison(&mut self, operator: BinaryOperator, left: &'static Expr, right: &'static Expr) -> Option<Word> {
        let is_equality = matches!(operator, BinaryOperator::Equal | BinaryOperator::NotEqual);
        let wants_equal = operator == BinaryOperator::Equal;
        let is_same = Representation::is_shared_by(&left.ty, &right.ty);
        let by_identity = move |a: &Value, b: &Value| Ok((a == b) == wants_equal);
        Some(match (&left.ty, &right.ty) {
            (Type::String, Type::String) if is_equality => {
                self.test(left, right, move |a, b| Ok((a.characters() == b.characters()) == wants_equal))
            }
            (Type::String, Type::String) => self.test(left, right, move |a, b| {
                Ok(operator.accepts(Some(compare_texts(a.characters(), b.characters()))) == Some(true))
            }),
            _ if is_equality && (is_null(left) || is_null(right)) => {
                let operand = self.operand(if is_null(left) { right } else { left });
                Word::new(move |frame| operand.with(frame, |_, value| Ok((value.is_null() == wants_equal).into())))
            }
            (Type::Object(_), Type::Object(_)) | (Type::Match(_), Type::Match(_)) if is_equality => {
                self.test(left, right, by_identity)
            }
            (Type::Node(_) | Type::Edge(_), _) if is_equality && is_same => {
                match self.element(left).zip(self.element(right)) {
                    Some(((a, _), (b, _))) => compare::<i64>(operator, [a, b].map(Word::Local)),
                    None => self.test(left, right, by_identity),
                }
            }
            (ty, _) if is_same && (ty.is_scalar() || (is_equality && *ty == Type::Class)) => {
                let operands = [left, right].map(|operand| self.word(operand));
                match ty {
                    Type::Float => compare::<f32>(operator, operands),
                    Type::Double => compare::<f64>(operator, operands),
                    _ => compare::<i64>(operator, operands),
                }
            }
            _ => return None,
        })
    }

    fn test(
        &mut self,
        left: &'static Expr,
        right: &'static Expr,
        test: impl Fn(&Value, &Value) -> Result<bool> + Send + Sync + 'static,
    ) -> Word {
        let [a, b] = [left, right].map(|operand| self.operand(operand));
        Word::new(move |frame| a.with_other(&b, frame, |_, a, b| test(a, b).map(u64::from)))
    }

    /// The collection is evaluated first.
    fn membership(&mut self, item: &'static Expr, collection: &'static Expr, at: Place) -> Word {
        match &collection.kind {
            _ if collection.ty == Type::String => self.test(collection, item, move |whole, part| {
                Ok(at.of(required(whole.characters()))?.contains(at.of(required(part.characters()))?))
            }),
            ExprKind::Constant(Constant::Items(items)) if item.ty.is_scalar() && !items.is_empty() => {
                let items: Vec<_> =
                    items.iter().map(|it| Value::from_constant(it, &item.ty, &self.program.schema.model)).collect();
                let item = self.operand(item);
                Word::new(move |frame| item.with(frame, |_, item| Ok(items.contains(item).into())))
            }
            _ => {
                self.test(collection, item, move |container, item| Ok(at.of(container.as_container())?.contains(item)))
            }
        }
    }
}
