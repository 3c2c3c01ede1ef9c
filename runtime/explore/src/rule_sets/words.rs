//! The lines and words of the two text forms, rule sets and recipes.

use std::fmt::Display;
use std::path::Path;

use graphwright_core::error::{Error, Result};
use graphwright_io::text;

#[derive(Debug, Clone, PartialEq)]
pub enum Word {
    Plain(String),
    Quoted(String),
}

impl Word {
    pub fn text(&self) -> &str {
        let (Self::Plain(text) | Self::Quoted(text)) = self;
        text
    }

    pub fn is(&self, keyword: &str) -> bool {
        matches!(self, Self::Plain(text) if text.eq_ignore_ascii_case(keyword))
    }
}

pub fn read(path: &Path) -> Result<String> {
    text::read(path).map_err(|cause| Error::new(format!("cannot read {}: {cause}", path.display())))
}

/// `place` is `file:line`.
pub fn error(place: &str, cause: impl Display) -> Error {
    Error::new(format!("{place}: {cause}"))
}

/// Blanks and commas part words, and `#` starts a comment.
pub fn split(line: &str) -> Result<Vec<Word>, &'static str> {
    let is_gap = |letter: char| letter.is_whitespace() || letter == ',';
    let (mut words, mut rest) = (Vec::new(), line);
    loop {
        rest = rest.trim_start_matches(is_gap);
        if rest.is_empty() || rest.starts_with('#') {
            return Ok(words);
        }
        let Some(inside) = rest.strip_prefix('"') else {
            let end = rest.find(|letter| is_gap(letter) || letter == '#').unwrap_or(rest.len());
            words.push(Word::Plain(rest[..end].to_owned()));
            rest = &rest[end..];
            continue;
        };
        let (mut letters, mut text) = (inside.chars(), String::new());
        loop {
            const OPEN: &str = "a closing `\"` is missing";
            text.push(match letters.next().ok_or(OPEN)? {
                '"' => break,
                '\\' => match letters.next().ok_or(OPEN)? {
                    'n' => '\n',
                    'r' => '\r',
                    other => other,
                },
                other => other,
            });
        }
        words.push(Word::Quoted(text));
        rest = letters.as_str();
    }
}

/// Appends `name` so that [`split`] reads it as one quoted word.
pub fn quote(name: &str, line: &mut String) {
    line.push('"');
    for letter in name.chars() {
        match letter {
            '"' | '\\' => line.extend(['\\', letter]),
            '\n' => line.push_str("\\n"),
            '\r' => line.push_str("\\r"),
            _ => line.push(letter),
        }
    }
    line.push('"');
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quoted_name_comes_back_as_it_was() {
        let name = "a \"b\", # \\n\r\nü";
        let mut line = "rule, ".to_owned();
        quote(name, &mut line);
        assert_eq!(split(&(line + " # note")), Ok(vec![Word::Plain("rule".into()), Word::Quoted(name.into())]));
        assert!(split("\"open\\\"").is_err());
    }
}
