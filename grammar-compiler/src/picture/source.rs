//! Expressions and statements as short text, for the notes of a picture.

use graphwright_core::schema::{Constant, Type};
use graphwright_core::value::{Value, display};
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

/// Only as fine as is safe for a reader: other mixtures of operators get parentheses.
fn binding(expr: &Expr) -> u8 {
    use BinaryOperator::*;
    match without_casts(expr).kind {
        ExprKind::Conditional(..) => 0,
        ExprKind::Binary(Or | BitOr | BitXor | BitAnd | Except | ShiftLeft | ShiftRight | ShiftRightUnsigned, ..) => 1,
        ExprKind::Binary(And, ..) => 2,
        ExprKind::Binary(Add | Subtract, ..) => 4,
        ExprKind::Binary(Multiply | Divide | Remainder, ..) => 5,
        ExprKind::Binary(..) => 3,
        _ => 6,
    }
}

impl<'p> Speller<'p> {
    pub fn new(program: &'p Program, implied: Option<LocalId>) -> Self {
        Self { program, implied, depth: 0 }
    }

    pub fn list<'e>(self, exprs: impl IntoIterator<Item = &'e Expr>) -> String {
        exprs.into_iter().map(|expr| self.expr(expr)).collect::<Vec<_>>().join(", ")
    }

    fn operand(self, expr: &Expr, least: u8) -> String {
        if binding(expr) < least { format!("({})", self.expr(expr)) } else { self.expr(expr) }
    }

    pub fn expr(mut self, expr: &Expr) -> String {
        let (schema, expr) = (&self.program.schema, without_casts(expr));
        self.depth += 1;
        match &expr.kind {
            _ if self.depth > DEEPEST => "…".to_owned(),
            ExprKind::Constant(Constant::String(text)) => format!("{text:?}"),
            ExprKind::Constant(Constant::Null) => "null".to_owned(),
            ExprKind::Constant(Constant::Boolean(value)) => value.to_string(),
            ExprKind::Constant(constant) => display(schema, &Value::from_constant(constant, &expr.ty, &schema.model)),
            ExprKind::Local(local) => self.program[*local].name.clone(),
            ExprKind::Global(id) => format!("::{}", schema.actions[*id].name),
            ExprKind::CurrentGraph => "this".to_owned(),
            ExprKind::Class(class) => schema.model[*class].name.clone(),
            ExprKind::Index(index) => schema.model[*index].name.clone(),
            ExprKind::TypeOf(operand) => format!("typeof({})", self.expr(operand)),
            ExprKind::Attribute(owner, attribute) => self.member(owner, &schema.model[*attribute].name),
            ExprKind::Member(owner, position) => self.match_member(owner, *position),
            ExprKind::Item(container, key) => format!("{}[{}]", self.operand(container, 6), self.expr(key)),
            ExprKind::Cast(operand) | ExprKind::CopyOf(operand) => self.expr(operand),
            ExprKind::Unary(operator, operand) => format!("{}{}", operator.symbol(), self.operand(operand, 6)),
            ExprKind::Binary(operator, left, right) => {
                let own = binding(expr);
                let left = self.operand(left, if own == 1 || own == 3 { own + 1 } else { own });
                format!("{left} {} {}", operator.symbol(), self.operand(right, own + 1))
            }
            ExprKind::Conditional(condition, then, otherwise) => {
                format!("{} ? {} : {}", self.operand(condition, 1), self.operand(then, 1), self.expr(otherwise))
            }
            ExprKind::Items(items) => format!("{{{}}}", self.list(items)),
            ExprKind::Pairs(pairs) => {
                let pairs = pairs.iter().map(|(key, value)| format!("{} -> {}", self.expr(key), self.expr(value)));
                format!("{{{}}}", pairs.collect::<Vec<_>>().join(", "))
            }
            ExprKind::NewObject(..) | ExprKind::NewMatch => format!("new {}(…)", schema.type_name(&expr.ty)),
            ExprKind::Call(call) => self.call(call),
            ExprKind::Lambda(lambda) => {
                format!(
                    "{}{{{} -> {}}}",
                    self.operand(&lambda.array, 6),
                    self.program[lambda.item].name,
                    self.expr(&lambda.body)
                )
            }
        }
    }

    fn member(self, owner: &Expr, name: &str) -> String {
        let is_implied = self.implied.is_some() && without_casts(owner).as_local() == self.implied;
        if is_implied { name.to_owned() } else { format!("{}.{name}", self.operand(owner, 6)) }
    }

    fn match_member(self, owner: &Expr, position: usize) -> String {
        let Type::Match(id) = owner.ty else { return self.member(owner, "…") };
        self.member(owner, &self.program.schema.actions[id].members[position].name)
    }

    fn call(self, call: &Call) -> String {
        let (name, is_method) = match &call.callee {
            Callee::Routine(id) => {
                (&*self.program.schema.actions[*id].name, self.program.schema.actions[*id].owner.is_some())
            }
            Callee::Builtin(builtin) => (builtin.name(), builtin.row().is_method),
        };
        match call.arguments.split_first().filter(|_| is_method) {
            Some((receiver, rest)) => format!("{}.{name}({})", self.operand(receiver, 6), self.list(rest)),
            None => format!("{name}({})", self.list(&call.arguments)),
        }
    }

    fn target(self, target: &Target) -> String {
        let schema = &self.program.schema;
        match target {
            Target::Local(local) => self.program[*local].name.clone(),
            Target::Global(id) => format!("::{}", schema.actions[*id].name),
            Target::Attribute(owner, attribute) => self.member(owner, &schema.model[*attribute].name),
            Target::Member(owner, position) => self.match_member(owner, *position),
            Target::Item(container, key) => format!("{}[{}]", self.target(container), self.expr(key)),
            Target::Visited { element, flag } => self.member(element, &format!("visited[{}]", self.expr(flag))),
            Target::Name(element) => format!("nameof({})", self.list(element)),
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
            StmtKind::Call(call, _) => self.call(call),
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
