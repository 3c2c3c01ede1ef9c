//! What all graphs of a process share.

use std::sync::atomic::{AtomicU32, AtomicUsize};
use std::sync::{Mutex, Weak};

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::GraphId;
use super::shared::Cell;

pub(super) struct Registry {
    pub(super) last_id: AtomicU32,
    /// Finds the graph of an element reference. Weak, so that a stored element does not keep its graph alive.
    pub(super) cells: Mutex<FxHashMap<GraphId, Weak<Cell>>>,
    pub(super) sharing_runs: AtomicUsize,
}

pub(super) static REGISTRY: Registry = Registry {
    last_id: AtomicU32::new(0),
    cells: Mutex::new(FxHashMap::with_hasher(FxBuildHasher)),
    sharing_runs: AtomicUsize::new(0),
};
