//! From the text of a grammar and the files that it names to one syntax tree.
//!
//! `brackets` makes sure that a file's nesting is balanced and bounded, pest turns it into a `tree`, and the other
//! modules read that as [`ast`]. A statement that does not parse is skipped and explained by `mistakes`.

pub mod ast;
mod brackets;
mod comments;
mod expressions;
mod files;
pub mod format;
mod items;
pub mod lexer;
pub mod mending;
mod mistakes;
pub mod outline;
mod patterns;
mod statements;
mod tree;

pub(crate) use comments::comment_of;
use std::path::{Path, PathBuf};

use crate::diagnostics::Diagnostics;
use crate::source::{Reader, Span};
use tree::{Rule, Tree};

/// Room for the deepest nesting that the parser lets through. Only the part that is used takes memory.
const STACK_SIZE: usize = 256 << 20;

/// Does `work`, which may parse and follow the result by recursion, on a stack that is large enough for that.
pub fn on_large_stack<T>(work: impl FnOnce() -> T) -> graphwright_core::error::Result<T> {
    graphwright_core::stack::with_room(STACK_SIZE, work)
}

/// Reads `main` and all that it uses or includes.
pub fn parse(main: &Path, read: Reader, diagnostics: &mut Diagnostics) -> ast::Grammar {
    let mut parser = Parser {
        read,
        diagnostics,
        grammar: ast::Grammar::default(),
        open_files: Vec::new(),
        models: Vec::new(),
        old_spellings: Vec::new(),
        package: None,
        in_model: crate::source::is_model_file(main),
        mistakes: 0,
        height: 0,
    };
    parser.main_file(main);
    parser.grammar
}

struct Parser<'a> {
    read: Reader<'a>,
    diagnostics: &'a mut Diagnostics,
    grammar: ast::Grammar,
    /// The chain of files that led to the current one.
    open_files: Vec<PathBuf>,
    /// A model is read once, however many files use it.
    models: Vec<PathBuf>,
    /// The old spellings that have had their warning.
    old_spellings: Vec<String>,
    package: Option<String>,
    in_model: bool,
    mistakes: usize,
    /// How many operators enclose the expression that is being read, at most.
    height: usize,
}

/// Words that GrGen.NET 8.1 reserves, but that were free for names in its earlier versions. They are sorted.
const LATER_KEYWORDS: &[&str] = &[
    "alternative",
    "array",
    "auto",
    "break",
    "case",
    "clone",
    "continue",
    "copy",
    "count",
    "def",
    "deque",
    "do",
    "emitdebug",
    "emithere",
    "evalhere",
    "external",
    "filter",
    "for",
    "function",
    "implements",
    "independent",
    "index",
    "iterated",
    "lock",
    "map",
    "match",
    "multiple",
    "nameof",
    "new",
    "optional",
    "package",
    "patternpath",
    "procedure",
    "scan",
    "sequence",
    "set",
    "switch",
    "transient",
    "tryscan",
    "visited",
    "while",
    "yield",
];

/// Words that could not be told from a name where an expression or a statement starts.
const RESERVED: &[&str] = &["true", "false", "null", "if", "return", "typeof", "exec"];

impl Parser<'_> {
    fn error(&mut self, span: Span, message: impl Into<String>) -> &mut crate::diagnostics::Diagnostic {
        self.mistakes += 1;
        self.diagnostics.error(span, message)
    }

    fn old_spelling(&mut self, span: Span, message: &str, today: &str) {
        if !self.old_spellings.iter().any(|seen| seen == message) {
            self.old_spellings.push(message.to_owned());
            self.diagnostics.warning(span, message).help(today);
        }
    }

    fn text(&self, tree: &Tree) -> &str {
        self.diagnostics.sources.text(tree.span)
    }

    fn name(&self, tree: &Tree) -> ast::Name {
        ast::Name { text: self.text(tree).to_owned(), span: tree.span }
    }

    fn names(&self, tree: &Tree) -> Vec<ast::Name> {
        tree.all(Rule::name).map(|name| self.name(name)).collect()
    }

    fn path(&self, tree: &Tree) -> ast::Path {
        let mut names = self.names(tree);
        ast::Path { name: names.pop().unwrap_or_default(), package: names.pop() }
    }

    fn paths(&self, tree: &Tree) -> Vec<ast::Path> {
        tree.all(Rule::path).map(|path| self.path(path)).collect()
    }

    /// The name that `parent` declares. Without one it is anonymous, and placed at the start of `parent`.
    fn declared(&mut self, parent: &Tree) -> ast::Declared {
        let Some(tree) = parent.find(Rule::declared) else {
            let span = parent.children.first().map_or(parent.span, |first| first.span);
            return ast::Declared {
                name: ast::Name { text: String::new(), span },
                annotations: self.annotations(parent),
            };
        };
        let name = self.name(tree.get(Rule::name));
        if RESERVED.contains(&name.text.as_str()) {
            self.error(name.span, format!("`{}` is a keyword, and cannot be a name", name.text));
        } else if LATER_KEYWORDS.binary_search(&name.text.as_str()).is_ok() && parent.rule != Rule::parallelize {
            let message = format!("`{}` is used as a name, but has become a keyword", name.text);
            self.old_spelling(name.span, &message, &format!("rename it, for instance to `{}_`", name.text));
        }
        ast::Declared { name, annotations: self.annotations(tree) }
    }

    fn annotations(&mut self, parent: &Tree) -> Vec<(ast::Name, String)> {
        let annotations = parent.all(Rule::annotations).flat_map(|list| list.all(Rule::annotation));
        annotations
            .map(|annotation| {
                let value = match annotation.find(Rule::string) {
                    Some(string) => self.string(string),
                    None if !annotation.has(Rule::equals) => "true".to_owned(),
                    None => annotation.children[2..].iter().map(|part| self.text(part)).collect(),
                };
                (self.name(&annotation.children[0]), value)
            })
            .collect()
    }
}
