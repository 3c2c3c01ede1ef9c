//! JSON that stands inside a `<script>` of the page.

use std::io::{self, Write};

use serde_core::Serialize;
use serde_json::ser::{Formatter, Serializer};

/// Writes compact JSON whose strings can neither end the `<script>` nor open a comment in it.
pub fn serializer<W: Write>(out: W) -> Serializer<W, impl Formatter> {
    Serializer::with_formatter(out, InScript)
}

pub fn to_string(value: &serde_json::Value) -> String {
    let mut text = Vec::new();
    value.serialize(&mut serializer(&mut text)).expect("writing to memory cannot fail");
    String::from_utf8(text).expect("JSON is UTF-8")
}

struct InScript;

impl Formatter for InScript {
    fn write_string_fragment<W: Write + ?Sized>(&mut self, out: &mut W, fragment: &str) -> io::Result<()> {
        let mut pieces = fragment.split('<');
        out.write_all(pieces.next().unwrap_or_default().as_bytes())?;
        pieces.try_for_each(|piece| {
            out.write_all(match piece.bytes().next() {
                Some(b'/') => br"<\",
                Some(b'!') => br"\u003c",
                _ => b"<",
            })?;
            out.write_all(piece.as_bytes())
        })
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    #[test]
    fn text_cannot_leave_its_script() {
        let value = json!({ "</script>": ["<<!-- <script>", "\\</", "<\n/", "<"] });
        let text = super::to_string(&value);
        assert!(!text.contains("</") && !text.contains("<!"), "{text}");
        assert_eq!(serde_json::from_str::<Value>(&text).unwrap(), value);
    }
}
