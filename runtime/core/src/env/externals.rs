//! Calls of what a grammar declares `external`.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use super::Env;
use crate::error::{Error, Result};
use crate::graph::GraphRef;
use crate::schema::{RoutineId, SequenceId};
use crate::value::{External, Value, ValueHooks, needs_declaration};

/// The user's implementation as the runtime calls it. Generated code converts between this and the typed trait.
pub trait ExternalCode: ValueHooks {
    /// A function, function method or filter.
    fn function(&self, id: RoutineId, env: &Env, arguments: &[Value]) -> Result<Value>;

    fn procedure(&self, id: RoutineId, env: &mut Env, arguments: &[Value]) -> Result<Vec<Value>>;

    /// The results, if the sequence succeeds.
    fn sequence(&self, id: SequenceId, env: &mut Env, arguments: &[Value]) -> Result<Option<Vec<Value>>>;

    /// The command `external` of a script or graph file.
    fn command(&self, _env: &mut Env, _line: &str) -> Option<Result<()>> {
        None
    }

    /// Draws `value` into the current graph, which is empty.
    fn as_graph(&self, _env: &mut Env, _value: &External) -> Option<Result<()>> {
        None
    }
}

impl fmt::Debug for dyn ExternalCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("ExternalCode")
    }
}

impl Env {
    pub(super) fn external_function(&self, id: RoutineId, arguments: &[Value]) -> Result<Value> {
        let name = &self.schema().actions[id].name;
        let code = self.external_code(name)?;
        without_panic(|| code.function(id, self, arguments)).map_err(|error| inside(error, name))
    }

    pub(super) fn external_procedure(&mut self, id: RoutineId, arguments: &[Value]) -> Result<Vec<Value>> {
        let code = Arc::clone(self.external_code(&self.schema().actions[id].name)?);
        without_panic(|| code.procedure(id, self, arguments))
            .map_err(|error| inside(error, &self.schema().actions[id].name))
    }

    pub(crate) fn external_sequence(&mut self, id: SequenceId, arguments: &[Value]) -> Result<Option<Vec<Value>>> {
        let code = Arc::clone(self.external_code(&self.schema().actions[id].name)?);
        without_panic(|| code.sequence(id, self, arguments))
            .map_err(|error| inside(error, &self.schema().actions[id].name))
    }

    pub fn external_command(&mut self, line: &str) -> Result<()> {
        let code = self.grammar.externals.clone();
        let missing = || Err(needs_declaration("run the command `external`", "emit"));
        without_panic(|| code.and_then(|code| code.command(self, line)).unwrap_or_else(missing))
    }

    /// The inner structure of `value`, for a debugger to show.
    pub fn external_as_graph(&self, value: &External) -> Result<GraphRef> {
        let mut picture = self.sibling(self.new_graph(value.class_name(self.model())));
        let code = self.grammar.externals.as_ref();
        let missing = || Err(needs_declaration("draw an external value", "emit graph"));
        without_panic(|| code.and_then(|code| code.as_graph(&mut picture, value)).unwrap_or_else(missing))?;
        Ok(picture.current().clone())
    }

    fn external_code(&self, name: &str) -> Result<&Arc<dyn ExternalCode>> {
        self.grammar.externals.as_ref().ok_or_else(|| {
            Error::new(format!(
                "`{name}` is external, and has no implementation; `grw new --externals {}.grg` starts one",
                self.schema().actions.name
            ))
        })
    }
}

#[cold]
fn inside(error: Error, name: &str) -> Error {
    error.at(&format!("the Rust code of `{name}`"))
}

/// A slip in the user's code ends the sequence as any error does, so a shell keeps its graph.
fn without_panic<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let message = panic.downcast_ref::<&str>().copied().or_else(|| panic.downcast_ref::<String>().map(|it| &**it));
        Err(Error::new(format!("external code has panicked: {}", message.unwrap_or("there is no message"))))
    })
}
