//! Formats a model or a rule file.
//!
//! Where the lines break is mostly the author's choice, since graphlets are drawn as much as written. The formatter
//! decides indentation, blanks and the place of braces. It only ever changes white space, and checks that.

mod layout;
mod spacing;
#[cfg(test)]
mod tests;
mod tokens;

pub(super) use layout::indentation;

use super::tree::Tree;

pub const BUG: &str =
    "formatting would change the meaning. This is a bug in Graphwright; please report it with the file";

#[derive(Debug, PartialEq, Eq)]
pub enum Refusal {
    /// [`super::parse`] tells what it is.
    SyntaxError,
    /// The result would not mean the same.
    Bug,
}

/// Needs the stack of [`super::on_large_stack`].
pub fn format(text: &str) -> Result<String, Refusal> {
    fn read(text: &str) -> Option<Vec<tokens::Token<'_>>> {
        Tree::of_any_file(text).filter(|tree| tree.junk() == 0).map(|tree| tokens::of(&tree, text))
    }
    let before = read(text).ok_or(Refusal::SyntaxError)?;
    let formatted = layout::lay_out(text, &before);
    let is_same = read(&formatted).is_some_and(|after| {
        after.len() == before.len() && after.iter().zip(&before).all(|(after, before)| after.means_the_same_as(before))
    });
    if is_same { Ok(formatted) } else { Err(Refusal::Bug) }
}

/// The text of a sequence as generated code carries it, so that the code does not depend on indentation.
pub(crate) fn without_indentation(sequence: &str) -> String {
    if may_break_inside_string(sequence) {
        return sequence.trim_end().to_owned();
    }
    sequence.trim_end().lines().map(str::trim).collect::<Vec<_>>().join("\n")
}

fn may_break_inside_string(sequence: &str) -> bool {
    sequence.contains('\'') || sequence.contains("\\\n")
}
