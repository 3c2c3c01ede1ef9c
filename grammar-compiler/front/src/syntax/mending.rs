//! Closes what is left open in a file that is being typed, so that an editor can be told about the rest of it.
//!
//! Brackets are added after the last word of a line and taken out by blanks, so all words keep their line and column.

use std::borrow::Cow;

use super::brackets::{MAX_NESTING, are_balanced, closer};
use super::format::indentation;
use super::lexer::{self, Dialect, Kind};
use crate::diagnostics::Diagnostics;

/// The mistake that [`mend`] would hide, if any.
pub fn open_end(text: &str) -> Diagnostics {
    let mut diagnostics = Diagnostics::default();
    let file = diagnostics.sources.add(Default::default(), text);
    are_balanced(file, text, &mut diagnostics);
    diagnostics
}

struct Opened {
    needs: char,
    /// That of its line.
    indent: usize,
    at: usize,
}

pub fn mend(text: &str) -> Cow<'_, str> {
    if !open_end(text).has_errors() {
        return text.into();
    }
    let lexemes: Vec<_> = lexer::lex(text, 0..text.len(), Dialect::Grammar).collect();
    let count = |marks: [&str; 3]| lexemes.iter().filter(|it| marks.contains(&&text[it.range.clone()])).count();
    let mut missing = count(["(", "[", "{"]).saturating_sub(count([")", "]", "}"]));
    let mut open: Vec<Opened> = Vec::new();
    let (mut mended, mut copied, mut indent) = (String::with_capacity(text.len()), 0, indentation(text));
    for lexeme in lexemes.iter().filter(|lexeme| lexeme.kind != Kind::Comment) {
        let (gap, word) = (&text[copied..lexeme.range.start], &text[lexeme.range.clone()]);
        if let Some(line_end) = gap.rfind('\n') {
            indent = indentation(&text[copied + line_end + 1..]);
            // A line that is indented no deeper than a bracket's own is most likely outside of it.
            let is_outside = |opened: &mut Opened| {
                indent < opened.indent || indent == opened.indent && !word.starts_with([opened.needs, '{', '-', '|'])
            };
            while missing > 0
                && let Some(opened) = open.pop_if(is_outside)
            {
                mended.push(opened.needs);
                missing -= 1;
            }
        }
        mended += gap;
        copied = lexeme.range.end;
        if matches!(word, "(" | "[" | "{") {
            open.push(Opened { needs: closer(word.as_bytes()[0]), indent, at: mended.len() });
        } else if matches!(word, ")" | "]" | "}") {
            let Some(position) = open.iter().rev().take(MAX_NESTING).position(|opened| word.starts_with(opened.needs))
            else {
                mended.push(' ');
                continue;
            };
            // There is no room for the closers of what was opened in between.
            for unclosed in open.drain(open.len() - 1 - position..).skip(1) {
                mended.replace_range(unclosed.at..=unclosed.at, " ");
                missing = missing.saturating_sub(1);
            }
        }
        mended += word;
        if lexeme.kind == Kind::String && graphwright_core::literal::one_line_string_length(word).is_none() {
            mended += " \"";
        }
    }
    mended.extend(open.iter().rev().map(|opened| opened.needs));
    // All that follows is comments, the last of which may be open.
    mended += &text[copied..];
    if lexemes.last().is_some_and(|last| is_open_comment(&text[last.range.clone()])) {
        mended += " */";
    }
    mended.into()
}

fn is_open_comment(lexeme: &str) -> bool {
    lexeme.strip_prefix("/*").is_some_and(|rest| !rest.ends_with("*/"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_open_is_closed_where_the_indentation_says() {
        for (typed, mended) in [
            ("rule a {\n    x:A;\n\nrule b {\n}\n", "rule a {\n    x:A;}\n\nrule b {\n}\n"),
            ("rule a {\n    if { f(x; }\n}", "rule a {\n    if { f x; }\n}"),
            ("rule a {\n    emit(\"hi\n}\n", "rule a {\n    emit(\"hi \")\n}\n"),
            ("rule a { x:A; } }\n/* soon", "rule a { x:A; }  \n/* soon */"),
            ("rule a { if { x. // what?", "rule a { if { x.}} // what?"),
        ] {
            assert_eq!(mend(typed), mended);
        }
    }
}
