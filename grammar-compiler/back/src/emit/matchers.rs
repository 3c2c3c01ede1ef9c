//! The functions that search: `find_` for a rule, `has_` for a negative or independent, `step_` for a nested level.

use graphwright_core::schema::RuleId;
use graphwright_front::ir::{Check, LocalId, Part, PatternId};
use proc_macro2::TokenStream;
use quote::quote;

use super::layout::Cell;
use super::loops::{Loops, Purpose};
use super::{Emitter, Job, number};
use crate::plan::{Plan, Step, Test};

impl Emitter<'_, '_> {
    pub(super) fn find(&self, rule: RuleId) -> TokenStream {
        let body = &self.program.rules[rule.index()];
        let id = body.pattern;
        let variables = body.parameters.iter().enumerate().filter(|(_, local)| !self.facts.is_element(**local));
        let variables = variables.map(|(position, &local)| {
            let position = number(position);
            self.load_value(local, quote!((&arguments[#position])))
        });
        let by_agenda = self.plans.locality(rule).map(|locality| locality.plan);
        let purpose = |plan| if by_agenda == Some(plan) { Purpose::LocalRule } else { Purpose::Rule };
        let (default, others) = self.plans.of(id).split_at(1);
        let others = others.iter().enumerate().map(|(position, plan)| {
            let is_chosen =
                match plan.given.and_then(|given| body.parameters.iter().position(|&it| it == given)).map(number) {
                    Some(argument) => quote!(!arguments[#argument].is_null()),
                    None => {
                        let position = number(position + 1);
                        quote!(search.plan() == #position)
                    }
                };
            let loops = self.rule_loops(id, plan, purpose(position + 1));
            quote!(if #is_chosen { #loops return Ok(()); })
        });
        let name = self.function(Job::Find, id);
        let default = self.rule_loops(id, &default[0], purpose(0));
        let doc = format!(" Finds the matches of {} ({}).", self.owner(id), self.program[id].place);
        quote! {
            #[doc = #doc]
            fn #name(env: &Env, arguments: &[Value], search: &mut Search) -> Result<()> {
                let graph = env.graph();
                #(#variables)*
                #(#others)*
                #default
                Ok(())
            }
        }
    }

    fn rule_loops(&self, id: PatternId, plan: &Plan, purpose: Purpose) -> TokenStream {
        let layout = &self.layouts[id];
        let loops = Loops::new(self, id, plan, purpose, quote!(return Ok(())));
        let words = self.words(id, 0);
        let values = self.values(id, 0);
        let is_over = match layout.shape.map(number) {
            Some(shape) if !layout.parts.is_empty() => {
                quote!(search.complete(env, #shape, &[#(#words),*], &[#(#values),*])?)
            }
            _ if layout.values.is_empty() => quote!(search.found([#(#words),*])),
            _ => quote!(search.found_with([#(#words),*], &[#(#values),*])),
        };
        let stops = loops.stops().clone();
        loops.around(quote!(if #is_over { #stops return Ok(()); }))
    }

    /// The functions of all levels inside this one.
    pub(super) fn nested_matchers(&self, id: PatternId) -> TokenStream {
        let pattern = &self.program[id];
        let checks = pattern.checks.iter().map(|&check| (self.has(check), check.pattern));
        let steps = pattern.parts.iter().flat_map(Part::nested).map(|&nested| (self.step(nested), nested));
        checks.chain(steps).flat_map(|(function, nested)| [function, self.nested_matchers(nested)]).collect()
    }

    fn has(&self, Check { pattern: id, is_negative, locks_path, .. }: Check) -> TokenStream {
        let found = match self.layouts[id].shape.map(number) {
            Some(shape) => {
                let words = self.words(id, 0);
                let values = self.values(id, 0);
                quote!(if search.exists(env, #shape, &[#(#words),*], &[#(#values),*], #locks_path)? { return Ok(true); })
            }
            None => quote!(return Ok(true);),
        };
        let loops = Loops::new(self, id, &self.plans.of(id)[0], Purpose::Check, quote!(return Ok(false))).around(found);
        let name = self.function(Job::Has, id);
        let parameters = self.parameters(self.facts.needs(id));
        let kind = if is_negative { "negative" } else { "independent" };
        let doc = format!(" Whether the pattern of the {kind} at {} is there.", self.program[id].place);
        // A call would cost as much as looking for one edge does.
        let is_one_edge =
            |steps: &[Step]| matches!(steps, [Step::Close { .. }, rest @ ..] if rest.iter().all(is_plain_test));
        let is_tiny = self.layouts[id].shape.is_none() && is_one_edge(&self.plans.of(id)[0].steps);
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

    /// Whether a nested level has nothing but parts, and so needs no step function.
    pub(super) fn finds_nothing(&self, id: PatternId) -> bool {
        let layout = &self.layouts[id];
        self.plans.of(id)[0].steps.is_empty()
            && layout.words.len() == layout.input_words
            && layout.first_def == layout.input_values
    }

    pub(super) fn step(&self, id: PatternId) -> TokenStream {
        if self.finds_nothing(id) {
            return TokenStream::new();
        }
        let layout = &self.layouts[id];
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
        let loops = Loops::new(self, id, &self.plans.of(id)[0], Purpose::Step, quote!(return Ok(Outcome::Exhausted)));
        let loops = loops.around(found);
        let inputs = self.load_inputs(id, &loops);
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

    /// Declares those of a step's inputs that `code` mentions.
    fn load_inputs(&self, id: PatternId, code: &TokenStream) -> TokenStream {
        let layout = &self.layouts[id];
        let words = &layout.words[..layout.input_words];
        let values = &layout.values[..layout.input_values];
        let loads = self.mentioned(words, values, code).map(|(position, local)| {
            let name = self.local(local);
            match (self.facts.is_element(local), self.facts.is_node(local)) {
                (true, true) => quote!(let #name = search.input_node(#position);),
                (true, false) => quote!(let #name = search.input_edge(#position);),
                (false, _) => self.load_value(local, quote!(search.input_value(#position))),
            }
        });
        loads.collect()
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
        let ids = self.layouts[id].words[first..].iter().map(|&cell| self.cell(id, cell));
        ids.map(|(id, _)| quote!(#id.0)).collect()
    }

    /// Its values from this one on, but for the `def` entities.
    pub(super) fn values(&self, id: PatternId, first: usize) -> Vec<TokenStream> {
        let layout = &self.layouts[id];
        let values = layout.values[first..layout.first_def].iter().map(|&cell| self.cell(id, cell));
        values.map(|(value, local)| self.computations.to_value(value, &self.program[local].ty)).collect()
    }

    /// What a cell holds, and the local whose type that has.
    fn cell(&self, id: PatternId, cell: Cell) -> (TokenStream, LocalId) {
        match cell {
            Cell::Local(local) => (self.copy_of(local), local),
            Cell::Argument { part, position } => {
                let Part::Use(used) = &self.program[id].parts[part] else { unreachable!("only a use has arguments") };
                let parameter = self.program[used.subpattern].parameters[position];
                (self.argument(id, &used.arguments[position], parameter), parameter)
            }
        }
    }
}

/// Whether the step only compares classes or ids.
fn is_plain_test(step: &Step) -> bool {
    matches!(step, Step::Test(Test::Class(_) | Test::Distinct(..)))
}
