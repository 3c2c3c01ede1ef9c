//! Plain values as GRS spells them, and back: numbers, booleans, strings and enum items.
//!
//! Writing loses nothing: a real number gets as many digits as it needs. Reading is led by the type that is wanted, and
//! as lenient as GrShell: `4` will do for a long, and `green`, `Color::green` or `5` for an enum item.

use std::fmt::Write;

use graphwright_core::schema::{EnumId, Model, Type};
use graphwright_core::value::Value;

use super::script::{Diagnostic, Parsed};

/// Whether a value of `ty` can be written without naming an element, an object or a graph.
pub fn is_plain(ty: &Type) -> bool {
    match ty {
        Type::Set(item) | Type::Array(item) | Type::Deque(item) => is_plain(item),
        Type::Map(key, value) => is_plain(key) && is_plain(value),
        _ => ty.is_scalar() || *ty == Type::String,
    }
}

/// Appends `value` if it is null, a scalar or a string, and returns whether it was.
#[inline]
pub fn write_scalar(model: &Model, value: &Value, text: &mut String) -> bool {
    match *value {
        Value::Null => text.push_str("null"),
        Value::Bool(value) => text.push_str(if value { "True" } else { "False" }),
        Value::Byte(value) => write_integer(value.into(), "Y", text),
        Value::Short(value) => write_integer(value.into(), "S", text),
        Value::Int(value) => write_integer(value.into(), "", text),
        Value::Long(value) => write_integer(value, "L", text),
        Value::Float(value) => write_real(format_args!("{value:?}"), "f", text),
        Value::Double(value) if write_short_real(value, text) => {}
        Value::Double(value) => write_real(format_args!("{value:?}"), "", text),
        Value::Text(ref value) => write_quoted(value, text),
        Value::Enum(id, number) => match model[id].items.iter().find(|item| item.1 == number) {
            Some((item, _)) => text.extend([&model[id].name, "::", item]),
            None => write_integer(number.into(), "", text),
        },
        _ => return false,
    }
    true
}

#[inline]
fn write_integer(value: i64, suffix: &str, text: &mut String) {
    if value < 0 {
        text.push('-');
    }
    write_digits::<10>(value.unsigned_abs(), text);
    text.push_str(suffix);
}

/// Several times as fast as `write!`, which matters for a file that is mostly numbers.
#[inline]
pub fn write_digits<const BASE: u64>(mut number: u64, text: &mut String) {
    let (mut digits, mut start) = ([0; 20], 20);
    loop {
        start -= 1;
        digits[start] = b"0123456789ABCDEF"[(number % BASE) as usize];
        number /= BASE;
        if number == 0 {
            return text.extend(digits[start..].iter().map(|&digit| char::from(digit & 0x7f)));
        }
    }
}

/// Most real numbers in files have few decimals. Dividing two exact numbers rounds as reading does, which tells whether
/// these digits are enough.
#[inline]
fn write_short_real(value: f64, text: &mut String) -> bool {
    const SCALE: u64 = 1_000_000;
    let scaled = (value.abs() * SCALE as f64 + 0.5) as u64;
    if scaled >= 1 << 50 || scaled as f64 / SCALE as f64 != value.abs() {
        return false;
    }
    if value.is_sign_negative() {
        text.push('-');
    }
    write_digits::<10>(scaled / SCALE, text);
    text.push('.');
    let (mut rest, mut unit) = (scaled % SCALE, SCALE / 10);
    loop {
        text.push(char::from(b'0' + (rest / unit) as u8));
        (rest, unit) = (rest % unit, unit / 10);
        if rest == 0 {
            return true;
        }
    }
}

/// GrGen.NET reads the values that are not numbers only in quotes.
fn write_real(shortest: std::fmt::Arguments<'_>, suffix: &str, text: &mut String) {
    let start = text.len();
    let _ = text.write_fmt(shortest);
    let word = match &text[start..] {
        "NaN" => "NaN",
        "inf" => "Infinity",
        "-inf" => "-Infinity",
        _ => return text.push_str(suffix),
    };
    text.truncate(start);
    text.extend(["\"", word, suffix, "\""]);
}

pub fn write_quoted(value: &str, text: &mut String) {
    text.push('"');
    let mut rest = value;
    while let Some(at) = rest.bytes().position(|byte| matches!(byte, b'"' | b'\\' | b'\r')) {
        text.extend([&rest[..at], "\\", if rest.as_bytes()[at] == b'\r' { "r" } else { &rest[at..=at] }]);
        rest = &rest[at + 1..];
    }
    text.push_str(rest);
    text.push('"');
}

/// `word` as a value of the scalar type `ty`.
#[inline]
pub fn scalar(model: &Model, word: &str, ty: &Type) -> Parsed<Value> {
    let value = match *ty {
        Type::Boolean if word.eq_ignore_ascii_case("true") => Some(Value::Bool(true)),
        Type::Boolean if word.eq_ignore_ascii_case("false") => Some(Value::Bool(false)),
        Type::Byte => integer(word, &['y', 'Y'], 8).map(|value| Value::Byte(value as i8)),
        Type::Short => integer(word, &['s', 'S'], 16).map(|value| Value::Short(value as i16)),
        Type::Int => integer(word, &[], 32).map(|value| Value::Int(value as i32)),
        Type::Long => integer(word, &['l', 'L'], 64).map(Value::Long),
        Type::Float => word.strip_suffix(['f', 'F']).unwrap_or(word).parse().ok().map(Value::Float),
        Type::Double => word.strip_suffix(['d', 'D']).unwrap_or(word).parse().ok().map(Value::Double),
        Type::Enum(id) => return enum_item(model, id, word),
        _ => None,
    };
    value.ok_or_else(|| Diagnostic::at(word, format!("`{word}` is not a value of type `{}`", model.type_name(ty))))
}

#[inline]
fn integer(word: &str, suffixes: &[char], bits: u32) -> Option<i64> {
    graphwright_core::literal::integer(word.strip_suffix(suffixes).unwrap_or(word), bits)
}

fn enum_item(model: &Model, id: EnumId, word: &str) -> Parsed<Value> {
    let declared = &model[id];
    let is_this_enum =
        |name: &str| declared.name == name || graphwright_core::schema::split_package(&declared.name).1 == name;
    let own = word.rsplit_once("::").filter(|(name, _)| is_this_enum(name)).map_or(word, |(_, item)| item);
    let number = declared.items.iter().find(|item| item.0 == own).map(|item| item.1).or_else(|| word.parse().ok());
    number.map(|number| Value::Enum(id, number)).ok_or_else(|| {
        let items = declared.items.iter().map(|item| item.0.as_str());
        Diagnostic::at(word, format!("the enum `{}` has no item `{own}`", declared.name)).suggesting(own, items)
    })
}

/// The type of a word that stands alone, if it is a scalar's spelling.
pub fn type_of_word(model: &Model, word: &str) -> Option<Type> {
    if matches!(word, "true" | "false" | "True" | "False") {
        return Some(Type::Boolean);
    }
    if !word.starts_with(|c: char| c.is_ascii_digit() || matches!(c, '-' | '+' | '.')) {
        return model.enum_named(word.rsplit_once("::")?.0).map(Type::Enum);
    }
    let is_decimal = !word.contains("0x");
    Some(match word.bytes().last()?.to_ascii_lowercase() {
        b'y' if !word.ends_with("Infinity") => Type::Byte,
        b's' => Type::Short,
        b'l' => Type::Long,
        b'f' if is_decimal => Type::Float,
        _ if is_decimal && word.contains(|c: char| c == '.' || c.is_ascii_alphabetic()) => Type::Double,
        _ => Type::Int,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn extreme_numbers_come_back_unchanged() {
        let model = Model::default();
        let reals = [
            0.1,
            -0.0,
            -12.000_345,
            0.3 - 0.1,
            1_125_899_906.842_5,
            1e-7,
            1e21,
            5e-324,
            f64::MAX,
            f64::NAN,
            f64::NEG_INFINITY,
        ];
        let mut values = vec![(Value::Byte(i8::MIN), Type::Byte), (Value::Long(i64::MIN), Type::Long)];
        values.extend(
            reals.iter().flat_map(|&x| [(Value::Double(x), Type::Double), (Value::Float(x as f32), Type::Float)]),
        );
        for (value, ty) in values {
            let mut text = String::new();
            assert!(write_scalar(&model, &value, &mut text));
            let read = scalar(&model, text.trim_matches('"'), &ty).unwrap();
            assert_eq!(format!("{read:?}"), format!("{value:?}"), "{text}");
        }
    }

    #[test]
    fn numbers_that_do_not_fit_are_refused() {
        let model = Model::default();
        for (word, ty) in [("128", Type::Byte), ("0x100", Type::Byte), ("4L", Type::Int), ("1.5f", Type::Double)] {
            assert!(scalar(&model, word, &ty).is_err(), "{word}");
        }
        assert_eq!(scalar(&model, "0xFFY", &Type::Byte).unwrap(), Value::Byte(-1));
    }
}
