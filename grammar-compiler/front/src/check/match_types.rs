//! The types of matches: of rules, of named iterated patterns, and match classes.

use std::collections::VecDeque;

use graphwright_core::schema::{MatchType, MatchTypeId, MatchTypeKind, RuleId, Type, Variable};
use indexmap::IndexSet;

use super::Checker;
use super::levels::{ActionSource, declarations, pieces};
use super::names::{Entity, Kind, Namespace};
use crate::ir::{LocalId, PatternId};
use crate::source::Span;
use crate::syntax::ast::{self, ActionKind, Element, ElementClass, ItemKind, PartKind, TypeKind};

/// A member of a match class. Whether it is `def` is unknown if it comes from `auto(…)`.
struct ClassMember {
    variable: Variable,
    is_def: Option<bool>,
    span: Span,
}

impl Checker<'_> {
    /// Gives every match type its id, since signatures and members name them.
    pub(super) fn name_match_types(&mut self) {
        let mut rules = (0..).map(RuleId);
        self.for_items(|checker, item| match item {
            ItemKind::MatchClass(class) => {
                checker.declare(Namespace::MatchClass, &class.declared.name);
                let name = format!("class {}", checker.qualified(&class.declared.name));
                checker.add_match_type(name, MatchTypeKind::Class, class.declared.name.span);
            }
            ItemKind::Action(action) => {
                let name = checker.qualified(&action.declared.name);
                if let Some(rule) = rules.by_ref().take(usize::from(action.kind != ActionKind::Subpattern)).next() {
                    checker.declare(Namespace::Action, &action.declared.name);
                    checker.add_match_type(name.clone(), MatchTypeKind::Rule(rule), action.declared.name.span);
                }
                checker.name_iterated_types(&name, &action.pattern);
            }
            _ => {}
        });
    }

    /// Outer levels go first, so that `match<r.it>` means the outermost `it`.
    fn name_iterated_types(&mut self, action: &str, pattern: &ast::Block) {
        let mut blocks = VecDeque::from([pattern]);
        while let Some(block) = blocks.pop_front() {
            for part in &block.parts {
                match &part.kind {
                    PartKind::Iterated { declared: ast::Declared { name, .. }, block, filters, .. } => {
                        if !name.text.is_empty() || !filters.is_empty() {
                            self.add_match_type(format!("{action}.{}", name.text), MatchTypeKind::Iterated, name.span);
                        }
                        blocks.push_back(block);
                    }
                    PartKind::Application { block, .. } => blocks.push_back(block),
                    PartKind::Alternative { cases, .. } => blocks.extend(cases.iter().map(|(_, block)| block)),
                    _ => {}
                }
            }
        }
    }

    fn add_match_type(&mut self, name: String, kind: MatchTypeKind, span: Span) {
        let types = &mut self.program.schema.actions.match_types;
        self.match_types_at.insert(span, MatchTypeId(types.len() as u32));
        types.push(MatchType { name, kind, members: Vec::new(), implements: Vec::new(), filters: Vec::new() });
    }

    pub(super) fn match_type(&mut self, written: &ast::Type) -> Option<MatchTypeId> {
        let (action, iterated) = match &written.kind {
            TypeKind::MatchClass(path) => return self.match_class(path),
            TypeKind::Match { action, iterated } => (action, iterated),
            _ => {
                self.error(written.span, "expected a match type, such as `match<rule>`");
                return None;
            }
        };
        let actions = &self.program.schema.actions;
        let suffix = iterated.as_ref().map(|name| format!(".{}", name.text)).unwrap_or_default();
        let found = self.find(action, |name| actions.match_type_named(&format!("{name}{suffix}")));
        if found.is_none() {
            let (name, known): (_, Vec<_>) =
                (format!("{action}{suffix}"), actions.match_types.iter().map(|ty| ty.name.clone()).collect());
            let what = if iterated.is_some() { "iterated pattern" } else { "rule or test" };
            self.error(written.span, format!("unknown {what} `{name}`")).suggest(&name, known);
        }
        found
    }

    fn match_class(&mut self, path: &ast::Path) -> Option<MatchTypeId> {
        let found = self.find(path, |name| self.program.schema.actions.match_type_named(&format!("class {name}")));
        if found.is_none() {
            self.unknown("match class", path, Namespace::MatchClass);
        }
        found
    }

    /// The members of a pattern's matches, in the order in which GrGen.NET prints them: nodes and then edges as the
    /// graphlets first mention them, `def` variables, and last the other parameters.
    pub(super) fn members(&self, level: PatternId) -> Vec<LocalId> {
        let own = self.level(level);
        let as_local =
            |&(entity, _): &(Entity, Span)| if let Entity::Local(local) = entity { Some(local) } else { None };
        let mentioned = pieces(own.block).filter_map(|piece| match &piece.element {
            Element::Declaration(declaration) => self.declared_at.get(&declaration.declared.name.span).copied(),
            Element::Reference(name) => own.scopes[0].get(&name.text).and_then(as_local),
            Element::Global(_) => None,
        });
        let mut members: IndexSet<_> = mentioned.chain(own.scopes[0].values().filter_map(as_local)).collect();
        members.retain(|&local| self.info(local).kind != Kind::Variable);
        members.sort_by_cached_key(|&local| match (&self.program[local].ty, self.info(local).kind) {
            (Type::Node(_), _) => 0,
            (Type::Edge(_), _) => 1,
            (_, Kind::Def) => 2,
            _ => 3,
        });
        members.into_iter().collect()
    }

    pub(super) fn fill_match_type(&mut self, level: PatternId) {
        let Some(id) = self.level(level).match_type else { return };
        let member =
            |local: LocalId| Variable { name: self.program[local].name.clone(), ty: self.program[local].ty.clone() };
        self.program.schema.actions[id].members = self.members(level).into_iter().map(member).collect();
    }

    /// The members without the anonymous elements, whose names are made up.
    pub(super) fn named_members(&self, id: MatchTypeId) -> Vec<Variable> {
        let is_made_up = |name: &str| {
            name.strip_prefix("_node").or(name.strip_prefix("_edge")).is_some_and(|rest| rest.parse::<u32>().is_ok())
        };
        self.program.schema.actions[id].members.iter().filter(|member| !is_made_up(&member.name)).cloned().collect()
    }

    /// The position and type of a member of a match.
    pub(super) fn member(&mut self, id: MatchTypeId, name: &ast::Name) -> Option<(usize, Type)> {
        let level = self.levels.iter().find(|level| level.match_type == Some(id));
        let declared = level.and_then(|level| level.scopes[0].get(&name.text));
        self.links.extend(declared.map(|&(_, declared)| (name.span, declared)));
        let ty = &self.program.schema.actions[id];
        let found = ty.member(&name.text).map(|position| (position, ty.members[position].ty.clone()));
        if found.is_none() {
            let known: Vec<_> = ty.members.iter().map(|member| member.name.clone()).collect();
            self.error(name.span, format!("`match<{}>` has no member `{}`", ty.name, name.text))
                .suggest(&name.text, known);
        }
        found
    }

    /// Completes the match classes, what implements them, and the filters that are declared with any match type.
    pub(super) fn fill_match_classes(&mut self, actions: &[ActionSource]) {
        let mut classes = std::collections::HashMap::new();
        for unions in [false, true] {
            self.for_items(|checker, item| match item {
                ItemKind::MatchClass(class) if class.union_of.is_empty() != unions => {
                    let id = checker.match_types_at[&class.declared.name.span];
                    let members = if unions {
                        checker.united_members(&class.union_of)
                    } else {
                        checker.class_members(&class.members)
                    };
                    checker.program.schema.actions[id].members =
                        members.iter().map(|member| member.variable.clone()).collect();
                    checker.declare_filters(id, &class.filters, class.declared.name.span);
                    classes.insert(id, members);
                }
                _ => {}
            });
        }
        for action in actions {
            let Some(id) = self.level(action.pattern).match_type else { continue };
            self.enter_action(action);
            self.declare_filters(id, &action.written.filters, action.written.declared.name.span);
            for path in &action.written.implements {
                let Some(class) = self.match_class(path) else { continue };
                classes[&class].iter().for_each(|member| self.check_implements(action.pattern, member, path));
                self.program.schema.actions[id].implements.push(class);
            }
        }
    }

    fn class_members(&mut self, block: &ast::Block) -> Vec<ClassMember> {
        let mut named: Vec<(&ast::Name, Type, bool)> = Vec::new();
        for (declaration, arrow) in declarations(block) {
            let name = &declaration.declared.name;
            match &declaration.class {
                ElementClass::Named(path) if !name.text.is_empty() => {
                    let class = self.element_class(path, arrow.is_some());
                    named.push((name, class.map_or(Type::Unknown, |class| self.model().type_of(class)), false));
                }
                _ => _ = self.error(name.span, "a member of a match class has a name and a class"),
            }
        }
        for part in &block.parts {
            match &part.kind {
                PartKind::Definition(definition) => {
                    named.push((&definition.variable.declared.name, self.variable_type(&definition.variable), true))
                }
                PartKind::Variable(variable) => {
                    named.push((&variable.declared.name, self.variable_type(variable), false))
                }
                PartKind::Graphlet(pieces)
                    if matches!(pieces[..], [ast::Piece { element: ast::Element::Declaration(_), .. }]) => {}
                PartKind::Separator => {}
                _ => _ = self.error(part.span, "a match class only declares single nodes, edges and variables"),
            }
        }
        named.sort_by_key(|(name, ..)| name.span);
        self.check_distinct(named.iter().map(|(name, ..)| *name));
        let member = |(name, ty, is_def): (&ast::Name, _, _)| ClassMember {
            variable: Variable { name: name.text.clone(), ty },
            is_def: Some(is_def),
            span: name.span,
        };
        named.into_iter().map(member).collect()
    }

    fn united_members(&mut self, types: &[ast::Type]) -> Vec<ClassMember> {
        let mut members: Vec<ClassMember> = Vec::new();
        for written in types {
            let Some(id) = self.match_type(written) else { continue };
            for variable in self.named_members(id) {
                match members.iter().find(|member| member.variable.name == variable.name) {
                    Some(first) if first.variable.ty == variable.ty => {}
                    Some(first) => {
                        let error =
                            self.error(written.span, format!("the member `{}` has two different types", variable.name));
                        error.also(first.span, "the other comes from here");
                    }
                    None => members.push(ClassMember { variable, is_def: None, span: written.span }),
                }
            }
        }
        members
    }

    fn check_implements(&mut self, pattern: PatternId, member: &ClassMember, class: &ast::Path) {
        let Variable { name, ty } = &member.variable;
        let own = self.members(pattern).into_iter().find(|&local| self.program[local].name == *name);
        let fault = match own.map(|own| (&self.program[own].ty, self.info(own).kind == Kind::Def)) {
            None => "is missing".to_owned(),
            Some((own, _)) if own != ty && *own != Type::Unknown && *ty != Type::Unknown => {
                format!("must have type `{}`", self.spell(ty))
            }
            Some((_, true)) if member.is_def == Some(false) => "must not be `def`".to_owned(),
            Some((_, false)) if member.is_def == Some(true) => "must be `def`".to_owned(),
            Some(_) => return,
        };
        let own = own.map(|own| self.info(own).span).unwrap_or_default();
        let error = self.error(class.span(), format!("`{class}` is not implemented: `{name}` {fault}"));
        error.also(own, "declared here").also(member.span, "the match class asks for this");
    }
}
