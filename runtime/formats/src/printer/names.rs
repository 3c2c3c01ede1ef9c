//! Identifiers from another tool's names, which must never become code.

use std::collections::{HashMap, HashSet};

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
