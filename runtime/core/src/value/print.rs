//! Values as text, exactly as GrGen.NET's `emit` writes them.

use std::fmt::Write;

use super::{Container, ContainerKind, Context, Match, Object, Value};
use crate::schema::{EnumId, MatchTypeKind, Model, Type};

/// Only matches can nest without limit, and they can be cyclic.
const DEEPEST: usize = 24;

/// `value` as `emit` writes it.
pub fn display(context: &dyn Context, value: &Value) -> String {
    let mut text = String::new();
    write_value(context, value, &mut text);
    text
}

pub fn write_value(context: &dyn Context, value: &Value, text: &mut String) {
    match *value {
        Value::Int(number) => write_integer(number.into(), text),
        _ => write_value_with(context, value, text, &mut write_object_name),
    }
}

/// [`write_value`] for a caller with its own way to show objects.
pub fn write_value_with(
    context: &dyn Context,
    value: &Value,
    text: &mut String,
    object: &mut dyn FnMut(&Object, &mut String),
) {
    Printer { context, text, object, enclosing: Vec::new() }.value(value);
}

/// `%1F` for an object, and `&-1` for a transient one, which has no id.
pub(crate) fn write_object_name(object: &Object, text: &mut String) {
    let _ = if object.is_transient() { write!(text, "&{}", object.id()) } else { write!(text, "%{:X}", object.id()) };
}

pub(crate) fn write_bool(value: bool, text: &mut String) {
    text.push_str(if value { "True" } else { "False" });
}

pub fn write_integer(value: i64, text: &mut String) {
    let _ = write!(text, "{value}");
}

pub(crate) fn write_float(value: f32, text: &mut String) {
    write_real(value.into(), 7, text);
    text.push('f');
}

pub(crate) fn write_double(value: f64, text: &mut String) {
    write_real(value, 15, text);
}

/// The item's name, or its number if it has none.
pub(crate) fn write_enum(model: &Model, id: EnumId, value: i32, text: &mut String) {
    match model[id].items.iter().find(|item| item.1 == value) {
        Some((name, _)) => text.push_str(name),
        None => write_integer(value.into(), text),
    }
}

/// .NET's general format: `value` rounded to `precision` digits, with an exponent if it is very large or small.
pub fn write_real(value: f64, precision: usize, text: &mut String) {
    if value.is_nan() {
        return text.push_str("NaN");
    }
    if value < 0.0 {
        text.push('-');
    }
    if value.is_infinite() {
        return text.push_str("Infinity");
    }
    let scientific = format!("{:.*e}", precision.saturating_sub(1), value.abs());
    let (mantissa, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    let exponent: isize = exponent.parse().unwrap_or_default();
    let digits = mantissa.replace('.', "");
    let digits = digits.trim_end_matches('0');
    let is_plain = (-4..precision as isize).contains(&exponent);
    let whole = if is_plain { exponent + 1 } else { 1 };
    let _ = match usize::try_from(whole) {
        Ok(0) | Err(_) => write!(text, "0.{}{digits}", "0".repeat(whole.unsigned_abs())),
        Ok(whole) if digits.len() <= whole => write!(text, "{digits:0<whole$}"),
        Ok(whole) => write!(text, "{}.{}", &digits[..whole], &digits[whole..]),
    };
    if !is_plain {
        let _ = write!(text, "E{exponent:+03}");
    }
}

struct Printer<'a> {
    context: &'a dyn Context,
    text: &'a mut String,
    object: &'a mut dyn FnMut(&Object, &mut String),
    enclosing: Vec<usize>,
}

impl Printer<'_> {
    fn value(&mut self, value: &Value) {
        let model = &self.context.schema().model;
        let text = &mut *self.text;
        match value {
            Value::Null => {}
            Value::Bool(value) => write_bool(*value, text),
            Value::Byte(_) | Value::Short(_) | Value::Int(_) | Value::Long(_) => {
                write_integer(value.to_long().unwrap_or_default(), text);
            }
            Value::Float(value) => write_float(*value, text),
            Value::Double(value) => write_double(*value, text),
            Value::Text(value) => text.push_str(value),
            Value::Enum(id, value) => write_enum(model, *id, *value, text),
            Value::Node(_) | Value::Edge(_) if value.is_null() => {}
            Value::Node(_) | Value::Edge(_) | Value::Graph(_) => self.context.write_name(value, text),
            Value::Object(object) => (self.object)(object, text),
            Value::Class(class) => text.push_str(&model[*class].name),
            Value::External(external) => {
                text.push_str(model.hooks().emit(external).as_deref().unwrap_or(external.class_name(model)));
            }
            Value::Match(found) => self.nested(found.address(), |printer| printer.members(found)),
            Value::Set(items) | Value::Map(items) | Value::Array(items) | Value::Deque(items) => {
                self.nested(items.address(), |printer| printer.container(items));
            }
        }
    }

    fn nested(&mut self, address: usize, print: impl FnOnce(&mut Self)) {
        if self.enclosing.len() >= DEEPEST || self.enclosing.contains(&address) {
            return self.text.push_str("...");
        }
        self.enclosing.push(address);
        print(self);
        self.enclosing.pop();
    }

    fn container(&mut self, container: &Container) {
        let (open, close) = match container.kind() {
            ContainerKind::Set | ContainerKind::Map => ('{', '}'),
            ContainerKind::Array => ('[', ']'),
            ContainerKind::Deque => (']', '['),
        };
        self.text.push(open);
        for (position, (key, value)) in container.pairs().iter().enumerate() {
            self.text.push_str(if position > 0 { "," } else { "" });
            self.value(if container.kind().is_list() { value } else { key });
            if container.kind() == ContainerKind::Map {
                self.text.push_str("->");
                self.value(value);
            }
        }
        self.text.push(close);
    }

    /// Nodes come first, then edges, then variables, and last the variables that are parameters.
    fn members(&mut self, found: &Match) {
        let actions = &self.context.schema().actions;
        let ty = &actions[found.ty()];
        let parameters = if let MatchTypeKind::Rule(rule) = ty.kind { &actions[rule].parameters[..] } else { &[] };
        let name = match ty.kind {
            MatchTypeKind::Rule(_) => &ty.name,
            MatchTypeKind::Iterated => ty.name.rsplit('.').next().unwrap_or_default(),
            MatchTypeKind::Class => ty.name.trim_start_matches("class "),
        };
        let _ = write!(self.text, "match<{name}>{{");
        let mut members: Vec<_> = ty.members.iter().zip(found.members()).collect();
        members.sort_by_key(|(member, _)| match member.ty {
            Type::Node(_) => 0,
            Type::Edge(_) => 1,
            _ => 2 + usize::from(parameters.iter().any(|parameter| parameter.name == member.name)),
        });
        for (position, (member, value)) in members.iter().enumerate() {
            let _ = write!(self.text, "{}{}:", if position > 0 { "," } else { "" }, member.name);
            self.value(value);
        }
        self.text.push('}');
    }
}
