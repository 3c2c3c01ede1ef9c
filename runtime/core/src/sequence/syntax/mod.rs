//! From the text of a sequence to its tree, with no knowledge of any model.
//!
//! The parser descends recursively and looks ahead only over flat lists of names and types, so it takes linear time.
//! It bounds the depth of the tree, so later passes may recurse over it.

pub mod ast;
mod computation;
mod control;
mod expression;
mod lexer;
mod parser;
mod rule_call;
#[cfg(test)]
mod tests;

use super::Diagnostic;
use parser::Parser;

/// Parses all of `text` as a sequence, as it follows `exec`.
pub fn parse_sequence(text: &str) -> Result<ast::Sequence, Diagnostic> {
    Parser::new(text)?.whole(Parser::sequence)
}

/// Parses all of `text` as a sequence expression, as it follows `eval`.
pub fn parse_expression(text: &str) -> Result<ast::Expr, Diagnostic> {
    Parser::new(text)?.whole(|parser| {
        let expression = parser.expression()?;
        // GrShell overlooks a surplus parenthesis here, and scripts have them.
        parser.eat(")");
        Ok(expression)
    })
}

/// Parses all of `text` as `name(inputs):(outputs) { body }`, as it follows `def`.
pub fn parse_definition(text: &str) -> Result<ast::Definition, Diagnostic> {
    Parser::new(text)?.whole(Parser::definition)
}
