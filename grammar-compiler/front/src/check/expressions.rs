//! Expressions: names, members and the ways to build a value.

use graphwright_core::schema::{AttributeId, ClassId, Constant, EnumId, GlobalId, MatchTypeKind, Type};

use super::Checker;
use super::names::{Kind, Namespace, Site};
use super::types::{is_unknown, sort_of};
use crate::ir::{self, Expr, ExprKind, LocalId};
use crate::source::Span;
use crate::syntax::ast::{self, Name};

impl Checker<'_> {
    pub(super) fn typed(&self, kind: ExprKind, ty: Type, span: Span) -> Expr {
        Expr { kind, ty, place: self.place(span) }
    }

    pub(super) fn literal(&self, constant: Constant, ty: Type, span: Span) -> Expr {
        self.typed(ExprKind::Constant(constant), ty, span)
    }

    /// Stands for an expression whose mistake has been reported.
    pub(super) fn invalid(&self, span: Span) -> Expr {
        self.literal(Constant::Null, Type::Unknown, span)
    }

    pub(super) fn fail(&mut self, span: Span, message: impl Into<String>) -> Expr {
        self.error(span, message);
        self.invalid(span)
    }

    pub(super) fn local_expr(&self, local: LocalId, span: Span) -> Expr {
        self.typed(ExprKind::Local(local), self.program[local].ty.clone(), span)
    }

    pub(super) fn expr(&mut self, written: &ast::Expr) -> Expr {
        let expr = self.argument(written);
        if let ExprKind::Index(index) = expr.kind {
            let message = format!(
                "the index `{}` is no value; it can be passed to the functions on indices",
                self.model()[index].name
            );
            return self.fail(written.span, message);
        }
        expr
    }

    /// An expression, or the name of an index.
    pub(super) fn argument(&mut self, written: &ast::Expr) -> Expr {
        use ast::ExprKind as Written;
        let span = written.span;
        if let Some((element, flag)) = self.visited(written) {
            return self.builtin_method("visited", &[], vec![element, flag], span);
        }
        let found = match &written.kind {
            Written::Number(text) => self.number(text, false, span),
            Written::String(text) => Some(self.literal(Constant::String(text.clone()), Type::String, span)),
            Written::Name(names) => self.named(names, span),
            Written::Global(name) => self.global(name).map(|id| self.global_expr(id, span)),
            Written::Call(path, arguments) => self.function_call(path, arguments, span),
            Written::Unary(sign, operand) => match &operand.kind {
                Written::Number(text) if *sign == '-' => self.number(text, true, span),
                _ => Some(self.unary(*sign, operand, span)),
            },
            Written::Binary(operator, left, right) => Some(self.binary(operator, left, right, span)),
            Written::Conditional(condition, first, second) => Some(self.conditional([condition, first, second], span)),
            Written::Cast(path, operand) => Some(self.explicit_cast(path, operand, span)),
            Written::Member(owner, name) => self.member_access(owner, name, span),
            Written::Subscript(container, key) => {
                let container = self.expr(container);
                Some(self.subscript(container, key, span))
            }
            Written::Method(call) => self.method_call(call, span),
            Written::Query(name) => self.iterated_array(name).map(|array| self.local_expr(array, span)),
            Written::Contents { ty, braces, entries } => {
                let ty = ty.as_ref().map_or(Type::Unknown, |ty| self.ty(ty));
                Some(self.contents(ty, *braces, entries, span))
            }
            Written::CopyContainer(ty, source) => self.copied_container(ty, source, span),
            Written::NewMatch(ty) => self.new_match(ty, span),
            Written::NewObject(path, initializers) => self.new_object(path, initializers, span),
            Written::Scan { tries, ty, text } => {
                let (ty, text) = (self.ty(ty), self.expr(text));
                Some(self.scan(*tries, &ty, text, span))
            }
            Written::Error => None,
        };
        found.unwrap_or_else(|| self.invalid(span))
    }

    fn named(&mut self, names: &[Name], span: Span) -> Option<Expr> {
        let path = |package: Option<&Name>, name: &Name| ast::Path { package: package.cloned(), name: name.clone() };
        let (owner, item) = match names {
            [name] => return self.plain(name, span),
            [package, name] if self.find_type(&path(None, package)).is_none() && self.is_package(package) => {
                let ty = self.named_type(&path(Some(package), name));
                return self.class_value(&ty, span);
            }
            [name, item] => (path(None, name), item),
            [package, name, item] => (path(Some(package), name), item),
            _ => return None,
        };
        match self.named_type(&owner) {
            Type::Enum(id) => self.enum_item(id, item, span),
            Type::Unknown => None,
            other => self.refuse(owner.span(), format!("`{owner}` is {}, not an enum", sort_of(&other))),
        }
    }

    fn is_package(&self, name: &Name) -> bool {
        name.text == "global" || self.declaration(Namespace::Package, &name.text) != Span::default()
    }

    fn plain(&mut self, name: &Name, span: Span) -> Option<Expr> {
        match name.text.as_str() {
            "true" | "false" => Some(self.literal(Constant::Boolean(name.text == "true"), Type::Boolean, span)),
            "null" => Some(self.literal(Constant::Null, Type::Null, span)),
            text if self.lookup(text).is_some() => {
                let local = self.local(name).filter(|&local| self.check_readable(local, span))?;
                self.reads.push((local, span));
                Some(self.local_expr(local, span))
            }
            "this" => {
                let graph = || self.typed(ExprKind::CurrentGraph, Type::Graph, span);
                Some(self.context.this.map_or_else(graph, |this| self.local_expr(this, span)))
            }
            _ => self.top_level(name, span),
        }
    }

    fn top_level(&mut self, name: &Name, span: Span) -> Option<Expr> {
        let inherited =
            |this: LocalId| Some((this, self.model().attribute_named(self.program[this].ty.class()?, &name.text)?));
        if let Some((this, attribute)) = self.context.this.and_then(inherited) {
            self.links.push((name.span, self.attribute_span(attribute)));
            let read = ExprKind::Attribute(Box::new(self.local_expr(this, span)), attribute);
            return Some(self.typed(read, self.model()[attribute].ty.clone(), span));
        }
        if let Some(id) = self.find_global(&name.text) {
            return Some(self.global_expr(id, span));
        }
        if self.declaration(Namespace::Index, &name.text) != Span::default() {
            return self.model().index_named(&name.text).map(|id| self.typed(ExprKind::Index(id), Type::Int, span));
        }
        if let Some(ty) = self.find_type(&ast::Path { package: None, name: name.clone() }) {
            return self.class_value(&ty, span);
        }
        self.undeclared(name);
        None
    }

    fn class_value(&mut self, ty: &Type, span: Span) -> Option<Expr> {
        match ty.class() {
            Some(class) => Some(self.typed(ExprKind::Class(class), Type::Class, span)),
            None if is_unknown(ty) => None,
            None => self.refuse(span, format!("`{}` is {}, not a value", self.spell(ty), sort_of(ty))),
        }
    }

    fn enum_item(&mut self, id: EnumId, item: &Name, span: Span) -> Option<Expr> {
        let found = &self.model()[id];
        if let Some((_, number)) = found.items.iter().find(|(name, _)| *name == item.text) {
            return Some(self.literal(Constant::Integer((*number).into()), Type::Enum(id), span));
        }
        let (name, known): (_, Vec<_>) =
            (found.name.clone(), found.items.iter().map(|(name, _)| name.clone()).collect());
        if known.is_empty() {
            let declared = self.declaration(Namespace::Type, &name);
            self.error(span, format!("an item of `{name}` is used before it has a value"))
                .also(declared, "move this further up");
        } else {
            self.error(item.span, format!("`{name}` has no item `{}`", item.text)).suggest(&item.text, known);
        }
        None
    }

    fn find_global(&self, name: &str) -> Option<GlobalId> {
        let actions = &self.program.schema.actions;
        actions.global_ids().find(|&id| actions[id].name == name)
    }

    fn global(&mut self, name: &Name) -> Option<GlobalId> {
        self.find_global(&name.text).or_else(|| {
            let known = self.names_in(Namespace::Global);
            let error = self.error(name.span, format!("the global variable `::{}` is not declared", name.text));
            error
                .help(format!("declare it outside the rules, as in `var ::{}:int;`", name.text))
                .suggest(&name.text, known);
            None
        })
    }

    fn global_expr(&self, id: GlobalId, span: Span) -> Expr {
        self.typed(ExprKind::Global(id), self.program.schema.actions[id].ty.clone(), span)
    }

    /// The element and the flag, if `written` is `x.visited` or `x.visited[flag]`.
    pub(super) fn visited(&mut self, written: &ast::Expr) -> Option<(Expr, Expr)> {
        let (member, flag) = match &written.kind {
            ast::ExprKind::Subscript(member, flag) => (&**member, Some(flag)),
            _ => (written, None),
        };
        let ast::ExprKind::Member(owner, name) = &member.kind else { return None };
        if name.text != "visited" || self.has_attribute_visited(owner) {
            return None;
        }
        let mut element = self.expr(owner);
        if !element.ty.is_element() && !is_unknown(&element.ty) {
            element = self.fail(
                name.span,
                format!("only nodes and edges have visited flags, but this is `{}`", self.spell(&element.ty)),
            );
        }
        let flag = match flag {
            Some(flag) => self.expr_as(flag, &Type::Int),
            None => self.literal(Constant::Integer(0), Type::Int, name.span),
        };
        Some((element, flag))
    }

    /// Before there were visited flags, `visited` was a popular name for an attribute.
    fn has_attribute_visited(&self, owner: &ast::Expr) -> bool {
        let ast::ExprKind::Name(names) = &owner.kind else { return false };
        let Some(super::names::Entity::Local(local)) = self.lookup(&names[0].text) else { return false };
        self.program[local].ty.class().is_some_and(|class| self.model().attribute_named(class, "visited").is_some())
    }

    fn member_access(&mut self, written: &ast::Expr, name: &Name, span: Span) -> Option<Expr> {
        let owner = self.expr(written);
        match owner.ty {
            Type::Node(class) | Type::Edge(class) | Type::Object(class) => {
                if self.is_abstract_attribute(class, name) {
                    return Some(self.abstract_attribute(owner, class, name, span));
                }
                let attribute = self.attribute(class, name)?;
                Some(self.typed(
                    ExprKind::Attribute(Box::new(owner), attribute),
                    self.model()[attribute].ty.clone(),
                    span,
                ))
            }
            Type::Match(id) => {
                let (position, ty) = self.member(id, name)?;
                Some(self.typed(ExprKind::Member(Box::new(owner), position), ty, span))
            }
            Type::Unknown => None,
            Type::Class => self
                .refuse(written.span, format!("this is a class; only its instances have a value for `{}`", name.text)),
            _ => self.refuse(name.span, format!("a value of type `{}` has no attributes", self.spell(&owner.ty))),
        }
    }

    pub(super) fn subscript(&mut self, container: Expr, key: &ast::Expr, span: Span) -> Expr {
        let (key_type, ty) = match &container.ty {
            Type::Map(key, value) => ((**key).clone(), (**value).clone()),
            Type::Array(item) | Type::Deque(item) => (Type::Int, (**item).clone()),
            Type::Unknown => (Type::Unknown, Type::Unknown),
            other => {
                return self.fail(
                    span,
                    format!("`[…]` needs a map, an array or a deque, but this is `{}`", self.spell(other)),
                );
            }
        };
        let key = self.expr_as(key, &key_type);
        self.typed(ExprKind::Item(Box::new(container), Box::new(key)), ty, span)
    }

    pub(super) fn contents(
        &mut self,
        ty: Type,
        braces: bool,
        entries: &[(ast::Expr, Option<ast::Expr>)],
        span: Span,
    ) -> Expr {
        let Some(item) = ty.item() else {
            return if is_unknown(&ty) {
                self.invalid(span)
            } else {
                self.fail(span, format!("expected `{}`, found a container", self.spell(&ty)))
            };
        };
        if braces != matches!(ty, Type::Set(_) | Type::Map(..)) {
            self.error(
                span,
                format!("the contents of `{}` stand in `{}`", self.spell(&ty), if braces { "[ ]" } else { "{ }" }),
            );
        }
        let (mut items, mut pairs) = (Vec::new(), Vec::new());
        for (key, value) in entries {
            match (&ty, value) {
                (Type::Map(_, value_type), Some(value)) => {
                    pairs.push((self.expr_as(key, item), self.expr_as(value, value_type)))
                }
                (Type::Map(..), None) => _ = self.error(key.span, "an entry of a map is written `key -> value`"),
                (_, Some(value)) => _ = self.error(key.span.to(value.span), "only a map has entries `key -> value`"),
                (_, None) => items.push(self.expr_as(key, item)),
            }
        }
        self.typed(if matches!(ty, Type::Map(..)) { ExprKind::Pairs(pairs) } else { ExprKind::Items(items) }, ty, span)
    }

    fn copied_container(&mut self, written: &ast::Type, source: &ast::Expr, span: Span) -> Option<Expr> {
        let (ty, original) = (self.ty(written), self.expr(source));
        let alike = |a: &Type, b: &Type| {
            a == b || a.class().is_some() && std::mem::discriminant(a) == std::mem::discriminant(b)
        };
        let fits = match (&ty, &original.ty) {
            (Type::Unknown, _) | (_, Type::Unknown) => return None,
            (Type::Map(key, value), Type::Map(other_key, other_value)) => {
                alike(key, other_key) && alike(value, other_value)
            }
            (Type::Set(a), Type::Set(b)) | (Type::Array(a), Type::Array(b)) | (Type::Deque(a), Type::Deque(b)) => {
                alike(a, b)
            }
            _ => false,
        };
        if !fits {
            let message = format!("`{}` cannot be copied into `{}`", self.spell(&original.ty), self.spell(&ty));
            self.error(source.span, message).help("only the classes of the nodes or edges inside may differ");
        }
        Some(self.typed(ExprKind::CopyOf(Box::new(original)), ty, span))
    }

    fn new_match(&mut self, written: &ast::Type, span: Span) -> Option<Expr> {
        let id = self.match_type(written)?;
        if self.program.schema.actions[id].kind != MatchTypeKind::Class {
            return self.refuse(written.span, "only matching creates such a match; a match class can be instantiated");
        }
        Some(self.typed(ExprKind::NewMatch, Type::Match(id), span))
    }

    fn new_object(&mut self, path: &ast::Path, initializers: &[(Name, ast::Expr)], span: Span) -> Option<Expr> {
        let class = match self.named_type(path) {
            Type::Object(class) => class,
            Type::Unknown => return None,
            other => {
                return self.refuse(path.span(), format!("`new` creates objects, but `{path}` is {}", sort_of(&other)));
            }
        };
        if self.model()[class].is_abstract {
            self.abstract_class(class, path.span());
        }
        self.check_distinct(initializers.iter().map(|(name, _)| name));
        let attributes =
            initializers.iter().filter_map(|(name, value)| self.initial_value(class, name, value)).collect();
        Some(self.typed(ExprKind::NewObject(class, attributes), Type::Object(class), span))
    }

    pub(super) fn initial_value(
        &mut self,
        class: ClassId,
        name: &Name,
        value: &ast::Expr,
    ) -> Option<(AttributeId, Expr)> {
        let attribute = self.attribute(class, name)?;
        Some((attribute, self.expr_for(value, &self.model()[attribute].ty.clone(), self.attribute_span(attribute))))
    }

    /// The iterated pattern of the current level that is called `name`, as a position among its parts.
    fn iterated(&mut self, name: &Name) -> Option<(ir::PatternId, usize)> {
        let named = |part: &&ast::Part| matches!(&part.kind, ast::PartKind::Iterated { declared, .. } if declared.name.text == name.text);
        let mut levels = self.context.level.into_iter().flat_map(|level| self.enclosing(level));
        let found = levels.find_map(|level| Some((level, self.level(level).parts.iter().position(named)?)));
        drop(levels);
        let Some((level, position)) = found else {
            return self.refuse(name.span, format!("there is no iterated pattern called `{}` here", name.text));
        };
        let (message, help) = if Some(level) != self.context.level {
            (
                "belongs to an outer pattern, and only that can read its matches",
                "read them there, into a `def` variable",
            )
        } else if matches!(self.context.site, Site::Matching | Site::Initial) {
            ("has no matches yet", "read them in `yield(…)`, in a `yield` block or in the rewrite part")
        } else {
            return Some((level, position));
        };
        let declared = self.level(level).parts[position].span;
        self.error(name.span, format!("`{}` {message}", name.text)).also(declared, "it is matched here").help(help);
        None
    }

    /// The variable that `count(it)` reads.
    pub(super) fn iterated_count(&mut self, name: &Name) -> Option<LocalId> {
        let (level, position) = self.iterated(name)?;
        let ir::Part::Iterated(mut iterated) = self.program[level].parts[position].clone() else { return None };
        let count = *iterated.count.get_or_insert_with(|| {
            self.hidden_local(&format!("{}_count", name.text), Type::Int, Kind::Variable, name.span)
        });
        self.program[level].parts[position] = ir::Part::Iterated(iterated);
        Some(count)
    }

    /// The variable that `[?it]` reads.
    pub(super) fn iterated_array(&mut self, name: &Name) -> Option<LocalId> {
        self.iterated_query(name).map(|query| query.array)
    }

    pub(super) fn iterated_query(&mut self, name: &Name) -> Option<&mut ir::IteratedQuery> {
        let (level, position) = self.iterated(name)?;
        let ir::Part::Iterated(iterated) = self.program[level].parts[position].clone() else { return None };
        let match_type = self.level(iterated.pattern).match_type?;
        let query = iterated.query.unwrap_or_else(|| {
            let array = self.hidden_local(
                &name.text,
                Type::Array(Box::new(Type::Match(match_type))),
                Kind::Variable,
                name.span,
            );
            ir::IteratedQuery { array, match_type, members: self.members(iterated.pattern), is_filtered: false }
        });
        let ir::Part::Iterated(iterated) = &mut self.program[level].parts[position] else { return None };
        Some(iterated.query.insert(query))
    }
}
