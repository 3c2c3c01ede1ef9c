//! The implementation of the runtime's untyped `ExternalCode` by way of the typed `Externals`.

use graphwright_core::schema::{MatchTypeId, RoutineId, RoutineKind, SequenceId};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::methods::{Method, Purpose, tuple};
use crate::emit::number;
use crate::emit::typed::Typed;

impl Typed<'_, '_> {
    pub(super) fn bridge(&self, methods: &[Method]) -> TokenStream {
        let mut functions = Vec::new();
        let mut procedures = Vec::new();
        let mut sequences = Vec::new();
        let mut of_values = Vec::new();
        let mut of_runs = Vec::new();
        for Method { name, purpose, .. } in methods {
            match *purpose {
                Purpose::Routine(id) => match self.program.schema.actions[id].kind {
                    RoutineKind::Function => functions.push(self.routine_arm(id, name)),
                    RoutineKind::Procedure => procedures.push(self.routine_arm(id, name)),
                    RoutineKind::Filter(of) => functions.push(self.filter_arm(id, of, name)),
                },
                Purpose::Sequence(id) => sequences.push(self.sequence_arm(id, name)),
                Purpose::Hook if name == "command" || name == "as_graph" => of_runs.push(hook(name)),
                Purpose::Hook => of_values.push(hook(name)),
            }
        }
        let raw = quote!(typed::RawValue);
        quote! {
            mod bridge {
                use super::{Externals, Graph, runtime, typed};
                use graphwright_runtime::internal::externals::*;

                pub struct Bridge<E>(pub E);

                impl<E: Externals> ValueHooks for Bridge<E> {
                    #(#of_values)*
                }

                impl<E: Externals> ExternalCode for Bridge<E> {
                    fn function(&self, id: RoutineId, env: &Env, arguments: &[#raw]) -> runtime::Result<#raw> {
                        match id.0 {
                            #(#functions)*
                            _ => Err(undeclared()),
                        }
                    }

                    fn procedure(&self, id: RoutineId, env: &mut Env, arguments: &[#raw]) -> runtime::Result<Vec<#raw>> {
                        match id.0 {
                            #(#procedures)*
                            _ => Err(undeclared()),
                        }
                    }

                    fn sequence(&self, id: SequenceId, env: &mut Env, arguments: &[#raw]) -> runtime::Result<Option<Vec<#raw>>> {
                        match id.0 {
                            #(#sequences)*
                            _ => Err(undeclared()),
                        }
                    }

                    #(#of_runs)*
                }
            }
        }
    }

    fn routine_arm(&self, id: RoutineId, name: &Ident) -> TokenStream {
        let schema = &self.program.schema;
        let own = number(id.index());
        let routine = &schema.actions[id];
        let (reading, passed) = read_arguments(0, routine.parameters.len());
        let (pattern, lowered) = lower_results(routine.results.len(), quote!(routine_result));
        let overriding = routine.external_method().into_iter().flat_map(|(class, method)| {
            self.external_family(class).filter_map(move |class| Some((class, schema.external_method(class, method)?)))
        });
        let entry = if routine.kind == RoutineKind::Function { quote!(function) } else { quote!(procedure) };
        let redirections = overriding.filter(|&(_, other)| other != id).map(|(class, other)| {
            let class = number(class.index());
            let other = number(other.index());
            quote!(#own if receiver(arguments)? == Some(#class) => self.#entry(RoutineId(#other), env, arguments),)
        });
        let (call, result) = match routine.kind {
            RoutineKind::Function => (quote!(self.0.#name(Graph::from_env(env), #passed)), quote!(#(#lowered)*)),
            _ => (quote!(Graph::lend(env, |graph| self.0.#name(graph, #passed))), quote!(vec![#(#lowered),*])),
        };
        quote! {
            #(#redirections)*
            #own => {
                #reading
                let #pattern = #call?;
                Ok(#result)
            }
        }
    }

    fn filter_arm(&self, id: RoutineId, of: MatchTypeId, name: &Ident) -> TokenStream {
        let own = number(id.index());
        let candidate = &self.candidates[&of];
        let fields = self.candidate_fields(of);
        let (reading, passed) = read_arguments(1, self.program.schema.actions[id].parameters.len());
        let reads = fields.iter().map(|(field, member)| {
            let member = &member.name;
            quote!(#field: member(env, &found, #member)?,)
        });
        let updates = fields.iter().filter(|(_, member)| !member.ty.is_element()).map(|(field, member)| {
            let member = &member.name;
            quote!(update(env, &candidate.__found, #member, candidate.#field)?;)
        });
        quote! {
            #own => {
                #reading
                let mut matches = candidates(arguments, |found| Ok(super::#candidate { #(#reads)* __found: found }))?;
                self.0.#name(Graph::from_env(env), &mut matches, #passed)?;
                let mut kept = Vec::new();
                for candidate in matches {
                    #(#updates)*
                    kept.push(candidate.__found);
                }
                keep(arguments, kept)
            }
        }
    }

    fn sequence_arm(&self, id: SequenceId, name: &Ident) -> TokenStream {
        let sequence = &self.program.schema.actions[id];
        let own = number(id.index());
        let (reading, passed) = read_arguments(0, sequence.parameters.len());
        let (pattern, lowered) = lower_results(sequence.results.len(), quote!(sequence_result));
        let success = if lowered.is_empty() { quote!(true) } else { quote!(Some(#pattern)) };
        quote! {
            #own => {
                #reading
                let #success = Graph::lend(env, |graph| self.0.#name(graph, #passed))? else { return Ok(None) };
                Ok(Some(vec![#(#lowered),*]))
            }
        }
    }
}

/// The statements that convert `count` arguments from the `first` on, and the list that passes them.
fn read_arguments(first: usize, count: usize) -> (TokenStream, TokenStream) {
    let (names, positions): (Vec<_>, Vec<_>) =
        (first..first + count).map(|at| (format_ident!("argument{at}"), number(at))).unzip();
    (quote!(#(let #names = argument(env, arguments, #positions)?;)*), quote!(#(#names),*))
}

/// The pattern that takes `count` results, and what converts each with `function`.
fn lower_results(count: usize, function: TokenStream) -> (TokenStream, Vec<TokenStream>) {
    let names: Vec<_> = (0..count).map(|at| format_ident!("result{at}")).collect();
    let lowered = names.iter().zip((0..).map(number)).map(|(name, at)| quote!(#function(env, id, #at, #name)?));
    (tuple(&names), lowered.collect())
}

fn hook(name: &Ident) -> TokenStream {
    let external = quote!(runtime::External);
    let done = quote!(runtime::Result<()>);
    let (parameters, result, call) = match &*name.to_string() {
        "emit" => (quote!(value: &#external), quote!(String), quote!(self.0.emit(value))),
        "serialize" => (quote!(value: &#external), quote!(runtime::Result<String>), quote!(self.0.serialize(value))),
        "parse" => {
            (quote!(class: &str, text: &str), quote!(runtime::Result<#external>), quote!(self.0.parse(class, text)))
        }
        "copy" => (quote!(value: &#external, deep: bool), external, quote!(self.0.copy(value, deep))),
        "command" => {
            (quote!(env: &mut Env, line: &str), done, quote!(Graph::lend(env, |graph| self.0.command(graph, line))))
        }
        "as_graph" => (
            quote!(env: &mut Env, value: &#external),
            done,
            quote!(Graph::lend(env, |graph| self.0.as_graph(graph, value))),
        ),
        _ => (quote!(a: &#external, b: &#external), quote!(bool), quote!(self.0.#name(a, b))),
    };
    quote! {
        fn #name(&self, #parameters) -> Option<#result> {
            Some(#call)
        }
    }
}
