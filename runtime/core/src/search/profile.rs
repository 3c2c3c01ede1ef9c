//! Where a run's time went, rule by rule, for `--profile`.
//!
//! Only code that was generated for a profile calls in here, so other runs pay nothing. It gives each rule a static
//! [`RuleProfile`], routes the rule's functions through it, and calls [`count_step`] in every loop.

use std::cell::Cell;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, Once};
use std::time::Instant;

use super::Search;
use crate::sync::lock;

/// The profiles that have been used, of all grammars in the process.
static USED: Mutex<Vec<&'static RuleProfile>> = Mutex::new(Vec::new());

thread_local! {
    /// Both belong to the innermost measurement of this thread.
    static STEPS: Cell<u64> = const { Cell::new(0) };
    static NESTED_NANOSECONDS: Cell<u64> = const { Cell::new(0) };
}

#[derive(Clone, Copy)]
enum Column {
    Calls,
    Matches,
    Rewrites,
    Steps,
    SearchTime,
    RewriteTime,
}

const HEADINGS: [&str; 6] = ["calls", "matches", "rewrites", "search steps", "search ms", "rewrite ms"];

pub struct RuleProfile {
    rule: &'static str,
    listed: Once,
    columns: [AtomicU64; HEADINGS.len()],
}

/// A loop of a search looks at a candidate.
#[inline]
pub fn count_step() {
    STEPS.set(STEPS.get() + 1);
}

impl RuleProfile {
    pub const fn new(rule: &'static str) -> Self {
        Self { rule, listed: Once::new(), columns: [const { AtomicU64::new(0) }; HEADINGS.len()] }
    }

    /// Each of the threads that share a search comes through here, and their times add up.
    pub fn find<T>(&'static self, search: &mut Search, find: impl FnOnce(&mut Search) -> T) -> T {
        let outcome = self.search(|| find(search));
        self.add(Column::Calls, search.share.is_first().into());
        self.add(Column::Matches, search.matches.len() as u64);
        outcome
    }

    pub fn search<T>(&'static self, work: impl FnOnce() -> T) -> T {
        self.measure(Column::SearchTime, work)
    }

    pub fn rewrite<T>(&'static self, work: impl FnOnce() -> T) -> T {
        self.add(Column::Rewrites, 1);
        self.measure(Column::RewriteTime, work)
    }

    /// The rules that `work` runs through an `exec` answer for their own time and steps.
    fn measure<T>(&'static self, time: Column, work: impl FnOnce() -> T) -> T {
        self.listed.call_once(|| lock(&USED).push(self));
        let outer_steps = STEPS.take();
        let outer_nested = NESTED_NANOSECONDS.take();
        let start = Instant::now();
        let outcome = work();
        let elapsed = start.elapsed().as_nanos() as u64;
        self.add(time, elapsed.saturating_sub(NESTED_NANOSECONDS.replace(outer_nested + elapsed)));
        self.add(Column::Steps, STEPS.replace(outer_steps));
        outcome
    }

    fn add(&self, column: Column, amount: u64) {
        self.columns[column as usize].fetch_add(amount, Ordering::Relaxed);
    }

    fn get(&self, column: Column) -> u64 {
        self.columns[column as usize].load(Ordering::Relaxed)
    }
}

/// A table of the rules that have run, the slowest first. It is empty if none was generated for a profile.
pub fn profile_table() -> String {
    let mut profiles = lock(&USED).clone();
    profiles
        .sort_by_key(|profile| std::cmp::Reverse(profile.get(Column::SearchTime) + profile.get(Column::RewriteTime)));
    let Some(width) = profiles.iter().map(|profile| profile.rule.len().max("rule".len())).max() else {
        return String::new();
    };
    let line = |rule: &str, cells: &[String]| {
        cells.iter().fold(format!("{rule:width$}"), |line, cell| format!("{line} {cell:>13}")) + "\n"
    };
    let row = |profile: &&RuleProfile| {
        let counts =
            [Column::Calls, Column::Matches, Column::Rewrites, Column::Steps].map(|it| profile.get(it).to_string());
        let times = [Column::SearchTime, Column::RewriteTime].map(|it| format!("{:.1}", profile.get(it) as f64 / 1e6));
        line(profile.rule, &[&counts[..], &times].concat())
    };
    line("rule", &HEADINGS.map(str::to_owned)) + &profiles.iter().map(row).collect::<String>()
}
