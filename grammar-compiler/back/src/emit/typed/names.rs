//! The user's names in Rust's conventions.

use std::collections::BTreeSet;

use heck::{ToSnakeCase, ToUpperCamelCase};
use proc_macro2::{Ident, Span};

use crate::emit::names::{is_identifier, stem};

/// One Rust namespace. A keyword becomes a raw name where it can; a name that is taken gets `_` at its end.
#[derive(Clone, Default)]
pub struct Scope(BTreeSet<String>);

impl Scope {
    pub fn without(reserved: &[&str]) -> Self {
        Self(reserved.iter().map(|&name| name.to_owned()).collect())
    }

    pub fn camel(&mut self, name: &str) -> Ident {
        self.take(&stem(name).to_upper_camel_case(), "Unnamed")
    }

    pub fn snake(&mut self, name: &str) -> Ident {
        self.take(&stem(name).to_snake_case(), "unnamed")
    }

    fn take(&mut self, wanted: &str, for_nothing: &str) -> Ident {
        let mut name = stem(if wanted.is_empty() { for_nothing } else { wanted });
        while matches!(&*name, "Self" | "crate" | "self" | "super") || !self.0.insert(name.clone()) {
            name.push('_');
        }
        if is_identifier(&name) {
            Ident::new(&name, Span::call_site())
        } else {
            Ident::new_raw(&name, Span::call_site())
        }
    }
}
