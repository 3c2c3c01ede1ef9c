//! Cuts text into words, comments, strings and marks, for tools that must cope with text that does not parse.

use std::ops::Range;

use graphwright_core::literal::one_line_string_length;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A name, a keyword or a number.
    Word,
    /// Ends with its line if it is not closed.
    String,
    Comment,
    /// `::`, or any other one character.
    Mark,
}

#[derive(Clone, Debug)]
pub struct Lexeme {
    pub kind: Kind,
    pub range: Range<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Grammar,
    /// Sequences and scripts, which also have `# comments` and `'strings'`.
    Sequence,
}

pub fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The lexemes of one part of `text`.
pub fn lex(text: &str, part: Range<usize>, dialect: Dialect) -> impl Iterator<Item = Lexeme> {
    let mut rest = &text[part.clone()];
    std::iter::from_fn(move || {
        rest = rest.trim_start_matches(|character: char| character.is_whitespace() || character.is_control());
        let (kind, length) = measure(rest, dialect)?;
        let start = part.end - rest.len();
        rest = &rest[length..];
        Some(Lexeme { kind, range: start..start + length })
    })
}

fn measure(rest: &str, dialect: Dialect) -> Option<(Kind, usize)> {
    let line = || rest.find('\n').unwrap_or(rest.len());
    let word = |from: usize| rest[from..].find(|it| !is_word_character(it)).map_or(rest.len(), |at| from + at);
    Some(match rest.chars().next()? {
        '/' if rest.starts_with("//") => (Kind::Comment, line()),
        '/' if rest.starts_with("/*") => (Kind::Comment, rest[2..].find("*/").map_or(rest.len(), |at| at + 4)),
        '#' if dialect == Dialect::Sequence => (Kind::Comment, line()),
        '#' => (Kind::Word, word(1)),
        '"' => (Kind::String, one_line_string_length(rest).unwrap_or_else(line)),
        '\'' if dialect == Dialect::Sequence => (Kind::String, one_line_string_length(rest).unwrap_or_else(line)),
        ':' if rest.starts_with("::") => (Kind::Mark, 2),
        first if is_word_character(first) => (Kind::Word, word(0)),
        first => (Kind::Mark, first.len_utf8()),
    })
}
