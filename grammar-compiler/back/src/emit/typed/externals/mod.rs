//! A grammar's `external` declarations as the trait `Externals`, with a struct for each external class.
//!
//! `methods` says what the trait has, and `bridge` how the runtime calls it.

mod bridge;
mod methods;

use graphwright_core::schema::{ExternalId, MatchTypeId, RoutineKind, Schema, Variable};
pub use methods::Method;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::Typed;
use super::names::Scope;
use crate::emit::number;

/// Whether the grammar has anything to implement.
pub fn has_externals(schema: &Schema) -> bool {
    let actions = &schema.actions;
    let options = &schema.model.options;
    actions.routines.iter().any(|routine| routine.is_external)
        || actions.sequences.iter().any(|sequence| sequence.body.is_none())
        || options.external_emit
        || options.external_copy
        || options.external_equality
}

impl Typed<'_, '_> {
    pub(super) fn name_externals(&mut self) {
        self.externals = self.model.externals.iter().map(|class| self.scope.camel(&class.name)).collect();
        let actions = &self.program.schema.actions;
        for routine in actions.routines.iter().filter(|routine| routine.is_external) {
            if let RoutineKind::Filter(of) = routine.kind {
                let name = format!("{}_candidate", actions[of].name.trim_start_matches("class "));
                self.candidates.entry(of).or_insert_with(|| self.scope.camel(&name));
            }
        }
    }

    pub(super) fn external_items(&self) -> TokenStream {
        let classes = self.model.external_ids().map(|id| self.external_class(id));
        if !has_externals(&self.program.schema) {
            return classes.collect();
        }
        let methods = self.external_methods();
        let candidates = self.candidates.keys().map(|&id| self.candidate(id));
        let declarations = methods.iter().map(Method::declaration);
        let bridge = self.bridge(&methods);
        quote! {
            #(#classes)*
            #(#candidates)*

            /// What the grammar declares `external`. Searches may call a function from several threads at once.
            pub trait Externals: Send + Sync + 'static {
                #(#declarations)*
            }

            /// An empty graph whose rules call `externals`. It shares them, and objects and subgraphs, only with its
            /// duplicates and the graphs that are deserialised with it as the seed.
            pub fn with_externals(externals: impl Externals) -> Graph {
                Graph::for_grammar(&runtime::Grammar::of(::std::sync::Arc::new(grammar_with(externals))))
            }

            #[doc(hidden)]
            pub fn grammar_with(externals: impl Externals) -> runtime::internal::Grammar {
                super::grammar().with_externals(::std::sync::Arc::new(bridge::Bridge(externals)))
            }

            #bridge
        }
    }

    /// `class` and those that extend it.
    fn external_family(&self, class: ExternalId) -> impl Iterator<Item = ExternalId> {
        self.model.external_ids().filter(move |&other| self.model.extends_external(other, class))
    }

    fn external_class(&self, id: ExternalId) -> TokenStream {
        let name = &self.externals[id.index()];
        let own = number(id.index());
        let summary = format!("A value of the external class `{}` or of a subclass.", self.model[id].name);
        let doc = self.doc(self.program.declared.types.get(&self.model[id].name), &summary);
        let family = self.external_family(id).map(|class| number(class.index()));
        let bases = self.model.external_ids().filter(|&base| base != id && self.model.extends_external(id, base));
        let bases = bases.map(|base| &self.externals[base.index()]);
        quote! {
            #doc
            #[derive(Debug, Clone, PartialEq, Eq, Hash)]
            pub struct #name(runtime::External);

            runtime::__handle!(#name(External));

            #(impl From<#name> for #bases {
                fn from(value: #name) -> Self {
                    Self(value.0)
                }
            })*

            impl ::std::ops::Deref for #name {
                type Target = runtime::External;

                fn deref(&self) -> &runtime::External {
                    &self.0
                }
            }

            impl #name {
                /// Wraps `content`.
                pub fn new(content: impl ::std::any::Any + Send + Sync) -> Self {
                    Self(runtime::External::of_class(runtime::internal::externals::ExternalId(#own), content))
                }

                /// The value as one of this class, if it is one.
                pub fn cast(value: &runtime::External) -> Option<Self> {
                    matches!(value.class()?.0, #(#family)|*).then(|| Self(value.clone()))
                }
            }
        }
    }

    /// The members that the user has named, with their fields.
    fn candidate_fields(&self, id: MatchTypeId) -> Vec<(Ident, &Variable)> {
        let members = &self.program.schema.actions[id].members;
        let mut scope = Scope::default();
        let is_made_up = |name: &str| ["_node", "_edge"].iter().any(|start| name.starts_with(start));
        members
            .iter()
            .filter(|member| !is_made_up(&member.name))
            .map(|member| (scope.snake(&member.name), member))
            .collect()
    }

    fn candidate(&self, id: MatchTypeId) -> TokenStream {
        let doc = format!(" A `match<{}>` as a filter sees it.", self.program.schema.actions[id].name);
        let fields = self.candidate_fields(id).into_iter().map(|(field, member)| {
            let doc = format!(" The member `{}`.", member.name);
            let ty = self.passed(&member.ty);
            quote!(#[doc = #doc] pub #field: #ty,)
        });
        let name = &self.candidates[&id];
        quote! {
            #[doc = #doc]
            #[derive(Debug)]
            pub struct #name {
                #(#fields)*
                __found: typed::RawValue,
            }
        }
    }

    /// A Rust file that implements the trait with `todo!()`.
    pub(in crate::emit) fn skeleton(&self) -> String {
        let written =
            |method: &Method| format!("    /// {}\n    {} {{\n        todo!()\n    }}\n", method.doc, method.written());
        let methods: Vec<_> = self.external_methods().iter().filter(|it| it.is_required()).map(written).collect();
        let methods = methods.join("\n");
        let name = self.scope.clone().camel("Implementation");
        let imports = if methods.contains("runtime::") { "{self as runtime, Result}" } else { "Result" };
        format!(
            "//! What the grammar beside this file declares `external`.\n\n\
             use graphwright_runtime::{imports};\n\nuse crate::grammar::*;\n\n\
             struct {name};\n\n\
             /// Called once, when the grammar is loaded.\npub fn externals() -> impl Externals {{\n    {name}\n}}\n\n\
             impl Externals for {name} {{\n{methods}}}\n"
        )
    }
}
