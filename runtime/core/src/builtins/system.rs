//! The built-ins that deal with the world outside the graph: output, files, time, chance, transactions and locks.

use std::time::{SystemTime, UNIX_EPOCH};

use crate::env::Env;
pub use crate::env::Message;
pub use crate::env::locks::{enter, exit, try_enter};
use crate::error::{Error, Result};
use crate::graph::Change;
use crate::value::{Value, display, write_value};

pub fn random(env: &Env) -> Result<f64> {
    Ok(env.random())
}

pub fn random_below(env: &Env, bound: i32) -> Result<i32> {
    let bound = usize::try_from(bound).map_err(|_| Error::new(format!("the bound {bound} of `random` is negative")))?;
    Ok(env.random_below(bound) as i32)
}

/// In steps of 100 nanoseconds since the start of 1601, as Windows counts.
pub fn now(_: &Env) -> Result<i64> {
    const UNIX_EPOCH_STEPS: i64 = 116_444_736_000_000_000;
    let elapsed = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
    Ok(UNIX_EPOCH_STEPS + (elapsed.as_nanos() / 100) as i64)
}

pub fn file_exists(env: &Env, path: &str) -> Result<bool> {
    env.system().file_exists(path)
}

pub fn delete_file(env: &mut Env, path: &str) -> Result<()> {
    env.system().delete_file(path)
}

pub fn import(env: &Env, path: &str) -> Result<Value> {
    env.system().import(env, path).map(Value::Graph)
}

pub fn export(env: &mut Env, graph: &Value, path: &str) -> Result<()> {
    env.system().export(env, graph.as_graph()?, path)
}

pub fn export_current(env: &mut Env, path: &str) -> Result<()> {
    export(env, &env.current().clone().into(), path)
}

fn joined(env: &Env, first: &Value, rest: &[Value]) -> String {
    let mut text = display(env, first);
    rest.iter().for_each(|value| write_value(env, value, &mut text));
    text
}

pub fn emit(env: &mut Env, first: &Value, rest: &[Value]) -> Result<()> {
    env.emit(&joined(env, first, rest))
}

pub fn emit_debug(env: &mut Env, first: &Value, rest: &[Value]) -> Result<()> {
    env.print(&joined(env, first, rest))
}

pub fn record(env: &mut Env, value: &Value) -> Result<()> {
    let text = display(env, value);
    env.graph_mut().announce(Change::Note(&text));
    Ok(())
}

/// Whoever can should not even work out the arguments while assertions are off.
pub fn assert(env: &mut Env, holds: bool, message: &[Value]) -> Result<()> {
    assert_always(env, holds || !env.settings.assertions, message)
}

pub fn assert_always(env: &mut Env, holds: bool, message: &[Value]) -> Result<()> {
    if holds { Ok(()) } else { Err(failed_assertion(env, message)) }
}

#[cold]
pub fn failed_assertion(env: &Env, message: &[Value]) -> Error {
    let parts: Vec<_> = message.iter().map(|part| display(env, part)).collect();
    Error::new(if parts.is_empty() {
        "an assertion failed".to_owned()
    } else {
        format!("an assertion failed: {}", parts.join(" "))
    })
}

pub fn start_transaction(env: &mut Env) -> Result<i32> {
    Ok(env.start_transaction())
}

pub fn pause_transactions(env: &mut Env) -> Result<()> {
    env.pause();
    Ok(())
}

pub fn resume_transactions(env: &mut Env) -> Result<()> {
    env.resume();
    Ok(())
}

pub fn commit(env: &mut Env, id: i32) -> Result<()> {
    env.commit(id)
}

pub fn roll_back(env: &mut Env, id: i32) -> Result<()> {
    env.rollback(id)
}

/// The procedures of `Debug` speak to a debugger, and do nothing in a run that has none.
pub fn tell_debugger(env: &Env, kind: Message, text: &str, values: &[Value]) -> Result<()> {
    env.tell_watchers(kind, text, values)
}
