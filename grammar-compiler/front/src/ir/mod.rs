//! The typed program: what `check` produces, and `plan` and `emit` read.
//!
//! From here on nothing can fail. Names are ids, every implicit conversion is a [`ExprKind::Cast`], and shorthand is
//! gone: regular-expression syntax, `yield(…)` initialisers, `@(…)` attribute lists, and the modifiers `exact`,
//! `induced`, `dpo`, `dangling` and `identification`, which have become negatives and the absence of `hom` pairs.

mod computation;
mod pattern;
mod rewrite;
mod visit;

use std::collections::HashMap;
use std::ops::{Index, IndexMut};
use std::sync::Arc;

pub use computation::*;
use graphwright_core::schema::{Schema, Type};
pub use pattern::*;
pub use rewrite::*;
pub use visit::{any_statement, expressions_in};

use crate::source::Span;

/// A checked grammar.
#[derive(Debug, Clone, Default)]
pub struct Program {
    pub schema: Schema,
    /// One for each rule of the schema.
    pub rules: Vec<RuleBody>,
    /// One for each routine of the schema; an external one has no body.
    pub routines: Vec<Option<RoutineBody>>,
    pub subpatterns: Vec<Subpattern>,
    pub patterns: Vec<Pattern>,
    pub locals: Vec<Local>,
    pub declared: Declarations,
}

/// What only the typed interface needs to know: where things are named, for their comments, and some names.
#[derive(Debug, Clone, Default)]
pub struct Declarations {
    pub types: HashMap<String, Span>,
    pub rules: HashMap<String, Span>,
    pub subpatterns: HashMap<String, Span>,
    /// One for each attribute of the model.
    pub attributes: Vec<Span>,
    /// The name of each alternative, by its first case.
    pub alternatives: HashMap<PatternId, String>,
}

/// Where something was written, for comments and for errors at run time.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Location {
    /// The file's name without its folder, so that generated code does not depend on where the grammar lies.
    pub file: Arc<str>,
    pub line: u32,
}

impl std::fmt::Display for Location {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}

/// Anything with a name inside a rule, subpattern or routine.
#[derive(Debug, Clone)]
pub struct Local {
    /// Made up, such as `_edge0`, if the user gave none. Not unique.
    pub name: String,
    pub ty: Type,
    pub role: Role,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// A node or edge of the current graph that is never null and never assigned: matched, created or retyped, or a
    /// parameter (other than `def`) of a rule, a subpattern or its rewrite. Generated code holds its bare id.
    Element,
    /// Everything else: `var` and `ref` parameters, all `def` entities, and a routine's parameters and variables.
    Variable,
}

macro_rules! id {
    ($name:ident => $field:ident: $item:ty) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl Index<$name> for Program {
            type Output = $item;
            fn index(&self, id: $name) -> &$item {
                &self.$field[id.0 as usize]
            }
        }

        impl IndexMut<$name> for Program {
            fn index_mut(&mut self, id: $name) -> &mut $item {
                &mut self.$field[id.0 as usize]
            }
        }
    };
}
id!(LocalId => locals: Local);
id!(PatternId => patterns: Pattern);
id!(SubpatternId => subpatterns: Subpattern);
