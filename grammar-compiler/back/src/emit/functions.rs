//! The functions that work on a complete match: `yield_`, `rewrite_`, and `create_` for a subpattern.

use graphwright_front::ir::{LocalId, Ordered, Part, Subpattern};
use proc_macro2::TokenStream;
use quote::quote;

use super::{Emitter, Job};
use crate::lower::Block;

impl Emitter<'_, '_> {
    /// The function for a rule, or for a subpattern with these `def` parameters.
    pub(super) fn yield_function(&self, block: &Block, def_parameters: &[LocalId]) -> TokenStream {
        let id = block.level;
        let name = self.function(Job::Yield, id);
        let guard = self.stack_guard(id, quote!(#name(env, search, found, submatch)));
        let body = self.block(block);
        let results = def_parameters.iter().map(|&local| self.local(local));
        let types = def_parameters.iter().map(|&local| self.rust_type(local));
        let doc = format!(" Works out the `def` entities of {}.", self.owner(id));
        quote! {
            #[doc = #doc]
            fn #name(env: &Env, search: &mut Search, found: &mut Matches, submatch: Submatch) -> Result<(#(#types,)*)> {
                #guard
                let graph = env.graph();
                #body
                Ok((#(#results,)*))
            }
        }
    }

    pub(super) fn rule_rewrite(&self, block: &Block) -> TokenStream {
        let name = self.function(Job::Rewrite, block.level);
        let doc = format!(" Rewrites a match of {}.", self.owner(block.level));
        let body = self.block(block);
        quote! {
            #[doc = #doc]
            fn #name(env: &mut Env, found: &Matches, submatch: Submatch, results: &mut Vec<Value>) -> Result<()> {
                #body
                Ok(())
            }
        }
    }

    /// Whether any rewrite calls that of the subpattern.
    pub(super) fn is_rewritten(&self, subpattern: &Subpattern) -> bool {
        let is_its_use = |part: &Part| match part {
            Part::Use(used) => self.program[used.subpattern].pattern == subpattern.pattern,
            _ => false,
        };
        self.program.patterns.iter().any(|pattern| {
            let mut ordered = pattern.rewrite.iter().flat_map(|rewrite| &rewrite.ordered);
            ordered.any(|it| matches!(*it, Ordered::Part { position, .. } if is_its_use(&pattern.parts[position])))
        })
    }

    pub(super) fn subpattern_rewrite(&self, subpattern: &Subpattern) -> TokenStream {
        let id = subpattern.pattern;
        let defs = &subpattern.rewrite_def_parameters;
        let all = || subpattern.rewrite_parameters.iter().chain(defs);
        let name = self.function(Job::Rewrite, id);
        let parameters = self.parameters(all());
        let arguments = all().map(|&it| self.local(it));
        let guard = self.stack_guard(id, quote!(#name(env, found, submatch #(, #arguments)*)));
        let results = defs.iter().map(|&it| self.local(it));
        let types = defs.iter().map(|&it| self.rust_type(it));
        let body = self.block(&self.lowering.rewrite(id));
        let doc = format!(" Rewrites a submatch of {}.", self.owner(id));
        quote! {
            #[doc = #doc]
            fn #name(env: &mut Env, found: &Matches, submatch: Submatch #parameters) -> Result<(#(#types,)*)> {
                #guard
                #body
                Ok((#(#results,)*))
            }
        }
    }

    /// Whether a rewrite makes the subpattern, itself or as part of another.
    pub(super) fn is_created(&self, subpattern: &Subpattern) -> bool {
        let rewrites = self.program.patterns.iter().filter_map(|pattern| pattern.rewrite.as_ref());
        let mut made =
            rewrites.flat_map(|rewrite| &rewrite.new_subpatterns).map(|new| self.program[new.subpattern].pattern);
        made.any(|made| self.facts.within(made).any(|it| std::ptr::eq(it, &self.program[subpattern.pattern])))
    }

    pub(super) fn subpattern_creation(&self, subpattern: &Subpattern) -> TokenStream {
        let name = self.function(Job::Create, subpattern.pattern);
        let parameters = self.parameters(&subpattern.parameters);
        let body = self.block(&self.lowering.creation(subpattern.pattern));
        let doc = format!(" Makes the elements of {}.", self.owner(subpattern.pattern));
        quote! {
            #[doc = #doc]
            fn #name(env: &mut Env #parameters) -> Result<()> {
                #body
                Ok(())
            }
        }
    }
}
