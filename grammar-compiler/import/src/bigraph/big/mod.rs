//! BigraphER's language.
//!
//! The parser is written by hand, because a state that was saved as a term can be nested deeper than pest can recurse.

mod ast;
mod declarations;
mod evaluate;
mod lexer;
mod parser;
mod system;
mod terms;

use std::path::Path;

use graphwright_core::error::{Error, Result};
use graphwright_core::stack;
use graphwright_front::diagnostics::{Diagnostic, Diagnostics, Severity};
use graphwright_front::source::{FileId, Span};
use graphwright_io::text;

use self::lexer::Kind;
use self::parser::Parser;
use super::expression::Expr;
use super::system::System;

/// Of brackets and nestings inside each other.
const DEEPEST: usize = 50_000;

type Parsed<T> = Result<T, Diagnostic>;

fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::at(span, format!("a term can be nested at most {DEEPEST} deep"))
}

fn with_stack<T: Send>(span: Span, work: impl FnOnce() -> Parsed<T> + Send) -> Parsed<T> {
    if stack::is_low() { stack::grow(|| Ok(work())).unwrap_or_else(|_| Err(too_deep(span))) } else { work() }
}

pub fn read(path: &Path, diagnostics: &mut Diagnostics) -> Option<System> {
    match text::read(path) {
        Ok(text) => parse(path, &text, diagnostics),
        Err(cause) => {
            diagnostics.push(Severity::Error, None, format!("cannot read {}: {cause}", path.display()));
            None
        }
    }
}

pub fn parse(path: &Path, text: &str, diagnostics: &mut Diagnostics) -> Option<System> {
    let file = diagnostics.sources.add(path.to_owned(), text);
    let model = Parser::new(text, file).and_then(Parser::file);
    let system = model.and_then(|model| system::assemble(&model, diagnostics));
    system.map_err(|diagnostic| _ = diagnostics.add(diagnostic)).ok()
}

/// A guard, or the value of an update.
pub fn expression(text: &str) -> Result<Expr> {
    let parsed = Parser::new(text, FileId::default()).and_then(|mut parser| {
        let formula = parser.formula()?;
        if parser.next.kind == Kind::End { Ok(formula.expr) } else { Err(parser.expected("an operator")) }
    });
    parsed.map_err(|diagnostic| Error::new(format!("in `{text:.80}`: {}", diagnostic.message)))
}
