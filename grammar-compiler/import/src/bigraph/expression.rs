//! Expressions: over constants and parameters in a `.big` file, and over attributes in a rule's guard.

use graphwright_core::error::{Error, Result};
use graphwright_formats::bigraph::{Kind, Scalar};

#[derive(Debug, Clone, PartialEq)]
pub enum Expr {
    Constant(Scalar),
    Name(String),
    /// The name of a node of the redex, and of its attribute.
    Attribute(String, String),
    Unary(&'static str, Box<Expr>),
    Binary(&'static str, Box<Expr>, Box<Expr>),
    OneOf(Box<Expr>, Vec<Scalar>),
}

const LONGEST_STRING: usize = 1 << 20;

impl Expr {
    pub fn binary(operator: &'static str, left: Self, right: Self) -> Self {
        Self::Binary(operator, Box::new(left), Box::new(right))
    }

    /// Adds the names that it uses, each once.
    pub(crate) fn collect_names<'e>(&'e self, names: &mut Vec<&'e str>) {
        match self {
            Self::Name(name) if !names.contains(&name.as_str()) => names.push(name),
            Self::Unary(_, operand) | Self::OneOf(operand, _) => operand.collect_names(names),
            Self::Binary(_, left, right) => [left, right].into_iter().for_each(|it| it.collect_names(names)),
            _ => {}
        }
    }

    pub fn evaluate(&self, lookup: &dyn Fn(&str) -> Result<Scalar>) -> Result<Scalar> {
        match self {
            Self::Constant(value) => Ok(value.clone()),
            Self::Name(name) => lookup(name),
            Self::Unary("-", operand) => arithmetic("-", 0.into(), operand.evaluate(lookup)?),
            Self::Binary(operator, left, right) => {
                arithmetic(operator, left.evaluate(lookup)?, right.evaluate(lookup)?)
            }
            _ => Err(Error::new("only arithmetic on constants and parameters is possible here")),
        }
    }

    /// The type, given that of each attribute.
    pub fn kind(&self, attribute: &dyn Fn(&str, &str) -> Result<Kind>) -> Result<Kind> {
        let (operator, kinds) = match self {
            Self::Constant(value) => return Ok(Kind::of(value)),
            Self::Name(name) => {
                return Err(Error::new(format!("`{name}` is no value; an attribute is written `node.{name}`")));
            }
            Self::Attribute(node, name) => return attribute(node, name),
            Self::OneOf(operand, _) => return operand.kind(attribute).map(|_| Kind::Boolean),
            Self::Unary(operator, operand) => (*operator, [operand.kind(attribute)?; 2]),
            Self::Binary(operator, left, right) => (*operator, [left.kind(attribute)?, right.kind(attribute)?]),
        };
        match (operator, kinds[0].common(kinds[1])) {
            ("==" | "!=", Some(_)) | ("&&" | "||" | "!", Some(Kind::Boolean)) => Ok(Kind::Boolean),
            ("<" | "<=" | ">" | ">=", Some(kind)) if kind != Kind::Boolean => Ok(Kind::Boolean),
            ("+", Some(Kind::String)) => Ok(Kind::String),
            ("^", Some(kind)) if kind.is_number() => Ok(Kind::Double),
            ("+" | "-" | "*" | "/" | "%", Some(kind)) if kind.is_number() => Ok(kind),
            _ => Err(misuse(operator, kinds)),
        }
    }
}

fn misuse(operator: &str, [left, right]: [Kind; 2]) -> Error {
    let other = if left == right { String::new() } else { format!(" and {}", right.keyword()) };
    Error::new(format!("`{operator}` does not apply to {}{other}", left.keyword()))
}

pub fn as_real(value: &Scalar) -> Option<f64> {
    match *value {
        Scalar::Int(number) => Some(number as f64),
        Scalar::Float(number) => Some(number),
        _ => None,
    }
}

fn arithmetic(operator: &str, left: Scalar, right: Scalar) -> Result<Scalar> {
    let misuse = || misuse(operator, [Kind::of(&left), Kind::of(&right)]);
    if let (&Scalar::Int(a), &Scalar::Int(b)) = (&left, &right) {
        let result = match operator {
            "+" => a.checked_add(b),
            "-" => a.checked_sub(b),
            "*" => a.checked_mul(b),
            "/" => a.checked_div(b),
            "%" => a.checked_rem(b),
            "^" => u32::try_from(b).ok().and_then(|b| a.checked_pow(b)),
            _ => return Err(misuse()),
        };
        return result
            .map(Scalar::Int)
            .ok_or_else(|| Error::new(format!("{a} {operator} {b} is not an integer of 64 bits")));
    }
    if let ("+", Scalar::Text(a), Scalar::Text(b)) = (operator, &left, &right) {
        let is_short = a.len() + b.len() <= LONGEST_STRING;
        return is_short.then(|| format!("{a}{b}").into()).ok_or_else(|| Error::new("a string is longer than 1 MiB"));
    }
    let (a, b) = as_real(&left).zip(as_real(&right)).ok_or_else(misuse)?;
    let result = match operator {
        "+" => a + b,
        "-" => a - b,
        "*" => a * b,
        "/" => a / b,
        "%" => a % b,
        "^" => a.powf(b),
        _ => return Err(misuse()),
    };
    // Adding 0 makes -0 the same argument as 0.
    if result.is_nan() {
        Err(Error::new(format!("{a} {operator} {b} is not a number")))
    } else {
        Ok(Scalar::Float(result + 0.0))
    }
}
