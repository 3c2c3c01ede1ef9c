//! `lock` and the package `Synchronization`: re-entrant locks on any value that has an identity.
//!
//! A lock belongs to a task, not to a thread, since one thread works through many tasks. A wait
//! that nobody is left to end is an error instead of a hang.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Duration;

use rustc_hash::FxHashMap;

use crate::env::Env;
use crate::error::{Error, Result};
use crate::graph::GraphRef;
use crate::sync::lock;
use crate::value::Value;

/// How often a waiting task looks for an interruption.
const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// One task's view of the locks of a run.
#[derive(Clone, Default)]
pub(crate) struct Locker {
    shared: Arc<Shared>,
    task: u64,
}

#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    changed: Condvar,
    last_task: AtomicU64,
}

#[derive(Default)]
struct State {
    held: FxHashMap<Value, Holder>,
    /// What each waiting thread waits for.
    awaited: Vec<Value>,
    /// The threads that work on tasks, but for the first.
    helpers: usize,
}

struct Holder {
    task: u64,
    /// How often the task has entered the lock.
    depth: usize,
}

impl State {
    fn take(&mut self, object: &Value, task: u64) -> bool {
        let holder = self.held.entry(object.clone()).or_insert(Holder { task, depth: 0 });
        holder.depth += usize::from(holder.task == task);
        holder.task == task
    }

    fn is_deadlocked(&self) -> bool {
        self.awaited.len() > self.helpers && self.awaited.iter().all(|object| self.held.contains_key(object))
    }
}

impl Locker {
    /// The view of a new task, which holds nothing.
    pub fn for_new_task(&self) -> Self {
        Self { shared: Arc::clone(&self.shared), task: self.shared.last_task.fetch_add(1, Ordering::Relaxed) + 1 }
    }

    pub fn holds_any(&self) -> bool {
        lock(&self.shared.state).held.values().any(|holder| holder.task == self.task)
    }

    pub fn add_helpers(&self, count: usize) {
        lock(&self.shared.state).helpers += count;
    }

    pub fn retire_helper(&self) {
        lock(&self.shared.state).helpers -= 1;
        self.shared.changed.notify_all();
    }

    fn release(&self, object: &Value) -> Result<()> {
        let mut state = lock(&self.shared.state);
        match state.held.get_mut(object).filter(|holder| holder.task == self.task) {
            None => return Err(Error::new("this lock cannot be released, since it was not entered here")),
            Some(Holder { depth: depth @ 2.., .. }) => *depth -= 1,
            Some(_) => {
                state.held.remove(object);
                self.shared.changed.notify_all();
            }
        }
        Ok(())
    }

    fn wait_for(&self, env: &Env, object: &Value) -> Result<()> {
        let mut state = lock(&self.shared.state);
        state.awaited.push(object.clone());
        let mut outcome = Ok(());
        while outcome.is_ok() && !state.take(object, self.task) {
            outcome = env.poll();
            if state.is_deadlocked() {
                outcome = Err(Error::new("deadlock: the task that holds this lock has ended, or is waiting too"));
            } else {
                state =
                    self.shared.changed.wait_timeout(state, POLL_INTERVAL).unwrap_or_else(PoisonError::into_inner).0;
            }
        }
        if let Some(position) = state.awaited.iter().position(|awaited| awaited == object) {
            state.awaited.swap_remove(position);
        }
        outcome
    }
}

/// Takes the lock of `object` if it is free or this task's, and tells whether it did.
pub fn try_enter(env: &Env, object: &Value) -> Result<bool> {
    if object.address().is_none() && !matches!(object, Value::Graph(_) | Value::Node(_) | Value::Edge(_)) {
        return Err(object.unexpected("a container, an object, a graph or an element to lock"));
    }
    let locker = &env.locker;
    Ok(lock(&locker.shared.state).take(object, locker.task))
}

/// Takes the lock of `object`, waiting for it if need be.
pub fn enter(env: &mut Env, object: &Value) -> Result<()> {
    if try_enter(env, object)? {
        return Ok(());
    }
    // The holder may need the current graph in order to get on, so the wait is spent outside of it.
    outside_of_graph(env, |env| env.locker.wait_for(env, object))
}

/// Undoes one [`enter`].
pub fn exit(env: &mut Env, object: &Value) -> Result<()> {
    env.locker.release(object)
}

/// The lock of a `lock` statement, which is released however the block is left.
pub struct Held(Locker, Value);

impl Drop for Held {
    fn drop(&mut self) {
        // The block may have released it already.
        let _ = self.0.release(&self.1);
    }
}

/// Lets generated code write `env.hold(object)` in procedures and in functions, which cannot leave the graph to wait.
pub trait Hold {
    fn hold(self, object: &Value) -> Result<Held>;
}

impl Hold for &mut Env {
    fn hold(self, object: &Value) -> Result<Held> {
        enter(self, object).map(|()| Held(self.locker.clone(), object.clone()))
    }
}

impl Hold for &Env {
    fn hold(self, object: &Value) -> Result<Held> {
        if !try_enter(self, object)? {
            self.graph().lending(|| self.locker.wait_for(self, object))?;
        }
        Ok(Held(self.locker.clone(), object.clone()))
    }
}

/// Does `work` while other threads are free to enter the current graph.
pub(crate) fn outside_of_graph<T>(env: &mut Env, work: impl FnOnce(&mut Env) -> Result<T>) -> Result<T> {
    env.in_graph(&GraphRef::new(env.new_graph("")), work)
}
