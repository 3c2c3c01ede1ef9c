//! Sharing a search for all matches among threads, with the result and the order of one thread.
//!
//! Every thread runs the same matcher. The candidates of its first loop are cut into blocks; a thread claims the next
//! free block, and skips the others. In the end the blocks' matches are put in order.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};

use super::{RuleCode, Search};
use crate::env::Env;
use crate::error::{Error, Result};
use crate::value::Value;

/// The estimated number of candidates from which starting threads pays.
pub(super) const WORTH_SHARING: f64 = 200_000.0;
/// A thread on its own looks for an interruption after this many candidates.
const POLL_INTERVAL: usize = 64;
const LARGEST_BLOCK: usize = 512;

static CORES: LazyLock<usize> = LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));

#[derive(Debug, Default)]
pub(super) struct WorkShare {
    /// The candidates until the next turn.
    left: usize,
    /// The candidates of all turns so far.
    granted: usize,
    is_skipping: bool,
    worker: Option<Box<Worker>>,
}

impl WorkShare {
    /// True for just one of the threads that work on a search.
    pub fn is_first(&self) -> bool {
        self.worker.as_ref().is_none_or(|worker| matches!(worker.claimed[..], [Claim { block: 0, .. }, ..]))
    }
}

#[derive(Debug)]
struct Worker {
    next_block: Arc<AtomicUsize>,
    /// The block at whose start the first loop stands at the next turn.
    position: usize,
    claimed: Vec<Claim>,
}

/// A block that this thread has taken on.
#[derive(Debug)]
struct Claim {
    block: usize,
    /// The number of matches that the thread had found before.
    first_match: usize,
}

/// Blocks start small, for a first loop with few candidates and much work below each.
fn block_size(block: usize) -> usize {
    (1 + block / 16).min(LARGEST_BLOCK)
}

impl WorkShare {
    /// How many candidates the first loops of all searches have had.
    #[inline(always)]
    pub fn candidates(&self) -> usize {
        self.granted - self.left
    }
}

impl Search {
    /// Called for each candidate of a rule's first loop: whether another thread sees to it.
    #[inline(always)]
    pub fn skips(&mut self, env: &Env) -> Result<bool> {
        if self.share.left == 0 {
            self.turn(env)?;
        }
        self.share.left -= 1;
        Ok(self.share.is_skipping)
    }

    #[inline(never)]
    fn turn(&mut self, env: &Env) -> Result<()> {
        let share = &mut self.share;
        share.left = POLL_INTERVAL;
        if let Some(worker) = &mut share.worker {
            if !share.is_skipping {
                let block = worker.next_block.fetch_add(1, Ordering::Relaxed);
                worker.claimed.push(Claim { block, first_match: self.matches.len() });
            }
            let claimed = worker.claimed.last().map_or(0, |claim| claim.block);
            share.is_skipping = worker.position < claimed;
            let end = if share.is_skipping { claimed } else { claimed + 1 };
            share.left = (worker.position..end).map(block_size).sum();
            worker.position = end;
        }
        share.granted += share.left;
        env.poll()
    }

    #[inline(never)]
    pub(super) fn find_on_all_cores(&mut self, env: &Env, code: &RuleCode, arguments: &[Value]) -> Result<()> {
        let threads = if env.settings.threads == 0 { *CORES } else { env.settings.threads };
        if threads == 1 {
            return (code.find)(env, arguments, self);
        }
        let next_block = Arc::new(AtomicUsize::new(0));
        let grammar = self.code;
        let rule = self.matches.rule();
        let keep = self.keep;
        let plan = self.plan;
        let skips_symmetric = self.skips_symmetric;
        let work = || {
            let mut search = Search::new(grammar);
            search.matches.begin(rule, code.shape, grammar.shapes);
            (search.limit, search.keep, search.plan) = (usize::MAX, keep, plan);
            search.skips_symmetric = skips_symmetric;
            search.share.worker =
                Some(Box::new(Worker { next_block: Arc::clone(&next_block), position: 0, claimed: Vec::new() }));
            let outcome = (code.find)(env, arguments, &mut search);
            (search, outcome)
        };
        let finished = crate::value::lock::scope(|scope| {
            // Where no thread can be started, the others do its share.
            let spawn = |_| std::thread::Builder::new().spawn_scoped(scope, work).ok();
            let others: Vec<_> = (1..threads).filter_map(spawn).collect();
            let mut finished = vec![work()];
            finished.extend(
                others.into_iter().map(|other| other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))),
            );
            finished
        });
        self.merge(&finished)
    }

    /// Takes the matches in the order of their blocks, or the error that one thread would have met first.
    fn merge(&mut self, finished: &[(Box<Search>, Result<()>)]) -> Result<()> {
        let mut blocks = Vec::new();
        let mut errors: Vec<(usize, &Error)> = Vec::new();
        for (search, outcome) in finished {
            let claimed = search.share.worker.as_ref().map_or(&[][..], |worker| &worker.claimed);
            let ends = claimed.iter().skip(1).map(|claim| claim.first_match).chain([search.matches.len()]);
            blocks.extend(
                claimed.iter().zip(ends).map(|(claim, end)| (claim.block, &search.matches, claim.first_match..end)),
            );
            errors.extend(outcome.as_ref().err().map(|error| (claimed.last().map_or(0, |claim| claim.block), error)));
        }
        if let Some((_, error)) = errors.into_iter().min_by_key(|&(block, _)| block) {
            return Err(error.clone());
        }
        blocks.sort_unstable_by_key(|&(block, ..)| block);
        blocks.into_iter().for_each(|(_, matches, range)| self.matches.append(matches, range, self.keep));
        Ok(())
    }
}
