//! Taking tokens, and parsing expressions.

use graphwright_formats::bigraph::{BIG_KEYWORDS, Scalar};
use graphwright_front::source::{FileId, Span};

use super::ast::{Call, Formula, Model};
use super::lexer::{Kind, Lexer, Token};
use super::{Diagnostic, Parsed};
use crate::bigraph::expression::Expr;

/// Operators and brackets in one expression. Expressions are walked by plain recursion.
const LARGEST_EXPRESSION: usize = 200;

/// The loosest come first.
const OPERATORS: [&[&str]; 6] =
    [&["||"], &["&&"], &["==", "!="], &["<", "<=", ">", ">="], &["+", "-"], &["*", "/", "%"]];

pub struct Parser<'t> {
    lexer: Lexer<'t>,
    pub next: Token<'t>,
    /// Of the token that was taken last.
    pub last: Span,
    pub model: Model<'t>,
    /// Of the term that is being read.
    pub depth: usize,
    /// Of the expression that is being read.
    size: usize,
}

impl<'t> Parser<'t> {
    pub fn new(text: &'t str, file: FileId) -> Parsed<Self> {
        let mut lexer = Lexer::new(text, file);
        let next = lexer.next()?;
        Ok(Self { lexer, next, last: next.span, model: Model::default(), depth: 0, size: 0 })
    }

    pub fn take(&mut self) -> Parsed<Token<'t>> {
        self.last = self.next.span;
        Ok(std::mem::replace(&mut self.next, self.lexer.next()?))
    }

    pub fn eat(&mut self, text: &str) -> Parsed<bool> {
        if self.next.text == text { self.take().map(|_| true) } else { Ok(false) }
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text)? { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        let found =
            if self.next.kind == Kind::End { "the end".to_owned() } else { format!("`{:.40}`", self.next.text) };
        Diagnostic::at(self.next.span, format!("expected {what}, found {found}"))
    }

    pub fn name(&mut self) -> Parsed<Token<'t>> {
        let is_name = self.next.kind == Kind::Name && !BIG_KEYWORDS.contains(&self.next.text);
        if is_name { self.take() } else { Err(self.expected("a name that starts with a small letter")) }
    }

    pub fn control(&mut self) -> Parsed<Token<'t>> {
        if self.next.kind == Kind::Control {
            self.take()
        } else {
            Err(self.expected("a name that starts with a capital"))
        }
    }

    /// The name of a link or sort, which may be any word.
    pub fn word(&mut self) -> Parsed<&'t str> {
        if self.next.kind == Kind::Name { Ok(self.take()?.text) } else { Ok(self.name()?.text) }
    }

    pub fn count(&mut self) -> Parsed<usize> {
        let count = self.next.text.parse().map_err(|_| self.expected("a whole number"))?;
        self.take().map(|_| count)
    }

    /// Items between brackets, separated by commas.
    pub fn list<T>(
        &mut self,
        [open, close]: [&str; 2],
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        self.expect(open)?;
        let mut items = Vec::new();
        while !self.eat(close)? {
            items.push(item(self)?);
            if self.next.text != close && !self.eat(",")? {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
        }
        Ok(items)
    }

    /// The same, or none if there is no opening bracket.
    pub fn optional_list<T>(
        &mut self,
        brackets: [&str; 2],
        item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        if self.next.text == brackets[0] { self.list(brackets, item) } else { Ok(Vec::new()) }
    }

    /// What follows `name`.
    pub fn call(&mut self, name: Token<'t>) -> Parsed<Call<'t>> {
        Ok(Call { name, arguments: self.optional_list(["(", ")"], Self::formula)? })
    }

    pub fn formula(&mut self) -> Parsed<Formula> {
        let start = self.next.span;
        self.size = 0;
        Ok(Formula { expr: self.binary(0)?, span: start.to(self.last) })
    }

    fn binary(&mut self, level: usize) -> Parsed<Expr> {
        let mut left = self.unary()?;
        loop {
            let mut tighter = OPERATORS.iter().enumerate().skip(level);
            let found = tighter.find_map(|(level, all)| Some((level, *all.iter().find(|&&it| it == self.next.text)?)));
            let Some((level, operator)) = found else { return Ok(left) };
            self.take()?;
            left = Expr::binary(operator, left, self.binary(level + 1)?);
        }
    }

    fn unary(&mut self) -> Parsed<Expr> {
        self.size += 1;
        if self.size > LARGEST_EXPRESSION {
            return Err(Diagnostic::at(
                self.next.span,
                format!("an expression can have {LARGEST_EXPRESSION} parts at most"),
            ));
        }
        if let Some(operator) = ["-", "!"].into_iter().find(|&operator| operator == self.next.text) {
            self.take()?;
            return Ok(Expr::Unary(operator, Box::new(self.unary()?)));
        }
        let base = self.atom()?;
        if self.eat("^")? { Ok(Expr::binary("^", base, self.unary()?)) } else { Ok(base) }
    }

    fn atom(&mut self) -> Parsed<Expr> {
        if self.eat("(")? {
            let inner = self.binary(0)?;
            return self.expect(")").map(|()| inner);
        } else if matches!(self.next.kind, Kind::Sign | Kind::End) {
            return Err(self.expected("a value"));
        }
        let token = self.take()?;
        Ok(match (token.kind, token.text) {
            (Kind::Number | Kind::String, _) => Expr::Constant(token.value()?),
            (_, node) if self.next.text == "." => {
                self.take()?;
                let attribute = if self.next.kind == Kind::Control { self.take()?.text } else { self.word()? };
                Expr::Attribute(node.to_owned(), attribute.to_owned())
            }
            (_, "inf") => Expr::Constant(Scalar::Float(f64::INFINITY)),
            (_, truth @ ("true" | "false")) => Expr::Constant(Scalar::Bool(truth == "true")),
            (_, name) => Expr::Name(name.to_owned()),
        })
    }
}
