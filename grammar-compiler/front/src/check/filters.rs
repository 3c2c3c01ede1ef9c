//! Filters on matches, and the lambda expressions that they share with arrays.

use graphwright_core::builtins::Usage;
use graphwright_core::schema::{MatchTypeId, MatchTypeKind, Type};

use super::Checker;
use super::calls::Wanted;
use super::names::{Kind, Site};
use super::types::is_unknown;
use crate::ir::{Accumulator, Expr, ExprKind, Lambda, LambdaKind, LocalId, Stmt, StmtKind, Target};
use crate::source::Span;
use crate::syntax::ast::{self, FilterName};

const GENERATED: [&str; 7] =
    ["auto", "orderAscendingBy", "orderDescendingBy", "groupBy", "keepSameAsFirst", "keepSameAsLast", "keepOneForEach"];

/// A filter's name as the schema has it.
fn spelling(filter: &FilterName) -> String {
    let members: Vec<_> = filter.members.iter().map(|member| member.text.as_str()).collect();
    let members = if members.is_empty() { String::new() } else { format!("<{}>", members.join(",")) };
    let accumulate =
        filter.accumulate.as_ref().map(|(member, method)| format!("Accumulate<{}>By<{}>", member.text, method.text));
    format!("{}{members}{}", filter.name.text, accumulate.unwrap_or_default())
}

impl Checker<'_> {
    /// Enters the generated filters that are declared after `owner`.
    pub(super) fn declare_filters(&mut self, id: MatchTypeId, filters: &[FilterName], owner: Span) {
        for (at, filter) in filters.iter().enumerate() {
            let (name, first_finding) = (filter.name.text.as_str(), self.diagnostics.all().len());
            if let Some(first) = filters[..at].iter().find(|earlier| spelling(earlier) == spelling(filter)) {
                self.error(filter.span, "this filter is declared twice").also(first.span, "first declared here");
            } else if !GENERATED.contains(&name) {
                let error = self.error(filter.name.span, format!("`{name}` is not a filter that can be generated"));
                error
                    .help("your own filters and those like `keepFirst` are called without being listed here")
                    .suggest(name, GENERATED);
            } else if name != "auto" {
                let matches =
                    self.typed(ExprKind::Items(Vec::new()), Type::Array(Box::new(Type::Match(id))), filter.span);
                self.apply_filter(filter, matches, Vec::new());
            } else if !filter.members.is_empty()
                || !matches!(self.program.schema.actions[id].kind, MatchTypeKind::Rule(_))
            {
                self.error(filter.span, "`auto` stands alone, and only after a rule or test");
            }
            self.diagnostics
                .since(first_finding)
                .for_each(|found| _ = found.also(owner, "it filters the matches of this"));
            self.program.schema.actions[id].filters.push(spelling(filter));
        }
    }

    /// The array that a built-in filter makes of `matches`.
    pub(super) fn apply_filter(&mut self, filter: &FilterName, matches: Expr, arguments: Vec<Expr>) -> Expr {
        let accumulate = filter.accumulate.iter().flat_map(|(member, method)| [member, method]);
        let members: Vec<_> = filter.members.iter().chain(accumulate).map(|name| name.text.as_str()).collect();
        let name = format!("{}{}", filter.name.text, if filter.accumulate.is_some() { "AccumulateBy" } else { "" });
        let wanted = Wanted { is_method: true, members: &members, ..Wanted::new(&name, Usage::Filter, filter.span) };
        let checked = self.builtin(wanted, std::iter::once(matches).chain(arguments).collect());
        self.call_expr(checked, filter.span)
    }

    /// `iterated it \ f \ g;`
    pub(super) fn filter_iterated(&mut self, iterated: &ast::Name, calls: &[ast::FilterCall]) -> Vec<Stmt> {
        let Some(query) = self.iterated_query(iterated) else { return Vec::new() };
        query.is_filtered = true;
        let (array, match_type) = (query.array, query.match_type);
        let mut statements = Vec::new();
        for ast::FilterCall { filter, arguments, lambda } in calls {
            let (matches, span) = (self.local_expr(array, filter.span), filter.span);
            let filtered = match (lambda, filter.name.text.as_str(), &filter.members[..]) {
                (None, ..) => {
                    let arguments = arguments.iter().map(|argument| self.expr(argument)).collect();
                    Some(self.apply_filter(filter, matches, arguments))
                }
                (Some(lambda), "removeIf", []) => {
                    self.lambda(LambdaKind::RemoveIf, matches, &Type::Boolean, lambda, span)
                }
                (Some(lambda), "assign", [member]) => self
                    .member(match_type, member)
                    .and_then(|(position, ty)| self.lambda(LambdaKind::Assign(position), matches, &ty, lambda, span)),
                _ => self.refuse(span, "only the filters `removeIf` and `assign<member>` take a lambda expression"),
            };
            statements
                .extend(filtered.map(|filtered| self.stmt(StmtKind::Assign(Target::Local(array), filtered), span)));
        }
        statements
    }

    pub(super) fn array_lambda(
        &mut self,
        array: Expr,
        call: &ast::MethodCall,
        lambda: &ast::Lambda,
        span: Span,
    ) -> Option<Expr> {
        let (kind, result) = match (call.name.text.as_str(), &call.generic) {
            ("map", Some(result)) => (LambdaKind::Map, self.ty(result)),
            ("removeIf", None) => (LambdaKind::RemoveIf, Type::Boolean),
            _ => {
                return self
                    .refuse(call.name.span, "only the methods `map<Type>` and `removeIf` take a lambda expression");
            }
        };
        if result.is_container() {
            return self.refuse(call.name.span, "a container cannot hold containers");
        }
        self.lambda(kind, array, &result, lambda, span)
    }

    fn lambda(
        &mut self,
        kind: LambdaKind,
        array: Expr,
        result: &Type,
        written: &ast::Lambda,
        span: Span,
    ) -> Option<Expr> {
        let item = match &array.ty {
            Type::Array(item) if !is_unknown(result) => (**item).clone(),
            Type::Array(_) | Type::Unknown => return None,
            other => {
                return self
                    .refuse(span, format!("a lambda expression needs an array, but this is `{}`", self.spell(other)));
            }
        };
        if written.start.is_some() != written.accumulator.is_some()
            || written.start.is_some() && matches!(kind, LambdaKind::RemoveIf)
        {
            return self.refuse(span, "an accumulation is written `StartWith{start}AccumulateBy{previous:Type, element:Type -> …}`, after `map` or `assign`");
        }
        let start = written.start.as_ref().map(|(whole, start)| {
            self.in_block(|checker| {
                (whole.as_ref().map(|whole| checker.lambda_variable(whole, &array.ty)), checker.expr_as(start, result))
            })
        });
        let ty = if matches!(kind, LambdaKind::Map) { Type::Array(Box::new(result.clone())) } else { array.ty.clone() };
        let lambda = self.in_block(|checker| {
            let whole = written.array.as_ref().map(|whole| checker.lambda_variable(whole, &array.ty));
            let previous = written.accumulator.as_ref().map(|previous| checker.lambda_variable(previous, result));
            let index = written.index.as_ref().map(|index| checker.lambda_variable(index, &Type::Int));
            let item = checker.lambda_variable(&written.element, &item);
            let accumulator =
                previous.zip(start).map(|(previous, (whole, start))| Accumulator { previous, whole, start });
            Lambda { kind, whole, index, item, accumulator, body: checker.expr_as(&written.body, result), array }
        });
        Some(self.typed(ExprKind::Lambda(Box::new(lambda)), ty, span))
    }

    /// Declares a variable that gets values of type `given`.
    fn lambda_variable(&mut self, variable: &ast::Variable, given: &Type) -> LocalId {
        let mut ty = self.ty(&variable.ty);
        if !self.typing().is_subtype(given, &ty) {
            let message = format!(
                "`{}` gets values of type `{}`, not `{}`",
                variable.declared.name.text,
                self.spell(given),
                self.spell(&ty)
            );
            let is_of_matches = |ty: &Type| matches!(ty.item().unwrap_or(ty), Type::Match(_));
            let is_alike = std::mem::discriminant(given) == std::mem::discriminant(&ty)
                && is_of_matches(given)
                && is_of_matches(&ty);
            // GrGen.NET does not look at which match type the filter of an iterated pattern names.
            let is_slip = is_alike && self.context.site == Site::Yield;
            _ = if is_slip { self.warning(variable.ty.span, message) } else { self.error(variable.ty.span, message) };
            ty = if is_slip { given.clone() } else { Type::Unknown };
        }
        self.declare_local(&variable.declared.name, ty, Kind::Variable)
    }
}
