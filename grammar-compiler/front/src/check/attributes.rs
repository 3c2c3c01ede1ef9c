//! The attributes of classes, and their initial values.

use std::collections::HashMap;

use graphwright_core::schema::{Attribute, AttributeId, ClassId, Constant, Type};

use super::classes::ClassSource;
use super::constants::{Known, default_value};
use super::names::{Entity, Kind, Site};
use super::{Checker, annotations};
use crate::ir::{BinaryOperator, Expr, ExprKind, LocalId};
use crate::source::Span;
use crate::syntax::ast::{self, Member};

/// An initial value, which reads other attributes through their stand-in locals.
struct Initializer {
    attribute: AttributeId,
    value: Expr,
    span: Span,
}

impl Checker<'_> {
    /// `classes` has each class after its parents.
    pub(super) fn declare_attributes(&mut self, classes: &[&ClassSource]) {
        classes.iter().for_each(|class| self.own_attributes(class));
        self.model_mut().link();
        let stand_ins: Vec<_> = self
            .model()
            .attribute_ids()
            .map(|id| {
                self.hidden_local("attribute", self.model()[id].ty.clone(), Kind::Variable, self.attribute_span(id))
            })
            .collect();
        let mut initializers = HashMap::new();
        let mut lineages: HashMap<ClassId, Vec<ClassId>> = HashMap::new();
        for class in classes {
            let Some(id) = class.ty.class() else { continue };
            self.enter_class(class);
            self.check_clashes(id, class.written);
            self.check_constructors(id, class.written);
            initializers.insert(id, self.initializers(id, class.written, &stand_ins));
            let inherited = self.model()[id].parents.iter().filter_map(|parent| lineages.get(parent)).flatten();
            let mut lineage: indexmap::IndexSet<_> = inherited.copied().collect();
            lineage.extend((!initializers[&id].is_empty()).then_some(id));
            self.initialize(id, lineage.iter().flat_map(|class| &initializers[class]), &stand_ins);
            lineages.insert(id, lineage.into_iter().collect());
        }
        self.check_abstract_attributes(classes);
    }

    pub(super) fn attribute_span(&self, attribute: AttributeId) -> Span {
        self.attribute_spans[attribute.index()]
    }

    pub(super) fn attribute(&mut self, class: ClassId, name: &ast::Name) -> Option<AttributeId> {
        let found = self.model().attribute_named(class, &name.text);
        self.links.extend(found.map(|id| (name.span, self.attribute_spans[id.index()])));
        found.or_else(|| {
            let model = self.model();
            let known: Vec<_> = model[class].attributes().iter().map(|&id| model[id].name.clone()).collect();
            let below = model[class].descendants().iter().find_map(|&class| model.attribute_named(class, &name.text));
            let help = below.map(|id| {
                format!("its subclass `{}` has one: match that class, or cast to it", model[model[id].owner].name)
            });
            let error = self.error(name.span, format!("`{}` has no attribute `{}`", model[class].name, name.text));
            error.suggest(&name.text, known);
            help.map(|help| error.help(help));
            None
        })
    }

    fn own_attributes(&mut self, class: &ClassSource) {
        self.enter_class(class);
        for member in &class.written.members {
            let Member::Attribute { declared, ty: Some(written), is_const, .. } = member else { continue };
            let Some(owner) = class.ty.class() else {
                self.error(declared.name.span, "an external class has no attributes");
                continue;
            };
            if declared.name.text == class.written.declared.name.text {
                let error = self.error(declared.name.span, "an attribute cannot have the name of its class");
                error.also(class.written.declared.name.span, "the class is named here");
            }
            let ty = self.attribute_type(written, &class.ty);
            let mut attribute = Attribute::new(&declared.name.text, owner, ty);
            attribute.is_const = *is_const;
            attribute.annotations = annotations(declared);
            self.model_mut().attributes.push(attribute);
            self.attribute_spans.push(declared.name.span);
        }
    }

    fn attribute_type(&mut self, written: &ast::Type, class: &Type) -> Type {
        let parts =
            if let ast::TypeKind::Container(_, items) = &written.kind { items } else { std::slice::from_ref(written) };
        if parts.iter().any(|part| matches!(part.kind, ast::TypeKind::Match { .. } | ast::TypeKind::MatchClass(_))) {
            self.error(written.span, "an attribute cannot hold matches");
            return Type::Unknown;
        }
        let ty = self.ty(written);
        let value = if let Type::Map(_, value) = &ty { Some(&**value) } else { None };
        if !self.is_transient(class)
            && [Some(&ty), ty.item(), value].into_iter().flatten().any(|ty| self.is_transient(ty))
        {
            self.error(written.span, "only a transient object can hold transient objects");
        }
        ty
    }

    /// Reports two attributes of one name where they first meet.
    fn check_clashes(&mut self, class: ClassId, written: &ast::Class) {
        let mut seen = HashMap::new();
        for second in self.model()[class].attributes().to_vec() {
            let model = self.model();
            let name = model[second].name.clone();
            let first = *seen.entry(name.clone()).or_insert(second);
            let has_both = |&parent: &ClassId| [first, second].iter().all(|&id| model.is_a(parent, model[id].owner));
            if first == second || model[class].parents.iter().any(has_both) {
                continue;
            }
            let (first_span, second_span) = (self.attribute_span(first), self.attribute_span(second));
            if model[second].owner == class {
                let is_inherited = model[first].owner != class;
                let error = self.error(second_span, format!("the attribute `{name}` is declared twice"));
                error.also(first_span, "first declared here");
                if is_inherited {
                    error.help(format!("to give it another initial value, write `{name} = …;`"));
                }
            } else {
                let message = format!("`{}` inherits two attributes called `{name}`", written.declared.name.text);
                let error = self.error(written.declared.name.span, message);
                error.also(first_span, "one is declared here").also(second_span, "the other here");
                error.help("declare it once, in a class that both inherit from");
            }
        }
    }

    fn initializers(&mut self, class: ClassId, written: &ast::Class, stand_ins: &[LocalId]) -> Vec<Initializer> {
        let model = self.model();
        let entry = |&id: &AttributeId| {
            (model[id].name.clone(), (Entity::Local(stand_ins[id.index()]), self.attribute_span(id)))
        };
        self.context.blocks = vec![model[class].attributes().iter().map(entry).collect()];
        let mut initializers = Vec::new();
        for member in &written.members {
            let (name, value) = match member {
                Member::Attribute { declared, value: Some(value), .. } => (&declared.name, value),
                Member::Initializer { name, value } => (name, value),
                _ => continue,
            };
            let Some(attribute) = self.attribute(class, name) else { continue };
            let (ty, span, first_read) = (self.model()[attribute].ty.clone(), value.span, self.reads.len());
            let value = match &value.kind {
                ast::ExprKind::Contents { ty: None, braces, entries } => self.contents(ty, *braces, entries, span),
                _ => self.expr_for(value, &ty, self.attribute_span(attribute)),
            };
            for (local, used) in self.reads.split_off(first_read) {
                let declared = self.info(local).span;
                let is_own = |member: &Member| matches!(member, Member::Attribute { declared: own, .. } if own.name.span == declared);
                if declared > name.span && written.members.iter().any(is_own) {
                    self.warning(used, "this attribute does not have its initial value yet")
                        .also(declared, "declared later");
                }
            }
            initializers.push(Initializer { attribute, value, span });
        }
        self.context.blocks.clear();
        initializers
    }

    /// Runs the initializers in order, as creating an instance would.
    fn initialize<'i>(
        &mut self,
        class: ClassId,
        initializers: impl Iterator<Item = &'i Initializer>,
        stand_ins: &[LocalId],
    ) {
        let attributes = self.model()[class].attributes().to_vec();
        let mut known: Known =
            attributes.iter().map(|&id| (stand_ins[id.index()], default_value(&self.model()[id].ty))).collect();
        let mut assigned = Vec::new();
        self.context.site = Site::Inherited;
        for Initializer { attribute, value, span } in initializers {
            if let Some(value) = self.constant(value, &known, *span) {
                known.insert(stand_ins[attribute.index()], value);
                assigned.push(*attribute);
            }
        }
        let initial = attributes.into_iter().filter(|id| assigned.contains(id));
        self.model_mut()[class].initial =
            initial.filter_map(|id| Some((id, known.remove(&stand_ins[id.index()])?))).collect();
    }

    pub(super) fn is_abstract_attribute(&self, class: ClassId, name: &ast::Name) -> bool {
        let model = self.model();
        let is_inherited = |(owner, declared): &(ClassId, String)| *declared == name.text && model.is_a(class, *owner);
        self.abstract_attributes.iter().any(is_inherited) && model.attribute_named(class, &name.text).is_none()
    }

    /// An abstract attribute has another type in each subclass, so it is read as a string from the one that has it.
    pub(super) fn abstract_attribute(&self, owner: Expr, class: ClassId, name: &ast::Name, span: Span) -> Expr {
        let model = self.model();
        let versions: indexmap::IndexSet<_> =
            model[class].concrete().iter().filter_map(|&class| model.attribute_named(class, &name.text)).collect();
        versions.into_iter().fold(self.literal(Constant::Null, Type::String, span), |otherwise, attribute| {
            let holder = model[attribute].owner;
            let [actual, wanted] = [ExprKind::TypeOf(Box::new(owner.clone())), ExprKind::Class(holder)]
                .map(|kind| self.typed(kind, Type::Class, span));
            let has_it = self.binary_expr(BinaryOperator::GreaterOrEqual, actual, wanted, span);
            let read = ExprKind::Attribute(Box::new(self.cast(owner.clone(), &model.type_of(holder))), attribute);
            let value = self.cast(self.typed(read, model[attribute].ty.clone(), span), &Type::String);
            self.typed(
                ExprKind::Conditional(Box::new(has_it), Box::new(value), Box::new(otherwise)),
                Type::String,
                span,
            )
        })
    }

    fn check_abstract_attributes(&mut self, classes: &[&ClassSource]) {
        for class in classes {
            for member in &class.written.members {
                let (Member::Attribute { declared, ty: None, .. }, Some(id)) = (member, class.ty.class()) else {
                    continue;
                };
                self.abstract_attributes.push((id, declared.name.text.clone()));
                let (model, name) = (self.model(), &declared.name);
                let lacking =
                    model[id].concrete().iter().filter(|&&class| model.attribute_named(class, &name.text).is_none());
                for class in lacking.map(|&class| model[class].name.clone()).collect::<Vec<_>>() {
                    let span = self.declaration(super::names::Namespace::Type, &class);
                    let message = format!("`{class}` must be abstract, or declare the attribute `{}`", name.text);
                    self.error(span, message).also(name.span, "it is abstract here");
                }
            }
        }
    }

    /// Constructors serve only the API of GrGen.NET, so they are checked and then left aside.
    fn check_constructors(&mut self, class: ClassId, written: &ast::Class) {
        let mut signatures: Vec<(Vec<Type>, Span)> = Vec::new();
        for member in &written.members {
            let Member::Constructor { name, parameters } = member else { continue };
            if name.text != written.declared.name.text {
                self.error(name.span, "a constructor has the name of its class");
            }
            let mut required = Vec::new();
            for (parameter, default) in parameters {
                let ty = self.attribute(class, &parameter.name).map_or(Type::Unknown, |id| self.model()[id].ty.clone());
                match default {
                    Some(default) => _ = self.expr_as(default, &ty),
                    None => required.push(ty),
                }
            }
            if let Some(&(_, first)) = signatures.iter().find(|(earlier, _)| *earlier == required) {
                self.error(name.span, "two constructors require the same types").also(first, "the other one");
            }
            signatures.push((required, name.span));
        }
    }
}
