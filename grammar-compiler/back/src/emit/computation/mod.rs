//! Rust for expressions, statements and routines.
//!
//! The code reads a variable `env` and lives in a function that returns `Result`. Every local is a Rust variable: a
//! bare id if it is a pattern's element, a scalar, `Text`, `NodeRef`, `EdgeRef` or `ClassId` if its type has one, and
//! otherwise a `Value`. The tokens for an expression can stand anywhere, so they are in parentheses where need be.

mod calls;
mod expressions;
mod loops;
mod operators;
mod routines;
mod statements;
mod types;

use graphwright_core::schema::{Model, RoutineId, Type};
use graphwright_front::ir::{Expr, LocalId, Location, Program, Stmt};
use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};
use quote::quote;

use super::names;

/// The emitter's door to this module. `owner` is what errors at run time name, such as ``rule `grow` ``.
pub struct Computations<'p> {
    program: &'p Program,
}

impl<'p> Computations<'p> {
    pub fn new(program: &'p Program) -> Self {
        Self { program }
    }

    pub fn local(&self, id: LocalId) -> Ident {
        names::local(self.program, id)
    }

    /// An owned value of the expression's Rust type.
    pub fn expr(&self, expr: &Expr, owner: &str) -> TokenStream {
        Writer::new(self.program, owner).expr(expr)
    }

    /// A declaration among them lasts until the end of the enclosing Rust block.
    pub fn stmts(&self, statements: &[Stmt], owner: &str) -> TokenStream {
        Writer::new(self.program, owner).statements(statements)
    }

    pub fn rust_type(&self, ty: &Type) -> TokenStream {
        types::rust_type(ty)
    }

    /// What a `def` entity of a pattern starts with. Unlike a routine's variable, a string is empty and not null.
    pub fn default_value(&self, ty: &Type) -> TokenStream {
        if *ty == Type::String { types::text("") } else { types::unset(ty) }
    }

    pub fn to_value(&self, tokens: TokenStream, ty: &Type) -> TokenStream {
        types::pack(tokens, ty)
    }

    /// From a `&Value` of unknown origin. The code fails with `?` if that is no `ty`.
    #[expect(clippy::wrong_self_convention, reason = "the counterpart of `to_value`")]
    pub fn from_value(&self, tokens: TokenStream, ty: &Type) -> TokenStream {
        types::checked(&quote!((#tokens)), ty, &quote!(?))
    }

    /// The functions for all routines, and the `&[Routine]` that makes them callable with values.
    pub fn routines(&self) -> (TokenStream, TokenStream) {
        routines::all(self.program)
    }
}

/// Writes the code of one rule or routine, and notes what that code does.
struct Writer<'p> {
    program: &'p Program,
    owner: &'p str,
    /// The matches, inside a filter function.
    filtered: Option<LocalId>,
    called: Vec<RoutineId>,
    /// The loops and switches around the statement that is being written, outermost first.
    enclosing: Vec<loops::Enclosing>,
}

impl<'p> Writer<'p> {
    fn new(program: &'p Program, owner: &'p str) -> Self {
        Self { program, owner, filtered: None, called: Vec::new(), enclosing: Vec::new() }
    }

    fn model(&self) -> &'p Model {
        &self.program.schema.model
    }

    fn local(&self, id: LocalId) -> Ident {
        names::local(self.program, id)
    }

    /// What follows a `Result`: `.at("file:line, in …")?`.
    fn at(&self, place: &Location) -> TokenStream {
        let place = crate::lower::place(place, self.owner);
        quote!(.at(#place)?)
    }
}

/// An expression without its outer parentheses, for where it stands alone.
fn bare(tokens: TokenStream) -> TokenStream {
    let mut trees = tokens.clone().into_iter();
    match (trees.next(), trees.next()) {
        (Some(TokenTree::Group(group)), None) if group.delimiter() == Delimiter::Parenthesis => group.stream(),
        _ => tokens,
    }
}
