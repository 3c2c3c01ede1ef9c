//! Writes the rule language: expressions, graphlets, rules and models.
//!
//! Whatever prints `.grg` or `.gm` text translates to the functions here, which alone know precedence, quoting and
//! what an identifier may be. A statement is a `String`, which may have several lines.

mod expression;
mod graphlets;
#[cfg(feature = "exchange")]
mod model;
#[cfg(feature = "exchange")]
mod names;
mod rules;
#[cfg(all(test, feature = "exchange"))]
mod tests;

use std::fmt::{Display, Write};

pub use expression::Expression;
pub use graphlets::Arrow;
#[cfg(feature = "exchange")]
pub use model::{Class, attribute};
#[cfg(feature = "exchange")]
pub use names::{Names, identifier};
pub use rules::{
    Action, assignment, call_statement, condition_block, conditions, definition, inline_conditions, using, variable,
};

/// A string literal, on one line. It is safe in a `//` comment too.
pub fn quoted(text: &str) -> String {
    let mut literal = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => literal.extend(['\\', character]),
            '\n' => literal.push_str("\\n"),
            '\r' => literal.push_str("\\r"),
            _ if character.is_control() => _ = write!(literal, "\\u{:04x}", u32::from(character)),
            _ => literal.push(character),
        }
    }
    literal + "\""
}

/// `a, b, c`
pub fn list(items: impl IntoIterator<Item: Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

/// `[a, b]` after a declared name, or nothing.
pub fn annotations(entries: &[String]) -> String {
    if entries.is_empty() { String::new() } else { format!("[{}]", list(entries)) }
}

/// The annotation that keeps the name of something whose identifier had to be another.
pub fn original_name(original: &str, identifier: &str) -> Vec<String> {
    Vec::from_iter((original != identifier).then(|| format!("name={}", quoted(original))))
}

/// `head { … }`, with each statement on lines of its own.
pub fn block(head: &str, statements: &[String]) -> String {
    if statements.is_empty() {
        return inline_block(head, statements);
    }
    let body: String = statements.iter().flat_map(|it| it.lines()).flat_map(|line| ["    ", line, "\n"]).collect();
    format!("{head} {{\n{body}}}")
}

/// `head { … }` on one line.
pub fn inline_block(head: &str, statements: &[String]) -> String {
    let body: String = statements.iter().flat_map(|statement| [statement, " "]).collect();
    format!("{head} {{ {body}}}")
}
