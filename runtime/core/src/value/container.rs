//! Sets, maps, arrays and deques: one shared, locked type that knows what it was declared to hold.
//!
//! No method holds a lock while foreign code runs, and only `read_both` holds two. So a container may be its own
//! argument, and may change while a loop walks over it.

use std::any::Any;
use std::cmp::Ordering;
use std::collections::VecDeque;
use std::sync::Arc;

use super::Value;
use super::lock::Lock;
use super::table::Table;
use crate::error::{Error, Result};
use crate::schema::Type;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum ContainerKind {
    Set,
    Map,
    Array,
    Deque,
}

impl ContainerKind {
    pub fn of(ty: &Type) -> Option<Self> {
        match ty {
            Type::Set(_) => Some(Self::Set),
            Type::Map(..) => Some(Self::Map),
            Type::Array(_) => Some(Self::Array),
            Type::Deque(_) => Some(Self::Deque),
            _ => None,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Set => "set",
            Self::Map => "map",
            Self::Array => "array",
            Self::Deque => "deque",
        }
    }

    /// The type of such a container. Only a map looks at `mapped`.
    pub fn holding(self, item: Type, mapped: Type) -> Type {
        match self {
            Self::Set => Type::Set(Box::new(item)),
            Self::Map => Type::Map(Box::new(item), Box::new(mapped)),
            Self::Array => Type::Array(Box::new(item)),
            Self::Deque => Type::Deque(Box::new(item)),
        }
    }

    /// Whether items are found by position.
    pub fn is_list(self) -> bool {
        matches!(self, Self::Array | Self::Deque)
    }
}

/// A container. A clone shares the content; [`Container::duplicate`] copies it.
#[derive(Clone)]
pub struct Container(pub(super) Arc<Shared>);

pub(super) struct Shared {
    kind: ContainerKind,
    item: Type,
    value: Type,
    pub(super) content: Lock<Content>,
}

pub(super) struct Content {
    pub items: Items,
    /// See [`Container::memo`].
    pub memo: Option<Arc<dyn Any + Send + Sync>>,
}

#[derive(Clone)]
pub(super) enum Items {
    List(VecDeque<Value>),
    Table(Table),
}

impl Items {
    pub fn empty(kind: ContainerKind) -> Self {
        if kind.is_list() { Self::List(VecDeque::new()) } else { Self::Table(Table::default()) }
    }

    #[inline]
    pub fn len(&self) -> usize {
        match self {
            Self::List(list) => list.len(),
            Self::Table(table) => table.len(),
        }
    }

    /// The first item or key from `place` on, with its own place.
    #[inline]
    fn first_from(&self, place: usize) -> Option<(usize, &Value)> {
        match self {
            Self::List(list) => Some((place, list.get(place)?)),
            Self::Table(table) => table.from(place).next(),
        }
    }

    fn keys(&self) -> impl Iterator<Item = &Value> {
        std::iter::successors(self.first_from(0), |(place, _)| self.first_from(place + 1)).map(|(_, key)| key)
    }

    #[inline]
    fn contains(&self, item: &Value) -> bool {
        match self {
            Self::List(list) => list.contains(item),
            Self::Table(table) => table.find(item).is_some(),
        }
    }
}

impl Container {
    fn new(kind: ContainerKind, item: Type, value: Type, items: Items) -> Self {
        Self(Arc::new(Shared { kind, item, value, content: Lock::new(Content { items, memo: None }) }))
    }

    /// An empty container, if `ty` is a container type.
    pub(crate) fn of_type(ty: &Type) -> Option<Self> {
        let kind = ContainerKind::of(ty)?;
        let value = if let Type::Map(_, value) = ty { (**value).clone() } else { Type::Null };
        Some(Self::new(kind, ty.item()?.clone(), value, Items::empty(kind)))
    }

    /// A set, array or deque.
    pub fn with_items(kind: ContainerKind, item: Type, items: Vec<Value>) -> Self {
        Self::new(
            kind,
            item,
            Type::Null,
            if kind.is_list() { Items::List(items.into()) } else { Items::Table(Table::of(items)) },
        )
    }

    /// The same for items of which no two are equal, so that a set need not hash them until it is searched.
    pub(crate) fn with_distinct_items(kind: ContainerKind, item: Type, items: Vec<Value>) -> Self {
        if kind.is_list() {
            return Self::with_items(kind, item, items);
        }
        Self::new(kind, item, Type::Null, Items::Table(Table::of_distinct(items)))
    }

    pub fn array(item: Type, items: Vec<Value>) -> Self {
        Self::with_items(ContainerKind::Array, item, items)
    }

    pub fn deque(item: Type, items: Vec<Value>) -> Self {
        Self::with_items(ContainerKind::Deque, item, items)
    }

    pub fn set(item: Type, items: impl IntoIterator<Item = Value>) -> Self {
        Self::with_items(ContainerKind::Set, item, items.into_iter().collect())
    }

    pub fn map(key: Type, value: Type, pairs: impl IntoIterator<Item = (Value, Value)>) -> Self {
        let mut table = Table::default();
        for (key, value) in pairs {
            table.put(&key, value);
        }
        Self::new(ContainerKind::Map, key, value, Items::Table(table))
    }

    /// A new set, array or deque of this one's type.
    #[must_use]
    pub fn like(&self, items: Vec<Value>) -> Self {
        Self::with_items(self.kind(), self.0.item.clone(), items)
    }

    pub(super) fn holding(&self, items: Items) -> Self {
        Self::new(self.kind(), self.0.item.clone(), self.0.value.clone(), items)
    }

    /// A new container with the same type and items, without the gaps that removals left.
    #[must_use]
    pub fn duplicate(&self) -> Self {
        self.holding(self.read(|items| match items {
            Items::Table(table) if table.len() != table.end() => Items::Table(table.without_gaps()),
            items => items.clone(),
        }))
    }

    #[inline(always)]
    fn read<T>(&self, work: impl FnOnce(&Items) -> T) -> T {
        self.0.content.read(|content| work(&content.items))
    }

    /// Locks in the order of the addresses, so that no two threads wait for each other.
    fn read_both<T>(&self, other: &Self, work: impl FnOnce(&Items, &Items) -> T) -> T {
        match self.address().cmp(&other.address()) {
            Ordering::Equal => self.read(|both| work(both, both)),
            Ordering::Less => self.read(|own| other.read(|others| work(own, others))),
            Ordering::Greater => other.read(|others| self.read(|own| work(own, others))),
        }
    }

    #[inline]
    pub fn kind(&self) -> ContainerKind {
        self.0.kind
    }

    /// The declared type of the items, or of a map's keys.
    pub fn item_type(&self) -> &Type {
        &self.0.item
    }

    /// The declared type of what indexing gives: a map's values, or else the items.
    pub fn value_type(&self) -> &Type {
        if self.kind() == ContainerKind::Map { &self.0.value } else { &self.0.item }
    }

    pub fn ty(&self) -> Type {
        self.kind().holding(self.0.item.clone(), self.0.value.clone())
    }

    pub fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    pub(super) fn is_shared(&self) -> bool {
        Arc::strong_count(&self.0) > 1
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.read(Items::len)
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The operator `in`.
    pub fn contains(&self, item: &Value) -> bool {
        self.read(|items| items.contains(item))
    }

    /// Whether this is a subset or submap of `whole`, or a list that `whole` starts with.
    pub(super) fn is_part_of(&self, whole: &Self) -> bool {
        self.read_both(whole, |part, whole| match (part, whole) {
            _ if part.len() > whole.len() => false,
            (Items::List(part), Items::List(whole)) => part.iter().zip(whole).all(|(a, b)| a == b),
            (Items::Table(part), Items::Table(whole)) => {
                part.from(0).all(|(slot, key)| whole.find(key).is_some_and(|at| whole.value(at) == part.value(slot)))
            }
            _ => false,
        })
    }

    /// The items or keys that `other` has too, or else those that it lacks.
    pub(super) fn items_by(&self, other: &Self, are_in_other: bool) -> Vec<Value> {
        self.read_both(other, |own, others| {
            own.keys().filter(|key| others.contains(key) == are_in_other).cloned().collect()
        })
    }

    /// What a map has for `key`, or what an array or deque has at that position.
    pub fn get(&self, key: &Value) -> Option<Value> {
        self.read(|items| match items {
            Items::List(list) => list.get(usize::try_from(key.to_long()?).ok()?).cloned(),
            Items::Table(table) => table.find(key).map(|slot| table.value(slot).clone()),
        })
    }

    /// The item or key at `position` in the order of iteration.
    pub fn at(&self, position: i32) -> Result<Value> {
        self.at_as(position, Value::as_value)
    }

    /// [`Self::at`] through one of the `as_` methods of [`Value`].
    #[inline(always)]
    pub fn at_as<T>(&self, position: i32, take: impl FnOnce(&Value) -> Result<T>) -> Result<T> {
        self.read(|items| {
            // A negative position becomes one that is too large.
            let item = match items {
                Items::List(list) => list.get(position as usize),
                Items::Table(table) => table.nth(position as usize),
            };
            item.map_or_else(|| Err(self.outside(position, items.len())), take)
        })
    }

    #[cold]
    pub(crate) fn outside(&self, position: i32, len: usize) -> Error {
        Error::new(format!("the index {position} is outside the {}, whose size is {len}", self.kind().name()))
    }

    /// The first of the positions at which an array or deque has `item`.
    pub fn find(&self, item: &Value, mut positions: impl Iterator<Item = usize>) -> Option<usize> {
        self.read(|items| match items {
            Items::List(list) => positions.find(|&position| list.get(position) == Some(item)),
            Items::Table(_) => None,
        })
    }

    /// The items, or a map's keys, as they are now.
    pub fn items(&self) -> Vec<Value> {
        self.read(|items| match items {
            Items::List(list) => list.iter().cloned().collect(),
            Items::Table(table) => table.from(0).map(|(_, key)| key.clone()).collect(),
        })
    }

    /// A map's keys with their values, positions with their items, or a set's items with null, as they are now.
    pub fn pairs(&self) -> Vec<(Value, Value)> {
        self.read(|items| match items {
            Items::List(list) => (0..).map(Value::Int).zip(list.iter().cloned()).collect(),
            Items::Table(table) => table.from(0).map(|(slot, key)| (key.clone(), table.value(slot).clone())).collect(),
        })
    }

    /// Walks over the items, or a map's keys, without copying them first. It sees changes made on the way.
    pub fn cursor(&self) -> Cursor {
        Cursor { container: self.clone(), next: 0 }
    }

    /// What a built-in has noted about the items, such as an index over them. A note outlives appending, and no other
    /// change.
    pub(crate) fn memo<T: Any + Default + Send + Sync>(&self) -> Arc<T> {
        self.0.content.write(|content| {
            let memo: Arc<T> = content.memo.take().and_then(|memo| memo.downcast().ok()).unwrap_or_default();
            content.memo = Some(memo.clone());
            memo
        })
    }

    /// Hands over the items if this is the last holder.
    pub(super) fn release(self, parts: &mut Vec<Value>) {
        match Arc::into_inner(self.0).map(|shared| shared.content.into_inner().items) {
            Some(Items::List(list)) => parts.extend(list),
            Some(Items::Table(table)) => parts.extend(table.into_values()),
            None => {}
        }
    }
}

impl std::fmt::Debug for Container {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if self.kind() == ContainerKind::Map { self.pairs().fmt(f) } else { self.items().fmt(f) }
    }
}

/// A place in a walk over a container.
#[derive(Debug, Clone)]
pub struct Cursor {
    container: Container,
    next: usize,
}

impl Cursor {
    /// The next of [`Container::pairs`].
    pub(crate) fn next_pair(&mut self) -> Option<(Value, Value)> {
        let (position, pair) = self.container.read(|items| {
            items.first_from(self.next).map(|(place, key)| match items {
                Items::List(_) => (place, (Value::Int(place as i32), key.clone())),
                Items::Table(table) => (place, (key.clone(), table.value(place).clone())),
            })
        })?;
        self.next = position + 1;
        Some(pair)
    }

    pub fn pairs(mut self) -> impl Iterator<Item = (Value, Value)> {
        std::iter::from_fn(move || self.next_pair())
    }

    /// How far the walk has come, for [`Self::starting_at`].
    pub fn position(&self) -> usize {
        self.next
    }

    #[must_use]
    pub fn starting_at(self, position: usize) -> Self {
        Self { next: position, ..self }
    }
}

impl Iterator for Cursor {
    type Item = Value;

    #[inline]
    fn next(&mut self) -> Option<Value> {
        let (position, item) =
            self.container.read(|items| items.first_from(self.next).map(|(place, item)| (place, item.clone())))?;
        self.next = position + 1;
        Some(item)
    }
}
