//! The methods of sets, maps, arrays and deques that look at the items themselves.

use std::cmp::Ordering;

use super::Picking;
use crate::env::Env;
use crate::error::{Error, Result};
use crate::schema::Type;
use crate::value::{Container, ContainerKind, Edit, Value, order};

#[inline]
pub fn size(container: &Value) -> Result<i32> {
    Ok(container.as_container()?.len() as i32)
}

#[inline]
pub fn is_empty(container: &Value) -> Result<bool> {
    Ok(container.as_container()?.is_empty())
}

#[inline]
pub fn peek_at(container: &Value, position: i32) -> Result<Value> {
    container.as_container()?.at(position)
}

/// The item that `rem()` would remove.
pub fn peek(list: &Value) -> Result<Value> {
    let list = list.as_container()?;
    match (list.len(), list.kind()) {
        (0, kind) => Err(Error::new(format!("an empty {} has no item to peek at", kind.name()))),
        (len, ContainerKind::Array) => list.at(len as i32 - 1),
        _ => list.at(0),
    }
}

/// The positions from `start` to the end.
pub(super) fn forwards(list: &Container, start: Option<i32>) -> Result<std::ops::Range<usize>> {
    let start = start.unwrap_or(0);
    let len = list.len();
    usize::try_from(start).map(|start| start..len).map_err(|_| list.outside(start, len))
}

/// The positions from `start` back to the first.
pub(super) fn backwards(list: &Container, start: Option<i32>) -> Result<impl Iterator<Item = usize> + use<>> {
    let len = list.len();
    match start.map(|start| (start, usize::try_from(start).map_or(0, |start| start + 1))) {
        Some((start, end)) if end > len => Err(list.outside(start, len)),
        other => Ok((0..other.map_or(len, |(_, end)| end)).rev()),
    }
}

pub(super) fn position_or_minus_one(position: Option<usize>) -> i32 {
    position.map_or(-1, |position| position as i32)
}

pub fn index_of(list: &Value, item: &Value, start: Option<i32>) -> Result<i32> {
    let list = list.as_container()?;
    Ok(position_or_minus_one(list.find(item, forwards(list, start)?)))
}

pub fn last_index_of(list: &Value, item: &Value, start: Option<i32>) -> Result<i32> {
    let list = list.as_container()?;
    Ok(position_or_minus_one(list.find(item, backwards(list, start)?)))
}

/// A position at which `compare` finds equality or else, as in .NET, the complement of where that would be.
pub(super) fn bisect(list: &Container, mut compare: impl FnMut(&Value) -> Result<Ordering>) -> Result<i32> {
    let mut low = 0;
    let mut high = list.len() as i32 - 1;
    while low <= high {
        let middle = low + (high - low) / 2;
        match compare(&list.at(middle)?)? {
            Ordering::Equal => return Ok(middle),
            Ordering::Less => low = middle + 1,
            Ordering::Greater => high = middle - 1,
        }
    }
    Ok(!low)
}

pub fn index_of_ordered(array: &Value, item: &Value) -> Result<i32> {
    bisect(array.as_container()?, |other| Ok(order(other, item)))
}

/// A new container like `source`, with its items as `change` leaves them.
pub(super) fn rearranged(source: &Value, change: impl FnOnce(&mut Vec<Value>) -> Result<()>) -> Result<Value> {
    let source = source.as_container()?;
    let mut items = source.items();
    change(&mut items)?;
    Ok(source.like(items).into())
}

fn reordered(source: &Value, change: impl FnOnce(&mut Vec<Value>)) -> Result<Value> {
    rearranged(source, |items| {
        change(items);
        Ok(())
    })
}

/// The items as their own keys.
fn picked(array: &Value, picking: Picking) -> Result<Value> {
    reordered(array, |items| {
        let positions = picking.positions(std::slice::from_ref(items));
        *items = positions.into_iter().map(|position| std::mem::take(&mut items[position])).collect();
    })
}

pub fn order_ascending(array: &Value) -> Result<Value> {
    picked(array, Picking::Ascending)
}

pub fn order_descending(array: &Value) -> Result<Value> {
    picked(array, Picking::Descending)
}

pub fn group(array: &Value) -> Result<Value> {
    picked(array, Picking::Grouped)
}

pub fn keep_one_for_each(array: &Value) -> Result<Value> {
    picked(array, Picking::OneForEach)
}

pub fn reverse(array: &Value) -> Result<Value> {
    reordered(array, |items| items.reverse())
}

pub fn shuffle(env: &Env, array: &Value) -> Result<Value> {
    reordered(array, |items| (1..items.len()).rev().for_each(|last| items.swap(last, env.random_below(last + 1))))
}

pub fn slice(list: &Value, start: i32, count: i32) -> Result<Value> {
    let list = list.as_container()?;
    let items = (start..start.saturating_add(count)).map(|position| list.at(position));
    Ok(list.like(items.collect::<Result<_>>()?).into())
}

fn converted(source: &Value, kind: ContainerKind) -> Result<Value> {
    let source = source.as_container()?;
    Ok(Container::with_items(kind, source.item_type().clone(), source.items()).into())
}

pub fn as_array(source: &Value) -> Result<Value> {
    converted(source, ContainerKind::Array)
}

pub fn as_deque(source: &Value) -> Result<Value> {
    converted(source, ContainerKind::Deque)
}

/// Also a map's `domain`.
pub fn as_set(source: &Value) -> Result<Value> {
    converted(source, ContainerKind::Set)
}

pub fn as_map(array: &Value) -> Result<Value> {
    let array = array.as_container()?;
    Ok(Container::map(Type::Int, array.item_type().clone(), array.pairs()).into())
}

pub fn range(map: &Value) -> Result<Value> {
    let map = map.as_container()?;
    Ok(Container::set(map.value_type().clone(), map.pairs().into_iter().map(|(_, value)| value)).into())
}

pub fn map_as_array(map: &Value) -> Result<Value> {
    let map = map.as_container()?;
    let mut items = Vec::new();
    for (key, value) in map.pairs() {
        let key = key.as_int()?;
        let position =
            usize::try_from(key).map_err(|_| Error::new(format!("the key {key} is no position in an array")))?;
        items.resize(items.len().max(position + 1), Value::unset(map.value_type()));
        items[position] = value;
    }
    Ok(Container::array(map.value_type().clone(), items).into())
}

#[inline]
pub fn adding(item: &Value, position: Option<i32>) -> Result<Edit> {
    Ok(position.map_or_else(|| Edit::Add(item.clone()), |position| Edit::Insert(position, item.clone())))
}

#[inline]
pub fn including(item: &Value) -> Result<Edit> {
    adding(item, None)
}

#[inline]
pub fn putting(key: &Value, value: &Value) -> Result<Edit> {
    Ok(Edit::Put(key.clone(), value.clone()))
}

#[inline]
pub fn removing(key: &Value) -> Result<Edit> {
    Ok(Edit::Remove(key.clone()))
}

#[inline]
pub fn removing_at(position: Option<i32>) -> Result<Edit> {
    Ok(position.map_or(Edit::Pop, Edit::RemoveAt))
}

#[inline]
pub fn clearing() -> Result<Edit> {
    Ok(Edit::Clear)
}

pub fn adding_all(other: &Value) -> Result<Edit> {
    Ok(Edit::AddAll(other.as_container()?.clone()))
}

/// Declares a filter that cuts a number of matches off one end, and its twin that takes a fraction, rounded up.
macro_rules! cutting {
    ($($name:ident, $fraction:ident: |$len:ident, $count:ident| $kept:expr;)*) => {$(
        pub fn $name(matches: &Value, count: i32) -> Result<Value> {
            let $len = size(matches)?;
            let $count = count.clamp(0, $len);
            let kept = $kept;
            slice(matches, kept.start, kept.end - kept.start)
        }

        pub fn $fraction(matches: &Value, fraction: f64) -> Result<Value> {
            $name(matches, (f64::from(size(matches)?) * fraction).ceil() as i32)
        }
    )*};
}
cutting! {
    keep_first, keep_first_fraction: |len, count| 0..count;
    keep_last, keep_last_fraction: |len, count| len - count..len;
    remove_first, remove_first_fraction: |len, count| count..len;
    remove_last, remove_last_fraction: |len, count| 0..len - count;
}
