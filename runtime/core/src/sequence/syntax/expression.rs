//! Sequence expressions, by precedence climbing.

use super::ast::*;
use super::lexer::{self, Kind};
use super::parser::{Parsed, Parser};
use crate::literal;
use crate::sequence::Diagnostic;
use crate::value::Value;

/// Longer spellings come first. A higher number binds tighter.
#[rustfmt::skip]
const OPERATORS: [(&str, u8); 22] = [
    (">>>", 8), ("||", 0), ("&&", 1), ("==", 6), ("!=", 6), ("~~", 6), ("<<", 8), (">>", 8), ("<=", 7), (">=", 7),
    ("in", 7), ("|", 2), ("^", 3), ("&", 4), ("\\", 5), ("<", 7), (">", 7), ("+", 9), ("-", 9), ("*", 10), ("/", 10),
    ("%", 10),
];

const NUMERIC_TYPES: [&str; 6] = ["byte", "short", "int", "long", "float", "double"];

impl Parser<'_> {
    pub fn expression(&mut self) -> Parsed<Expr> {
        self.nested(|p| {
            let start = p.here();
            let condition = p.binary(0)?;
            if !p.eat("?") {
                return Ok(condition);
            }
            let (then, otherwise) = (p.closed(":", Self::expression)?, p.expression()?);
            let kind = ExprKind::Conditional(Box::new(condition), Box::new(then), Box::new(otherwise));
            Ok(Expr { kind, span: p.since(start) })
        })
    }

    fn binary(&mut self, loosest: u8) -> Parsed<Expr> {
        let start = self.here();
        let mut left = self.unary()?;
        while let Some(&(operator, level)) = OPERATORS.iter().find(|(spelling, _)| self.at(spelling)) {
            if level < loosest || self.at("->") {
                break;
            }
            self.link()?;
            self.eat(operator);
            let right = self.nested(|p| p.binary(level + 1))?;
            left = Expr { kind: ExprKind::Binary(operator, Box::new(left), Box::new(right)), span: self.since(start) };
        }
        Ok(left)
    }

    fn unary(&mut self) -> Parsed<Expr> {
        let start = self.here();
        let kind = if let Some(target) = self.cast() {
            ExprKind::Cast(target, Box::new(self.nested(Self::unary)?))
        } else if !self.at_negative_number()
            && let Some(operator) = ["!", "~", "-", "+"].into_iter().find(|operator| self.eat(operator))
        {
            ExprKind::Unary(operator, Box::new(self.nested(Self::unary)?))
        } else {
            return self.postfix();
        };
        Ok(Expr { kind, span: self.since(start) })
    }

    /// `(x)` is a cast if an operand follows it.
    fn cast(&mut self) -> Option<TypeName> {
        let numeric = NUMERIC_TYPES.iter().any(|name| self.at_ahead(1, name));
        self.attempt(|p| {
            let target = p.eat("(").then(|| p.type_name())?.ok().filter(|_| p.eat(")"))?;
            let operand = match p.kind() {
                Kind::Mark if p.at_any(&["!=", "~~", "->", ":::"]) => false,
                Kind::Mark if p.at_any(&["-", "+"]) => numeric,
                Kind::Mark => p.at_any(&["(", "::", "@", "!", "~"]) || p.at_query(),
                kind => kind != Kind::End && !p.at("in"),
            };
            operand.then_some(target)
        })
    }

    fn postfix(&mut self) -> Parsed<Expr> {
        let start = self.here();
        let mut expr = self.primary()?;
        while self.at_any(&[".", "["]) {
            self.link()?;
            let kind = match self.take() {
                "." => self.selector(Box::new(expr))?,
                _ => ExprKind::Index(Box::new(expr), Box::new(self.closed("]", Self::expression)?)),
            };
            expr = Expr { kind, span: self.since(start) };
        }
        Ok(expr)
    }

    fn selector(&mut self, receiver: Box<Expr>) -> Parsed<ExprKind> {
        if self.eat("visited") {
            let flag = self.eat("[").then(|| self.closed("]", Self::expression)).transpose()?;
            return Ok(ExprKind::Visited(receiver, flag.map(Box::new)));
        }
        if self.eat_keyword("map", "<") {
            return Ok(ExprKind::PerElement(receiver, Some(self.closed(">", Self::type_name)?), self.lambda()?));
        }
        if self.at_ahead(1, "{") && self.eat("removeIf") {
            return Ok(ExprKind::PerElement(receiver, None, self.lambda()?));
        }
        let name = self.word()?;
        let member = self.attempt(|p| p.eat("<").then(|| p.word())?.ok().filter(|_| p.eat(">") && p.at("(")));
        if !self.eat("(") {
            return Ok(ExprKind::Member(receiver, name));
        }
        Ok(ExprKind::Method { receiver, name, member, arguments: self.list(")", Self::expression)? })
    }

    fn at_negative_number(&self) -> bool {
        self.at("-") && self.kind_ahead(1) == Kind::Number
    }

    pub fn number(&mut self, negative: bool) -> Parsed<Value> {
        if self.kind() != Kind::Number {
            return Err(self.expected("a number"));
        }
        let (span, text) = (self.here(), self.take());
        literal::number(text, negative).map_err(|_| {
            Diagnostic::at(span, format!("`{text}` is too large for its type"))
                .with_help("a number ending in `L` is a `long`, and one with a point is a `double`")
        })
    }

    pub fn primary(&mut self) -> Parsed<Expr> {
        let start = self.here();
        let kind = match self.kind() {
            Kind::Number => ExprKind::Literal(self.number(false)?),
            Kind::String => ExprKind::Literal(lexer::string(self.take()).into()),
            Kind::Word => self.primary_from_word()?,
            _ if self.at_negative_number() && self.eat("-") => ExprKind::Literal(self.number(true)?),
            _ if self.at("::") => ExprKind::Global(self.variable_use()?.name),
            _ if self.at_query() => self.query()?,
            _ if self.eat("(") => return self.closed(")", Self::expression),
            _ if self.eat("@") => self.element_name()?,
            _ => return Err(self.expected("an expression")),
        };
        Ok(Expr { kind, span: self.since(start) })
    }

    fn element_name(&mut self) -> Parsed<ExprKind> {
        self.expect("(")?;
        let name = match self.kind() {
            Kind::String => lexer::string(self.take()),
            _ => self.word()?.text,
        };
        self.expect(")")?;
        Ok(ExprKind::ElementNamed(name))
    }

    fn primary_from_word(&mut self) -> Parsed<ExprKind> {
        let start = self.here();
        if self.at_any(&["true", "false"]) {
            return Ok(ExprKind::Literal(Value::Bool(self.take() == "true")));
        }
        if self.eat("null") {
            return Ok(ExprKind::Literal(Value::Null));
        }
        if self.kind_ahead(1) == Kind::Word && self.eat("new") || self.at_generic_type() {
            return self.constructor();
        }
        if self.at_any(&["scan", "tryscan"]) && (self.at_ahead(1, "<") || self.at_ahead(1, "(")) {
            let only_try = self.take() == "tryscan";
            let target = self.eat("<").then(|| self.closed(">", Self::type_name)).transpose()?;
            self.expect("(")?;
            return Ok(ExprKind::Scan { only_try, target, text: Box::new(self.closed(")", Self::expression)?) });
        }
        let mut words = vec![self.word()?];
        while words.len() < 3 && self.eat_scope() {
            words.push(self.word()?);
        }
        let span = self.since(start);
        if words.len() == 3 || !self.eat("(") {
            return Ok(ExprKind::Name(words));
        }
        let name = words.remove(words.len() - 1).text;
        let path = Path { package: words.pop().map(|package| package.text), name, span };
        Ok(ExprKind::Call(path, self.list(")", Self::expression)?))
    }

    fn constructor(&mut self) -> Parsed<ExprKind> {
        let made = self.type_name()?;
        let items = match made.kind {
            TypeKind::Named(_) | TypeKind::Match(..) | TypeKind::MatchClass(_) => {
                self.eat("@");
                self.expect("(")?;
                let attributes = self.list(")", |p| Ok((p.closed("=", Self::word)?, p.expression()?)))?;
                return Ok(ExprKind::New(made, attributes));
            }
            _ if self.eat("(") => {
                return Ok(ExprKind::CopyContainer(made, Box::new(self.closed(")", Self::expression)?)));
            }
            TypeKind::Set(_) => {
                self.expect("{")?;
                self.list("}", Self::expression)?
            }
            TypeKind::Map(..) => {
                self.expect("{")?;
                let pairs = self.list("}", |p| Ok([p.closed("->", Self::expression)?, p.expression()?]))?;
                pairs.into_flattened()
            }
            TypeKind::Array(_) | TypeKind::Deque(_) => {
                self.expect("[")?;
                self.list("]", Self::expression)?
            }
        };
        Ok(ExprKind::Container(made, items))
    }
}
