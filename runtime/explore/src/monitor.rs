//! Watching, pausing and stopping an exploration from another thread.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use graphwright_core::error::{Error, Result};
use graphwright_core::sync::lock;

const GLANCE: Duration = Duration::from_millis(10);

/// Why a space is incomplete.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The limit on depth kept states out.
    Depth,
    /// The limit on states kept states out.
    States,
    /// The time was up.
    Time,
    /// The limit on memory was reached.
    Memory,
    /// Somebody stopped it.
    Interrupted,
    /// A property was violated.
    Violation,
    /// All properties were decided.
    Decided,
    /// The kind of search does not visit every state.
    Search,
}

impl Stop {
    /// The word for it in JSON, and a sentence.
    #[doc(hidden)]
    pub fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Depth => ("depth", "the limit on depth was reached"),
            Self::States => ("states", "the limit on states was reached"),
            Self::Time => ("time", "the limit on time was reached"),
            Self::Memory => ("memory", "the limit on memory was reached"),
            Self::Interrupted => ("interrupted", "it was interrupted"),
            Self::Violation => ("violation", "it stopped at the first violation"),
            Self::Decided => ("decided", "it stopped once all properties were decided"),
            Self::Search => ("search", "this kind of search leaves states out"),
        }
    }
}

/// A handle on a running exploration, to be shared with other threads.
#[derive(Debug, Default)]
pub struct Monitor {
    pub(super) states: AtomicUsize,
    pub(super) steps: AtomicUsize,
    pub(super) best: Mutex<Vec<f64>>,
    is_paused: AtomicBool,
    is_stopped: AtomicBool,
}

impl Monitor {
    /// The states found so far.
    pub fn states(&self) -> usize {
        self.states.load(Relaxed)
    }

    /// The steps tried so far.
    pub fn steps(&self) -> usize {
        self.steps.load(Relaxed)
    }

    /// The best value so far of each objective; empty until a design is feasible.
    pub fn best(&self) -> Vec<f64> {
        lock(&self.best).clone()
    }

    /// Holds the search until [`Self::resume`]. A pause does not count towards the limit on time.
    pub fn pause(&self) {
        self.is_paused.store(true, Relaxed);
    }

    /// Ends a pause.
    pub fn resume(&self) {
        self.is_paused.store(false, Relaxed);
    }

    /// Whether it is held.
    pub fn is_paused(&self) -> bool {
        self.is_paused.load(Relaxed)
    }

    /// Ends the search, which keeps its results so far.
    pub fn stop(&self) {
        self.is_stopped.store(true, Relaxed);
    }

    pub(super) fn wait_while_paused(&self, halt: &AtomicBool) {
        while self.is_paused() && !halt.load(Relaxed) {
            std::thread::sleep(GLANCE);
        }
    }

    /// Does `work` with a flag that is set when it is time to stop, and tells why if it was.
    #[expect(clippy::disallowed_methods, reason = "the other thread touches no values")]
    pub(super) fn watching<T>(
        &self,
        interruption: &AtomicBool,
        time: Option<Duration>,
        work: impl FnOnce(Arc<AtomicBool>) -> T,
    ) -> Result<(T, Option<Stop>)> {
        let halt = &Arc::<AtomicBool>::default();
        std::thread::scope(|scope| {
            let (running, ended) = mpsc::channel();
            let watch = move || self.watch(&ended, interruption, time, halt);
            let watcher = std::thread::Builder::new().spawn_scoped(scope, watch);
            let watcher = watcher.map_err(|cause| Error::new(format!("cannot start a thread: {cause}")))?;
            let outcome = work(Arc::clone(halt));
            drop(running);
            Ok((outcome, watcher.join().unwrap_or_default()))
        })
    }

    /// Gives nothing once the sender of `running` is gone.
    fn watch(
        &self,
        running: &Receiver<()>,
        interruption: &AtomicBool,
        mut time: Option<Duration>,
        halt: &AtomicBool,
    ) -> Option<Stop> {
        let mut last = Instant::now();
        let stop = loop {
            if interruption.load(Relaxed) || self.is_stopped.load(Relaxed) {
                break Stop::Interrupted;
            }
            if time == Some(Duration::ZERO) {
                break Stop::Time;
            }
            if running.recv_timeout(GLANCE) != Err(RecvTimeoutError::Timeout) {
                return None;
            }
            // A long gap means that the process was suspended, which is a pause too.
            let passed = std::mem::replace(&mut last, Instant::now()).elapsed().min(Duration::from_secs(1));
            time = time.map(|left| if self.is_paused() { left } else { left.saturating_sub(passed) });
        };
        halt.store(true, Relaxed);
        Some(stop)
    }
}
