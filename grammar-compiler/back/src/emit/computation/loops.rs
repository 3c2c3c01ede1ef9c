//! Loops over containers and over the graph.

use graphwright_core::schema::Type;
use graphwright_front::ir::{Expr, LocalId, Location, Stmt};
use proc_macro2::TokenStream;
use quote::quote;

use super::{Writer, types};
use crate::lower::computation::{self, ForEach, GraphWalk};

/// A loop or a switch that is being written.
pub(super) struct Enclosing {
    is_loop: bool,
    /// Whether a jump needs its label.
    is_named: bool,
}

fn label(depth: usize) -> syn::Lifetime {
    syn::Lifetime::new(&format!("'statement{depth}"), proc_macro2::Span::call_site())
}

impl Writer<'_> {
    pub(super) fn open(&mut self, is_loop: bool) {
        self.enclosing.push(Enclosing { is_loop, is_named: false });
    }

    /// Ends the innermost loop or switch, and gives its label if it needs one.
    pub(super) fn close(&mut self) -> TokenStream {
        let label = self.enclosing.pop().filter(|closed| closed.is_named).map(|_| label(self.enclosing.len()));
        label.map_or_else(TokenStream::new, |label| quote!(#label:))
    }

    /// `continue` or `break`. As in GrGen.NET, the latter leaves a switch too.
    pub(super) fn jump(&mut self, continues: bool) -> TokenStream {
        let keyword = if continues { quote!(continue) } else { quote!(break) };
        let depth = self.enclosing.iter().rposition(|outer| outer.is_loop || !continues);
        let in_switch = self.enclosing.last().is_some_and(|innermost| !innermost.is_loop);
        let label = depth.filter(|_| in_switch).map(|depth| {
            self.enclosing[depth].is_named = true;
            label(depth)
        });
        quote!(#keyword #label;)
    }

    /// What stands before the loop, and inside it.
    pub(super) fn loop_body(&mut self, body: &[Stmt], place: &Location) -> (TokenStream, TokenStream) {
        self.open(true);
        let at = self.at(place);
        let body = self.statements(body);
        (self.close(), quote!(env.poll()#at; #body))
    }

    pub(super) fn for_each(
        &mut self,
        key: Option<LocalId>,
        item: LocalId,
        source: &Expr,
        body: &[Stmt],
        place: &Location,
    ) -> TokenStream {
        let ForEach { key_type, item_type, walk, lists_first } =
            computation::for_each(self.program, key.is_some(), source, body);
        let (label, body) = self.loop_body(body, place);
        let at = self.at(place);
        let bind = |local: LocalId, value: TokenStream, given: &Type| {
            self.declaration(local, self.cast(value, given, &self.program[local].ty, place))
        };
        let key = key.map(|key| bind(key, types::unpack(quote!(key), key_type), key_type));
        let skip = lists_first.then(|| {
            quote!(if builtins::is_gone(env, item) {
                continue;
            })
        });
        let unpacked = types::unpack(quote!(item), &item_type);
        let item = bind(item, quote!(item), &item_type);
        if let Some((walk, builtin, arguments)) = walk {
            let walk = graph_walk(walk, &self.arguments(builtin, arguments, 0), &at);
            let items = if lists_first { quote!(Vec::from_iter(#walk)) } else { walk };
            return quote!(#label for item in #items { #skip #item #body });
        }
        let container = self.held(source);
        let cursor = quote!(Value::as_container(#container)#at.cursor());
        let unpack = (!types::is_boxed(&item_type)).then(|| quote!(let item = #unpacked;));
        match key {
            Some(key) => quote!(#label for (key, item) in #cursor.pairs() { #key #unpack #item #body }),
            None => quote!(#label for item in #cursor { #unpack #skip #item #body }),
        }
    }
}

/// An iterator over references.
fn graph_walk(walk: GraphWalk, arguments: &[TokenStream], at: &TokenStream) -> TokenStream {
    let (item, direction) = match walk {
        GraphWalk::Nodes => return quote!(builtins::each_node(env, #(#arguments),*)),
        GraphWalk::Edges => return quote!(builtins::each_edge(env, #(#arguments),*)),
        GraphWalk::Adjacent(direction) => (quote!(NodeRef), types::variant(direction)),
        GraphWalk::Incident(direction) => (quote!(EdgeRef), types::variant(direction)),
    };
    quote!(builtins::around::<#item>(env, schema::Direction::#direction, #(#arguments),*)#at)
}
