//! The functions, procedures and methods that the language supplies.
//!
//! Each is one typed function here and one row of the table. [`resolve`] finds the row for a call and works out its
//! types. Generated code then calls the function that the row names; a sequence calls [`Builtin::call`], which unpacks
//! its values for the same function.

mod access;
mod accumulation;
mod by_member;
mod compiled;
mod containers;
mod indices;
mod math;
mod neighbourhood;
mod picking;
mod queries;
mod resolution;
mod row;
mod scanning;
mod strings;
mod subgraphs;
mod system;
mod table;
mod typing;
mod updates;

pub use access::*;
pub use accumulation::*;
pub use by_member::*;
pub use compiled::*;
pub use containers::*;
pub use indices::*;
pub use math::*;
pub use neighbourhood::*;
pub(crate) use picking::Picking;
pub use queries::*;
pub use resolution::*;
pub use row::*;
pub use scanning::*;
pub use strings::*;
pub use subgraphs::*;
pub use system::*;
pub use table::all as rows;
pub use typing::*;
pub use updates::*;

use crate::env::Env;
use crate::error::{Error, Result};
use crate::value::{Edit, Value, coerce, type_name_of};

/// A call of a built-in, but for its arguments.
#[derive(Debug, Clone)]
pub struct Builtin {
    /// Several only if the type of an argument is not known before the run.
    rows: Vec<&'static Row>,
    generic: String,
}

impl Builtin {
    /// The overload that was chosen, or the first that may fit.
    pub fn row(&self) -> &'static Row {
        self.rows[0]
    }

    /// The qualified name.
    pub fn name(&self) -> &'static str {
        &self.row().name
    }

    /// What stood between `<` and `>`: a type, or member names with commas between them.
    pub fn generic(&self) -> &str {
        &self.generic
    }

    /// Whether it needs [`Self::run`].
    pub fn is_procedure(&self) -> bool {
        matches!(self.row().entry, Entry::Procedure(_) | Entry::Edit(_))
    }

    /// Whether all that it does is change its receiver, as `add` does.
    pub fn is_edit(&self) -> bool {
        matches!(self.row().entry, Entry::Edit(_))
    }

    /// Works out a call that needs no graph, such as `Math::sqrt(2.0)`.
    pub fn fold(&self, arguments: &[Value]) -> Option<Result<Value>> {
        match (&self.rows[..], &self.row().entry) {
            ([_], Entry::Total(function) | Entry::Pure(function)) => Some(function(arguments)),
            _ => None,
        }
    }

    /// Calls a function.
    pub fn call(&self, env: &Env, arguments: &[Value]) -> Result<Value> {
        let row = self.choose(env, arguments)?;
        let widened = widen(env, row, arguments)?;
        let arguments = widened.as_deref().unwrap_or(arguments);
        match &row.entry {
            Entry::Total(function) | Entry::Pure(function) => function(arguments),
            Entry::Function(function) => function(env, &self.generic, arguments),
            Entry::Procedure(_) | Entry::Edit(_) => Err(Error::new(format!("`{}` is no function", row.name))),
        }
    }

    /// Calls a procedure or a function. One without a result gives null.
    pub fn run(&self, env: &mut Env, arguments: &[Value]) -> Result<Value> {
        match &self.choose(env, arguments)?.entry {
            Entry::Procedure(procedure) => procedure(env, arguments),
            Entry::Edit(_) => arguments[0].as_container()?.apply(self.edit(env, arguments)?).map(|_| Value::Null),
            _ => self.call(env, arguments),
        }
    }

    /// The change that a method such as `add` asks of its receiver, which comes first in `arguments`.
    pub fn edit(&self, env: &Env, arguments: &[Value]) -> Result<Edit> {
        let row = self.choose(env, arguments)?;
        match &row.entry {
            Entry::Edit(edit) => edit(widen(env, row, arguments)?.as_deref().unwrap_or(arguments)),
            _ => Err(Error::new(format!("`{}` does not change a container", row.name))),
        }
    }

    fn choose(&self, env: &Env, arguments: &[Value]) -> Result<&'static Row> {
        let fits = |row: &&Row| row.slots().zip(arguments).all(|(slot, value)| slot.admits(value));
        match self.rows[..] {
            [only] => Ok(only),
            _ => self.rows.iter().copied().find(fits).ok_or_else(|| {
                let types: Vec<_> = arguments.iter().map(|value| type_name_of(env, value)).collect();
                Error::new(format!("`{}` cannot be applied to ({})", self.name(), types.join(", ")))
            }),
        }
    }
}

/// The arguments with those that are meant for a container checked against its declared types, if there are any.
fn widen(env: &Env, row: &Row, arguments: &[Value]) -> Result<Option<Vec<Value>>> {
    if !row.required.iter().any(|slot| matches!(slot, Slot::Item | Slot::Mapped)) {
        return Ok(None);
    }
    let container = arguments[0].as_container()?;
    let widened = row.slots().zip(arguments).map(|(slot, value)| match (slot, value) {
        (_, Value::Node(_) | Value::Edge(_)) if row.name != "add" => Ok(value.clone()),
        (Slot::Item, _) => coerce(env, value.clone(), container.item_type()),
        (Slot::Mapped, _) => coerce(env, value.clone(), container.value_type()),
        _ => Ok(value.clone()),
    });
    widened.collect::<Result<_>>().map(Some)
}
