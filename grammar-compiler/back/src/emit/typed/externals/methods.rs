//! The methods of the trait `Externals`.

use graphwright_core::schema::{RoutineId, RoutineKind, SequenceId, Type, Variable};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use crate::emit::typed::Typed;
use crate::emit::typed::names::Scope;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Routine(RoutineId),
    Sequence(SequenceId),
    /// For `external emit class;` and its like. Its name tells which.
    Hook,
}

pub struct Method {
    pub name: Ident,
    /// What it implements, as in "the function `f`".
    pub what: String,
    pub(super) purpose: Purpose,
    pub(super) doc: String,
    /// The parameters after `&self`, and the result.
    signature: (TokenStream, TokenStream),
}

impl Method {
    /// Few grammars have a use for the command `external`.
    pub fn is_required(&self) -> bool {
        self.purpose != Purpose::Hook || self.name != "command"
    }

    /// The signature as the user would write it, on one line.
    pub fn written(&self) -> String {
        let name = &self.name;
        let (parameters, result) = &self.signature;
        let Ok(file) = syn::parse2(quote!(fn #name(&self, #parameters) -> #result {})) else { return name.to_string() };
        let words = prettyplease::unparse(&file).split_whitespace().collect::<Vec<_>>().join(" ");
        let line = words.trim_end_matches(" {}").replace("( ", "(").replace(", )", ")");
        line.replace("< ", "<").replace(", >", ">").replace("runtime::Result", "Result")
    }

    pub(super) fn declaration(&self) -> TokenStream {
        let name = &self.name;
        let doc = format!(" {}", self.doc);
        let (parameters, result) = &self.signature;
        let body = match self.is_required() {
            true => quote!(;),
            false => quote!({ Err(runtime::Error::new("`Externals::command` is not implemented")) }),
        };
        quote!(#[doc = #doc] fn #name(&self, #parameters) -> #result #body)
    }
}

impl Typed<'_, '_> {
    /// A null node or edge is a handle that is valid nowhere.
    pub(super) fn passed(&self, ty: &Type) -> TokenStream {
        if ty.is_element() { self.rust_type(ty) } else { self.nullable(ty) }
    }

    pub(in crate::emit) fn external_methods(&self) -> Vec<Method> {
        let actions = &self.program.schema.actions;
        let mut scope = Scope::default();
        // These take their names first, so that the bridge can rely on them.
        let hooks = self.hooks(&mut scope);
        let mut methods = Vec::new();
        for id in actions.routine_ids().filter(|&id| actions[id].is_external) {
            methods.push(self.routine_method(id, &mut scope));
        }
        for id in actions.sequence_ids().filter(|&id| actions[id].body.is_none()) {
            let (sequence, what) = (&actions[id], format!("the sequence `{}`", actions[id].name));
            let parameters = self.parameters(&sequence.parameters);
            let results = sequence.results.iter().map(|it| &it.ty);
            let (result, failure) = match self.results(results) {
                _ if sequence.results.is_empty() => (quote!(bool), "It gives whether it has succeeded."),
                results => (quote!(Option<#results>), "It gives `None` if it fails."),
            };
            let signature = (quote!(graph: &mut Graph, #parameters), quote!(runtime::Result<#result>));
            let name = scope.snake(&sequence.name);
            let doc = format!("Implements {what}. {failure}");
            methods.push(Method { name, what, purpose: Purpose::Sequence(id), doc, signature });
        }
        methods.into_iter().chain(hooks).collect()
    }

    fn routine_method(&self, id: RoutineId, scope: &mut Scope) -> Method {
        let routine = &self.program.schema.actions[id];
        let receiver = routine.external_method().map(|(class, _)| &self.externals[class.index()]).into_iter();
        let (kind, first, remark) = match routine.kind {
            RoutineKind::Function => ("function", quote!(graph: &Graph, #(this: #receiver,)*), ""),
            RoutineKind::Procedure => ("procedure", quote!(graph: &mut Graph, #(this: #receiver,)*), ""),
            RoutineKind::Filter(of) => {
                let candidate = &self.candidates[&of];
                let remark = " It may drop and reorder the matches, and assign to their variables.";
                ("filter", quote!(graph: &Graph, matches: &mut Vec<#candidate>,), remark)
            }
        };
        let parameters = self.parameters(routine.written_parameters());
        let results = self.results(routine.results.iter());
        let what = format!("the {kind} `{}`", routine.name);
        let signature = (quote!(#first #parameters), quote!(runtime::Result<#results>));
        let doc = format!("Implements {what}.{remark}");
        Method { name: scope.snake(&routine.name), what, purpose: Purpose::Routine(id), doc, signature }
    }

    fn parameters(&self, parameters: &[Variable]) -> TokenStream {
        let mut scope = Scope::without(&["graph", "matches", "this"]);
        let (names, types): (Vec<_>, Vec<_>) =
            parameters.iter().map(|it| (scope.snake(&it.name), self.passed(&it.ty))).unzip();
        quote!(#(#names: #types,)*)
    }

    fn results<'t>(&self, types: impl Iterator<Item = &'t Type>) -> TokenStream {
        tuple(&types.map(|ty| self.nullable(ty)).collect::<Vec<_>>())
    }

    fn hooks(&self, scope: &mut Scope) -> Vec<Method> {
        let options = &self.model.options;
        let value = quote!(value: &runtime::External);
        let pair = quote!(a: &runtime::External, b: &runtime::External);
        let fallible = |result: TokenStream| quote!(runtime::Result<#result>);
        let emit = (options.external_emit, "emit");
        let hooks = [
            (emit, "emit", "Returns the text that people see for a value.", value.clone(), quote!(String)),
            (
                emit,
                "serialize",
                "Returns the text that stands for a value in a file.",
                value.clone(),
                fallible(quote!(String)),
            ),
            (
                emit,
                "parse",
                "Makes a value of the `class`, which may be `object`, from the text of `serialize`.",
                quote!(class: &str, text: &str),
                fallible(quote!(runtime::External)),
            ),
            (
                emit,
                "command",
                "Runs the command `external LINE`.",
                quote!(graph: &mut Graph, line: &str),
                fallible(quote!(())),
            ),
            (
                (options.external_graph, "emit graph"),
                "as_graph",
                "Draws the structure of a value into an empty graph.",
                quote!(picture: &mut Graph, #value),
                fallible(quote!(())),
            ),
            (
                (options.external_copy, "copy"),
                "copy",
                "Makes a new value of the same class: `deep` for `copy`, and not for `clone`.",
                quote!(#value, deep: bool),
                quote!(runtime::External),
            ),
            ((options.external_equality, "~~"), "is_equal", "Tells whether `a ~~ b`.", pair.clone(), quote!(bool)),
            ((options.external_order, "<"), "is_lower", "Tells whether `a < b`.", pair, quote!(bool)),
        ];
        let declared = hooks.into_iter().filter(|((is_declared, _), ..)| *is_declared);
        declared
            .map(|((_, declaration), name, doc, parameters, result)| Method {
                name: scope.snake(name),
                what: format!("`{name}`, for `external {declaration} class;`"),
                purpose: Purpose::Hook,
                doc: doc.to_owned(),
                signature: (parameters, result),
            })
            .collect()
    }
}

/// One part as it is, and any other number as a tuple.
pub(super) fn tuple(parts: &[impl quote::ToTokens]) -> TokenStream {
    if let [only] = parts { quote!(#only) } else { quote!((#(#parts),*)) }
}
