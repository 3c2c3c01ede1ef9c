//! An attribute's value as files hold it, without its type, and the way to and from a typed `Value`.

use std::fmt::{self, Display};

use graphwright_core::error::{Error, Result};
use graphwright_core::schema::{EnumId, Model, Type};
use graphwright_core::suggest::nearest;
use graphwright_core::value::{Container, ContainerKind, Value};
use serde_core::{Serialize, Serializer};

use super::json;
use crate::json::Verbatim;

#[derive(Clone, Debug, PartialEq)]
pub enum Datum {
    Null,
    /// A number or a truth value, as JSON spells it.
    Word(String),
    Text(String),
    /// The items of a container; those of a map are lists of two.
    List(Vec<Datum>),
}

/// Whether values of this type mean the same outside their graph.
pub fn is_portable(ty: &Type) -> bool {
    match ty {
        Type::Map(key, value) => is_portable(key) && is_portable(value),
        Type::Set(item) | Type::Array(item) | Type::Deque(item) => is_portable(item),
        _ => ty.is_scalar() || *ty == Type::String,
    }
}

impl Datum {
    /// `value` must be of a portable type.
    pub fn of(value: &Value, model: &Model) -> Self {
        let of = |value| Self::of(&value, model);
        match value {
            Value::Bool(value) => Self::Word(value.to_string()),
            Value::Float(value) => Self::real(format!("{value:?}")),
            Value::Double(value) => Self::real(format!("{value:?}")),
            Value::Text(text) if !text.is_null() => Self::Text(text.as_str().to_owned()),
            Value::Enum(id, number) => {
                let item = model[*id].items.iter().find(|item| item.1 == *number);
                Self::Text(item.map_or_else(|| number.to_string(), |item| item.0.clone()))
            }
            Value::Map(map) => {
                Self::List(map.pairs().into_iter().map(|(key, value)| Self::List(vec![of(key), of(value)])).collect())
            }
            Value::Set(items) | Value::Array(items) | Value::Deque(items) => {
                Self::List(items.items().into_iter().map(of).collect())
            }
            other => other.to_long().map_or(Self::Null, |number| Self::Word(number.to_string())),
        }
    }

    /// Python, Java and .NET all read this spelling of infinity.
    fn real(spelled: String) -> Self {
        Self::Word(if spelled.ends_with("inf") { spelled.replace("inf", "Infinity") } else { spelled })
    }

    /// The value for an attribute of type `ty`, or why there is none.
    pub fn to_value(&self, ty: &Type, model: &Model) -> Result<Value> {
        let wrong = || Error::new(format!("`{}` is not of the type `{}`", shortened(self), model.type_name(ty)));
        match (self, ty) {
            (Self::Null, _) if !ty.is_scalar() => Ok(Value::default_of(ty)),
            (Self::Word(text) | Self::Text(text), Type::String) => Ok(text.as_str().into()),
            (Self::Word(text) | Self::Text(text), Type::Enum(id)) => enum_item(text.trim(), *id, model),
            (Self::Word(text) | Self::Text(text), _) if ty.is_scalar() => scalar(text.trim(), ty).ok_or_else(wrong),
            (Self::Text(text), _) if ty.is_container() => match json::parse(text) {
                Some(list @ Self::List(_)) => list.to_value(ty, model),
                _ => Err(Error::new(format!("{}; a container is written as a JSON list", wrong()))),
            },
            (Self::List(pairs), Type::Map(key, value)) => {
                let pair = |pair: &Self| match pair {
                    Self::List(two) if two.len() == 2 => {
                        Ok((two[0].to_value(key, model)?, two[1].to_value(value, model)?))
                    }
                    _ => Err(wrong()),
                };
                let pairs = pairs.iter().map(pair).collect::<Result<Vec<_>, _>>()?;
                Ok(Container::map((**key).clone(), (**value).clone(), pairs).into())
            }
            (Self::List(items), Type::Set(item) | Type::Array(item) | Type::Deque(item)) => {
                let items = items.iter().map(|datum| datum.to_value(item, model)).collect::<Result<_, _>>()?;
                Ok(Container::with_items(ContainerKind::of(ty).ok_or_else(wrong)?, (**item).clone(), items).into())
            }
            _ => Err(wrong()),
        }
    }
}

/// The form for a cell or an XML text: a string as it is, and a list as JSON.
impl Display for Datum {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Word(text) | Self::Text(text) => f.write_str(text),
            other => f.write_str(&crate::json::to_string(other)),
        }
    }
}

impl Serialize for Datum {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Null => serializer.serialize_unit(),
            Self::Word(word) => Verbatim(word).serialize(serializer),
            Self::Text(text) => serializer.serialize_str(text),
            Self::List(items) => serializer.collect_seq(items),
        }
    }
}

fn shortened(datum: &Datum) -> String {
    let text = datum.to_string();
    text.char_indices().nth(60).map_or_else(|| text.clone(), |(end, _)| format!("{}…", &text[..end]))
}

fn scalar(text: &str, ty: &Type) -> Option<Value> {
    // Data frames turn a column of integers with gaps into `3.0`.
    let whole = text.strip_suffix(".0").unwrap_or(text);
    let is = |word: &str| text.eq_ignore_ascii_case(word);
    Some(match ty {
        Type::Boolean if is("true") || is("1") => Value::Bool(true),
        Type::Boolean if is("false") || is("0") => Value::Bool(false),
        Type::Byte => Value::Byte(whole.parse().ok()?),
        Type::Short => Value::Short(whole.parse().ok()?),
        Type::Int => Value::Int(whole.parse().ok()?),
        Type::Long => Value::Long(whole.parse().ok()?),
        Type::Float => Value::Float(text.parse().ok()?),
        Type::Double => Value::Double(text.parse().ok()?),
        _ => return None,
    })
}

fn enum_item(text: &str, id: EnumId, model: &Model) -> Result<Value> {
    let items = &model[id].items;
    let name = text.rsplit("::").next().unwrap_or(text);
    let number = items.iter().find(|item| item.0 == name).map(|item| item.1).or_else(|| text.parse().ok());
    number.map(|number| Value::Enum(id, number)).ok_or_else(|| {
        let hint = hint(name, items.iter().map(|item| &*item.0));
        Error::new(format!("the enum `{}` has no item `{name}`{hint}", model[id].name))
    })
}

/// The end of a message about an unknown name.
pub fn hint<'a>(written: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    nearest(written, known).map_or_else(String::new, |meant| format!("; did you mean `{meant}`?"))
}
