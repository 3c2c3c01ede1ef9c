//! The XML that all of GraphSynth's files are made of: named values and lists, in any order.

use std::fmt::Display;
use std::path::Path;

use graphwright_core::error::{Error, Result};

use super::super::FileLine;
use super::super::xml::Reader;

const LISTS: [&str; 14] = [
    "applyFunctions",
    "applySourceFiles",
    "freeArcLabels",
    "freeArcNegabels",
    "globalLabels",
    "globalVariables",
    "localLabels",
    "localVariables",
    "negateLabels",
    "neighborNodeLabels",
    "neighborNodeNegabels",
    "recognizeFunctions",
    "recognizeSourceFiles",
    "ruleFileNames",
];
const LISTS_OF_PARTS: [&str; 4] = ["nodes", "arcs", "hyperarcs", "embeddingRules"];
const SIDES: [&str; 2] = ["L", "R"];
/// A rule, one of its sides, a node.
const DEEPEST: usize = 2;

/// The content of an element. The items of a list go by the name of the list.
pub struct Fields<'a> {
    place: FileLine<'a>,
    values: Vec<(String, FileLine<'a>, String)>,
    parts: Vec<(String, Fields<'a>)>,
}

impl<'a> Fields<'a> {
    /// Reads the element called `kind`, which is the root or lies in a XAML page beside its drawing.
    pub fn read(path: &'a Path, kind: &str) -> Result<Self> {
        let (mut reader, root) = Reader::open(path)?;
        if root.local_name() == kind {
            return Self::of(&mut reader, root.place, 0);
        }
        let mut found = None;
        while root.local_name() == "Page"
            && let Some(child) = reader.child()?
        {
            match child.local_name() == kind {
                true => found = Some(Self::of(&mut reader, child.place, 0)?),
                false => reader.skip()?,
            }
        }
        found.ok_or_else(|| root.place.error(format!("expected GraphSynth's `<{kind}>`, found `<{}>`", root.name)))
    }

    fn of(reader: &mut Reader<'a>, place: FileLine<'a>, depth: usize) -> Result<Self> {
        let mut fields = Self { place, values: Vec::new(), parts: Vec::new() };
        while let Some(tag) = reader.child()? {
            let name = tag.local_name();
            if LISTS.contains(&name) {
                while let Some(item) = reader.child()? {
                    fields.values.extend(reader.text()?.map(|text| (name.to_owned(), item.place, text)));
                }
            } else if depth < DEEPEST && LISTS_OF_PARTS.contains(&name) {
                while let Some(item) = reader.child()? {
                    fields.parts.push((name.to_owned(), Self::of(reader, item.place, DEEPEST)?));
                }
            } else if depth == 0 && SIDES.contains(&name) {
                fields.parts.push((name.to_owned(), Self::of(reader, tag.place, 1)?));
            } else {
                fields.values.extend(reader.text()?.map(|text| (name.to_owned(), tag.place, text)));
            }
        }
        Ok(fields)
    }

    /// An error at the start of the element.
    pub fn error(&self, cause: impl Display) -> Error {
        self.place.error(cause)
    }

    pub fn parts<'s>(&'s self, name: &'s str) -> impl Iterator<Item = &'s Self> {
        self.parts.iter().filter(move |(own, _)| own == name).map(|(_, part)| part)
    }

    fn filled<'s>(&'s self, name: &'s str) -> impl Iterator<Item = (FileLine<'a>, &'s str)> {
        let is_wanted = move |(own, _, text): &&(String, FileLine<'a>, String)| own == name && !text.trim().is_empty();
        self.values.iter().filter(is_wanted).map(|(_, place, text)| (*place, text.as_str()))
    }

    /// Those that are not blank.
    pub fn texts(&self, name: &str) -> Vec<String> {
        self.filled(name).map(|(_, text)| text.to_owned()).collect()
    }

    pub fn text(&self, name: &str) -> Option<String> {
        self.filled(name).last().map(|(_, text)| text.to_owned())
    }

    /// The values that `parse` makes of them; `wanted` says what it takes.
    fn all<T>(&self, name: &str, wanted: &str, parse: impl Fn(&str) -> Option<T>) -> Result<Vec<T>> {
        let value = |(place, text): (FileLine, &str)| {
            parse(text.trim()).ok_or_else(|| place.error(format!("`<{name}>` must hold {wanted}, not `{text:.60}`")))
        };
        self.filled(name).map(value).collect()
    }

    pub fn parsed<T>(&self, name: &str, wanted: &str, parse: impl Fn(&str) -> Option<T>) -> Result<Option<T>> {
        self.all(name, wanted, parse).map(|mut all| all.pop())
    }

    pub fn numbers(&self, name: &str) -> Result<Vec<f64>> {
        self.all(name, "a number", |text| text.parse().ok())
    }

    pub fn integer(&self, name: &str) -> Result<i64> {
        self.parsed(name, "a whole number", |text| text.parse().ok()).map(Option::unwrap_or_default)
    }

    pub fn flag_or(&self, name: &str, default: bool) -> Result<bool> {
        let parse = |text: &str| match &*text.to_ascii_lowercase() {
            "true" | "1" => Some(true),
            "false" | "0" => Some(false),
            _ => None,
        };
        self.parsed(name, "`true` or `false`", parse).map(|flag| flag.unwrap_or(default))
    }

    pub fn flag(&self, name: &str) -> Result<bool> {
        self.flag_or(name, false)
    }
}
