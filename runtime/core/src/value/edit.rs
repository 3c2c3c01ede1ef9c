//! Changes to a container, as data, so that a transaction can take them back.

use super::container::{Content, Items};
use super::{Container, ContainerKind, Value};
use crate::error::{Error, Result};

/// A change to a container in place.
#[derive(Debug, Clone)]
pub enum Edit {
    /// Adds to a set, or to the end of an array or deque.
    Add(Value),
    /// `container[key] = value`: a map gains or replaces a pair; an array or deque replaces an item.
    Put(Value, Value),
    /// Inserts before a position of an array or deque.
    Insert(i32, Value),
    /// Removes an item from a set or a key from a map, if it is there.
    Remove(Value),
    RemoveAt(i32),
    /// Removes the last item of an array, or the first of a deque.
    Pop,
    Clear,
    /// `|=`, `+=` and `addAll`.
    AddAll(Container),
    /// `&=`
    Retain(Container),
    /// `\=`
    RemoveAll(Container),
    /// Takes over the items of a container of the same kind, which is left empty.
    Restore(Container),
    /// One after the other.
    Many(Vec<Edit>),
}

impl Container {
    /// Makes the change, and returns the one that takes it back, or nothing if nothing changed.
    pub fn apply(&self, edit: Edit) -> Result<Option<Edit>> {
        let edits = match edit {
            Edit::AddAll(other) if self.kind() == ContainerKind::Map => {
                other.pairs().into_iter().map(|(key, value)| Edit::Put(key, value)).collect()
            }
            Edit::AddAll(other) if self.kind() == ContainerKind::Set => {
                other.items_by(self, false).into_iter().map(Edit::Add).collect()
            }
            Edit::AddAll(other) => other.items().into_iter().map(Edit::Add).collect(),
            Edit::Retain(other) => self.items_by(&other, false).into_iter().map(Edit::Remove).collect(),
            Edit::RemoveAll(other) => other.items().into_iter().map(Edit::Remove).collect(),
            Edit::Many(edits) => edits,
            Edit::Clear => return Ok(self.exchange(Items::empty(self.kind()))),
            Edit::Restore(other) => {
                let empty = Items::empty(other.kind());
                return Ok(self.exchange(other.0.content.write(|content| std::mem::replace(&mut content.items, empty))));
            }
            single => return self.0.content.write(|content| self.apply_single(content, single)),
        };
        let mut inverses = Vec::with_capacity(edits.len());
        for edit in edits {
            inverses.extend(self.apply(edit)?);
        }
        inverses.reverse();
        Ok((!inverses.is_empty()).then_some(Edit::Many(inverses)))
    }

    /// [`Edit::Add`] for a caller that needs no inverse.
    pub fn add(&self, item: Value) {
        self.0.content.write(|content| match &mut content.items {
            Items::List(list) => list.push_back(item),
            Items::Table(table) => {
                let end = table.end();
                if matches!(table.insert(item), (slot, true) if slot < end) {
                    content.memo = None;
                }
            }
        });
    }

    /// [`Edit::Put`] on a map, for a caller that needs no inverse.
    pub fn put(&self, key: &Value, value: Value) {
        self.0.content.write(|content| {
            content.memo = None;
            if let Items::Table(table) = &mut content.items { table.put(key, value) } else { Some(value) }
        });
    }

    /// The same on an array or deque.
    #[inline(always)]
    pub fn put_at(&self, position: i32, mut item: Value) -> Result<()> {
        let outcome = self.0.content.write(|content| {
            content.memo = None;
            let len = content.items.len();
            let place = if let Items::List(list) = &mut content.items { list.get_mut(position as usize) } else { None };
            place.map(|place| std::mem::swap(place, &mut item)).ok_or(len)
        });
        item.discard();
        outcome.map_err(|len| self.outside(position, len))
    }

    fn exchange(&self, items: Items) -> Option<Edit> {
        let len = items.len();
        let old = self.0.content.write(|content| std::mem::replace(content, Content { items, memo: None }).items);
        (old.len() + len > 0).then(|| Edit::Restore(self.holding(old)))
    }

    fn apply_single(&self, content: &mut Content, edit: Edit) -> Result<Option<Edit>> {
        let kind = self.kind();
        let len = content.items.len();
        let within = |position: i32, end: usize| {
            usize::try_from(position).ok().filter(|&index| index < end).ok_or_else(|| self.outside(position, len))
        };
        let appends =
            matches!(edit, Edit::Add(_)) && !matches!(&content.items, Items::Table(table) if table.end() > len);
        if !appends {
            content.memo = None;
        }
        Ok(match (&mut content.items, edit) {
            (Items::List(list), Edit::Add(item)) => {
                list.push_back(item);
                Some(Edit::RemoveAt(len as i32))
            }
            (Items::List(list), Edit::Put(position, item)) => {
                let old = std::mem::replace(&mut list[within(position.as_int()?, len)?], item);
                Some(Edit::Put(position, old))
            }
            (Items::List(list), Edit::Insert(position, item)) => {
                list.insert(within(position, len + 1)?, item);
                Some(Edit::RemoveAt(position))
            }
            (Items::List(list), Edit::RemoveAt(position)) => {
                list.remove(within(position, len)?).map(|item| Edit::Insert(position, item))
            }
            (Items::List(_), Edit::Pop) if len == 0 => {
                return Err(Error::new(format!("nothing can be removed from an empty {}", kind.name())));
            }
            (Items::List(list), Edit::Pop) if kind == ContainerKind::Array => list.pop_back().map(Edit::Add),
            (Items::List(list), Edit::Pop) => list.pop_front().map(|item| Edit::Insert(0, item)),
            (Items::Table(table), Edit::Add(item)) if kind == ContainerKind::Set => {
                table.insert(item.clone()).1.then_some(Edit::Remove(item))
            }
            (Items::Table(table), Edit::Put(key, value)) if kind == ContainerKind::Map => {
                match table.put(&key, value.clone()) {
                    None => Some(Edit::Remove(key)),
                    Some(old) => (old != value).then_some(Edit::Put(key, old)),
                }
            }
            (Items::Table(table), Edit::Remove(key)) => table
                .remove(&key)
                .map(|old| if kind == ContainerKind::Set { Edit::Add(key) } else { Edit::Put(key, old) }),
            _ => return Err(Error::new(format!("a {} cannot be changed in this way", kind.name()))),
        })
    }
}
