//! The actions that change the graph.
//!
//! As with yields, a nested level is a block inside its parent's, and a subpattern is a function.

use graphwright_core::builtins::Intrinsic;
use graphwright_core::schema::RuleId;
use graphwright_front::ir::{
    Callee, Expr, ExprKind, LocalId, NewElement, Ordered, Origin, Part, PatternId, Rewrite, Stmt, StmtKind, Target,
    Template, any_statement, expressions_in,
};

use super::actions::Agenda;
use super::{Action, Block, Lowering, Selection};

impl<'p> Lowering<'_, 'p> {
    /// Missing if the rule neither changes nor returns anything.
    pub(super) fn rule_rewrite(&self, rule: RuleId) -> Option<Block<'p>> {
        let body = &self.program.rules[rule.index()];
        let level = body.pattern;
        let is_deferred = |it: &Stmt| matches!(it.kind, StmtKind::Exec { deferred: true, .. });
        let rewrites = || self.facts.within(level).filter_map(|pattern| pattern.rewrite.as_ref());
        let deletes = rewrites().any(|rewrite| !rewrite.deletions.is_empty() || !rewrite.deleted_parts.is_empty());
        let defers = rewrites().flat_map(Rewrite::statements).any(|statements| any_statement(statements, &is_deferred));

        let mut agenda = Agenda::default();
        agenda.extend(defers.then_some(Action::NoteDeferred));
        self.rewrite_level(level, defers, &mut agenda);
        for result in &body.results {
            let element = result.as_local().filter(|&it| deletes && self.facts.is_element(it));
            agenda.push(element.map_or(Action::Return(result), Action::ReturnIfAlive));
        }
        let actions = agenda.finish(self);
        (!actions.is_empty()).then(|| self.with_loads(level, true, actions))
    }

    /// For a subpattern or a nested level.
    pub fn rewrite(&self, level: PatternId) -> Block<'p> {
        let mut agenda = Agenda::default();
        self.rewrite_level(level, false, &mut agenda);
        self.with_loads(level, true, agenda.finish(self))
    }

    fn rewrite_level(&self, level: PatternId, runs_deferred: bool, agenda: &mut Agenda<'p>) {
        self.offer_queries(level, agenda);
        let Some(rewrite) = &self.program[level].rewrite else { return };
        let delete = |&element: &LocalId| Action::Delete {
            element,
            may_be_retyped: self.may_be_retyped(level, rewrite, element),
        };
        let create = |new: &'p NewElement, ends| Action::Create {
            element: new.local,
            template: new.template,
            name: new.name.as_ref(),
            ends,
        };
        let (nodes, mut edges): (Vec<_>, Vec<_>) = rewrite.deletions.iter().partition(|&&it| self.facts.is_node(it));
        if self.can_delete_first(level, rewrite) {
            agenda.extend(edges.drain(..).map(delete));
        }
        agenda.extend(rewrite.new_nodes.iter().map(|node| create(node, None)));
        agenda.extend(rewrite.defs.iter().map(|def| Action::Declare(def.local, def.initial.as_ref())));
        agenda.extend(rewrite.ordered.iter().filter_map(|ordered| self.ordered(level, ordered)));
        agenda.extend(rewrite.redirections.iter().map(Action::Redirect));
        agenda.extend(rewrite.retyped_nodes.iter().map(Action::Retype));
        agenda.extend(rewrite.new_edges.iter().map(|edge| create(&edge.element, Some([edge.source, edge.target]))));
        agenda.extend(rewrite.retyped_edges.iter().map(Action::Retype));
        for new in &rewrite.new_subpatterns {
            agenda.push(Action::CreateSubpattern { subpattern: new.subpattern, arguments: &new.arguments });
        }
        agenda.extend(self.pinned_statements(&rewrite.evals));
        agenda.extend(edges.into_iter().chain(nodes).map(delete));
        agenda.extend(
            rewrite.deleted_parts.iter().map(|&part| Action::DeletePart { link: self.layouts[level].link(part) }),
        );
        let own = self.program[level].elements.iter().map(|element| element.local);
        agenda.extend(own.filter(|&element| self.may_be_retyped(level, rewrite, element)).map(Action::FollowRetyping));
        agenda.extend(runs_deferred.then(|| Action::Pinned(Box::new(Action::RunDeferred))));
        agenda.extend(self.pinned_statements(&rewrite.finally));
    }

    fn ordered(&self, level: PatternId, ordered: &'p Ordered) -> Option<Action<'p>> {
        let (position, arguments, yields) = match ordered {
            Ordered::Statements(statements) => return self.pinned_statements(statements),
            Ordered::Part { position, arguments, yields } => (*position, arguments, yields),
        };
        let Part::Use(used) = &self.program[level].parts[position] else {
            return self.for_each(level, position, Selection::Instances, |nested| self.rewrite(nested));
        };
        let link = self.layouts[level].link(position);
        Some(Action::RewriteSubpattern { subpattern: used.subpattern, link, arguments, yields })
    }

    /// Whether `element` may be homomorphic to one that the rewrite retypes.
    fn may_be_retyped(&self, id: PatternId, rewrite: &Rewrite, element: LocalId) -> bool {
        let olds = || rewrite.retyped_nodes.iter().chain(&rewrite.retyped_edges).map(|retyping| retyping.old);
        let may_coincide = |old| self.facts.can_coincide(element, old) && !self.facts.must_differ(id, element, old);
        self.facts.is_element(element) && olds().all(|old| old != element) && olds().any(may_coincide)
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

    pub(super) fn statements(&self, statements: &'p [Stmt]) -> Option<Action<'p>> {
        (!statements.is_empty()).then_some(Action::Statements(statements))
    }

    /// The statements, under a pin if they may free the slots of deleted elements.
    fn pinned_statements(&self, statements: &'p [Stmt]) -> Option<Action<'p>> {
        let may_reclaim = |statement: &Stmt| match &statement.kind {
            StmtKind::Exec { deferred, .. } => !deferred,
            StmtKind::Call(call, _) => match &call.callee {
                Callee::Builtin(it) => !it.is_edit() && it.row().intrinsic != Some(Intrinsic::Emit),
                Callee::Routine(_) => true,
            },
            _ => false,
        };
        let action = self.statements(statements)?;
        Some(if any_statement(statements, &may_reclaim) { Action::Pinned(Box::new(action)) } else { action })
    }

    /// Makes the elements of a subpattern's own level, and of the subpatterns that it uses there.
    pub fn creation(&self, level: PatternId) -> Block<'p> {
        let pattern = &self.program[level];
        let mut agenda = Agenda::default();
        let (nodes, edges): (Vec<_>, Vec<_>) = pattern.elements.iter().partition(|it| self.facts.is_node(it.local));
        let mut obstacle = self.facts.is_recursive(level).then(|| "it is recursive".to_owned());
        for element in nodes.into_iter().chain(edges) {
            let local = element.local;
            let connection = pattern.connections.iter().find(|it| it.edge == local);
            let ends = connection.and_then(|it| Some([it.source?, it.target?]));
            let is_abstract =
                element.class_of.is_none() && self.program.schema.model[self.facts.class(local)].is_abstract;
            if is_abstract || !matches!(element.origin, Origin::Graph) || (ends.is_none() && !self.facts.is_node(local))
            {
                obstacle =
                    Some(format!("`{}` is abstract, dangling or taken from elsewhere", self.program[local].name));
            }
            let template = element.class_of.map_or(Template::Declared, Template::ClassOf);
            agenda.push(Action::Create { element: local, template, name: None, ends });
        }
        for part in &pattern.parts {
            if let Part::Use(used) = part {
                agenda.push(Action::CreateSubpattern { subpattern: used.subpattern, arguments: &used.arguments });
            }
        }
        let actions = match obstacle {
            Some(obstacle) => vec![Action::Fail(format!("{} cannot be created, since {obstacle}", self.owner(level)))],
            None => agenda.finish(self),
        };
        Block { level, actions }
    }
}
