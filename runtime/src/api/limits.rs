//! Stopping rules that run too long.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use graphwright_core::error::{Error, Result};

use super::Graph;

/// How much the rules may do in [`Graph::limited`]. The default is no limit.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[must_use]
pub struct Limits {
    steps: Option<u64>,
    time: Option<Duration>,
}

impl Limits {
    /// No limit.
    pub fn new() -> Self {
        Self::default()
    }

    /// Allows so many rewrites. The next one fails with [`ErrorKind::StepLimit`](crate::ErrorKind::StepLimit), before
    /// it changes anything. Rewrites in a `parallel` sequence are not counted.
    pub fn steps(self, rewrites: u64) -> Self {
        Self { steps: Some(rewrites), ..self }
    }

    /// Allows so much time, after which calls fail with [`ErrorKind::TimeLimit`](crate::ErrorKind::TimeLimit). This
    /// needs a clock and a thread.
    pub fn time(self, time: Duration) -> Self {
        Self { time: Some(time), ..self }
    }
}

/// Stops the rules of a [`Graph`] from another thread.
#[derive(Debug, Clone)]
pub struct Canceller(Arc<AtomicBool>);

impl Canceller {
    /// Makes the graph's running call, or else its next, fail with
    /// [`ErrorKind::Cancelled`](crate::ErrorKind::Cancelled). Later calls run as usual, but
    /// [searchers](super::Searcher) go on failing until a call on the graph itself has.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

impl<M> Graph<M> {
    /// A way to stop this graph's rules and sequences.
    pub fn canceller(&self) -> Canceller {
        Canceller(Arc::clone(self.env().interruption()))
    }

    /// Does `work`, whose rules and sequences share `limits`. Outer limits go on counting.
    ///
    /// # Errors
    /// If `work` fails, as it does when it passes on the error of a limit.
    pub fn limited<T>(&mut self, limits: Limits, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let embedding = &mut self.env_mut().embedding;
        let (outer_steps, outer_deadline) = (embedding.steps_left(), embedding.deadline);
        let steps = [outer_steps, limits.steps].into_iter().flatten().min();
        let deadline = limits.time.and_then(|time| Instant::now().checked_add(time));
        embedding.set_steps_left(steps);
        embedding.deadline = [outer_deadline, deadline].into_iter().flatten().min();

        let (outcome, has_expired) = match limits.time {
            Some(time) => self.timed(time, work),
            None => (work(self), false),
        };

        let env = self.env_mut();
        let used = steps.unwrap_or(0).saturating_sub(env.embedding.steps_left().unwrap_or(0));
        env.embedding.set_steps_left(outer_steps.map(|left| left - used));
        env.embedding.deadline = outer_deadline;
        if has_expired {
            env.interruption().store(env.embedding.is_late(), Ordering::Relaxed);
        }
        outcome
    }

    /// Also tells whether the time ran out.
    #[expect(clippy::disallowed_methods, reason = "the other thread touches no values")]
    fn timed<T>(&mut self, time: Duration, work: impl FnOnce(&mut Self) -> Result<T>) -> (Result<T>, bool) {
        let (canceller, (running, ended)) = (self.canceller(), mpsc::channel::<()>());
        let wait = move || (ended.recv_timeout(time) == Err(RecvTimeoutError::Timeout)).then(|| canceller.cancel());
        match std::thread::Builder::new().spawn(wait) {
            Ok(timer) => {
                let outcome = work(self);
                drop(running);
                (outcome, matches!(timer.join(), Ok(Some(()))))
            }
            Err(cause) => (Err(Error::new(format!("cannot start a thread for the time limit: {cause}"))), false),
        }
    }
}
