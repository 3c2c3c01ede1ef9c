//! Classes: their inheritance, which has no cycles from here on, and their connection assertions.

use graphwright_core::schema::{
    Class, ClassId, ClassKind, Connection, ConnectionEnd, Directedness, ExternalClass, ExternalId, Type,
};

use super::names::{Context, Namespace};
use super::{Checker, annotations};
use crate::source::Span;
use crate::syntax::ast::{self, Arrow};

/// A class of the model with its declaration.
pub(super) struct ClassSource<'a> {
    pub ty: Type,
    pub written: &'a ast::Class,
    pub package: Option<String>,
}

fn root(kind: ClassKind) -> ClassId {
    match kind {
        ClassKind::Node => ClassId::NODE,
        ClassKind::Edge(Directedness::Directed) => ClassId::EDGE,
        ClassKind::Edge(Directedness::Undirected) => ClassId::UNDIRECTED_EDGE,
        ClassKind::Edge(Directedness::Arbitrary) => ClassId::ARBITRARY_EDGE,
        ClassKind::Object => ClassId::OBJECT,
        ClassKind::TransientObject => ClassId::TRANSIENT_OBJECT,
    }
}

pub(super) fn describe(kind: ClassKind) -> &'static str {
    match kind {
        ClassKind::Node => "a node class",
        ClassKind::Edge(Directedness::Directed) => "a directed edge class",
        ClassKind::Edge(Directedness::Undirected) => "an undirected edge class",
        ClassKind::Edge(Directedness::Arbitrary) => "an arbitrary edge class",
        ClassKind::Object => "an object class",
        ClassKind::TransientObject => "a transient object class",
    }
}

impl<'a> Checker<'a> {
    pub(super) fn declare_class(&mut self, written: &'a ast::Class) -> ClassSource<'a> {
        let (name, package) = (self.qualified(&written.declared.name), self.context.package.clone());
        let model = self.model_mut();
        let kind = match written.kind {
            ast::ClassKind::Node => ClassKind::Node,
            ast::ClassKind::DirectedEdge => ClassKind::Edge(Directedness::Directed),
            ast::ClassKind::UndirectedEdge => ClassKind::Edge(Directedness::Undirected),
            ast::ClassKind::ArbitraryEdge => ClassKind::Edge(Directedness::Arbitrary),
            ast::ClassKind::Object => ClassKind::Object,
            ast::ClassKind::Transient => ClassKind::TransientObject,
            ast::ClassKind::External => {
                model.externals.push(ExternalClass { name, parents: Vec::new() });
                return ClassSource {
                    ty: Type::External(ExternalId(model.externals.len() as u16 - 1)),
                    written,
                    package,
                };
            }
        };
        let mut class = Class::new(name, kind, Vec::new());
        class.is_abstract |= written.is_abstract;
        class.is_const = written.is_const;
        class.annotations = annotations(&written.declared);
        model.classes.push(class);
        ClassSource { ty: model.type_of(ClassId(model.classes.len() as u16 - 1)), written, package }
    }

    /// Gives the classes all that refers to other types.
    pub(super) fn complete_classes(&mut self, classes: &[ClassSource<'a>]) {
        let mut parents: Vec<_> = classes.iter().map(|class| self.parents(class)).collect();
        let order = self.parents_first(classes, &mut parents);
        for (class, parents) in classes.iter().zip(parents) {
            self.set_parents(&class.ty, parents.iter().map(|(parent, _)| parent));
        }
        let ordered: Vec<_> = order.into_iter().map(|index| &classes[index]).collect();
        self.declare_attributes(&ordered);
        ordered.iter().for_each(|class| self.connections(class));
    }

    pub(super) fn enter_class(&mut self, class: &ClassSource) {
        self.context = Context::in_package(class.package.clone());
    }

    fn parents(&mut self, class: &ClassSource) -> Vec<(Type, Span)> {
        self.enter_class(class);
        let mut parents: Vec<(Type, Span)> = Vec::new();
        for path in &class.written.extends {
            let parent = self.named_type(path);
            let kinds = [&class.ty, &parent].map(|ty| ty.class().map(|id| self.model()[id].kind));
            let fits = match kinds {
                [Some(ClassKind::Edge(_)), Some(ClassKind::Edge(Directedness::Arbitrary))] => true,
                [Some(own), Some(inherited)] => own == inherited,
                _ => matches!((&class.ty, &parent), (Type::External(_), Type::External(_))),
            };
            if fits && !parents.iter().any(|(earlier, _)| *earlier == parent) {
                parents.push((parent, path.span()));
            } else if !fits && parent != Type::Unknown {
                let (own, inherited) = (
                    kinds[0].map_or("an external class", describe),
                    kinds[1].map_or(super::types::sort_of(&parent), describe),
                );
                let declared = self.declaration(Namespace::Type, &self.spell(&parent));
                self.error(path.span(), format!("{own} cannot extend `{path}`, which is {inherited}"))
                    .also(declared, "declared here");
            }
        }
        parents
    }

    /// The positions of `classes` with each after all that it extends. Reports and removes the links that close a cycle.
    fn parents_first(&mut self, classes: &[ClassSource], parents: &mut [Vec<(Type, Span)>]) -> Vec<usize> {
        let positions: std::collections::HashMap<_, _> =
            classes.iter().enumerate().map(|(at, class)| (&class.ty, at)).collect();
        let (mut order, mut seen, mut done) = (Vec::new(), vec![false; classes.len()], vec![false; classes.len()]);
        for start in 0..classes.len() {
            let mut path = Vec::from_iter((!std::mem::replace(&mut seen[start], true)).then_some((start, 0)));
            while let Some((class, next)) = path.pop() {
                let Some((parent, span)) = parents[class].get(next) else {
                    done[class] = true;
                    order.push(class);
                    continue;
                };
                match positions.get(parent).copied().filter(|&parent| !done[parent]) {
                    Some(parent) if seen[parent] => {
                        let (own, first) =
                            (&classes[class].written.declared.name, &classes[parent].written.declared.name);
                        let error = self.error(*span, format!("`{}` inherits from itself", own.text));
                        if parent != class {
                            error.also(first.span, format!("this inherits from `{}`", own.text));
                        }
                        parents[class].remove(next);
                        path.push((class, next));
                    }
                    Some(parent) => {
                        seen[parent] = true;
                        path.extend([(class, next + 1), (parent, 0)]);
                    }
                    None => path.push((class, next + 1)),
                }
            }
        }
        order
    }

    fn set_parents<'t>(&mut self, class: &Type, parents: impl Iterator<Item = &'t Type>) {
        let model = self.model_mut();
        if let Type::External(id) = class {
            let external = |parent: &Type| if let Type::External(id) = parent { Some(*id) } else { None };
            model[*id].parents = parents.filter_map(external).collect();
        } else if let Some(id) = class.class() {
            let (mut parents, kind): (Vec<_>, _) = (parents.filter_map(Type::class).collect(), model[id].kind);
            if !parents.iter().any(|&parent| model[parent].kind == kind) {
                parents.push(root(kind));
            }
            model[id].parents = parents;
        }
    }

    fn connections(&mut self, class: &ClassSource) {
        self.enter_class(class);
        let written = class.written;
        let Type::Edge(id) = class.ty else {
            if written.copies_connections || !written.connections.is_empty() {
                self.error(written.declared.name.span, "only an edge class has connection assertions");
            }
            return;
        };
        let model = self.model();
        let copied = model[id].parents.iter().filter(|_| written.copies_connections);
        let mut connections: Vec<_> = copied.flat_map(|&parent| model[parent].connections.clone()).collect();
        for connection in &written.connections {
            let [source, target] = [&connection.source, &connection.target].map(|(path, bounds)| {
                let class = self.element_class(path, false)?;
                Some(ConnectionEnd { class, least: bounds.min.into(), most: bounds.max.map(u64::from) })
            });
            let both_directions = connection.arrow != Arrow::Forward;
            connections.extend(source.zip(target).map(|(source, target)| Connection {
                source,
                target,
                both_directions,
            }));
        }
        self.model_mut()[id].connections = connections;
    }
}
