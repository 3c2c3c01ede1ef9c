//! Enters the nested levels of rules and subpatterns, and all that they declare, before anything in them is checked.

use graphwright_core::schema::{self, ClassId, MatchTypeId, Type};

use super::conflicts::Effect;
use super::names::{Context, Entity, Kind, Namespace, Scope, Site};
use super::{Checker, annotation, annotations};
use crate::ir::{self, LocalId, PatternId, SubpatternId};
use crate::source::Span;
use crate::syntax::ast::{self, ActionKind, Arrow, Element, ElementClass, ItemKind, PartKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum LevelKind {
    Action(ActionKind),
    Case,
    Iterated { repeats: bool },
    Check,
}

#[derive(Clone, Copy)]
pub(super) struct RewritePart<'a> {
    pub replaces: bool,
    pub block: &'a ast::Block,
    pub span: Span,
}

/// What the checker knows of a pattern beyond its IR.
pub(super) struct Level<'a> {
    pub kind: LevelKind,
    pub parent: Option<PatternId>,
    pub action: &'a ast::Action,
    pub span: Span,
    pub block: &'a ast::Block,
    pub rewrite: Option<RewritePart<'a>>,
    /// The names of the pattern, and those of its rewrite part.
    pub scopes: [Scope; 2],
    /// How many anonymous nodes, and edges, have been given a name.
    anonymous: [usize; 2],
    /// One for each of the pattern's parts.
    pub parts: Vec<&'a ast::Part>,
    /// The match type of a rule, a test or a named iterated pattern.
    pub match_type: Option<MatchTypeId>,
    /// One for each of the pattern's connections.
    pub connection_spans: Vec<Span>,
    /// The nodes of each `exact(…)` and `induced(…)`.
    pub exact: Vec<LocalId>,
    pub induced: Vec<Vec<LocalId>>,
    pub effects: Vec<Effect>,
}

/// A rule, test or subpattern with its declaration.
pub(super) struct ActionSource<'a> {
    pub written: &'a ast::Action,
    pub package: Option<String>,
    pub pattern: PatternId,
    /// Its position among the program's rules, or among its subpatterns.
    pub position: usize,
}

/// The nodes and edges of all graphlets in a block.
pub(super) fn pieces(block: &ast::Block) -> impl Iterator<Item = &ast::Piece> {
    block.parts.iter().flat_map(|part| if let PartKind::Graphlet(pieces) = &part.kind { &pieces[..] } else { &[] })
}

/// The declarations of nodes and edges in a block, with the arrow of each edge.
pub(super) fn declarations(block: &ast::Block) -> impl Iterator<Item = (&ast::ElementDeclaration, Option<Arrow>)> {
    pieces(block).filter_map(|piece| match &piece.element {
        Element::Declaration(declaration) => Some((&**declaration, piece.arrow)),
        _ => None,
    })
}

impl<'a> Checker<'a> {
    pub(super) fn level(&self, id: PatternId) -> &Level<'a> {
        &self.levels[id.0 as usize]
    }

    pub(super) fn level_mut(&mut self, id: PatternId) -> &mut Level<'a> {
        &mut self.levels[id.0 as usize]
    }

    pub(super) fn level_ids(&self) -> impl Iterator<Item = PatternId> + use<> {
        (0..self.levels.len() as u32).map(PatternId)
    }

    /// `level` and those around it, the innermost first.
    pub(super) fn enclosing(&self, level: PatternId) -> impl Iterator<Item = PatternId> {
        std::iter::successors(Some(level), |&level| self.level(level).parent)
    }

    pub(super) fn enter(&mut self, level: PatternId, site: Site) {
        (self.context.level, self.context.site) = (Some(level), site);
    }

    pub(super) fn declare_actions(&mut self) -> Vec<ActionSource<'a>> {
        // A use needs the id of its subpattern, which may come later.
        self.for_items(|checker, item| {
            if let ItemKind::Action(action @ ast::Action { kind: ActionKind::Subpattern, .. }) = item {
                checker.declare(Namespace::Subpattern, &action.declared.name);
                checker.program.subpatterns.push(ir::Subpattern {
                    name: checker.qualified(&action.declared.name),
                    parameters: Vec::new(),
                    def_parameters: Vec::new(),
                    rewrite_parameters: Vec::new(),
                    rewrite_def_parameters: Vec::new(),
                    pattern: PatternId(0),
                });
            }
        });
        let (mut actions, mut subpatterns) = (Vec::new(), 0..);
        self.for_items(|checker, item| {
            let ItemKind::Action(written) = item else { return };
            let name = checker.qualified(&written.declared.name);
            let pattern = checker.new_level(
                LevelKind::Action(written.kind),
                written,
                name,
                written.declared.name.span,
                &written.pattern,
            );
            let position = match written.kind {
                ActionKind::Subpattern => {
                    checker.declare_subpattern(written, pattern, subpatterns.next().unwrap_or_default())
                }
                _ => checker.declare_rule(written, pattern),
            };
            actions.push(ActionSource { written, package: checker.context.package.clone(), pattern, position });
        });
        actions
    }

    pub(super) fn enter_action(&mut self, action: &ActionSource) {
        self.context = Context::in_package(action.package.clone());
    }

    fn declare_subpattern(&mut self, written: &'a ast::Action, pattern: PatternId, position: usize) -> usize {
        let [(parameters, def_parameters), (rewrite_parameters, rewrite_def_parameters)] =
            [(Site::Matching, &written.parameters), (Site::Rewrite, &written.rewrite_parameters)].map(
                |(site, parameters)| {
                    self.enter(pattern, site);
                    let locals: Vec<_> = parameters.iter().map(|parameter| self.declare_parameter(parameter)).collect();
                    locals.into_iter().partition::<Vec<_>, _>(|&local| self.info(local).kind != Kind::Def)
                },
            );
        for &local in &rewrite_parameters {
            if let Type::Edge(_) = self.program[local].ty {
                let error = self.error(self.info(local).span, "a rewrite parameter cannot be an edge");
                error.help(
                    "new edges are created after the subpattern is rewritten; pass a matched edge as a plain parameter",
                );
            }
        }
        self.program[pattern].context =
            parameters.iter().copied().filter(|&local| self.program[local].ty.is_element()).collect();
        let name = self.program[pattern].name.clone();
        self.program.subpatterns[position] =
            ir::Subpattern { name, parameters, def_parameters, rewrite_parameters, rewrite_def_parameters, pattern };
        self.declare_contents(pattern);
        position
    }

    fn declare_rule(&mut self, written: &'a ast::Action, pattern: PatternId) -> usize {
        self.enter(pattern, Site::Matching);
        let (mut parameters, mut passed) = (Vec::new(), Vec::new());
        for parameter in &written.parameters {
            if parameter.is_def {
                self.error(parameter.declared.name.span, "only a subpattern has `def` parameters")
                    .help("a rule or test returns its results");
            }
            let local = self.declare_parameter(parameter);
            passed.push(schema::Variable {
                name: parameter.declared.name.text.clone(),
                ty: self.accepted_type(parameter, local),
            });
            parameters.push(local);
        }
        self.declare_contents(pattern);
        if annotation(&written.declared, "parallelize").is_some() && !self.model().options.parallel_functions {
            let error = self.error(written.declared.name.span, "a parallelized rule needs a model that allows it");
            error.help("add `for function[parallelize=true];` to the model");
        }
        let rule = schema::Rule {
            name: self.program[pattern].name.clone(),
            is_test: written.kind == ActionKind::Test,
            parameters: passed,
            results: written.results.iter().map(|ty| self.ty(ty)).collect(),
            match_type: self.match_types_at[&written.declared.name.span],
            annotations: annotations(&written.declared),
            place: self.program[pattern].place.to_string(),
        };
        self.program.schema.actions.rules.push(rule);
        self.program.rules.push(ir::RuleBody {
            parameters,
            pattern,
            members: self.members(pattern),
            results: Vec::new(),
        });
        self.program.rules.len() - 1
    }

    fn declare_parameter(&mut self, parameter: &ast::Variable) -> LocalId {
        let ty = self.variable_type(parameter);
        let is_refined = parameter.accepts_null || parameter.accepted_class.is_some() || !parameter.excluded.is_empty();
        if is_refined && !ty.is_element() && ty != Type::Unknown {
            self.error(parameter.ty.span, "only a node or an edge can have `<…>` or `\\` after its type");
        }
        let local =
            self.declare_entity(&parameter.declared, ty, if parameter.is_def { Kind::Def } else { Kind::Parameter });
        if let (ast::Form::Edge(arrow), false) = (parameter.form, parameter.is_def) {
            self.check_arrow(local, arrow, parameter.ty.span);
        }
        local
    }

    /// The type that a caller may pass for `local`.
    fn accepted_type(&mut self, parameter: &ast::Variable, local: LocalId) -> Type {
        let own = self.program[local].ty.clone();
        let Some(path) = &parameter.accepted_class else { return own };
        let accepted = self.named_type(path);
        if !self.typing().is_subtype(&own, &accepted) {
            let message = format!("`{path}` is not a superclass of `{}`", self.spell(&own));
            _ = if std::mem::discriminant(&own) == std::mem::discriminant(&accepted) {
                self.warning(path.span(), message)
            } else {
                self.error(path.span(), message)
            };
        }
        accepted
    }

    fn declare_entity(&mut self, declared: &ast::Declared, ty: Type, kind: Kind) -> LocalId {
        let local = self.declare_local(&declared.name, ty, kind);
        self.info_mut(local).may_be_deleted =
            annotation(declared, "maybeDeleted").is_some_and(|value| value != "false");
        self.declared_at.insert(declared.name.span, local);
        local
    }

    fn new_level(
        &mut self,
        kind: LevelKind,
        action: &'a ast::Action,
        name: String,
        span: Span,
        block: &'a ast::Block,
    ) -> PatternId {
        let rewrite = block.parts.iter().find_map(|part| match &part.kind {
            PartKind::Rewrite { replaces, block, .. } => {
                Some(RewritePart { replaces: *replaces, block, span: part.span })
            }
            _ => None,
        });
        self.program.patterns.push(ir::Pattern { name, place: self.place(span), ..Default::default() });
        self.levels.push(Level {
            kind,
            parent: self.context.level,
            action,
            span,
            block,
            rewrite,
            scopes: Default::default(),
            anonymous: [0; 2],
            parts: Vec::new(),
            match_type: self.match_types_at.get(&span).copied(),
            connection_spans: Vec::new(),
            exact: Vec::new(),
            induced: Vec::new(),
            effects: Vec::new(),
        });
        PatternId(self.levels.len() as u32 - 1)
    }

    fn declare_contents(&mut self, level: PatternId) {
        let Level { block, rewrite, .. } = *self.level(level);
        self.enter(level, Site::Matching);
        self.declare_block(level, block);
        if let Some(rewrite) = rewrite {
            self.enter(level, Site::Rewrite);
            self.declare_block(level, rewrite.block);
        }
        self.fill_match_type(level);
        block.parts.iter().for_each(|part| self.declare_nested(level, part));
    }

    fn declare_block(&mut self, level: PatternId, block: &'a ast::Block) {
        declarations(block).for_each(|(declaration, arrow)| self.declare_element(level, declaration, arrow));
        let mut position = 0;
        for part in &block.parts {
            match &part.kind {
                PartKind::Definition(definition) => {
                    let ty = self.variable_type(&definition.variable);
                    self.declare_entity(&definition.variable.declared, ty, Kind::Def);
                }
                PartKind::Usage { declared, .. } if self.context.in_rewrite() => {
                    self.bind(&declared.name, Entity::CreatedUse)
                }
                PartKind::Usage { declared, pattern, .. } => match self.subpattern(pattern) {
                    Some(_) => self.bind(&declared.name, Entity::Use(level, position)),
                    None => {
                        self.declare_local(&declared.name, Type::Unknown, Kind::Variable);
                        continue;
                    }
                },
                _ => {}
            }
            position += usize::from(matches!(
                part.kind,
                PartKind::Usage { .. } | PartKind::Alternative { .. } | PartKind::Iterated { .. }
            ));
        }
        self.resolve_dynamic_classes(block);
    }

    pub(super) fn find_subpattern(&self, path: &ast::Path) -> Option<SubpatternId> {
        self.find(path, |name| self.program.subpatterns.iter().position(|each| each.name == name))
            .map(|at| SubpatternId(at as u32))
    }

    pub(super) fn subpattern(&mut self, path: &ast::Path) -> Option<SubpatternId> {
        let found = self.find_subpattern(path);
        if found.is_none() {
            self.unknown("subpattern", path, Namespace::Subpattern);
        }
        found
    }

    fn declare_element(&mut self, level: PatternId, declaration: &ast::ElementDeclaration, arrow: Option<Arrow>) {
        let class = match (&declaration.class, arrow) {
            (ElementClass::Named(path), _) => self.element_class(path, arrow.is_some()),
            (ElementClass::Implied, None) => Some(ClassId::NODE),
            (ElementClass::Implied, Some(Arrow::Undirected)) => Some(ClassId::UNDIRECTED_EDGE),
            (ElementClass::Implied, Some(Arrow::Arbitrary)) => Some(ClassId::ARBITRARY_EDGE),
            (ElementClass::Implied, Some(_)) => Some(ClassId::EDGE),
            _ => None,
        };
        let kind = match self.context.in_rewrite() {
            false => Kind::Matched,
            true if declaration.from.is_empty() => Kind::Created,
            true => Kind::Retyped,
        };
        let local = self.declare_entity(
            &declaration.declared,
            class.map_or(Type::Unknown, |class| self.model().type_of(class)),
            kind,
        );
        self.info_mut(local).arrow = arrow;
        if declaration.declared.name.text.is_empty() {
            let count = &mut self.level_mut(level).anonymous[usize::from(arrow.is_some())];
            let number = std::mem::replace(count, *count + 1);
            self.program[local].name = format!("_{}{number}", if arrow.is_some() { "edge" } else { "node" });
        }
    }

    /// Gives each `x:typeof(y)` and `x:copy<y>` the type of `y`, which may itself be declared so.
    fn resolve_dynamic_classes(&mut self, block: &ast::Block) {
        let mut waiting = Vec::new();
        for (declaration, arrow) in declarations(block) {
            if let ElementClass::TypeOf(name) | ElementClass::Copy { of: name, .. } = &declaration.class {
                let local = self.declared_at[&declaration.declared.name.span];
                waiting.extend(self.local(name).map(|model| (local, model, name.span, arrow.is_some())));
            }
        }
        while let Some(ready) =
            waiting.iter().position(|(_, model, ..)| waiting.iter().all(|(local, ..)| local != model))
        {
            let (local, model, span, is_edge) = waiting.remove(ready);
            let ty = self.program[model].ty.clone();
            if self.expect_element_type(&ty, is_edge, span).is_some() {
                self.program[local].ty = ty;
                self.info_mut(local).class_of = Some(model);
            }
        }
        if let Some(&(local, model, span, _)) = waiting.first() {
            let other = self.info(model).span;
            self.error(span, format!("the class of {} depends on itself", self.mention(local)))
                .also(other, "by way of this");
        }
    }

    fn declare_nested(&mut self, level: PatternId, part: &'a ast::Part) {
        let earlier = self.level(level).block.parts.iter().take_while(|&earlier| !std::ptr::eq(earlier, part));
        let number = match part.kind {
            PartKind::Graphlet(_) => return,
            _ => earlier
                .filter(|earlier| std::mem::discriminant(&earlier.kind) == std::mem::discriminant(&part.kind))
                .count(),
        };
        let named = |declared: &ast::Declared, word: &str| match declared.name.text.as_str() {
            "" => format!("{word}_{number}"),
            name => name.to_owned(),
        };
        let lowered = match &part.kind {
            PartKind::Application { negative, breaks, declared, block } => {
                let name = named(declared, if *negative { "negative" } else { "independent" });
                let pattern = self.nested_level(level, LevelKind::Check, name, part.span, block);
                let check = ir::Check { pattern, is_negative: *negative, breaks: *breaks, locks_path: false };
                return self.program[level].checks.push(check);
            }
            PartKind::Usage { declared, pattern, .. } => {
                let Some(subpattern) = self.find_subpattern(pattern) else { return };
                ir::Part::Use(ir::Use {
                    name: named(declared, "use"),
                    subpattern,
                    arguments: Vec::new(),
                    yields: Vec::new(),
                })
            }
            PartKind::Iterated { declared, bounds, block, .. } => {
                let kind = LevelKind::Iterated { repeats: bounds.max.is_none_or(|max| max > 1) };
                let pattern = self.nested_level(level, kind, named(declared, "iter"), declared.name.span, block);
                ir::Part::Iterated(ir::Iterated {
                    pattern,
                    least: bounds.min,
                    most: bounds.max,
                    count: None,
                    query: None,
                })
            }
            PartKind::Alternative { declared, cases, .. } => {
                self.check_distinct(cases.iter().map(|(case, _)| &case.name));
                let cases = cases.iter().enumerate().map(|(number, (case, block))| {
                    let name =
                        if case.name.text.is_empty() { format!("case_{number}") } else { case.name.text.clone() };
                    self.nested_level(level, LevelKind::Case, name, case.name.span, block)
                });
                let cases: Vec<_> = cases.collect();
                self.program.declared.alternatives.extend(cases.first().map(|&first| (first, named(declared, "alt"))));
                ir::Part::Alternative { cases }
            }
            _ => return,
        };
        self.program[level].parts.push(lowered);
        self.level_mut(level).parts.push(part);
    }

    fn nested_level(
        &mut self,
        parent: PatternId,
        kind: LevelKind,
        name: String,
        span: Span,
        block: &'a ast::Block,
    ) -> PatternId {
        self.enter(parent, Site::Matching);
        let level = self.new_level(kind, self.level(parent).action, name, span, block);
        self.declare_contents(level);
        level
    }

    pub(super) fn check_distinct<'n>(&mut self, names: impl Iterator<Item = &'n ast::Name>) {
        let mut seen = std::collections::HashMap::new();
        for name in names.filter(|name| !name.text.is_empty()) {
            if let Some(first) = seen.insert(&name.text, name.span) {
                self.declared_twice(name, first);
            }
        }
    }

    pub(super) fn part_levels(&self, level: PatternId) -> Vec<PatternId> {
        self.program[level].parts.iter().flat_map(ir::Part::nested).copied().collect()
    }
}
