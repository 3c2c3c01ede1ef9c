//! pest's result as a plain tree whose children can be asked for by rule, in any order.

use pest::Parser as _;
use pest::error::{ErrorVariant, InputLocation};
use pest::iterators::Pair;

use crate::diagnostics::Diagnostics;
use crate::source::{FileId, Span};

#[derive(pest_derive::Parser)]
#[grammar = "syntax/grammar.pest"]
struct Grammar;

/// Brackets are bounded before parsing. This bounds the one thing that nests without them, `a ? b ? … : … : …`.
const MAX_DEPTH: usize = 4000;

pub struct Tree {
    pub rule: Rule,
    pub span: Span,
    pub children: Vec<Tree>,
}

/// How far parsing got, and what could have followed there. Nothing could if the input nests too deeply.
/// `mistakes` words this as a diagnostic.
pub struct DeadEnd {
    pub offset: usize,
    pub expected: Vec<Rule>,
}

impl Tree {
    pub fn parse(rule: Rule, file: FileId, text: &str) -> Result<Tree, DeadEnd> {
        let mut pairs = Grammar::parse(rule, text).map_err(|error| DeadEnd {
            offset: match error.location {
                InputLocation::Pos(offset) | InputLocation::Span((offset, _)) => offset,
            },
            expected: match error.variant {
                ErrorVariant::ParsingError { positives, .. } if positives.is_empty() => vec![rule],
                ErrorVariant::ParsingError { positives, .. } => positives,
                _ => Vec::new(),
            },
        })?;
        Tree::new(pairs.next().expect("an entry rule is not silent"), file, 0)
    }

    /// Reads a file on its own, as whatever fits best: an included one need not hold declarations.
    pub fn of_any_file(text: &str) -> Option<Tree> {
        if !super::brackets::are_balanced(FileId::default(), text, &mut Diagnostics::default()) {
            return None;
        }
        let mut best = Tree::parse(Rule::item_file, FileId::default(), text).ok()?;
        for whole in [Rule::pattern_file, Rule::statement_file, Rule::member_file] {
            if best.junk() > 0 {
                best = Tree::parse(whole, FileId::default(), text).ok().filter(|tree| tree.junk() == 0).unwrap_or(best);
            }
        }
        Some(best)
    }

    /// How many statements did not parse.
    pub fn junk(&self) -> usize {
        usize::from(self.rule == Rule::junk) + self.children.iter().map(Tree::junk).sum::<usize>()
    }

    fn new(pair: Pair<Rule>, file: FileId, depth: usize) -> Result<Tree, DeadEnd> {
        let (rule, place) = (pair.as_rule(), pair.as_span());
        if depth > MAX_DEPTH {
            return Err(DeadEnd { offset: place.start(), expected: Vec::new() });
        }
        let inner = pair.into_inner();
        // Most have one child, and a collected vector would have room for four.
        let mut children = Vec::with_capacity(inner.len());
        for child in inner {
            children.push(Tree::new(child, file, depth + 1)?);
        }
        // pest counts the blanks before a missing optional part as matched.
        let end = children.last().map_or(place.end(), |last| last.span.end as usize);
        Ok(Tree { rule, span: Span::new(file, place.start()..end), children })
    }

    pub fn all(&self, rule: Rule) -> impl Iterator<Item = &Tree> {
        self.children.iter().filter(move |child| child.rule == rule)
    }

    pub fn find(&self, rule: Rule) -> Option<&Tree> {
        self.all(rule).next()
    }

    pub fn has(&self, rule: Rule) -> bool {
        self.find(rule).is_some()
    }

    /// A child that the grammar guarantees.
    pub fn get(&self, rule: Rule) -> &Tree {
        self.find(rule).unwrap_or_else(|| unreachable!("the grammar puts a {rule:?} in every {:?}", self.rule))
    }

    pub fn first(&self) -> &Tree {
        &self.children[0]
    }
}
