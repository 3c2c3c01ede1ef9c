//! Graphlets: which nodes an edge connects, and that all mentions of an edge agree on that.

use graphwright_core::schema::{ClassKind, Directedness, Type};

use super::Checker;
use super::classes::describe;
use super::names::Kind;
use crate::ir::{Connection, LocalId, PatternId};
use crate::source::Span;
use crate::syntax::ast::{self, Arrow, Element};

/// One mention of an edge, with `<--` turned around.
pub(super) struct Mention {
    pub connection: Connection,
    pub arrow: Arrow,
    /// Whether `!` stands at the source and at the target.
    pub redirects: [bool; 2],
    pub span: Span,
}

impl Checker<'_> {
    /// The elements that a graphlet names or declares, and its edges. Edges that touch a mistake are left out.
    pub(super) fn graphlet(&mut self, pieces: &[ast::Piece]) -> (Vec<LocalId>, Vec<Mention>) {
        let locals: Vec<_> = pieces.iter().map(|piece| self.piece(piece)).collect();
        let mut mentions = Vec::new();
        for (at, piece) in pieces.iter().enumerate() {
            let (Some(arrow), Some(edge)) = (piece.arrow, locals[at]) else { continue };
            let (mut ends, mut redirects) =
                ([at.checked_sub(1).map(|left| locals[left]), locals.get(at + 1).copied()], piece.redirects);
            if !self.check_arrow(edge, arrow, piece.span)
                || !self.check_same_arrow(edge, arrow, piece.span)
                || ends.contains(&Some(None))
            {
                continue;
            }
            if arrow == Arrow::Backward {
                ends.reverse();
                redirects.reverse();
            }
            let either_way = !matches!(arrow, Arrow::Forward | Arrow::Backward);
            let connection = Connection { edge, source: ends[0].flatten(), target: ends[1].flatten(), either_way };
            mentions.push(Mention { connection, arrow, redirects, span: piece.span });
        }
        (locals.into_iter().flatten().collect(), mentions)
    }

    fn piece(&mut self, piece: &ast::Piece) -> Option<LocalId> {
        let name = match &piece.element {
            Element::Declaration(declaration) => {
                return Some(self.declared_at[&declaration.declared.name.span])
                    .filter(|&local| self.program[local].ty.is_element());
            }
            Element::Global(name) => {
                let error = self.error(piece.span, "a global variable cannot stand in a graphlet");
                error.help(format!("pass `::{}` to the rule as an argument", name.text));
                return None;
            }
            Element::Reference(name) => name,
        };
        let local = if self.context.in_rewrite() { self.element(name) } else { self.matched(name) }?;
        let is_edge = matches!(self.program[local].ty, Type::Edge(_));
        if is_edge != piece.arrow.is_some() {
            let (is, used) = if is_edge { ("an edge", "a node") } else { ("a node", "an edge") };
            let declared = self.info(local).span;
            self.error(name.span, format!("`{}` is {is}, but is used as {used}", name.text))
                .also(declared, "declared here");
            return None;
        }
        Some(local)
    }

    /// Whether the arrow suits the class of the edge.
    pub(super) fn check_arrow(&mut self, edge: LocalId, arrow: Arrow, span: Span) -> bool {
        let Type::Edge(class) = self.program[edge].ty else { return true };
        let (kind, name) = (self.model()[class].kind, self.model()[class].name.clone());
        let (drawn, word) = match arrow {
            Arrow::Undirected => (Directedness::Undirected, "undirected"),
            Arrow::Arbitrary => (Directedness::Arbitrary, "arbitrary"),
            _ => (Directedness::Directed, "directed"),
        };
        if kind == ClassKind::Edge(drawn) || arrow == Arrow::Arbitrary {
            return true;
        }
        let proper = match kind {
            ClassKind::Edge(Directedness::Directed) => "`-…->` or `<-…-`",
            ClassKind::Edge(Directedness::Undirected) => "`-…-`",
            _ => "`?-…-?`",
        };
        let declared = Some(self.info(edge).span).filter(|&declared| !span.contains(declared)).unwrap_or_default();
        let error = self.error(span, format!("this arrow is {word}, but `{name}` is {}", describe(kind)));
        error.also(declared, "the edge is declared here").help(format!("write {proper}"));
        false
    }

    /// Whether a matched edge is drawn as in its declaration, if perhaps from the other side.
    pub(super) fn check_same_arrow(&mut self, edge: LocalId, arrow: Arrow, span: Span) -> bool {
        let drawn = |arrow| match arrow {
            Arrow::Forward | Arrow::Backward => "-->",
            Arrow::EitherWay => "<-->",
            Arrow::Undirected => "--",
            Arrow::Arbitrary => "?--?",
        };
        let info = self.info(edge);
        let Some(first) = info.arrow.filter(|&first| info.kind == Kind::Matched && drawn(first) != drawn(arrow)) else {
            return true;
        };
        let (message, declared) = (
            format!(
                "the edge {} is matched as `{}`, but drawn as `{}` here",
                self.mention(edge),
                drawn(first),
                drawn(arrow)
            ),
            info.span,
        );
        self.error(span, message).also(declared, "declared here");
        false
    }

    pub(super) fn connected_twice(&mut self, edge: LocalId, span: Span, first: Span) {
        let error = self.error(span, format!("the edge {} is connected twice in one block", self.mention(edge)));
        error.also(first, "first connected here").help("give both of its ends in one place");
    }

    pub(super) fn pattern_graphlet(&mut self, level: PatternId, pieces: &[ast::Piece]) {
        let (locals, mentions) = self.graphlet(pieces);
        locals.into_iter().for_each(|local| self.add_to_context(local));
        for Mention { connection, redirects, span, .. } in mentions {
            let earlier = self.program[level].connections.iter().position(|earlier| earlier.edge == connection.edge);
            if redirects.contains(&true) {
                self.error(span, "an edge is redirected in a rewrite part, not in a pattern");
            } else if connection.source.is_none() && connection.target.is_none() {
                continue;
            } else if let Some(earlier) = earlier {
                self.connected_twice(connection.edge, span, self.level(level).connection_spans[earlier]);
            } else if self.check_ends(level, &connection, span, true) {
                self.program[level].connections.push(connection);
                self.level_mut(level).connection_spans.push(span);
            }
        }
    }

    /// What `level` and the patterns around it say of the ends of an edge, and where the innermost says it.
    pub(super) fn known_ends(&self, level: PatternId, edge: LocalId) -> (Connection, Span) {
        let edge = self.uncast(edge);
        let (mut known, mut place) = (Connection { edge, source: None, target: None, either_way: false }, None);
        for level in self.enclosing(level) {
            let connections = self.program[level].connections.iter().zip(&self.level(level).connection_spans);
            for (found, span) in connections.filter(|(found, _)| self.uncast(found.edge) == edge) {
                if place.is_none() || !(known.either_way || found.either_way) {
                    known = Connection {
                        source: known.source.or(found.source),
                        target: known.target.or(found.target),
                        ..*found
                    };
                }
                place = place.or(Some(*span));
            }
        }
        (known, place.unwrap_or(self.info(edge).span))
    }

    /// Whether the ends that `given` names are those that the edge has. A nested pattern may supply one that is open.
    pub(super) fn check_ends(&mut self, level: PatternId, given: &Connection, span: Span, may_complete: bool) -> bool {
        let (known, first) = self.known_ends(level, given.edge);
        let agrees = |given: Option<LocalId>, known: Option<LocalId>| match (given, known) {
            (None, _) => true,
            (Some(given), Some(known)) => self.before_rewrite(given) == self.uncast(known),
            (Some(_), None) => may_complete,
        };
        let straight = agrees(given.source, known.source) && agrees(given.target, known.target);
        let crossed = agrees(given.source, known.target) && agrees(given.target, known.source);
        if straight || crossed && (given.either_way || known.either_way) {
            return true;
        }
        let error = self.error(span, format!("the edge {} is given other ends than it has", self.mention(given.edge)));
        error.also(first, "its ends are matched here");
        if !may_complete && !given.either_way {
            error.help("to move an end, put a `!` there, as in `x -e->! y`");
        }
        false
    }

    /// The element that `local` is a cast of, through any number of casts.
    pub(super) fn uncast(&self, local: LocalId) -> LocalId {
        let original = |&local: &LocalId| self.info(local).original.filter(|_| !self.info(local).in_rewrite);
        std::iter::successors(Some(local), original).last().unwrap_or(local)
    }

    /// The matched element that `local` is, or is the retyped version of.
    pub(super) fn before_rewrite(&self, local: LocalId) -> LocalId {
        self.uncast(self.info(local).original.unwrap_or(local))
    }
}
