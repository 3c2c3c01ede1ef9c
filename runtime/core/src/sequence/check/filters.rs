//! Checks filter calls, and the lambda expressions of filters and arrays.

use super::expressions::Typed;
use super::routines::request;
use super::{Checker, unknown};
use crate::builtins::{Request, Usage};
use crate::schema::{self, MatchTypeId, RoutineId, RoutineKind, RuleId, Type};
use crate::sequence::Diagnostic;
use crate::sequence::program::{Branch, Destination, ExprKind, Filter, Lambda, LambdaStart, Slot};
use crate::sequence::syntax::ast;

impl Checker<'_> {
    pub fn rule_filter(&mut self, filter: &ast::FilterCall, rule: RuleId) -> Option<Filter> {
        if let Some(class) = &filter.class {
            let diagnostic = Diagnostic::at(class.span, "the filter of a match class applies to a group of rules");
            return self.refuse(diagnostic.with_help(format!("write it as in `[[rule]\\{class}.{}]`", filter.name)));
        }
        self.filter(filter, self.schema.actions[rule].match_type)
    }

    pub fn class_filter(&mut self, filter: &ast::FilterCall, branches: &[Branch]) -> Option<(MatchTypeId, Filter)> {
        let Some(class) = &filter.class else {
            let diagnostic = Diagnostic::at(filter.span, "a filter on a group of rules must name its match class");
            return self.refuse(diagnostic.with_help(format!("write it as `\\Class.{}`", filter.name)));
        };
        let class = self.match_class(class)?;
        self.expect_implemented(class, branches);
        Some((class, self.filter(filter, class)?))
    }

    fn filter(&mut self, filter: &ast::FilterCall, of: MatchTypeId) -> Option<Filter> {
        if let Some(lambda) = &filter.lambda {
            return self.lambda_filter(filter, lambda, &Type::Match(of));
        }
        let (actions, name) = (&self.schema.actions, filter.name.name.as_str());
        if let Some(id) = self.filter_function(&filter.name, of).filter(|_| filter.members.is_empty()) {
            return Some(Filter::Function(
                id,
                self.arguments(name, &actions[id].parameters, &filter.arguments, filter.span),
            ));
        }
        let mut members: Vec<_> = filter.members.iter().map(|member| member.text.as_str()).collect();
        let mut spelling = if members.is_empty() { name.to_owned() } else { format!("{name}<{}>", members.join(",")) };
        let mut name = name.to_owned();
        if let Some((member, method)) = &filter.accumulate {
            spelling += &format!("Accumulate<{}>By<{}>", member.text, method.text);
            name += "AccumulateBy";
            members.extend([member.text.as_str(), method.text.as_str()]);
        }
        if !SUPPLIED.contains(&spelling.as_str()) && !actions[of].filters.contains(&spelling) {
            return self.refuse(self.unknown_filter(&spelling, filter, of));
        }
        if name == "auto" {
            self.arguments("auto", &[], &filter.arguments, filter.span);
            return Some(Filter::Symmetry);
        }
        let receiver = Type::Array(Box::new(Type::Match(of)));
        let request = Request { is_method: true, members: &members, ..request(&name, Usage::Filter) };
        self.builtin_filter(&request, receiver, filter)
    }

    /// Without a package of its own, a filter is first looked for in the package of its rule or class.
    fn filter_function(&self, path: &ast::Path, of: MatchTypeId) -> Option<RoutineId> {
        let actions = &self.schema.actions;
        let lookup = |name: &str| actions.routine_named(name, RoutineKind::Filter(of));
        let (home, _) = schema::split_package(actions[of].name.trim_start_matches("class "));
        let at_home =
            home.filter(|_| path.package.is_none()).and_then(|home| lookup(&format!("{home}::{}", path.name)));
        at_home.or_else(|| self.find(path, lookup))
    }

    fn unknown_filter(&self, spelling: &str, filter: &ast::FilterCall, of: MatchTypeId) -> Diagnostic {
        let actions = &self.schema.actions;
        let functions = actions.routines.iter().filter(|routine| routine.kind == RoutineKind::Filter(of));
        let known = functions.map(|routine| &routine.name).chain(&actions[of].filters).map(String::as_str);
        let mut diagnostic = unknown("filter", spelling, filter.span, known.chain(SUPPLIED));
        diagnostic.message = format!("`{}` has no filter `{spelling}`", actions[of].name);
        if !filter.members.is_empty() || spelling == "auto" {
            diagnostic.help.get_or_insert_with(|| format!("declare it after the closing brace: `}} \\ {spelling}`"));
        }
        diagnostic
    }

    fn lambda_filter(&mut self, filter: &ast::FilterCall, lambda: &ast::Lambda, item: &Type) -> Option<Filter> {
        match (filter.name.name.as_str(), filter.members.as_slice()) {
            ("removeIf", []) if lambda.start.is_none() => {
                Some(Filter::RemoveIf(self.lambda(lambda, item, &Type::Boolean)))
            }
            ("assign", [member]) => {
                let result = self.member_type(item, member)?;
                Some(Filter::Assign(member.text.clone(), self.lambda(lambda, item, &result)))
            }
            _ => self.refuse(Diagnostic::at(
                filter.name.span,
                "only `removeIf` and `assign<member>` take a lambda expression",
            )),
        }
    }

    /// `array.map<result>{…}` or `array.removeIf{…}`.
    pub fn per_element(
        &mut self,
        array: &ast::Expr,
        result: Option<&ast::TypeName>,
        lambda: &ast::Lambda,
    ) -> Option<Typed> {
        let (checked, ty) = self.expression(array);
        let item = match &ty {
            Type::Array(item) => (**item).clone(),
            Type::Unknown => Type::Unknown,
            other => {
                let message = format!("expected an array, found `{}`", self.schema.type_name(other));
                return self.refuse(Diagnostic::at(array.span, message));
            }
        };
        let result = result.map(|result| self.resolve_type(result));
        let lambda = self.lambda(lambda, &item, result.as_ref().unwrap_or(&Type::Boolean));
        let ty = result.clone().map_or(ty, |result| Type::Array(Box::new(result)));
        Some((ExprKind::PerElement(Box::new(checked), result, lambda), ty))
    }

    fn lambda(&mut self, lambda: &ast::Lambda, item: &Type, result: &Type) -> Box<Lambda> {
        let array_type = Type::Array(Box::new(item.clone()));
        self.scoped(|checker| {
            let start = lambda.start.as_ref().map(|start| {
                let (array, value) = checker.scoped(|checker| {
                    let array = start.array.as_ref().map(|array| checker.parameter(array, &array_type));
                    (array, checker.typed(&start.value, result))
                });
                LambdaStart { array, value, previous: checker.parameter(&start.previous, result) }
            });
            let array = lambda.array.as_ref().map(|array| checker.parameter(array, &array_type));
            let index = lambda.index.as_ref().map(|index| checker.parameter(index, &Type::Int));
            let slot = checker.parameter(&lambda.element, item);
            let verify = (*item == Type::Unknown).then(|| checker.slots[slot as usize].clone());
            let element = Destination { slot: Slot::Local(slot), verify };
            Box::new(Lambda { start, array, index, element, body: checker.typed(&lambda.body, result) })
        })
    }

    fn parameter(&mut self, variable: &ast::Variable, given: &Type) -> u32 {
        let ty = variable.declared.as_ref().map_or(Type::Unknown, |declared| self.resolve_type(declared));
        if !self.typing().converts(given, &ty) {
            let [given, declared] = [given, &ty].map(|ty| self.schema.type_name(ty));
            self.error(variable.span, format!("`{}` is declared as `{declared}`, but takes `{given}`", variable.name));
        }
        self.shadow(&variable.name, ty)
    }
}

/// The filters that need no declaration.
const SUPPLIED: [&str; 8] = [
    "keepFirst",
    "keepLast",
    "keepFirstFraction",
    "keepLastFraction",
    "removeFirst",
    "removeLast",
    "removeFirstFraction",
    "removeLastFraction",
];
