//! Expressions with unknowns. Building one folds all that is constant, with the runtime's own operators.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use graphwright_core::builtins::{Builtin, Entry};
use graphwright_core::env::Env;
use graphwright_core::grammar::Grammar;
use graphwright_core::graph::Graph;
use graphwright_core::schema::{AttributeId, ClassId, GlobalId, Model, RoutineId, Type};
use graphwright_core::value::Value;
use graphwright_core::{error, value};
use graphwright_front::ir::{BinaryOperator, LocalId, Program, UnaryOperator};

use super::Evaluator;

/// Concrete classes, by id.
pub type Classes = Arc<[ClassId]>;

pub fn meet(a: &[ClassId], b: &[ClassId]) -> bool {
    a.iter().any(|class| b.binary_search(class).is_ok())
}

pub fn common(a: &[ClassId], b: &[ClassId]) -> Classes {
    a.iter().copied().filter(|class| b.binary_search(class).is_ok()).collect()
}

/// An unknown. In a rule its number is a slot; in a sketch it is an item, as it was before the first step.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Leaf {
    Attribute(usize, AttributeId),
    Class(usize),
    /// Which element a slot gets. In a sketch, that is the number of its item.
    Element(usize),
    /// A rule's parameter in one of the steps that are looked at together.
    Parameter(u8, LocalId),
    Global(GlobalId),
    /// In an inverse rule: the value that an attribute is to get back.
    Former(usize, AttributeId),
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Term {
    Value(Value),
    Leaf(Leaf),
    Apply(Arc<(Op, Vec<Term>)>),
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Op {
    Not,
    All,
    Any,
    Unary(UnaryOperator),
    Binary(BinaryOperator),
    Cast(Type),
    /// `? :`
    Choose,
    /// Whether a class is one of these.
    Within(Classes),
    Builtin(Function),
    /// A function of values alone, which has loops or recursion. It is run once its arguments are known.
    Routine(RoutineId),
}

#[derive(Debug, Clone)]
pub struct Function(pub Builtin);

impl Function {
    /// Unless its result depends on more than its arguments.
    pub fn of(builtin: &Builtin) -> Option<Self> {
        let scans_a_value = matches!(builtin.name(), "scan" | "tryscan")
            && Type::basic(builtin.generic()).is_some_and(|ty| ty.is_scalar());
        (scans_a_value || matches!(builtin.row().entry, Entry::Total(_) | Entry::Pure(_)))
            .then(|| Self(builtin.clone()))
    }

    fn call(&self, model: &Arc<Model>, arguments: &[Value]) -> error::Result<Value> {
        self.0.fold(arguments).unwrap_or_else(|| {
            let env = Env::new(
                Arc::new(Grammar::of_model(Arc::clone(model))),
                Graph::new(Arc::clone(model), ""),
                &graphwright_core::env::Isolated,
            );
            self.0.call(&env, arguments)
        })
    }
}

impl PartialEq for Function {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0.row(), other.0.row()) && self.0.generic() == other.0.generic()
    }
}

impl Eq for Function {}

impl Hash for Function {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.name().hash(state);
    }
}

impl From<bool> for Term {
    fn from(value: bool) -> Self {
        Self::Value(Value::Bool(value))
    }
}

impl std::ops::Not for Term {
    type Output = Self;

    fn not(self) -> Self {
        match (self.truth(), self.parts()) {
            (Some(truth), _) => (!truth).into(),
            (_, Some((Op::Not, [inner]))) => inner.clone(),
            (_, Some((Op::All, parts))) => Self::any(parts.iter().map(|part| !part.clone())),
            (_, Some((Op::Any, parts))) => Self::all(parts.iter().map(|part| !part.clone())),
            _ => Self::plain(Op::Not, vec![self]),
        }
    }
}

impl Term {
    fn plain(op: Op, operands: Vec<Self>) -> Self {
        Self::Apply(Arc::new((op, operands)))
    }

    pub fn value(&self) -> Option<&Value> {
        if let Self::Value(value) = self { Some(value) } else { None }
    }

    pub fn truth(&self) -> Option<bool> {
        if let Self::Value(Value::Bool(truth)) = self { Some(*truth) } else { None }
    }

    pub(crate) fn is_false(&self) -> bool {
        self.truth() == Some(false)
    }

    pub fn parts(&self) -> Option<(&Op, &[Self])> {
        if let Self::Apply(applied) = self { Some((&applied.0, &applied.1)) } else { None }
    }

    /// The operands of `&&`, of which `true` has none.
    pub fn conjuncts(&self) -> &[Self] {
        match self.parts() {
            Some((Op::All, parts)) => parts,
            _ if self.truth() == Some(true) => &[],
            _ => std::slice::from_ref(self),
        }
    }

    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::junction(true, parts)
    }

    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::junction(false, parts)
    }

    pub fn junction(is_all: bool, parts: impl IntoIterator<Item = Self>) -> Self {
        let (op, mut operands) = (if is_all { Op::All } else { Op::Any }, Vec::new());
        for part in parts {
            match (part.truth(), part.parts()) {
                (Some(truth), _) if truth == is_all => {}
                (Some(_), _) => return part,
                (_, Some((inner, nested))) if *inner == op => operands.extend_from_slice(nested),
                _ => operands.push(part),
            }
        }
        match operands.len() {
            0 | 1 => operands.pop().unwrap_or(is_all.into()),
            _ => Self::plain(op, operands),
        }
    }

    /// This, or its negation.
    pub fn signed(self, wanted: bool) -> Self {
        if wanted { self } else { !self }
    }

    pub fn choose(condition: Self, then: Self, otherwise: Self) -> Self {
        match condition.truth() {
            Some(truth) => [otherwise, then][usize::from(truth)].clone(),
            None if then == otherwise => then,
            None => Self::plain(Op::Choose, vec![condition, then, otherwise]),
        }
    }

    pub fn within(class: Self, classes: &Classes) -> Self {
        match class {
            Self::Value(Value::Class(class)) => classes.binary_search(&class).is_ok().into(),
            _ => Self::plain(Op::Within(Arc::clone(classes)), vec![class]),
        }
    }

    pub fn binary(program: &Program, operator: BinaryOperator, a: Self, b: Self) -> Self {
        Self::apply(program, &Op::Binary(operator), vec![a, b])
    }

    pub fn equal(program: &Program, a: Self, b: Self) -> Self {
        Self::binary(program, BinaryOperator::Equal, a, b)
    }

    /// What would be an error at run time, such as a division by zero, stays as it is.
    pub fn apply(program: &Program, op: &Op, mut operands: Vec<Self>) -> Self {
        use BinaryOperator::*;
        if operands.iter().all(|operand| operand.value().is_some())
            && let Some(value) = fold(program, op, &operands)
        {
            return value;
        }
        match (op, &operands[..]) {
            (Op::Not | Op::Unary(UnaryOperator::Not), [operand]) => !operand.clone(),
            (Op::All | Op::Binary(And), _) => Self::all(operands),
            (Op::Any | Op::Binary(Or), _) => Self::any(operands),
            (Op::Choose, [a, b, c]) => Self::choose(a.clone(), b.clone(), c.clone()),
            (Op::Within(classes), [class]) => Self::within(class.clone(), classes),
            (Op::Binary(NotEqual), _) => !Self::apply(program, &Op::Binary(Equal), operands),
            (Op::Binary(Equal), [a, b]) if a == b => true.into(),
            (Op::Binary(Equal), [a, Self::Value(Value::Bool(truth))] | [Self::Value(Value::Bool(truth)), a]) => {
                a.clone().signed(*truth)
            }
            (Op::Binary(operator @ (Add | Subtract)), [a, b]) => {
                merged_sum(program, *operator, a, b).unwrap_or_else(|| Self::plain(op.clone(), operands))
            }
            (Op::Binary(operator @ (Greater | GreaterOrEqual)), _) => {
                operands.reverse();
                Self::plain(Op::Binary(if *operator == Greater { Less } else { LessOrEqual }), operands)
            }
            _ => Self::plain(op.clone(), operands),
        }
    }

    /// Puts what `new` gives in place of terms, outermost first.
    pub fn replace(&self, program: &Program, new: &dyn Fn(&Self) -> Option<Self>) -> Self {
        self.replaced(program, new).unwrap_or_else(|| self.clone())
    }

    fn replaced(&self, program: &Program, new: &dyn Fn(&Self) -> Option<Self>) -> Option<Self> {
        new(self).or_else(|| {
            let (op, operands) = self.parts()?;
            let mut changes = operands.iter().map(|operand| operand.replaced(program, new)).enumerate();
            let (position, first) = changes.find_map(|(position, change)| Some((position, change?)))?;
            let rest = changes.map(|(position, change)| change.unwrap_or_else(|| operands[position].clone()));
            Some(Self::apply(program, op, operands[..position].iter().cloned().chain([first]).chain(rest).collect()))
        })
    }

    pub(crate) fn substitute(&self, program: &Program, new: &dyn Fn(Leaf) -> Option<Self>) -> Self {
        self.replace(program, &|term| if let Self::Leaf(leaf) = term { new(*leaf) } else { None })
    }

    pub fn visit<'t>(&'t self, visit: &mut dyn FnMut(&'t Self)) {
        visit(self);
        self.parts().iter().flat_map(|(_, operands)| *operands).for_each(|operand| operand.visit(visit));
    }

    /// Each once, from left to right.
    pub fn leaves(&self) -> Vec<Leaf> {
        let mut leaves = Vec::new();
        self.visit(&mut |term| match term {
            Self::Leaf(leaf) if !leaves.contains(leaf) => leaves.push(*leaf),
            _ => {}
        });
        leaves
    }

    pub fn mentions(&self, leaf: Leaf) -> bool {
        match self {
            Self::Value(_) => false,
            Self::Leaf(own) => *own == leaf,
            Self::Apply(applied) => applied.1.iter().any(|operand| operand.mentions(leaf)),
        }
    }

    /// Whether it would take more than `room` operators and operands to write it down.
    pub(crate) fn exceeds(&self, room: &mut usize) -> bool {
        *room = room.saturating_sub(1);
        *room == 0 || self.parts().is_some_and(|(_, operands)| operands.iter().any(|operand| operand.exceeds(room)))
    }
}

fn fold(program: &Program, op: &Op, operands: &[Term]) -> Option<Term> {
    let schema = &program.schema;
    let value = match (op, operands) {
        (Op::Unary(operator), [a]) => value::unary(schema, *operator, a.value()?),
        (Op::Binary(operator), [a, b]) => value::binary(schema, *operator, a.value()?, b.value()?),
        (Op::Cast(ty), [a]) => value::cast(schema, a.value()?.clone(), ty),
        (Op::Builtin(function), _) => {
            function.call(&schema.model, &operands.iter().filter_map(Term::value).cloned().collect::<Vec<_>>())
        }
        (Op::Routine(routine), _) => return Evaluator::new(program).run(*routine, operands.to_vec()).ok(),
        _ => return None,
    };
    value.ok().map(Term::Value)
}

/// Errs on the side of no.
pub(super) fn is_integer(program: &Program, term: &Term) -> bool {
    let is_wide = |ty: &Type| matches!(ty, Type::Int | Type::Long);
    match (term, term.parts()) {
        (Term::Value(value), _) => matches!(value, Value::Int(_) | Value::Long(_)),
        (Term::Leaf(Leaf::Attribute(_, attribute) | Leaf::Former(_, attribute)), _) => {
            is_wide(&program.schema.model[*attribute].ty)
        }
        (Term::Leaf(Leaf::Parameter(_, local)), _) => is_wide(&program[*local].ty),
        (
            _,
            Some((Op::Binary(BinaryOperator::Add | BinaryOperator::Subtract | BinaryOperator::Multiply), operands)),
        ) => operands.iter().all(|operand| is_integer(program, operand)),
        _ => false,
    }
}

/// `(x + 1) - 3` is `x - 2`. Integers wrap around, so that is exact.
fn merged_sum(program: &Program, operator: BinaryOperator, inner: &Term, outer: &Term) -> Option<Term> {
    use BinaryOperator::{Add, Subtract};
    let signed = |operator, term: &Term| match (operator, term) {
        (Add, Term::Value(Value::Int(number))) => Some(*number),
        (Subtract, Term::Value(Value::Int(number))) => Some(number.wrapping_neg()),
        _ => None,
    };
    let (Op::Binary(first), [rest, constant]) = inner.parts()? else { return None };
    let sum = signed(*first, constant)?.wrapping_add(signed(operator, outer)?);
    let with =
        |operator, number| Term::plain(Op::Binary(operator), vec![rest.clone(), Term::Value(Value::Int(number))]);
    is_integer(program, rest).then(|| match sum {
        0 => rest.clone(),
        1.. | i32::MIN => with(Add, sum),
        _ => with(Subtract, -sum),
    })
}
