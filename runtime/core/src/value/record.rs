//! Objects and matches: shared rows of values.
//!
//! They can form chains as long as memory allows, so dropping one takes its row apart in a loop.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};

use super::Value;
use super::lock::Lock;
use crate::error::{Error, Result};
use crate::schema::{Actions, AttributeId, ClassId, ClassKind, MatchTypeId, Model};

struct Row(Lock<Vec<Value>>);

impl Row {
    #[inline]
    fn read<T>(&self, position: usize, take: impl FnOnce(&Value) -> T) -> T {
        self.0.read(|cells| take(cells.get(position).unwrap_or(&Value::Null)))
    }

    #[inline]
    fn replace(&self, position: usize, value: Value) -> Value {
        self.0.write(|cells| cells.get_mut(position).map(|cell| std::mem::replace(cell, value)).unwrap_or_default())
    }

    fn take(&mut self) -> Vec<Value> {
        std::mem::take(self.0.get_mut())
    }
}

impl Drop for Row {
    fn drop(&mut self) {
        let mut parts = self.take();
        while let Some(part) = parts.pop() {
            let row = match part {
                Value::Object(object) => Arc::into_inner(object.0).map(|object| object.cells),
                Value::Match(found) => Arc::into_inner(found.0).map(|found| found.members),
                Value::Set(items) | Value::Map(items) | Value::Array(items) | Value::Deque(items) => {
                    items.release(&mut parts);
                    None
                }
                _ => None,
            };
            if let Some(mut row) = row {
                parts.append(&mut row.take());
            }
        }
    }
}

/// An instance of an object class, transient or not. A clone is the same object.
#[derive(Clone)]
pub struct Object(Arc<ObjectData>);

struct ObjectData {
    class: ClassId,
    is_transient: bool,
    id: AtomicI64,
    /// By [`crate::schema::Attribute::cell`].
    cells: Row,
}

impl Object {
    /// The id of an object whose model does not ask for unique ones.
    pub const NO_ID: i64 = -1;

    /// `new C()`
    pub fn new(model: &Model, class: ClassId) -> Self {
        let mut cells = vec![Value::Null; model[class].width()];
        for &id in model[class].attributes() {
            cells[model[id].cell() as usize] = Value::default_of(&model[id].ty);
        }
        let object = Self::with_cells(model, class, cells);
        for (id, constant) in &model[class].initial {
            object.set(model, *id, Value::from_constant(constant, &model[*id].ty, model));
        }
        object
    }

    /// [`Self::new`] for an object that had the id `number` in a file. Later objects get higher ones.
    pub fn numbered(model: &Model, class: ClassId, number: Option<i64>) -> Self {
        let object = Self::new(model, class);
        if let Some(number) = number.filter(|_| object.id() != Self::NO_ID) {
            // The id that it has just drawn is free again, unless another was drawn since.
            let counter = model.next_object_id();
            let drawn = object.0.id.swap(number, Ordering::Relaxed);
            let _ = counter.compare_exchange(drawn.wrapping_add(1), drawn, Ordering::Relaxed, Ordering::Relaxed);
            counter.fetch_max(number.saturating_add(1), Ordering::Relaxed);
        }
        object
    }

    pub(super) fn with_cells(model: &Model, class: ClassId, cells: Vec<Value>) -> Self {
        let is_transient = model[class].kind == ClassKind::TransientObject;
        let has_id = model.options.unique_objects && !is_transient;
        let id = if has_id { model.next_object_id().fetch_add(1, Ordering::Relaxed) } else { Self::NO_ID };
        Self(Arc::new(ObjectData { class, is_transient, id: id.into(), cells: Row(Lock::new(cells)) }))
    }

    #[inline]
    pub fn class(&self) -> ClassId {
        self.0.class
    }

    pub fn is_transient(&self) -> bool {
        self.0.is_transient
    }

    /// The unique id, or [`Self::NO_ID`].
    pub fn id(&self) -> i64 {
        self.0.id.load(Ordering::Relaxed)
    }

    pub fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    /// An attribute of the object's class. A container is shared with the object.
    pub fn get(&self, model: &Model, attribute: AttributeId) -> Value {
        self.cell(model[attribute].cell())
    }

    /// Stores `value` as it is, unseen by transactions, and returns the old one.
    pub fn set(&self, model: &Model, attribute: AttributeId, value: Value) -> Value {
        self.set_cell(model[attribute].cell(), value)
    }

    /// The attribute values, in the order of the class's attribute list.
    pub fn values(&self, model: &Model) -> Vec<Value> {
        model[self.class()].attributes().iter().map(|&attribute| self.get(model, attribute)).collect()
    }

    #[inline]
    pub fn cell(&self, cell: u32) -> Value {
        self.0.cells.read(cell as usize, Value::clone)
    }

    /// `take` is one of the `as_` or `is_` methods of [`Value`].
    #[inline(always)]
    pub fn cell_as<T>(&self, cell: u32, take: impl FnOnce(&Value) -> T) -> T {
        self.0.cells.read(cell as usize, take)
    }

    #[inline]
    pub fn set_cell(&self, cell: u32, value: Value) -> Value {
        self.0.cells.replace(cell as usize, value)
    }

    pub(super) fn cells(&self) -> Vec<Value> {
        self.0.cells.0.read(Vec::clone)
    }
}

/// A match as a value. A clone is the same match; [`Match::duplicate`] makes another.
#[derive(Clone)]
pub struct Match(Arc<MatchData>);

struct MatchData {
    ty: MatchTypeId,
    origin: u64,
    members: Row,
}

impl Match {
    /// The origin of a match that no search found.
    pub(crate) const NO_ORIGIN: u64 = u64::MAX;

    /// `members` are in the order of the type's. `origin` tells the search which of its matches this shows.
    pub fn new(ty: MatchTypeId, members: Vec<Value>, origin: u64) -> Self {
        Self(Arc::new(MatchData { ty, origin, members: Row(Lock::new(members)) }))
    }

    /// `match<class c>()`
    pub fn blank(actions: &Actions, ty: MatchTypeId) -> Self {
        Self::new(ty, actions[ty].members.iter().map(|member| Value::unset(&member.ty)).collect(), Self::NO_ORIGIN)
    }

    #[must_use]
    pub fn duplicate(&self) -> Self {
        Self::new(self.ty(), self.members(), self.origin())
    }

    #[inline]
    pub fn ty(&self) -> MatchTypeId {
        self.0.ty
    }

    pub fn origin(&self) -> u64 {
        self.0.origin
    }

    pub fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    pub fn members(&self) -> Vec<Value> {
        self.0.members.0.read(Vec::clone)
    }

    #[inline]
    pub fn get(&self, position: usize) -> Value {
        self.0.members.read(position, Value::clone)
    }

    pub fn set(&self, position: usize, value: Value) {
        self.0.members.replace(position, value);
    }

    /// The position of the member `name`.
    pub fn position(&self, actions: &Actions, name: &str) -> Result<usize> {
        let ty = &actions[self.ty()];
        ty.member(name).ok_or_else(|| Error::new(format!("`match<{}>` has no member `{name}`", ty.name)))
    }
}

// Rows may be cyclic, so they are not shown.

impl fmt::Debug for Object {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Object").field("class", &self.class()).field("id", &self.id()).finish_non_exhaustive()
    }
}

impl fmt::Debug for Match {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Match").field("ty", &self.ty()).field("origin", &self.origin()).finish_non_exhaustive()
    }
}
