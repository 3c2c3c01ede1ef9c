//! The constraints of a pattern that name its elements: `hom`, `independent`, `exact` and `induced`.

use graphwright_core::schema::Type;

use super::Checker;
use crate::ir::{LocalId, PatternId};
use crate::source::Span;
use crate::syntax::ast::{self, ExprKind};

impl Checker<'_> {
    /// The name that an argument must be.
    pub(super) fn plain_name<'e>(&mut self, argument: &'e ast::Expr) -> Option<&'e ast::Name> {
        match &argument.kind {
            ExprKind::Name(names) if names.len() == 1 => names.first(),
            _ => self.refuse(argument.span, "expected a name"),
        }
    }

    pub(super) fn constraint(&mut self, level: PatternId, word: &ast::Name, arguments: &[ast::Argument]) {
        if arguments.is_empty() {
            self.error(word.span, format!("`{}` needs the names of elements", word.text));
        }
        let mut elements: Vec<(LocalId, Span)> = Vec::new();
        for argument in arguments {
            let Some(local) = self.plain_name(&argument.value).and_then(|name| self.matched(name)) else { continue };
            if elements.iter().any(|&(earlier, _)| earlier == local) {
                self.warning(argument.value.span, format!("{} is listed twice", self.mention(local)));
            } else if word.text != "hom"
                && word.text != "independent"
                && matches!(self.program[local].ty, Type::Edge(_))
            {
                self.error(argument.value.span, format!("`{}` applies to nodes, but this is an edge", word.text));
            } else {
                elements.push((local, argument.value.span));
            }
        }
        let locals = elements.iter().map(|&(local, _)| local);
        match word.text.as_str() {
            "hom" => self.hom(level, &elements),
            "independent" => self.program[level].unlocked.extend(locals.map(|local| (local, Vec::new()))),
            "exact" => self.level_mut(level).exact.extend(locals),
            _ => self.level_mut(level).induced.push(locals.collect()),
        }
    }

    fn hom(&mut self, level: PatternId, elements: &[(LocalId, Span)]) {
        for (at, &(second, span)) in elements.iter().enumerate() {
            self.add_to_context(second);
            for &(first, other) in &elements[..at] {
                let (first_type, second_type) = (&self.program[first].ty, &self.program[second].ty);
                if std::mem::discriminant(first_type) != std::mem::discriminant(second_type) {
                    self.error(span, "a node and an edge cannot be the same element")
                        .also(other, "`hom` lists this too");
                    return;
                }
                if elements.len() == 2 && !self.typing().share_instances(first_type, second_type) {
                    let (first, second) = (self.spell(first_type), self.spell(second_type));
                    self.warning(
                        span,
                        format!("no class inherits from both `{first}` and `{second}`, so `hom` has no effect"),
                    );
                }
                self.program[level].hom.push((first, second));
            }
        }
    }

    /// `independent(x \ (a + b))`
    pub(super) fn unlock(&mut self, level: PatternId, element: &ast::Name, except: &[ast::Path]) {
        let except: Vec<_> = except.iter().filter_map(|path| self.matched(&path.name)).collect();
        except.iter().for_each(|&local| self.add_to_context(local));
        if let Some(local) = self.matched(element) {
            self.program[level].unlocked.push((local, except));
        }
    }

    /// Whether the two may be one element of the graph, by a cast or by a `hom` in `level` or around it.
    pub(super) fn may_coincide(&self, level: PatternId, first: LocalId, second: LocalId) -> bool {
        let pair = (self.uncast(first), self.uncast(second));
        let mut pairs = self.enclosing(level).flat_map(|level| &self.program[level].hom);
        pair.0 == pair.1
            || pairs.any(|&(a, b)| [(self.uncast(a), self.uncast(b)), (self.uncast(b), self.uncast(a))].contains(&pair))
    }

    /// A cast is its original under another name, so it may coincide with that and with whatever that may.
    pub(super) fn share_homomorphy_with_casts(&mut self, level: PatternId) {
        let mut visible: Vec<_> = self.enclosing(level).flat_map(|level| self.elements_and_context(level)).collect();
        visible.sort();
        visible.dedup();
        let casts: Vec<_> = visible.iter().copied().filter(|&local| self.uncast(local) != local).collect();
        let originals: Vec<_> = casts.iter().map(|&cast| self.uncast(cast)).collect();
        for &aliased in casts.iter().chain(&originals) {
            for &other in &visible {
                let pairs = &self.program[level].hom;
                let is_listed = pairs.contains(&(aliased, other)) || pairs.contains(&(other, aliased));
                let is_own = [aliased, other].iter().any(|&local| self.info(local).level == Some(level));
                if aliased != other && is_own && !is_listed && self.may_coincide(level, aliased, other) {
                    self.program[level].hom.push((aliased, other));
                }
            }
        }
    }
}
