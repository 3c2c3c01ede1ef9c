//! Checks the control language.

use super::Checker;
use crate::schema::Type;
use crate::sequence::program::{Destination, Expr, ForLoop, Link, Parallel, Repeat, Source, Step, StepKind, Task};
use crate::sequence::syntax::ast::{self, Repetition, SequenceKind};
use crate::sequence::{Diagnostic, Span};

impl Checker<'_> {
    pub fn sequence(&mut self, sequence: &ast::Sequence) -> Step {
        let span = sequence.span;
        self.position = Some(span.start);
        let kind = self.descend(span, |checker| checker.step(sequence)).unwrap_or(StepKind::Constant(false));
        Step { kind, span }
    }

    fn inner(&mut self, sequence: &ast::Sequence) -> Box<Step> {
        Box::new(self.sequence(sequence))
    }

    fn scoped_inner(&mut self, sequence: &ast::Sequence) -> Box<Step> {
        self.scoped(|checker| checker.inner(sequence))
    }

    fn step(&mut self, sequence: &ast::Sequence) -> StepKind {
        match &sequence.kind {
            SequenceKind::Constant(result) => StepKind::Constant(*result),
            SequenceKind::Chain(first, links) => self.chain(first, links),
            SequenceKind::Not(operand) => StepKind::Not(self.inner(operand)),
            SequenceKind::Repeat(body, repetition) => self.repeat(body, repetition),
            SequenceKind::StoreResult(operand, combine, target) => {
                StepKind::Store(self.inner(operand), *combine, self.store_result(target))
            }
            SequenceKind::Call(application) => self.call(application),
            SequenceKind::Predicate(variable) => StepKind::Predicate(self.read(variable).0),
            SequenceKind::Simple(statement) => StepKind::Compute(vec![self.statement(statement)]),
            SequenceKind::Computation(statements) => StepKind::Compute(
                self.scoped(|checker| statements.iter().map(|statement| checker.statement(statement)).collect()),
            ),
            SequenceKind::If(condition, then, otherwise) => self.scoped(|checker| {
                let (condition, then) = (checker.inner(condition), checker.scoped_inner(then));
                StepKind::If(condition, then, otherwise.as_deref().map(|otherwise| checker.inner(otherwise)))
            }),
            SequenceKind::For(each) => StepKind::For(Box::new(self.scoped(|checker| checker.for_loop(each)))),
            SequenceKind::Multi(rules) => self.multi(rules),
            SequenceKind::Backtrack(rules, then) => self.scoped(|checker| checker.backtrack(rules, then.as_deref())),
            SequenceKind::SomeOf { random, rules } => self.some_of(*random, rules),
            SequenceKind::Shuffled(connective, operands) => {
                StepKind::Shuffled(*connective, operands.iter().map(|operand| self.sequence(operand)).collect())
            }
            SequenceKind::Weighted(choices) => {
                StepKind::Weighted(choices.iter().map(|(weight, choice)| (*weight, self.sequence(choice))).collect())
            }
            SequenceKind::Transaction(body) => StepKind::Transaction(self.inner(body)),
            SequenceKind::Pause(body) => StepKind::Pause(self.inner(body)),
            SequenceKind::DatabaseTransaction(body) => StepKind::DatabaseTransaction(self.inner(body)),
            SequenceKind::CommitAndRestart => StepKind::CommitAndRestart,
            SequenceKind::In(graph, body) => {
                StepKind::In(Box::new(self.typed(graph, &Type::Graph)), self.scoped_inner(body))
            }
            SequenceKind::Lock(object, body) => {
                StepKind::Lock(Box::new(self.lockable(object)), self.scoped_inner(body))
            }
            SequenceKind::Parallel { array, results, tasks } => self.parallel(*array, results, tasks, sequence.span),
        }
    }

    fn chain(&mut self, first: &ast::Sequence, links: &[ast::Link]) -> StepKind {
        let first = self.inner(first);
        let mut link = |link: &ast::Link| Link {
            connective: link.connective,
            random: link.random,
            operand: self.sequence(&link.operand),
        };
        let links: Vec<_> = links.iter().map(&mut link).collect();
        if links.iter().any(|link| link.random) {
            StepKind::RandomChain(first, links)
        } else {
            StepKind::Chain(first, links)
        }
    }

    fn repeat(&mut self, body: &ast::Sequence, repetition: &Repetition) -> StepKind {
        let body = self.inner(body);
        let mut bound = |bound: &ast::Expr| self.typed(bound, &Type::Int);
        let repeat = match repetition {
            Repetition::Star => Repeat::AtLeast(0),
            Repetition::Plus => Repeat::AtLeast(1),
            Repetition::Exactly(times) => Repeat::Exactly(bound(times)),
            Repetition::Between(least, most) => Repeat::Between(bound(least), most.as_ref().map(bound)),
        };
        StepKind::Repeat(body, Box::new(repeat))
    }

    fn for_loop(&mut self, each: &ast::ForLoop) -> ForLoop {
        let (source, key_type, element_type) = match &each.source {
            ast::LoopSource::Range(first, last) => {
                (Source::Range(self.typed(first, &Type::Int), self.typed(last, &Type::Int)), None, Type::Int)
            }
            ast::LoopSource::Values(values) => self.loop_values(values, each.key.is_some()),
            ast::LoopSource::Index { index, descending, bounds } => {
                self.loop_values(&index_function(self.is_edge_index(&index.text), index, *descending, bounds), false)
            }
        };
        if let (Some(key), None) = (&each.key, &key_type) {
            self.error(key.span, "only maps, arrays and deques have keys to iterate over");
        }
        let key = each.key.as_ref().map(|key| self.loop_variable(key, &key_type.unwrap_or(Type::Unknown)));
        let element = self.loop_variable(&each.element, &element_type);
        ForLoop { key, element, source, body: self.sequence(&each.body) }
    }

    fn is_edge_index(&self, name: &str) -> bool {
        let model = &self.schema.model;
        model.index_named(name).is_some_and(|index| model[model[index].class].is_edge())
    }

    /// The source of a loop, and the types of its keys and elements.
    fn loop_values(&mut self, values: &ast::Expr, with_key: bool) -> (Source, Option<Type>, Type) {
        let (source, ty) = self.iterated(values);
        let (key, element) = match ty {
            Type::Set(item) => (None, *item),
            Type::Array(item) | Type::Deque(item) => (Some(Type::Int), *item),
            Type::Map(key, value) if with_key => (Some(*key), *value),
            Type::Map(key, _) => (None, *key),
            Type::Unknown => (Some(Type::Unknown), Type::Unknown),
            other => {
                self.error(values.span, format!("cannot iterate over `{}`", self.schema.type_name(&other)));
                (Some(Type::Unknown), Type::Unknown)
            }
        };
        (source, key, element)
    }

    /// A loop variable may be of a subclass of the elements, which is then tested for each of them.
    fn loop_variable(&mut self, variable: &ast::Variable, given: &Type) -> Destination {
        let (slot, wanted) = self.written(variable);
        let narrows = !self.typing().converts(given, &wanted) && self.typing().converts(&wanted, given);
        self.destination((slot, wanted), if narrows { &Type::Unknown } else { given }, variable.span)
    }

    fn lockable(&mut self, object: &ast::Expr) -> Expr {
        let (checked, ty) = self.expression(object);
        if ty.is_scalar() || matches!(ty, Type::String | Type::Null) {
            let diagnostic = Diagnostic::at(object.span, format!("cannot lock a `{}`", self.schema.type_name(&ty)));
            self.errors.push(diagnostic.with_help("lock a container, an object, a graph or an element"));
        }
        checked
    }

    fn parallel(&mut self, array: bool, results: &[ast::Variable], tasks: &[ast::Task], span: Span) -> StepKind {
        if !self.in_shell {
            self.error(span, "`parallel` is available in the shell only, not inside a rule file");
        }
        let many = |ty: Type| if array { Type::Array(Box::new(ty)) } else { ty };
        let result_types = vec![many(Type::Boolean); tasks.len()];
        let tasks =
            tasks.iter().map(|task| self.scoped(|checker| checker.task(task, &many(Type::Graph), array))).collect();
        let receivers = self.receivers(results);
        StepKind::Parallel(Box::new(Parallel {
            array,
            tasks,
            results: self.outputs("parallel", receivers, &result_types),
        }))
    }

    fn task(&mut self, task: &ast::Task, graph_type: &Type, array: bool) -> Task {
        let graph = self.typed(&task.graph, graph_type);
        let value = task.value.as_ref().map(|value| {
            let (checked, mut ty) = self.expression(value);
            if array {
                self.expect_type(&ty, &Type::Array(Box::new(Type::Unknown)), value.span);
                ty = ty.item().cloned().unwrap_or(Type::Unknown);
            }
            (checked, self.shadow("value", ty))
        });
        Task { graph, value, body: self.sequence(&task.body) }
    }
}

/// Spells `{ascending(index > key)}` as the call `nodesFromIndexFromExclusiveAscending(index, key)`.
fn index_function(edges: bool, index: &ast::Word, descending: bool, bounds: &[(&str, ast::Expr)]) -> ast::Expr {
    let mut name = String::from(if edges { "edgesFromIndex" } else { "nodesFromIndex" });
    let mut arguments = vec![ast::Expr { kind: ast::ExprKind::Name(vec![index.clone()]), span: index.span }];
    let (from, to) = if descending { ("<", ">") } else { (">", "<") };
    for (side, word) in [("=", "Same"), (from, "From"), (to, "To")] {
        if let Some((operator, key)) = bounds.iter().find(|(operator, _)| operator.starts_with(side)) {
            name += word;
            name += if operator.ends_with('=') { "" } else { "Exclusive" };
            arguments.push(key.clone());
        }
    }
    if !name.ends_with("Same") {
        name += if descending { "Descending" } else { "Ascending" };
    }
    let path = ast::Path { package: None, name, span: index.span };
    ast::Expr { kind: ast::ExprKind::Call(path, arguments), span: index.span }
}
