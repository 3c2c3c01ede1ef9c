//! Patterns whose search or creation would never end.
//!
//! A match cannot use an element twice, so repetition and recursion end as long as each round takes a new element.

use graphwright_core::schema::Type;

use super::Checker;
use super::levels::declarations;
use crate::ir::{LocalId, Origin, Part, PatternId, SubpatternId};
use crate::source::Span;
use crate::syntax::ast::{Arrow, ElementClass, PartKind};

impl Checker<'_> {
    pub(super) fn check_termination(&mut self) {
        let takes = self.fixed_point(true, |checker, level, takes| {
            checker.takes_own_element(level)
                || checker.program[level].parts.iter().any(|part| match part {
                    Part::Iterated(iterated) if iterated.least == 0 => false,
                    _ => checker.entered_levels(part).iter().all(|inner| takes[inner.0 as usize]),
                })
        });
        let ends = self.fixed_point(false, |checker, level, ends| {
            checker.program[level].parts.iter().all(|part| match part {
                Part::Iterated(iterated) if iterated.least == 0 => true,
                _ => checker.entered_levels(part).iter().any(|inner| ends[inner.0 as usize]),
            })
        });
        let parts = self.level_ids().flat_map(|level| &self.program[level].parts);
        let unbounded = parts.filter_map(|part| {
            if let Part::Iterated(iterated) = part { iterated.most.is_none().then_some(iterated.pattern) } else { None }
        });
        for level in unbounded.filter(|level| !takes[level.0 as usize]).collect::<Vec<_>>() {
            let error = self.error(
                self.level(level).span,
                "this pattern can match without taking a new node or edge, so it would repeat forever",
            );
            error.help("declare an element in it that is not `hom` with an outer one, or use `optional`");
        }
        for root in self.program.subpatterns.iter().map(|subpattern| subpattern.pattern).collect::<Vec<_>>() {
            let (span, name) = (self.level(root).span, self.program[root].name.clone());
            if let Some(again) = self.empty_recursion(root) {
                let error = self.error(
                    span,
                    format!("`{name}` can use itself without taking a node or an edge, so its search would never end"),
                );
                error.also(again, "it is used again here");
            } else if !ends[root.0 as usize] {
                let warning =
                    self.warning(span, format!("`{name}` never matches: every way through it leads to a recursion"));
                warning.help("end the recursion with an `optional`, or with a case of an `alternative`");
            }
        }
    }

    /// The value of `rule` for each level, starting from `assumed` for all and going on until nothing changes.
    fn fixed_point(&self, assumed: bool, rule: impl Fn(&Self, PatternId, &[bool]) -> bool) -> Vec<bool> {
        let mut values = vec![assumed; self.levels.len()];
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for at in (0..values.len()).rev() {
                let value = rule(self, PatternId(at as u32), &values);
                changed |= std::mem::replace(&mut values[at], value) != value;
            }
        }
        values
    }

    fn entered_levels(&self, part: &Part) -> Vec<PatternId> {
        match part {
            Part::Use(usage) => vec![self.program[usage.subpattern].pattern],
            _ => part.nested().to_vec(),
        }
    }

    fn takes_own_element(&self, level: PatternId) -> bool {
        let pattern = &self.program[level];
        let is_outer = |local: LocalId| self.info(local).level != Some(level);
        pattern.elements.iter().any(|element| {
            let local = element.local;
            let may_be_outer = pattern.hom.iter().any(|&(a, b)| a == local && is_outer(b) || b == local && is_outer(a));
            !matches!(element.origin, Origin::Cast(_)) && !may_be_outer
        })
    }

    /// A use of the subpattern `root` that can be reached from it through levels that match nothing.
    fn empty_recursion(&self, root: PatternId) -> Option<Span> {
        let has_elements = |level: PatternId| !self.program[level].elements.is_empty();
        let (mut reached, mut next) = (vec![root], 0);
        while let Some(&level) = reached.get(next) {
            next += 1;
            let pattern = &self.program[level];
            let takes =
                |part: &Part| matches!(part, Part::Use(usage) if has_elements(self.program[usage.subpattern].pattern));
            if has_elements(level) || pattern.parts.iter().any(takes) {
                continue;
            }
            let mut inner: Vec<_> = pattern.checks.iter().map(|check| check.pattern).collect();
            for (part, written) in pattern.parts.iter().zip(&self.level(level).parts) {
                inner.extend(self.entered_levels(part));
                if inner.contains(&root) {
                    return Some(written.span);
                }
            }
            inner.retain(|level| !reached.contains(level));
            reached.extend(inner);
        }
        None
    }

    /// Reports what keeps a rewrite part from creating `subpattern`.
    pub(super) fn check_creatable(&mut self, subpattern: SubpatternId, span: Span) {
        let name = self.program[subpattern].name.clone();
        if let Err((cause, reason)) = self.creatable(self.program[subpattern].pattern, &mut Vec::new(), &mut Vec::new())
        {
            self.error(span, format!("`{name}` cannot be created")).also(cause, reason);
        }
    }

    fn creatable(
        &self,
        level: PatternId,
        open: &mut Vec<PatternId>,
        done: &mut Vec<PatternId>,
    ) -> Result<(), (Span, &'static str)> {
        let own = self.level(level);
        if open.contains(&level) {
            return Err((own.span, "it contains itself"));
        }
        for (declaration, arrow) in declarations(own.block) {
            let span = declaration.declared.name.span;
            let ty: &Type = &self.program[self.declared_at[&span]].ty;
            let is_declared = matches!(declaration.class, ElementClass::Named(_) | ElementClass::Implied);
            if is_declared && ty.class().is_some_and(|class| self.model()[class].is_abstract) {
                return Err((span, "the class of this element is abstract"));
            } else if matches!(arrow, Some(Arrow::Arbitrary)) {
                return Err((span, "this edge has no definite direction"));
            }
        }
        for part in &own.block.parts {
            let PartKind::Graphlet(pieces) = &part.kind else { continue };
            let mut ends = pieces.first().into_iter().chain(pieces.last());
            if let Some(edge) = ends
                .find(|end| end.arrow.is_some() && matches!(end.element, crate::syntax::ast::Element::Declaration(_)))
            {
                return Err((edge.span, "this edge lacks an end"));
            }
        }
        open.push(level);
        for part in &self.program[level].parts {
            if let Part::Use(usage) = part
                && !done.contains(&self.program[usage.subpattern].pattern)
            {
                self.creatable(self.program[usage.subpattern].pattern, open, done)?;
            }
        }
        done.extend(open.pop());
        Ok(())
    }
}
