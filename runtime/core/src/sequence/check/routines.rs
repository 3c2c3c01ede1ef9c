//! Checks calls of functions, procedures and methods, whether the user's or built in.

use super::expressions::Typed;
use super::{Checker, unknown};
use crate::builtins::{self, Argument, Builtin, Refusal, Request, Usage};
use crate::schema::{RoutineId, RoutineKind, Type};
use crate::sequence::program::{Call, Callable, Expr, ExprKind, Filter, Source, StatementKind};
use crate::sequence::syntax::ast::{self, Path, Word};
use crate::sequence::{Diagnostic, Span};
use crate::value::Value;

/// A call, and the types of its results unless they depend on a receiver of unknown type.
type Checked = (Call, Option<Vec<Type>>);

/// An argument of a built-in, and what overload resolution is told about it.
type Operand = (Expr, Argument);

/// A request for a free function, still without its arguments.
pub fn request(name: &str, usage: Usage) -> Request<'_> {
    Request { name, usage, is_method: false, members: &[], type_argument: None, arguments: &[] }
}

fn kind_of(usage: Usage) -> (RoutineKind, &'static str) {
    if usage == Usage::Procedure { (RoutineKind::Procedure, "procedure") } else { (RoutineKind::Function, "function") }
}

impl Checker<'_> {
    pub fn function(&mut self, call: &ast::Expr) -> Option<Typed> {
        match &call.kind {
            ast::ExprKind::Call(path, arguments) if path.package.is_none() && path.name == "def" => {
                Some((ExprKind::Defined(arguments.iter().map(|each| self.expression(each).0).collect()), Type::Boolean))
            }
            ast::ExprKind::Call(path, arguments) if path.package.is_none() && path.name == "typeof" => {
                let [argument] = arguments.as_slice() else {
                    return self.refuse(Diagnostic::at(call.span, "`typeof` takes 1 argument"));
                };
                Some((ExprKind::TypeOf(Box::new(self.expression(argument).0)), Type::String))
            }
            _ => self.routine_call(call, Usage::Function).map(as_value),
        }
    }

    pub fn procedure(&mut self, written: &ast::Expr, outputs: &[ast::Variable]) -> Option<StatementKind> {
        let receivers = self.receivers(outputs);
        let (call, results) = self.routine_call(written, Usage::Procedure)?;
        let name = match &call.callable {
            Callable::Routine(id) => &self.schema.actions[*id].name,
            Callable::Builtin(builtin) => builtin.name(),
            Callable::Method { name, .. } => name,
        };
        let outputs = self.outputs(name, receivers, &results.unwrap_or_else(|| vec![Type::Unknown; outputs.len()]));
        Some(StatementKind::Call(call, outputs))
    }

    /// What a `for` loop runs over. There, graph queries give an element as often as they come across it.
    pub fn iterated(&mut self, values: &ast::Expr) -> (Source, Type) {
        if !matches!(values.kind, ast::ExprKind::Call(..)) {
            let (checked, ty) = self.expression(values);
            return (Source::Container(checked), ty);
        }
        let call = self.routine_call(values, Usage::Loop);
        let is_query = matches!(&call, Some((Call { callable: Callable::Builtin(builtin), .. }, _)) if builtin.row().usage == Usage::Loop);
        let (kind, ty) = call.map_or((ExprKind::Constant(Value::Null), Type::Unknown), as_value);
        let checked = Expr { kind, span: values.span };
        (if is_query { Source::Elements(checked) } else { Source::Container(checked) }, ty)
    }

    fn routine_call(&mut self, call: &ast::Expr, usage: Usage) -> Option<Checked> {
        match &call.kind {
            ast::ExprKind::Call(path, arguments) => self.free_call(path, arguments, usage, call.span),
            ast::ExprKind::Method { receiver, name, member, arguments } => {
                let receiver = self.expression(receiver);
                let members: Vec<_> = member.iter().map(|member| member.text.as_str()).collect();
                self.method_call(
                    receiver,
                    name,
                    &Request { is_method: true, members: &members, ..request(&name.text, usage) },
                    arguments,
                )
            }
            _ => self.refuse(Diagnostic::at(call.span, "expected a call")),
        }
    }

    fn free_call(&mut self, path: &Path, written: &[ast::Expr], usage: Usage, span: Span) -> Option<Checked> {
        let (actions, name) = (&self.schema.actions, path.to_string());
        if let Some(id) = self.find(path, |name| actions.routine_named(name, kind_of(usage).0)) {
            let arguments = self.arguments(&name, &actions[id].parameters, written, span);
            return Some((Call { callable: Callable::Routine(id), arguments }, Some(actions[id].results.clone())));
        }
        let operands = written.iter().map(|argument| self.operand(argument)).collect();
        let own_name = name.strip_prefix("global::").unwrap_or(&name);
        if !builtins::exists(own_name, usage, false) {
            return self.refuse(self.unknown_routine(path, usage));
        }
        self.builtin_call(&request(own_name, usage), operands, span)
    }

    fn unknown_routine(&self, path: &Path, usage: Usage) -> Diagnostic {
        let (actions, name, (kind, what)) = (&self.schema.actions, path.to_string(), kind_of(usage));
        let own = actions.routines.iter().filter(|routine| routine.kind == kind && routine.owner.is_none());
        let diagnostic =
            unknown(what, &name, path.span, own.map(|routine| &*routine.name).chain(builtins::names(usage, false)));
        let exists_as = |usage| {
            builtins::exists(&name, usage, false)
                || self.find(path, |name| actions.routine_named(name, kind_of(usage).0)).is_some()
        };
        if exists_as(Usage::Function) {
            diagnostic.with_help(format!("it is a function: write `x = {name}(…)`"))
        } else if exists_as(Usage::Procedure) {
            diagnostic.with_help(format!("it is a procedure: write `(x) = {name}(…)` as a statement of its own"))
        } else if self.find(path, |name| actions.rule_named(name)).is_some() {
            diagnostic.with_help(format!("it is a rule: call it outside of the braces, or query it with `[?{name}]`"))
        } else {
            diagnostic
        }
    }

    fn method_call(
        &mut self,
        (receiver, ty): (Expr, Type),
        name: &Word,
        request: &Request,
        written: &[ast::Expr],
    ) -> Option<Checked> {
        let (schema, span) = (self.schema, name.span);
        let candidates = self.methods(&name.text, request.usage, &ty);
        let declared = schema.method_of(&ty, &name.text).filter(|id| candidates.contains(id));
        let method =
            |otherwise| Callable::Method { name: name.text.clone(), candidates: candidates.clone(), otherwise };
        if let Some(routine) = declared.map(|id| &schema.actions[id]) {
            let mut arguments = self.arguments(&name.text, routine.written_parameters(), written, span);
            arguments.insert(0, receiver);
            return Some((Call { callable: method(None), arguments }, Some(routine.results.clone())));
        }
        let mut operands = vec![(receiver, Argument::Value(ty.clone()))];
        operands.extend(written.iter().map(|argument| self.operand(argument)));
        if ty == Type::Unknown && !candidates.is_empty() {
            let (arguments, known): (Vec<_>, Vec<_>) = operands.into_iter().unzip();
            let builtin = builtins::resolve(schema, &Request { arguments: &known, ..*request }).ok();
            return Some((Call { callable: method(builtin.map(|resolved| resolved.builtin)), arguments }, None));
        }
        let (call, results) = self.builtin_call(request, operands, span)?;
        // A change to a container gives the container.
        let is_edit = matches!(&call.callable, Callable::Builtin(builtin) if builtin.is_edit());
        Some((call, if is_edit { Some(vec![ty]) } else { results }))
    }

    /// The user's methods of this name that a `receiver` might run, the most specific first.
    fn methods(&self, name: &str, usage: Usage, receiver: &Type) -> Vec<RoutineId> {
        let (model, actions) = (&self.schema.model, &self.schema.actions);
        let mut found: Vec<_> = (actions.routine_ids())
            .filter(|&id| actions[id].name == name && actions[id].kind == kind_of(usage).0)
            .filter_map(|id| Some((model[actions[id].owner?].ancestors().len(), id)))
            .filter(|_| receiver.class().is_some() || *receiver == Type::Unknown)
            .collect();
        found.sort_unstable();
        let external = (actions.routine_ids())
            .filter(|&id| actions[id].external_method().is_some_and(|(_, own)| own == name))
            .filter(|&id| {
                actions[id].kind == kind_of(usage).0 && matches!(receiver, Type::External(_) | Type::Unknown)
            });
        found.into_iter().rev().map(|(_, id)| id).chain(external).collect()
    }

    fn unknown_method(&self, request: &Request, receiver: &Type, span: Span) -> Diagnostic {
        let (schema, (kind, what)) = (self.schema, kind_of(request.usage));
        let inherited = |owner| receiver.class().is_none_or(|class| schema.model.is_a(class, owner));
        let own = schema.actions.routines.iter().filter(|each| each.kind == kind && each.owner.is_some_and(inherited));
        let known = own.map(|routine| &*routine.name).chain(builtins::names(request.usage, true));
        let mut diagnostic = unknown(&format!("{what} method"), request.name, span, known);
        if *receiver != Type::Unknown {
            diagnostic.message = format!("`{}` has no {what} method `{}`", schema.type_name(receiver), request.name);
        }
        diagnostic
    }

    fn operand(&mut self, written: &ast::Expr) -> Operand {
        if let ast::ExprKind::Name(words) = &written.kind
            && let [word] = words.as_slice()
            && self.type_of_variable(&word.text).is_none()
            && let Some(index) = self.schema.model.index_named(&word.text)
        {
            let number = ExprKind::Constant(Value::Int(index.0.into()));
            return (Expr { kind: number, span: written.span }, Argument::Index(index));
        }
        let (checked, ty) = self.expression(written);
        match checked.kind {
            ExprKind::Constant(Value::Class(class)) => (checked, Argument::Class(class)),
            _ => (checked, Argument::Value(ty)),
        }
    }

    fn builtin(&mut self, request: &Request, known: &[Argument], span: Span) -> Option<builtins::Resolved> {
        match (builtins::resolve(self.schema, &Request { arguments: known, ..*request }), known) {
            (Ok(resolved), _) => Some(resolved),
            (Err(Refusal::Mismatch(message)), _) => self.refuse(Diagnostic::at(span, message)),
            (Err(Refusal::Unknown), [Argument::Value(receiver), ..]) if request.is_method => {
                self.refuse(self.unknown_method(request, receiver, span))
            }
            (Err(Refusal::Unknown), _) => {
                self.refuse(Diagnostic::at(span, format!("`{}` cannot be called here", request.name)))
            }
        }
    }

    fn builtin_call(&mut self, request: &Request, operands: Vec<Operand>, span: Span) -> Option<Checked> {
        // The id of a graph is an `int` by the manual and a `long` in GrShell, so it may stand for either.
        let is_graph_id =
            request.name == "uniqueof" && operands.iter().all(|(_, known)| *known == Argument::Value(Type::Graph));
        let (builtin, arguments, result) = self.converted(request, operands, span)?;
        let result = if is_graph_id { Some(Type::Unknown) } else { result };
        Some((Call { callable: Callable::Builtin(builtin), arguments }, Some(result.into_iter().collect())))
    }

    /// The overload for these operands, the operands as it needs them, and the type of its result.
    fn converted(
        &mut self,
        request: &Request,
        operands: Vec<Operand>,
        span: Span,
    ) -> Option<(Builtin, Vec<Expr>, Option<Type>)> {
        let (arguments, known): (Vec<_>, Vec<_>) = operands.into_iter().unzip();
        let resolved = self.builtin(request, &known, span)?;
        let converted = arguments.into_iter().zip(known).zip(resolved.parameters).map(|((argument, given), wanted)| {
            let span = argument.span;
            match given {
                Argument::Value(given) if given != wanted && wanted.is_scalar() => {
                    if request.usage == Usage::Procedure {
                        self.expect_type(&given, &wanted, span);
                    }
                    Expr { kind: ExprKind::Verify(Box::new(argument), wanted), span }
                }
                _ => argument,
            }
        });
        Some((resolved.builtin, converted.collect(), resolved.result))
    }

    pub fn builtin_filter(&mut self, request: &Request, matches: Type, filter: &ast::FilterCall) -> Option<Filter> {
        let mut operands =
            vec![(Expr { kind: ExprKind::Constant(Value::Null), span: filter.span }, Argument::Value(matches))];
        operands.extend(filter.arguments.iter().map(|argument| self.operand(argument)));
        let (builtin, mut arguments, _) = self.converted(request, operands, filter.span)?;
        Some(Filter::Builtin(builtin, arguments.split_off(1)))
    }

    pub fn is_visited(&mut self, element: &ast::Expr, flag: Option<&ast::Expr>, span: Span) -> Option<Typed> {
        let (element, flag) = self.visited(element, flag);
        let operands = vec![(element, Argument::Value(Type::Unknown)), (flag, Argument::Value(Type::Int))];
        self.builtin_call(&Request { is_method: true, ..request("visited", Usage::Function) }, operands, span)
            .map(as_value)
    }

    pub fn scan(&mut self, name: &str, target: &Type, text: Expr, span: Span) -> Option<Typed> {
        let request = Request { type_argument: Some(target), ..request(name, Usage::Function) };
        self.builtin_call(&request, vec![(text, Argument::Value(Type::String))], span).map(as_value)
    }

    pub fn random(&mut self, bound: Option<i32>, span: Span) -> Option<Typed> {
        let bound =
            bound.map(|bound| (Expr { kind: ExprKind::Constant(bound.into()), span }, Argument::Value(Type::Int)));
        self.builtin_call(&request("random", Usage::Function), bound.into_iter().collect(), span).map(as_value)
    }
}

fn as_value((call, results): Checked) -> Typed {
    (ExprKind::Call(Box::new(call)), results.and_then(|mut results| results.pop()).unwrap_or(Type::Unknown))
}
