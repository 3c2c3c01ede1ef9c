//! The methods of arrays that look at an attribute or member of each item. They also serve as match filters.

use super::containers::{backwards, bisect, forwards, position_or_minus_one, rearranged};
use super::picking::{Picking, groups};
use super::{accumulation_named, member, member_type, set_match_member};
use crate::env::Env;
use crate::error::{Error, Result};
use crate::schema::{AttributeId, Type};
use crate::value::{Container, Value, coerce, order, type_of};

/// Reads one member of the items of an array, looking its name up as seldom as it can.
struct Reader<'a> {
    env: &'a Env,
    name: &'a str,
    attribute: Option<AttributeId>,
}

impl<'a> Reader<'a> {
    fn new(env: &'a Env, array: &Value, name: &'a str) -> Result<Self> {
        let class = array.as_container()?.item_type().class();
        Ok(Self { env, name, attribute: class.and_then(|class| env.schema().model.attribute_named(class, name)) })
    }

    fn of(&self, item: &Value) -> Result<Value> {
        self.attribute.map_or_else(|| member(self.env, item, self.name), |id| self.env.attribute(item, id))
    }

    fn of_all(&self, items: &[Value]) -> Result<Vec<Value>> {
        items.iter().map(|item| self.of(item)).collect()
    }

    fn find(&self, array: &Container, wanted: &Value, positions: impl Iterator<Item = usize>) -> Result<i32> {
        for position in positions {
            let found = self.of(&array.at(position as i32)?)?;
            if found == *wanted
                || (found.to_double().is_some() && wanted.to_double().is_some() && order(&found, wanted).is_eq())
            {
                return Ok(position as i32);
            }
        }
        Ok(position_or_minus_one(None))
    }
}

fn type_of_member(env: &Env, array: &Container, name: &str) -> Result<Type> {
    match member_type(env.schema(), array.item_type(), name) {
        None | Some(Type::Unknown) if !array.is_empty() => {
            Ok(member_type(env.schema(), &type_of(env, &array.at(0)?)?, name).unwrap_or(Type::Unknown))
        }
        declared => Ok(declared.unwrap_or(Type::Unknown)),
    }
}

pub fn extract(env: &Env, name: &str, array: &Value) -> Result<Value> {
    let reader = Reader::new(env, array, name)?;
    let array = array.as_container()?;
    Ok(Container::array(type_of_member(env, array, name)?, reader.of_all(&array.items())?).into())
}

/// `names` are those of the keys, with commas between them.
fn picked(env: &Env, picking: Picking, names: &str, array: &Value) -> Result<Value> {
    rearranged(array, |items| {
        let columns = names.split(',').map(|name| Reader::new(env, array, name)?.of_all(items));
        let positions = picking.positions(&columns.collect::<Result<Vec<_>>>()?);
        *items = positions.into_iter().map(|position| std::mem::take(&mut items[position])).collect();
        Ok(())
    })
}

pub fn order_ascending_by(env: &Env, names: &str, array: &Value) -> Result<Value> {
    picked(env, Picking::Ascending, names, array)
}

pub fn order_descending_by(env: &Env, names: &str, array: &Value) -> Result<Value> {
    picked(env, Picking::Descending, names, array)
}

pub fn group_by(env: &Env, names: &str, array: &Value) -> Result<Value> {
    picked(env, Picking::Grouped, names, array)
}

pub fn keep_one_for_each_by(env: &Env, names: &str, array: &Value) -> Result<Value> {
    picked(env, Picking::OneForEach, names, array)
}

pub fn keep_same_as_first(env: &Env, names: &str, array: &Value) -> Result<Value> {
    picked(env, Picking::SameAsFirst, names, array)
}

pub fn keep_same_as_last(env: &Env, names: &str, array: &Value) -> Result<Value> {
    picked(env, Picking::SameAsLast, names, array)
}

/// `names` are the member to group by, the one to accumulate, and the method.
pub fn keep_one_and_accumulate(env: &Env, names: &str, matches: &Value) -> Result<Value> {
    let mut names = names.split(',');
    let mut next = || names.next().unwrap_or_default();
    let key = next();
    let total = next();
    let method = next();
    let accumulate = accumulation_named(method).ok_or_else(|| Error::new(format!("`{method}` accumulates nothing")))?;
    let reader = Reader::new(env, matches, total)?;
    let ty = type_of_member(env, matches.as_container()?, total)?;
    let items = matches.as_container()?.items();
    let mut kept = Vec::new();
    for positions in groups(&Reader::new(env, matches, key)?.of_all(&items)?) {
        let mut group: Vec<_> = positions.into_iter().map(|position| items[position].clone()).collect();
        let value = accumulate(&Container::array(ty.clone(), reader.of_all(&group)?).into())?;
        set_match_member(env, &group[0], total, coerce(env, value, &ty)?)?;
        kept.push(group.swap_remove(0));
    }
    Ok(matches.as_container()?.like(kept).into())
}

pub fn index_of_by(env: &Env, name: &str, array: &Value, wanted: &Value, start: Option<i32>) -> Result<i32> {
    let list = array.as_container()?;
    Reader::new(env, array, name)?.find(list, wanted, forwards(list, start)?)
}

pub fn last_index_of_by(env: &Env, name: &str, array: &Value, wanted: &Value, start: Option<i32>) -> Result<i32> {
    let list = array.as_container()?;
    Reader::new(env, array, name)?.find(list, wanted, backwards(list, start)?)
}

pub fn index_of_ordered_by(env: &Env, name: &str, array: &Value, wanted: &Value) -> Result<i32> {
    let reader = Reader::new(env, array, name)?;
    bisect(array.as_container()?, |item| Ok(order(&reader.of(item)?, wanted)))
}
