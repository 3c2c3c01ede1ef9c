//! Boolean formulas over conditions or atomic constraints, and how patterns say them.

use graphwright_core::error::{Error, Result};
use graphwright_formats::printer::{block, inline_conditions};

const DEEPEST: usize = 100;

#[derive(Clone)]
pub enum Formula {
    /// By its position, from 0.
    Operand(usize),
    /// Each occurrence of the operand satisfies the conditions nested in it.
    ForAll(usize),
    Not(Box<Formula>),
    All(Vec<Formula>),
    Any(Vec<Formula>),
}

/// Writes the pattern of an operand under a keyword. With `true`, what is nested in the operand is negated.
pub type OperandWriter<'a> = dyn FnMut(usize, &str, bool) -> Result<String> + 'a;

impl Formula {
    pub fn parse(text: &str) -> Result<Self> {
        let mut signs: String = text.split_whitespace().collect();
        for (long, short) in [("true", "T"), ("false", "F"), ("&&", "&"), ("||", "|")] {
            signs = signs.replace(long, short);
        }
        let mut rest = signs.as_str();
        let formula = list(&mut rest, '|', 0).filter(|_| rest.is_empty());
        formula.ok_or_else(|| {
            Error::new(format!("`{text:.80}` is no formula of numbers, `!`, `&`, `|` and up to {DEEPEST} brackets"))
        })
    }

    /// How many operands there must be.
    pub fn operands(&self) -> usize {
        match self {
            Self::Operand(position) | Self::ForAll(position) => position + 1,
            Self::Not(inner) => inner.operands(),
            Self::All(parts) | Self::Any(parts) => parts.iter().map(Self::operands).max().unwrap_or(0),
        }
    }

    /// The statements of a pattern that match where the formula has the value `truth`.
    pub fn write(&self, truth: bool, operand: &mut OperandWriter) -> Result<Vec<String>> {
        let keyword = |exists| if exists { "independent" } else { "negative" };
        match self {
            Self::Operand(position) => Ok(vec![operand(*position, keyword(truth), false)?]),
            Self::ForAll(position) => Ok(vec![operand(*position, keyword(!truth), true)?]),
            Self::Not(inner) => inner.write(!truth, operand),
            Self::All(parts) | Self::Any(parts) if parts.len() == 1 => parts[0].write(truth, operand),
            Self::All(parts) | Self::Any(parts) => {
                let deciding = matches!(self, Self::All(_));
                let each = parts.iter().map(|part| part.write(deciding, operand));
                let each = each.collect::<Result<Vec<_>>>()?.concat();
                Ok(match each.is_empty() {
                    _ if truth == deciding => each,
                    true => vec![inline_conditions(&[false])],
                    false => vec![block("negative", &[vec!["pattern;".to_owned()], each].concat())],
                })
            }
        }
    }
}

fn list(rest: &mut &str, sign: char, depth: usize) -> Option<Formula> {
    let mut parts = Vec::new();
    while parts.is_empty() || accept(rest, sign) {
        parts.push(if sign == '|' { list(rest, '&', depth) } else { factor(rest, depth) }?);
    }
    Some(if sign == '|' { Formula::Any(parts) } else { Formula::All(parts) })
}

fn factor(rest: &mut &str, depth: usize) -> Option<Formula> {
    if depth > DEEPEST {
        None
    } else if accept(rest, '!') {
        factor(rest, depth + 1).map(|inner| Formula::Not(Box::new(inner)))
    } else if accept(rest, '(') {
        list(rest, '|', depth + 1).filter(|_| accept(rest, ')'))
    } else if accept(rest, 'T') {
        Some(Formula::All(Vec::new()))
    } else if accept(rest, 'F') {
        Some(Formula::Any(Vec::new()))
    } else if accept(rest, 'A') || accept(rest, '$') {
        let is_bracketed = accept(rest, '(');
        position(rest).filter(|_| !is_bracketed || accept(rest, ')')).map(Formula::ForAll)
    } else {
        position(rest).map(Formula::Operand)
    }
}

fn position(rest: &mut &str) -> Option<usize> {
    let digits;
    (digits, *rest) = rest.split_at(rest.find(|next: char| !next.is_ascii_digit()).unwrap_or(rest.len()));
    digits.parse::<usize>().ok()?.checked_sub(1)
}

fn accept(rest: &mut &str, sign: char) -> bool {
    rest.strip_prefix(sign).map(|after| *rest = after).is_some()
}
