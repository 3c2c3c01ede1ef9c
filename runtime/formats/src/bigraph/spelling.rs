//! Names as a file format can hold them.

use std::collections::{HashMap, HashSet};

use super::structure::Structure;
use super::{Control, Signature};

/// Makes a name that a format allows of any name, and leaves such a name as it is.
pub type Style = fn(&str) -> String;

/// `name` in ASCII letters, digits, `_` and `further` characters, starting with a letter.
pub fn plain(name: &str, further: &str) -> String {
    let allowed = |letter: char| if letter.is_ascii_alphanumeric() || further.contains(letter) { letter } else { '_' };
    let start = if name.starts_with(|letter: char| letter.is_ascii_alphabetic()) { "" } else { "x" };
    start.chars().chain(name.chars().map(allowed)).collect()
}

/// The names in use in one scope.
pub struct Scope {
    style: Style,
    /// Each with the last number that was put after it.
    used: HashMap<String, usize>,
}

impl Scope {
    pub fn new(style: Style) -> Self {
        Self { style, used: HashMap::new() }
    }

    pub fn fresh(&mut self, wanted: &str) -> String {
        let stem = (self.style)(wanted);
        let mut name = stem.clone();
        while self.used.contains_key(&name) {
            name = format!("{stem}{}", self.used.entry(stem.clone()).and_modify(|last| *last += 1).or_default());
        }
        self.used.insert(name.clone(), 0);
        name
    }

    /// Spells names that carry meaning: each that can stay does, and there is a warning for the others.
    pub fn spell<'a>(&mut self, names: impl Iterator<Item = &'a str>, warnings: &mut Vec<String>) -> Spelt<'a> {
        let mut seen = HashSet::new();
        let mut names: Vec<_> = names.filter(|&name| seen.insert(name)).collect();
        names.sort_by_cached_key(|&name| (self.style)(name) != name);
        let spelt: Vec<_> = names.into_iter().map(|name| (name, self.fresh(name))).collect();
        let changed: Vec<_> = spelt.iter().filter(|(name, new)| name != new).collect();
        if !changed.is_empty() {
            let list: Vec<_> = changed.iter().take(8).map(|(name, new)| format!("`{name}` as `{new}`")).collect();
            let more = if changed.len() > list.len() { ", …" } else { "" };
            warnings.push(format!("some names are written differently: {}{more}", list.join(", ")));
        }
        spelt.into_iter().collect()
    }
}

pub type Spelt<'a> = HashMap<&'a str, String>;

pub fn controls<'a>(signature: &'a Signature, style: Style, warnings: &mut Vec<String>) -> Spelt<'a> {
    Scope::new(style).spell(signature.controls().map(Control::name), warnings)
}

/// A distinct name for each link that is not an idle edge, and the spelling of the inner and outer names.
pub fn links<'a>(structure: &'a Structure, style: Style, warnings: &mut Vec<String>) -> (Vec<String>, Spelt<'a>) {
    let mut scope = Scope::new(style);
    let faces = scope.spell(structure.outer.keys().chain(structure.inner.keys()).map(String::as_str), warnings);
    let mut links = vec![String::new(); structure.links.len()];
    structure.outer.iter().for_each(|(name, &link)| links[link].clone_from(&faces[name.as_str()]));
    for edge in structure.edges() {
        links[edge] = scope.fresh(structure.links[edge].as_deref().unwrap_or("e"));
    }
    (links, faces)
}
