//! What names stand for: top-level declarations by namespace and package, and locals by scope.

use graphwright_core::schema::{self, RoutineId, Type};
use indexmap::IndexMap;

use super::Checker;
use crate::ir::{Local, LocalId, PatternId, Role};
use crate::source::Span;
use crate::syntax::ast::{Arrow, Name, Path};

/// Top-level names clash only with others of their namespace.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Namespace {
    Package,
    Type,
    Index,
    /// Rules, tests and sequences, which a sequence calls alike.
    Action,
    Subpattern,
    MatchClass,
    Function,
    Procedure,
    Global,
}

/// What kind of code is being checked, which decides what it may read and change.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Site {
    /// The value of an enum item or the initial value of an attribute.
    #[default]
    Model,
    /// An initial value when it is computed for one class.
    Inherited,
    /// A condition, a lookup or the argument of a subpattern.
    Matching,
    /// The initial value of a `def` entity in a pattern.
    Initial,
    Yield,
    /// What a rewrite part runs in between its nested rewrites.
    Ordered,
    Rewrite,
    Function,
    Procedure,
}

#[derive(Debug, Default)]
pub(super) struct Context {
    pub package: Option<String>,
    pub site: Site,
    pub level: Option<PatternId>,
    pub routine: Option<RoutineId>,
    pub this: Option<LocalId>,
    pub loops: usize,
    /// The scopes of the enclosing statements and lambdas, the innermost last.
    pub blocks: Vec<Scope>,
}

impl Context {
    pub fn in_package(package: Option<String>) -> Context {
        Context { package, ..Context::default() }
    }

    pub fn in_rewrite(&self) -> bool {
        matches!(self.site, Site::Ordered | Site::Rewrite)
    }
}

pub(super) type Scope = IndexMap<String, (Entity, Span)>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Entity {
    Local(LocalId),
    /// The use of a subpattern, by its level and its position among the parts there.
    Use(PatternId, usize),
    /// A subpattern that a rewrite part creates.
    CreatedUse,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Matched,
    Parameter,
    Created,
    Retyped,
    Def,
    /// Declared by a statement or a lambda, or made up.
    Variable,
}

#[derive(Clone, Debug)]
pub(super) struct LocalInfo {
    pub span: Span,
    pub kind: Kind,
    pub level: Option<PatternId>,
    pub in_rewrite: bool,
    /// What `x:T<y>` casts or retypes.
    pub original: Option<LocalId>,
    /// What `x:typeof(y)` or `x:copy<y>` takes its class from.
    pub class_of: Option<LocalId>,
    /// How an edge is drawn in its declaration.
    pub arrow: Option<Arrow>,
    /// `[maybeDeleted]`
    pub may_be_deleted: bool,
}

impl Checker<'_> {
    pub(super) fn qualified(&self, name: &Name) -> String {
        self.context.package.as_ref().map_or_else(|| name.text.clone(), |package| format!("{package}::{}", name.text))
    }

    /// Enters a top-level name, and says whether it was free.
    pub(super) fn declare(&mut self, namespace: Namespace, name: &Name) -> bool {
        let first = *self.declarations.entry((namespace, self.qualified(name))).or_insert(name.span);
        if first != name.span {
            self.declared_twice(name, first);
        }
        first == name.span
    }

    pub(super) fn declared_twice(&mut self, name: &Name, first: Span) {
        self.error(name.span, format!("`{}` is declared twice", name.text)).also(first, "first declared here");
    }

    /// Where a top-level name was declared; nowhere for a built-in.
    pub(super) fn declaration(&self, namespace: Namespace, name: &str) -> Span {
        self.declarations.get(&(namespace, name.to_owned())).copied().unwrap_or_default()
    }

    /// Looks `path` up as seen from the current package.
    pub(super) fn find<T>(&self, path: &Path, lookup: impl Fn(&str) -> Option<T>) -> Option<T> {
        schema::resolve(&path.to_string(), self.context.package.as_deref(), lookup)
    }

    pub(super) fn names_in(&self, namespace: Namespace) -> Vec<String> {
        self.declarations.keys().filter(|(each, _)| *each == namespace).map(|(_, name)| name.clone()).collect()
    }

    pub(super) fn unknown(&mut self, what: &str, path: &Path, namespace: Namespace) {
        let (name, known) = (path.to_string(), self.names_in(namespace));
        self.error(path.span(), format!("unknown {what} `{name}`")).suggest(&name, known);
    }

    pub(super) fn info(&self, local: LocalId) -> &LocalInfo {
        &self.locals[local.0 as usize]
    }

    pub(super) fn info_mut(&mut self, local: LocalId) -> &mut LocalInfo {
        &mut self.locals[local.0 as usize]
    }

    /// How a message refers to a local.
    pub(super) fn mention(&self, local: LocalId) -> String {
        let Local { name, ty, .. } = &self.program[local];
        match ty {
            _ if self.diagnostics.sources.text(self.info(local).span) == name => format!("`{name}`"),
            Type::Edge(_) => "the anonymous edge".to_owned(),
            _ => "the anonymous node".to_owned(),
        }
    }

    /// A local that no name leads to.
    pub(super) fn hidden_local(&mut self, name: &str, ty: Type, kind: Kind, span: Span) -> LocalId {
        let is_element = match kind {
            Kind::Matched | Kind::Created | Kind::Retyped => true,
            Kind::Parameter => ty.is_element() && self.context.level.is_some(),
            Kind::Def | Kind::Variable => false,
        };
        let role = if is_element { Role::Element } else { Role::Variable };
        self.program.locals.push(Local { name: name.to_owned(), ty, role });
        let (level, in_rewrite) = (self.context.level, self.context.in_rewrite());
        self.locals.push(LocalInfo {
            span,
            kind,
            level,
            in_rewrite,
            original: None,
            class_of: None,
            arrow: None,
            may_be_deleted: false,
        });
        LocalId(self.locals.len() as u32 - 1)
    }

    pub(super) fn declare_local(&mut self, name: &Name, ty: Type, kind: Kind) -> LocalId {
        let local = self.hidden_local(&name.text, ty, kind, name.span);
        self.bind(name, Entity::Local(local));
        local
    }

    /// Enters `name` in the innermost scope. It may hide an outer name only if that is declared further down.
    pub(super) fn bind(&mut self, name: &Name, entity: Entity) {
        if name.text.is_empty() {
            return;
        }
        let clash = self.scopes().enumerate().find_map(|(depth, scope)| {
            scope
                .get(&name.text)
                .map(|&(_, first)| first)
                .filter(|&first| depth == 0 && first != Span::NOWHERE || first < name.span)
        });
        if let Some(first) = clash {
            let hint = format!("to mean the same one, write only `{}`; otherwise choose another name", name.text);
            self.error(name.span, format!("`{}` is declared twice", name.text))
                .also(first, "first declared here")
                .help(hint);
        }
        let side = usize::from(self.context.in_rewrite());
        let scope = match (self.context.blocks.last_mut(), self.context.level) {
            (Some(block), _) => block,
            (None, Some(level)) => &mut self.levels[level.0 as usize].scopes[side],
            (None, None) => return,
        };
        if clash.is_none() || !scope.contains_key(&name.text) {
            scope.insert(name.text.clone(), (entity, name.span));
        }
    }

    /// The visible scopes, the innermost first. A rewrite part sees those of the enclosing levels too.
    pub(super) fn scopes(&self) -> impl Iterator<Item = &Scope> {
        let sides = if self.context.in_rewrite() { 2 } else { 1 };
        let levels = self.context.level.into_iter().flat_map(|level| self.enclosing(level));
        let of_levels = levels.flat_map(move |level| self.level(level).scopes[..sides].iter().rev());
        self.context.blocks.iter().rev().chain(of_levels)
    }

    pub(super) fn lookup(&self, name: &str) -> Option<Entity> {
        self.scopes().find_map(|scope| scope.get(name)).map(|&(entity, _)| entity)
    }

    pub(super) fn in_block<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.context.blocks.push(Scope::new());
        let result = work(self);
        self.context.blocks.pop();
        result
    }

    pub(super) fn local(&mut self, name: &Name) -> Option<LocalId> {
        let declared = self.scopes().find_map(|scope| scope.get(&name.text)).map(|&(_, declared)| declared);
        self.links.extend(declared.map(|declared| (name.span, declared)));
        match self.lookup(&name.text) {
            Some(Entity::Local(local)) => return Some(local),
            Some(_) => {
                _ = self.error(name.span, format!("`{}` is a subpattern, not a node, edge or variable", name.text))
            }
            None => self.undeclared(name),
        }
        None
    }

    /// A local that holds a node or an edge.
    pub(super) fn element(&mut self, name: &Name) -> Option<LocalId> {
        let local = self.local(name)?;
        let ty = &self.program[local].ty;
        if ty.is_element() {
            return Some(local);
        }
        if *ty != Type::Unknown {
            let message = format!("expected a node or an edge, but `{}` has type `{}`", name.text, self.spell(ty));
            self.error(name.span, message);
        }
        None
    }

    /// Reports a name that is not in scope, once for each declaration that uses it.
    pub(super) fn undeclared(&mut self, name: &Name) {
        let visible: Vec<_> = self.scopes().flat_map(|scope| scope.keys().cloned()).collect();
        let root = self.context.level.and_then(|level| self.enclosing(level).last());
        let elsewhere = self.locals.iter().zip(&self.program.locals).find(|(info, local)| {
            local.name == name.text && info.level.is_some_and(|level| self.enclosing(level).last() == root)
        });
        let elsewhere = elsewhere.map(|(info, _)| info.span);
        let error = self.error(name.span, format!("`{}` is not declared", name.text)).suggest(&name.text, visible);
        if let Some(span) = elsewhere {
            error.also(span, "this one is visible only inside its own block");
        }
        let stand_in = (Entity::Local(self.hidden_local("", Type::Unknown, Kind::Variable, name.span)), Span::NOWHERE);
        let scope = root.map(|root| &mut self.levels[root.0 as usize].scopes[0]).or(self.context.blocks.first_mut());
        scope.map(|scope| scope.insert(name.text.clone(), stand_in));
    }
}
