//! Checks expressions. `None` means that an error has been reported.

use super::{Checker, unknown};
use crate::schema::{self, MatchTypeKind, Type};
use crate::sequence::program::{Expr, ExprKind, Member, Slot};
use crate::sequence::syntax::ast::{self, Word};
use crate::sequence::{Diagnostic, Span};
use crate::value::{BinaryOperator, UnaryOperator, Value, type_of};

pub type Typed = (ExprKind, Type);

impl Checker<'_> {
    pub fn expression(&mut self, expr: &ast::Expr) -> (Expr, Type) {
        let checked = self.descend(expr.span, |checker| checker.expression_kind(expr)).flatten();
        let (kind, ty) = checked.unwrap_or((ExprKind::Constant(Value::Null), Type::Unknown));
        (Expr { kind, span: expr.span }, ty)
    }

    /// An expression that must be a `wanted`. If that is not known now, it is tested at run time.
    pub fn typed(&mut self, expr: &ast::Expr, wanted: &Type) -> Expr {
        let (checked, given) = self.expression(expr);
        self.expect_type(&given, wanted, expr.span);
        if given == Type::Unknown && !matches!(wanted, Type::Unknown | Type::Any) {
            let kind = match checked.kind {
                ExprKind::Variable(Slot::Global(id)) => ExprKind::Global(id, wanted.clone()),
                _ => ExprKind::Verify(Box::new(checked), wanted.clone()),
            };
            return Expr { kind, span: expr.span };
        }
        checked
    }

    fn boxed(&mut self, expr: &ast::Expr) -> (Box<Expr>, Type) {
        let (checked, ty) = self.expression(expr);
        (Box::new(checked), ty)
    }

    fn expression_kind(&mut self, expr: &ast::Expr) -> Option<Typed> {
        use ast::ExprKind as Written;
        let span = expr.span;
        match &expr.kind {
            Written::Literal(value) => Some((ExprKind::Constant(value.clone()), type_of(self.schema, value).ok()?)),
            Written::Name(words) => self.name(words, span),
            Written::Global(name) => Some((ExprKind::Variable(self.global(name).0), Type::Unknown)),
            Written::Unary(symbol, operand) => self.unary(symbol, operand, span),
            Written::Binary(symbol, left, right) => self.binary(symbol, left, right, span),
            Written::Conditional(condition, then, otherwise) => Some(self.conditional(condition, then, otherwise)),
            Written::Cast(target, operand) => self.cast(target, operand, span),
            Written::Member(owner, name) => {
                let (owner, ty) = self.boxed(owner);
                let attribute = ty.class().and_then(|class| self.schema.model.attribute_named(class, &name.text));
                Some((
                    ExprKind::Member(owner, Member { name: name.text.clone(), attribute }),
                    self.member_type(&ty, name)?,
                ))
            }
            Written::Index(container, key) => {
                let (container, key, ty) = self.item(container, key)?;
                Some((ExprKind::Item(Box::new(container), Box::new(key)), ty))
            }
            Written::Visited(element, flag) => self.is_visited(element, flag.as_deref(), span),
            Written::Call(..) | Written::Method { .. } => self.function(expr),
            Written::PerElement(array, result, lambda) => self.per_element(array, result.as_ref(), lambda),
            Written::Scan { only_try, target, text } => {
                let target = target.as_ref().map_or(Type::Any, |target| self.resolve_type(target));
                let text = self.typed(text, &Type::String);
                self.scan(if *only_try { "tryscan" } else { "scan" }, &target, text, span)
            }
            Written::ElementNamed(name) => Some((ExprKind::ElementNamed(name.clone()), Type::Unknown)),
            Written::Container(ty, items) => self.container(ty, items),
            Written::CopyContainer(ty, original) => self.container_copy(ty, original),
            Written::New(ty, attributes) => self.construction(ty, attributes),
            Written::Query(call) => self.query(call),
            Written::MultiQuery(rules, class) => self.multi_query(rules, class),
            Written::Mapping(rules) => Some(self.mapping(rules)),
            Written::Random(bound) => self.random(*bound, span),
            Written::Ask(ty) => match self.resolve_type(ty) {
                Type::String => Some((ExprKind::Ask(Type::String), Type::String)),
                ty => self.scan("scan", &ty, Expr { kind: ExprKind::Ask(ty.clone()), span }, span),
            },
        }
    }

    fn name(&mut self, words: &[Word], span: Span) -> Option<Typed> {
        let model = &self.schema.model;
        let (last, qualifiers) = words.split_last()?;
        let join = |words: &[Word]| words.iter().map(|word| word.text.as_str()).collect::<Vec<_>>().join("::");
        if !qualifiers.is_empty() || self.type_of_variable(&last.text).is_none() {
            if let Some(class) = schema::resolve(&join(words), self.package, |name| model.class_named(name)) {
                return Some((ExprKind::Constant(Value::Class(class)), Type::Class));
            }
            if qualifiers.is_empty() && last.text == "this" {
                return Some((ExprKind::This, Type::Graph));
            }
        }
        if qualifiers.is_empty() {
            let (slot, ty) = self.named(&last.text, span);
            return Some((ExprKind::Variable(slot), ty));
        }
        let Some(id) = schema::resolve(&join(qualifiers), self.package, |name| model.enum_named(name)) else {
            let items =
                model.enums.iter().flat_map(|each| each.items.iter().map(|item| format!("{}::{}", each.name, item.0)));
            let known: Vec<_> = items.chain(model.classes.iter().map(|class| class.name.clone())).collect();
            return self.refuse(unknown("enum item or class", &join(words), span, &known));
        };
        let items = &model[id].items;
        let Some(&(_, number)) = items.iter().find(|(name, _)| *name == last.text) else {
            let mut diagnostic = unknown("item", &last.text, last.span, items.iter().map(|(name, _)| name));
            diagnostic.message = format!("`{}` has no item `{}`", model[id].name, last.text);
            return self.refuse(diagnostic);
        };
        Some((ExprKind::Constant(Value::Enum(id, number)), Type::Enum(id)))
    }

    fn unary(&mut self, symbol: &str, operand: &ast::Expr, span: Span) -> Option<Typed> {
        let (operator, (operand, ty)) = (UnaryOperator::from_symbol(symbol)?, self.boxed(operand));
        match self.typing().unary(operator, &ty) {
            Some(result) => Some((ExprKind::Unary(operator, operand), result)),
            None => self.refuse(Diagnostic::at(
                span,
                format!("`{symbol}` cannot be applied to `{}`", self.schema.type_name(&ty)),
            )),
        }
    }

    fn binary(&mut self, symbol: &str, left: &ast::Expr, right: &ast::Expr, span: Span) -> Option<Typed> {
        let operator = BinaryOperator::from_symbol(symbol)?;
        if let BinaryOperator::And | BinaryOperator::Or = operator {
            let [left, right] = [left, right].map(|operand| Box::new(self.typed(operand, &Type::Boolean)));
            return Some((ExprKind::Lazy(operator == BinaryOperator::Or, left, right), Type::Boolean));
        }
        let ((left, left_type), (right, right_type)) = (self.boxed(left), self.boxed(right));
        if operator == BinaryOperator::In
            && let Some(item) = right_type.item()
        {
            self.expect_type(&left_type, item, left.span);
            return Some((ExprKind::Binary(operator, left, right), Type::Boolean));
        }
        let Some(types) = self.typing().binary(operator, &left_type, &right_type) else {
            let [left, right] = [left_type, right_type].map(|ty| self.schema.type_name(&ty));
            return self
                .refuse(Diagnostic::at(span, format!("`{symbol}` cannot be applied to `{left}` and `{right}`")));
        };
        Some((ExprKind::Binary(operator, left, right), types.result))
    }

    fn conditional(&mut self, condition: &ast::Expr, then: &ast::Expr, otherwise: &ast::Expr) -> Typed {
        let condition = self.typed(condition, &Type::Boolean);
        let ((then, first), (otherwise, second)) = (self.expression(then), self.expression(otherwise));
        let ty = self.typing().conditional(&first, &second).unwrap_or(Type::Unknown);
        (ExprKind::Conditional(Box::new([condition, then, otherwise])), ty)
    }

    fn cast(&mut self, target: &ast::TypeName, operand: &ast::Expr, span: Span) -> Option<Typed> {
        let (target, (operand, given)) = (self.resolve_type(target), self.boxed(operand));
        if !self.typing().casts(&given, &target) {
            let [given, target] = [&given, &target].map(|ty| self.schema.type_name(ty));
            self.error(span, format!("`{given}` cannot be cast to `{target}`"));
        }
        Some((ExprKind::Cast(operand, target.clone()), target))
    }

    pub fn member_type(&mut self, owner: &Type, name: &Word) -> Option<Type> {
        let (model, actions) = (&self.schema.model, &self.schema.actions);
        let (what, members): (_, Vec<_>) = match (owner, owner.class()) {
            (Type::Unknown, _) => return Some(Type::Unknown),
            (Type::Match(id), _) => {
                ("member", actions[*id].members.iter().map(|each| (&each.name, &each.ty)).collect())
            }
            (_, Some(class)) => {
                ("attribute", model[class].attributes().iter().map(|&id| (&model[id].name, &model[id].ty)).collect())
            }
            _ => ("attribute", Vec::new()),
        };
        if let Some((_, ty)) = members.iter().find(|(known, _)| **known == name.text) {
            return Some((*ty).clone());
        }
        let mut diagnostic = unknown(what, &name.text, name.span, members.iter().map(|(known, _)| *known));
        diagnostic.message = format!("`{}` has no {what} `{}`", self.schema.type_name(owner), name.text);
        self.refuse(diagnostic)
    }

    /// The two sides of `container[key]`, and its type.
    pub fn item(&mut self, container: &ast::Expr, key: &ast::Expr) -> Option<(Expr, Expr, Type)> {
        let (checked, ty) = self.expression(container);
        let (key_type, item) = match ty {
            Type::Array(item) | Type::Deque(item) => (Type::Int, *item),
            Type::Map(key, value) => (*key, *value),
            Type::Unknown => (Type::Unknown, Type::Unknown),
            other => {
                let message = format!("`{}` cannot be indexed", self.schema.type_name(&other));
                return self
                    .refuse(Diagnostic::at(container.span, message).with_help("only arrays, deques and maps can"));
            }
        };
        Some((checked, self.typed(key, &key_type), item))
    }

    /// The two sides of `element.visited[flag]`.
    pub fn visited(&mut self, element: &ast::Expr, flag: Option<&ast::Expr>) -> (Expr, Expr) {
        let (checked, ty) = self.expression(element);
        if !ty.is_element() && ty != Type::Unknown {
            self.error(
                element.span,
                format!("only nodes and edges can be visited, not `{}`", self.schema.type_name(&ty)),
            );
        }
        let first_flag = Expr { kind: ExprKind::Constant(Value::Int(0)), span: element.span };
        (checked, flag.map_or(first_flag, |flag| self.typed(flag, &Type::Int)))
    }

    fn container(&mut self, written: &ast::TypeName, items: &[ast::Expr]) -> Option<Typed> {
        let ty = self.resolve_type(written);
        let item_types = match &ty {
            Type::Map(key, value) => [&**key, &**value],
            other => [other.item()?; 2],
        };
        let items = items.iter().zip(item_types.into_iter().cycle()).map(|(item, ty)| self.typed(item, ty)).collect();
        Some((ExprKind::Container(ty.clone(), items), ty))
    }

    /// A copy may be for another class of nodes or edges, and then leaves out those that do not fit.
    fn container_copy(&mut self, written: &ast::TypeName, original: &ast::Expr) -> Option<Typed> {
        let (ty, (checked, given)) = (self.resolve_type(written), self.boxed(original));
        let same_kind = |a: &Type, b: &Type| std::mem::discriminant(a) == std::mem::discriminant(b);
        let related = |a: &Type, b: &Type| self.typing().converts(a, b) || a.class().is_some() && same_kind(a, b);
        let copies = match (&given, &ty) {
            (Type::Map(key, value), Type::Map(new_key, new_value)) => {
                related(key, new_key) && related(value, new_value)
            }
            _ => same_kind(&given, &ty) && related(given.item()?, ty.item()?),
        };
        if !copies {
            self.expect_type(&given, &ty, original.span);
        }
        Some((ExprKind::CopyContainer(ty.clone(), checked), ty))
    }

    fn construction(&mut self, written: &ast::TypeName, attributes: &[(Word, ast::Expr)]) -> Option<Typed> {
        let (ty, model) = (self.resolve_type(written), &self.schema.model);
        let help = match ty {
            Type::Object(class) if !model[class].is_abstract => {
                let initial = attributes.iter().filter_map(|(name, value)| {
                    let wanted = self.member_type(&ty, name)?;
                    Some((model.attribute_named(class, &name.text)?, self.typed(value, &wanted)))
                });
                return Some((ExprKind::NewObject(class, initial.collect()), ty));
            }
            Type::Match(id) if self.schema.actions[id].kind == MatchTypeKind::Class && attributes.is_empty() => {
                return Some((ExprKind::NewMatch(id), ty));
            }
            Type::Unknown => return None,
            Type::Object(_) => "the class is abstract",
            Type::Node(_) | Type::Edge(_) => "nodes and edges are made by the procedure `add`",
            _ => "`new` makes objects, containers and blank matches of match classes",
        };
        let message = format!("cannot make a new `{}`", self.schema.type_name(&ty));
        self.refuse(Diagnostic::at(written.span, message).with_help(help))
    }
}
