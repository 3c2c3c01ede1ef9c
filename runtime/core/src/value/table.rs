//! The hash table behind sets and maps.
//!
//! Programs see the order of a set, so it is that of .NET's `Dictionary`: keys sit in numbered slots and are listed by
//! slot; a new key takes the slot freed last, or else a new one. Undoing removals in reverse thus restores the order.

use std::hash::BuildHasher;
use std::sync::OnceLock;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::Value;

/// Up to this many slots, comparing all keys is faster than hashing one.
const SMALL: usize = 12;

#[derive(Debug, Clone, Default)]
pub(super) struct Table {
    keys: Vec<Option<Value>>,
    /// By slot. A set has none.
    values: Vec<Value>,
    free: Vec<u32>,
    /// Made at the first look-up in a table that is not small.
    slots: OnceLock<HashTable<u32>>,
    /// All slots before this one are free, so that draining a set from its front takes linear time.
    start: usize,
}

#[inline]
fn hash(key: &Value) -> u64 {
    FxBuildHasher.hash_one(key)
}

fn enter(slots: &mut HashTable<u32>, keys: &[Option<Value>], slot: usize) {
    let hash_of = |slot: &u32| keys[*slot as usize].as_ref().map_or(0, hash);
    slots.insert_unique(hash_of(&(slot as u32)), slot as u32, hash_of);
}

impl Table {
    #[inline]
    pub fn len(&self) -> usize {
        self.keys.len() - self.free.len()
    }

    /// One past the last slot.
    pub fn end(&self) -> usize {
        self.keys.len()
    }

    /// A set of `keys`, of which no two are equal. It takes over their memory.
    pub fn of_distinct(keys: Vec<Value>) -> Self {
        Self { keys: keys.into_iter().map(Some).collect(), ..Self::default() }
    }

    /// A set of `keys`, which may repeat.
    pub fn of(keys: Vec<Value>) -> Self {
        if keys.len() <= SMALL && (1..keys.len()).all(|position| !keys[..position].contains(&keys[position])) {
            return Self::of_distinct(keys);
        }
        let mut table = Self { keys: Vec::with_capacity(keys.len()), ..Self::default() };
        for key in keys {
            table.insert(key);
        }
        table
    }

    pub fn without_gaps(&self) -> Self {
        let values = self.from(0).filter_map(|(slot, _)| self.values.get(slot).cloned()).collect();
        Self { keys: self.from(0).map(|(_, key)| Some(key.clone())).collect(), values, ..Self::default() }
    }

    #[inline]
    pub fn find(&self, key: &Value) -> Option<usize> {
        match key {
            _ if self.keys.len() > SMALL => self.look_up(key),
            Value::Node(node) => {
                self.keys.iter().position(|known| matches!(known, Some(Value::Node(known)) if known == node))
            }
            Value::Int(number) => {
                self.keys.iter().position(|known| matches!(known, Some(Value::Int(known)) if known == number))
            }
            _ => self.keys.iter().position(|known| known.as_ref() == Some(key)),
        }
    }

    fn look_up(&self, key: &Value) -> Option<usize> {
        let slots = self.slots.get_or_init(|| {
            let mut slots = HashTable::with_capacity(self.keys.capacity());
            self.from(0).for_each(|(slot, _)| enter(&mut slots, &self.keys, slot));
            slots
        });
        slots.find(hash(key), |&slot| self.keys[slot as usize].as_ref() == Some(key)).map(|&slot| slot as usize)
    }

    #[inline]
    pub fn value(&self, slot: usize) -> &Value {
        self.values.get(slot).unwrap_or(&Value::Null)
    }

    /// Adds `key`, unless it is there. Returns its slot and whether it is new.
    pub fn insert(&mut self, key: Value) -> (usize, bool) {
        match self.find(&key) {
            Some(slot) => (slot, false),
            None => (self.insert_new(key), true),
        }
    }

    fn insert_new(&mut self, key: Value) -> usize {
        let slot = self.free.pop().map_or(self.keys.len(), |slot| slot as usize);
        if slot == self.keys.len() {
            self.keys.push(Some(key));
        } else {
            self.keys[slot] = Some(key);
        }
        self.start = self.start.min(slot);
        if let Some(slots) = self.slots.get_mut() {
            enter(slots, &self.keys, slot);
        }
        slot
    }

    /// Maps `key` to `value`, and returns what it was mapped to.
    pub fn put(&mut self, key: &Value, value: Value) -> Option<Value> {
        let known = self.find(key);
        let slot = known.unwrap_or_else(|| self.insert_new(key.clone()));
        if slot >= self.values.len() {
            self.values.resize(slot + 1, Value::Null);
        }
        let old = std::mem::replace(&mut self.values[slot], value);
        known.map(|_| old)
    }

    /// Removes `key`, and returns what it was mapped to.
    pub fn remove(&mut self, key: &Value) -> Option<Value> {
        let slot = match self.slots.get_mut() {
            Some(slots) => {
                slots.find_entry(hash(key), |&slot| self.keys[slot as usize].as_ref() == Some(key)).ok()?.remove().0
                    as usize
            }
            None if self.keys.len() <= SMALL => self.find(key)?,
            None => return self.look_up(key).and_then(|_| self.remove(key)),
        };
        self.keys[slot] = None;
        self.free.push(slot as u32);
        self.start += self.keys[self.start..].iter().take(SMALL).take_while(|key| key.is_none()).count();
        Some(self.values.get_mut(slot).map(std::mem::take).unwrap_or_default())
    }

    /// The slots in use from `slot` on, with their keys.
    #[inline]
    pub fn from(&self, slot: usize) -> impl Iterator<Item = (usize, &Value)> {
        let first = slot.max(self.start).min(self.keys.len());
        (first..).zip(&self.keys[first..]).filter_map(|(slot, key)| Some((slot, key.as_ref()?)))
    }

    pub fn nth(&self, position: usize) -> Option<&Value> {
        if self.free.is_empty() { self.keys.get(position)?.as_ref() } else { Some(self.from(0).nth(position)?.1) }
    }

    pub fn into_values(self) -> impl Iterator<Item = Value> {
        self.keys.into_iter().flatten().chain(self.values)
    }
}
