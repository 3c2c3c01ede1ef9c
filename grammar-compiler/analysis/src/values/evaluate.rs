//! From the IR's expressions to terms. With known values and a graph, that is an interpreter.

use std::collections::{HashMap, HashSet};

use graphwright_core::env::Env;
use graphwright_core::schema::{AttributeId, RoutineId, Type};
use graphwright_core::stack;
use graphwright_core::value::{Container, ContainerKind, Value, cast, class_of};
use graphwright_front::ir::{
    BinaryOperator, Call, Callee, Expr, ExprKind, LocalId, Location, Program, StmtKind, Target, any_statement,
    expressions_in,
};

use super::term::Function;
use super::{Leaf, Op, Term};

/// What the analyses cannot see into, worded to follow "it has". It is no error: the answer is then left open.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Unseen(String);

pub type Seen<T> = Result<T, Unseen>;

impl Unseen {
    pub(crate) fn new(what: impl Into<String>) -> Self {
        Self(what.into())
    }
}

impl std::fmt::Display for Unseen {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

const MOST_STEPS: usize = 100_000;
const DEEPEST_CALL: usize = 200;
/// Variables let a term double with each statement.
const LARGEST_TERM: usize = 2_000;

#[derive(Debug, Clone)]
pub struct Write {
    pub slot: usize,
    pub attribute: AttributeId,
    pub value: Term,
}

pub struct Evaluator<'p> {
    pub(super) program: &'p Program,
    /// The graph that nodes and edges among the values belong to.
    pub env: Option<&'p Env>,
    pub locals: HashMap<LocalId, Term>,
    /// The assignments to attributes so far. Their values speak of the graph before all of them.
    pub writes: Vec<Write>,
    /// Pairs of slots that may get the same element.
    pub aliases: Vec<(usize, usize)>,
    /// When the current statement is reached.
    pub(super) active: Term,
    pub(super) result: Option<Term>,
    pub(super) steps: usize,
    calls: Vec<RoutineId>,
}

pub(super) fn unseen<T>(what: &str, place: &Location) -> Seen<T> {
    Err(Unseen::new(format!("{what} at {place}")))
}

impl<'p> Evaluator<'p> {
    pub fn new(program: &'p Program) -> Self {
        Self {
            program,
            env: None,
            locals: HashMap::new(),
            writes: Vec::new(),
            aliases: Vec::new(),
            active: true.into(),
            result: None,
            steps: 0,
            calls: Vec::new(),
        }
    }

    /// Starts the count of steps anew, for an evaluator that serves many expressions.
    pub fn refresh(&mut self) {
        self.steps = 0;
    }

    pub(super) fn spend(&mut self, place: &Location) -> Seen<()> {
        self.steps += 1;
        if self.steps > MOST_STEPS { unseen("a long computation", place) } else { Ok(()) }
    }

    pub(super) fn bounded(term: Term, place: &Location) -> Seen<Term> {
        if term.exceeds(&mut { LARGEST_TERM }) { unseen("a very large expression", place) } else { Ok(term) }
    }

    /// The value of something that is no node or edge of the pattern.
    pub fn value(&mut self, expr: &Expr) -> Seen<Term> {
        match self.term(expr)? {
            Term::Leaf(Leaf::Element(_)) => unseen("an element used as a value", &expr.place),
            term => Self::bounded(term, &expr.place),
        }
    }

    pub(super) fn values<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) -> Seen<Vec<Term>> {
        exprs.into_iter().map(|expr| self.value(expr)).collect()
    }

    pub(super) fn known(&mut self, expr: &Expr, what: &str) -> Seen<Value> {
        self.term(expr)?.value().cloned().map_or_else(|| unseen(what, &expr.place), Ok)
    }

    pub fn term(&mut self, expr: &Expr) -> Seen<Term> {
        let (program, place) = (self.program, &expr.place);
        let failed = |error: graphwright_core::error::Error| Unseen::new(format!("{} at {place}", error.message()));
        self.spend(place)?;
        Ok(match &expr.kind {
            ExprKind::Constant(constant) => {
                Term::Value(Value::from_constant(constant, &expr.ty, &program.schema.model))
            }
            ExprKind::Class(class) => Term::Value(Value::Class(*class)),
            ExprKind::Local(local) => match self.locals.get(local) {
                Some(term) => term.clone(),
                None => return unseen(&format!("the variable `{}`", program[*local].name), place),
            },
            ExprKind::Global(global) if expr.ty.is_scalar() || expr.ty == Type::String => {
                Term::Leaf(Leaf::Global(*global))
            }
            ExprKind::Global(_) => return unseen("a global variable", place),
            ExprKind::TypeOf(owner) => match (self.term(owner)?, self.env) {
                (Term::Leaf(Leaf::Element(slot)), _) => Term::Leaf(Leaf::Class(slot)),
                (Term::Value(value), Some(env)) => Term::Value(Value::Class(class_of(env, &value).map_err(failed)?)),
                _ => return unseen("the class of what is not in the pattern", place),
            },
            ExprKind::Attribute(owner, attribute) => match (self.term(owner)?, self.env) {
                (Term::Leaf(Leaf::Element(slot)), _) if expr.ty.class().is_none() && expr.ty != Type::Graph => {
                    self.attribute(slot, *attribute)
                }
                (Term::Value(value), Some(env)) => Term::Value(env.attribute(&value, *attribute).map_err(failed)?),
                _ => return unseen("a reference in an attribute", place),
            },
            ExprKind::Cast(operand) if expr.ty.class().is_some() => match (self.term(operand)?, self.env) {
                (Term::Value(value), Some(env)) => Term::Value(cast(env, value, &expr.ty).map_err(failed)?),
                (element, _) => element,
            },
            ExprKind::Cast(operand) => Term::apply(program, &Op::Cast(expr.ty.clone()), vec![self.value(operand)?]),
            ExprKind::Unary(operator, operand) => {
                Term::apply(program, &Op::Unary(*operator), vec![self.value(operand)?])
            }
            ExprKind::Binary(operator, left, right) => self.binary(*operator, left, right)?,
            ExprKind::Conditional(condition, then, otherwise) => {
                let condition = self.value(condition)?;
                match condition.truth() {
                    Some(truth) => self.term(if truth { then } else { otherwise })?,
                    None => Term::choose(condition, self.value(then)?, self.value(otherwise)?),
                }
            }
            ExprKind::Items(items) => {
                let items = items.iter().map(|item| self.known(item, "a container")).collect::<Seen<_>>()?;
                let Some((kind, item)) = ContainerKind::of(&expr.ty).zip(expr.ty.item()) else {
                    return unseen("a container", place);
                };
                Term::Value(Container::with_items(kind, item.clone(), items).into())
            }
            ExprKind::Item(container, key) => {
                let (container, key) = (self.known(container, "a container")?, self.known(key, "a container")?);
                let item = container.container().and_then(|container| container.get(&key));
                return item.map_or_else(|| unseen("a missing item", place), |item| Ok(Term::Value(item)));
            }
            ExprKind::Call(call) => self.call(call, place)?,
            _ => return unseen("an expression on containers, objects or graphs", place),
        })
    }

    fn binary(&mut self, operator: BinaryOperator, left: &Expr, right: &Expr) -> Seen<Term> {
        let compares_elements = matches!(operator, BinaryOperator::Equal | BinaryOperator::NotEqual);
        let mut operand = |expr| if compares_elements { self.term(expr) } else { self.value(expr) };
        let left = operand(left)?;
        match (operator, left.truth()) {
            (BinaryOperator::And, Some(false)) | (BinaryOperator::Or, Some(true)) => Ok(left),
            _ => {
                let right = operand(right)?;
                Ok(Term::binary(self.program, operator, left, right))
            }
        }
    }

    /// The value after the assignments so far.
    pub(super) fn attribute(&self, slot: usize, attribute: AttributeId) -> Term {
        let writes = self.writes.iter().filter(|write| write.attribute == attribute);
        writes.fold(Term::Leaf(Leaf::Attribute(slot, attribute)), |before, write| {
            let [ours, theirs] = [slot, write.slot].map(|slot| Term::Leaf(Leaf::Element(slot)));
            match slot == write.slot || self.aliases.contains(&(slot, write.slot)) {
                true => Term::choose(Term::equal(self.program, ours, theirs), write.value.clone(), before),
                false => before,
            }
        })
    }

    fn call(&mut self, call: &Call, place: &Location) -> Seen<Term> {
        let program = self.program;
        match (&call.callee, self.env) {
            (Callee::Builtin(builtin), _) if Function::of(builtin).is_some() => {
                Ok(Term::apply(program, &Op::Builtin(Function(builtin.clone())), self.values(&call.arguments)?))
            }
            (Callee::Builtin(builtin), Some(env)) => {
                let arguments = call.arguments.iter().map(|argument| self.known(argument, "an unknown argument"));
                let value = builtin.call(env, &arguments.collect::<Seen<Vec<_>>>()?);
                value.map(Term::Value).map_err(|error| Unseen::new(format!("{} at {place}", error.message())))
            }
            (Callee::Builtin(builtin), None) => unseen(&format!("`{}`", builtin.name()), place),
            (Callee::Routine(routine), _) => {
                let arguments = call.arguments.iter().map(|argument| self.term(argument)).collect::<Seen<Vec<_>>>()?;
                let is_known = arguments.iter().all(|argument| argument.value().is_some());
                let outcome = match self.calls.contains(routine) && !is_known {
                    true => unseen("recursion", place),
                    false => self.run(*routine, arguments.clone()),
                };
                match outcome {
                    Err(_) if !is_known && is_of_values(program, *routine, &mut HashSet::new()) => {
                        Ok(Term::apply(program, &Op::Routine(*routine), arguments))
                    }
                    outcome => outcome,
                }
            }
        }
    }

    /// The result of a function.
    pub fn run(&mut self, routine: RoutineId, arguments: Vec<Term>) -> Seen<Term> {
        let (program, signature) = (self.program, &self.program.schema.actions[routine]);
        let Some(body) = &program.routines[routine.index()] else {
            return Err(Unseen::new(format!("the external function `{}`", signature.name)));
        };
        let is_overridden = |other: RoutineId| other != routine && program.schema.actions[other].name == signature.name;
        if signature.owner.is_some() && program.schema.actions.routine_ids().any(is_overridden) {
            return unseen(&format!("the overridden method `{}`", signature.name), &body.place);
        }
        if self.calls.len() >= DEEPEST_CALL {
            return unseen("deep recursion", &body.place);
        }
        let locals = body.this.iter().chain(&body.parameters).copied().zip(arguments).collect();
        let outer = (std::mem::replace(&mut self.locals, locals), std::mem::replace(&mut self.active, true.into()));
        let outer_result = self.result.take();
        self.calls.push(routine);
        let outcome = stack::guarded(|| Ok(self.statements(&body.body)));
        self.calls.pop();
        (self.locals, self.active) = outer;
        let result = std::mem::replace(&mut self.result, outer_result);
        outcome.unwrap_or_else(|_| unseen("deep recursion", &body.place))?;
        result.map_or_else(|| unseen("a function without a result", &body.place), Ok)
    }
}

/// Whether a function's result depends on nothing but its arguments, which are numbers or strings.
fn is_of_values(program: &Program, routine: RoutineId, seen: &mut HashSet<RoutineId>) -> bool {
    let Some(body) = &program.routines[routine.index()] else { return false };
    if !seen.insert(routine) {
        return true;
    }
    let is_plain = |ty: &Type| ty.is_scalar() || *ty == Type::String;
    let mut holds = body.this.is_none() && body.parameters.iter().all(|&local| is_plain(&program[local].ty));
    holds &= !any_statement(&body.body, &|statement| match &statement.kind {
        StmtKind::Assign(target, _) => !matches!(target, Target::Local(_)),
        other => matches!(other, StmtKind::Call(..) | StmtKind::Exec { .. }),
    });
    for expr in expressions_in(&body.body) {
        expr.visit(&mut |expr| {
            holds &= match &expr.kind {
                ExprKind::Global(_) | ExprKind::CurrentGraph | ExprKind::Index(_) => false,
                ExprKind::Call(Call { callee: Callee::Routine(called), .. }) => is_of_values(program, *called, seen),
                ExprKind::Call(Call { callee: Callee::Builtin(builtin), .. }) => Function::of(builtin).is_some(),
                _ => true,
            }
        });
    }
    holds
}
