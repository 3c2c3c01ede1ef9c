//! A parsed file as a flat list of words, marks and comments, each with what the grammar took it for.

use crate::syntax::lexer::{self, Dialect};
use crate::syntax::tree::{Rule, Tree};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Leaf(Rule),
    /// A mark that the grammar spells out without a rule of its own.
    Literal,
    Comment,
}

#[derive(Debug)]
pub struct Token<'a> {
    pub text: &'a str,
    pub start: usize,
    pub kind: Kind,
    pub parent: Rule,
    /// How many line ends lie between it and the token before.
    pub breaks: usize,
    pub starts_statement: bool,
}

impl Token<'_> {
    pub fn is(&self, rule: Rule) -> bool {
        self.kind == Kind::Leaf(rule)
    }

    /// The text of a mark. That of a sequence can look like one.
    pub fn mark(&self) -> &str {
        if self.is(Rule::sequence_text) { "" } else { self.text }
    }

    pub fn opens(&self) -> bool {
        matches!(self.mark(), "(" | "[" | "{" | "{+" | "{-")
    }

    pub fn closes(&self) -> bool {
        matches!(self.mark(), ")" | "]" | "}")
    }

    /// Whether it is a brace around statements or declarations, rather than a part of an expression.
    pub fn is_block_brace(&self) -> bool {
        matches!(self.mark(), "{" | "{+" | "{-" | "}")
            && !matches!(self.parent, Rule::lookup | Rule::contents | Rule::lambda | Rule::start_value)
    }

    pub fn means_the_same_as(&self, other: &Token) -> bool {
        // A comment belongs to whatever is being read when it is skipped.
        self.kind == other.kind
            && (self.parent == other.parent || self.kind == Kind::Comment)
            && self.text.lines().map(str::trim).eq(other.text.lines().map(str::trim))
    }
}

pub fn of<'a>(tree: &Tree, text: &'a str) -> Vec<Token<'a>> {
    let mut reader = Reader { text, tokens: Vec::new(), read: 0, last_end: 0, starts_statement: false };
    reader.children(tree);
    reader.gap(text.len(), tree.rule);
    reader.tokens
}

struct Reader<'a> {
    text: &'a str,
    tokens: Vec<Token<'a>>,
    read: usize,
    last_end: usize,
    /// Waits for the next token that is no comment.
    starts_statement: bool,
}

impl Reader<'_> {
    fn children(&mut self, tree: &Tree) {
        let mut previous = None;
        for child in &tree.children {
            self.gap(child.span.start as usize, tree.rule);
            self.starts_statement |= is_statement(child.rule, tree.rule, previous == Some(Rule::open_brace));
            previous = Some(child.rule);
            if !child.children.is_empty() {
                self.children(child);
            } else if child.rule != Rule::branch {
                let end = self.read + self.text[child.span.range()].trim_end().len();
                self.push(self.read, end, Kind::Leaf(child.rule), tree.rule);
                self.read = end;
            }
        }
    }

    fn gap(&mut self, end: usize, parent: Rule) {
        for lexeme in lexer::lex(self.text, self.read..end, Dialect::Grammar) {
            let kind = if lexeme.kind == lexer::Kind::Comment { Kind::Comment } else { Kind::Literal };
            self.push(lexeme.range.start, lexeme.range.end, kind, parent);
        }
        self.read = end;
    }

    fn push(&mut self, start: usize, end: usize, kind: Kind, parent: Rule) {
        if start < end {
            let breaks = self.text[self.last_end..start].matches('\n').count();
            let starts_statement = kind != Kind::Comment && std::mem::take(&mut self.starts_statement);
            let text = self.text[start..end].trim_end();
            self.tokens.push(Token { text, start, kind, parent, breaks, starts_statement });
            self.last_end = end;
        }
    }
}

fn is_statement(rule: Rule, parent: Rule, is_after_brace: bool) -> bool {
    use Rule::*;
    matches!(rule, item | member | pattern_statement | statement | test | case | switch_case)
        || matches!((rule, parent), (enum_item, enumeration) | (sequence_text, sequence) | (kw_auto, _))
        || (rule, parent) == (path, index) && is_after_brace
}
