//! The nodes and edges that a rewrite part declares: new ones, copies, and retyped or merged ones.

use graphwright_core::schema::{ClassId, Type};

use super::Checker;
use super::conflicts::{Change, Effect};
use super::names::{Kind, Namespace};
use super::rewrites::Draft;
use crate::ir::{self, LocalId, NewElement, PatternId, StmtKind, Target, Template};
use crate::source::Span;
use crate::syntax::ast::{self, ElementClass};

impl Checker<'_> {
    pub(super) fn rewritten_element(
        &mut self,
        level: PatternId,
        declaration: &ast::ElementDeclaration,
        draft: &mut Draft,
    ) {
        let span = declaration.declared.name.span;
        let local = self.declared_at[&span];
        if let Some(excluded) = declaration.excluded.first() {
            self.error(excluded.span(), "a type constraint belongs in the pattern, not in its rewrite part");
        }
        if declaration.lookup.is_some() {
            self.error(span, "an element is looked up in the pattern, not in its rewrite part");
        }
        let Some(template) = self.template(local, &declaration.class) else { return };
        let name = self.initializer_list(local, &declaration.initializers, draft);
        let is_edge = matches!(self.program[local].ty, Type::Edge(_));
        if declaration.from.is_empty() {
            let list = if is_edge { &mut draft.new_edges } else { &mut draft.rewrite.new_nodes };
            return list.push(NewElement { local, template, name });
        }
        if let Some(name) = name {
            let target = Target::Name(Some(self.local_expr(local, span)));
            draft.rewrite.evals.push(self.stmt(StmtKind::Assign(target, name), span));
        }
        let class_of = match template {
            Template::Declared => None,
            Template::ClassOf(model) => Some(model),
            Template::Copy { .. } => self.refuse(span, "an element is either a copy or retyped, not both"),
        };
        let originals: Option<Vec<_>> = declaration.from.iter().map(|name| self.retypable(local, name)).collect();
        let Some((&old, merged)) = originals.as_ref().and_then(|originals| originals.split_first()) else { return };
        if is_edge && !merged.is_empty() {
            self.error(span, "only nodes can be merged");
        }
        self.info_mut(local).original = Some(old);
        for (at, (&original, name)) in [old].iter().chain(merged).zip(&declaration.from).enumerate() {
            draft.kept.push(self.uncast(original));
            self.add_effect(level, original, if at == 0 { Change::Retyped } else { Change::Merged }, name.span);
        }
        let list = if is_edge { &mut draft.rewrite.retyped_edges } else { &mut draft.rewrite.retyped_nodes };
        list.push(ir::Retyping { local, class_of, old, merged: merged.to_vec() });
    }

    pub(super) fn add_effect(&mut self, level: PatternId, local: LocalId, change: Change, span: Span) {
        let local = self.uncast(local);
        self.level_mut(level).effects.push(Effect { local, change, span, level });
    }

    fn template(&mut self, local: LocalId, written: &ElementClass) -> Option<Template> {
        let class = self.program[local].ty.class()?;
        let (name, copies) = match written {
            ElementClass::TypeOf(name) => (name, None),
            ElementClass::Copy { of, deep } => (of, Some(*deep)),
            ElementClass::Named(_) | ElementClass::Implied => {
                if self.model()[class].is_abstract {
                    let span =
                        if let ElementClass::Named(path) = written { path.span() } else { self.info(local).span };
                    self.abstract_class(class, span);
                    return None;
                }
                return Some(Template::Declared);
            }
        };
        let mut model = self.element(name)?;
        let is_new = |checker: &Self, model| matches!(checker.info(model).kind, Kind::Created | Kind::Retyped);
        if let Some(deep) = copies {
            let is_earlier = self.info(model).kind == Kind::Created && model < local;
            if is_new(self, model) && self.info(model).level == self.context.level && !is_earlier {
                return self.refuse(name.span, format!("`{}` does not exist yet when its copy is made", name.text));
            }
            return Some(Template::Copy { of: model, deep });
        }
        if is_new(self, model) {
            self.warning(
                name.span,
                format!("`{}` gets its class in this rewrite, so `typeof` is not needed", name.text),
            );
        }
        // A new element may not exist yet, but its declaration says where its class comes from.
        while is_new(self, model) {
            let Some(next) = self.info(model).class_of else { return Some(Template::Declared) };
            model = next;
        }
        Some(Template::ClassOf(model))
    }

    pub(super) fn abstract_class(&mut self, class: ClassId, span: Span) {
        let model = self.model();
        let name = model[class].name.clone();
        let help = model[class]
            .concrete()
            .first()
            .map(|&concrete| format!("use a subclass, such as `{}`", model[concrete].name));
        let declared = self.declaration(Namespace::Type, &name);
        let error =
            self.error(span, format!("`{name}` is abstract, so it has no instances")).also(declared, "declared here");
        help.map(|help| error.help(help));
    }

    /// Turns `@(…)` into assignments, and gives the element's name if the list has one.
    fn initializer_list(
        &mut self,
        local: LocalId,
        list: &[(ast::Name, ast::Expr)],
        draft: &mut Draft,
    ) -> Option<ir::Expr> {
        let class = self.program[local].ty.class()?;
        self.check_distinct(list.iter().map(|(name, _)| name));
        let mut element_name = None;
        for (name, written) in list {
            if name.text == "$" {
                let first_read = self.reads.len();
                let value = self.expr_as(written, &Type::String);
                // A name that reads what this rewrite makes can only be given afterwards.
                if self.reads[first_read..]
                    .iter()
                    .any(|&(read, _)| self.info(read).in_rewrite && self.info(read).kind != Kind::Parameter)
                {
                    let target = Target::Name(Some(self.local_expr(local, name.span)));
                    draft.rewrite.evals.push(self.stmt(StmtKind::Assign(target, value), name.span));
                } else {
                    element_name = Some(value);
                }
            } else if let Some((attribute, value)) = self.initial_value(class, name, written) {
                self.check_not_const(attribute, None, name.span);
                let target = Target::Attribute(self.local_expr(local, name.span), attribute);
                draft.rewrite.evals.push(self.stmt(StmtKind::Assign(target, value), name.span));
            }
        }
        element_name
    }

    fn retypable(&mut self, new: LocalId, name: &ast::Name) -> Option<LocalId> {
        let old = self.element(name)?;
        let (declared, is_edge) = (self.info(old).span, matches!(self.program[old].ty, Type::Edge(_)));
        let fault = match self.info(old).kind {
            Kind::Created | Kind::Retyped => "gets its class in a rewrite part, so it cannot be retyped",
            Kind::Parameter if self.info(old).in_rewrite => {
                "is a parameter of the rewrite part, so it cannot be retyped"
            }
            _ if is_edge == matches!(self.program[new].ty, Type::Edge(_)) => return Some(old),
            _ if is_edge => "is an edge, so it cannot become a node",
            _ => "is a node, so it cannot become an edge",
        };
        self.error(name.span, format!("`{}` {fault}", name.text)).also(declared, "declared here");
        None
    }
}
