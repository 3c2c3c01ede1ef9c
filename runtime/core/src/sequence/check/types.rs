//! Written types, and which type may stand for which. Sequences convert nothing silently, not even `int` to `long`.

use super::{Checker, unknown};
use crate::builtins::{Dialect, Typing};
use crate::schema::{self, MatchTypeId, Type};
use crate::sequence::syntax::ast::{Path, TypeKind, TypeName};
use crate::sequence::{Diagnostic, Span};

impl Checker<'_> {
    /// Looks `path` up as seen from the sequence's package.
    pub fn find<T>(&self, path: &Path, lookup: impl Fn(&str) -> Option<T>) -> Option<T> {
        schema::resolve(&path.to_string(), self.package, lookup)
    }

    pub fn resolve_type(&mut self, written: &TypeName) -> Type {
        match &written.kind {
            TypeKind::Named(path) => self.find(path, |name| self.schema.model.type_named(name)).unwrap_or_else(|| {
                self.errors.push(unknown("type", &path.to_string(), path.span, self.type_names()));
                Type::Unknown
            }),
            TypeKind::Set(item) => Type::Set(self.item_type(item)),
            TypeKind::Map(key, value) => Type::Map(self.item_type(key), self.item_type(value)),
            TypeKind::Array(item) => Type::Array(self.item_type(item)),
            TypeKind::Deque(item) => Type::Deque(self.item_type(item)),
            TypeKind::MatchClass(path) => self.match_class(path).map_or(Type::Unknown, Type::Match),
            TypeKind::Match(rule, iterated) => {
                let suffix = iterated.as_ref().map(|word| format!(".{}", word.text)).unwrap_or_default();
                let actions = &self.schema.actions;
                let found = self.find(rule, |name| actions.match_type_named(&format!("{name}{suffix}")));
                if found.is_none() {
                    let known = actions.match_types.iter().map(|ty| &ty.name);
                    self.errors.push(unknown("match type", &format!("{rule}{suffix}"), written.span, known));
                }
                found.map_or(Type::Unknown, Type::Match)
            }
        }
    }

    fn item_type(&mut self, written: &TypeName) -> Box<Type> {
        let ty = self.resolve_type(written);
        if ty.is_container() {
            self.error(written.span, "a container cannot hold containers");
        }
        Box::new(ty)
    }

    fn type_names(&self) -> Vec<&str> {
        let model = &self.schema.model;
        let declared = model.classes.iter().map(|class| &class.name).chain(model.enums.iter().map(|each| &each.name));
        let basic = ["boolean", "byte", "short", "int", "long", "float", "double", "string", "object", "graph"];
        declared.map(String::as_str).chain(basic).collect()
    }

    pub fn match_class(&mut self, path: &Path) -> Option<MatchTypeId> {
        let actions = &self.schema.actions;
        let found = self.find(path, |name| actions.match_type_named(&format!("class {name}")));
        if found.is_none() {
            let known = actions.match_types.iter().filter_map(|ty| ty.name.strip_prefix("class "));
            self.errors.push(unknown("match class", &path.to_string(), path.span, known));
        }
        found
    }

    pub fn typing(&self) -> Typing<'_> {
        Typing { schema: self.schema, dialect: Dialect::Sequence }
    }

    pub fn expect_type(&mut self, given: &Type, wanted: &Type, span: Span) {
        if self.typing().converts(given, wanted) {
            return;
        }
        let (found, expected) = (self.schema.type_name(given), self.schema.type_name(wanted));
        let mut diagnostic = Diagnostic::at(span, format!("expected `{expected}`, found `{found}`"));
        if wanted.is_number() && given.is_number() || wanted.class().is_some() && self.typing().converts(wanted, given)
        {
            diagnostic = diagnostic
                .with_help(format!("sequences convert nothing silently; a cast is written `({expected}) value`"));
        }
        self.errors.push(diagnostic);
    }
}
