//! The right-hand side: marking what it deletes and changes, and adding what it creates.

use graphwright_front::ir::{Connection, Rewrite, Stmt, StmtKind, Target};
use graphwright_view::Mark;

use super::{Drawer, Item, Level};
use crate::picture::source::{Speller, without_casts};

impl Drawer<'_> {
    pub(super) fn rewrite(&mut self, rewrite: &Rewrite, level: &Level) {
        let (program, created) = (self.program, Level { mark: Mark::Created, ..level.clone() });
        rewrite.new_nodes.iter().for_each(|new| _ = self.node(Some(new.local), &created));
        for retyping in rewrite.retyped_nodes.iter().chain(&rewrite.retyped_edges) {
            let merged = retyping.merged.iter().map(|&other| format!("absorbs {}", program[other].name));
            let becomes = retyping
                .class_of
                .map_or_else(|| self.title(retyping.local), |of| format!("typeof({})", program[of].name));
            if let Some(figure) = self.figure_of(retyping.old) {
                figure.mark = Mark::Changed;
                figure.label.lines.extend([format!("becomes {becomes}")].into_iter().chain(merged));
                self.items.insert(retyping.local, self.items[&retyping.old]);
            }
        }
        for new in &rewrite.new_edges {
            let (source, target) = (Some(new.source), Some(new.target));
            self.edge(Connection { edge: new.element.local, source, target, either_way: false }, &created);
        }
        for redirection in &rewrite.redirections {
            if let Some(&Item::Edge(old)) = self.items.get(&redirection.edge) {
                let mut new = self.diagram.edges[old].clone();
                new.source = redirection.source.map_or(new.source, |node| self.node(Some(node), level));
                new.target = redirection.target.map_or(new.target, |node| self.node(Some(node), level));
                (new.figure.mark, self.diagram.edges[old].figure.mark) = (Mark::Created, Mark::Deleted);
                new.figure.label.lines.push("redirected".to_owned());
                self.diagram.edges.push(new);
            }
        }
        for new in &rewrite.new_subpatterns {
            self.usage(&program[new.subpattern].name, &new.arguments, &created);
        }
        let merged = rewrite.retyped_nodes.iter().flat_map(|retyping| &retyping.merged);
        for &local in rewrite.deletions.iter().chain(merged) {
            match self.figure_of(local) {
                Some(figure) => figure.mark = Mark::Deleted,
                None => self.note(level, format!("delete({})", program[local].name)),
            }
        }
        for edge in &mut self.diagram.edges {
            let loses_an_end =
                [edge.source, edge.target].iter().any(|&end| self.diagram.nodes[end].figure.mark == Mark::Deleted);
            if loses_an_end
                && edge.figure.mark == Mark::Plain
                && rewrite.retyped_nodes.iter().all(|it| it.merged.is_empty())
            {
                edge.figure.mark = Mark::Deleted;
            }
        }
        rewrite.statements().flatten().for_each(|statement| self.statement(statement, level));
    }

    pub(super) fn statement(&mut self, statement: &Stmt, level: &Level) {
        let owner = match &statement.kind {
            StmtKind::Block(statements) => return statements.iter().for_each(|inner| self.statement(inner, level)),
            StmtKind::Assign(Target::Attribute(owner, _), _) => without_casts(owner).as_local(),
            _ => None,
        };
        let marks: &[_] =
            if level.prefix.is_empty() { &[Mark::Plain, Mark::Created, Mark::Changed] } else { &[Mark::Created] };
        if !owner.is_some_and(|owner| {
            self.annotate(owner, Speller::new(self.program, Some(owner)).statement(statement), marks)
        }) {
            self.note(level, Speller::new(self.program, None).statement(statement));
        }
    }
}
