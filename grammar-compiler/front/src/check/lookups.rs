//! Pattern elements that are looked up: in a storage, by name, by unique id or in an index.

use graphwright_core::schema::{IndexId, IndexKey, Type};

use super::Checker;
use super::names::{Kind, Namespace};
use crate::ir::{IndexBound, IndexRange, LocalId, Origin};
use crate::source::Span;
use crate::syntax::ast::{self, ExprKind, Lookup};

impl Checker<'_> {
    pub(super) fn origin(&mut self, local: LocalId, lookup: &Lookup) -> Option<Origin> {
        let (ty, first_read) = (self.program[local].ty.clone(), self.reads.len());
        let kind = if matches!(ty, Type::Edge(_)) { "edge" } else { "node" };
        let by = |checker: &mut Self, what: &str, key: &ast::Expr, key_type: Type| {
            let value = checker.expr_as(key, &key_type);
            Origin::Value(checker.builtin_function(&format!("{kind}By{what}"), vec![value], key.span))
        };
        let origin = match lookup {
            Lookup::Name(name) => by(self, "Name", name, Type::String),
            Lookup::Other(written) => match &written.kind {
                ExprKind::Subscript(word, id) if self.is_word(word, "unique") => by(self, "Unique", id, Type::Int),
                ExprKind::Binary(operator, ..) if operator.text == "==" => self.index_access(written, &ty)?,
                ExprKind::Call(function, _) if is_index_word(function) => self.index_access(written, &ty)?,
                _ => return self.storage(written, &ty),
            },
        };
        let searched = |&&(read, _): &&(LocalId, Span)| {
            self.info(read).kind == Kind::Matched && self.info(read).level == self.context.level
        };
        let mut reads = self.reads[first_read..].iter().filter(searched);
        if let Some((&(_, first), &(_, second))) =
            reads.next().and_then(|first| Some((first, reads.find(|other| other.0 != first.0)?)))
        {
            let error = self.error(second, "a lookup can depend on only one element of its pattern");
            error.also(first, "it depends on this one already").help("test the rest with `if { … }`");
        }
        Some(origin)
    }

    fn is_word(&self, expr: &ast::Expr, word: &str) -> bool {
        matches!(&expr.kind, ExprKind::Name(names) if matches!(&names[..], [name] if name.text == word))
            && self.lookup(word).is_none()
    }

    fn storage(&mut self, written: &ast::Expr, ty: &Type) -> Option<Origin> {
        let (stored, origin) = if let ExprKind::Subscript(container, key) = &written.kind {
            let map = self.expr(container);
            match map.ty.clone() {
                Type::Map(key_type, value) => (*value, Origin::MapEntry { map, key: self.expr_as(key, &key_type) }),
                _ => {
                    let item = self.subscript(map, key, written.span);
                    (item.ty.clone(), Origin::Value(item))
                }
            }
        } else {
            let storage = self.expr(written);
            match storage.ty.item() {
                Some(item) => (item.clone(), Origin::Storage(storage)),
                None => (storage.ty.clone(), Origin::Value(storage)),
            }
        };
        if !self.typing().is_subtype(ty, &stored) {
            let (own, stored) = (self.spell(ty), self.spell(&stored));
            let error = self.error(
                written.span,
                format!("an element of class `{own}` cannot be taken from a storage of `{stored}`"),
            );
            error.help("the element must have the class of the storage, or a subclass");
        }
        Some(origin)
    }

    /// `index == key`, `ascending(…)`, `descending(…)` or `multiple(…)`, for elements of type `ty`.
    pub(super) fn index_access(&mut self, written: &ast::Expr, ty: &Type) -> Option<Origin> {
        let (word, bounds) = match &written.kind {
            ExprKind::Binary(operator, index, key) if operator.text == "==" => {
                let index = self.index_for(index, ty)?;
                let bound = IndexBound { value: self.expr_as(key, &self.key_type(index)), inclusive: true };
                let ranges = vec![IndexRange { index, from: Some(bound.clone()), to: Some(bound) }];
                return Some(Origin::Index { ranges, descending: false });
            }
            ExprKind::Call(function, bounds) if is_index_word(function) => (function.name.text.as_str(), bounds),
            _ => {
                return self
                    .refuse(written.span, "expected `index == key`, `ascending(…)`, `descending(…)` or `multiple(…)`");
            }
        };
        let is_multiple = word == "multiple";
        if bounds.is_empty() || if is_multiple { bounds.len() % 2 == 1 } else { bounds.len() > 2 } {
            let wanted = if is_multiple {
                "a lower and an upper bound for each index"
            } else {
                "an index, or one or two bounds on it"
            };
            return self.refuse(written.span, format!("`{word}` takes {wanted}"));
        }
        let ranges: Vec<_> = bounds.chunks(2).map(|bounds| self.index_range(bounds, ty)).collect();
        Some(Origin::Index { ranges: ranges.into_iter().collect::<Option<_>>()?, descending: word == "descending" })
    }

    fn index_range(&mut self, bounds: &[ast::Expr], ty: &Type) -> Option<IndexRange> {
        let mut range: Option<IndexRange> = None;
        for written in bounds {
            let (operator, index, value) = match &written.kind {
                ExprKind::Binary(operator, index, value)
                    if matches!(operator.text.as_str(), "<" | "<=" | ">" | ">=") =>
                {
                    (&operator.text, index, value)
                }
                _ if bounds.len() == 1 => {
                    return Some(IndexRange { index: self.index_for(written, ty)?, from: None, to: None });
                }
                _ => return self.refuse(written.span, "expected a bound, such as `index >= 1`"),
            };
            let index = self.index_for(index, ty)?;
            let range = range.get_or_insert(IndexRange { index, from: None, to: None });
            let bound =
                IndexBound { value: self.expr_as(value, &self.key_type(index)), inclusive: operator.ends_with('=') };
            let (end, word) =
                if operator.starts_with('>') { (&mut range.from, "lower") } else { (&mut range.to, "upper") };
            let fault = match end.replace(bound) {
                _ if range.index != index => "the two bounds of a range must name the same index".to_owned(),
                Some(_) => format!("this range has two {word} bounds"),
                None => continue,
            };
            self.error(written.span, fault).also(bounds[0].span, "the other bound");
        }
        range
    }

    pub(super) fn key_type(&self, index: IndexId) -> Type {
        match self.model()[index].key {
            IndexKey::Attribute(attribute) => self.model()[attribute].ty.clone(),
            IndexKey::IncidenceCount(..) => Type::Int,
        }
    }

    fn index_for(&mut self, written: &ast::Expr, ty: &Type) -> Option<IndexId> {
        let name = self.plain_name(written)?;
        let Some(index) = self.model().index_named(&name.text) else {
            self.unknown("index", &ast::Path { package: None, name: name.clone() }, Namespace::Index);
            return None;
        };
        let held = self.model().type_of(self.model()[index].class);
        if ty.is_element() && !self.typing().share_instances(ty, &held) {
            let message = format!(
                "the index `{}` holds `{}`, and so nothing of class `{}`",
                name.text,
                self.spell(&held),
                self.spell(ty)
            );
            let declared = self.declaration(Namespace::Index, &name.text);
            self.error(name.span, message).also(declared, "declared here");
        }
        Some(index)
    }

    /// Reports elements that can each be found only after another. `waiting` has what each element reads.
    pub(super) fn check_dependencies(&mut self, mut waiting: Vec<(LocalId, Vec<(LocalId, Span)>)>) {
        loop {
            let blocked: Vec<_> =
                waiting.iter().filter(|(_, reads)| !reads.is_empty()).map(|&(local, _)| local).collect();
            let before: usize = waiting.iter().map(|(_, reads)| reads.len()).sum();
            waiting.iter_mut().for_each(|(_, reads)| reads.retain(|(read, _)| blocked.contains(read)));
            waiting.retain(|(_, reads)| !reads.is_empty());
            if waiting.iter().map(|(_, reads)| reads.len()).sum::<usize>() == before {
                break;
            }
        }
        if let Some((local, reads)) = waiting.first() {
            let (action, other) = (self.context.level.map(|level| self.level(level).span), self.info(reads[0].0).span);
            let error = self.error(reads[0].1, format!("{} is looked up by way of itself", self.mention(*local)));
            error
                .also(other, "it depends on this, which depends on it")
                .also(action.unwrap_or_default(), "so this pattern cannot be searched");
        }
    }
}

fn is_index_word(function: &ast::Path) -> bool {
    function.package.is_none() && matches!(function.name.text.as_str(), "ascending" | "descending" | "multiple")
}
