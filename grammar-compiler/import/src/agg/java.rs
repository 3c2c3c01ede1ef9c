//! Parses the Java expressions in attributes and conditions.

use graphwright_core::error::{Error, Result};

use super::value::{Literal, Type};

/// Bounds the depth of an expression, and so that of all recursion over it.
const MOST_TOKENS: usize = 400;

/// Loosest first. Our language has the same order.
const OPERATORS: [&[&str]; 10] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<", "<=", ">", ">="],
    &["<<", ">>", ">>>"],
    &["+", "-"],
    &["*", "/", "%"],
];

#[derive(Clone, Debug, PartialEq)]
pub enum Java {
    Literal(Literal),
    Null,
    Variable(String),
    Unary(String, Box<Java>),
    Binary(String, Box<[Java; 2]>),
    Conditional(Box<[Java; 3]>),
    Cast(Type, Box<Java>),
    /// A member of a class, such as `Math.max`, or `Integer.new` for a constructor.
    Static(String, Vec<Java>),
    /// The receiver comes before the arguments.
    Method(String, Vec<Java>),
}

impl Java {
    pub fn variables(&self) -> Vec<&str> {
        let operands: &[Java] = match self {
            Self::Variable(name) => return vec![name],
            Self::Literal(_) | Self::Null => &[],
            Self::Unary(_, operand) | Self::Cast(_, operand) => std::slice::from_ref(&**operand),
            Self::Binary(_, operands) => &**operands,
            Self::Conditional(operands) => &**operands,
            Self::Static(_, operands) | Self::Method(_, operands) => operands,
        };
        operands.iter().flat_map(Self::variables).collect()
    }
}

/// How tightly a binary operator binds, from 1 up.
fn precedence(operator: &str) -> Option<usize> {
    OPERATORS.iter().position(|level| level.contains(&operator)).map(|level| level + 1)
}

pub fn parse(source: &str) -> Result<Java> {
    let whole = tokens(source).and_then(|tokens| {
        let mut parser = Parser { tokens: &tokens };
        let expression = parser.expression()?;
        parser.expect("").map(|()| expression)
    });
    whole.map_err(|cause| Error::new(format!("in the Java expression `{source:.80}`: {cause}")))
}

fn tokens(source: &str) -> Result<Vec<&str>> {
    let (mut tokens, mut rest) = (Vec::new(), source.trim().trim_end_matches(';').trim_end());
    while let Some(first) = rest.chars().next() {
        let is_number = rest.strip_prefix('.').unwrap_or(rest).starts_with(|digit: char| digit.is_ascii_digit());
        let (mut previous, mut is_escaped) = (' ', false);
        let length = if first == '"' || first == '\'' {
            let closes = |next| {
                let was_escaped = is_escaped;
                is_escaped = next == '\\' && !was_escaped;
                next == first && !was_escaped
            };
            rest[1..].find(closes).ok_or_else(|| Error::new("a quote is not closed"))? + 2
        } else if is_number || is_letter(first) {
            let ends = |next| {
                let follows_exponent = matches!(std::mem::replace(&mut previous, next), 'e' | 'E');
                !(is_letter(next) || is_number && (next == '.' || follows_exponent && matches!(next, '+' | '-')))
            };
            rest.find(ends).unwrap_or(rest.len())
        } else {
            let operators = OPERATORS.into_iter().flatten().chain(&["++", "--"]);
            operators.filter(|it| rest.starts_with(**it)).map(|it| it.len()).max().unwrap_or(first.len_utf8())
        };
        tokens.push(&rest[..length]);
        rest = rest[length..].trim_start();
        if tokens.len() > MOST_TOKENS {
            return Err(Error::new(format!("it has more than {MOST_TOKENS} words and signs")));
        }
    }
    Ok(tokens)
}

fn is_letter(character: char) -> bool {
    character.is_alphanumeric() || character == '_' || character == '$'
}

/// The end of the text is the empty token.
struct Parser<'a> {
    tokens: &'a [&'a str],
}

impl<'a> Parser<'a> {
    fn peek(&self) -> &'a str {
        self.tokens.first().unwrap_or(&"")
    }

    fn take(&mut self) -> &'a str {
        self.tokens.split_off_first().unwrap_or(&"")
    }

    fn accept(&mut self, token: &str) -> bool {
        self.peek() == token && self.take() == token
    }

    fn expect(&mut self, token: &str) -> Result<()> {
        if self.accept(token) { Ok(()) } else { Err(unexpected(self.peek())) }
    }

    fn expression(&mut self) -> Result<Java> {
        let condition = self.chain(1)?;
        if !self.accept("?") {
            return Ok(condition);
        }
        let then = self.expression()?;
        self.expect(":")?;
        Ok(Java::Conditional(Box::new([condition, then, self.expression()?])))
    }

    fn chain(&mut self, loosest: usize) -> Result<Java> {
        let mut left = self.operand()?;
        while let Some(level) = precedence(self.peek()).filter(|&level| level >= loosest) {
            left = Java::Binary(self.take().to_owned(), Box::new([left, self.chain(level + 1)?]));
        }
        Ok(left)
    }

    fn operand(&mut self) -> Result<Java> {
        match *self.tokens {
            ["-", digits, ref rest @ ..] if digits.starts_with(|first: char| first.is_ascii_digit()) => {
                self.tokens = rest;
                number(digits, "-")
            }
            ["-" | "+" | "!" | "~", ..] => Ok(Java::Unary(self.take().to_owned(), Box::new(self.operand()?))),
            ["(", name, ")", ref rest @ ..] if !rest.is_empty() && Type::named(name).is_some() => {
                self.tokens = rest;
                Ok(Java::Cast(Type::named(name).unwrap_or(Type::String), Box::new(self.operand()?)))
            }
            _ => {
                let mut receiver = self.primary()?;
                while self.accept(".") {
                    let name = self.take().to_owned();
                    receiver = Java::Method(name, [receiver].into_iter().chain(self.arguments()?).collect());
                }
                Ok(receiver)
            }
        }
    }

    fn primary(&mut self) -> Result<Java> {
        if let ["java", ".", "lang", ".", rest @ ..] = self.tokens {
            self.tokens = rest;
        }
        let token = self.take();
        match token {
            "(" => self.expression().and_then(|inner| self.expect(")").map(|()| inner)),
            "null" => Ok(Java::Null),
            "true" | "false" => Literal::parse(token, Type::Boolean).map(Java::Literal),
            "new" => Ok(Java::Static(format!("{}.new", self.take()), self.arguments()?)),
            _ if token.starts_with(['"', '\'']) => text(token),
            _ if token.trim_start_matches('.').starts_with(|first: char| first.is_ascii_digit()) => number(token, ""),
            _ if (token == "Math" || Type::named(token).is_some()) && self.accept(".") => {
                Ok(Java::Static(format!("{token}.{}", self.take()), self.arguments()?))
            }
            _ if token.starts_with(is_letter) && self.peek() != "(" => Ok(Java::Variable(token.to_owned())),
            _ => Err(unexpected(token)),
        }
    }

    /// None for a field.
    fn arguments(&mut self) -> Result<Vec<Java>> {
        let mut arguments = Vec::new();
        if self.accept("(") && !self.accept(")") {
            arguments.push(self.expression()?);
            while self.accept(",") {
                arguments.push(self.expression()?);
            }
            self.expect(")")?;
        }
        Ok(arguments)
    }
}

fn unexpected(token: &str) -> Error {
    Error::new(if token.is_empty() {
        "it ends too early".to_owned()
    } else {
        format!("`{token}` is not supported here")
    })
}

fn number(token: &str, sign: &str) -> Result<Java> {
    let token = token.to_lowercase().replace('_', "");
    let (digits, whole) = token.strip_suffix('l').map_or((&*token, Type::Int), |digits| (digits, Type::Long));
    let in_base = |digits: &str, base| {
        let bits = u64::from_str_radix(digits, base).map_err(|_| Error::new(format!("`{token}` is no number")))?;
        let value =
            u32::try_from(bits).ok().filter(|_| whole == Type::Int).map_or(bits as i64, |bits| (bits as i32).into());
        Literal::parse(&if sign.is_empty() { value } else { value.wrapping_neg() }.to_string(), whole)
    };
    let decimal = |ty| Literal::parse(&format!("{sign}{digits}"), ty);
    let literal = match digits.split_at_checked(2) {
        Some(("0x", digits)) => in_base(digits, 16),
        Some(("0b", digits)) => in_base(digits, 2),
        _ if digits.ends_with('f') => decimal(Type::Float),
        _ if digits.contains(['.', 'e', 'd']) => decimal(Type::Double),
        _ if digits.starts_with('0') => in_base(digits, 8),
        _ => decimal(whole),
    };
    literal.map(Java::Literal)
}

fn text(token: &str) -> Result<Java> {
    let (mut characters, mut units) = (token[1..token.len() - 1].chars(), Vec::new());
    while let Some(character) = characters.next() {
        let meant = match if character == '\\' { characters.next() } else { None } {
            None => character,
            Some('u') => {
                let digits: String = characters.by_ref().take(4).collect();
                units.push(u16::from_str_radix(&digits, 16).map_err(|_| unexpected(&format!("\\u{digits}")))?);
                continue;
            }
            Some(escaped) => {
                let known = "ntrbf\"'\\".chars().zip("\n\t\r\x08\x0c\"'\\".chars()).find(|pair| pair.0 == escaped);
                known.ok_or_else(|| unexpected(&format!("\\{escaped}")))?.1
            }
        };
        units.extend_from_slice(meant.encode_utf16(&mut [0; 2]));
    }
    let ty = if token.starts_with('"') { Type::String } else { Type::Char };
    Ok(Java::Literal(Literal { ty, text: String::from_utf16_lossy(&units) }))
}
