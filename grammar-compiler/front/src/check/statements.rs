//! Statements and their control flow.

use graphwright_core::builtins::Usage;
use graphwright_core::schema::{Constant, RoutineKind, Type};

use super::assignments::Assignable;
use super::constants::Known;
use super::names::Kind;
use super::types::is_unknown;
use super::{Checker, counted};
use crate::ir::{Expr, ExprKind, IndexBound, IndexRange, LocalId, Origin, Stmt, StmtKind, Target};
use crate::source::Span;
use crate::syntax::ast::{self, Iteration, StatementKind};

impl Checker<'_> {
    pub(super) fn stmt(&self, kind: StmtKind, span: Span) -> Stmt {
        Stmt { kind, place: self.place(span) }
    }

    pub(super) fn block(&mut self, body: &[ast::Statement], span: Span) -> Stmt {
        let statements = self.statements(body);
        self.stmt(StmtKind::Block(statements), span)
    }

    pub(super) fn statements(&mut self, body: &[ast::Statement]) -> Vec<Stmt> {
        let is_return = |statement: &ast::Statement| matches!(statement.kind, StatementKind::Return(_));
        if let Some([last, next]) =
            body.windows(2).find(|pair| is_return(&pair[0])).filter(|_| self.context.routine.is_some())
        {
            self.error(next.span, "this statement is never reached").also(last.span, "the block ends here");
        }
        self.in_block(|checker| {
            let mut lowered = Vec::new();
            for statement in body {
                let kind = checker.statement(statement, &mut lowered);
                lowered.extend(kind.map(|kind| checker.stmt(kind, statement.span)));
            }
            lowered
        })
    }

    /// What the statement needs before it goes to `before`.
    fn statement(&mut self, statement: &ast::Statement, before: &mut Vec<Stmt>) -> Option<StmtKind> {
        let span = statement.span;
        Some(match &statement.kind {
            StatementKind::Define(definition) => {
                let ty = self.variable_type(&definition.variable);
                let value =
                    definition.value.as_ref().map(|value| self.expr_for(value, &ty, definition.variable.ty.span));
                if let Some(yielded) = &definition.yielded {
                    self.error(yielded.span, "`yield(…)` initializes a `def` entity of a pattern")
                        .help("here, write the value without it");
                }
                StmtKind::Declare(self.declare_local(&definition.variable.declared.name, ty, Kind::Variable), value)
            }
            StatementKind::Assign { target, value } => self.assignment(target, value)?,
            StatementKind::Compound { target, operator, value, change } => {
                self.compound_assignment(target, operator, value, change.as_deref())?
            }
            StatementKind::Call { receivers, call } => self.call_statement(receivers, &call.value, before)?,
            StatementKind::If { branches, otherwise } => {
                let branches: Vec<_> = branches
                    .iter()
                    .map(|(condition, body)| (self.expr_as(condition, &Type::Boolean), self.statements(body)))
                    .collect();
                let last = otherwise.as_ref().map(|body| self.statements(body)).unwrap_or_default();
                let nested = branches.into_iter().rfold(last, |otherwise, (condition, body)| {
                    vec![Stmt { place: condition.place.clone(), kind: StmtKind::If(condition, body, otherwise) }]
                });
                nested.into_iter().next()?.kind
            }
            StatementKind::Switch { value, cases } => self.switch(value, cases),
            StatementKind::While(condition, body) => {
                StmtKind::While(self.expr_as(condition, &Type::Boolean), self.loop_body(body))
            }
            StatementKind::DoWhile(body, condition) => {
                StmtKind::DoWhile(self.loop_body(body), self.expr_as(condition, &Type::Boolean))
            }
            StatementKind::For { variables, over, body } => {
                self.in_block(|checker| checker.for_loop(variables, over, body))?
            }
            StatementKind::Accumulate { variable, iterated, body } => {
                self.in_block(|checker| checker.accumulation(variable, iterated, body))?
            }
            StatementKind::Lock(written, body) => {
                let value = self.expr(written);
                if value.ty.is_scalar() {
                    self.error(
                        written.span,
                        format!("a value of type `{}` has no identity, so it cannot be locked", self.spell(&value.ty)),
                    );
                }
                StmtKind::Lock(value, self.statements(body))
            }
            StatementKind::Break | StatementKind::Continue if self.context.loops == 0 => {
                return self.refuse(span, "this is not inside a loop");
            }
            StatementKind::Break => StmtKind::Break,
            StatementKind::Continue => StmtKind::Continue,
            StatementKind::Return(values) => self.return_statement(values, span)?,
            StatementKind::Exec(text) => self.exec_statement(*text, span)?.kind,
        })
    }

    fn loop_body(&mut self, body: &[ast::Statement]) -> Vec<Stmt> {
        self.context.loops += 1;
        let body = self.statements(body);
        self.context.loops -= 1;
        body
    }

    fn return_statement(&mut self, values: &[ast::Expr], span: Span) -> Option<StmtKind> {
        let Some(id) = self.context.routine else {
            self.error(span, "`return` cannot stand in an `eval` or `yield` block")
                .help("a rule or test returns after its blocks");
            return None;
        };
        let routine = &self.program.schema.actions[id];
        let types = if matches!(routine.kind, RoutineKind::Filter(_)) { Vec::new() } else { routine.results.clone() };
        Some(StmtKind::Return(self.returned(values, &types, &[], span, self.routine_spans[id.index()])))
    }

    /// The values of a `return`. `written` are the declared types if they are at hand, and `owner` is what declares them.
    pub(super) fn returned(
        &mut self,
        values: &[ast::Expr],
        types: &[Type],
        written: &[ast::Type],
        span: Span,
        owner: Span,
    ) -> Vec<Expr> {
        if values.len() != types.len() {
            let error = self.error(span, format!("this returns {}", counted(values.len(), "value")));
            error.also(owner, format!("but this declares {}", counted(types.len(), "result")));
            return Vec::new();
        }
        let reasons = written.iter().map(|ty| ty.span).chain(std::iter::repeat(owner));
        values.iter().zip(types).zip(reasons).map(|((value, ty), reason)| self.expr_for(value, ty, reason)).collect()
    }

    fn call_statement(
        &mut self,
        receivers: &[ast::Receiver],
        written: &ast::Expr,
        before: &mut Vec<Stmt>,
    ) -> Option<StmtKind> {
        let span = written.span;
        let checked = match &written.kind {
            ast::ExprKind::Call(path, arguments) => self.call(path, arguments, Usage::Procedure, span),
            ast::ExprKind::Method(call) if call.lambda.is_none() => {
                let receiver = self.expr(&call.receiver);
                self.method(receiver, call, Usage::Procedure, span)
            }
            _ => self.refuse(span, "this is no statement: it neither assigns nor calls a procedure"),
        };
        let targets: Vec<_> = receivers.iter().map(|receiver| self.receiver(receiver, before)).collect();
        let (call, results) = checked?;
        if !receivers.is_empty() && receivers.len() != results.len() {
            return self.refuse(
                span,
                format!("this gives {}, but is assigned to {}", counted(results.len(), "result"), receivers.len()),
            );
        }
        // A result that needs converting passes through a variable of its own type.
        let (mut direct, mut after) = (Vec::new(), Vec::new());
        for (received, result) in targets.into_iter().zip(results) {
            let (Assignable { target, ty, declared }, at) = received?;
            if ty == result {
                direct.push(target);
            } else if self.expect_type(&result, &ty, at, declared) {
                let local = self.hidden_local("result", result, Kind::Variable, at);
                before.push(self.stmt(StmtKind::Declare(local, None), span));
                direct.push(Target::Local(local));
                after.push(self.stmt(StmtKind::Assign(target, self.cast(self.local_expr(local, at), &ty)), span));
            }
        }
        before.push(self.stmt(StmtKind::Call(call, direct), span));
        before.extend(after);
        None
    }

    fn receiver(&mut self, receiver: &ast::Receiver, before: &mut Vec<Stmt>) -> Option<(Assignable, Span)> {
        match receiver {
            ast::Receiver::Target(target) => Some((self.assignable(target)?, target.value.span)),
            ast::Receiver::Define(variable) => {
                let (ty, name) = (self.variable_type(variable), &variable.declared.name);
                let local = self.declare_local(name, ty.clone(), Kind::Variable);
                before.push(self.stmt(StmtKind::Declare(local, None), name.span));
                Some((Assignable { target: Target::Local(local), ty, declared: variable.ty.span }, name.span))
            }
        }
    }

    fn switch(&mut self, written: &ast::Expr, branches: &[(Option<ast::Expr>, Vec<ast::Statement>)]) -> StmtKind {
        let mut value = self.expr(written);
        if !(value.ty.is_integer() || matches!(value.ty, Type::Boolean | Type::Enum(_) | Type::String | Type::Unknown))
        {
            value = self.fail(
                written.span,
                format!(
                    "`switch` needs an integer, a boolean, a string or an enum, but this is `{}`",
                    self.spell(&value.ty)
                ),
            );
        }
        if matches!(value.ty, Type::Byte | Type::Short) {
            value = self.cast(value, &Type::Int);
        }
        let (mut cases, mut otherwise, mut seen) = (Vec::new(), None, Vec::<(Constant, Span)>::new());
        for (label, body) in branches {
            let body = self.statements(body);
            let Some(label) = label else {
                if otherwise.replace(body).is_some() {
                    self.error(written.span, "this `switch` has two `else` branches");
                }
                continue;
            };
            let expr = self.expr_as(label, &value.ty);
            let Some(constant) = self.constant(&expr, &Known::new(), label.span) else { continue };
            if let Some(&(_, first)) = seen.iter().find(|(earlier, _)| *earlier == constant) {
                self.error(label.span, "this value has two cases").also(first, "the first is here");
            }
            cases.push((self.literal(constant.clone(), value.ty.clone(), label.span), body));
            seen.push((constant, label.span));
        }
        StmtKind::Switch { value, cases, otherwise: otherwise.unwrap_or_default() }
    }

    /// Declares a variable that takes values of type `given` one by one. Only a class may differ, by a cast.
    fn loop_variable(&mut self, variable: &ast::Variable, ty: Type, given: &Type) -> LocalId {
        let is_cast = self.typing().share_instances(given, &ty)
            || ty.is_number() && self.typing().converts(given, &ty)
            || [given, &ty].contains(&&Type::Any);
        if !self.typing().is_subtype(given, &ty) && !is_cast {
            let message = format!(
                "the loop gives values of type `{}`, but its variable has type `{}`",
                self.spell(given),
                self.spell(&ty)
            );
            self.error(variable.ty.span, message);
        }
        self.declare_local(&variable.declared.name, ty, Kind::Variable)
    }

    fn for_loop(&mut self, variables: &[ast::Variable], over: &Iteration, body: &[ast::Statement]) -> Option<StmtKind> {
        let types: Vec<_> = variables.iter().map(|variable| self.ty(&variable.ty)).collect();
        let (mut source, span) = match over {
            Iteration::Range(from, to) => {
                let (from, to) = (self.expr_as(from, &Type::Int), self.expr_as(to, &Type::Int));
                if types != [Type::Int] && !types.iter().any(is_unknown) {
                    self.error(variables[0].ty.span, "a loop over a range has one variable, of type `int`");
                }
                let variable = self.declare_local(&variables[0].declared.name, Type::Int, Kind::Variable);
                return Some(StmtKind::ForRange { variable, from, to, body: self.loop_body(body) });
            }
            Iteration::Index(access) => {
                (self.index_loop(access, &types[0]).unwrap_or_else(|| self.invalid(access.span)), access.span)
            }
            Iteration::Value(ast::Expr { kind: ast::ExprKind::Call(path, arguments), span }) => {
                let checked = self.call(path, arguments, Usage::Loop, *span);
                (self.call_expr(checked, *span), *span)
            }
            Iteration::Value(value) => (self.expr(value), value.span),
        };
        let given = match (&source.ty, variables.len()) {
            (Type::Map(key, value), _) => vec![(**key).clone(), (**value).clone()],
            (Type::Array(item) | Type::Deque(item), 2) => vec![Type::Int, (**item).clone()],
            (Type::Set(item) | Type::Array(item) | Type::Deque(item), 1) => vec![(**item).clone()],
            (Type::Unknown, _) => Vec::new(),
            (other, _) => {
                let message = match other {
                    Type::Set(_) => "a loop over a set has one variable".to_owned(),
                    _ => format!(
                        "a loop needs a container, a range or a graph query, but this is `{}`",
                        self.spell(other)
                    ),
                };
                source = self.fail(span, message);
                Vec::new()
            }
        };
        let given = given.iter().chain(std::iter::repeat(&Type::Unknown));
        let mut locals: Vec<_> = variables
            .iter()
            .zip(types)
            .zip(given)
            .map(|((variable, ty), given)| self.loop_variable(variable, ty, given))
            .collect();
        if let (Type::Map(_, value), [_]) = (&source.ty, &locals[..]) {
            locals.push(self.hidden_local("value", (**value).clone(), Kind::Variable, span));
        }
        Some(StmtKind::ForEach { item: locals.pop()?, key: locals.pop(), source, body: self.loop_body(body) })
    }

    /// The call that today stands for a loop over `{ascending(…)}` and its like.
    fn index_loop(&mut self, access: &ast::Expr, ty: &Type) -> Option<Expr> {
        let Origin::Index { ranges, descending } = self.index_access(access, ty)? else { return None };
        let Ok([IndexRange { index, from, to }]) = <[_; 1]>::try_from(ranges) else {
            return self.refuse(
                access.span,
                "a loop over several indices calls `nodesFromIndexMultipleFromTo` or `edgesFromIndexMultipleFromTo`",
            );
        };
        let mut name =
            format!("{}FromIndex", if self.model()[self.model()[index].class].is_edge() { "edges" } else { "nodes" });
        let mut arguments = vec![self.typed(ExprKind::Index(index), Type::Int, access.span)];
        for (word, bound) in ["From", "To"].into_iter().zip(if descending { [to, from] } else { [from, to] }) {
            let Some(IndexBound { value, inclusive }) = bound else { continue };
            name.extend([word, if inclusive { "" } else { "Exclusive" }]);
            arguments.push(value);
        }
        name.push_str(if descending { "Descending" } else { "Ascending" });
        let checked = self.builtin(super::calls::Wanted::new(&name, Usage::Loop, access.span), arguments);
        Some(self.call_expr(checked, access.span))
    }

    /// `for(x in it)`, where `x` is declared in the iterated pattern `it`.
    fn accumulation(
        &mut self,
        variable: &ast::Name,
        iterated: &ast::Expr,
        body: &[ast::Statement],
    ) -> Option<StmtKind> {
        let (name, span) = (self.plain_name(iterated)?, variable.span);
        let (array, match_type) = self.iterated_query(name).map(|query| (query.array, query.match_type))?;
        let (position, ty) = self.member(match_type, variable)?;
        let item = self.hidden_local("instance", Type::Match(match_type), Kind::Variable, span);
        let value = self.typed(ExprKind::Member(Box::new(self.local_expr(item, span)), position), ty.clone(), span);
        let local = self.declare_local(variable, ty, Kind::Variable);
        let body = std::iter::once(self.stmt(StmtKind::Declare(local, Some(value)), span))
            .chain(self.loop_body(body))
            .collect();
        Some(StmtKind::ForEach { key: None, item, source: self.local_expr(array, span), body })
    }
}

/// The place where running `body` can reach its end without a `return`. It is `otherwise` for an empty body.
pub(super) fn open_end(body: &[ast::Statement], otherwise: Span) -> Option<Span> {
    let Some(last) = body.last() else { return Some(otherwise) };
    let is_open = |body: &Vec<ast::Statement>| open_end(body, last.span).is_some();
    let returns = match &last.kind {
        _ if body.iter().any(|statement| matches!(statement.kind, StatementKind::Return(_))) => true,
        StatementKind::If { branches, otherwise: Some(otherwise) } => {
            !branches.iter().map(|(_, body)| body).chain([otherwise]).any(is_open)
        }
        StatementKind::Switch { cases, .. } => {
            cases.iter().any(|(label, _)| label.is_none()) && !cases.iter().any(|(_, body)| is_open(body))
        }
        StatementKind::Lock(_, body) => !is_open(body),
        _ => false,
    };
    (!returns).then_some(last.span)
}
