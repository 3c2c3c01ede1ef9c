//! A first pass over a file, for the mistakes after which no statement can be told from the next: a bracket, string or
//! comment that is not closed. It also bounds the nesting, which every later phase follows by recursion.

use graphwright_core::literal::one_line_string_length;

use crate::diagnostics::Diagnostics;
use crate::source::{FileId, Span};

pub(super) const MAX_NESTING: usize = 256;

/// Reports the first such mistake, and says whether there was none.
pub fn are_balanced(file: FileId, text: &str, diagnostics: &mut Diagnostics) -> bool {
    let bytes = text.as_bytes();
    let span = |at: usize| Span::new(file, at..at + 1);
    let mut open: Vec<Opened> = Vec::new();
    // The first pair of braces whose lines are indented differently: where a missing brace most likely belongs.
    let mut suspect = None;
    let (mut at, mut indent) = (0, 0);
    while let Some(&byte) = bytes.get(at) {
        match (byte, bytes.get(at + 1)) {
            (b'\n', _) => indent = bytes[at + 1..].iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count(),
            (b'/', Some(b'/')) => at += text[at..].find('\n').unwrap_or(text.len() - at) - 1,
            (b'/', Some(b'*')) => match text[at + 2..].find("*/") {
                Some(length) => at += length + 3,
                None => {
                    diagnostics.error(span(at), "this comment is never closed").help("end it with `*/`");
                    return false;
                }
            },
            (b'"', _) => match one_line_string_length(&text[at..]) {
                Some(length) => at += length - 1,
                None => {
                    diagnostics.error(span(at), "this string is not closed on its line");
                    return false;
                }
            },
            (b'(' | b'[' | b'{', _) if open.len() == MAX_NESTING => {
                diagnostics.error(span(at), format!("brackets are nested more than {MAX_NESTING} deep"));
                return false;
            }
            (b'(' | b'[' | b'{', _) => open.push(Opened { at, indent }),
            (b')' | b']' | b'}', _) => match open.pop() {
                Some(opened) if closer(bytes[opened.at]) == byte as char => {
                    if byte == b'}' && opened.indent != indent {
                        suspect = suspect.or(Some((opened.at, at)));
                    }
                }
                opened => {
                    let found = diagnostics.error(span(at), format!("unexpected `{}`", byte as char));
                    match (opened, suspect) {
                        (Some(Opened { at, .. }), _) => {
                            found.also(span(at), format!("this still needs its `{}`", closer(bytes[at])))
                        }
                        (None, Some((_, closed))) => found.also(span(closed), "this may be the one too many"),
                        (None, None) => found.label("nothing is open here"),
                    };
                    return false;
                }
            },
            _ => {}
        }
        at += 1;
    }
    let Some(last) = open.last() else { return true };
    let found = diagnostics.error(span(last.at), format!("this `{}` is never closed", bytes[last.at] as char));
    if let Some((opened, _)) = suspect.filter(|&(opened, _)| opened > last.at) {
        found.also(span(opened), "by the indentation, the `}` for this one is missing");
    }
    false
}

struct Opened {
    at: usize,
    indent: usize,
}

pub(super) fn closer(opener: u8) -> char {
    match opener {
        b'(' => ')',
        b'[' => ']',
        _ => '}',
    }
}
