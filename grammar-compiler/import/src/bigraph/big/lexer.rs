//! The words of a `.big` file.

use graphwright_core::literal;
use graphwright_formats::bigraph::Scalar;
use graphwright_front::source::{FileId, Span};

use super::{Diagnostic, Parsed};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A keyword too.
    Name,
    /// A name that starts with a capital.
    Control,
    Number,
    String,
    Sign,
    End,
}

#[derive(Debug, Clone, Copy)]
pub struct Token<'t> {
    pub kind: Kind,
    pub text: &'t str,
    pub span: Span,
}

const LONG_SIGNS: [&str; 11] = ["]-->", "]->", "-->", "->", "-[", "||", "&&", "==", "!=", "<=", ">="];
const SHORT_SIGNS: &[u8] = b"()[]{},;:.=+-*/%^|!<>@";

pub struct Lexer<'t> {
    text: &'t str,
    at: usize,
    file: FileId,
}

impl<'t> Lexer<'t> {
    pub fn new(text: &'t str, file: FileId) -> Self {
        Self { text, at: 0, file }
    }

    pub fn next(&mut self) -> Parsed<Token<'t>> {
        let mut rest = self.text[self.at..].trim_start();
        while rest.starts_with('#') {
            rest = rest[rest.find('\n').unwrap_or(rest.len())..].trim_start();
        }
        let (start, bytes) = (self.text.len() - rest.len(), rest.as_bytes());
        let span = |length| Span::new(self.file, start..start + length);
        let word = || run(bytes, |byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'\''));
        let (kind, length) = match bytes.first() {
            None => (Kind::End, 0),
            Some(b'A'..=b'Z') => (Kind::Control, word()),
            Some(b'a'..=b'z' | b'_') => (Kind::Name, word()),
            Some(b'0'..=b'9') => (Kind::Number, number_length(bytes)),
            Some(b'"') => (
                Kind::String,
                literal::one_line_string_length(&self.text[start..])
                    .ok_or_else(|| Diagnostic::at(span(1), "this string does not end"))?,
            ),
            Some(byte) if SHORT_SIGNS.contains(byte) || rest.starts_with("&&") => {
                (Kind::Sign, LONG_SIGNS.iter().find(|&sign| rest.starts_with(sign)).map_or(1, |sign| sign.len()))
            }
            Some(_) => {
                let character = rest.chars().next().unwrap_or_default();
                return Err(Diagnostic::at(span(character.len_utf8()), format!("unexpected character {character:?}")));
            }
        };
        let token = Token { kind, text: &rest[..length], span: span(length) };
        self.at = start + length;
        Ok(token)
    }
}

fn run(bytes: &[u8], belongs: impl Fn(u8) -> bool) -> usize {
    bytes.iter().position(|&byte| !belongs(byte)).unwrap_or(bytes.len())
}

fn number_length(bytes: &[u8]) -> usize {
    let digits = |from: usize| from + run(&bytes[from..], |byte| byte.is_ascii_digit());
    let whole = digits(0);
    let end = if bytes.get(whole) == Some(&b'.') { digits(whole + 1) } else { whole };
    match bytes[end..] {
        [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits(end + 2),
        _ => end,
    }
}

impl Token<'_> {
    /// The value of a number or a string.
    pub fn value(self) -> Parsed<Scalar> {
        if self.kind == Kind::String {
            return Ok(literal::string(self.text, r#"\"nr"#).into());
        }
        let is_whole = self.text.bytes().all(|byte| byte.is_ascii_digit());
        let number =
            if is_whole { self.text.parse().map(Scalar::Int).ok() } else { self.text.parse().map(Scalar::Float).ok() };
        number.ok_or_else(|| Diagnostic::at(self.span, "this number is too large"))
    }
}
