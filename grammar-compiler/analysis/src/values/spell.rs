//! Terms as text of the rule language.

use graphwright_core::schema::Type;
use graphwright_core::value::{ContainerKind, Value, display};
use graphwright_formats::literal::write_scalar;
use graphwright_front::ir::{BinaryOperator, Program};

use super::{Leaf, Op, Term};

pub fn literal(program: &Program, value: &Value) -> String {
    let (model, mut text) = (&program.schema.model, String::new());
    match (value, value.container()) {
        (Value::Bool(truth), _) => truth.to_string(),
        (Value::Class(class), _) => model[*class].name.clone(),
        (_, Some(container)) => {
            let entry =
                |(key, value): &(Value, Value)| format!("{} -> {}", literal(program, key), literal(program, value));
            let items: Vec<_> = match container.kind() {
                ContainerKind::Map => container.pairs().iter().map(entry).collect(),
                _ => container.items().iter().map(|item| literal(program, item)).collect(),
            };
            let (open, close) = if container.kind().is_list() { ('[', ']') } else { ('{', '}') };
            format!("{}{open}{}{close}", model.type_name(&container.ty()), items.join(", "))
        }
        _ if value.to_double().is_some_and(|number| !number.is_finite()) => {
            let (number, suffix) =
                (value.to_double().unwrap_or_default(), if matches!(value, Value::Float(_)) { "f" } else { "" });
            format!("({:?}{suffix} / 0.0{suffix})", if number.is_nan() { 0.0 } else { number.signum() })
        }
        _ if write_scalar(model, value, &mut text) => text.replace('\n', "\\n"),
        _ => display(&program.schema, value),
    }
}

impl Term {
    pub fn spell(&self, program: &Program, name: &dyn Fn(Leaf) -> String) -> String {
        let (op, operands) = match self {
            Self::Value(value) => return literal(program, value),
            Self::Leaf(leaf) => return name(*leaf),
            Self::Apply(applied) => (&applied.0, &applied.1[..]),
        };
        let spell = |term: &Self| term.spell(program, name);
        let tight = |term: &Self| match (term.parts(), spell(term)) {
            (None | Some((Op::Builtin(_) | Op::Routine(_), _)), text) if !text.starts_with('-') => text,
            (_, text) => format!("({text})"),
        };
        let binds_tighter = |term: &Self| self.rank().is_some() && term.rank() > self.rank();
        let inside = |term: &Self| if binds_tighter(term) { spell(term) } else { tight(term) };
        let joined = |symbol: &str, operands: &[Self]| {
            operands.iter().map(inside).collect::<Vec<_>>().join(&format!(" {symbol} "))
        };
        let list = |operands: &[Self]| operands.iter().map(spell).collect::<Vec<_>>().join(", ");
        match (op, operands) {
            (Op::Not, [inner]) => match inner.parts() {
                Some((Op::Binary(BinaryOperator::Equal), sides)) => joined("!=", sides),
                _ => format!("!{}", tight(inner)),
            },
            (Op::Binary(operator @ (BinaryOperator::Less | BinaryOperator::LessOrEqual)), [a @ Self::Value(_), b]) => {
                joined(if *operator == BinaryOperator::Less { ">" } else { ">=" }, &[b.clone(), a.clone()])
            }
            (Op::Binary(operator), _) => joined(operator.symbol(), operands),
            (Op::Unary(operator), [inner]) => format!("{}{}", operator.symbol(), tight(inner)),
            (Op::Cast(Type::Any), [inner]) => spell(inner),
            (Op::Cast(ty), [inner]) => format!("({}){}", program.schema.type_name(ty), tight(inner)),
            (Op::Choose, [a, b, c]) => format!("{} ? {} : {}", tight(a), tight(b), tight(c)),
            (Op::Within(classes), [class]) if !classes.is_empty() => {
                let tests = classes.iter().map(|&id| format!("{} == {}", spell(class), program.schema.model[id].name));
                tests.collect::<Vec<_>>().join(" || ")
            }
            (Op::Within(_), _) => "false".to_owned(),
            (Op::Builtin(function), [receiver, rest @ ..]) if function.0.row().is_method => {
                format!("{}.{}({})", tight(receiver), function.0.name(), list(rest))
            }
            (Op::Builtin(function), _) if !function.0.generic().is_empty() => {
                format!("{}<{}>({})", function.0.name(), function.0.generic(), list(operands))
            }
            (Op::Builtin(function), _) => format!("{}({})", function.0.name(), list(operands)),
            (Op::Routine(routine), _) => format!("{}({})", program.schema.actions[*routine].name, list(operands)),
            (Op::Any, _) => joined("||", operands),
            _ => joined("&&", operands),
        }
    }

    fn rank(&self) -> Option<u8> {
        use BinaryOperator::*;
        match self.parts()?.0 {
            Op::All | Op::Any => Some(0),
            Op::Binary(Equal | Less | LessOrEqual) | Op::Not => Some(1),
            Op::Binary(Add | Subtract) => Some(2),
            Op::Binary(Multiply | Divide | Remainder) => Some(3),
            _ => None,
        }
    }
}
