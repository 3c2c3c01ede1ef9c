//! The typed interface of a grammar: handles, enums, calls and match structs, for a Rust program to use.
//!
//! Each item is a few lines around the runtime's `internal::typed`, and is inlined, so what a program does not use
//! costs it little. This is a promise to users: names and signatures must stay as they are for an unchanged grammar.

mod comments;
mod externals;
mod handles;
mod names;
mod rules;
mod types;

use std::collections::BTreeMap;

pub use externals::{Method, has_externals};
use graphwright_core::schema::{ClassId, MatchTypeId, Model};
use graphwright_front::ir::{PatternId, Program};
use graphwright_front::source::Sources;
use names::Scope;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::Emitter;

/// What generated code means by these, and what a user who imports all of it would want them to mean.
const RESERVED: &[&str] = &[
    "Externals",
    "Graph",
    "Model",
    "Err",
    "From",
    "Into",
    "None",
    "Ok",
    "Option",
    "Result",
    "Send",
    "Some",
    "String",
    "Sync",
    "Vec",
];

pub(super) struct Typed<'a, 'p> {
    emitter: &'a Emitter<'a, 'p>,
    program: &'p Program,
    model: &'p Model,
    sources: &'a Sources,
    /// The names of types that are taken.
    scope: Scope,
    /// None for the classes that the runtime has a type for.
    classes: Vec<Option<Ident>>,
    enums: Vec<Ident>,
    /// The struct of each level that is part of a match.
    structs: BTreeMap<PatternId, Ident>,
    /// The enum of each alternative, by its first case.
    alternatives: BTreeMap<PatternId, Ident>,
    externals: Vec<Ident>,
    /// The struct of each match type that an external filter sees.
    candidates: BTreeMap<MatchTypeId, Ident>,
}

impl<'a, 'p> Typed<'a, 'p> {
    pub fn new(emitter: &'a Emitter<'a, 'p>, sources: &'a Sources) -> Self {
        let program = emitter.program;
        let mut scope = Scope::without(RESERVED);
        let model = &*program.schema.model;
        let class = |id| match id {
            ClassId::NODE | ClassId::ARBITRARY_EDGE | ClassId::OBJECT | ClassId::TRANSIENT_OBJECT => None,
            ClassId::EDGE => Some(scope.camel("DirectedEdge")),
            ClassId::UNDIRECTED_EDGE => Some(scope.camel("UndirectedEdge")),
            _ => Some(scope.camel(&model[id].name)),
        };
        let classes = model.class_ids().map(class).collect();
        let enums = model.enums.iter().map(|it| scope.camel(&it.name)).collect();
        let (structs, alternatives, externals, candidates) = Default::default();
        let mut typed = Self {
            emitter,
            program,
            model,
            sources,
            scope,
            classes,
            enums,
            structs,
            alternatives,
            externals,
            candidates,
        };
        typed.name_matches();
        typed.name_externals();
        typed
    }

    /// The items, for the module that also holds the matchers.
    pub fn items(&self) -> TokenStream {
        let enums = self.model.enum_ids().map(|id| self.enumeration(id));
        let classes = self.model.class_ids().map(|id| self.class(id));
        let rules = self.rules();
        let externals = self.external_items();
        quote! {
            #[allow(unused_imports)]
            pub use self::interface::*;

            // The names are the user's, and a program seldom needs them all.
            #[allow(unused, clippy::all, clippy::pedantic, rustdoc::bare_urls)]
            mod interface {
                use graphwright_runtime as runtime;
                use graphwright_runtime::internal::typed;

                /// Ties a graph to the handles and rules of this grammar.
                #[derive(Debug, Clone, Copy)]
                pub enum Model {}

                impl runtime::Model for Model {
                    fn grammar() -> runtime::Grammar {
                        static GRAMMAR: ::std::sync::OnceLock<runtime::Grammar> = ::std::sync::OnceLock::new();
                        typed::grammar(&GRAMMAR, super::grammar)
                    }
                }

                /// A graph of this grammar.
                pub type Graph = runtime::Graph<Model>;

                #(#enums)*
                #(#classes)*
                #externals

                /// A function for each rule and test, and the structs of their matches.
                pub mod rules {
                    use super::*;

                    #rules
                }
            }
        }
    }
}
