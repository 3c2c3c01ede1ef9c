//! What a rewrite does to matched elements, and the uses that this rules out.
//!
//! An element may be retyped or deleted once. Whether it is depends on all rewrite parts of a rule together, with those
//! of the subpatterns that they apply; only the cases of one alternative exclude each other.

use graphwright_core::schema::Type;

use super::Checker;
use super::levels::LevelKind;
use super::names::{Kind, Site};
use super::patterns::named_local;
use crate::ir::{self, Expr, ExprKind, LocalId, Ordered, PatternId};
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Change {
    Deleted,
    Retyped,
    Merged,
}

impl Change {
    fn word(self) -> &'static str {
        match self {
            Change::Deleted => "deleted",
            Change::Retyped => "retyped",
            Change::Merged => "merged into another node",
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Effect {
    pub local: LocalId,
    pub change: Change,
    pub span: Span,
    /// The level whose `hom` statements say what else `local` may be.
    pub level: PatternId,
}

impl Checker<'_> {
    /// Whether `local` has a value at the current site. Reports it if not.
    pub(super) fn check_readable(&mut self, local: LocalId, span: Span) -> bool {
        let info = self.info(local);
        let is_late =
            info.kind == Kind::Retyped || info.kind == Kind::Created && matches!(self.program[local].ty, Type::Edge(_));
        let (message, help) = if info.kind == Kind::Def && self.context.site == Site::Matching {
            (
                "is a `def` entity, so it has no value while the pattern is matched",
                "read it in a `yield` block or in the rewrite part",
            )
        } else if is_late && (self.context.site == Site::Ordered || info.level != self.context.level) {
            (
                "does not exist yet",
                "edges are created and elements retyped after the nested rewrites, `evalhere` and `emithere`",
            )
        } else {
            return true;
        };
        let declared = info.span;
        self.error(span, format!("{} {message}", self.mention(local))).also(declared, "declared here").help(help);
        false
    }

    /// What the rewrite parts around the current site do to `local` itself.
    pub(super) fn fate(&self, local: LocalId) -> Option<Effect> {
        let levels = self.enclosing(self.context.level?);
        levels.flat_map(|level| &self.level(level).effects).find(|effect| effect.local == self.uncast(local)).copied()
    }

    /// Reports each node or edge that `expr` may give, but that the rewrite removes before it is `used`.
    pub(super) fn check_survives(&mut self, expr: &Expr, span: Span, used: &str) {
        match &expr.kind {
            ExprKind::Local(local) if expr.ty.is_element() => self.check_local_survives(*local, span, used),
            ExprKind::Cast(inner) => self.check_survives(inner, span, used),
            ExprKind::Conditional(_, first, second) => {
                [first, second].iter().for_each(|each| self.check_survives(each, span, used))
            }
            _ => {}
        }
    }

    pub(super) fn check_local_survives(&mut self, local: LocalId, span: Span, used: &str) {
        let Some(level) = self.context.level else { return };
        let (name, declared) = (self.mention(local), self.info(local).span);
        if let Some(effect) = self.fate(local).or_else(|| self.nested_retyping(level, local)) {
            let error = self.error(span, format!("{name} is {}, so it cannot be {used}", effect.change.word()));
            error.also(declared, "declared here").also(effect.span, format!("{} here", effect.change.word()));
            if effect.change != Change::Deleted {
                error.help("use its new name");
            }
        } else if let Some(cause) = self.possible_deletion(level, local).filter(|_| !self.info(local).may_be_deleted) {
            let error =
                self.error(span, format!("{name} may be deleted along with another element, so it cannot be {used}"));
            error.also(declared, "declared here").also(cause, "the other is deleted here");
            error.help("if that cannot happen, say so by declaring it with `[maybeDeleted]`");
        }
    }

    fn nested_retyping(&self, level: PatternId, local: LocalId) -> Option<Effect> {
        self.part_levels(level).into_iter().find_map(|inner| {
            let mut effects = self.level(inner).effects.iter().copied();
            effects
                .find(|effect| effect.local == local && effect.change == Change::Retyped)
                .or_else(|| self.nested_retyping(inner, local))
        })
    }

    /// A deletion that may take `local` with it: of something that may be the same element, or an end of it.
    fn possible_deletion(&self, level: PatternId, local: LocalId) -> Option<Span> {
        if !matches!(self.info(local).kind, Kind::Matched | Kind::Parameter) {
            return None;
        }
        let (ends, _) = self.known_ends(level, local);
        let redirections = self.program[level].rewrite.iter().flat_map(|rewrite| &rewrite.redirections);
        let is_edge = matches!(self.program[local].ty, Type::Edge(_))
            && !redirections.into_iter().any(|moved| moved.edge == local);
        let mut deleted = self.level(level).effects.iter().filter(|effect| effect.change == Change::Deleted);
        let found = deleted.find(|effect| {
            let is_node = matches!(self.program[effect.local].ty, Type::Node(_));
            let may_be = |end: Option<LocalId>| end.is_none_or(|end| self.may_coincide(level, end, effect.local));
            self.may_coincide(level, local, effect.local)
                || is_edge && is_node && (may_be(ends.source) || may_be(ends.target))
        });
        found.map(|effect| effect.span)
    }

    pub(super) fn check_conflicts(&mut self) {
        let mut on_parameters = vec![Vec::new(); self.program.subpatterns.len()];
        // Subpatterns may apply each other in a circle, so what they do to their parameters is a fixed point.
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (subpattern, known) in self.program.subpatterns.iter().zip(0..) {
                for effect in self.effects(subpattern.pattern, &on_parameters).into_iter().flatten() {
                    let is_same = |other: &Effect| (other.local, other.change) == (effect.local, effect.change);
                    if subpattern.parameters.contains(&effect.local) && !on_parameters[known].iter().any(is_same) {
                        on_parameters[known].push(effect);
                        changed = true;
                    }
                }
            }
        }
        for level in self.level_ids() {
            let groups = self.effects(level, &on_parameters);
            self.check_repetition(level, &groups);
            for (at, group) in groups.iter().enumerate() {
                for second in group {
                    let clashes = |first: &&Effect| self.clash(first, second);
                    if let Some(first) = groups[..at].iter().flatten().find(clashes) {
                        self.report_clash(level, first, second);
                    }
                }
            }
        }
    }

    /// The effects of `level`, in groups that may all happen: each of its own, and those of each rewritten part.
    fn effects(&self, level: PatternId, on_parameters: &[Vec<Effect>]) -> Vec<Vec<Effect>> {
        let mut groups: Vec<_> = self.level(level).effects.iter().map(|&effect| vec![effect]).collect();
        let pattern = &self.program[level];
        for ordered in pattern.rewrite.iter().flat_map(|rewrite| &rewrite.ordered) {
            let Ordered::Part { position, .. } = ordered else { continue };
            groups.push(match &pattern.parts[*position] {
                ir::Part::Use(usage) => {
                    let passed = self.program[usage.subpattern].parameters.iter().zip(&usage.arguments);
                    let passed: Vec<_> =
                        passed.filter_map(|(&parameter, argument)| Some((parameter, named_local(argument)?))).collect();
                    let translated = on_parameters[usage.subpattern.0 as usize].iter().filter_map(|effect| {
                        let &(_, local) = passed.iter().find(|(parameter, _)| *parameter == effect.local)?;
                        Some(Effect { local: self.uncast(local), level, ..*effect })
                    });
                    translated.collect()
                }
                part => part.nested().iter().flat_map(|&inner| self.effects(inner, on_parameters)).flatten().collect(),
            });
        }
        groups
    }

    fn clash(&self, first: &Effect, second: &Effect) -> bool {
        let may_coincide = |level| self.may_coincide(level, first.local, second.local);
        match (first.change, second.change) {
            (Change::Deleted, Change::Deleted) => first.local == second.local && first.level != second.level,
            (Change::Deleted, Change::Merged) | (Change::Merged, Change::Deleted) => false,
            (Change::Retyped, Change::Retyped) => may_coincide(first.level) || may_coincide(second.level),
            _ => first.local == second.local,
        }
    }

    fn report_clash(&mut self, level: PatternId, first: &Effect, second: &Effect) {
        let (name, other) = (self.mention(second.local), self.mention(first.local));
        let message = match (first.change.word(), second.change.word()) {
            _ if first.local != second.local => {
                format!("{other} and {name} may be the same element, so they cannot both be retyped")
            }
            (first, second) if first == second => format!("{name} is {first} twice"),
            (first, second) => format!("{name} is both {first} and {second}"),
        };
        let (declared, action) = (self.info(first.local).span, self.level(level).action.declared.name.span);
        let is_indirect = first.level != level
            || second.level != level
            || [first, second]
                .iter()
                .any(|effect| !self.level(level).effects.iter().any(|own| own.span == effect.span));
        let error = self
            .error(second.span, message)
            .also(first.span, format!("{} here", first.change.word()))
            .also(declared, "declared here");
        if is_indirect {
            error.also(action, "both can happen in one application of this");
        }
    }

    /// The rewrite part of an iterated pattern runs for each of its matches.
    fn check_repetition(&mut self, level: PatternId, groups: &[Vec<Effect>]) {
        if self.level(level).kind != (LevelKind::Iterated { repeats: true }) {
            return;
        }
        for effect in groups.iter().flatten() {
            let info = self.info(effect.local);
            let is_inside = |inner| self.enclosing(inner).any(|each| each == level);
            let nearest = self
                .enclosing(effect.level)
                .find(|&each| self.level(each).kind == LevelKind::Iterated { repeats: true });
            if info.kind != Kind::Def && !info.level.is_some_and(is_inside) && nearest == Some(level) {
                let (declared, iterated) = (info.span, self.level(level).span);
                let message = format!(
                    "{} would be {} once for each match of an iterated pattern",
                    self.mention(effect.local),
                    effect.change.word()
                );
                let found = if effect.change == Change::Deleted {
                    self.warning(effect.span, message)
                } else {
                    self.error(effect.span, message)
                };
                found.also(declared, "declared here").also(iterated, "outside this pattern");
            }
        }
    }
}
