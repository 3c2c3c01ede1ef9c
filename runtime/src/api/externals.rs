//! What the user's external code can do beyond the usual, and what the generated bridge to that code is made of.

use graphwright_core::builtins;
use graphwright_core::env::Env;
use graphwright_core::error::{Error, Result};
use graphwright_core::graph::Change;
use graphwright_core::schema::{RoutineId, SequenceId, Type};
use graphwright_core::value::{Edit, External};

use super::typed::Convert;
use super::{Graph, RawValue, Store, Value};

impl<M> Graph<M> {
    /// Has `undo` called if the open transaction is rolled back: for a change that the graph cannot see, such as one
    /// inside an [`External`]. Outside of a transaction it does nothing.
    pub fn on_rollback(&mut self, undo: impl FnOnce() + Send + Sync + 'static) {
        self.env_mut().graph_mut().on_rollback(Box::new(undo));
    }

    /// Adds the command `external LINE` to the recordings, which hand `line` to `Externals::command` when they are read.
    ///
    /// # Errors
    /// If `line` is more than one line.
    pub fn record_external(&mut self, line: &str) -> Result<()> {
        if line.contains(['\n', '\r']) {
            return Err(Error::new("the text of a command `external` must be one line"));
        }
        self.env_mut().graph_mut().announce(Change::Note(&format!("external {line}\n")));
        Ok(())
    }
}

impl Convert for External {
    fn read(_: &Store, value: &RawValue) -> Result<Self> {
        value.as_external().cloned()
    }

    fn lower(self, env: &Env, ty: &Type) -> Result<RawValue> {
        Value::lower(&self.into(), env, ty)
    }
}

pub fn argument<T: Convert>(env: &Env, arguments: &[RawValue], position: usize) -> Result<T> {
    T::read(env.graph(), &arguments[position])
}

/// The class of a method's receiver.
pub fn receiver(arguments: &[RawValue]) -> Result<Option<u16>> {
    Ok(arguments[0].as_external()?.class().map(|class| class.0))
}

pub fn routine_result(env: &Env, id: RoutineId, position: usize, value: impl Convert) -> Result<RawValue> {
    value.lower(env, &env.schema().actions[id].results[position])
}

pub fn sequence_result(env: &Env, id: SequenceId, position: usize, value: impl Convert) -> Result<RawValue> {
    value.lower(env, &env.schema().actions[id].results[position].ty)
}

/// The matches that a filter is given.
pub fn candidates<T>(arguments: &[RawValue], read: impl Fn(RawValue) -> Result<T>) -> Result<Vec<T>> {
    arguments[0].as_container()?.items().into_iter().map(read).collect()
}

pub fn member<T: Convert>(env: &Env, found: &RawValue, name: &str) -> Result<T> {
    T::read(env.graph(), &builtins::member(env, found, name)?)
}

/// A member that the filter has left alone stays as it is, since a null does not survive the way there and back.
pub fn update<T: Convert + PartialEq>(env: &Env, found: &RawValue, name: &str, value: T) -> Result<()> {
    if value == member(env, found, name)? {
        return Ok(());
    }
    let (actions, whole) = (&env.schema().actions, found.as_match()?);
    let position = whole.position(actions, name)?;
    whole.set(position, value.lower(env, &actions[whole.ty()].members[position].ty)?);
    Ok(())
}

/// Makes `kept` the matches that the filter leaves.
pub fn keep(arguments: &[RawValue], kept: Vec<RawValue>) -> Result<RawValue> {
    let matches = arguments[0].as_container()?;
    matches.apply(Edit::Restore(matches.like(kept)))?;
    Ok(arguments[0].clone())
}

#[cold]
pub fn undeclared() -> Error {
    Error::new("this is not declared `external`")
}
