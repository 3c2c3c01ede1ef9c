//! What one file declares and which names it uses, as far as its own text tells. Editors navigate by this.

use std::ops::Range;

use super::lexer::{self, Dialect};
use super::tree::{Rule, Tree};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Package,
    Class,
    Enum,
    EnumItem,
    Attribute,
    Method,
    Index,
    Global,
    /// A rule, test or sequence.
    Action,
    Subpattern,
    /// A function or procedure.
    Routine,
    Filter,
    MatchClass,
    Local,
}

#[derive(Debug)]
pub struct Declaration {
    pub kind: Kind,
    /// With the package, and for an item with its enum.
    pub qualified: String,
    pub name: Range<usize>,
    pub whole: Range<usize>,
    /// Where a local can be named.
    pub scope: Range<usize>,
    /// The position of the declaration around it.
    pub parent: Option<usize>,
}

/// A name, where it is declared or used.
#[derive(Debug)]
pub struct Word {
    pub range: Range<usize>,
    /// Whether it stands in a sequence, a script or a statement that does not parse.
    pub is_loose: bool,
}

/// Declarations and words are in the order of the text.
#[derive(Debug, Default)]
pub struct Outline {
    pub declarations: Vec<Declaration>,
    pub words: Vec<Word>,
    /// Where it names other files.
    pub files: Vec<Range<usize>>,
}

#[derive(Clone)]
struct Surroundings<'a> {
    package: Option<&'a str>,
    parent: Option<usize>,
    scope: Range<usize>,
}

impl Outline {
    /// Needs the stack of [`super::on_large_stack`].
    pub fn of_grammar(text: &str) -> Self {
        let mut outline = Self::default();
        if let Some(tree) = Tree::of_any_file(text) {
            outline.visit(text, &tree, tree.rule, Surroundings { package: None, parent: None, scope: 0..text.len() });
        }
        outline
    }

    fn visit<'a>(&mut self, text: &'a str, tree: &Tree, outer: Rule, mut around: Surroundings<'a>) {
        let range = tree.span.range();
        match tree.rule {
            Rule::annotations | Rule::implementation | Rule::parallelize => return,
            Rule::name => return self.words.push(Word { range, is_loose: false }),
            Rule::sequence_text => return self.add_loose(text, range.clone(), range, around.parent),
            Rule::junk => return self.add_loose(text, range, around.scope, around.parent),
            Rule::include | Rule::using | Rule::header => {
                let named = tree.children.iter().filter(|child| matches!(child.rule, Rule::string | Rule::name));
                return self.files.extend(named.skip(usize::from(tree.rule == Rule::header)).map(|it| it.span.range()));
            }
            _ => {}
        }
        if let Some(declared) = tree.find(Rule::declared).filter(|_| outer != Rule::constructor) {
            let (kind, name) = (kind_of(tree.rule, outer), declared.first().span.range());
            let owner = match around.parent.filter(|_| kind == Kind::EnumItem) {
                Some(parent) => Some(&*self.declarations[parent].qualified),
                None => around.package.filter(|_| !matches!(kind, Kind::Local | Kind::Attribute | Kind::Method)),
            };
            let own = &text[name.clone()];
            let qualified = owner.map_or_else(|| own.to_owned(), |owner| format!("{owner}::{own}"));
            let (scope, parent) = (around.scope.clone(), around.parent);
            self.declarations.push(Declaration { kind, qualified, name, whole: range.clone(), scope, parent });
            if kind != Kind::Local {
                (around.parent, around.scope) = (Some(self.declarations.len() - 1), range.clone());
            }
            around.package = Some(own).filter(|_| kind == Kind::Package).or(around.package);
        }
        // What a rewrite part declares is seen by the rewrite parts of the nested patterns too.
        if matches!(tree.rule, Rule::pattern | Rule::branch | Rule::block | Rule::loop_for | Rule::lambda)
            && !matches!(outer, Rule::rewrite | Rule::wrapper)
        {
            around.scope = range;
        }
        tree.children.iter().for_each(|child| self.visit(text, child, tree.rule, around.clone()));
    }

    /// Adds the words of a part that has no tree. Each `name:Type` in it counts as a local of `scope`.
    pub fn add_loose(&mut self, text: &str, part: Range<usize>, scope: Range<usize>, parent: Option<usize>) {
        let words = lexer::lex(text, part, Dialect::Sequence).filter(|lexeme| lexeme.kind == lexer::Kind::Word);
        for range in words.map(|word| word.range) {
            if text[range.clone()].starts_with(|first: char| first.is_ascii_digit()) {
                continue;
            }
            if let Some(ty) = written_type(text, range.end).filter(|_| !text[..range.start].ends_with(':')) {
                let (qualified, name, whole) = (text[range.clone()].to_owned(), range.clone(), range.start..ty.end);
                let scope = scope.clone();
                self.declarations.push(Declaration { kind: Kind::Local, qualified, name, whole, scope, parent });
            }
            self.words.push(Word { range, is_loose: true });
        }
    }
}

/// The name of the type, if a colon and such a name follow at `offset`.
pub fn written_type(text: &str, offset: usize) -> Option<Range<usize>> {
    let rest = text[offset..].strip_prefix(':')?.trim_start_matches(' ');
    let length = rest.find(|it| !lexer::is_word_character(it) && it != ':').unwrap_or(rest.len());
    let start = text.len() - rest.len();
    rest.starts_with(|first: char| first.is_alphabetic() || first == '_').then_some(start..start + length)
}

fn kind_of(declaring: Rule, outer: Rule) -> Kind {
    match declaring {
        Rule::package => Kind::Package,
        Rule::class => Kind::Class,
        Rule::enumeration => Kind::Enum,
        Rule::enum_item => Kind::EnumItem,
        Rule::attribute | Rule::abstract_attribute => Kind::Attribute,
        Rule::callable if outer == Rule::member => Kind::Method,
        Rule::callable => Kind::Routine,
        Rule::index => Kind::Index,
        Rule::global => Kind::Global,
        Rule::action | Rule::sequence => Kind::Action,
        Rule::subpattern => Kind::Subpattern,
        Rule::filter => Kind::Filter,
        Rule::match_class => Kind::MatchClass,
        _ => Kind::Local,
    }
}

/// The words that the grammar gives a meaning somewhere.
pub fn keywords() -> impl Iterator<Item = &'static str> {
    let rules = include_str!("grammar.pest").lines().filter_map(|line| line.strip_prefix("kw_")?.split(' ').next());
    rules.chain(["true", "false", "null", "this", "hom", "delete", "set", "map", "array", "deque"])
}
