//! Writing JSON with `serde_json`, in the spelling of exported graphs and of the reports of runs.
//!
//! `serde_json::Value` sorts the keys of an object. Its feature that keeps their order would also change the JSON of
//! every program that depends on the runtime, so objects are built with [`Object`] and [`Members`] instead.

use std::fmt::{self, Display};
use std::io::{self, Write};

use serde_core::{Serialize, Serializer};
use serde_json::ser::{CharEscape, CompactFormatter, Formatter};

/// Writes `value` on one line, with a space after each comma and colon.
pub fn write(out: impl Write, value: &impl Serialize) -> io::Result<()> {
    Ok(value.serialize(&mut serializer(out))?)
}

/// For a value that is written piece by piece.
pub fn serializer<W: Write>(out: W) -> serde_json::Serializer<W, impl Formatter> {
    serde_json::Serializer::with_formatter(out, Spaced)
}

/// What [`write()`] writes. The keys of the value's maps must be strings.
pub fn to_string(value: &impl Serialize) -> String {
    let mut text = Vec::new();
    write(&mut text, value).expect("keys are strings, and writing to memory cannot fail");
    String::from_utf8(text).expect("JSON is UTF-8")
}

/// An object whose members stay in the order in which they are added. Only this module can write it.
#[derive(Debug, Clone, Default)]
pub struct Object(Vec<(&'static str, String)>);

impl Object {
    #[must_use]
    pub fn with(mut self, key: &'static str, value: impl Serialize) -> Self {
        self.0.push((key, to_string(&value)));
        self
    }
}

impl Serialize for Object {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, Verbatim(value))))
    }
}

impl Display for Object {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&to_string(self))
    }
}

/// An iterator as a list, whose items are made while it is written.
pub struct Items<I>(pub I);

impl<I: Iterator<Item: Serialize> + Clone> Serialize for Items<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.clone())
    }
}

/// Keys with their values as an object, in their order.
pub struct Members<'a, K, V>(pub &'a [(K, V)]);

impl<K: Serialize, V: Serialize> Serialize for Members<'_, K, V> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

/// Text that is written as it is: JSON that is spelt already, or Python's `NaN`, which a `RawValue` would refuse.
pub(crate) struct Verbatim<'a>(pub &'a str);

impl Serialize for Verbatim<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(self.0.as_bytes())
    }
}

struct Spaced;

impl Formatter for Spaced {
    fn begin_array_value<W: Write + ?Sized>(&mut self, out: &mut W, is_first: bool) -> io::Result<()> {
        if is_first { Ok(()) } else { out.write_all(b", ") }
    }

    fn begin_object_key<W: Write + ?Sized>(&mut self, out: &mut W, is_first: bool) -> io::Result<()> {
        self.begin_array_value(out, is_first)
    }

    fn begin_object_value<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(b": ")
    }

    /// As Rust spells it: `1e21` and `1e-5`.
    fn write_f64<W: Write + ?Sized>(&mut self, out: &mut W, number: f64) -> io::Result<()> {
        write!(out, "{number:?}")
    }

    /// Of the control characters, only the line feed has a short escape.
    fn write_char_escape<W: Write + ?Sized>(&mut self, out: &mut W, escape: CharEscape) -> io::Result<()> {
        let escape = match escape {
            CharEscape::Backspace => CharEscape::AsciiControl(0x08),
            CharEscape::Tab => CharEscape::AsciiControl(b'\t'),
            CharEscape::FormFeed => CharEscape::AsciiControl(0x0c),
            CharEscape::CarriageReturn => CharEscape::AsciiControl(b'\r'),
            other => other,
        };
        CompactFormatter.write_char_escape(out, escape)
    }

    /// Only [`Verbatim`] hands over bytes.
    fn write_byte_array<W: Write + ?Sized>(&mut self, out: &mut W, text: &[u8]) -> io::Result<()> {
        out.write_all(text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn members_keep_their_order_at_every_depth() {
        let inner = Object::default().with("z", Members(&[("y", 1), ("x", 2)])).with("a", None::<u8>);
        let outer = Object::default().with("list", [inner, Object::default()]).with("items", Items(0..3));
        assert_eq!(outer.to_string(), r#"{"list": [{"z": {"y": 1, "x": 2}, "a": null}, {}], "items": [0, 1, 2]}"#);
    }

    #[test]
    fn numbers_and_control_characters_have_a_fixed_spelling() {
        assert_eq!(to_string(&[1.0, 1e21, 1e-5, -0.0, f64::NAN]), "[1.0, 1e21, 1e-5, -0.0, null]");
        assert_eq!(to_string(&Verbatim("-Infinity")), "-Infinity");
        assert_eq!(to_string(&"\"\\/é\n\t\r\u{8}\u{c}\u{1f}"), r#""\"\\/é\n\u0009\u000d\u0008\u000c\u001f""#);
    }
}
