//! Calls of functions, procedures and methods: the user's own, and the built-in ones of the runtime's table.

use graphwright_core::builtins::{self, Argument, Refusal, Request, Usage};
use graphwright_core::schema::{RoutineId, RoutineKind, Type};

use super::names::{Namespace, Site};
use super::types::is_unknown;
use super::{Checker, counted};
use crate::ir::{Call, Callee, Expr, ExprKind, Stmt, StmtKind};
use crate::source::Span;
use crate::syntax::ast;

/// A call with the types of its results.
pub(super) type Checked = (Call, Vec<Type>);

/// A built-in as it is called, but for its arguments.
#[derive(Clone, Copy)]
pub(super) struct Wanted<'w> {
    pub name: &'w str,
    pub usage: Usage,
    pub is_method: bool,
    pub members: &'w [&'w str],
    pub type_argument: Option<&'w Type>,
    pub span: Span,
}

impl<'w> Wanted<'w> {
    pub fn new(name: &'w str, usage: Usage, span: Span) -> Self {
        Wanted { name, usage, is_method: false, members: &[], type_argument: None, span }
    }
}

fn routine_kind(usage: Usage) -> RoutineKind {
    if usage == Usage::Procedure { RoutineKind::Procedure } else { RoutineKind::Function }
}

/// Procedures that leave the graph alone, and so may be called where it must not change.
fn only_reports(name: &str) -> bool {
    matches!(name, "emit" | "emitdebug" | "assert" | "assertAlways") || name.starts_with("Debug::")
}

impl Checker<'_> {
    pub(super) fn call_expr(&self, checked: Option<Checked>, span: Span) -> Expr {
        match checked {
            Some((call, mut results)) => self.typed(ExprKind::Call(call), results.pop().unwrap_or(Type::Unknown), span),
            None => self.invalid(span),
        }
    }

    pub(super) fn builtin_function(&mut self, name: &str, arguments: Vec<Expr>, span: Span) -> Expr {
        let checked = self.builtin(Wanted::new(name, Usage::Function, span), arguments);
        self.call_expr(checked, span)
    }

    pub(super) fn builtin_method(&mut self, name: &str, members: &[&str], arguments: Vec<Expr>, span: Span) -> Expr {
        let checked =
            self.builtin(Wanted { is_method: true, members, ..Wanted::new(name, Usage::Function, span) }, arguments);
        self.call_expr(checked, span)
    }

    pub(super) fn builtin_statement(&mut self, wanted: Wanted, arguments: Vec<Expr>) -> Stmt {
        let kind = self
            .builtin(wanted, arguments)
            .map_or(StmtKind::Block(Vec::new()), |(call, _)| StmtKind::Call(call, Vec::new()));
        self.stmt(kind, wanted.span)
    }

    pub(super) fn scan(&mut self, tries: bool, ty: &Type, text: Expr, span: Span) -> Expr {
        let wanted = Wanted {
            type_argument: Some(ty),
            ..Wanted::new(if tries { "tryscan" } else { "scan" }, Usage::Function, span)
        };
        let checked = if is_unknown(ty) { None } else { self.builtin(wanted, vec![text]) };
        self.call_expr(checked, span)
    }

    pub(super) fn builtin(&mut self, wanted: Wanted, arguments: Vec<Expr>) -> Option<Checked> {
        let Wanted { name, usage, is_method, members, type_argument, span } = wanted;
        let described: Vec<_> = arguments
            .iter()
            .map(|argument| match &argument.kind {
                ExprKind::Class(class) => Argument::Class(*class),
                ExprKind::TypeOf(instance) => {
                    instance.ty.class().map_or(Argument::Value(Type::Unknown), Argument::Class)
                }
                ExprKind::Index(index) => Argument::Index(*index),
                _ => Argument::Value(argument.ty.clone()),
            })
            .collect();
        let is_spoilt = arguments.iter().any(|argument| is_unknown(&argument.ty));
        let request = Request { name, usage, is_method, members, type_argument, arguments: &described };
        match builtins::resolve(&self.program.schema, &request) {
            Err(Refusal::Unknown) if !(is_method && is_unknown(&arguments[0].ty)) => {
                self.unknown_callee(wanted, arguments.first())
            }
            _ if is_spoilt => {}
            Err(Refusal::Unknown) => {}
            Err(Refusal::Mismatch(message)) => _ = self.error(span, message),
            Ok(resolved) => {
                let mut parameters = resolved.parameters.iter();
                let converted = arguments.into_iter().map(|argument| match (parameters.next(), &argument.kind) {
                    (None | Some(Type::Any | Type::Unknown), _) | (_, ExprKind::Class(_) | ExprKind::Index(_)) => {
                        argument
                    }
                    (Some(ty), _) => self.cast(argument, ty),
                });
                return Some((
                    Call { callee: Callee::Builtin(resolved.builtin), arguments: converted.collect() },
                    Vec::from_iter(resolved.result),
                ));
            }
        }
        None
    }

    fn unknown_callee(&mut self, Wanted { name, usage, is_method, span, .. }: Wanted, first: Option<&Expr>) {
        let receiver = first.filter(|_| is_method).map(|receiver| &receiver.ty);
        let known = |usage: Usage| {
            let own = self.program.schema.actions.routines.iter().filter(|routine| {
                let has_receiver = routine
                    .owner
                    .zip(receiver.and_then(Type::class))
                    .is_some_and(|(owner, class)| self.model().is_a(class, owner));
                routine.kind == routine_kind(usage) && if is_method { has_receiver } else { routine.owner.is_none() }
            });
            let package = self.context.package.as_ref().map(|package| format!("{package}::")).unwrap_or_default();
            let own = own.map(|routine| routine.name.strip_prefix(&package).unwrap_or(&routine.name).to_owned());
            own.chain(builtins::names(usage, is_method).into_iter().map(|name| name.to_string())).collect::<Vec<_>>()
        };
        let is_statement = usage == Usage::Procedure;
        let (candidates, others) = (known(usage), known(if is_statement { Usage::Function } else { Usage::Procedure }));
        let (message, help) = match receiver {
            _ if others.iter().any(|other| other == name) && !candidates.iter().any(|own| own == name) => {
                match is_statement {
                    true => (
                        format!("`{name}` is a function, and its result is not used"),
                        Some(format!("assign it, as in `x = {name}(…);`")),
                    ),
                    false => (
                        format!("`{name}` is a procedure, so it cannot be part of an expression"),
                        Some(format!("call it as a statement: `(x) = {name}(…);`")),
                    ),
                }
            }
            Some(ty) => (format!("`{}` has no method `{name}`", self.spell(ty)), None),
            None => (
                format!(
                    "unknown {} `{name}`",
                    match usage {
                        Usage::Procedure => "procedure",
                        Usage::Filter => "filter",
                        _ => "function",
                    }
                ),
                None,
            ),
        };
        let error = self.error(span, message);
        match help {
            Some(help) => error.help(help),
            None => error.suggest(name, candidates),
        };
    }

    pub(super) fn function_call(&mut self, path: &ast::Path, arguments: &[ast::Expr], span: Span) -> Option<Expr> {
        let is_own = self.find_routine(path, RoutineKind::Function).is_some();
        match (path.to_string().as_str(), arguments) {
            ("typeof", [written]) => {
                let operand = self.expr(written);
                if operand.ty.class().is_none() && !is_unknown(&operand.ty) {
                    return self.refuse(
                        written.span,
                        format!(
                            "`typeof` needs a node, an edge or an object, but this is `{}`",
                            self.spell(&operand.ty)
                        ),
                    );
                }
                Some(self.typed(ExprKind::TypeOf(Box::new(operand)), Type::Class, span))
            }
            ("count", [iterated]) if !is_own => {
                let name = self.plain_name(iterated)?;
                self.iterated_count(name).map(|count| self.local_expr(count, span))
            }
            _ => {
                let checked = self.call(path, arguments, Usage::Function, span);
                Some(self.call_expr(checked, span))
            }
        }
    }

    fn find_routine(&self, path: &ast::Path, kind: RoutineKind) -> Option<RoutineId> {
        self.find(path, |name| self.program.schema.actions.routine_named(name, kind))
    }

    pub(super) fn call(
        &mut self,
        path: &ast::Path,
        written: &[ast::Expr],
        usage: Usage,
        span: Span,
    ) -> Option<Checked> {
        let name = path.to_string();
        let name = name.strip_prefix("global::").unwrap_or(&name);
        let checked = match self.find_routine(path, routine_kind(usage)) {
            Some(id) => self.routine_call(id, None, written, span),
            None => {
                let arguments: Vec<_> = written.iter().map(|argument| self.argument(argument)).collect();
                for (argument, written) in arguments
                    .iter()
                    .zip(written)
                    .filter(|_| usage == Usage::Procedure && matches!(name, "add" | "retype"))
                {
                    match argument.kind {
                        ExprKind::Class(class) if self.model()[class].is_abstract => {
                            self.abstract_class(class, written.span)
                        }
                        _ => {}
                    }
                }
                if let ("Math::min" | "Math::max", [first, second]) = (name, &arguments[..])
                    && first.ty != second.ty
                    && first.ty.is_number()
                    && second.ty.is_number()
                {
                    let (first, second) = (self.spell(&first.ty), self.spell(&second.ty));
                    let error = self.error(
                        span,
                        format!("`{name}` needs two numbers of one type, but gets `{first}` and `{second}`"),
                    );
                    error.help("cast one of them");
                }
                self.builtin(Wanted::new(name, usage, path.span()), arguments)
            }
        };
        if usage == Usage::Procedure && checked.is_some() && !only_reports(name) {
            self.check_may_change(span, "call a procedure");
        }
        checked
    }

    /// Reports a side effect in a function or a `yield` block, and says whether it is allowed.
    pub(super) fn check_may_change(&mut self, span: Span, action: &str) -> bool {
        let (place, help) = match self.context.site {
            Site::Function => ("a function or filter", "only a procedure can have side effects"),
            Site::Yield => ("a `yield` block", "only the rewrite part can have side effects"),
            _ => return true,
        };
        self.error(span, format!("{place} cannot {action}")).help(help);
        false
    }

    fn routine_call(
        &mut self,
        id: RoutineId,
        receiver: Option<Expr>,
        written: &[ast::Expr],
        span: Span,
    ) -> Option<Checked> {
        let (routine, declared) = (self.program.schema.actions[id].clone(), self.routine_spans[id.index()]);
        let parameters = routine.written_parameters();
        if parameters.len() != written.len() {
            let list: Vec<_> = parameters
                .iter()
                .map(|parameter| format!("{}:{}", parameter.name, self.spell(&parameter.ty)))
                .collect();
            let message = format!(
                "`{}` takes {}, but gets {}",
                routine.name,
                counted(parameters.len(), "argument"),
                written.len()
            );
            self.error(span, message).also(declared, format!("it takes ({})", list.join(", ")));
            return None;
        }
        let own = routine.owner.map(|owner| self.model().type_of(owner));
        let receiver = receiver.zip(own.or_else(|| routine.parameters.first().map(|first| first.ty.clone())));
        let mut arguments = Vec::from_iter(receiver.map(|(receiver, ty)| self.cast(receiver, &ty)));
        arguments.extend(
            written
                .iter()
                .zip(parameters)
                .map(|(argument, parameter)| self.expr_for(argument, &parameter.ty, declared)),
        );
        Some((Call { callee: Callee::Routine(id), arguments }, routine.results))
    }

    pub(super) fn method_call(&mut self, call: &ast::MethodCall, span: Span) -> Option<Expr> {
        let receiver = self.expr(&call.receiver);
        if let Some(lambda) = &call.lambda {
            return self.array_lambda(receiver, call, lambda, span);
        }
        let checked = self.method(receiver, call, Usage::Function, span);
        Some(self.call_expr(checked, span))
    }

    pub(super) fn method(
        &mut self,
        receiver: Expr,
        call: &ast::MethodCall,
        usage: Usage,
        span: Span,
    ) -> Option<Checked> {
        let name = &call.name.text;
        if let Some(id) = (self.program.schema)
            .method_of(&receiver.ty, name)
            .filter(|&id| self.program.schema.actions[id].kind == routine_kind(usage))
        {
            if usage == Usage::Procedure {
                self.check_may_change(span, "call a procedure");
            }
            self.links.push((call.name.span, self.routine_spans[id.index()]));
            return self.routine_call(id, Some(receiver), &call.arguments, span);
        }
        let member = match call.generic.as_ref().map(|generic| (&generic.kind, generic.span)) {
            None => None,
            Some((ast::TypeKind::Named(ast::Path { package: None, name }), _)) => Some(name.text.as_str()),
            Some((_, span)) => return self.refuse(span, "expected the name of an attribute or a member"),
        };
        if usage == Usage::Procedure && receiver.ty.is_container() {
            self.check_may_edit(&receiver, call.receiver.span);
        }
        let arguments =
            std::iter::once(receiver).chain(call.arguments.iter().map(|argument| self.expr(argument))).collect();
        self.builtin(
            Wanted { is_method: true, members: member.as_slice(), ..Wanted::new(name, usage, call.name.span) },
            arguments,
        )
    }

    /// Reports a function or procedure that takes the name of a built-in one.
    pub(super) fn declare_routine_name(&mut self, name: &ast::Name, is_function: bool) {
        let (usage, namespace) =
            if is_function { (Usage::Function, Namespace::Function) } else { (Usage::Procedure, Namespace::Procedure) };
        if builtins::exists(&name.text, usage, false) {
            self.error(name.span, format!("`{}` is built in", name.text)).help("choose another name");
        }
        self.declare(namespace, name);
    }
}
