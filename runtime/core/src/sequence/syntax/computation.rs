//! Statements: those in braces, and the simple assignments that may stand directly in a sequence.

use super::ast::*;
use super::lexer::Kind;
use super::parser::{Parsed, Parser};
use crate::sequence::Diagnostic;
use crate::value::Value;

impl Parser<'_> {
    /// The statements of a computation, and its closing brace.
    pub fn statements(&mut self) -> Parsed<Vec<Statement>> {
        let mut statements = Vec::new();
        loop {
            let start = self.here();
            statements.push(Statement { kind: self.statement()?, span: self.since(start) });
            let separated = self.eat(";");
            if self.eat("}") {
                return Ok(statements);
            }
            if !separated {
                return Err(self.expected("`;` or `}`"));
            }
        }
    }

    fn statement(&mut self) -> Parsed<StatementKind> {
        if self.eat("{") {
            return Ok(StatementKind::Test(self.closed("}", Self::expression)?));
        }
        let outputs = self.outputs().unwrap_or_default();
        let mut targets = Vec::new();
        let value = loop {
            if outputs.is_empty() && (self.at_yield() || self.at_declaration()) {
                match self.simple_target()? {
                    target if self.eat_assign() => targets.push(target),
                    Target::Variable(variable) if targets.is_empty() => return Ok(StatementKind::Declare(variable)),
                    _ => return Err(self.expected("`=`")),
                }
                continue;
            }
            let expr = self.expression()?;
            if !outputs.is_empty() || !self.eat_assign() {
                break expr;
            }
            targets.push(target(expr)?);
        };
        match value.kind {
            _ if !targets.is_empty() => Ok(StatementKind::Assign(targets, value)),
            ExprKind::Call(..) | ExprKind::Method { .. } => Ok(StatementKind::Call(outputs, value)),
            _ if !outputs.is_empty() => Err(Diagnostic::at(value.span, "expected a procedure call")
                .with_help("to assign a value, leave out the parentheses around the variable")),
            _ => Err(Diagnostic::at(value.span, "expected an assignment or a procedure call, found an expression")
                .with_help("an expression that decides the result needs braces of its own, as in `{{x > 0}}`")),
        }
    }

    fn at_yield(&self) -> bool {
        self.at("yield") && (self.kind_ahead(1) == Kind::Word || self.at_ahead(1, "::"))
    }

    /// A variable, a declaration or `yield x`.
    pub fn simple_target(&mut self) -> Parsed<Target> {
        if self.at_yield() && self.eat("yield") {
            return self.variable_use().map(Target::Yield);
        }
        self.variable().map(Target::Variable)
    }

    /// `x:T`, `x = value` or `x = (sequence)`, if that comes next.
    pub fn simple_statement(&mut self) -> Parsed<Option<SequenceKind>> {
        let start = self.here();
        let assigned_ahead = if self.at("::") { 3 } else { 1 };
        let assigned = self.at_ahead(assigned_ahead, "=") && !self.at_ahead(assigned_ahead, "=>");
        if !(assigned || self.at_yield() || self.at_declaration() || self.at("-")) {
            return Ok(None);
        }
        let kind = match self.simple_target()? {
            target if self.eat_assign() => {
                if self.eat("(") {
                    let sequence = self.closed(")", Self::sequence)?;
                    return Ok(Some(SequenceKind::StoreResult(Box::new(sequence), None, Box::new(target))));
                }
                StatementKind::Assign(vec![target], self.simple_value()?)
            }
            Target::Variable(variable) if variable.declared.is_some() => StatementKind::Declare(variable),
            _ => return Err(self.expected("`=`")),
        };
        Ok(Some(SequenceKind::Simple(Box::new(Statement { kind, span: self.since(start) }))))
    }

    /// Operators belong to the sequence here, so a value is one operand.
    fn simple_value(&mut self) -> Parsed<Expr> {
        let start = self.here();
        if !self.at("$") {
            self.eat("%");
            return self.primary();
        }
        let chosen_by_user = self.at("$%");
        self.eat_random();
        self.expect("(")?;
        let kind = if chosen_by_user && self.kind() == Kind::Word {
            ExprKind::Ask(self.type_name()?)
        } else {
            match self.number(false)? {
                Value::Int(bound) => ExprKind::Random(Some(bound)),
                Value::Double(1.0) => ExprKind::Random(None),
                _ => return Err(Diagnostic::at(self.since(start), "the bound of `$(…)` must be an `int` or `1.0`")),
            }
        };
        self.expect(")")?;
        Ok(Expr { kind, span: self.since(start) })
    }
}

fn target(expr: Expr) -> Parsed<Target> {
    let variable = |name: &str, global| Variable { name: name.to_owned(), global, declared: None, span: expr.span };
    match &expr.kind {
        ExprKind::Global(name) => Ok(Target::Variable(variable(name, true))),
        ExprKind::Name(words) if words.len() == 1 => Ok(Target::Variable(variable(&words[0].text, false))),
        ExprKind::Member(..) | ExprKind::Index(..) | ExprKind::Visited(..) => Ok(Target::Place(expr)),
        _ => Err(Diagnostic::at(expr.span, "this cannot be assigned to")),
    }
}
