//! Attribute values as bytes, which are equal just if the values are.
//!
//! As for the keys of a set, all NaNs are one value and so are both zeros. Sets and maps are sorted. What refers to an
//! element or an object is written as null or empty here, and becomes a part of the structure (`references`).

use graphwright_core::error::{Error, Result};
use graphwright_core::schema::{ClassId, EnumId, Type};
use graphwright_core::value::{Container, ContainerKind, Value};

use super::bytes::{Reader, put};

const NULL: u8 = 0;
const BOOL: u8 = 1;
const BYTE: u8 = 2;
const SHORT: u8 = 3;
const INT: u8 = 4;
const LONG: u8 = 5;
const FLOAT: u8 = 6;
const DOUBLE: u8 = 7;
const TEXT: u8 = 8;
const ENUM: u8 = 9;
const CLASS: u8 = 10;
const CONTAINER: u8 = 11;

/// Whether a value of this type can hold an element or an object.
pub fn may_refer(ty: &Type) -> bool {
    match ty {
        Type::Node(_) | Type::Edge(_) | Type::Object(_) | Type::Any => true,
        Type::Map(key, value) => may_refer(key) || may_refer(value),
        _ => ty.item().is_some_and(may_refer),
    }
}

fn real_bits(number: f64) -> u64 {
    if number.is_nan() { f64::NAN } else { number + 0.0 }.to_bits().swap_bytes()
}

fn real(bits: u64) -> f64 {
    f64::from_bits(bits.swap_bytes())
}

pub fn write(value: &Value, ty: &Type, out: &mut Vec<u8>) -> Result<()> {
    let (tag, number) = match *value {
        Value::Null | Value::Node(_) | Value::Edge(_) | Value::Object(_) => (NULL, 0),
        Value::Bool(value) => (BOOL, value.into()),
        Value::Byte(value) => (BYTE, (value as u8).into()),
        Value::Short(value) => (SHORT, (value as u16).into()),
        Value::Int(value) => (INT, (value as u32).into()),
        Value::Long(value) => (LONG, value as u64),
        Value::Float(value) => (FLOAT, real_bits(value.into())),
        Value::Double(value) => (DOUBLE, real_bits(value)),
        Value::Enum(id, value) => (ENUM, u64::from(value as u32) << 16 | u64::from(id.0)),
        Value::Class(class) => (CLASS, class.0.into()),
        Value::Text(ref text) => text.characters().map_or((NULL, 0), |text| (TEXT, text.len() as u64)),
        _ => {
            return match value.container().filter(|_| ty.is_container()) {
                Some(container) => write_container(container, ty, out),
                None => Err(Error::new(format!("it holds {}", value.kind_name()))),
            };
        }
    };
    out.push(tag);
    put(out, number);
    out.extend_from_slice(value.characters().unwrap_or_default().as_bytes());
    Ok(())
}

fn write_container(container: &Container, ty: &Type, out: &mut Vec<u8>) -> Result<()> {
    let mut entries = Vec::new();
    for (key, value) in if may_refer(ty) { Vec::new() } else { container.pairs() } {
        let mut entry = Vec::new();
        write(if container.kind().is_list() { &value } else { &key }, ty.item().unwrap_or(ty), &mut entry)?;
        if let Type::Map(_, mapped) = ty {
            write(&value, mapped, &mut entry)?;
        }
        entries.push(entry);
    }
    if !container.kind().is_list() {
        entries.sort_unstable();
    }
    out.push(CONTAINER);
    put(out, entries.len() as u64);
    out.extend(entries.into_iter().flatten());
    Ok(())
}

pub fn read(reader: &mut Reader, ty: &Type) -> Value {
    let (tag, number) = (reader.byte(), reader.number());
    match tag {
        BOOL => Value::Bool(number != 0),
        BYTE => Value::Byte(number as i8),
        SHORT => Value::Short(number as i16),
        INT => Value::Int(number as i32),
        LONG => Value::Long(number as i64),
        FLOAT => Value::Float(real(number) as f32),
        DOUBLE => Value::Double(real(number)),
        ENUM => Value::Enum(EnumId(number as u16), (number >> 16) as i32),
        CLASS => Value::Class(ClassId(number as u16)),
        TEXT => str::from_utf8(reader.take(number as usize)).unwrap_or_default().into(),
        CONTAINER => {
            let pairs = (0..number).map(|_| {
                let key = read(reader, ty.item().unwrap_or(ty));
                (key, if let Type::Map(_, mapped) = ty { read(reader, mapped) } else { Value::Null })
            });
            container_of(ty, pairs.collect())
        }
        _ => Value::Null,
    }
}

/// Only a map has a use for the second of each pair.
pub fn container_of(ty: &Type, pairs: Vec<(Value, Value)>) -> Value {
    match (ty, ContainerKind::of(ty).zip(ty.item())) {
        (Type::Map(key, value), _) => Container::map((**key).clone(), (**value).clone(), pairs).into(),
        (_, Some((kind, item))) => {
            Container::with_items(kind, item.clone(), pairs.into_iter().map(|(item, _)| item).collect()).into()
        }
        _ => Value::Null,
    }
}
