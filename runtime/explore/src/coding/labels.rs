//! The labels of all states: each combination of a class and attribute values is stored once.
//!
//! A label's number depends on which thread met it first, so it only goes into codes. Its key comes from its content,
//! and decides the canonical order.

use std::hash::BuildHasher;
use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard};

use graphwright_core::error::{Error, Result};
use graphwright_core::isomorphism::mix;
use graphwright_core::schema::{AttributeId, ClassId, ClassKind, Directedness, Model};
use graphwright_core::value::Value;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::bytes::{Strings, put};
use super::values;

/// The first byte of a label. The first four go on with a class and its attributes.
pub mod kind {
    pub const NODE: u8 = 0;
    pub const EDGE: u8 = 1;
    /// An edge that is a vertex, because it may refer or be referred to.
    pub const LIFTED_EDGE: u8 = 2;
    pub const OBJECT: u8 = 3;
    /// One reference, or one entry of a container of references: its attribute, key and value.
    pub const ENTRY: u8 = 4;
    /// A tie from a lifted edge or an entry.
    pub const ROLE: u8 = 5;
}

/// A thread forgets the labels that it has met when they are this many.
const MOST_RECENT: usize = 1 << 14;

#[derive(Debug, Clone, Copy)]
pub struct Label {
    /// No two labels have the same. It is odd for an undirected edge.
    pub key: u64,
    pub number: u32,
}

#[derive(Default)]
pub struct Table {
    contents: Strings,
    keys: Vec<u64>,
    numbers: FxHashMap<u64, u32>,
}

impl Table {
    #[inline]
    pub fn get(&self, number: usize) -> (Label, &[u8]) {
        (Label { key: self.keys[number], number: number as u32 }, self.contents.get(number))
    }

    fn intern(&mut self, content: &[u8], mut key: u64) -> Label {
        loop {
            let number = *self.numbers.entry(key).or_insert_with(|| {
                self.contents.push(content);
                self.keys.push(key);
                self.keys.len() as u32 - 1
            });
            if self.contents.get(number as usize) == content {
                return Label { key, number };
            }
            key = key.wrapping_add(2);
        }
    }
}

#[derive(Default)]
pub struct Labels(RwLock<Table>);

impl Labels {
    pub fn read(&self) -> RwLockReadGuard<'_, Table> {
        self.0.read().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn memory(&self) -> usize {
        let table = self.read();
        table.contents.memory() + size_of_val(&table.keys[..]) + table.numbers.capacity() * size_of::<Label>()
    }
}

/// One thread's way to the labels.
pub struct Labeller {
    pub shared: Arc<Labels>,
    recent: FxHashMap<Box<[u8]>, Label>,
    /// By class, for those without attributes.
    bare: Vec<Option<Label>>,
    content: Vec<u8>,
}

impl Labeller {
    pub fn new(shared: Arc<Labels>, model: &Model) -> Self {
        Self { shared, recent: FxHashMap::default(), bare: vec![None; model.classes.len()], content: Vec::new() }
    }

    /// The `kind` must always be the same for a class.
    pub fn of_instance(
        &mut self,
        model: &Model,
        kind: u8,
        class: ClassId,
        value_of: &dyn Fn(AttributeId) -> Value,
    ) -> Result<Label> {
        if let Some(label) = self.bare[class.index()] {
            return Ok(label);
        }
        self.begin(kind, class.0.into());
        for &id in model[class].attributes() {
            values::write(&value_of(id), &model[id].ty, &mut self.content).map_err(|why| unfit(model, id, &why))?;
        }
        let label = self.end(kind == kind::EDGE && model[class].kind == ClassKind::Edge(Directedness::Undirected));
        self.bare[class.index()] = Some(label).filter(|_| model[class].attributes().is_empty());
        Ok(label)
    }

    pub fn of_entry(&mut self, attribute: AttributeId, parts: [&Value; 2]) -> Result<Label> {
        self.begin(kind::ENTRY, attribute.0.into());
        parts
            .into_iter()
            .try_for_each(|part| values::write(part, &graphwright_core::schema::Type::Any, &mut self.content))?;
        Ok(self.end(false))
    }

    pub fn of_role(&mut self, role: usize) -> Label {
        self.begin(kind::ROLE, role as u64);
        self.end(false)
    }

    fn begin(&mut self, kind: u8, number: u64) {
        self.content.clear();
        self.content.push(kind);
        put(&mut self.content, number);
    }

    fn end(&mut self, is_undirected: bool) -> Label {
        let content = &self.content[..];
        if let Some(&label) = self.recent.get(content) {
            return label;
        }
        let key = mix(FxBuildHasher.hash_one(content), content.len() as u64) & !1 | u64::from(is_undirected);
        let label = self.shared.0.write().unwrap_or_else(PoisonError::into_inner).intern(content, key);
        if self.recent.len() >= MOST_RECENT {
            self.recent.clear();
        }
        self.recent.insert(content.into(), label);
        label
    }
}

pub fn unfit(model: &Model, attribute: AttributeId, why: &Error) -> Error {
    let attribute = &model[attribute];
    Error::new(format!("`{}.{}` cannot be part of a state: {why}", model[attribute.owner].name, attribute.name))
}
