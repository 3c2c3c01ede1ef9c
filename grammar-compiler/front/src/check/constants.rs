//! Literals, and the values of expressions that need no graph. They are computed by the runtime's own operators.

use std::collections::HashMap;

use graphwright_core::error::{Error, Result};
use graphwright_core::literal::{self, BadNumber};
use graphwright_core::schema::{Constant, Type};
use graphwright_core::value::{self, Container, ContainerKind, Object, Value};

use super::Checker;
use super::names::Site;
use crate::ir::{Callee, Expr, ExprKind, LocalId};
use crate::source::Span;

/// The values of the earlier enum items or attributes that a constant may read.
pub(super) type Known = HashMap<LocalId, Constant>;

pub(super) fn default_value(ty: &Type) -> Constant {
    match ty {
        Type::Boolean => Constant::Boolean(false),
        Type::Float | Type::Double => Constant::Real(0.0),
        Type::Map(..) => Constant::Pairs(Vec::new()),
        _ if ty.is_scalar() => Constant::Integer(0),
        _ if ty.is_container() => Constant::Items(Vec::new()),
        _ => Constant::Null,
    }
}

/// GrGen.NET turns a constant into a string at compile time, and there spells truth values and reals as Java does.
fn spelt_at_compile_time(expr: &Expr) -> Option<String> {
    match &expr.kind {
        ExprKind::Constant(Constant::Boolean(value)) => Some(value.to_string()),
        ExprKind::Constant(Constant::Real(value)) if value.is_finite() => {
            let is_plain = *value == 0.0 || (1e-3..1e7).contains(&value.abs());
            let text = match (expr.ty == Type::Float, is_plain) {
                (true, true) => (*value as f32).to_string(),
                (true, false) => format!("{:E}", *value as f32),
                (false, true) => value.to_string(),
                (false, false) => format!("{value:E}"),
            };
            let (digits, exponent) = text.split_at(text.find('E').unwrap_or(text.len()));
            Some(format!("{digits}{}{exponent}", if digits.contains('.') { "" } else { ".0" }))
        }
        _ => None,
    }
}

impl Checker<'_> {
    pub(super) fn number(&mut self, text: &str, negated: bool, span: Span) -> Option<Expr> {
        let message = match literal::number(text, negated) {
            Ok(value) => {
                let ty = value::type_of(&self.program.schema, &value).ok()?;
                return Some(self.literal(self.as_constant(&value).ok()?, ty, span));
            }
            Err(BadNumber::Malformed) => format!("`{text}` is not a number"),
            Err(BadNumber::TooLarge { bits: 64 }) => format!("`{text}` does not fit in 64 bits"),
            Err(BadNumber::TooLarge { bits }) => format!("`{text}` does not fit in {bits} bits; a `long` ends in `L`"),
        };
        self.refuse(span, message)
    }

    /// `expr`, or its value if it applies an operator or a cast to simple constants.
    pub(super) fn folded(&self, expr: Expr) -> Expr {
        let is_constant = |operand: &Expr| matches!(operand.kind, ExprKind::Constant(_));
        let constant = match &expr.kind {
            _ if !(expr.ty.is_scalar() || expr.ty == Type::String) => None,
            ExprKind::Cast(operand) if expr.ty == Type::String && is_constant(operand) => {
                spelt_at_compile_time(operand).map(Constant::String).or_else(|| self.computed(&expr))
            }
            ExprKind::Cast(operand) | ExprKind::Unary(_, operand) if is_constant(operand) => self.computed(&expr),
            ExprKind::Binary(_, left, right) if is_constant(left) && is_constant(right) => self.computed(&expr),
            ExprKind::Conditional(condition, first, second)
                if [condition, first, second].iter().all(|each| is_constant(each)) =>
            {
                self.computed(&expr)
            }
            _ => None,
        };
        match constant {
            Some(constant) => Expr { kind: ExprKind::Constant(constant), ..expr },
            None => expr,
        }
    }

    fn computed(&self, expr: &Expr) -> Option<Constant> {
        self.evaluate(expr, &Known::new()).and_then(|value| self.as_constant(&value)).ok()
    }

    /// The value of `expr`, which must have one.
    pub(super) fn constant(&mut self, expr: &Expr, known: &Known, span: Span) -> Option<Constant> {
        match self.evaluate(expr, known).and_then(|value| self.as_constant(&value)) {
            Ok(constant) => Some(constant),
            Err(_) if self.diagnostics.has_error_in(span) || expr.ty == Type::Unknown => None,
            // GrGen.NET computes this anew for each instance, so it accepts the model as long as none is created.
            Err(cause) if cause.message() != not_constant().message() && self.context.site == Site::Inherited => {
                self.warning(span, format!("{}, in this class or in one that inherits from it", cause.message()))
                    .help("there, this initial value is skipped");
                None
            }
            Err(cause) => self.refuse(span, cause.message()),
        }
    }

    fn evaluate(&self, expr: &Expr, known: &Known) -> Result<Value> {
        let (schema, model) = (&self.program.schema, self.model());
        let value = |expr: &Expr| self.evaluate(expr, known);
        let values = |exprs: &[Expr]| exprs.iter().map(value).collect::<Result<Vec<_>>>();
        match (&expr.kind, &expr.ty) {
            (_, Type::Unknown) => Err(not_constant()),
            (ExprKind::Constant(constant), ty) => Ok(Value::from_constant(constant, ty, model)),
            (ExprKind::Local(local), ty) => {
                known.get(local).map(|found| Value::from_constant(found, ty, model)).ok_or_else(not_constant)
            }
            (ExprKind::Cast(operand), ty) => value::cast(schema, value(operand)?, ty),
            (ExprKind::Unary(operator, operand), _) => value::unary(schema, *operator, &value(operand)?),
            (ExprKind::Binary(operator, left, right), _) => {
                value::binary(schema, *operator, &value(left)?, &value(right)?)
            }
            (ExprKind::Conditional(condition, first, second), _) => {
                value(if value(condition)?.as_bool()? { first } else { second })
            }
            (ExprKind::Items(items), ty) => {
                let (kind, item) = ContainerKind::of(ty).zip(ty.item()).ok_or_else(not_constant)?;
                Ok(Container::with_items(kind, item.clone(), values(items)?).into())
            }
            (ExprKind::Pairs(pairs), Type::Map(key_type, value_type)) => {
                let pairs =
                    pairs.iter().map(|pair| Ok((value(&pair.0)?, value(&pair.1)?))).collect::<Result<Vec<_>>>()?;
                Ok(Container::map((**key_type).clone(), (**value_type).clone(), pairs).into())
            }
            (ExprKind::NewObject(class, attributes), _) => {
                let object = Object::new(model, *class);
                for (attribute, initial) in attributes {
                    object.set(model, *attribute, value(initial)?);
                }
                Ok(Value::Object(object))
            }
            (ExprKind::Call(call), _) => match &call.callee {
                Callee::Builtin(builtin) => builtin.fold(&values(&call.arguments)?).ok_or_else(not_constant)?,
                Callee::Routine(_) => Err(not_constant()),
            },
            _ => Err(not_constant()),
        }
    }

    fn as_constant(&self, value: &Value) -> Result<Constant> {
        let pair = |(key, value): &(Value, Value)| Ok((self.as_constant(key)?, self.as_constant(value)?));
        Ok(match value {
            Value::Null => Constant::Null,
            Value::Bool(value) => Constant::Boolean(*value),
            Value::Float(_) | Value::Double(_) => Constant::Real(value.as_double()?),
            Value::Text(_) => Constant::String(value.as_str()?.to_owned()),
            Value::Map(map) => Constant::Pairs(map.pairs().iter().map(pair).collect::<Result<_>>()?),
            Value::Set(items) | Value::Array(items) | Value::Deque(items) => {
                Constant::Items(items.items().iter().map(|item| self.as_constant(item)).collect::<Result<_>>()?)
            }
            Value::Object(object) => {
                let (model, class) = (self.model(), object.class());
                let attributes =
                    model[class].attributes().iter().map(|&id| Ok((id, self.as_constant(&object.get(model, id))?)));
                Constant::Object(class, attributes.collect::<Result<_>>()?)
            }
            _ => Constant::Integer(value.to_long().ok_or_else(not_constant)?),
        })
    }
}

fn not_constant() -> Error {
    Error::new("this must be a constant, but its value is not known before the grammar runs")
}
