//! Terms as text of the rule language.

use graphwright_core::schema::Type;
use graphwright_core::value::{Value, display};
use graphwright_formats::printer::Expression;
use graphwright_front::ir::{BinaryOperator, Program};

use super::{Leaf, Op, Term};

pub fn literal(program: &Program, value: &Value) -> String {
    constant(program, value).to_string()
}

fn constant(program: &Program, value: &Value) -> Expression {
    let other = |value: &Value| match *value {
        Value::Float(number) => Expression::not_finite(number.into(), "f"),
        Value::Double(number) => Expression::not_finite(number, ""),
        _ => Expression::atom(display(&program.schema, value)),
    };
    Expression::value(&program.schema.model, value, &|part| Some(other(part))).unwrap_or_else(|| other(value))
}

impl Term {
    /// `name` must give text that no operator can split.
    pub fn spell(&self, program: &Program, name: &dyn Fn(Leaf) -> String) -> String {
        self.expression(program, name).to_string()
    }

    fn expression(&self, program: &Program, name: &dyn Fn(Leaf) -> String) -> Expression {
        let (op, operands) = match self {
            Self::Value(value) => return constant(program, value),
            Self::Leaf(leaf) => return Expression::atom(name(*leaf)),
            Self::Apply(applied) => (&applied.0, &applied.1[..]),
        };
        let inner = |term: &Self| term.expression(program, name);
        let all = operands.iter().map(inner);
        match (op, operands) {
            (Op::Not, [operand]) => match operand.parts() {
                Some((Op::Binary(BinaryOperator::Equal), [a, b])) => inner(a).binary("!=", inner(b)),
                _ => inner(operand).prefixed("!"),
            },
            (Op::Binary(BinaryOperator::Less), [a @ Self::Value(_), b]) => inner(b).binary(">", inner(a)),
            (Op::Binary(BinaryOperator::LessOrEqual), [a @ Self::Value(_), b]) => inner(b).binary(">=", inner(a)),
            (Op::Binary(operator), [a, b]) => inner(a).binary(operator.symbol(), inner(b)),
            (Op::Unary(operator), [operand]) => inner(operand).prefixed(operator.symbol()),
            (Op::Cast(Type::Any), [operand]) => inner(operand),
            (Op::Cast(ty), [operand]) => inner(operand).cast(&program.schema.type_name(ty)),
            (Op::Choose, [a, b, c]) => {
                Expression::conditional(inner(a).bracketed(), inner(b).bracketed(), inner(c).bracketed())
            }
            (Op::Within(classes), [class]) => {
                let names = classes.iter().map(|&id| Expression::atom(&program.schema.model[id].name));
                Expression::any(names.map(|name| inner(class).binary("==", name)))
            }
            (Op::Builtin(function), [receiver, ..]) if function.0.row().is_method => {
                inner(receiver).method(function.0.name(), all.skip(1))
            }
            (Op::Builtin(function), _) if !function.0.generic().is_empty() => {
                Expression::call(&format!("{}<{}>", function.0.name(), function.0.generic()), all)
            }
            (Op::Builtin(function), _) => Expression::call(function.0.name(), all),
            (Op::Routine(routine), _) => Expression::call(&program.schema.actions[*routine].name, all),
            (Op::Any, _) => Expression::any(operands.iter().map(|operand| match operand.parts() {
                Some((Op::All, _)) => inner(operand).bracketed(),
                _ => inner(operand),
            })),
            _ => Expression::chain("&&", all).unwrap_or_else(|| Expression::atom("true")),
        }
    }
}
