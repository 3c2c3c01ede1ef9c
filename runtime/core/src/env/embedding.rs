//! What a run keeps for the Rust program around it: limits, observers of matches, and buffers.

use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::Instant;

use rustc_hash::FxHashMap;

use super::Env;
use crate::error::{Error, ErrorKind, Result};
use crate::graph::{Graph, GraphId};
use crate::search::Matches;
use crate::sequence::Prepared;
use crate::value::Value;

type OnMatch = dyn FnMut(&Graph, &Matches, usize) + Send;
type Key = (GraphId, u64);

#[derive(Default)]
pub struct Embedding {
    /// Whether a rewrite must call [`Env::before_rewrite`].
    pub(super) is_watching: bool,
    steps_left: Option<u64>,
    /// The locks are never taken: they only make the run `Sync`.
    observers: Vec<(Key, Mutex<Box<OnMatch>>)>,
    pub subscriptions: u64,
    pub deadline: Option<Instant>,
    /// How many calls of the user's code, from rules or sequences, are under way.
    pub loans: u32,
    pub results: Vec<Value>,
    /// By the address of their text.
    pub sequences: FxHashMap<usize, (Weak<str>, Arc<Prepared>)>,
}

impl Embedding {
    pub fn steps_left(&self) -> Option<u64> {
        self.steps_left
    }

    pub fn set_steps_left(&mut self, steps: Option<u64>) {
        self.steps_left = steps;
        self.update();
    }

    pub fn add_observer(&mut self, key: Key, observer: Box<OnMatch>) {
        self.observers.push((key, Mutex::new(observer)));
        self.update();
    }

    pub fn remove_observer(&mut self, key: Key) -> bool {
        let removed = self.observers.extract_if(.., |observer| observer.0 == key).count();
        self.update();
        removed > 0
    }

    fn update(&mut self) {
        self.is_watching = self.steps_left.is_some() || !self.observers.is_empty();
    }

    pub fn is_late(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// A timer stops a run as a cancellation does, so only the clock tells them apart.
    pub fn explain(&self, error: Error) -> Error {
        if !error.is_interruption() || !self.is_late() {
            return error;
        }
        let late = Error::of_kind(ErrorKind::TimeLimit, "the time limit has been reached");
        error.places().iter().fold(late, |late, place| late.at(place))
    }
}

impl Env {
    #[cold]
    #[inline(never)]
    pub(super) fn before_rewrite(&mut self, matches: &Matches, index: usize) -> Result<()> {
        if let Some(left) = &mut self.embedding.steps_left {
            let spent = || Error::of_kind(ErrorKind::StepLimit, "the step limit has been reached");
            *left = left.checked_sub(1).ok_or_else(spent)?;
        }
        for (_, observer) in &mut self.embedding.observers {
            observer.get_mut().unwrap_or_else(PoisonError::into_inner)(&self.graph, matches, index);
        }
        Ok(())
    }

    #[inline]
    pub fn transaction_depth(&mut self) -> usize {
        if self.graph.is_in_transaction() { self.graph.journal().open.len() } else { 0 }
    }

    /// [`Self::recover`] for a caller that has `depth` transactions open, and may itself have been called by a rule.
    #[cold]
    #[inline(never)]
    pub fn recover_from(&mut self, error: Error, depth: usize) -> Error {
        // There is none to end unless the sequence had started one of its own.
        let _ = self.commit(depth as i32);
        if self.embedding.loans == 0 {
            if error.is_interruption() {
                self.interruption.store(self.embedding.is_late(), Ordering::Relaxed);
            }
            self.calls = Default::default();
            self.graph.journal().pauses = 0;
            self.graph.unpin_all();
        }
        self.embedding.explain(error)
    }
}
