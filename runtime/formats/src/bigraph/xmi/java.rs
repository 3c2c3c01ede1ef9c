//! The values of attributes, which EMF stores as serialised Java objects in hexadecimal.

use std::fmt::Write;

use graphwright_core::error::{Error, Result};

use crate::bigraph::Scalar;

const MAGIC: &str = "ACED0005";
const STRING: u8 = 0x74;
const LONG_STRING: u8 = 0x7C;
const OBJECT: u8 = 0x73;
const CLASS: u8 = 0x72;

/// Anything that is not serialised is taken as a literal, so that files can be written by hand.
pub fn read(text: &str) -> Result<Scalar> {
    let Some(digits) = text.get(..MAGIC.len()).filter(|it| it.eq_ignore_ascii_case(MAGIC)).map(|it| &text[it.len()..])
    else {
        let real = || text.parse::<f64>().ok().filter(|real| real.is_finite()).map(Scalar::Float);
        let plain = text.parse().map(Scalar::Int).or_else(|_| text.parse().map(Scalar::Bool)).ok().or_else(real);
        return Ok(plain.unwrap_or_else(|| text.into()));
    };
    let byte = |at: usize| u8::from_str_radix(digits.get(at..at + 2)?, 16).ok();
    let bytes: Option<Vec<_>> = (0..digits.len()).step_by(2).map(byte).collect();
    let damaged = || Error::new("is a damaged Java object");
    match &bytes.ok_or_else(damaged)?[..] {
        [STRING, _, _, text @ ..] | [LONG_STRING, _, _, _, _, _, _, _, _, text @ ..] => {
            from_modified_utf8(text).map(Scalar::Text).ok_or_else(damaged)
        }
        [OBJECT, CLASS, 0, length, rest @ ..] => {
            let class = String::from_utf8_lossy(rest.get(..usize::from(*length)).ok_or_else(damaged)?);
            let value = match class.strip_prefix("java.lang.").unwrap_or_default() {
                "Boolean" => rest.last().map(|&byte| Scalar::Bool(byte != 0)),
                "Byte" => rest.last().map(|&byte| Scalar::Int((byte as i8).into())),
                "Short" => rest.last_chunk().map(|&bytes| Scalar::Int(i16::from_be_bytes(bytes).into())),
                "Integer" => rest.last_chunk().map(|&bytes| i32::from_be_bytes(bytes).into()),
                "Long" => rest.last_chunk().map(|&bytes| i64::from_be_bytes(bytes).into()),
                "Float" => rest.last_chunk().map(|&bytes| Scalar::Float(f32::from_be_bytes(bytes).into())),
                "Double" => rest.last_chunk().map(|&bytes| f64::from_be_bytes(bytes).into()),
                _ => {
                    return Err(Error::new(format!(
                        "is a `{class}`, but only strings, numbers and booleans are supported"
                    )));
                }
            };
            value.ok_or_else(damaged)
        }
        _ => Err(Error::new("is a Java object, but only strings, numbers and booleans are supported")),
    }
}

pub fn write(value: &Scalar) -> String {
    let bytes = match *value {
        Scalar::Bool(value) => boxed("Boolean", 0xCD20_7280_D59C_FAEE, b'Z', &[value.into()]),
        Scalar::Int(value) => match i32::try_from(value) {
            Ok(value) => boxed("Integer", 0x12E2_A0A4_F781_8738, b'I', &value.to_be_bytes()),
            Err(_) => boxed("Long", 0x3B8B_E490_CC8F_23DF, b'J', &value.to_be_bytes()),
        },
        Scalar::Float(value) => boxed("Double", 0x80B3_C24A_296B_FB04, b'D', &value.to_be_bytes()),
        Scalar::Text(ref text) => {
            let text = modified_utf8(text);
            match u16::try_from(text.len()) {
                Ok(length) => [&[STRING][..], &length.to_be_bytes(), &text].concat(),
                Err(_) => [&[LONG_STRING][..], &(text.len() as u64).to_be_bytes(), &text].concat(),
            }
        }
    };
    let mut text = MAGIC.to_owned();
    bytes.iter().for_each(|byte| _ = write!(text, "{byte:02X}"));
    text
}

/// An object of a class in `java.lang` whose one field, `value`, has the type `code`.
fn boxed(class: &str, version: u64, code: u8, value: &[u8]) -> Vec<u8> {
    const SERIALIZABLE: u8 = 2;
    const END_OF_CLASS: u8 = 0x78;
    const NO_SUPERCLASS: u8 = 0x70;
    let description = |class: &str, version: u64, fields: &[u8]| {
        let name = format!("java.lang.{class}");
        let flags = [SERIALIZABLE, 0, u8::from(!fields.is_empty())];
        [&[CLASS, 0, name.len() as u8][..], name.as_bytes(), &version.to_be_bytes(), &flags, fields, &[END_OF_CLASS]]
            .concat()
    };
    let own = description(class, version, &[&[code, 0, 5][..], b"value"].concat());
    let parent = if code == b'Z' { Vec::new() } else { description("Number", 0x86AC_951D_0B94_E08B, &[]) };
    [&[OBJECT][..], &own, &parent, &[NO_SUPERCLASS], value].concat()
}

/// Java encodes each UTF-16 unit by itself, and 0 in two bytes.
fn modified_utf8(text: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    for unit in text.encode_utf16() {
        let tail = |shift: u16| 0x80 | (unit >> shift) as u8 & 0x3F;
        match unit {
            1..0x80 => bytes.push(unit as u8),
            0 | 0x80..0x800 => bytes.extend([0xC0 | (unit >> 6) as u8, tail(0)]),
            _ => bytes.extend([0xE0 | (unit >> 12) as u8, tail(6), tail(0)]),
        }
    }
    bytes
}

fn from_modified_utf8(mut bytes: &[u8]) -> Option<String> {
    let mut units = Vec::new();
    while let Some((&first, rest)) = bytes.split_first() {
        let ones = first.leading_ones().min(3) as usize;
        let (tail, rest) = rest.split_at_checked(ones.saturating_sub(1))?;
        units.push(tail.iter().fold(u16::from(first & 0x7F >> ones), |unit, byte| unit << 6 | u16::from(byte & 0x3F)));
        bytes = rest;
    }
    String::from_utf16(&units).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_come_back_and_look_as_java_writes_them() {
        let long_text = "é".repeat(40_000);
        for value in [true.into(), (-7).into(), (1i64 << 40).into(), 0.1.into(), "a\0€😀".into(), long_text.into()]
        {
            assert_eq!(read(&write(&value)).unwrap(), value);
        }
        assert_eq!(write(&"hi".into()), "ACED00057400026869");
        let integer = "ACED0005737200116A6176612E6C616E672E496E746567657212E2A0A4F781873802000149000576616C7565\
            787200106A6176612E6C616E672E4E756D62657286AC951D0B94E08B020000787000000005";
        assert_eq!(write(&5.into()), integer);
    }
}
