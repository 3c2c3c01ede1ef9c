//! The cursor over the tokens, and the small phrases that all parts of the language share: names, types, variables.

use super::ast::{Definition, Path, TypeKind, TypeName, Variable, Word};
use super::lexer::{Kind, Token, tokenize};
use crate::sequence::span::with_room;
use crate::sequence::{Diagnostic, Span};

pub type Parsed<T> = Result<T, Diagnostic>;

/// How deep constructs may nest.
pub const MAX_NESTING: usize = 200;
/// Each operator or selector in a row also deepens the tree, but costs later passes only this fraction of a nesting.
const LINKS_PER_NESTING: usize = 8;

pub struct Parser<'a> {
    text: &'a str,
    tokens: Vec<Token>,
    position: usize,
    depth: usize,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str) -> Parsed<Self> {
        Ok(Parser { text, tokens: tokenize(text)?, position: 0, depth: 0 })
    }

    /// Parses one `phrase`, which only semicolons may follow.
    pub fn whole<T>(mut self, phrase: fn(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let result = phrase(&mut self)?;
        while self.eat(";") {}
        if self.kind() == Kind::End { Ok(result) } else { Err(self.expected("an operator or the end")) }
    }

    fn token(&self, ahead: usize) -> Token {
        self.tokens[(self.position + ahead).min(self.tokens.len() - 1)]
    }

    pub fn kind(&self) -> Kind {
        self.kind_ahead(0)
    }

    pub fn kind_ahead(&self, ahead: usize) -> Kind {
        self.token(ahead).kind
    }

    /// The span of the next token.
    pub fn here(&self) -> Span {
        self.token(0).span
    }

    /// From `start` to the end of the last token taken.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.position.saturating_sub(1)].span)
    }

    /// Takes the next token and returns its text.
    pub fn take(&mut self) -> &'a str {
        let text = &self.text[self.here().range()];
        self.position += usize::from(self.kind() != Kind::End);
        text
    }

    /// Whether the word, or the run of adjacent marks, starts `ahead` tokens from here.
    pub fn at_ahead(&self, ahead: usize, wanted: &str) -> bool {
        let token = self.token(ahead);
        match token.kind {
            Kind::Word => &self.text[token.span.range()] == wanted,
            Kind::Mark => self.text[token.span.start as usize..].starts_with(wanted),
            _ => false,
        }
    }

    pub fn at(&self, wanted: &str) -> bool {
        self.at_ahead(0, wanted)
    }

    pub fn at_any(&self, wanted: &[&str]) -> bool {
        wanted.iter().any(|wanted| self.at(wanted))
    }

    pub fn eat(&mut self, wanted: &str) -> bool {
        let found = self.at(wanted);
        if found {
            self.position += if self.kind() == Kind::Word { 1 } else { wanted.len() };
        }
        found
    }

    /// Takes `keyword` and `mark` if both come next. Keywords are ordinary names anywhere else.
    pub fn eat_keyword(&mut self, keyword: &str, mark: &str) -> bool {
        self.at(keyword) && self.at_ahead(1, mark) && self.eat(keyword) && self.eat(mark)
    }

    /// Takes the `=` of an assignment.
    pub fn eat_assign(&mut self) -> bool {
        !self.at_any(&["==", "=>"]) && self.eat("=")
    }

    pub fn expect(&mut self, wanted: &str) -> Parsed<()> {
        if self.eat(wanted) { Ok(()) } else { Err(self.expected(&format!("`{wanted}`"))) }
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        let found = match self.kind() {
            Kind::End => "the end of the sequence".to_owned(),
            Kind::String => "a string".to_owned(),
            _ => format!("`{}`", &self.text[self.here().range()]),
        };
        Diagnostic::at(self.here(), format!("expected {what}, found {found}"))
    }

    /// Tries a flat phrase, and goes back if it is not there.
    pub fn attempt<T>(&mut self, phrase: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let (position, depth) = (self.position, self.depth);
        let result = phrase(self);
        if result.is_none() {
            (self.position, self.depth) = (position, depth);
        }
        result
    }

    /// Parses `phrase` one level further down.
    pub fn nested<T: Send>(&mut self, phrase: impl FnOnce(&mut Self) -> Parsed<T> + Send) -> Parsed<T> {
        let depth = self.depth;
        self.depth += LINKS_PER_NESTING - 1;
        let result = self.link().and_then(|()| with_room(self.here(), || phrase(self)));
        self.depth = depth;
        result
    }

    /// Accounts for one more operator or selector in a row.
    pub fn link(&mut self) -> Parsed<()> {
        self.depth += 1;
        if self.depth <= MAX_NESTING * LINKS_PER_NESTING {
            return Ok(());
        }
        Err(Diagnostic::at(self.here(), format!("this is nested more than {MAX_NESTING} levels deep"))
            .with_help("move a part into a variable or a sequence definition"))
    }

    /// One or more items with commas between them.
    pub fn separated<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Any number of items with commas between them, and then `close`.
    pub fn list<T>(&mut self, close: &str, item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let items = if self.at(close) { Vec::new() } else { self.separated(item)? };
        if self.eat(close) { Ok(items) } else { Err(self.expected(&format!("`,` or `{close}`"))) }
    }

    /// `phrase`, and then `close`.
    pub fn closed<T>(&mut self, close: &str, phrase: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let result = phrase(self)?;
        self.expect(close)?;
        Ok(result)
    }

    pub fn word(&mut self) -> Parsed<Word> {
        if self.kind() != Kind::Word {
            return Err(self.expected("a name"));
        }
        let span = self.here();
        Ok(Word { text: self.take().to_owned(), span })
    }

    /// Takes a `::` that a name follows.
    pub fn eat_scope(&mut self) -> bool {
        self.kind_ahead(2) == Kind::Word && self.eat("::")
    }

    pub fn path(&mut self) -> Parsed<Path> {
        let first = self.word()?;
        if !self.eat_scope() {
            return Ok(Path { package: None, name: first.text, span: first.span });
        }
        Ok(Path { package: Some(first.text), name: self.word()?.text, span: self.since(first.span) })
    }

    /// Whether a type with angles comes next.
    pub fn at_generic_type(&self) -> bool {
        self.at_any(&["set", "map", "array", "deque", "match"])
            && self.at_ahead(1, "<")
            && self.kind_ahead(2) == Kind::Word
    }

    pub fn type_name(&mut self) -> Parsed<TypeName> {
        let start = self.here();
        let kind = match self.kind() {
            Kind::Word if self.at_generic_type() => self.nested(|p| p.closed(">", Self::generic_type))?,
            Kind::Word => TypeKind::Named(self.path()?),
            _ => return Err(self.expected("a type")),
        };
        Ok(TypeName { kind, span: self.since(start) })
    }

    fn generic_type(&mut self) -> Parsed<TypeKind> {
        let constructor = self.take();
        self.expect("<")?;
        if constructor == "match" {
            if self.kind_ahead(1) == Kind::Word && self.eat("class") {
                return Ok(TypeKind::MatchClass(self.path()?));
            }
            return Ok(TypeKind::Match(self.path()?, self.eat(".").then(|| self.word()).transpose()?));
        }
        let first = Box::new(self.type_name()?);
        Ok(match constructor {
            "set" => TypeKind::Set(first),
            "array" => TypeKind::Array(first),
            "deque" => TypeKind::Deque(first),
            _ => {
                self.expect(",")?;
                TypeKind::Map(first, Box::new(self.type_name()?))
            }
        })
    }

    /// `x` or `::x`.
    pub fn variable_use(&mut self) -> Parsed<Variable> {
        let start = self.here();
        let global = self.eat("::");
        if self.kind() != Kind::Word {
            return Err(self.expected("a variable"));
        }
        Ok(Variable { name: self.take().to_owned(), global, declared: None, span: self.since(start) })
    }

    pub fn at_declaration(&self) -> bool {
        self.kind() == Kind::Word && self.at_ahead(1, ":") && self.kind_ahead(2) == Kind::Word
    }

    /// `x`, `::x`, `x:T`, or an edge in the style of a pattern, `-x:T->`.
    pub fn variable(&mut self) -> Parsed<Variable> {
        if self.eat("-") {
            return self.closed("->", Self::declaration);
        }
        if self.at_declaration() { self.declaration() } else { self.variable_use() }
    }

    /// `x:T`.
    pub fn declaration(&mut self) -> Parsed<Variable> {
        let Word { text: name, span } = self.word()?;
        self.expect(":")?;
        Ok(Variable { name, global: false, declared: Some(self.type_name()?), span })
    }

    /// `(a, b:T) =`, if that comes next.
    pub fn outputs(&mut self) -> Option<Vec<Variable>> {
        self.attempt(|p| {
            let variables = p.eat("(").then(|| p.separated(Self::variable))?.ok()?;
            (p.eat(")") && p.eat_assign()).then_some(variables)
        })
    }

    pub fn definition(&mut self) -> Parsed<Definition> {
        let name = self.word()?;
        let inputs = if self.eat("(") { self.list(")", Self::declaration)? } else { Vec::new() };
        let mut outputs = Vec::new();
        if self.eat(":") {
            self.expect("(")?;
            outputs = self.list(")", Self::declaration)?;
        }
        Ok(Definition { name, inputs, outputs, body: self.braced_sequence()? })
    }
}
