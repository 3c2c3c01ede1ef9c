//! A function for each rule, and a struct for each level of its matches.

use graphwright_core::schema::RuleId;
use graphwright_front::ir::{LocalId, Origin, Part, PatternId};
use proc_macro2::TokenStream;
use quote::quote;

use super::Typed;
use super::names::Scope;
use crate::emit::number;
use crate::lower::Cell;

/// A field of a match struct, and how it is read.
type Field = (TokenStream, TokenStream);

impl Typed<'_, '_> {
    /// Outer levels go first, so that a new nested pattern never changes the name of a rule's struct.
    pub(super) fn name_matches(&mut self) {
        let program = self.program;
        let rules =
            program.rules.iter().zip(&program.schema.actions.rules).map(|(body, rule)| (body.pattern, &rule.name));
        let tops = rules.chain(program.subpatterns.iter().map(|it| (it.pattern, &it.name)));
        let mut open: std::collections::VecDeque<_> = tops.map(|(id, name)| (id, name.clone())).collect();
        while let Some((id, name)) = open.pop_front() {
            self.structs.insert(id, self.scope.camel(&format!("{name}_match")));
            for part in &program[id].parts {
                if let Part::Alternative { cases } = part {
                    let ident = self.scope.camel(&format!("{name}_{}", self.alternative_name(cases)));
                    self.alternatives.extend(cases.first().map(|&first| (first, ident)));
                }
                open.extend(part.nested().iter().map(|&inner| (inner, format!("{name}_{}", program[inner].name))));
            }
        }
    }

    fn alternative_name(&self, cases: &[PatternId]) -> &str {
        cases.first().and_then(|first| self.program.declared.alternatives.get(first)).map_or("", String::as_str)
    }

    pub(super) fn rules(&self) -> TokenStream {
        let mut functions = Scope::default();
        let rules = self.program.schema.actions.rule_ids().map(|id| self.rule(id, &mut functions));
        let subpatterns = self.program.subpatterns.iter().map(|it| {
            let summary = format!("A match of the pattern `{}`.", it.name);
            self.nested(it.pattern, &self.doc(self.program.declared.subpatterns.get(&it.name), &summary))
        });
        rules.chain(subpatterns).collect()
    }

    fn rule(&self, id: RuleId, functions: &mut Scope) -> TokenStream {
        let rule = &self.program.schema.actions[id];
        let body = &self.program.rules[id.index()];
        let function = functions.snake(&rule.name);
        let name = &self.structs[&body.pattern];
        let id = number(id.index());
        let what = format!("{} `{}`", if rule.is_test { "test" } else { "rule" }, rule.name);
        let doc = self.doc(self.program.declared.rules.get(&rule.name), &format!("A call of the {what}."));

        let mut scope = Scope::without(&["env"]);
        let mut parameters = vec![];
        let mut conversions = vec![];
        let mut arguments = vec![];
        for (position, (parameter, &local)) in rule.parameters.iter().zip(&body.parameters).enumerate() {
            let mut elements = self.program[body.pattern].elements.iter();
            let may_be_null =
                elements.any(|it| it.local == local && matches!(it.origin, Origin::Parameter { may_be_null: true }));
            let ident = scope.snake(&parameter.name);
            let position = number(position);
            let (declaration, value) = self.parameter(&ident, &parameter.ty, may_be_null);
            parameters.push(declaration);
            conversions.push(quote!(let #ident = #value;));
            arguments.push(quote!(typed::argument(env, #id, #position, #ident)?));
        }
        let count = number(arguments.len());

        let types = rule.results.iter().map(|ty| if ty.is_element() { self.rust_type(ty) } else { self.nullable(ty) });
        let results =
            (0..rule.results.len()).map(number).map(|position| quote!(typed::result(store, results, #position)?));
        let (output, results) = match rule.results.len() {
            1 => (quote!(#(#types)*), quote!(#(#results)*)),
            _ => (quote!((#(#types),*)), quote!((#(#results),*))),
        };
        let (items, read) =
            self.level(body.pattern, &self.doc(None, &format!("A match of the {what}.")), &body.members);
        quote! {
            #doc
            #[inline]
            #[must_use = "a call does nothing until it is given to a graph"]
            pub fn #function(#(#parameters),*) -> impl runtime::Call<Model, Fields = #name> {
                #(#conversions)*
                typed::call(#id, move |env| Ok::<[typed::RawValue; #count], _>([#(#arguments),*]))
            }

            #items

            impl runtime::Fields for #name {
                type Output = #output;

                #read

                #[inline]
                fn output(store: &typed::Store, results: &[typed::RawValue]) -> runtime::Result<Self::Output> {
                    Ok(#results)
                }
            }
        }
    }

    fn nested(&self, id: PatternId, doc: &TokenStream) -> TokenStream {
        let name = &self.structs[&id];
        let (items, read) = self.level(id, doc, &[]);
        quote!(#items impl #name { #read })
    }

    /// The struct of a level with the types of its parts, and the function that reads it. Of `members`, the variables
    /// become fields; a nested level keeps its own only while some rewrite needs them.
    fn level(&self, id: PatternId, doc: &TokenStream, members: &[LocalId]) -> (TokenStream, TokenStream) {
        let pattern = &self.program[id];
        let layout = &self.emitter.lowering.layouts[id];
        let name = &self.structs[&id];
        let mut scope = Scope::default();
        let mut fields = Vec::<Field>::new();
        let mut inner = TokenStream::new();
        let mut field = |written: &str, what: &str, ty: TokenStream, read: TokenStream| {
            let ident = scope.snake(written);
            let doc = format!(" The {what} `{written}`.");
            fields.push((quote!(#[doc = #doc] pub #ident: #ty), quote!(#ident: #read)));
        };
        for element in &pattern.elements {
            let local = &self.program[element.local];
            let word = layout.word(Cell::Local(element.local)).map(number);
            match self.emitter.facts.is_node(element.local) {
                _ if is_made_up(&local.name) => {}
                true => field(&local.name, "node", self.rust_type(&local.ty), quote!(reader.node(#word)?)),
                false => field(&local.name, "edge", self.rust_type(&local.ty), quote!(reader.edge(#word)?)),
            }
        }
        for &member in members {
            let local = &self.program[member];
            let position = layout.value(Cell::Local(member)).map(number);
            if position.is_some() {
                field(&local.name, "variable", self.nullable(&local.ty), quote!(reader.value(#position)?));
            }
        }
        for (position, part) in pattern.parts.iter().enumerate() {
            let link = number(layout.link(position));
            match part {
                Part::Use(used) => {
                    let ty = &self.structs[&self.program[used.subpattern].pattern];
                    field(
                        &used.name,
                        "subpattern",
                        quote!(runtime::Nested<#ty>),
                        quote!(reader.subpattern(#link, #ty::read)?),
                    );
                }
                Part::Iterated(it) => {
                    let ty = &self.structs[&it.pattern];
                    let written = &self.program[it.pattern].name;
                    let read = quote!(reader.instances(#link, #ty::read)?);
                    match it.most {
                        Some(1) => field(written, "instance of", quote!(Option<#ty>), quote!(#read.pop())),
                        _ => field(written, "instances of", quote!(Vec<#ty>), read),
                    }
                    inner.extend(self.nested(it.pattern, &self.doc(None, &format!("An instance of `{written}`."))));
                }
                Part::Alternative { cases } => {
                    let Some(ty) = cases.first().map(|first| &self.alternatives[first]) else { continue };
                    field(
                        self.alternative_name(cases),
                        "alternative",
                        quote!(#ty),
                        quote!(#ty::read(reader.part(#link))?),
                    );
                    inner.extend(self.alternative(cases));
                }
            }
        }
        let (declarations, reads): (Vec<_>, Vec<_>) = fields.into_iter().unzip();
        let read = quote! {
            #[inline]
            fn read(reader: typed::Reader<'_>) -> runtime::Result<Self> {
                Ok(Self { #(#reads),* })
            }
        };
        (quote!(#doc #[derive(Debug)] #[non_exhaustive] pub struct #name { #(#declarations),* } #inner), read)
    }

    fn alternative(&self, cases: &[PatternId]) -> TokenStream {
        let name = &self.alternatives[&cases[0]];
        let mut scope = Scope::default();
        let mut variants = Vec::new();
        let mut arms = Vec::new();
        let mut structs = TokenStream::new();
        for case in cases {
            let written = &self.program[*case].name;
            let ty = &self.structs[case];
            let variant = scope.camel(written);
            let doc = self.doc(None, &format!("The case `{written}`."));
            let shape = self.emitter.lowering.layouts[*case].shape.filter(|_| Some(case) != cases.last()).map(number);
            let shape = shape.map_or(quote!(_), |shape| quote!(#shape));
            variants.push(quote!(#doc #variant(#ty)));
            arms.push(quote!(#shape => #ty::read(reader).map(Self::#variant)));
            structs.extend(self.nested(*case, &doc));
        }
        let doc = self
            .doc(None, &format!("The case of the alternative `{}` that has matched.", self.alternative_name(cases)));
        quote! {
            #doc
            #[derive(Debug)]
            pub enum #name { #(#variants),* }

            impl #name {
                #[inline]
                fn read(reader: typed::Reader<'_>) -> runtime::Result<Self> {
                    match reader.shape() { #(#arms),* }
                }
            }

            #structs
        }
    }
}

fn is_made_up(name: &str) -> bool {
    name.strip_prefix("_node").or(name.strip_prefix("_edge")).is_some_and(|rest| rest.parse::<u32>().is_ok())
}
