//! An XML file as a tree, for formats whose parts refer to each other in any order.

use std::fmt::Display;
use std::path::Path;
use std::rc::Rc;

use graphwright_core::error::{Error, Result};
use graphwright_formats::exchange::xml::{Reader, Tag};

const DEEPEST: usize = 100;
const MOST_ELEMENTS: usize = 2_000_000;

pub struct Element {
    /// Without its prefix.
    pub name: String,
    pub attributes: Vec<(String, String)>,
    pub children: Vec<Element>,
    /// The content of an element without children.
    pub text: String,
    pub file: Rc<Path>,
    pub line: u64,
}

impl Element {
    /// The root of a file, without the elements that are called one of `skipped`.
    pub fn read(path: &Path, skipped: &[&str]) -> Result<Self> {
        let (reader, root) = Reader::open(path)?;
        TreeReader { reader, file: path.into(), skipped, elements: 0 }.element(root, 1)
    }

    pub fn get(&self, attribute: &str) -> Option<&str> {
        self.attributes.iter().find(|pair| pair.0 == attribute).map(|pair| &*pair.1)
    }

    pub fn need(&self, attribute: &str) -> Result<&str> {
        self.get(attribute).ok_or_else(|| self.error(format!("`<{}>` has no `{attribute}`", self.name)))
    }

    /// The children with this name.
    pub fn all(&self, name: &'static str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    pub fn child(&self, name: &'static str) -> Result<&Self> {
        self.all(name).next().ok_or_else(|| self.error(format!("`<{}>` has no `<{name}>`", self.name)))
    }

    /// `cause` after the file and the line.
    pub fn locate(&self, cause: impl Display) -> String {
        format!("{}:{}: {cause}", self.file.display(), self.line)
    }

    pub fn error(&self, cause: impl Display) -> Error {
        Error::new(self.locate(cause))
    }
}

struct TreeReader<'a> {
    reader: Reader<'a>,
    file: Rc<Path>,
    skipped: &'a [&'a str],
    elements: usize,
}

impl TreeReader<'_> {
    fn element(&mut self, tag: Tag, depth: usize) -> Result<Element> {
        let (name, line, file) = (tag.local_name().to_owned(), tag.line(), Rc::clone(&self.file));
        let mut element =
            Element { name, attributes: tag.attributes, children: Vec::new(), text: String::new(), file, line };
        self.elements += 1;
        if depth > DEEPEST {
            return Err(element.error(format!("elements are nested more than {DEEPEST} deep")));
        } else if self.elements > MOST_ELEMENTS {
            return Err(element.error(format!("the file has more than {MOST_ELEMENTS} elements")));
        }
        while let Some(child) = self.reader.child()? {
            match self.skipped.contains(&child.local_name()) {
                true => self.reader.skip()?,
                false => element.children.push(self.element(child, depth + 1)?),
            }
        }
        if element.children.is_empty() {
            element.text = self.reader.take_text();
        }
        element.children.shrink_to_fit();
        Ok(element)
    }
}
