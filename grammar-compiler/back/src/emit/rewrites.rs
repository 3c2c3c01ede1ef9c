//! The functions that change the graph.
//!
//! As with yields, nested levels are written inside their parent, and a subpattern is a function. Its `def` parameters
//! go in and come back by value.

use graphwright_core::builtins::Intrinsic;
use graphwright_core::schema::RuleId;
use graphwright_front::ir::{
    Callee, Expr, ExprKind, LocalId, Ordered, Part, PatternId, Rewrite, Stmt, StmtKind, Subpattern, Target,
    any_statement, expressions_in,
};
use proc_macro2::TokenStream;
use quote::quote;

use super::order::Actions;
use super::{Emitter, Job, number};

impl Emitter<'_, '_> {
    /// Missing if the rule neither changes nor returns anything.
    pub(super) fn rule_rewrite(&self, rule: RuleId) -> Option<TokenStream> {
        let body = &self.program.rules[rule.index()];
        let id = body.pattern;
        let is_deferred = |it: &Stmt| matches!(it.kind, StmtKind::Exec { deferred: true, .. });
        let rewrites = || self.facts.within(id).filter_map(|pattern| pattern.rewrite.as_ref());
        let deletes = rewrites().any(|rewrite| !rewrite.deletions.is_empty() || !rewrite.deleted_parts.is_empty());
        let defers = rewrites().flat_map(Rewrite::statements).any(|statements| any_statement(statements, &is_deferred));

        let mut actions = Actions::default();
        if defers {
            actions.push(quote!(let earlier = env.deferred();));
        }
        self.rewrite_level(id, defers, &mut actions);
        for result in &body.results {
            actions.push(match result.as_local().filter(|&it| self.facts.is_element(it)) {
                // It may have gone with its end, or as the homomorphic twin of a deleted element.
                Some(element) if deletes => {
                    let element = self.local(element);
                    quote!(results.push(env.graph().value_if_alive(#element.into()));)
                }
                Some(node) if self.facts.is_node(node) => {
                    let node = self.local(node);
                    quote!(Value::push_node(results, env.graph().reference(#node));)
                }
                _ => {
                    let value = self.value(id, result);
                    quote!(results.push(#value);)
                }
            });
        }
        let body = self.with_submatch(id, true, Some(actions.finish()).filter(|code| !code.is_empty())?);
        let name = self.function(Job::Rewrite, id);
        let doc = format!(" Rewrites a match of {}.", self.owner(id));
        Some(quote! {
            #[doc = #doc]
            fn #name(env: &mut Env, found: &Matches, submatch: Submatch, results: &mut Vec<Value>) -> Result<()> {
                #body
                Ok(())
            }
        })
    }

    /// Whether any rewrite calls that of the subpattern.
    pub(super) fn is_rewritten(&self, subpattern: &Subpattern) -> bool {
        let is_its_use = |part: &Part| match part {
            Part::Use(used) => self.program[used.subpattern].pattern == subpattern.pattern,
            _ => false,
        };
        self.program.patterns.iter().any(|pattern| {
            let mut ordered = pattern.rewrite.iter().flat_map(|rewrite| &rewrite.ordered);
            ordered.any(|it| matches!(*it, Ordered::Part { position, .. } if is_its_use(&pattern.parts[position])))
        })
    }

    pub(super) fn subpattern_rewrite(&self, subpattern: &Subpattern) -> TokenStream {
        let id = subpattern.pattern;
        let defs = &subpattern.rewrite_def_parameters;
        let all = || subpattern.rewrite_parameters.iter().chain(defs);
        let name = self.function(Job::Rewrite, id);
        let parameters = self.parameters(all());
        let arguments = all().map(|&it| self.local(it));
        let guard = self.stack_guard(id, quote!(#name(env, found, submatch #(, #arguments)*)));
        let results = defs.iter().map(|&it| self.local(it));
        let types = defs.iter().map(|&it| self.rust_type(it));
        let body = self.nested_rewrite(id);
        let doc = format!(" Rewrites a submatch of {}.", self.owner(id));
        quote! {
            #[doc = #doc]
            fn #name(env: &mut Env, found: &Matches, submatch: Submatch #parameters) -> Result<(#(#types,)*)> {
                #guard
                #body
                Ok((#(#results,)*))
            }
        }
    }

    fn nested_rewrite(&self, id: PatternId) -> TokenStream {
        let mut actions = Actions::default();
        self.rewrite_level(id, false, &mut actions);
        self.with_submatch(id, true, actions.finish())
    }

    fn rewrite_level(&self, id: PatternId, runs_deferred: bool, actions: &mut Actions) {
        self.offer_queries(id, actions);
        let Some(rewrite) = &self.program[id].rewrite else { return };
        let (nodes, edges): (Vec<_>, Vec<_>) = rewrite.deletions.iter().partition(|&&it| self.facts.is_node(it));
        let (early, late) =
            if self.can_delete_first(id, rewrite) { (&edges[..], &[][..]) } else { (&[][..], &edges[..]) };
        actions.push(self.deletions(id, rewrite, early));
        rewrite.new_nodes.iter().for_each(|node| self.create(id, node, None, actions));
        rewrite.defs.iter().for_each(|def| self.declare_def(id, def, actions));
        for ordered in &rewrite.ordered {
            actions.push(match ordered {
                Ordered::Part { position, arguments, yields } => self.rewrite_part(id, *position, arguments, yields),
                Ordered::Statements(statements) => self.block(id, statements),
            });
        }
        rewrite.redirections.iter().for_each(|redirection| actions.push(self.redirect(id, redirection)));
        rewrite.retyped_nodes.iter().for_each(|retyping| self.retype(id, retyping, actions));
        rewrite
            .new_edges
            .iter()
            .for_each(|edge| self.create(id, &edge.element, Some([edge.source, edge.target]), actions));
        rewrite.retyped_edges.iter().for_each(|retyping| self.retype(id, retyping, actions));

        rewrite
            .new_subpatterns
            .iter()
            .for_each(|new| actions.push(self.create_subpattern(id, new.subpattern, &new.arguments)));
        actions.push(self.block(id, &rewrite.evals));
        actions.push(self.deletions(id, rewrite, &[late, &nodes].concat()));
        let links = rewrite.deleted_parts.iter().map(|&position| number(self.layouts[id].link(position)));
        actions.push(quote!(#(found.delete(env.graph_mut(), found.part(submatch, #links));)*));
        actions.push(self.follow_retypings(id, rewrite));
        if runs_deferred {
            actions.push(pinned(quote!(env.run_deferred(earlier)?;)));
        }
        actions.push(self.block(id, &rewrite.finally));
    }

    /// Whether `element` may be homomorphic to one that the rewrite retypes.
    fn may_be_retyped(&self, id: PatternId, rewrite: &Rewrite, element: LocalId) -> bool {
        let olds = || rewrite.retyped_nodes.iter().chain(&rewrite.retyped_edges).map(|retyping| retyping.old);
        let may_coincide = |old| self.facts.can_coincide(element, old) && !self.facts.must_differ(id, element, old);
        self.facts.is_element(element) && olds().all(|old| old != element) && olds().any(may_coincide)
    }

    /// After the evals, such an element stands for its retyped version.
    fn follow_retypings(&self, id: PatternId, rewrite: &Rewrite) -> TokenStream {
        let own = self.program[id].elements.iter().map(|element| element.local);
        let follow = |element| {
            let name = self.local(element);
            let class = self.classes.one(self.facts.class(element));
            quote!(let #name = env.graph().latest(#name, #class);)
        };
        own.filter(|&element| self.may_be_retyped(id, rewrite, element)).map(follow).collect()
    }

    /// Whether nothing can tell if the edges are deleted before the new ones are made, rather than after. A node's
    /// array of edges then need not grow for the moment in between.
    fn can_delete_first(&self, id: PatternId, rewrite: &Rewrite) -> bool {
        let model = &self.program.schema.model;
        let is_plain = rewrite.ordered.is_empty()
            && rewrite.defs.is_empty()
            && rewrite.redirections.is_empty()
            && rewrite.retyped_nodes.is_empty()
            && rewrite.retyped_edges.is_empty();
        let is_own = |local| self.facts.declaration(local).is_some_and(|(level, _)| level == id);
        let made = rewrite.new_nodes.iter().chain(rewrite.new_edges.iter().map(|edge| &edge.element));
        let calls = |expr: &Expr| expr.any(|it| matches!(it.kind, ExprKind::Call(_)));
        let assigns = |it: &Stmt| matches!(it.kind, StmtKind::Block(_) | StmtKind::Assign(Target::Attribute(..), _));
        is_plain
            && !model.has_unique_ids()
            && rewrite.deletions.iter().all(|&local| is_own(local))
            && made.into_iter().all(|element| element.name.is_none())
            && !any_statement(&rewrite.evals, &|it| !assigns(it))
            && !expressions_in(&rewrite.evals).into_iter().any(calls)
    }

    fn deletions(&self, id: PatternId, rewrite: &Rewrite, elements: &[LocalId]) -> TokenStream {
        let remove = |&element: &LocalId| {
            let method = if self.facts.is_node(element) { quote!(remove_node) } else { quote!(remove_edge) };
            match self.may_be_retyped(id, rewrite, element).then(|| self.local(element)) {
                Some(it) => quote!(if let Some(it) = env.graph().successor(#it) { env.graph_mut().#method(it) }),
                None => self.with_ids(id, [element], |[element]| quote!(env.graph_mut().#method(#element))),
            }
        };
        let removals = elements.iter().map(remove);
        quote!(#(#removals;)*)
    }

    fn rewrite_part(&self, id: PatternId, position: usize, arguments: &[Expr], yields: &[LocalId]) -> TokenStream {
        let Part::Use(used) = &self.program[id].parts[position] else {
            return self.for_submatches(id, position, false, |nested| self.nested_rewrite(nested));
        };
        let subpattern = &self.program[used.subpattern];
        let link = number(self.layouts[id].link(position));
        let function = self.function(Job::Rewrite, subpattern.pattern);
        let arguments = arguments
            .iter()
            .zip(&subpattern.rewrite_parameters)
            .map(|(it, &parameter)| self.argument(id, it, parameter));
        let arguments = arguments.chain(yields.iter().map(|&local| self.copy_of(local)));
        let targets = yields.iter().map(|&local| self.local(local));
        let assignment = (!yields.is_empty()).then(|| quote!((#(#targets,)*) =));
        quote!(#assignment #function(env, found, found.part(submatch, #link) #(, #arguments)*)?;)
    }

    fn block(&self, id: PatternId, statements: &[Stmt]) -> TokenStream {
        let code = self.stmts(id, statements);
        let may_reclaim = |statement: &Stmt| match &statement.kind {
            StmtKind::Exec { deferred, .. } => !deferred,
            StmtKind::Call(call, _) => match &call.callee {
                Callee::Builtin(it) => !it.is_edit() && it.row().intrinsic != Some(Intrinsic::Emit),
                Callee::Routine(_) => true,
            },
            _ => false,
        };
        let code = scoped(statements, code);
        if any_statement(statements, &may_reclaim) { pinned(code) } else { code }
    }
}

/// `code`, in braces if `statements` declare variables.
pub(super) fn scoped(statements: &[Stmt], code: TokenStream) -> TokenStream {
    if statements.iter().any(|it| matches!(it.kind, StmtKind::Declare(..))) { quote!({ #code }) } else { code }
}

/// Keeps the rewrite's bare ids valid while `code` runs, whatever that deletes.
fn pinned(code: TokenStream) -> TokenStream {
    quote! {
        let pin = env.graph_mut().pin();
        #code
        env.graph_mut().unpin(pin);
    }
}
