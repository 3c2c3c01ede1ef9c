//! The type of a value at run time, and conversions between types.

use super::{Context, Value, display};
use crate::error::{Error, Result};
use crate::schema::{ClassId, Type};

/// `(int)` of a real number. What does not fit gives the smallest int, as in .NET.
#[inline]
pub fn real_to_int(value: f64) -> i32 {
    if value < -f64::from(i32::MIN) { value as i32 } else { i32::MIN }
}

/// `(long)` of a real number. What does not fit gives the smallest long, as in .NET.
#[inline]
pub fn real_to_long(value: f64) -> i64 {
    if value < -(i64::MIN as f64) { value as i64 } else { i64::MIN }
}

/// A number or enum item as a number of type `to`, cut off if it does not fit.
pub fn convert_number(value: &Value, to: &Type) -> Option<Value> {
    let real = value.to_double()?;
    let integer = value.to_long();
    let int = integer.map_or_else(|| real_to_int(real), |integer| integer as i32);
    Some(match to {
        Type::Byte => Value::Byte(int as i8),
        Type::Short => Value::Short(int as i16),
        Type::Int => Value::Int(int),
        Type::Long => Value::Long(integer.unwrap_or_else(|| real_to_long(real))),
        Type::Float => Value::Float(integer.map_or(real as f32, |integer| integer as f32)),
        Type::Double => Value::Double(real),
        _ => return None,
    })
}

/// The class of a node, edge or object.
pub fn class_of(context: &dyn Context, value: &Value) -> Result<ClassId> {
    match value {
        Value::Object(object) => Ok(object.class()),
        Value::Node(_) | Value::Edge(_) => context.element_class(value),
        _ => Err(value.unexpected("a node, an edge or an object")),
    }
}

/// The exact type of `value`. It fails for an element that is gone.
pub fn type_of(context: &dyn Context, value: &Value) -> Result<Type> {
    Ok(match value {
        _ if value.is_null() => Type::Null,
        Value::Null => Type::Null,
        Value::Bool(_) => Type::Boolean,
        Value::Byte(_) => Type::Byte,
        Value::Short(_) => Type::Short,
        Value::Int(_) => Type::Int,
        Value::Long(_) => Type::Long,
        Value::Float(_) => Type::Float,
        Value::Double(_) => Type::Double,
        Value::Text(_) => Type::String,
        Value::Enum(id, _) => Type::Enum(*id),
        Value::Node(_) => Type::Node(context.element_class(value)?),
        Value::Edge(_) => Type::Edge(context.element_class(value)?),
        Value::Graph(_) => Type::Graph,
        Value::Set(items) | Value::Map(items) | Value::Array(items) | Value::Deque(items) => items.ty(),
        Value::Object(object) => Type::Object(object.class()),
        Value::Match(found) => Type::Match(found.ty()),
        Value::Class(_) => Type::Class,
        Value::External(external) => external.class().map_or(Type::Any, Type::External),
    })
}

/// The name of the type of `value`, for a message.
pub fn type_name_of(context: &dyn Context, value: &Value) -> String {
    type_of(context, value).map_or_else(|_| value.kind_name().to_owned(), |ty| context.schema().type_name(&ty))
}

/// Whether a variable of type `ty` can hold `value` as it is.
pub(crate) fn conforms(context: &dyn Context, value: &Value, ty: &Type) -> Result<bool> {
    let schema = context.schema();
    let fits = |actual: &Type, wanted: &Type| match (actual, wanted) {
        (Type::Unknown, _) | (_, Type::Unknown) => true,
        (Type::Match(actual), Type::Match(wanted)) => {
            actual == wanted || schema.actions[*actual].implements.contains(wanted)
        }
        _ => actual == wanted,
    };
    Ok(match (value, ty) {
        (_, Type::Any | Type::Unknown) => true,
        _ if value.is_null() => !ty.is_scalar(),
        (Value::Node(_), Type::Node(ClassId::NODE)) | (Value::Edge(_), Type::Edge(ClassId::ARBITRARY_EDGE)) => true,
        (Value::Node(_), Type::Node(class))
        | (Value::Edge(_), Type::Edge(class))
        | (Value::Object(_), Type::Object(class)) => schema.model.is_a(class_of(context, value)?, *class),
        (Value::Node(_) | Value::Edge(_), _) => false,
        (Value::Map(map), Type::Map(key, value)) => fits(map.item_type(), key) && fits(map.value_type(), value),
        (Value::Set(items), Type::Set(item))
        | (Value::Array(items), Type::Array(item))
        | (Value::Deque(items), Type::Deque(item)) => fits(items.item_type(), item),
        (Value::External(external), Type::External(wanted)) => {
            external.class().is_some_and(|class| schema.model.extends_external(class, *wanted))
        }
        _ => fits(&type_of(context, value)?, ty),
    })
}

/// What an assignment or a call does with a value whose type was not known before: widens a number, and refuses
/// anything else that is not a `to`.
pub fn coerce(context: &dyn Context, value: Value, to: &Type) -> Result<Value> {
    if conforms(context, &value, to)? {
        return Ok(value);
    }
    let widened = match to {
        Type::Short => value.as_short().map(Value::from).ok(),
        Type::Int => value.as_int().map(Value::from).ok(),
        Type::Long => value.as_long().map(Value::from).ok(),
        Type::Float => value.as_float().map(Value::from).ok(),
        Type::Double => value.as_double().map(Value::from).ok(),
        _ => None,
    };
    widened.ok_or_else(|| {
        let wanted = context.schema().type_name(to);
        let found = type_name_of(context, &value);
        Error::new(format!("a value of type `{wanted}` is needed here, but this one is of type `{found}`"))
    })
}

/// `(to) value`
pub fn cast(context: &dyn Context, value: Value, to: &Type) -> Result<Value> {
    if conforms(context, &value, to)? {
        return Ok(value);
    }
    if *to == Type::String {
        return Ok(display(context, &value).into());
    }
    convert_number(&value, to).ok_or_else(|| {
        let wanted = context.schema().type_name(to);
        let found = type_name_of(context, &value);
        Error::new(format!("a value of type `{found}` cannot be cast to `{wanted}`"))
    })
}
