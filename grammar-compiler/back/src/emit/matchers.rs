//! The functions that search: `find_` for a rule, `has_` for a negative or independent, `step_` for a nested level.

use graphwright_front::ir::{Check, LocalId, Part, PatternId};
use proc_macro2::TokenStream;
use quote::quote;

use super::{Emitter, Job, number};
use crate::lower::{Guard, Matcher, Position, Purpose, Rule, Stored};
use crate::plan::{Step, Test};

impl Emitter<'_, '_> {
    pub(super) fn find(&self, rule: &Rule) -> TokenStream {
        let id = rule.level;
        let variables = rule.variables.iter().map(|&(local, position)| {
            let position = number(position);
            self.load_value(local, quote!((&arguments[#position])))
        });
        let matchers = rule.matchers.iter().map(|(guard, matcher)| {
            let loops = self.rule_loops(matcher);
            match *guard {
                Guard::Given(argument) => {
                    let argument = number(argument);
                    quote!(if !arguments[#argument].is_null() { #loops return Ok(()); })
                }
                Guard::Chosen(plan) => {
                    let plan = number(plan);
                    quote!(if search.plan() == #plan { #loops return Ok(()); })
                }
                Guard::Otherwise => loops,
            }
        });
        let name = self.function(Job::Find, id);
        let doc = format!(" Finds the matches of {} ({}).", self.owner(id), self.program[id].place);
        quote! {
            #[doc = #doc]
            fn #name(env: &Env, arguments: &[Value], search: &mut Search) -> Result<()> {
                let graph = env.graph();
                #(#variables)*
                #(#matchers)*
                Ok(())
            }
        }
    }

    fn rule_loops(&self, matcher: &Matcher) -> TokenStream {
        let id = matcher.level;
        let layout = &self.lowering.layouts[id];
        let words = self.words(id, 0);
        let values = self.values(id, 0);
        let is_over = match layout.shape.map(number) {
            Some(shape) if !layout.parts.is_empty() => {
                quote!(search.complete(env, #shape, &[#(#words),*], &[#(#values),*])?)
            }
            _ if layout.values.is_empty() => quote!(search.found([#(#words),*])),
            _ => quote!(search.found_with([#(#words),*], &[#(#values),*])),
        };
        let resumes = matcher.resumes.iter().map(|&resume| self.resume(resume));
        self.loops(matcher, quote!(return Ok(())), quote!(if #is_over { #(#resumes)* return Ok(()); }))
    }

    /// The functions of all levels inside this one.
    pub(super) fn nested_matchers(&self, id: PatternId) -> TokenStream {
        let pattern = &self.program[id];
        let checks = pattern.checks.iter().map(|&check| (self.has(check), check.pattern));
        let steps = pattern.parts.iter().flat_map(Part::nested).map(|&nested| (self.step(nested), nested));
        checks.chain(steps).flat_map(|(function, nested)| [function, self.nested_matchers(nested)]).collect()
    }

    fn has(&self, Check { pattern: id, is_negative, locks_path, .. }: Check) -> TokenStream {
        let found = match self.lowering.layouts[id].shape.map(number) {
            Some(shape) => {
                let words = self.words(id, 0);
                let values = self.values(id, 0);
                quote!(if search.exists(env, #shape, &[#(#words),*], &[#(#values),*], #locks_path)? { return Ok(true); })
            }
            None => quote!(return Ok(true);),
        };
        let loops = self.loops(&self.lowering.only_matcher(id, Purpose::Check), quote!(return Ok(false)), found);
        let name = self.function(Job::Has, id);
        let parameters = self.parameters(self.facts.needs(id));
        let kind = if is_negative { "negative" } else { "independent" };
        let doc = format!(" Whether the pattern of the {kind} at {} is there.", self.program[id].place);
        // A call would cost as much as looking for one edge does.
        let is_one_edge =
            |steps: &[Step]| matches!(steps, [Step::Close { .. }, rest @ ..] if rest.iter().all(is_plain_test));
        let is_tiny = self.lowering.layouts[id].shape.is_none() && is_one_edge(&self.lowering.plans.of(id)[0].steps);
        let inline = if is_tiny { quote!(#[inline(always)]) } else { quote!(#[inline]) };
        quote! {
            #[doc = #doc]
            #inline
            fn #name(env: &Env, search: &mut Search #parameters) -> Result<bool> {
                let graph = env.graph();
                #loops
                Ok(false)
            }
        }
    }

    pub(super) fn step(&self, id: PatternId) -> TokenStream {
        if self.lowering.finds_nothing(id) {
            return TokenStream::new();
        }
        let layout = &self.lowering.layouts[id];
        let first_word = number(layout.input_words);
        let words = self.words(id, layout.input_words);
        let positions = (layout.input_values..).map(number);
        let values = positions
            .zip(self.values(id, layout.input_values))
            .map(|(position, value)| quote!(let value = #value; search.store_value(#position, value);));
        let found = quote! {
            #(#values)*
            search.store(#first_word, &[#(#words),*], &cursors);
            return Ok(Outcome::Matched);
        };
        let matcher = self.lowering.only_matcher(id, Purpose::Step);
        let inputs = self.load_inputs(&matcher);
        let loops = self.loops(&matcher, quote!(return Ok(Outcome::Exhausted)), found);
        let name = self.function(Job::Step, id);
        let cursors = number(layout.cursors);
        let first_cursor = number(layout.words.len());
        let doc = format!(" Finds the next submatch of `{}` ({}).", self.program[id].name, self.program[id].place);
        quote! {
            #[doc = #doc]
            fn #name(env: &Env, search: &mut Search) -> Result<Outcome> {
                let graph = env.graph();
                #inputs
                let mut cursors = search.cursors::<#cursors>(#first_cursor);
                #loops
                Ok(Outcome::Exhausted)
            }
        }
    }

    fn load_inputs(&self, matcher: &Matcher) -> TokenStream {
        let load = |(local, position)| {
            let name = self.local(local);
            let (Position::Word(index) | Position::Value(index)) = position;
            let index = number(index);
            match position {
                Position::Word(_) if self.facts.is_node(local) => quote!(let #name = search.input_node(#index);),
                Position::Word(_) => quote!(let #name = search.input_edge(#index);),
                Position::Value(_) => self.load_value(local, quote!(search.input_value(#index))),
            }
        };
        self.lowering.inputs_of(matcher).into_iter().map(load).collect()
    }

    /// Declares a variable from a `&Value`.
    pub(super) fn load_value(&self, local: LocalId, value: TokenStream) -> TokenStream {
        let name = self.local(local);
        let ty = self.rust_type(local);
        let value = self.computations.from_value(value, &self.program[local].ty);
        quote!(let mut #name: #ty = #value;)
    }

    /// `, a: NodeId, b: i32`.
    pub(super) fn parameters<'l>(&self, locals: impl IntoIterator<Item = &'l LocalId>) -> TokenStream {
        let parameter = |&local: &LocalId| {
            let name = self.local(local);
            let ty = self.rust_type(local);
            let mutable = (!self.facts.is_element(local)).then(|| quote!(mut));
            quote!(, #mutable #name: #ty)
        };
        locals.into_iter().map(parameter).collect()
    }

    /// The words of the submatch that the loops have just matched, from this one on.
    pub(super) fn words(&self, id: PatternId, first: usize) -> Vec<TokenStream> {
        let ids = self.lowering.stored_words(id, first).into_iter().map(|stored| self.stored(id, stored));
        ids.map(|id| quote!(#id.0)).collect()
    }

    /// Its values from this one on, but for the `def` entities.
    pub(super) fn values(&self, id: PatternId, first: usize) -> Vec<TokenStream> {
        let value = |stored| self.computations.to_value(self.stored(id, stored), &self.program[stored.typed_as()].ty);
        self.lowering.stored_values(id, first).into_iter().map(value).collect()
    }

    fn stored(&self, id: PatternId, stored: Stored) -> TokenStream {
        match stored {
            Stored::Local(local) => self.copy_of(local),
            Stored::Argument { value, parameter } => self.argument(id, value, parameter),
        }
    }
}

/// Whether the step only compares classes or ids.
fn is_plain_test(step: &Step) -> bool {
    matches!(step, Step::Test(Test::Class(_) | Test::Distinct(..)))
}
