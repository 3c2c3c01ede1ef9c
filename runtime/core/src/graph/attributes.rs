//! The attributes of nodes and edges: a row of machine words for each element.
//!
//! An attribute has the same cell in every class that has it. A number, boolean or enum is the word itself; any other
//! value lies in a second arena, and the word is its position there, or 0 for null.

use std::sync::Arc;

use super::journal::{Change, Owner};
use super::{Element, Graph, Slot, Undo};
use crate::error::Result;
use crate::schema::{AttributeId, ClassId, Model, Type};
use crate::value::{Copier, Edit, Value};

static NULL: Value = Value::Null;

#[derive(Debug, Default)]
pub(super) struct Rows {
    words: Vec<u64>,
    /// The starts of unused rows, by width.
    free_rows: Vec<Vec<u32>>,
    /// A word counts these from 1.
    boxed: Vec<Value>,
    free_boxes: Vec<u32>,
}

impl Rows {
    pub fn emptied(mut self) -> Self {
        self.words.clear();
        self.boxed.clear();
        Self { words: self.words, boxed: self.boxed, ..Self::default() }
    }

    pub fn duplicate(&self) -> Self {
        Self {
            words: self.words.clone(),
            free_rows: self.free_rows.clone(),
            boxed: self.boxed.iter().map(Value::detached).collect(),
            free_boxes: self.free_boxes.clone(),
        }
    }

    /// A row with the initial values of `class`.
    #[inline(always)]
    pub fn allocate(&mut self, model: &Model, class: ClassId) -> u32 {
        if model[class].width() == 0 { 0 } else { self.allocate_filled(model, class) }
    }

    fn allocate_filled(&mut self, model: &Model, class: ClassId) -> u32 {
        let (class, width) = (&model[class], model[class].width());
        let row = if let Some(row) = self.free_rows.get_mut(width).and_then(Vec::pop) {
            self.words[row as usize..][..width].copy_from_slice(class.initial_words());
            row
        } else {
            let row = u32::try_from(self.words.len()).expect("a graph holds fewer than 2^32 attributes");
            crate::memory::reserve(&mut self.words, width);
            self.words.extend(class.initial_words().iter().copied());
            row
        };
        for &attribute in class.boxed_attributes() {
            let ty = &model[attribute].ty;
            let initial = class.initial.iter().find(|(id, _)| *id == attribute);
            let value = initial.map_or_else(|| Value::default_of(ty), |(_, it)| Value::from_constant(it, ty, model));
            self.replace_boxed(row as usize + model[attribute].cell() as usize, value);
        }
        row
    }

    #[inline(always)]
    pub fn release(&mut self, model: &Model, class: ClassId, row: u32) {
        if model[class].width() > 0 {
            self.release_filled(model, class, row);
        }
    }

    fn release_filled(&mut self, model: &Model, class: ClassId, row: u32) {
        let width = model[class].width();
        for &attribute in model[class].boxed_attributes() {
            let word = self.words[row as usize + model[attribute].cell() as usize];
            if word != 0 {
                self.boxed[word as usize - 1] = Value::Null;
                self.free_boxes.push(word as u32);
            }
        }
        if self.free_rows.len() <= width {
            self.free_rows.resize(width + 1, Vec::new());
        }
        self.free_rows[width].push(row);
    }

    fn replace_boxed(&mut self, at: usize, value: Value) -> Value {
        if self.words[at] == 0 {
            if matches!(value, Value::Null) {
                return value;
            }
            let reused = self.free_boxes.pop().map(u64::from);
            self.words[at] = reused.unwrap_or_else(|| crate::memory::push(&mut self.boxed, Value::Null) as u64 + 1);
        }
        std::mem::replace(&mut self.boxed[self.words[at] as usize - 1], value)
    }
}

fn to_word(value: &Value) -> u64 {
    match *value {
        Value::Bool(value) => value.into(),
        Value::Byte(value) => value as u64,
        Value::Short(value) => value as u64,
        Value::Int(value) | Value::Enum(_, value) => value as u64,
        Value::Long(value) => value as u64,
        Value::Float(value) => value.to_bits().into(),
        Value::Double(value) => value.to_bits(),
        _ => 0,
    }
}

fn from_word(word: u64, ty: &Type) -> Option<Value> {
    Some(match *ty {
        Type::Boolean => Value::Bool(word != 0),
        Type::Byte => Value::Byte(word as i8),
        Type::Short => Value::Short(word as i16),
        Type::Int => Value::Int(word as i32),
        Type::Long => Value::Long(word as i64),
        Type::Float => Value::Float(f32::from_bits(word as u32)),
        Type::Double => Value::Double(f64::from_bits(word)),
        Type::Enum(id) => Value::Enum(id, word as i32),
        _ => return None,
    })
}

/// In all of these, the element's class must have the attribute, and a value must be of the attribute's type.
impl Graph {
    #[inline(always)]
    fn cell_at(&self, element: impl Slot, cell: u32) -> usize {
        element.header(self).row as usize + cell as usize
    }

    /// A scalar attribute: an integer sign-extended, a boolean as 0 or 1, an enum's number, a float's bits.
    #[inline(always)]
    pub fn word(&self, element: impl Slot, cell: u32) -> u64 {
        self.rows.words[self.cell_at(element, cell)]
    }

    /// An attribute that is not a scalar.
    #[inline]
    pub fn boxed(&self, element: impl Slot, cell: u32) -> &Value {
        self.rows.boxed.get((self.word(element, cell) as usize).wrapping_sub(1)).unwrap_or(&NULL)
    }

    /// Any attribute. A container is the attribute's own, not a copy.
    pub fn attribute(&self, element: impl Slot, attribute: AttributeId) -> Value {
        let attribute = &self.model[attribute];
        let scalar = from_word(self.word(element, attribute.cell()), &attribute.ty);
        scalar.unwrap_or_else(|| self.boxed(element, attribute.cell()).clone())
    }

    #[inline(always)]
    pub fn set_word(&mut self, element: impl Slot, attribute: AttributeId, cell: u32, word: u64) {
        self.version += 1;
        let at = self.cell_at(element, cell);
        let old = std::mem::replace(&mut self.rows.words[at], word);
        if self.watched {
            self.word_assigned(element.into(), attribute, old);
        }
    }

    #[inline(never)]
    fn word_assigned(&mut self, element: Element, attribute: AttributeId, old: u64) {
        self.log(Undo::Word { element, attribute, old });
        self.announce(Change::Assigned(Owner::Element(element), attribute));
    }

    /// Sets any attribute. A container is copied.
    #[inline]
    pub fn set_attribute(&mut self, element: impl Slot, attribute: AttributeId, value: Value) {
        self.assign(element.into(), attribute, value);
    }

    fn assign(&mut self, element: Element, attribute: AttributeId, value: Value) {
        if self.model[attribute].ty.is_scalar() {
            self.set_word(element, attribute, self.model[attribute].cell(), to_word(&value));
        } else {
            self.set_boxed(element, attribute, value.into_detached());
        }
    }

    pub(super) fn set_boxed(&mut self, element: Element, attribute: AttributeId, value: Value) {
        self.version += 1;
        self.keep_graphs_of(&value);
        let old = self.rows.replace_boxed(self.cell_at(element, self.model[attribute].cell()), value);
        if self.watched {
            self.log(Undo::Boxed { element, attribute, old });
            self.announce(Change::Assigned(Owner::Element(element), attribute));
        }
    }

    /// Changes a container attribute in place, and tells whether that made a difference.
    pub fn edit_attribute(&mut self, element: Element, attribute: AttributeId, edit: Edit) -> Result<bool> {
        self.version += 1;
        self.keep_graphs_added_by(&edit);
        let announced = self.is_observed().then(|| edit.clone());
        let container = self.boxed(element, self.model[attribute].cell());
        let Some(inverse) = container.as_container()?.apply(edit)? else { return Ok(false) };
        self.log(Undo::Edited { element, attribute, inverse });
        if let Some(edit) = announced {
            self.announce(Change::Edited(Owner::Element(element), attribute, &edit));
        }
        Ok(true)
    }

    /// For a retyping, which is announced as one change.
    pub(super) fn copy_common_attributes(&mut self, from: Element, to: Element) {
        let old_class = self.class(from);
        let new_class = self.class(to);
        for &attribute in self.model[new_class].attributes() {
            let attribute = &self.model[attribute];
            if self.model.is_a(old_class, attribute.owner) {
                let at = self.cell_at(to, attribute.cell());
                if attribute.ty.is_scalar() {
                    self.rows.words[at] = self.word(from, attribute.cell());
                } else {
                    self.rows.replace_boxed(at, self.boxed(from, attribute.cell()).detached());
                }
            }
        }
    }

    /// Gives `to` the attributes of `from`, which is of the same class. Containers are copied, and objects
    /// too if the copy is `deep`.
    pub fn copy_attributes(&mut self, from: Element, to: Element, deep: bool) {
        let model = deep.then(|| Arc::clone(&self.model));
        let mut copier = model.as_deref().map(Copier::new);
        for position in 0..self.model[self.class(from)].attributes().len() {
            let attribute = self.model[self.class(from)].attributes()[position];
            let value = self.attribute(from, attribute);
            let copy = copier.as_mut().map(|copier| copier.copy(&value));
            self.assign(to, attribute, copy.unwrap_or(value));
        }
    }
}
