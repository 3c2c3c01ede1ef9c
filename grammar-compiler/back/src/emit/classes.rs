//! Classes in generated code: their constants, lists of them, and tests for them.

use std::cell::RefCell;

use graphwright_core::schema::{ClassId, Model};
use indexmap::IndexSet;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::names::Unique;
use super::number;

/// Longer lists are written once and by number.
const MOST_SPELT_OUT: usize = 4;

pub struct Classes<'p> {
    model: &'p Model,
    names: Vec<Ident>,
    used: RefCell<IndexSet<ClassId>>,
    long_lists: RefCell<IndexSet<Vec<ClassId>>>,
}

impl<'p> Classes<'p> {
    pub fn new(model: &'p Model) -> Self {
        let mut unique = Unique::default();
        let names = model.classes.iter().map(|class| unique.ident(&class.name)).collect();
        Self { model, names, used: RefCell::default(), long_lists: RefCell::default() }
    }

    pub fn one(&self, class: ClassId) -> TokenStream {
        self.used.borrow_mut().insert(class);
        let name = &self.names[class.index()];
        quote!(class::#name)
    }

    /// A `&'static [ClassId]`.
    pub fn list(&self, classes: &[ClassId]) -> TokenStream {
        if classes.len() <= MOST_SPELT_OUT {
            let classes = classes.iter().map(|&class| self.one(class));
            return quote!(&[#(#classes),*]);
        }
        let name = format_ident!("CLASSES_{}", self.long_lists.borrow_mut().insert_full(classes.to_vec()).0);
        quote!(#name)
    }

    /// Whether `class` is none of `classes`, which are sorted and of one kind.
    pub fn is_none_of(&self, class: &TokenStream, classes: &[ClassId]) -> TokenStream {
        if classes.is_empty() {
            return quote!(true);
        }
        if classes.len() <= MOST_SPELT_OUT {
            let classes = classes.iter().map(|&class| self.one(class));
            return quote!(!matches!(#class, #(#classes)|*));
        }
        // A range may span classes that cannot turn up.
        let is_node = self.model[classes[0]].is_node();
        let possible = self.model[if is_node { ClassId::NODE } else { ClassId::ARBITRARY_EDGE }].concrete();
        let rank = |class: &ClassId| possible.partition_point(|it| it < class);
        let ranges = classes.chunk_by(|a, b| rank(a) + 1 == rank(b)).map(|run| {
            let first = number(run[0].index());
            let last = number(run[run.len() - 1].index());
            quote!(#first..=#last)
        });
        quote!(!matches!(#class.0, #(#ranges)|*))
    }

    /// The constants that the code so far has used.
    pub fn items(&self) -> TokenStream {
        let mut used: Vec<_> = self.used.take().into_iter().collect();
        used.sort_unstable();
        let constants = used.into_iter().map(|class| {
            let name = &self.names[class.index()];
            let id = number(class.index());
            quote!(pub const #name: super::ClassId = super::ClassId(#id);)
        });
        let lists = self.long_lists.take().into_iter().enumerate().map(|(position, classes)| {
            let name = format_ident!("CLASSES_{position}");
            let ids = classes.into_iter().map(|class| number(class.index()));
            quote!(const #name: &[ClassId] = &[#(ClassId(#ids)),*];)
        });
        quote!(mod class { #(#constants)* } #(#lists)*)
    }
}
