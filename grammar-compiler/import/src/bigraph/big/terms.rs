//! Parsing the terms that stand for bigraphs.

use graphwright_front::source::Span;

use super::ast::{Formula, Term, TermId};
use super::lexer::Kind;
use super::parser::Parser;
use super::{DEEPEST, Parsed, too_deep, with_stack};

/// The loosest come first.
const OPERATORS: [&[&str]; 3] = [&["|", "||"], &["+"], &["*"]];

const BRACES: [&str; 2] = ["{", "}"];

impl<'t> Parser<'t> {
    pub fn term(&mut self) -> Parsed<TermId> {
        self.chain(0)
    }

    fn add(&mut self, term: Term<'t>, start: Span) -> TermId {
        self.model.terms.push((term, start.to(self.last)));
        self.model.terms.len() - 1
    }

    fn chain(&mut self, level: usize) -> Parsed<TermId> {
        let start = self.next.span;
        let mut first = self.operand()?;
        for (level, operators) in OPERATORS.iter().enumerate().skip(level).rev() {
            let mut rest = Vec::new();
            while operators.contains(&self.next.text) {
                rest.push((self.take()?, self.chain(level + 1)?));
            }
            if !rest.is_empty() {
                first = self.add(Term::Chain(first, rest), start);
            }
        }
        Ok(first)
    }

    fn operand(&mut self) -> Parsed<TermId> {
        let start = self.next.span;
        if self.depth == DEEPEST {
            return Err(too_deep(start));
        }
        self.depth += 1;
        let operand = with_stack(start, || {
            let outside = self.primary()?;
            if self.next.text != "." {
                return Ok(outside);
            }
            let nesting = (self.take()?, self.operand()?);
            Ok(self.add(Term::Chain(outside, vec![nesting]), start))
        });
        self.depth -= 1;
        operand
    }

    /// A closure or substitution applies to the next operand, and without one is a bigraph itself.
    fn optional_operand(&mut self) -> Parsed<Option<TermId>> {
        let is_there = match self.next.kind {
            Kind::Name => !["if", "in", "by", "end"].contains(&self.next.text),
            Kind::Sign => ["(", "{", "/"].contains(&self.next.text),
            Kind::Control | Kind::Number => true,
            Kind::String | Kind::End => false,
        };
        is_there.then(|| self.operand()).transpose()
    }

    fn primary(&mut self) -> Parsed<TermId> {
        let start = self.next.span;
        let term = match self.next.text {
            "(" => {
                self.take()?;
                if self.next.text != "[" {
                    let inner = self.term()?;
                    return self.expect(")").map(|()| inner);
                }
                self.placing()?
            }
            "/" => self.closure()?,
            _ => self.word_first()?,
        };
        Ok(self.add(term, start))
    }

    fn placing(&mut self) -> Parsed<Term<'t>> {
        let parents = self.list(["[", "]"], |parser| parser.list(BRACES, Self::count))?;
        self.expect(",")?;
        let regions = self.count()?;
        self.expect(")").map(|()| Term::Placing(parents, regions))
    }

    fn closure(&mut self) -> Parsed<Term<'t>> {
        let mut names = Vec::new();
        while self.eat("/")? {
            names.extend(self.names()?);
        }
        Ok(Term::Closure(names, self.optional_operand()?))
    }

    fn names(&mut self) -> Parsed<Vec<&'t str>> {
        if self.next.text == "{" { self.list(BRACES, Self::word) } else { Ok(vec![self.word()?]) }
    }

    fn optional_count(&mut self) -> Parsed<Option<Formula>> {
        if !self.eat("(")? {
            return Ok(None);
        }
        let count = self.formula()?;
        self.expect(")").map(|()| Some(count))
    }

    /// Kept apart from `primary`, whose frame is on the stack once for each bracket.
    fn word_first(&mut self) -> Parsed<Term<'t>> {
        Ok(match (self.next.kind, self.next.text) {
            (Kind::Control, _) => {
                let name = self.take()?;
                Term::Ion(self.call(name)?, self.optional_list(BRACES, Self::word)?)
            }
            (_, "{") => Term::IdleNames(self.list(BRACES, Self::word)?),
            (_, "1") => self.take().map(|_| Term::Placing(Vec::new(), 1))?,
            (_, "0") => self.take().map(|_| Term::Placing(vec![Vec::new()], 0))?,
            (_, "id") => self.identity()?,
            (_, "merge") => self.take().and_then(|_| self.optional_count()).map(Term::Merge)?,
            (_, "split") => self.take().and_then(|_| self.optional_count()).map(Term::Split)?,
            (_, "par" | "ppar") => {
                let keyword = self.take()?.text;
                let count = self.expect("(").and_then(|()| self.formula())?;
                let body = self.expect(",").and_then(|()| self.term())?;
                self.expect(")").map(|()| Term::Repeat(keyword, count, body))?
            }
            (_, "share") => {
                let shared = self.take().and_then(|_| self.term())?;
                let placing = self.expect("by").and_then(|()| self.term())?;
                Term::Share([shared, placing, self.expect("in").and_then(|()| self.operand())?])
            }
            _ => {
                let name = self.name().map_err(|_| self.expected("a bigraph"))?;
                match self.eat("/")? {
                    true => Term::Substitution(name.text, self.names()?, self.optional_operand()?),
                    false => Term::Reference(self.call(name)?),
                }
            }
        })
    }

    fn identity(&mut self) -> Parsed<Term<'t>> {
        self.take()?;
        if !self.eat("(")? {
            let has_names = self.next.text == "{";
            let none = Formula { expr: super::Expr::Constant(0.into()), span: self.last };
            return Ok(Term::Identity(has_names.then_some(none), self.optional_list(BRACES, Self::word)?));
        }
        let count = self.formula()?;
        let names = if self.eat(",")? { self.list(BRACES, Self::word)? } else { Vec::new() };
        self.expect(")").map(|()| Term::Identity(Some(count), names))
    }
}
