//! Writing our own language from another tool's names and texts, which must never become code.

use std::collections::{HashMap, HashSet};
use std::fmt::Write;

/// The words of the rule language, and the names that every grammar has.
const TAKEN: &str = "abstract actions alternative arbitrary array auto boolean break byte case class clone connect \
    const continue copy count dangling def delete deque directed do double dpo edge else emit emitdebug emithere \
    emitheredebug enum eval evalhere exact exec extends external false filter float for function global graph hom \
    identification if implements in independent index induced int iterated lock long map match model modify multiple \
    nameof negative new node null object optional package pattern patternpath procedure ref replace return rule scan \
    sequence set short string switch test this transient true tryscan typeof undirected unique using var visited \
    while yield AEdge Edge False Node Object TransientObject True UEdge";

const LONGEST_IDENTIFIER: usize = 60;

/// The identifiers in use in one scope.
#[derive(Clone, Default)]
pub struct Names {
    used: HashSet<String>,
    /// Where to go on counting, so that many equal names take linear time.
    last_suffix: HashMap<String, usize>,
}

impl Names {
    /// An unused identifier that is as near to `wanted` as it can be.
    pub fn fresh(&mut self, wanted: &str) -> String {
        let stem = identifier(wanted);
        let mut name = stem.clone();
        while !self.used.insert(name.clone()) {
            let suffix = self.last_suffix.entry(stem.clone()).and_modify(|last| *last += 1).or_insert(2);
            name = format!("{stem}_{suffix}");
        }
        name
    }
}

/// `text` in the letters of an identifier, and no keyword.
pub fn identifier(text: &str) -> String {
    let letters: String = text.chars().map(plain_letter).collect();
    let words: Vec<_> = letters.split('_').filter(|word| !word.is_empty()).collect();
    let mut name = words.join("_");
    name.truncate(LONGEST_IDENTIFIER);
    match name.chars().next() {
        None => "unnamed".to_owned(),
        Some('0'..='9') => format!("_{name}"),
        Some(_) if TAKEN.split(' ').any(|word| word == name) => name + "_",
        Some(_) => name,
    }
}

fn plain_letter(letter: char) -> char {
    const ACCENTED: &str = "ÀÁÂÃÄÅÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåçèéêëìíîïñòóôõöøùúûüýÿ";
    const PLAIN: &str = "AAAAAACEEEEIIIINOOOOOOUUUUYsaaaaaaceeeeiiiinoooooouuuuyy";
    if letter.is_ascii_alphanumeric() {
        return letter;
    }
    ACCENTED.chars().zip(PLAIN.chars()).find(|pair| pair.0 == letter).map_or('_', |pair| pair.1)
}

/// A string literal of a `.gm` or `.grg` file, on one line. It is safe in a `//` comment too.
pub fn quoted(text: &str) -> String {
    let mut literal = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => literal.extend(['\\', character]),
            '\n' => literal.push_str("\\n"),
            _ if character.is_control() => _ = write!(literal, "\\u{:04x}", u32::from(character)),
            _ => literal.push(character),
        }
    }
    literal + "\""
}

/// A string literal of a `.grs` file that starts with [`script_header`].
pub fn script_quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\r', "\\r"))
}

/// The first lines of a `.grs` file that builds the graph `name` for the rule file `rules`.
pub fn script_header(rules: &str, name: &str) -> String {
    let signature = graphwright_formats::grs::SIGNATURE;
    format!("# In the form {signature}\n\nnew graph \"{rules}\" {}\n", script_quoted(name))
}

/// `[a, b]` after a declared name, or nothing.
pub fn annotations(list: &[String]) -> String {
    if list.is_empty() { String::new() } else { format!("[{}]", list.join(", ")) }
}

/// `head { … }`, with the lines indented.
pub fn block(head: &str, lines: &[String]) -> String {
    match lines {
        [] => format!("{head} {{ }}"),
        _ => {
            let body: String =
                lines.iter().flat_map(|line| line.lines()).flat_map(|line| ["    ", line, "\n"]).collect();
            format!("{head} {{\n{body}}}")
        }
    }
}
