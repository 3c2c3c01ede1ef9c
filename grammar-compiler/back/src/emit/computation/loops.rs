//! Loops over containers and over the graph.
//!
//! A loop that leaves the graph alone walks it directly. One that changes it first lists the elements, and skips those
//! that are gone when their turn comes.

use graphwright_core::builtins::{Builtin, Intrinsic, Preset, Returns, Slot, Sought, Usage, Walk};
use graphwright_core::schema::Type;
use graphwright_front::ir::{Call, Callee, Expr, ExprKind, LocalId, Location, Stmt};
use proc_macro2::TokenStream;
use quote::quote;

use super::{Writer, types};

/// The built-in and its arguments, if `source` is a query for the elements of the graph.
fn query(source: &Expr) -> Option<(&Builtin, &[Expr])> {
    match &source.kind {
        ExprKind::Call(Call { callee: Callee::Builtin(builtin), arguments }) if builtin.row().usage == Usage::Loop => {
            Some((builtin, arguments))
        }
        _ => None,
    }
}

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
        let changed_before = std::mem::take(&mut self.changes);
        let (label, body) = self.loop_body(body, place);
        let body_changes = self.changes;
        self.changes |= changed_before;
        let (key_type, given) = match &source.ty {
            Type::Map(key, value) => (&**key, &**value),
            other => (&Type::Int, other.item().unwrap_or(&Type::Any)),
        };
        let at = self.at(place);
        let query = query(source).filter(|_| key.is_none());
        let given = query
            .and_then(|(builtin, arguments)| self.queried_type(builtin, arguments))
            .unwrap_or_else(|| given.clone());
        let bind = |local: LocalId, value: TokenStream, given: &Type| {
            self.declaration(local, self.cast(value, given, &self.program[local].ty, place))
        };
        let key = key.map(|key| bind(key, types::unpack(quote!(key), key_type), key_type));
        let skip = (query.is_some() && body_changes).then(|| {
            quote!(if builtins::is_gone(env, item) {
                continue;
            })
        });
        let unpacked = types::unpack(quote!(item), &given);
        let item = bind(item, quote!(item), &given);
        if let Some(walk) = query.and_then(|(builtin, arguments)| self.walk(builtin, arguments, &at)) {
            let items = if body_changes { quote!(Vec::from_iter(#walk)) } else { walk };
            return quote!(#label for item in #items { #skip #item #body });
        }
        let container = self.held(source);
        let cursor = quote!(Value::as_container(#container)#at.cursor());
        let unpack = (!types::is_boxed(&given)).then(|| quote!(let item = #unpacked;));
        match key {
            Some(key) => quote!(#label for (key, item) in #cursor.pairs() { #key #unpack #item #body }),
            None => quote!(#label for item in #cursor { #unpack #skip #item #body }),
        }
    }

    /// The type of the elements that a query gives, if an argument names their class.
    fn queried_type(&self, builtin: &Builtin, arguments: &[Expr]) -> Option<Type> {
        let wanted = if builtin.row().returns == Returns::NodeArray { Slot::NodeClass } else { Slot::EdgeClass };
        builtin.row().slots().zip(arguments).find_map(|(slot, argument)| match argument.kind {
            ExprKind::Class(class) if slot == wanted => Some(self.model().type_of(class)),
            ExprKind::Index(index) => Some(self.model().type_of(self.model()[index].class)),
            _ => None,
        })
    }

    /// An iterator over references that needs no list, if the query has one.
    fn walk(&mut self, builtin: &Builtin, arguments: &[Expr], at: &TokenStream) -> Option<TokenStream> {
        let row = builtin.row();
        if let Some(which @ (Intrinsic::EachNode | Intrinsic::EachEdge)) = row.intrinsic {
            let class = self.arguments(builtin, arguments, 0);
            return Some(match which {
                Intrinsic::EachNode => quote!(builtins::each_node(env, #(#class),*)),
                _ => quote!(builtins::each_edge(env, #(#class),*)),
            });
        }
        let Some(Preset::Walk(Walk(sought @ (Sought::Adjacent | Sought::Incident), direction))) = row.preset else {
            return None;
        };
        let item = if matches!(sought, Sought::Adjacent) { quote!(NodeRef) } else { quote!(EdgeRef) };
        let direction = types::variant(direction);
        let arguments = self.arguments(builtin, arguments, 0);
        Some(quote!(builtins::around::<#item>(env, schema::Direction::#direction, #(#arguments),*)#at))
    }
}
