//! Functions, procedures, methods and filter functions, and the global variables.

use std::collections::BTreeMap;

use graphwright_core::schema::{ClassId, Routine, RoutineId, RoutineKind, Type, Variable};

use super::Checker;
use super::classes::ClassSource;
use super::names::{Context, Kind, Namespace, Scope, Site};
use super::statements::open_end;
use crate::ir::RoutineBody;
use crate::syntax::ast::{self, Body, ItemKind, Member};

/// A routine of the schema with its declaration.
pub(super) struct RoutineSource<'a> {
    package: Option<String>,
    parameters: &'a [ast::Variable],
    body: Source<'a>,
    /// The type of `this`, in a method or a filter.
    this: Option<Type>,
}

enum Source<'a> {
    Callable(&'a Body),
    Filter(Option<&'a [ast::Statement]>),
}

impl<'a> Checker<'a> {
    pub(super) fn declare_globals(&mut self) {
        self.for_items(|checker, item| {
            let ItemKind::Global(variable) = item else { return };
            let ty = checker.variable_type(variable);
            if checker.declare(Namespace::Global, &variable.declared.name) {
                checker.program.schema.actions.globals.push(Variable { name: variable.declared.name.text.clone(), ty });
            }
        });
    }

    pub(super) fn declare_routines(&mut self, classes: &[ClassSource<'a>]) -> Vec<RoutineSource<'a>> {
        let mut sources = Vec::new();
        for class in classes {
            self.enter_class(class);
            let methods = class
                .written
                .members
                .iter()
                .filter_map(|member| if let Member::Method(method) = member { Some(method) } else { None });
            self.check_distinct(methods.clone().map(|method| &method.declared.name));
            sources.extend(methods.map(|method| self.declare_callable(method, Some(&class.ty))));
        }
        self.check_overriding(classes, &sources);
        self.for_items(|checker, item| match item {
            ItemKind::Callable(callable) => sources.push(checker.declare_callable(callable, None)),
            ItemKind::Filter(filter) => sources.extend(checker.declare_filter(filter)),
            _ => {}
        });
        sources
    }

    /// The parameters of a signature. `bare` ones have neither `var` nor `ref`, nor the form of an edge.
    pub(super) fn signature_of(&mut self, parameters: &[ast::Variable], bare: bool) -> Vec<Variable> {
        let declare = |parameter: &ast::Variable| {
            let name = &parameter.declared.name;
            if parameter.is_def
                || parameter.accepts_null
                || parameter.accepted_class.is_some()
                || !parameter.excluded.is_empty()
            {
                self.error(name.span, "only a parameter of a rule, test or subpattern can be written like this");
            }
            Variable {
                name: name.text.clone(),
                ty: if bare { self.ty(&parameter.ty) } else { self.variable_type(parameter) },
            }
        };
        parameters.iter().map(declare).collect()
    }

    fn declare_callable(&mut self, written: &'a ast::Callable, class: Option<&Type>) -> RoutineSource<'a> {
        let (name, is_external) = (&written.declared.name, matches!(written.body, Body::External));
        let mut routine = Routine {
            name: name.text.clone(),
            kind: if written.is_function { RoutineKind::Function } else { RoutineKind::Procedure },
            owner: class.and_then(Type::class),
            parameters: self.signature_of(&written.parameters, is_external),
            results: written.results.iter().map(|ty| self.ty(ty)).collect(),
            is_external,
        };
        match class {
            None => {
                self.declare_routine_name(name, written.is_function);
                routine.name = self.qualified(name);
            }
            Some(class) if is_external != matches!(class, Type::External(_)) => {
                self.error(name.span, "the methods of an external class are external, and no others are");
            }
            Some(class @ Type::External(_)) => {
                routine.name = format!("{}.{}", self.spell(class), name.text);
                routine.parameters.insert(0, Variable { name: "this".to_owned(), ty: class.clone() });
            }
            Some(_) => {}
        }
        self.program.schema.actions.routines.push(routine);
        self.routine_spans.push(name.span);
        RoutineSource {
            package: self.context.package.clone(),
            parameters: &written.parameters,
            body: Source::Callable(&written.body),
            this: class.cloned(),
        }
    }

    fn declare_filter(&mut self, written: &'a ast::Filter) -> Option<RoutineSource<'a>> {
        let (of, name) = (self.match_type(&written.of)?, self.qualified(&written.declared.name));
        let kind = RoutineKind::Filter(of);
        if let Some(first) = self.program.schema.actions.routine_named(&name, kind) {
            self.declared_twice(&written.declared.name, self.routine_spans[first.index()]);
        }
        let parameters = self.signature_of(&written.parameters, false);
        let routine =
            Routine { name, kind, owner: None, parameters, results: Vec::new(), is_external: written.body.is_none() };
        self.program.schema.actions.routines.push(routine);
        self.routine_spans.push(written.declared.name.span);
        let (body, this) = (Source::Filter(written.body.as_deref()), Some(Type::Array(Box::new(Type::Match(of)))));
        Some(RoutineSource { package: self.context.package.clone(), parameters: &written.parameters, body, this })
    }

    /// A method keeps the signature of those that it overrides, and each class has one version of it.
    fn check_overriding(&mut self, classes: &[ClassSource], methods: &[RoutineSource]) {
        let mut by_name: BTreeMap<String, Vec<(RoutineId, &Type)>> = BTreeMap::new();
        for (id, method) in self.program.schema.actions.routine_ids().zip(methods) {
            let name = self.diagnostics.sources.text(self.routine_spans[id.index()]);
            by_name.entry(name.to_owned()).or_default().extend(method.this.as_ref().map(|owner| (id, owner)));
        }
        for (name, versions) in by_name.iter().filter(|(_, versions)| versions.len() > 1) {
            for &(own, owner) in versions {
                let mut overridden =
                    versions.iter().filter(|(_, base)| *base != owner && self.typing().is_subtype(owner, base));
                if let Some(&(base, _)) = overridden.find(|&&(base, _)| !self.have_one_signature(own, base)) {
                    let (own, base) = (self.routine_spans[own.index()], self.routine_spans[base.index()]);
                    self.error(own, format!("`{name}` must have the signature of the method that it overrides"))
                        .also(base, "it overrides this");
                }
            }
            classes.iter().for_each(|class| self.check_inherited_once(class, name, versions));
        }
    }

    fn have_one_signature(&self, first: RoutineId, second: RoutineId) -> bool {
        let signature = |id: RoutineId| {
            let routine = &self.program.schema.actions[id];
            let parameters = routine.parameters.iter().skip(usize::from(routine.owner.is_none()));
            (routine.kind, parameters.map(|parameter| &parameter.ty).collect::<Vec<_>>(), &routine.results)
        };
        signature(first) == signature(second)
    }

    fn check_inherited_once(&mut self, class: &ClassSource, name: &str, versions: &[(RoutineId, &Type)]) {
        let Some(id) = class.ty.class().filter(|_| versions.iter().all(|(_, owner)| **owner != class.ty)) else {
            return;
        };
        let mut inherited =
            self.model()[id].parents.iter().filter_map(|&parent| self.program.schema.method(parent, name));
        let Some((first, second)) =
            inherited.next().and_then(|first| Some((first, inherited.find(|&other| other != first)?)))
        else {
            return;
        };
        let owners = [first, second].map(|id| self.program.schema.actions[id].owner);
        let is_base = |base: ClassId| owners.iter().flatten().all(|&owner| self.model().is_a(owner, base));
        // Methods that merely share their name are tolerated, if a call that means one can run the other.
        let is_tolerated = self.have_one_signature(first, second)
            && !versions.iter().filter_map(|(_, owner)| owner.class()).any(is_base);
        let [first, second] = [first, second].map(|id| self.routine_spans[id.index()]);
        let own = &class.written.declared.name;
        let message = format!("`{}` inherits two versions of `{name}`", own.text);
        let error = if is_tolerated { self.warning(own.span, message) } else { self.error(own.span, message) };
        error.also(first, "one is here").also(second, "the other is here").help("override it in this class");
    }

    pub(super) fn check_routines(&mut self, sources: &[RoutineSource]) {
        for (id, source) in self.program.schema.actions.routine_ids().zip(sources) {
            let body = self.routine_body(id, source);
            self.program.routines.push(body);
            self.reads.clear();
        }
    }

    fn routine_body(&mut self, id: RoutineId, source: &RoutineSource) -> Option<RoutineBody> {
        let (routine, span) = (self.program.schema.actions[id].clone(), self.routine_spans[id.index()]);
        if routine.is_external {
            return None;
        }
        let site = if routine.kind == RoutineKind::Procedure { Site::Procedure } else { Site::Function };
        self.context = Context {
            site,
            routine: Some(id),
            blocks: vec![Scope::new()],
            ..Context::in_package(source.package.clone())
        };
        self.context.this = source.this.clone().map(|ty| self.hidden_local("this", ty, Kind::Parameter, span));
        let declared = source.parameters.iter().zip(routine.parameters);
        let parameters: Vec<_> = declared
            .map(|(written, parameter)| self.declare_local(&written.declared.name, parameter.ty, Kind::Parameter))
            .collect();
        let body = match source.body {
            Source::Filter(statements) => self.statements(statements?),
            Source::Callable(Body::Statements(statements)) => {
                if let Some(end) = open_end(statements, span) {
                    let help = if routine.results.is_empty() {
                        "end it with `return;`"
                    } else {
                        "end each way through it with `return(…);`"
                    };
                    self.error(end, format!("`{}` can end without a `return`", routine.name))
                        .also(span, "declared here")
                        .help(help);
                }
                self.statements(statements)
            }
            Source::Callable(generated) => self.generated_body(generated, &routine.results, span).unwrap_or_default(),
        };
        Some(RoutineBody { place: self.place(span), this: self.context.this, parameters, body })
    }
}
