//! A hub's edges by their far end, so that the edge between two hubs is found without a scan.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering};

use rustc_hash::FxHashMap;

use super::{Link, NodeId};

/// Building the table costs about as much as this many scans.
const SCANS_BEFORE_TABLE: u32 = 24;

/// It changes no result and no order, so it may be built by whichever thread searches first.
#[derive(Debug, Default)]
pub(super) struct Neighbours {
    scans: AtomicU32,
    /// A hole stands for a node that has had several edges at once.
    table: OnceLock<FxHashMap<NodeId, Link>>,
}

impl Clone for Neighbours {
    fn clone(&self) -> Self {
        Self::default()
    }
}

#[inline(always)]
fn enter(table: &mut FxHashMap<NodeId, Link>, link: Link) {
    table.entry(link.node).and_modify(|known| *known = Link::HOLE).or_insert(link);
}

impl Neighbours {
    /// The one link to `far`, or none; or nothing if the caller has to scan.
    #[inline]
    pub fn to(&self, far: NodeId) -> Option<&[Link]> {
        self.table.get()?.get(&far).map_or(Some(&[]), |link| (!link.is_hole()).then(|| std::slice::from_ref(link)))
    }

    /// Builds the table once it is worth it. `all` are the hub's links, without holes.
    pub fn count_scan<'a>(&self, all: impl Iterator<Item = &'a Link>) {
        if self.table.get().is_none() && self.scans.fetch_add(1, Ordering::Relaxed) >= SCANS_BEFORE_TABLE {
            self.table.get_or_init(|| {
                let mut table = FxHashMap::default();
                all.for_each(|&link| enter(&mut table, link));
                table
            });
        }
    }

    #[inline(always)]
    pub fn add(&mut self, link: Link) {
        if let Some(table) = self.table.get_mut() {
            enter(table, link);
        }
    }

    #[inline]
    pub fn remove(&mut self, link: Link) {
        if let Some(table) = self.table.get_mut().filter(|table| table.get(&link.node) == Some(&link)) {
            table.remove(&link.node);
        }
    }
}
