//! Expressions and statements as short text, for the notes of a picture.

use graphwright_core::schema::{Constant, Type};
use graphwright_core::value::{ContainerKind, Value, display};
use graphwright_formats::printer::{Expression, list};
use graphwright_front::ir::{BinaryOperator, Call, Callee, Expr, ExprKind, LocalId, Program, Stmt, StmtKind, Target};

/// Deeper parts of an expression are left out.
const DEEPEST: usize = 24;

#[derive(Clone, Copy)]
pub struct Speller<'p> {
    pub program: &'p Program,
    /// The element in whose label the text stands, so that its attributes need no owner.
    pub implied: Option<LocalId>,
    depth: usize,
}

pub fn without_casts(expr: &Expr) -> &Expr {
    std::iter::successors(Some(expr), |expr| if let ExprKind::Cast(inner) = &expr.kind { Some(&**inner) } else { None })
        .last()
        .unwrap_or(expr)
}

/// The operands of `&&`.
pub fn conjuncts(condition: &Expr) -> Vec<&Expr> {
    let (mut waiting, mut found) = (vec![condition], Vec::new());
    while let Some(next) = waiting.pop() {
        match &next.kind {
            ExprKind::Binary(BinaryOperator::And, left, right) => waiting.extend([&**right, &**left]),
            _ => found.push(next),
        }
    }
    found
}

impl<'p> Speller<'p> {
    pub fn new(program: &'p Program, implied: Option<LocalId>) -> Self {
        Self { program, implied, depth: 0 }
    }

    pub fn list<'e>(self, exprs: impl IntoIterator<Item = &'e Expr>) -> String {
        list(self.all(exprs))
    }

    fn all<'e>(self, exprs: impl IntoIterator<Item = &'e Expr>) -> impl Iterator<Item = Expression> {
        exprs.into_iter().map(move |expr| self.build(expr))
    }

    pub fn expr(self, expr: &Expr) -> String {
        self.build(expr).to_string()
    }

    fn build(mut self, expr: &Expr) -> Expression {
        let (schema, expr) = (&self.program.schema, without_casts(expr));
        self.depth += 1;
        match &expr.kind {
            _ if self.depth > DEEPEST => Expression::atom("…"),
            ExprKind::Constant(Constant::String(text)) => Expression::string(text),
            ExprKind::Constant(Constant::Null) => Expression::atom("null"),
            ExprKind::Constant(Constant::Boolean(value)) => Expression::atom(value.to_string()),
            ExprKind::Constant(constant) => {
                Expression::atom(display(schema, &Value::from_constant(constant, &expr.ty, &schema.model)))
            }
            ExprKind::Local(local) => Expression::atom(&self.program[*local].name),
            ExprKind::Global(id) => Expression::atom(format!("::{}", schema.actions[*id].name)),
            ExprKind::CurrentGraph => Expression::atom("this"),
            ExprKind::Class(class) => Expression::atom(&schema.model[*class].name),
            ExprKind::Index(index) => Expression::atom(&schema.model[*index].name),
            ExprKind::TypeOf(operand) => Expression::call("typeof", [self.build(operand)]),
            ExprKind::Attribute(owner, attribute) => self.member(owner, &schema.model[*attribute].name),
            ExprKind::Member(owner, position) => self.match_member(owner, *position),
            ExprKind::Item(container, key) => self.build(container).item(self.build(key)),
            ExprKind::Cast(operand) | ExprKind::CopyOf(operand) => self.build(operand),
            ExprKind::Unary(operator, operand) => self.build(operand).prefixed(operator.symbol()),
            ExprKind::Binary(operator, left, right) => self.build(left).binary(operator.symbol(), self.build(right)),
            ExprKind::Conditional(condition, then, otherwise) => {
                Expression::conditional(self.build(condition), self.build(then), self.build(otherwise))
            }
            ExprKind::Items(items) => Expression::container(ContainerKind::Set, "", self.all(items)),
            ExprKind::Pairs(pairs) => {
                let entries = pairs.iter().map(|(key, value)| self.build(key).maps_to(self.build(value)));
                Expression::container(ContainerKind::Map, "", entries)
            }
            ExprKind::NewObject(..) | ExprKind::NewMatch => {
                Expression::atom(format!("new {}(…)", schema.type_name(&expr.ty)))
            }
            ExprKind::Call(call) => self.call(call),
            ExprKind::Lambda(lambda) => {
                let array = self.build(&lambda.array).bracketed();
                Expression::atom(format!(
                    "{array}{{{} -> {}}}",
                    self.program[lambda.item].name,
                    self.expr(&lambda.body)
                ))
            }
        }
    }

    fn member(self, owner: &Expr, name: &str) -> Expression {
        let is_implied = self.implied.is_some() && without_casts(owner).as_local() == self.implied;
        if is_implied { Expression::atom(name) } else { self.build(owner).member(name) }
    }

    fn match_member(self, owner: &Expr, position: usize) -> Expression {
        let Type::Match(id) = owner.ty else { return self.member(owner, "…") };
        self.member(owner, &self.program.schema.actions[id].members[position].name)
    }

    fn call(self, call: &Call) -> Expression {
        let (name, is_method) = match &call.callee {
            Callee::Routine(id) => {
                (&*self.program.schema.actions[*id].name, self.program.schema.actions[*id].owner.is_some())
            }
            Callee::Builtin(builtin) => (builtin.name(), builtin.row().is_method),
        };
        match call.arguments.split_first().filter(|_| is_method) {
            Some((receiver, rest)) => self.build(receiver).method(name, self.all(rest)),
            None => Expression::call(name, self.all(&call.arguments)),
        }
    }

    fn target(self, target: &Target) -> Expression {
        let schema = &self.program.schema;
        match target {
            Target::Local(local) => Expression::atom(&self.program[*local].name),
            Target::Global(id) => Expression::atom(format!("::{}", schema.actions[*id].name)),
            Target::Attribute(owner, attribute) => self.member(owner, &schema.model[*attribute].name),
            Target::Member(owner, position) => self.match_member(owner, *position),
            Target::Item(container, key) => self.target(container).item(self.build(key)),
            Target::Visited { element, flag } => self.member(element, "visited").item(self.build(flag)),
            Target::Name(element) => Expression::call("nameof", self.all(element)),
        }
    }

    /// One line. Of a statement that holds others, it gives the head and the place.
    pub fn statement(self, statement: &Stmt) -> String {
        let compound = |head: String| format!("{head} {{ … }} at {}", statement.place);
        match &statement.kind {
            StmtKind::Declare(local, None) => format!("def {}", self.program[*local].name),
            StmtKind::Declare(local, Some(value)) => format!("{} := {}", self.program[*local].name, self.expr(value)),
            StmtKind::Assign(target, value) => format!("{} := {}", self.target(target), self.expr(value)),
            StmtKind::Update { target, operator, value, .. } => {
                format!("{} {}= {}", self.target(target), operator.symbol(), self.expr(value))
            }
            StmtKind::Call(call, _) => self.call(call).to_string(),
            StmtKind::Exec { id, .. } => {
                let words: Vec<_> = self.program.schema.actions[*id].body.text.split_whitespace().collect();
                format!("exec({})", words.join(" "))
            }
            StmtKind::If(condition, ..) => compound(format!("if({})", self.expr(condition))),
            StmtKind::Switch { value, .. } => compound(format!("switch({})", self.expr(value))),
            StmtKind::While(condition, _) | StmtKind::DoWhile(_, condition) => {
                compound(format!("while({})", self.expr(condition)))
            }
            StmtKind::ForEach { item, .. } | StmtKind::ForRange { variable: item, .. } => {
                compound(format!("for({} in …)", self.program[*item].name))
            }
            _ => compound(String::new()).trim_start().to_owned(),
        }
    }
}
