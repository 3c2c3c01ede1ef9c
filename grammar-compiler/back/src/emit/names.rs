//! The one place where the user's names become Rust names.
//!
//! Each gets a letter and its id at the end. So it is unique, no keyword, and none of the generated code's own names.

use std::collections::{BTreeMap, BTreeSet};

use graphwright_core::schema::RoutineId;
use graphwright_front::ir::{LocalId, PatternId, Program};
use proc_macro2::Ident;
use quote::format_ident;

use crate::plan::{Facts, Nesting};

/// `name` with only the characters that Rust allows everywhere.
pub fn stem(name: &str) -> String {
    let plain: String = name
        .replace("::", "_")
        .chars()
        .map(|letter| if letter.is_ascii_alphanumeric() { letter } else { '_' })
        .collect();
    if plain.starts_with(|first: char| !first.is_ascii_digit()) { plain } else { format!("_{plain}") }
}

pub fn local(program: &Program, id: LocalId) -> Ident {
    format_ident!("{}_v{}", stem(&program[id].name), id.0)
}

/// The typed function for a routine.
pub fn routine(program: &Program, id: RoutineId) -> Ident {
    format_ident!("{}_f{}", stem(&program.schema.actions[id].name), id.0)
}

/// A name for each level of each pattern, unique in the grammar. That of a nested level starts with its rule's.
pub fn levels(facts: &Facts) -> BTreeMap<PatternId, String> {
    let program = facts.program;
    let mut names = BTreeMap::<_, String>::new();
    let mut unique = Unique::default();
    for level in crate::lower::levels(program) {
        let name = match facts.nesting(level) {
            Some(Nesting::Rule(rule)) => program.schema.actions[rule].name.clone(),
            Some(Nesting::Subpattern(subpattern)) => program[subpattern].name.clone(),
            _ => format!("{}_{}", names[&facts.enclosing(level).last().unwrap_or(level)], program[level].name),
        };
        names.insert(level, unique.ident(&name).to_string());
    }
    names
}

/// Hands out the names of one Rust namespace: the user's own where that is free, and else with a number at the end.
#[derive(Default)]
pub struct Unique(BTreeSet<String>);

impl Unique {
    pub fn ident(&mut self, name: &str) -> Ident {
        let stem = stem(name);
        let numbered = (2..).map(|number| format!("{stem}_{number}"));
        let mut candidates = std::iter::once(stem.clone()).chain(numbered);
        let free = candidates.find(|it| is_identifier(it) && self.0.insert(it.clone()));
        format_ident!("{}", free.unwrap_or(stem))
    }
}

/// syn knows the keywords of all editions but the latest.
pub fn is_identifier(name: &str) -> bool {
    name != "gen" && syn::parse_str::<Ident>(name).is_ok()
}
