//! Declaring only what is used, and before it is used.
//!
//! Which variables some code reads is taken from its tokens, so no second walk over the IR can fall out of step.

use std::collections::BTreeSet;

use graphwright_front::ir::{Def, LocalId, Part, PatternId};
use proc_macro2::{Ident, Literal, TokenStream, TokenTree};
use quote::quote;

use super::layout::Cell;
use super::{Emitter, number};

fn identifiers(code: &TokenStream) -> BTreeSet<Ident> {
    let mut open = vec![code.clone()];
    let mut found = BTreeSet::new();
    while let Some(code) = open.pop() {
        for token in code {
            match token {
                TokenTree::Ident(identifier) => _ = found.insert(identifier),
                TokenTree::Group(group) => open.push(group.stream()),
                TokenTree::Punct(_) | TokenTree::Literal(_) => {}
            }
        }
    }
    found
}

struct Action {
    code: TokenStream,
    declares: Option<Ident>,
    /// It is left out unless another reads what it declares.
    is_optional: bool,
}

/// Statements in their usual order, except that one which declares a variable moves ahead of the first that reads it.
#[derive(Default)]
pub struct Actions(Vec<Option<Action>>);

impl Actions {
    pub fn push(&mut self, code: TokenStream) {
        self.0.push(Some(Action { code, declares: None, is_optional: false }));
    }

    pub fn declare(&mut self, name: Ident, code: TokenStream) {
        self.0.push(Some(Action { code, declares: Some(name), is_optional: false }));
    }

    pub fn offer(&mut self, name: Ident, code: TokenStream) {
        self.0.push(Some(Action { code, declares: Some(name), is_optional: true }));
    }

    pub fn finish(mut self) -> TokenStream {
        let mut code = TokenStream::new();
        for position in 0..self.0.len() {
            if self.0[position].as_ref().is_some_and(|action| !action.is_optional) {
                self.write(position, &mut code);
            }
        }
        code
    }

    fn write(&mut self, position: usize, code: &mut TokenStream) {
        let Some(action) = self.0[position].take() else { return };
        let read = identifiers(&action.code);
        for other in 0..self.0.len() {
            if self.0[other].as_ref().and_then(|it| it.declares.as_ref()).is_some_and(|name| read.contains(name)) {
                self.write(other, code);
            }
        }
        code.extend(action.code);
    }
}

impl Emitter<'_, '_> {
    /// The locals among these cells that `code` mentions, each with its position among the words or the values.
    pub(super) fn mentioned(
        &self,
        words: &[Cell],
        values: &[Cell],
        code: &TokenStream,
    ) -> std::vec::IntoIter<(Literal, LocalId)> {
        let read = identifiers(code);
        let cells = words.iter().enumerate().chain(values.iter().enumerate());
        let mentioned = cells.filter_map(|(position, &cell)| match cell {
            Cell::Local(local) if read.contains(&self.local(local)) => Some((number(position), local)),
            _ => None,
        });
        mentioned.collect::<Vec<_>>().into_iter()
    }

    /// `code`, after declaring what it needs from `submatch`. The inputs of a nested level are in scope already.
    pub(super) fn with_submatch(&self, id: PatternId, with_defs: bool, code: TokenStream) -> TokenStream {
        let layout = &self.layouts[id];
        let is_nested = self.facts.enclosing(id).count() > 1;
        let values = &layout.values[..if with_defs { layout.values.len() } else { layout.first_def }];
        let inputs = [&layout.words[..layout.input_words], &layout.values[..layout.input_values]].concat();
        let own = self.mentioned(&layout.words, values, &code);
        let loads =
            own.filter(|&(_, local)| !is_nested || !inputs.contains(&Cell::Local(local))).map(|(position, local)| {
                let name = self.local(local);
                match (self.facts.is_element(local), self.facts.is_node(local)) {
                    (true, true) => quote!(let #name = found.node(submatch, #position);),
                    (true, false) => quote!(let #name = found.edge(submatch, #position);),
                    (false, _) => self.load_value(local, quote!(found.value(submatch, #position))),
                }
            });
        quote!(#(#loads)* #code)
    }

    pub(super) fn declare_def(&self, id: PatternId, def: &Def, actions: &mut Actions) {
        let name = self.local(def.local);
        let ty = self.rust_type(def.local);
        let default = || self.computations.default_value(&self.program[def.local].ty);
        let initial = def.initial.as_ref().map_or_else(default, |initial| self.expr(id, initial));
        actions.declare(name.clone(), quote!(let mut #name: #ty = #initial;));
    }

    /// Offers `count(it)` and `[?it]` for each iterated of a level.
    pub(super) fn offer_queries(&self, id: PatternId, actions: &mut Actions) {
        for (position, part) in self.program[id].parts.iter().enumerate() {
            let Part::Iterated(iterated) = part else { continue };
            let link = number(self.layouts[id].link(position));
            if let Some(count) = iterated.count.map(|count| self.local(count)) {
                actions.offer(count.clone(), quote!(let mut #count = found.count_instances(submatch, #link);));
            }
            if let Some(query) = &iterated.query {
                let array = self.local(query.array);
                let ty = number(query.match_type.index());
                let members = self.members(iterated.pattern, &query.members);
                actions.offer(
                    array.clone(),
                    quote!(let mut #array = found.query(env.graph(), submatch, #link, MatchTypeId(#ty), #members);),
                );
            }
        }
    }

    /// Runs `body` on the submatch of an alternative's matched case, or on each instance of an iterated.
    pub(super) fn for_submatches(
        &self,
        id: PatternId,
        position: usize,
        backwards: bool,
        body: impl Fn(PatternId) -> TokenStream,
    ) -> TokenStream {
        let part = &self.program[id].parts[position];
        let link = number(self.layouts[id].link(position));
        let bodies = part.nested().iter().map(|&nested| (self.layouts[nested].shape.map(number), body(nested)));
        let (shapes, bodies): (Vec<_>, Vec<_>) = bodies.filter(|(_, body)| !body.is_empty()).unzip();
        let instances = if backwards { quote!(instances_backwards) } else { quote!(instances) };
        match part {
            _ if bodies.is_empty() => TokenStream::new(),
            Part::Iterated(_) => quote! {
                let mut instances = found.#instances(submatch, #link);
                while let Some(submatch) = instances.next(found) { #(#bodies)* }
            },
            _ => quote!({
                let submatch = found.part(submatch, #link);
                match found.shape(submatch) { #(#shapes => { #bodies })* _ => {} }
            }),
        }
    }
}
