//! Functions, procedures, methods and filter functions.
//!
//! Each becomes a typed Rust function, and an entry of the table through which sequences call it with values. A method
//! that is overridden also gets a function that picks the implementation by the receiver's class.

use graphwright_core::schema::{RoutineId, RoutineKind, Type};
use graphwright_front::ir::{Program, RoutineBody, Stmt, StmtKind};
use petgraph::graphmap::DiGraphMap;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::{Writer, types};
use crate::emit::names;
use crate::lower::computation::{description, implementations, parameter_types, result_types};

pub fn all(program: &Program) -> (TokenStream, TokenStream) {
    let ids = || program.schema.actions.routine_ids();
    let (bodies, called): (Vec<_>, Vec<_>) = ids().map(|id| body(program, id)).unzip();
    let calls: DiGraphMap<_, ()> =
        ids().zip(called).flat_map(|(id, called)| called.into_iter().map(move |callee| (id, callee))).collect();
    let cycles = petgraph::algo::kosaraju_scc(&calls)
        .into_iter()
        .filter(|part| part.len() > 1 || calls.contains_edge(part[0], part[0]));
    let recursive: std::collections::BTreeSet<_> = cycles.flatten().collect();
    let functions = ids().zip(bodies).map(|(id, body)| function(program, id, &body, recursive.contains(&id)));
    let dispatchers = ids().filter_map(|id| dispatcher(program, id));
    let entries = ids().map(|id| table_entry(program, id));
    (quote!(#(#functions)* #(#dispatchers)*), quote!(&[#(#entries),*]))
}

/// The function that a call names.
pub fn entry(program: &Program, id: RoutineId) -> Ident {
    let name = names::routine(program, id);
    if implementations(program, id).len() > 1 { format_ident!("dispatch_{name}") } else { name }
}

fn generic_parameters(program: &Program, id: RoutineId) -> Vec<Ident> {
    (0..parameter_types(program, id).len()).map(|position| format_ident!("argument{position}")).collect()
}

fn parameters(program: &Program, id: RoutineId) -> Vec<Ident> {
    let named = |body: &RoutineBody| {
        body.this.iter().chain(&body.parameters).map(|&local| names::local(program, local)).collect()
    };
    program.routines[id.index()].as_ref().map_or_else(|| generic_parameters(program, id), named)
}

/// One expression or type as it is, and any other number as a tuple.
fn tuple(parts: &[impl quote::ToTokens]) -> TokenStream {
    if let [only] = parts { quote!(#only) } else { quote!((#(#parts),*)) }
}

fn signature(program: &Program, id: RoutineId, names: &[Ident]) -> TokenStream {
    let routine = &program.schema.actions[id];
    let env = if routine.kind == RoutineKind::Procedure { quote!(&mut Env) } else { quote!(&Env) };
    let parameters = parameter_types(program, id);
    let parameters = parameters.iter().map(types::rust_type);
    let results = tuple(&result_types(routine).iter().map(types::rust_type).collect::<Vec<_>>());
    quote!((env: #env #(, mut #names: #parameters)*) -> Result<#results>)
}

/// The statements of the routine's function, and the routines that they call.
fn body(program: &Program, id: RoutineId) -> (TokenStream, Vec<RoutineId>) {
    let routine = &program.schema.actions[id];
    let owner = description(program, id);
    let Some(body) = &program.routines[id.index()] else { return (external_call(program, id), Vec::new()) };
    let mut writer = Writer::new(program, &owner);
    writer.filtered = body.this.filter(|_| matches!(routine.kind, RoutineKind::Filter(_)));
    let (statements, end) = match &body.body[..] {
        [statements @ .., Stmt { kind: StmtKind::Return(values), .. }] => (statements, writer.result(values)),
        all if routine.results.is_empty() || writer.filtered.is_some() => (all, writer.result(&[])),
        all => {
            let at = writer.at(&body.place);
            (all, quote!(Err(builtins::missing_return())#at))
        }
    };
    let statements = writer.statements(statements);
    (quote!(#statements #end), writer.called)
}

fn external_call(program: &Program, id: RoutineId) -> TokenStream {
    let routine = &program.schema.actions[id];
    let number = types::numbered("RoutineId", id.0);
    let arguments = generic_parameters(program, id).into_iter().zip(parameter_types(program, id));
    let arguments = arguments.map(|(name, ty)| types::pack(quote!(#name), &ty));
    let call = if routine.kind == RoutineKind::Procedure {
        quote!(env.call(#number, &[#(#arguments),*], &mut results)?;)
    } else {
        quote!(results.push(env.evaluate(#number, &[#(#arguments),*])?);)
    };
    let results = result_types(routine).iter().enumerate().map(|(position, ty)| {
        let position = types::position(position);
        types::checked(&quote!((&results[#position])), ty, &quote!(?))
    });
    let results = tuple(&results.collect::<Vec<_>>());
    quote! {
        let mut results = Vec::new();
        #call
        Ok(#results)
    }
}

fn function(program: &Program, id: RoutineId, body: &TokenStream, is_recursive: bool) -> TokenStream {
    let name = names::routine(program, id);
    let parameters = parameters(program, id);
    let place = program.routines[id.index()].as_ref().map_or("external".to_owned(), |body| body.place.to_string());
    let doc = format!(" The {} ({place}).", description(program, id));
    let signature = signature(program, id, &parameters);
    let guard = is_recursive.then(|| {
        quote! {
            if stack::is_low() {
                return stack::grow(move || #name(env #(, #parameters)*));
            }
            env.poll()?;
        }
    });
    quote! {
        #[doc = #doc]
        fn #name #signature {
            #guard
            #body
        }
    }
}

fn dispatcher(program: &Program, id: RoutineId) -> Option<TokenStream> {
    let implementations = Some(implementations(program, id)).filter(|all| all.len() > 1)?;
    let name = entry(program, id);
    let parameters = generic_parameters(program, id);
    let receiver = types::pack(quote!(argument0), &parameter_types(program, id)[0]);
    let arms = implementations.iter().map(|(id, classes)| {
        let name = names::routine(program, *id);
        let classes = classes.iter().map(|class| types::number(class.0));
        let pattern = if classes.len() == 0 { quote!(_) } else { quote!(#(#classes)|*) };
        quote!(#pattern => #name(env #(, #parameters)*),)
    });
    let doc = format!(" Calls the {}, or what overrides it.", description(program, id));
    let signature = signature(program, id, &parameters);
    Some(quote! {
        #[doc = #doc]
        fn #name #signature {
            let class = class_of(env, &#receiver)?;
            match class.0 {
                #(#arms)*
            }
        }
    })
}

fn table_entry(program: &Program, id: RoutineId) -> TokenStream {
    let (routine, name) = (&program.schema.actions[id], names::routine(program, id));
    let parameters = parameter_types(program, id);
    let arguments = parameters.iter().enumerate().map(|(position, ty)| {
        let position = types::position(position);
        types::checked(&quote!((&arguments[#position])), ty, &quote!(?))
    });
    let call = quote!(#name(env #(, #arguments)*)?);
    if program.routines[id.index()].is_none() {
        return quote!(Routine::External);
    }
    if routine.kind != RoutineKind::Procedure {
        let result = types::pack(call, result_types(routine).first().unwrap_or(&Type::Any));
        return quote!(Routine::Function(|env, arguments| Ok(#result)));
    }
    let names: Vec<_> = (0..routine.results.len()).map(|position| format_ident!("result{position}")).collect();
    let pattern = tuple(&names);
    let values = names.iter().zip(&routine.results).map(|(name, ty)| types::pack(quote!(#name), ty));
    quote!(Routine::Procedure(|env, arguments, results| {
        let #pattern = #call;
        #(results.push(#values);)*
        Ok(())
    }))
}
