//! Expressions, with the brackets that the parser or a reader needs.

use std::fmt::{self, Display};

use graphwright_core::schema::Model;
use graphwright_core::value::{ContainerKind, Value};

use super::{list, quoted};
use crate::literal::write_scalar;

/// From the loosest to the tightest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Conditional,
    Or,
    And,
    BitOr,
    BitXor,
    BitAnd,
    Except,
    /// The parser has two levels here. One comparison inside another always gets brackets, so one will do.
    Comparison,
    Shift,
    Sum,
    Product,
    Prefix,
    Atom,
}

impl Precedence {
    fn of(operator: &str) -> Self {
        match operator {
            "||" => Self::Or,
            "&&" => Self::And,
            "|" => Self::BitOr,
            "^" => Self::BitXor,
            "&" => Self::BitAnd,
            "\\" => Self::Except,
            "==" | "!=" | "~~" | "<" | "<=" | ">" | ">=" | "in" => Self::Comparison,
            "<<" | ">>" | ">>>" => Self::Shift,
            "+" | "-" => Self::Sum,
            _ => Self::Product,
        }
    }

    /// Few readers know how these bind against other operators.
    fn is_obscure(self) -> bool {
        matches!(self, Self::BitOr | Self::BitXor | Self::BitAnd | Self::Except | Self::Shift)
    }
}

/// The text of an expression, and how tightly its outermost operator binds.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Expression {
    text: String,
    precedence: Precedence,
}

impl Expression {
    /// A name, a number, or other text that no operator can split. A leading minus counts as an operator.
    pub fn atom(text: impl Into<String>) -> Self {
        let text = text.into();
        Self { precedence: if text.starts_with('-') { Precedence::Prefix } else { Precedence::Atom }, text }
    }

    pub fn string(text: &str) -> Self {
        Self::atom(quoted(text))
    }

    /// An infinity or NaN, which have no literals. `suffix` is that of the type's literals.
    pub fn not_finite(number: f64, suffix: &str) -> Self {
        Self::atom(format!("({:?}{suffix} / 0.0{suffix})", if number.is_nan() { 0.0 } else { number.signum() }))
    }

    /// The literal for a value. `other` is asked for each part that has none, such as an element or an infinity.
    pub fn value(model: &Model, value: &Value, other: &dyn Fn(&Value) -> Option<Self>) -> Option<Self> {
        let inner = |part: &Value| Self::value(model, part, other);
        let mut text = String::new();
        match (value, value.container()) {
            (_, Some(container)) => {
                let entry = |(key, value): &(Value, Value)| Some(inner(key)?.maps_to(inner(value)?));
                let items: Option<Vec<_>> = match container.kind() {
                    ContainerKind::Map => container.pairs().iter().map(entry).collect(),
                    _ => container.items().iter().map(inner).collect(),
                };
                Some(Self::container(container.kind(), &model.type_name(&container.ty()), items?))
            }
            (Value::Bool(truth), _) => Some(Self::atom(truth.to_string())),
            (Value::Text(text), _) => Some(Self::string(text)),
            (Value::Class(class), _) => Some(Self::atom(&model[*class].name)),
            _ if value.to_double().is_none_or(f64::is_finite) && write_scalar(model, value, &mut text) => {
                Some(Self::atom(text))
            }
            _ => other(value),
        }
    }

    /// `set<int>{1, 2}` or `array<int>[1, 2]`
    pub fn container(kind: ContainerKind, type_name: &str, items: impl IntoIterator<Item: Display>) -> Self {
        let [open, close] = if kind.is_list() { ['[', ']'] } else { ['{', '}'] };
        Self::atom(format!("{type_name}{open}{}{close}", list(items)))
    }

    /// An entry of a map.
    pub fn maps_to(self, value: Self) -> Self {
        Self { text: format!("{self} -> {value}"), precedence: Precedence::Conditional }
    }

    pub fn call(function: &str, arguments: impl IntoIterator<Item: Display>) -> Self {
        Self::atom(format!("{function}({})", list(arguments)))
    }

    pub fn member(self, name: &str) -> Self {
        Self::atom(format!("{}.{name}", self.bracketed()))
    }

    pub fn method(self, name: &str, arguments: impl IntoIterator<Item: Display>) -> Self {
        Self::call(&self.member(name).text, arguments)
    }

    pub fn item(self, key: Self) -> Self {
        Self::atom(format!("{}[{key}]", self.bracketed()))
    }

    /// The operand is an atom, since `--x` would be another token.
    pub fn prefixed(self, operator: &str) -> Self {
        Self { text: format!("{operator}{}", self.bracketed()), precedence: Precedence::Prefix }
    }

    pub fn cast(self, type_name: &str) -> Self {
        self.prefixed(&format!("({type_name})"))
    }

    pub fn binary(self, operator: &str, right: Self) -> Self {
        let precedence = Precedence::of(operator);
        let operand = |operand: Self, may_chain: bool| {
            let own = operand.precedence;
            let is_clear = if own == precedence { may_chain } else { own > precedence && !own.is_obscure() };
            if is_clear { operand } else { operand.bracketed() }
        };
        let mut text = operand(self, precedence != Precedence::Comparison).text;
        text.extend([" ", operator, " ", &operand(right, false).text]);
        Self { text, precedence }
    }

    /// The operands with `operator` between them, unless there are none.
    pub fn chain(operator: &str, operands: impl IntoIterator<Item = Self>) -> Option<Self> {
        operands.into_iter().reduce(|left, right| left.binary(operator, right))
    }

    /// `a || b || …`, or `false`.
    pub fn any(operands: impl IntoIterator<Item = Self>) -> Self {
        Self::chain("||", operands).unwrap_or_else(|| Self::atom("false"))
    }

    pub fn conditional(condition: Self, then: Self, otherwise: Self) -> Self {
        let [condition, then, otherwise] = [condition, then, otherwise]
            .map(|part| if part.precedence == Precedence::Conditional { part.bracketed() } else { part });
        Self { text: format!("{condition} ? {then} : {otherwise}"), precedence: Precedence::Conditional }
    }

    /// In brackets, unless it is an atom.
    pub fn bracketed(self) -> Self {
        if self.precedence == Precedence::Atom { self } else { Self::atom(format!("({self})")) }
    }
}

impl Display for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
