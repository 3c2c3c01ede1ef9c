//! What all graphs of a process share.
//!
//! A grammar that a statically linked program loads brings its own copy of the runtime, with its own statics. So they
//! are gathered here, and that copy is given the program's.

use std::sync::atomic::{AtomicU32, AtomicUsize};
use std::sync::{Mutex, OnceLock, Weak};

use rustc_hash::FxHashMap;

use super::GraphId;
use super::shared::Cell;

#[derive(Debug, Default)]
pub struct Registry {
    pub(super) last_id: AtomicU32,
    /// Finds the graph of an element reference. Weak, so that a stored element does not keep its graph alive.
    pub(super) cells: Mutex<FxHashMap<GraphId, Weak<Cell>>>,
    pub(super) sharing_runs: AtomicUsize,
}

static REGISTRY: OnceLock<&'static Registry> = OnceLock::new();

impl Registry {
    #[inline]
    pub fn get() -> &'static Self {
        REGISTRY.get_or_init(|| Box::leak(Box::default()))
    }

    /// Makes this copy of the runtime use another's registry. It must not have made a graph yet.
    pub fn adopt(&'static self) {
        let _ = REGISTRY.set(self);
    }
}
