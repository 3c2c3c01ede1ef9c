//! The `modify` and `replace` parts: what they create, retype, redirect and delete, and in which order they run.

use std::collections::HashMap;

use graphwright_core::builtins::Usage;

use super::Checker;
use super::calls::Wanted;
use super::conflicts::Change;
use super::graphlets::Mention;
use super::levels::{LevelKind, RewritePart, declarations};
use super::names::{Entity, Kind, Site};
use super::patterns::named_local;
use super::placement::EMITS;
use crate::ir::{self, LocalId, NewElement, Ordered, PatternId, Rewrite};
use crate::source::Span;
use crate::syntax::ast::{self, Arrow, Evaluation, PartKind};

/// A rewrite part while its statements are being read.
#[derive(Default)]
pub(super) struct Draft {
    pub rewrite: Rewrite,
    /// What a `replace` keeps: elements, and the positions of subpattern uses.
    pub kept: Vec<LocalId>,
    kept_uses: Vec<usize>,
    /// New edges that still wait for their ends.
    pub new_edges: Vec<NewElement>,
    /// Matched edges that are mentioned, with the ends that they keep.
    kept_edges: Vec<(LocalId, [Option<LocalId>; 2], Span)>,
    connected: HashMap<LocalId, Span>,
    applications: Vec<(Ordered, Span)>,
    /// The parts whose place in the order is given by name.
    placed: Vec<usize>,
}

impl<'a> Checker<'a> {
    /// Checks the rewrite parts of `level` and of all inside it. Either all have one, or none.
    pub(super) fn check_rewrites(&mut self, level: PatternId, expected: bool) {
        let own = self.level(level);
        let (rewrite, span, outer) = (own.rewrite, own.span, own.parent.map(|parent| self.level(parent).span));
        match (own.kind, rewrite, outer) {
            (LevelKind::Case | LevelKind::Iterated { .. }, None, Some(outer)) if expected => {
                let error = self.error(span, "this nested pattern has no rewrite part, but the pattern around it has");
                error.also(outer, "this is rewritten").help("add `modify { }` to leave it as it is");
                return;
            }
            (LevelKind::Case | LevelKind::Iterated { .. }, Some(rewrite), Some(outer)) if !expected => {
                let error =
                    self.error(span, "this nested pattern has a rewrite part, but the pattern around it has none");
                error.also(rewrite.span, "its rewrite part").also(outer, "this is only matched");
                return self.check_rewrites(level, true);
            }
            _ => {}
        }
        if expected {
            static EMPTY: ast::Block = ast::Block { parts: Vec::new() };
            self.check_rewrite(level, rewrite.unwrap_or(RewritePart { replaces: false, block: &EMPTY, span }));
        }
        self.part_levels(level).into_iter().for_each(|inner| self.check_rewrites(inner, expected));
        self.program[level].checks.clone().into_iter().for_each(|check| self.check_rewrites(check.pattern, false));
    }

    /// Whether an action has a rewrite part. The outermost may be left out if it would be empty.
    pub(super) fn is_rewritten(&self, root: PatternId) -> bool {
        let has_own = |level: &PatternId| self.level(*level).rewrite.is_some();
        match self.level(root).action.kind {
            ast::ActionKind::Subpattern => has_own(&root) || self.part_levels(root).iter().any(has_own),
            kind => kind == ast::ActionKind::Rule,
        }
    }

    fn check_rewrite(&mut self, level: PatternId, written: RewritePart<'a>) {
        self.enter(level, Site::Rewrite);
        let mut draft = Draft::default();
        let parts = self.well_placed(level, written.block, true);
        declarations(written.block).for_each(|(declaration, _)| self.rewritten_element(level, declaration, &mut draft));
        parts.iter().for_each(|part| self.structural_statement(level, part, written.replaces, &mut draft));
        if written.replaces {
            self.delete_the_rest(level, written.span, &mut draft);
        }
        self.check_kept_edges(level, written.replaces, &draft);
        self.separate_deleted(level, &draft.rewrite.deletions);
        parts.iter().for_each(|part| self.computing_statement(level, part, &mut draft));
        let parts =
            self.program[level].parts.iter().enumerate().filter(|(position, _)| !draft.placed.contains(position));
        let (iterated, others): (Vec<_>, Vec<_>) = parts.partition(|(_, part)| matches!(part, ir::Part::Iterated(_)));
        let rest = iterated.into_iter().chain(others).filter(|(_, part)| !matches!(part, ir::Part::Use(_)));
        draft.rewrite.ordered.extend(rest.map(|(position, _)| plain_part(position)));
        self.program[level].rewrite = Some(draft.rewrite);
    }

    fn structural_statement(&mut self, level: PatternId, part: &ast::Part, replaces: bool, draft: &mut Draft) {
        self.enter(level, Site::Rewrite);
        match &part.kind {
            PartKind::Graphlet(pieces) => match &pieces[..] {
                [ast::Piece { element: ast::Element::Reference(name), arrow: None, .. }] if self.names_use(name) => {
                    draft.kept_uses.extend(self.own_use(level, name));
                }
                _ => {
                    let (locals, mentions) = self.graphlet(pieces);
                    draft.kept.extend(locals);
                    mentions.into_iter().for_each(|mention| self.rewritten_edge(level, mention, draft));
                }
            },
            PartKind::Call { name, .. } if name.text == "delete" && replaces => {
                self.error(name.span, "`delete` belongs in a `modify` part")
                    .help("`replace` deletes all that it does not mention");
            }
            PartKind::Call { name, arguments } if name.text == "delete" => {
                if arguments.is_empty() {
                    self.error(name.span, "`delete` needs the names of elements or subpatterns");
                }
                arguments.iter().for_each(|argument| self.delete(level, &argument.value, draft));
            }
            PartKind::Call { name, arguments } if !EMITS.contains(&name.text.as_str()) => {
                self.apply(level, name, arguments, part.span, draft)
            }
            PartKind::Usage { pattern, arguments, .. } => {
                let Some(subpattern) = self.subpattern(pattern) else { return };
                let (arguments, _) = self.subpattern_arguments(subpattern, false, arguments, part.span);
                self.check_creatable(subpattern, part.span);
                draft.rewrite.new_subpatterns.push(ir::NewSubpattern { subpattern, arguments });
            }
            _ => {}
        }
    }

    fn names_use(&self, name: &ast::Name) -> bool {
        matches!(self.lookup(&name.text), Some(Entity::Use(..) | Entity::CreatedUse))
    }

    fn rewritten_edge(&mut self, level: PatternId, mention: Mention, draft: &mut Draft) {
        let Mention { mut connection, arrow, redirects, span } = mention;
        let is_here = self.info(connection.edge).level == Some(level);
        if self.info(connection.edge).kind == Kind::Created {
            let waiting = draft.new_edges.iter().position(|element| element.local == connection.edge);
            let is_declaration = span.contains(self.info(connection.edge).span);
            let fault = match (waiting, connection.source.zip(connection.target)) {
                _ if redirects.contains(&true) => "a new edge cannot be redirected",
                (None, _) if is_declaration || connection.source.or(connection.target).is_none() => return,
                (None, _) => "this new edge has been given its ends already",
                (Some(_), None) if !is_declaration => return,
                (Some(_), _) if matches!(arrow, Arrow::EitherWay | Arrow::Arbitrary) => {
                    "a new edge needs a definite direction, or none"
                }
                (Some(_), None) => "a new edge needs a node at both ends",
                (Some(at), Some((source, target))) => {
                    return draft.rewrite.new_edges.push(ir::NewEdge {
                        element: draft.new_edges.remove(at),
                        source,
                        target,
                    });
                }
            };
            self.error(span, fault);
            return;
        }
        match (self.info(connection.edge).kind, self.info(connection.edge).original) {
            (Kind::Retyped, Some(old)) if is_here => {
                connection.edge = old;
                if !self.check_same_arrow(old, arrow, span) {
                    return;
                }
            }
            (Kind::Retyped, _) => return,
            _ => {}
        }
        if connection.source.or(connection.target).is_some()
            && let Some(first) = draft.connected.insert(connection.edge, span)
        {
            return self.connected_twice(connection.edge, span, first);
        }
        if redirects.contains(&true) {
            let [source, target] = [(redirects[0], &mut connection.source), (redirects[1], &mut connection.target)]
                .map(|(moves, end)| if moves { Some(end.take()) } else { None });
            if connection.either_way || [source, target].contains(&Some(None)) {
                let fault = if connection.either_way {
                    "only a directed edge can be redirected"
                } else {
                    "a `!` needs a node for the end to move to"
                };
                self.error(span, fault);
                return;
            }
            draft.rewrite.redirections.push(ir::Redirection {
                edge: connection.edge,
                source: source.flatten(),
                target: target.flatten(),
            });
        }
        let is_def =
            |local: Option<LocalId>| local.is_some_and(|local| self.info(self.before_rewrite(local)).kind == Kind::Def);
        if is_def(Some(connection.edge)) || self.check_ends(level, &connection, span, false) {
            let (known, _) = self.known_ends(level, connection.edge);
            let ends = [known.source.filter(|_| !redirects[0]), known.target.filter(|_| !redirects[1])];
            draft.kept_edges.push((connection.edge, ends, span));
        }
    }

    fn delete(&mut self, level: PatternId, written: &ast::Expr, draft: &mut Draft) {
        let Some(name) = self.plain_name(written) else { return };
        if self.names_use(name) {
            return draft.rewrite.deleted_parts.extend(self.own_use(level, name));
        }
        let Some(local) = self.element(name) else { return };
        if matches!(self.info(local).kind, Kind::Created | Kind::Retyped) {
            let declared = self.info(local).span;
            self.warning(name.span, format!("`{}` is deleted as soon as it is made", name.text))
                .also(declared, "it is made here");
        }
        if !draft.rewrite.deletions.contains(&local) {
            draft.rewrite.deletions.push(local);
            self.add_effect(level, local, Change::Deleted, name.span);
        }
    }

    /// `p(…);`, which rewrites the subpattern that is used as `p`.
    fn apply(
        &mut self,
        level: PatternId,
        name: &ast::Name,
        arguments: &[ast::Argument],
        span: Span,
        draft: &mut Draft,
    ) {
        let Some(position) = self.own_use(level, name) else { return };
        let ir::Part::Use(usage) = &self.program[level].parts[position] else { return };
        let subpattern = usage.subpattern;
        self.enter(level, Site::Ordered);
        let (first_finding, used) = (self.diagnostics.all().len(), self.level(level).parts[position].span);
        let (arguments, yields) = self.subpattern_arguments(subpattern, true, arguments, span);
        let about_the_call = self.diagnostics.since(first_finding).filter(|found| found.span() == Some(span));
        about_the_call.for_each(|found| _ = found.also(used, "matched here"));
        if let Some(&(_, first)) = draft.applications.iter().find(|(earlier, _)| is_part(earlier, position)) {
            self.error(span, format!("`{}` is rewritten twice", name.text)).also(first, "first rewritten here");
            return;
        }
        draft.kept_uses.push(position);
        draft.kept.extend(arguments.iter().filter_map(named_local));
        let root = self.program[subpattern].pattern;
        if self.is_rewritten(root) {
            draft.applications.push((Ordered::Part { position, arguments, yields }, span));
        } else {
            let declared = self.level(root).span;
            let error = self.error(span, format!("`{}` has no rewrite part to apply", self.program[subpattern].name));
            error.also(declared, "declared here").help(format!("to keep it as it is, write `{};`", name.text));
        }
    }

    /// What a `replace` does not mention, it deletes: of its own level, and of a subpattern's parameters.
    fn delete_the_rest(&mut self, level: PatternId, span: Span, draft: &mut Draft) {
        for local in self.elements_and_context(level) {
            if self.info(local).level == Some(level) && self.uncast(local) == local && !draft.kept.contains(&local) {
                draft.rewrite.deletions.push(local);
                self.add_effect(level, local, Change::Deleted, span);
            }
        }
        let uses = self.program[level].parts.iter().enumerate().filter(|(_, part)| matches!(part, ir::Part::Use(_)));
        draft.rewrite.deleted_parts =
            uses.map(|(position, _)| position).filter(|position| !draft.kept_uses.contains(position)).collect();
    }

    fn check_kept_edges(&mut self, level: PatternId, replaces: bool, draft: &Draft) {
        for &(edge, ends, span) in &draft.kept_edges {
            let is_deleted = |local: &LocalId| draft.rewrite.deletions.contains(&self.uncast(*local));
            let Some(end) = ends.into_iter().flatten().find(is_deleted).filter(|_| !is_deleted(&edge)) else {
                continue;
            };
            let message =
                format!("the edge {} is kept, but its end {} is deleted", self.mention(edge), self.mention(end));
            let (_, matched) = self.known_ends(level, edge);
            if replaces {
                self.error(span, message)
                    .also(matched, "its ends are matched here")
                    .help("`replace` deletes each node that it does not mention");
            } else {
                self.warning(span, message).help("a node takes its edges with it");
            }
        }
    }

    fn computing_statement(&mut self, level: PatternId, part: &ast::Part, draft: &mut Draft) {
        self.enter(level, Site::Rewrite);
        match &part.kind {
            PartKind::Definition(definition) => {
                if let Some(yielded) = &definition.yielded {
                    self.error(yielded.span, "`yield(…)` belongs in a pattern")
                        .help("in a rewrite part, write the value without it");
                }
                draft.rewrite.defs.push(self.def(definition));
            }
            PartKind::Evaluation { kind: Evaluation::Eval, body } => {
                draft.rewrite.evals.push(self.block(body, part.span))
            }
            PartKind::Evaluation { body, .. } => {
                self.enter(level, Site::Ordered);
                draft.rewrite.ordered.push(Ordered::Statements(vec![self.block(body, part.span)]));
            }
            PartKind::Call { name, arguments } if EMITS.contains(&name.text.as_str()) => {
                self.emit(level, name, arguments, draft)
            }
            PartKind::Call { name, .. } => {
                let Some(at) = draft.applications.iter().position(|&(_, span)| span == part.span) else { return };
                let is_placed = |other: &ast::Part| matches!(&other.kind, PartKind::Ordering { keyword, name: placed } if keyword.text == "pattern" && placed.text == name.text);
                if !self.level(level).rewrite.is_some_and(|rewrite| rewrite.block.parts.iter().any(is_placed)) {
                    draft.rewrite.ordered.push(draft.applications.remove(at).0);
                }
            }
            PartKind::Ordering { keyword, name } => {
                let ordered = self.ordering(level, keyword, name, draft);
                draft.rewrite.ordered.extend(ordered);
            }
            PartKind::Exec(text) => draft.rewrite.finally.push(self.exec(*text, part.span)),
            _ => {}
        }
    }

    fn emit(&mut self, level: PatternId, word: &ast::Name, arguments: &[ast::Argument], draft: &mut Draft) {
        let is_here = word.text.contains("here");
        self.enter(level, if is_here { Site::Ordered } else { Site::Rewrite });
        let mut values = Vec::new();
        for argument in arguments {
            values.push(self.expr(&argument.value));
            if let (Some(value), false) = (values.last(), is_here) {
                self.check_survives(value, argument.value.span, "emitted");
            }
        }
        let statement =
            self.builtin_statement(Wanted::new(&word.text.replace("here", ""), Usage::Procedure, word.span), values);
        match is_here {
            true => draft.rewrite.ordered.push(Ordered::Statements(vec![statement])),
            false => draft.rewrite.finally.push(statement),
        }
    }

    /// `iterated it;`, `alternative a;` or `pattern p;`
    fn ordering(
        &mut self,
        level: PatternId,
        keyword: &ast::Name,
        name: &ast::Name,
        draft: &mut Draft,
    ) -> Option<Ordered> {
        let position = match keyword.text.as_str() {
            "pattern" => self.own_use(level, name)?,
            word => {
                let found = self.level(level).parts.iter().position(|part| match &part.kind {
                    PartKind::Alternative { declared, .. } => word == "alternative" && declared.name.text == name.text,
                    PartKind::Iterated { declared, .. } => word != "alternative" && declared.name.text == name.text,
                    _ => false,
                });
                found.or_else(|| {
                    self.refuse(name.span, format!("this pattern has no `{word}` called `{}`", name.text))
                })?
            }
        };
        if draft.placed.contains(&position) {
            return self.refuse(name.span, format!("`{}` is given two places in the order", name.text));
        }
        draft.placed.push(position);
        if keyword.text != "pattern" {
            return Some(plain_part(position));
        }
        match draft.applications.iter().position(|(application, _)| is_part(application, position)) {
            Some(at) => Some(draft.applications.remove(at).0),
            None => self.refuse(
                name.span,
                format!("`{0}` is given a place in the order, but no `{0}(…);` rewrites it", name.text),
            ),
        }
    }
}

fn plain_part(position: usize) -> Ordered {
    Ordered::Part { position, arguments: Vec::new(), yields: Vec::new() }
}

fn is_part(ordered: &Ordered, wanted: usize) -> bool {
    matches!(ordered, Ordered::Part { position, .. } if *position == wanted)
}
