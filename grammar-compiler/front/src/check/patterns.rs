//! The left-hand sides of rules, tests and subpatterns, level by level.

use graphwright_core::schema::{ClassId, Constant, RuleId, Type};

use super::levels::{ActionSource, LevelKind, declarations};
use super::names::{Entity, Kind, Site};
use super::{Checker, annotation, counted};
use crate::ir::{
    self, Expr, ExprKind, LocalId, Origin, PatternElement, PatternId, Role, StmtKind, SubpatternId, Target,
};
use crate::source::Span;
use crate::syntax::ast::{self, ActionKind, ElementClass, PartKind};

impl<'a> Checker<'a> {
    pub(super) fn check_actions(&mut self, actions: &[ActionSource<'a>]) {
        for action in actions {
            self.enter_action(action);
            let (written, level) = (action.written, action.pattern);
            self.check_modifiers(written);
            if written.kind != ActionKind::Subpattern {
                self.parameter_elements(written, level);
            }
            self.check_pattern(level);
            self.check_rewrites(level, self.is_rewritten(level));
            if written.kind != ActionKind::Subpattern {
                self.program.rules[action.position].results = self.results(RuleId(action.position as u32), level);
            }
            self.reads.clear();
        }
    }

    fn results(&mut self, rule: RuleId, level: PatternId) -> Vec<Expr> {
        let (action, types) = (self.level(level).action, self.program.schema.actions[rule].results.clone());
        let is_test = action.kind == ActionKind::Test;
        let block =
            if is_test { Some(&action.pattern) } else { self.level(level).rewrite.map(|rewrite| rewrite.block) };
        let statement = block.into_iter().flat_map(|block| &block.parts).find_map(|part| match &part.kind {
            PartKind::Return(values) => Some((values, part.span)),
            _ => None,
        });
        let Some((values, span)) = statement else {
            let is_misplaced = action.pattern.parts.iter().any(|part| matches!(part.kind, PartKind::Return(_)));
            if let (Some(first), false) = (action.results.first(), is_misplaced) {
                let message = format!(
                    "`{}` declares {}, but has no `return`",
                    action.declared.name.text,
                    counted(types.len(), "result")
                );
                self.error(first.span, message)
                    .help(format!("end its {} with `return(…);`", if is_test { "pattern" } else { "rewrite part" }));
            }
            return Vec::new();
        };
        self.enter(level, if is_test { Site::Yield } else { Site::Rewrite });
        let results = self.returned(values, &types, &action.results, span, action.declared.name.span);
        for (result, written) in results.iter().zip(values) {
            self.check_survives(result, written.span, "returned");
        }
        results
    }

    fn parameter_elements(&mut self, action: &ast::Action, level: PatternId) {
        for parameter in &action.parameters {
            let local = self.declared_at[&parameter.declared.name.span];
            if self.program[local].role == Role::Element {
                let origin = Origin::Parameter { may_be_null: parameter.accepts_null };
                let element = self.pattern_element(&parameter.declared, &parameter.excluded, origin);
                self.program[level].elements.push(element);
            }
        }
    }

    fn pattern_element(&mut self, declared: &ast::Declared, excluded: &[ast::Path], origin: Origin) -> PatternElement {
        let local = self.declared_at[&declared.name.span];
        let ty = self.program[local].ty.clone();
        let of_edges = matches!(ty, Type::Edge(_));
        let excluded = excluded.iter().filter(|_| ty.is_element());
        let excluded: Vec<ClassId> = excluded.filter_map(|path| self.element_class(path, of_edges)).collect();
        let model = self.model();
        let concrete = ty.class().map_or(&[][..], |class| model[class].concrete());
        let classes: Vec<_> =
            concrete.iter().copied().filter(|&class| !excluded.iter().any(|&out| model.is_a(class, out))).collect();
        if ty.class().is_some_and(|class| excluded.contains(&class)) {
            self.error(declared.name.span, "a type constraint cannot exclude the element's own class");
        } else if classes.is_empty() && !concrete.is_empty() {
            self.warning(declared.name.span, "the type constraint excludes every class, so this never matches");
        }
        let priority = annotation(declared, "prio").and_then(|value| value.parse().ok());
        PatternElement { local, classes, class_of: None, origin, priority }
    }

    fn check_pattern(&mut self, level: PatternId) {
        self.enter(level, Site::Matching);
        let block = self.level(level).block;
        let mut dependencies = Vec::new();
        for (declaration, _) in declarations(block) {
            let first_read = self.reads.len();
            let element = self.matched_element(declaration);
            dependencies.push((element.local, self.reads.split_off(first_read)));
            self.program[level].elements.push(element);
        }
        self.check_dependencies(dependencies);
        let parts = self.well_placed(level, block, false);
        parts.iter().for_each(|part| self.pattern_statement(level, part));
        self.share_homomorphy_with_casts(level);
        self.check_parts(level);
        for check in self.program[level].checks.clone() {
            self.check_pattern(check.pattern);
            let in_iterated =
                self.enclosing(level).any(|level| matches!(self.level(level).kind, LevelKind::Iterated { .. }));
            if check.breaks && !in_iterated {
                self.warning(self.level(check.pattern).span, "`break` has no effect outside an iterated pattern");
            }
        }
    }

    fn matched_element(&mut self, declaration: &ast::ElementDeclaration) -> PatternElement {
        let (local, span) = (self.declared_at[&declaration.declared.name.span], declaration.declared.name.span);
        if let ElementClass::Copy { of, .. } = &declaration.class {
            self.error(of.span, "`copy` and `clone` create an element, so they belong in a rewrite part");
        }
        if let Some((first, _)) = declaration.initializers.first() {
            self.error(first.span, "attributes are initialized in a rewrite part").help("test them with `if { … }`");
        }
        let origin = match (&declaration.from[..], &declaration.lookup) {
            ([], None) => None,
            ([], Some(lookup)) => self.origin(local, lookup),
            ([original], None) => self.cast_origin(local, original),
            ([_], Some(_)) => self.refuse(span, "an element is either a cast or looked up, not both"),
            _ => self.refuse(span, "nodes are merged in a rewrite part; a pattern casts one element"),
        };
        let mut element =
            self.pattern_element(&declaration.declared, &declaration.excluded, origin.unwrap_or(Origin::Graph));
        if let ElementClass::TypeOf(name) = &declaration.class {
            element.class_of = self.matched(name);
            self.reads.extend(element.class_of.map(|local| (local, name.span)));
        }
        element
    }

    /// Reports an error where nothing can be built.
    pub(super) fn refuse<T>(&mut self, span: Span, message: impl Into<String>) -> Option<T> {
        self.error(span, message);
        None
    }

    /// A node or edge that is known while matching.
    pub(super) fn matched(&mut self, name: &ast::Name) -> Option<LocalId> {
        let local = self.element(name)?;
        self.check_readable(local, name.span).then_some(local)
    }

    fn cast_origin(&mut self, local: LocalId, name: &ast::Name) -> Option<Origin> {
        let original = self.matched(name)?;
        let (from, to) = (&self.program[original].ty, &self.program[local].ty);
        if to.is_element() && !self.typing().share_instances(from, to) {
            let message = format!(
                "`{}` has class `{}`, so it is never of class `{}`",
                name.text,
                self.spell(from),
                self.spell(to)
            );
            let declared = self.info(original).span;
            let is_same_kind = std::mem::discriminant(from) == std::mem::discriminant(to);
            let found = if is_same_kind { self.warning(name.span, message) } else { self.error(name.span, message) };
            found.also(declared, "declared here").help("to change its class, retype it in the rewrite part");
        }
        self.reads.push((original, name.span));
        if self.uncast(original) != local {
            self.info_mut(local).original = Some(original);
        }
        self.add_to_context(original);
        Some(Origin::Cast(original))
    }

    /// Makes an outer element part of the current level, which keeps that level's own elements distinct from it.
    pub(super) fn add_to_context(&mut self, local: LocalId) {
        let Some(level) = self.context.level else { return };
        let is_outer = self.info(local).level != Some(level) && self.program[local].role == Role::Element;
        if is_outer && !self.program[level].context.contains(&local) {
            self.program[level].context.push(local);
        }
    }

    fn pattern_statement(&mut self, level: PatternId, part: &ast::Part) {
        self.enter(level, Site::Matching);
        match &part.kind {
            PartKind::Graphlet(pieces) => match &pieces[..] {
                [ast::Piece { element: ast::Element::Reference(word), arrow: None, .. }] if self.is_lock(word) => {
                    self.lock(level, word)
                }
                _ => self.pattern_graphlet(level, pieces),
            },
            PartKind::Conditions(conditions) => {
                conditions.iter().for_each(|condition| self.condition(level, condition))
            }
            PartKind::Call { name, arguments } => self.constraint(level, name, arguments),
            PartKind::Independent { element, except } => self.unlock(level, element, except),
            PartKind::Definition(definition) => {
                self.enter(level, Site::Initial);
                let def = self.def(definition);
                self.enter(level, Site::Yield);
                if let Some(yielded) = &definition.yielded {
                    let value =
                        self.expr_for(yielded, &self.program[def.local].ty.clone(), definition.variable.ty.span);
                    let statement = self.stmt(StmtKind::Assign(Target::Local(def.local), value), part.span);
                    self.program[level].yields.push(statement);
                }
                self.program[level].defs.push(def);
            }
            PartKind::Evaluation { body, .. } => {
                self.enter(level, Site::Yield);
                let block = self.block(body, part.span);
                self.program[level].yields.push(block);
            }
            PartKind::Filtering { iterated, calls } => {
                self.enter(level, Site::Yield);
                let statements = self.filter_iterated(iterated, calls);
                self.program[level].yields.extend(statements);
            }
            _ => {}
        }
    }

    pub(super) fn def(&mut self, definition: &ast::Definition) -> ir::Def {
        let local = self.declared_at[&definition.variable.declared.name.span];
        let (ty, first_read) = (self.program[local].ty.clone(), self.reads.len());
        let initial = definition.value.as_ref().map(|value| self.expr_for(value, &ty, definition.variable.ty.span));
        for (read, span) in self.reads.split_off(first_read) {
            let (own, other) = (self.info(local), self.info(read).clone());
            if other.kind == Kind::Def
                && (other.level, other.in_rewrite) == (own.level, own.in_rewrite)
                && other.span >= own.span
            {
                self.error(span, format!("{} is read before it has a value", self.mention(read)))
                    .also(other.span, "it gets one here");
            }
        }
        ir::Def { local, initial }
    }

    fn condition(&mut self, level: PatternId, written: &ast::Expr) {
        let condition = self.expr_as(written, &Type::Boolean);
        if matches!(condition.kind, ExprKind::Constant(Constant::Boolean(false))) {
            self.warning(written.span, "this condition is always false, so the pattern never matches");
        }
        self.program[level].conditions.push(condition);
    }

    fn is_lock(&self, word: &ast::Name) -> bool {
        matches!(word.text.as_str(), "pattern" | "patternpath") && self.lookup(&word.text).is_none()
    }

    /// `pattern;` and `patternpath;`
    fn lock(&mut self, level: PatternId, word: &ast::Name) {
        let (LevelKind::Check, Some(parent)) = (self.level(level).kind, self.level(level).parent) else {
            self.error(word.span, format!("`{};` only stands in a `negative` or an `independent`", word.text));
            return;
        };
        let whole_path = word.text == "patternpath";
        let levels = self.enclosing(parent).take(if whole_path { usize::MAX } else { 1 });
        let locked: Vec<_> = levels.flat_map(|level| self.elements_and_context(level)).collect();
        locked.into_iter().for_each(|local| self.add_to_context(local));
        let own = self.program[parent].checks.iter_mut().filter(|check| check.pattern == level);
        own.for_each(|check| check.locks_path |= whole_path);
    }

    pub(super) fn elements_and_context(&self, level: PatternId) -> Vec<LocalId> {
        let pattern = &self.program[level];
        pattern.elements.iter().map(|element| element.local).chain(pattern.context.iter().copied()).collect()
    }

    fn check_parts(&mut self, level: PatternId) {
        let parts = self.level(level).parts.clone();
        let named = self.level(level).block.parts.iter().filter_map(|part| match &part.kind {
            PartKind::Iterated { declared, .. }
            | PartKind::Alternative { declared, .. }
            | PartKind::Application { declared, .. } => Some((std::mem::discriminant(&part.kind), &declared.name)),
            _ => None,
        });
        for kind in named.clone().map(|(kind, _)| kind).collect::<indexmap::IndexSet<_>>() {
            self.check_distinct(named.clone().filter(|&(each, _)| each == kind).map(|(_, name)| name));
        }
        for (position, part) in parts.into_iter().enumerate() {
            self.enter(level, Site::Matching);
            match (&part.kind, self.program[level].parts[position].clone()) {
                (PartKind::Usage { arguments, .. }, ir::Part::Use(mut usage)) => {
                    (usage.arguments, usage.yields) =
                        self.subpattern_arguments(usage.subpattern, false, arguments, part.span);
                    usage.arguments.iter().filter_map(named_local).for_each(|local| self.add_to_context(local));
                    self.program[level].parts[position] = ir::Part::Use(usage);
                }
                (PartKind::Iterated { filters, declared, .. }, ir::Part::Iterated(iterated)) => {
                    if let Some(id) = self.level(iterated.pattern).match_type {
                        self.declare_filters(id, filters, declared.name.span);
                    }
                }
                _ => {}
            }
        }
        self.part_levels(level).into_iter().for_each(|inner| self.check_pattern(inner));
    }

    /// The arguments of a subpattern, or of its rewrite part, and the entities that it yields to.
    pub(super) fn subpattern_arguments(
        &mut self,
        id: SubpatternId,
        of_rewrite: bool,
        arguments: &[ast::Argument],
        span: Span,
    ) -> (Vec<Expr>, Vec<LocalId>) {
        let subpattern = self.program[id].clone();
        let (inputs, outputs) = match of_rewrite {
            true => (subpattern.rewrite_parameters, subpattern.rewrite_def_parameters),
            false => (subpattern.parameters, subpattern.def_parameters),
        };
        let (yielded, passed): (Vec<_>, Vec<_>) = arguments.iter().partition(|argument| argument.yields);
        if (passed.len(), yielded.len()) != (inputs.len(), outputs.len()) {
            let count = |inputs, outputs| match outputs {
                0 => counted(inputs, "argument"),
                _ => format!("{} and {}", counted(inputs, "argument"), counted(outputs, "`yield` argument")),
            };
            let what = if of_rewrite { "the rewrite part of " } else { "" };
            let message = format!(
                "{what}`{}` takes {}, but gets {}",
                subpattern.name,
                count(inputs.len(), outputs.len()),
                count(passed.len(), yielded.len())
            );
            let declared = self.level(subpattern.pattern).span;
            self.error(span, message).also(declared, "declared here");
            return Default::default();
        }
        let passed = passed.iter().zip(inputs).map(|(argument, parameter)| {
            let value = self.expr_for(&argument.value, &self.program[parameter].ty.clone(), self.info(parameter).span);
            if self.program[parameter].role == Role::Element
                && matches!(value.kind, ExprKind::Constant(Constant::Null))
                && value.ty.is_element()
            {
                self.error(argument.value.span, "a subpattern needs a node or an edge here, not `null`");
            }
            value
        });
        let passed = passed.collect();
        let yields = yielded.iter().zip(outputs).filter_map(|(argument, parameter)| {
            let local = self.yield_target(&argument.value)?;
            let (given, wanted) = (self.program[parameter].ty.clone(), self.program[local].ty.clone());
            if !self.typing().is_subtype(&given, &wanted) {
                let message = format!(
                    "a value of type `{}` cannot be yielded to {}, which has type `{}`",
                    self.spell(&given),
                    self.mention(local),
                    self.spell(&wanted)
                );
                let declared = self.info(parameter).span;
                self.error(argument.value.span, message).also(declared, "it comes from this parameter");
            }
            Some(local)
        });
        (passed, yields.collect())
    }

    /// The subpattern use that `name` stands for, if it is one of `level`.
    pub(super) fn own_use(&mut self, level: PatternId, name: &ast::Name) -> Option<usize> {
        match self.lookup(&name.text) {
            Some(Entity::Use(owner, position)) if owner == level => Some(position),
            Some(Entity::Use(..)) => self
                .refuse(name.span, format!("`{}` is used by an outer pattern, so only that can rewrite it", name.text)),
            Some(Entity::CreatedUse) => self
                .refuse(name.span, format!("`{}` is created here, so there is no match of it to rewrite", name.text)),
            Some(Entity::Local(local)) if self.program[local].ty == Type::Unknown => None,
            Some(Entity::Local(_)) => self.refuse(name.span, format!("`{}` is not the use of a subpattern", name.text)),
            None => {
                self.undeclared(name);
                None
            }
        }
    }
}

/// The local that `expr` merely names, perhaps as one of a superclass.
pub(super) fn named_local(expr: &Expr) -> Option<LocalId> {
    match &expr.kind {
        ExprKind::Local(local) => Some(*local),
        ExprKind::Cast(inner) if expr.ty.is_element() => named_local(inner),
        _ => None,
    }
}
