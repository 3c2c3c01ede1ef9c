//! Cuts a sequence into words, numbers, strings and single marks.
//!
//! What `>>` or `<:` means depends on where it stands, so the parser joins adjacent marks into operators itself.

use crate::literal::{self, string_length};
use crate::sequence::{Diagnostic, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Word,
    Number,
    String,
    /// One ASCII punctuation character.
    Mark,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
}

/// The tokens of `text`; the last is `End`.
pub fn tokenize(text: &str) -> Result<Vec<Token>, Diagnostic> {
    if u32::try_from(text.len()).is_err() {
        return Err(Diagnostic::at(Span::default(), "this sequence is longer than 4 GB"));
    }
    let mut tokens = Vec::new();
    let mut at = 0;
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let span = |length: usize| Span { start: at as u32, end: (at + length) as u32 };
        let unclosed = |what: &str| Diagnostic::at(span(1), format!("this {what} is never closed"));
        let (kind, length) = match first {
            _ if first.is_whitespace() || first.is_control() => (None, first.len_utf8()),
            _ if first == '#' || rest.starts_with("//") => (None, rest.find('\n').unwrap_or(rest.len())),
            _ if rest.starts_with("/*") => (None, rest[2..].find("*/").ok_or_else(|| unclosed("comment"))? + 4),
            '"' | '\'' => (Some(Kind::String), string_length(rest).ok_or_else(|| unclosed("string"))?),
            '0'..='9' => (Some(Kind::Number), number_length(rest)),
            _ if is_in_word(first) => (Some(Kind::Word), rest.find(|c| !is_in_word(c)).unwrap_or(rest.len())),
            _ if first.is_ascii_punctuation() => (Some(Kind::Mark), 1),
            _ => return Err(Diagnostic::at(span(first.len_utf8()), format!("unexpected character {first:?}"))),
        };
        tokens.extend(kind.map(|kind| Token { kind, span: span(length) }));
        at += length;
    }
    let end = tokens.last().map_or(0, |token| token.span.end);
    tokens.push(Token { kind: Kind::End, span: Span { start: end, end } });
    Ok(tokens)
}

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn number_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let skip = |from: usize, test: fn(&u8) -> bool| from + bytes[from..].iter().take_while(|b| test(b)).count();
    let digit_at = |at: usize| bytes.get(at).is_some_and(u8::is_ascii_digit);
    let hexadecimal = text.starts_with("0x") && bytes.get(2).is_some_and(u8::is_ascii_hexdigit);
    let whole = if hexadecimal { skip(2, u8::is_ascii_hexdigit) } else { skip(0, u8::is_ascii_digit) };
    let mut end = whole;
    if !hexadecimal && bytes.get(end) == Some(&b'.') && digit_at(end + 1) {
        end = skip(end + 1, u8::is_ascii_digit);
    }
    if !hexadecimal && matches!(bytes.get(end), Some(b'e' | b'E')) {
        let digits = end + 1 + usize::from(matches!(bytes.get(end + 1), Some(b'+' | b'-')));
        if digit_at(digits) {
            end = skip(digits, u8::is_ascii_digit);
        }
    }
    // A weight may touch the name after it, as in `$.(0.5first, 0.5second)`, so a suffix is a letter on its own.
    let suffixes: &[u8] = if end == whole { b"yYsSlLfFdD" } else { b"fFdD" };
    let suffixed = bytes.get(end).is_some_and(|b| suffixes.contains(b)) && !text[end + 1..].starts_with(is_in_word);
    end + usize::from(suffixed)
}

/// The value of a `String` token.
pub fn string(token: &str) -> String {
    literal::string(token, r#"nrt"'\"#)
}
