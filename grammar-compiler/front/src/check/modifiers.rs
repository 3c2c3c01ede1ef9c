//! Turns `exact`, `induced`, `dangling`, `identification` and `dpo` into negatives and fewer `hom` pairs.

use graphwright_core::schema::{ClassId, Type};

use super::Checker;
use super::names::{Kind, Site};
use crate::ir::{Check, Connection, LocalId, Origin, Pattern, PatternElement, PatternId};
use crate::syntax::ast::{self, ActionKind};

impl Checker<'_> {
    pub(super) fn check_modifiers(&mut self, action: &ast::Action) {
        for (at, modifier) in action.modifiers.iter().enumerate() {
            if action.modifiers[..at].iter().any(|earlier| earlier.text == modifier.text) {
                self.error(modifier.span, format!("`{}` is given twice", modifier.text));
            } else if matches!(modifier.text.as_str(), "dangling" | "identification")
                && action.modifiers.iter().any(|other| other.text == "dpo")
            {
                self.error(modifier.span, format!("`dpo` includes `{}` already", modifier.text));
            } else if action.kind != ActionKind::Rule && !matches!(modifier.text.as_str(), "exact" | "induced") {
                self.error(
                    modifier.span,
                    format!("`{}` is about what a rule deletes, so only a rule can have it", modifier.text),
                );
            }
        }
    }

    /// Whether `level` is the outermost level of an action with one of these modifiers.
    pub(super) fn has_modifier(&self, level: PatternId, words: &[&str]) -> bool {
        let level = self.level(level);
        level.parent.is_none() && level.action.modifiers.iter().any(|modifier| words.contains(&modifier.text.as_str()))
    }

    /// The identification condition: what is deleted cannot also be matched by something that is kept.
    pub(super) fn separate_deleted(&mut self, level: PatternId, deletions: &[LocalId]) {
        if self.has_modifier(level, &["dpo", "identification"]) {
            let is_deleted = |local| deletions.iter().any(|&deleted| self.uncast(deleted) == self.uncast(local));
            let pairs = self.program[level]
                .hom
                .iter()
                .copied()
                .filter(|&(first, second)| is_deleted(first) == is_deleted(second));
            self.program[level].hom = pairs.collect();
        }
    }

    pub(super) fn expand_modifiers(&mut self) {
        for level in self.level_ids() {
            let pattern = &self.program[level];
            let is_node = |local: &LocalId| matches!(self.program[*local].ty, Type::Node(_));
            let nodes: Vec<_> = pattern.elements.iter().map(|element| element.local).filter(is_node).collect();
            let (mut exact, mut induced) = (self.level(level).exact.clone(), self.level(level).induced.clone());
            if self.has_modifier(level, &["exact"]) {
                exact.extend(&nodes);
            }
            if self.has_modifier(level, &["dpo", "dangling"]) {
                exact.extend(
                    nodes.iter().filter(|node| pattern.rewrite.iter().any(|rewrite| rewrite.deletions.contains(node))),
                );
            }
            if self.has_modifier(level, &["induced"]) {
                induced.push(nodes);
            }
            let pairs = induced
                .iter()
                .flat_map(|nodes| nodes.iter().flat_map(|&a| nodes.iter().map(move |&b| (a.min(b), a.max(b)))));
            let pairs = pairs.filter(|(first, second)| !exact.contains(first) && !exact.contains(second));
            let forbidden: indexmap::IndexSet<_> =
                exact.iter().map(|&node| (node, None)).chain(pairs.map(|(a, b)| (a, Some(b)))).collect();
            forbidden.into_iter().for_each(|(node, other)| self.forbid_further_edges(level, node, other));
        }
    }

    /// Adds a negative: `node` has no edge, or none to `other`, besides those in the pattern.
    fn forbid_further_edges(&mut self, level: PatternId, node: LocalId, other: Option<LocalId>) {
        let may_be = |end: Option<LocalId>, node: Option<LocalId>| match (end, node) {
            (_, None) => true,
            (Some(end), Some(node)) => self.may_coincide(level, end, node),
            (None, Some(_)) => false,
        };
        let connections = self.enclosing(level).flat_map(|level| &self.program[level].connections);
        let specified = connections.filter(|each| {
            may_be(each.source, Some(node)) && may_be(each.target, other)
                || may_be(each.target, Some(node)) && may_be(each.source, other)
        });
        let context: indexmap::IndexSet<_> =
            [node].into_iter().chain(other).chain(specified.map(|each| each.edge)).collect();
        self.enter(level, Site::Matching);
        let edge =
            self.hidden_local("_further", Type::Edge(ClassId::ARBITRARY_EDGE), Kind::Matched, self.level(level).span);
        let classes = self.model()[ClassId::ARBITRARY_EDGE].concrete().to_vec();
        let name = |local: LocalId| &self.program[local].name;
        let negative = Pattern {
            name: other.map_or_else(
                || format!("exact_{}", name(node)),
                |other| format!("induced_{}_{}", name(node), name(other)),
            ),
            place: self.program[level].place.clone(),
            elements: vec![PatternElement {
                local: edge,
                classes,
                class_of: None,
                origin: Origin::Graph,
                priority: None,
            }],
            context: context.into_iter().collect(),
            connections: vec![Connection { edge, source: Some(node), target: other, either_way: true }],
            ..Pattern::default()
        };
        let pattern = PatternId(self.program.patterns.len() as u32);
        self.program.patterns.push(negative);
        self.program[level].checks.push(Check { pattern, is_negative: true, breaks: false, locks_path: false });
    }
}
