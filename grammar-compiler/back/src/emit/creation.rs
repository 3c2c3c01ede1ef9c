//! Making, copying, retyping and redirecting elements, and making the elements of a subpattern.

use graphwright_front::ir::{
    Expr, LocalId, NewElement, Origin, Part, PatternId, Redirection, Retyping, Subpattern, SubpatternId, Template,
};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::order::Actions;
use super::{Emitter, Job, number};

impl Emitter<'_, '_> {
    /// The bare id of an element, or of what a `def` variable holds.
    pub(super) fn id_of(&self, id: PatternId, local: LocalId) -> TokenStream {
        let name = self.local(local);
        let or_fail = self.or_fail(id);
        if self.facts.is_element(local) { quote!(#name) } else { quote!(env.readable(#name) #or_fail) }
    }

    /// An expression that borrows `env` mutably, given bare ids that may first have to be worked out.
    pub(super) fn with_ids<const N: usize>(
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
    pub(super) fn create(
        &self,
        id: PatternId,
        element: &NewElement,
        ends: Option<[LocalId; 2]>,
        actions: &mut Actions,
    ) {
        let like = match element.template {
            Template::Declared => None,
            Template::ClassOf(like) | Template::Copy { of: like, .. } => Some(like),
        };
        let (mut code, class) = self.class_for(id, element.local, like);
        let or_fail = self.or_fail(id);
        let name = self.local(element.local);
        code.extend(element.name.as_ref().map(|name| self.expr(id, name)).map(|name| quote!(let text: Text = #name;)));
        let addition = match (ends, element.name.is_some()) {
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
        if let Template::Copy { of, deep } = element.template {
            let copy = self.with_ids(
                id,
                [of],
                |[of]| quote!(env.graph_mut().copy_attributes(#of.into(), #name.into(), #deep)),
            );
            code.extend(quote!(#copy;));
        }
        actions.declare(name, code);
    }

    pub(super) fn retype(&self, id: PatternId, retyping: &Retyping, actions: &mut Actions) {
        let (prelude, class) = self.class_for(id, retyping.local, retyping.class_of);
        let name = self.local(retyping.local);
        let or_fail = self.or_fail(id);
        let method = format_ident!("retype_{}", if self.facts.is_node(retyping.local) { "node" } else { "edge" });
        let retyped = self.with_ids(id, [retyping.old], |[old]| quote!(env.graph_mut().#method(#old, #class) #or_fail));
        let merge = |&node| self.with_ids(id, [node], |[node]| quote!(env.graph_mut().merge(#name, #node) #or_fail));
        let merges = retyping.merged.iter().map(merge);
        actions.declare(name.clone(), quote!(#prelude let #name = #retyped; #(#merges;)*));
    }

    pub(super) fn redirect(&self, id: PatternId, &Redirection { edge, source, target }: &Redirection) -> TokenStream {
        let edge = self.id_of(id, edge);
        let or_fail = self.or_fail(id);
        let source = source.map_or_else(|| quote!(env.graph().source(#edge)), |source| self.id_of(id, source));
        let target = target.map_or_else(|| quote!(env.graph().target(#edge)), |target| self.id_of(id, target));
        quote! {
            let ids = (#edge, #source, #target);
            env.graph_mut().redirect(ids.0, ids.1, ids.2) #or_fail;
        }
    }

    pub(super) fn create_subpattern(&self, id: PatternId, subpattern: SubpatternId, arguments: &[Expr]) -> TokenStream {
        let subpattern = &self.program[subpattern];
        let arguments =
            arguments.iter().zip(&subpattern.parameters).map(|(it, &parameter)| self.argument(id, it, parameter));
        let function = self.function(Job::Create, subpattern.pattern);
        quote!(#function(env #(, #arguments)*)?;)
    }

    /// Whether a rewrite makes the subpattern, itself or as part of another.
    pub(super) fn is_created(&self, subpattern: &Subpattern) -> bool {
        let rewrites = self.program.patterns.iter().filter_map(|pattern| pattern.rewrite.as_ref());
        let mut made =
            rewrites.flat_map(|rewrite| &rewrite.new_subpatterns).map(|new| self.program[new.subpattern].pattern);
        made.any(|made| self.facts.within(made).any(|it| std::ptr::eq(it, &self.program[subpattern.pattern])))
    }

    /// The function that makes the elements of a subpattern's own level, and of the subpatterns that it uses there.
    pub(super) fn subpattern_creation(&self, subpattern: &Subpattern) -> TokenStream {
        let id = subpattern.pattern;
        let mut actions = Actions::default();
        let pattern = &self.program[id];
        let name = self.function(Job::Create, id);
        let parameters = self.parameters(&subpattern.parameters);
        let (nodes, edges): (Vec<_>, Vec<_>) = pattern.elements.iter().partition(|it| self.facts.is_node(it.local));
        let mut obstacle = self.facts.is_recursive(id).then(|| "it is recursive".to_owned());
        for element in nodes.into_iter().chain(edges) {
            let connection = pattern.connections.iter().find(|it| it.edge == element.local);
            let ends = connection.and_then(|it| Some([it.source?, it.target?]));
            let is_abstract =
                element.class_of.is_none() && self.program.schema.model[self.facts.class(element.local)].is_abstract;
            if is_abstract
                || !matches!(element.origin, Origin::Graph)
                || (ends.is_none() && !self.facts.is_node(element.local))
            {
                obstacle = Some(format!(
                    "`{}` is abstract, dangling or taken from elsewhere",
                    self.program[element.local].name
                ));
            }
            let template = element.class_of.map_or(Template::Declared, Template::ClassOf);
            self.create(id, &NewElement { local: element.local, template, name: None }, ends, &mut actions);
        }
        for part in &pattern.parts {
            if let Part::Use(used) = part {
                actions.push(self.create_subpattern(id, used.subpattern, &used.arguments));
            }
        }
        let or_fail = self.or_fail(id);
        let owner = self.owner(id);
        let body = match obstacle.map(|obstacle| format!("{owner} cannot be created, since {obstacle}")) {
            Some(message) => quote!(Err::<(), _>(Error::new(#message)) #or_fail;),
            None => actions.finish(),
        };
        let doc = format!(" Makes the elements of {owner}.");
        quote! {
            #[doc = #doc]
            fn #name(env: &mut Env #parameters) -> Result<()> {
                #body
                Ok(())
            }
        }
    }
}
