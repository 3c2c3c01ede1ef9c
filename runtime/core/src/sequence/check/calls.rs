//! Checks calls of rules and of defined sequences, alone and in groups.

use super::{Checker, count, unknown};
use crate::schema::{MatchTypeId, RoutineKind, RuleId, SequenceDefinition, Type, Variable};
use crate::sequence::program::{
    Application, Branch, Callee, Expr, ExprKind, Group, Invocation, RuleCall, Selection, Slot, Step, StepKind,
};
use crate::sequence::syntax::ast;
use crate::sequence::{Diagnostic, Span};

/// Whether a call's outputs take the results of one rewrite, or arrays with those of all.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Outputs {
    OfOne,
    OfAll,
}

impl<'a> Checker<'a> {
    pub fn call(&mut self, application: &ast::Application) -> StepKind {
        let call = &application.call;
        if self.is_predicate(application) {
            let (slot, ty) = self.named(&call.name.name, call.span);
            self.expect_type(&ty, &Type::Boolean, call.span);
            return StepKind::Predicate(slot);
        }
        let graph = self.graph_of(call);
        let kind = match self.defined_sequence(&call.name) {
            Some((callee, definition)) => self.invocation(application, callee, definition),
            None => match self.application(application) {
                Some(plain) if plain.is_plain() => StepKind::Apply(Box::new(plain.call)),
                Some(selective) => StepKind::Select(Box::new(selective)),
                None => StepKind::Constant(false),
            },
        };
        match graph {
            Some(graph) => StepKind::In(graph, Box::new(Step { kind, span: call.span })),
            None => kind,
        }
    }

    /// The `g` of `g.rule`.
    fn graph_of(&mut self, call: &ast::RuleCall) -> Option<Box<Expr>> {
        let variable = call.graph.as_ref()?;
        let (slot, ty) = self.read(variable);
        self.expect_type(&ty, &Type::Graph, variable.span);
        Some(Box::new(Expr { kind: ExprKind::Variable(slot), span: variable.span }))
    }

    /// Whether a bare name stands for a variable rather than a rule.
    fn is_predicate(&self, ast::Application { call, selection }: &ast::Application) -> bool {
        let name = &call.name.name;
        let bare =
            *selection == ast::Selection::First && call.outputs.is_empty() && call.span.range().len() == name.len();
        let callable = || self.rule_named(&call.name).is_some() || self.defined_sequence(&call.name).is_some();
        bare && match self.type_of_variable(name) {
            Some(ty) => *ty == Type::Boolean || !callable(),
            None => self.bare_globals.contains(name) && !callable(),
        }
    }

    fn rule_named(&self, path: &ast::Path) -> Option<RuleId> {
        self.find(path, |name| self.schema.actions.rule_named(name))
    }

    fn defined_sequence(&self, path: &ast::Path) -> Option<(Callee, &'a SequenceDefinition)> {
        let (actions, defined) = (&self.schema.actions, self.defined);
        // A rule in the nearer package hides a sequence of the same name, and the other way round.
        self.find(path, |name| {
            let in_shell = || defined.iter().position(|definition| definition.name == name);
            (actions.rule_named(name).map(|_| None))
                .or_else(|| actions.sequence_named(name).map(|id| Some((Callee::Compiled(id), &actions[id]))))
                .or_else(|| in_shell().map(|index| Some((Callee::Defined(index), &defined[index]))))
        })?
    }

    fn invocation(
        &mut self,
        application: &ast::Application,
        callee: Callee,
        definition: &SequenceDefinition,
    ) -> StepKind {
        let (call, name) = (&application.call, &definition.name);
        if application.selection != ast::Selection::First || call.test || !call.filters.is_empty() {
            let diagnostic = Diagnostic::at(call.span, format!("`{name}` is a sequence, so it has no matches"));
            self.errors.push(diagnostic.with_help("brackets, `?` and filters apply to rules only"));
        }
        let written = call.arguments.as_deref().unwrap_or_default();
        let receivers = self.receivers(&call.outputs);
        let arguments = self.passed(name, &definition.parameters, written, call.span);
        let results: Vec<_> = definition.results.iter().map(|result| result.ty.clone()).collect();
        let outputs = self.outputs(name, receivers, &results);
        StepKind::Invoke(Box::new(Invocation { callee, arguments, outputs }))
    }

    /// The arguments of a rule or sequence. The compiler must know which outer elements are among them.
    fn passed(&mut self, callee: &str, parameters: &[Variable], written: &[ast::Expr], span: Span) -> Vec<Expr> {
        let arguments = self.arguments(callee, parameters, written, span);
        for argument in &arguments {
            if let ExprKind::Variable(Slot::Local(slot)) = argument.kind
                && let Some(outer) = self.uses.iter_mut().find(|outer| outer.index == slot as usize)
            {
                outer.passed.get_or_insert(argument.span);
            }
        }
        arguments
    }

    pub fn arguments(&mut self, callee: &str, parameters: &[Variable], written: &[ast::Expr], span: Span) -> Vec<Expr> {
        if parameters.len() == written.len() {
            return written
                .iter()
                .zip(parameters)
                .map(|(argument, parameter)| self.typed(argument, &parameter.ty))
                .collect();
        }
        let joined_text = parameters.iter().map(|each| format!("{}:{}", each.name, self.schema.type_name(&each.ty)));
        let message =
            format!("`{callee}` takes {}, but is given {}", count(parameters.len(), "argument"), written.len());
        let help = format!("it is declared as `{callee}({})`", joined_text.collect::<Vec<_>>().join(", "));
        self.errors.push(Diagnostic::at(span, message).with_help(help));
        written.iter().map(|argument| self.expression(argument).0).collect()
    }

    fn application(&mut self, ast::Application { call, selection }: &ast::Application) -> Option<Application> {
        let call =
            self.rule_call(call, if *selection == ast::Selection::First { Outputs::OfOne } else { Outputs::OfAll });
        let mut bound = |variable: &ast::Variable| {
            let (slot, ty) = self.read(variable);
            self.expect_type(&ty, &Type::Int, variable.span);
            Expr { kind: ExprKind::Variable(slot), span: variable.span }
        };
        let selection = match selection {
            ast::Selection::First => Selection::First,
            ast::Selection::All => Selection::All(None),
            ast::Selection::RandomOne => Selection::RandomOne,
            ast::Selection::RandomAtMost(most) => Selection::Random { least: None, most: Some(bound(most)) },
            ast::Selection::RandomBetween(least, most) => {
                Selection::Random { least: Some(bound(least)), most: most.as_ref().map(bound) }
            }
            ast::Selection::Counted(counter) => Selection::All(Some(self.store(counter, &Type::Int).slot)),
        };
        Some(Application { call: call?, selection })
    }

    fn rule_call(&mut self, call: &ast::RuleCall, outputs: Outputs) -> Option<RuleCall> {
        let written = call.arguments.as_deref().unwrap_or_default();
        let receivers = self.receivers(&call.outputs);
        let Some(id) = self.rule_named(&call.name) else {
            self.errors.push(self.not_a_rule(&call.name));
            written.iter().for_each(|argument| drop(self.expression(argument)));

            return None;
        };
        if call.name.package.is_none() && self.locals.contains_key(&call.name.name) {
            self.error(call.name.span, format!("the rule `{}` is hidden by a variable of the same name", call.name));
        }
        let rule = &self.schema.actions[id];
        let arguments = self.passed(&rule.name, &rule.parameters, written, call.span);
        let filters = call.filters.iter().filter_map(|filter| self.rule_filter(filter, id)).collect();
        let mut results = rule.results.clone();
        if outputs == Outputs::OfAll {
            // An array is made for the variable that takes it, so that may be one of a superclass.
            for (result, ((_, wanted), _)) in results.iter_mut().zip(&receivers) {
                *result = Type::Array(Box::new(
                    wanted.item().filter(|item| self.typing().converts(result, item)).unwrap_or(result).clone(),
                ));
            }
        }
        let outputs = self.outputs(&rule.name, receivers, &results);
        let (test, special, span) = (call.test, call.special && self.in_shell, call.span);
        Some(RuleCall { rule: id, arguments, outputs, results, filters, test, special, span })
    }

    fn not_a_rule(&self, path: &ast::Path) -> Diagnostic {
        let actions = &self.schema.actions;
        if self.defined_sequence(path).is_some() {
            return Diagnostic::at(path.span, format!("`{path}` is a sequence, but only a rule can stand here"));
        }
        let routine = |kind| self.find(path, |name| actions.routine_named(name, kind)).is_some();
        if routine(RoutineKind::Procedure) {
            return Diagnostic::at(path.span, format!("`{path}` is a procedure, not a rule"))
                .with_help(format!("call it in braces: `{{ {path}(…) }}`"));
        }
        if routine(RoutineKind::Function) {
            return Diagnostic::at(path.span, format!("`{path}` is a function, not a rule"))
                .with_help(format!("test its value in double braces: `{{{{ {path}(…) }}}}`"));
        }
        let sequences = actions.sequences.iter().chain(self.defined).map(|sequence| &sequence.name);
        let known = actions.rules.iter().map(|rule| &rule.name).chain(sequences).chain(self.locals.keys());
        unknown("rule or sequence", &path.to_string(), path.span, known)
    }

    /// A rule whose matches are pooled with others, so that it cannot have a graph of its own.
    fn refuse_graph(&mut self, call: &ast::RuleCall) {
        if let Some(graph) = &call.graph {
            let diagnostic = Diagnostic::at(graph.span, "a rule in this construct cannot name its own graph");
            self.errors.push(diagnostic.with_help(format!("put all of it in `in {} {{ … }}`", graph.name)));
        }
    }

    fn group(&mut self, written: &ast::MultiCall, outputs: Outputs) -> Box<Group> {
        let branch = |checker: &mut Self, (call, then): &(ast::RuleCall, Option<ast::Sequence>)| {
            checker.refuse_graph(call);
            let call = checker.rule_call(call, outputs);
            let then = then.as_ref().map(|then| checker.sequence(then));
            Some(Branch { call: call?, then })
        };
        let branches: Vec<_> = (written.rules.iter())
            .filter_map(|rule| {
                if rule.1.is_some() { self.scoped(|checker| branch(checker, rule)) } else { branch(self, rule) }
            })
            .collect();
        let filters = written.filters.iter().filter_map(|filter| self.class_filter(filter, &branches)).collect();
        Box::new(Group { branches, filters })
    }

    pub fn expect_implemented(&mut self, class: MatchTypeId, branches: &[Branch]) {
        let actions = &self.schema.actions;
        for Branch { call, .. } in branches {
            let rule = &actions[call.rule];
            if !actions[rule.match_type].implements.contains(&class) {
                self.error(call.span, format!("`{}` does not implement the match {}", rule.name, actions[class].name));
            }
        }
    }

    pub fn multi(&mut self, rules: &ast::MultiCall) -> StepKind {
        if rules.rules[0].1.is_some() {
            StepKind::Prefixed(self.group(rules, Outputs::OfOne))
        } else {
            StepKind::Multi(self.group(rules, Outputs::OfAll))
        }
    }

    pub fn backtrack(&mut self, rules: &ast::MultiCall, then: Option<&ast::Sequence>) -> StepKind {
        for (call, _) in rules.rules.iter().filter(|(call, _)| call.test) {
            self.error(call.span, "backtracking tries the rewrites of a rule, which `?` would leave out");
        }
        StepKind::Backtrack(self.group(rules, Outputs::OfOne), then.map(|then| Box::new(self.sequence(then))))
    }

    pub fn some_of(&mut self, random: bool, rules: &[ast::Application]) -> StepKind {
        rules.iter().for_each(|rule| self.refuse_graph(&rule.call));
        StepKind::SomeOf { random, rules: rules.iter().filter_map(|rule| self.application(rule)).collect() }
    }

    pub fn query(&mut self, written: &ast::RuleCall) -> Option<(ExprKind, Type)> {
        let graph = self.graph_of(written);
        let call = self.rule_call(written, Outputs::OfAll)?;
        let ty = Type::Match(self.schema.actions[call.rule].match_type);
        let group = Group { branches: vec![Branch { call, then: None }], filters: Vec::new() };
        Some((ExprKind::Query(graph, Box::new(group), ty.clone()), Type::Array(Box::new(ty))))
    }

    pub fn multi_query(&mut self, rules: &ast::MultiCall, class: &ast::Path) -> Option<(ExprKind, Type)> {
        let group = self.group(rules, Outputs::OfAll);
        let class = self.match_class(class)?;
        self.expect_implemented(class, &group.branches);
        Some((ExprKind::Query(None, group, Type::Match(class)), Type::Array(Box::new(Type::Match(class)))))
    }

    pub fn mapping(&mut self, rules: &ast::MultiCall) -> (ExprKind, Type) {
        (ExprKind::Mapping(self.group(rules, Outputs::OfOne)), Type::Array(Box::new(Type::Graph)))
    }
}
