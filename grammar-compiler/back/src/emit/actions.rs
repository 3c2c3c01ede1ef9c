//! The actions of yields and rewrites, as statements.

use graphwright_front::ir::{Expr, LocalId, PatternId, Redirection, Retyping, StmtKind, Template};
use proc_macro2::TokenStream;
use quote::quote;

use super::tables::member_list;
use super::{Emitter, Job, number};
use crate::lower::{Action, Block, Matcher, Position, Selection};

impl Emitter<'_, '_> {
    pub(super) fn block(&self, block: &Block) -> TokenStream {
        block.actions.iter().map(|action| self.action(block.level, action)).collect()
    }

    fn action(&self, id: PatternId, action: &Action) -> TokenStream {
        match *action {
            Action::Load(local, position) => self.load(local, position),
            Action::Declare(local, initial) => {
                let name = self.local(local);
                let ty = self.rust_type(local);
                let default = || self.computations.default_value(&self.program[local].ty);
                let initial = initial.map_or_else(default, |initial| self.expr(id, initial));
                quote!(let mut #name: #ty = #initial;)
            }
            Action::CountInstances { count, link } => {
                let count = self.local(count);
                let link = number(link);
                quote!(let mut #count = found.count_instances(submatch, #link);)
            }
            Action::Query { array, link, match_type, ref members } => {
                let array = self.local(array);
                let [link, ty] = [link, match_type.index()].map(number);
                let members = member_list(members);
                quote!(let mut #array = found.query(env.graph(), submatch, #link, MatchTypeId(#ty), #members);)
            }
            Action::Statements(statements) => {
                let code = self.stmts(id, statements);
                if statements.iter().any(|it| matches!(it.kind, StmtKind::Declare(..))) {
                    quote!({ #code })
                } else {
                    code
                }
            }
            Action::Pinned(ref action) => {
                let code = self.action(id, action);
                quote!(let pin = env.graph_mut().pin(); #code env.graph_mut().unpin(pin);)
            }
            Action::ForEach { link, selection, ref blocks } => self.for_each(link, selection, blocks),
            Action::YieldSubpattern { subpattern, link, targets } => {
                let function = self.function(Job::Yield, self.program[subpattern].pattern);
                let link = number(link);
                let assignment = self.assignment(targets);
                quote! {
                    let part = found.part(submatch, #link);
                    #assignment #function(env, search, found, part)?;
                }
            }
            Action::YieldIndependent(ref matcher, ref block) => self.yield_independent(matcher, block),
            Action::KeepInstances { array, link, ref members } => {
                let array = self.local(array);
                let link = number(link);
                let members = member_list(members);
                quote!(found.keep_instances(graph, submatch, #link, #members, &#array)?;)
            }
            Action::Store { local, position } => {
                let position = number(position);
                let value = self.value_of(local);
                quote!(found.set_value(submatch, #position, #value);)
            }
            Action::Create { element, template, name, ends } => self.create(id, element, template, name, ends),
            Action::Retype(retyping) => self.retype(id, retyping),
            Action::Redirect(redirection) => self.redirect(id, redirection),
            Action::Delete { element, may_be_retyped } => self.delete(id, element, may_be_retyped),
            Action::DeletePart { link } => {
                let link = number(link);
                quote!(found.delete(env.graph_mut(), found.part(submatch, #link));)
            }
            Action::FollowRetyping(element) => {
                let name = self.local(element);
                let class = self.classes.one(self.facts.class(element));
                quote!(let #name = env.graph().latest(#name, #class);)
            }
            Action::CreateSubpattern { subpattern, arguments } => {
                let subpattern = &self.program[subpattern];
                let arguments = self.arguments(id, arguments, &subpattern.parameters);
                let function = self.function(Job::Create, subpattern.pattern);
                quote!(#function(env #(, #arguments)*)?;)
            }
            Action::RewriteSubpattern { subpattern, link, arguments, yields } => {
                let subpattern = &self.program[subpattern];
                let function = self.function(Job::Rewrite, subpattern.pattern);
                let link = number(link);
                let mut arguments = self.arguments(id, arguments, &subpattern.rewrite_parameters);
                arguments.extend(yields.iter().map(|&local| self.copy_of(local)));
                let assignment = self.assignment(yields);
                quote!(#assignment #function(env, found, found.part(submatch, #link) #(, #arguments)*)?;)
            }
            Action::NoteDeferred => quote!(let earlier = env.deferred();),
            Action::RunDeferred => quote!(env.run_deferred(earlier)?;),
            Action::Return(result) => self.result(id, result),
            Action::ReturnIfAlive(element) => {
                let element = self.local(element);
                quote!(results.push(env.graph().value_if_alive(#element.into()));)
            }
            Action::Fail(ref message) => {
                let or_fail = self.or_fail(id);
                quote!(Err::<(), _>(Error::new(#message)) #or_fail;)
            }
        }
    }

    fn load(&self, local: LocalId, position: Position) -> TokenStream {
        let name = self.local(local);
        let (Position::Word(index) | Position::Value(index)) = position;
        let index = number(index);
        match position {
            Position::Word(_) if self.facts.is_node(local) => quote!(let #name = found.node(submatch, #index);),
            Position::Word(_) => quote!(let #name = found.edge(submatch, #index);),
            Position::Value(_) => self.load_value(local, quote!(found.value(submatch, #index))),
        }
    }

    fn arguments(&self, id: PatternId, arguments: &[Expr], parameters: &[LocalId]) -> Vec<TokenStream> {
        arguments.iter().zip(parameters).map(|(argument, &parameter)| self.argument(id, argument, parameter)).collect()
    }

    /// `(a, b,) =`, unless there are no targets.
    fn assignment(&self, targets: &[LocalId]) -> Option<TokenStream> {
        let names = targets.iter().map(|&local| self.local(local));
        (!targets.is_empty()).then(|| quote!((#(#names,)*) =))
    }

    fn for_each(&self, link: usize, selection: Selection, blocks: &[Block]) -> TokenStream {
        let link = number(link);
        let bodies = blocks.iter().map(|block| self.block(block));
        let instances = match selection {
            Selection::Instances => quote!(instances),
            Selection::InstancesBackwards => quote!(instances_backwards),
            Selection::Case => {
                let shapes = blocks.iter().map(|block| number(self.lowering.shape_of(block.level)));
                return quote!({
                    let submatch = found.part(submatch, #link);
                    match found.shape(submatch) { #(#shapes => { #bodies })* _ => {} }
                });
            }
        };
        quote! {
            let mut instances = found.#instances(submatch, #link);
            while let Some(submatch) = instances.next(found) { #(#bodies)* }
        }
    }

    fn yield_independent(&self, matcher: &Matcher, block: &Block) -> TokenStream {
        let id = block.level;
        let label = syn::Lifetime::new(&format!("'in_{}", self.level_names[&id]), proc_macro2::Span::call_site());
        let level = self.block(block);
        let found = match self.lowering.layouts[id].shape.map(number) {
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
        let loops = self.loops(matcher, quote!(break #label), found);
        quote!(#label: { #loops })
    }

    fn result(&self, id: PatternId, result: &Expr) -> TokenStream {
        match result.as_local().filter(|&it| self.facts.is_element(it) && self.facts.is_node(it)) {
            Some(node) => {
                let node = self.local(node);
                quote!(Value::push_node(results, env.graph().reference(#node));)
            }
            None => {
                let value = self.value(id, result);
                quote!(results.push(#value);)
            }
        }
    }

    fn delete(&self, id: PatternId, element: LocalId, may_be_retyped: bool) -> TokenStream {
        let method = if self.facts.is_node(element) { quote!(remove_node) } else { quote!(remove_edge) };
        let removal = match may_be_retyped.then(|| self.local(element)) {
            Some(it) => quote!(if let Some(it) = env.graph().successor(#it) { env.graph_mut().#method(it) }),
            None => self.with_ids(id, [element], |[element]| quote!(env.graph_mut().#method(#element))),
        };
        quote!(#removal;)
    }

    /// The bare id of an element, or of what a `def` variable holds.
    pub(super) fn id_of(&self, id: PatternId, local: LocalId) -> TokenStream {
        let name = self.local(local);
        let or_fail = self.or_fail(id);
        if self.facts.is_element(local) { quote!(#name) } else { quote!(env.readable(#name) #or_fail) }
    }

    /// An expression that borrows `env` mutably, given bare ids that may first have to be worked out.
    fn with_ids<const N: usize>(
        &self,
        id: PatternId,
        locals: [LocalId; N],
        code: impl FnOnce([TokenStream; N]) -> TokenStream,
    ) -> TokenStream {
        let ids = locals.map(|local| self.id_of(id, local));
        if locals.iter().all(|&local| self.facts.is_element(local)) {
            return code(ids);
        }
        let code = code(std::array::from_fn(|position| {
            let position = number(position);
            quote!(ids.#position)
        }));
        quote!({ let ids = (#(#ids,)*); #code })
    }

    /// The class of a new element, as statements to come first and an expression.
    fn class_for(&self, id: PatternId, local: LocalId, like: Option<LocalId>) -> (TokenStream, TokenStream) {
        match like.map(|like| self.id_of(id, like)) {
            Some(like) => (quote!(let class = env.graph().class(#like);), quote!(class)),
            None => (TokenStream::new(), self.classes.one(self.facts.class(local))),
        }
    }

    /// Makes a node or, given its ends, an edge.
    fn create(
        &self,
        id: PatternId,
        element: LocalId,
        template: Template,
        text: Option<&Expr>,
        ends: Option<[LocalId; 2]>,
    ) -> TokenStream {
        let (mut code, class) = self.class_for(id, element, template.like());
        let or_fail = self.or_fail(id);
        let name = self.local(element);
        code.extend(text.map(|text| self.expr(id, text)).map(|text| quote!(let text: Text = #text;)));
        let addition = match (ends, text.is_some()) {
            (None, false) => quote!(env.graph_mut().add_node(#class)),
            (None, true) => quote!(env.graph_mut().add_named_node(#class, &text) #or_fail),
            (Some(ends), false) => {
                self.with_ids(id, ends, |[from, to]| quote!(env.graph_mut().add_edge(#class, #from, #to) #or_fail))
            }
            (Some(ends), true) => self.with_ids(
                id,
                ends,
                |[from, to]| quote!(env.graph_mut().add_named_edge(#class, #from, #to, &text) #or_fail),
            ),
        };
        code.extend(quote!(let #name = #addition;));
        if let Template::Copy { of, deep } = template {
            let copy = self.with_ids(
                id,
                [of],
                |[of]| quote!(env.graph_mut().copy_attributes(#of.into(), #name.into(), #deep)),
            );
            code.extend(quote!(#copy;));
        }
        code
    }

    fn retype(&self, id: PatternId, retyping: &Retyping) -> TokenStream {
        let (prelude, class) = self.class_for(id, retyping.local, retyping.class_of);
        let name = self.local(retyping.local);
        let or_fail = self.or_fail(id);
        let method = if self.facts.is_node(retyping.local) { quote!(retype_node) } else { quote!(retype_edge) };
        let retyped = self.with_ids(id, [retyping.old], |[old]| quote!(env.graph_mut().#method(#old, #class) #or_fail));
        let merge = |&node| self.with_ids(id, [node], |[node]| quote!(env.graph_mut().merge(#name, #node) #or_fail));
        let merges = retyping.merged.iter().map(merge);
        quote!(#prelude let #name = #retyped; #(#merges;)*)
    }

    fn redirect(&self, id: PatternId, &Redirection { edge, source, target }: &Redirection) -> TokenStream {
        let edge = self.id_of(id, edge);
        let or_fail = self.or_fail(id);
        let source = source.map_or_else(|| quote!(env.graph().source(#edge)), |source| self.id_of(id, source));
        let target = target.map_or_else(|| quote!(env.graph().target(#edge)), |target| self.id_of(id, target));
        quote! {
            let ids = (#edge, #source, #target);
            env.graph_mut().redirect(ids.0, ids.1, ids.2) #or_fail;
        }
    }
}
