//! The unique names of elements.
//!
//! An automatic name (`$1F`) is a number in the element's record, and costs nothing until somebody looks one up. Any
//! other is a string in a table. Neither index is told of deletions: an entry counts if its element is alive and still
//! has that name.

use std::fmt;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::journal::Change;
use super::store::Header;
use super::{EdgeId, Element, Graph, NONE, NodeId, Slot, Undo};
use crate::error::{Error, Result};
use crate::schema::ClassId;

/// The name of an element.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Name<'g> {
    /// `$` and this number in hexadecimal.
    Automatic(u32),
    Given(&'g str),
}

impl<'a> Name<'a> {
    #[inline]
    pub fn parse(text: &'a str) -> Self {
        let digit = |byte: u8| char::from(byte).to_digit(16).filter(|_| !byte.is_ascii_lowercase());
        let number = match text.as_bytes() {
            b"$0" => Some(0),
            [b'$', digits @ ..] if matches!(digits.len(), 1..=8) && digits[0] != b'0' => {
                digits.iter().try_fold(0, |number, &byte| Some(number << 4 | digit(byte)?))
            }
            _ => None,
        };
        number.map_or(Self::Given(text), Self::Automatic)
    }
}

impl fmt::Display for Name<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Automatic(number) => write!(f, "${number:X}"),
            Self::Given(name) => f.write_str(name),
        }
    }
}

const PAGE: usize = 64;

/// Elements by the number of their name. Numbers come in runs, so pages keep this compact and local.
#[derive(Debug, Clone, Default)]
struct Numbers(FxHashMap<u32, Box<Page>>);

#[derive(Debug, Clone)]
struct Page {
    slots: [u32; PAGE],
    /// A bit for each slot that is an edge's.
    edges: u64,
}

impl Numbers {
    fn get(&self, number: u32) -> Option<Element> {
        let page = self.0.get(&(number / PAGE as u32))?;
        let at = number as usize % PAGE;
        Some(if page.edges >> at & 1 == 1 { EdgeId(page.slots[at]).into() } else { NodeId(page.slots[at]).into() })
    }

    fn insert(&mut self, number: u32, element: Element) {
        let page =
            self.0.entry(number / PAGE as u32).or_insert_with(|| Box::new(Page { slots: [NONE; PAGE], edges: 0 }));
        let (kind, slot) = element.kind_and_slot();
        let at = number as usize % PAGE;
        page.slots[at] = slot as u32;
        page.edges = page.edges & !(1 << at) | (kind as u64) << at;
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Names {
    next_number: u32,
    /// The numbers from `next_number` up to this one are unused, so they can be handed out without a look at the index.
    unused_until: u32,
    /// No automatic name was given by hand from this number on.
    claimed_until: u64,
    given: Vec<Option<Arc<str>>>,
    free: Vec<u32>,
    by_text: FxHashMap<Arc<str>, Element>,
    by_number: OnceLock<Numbers>,
}

impl Graph {
    #[inline]
    pub fn name_of(&self, element: impl Slot) -> Name<'_> {
        let header = element.header(self);
        if header.has_given_name() {
            Name::Given(self.names.given[header.name as usize].as_deref().unwrap_or_default())
        } else {
            Name::Automatic(header.name)
        }
    }

    pub fn element_named(&self, name: &str) -> Option<Element> {
        self.find_name(Name::parse(name))
    }

    fn find_name(&self, name: Name<'_>) -> Option<Element> {
        let candidate = match name {
            Name::Automatic(number) => self.numbers().get(number)?,
            Name::Given(text) => *self.names.by_text.get(text)?,
        };
        (candidate.try_header(self)?.is_alive() && self.name_of(candidate) == name).then_some(candidate)
    }

    fn numbers(&self) -> &Numbers {
        self.names.by_number.get_or_init(|| {
            let mut numbers = Numbers::default();
            let nodes = self.nodes(ClassId::NODE).map(Element::from);
            for element in nodes.chain(self.edges(ClassId::ARBITRARY_EDGE).map(Element::from)) {
                if let Name::Automatic(number) = self.name_of(element) {
                    numbers.insert(number, element);
                }
            }
            numbers
        })
    }

    /// Keeps the index of automatic names up to date, if there is one.
    #[inline(always)]
    pub(super) fn note_number(&mut self, number: u32, element: Element) {
        if let Some(numbers) = self.names.by_number.get_mut() {
            numbers.insert(number, element);
        }
    }

    #[inline(always)]
    pub(super) fn next_automatic_name(&mut self) -> u32 {
        if self.names.next_number >= self.names.unused_until {
            self.skip_used_numbers();
        }
        self.names.next_number += 1;
        self.names.next_number - 1
    }

    /// The number from which automatic names go on.
    pub fn next_name(&self) -> u32 {
        self.names.next_number
    }

    /// After a rollback: hands out the names from `number` on again, as far as they are free.
    pub fn rewind_names(&mut self, number: u32) {
        (self.names.next_number, self.names.unused_until) = (number, number);
    }

    #[cold]
    fn skip_used_numbers(&mut self) {
        loop {
            let next = self.names.next_number;
            if next == u32::MAX {
                // All numbers have been handed out once: start again, minding those still in use.
                (self.names.next_number, self.names.claimed_until) = (0, u64::MAX);
            } else if u64::from(next) >= self.names.claimed_until {
                self.names.unused_until = u32::MAX;
                return;
            } else if self.find_name(Name::Automatic(next)).is_none() {
                self.names.unused_until = next + 1;
                return;
            } else {
                self.names.next_number += 1;
            }
        }
    }

    pub(super) fn require_unused(&self, name: &str) -> Result<()> {
        match self.element_named(name) {
            Some(_) => Err(Error::new(format!("the name `{name}` is already used by another element"))),
            None => Ok(()),
        }
    }

    /// Names an element that has no string of its own.
    pub(super) fn give_name(&mut self, element: Element, name: &str) {
        match Name::parse(name) {
            Name::Automatic(number) => {
                self.names.claimed_until = self.names.claimed_until.max(u64::from(number) + 1);
                self.names.unused_until = 0;
                self.give_number(element, number);
            }
            Name::Given(text) => self.give_text(element, text.into()),
        }
    }

    fn give_number(&mut self, element: Element, number: u32) {
        let header = element.header_mut(self);
        (header.marks, header.name) = (header.marks & !Header::GIVEN_NAME, number);
        self.note_number(number, element);
    }

    fn give_text(&mut self, element: Element, text: Arc<str>) {
        let names = &mut self.names;
        let position = names.free.pop().unwrap_or_else(|| crate::memory::push(&mut names.given, None) as u32);
        names.given[position as usize] = Some(Arc::clone(&text));
        names.by_text.insert(text, element);
        let header = element.header_mut(self);
        (header.marks, header.name) = (header.marks | Header::GIVEN_NAME, position);
    }

    fn text_of(&self, element: Element) -> Option<Arc<str>> {
        let header = element.header(self);
        header.has_given_name().then(|| self.names.given[header.name as usize].clone())?
    }

    pub(super) fn inherit_name(&mut self, old: Element, new: Element) {
        match self.text_of(old) {
            Some(text) => self.give_text(new, text),
            None => self.give_number(new, old.header(self).name),
        }
    }

    /// Frees the element's string, if it has one.
    #[inline]
    pub(super) fn forget_name(&mut self, element: Element) {
        let header = element.header_mut(self);
        if header.has_given_name() {
            header.marks &= !Header::GIVEN_NAME;
            let position = header.name;
            self.names.free.push(position);
            let text = self.names.given[position as usize].take().unwrap_or_default();
            if self.names.by_text.get(&text) == Some(&element) {
                self.names.by_text.remove(&text);
            }
        }
    }

    /// Before a rollback revives `element`: it gets its name back, or a new one if that was taken during a pause.
    pub(super) fn reclaim_name(&mut self, element: Element) {
        let name = self.name_of(element);
        let can_clash = matches!(name, Name::Given(_)) || self.names.claimed_until > 0;
        if can_clash && self.find_name(name).is_some() {
            self.forget_name(element);
            let number = self.next_automatic_name();
            self.give_number(element, number);
        } else if let Some(text) = self.text_of(element) {
            self.names.by_text.insert(text, element);
        } else {
            self.note_number(element.header(self).name, element);
        }
    }

    pub fn rename(&mut self, element: Element, name: &str) -> Result<()> {
        let old = self.name_of(element).to_string();
        if old == name {
            return Ok(());
        }
        self.require_unused(name)?;
        self.forget_name(element);
        self.give_name(element, name);
        self.announce(Change::Renamed { element, old: &old });
        self.log(Undo::Renamed { element, old: old.into() });
        Ok(())
    }
}
