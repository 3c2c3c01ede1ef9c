//! Filters on matches, and lambda expressions over arrays.

use super::Machine;
use crate::builtins::{Entry, Picking, set_member};
use crate::error::Result;
use crate::schema::Type;
use crate::search::Matches;
use crate::sequence::program::{Expr, Filter, Lambda, Slot};
use crate::value::{Container, Value};

impl Machine<'_> {
    /// Takes the leading `filters` that only pick and order, and gives the indices that they leave. Making values of
    /// the matches first would cost several times as much.
    pub(super) fn sift(&mut self, matches: &Matches, filters: &mut &[Filter]) -> Result<Vec<usize>> {
        let mut indices: Vec<_> = (0..matches.len()).collect();
        while let [filter @ Filter::Builtin(builtin, _), rest @ ..] = *filters {
            let column = |name| self.env.match_members(matches, &indices, name);
            if let Some(picking) = Picking::of(builtin.row().function)
                && let Some(columns) = builtin.generic().split(',').map(column).collect::<Option<Vec<_>>>()
            {
                indices = picking.positions(&columns).into_iter().map(|position| indices[position]).collect();
            } else if let Entry::Pure(_) = builtin.row().entry {
                // Without the run's schema it cannot look into a match, so numbers do as well.
                let numbers = indices.iter().map(|&index| Value::Long(index as i64)).collect();
                let kept = self.filter(filter, Type::Long, numbers)?;
                indices = kept.iter().filter_map(Value::to_long).map(|index| index as usize).collect();
            } else {
                break;
            }
            *filters = rest;
        }
        Ok(indices)
    }

    pub(super) fn filter(&mut self, filter: &Filter, item: Type, matches: Vec<Value>) -> Result<Vec<Value>> {
        let array = Container::array(item, matches);
        let mut kept = match filter {
            // Only the call of a single rule has this filter, and sees to it before matches become values.
            Filter::Symmetry => array.items(),
            Filter::Function(id, arguments) => {
                let start = self.push_with(&array, arguments)?;
                self.env.call(*id, &self.stack[start..], &mut self.results)?;
                self.stack.truncate(start);
                self.results.clear();
                array.items()
            }
            Filter::Builtin(builtin, arguments) => {
                let start = self.push_with(&array, arguments)?;
                let kept = builtin.call(self.env, &self.stack[start..])?;
                self.stack.truncate(start);
                kept.as_container()?.items()
            }
            Filter::RemoveIf(lambda) => self.remove_if(&array, lambda)?,
            Filter::Assign(member, lambda) => {
                self.for_each_item(&array, lambda, |machine, found, value| {
                    set_member(machine.env, &found, member, value)
                })?;
                array.items()
            }
        };
        // A filter function removes a match by putting null in its place.
        kept.retain(|found| !found.is_null());
        Ok(kept)
    }

    fn push_with(&mut self, receiver: &Container, arguments: &[Expr]) -> Result<usize> {
        self.stack.push(receiver.clone().into());
        Ok(self.push_all(arguments)? - 1)
    }

    /// `array.map<result>{…}`, or without a result type `array.removeIf{…}`.
    pub(super) fn per_element(&mut self, array: &Value, result: Option<&Type>, lambda: &Lambda) -> Result<Value> {
        let Value::Array(array) = array else { return Err(array.unexpected("an array")) };
        let Some(result) = result else { return Ok(array.like(self.remove_if(array, lambda)?).into()) };
        let mut values = Vec::with_capacity(array.len());
        self.for_each_item(array, lambda, |_, _, value| {
            values.push(value);
            Ok(())
        })?;
        Ok(Container::array(result.clone(), values).into())
    }

    fn remove_if(&mut self, array: &Container, lambda: &Lambda) -> Result<Vec<Value>> {
        let mut kept = Vec::new();
        self.for_each_item(array, lambda, |_, item, removes| {
            kept.extend((!removes.as_bool()?).then_some(item));
            Ok(())
        })?;
        Ok(kept)
    }

    /// Hands each item to `take`, with the value of the lambda expression for it.
    fn for_each_item(
        &mut self,
        array: &Container,
        lambda: &Lambda,
        mut take: impl FnMut(&mut Self, Value, Value) -> Result<()>,
    ) -> Result<()> {
        for slot in lambda.array.into_iter().chain(lambda.start.as_ref().and_then(|start| start.array)) {
            self.set(Slot::Local(slot), array.clone().into());
        }
        if let Some(start) = &lambda.start {
            let value = self.evaluate(&start.value)?;
            self.set(Slot::Local(start.previous), value);
        }
        for (index, item) in (0..).zip(array.cursor()) {
            self.env.poll()?;
            lambda.index.iter().for_each(|&slot| self.set(Slot::Local(slot), Value::Int(index)));
            self.store(&lambda.element, item.clone())?;
            let value = self.evaluate(&lambda.body)?;
            lambda.start.iter().for_each(|start| self.set(Slot::Local(start.previous), value.clone()));
            take(self, item, value)?;
        }
        Ok(())
    }
}
