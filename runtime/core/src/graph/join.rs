//! Hash indices that nobody declared, for conditions such as `a.key == b.key`.
//!
//! A search first scans all instances and counts its work. Once that has cost a few times as much as an index would,
//! the index is built, and kept up to date until that costs more than it saves. It holds hashes only: the search still
//! tests its condition. The elements of one hash form a ring, in the order and with the moving head of a class's ring.

use std::hash::BuildHasher;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::journal::{Change, Owner};
use super::{Element, Graph, Instances, NONE, Referable};
use crate::schema::{AttributeId, ClassId};
use crate::value::Value;

/// A scan that ends this soon is as good as a look-up.
const SHORT_SCAN: usize = 8;
/// An index costs about as much as this many scans.
const SCANS_PER_INDEX: usize = 3;
const FEWEST_INSTANCES: usize = 24;

/// The instances of some classes, to be found by an attribute that is an integer or a string.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct JoinKey {
    pub classes: &'static [ClassId],
    pub attribute: AttributeId,
}

/// The hash under which a string is found. That of an integer is its word.
#[inline]
pub fn hash_text(text: &str) -> u64 {
    FxBuildHasher.hash_one(text)
}

#[derive(Debug, Clone, Copy)]
struct Entry {
    hash: u64,
    next: u32,
    previous: u32,
}

#[derive(Debug, Default)]
struct Table {
    heads: FxHashMap<u64, u32>,
    /// By slot; `next` is [`NONE`] where the element is not in the table.
    entries: Vec<Entry>,
}

impl Table {
    /// Adds the element at the end of its ring.
    fn append(&mut self, slot: u32, hash: u64) {
        if self.entries.len() <= slot as usize {
            self.entries.resize(slot as usize + 1, Entry { hash: 0, next: NONE, previous: NONE });
        }
        let next = *self.heads.entry(hash).or_insert(slot);
        let previous = if next == slot { slot } else { self.entries[next as usize].previous };
        self.entries[slot as usize] = Entry { hash, next, previous };
        self.entries[previous as usize].next = slot;
        self.entries[next as usize].previous = slot;
    }

    fn entry(&self, slot: u32) -> Option<Entry> {
        self.entries.get(slot as usize).copied().filter(|entry| entry.next != NONE)
    }

    fn remove(&mut self, slot: u32) {
        let Some(Entry { hash, next, previous }) = self.entry(slot) else { return };
        self.entries[previous as usize].next = next;
        self.entries[next as usize].previous = previous;
        self.entries[slot as usize].next = NONE;
        if next == slot {
            self.heads.remove(&hash);
        } else if let Some(head) = self.heads.get_mut(&hash).filter(|head| **head == slot) {
            *head = next;
        }
    }
}

#[derive(Debug)]
pub(super) struct Join {
    key: JoinKey,
    scanned: AtomicUsize,
    table: OnceLock<Table>,
    was_used: AtomicBool,
    updates: usize,
}

impl Join {
    fn new(key: JoinKey) -> Self {
        Self { key, scanned: AtomicUsize::new(0), table: OnceLock::new(), was_used: AtomicBool::new(false), updates: 0 }
    }

    pub fn is_built(&self) -> bool {
        self.table.get().is_some()
    }

    pub fn changed(&mut self, graph: &Graph, change: Change<'_>) {
        match change {
            Change::Added(element) | Change::Removed(element) => self.refresh(graph, element),
            Change::Assigned(Owner::Element(element), attribute) if attribute == self.key.attribute => {
                self.refresh(graph, element)
            }
            Change::Retyped { old, new } => [old, new].into_iter().for_each(|element| self.refresh(graph, element)),
            _ => {}
        }
    }

    fn refresh(&mut self, graph: &Graph, element: Element) {
        let holds = self.key.classes.binary_search(&graph.class(element)).is_ok();
        let Some(table) = self.table.get_mut().filter(|_| holds) else { return };
        let slot = element.slot() as u32;
        table.remove(slot);
        if graph.is_alive(element) {
            let hash = graph.hash_of(element, self.key.attribute);
            table.append(slot, hash);
            table.heads.insert(hash, slot);
        }
        self.updates = if std::mem::take(self.was_used.get_mut()) { 0 } else { self.updates + 1 };
        if self.updates > table.entries.len() + 1024 {
            *self = Self::new(self.key);
        }
    }
}

/// The instances whose attribute has a given hash. They are the same with the index and without, since the threads of
/// a search count them off, and one may build the index while another scans.
#[derive(Debug)]
pub struct Equals<'g, S> {
    scan: Instances<'g, S>,
    wanted: (&'g Graph, AttributeId, u64),
    /// Is told how long the scan was.
    join: Option<&'g Join>,
    scanned: usize,
    entries: &'g [Entry],
    head: u32,
    next: u32,
}

impl<S: Referable> Iterator for Equals<'_, S> {
    type Item = S;

    #[inline(always)]
    fn next(&mut self) -> Option<S> {
        if self.next == NONE {
            let (graph, attribute, hash) = self.wanted;
            return self.scan.find(|&element| {
                self.scanned += 1;
                graph.hash_of(element.into(), attribute) == hash
            });
        }
        let slot = self.next;
        let next = self.entries[self.next as usize].next;
        self.next = if next == self.head { NONE } else { next };
        Some(S::from_slot(slot))
    }
}

impl<S> Drop for Equals<'_, S> {
    #[inline]
    fn drop(&mut self) {
        if let Some(join) = self.join.filter(|_| self.scanned > SHORT_SCAN) {
            join.scanned.fetch_add(self.scanned - SHORT_SCAN, Relaxed);
        }
    }
}

impl Graph {
    #[inline]
    pub(crate) fn hash_of(&self, element: Element, attribute: AttributeId) -> u64 {
        let attribute = &self.model[attribute];
        if attribute.ty.is_scalar() {
            return self.word(element, attribute.cell());
        }
        hash_text(if let Value::Text(text) = self.boxed(element, attribute.cell()) { text } else { "" })
    }

    /// Before a search: starts counting what these keys' scans cost.
    #[inline(never)]
    pub(crate) fn expect_joins(&mut self, keys: &[JoinKey]) {
        self.may_build_joins = true;
        for &key in keys {
            if self.joins.iter().all(|join| join.key != key) && self.count_of(key.classes) >= FEWEST_INSTANCES {
                self.joins.push(Join::new(key));
            }
        }
    }

    /// The join for `key`, and its table if that pays.
    #[inline(never)]
    fn join(&self, key: JoinKey) -> (Option<&Join>, Option<&Table>) {
        let Some(join) = self.joins.iter().find(|join| join.key == key) else { return (None, None) };
        let pays = || join.scanned.load(Relaxed) > SCANS_PER_INDEX * self.count_of(key.classes);
        if !(join.is_built() || self.may_build_joins && pays()) {
            return (Some(join), None);
        }
        if !join.was_used.load(Relaxed) {
            join.was_used.store(true, Relaxed);
        }
        let table = join.table.get_or_init(|| {
            let mut table = Table::default();
            let nodes = self.nodes_in(key.classes).map(Element::from);
            for element in nodes.chain(self.edges_in(key.classes).map(Element::from)) {
                table.append(element.slot() as u32, self.hash_of(element, key.attribute));
            }
            table
        });
        (None, Some(table))
    }

    /// Of `scan`, which is over the classes of `key`: those with this hash, from `slot` on unless that is [`NONE`].
    #[inline]
    pub fn equal<'g, S: Referable>(
        &'g self,
        scan: Instances<'g, S>,
        key: JoinKey,
        hash: u64,
        slot: u32,
    ) -> Equals<'g, S> {
        let (join, table) = self.join(key);
        let wanted = (self, key.attribute, hash);
        let Some(table) = table else {
            return Equals {
                scan: scan.starting_at(slot),
                wanted,
                join,
                scanned: 0,
                entries: &[],
                head: NONE,
                next: NONE,
            };
        };
        let head = table.heads.get(&hash).copied().unwrap_or(NONE);
        let next = if slot == NONE { head } else { slot };
        Equals { scan: scan.emptied(), wanted, join, scanned: 0, entries: &table.entries, head, next }
    }

    /// Lets the next look-up of its value start after `element`.
    pub(crate) fn resume_after_equal(&mut self, element: Element) {
        let class = self.class(element);
        let holders = self.joins.iter_mut().filter(|join| join.key.classes.contains(&class));
        for table in holders.filter_map(|join| join.table.get_mut()) {
            if let Some(entry) = table.entry(element.slot() as u32) {
                table.heads.insert(entry.hash, entry.next);
            }
        }
    }
}
