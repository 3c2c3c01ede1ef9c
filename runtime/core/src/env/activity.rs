//! What the rules of a run have been doing, for a profile and for progress reports from another thread.

use std::sync::atomic::{AtomicU64, Ordering};

use crate::schema::{Actions, RuleId};

/// For each rule, how often it was searched for and how many matches that gave.
#[derive(Debug)]
pub struct Activity(Vec<[AtomicU64; 2]>);

impl Activity {
    pub fn new(actions: &Actions) -> Self {
        Self(actions.rule_ids().map(|_| Default::default()).collect())
    }

    /// Only the run writes, so it need not pay for an atomic addition.
    #[inline(never)]
    pub(super) fn note(&self, rule: RuleId, matches: usize) {
        for (counter, more) in self.0[rule.index()].iter().zip([1, matches as u64]) {
            counter.store(counter.load(Ordering::Relaxed) + more, Ordering::Relaxed);
        }
    }

    /// The searches and the matches of each rule.
    pub fn counts(&self) -> impl Iterator<Item = [u64; 2]> {
        self.0.iter().map(|counters| counters.each_ref().map(|counter| counter.load(Ordering::Relaxed)))
    }
}
