//! What can be assigned to, and from where.

use graphwright_core::schema::{AttributeId, ClassId, Type};

use super::Checker;
use super::conflicts::Change;
use super::names::{Kind, Namespace, Site};
use super::types::is_unknown;
use crate::ir::{BinaryOperator, ChangeOperator, Expr, ExprKind, LocalId, Role, StmtKind, Target};
use crate::source::Span;
use crate::syntax::ast;

/// A target with its type, and the declaration that gives it that type.
pub(super) struct Assignable {
    pub target: Target,
    pub ty: Type,
    pub declared: Span,
}

impl Checker<'_> {
    pub(super) fn assignable(
        &mut self,
        ast::Argument { yields, value: written }: &ast::Argument,
    ) -> Option<Assignable> {
        let span = written.span;
        if let Some((element, flag)) = self.visited(written) {
            self.check_may_change(span, "set a visited flag");
            return Some(Assignable {
                target: Target::Visited { element, flag },
                ty: Type::Boolean,
                declared: Span::default(),
            });
        }
        let mut expr = self.expr(written);
        let (ty, is_nameof) =
            (expr.ty.clone(), matches!(&written.kind, ast::ExprKind::Call(path, _) if path.to_string() == "nameof"));
        let declared = match &mut expr.kind {
            _ if is_unknown(&ty) => return None,
            ExprKind::Call(call) if is_nameof => {
                self.check_may_change(span, "change a name");
                return Some(Assignable { target: Target::Name(call.arguments.pop()), ty, declared: Span::default() });
            }
            ExprKind::Local(local) => {
                self.check_assignable(*local, *yields, span);
                self.info(*local).span
            }
            ExprKind::Global(_) if self.context.site == Site::Yield => {
                self.check_may_change(span, "change a global variable");
                Span::default()
            }
            ExprKind::Attribute(_, attribute) => self.attribute_span(*attribute),
            _ => Span::default(),
        };
        self.check_may_edit(&expr, span);
        let target = target_of(expr).or_else(|| self.refuse(span, "this cannot be assigned to"))?;
        Some(Assignable { target, ty, declared })
    }

    /// The `def` entity that a subpattern yields to.
    pub(super) fn yield_target(&mut self, written: &ast::Expr) -> Option<LocalId> {
        let local = self.plain_name(written).and_then(|name| self.local(name))?;
        (!is_unknown(&self.program[local].ty) && self.check_assignable(local, true, written.span)).then_some(local)
    }

    fn check_assignable(&mut self, local: LocalId, yields: bool, span: Span) -> bool {
        let (info, name) = (self.info(local), self.mention(local));
        let (fault, help) = match info.kind {
            Kind::Variable => return true,
            Kind::Def if self.context.in_rewrite() && !info.in_rewrite => (
                "belongs to the pattern, so it is fixed once the match is found",
                "declare a `def` entity in the rewrite part",
            ),
            Kind::Def if yields => return true,
            Kind::Def => ("is a `def` entity, which is assigned with `yield`", "put `yield` before it"),
            _ if yields => {
                ("is not a `def` entity, so nothing can be yielded to it", "declare it with `def`, after the `---`")
            }
            _ if self.program[local].role == Role::Element => {
                ("stands for one node or edge throughout, so it cannot be assigned to", "a `def` entity can be")
            }
            _ if self.context.site == Site::Yield => {
                ("is a parameter, which a `yield` block cannot change", "a `def` entity can be changed")
            }
            _ => return true,
        };
        let declared = info.span;
        self.error(span, format!("{name} {fault}")).also(declared, "declared here").help(help);
        false
    }

    /// Reports a change to `place`, or to the container in it, if that is an attribute that must not change here.
    pub(super) fn check_may_edit(&mut self, place: &Expr, span: Span) {
        let (owner, attribute) = match &place.kind {
            ExprKind::Item(container, _) => return self.check_may_edit(container, span),
            ExprKind::Attribute(owner, attribute) => (owner, *attribute),
            _ => return,
        };
        let is_allowed = self.check_not_const(attribute, owner.ty.class(), span)
            && (self.is_transient(&owner.ty) || self.check_may_change(span, "change an attribute"));
        if is_allowed
            && let ExprKind::Local(local) = owner.kind
            && let Some(effect) = self.fate(local).filter(|effect| effect.change == Change::Retyped)
            && self.context.site == Site::Rewrite
            && Some(effect.level) == self.context.level
        {
            let error = self.error(span, format!("{} is retyped, so this change would be lost", self.mention(local)));
            error.also(effect.span, "retyped here").help("use its new name");
        }
    }

    /// Whether `attribute` may be changed through a value whose static class is `class`.
    pub(super) fn check_not_const(&mut self, attribute: AttributeId, class: Option<ClassId>, span: Span) -> bool {
        let model = self.model();
        let (what, declared) = match class.map(|class| &model[class]).filter(|class| class.is_const) {
            _ if model[attribute].is_const => {
                (format!("the attribute `{}`", model[attribute].name), self.attribute_span(attribute))
            }
            Some(class) => (format!("the class `{}`", class.name), self.declaration(Namespace::Type, &class.name)),
            None => return true,
        };
        self.error(span, format!("{what} is `const`, so rules cannot change this")).also(declared, "declared here");
        false
    }

    pub(super) fn assignment(&mut self, target: &ast::Argument, value: &ast::Expr) -> Option<StmtKind> {
        let (target, expr) = (self.assignable(target), self.expr(value));
        let Assignable { target, ty, declared } = target?;
        Some(StmtKind::Assign(target, self.convert(expr, &ty, value.span, declared)))
    }

    pub(super) fn compound_assignment(
        &mut self,
        target: &ast::Argument,
        symbol: &ast::Name,
        value: &ast::Expr,
        change: Option<&(ast::Name, ast::Argument)>,
    ) -> Option<StmtKind> {
        let (place, value) = (self.expr(&target.value), self.expr(value));
        if is_unknown(&place.ty) || is_unknown(&value.ty) {
            return None;
        }
        let operator = BinaryOperator::from_symbol(symbol.text.trim_end_matches('='))?;
        if !place.ty.is_container() {
            let text = self.diagnostics.sources.text(target.value.span).to_owned();
            let error = self.error(
                symbol.span,
                format!("`{}` changes a container, but this is `{}`", symbol.text, self.spell(&place.ty)),
            );
            error.help(format!("write `{text} = {text} {} …;`", operator.symbol()));
            return None;
        }
        if self.typing().binary(operator, &place.ty, &value.ty).is_none_or(|types| types.result != place.ty) {
            return self.refuse(
                symbol.span,
                format!(
                    "`{}` cannot be applied to `{}` and `{}`",
                    symbol.text,
                    self.spell(&place.ty),
                    self.spell(&value.ty)
                ),
            );
        }
        self.check_may_edit(&place, target.value.span);
        let changed = change.and_then(|(symbol, written)| {
            let Assignable { target, ty, .. } = self.assignable(written)?;
            if ty != Type::Boolean {
                self.error(
                    written.value.span,
                    format!("`{}` stores a `boolean`, but this is `{}`", symbol.text, self.spell(&ty)),
                );
            }
            let operator = match symbol.text.as_str() {
                "|>" => ChangeOperator::Or,
                "&>" => ChangeOperator::And,
                _ => ChangeOperator::Assign,
            };
            Some((operator, target))
        });
        let target = target_of(place).or_else(|| self.refuse(target.value.span, "this cannot be assigned to"))?;
        Some(StmtKind::Update { target, operator, value, changed })
    }
}

fn target_of(place: Expr) -> Option<Target> {
    Some(match place.kind {
        ExprKind::Local(local) => Target::Local(local),
        ExprKind::Global(global) => Target::Global(global),
        ExprKind::Attribute(owner, attribute) => Target::Attribute(*owner, attribute),
        ExprKind::Member(owner, position) => Target::Member(*owner, position),
        ExprKind::Item(container, key) => Target::Item(Box::new(target_of(*container)?), *key),
        _ => return None,
    })
}
