//! Explains text that did not parse, in the words of the language.
//!
//! A list of statements skips what it cannot read. Parsing that text again, as the statement that it should have been,
//! tells how far it gets and what could have followed.

use super::Parser;
use super::tree::{DeadEnd, Rule, Tree};
use crate::source::{FileId, Span};

impl Parser<'_> {
    pub(super) fn explain(&mut self, junk: &Tree, wanted: Rule) {
        let Span { file, start, .. } = junk.span;
        let text = self.diagnostics.sources.file(file).text.clone();
        let dead_end = Tree::parse(wanted, file, &text[start as usize..]).err();
        let dead_end = dead_end.unwrap_or(DeadEnd { offset: 0, expected: vec![wanted] });
        let expected =
            if dead_end.offset == 0 && !dead_end.expected.is_empty() { vec![wanted] } else { dead_end.expected };
        self.report(file, &text, start as usize, DeadEnd { offset: start as usize + dead_end.offset, expected });
    }

    /// Reports a dead end in the statement that begins at `start`.
    pub(super) fn report(&mut self, file: FileId, text: &str, start: usize, DeadEnd { offset, expected }: DeadEnd) {
        let token = token_at(&text[offset..]);
        let span = Span::new(file, offset..offset + token.len());
        if expected.is_empty() {
            self.error(span, "this is nested too deeply");
            return;
        }
        let found = if token.is_empty() { "the end of the file".to_owned() } else { format!("`{token}`") };
        let before = text[start..offset].trim_end();
        let error = self.error(span, format!("expected {}, found {found}", describe(&expected)));
        if expected.contains(&Rule::semicolon) && text[start + before.len()..offset].contains('\n') {
            let last = before.char_indices().last().map_or(0, |(at, _)| at);
            error.also(Span::new(file, start + last..start + before.len()), "a `;` may be missing after this");
        }
        match (token, token_at(&text[start..])) {
            ("++" | "--", _) if expected.iter().any(|rule| matches!(rule, Rule::operand | Rule::expression)) => {
                error.help("there is no increment or decrement; put a blank between two signs")
            }
            ("else", "else") => error.help("`else` must follow the block of an `if`"),
            (_, "if" | "while" | "for" | "do") if expected.contains(&Rule::open_brace) => {
                error.help("the braces around the body cannot be left out")
            }
            (";", ";") => error.help("remove it: there is no empty statement"),
            (_, word) if expected == [Rule::item] => error.suggest(word, ITEM_WORDS),
            (_, word) if word == before => error.suggest(word, PATTERN_WORDS),
            _ => error,
        };
    }
}

const ITEM_WORDS: [&str; 14] = [
    "rule",
    "test",
    "pattern",
    "function",
    "procedure",
    "sequence",
    "filter",
    "package",
    "node",
    "edge",
    "class",
    "enum",
    "index",
    "abstract",
];
const PATTERN_WORDS: [&str; 11] = [
    "modify",
    "replace",
    "negative",
    "independent",
    "iterated",
    "multiple",
    "optional",
    "alternative",
    "eval",
    "yield",
    "return",
];

fn token_at(text: &str) -> &str {
    let word = text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len());
    let signs = ["---", "-->", "<--", "--", "++", "->", "::", "=="].into_iter().find(|signs| text.starts_with(signs));
    let length = signs.map_or_else(|| text.chars().next().map_or(0, char::len_utf8), str::len);
    &text[..word.max(length)]
}

fn describe(expected: &[Rule]) -> String {
    let mut words: Vec<String> = Vec::new();
    for word in expected.iter().filter_map(|&rule| word(rule)) {
        if !words.contains(&word) {
            words.push(word);
        }
    }
    match words.split_last() {
        None => "something else".to_owned(),
        Some((only, [])) => only.clone(),
        Some((last, others)) => format!("{} or {last}", others.join(", ")),
    }
}

/// What to call a rule of the grammar. Rare optional parts have no word, since listing them would bury the likely one.
fn word(rule: Rule) -> Option<String> {
    use Rule::*;
    let word = match rule {
        item | EOI => "a declaration",
        member => "an attribute or a method",
        pattern_statement => "a node, an edge or a statement",
        statement => "a statement",
        expression | chain | operand | test | argument | entry | target | receiver | use_of_name => "an expression",
        operator => "an operator",
        name | declared | enum_item | reference | named_value | annotation | case | filter_name | filter_call => {
            "a name"
        }
        path | type_name | element_type | connection | connection_end => "a type",
        parameter | variable | loop_variable => "a declaration such as `x:Type`",
        node => "a node",
        edge => "an edge",
        edge_end => "the end of the edge, such as `->`",
        arrow => "an arrow such as `-->`",
        string => "a string",
        number => "a number",
        switch_case => "`case`",
        semicolon => "`;`",
        colon => "`:`",
        comma => "`,`",
        dot => "`.`",
        equals | assign => "`=`",
        star => "`*`",
        plus => "`+`",
        maps_to => "`->`",
        open | guarded | parameters | type_list => "`(`",
        close => "`)`",
        open_brace | block | pattern | members | items => "`{`",
        close_brace => "`}`",
        close_bracket => "`]`",
        open_angle => "`<`",
        close_angle => "`>`",
        _ => return format!("{rule:?}").strip_prefix("kw_").map(|keyword| format!("`{keyword}`")),
    };
    Some(word.to_owned())
}
