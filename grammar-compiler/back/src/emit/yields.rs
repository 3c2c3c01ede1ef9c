//! The pass over a complete match that works out its `def` entities.
//!
//! Nested levels are written inside their parent, so an outer `def` variable is simply in scope; a subpattern is a
//! function that returns its `def` parameters. An independent's match is not stored, so one that yields is found again.

use graphwright_front::ir::{Def, LocalId, Part, Pattern, PatternId};
use proc_macro2::TokenStream;
use quote::quote;

use super::layout::Cell;
use super::loops::{Loops, Purpose};
use super::order::Actions;
use super::rewrites::scoped;
use super::{Emitter, Job, number};

impl Emitter<'_, '_> {
    /// Whether the level, or anything within it, has something to yield or to yield to.
    pub(super) fn has_yields(&self, id: PatternId) -> bool {
        let passes_out = |part: &Part| matches!(part, Part::Use(used) if !used.yields.is_empty());
        let yields = |it: &Pattern| !it.defs.is_empty() || !it.yields.is_empty() || it.parts.iter().any(passes_out);
        self.layouts[id].values.len() > self.layouts[id].first_def || self.facts.within(id).any(yields)
    }

    /// The function for a rule, or for a subpattern with these `def` parameters.
    pub(super) fn yield_function(&self, id: PatternId, def_parameters: &[LocalId]) -> TokenStream {
        let name = self.function(Job::Yield, id);
        let guard = self.stack_guard(id, quote!(#name(env, search, found, submatch)));
        let body = self.with_submatch(id, false, self.yield_level(id, def_parameters));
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

    fn yield_level(&self, id: PatternId, def_parameters: &[LocalId]) -> TokenStream {
        let pattern = &self.program[id];
        let layout = &self.layouts[id];
        let mut actions = Actions::default();
        def_parameters.iter().for_each(|&local| self.declare_def(id, &Def { local, initial: None }, &mut actions));
        pattern.defs.iter().for_each(|def| self.declare_def(id, def, &mut actions));
        layout.parts.iter().for_each(|&position| actions.push(self.yield_part(id, position)));
        for check in pattern.checks.iter().filter(|check| !check.is_negative && self.has_yields(check.pattern)) {
            actions.push(self.yield_independent(check.pattern));
        }
        self.offer_queries(id, &mut actions);
        actions.push(scoped(&pattern.yields, self.stmts(id, &pattern.yields)));
        for (position, part) in pattern.parts.iter().enumerate() {
            let Part::Iterated(iterated) = part else { continue };
            let Some(query) = iterated.query.as_ref().filter(|query| query.is_filtered) else { continue };
            let link = number(layout.link(position));
            let array = self.local(query.array);
            let members = self.members(iterated.pattern, &query.members);
            actions.push(quote!(found.keep_instances(graph, submatch, #link, #members, &#array)?;));
        }
        for (position, &cell) in layout.values.iter().enumerate().skip(layout.first_def) {
            let Cell::Local(local) = cell else { continue };
            let position = number(position);
            let value = self.value_of(local);
            actions.push(quote!(found.set_value(submatch, #position, #value);));
        }
        actions.finish()
    }

    fn yield_part(&self, id: PatternId, position: usize) -> TokenStream {
        let Part::Use(used) = &self.program[id].parts[position] else {
            return self.for_submatches(id, position, true, |nested| {
                self.with_submatch(nested, false, self.yield_level(nested, &[]))
            });
        };
        let subpattern = self.program[used.subpattern].pattern;
        if used.yields.is_empty() && !self.has_yields(subpattern) {
            return TokenStream::new();
        }
        let function = self.function(Job::Yield, subpattern);
        let link = number(self.layouts[id].link(position));
        let targets = used.yields.iter().map(|&local| self.local(local));
        let assignment = (!used.yields.is_empty()).then(|| quote!((#(#targets,)*) =));
        quote! {
            let part = found.part(submatch, #link);
            #assignment #function(env, search, found, part)?;
        }
    }

    fn yield_independent(&self, id: PatternId) -> TokenStream {
        let label = syn::Lifetime::new(&format!("'in_{}", self.layouts[id].name), proc_macro2::Span::call_site());
        let level = self.yield_level(id, &[]);
        let found = match self.layouts[id].shape.map(number) {
            None => quote!(#level break #label;),
            Some(shape) => {
                let words = self.words(id, 0);
                let values = self.values(id, 0);
                quote! {
                    if let Some(mut witness) = search.witness(env, #shape, &[#(#words),*], &[#(#values),*])? {
                        let submatch = witness.root(0);
                        let found = &mut witness;
                        #level
                        break #label;
                    }
                }
            }
        };
        let loops = Loops::new(self, id, &self.plans.of(id)[0], Purpose::Check, quote!(break #label)).around(found);
        quote!(#label: { #loops })
    }
}
