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
pub(super) struct Share {
    /// The candidates until the next turn.
    left: usize,
    /// The candidates of all turns so far.
    granted: usize,
    is_skipping: bool,
    team: Option<Box<Team>>,
}

impl Share {
    /// True for just one of the threads that work on a search.
    pub fn is_first(&self) -> bool {
        self.team.as_ref().is_none_or(|team| matches!(team.claimed[..], [(0, _), ..]))
    }
}

#[derive(Debug)]
struct Team {
    next_block: Arc<AtomicUsize>,
    /// The block at whose start the first loop stands at the next turn.
    position: usize,
    /// Each block that this thread claimed, with the number of its matches before it.
    claimed: Vec<(usize, usize)>,
}

/// Blocks start small, for a first loop with few candidates and much work below each.
fn block_size(block: usize) -> usize {
    (1 + block / 16).min(LARGEST_BLOCK)
}

impl Share {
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
        if let Some(team) = &mut share.team {
            if !share.is_skipping {
                team.claimed.push((team.next_block.fetch_add(1, Ordering::Relaxed), self.matches.len()));
            }
            let claimed = team.claimed.last().map_or(0, |&(block, _)| block);
            share.is_skipping = team.position < claimed;
            let end = if share.is_skipping { claimed } else { claimed + 1 };
            share.left = (team.position..end).map(block_size).sum();
            team.position = end;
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
        let (grammar, rule, keep, plan) = (self.code, self.matches.rule(), self.keep, self.plan);
        let skips_symmetric = self.skips_symmetric;
        let work = || {
            let mut search = Search::new(grammar);
            search.matches.begin(rule, code.shape, grammar.shapes);
            (search.limit, search.keep, search.plan) = (usize::MAX, keep, plan);
            search.skips_symmetric = skips_symmetric;
            search.share.team =
                Some(Box::new(Team { next_block: Arc::clone(&next_block), position: 0, claimed: Vec::new() }));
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
            let claimed = search.share.team.as_ref().map_or(&[][..], |team| &team.claimed);
            let ends = claimed.iter().skip(1).map(|&(_, start)| start).chain([search.matches.len()]);
            blocks.extend(claimed.iter().zip(ends).map(|(&(block, start), end)| (block, &search.matches, start..end)));
            errors.extend(outcome.as_ref().err().map(|error| (claimed.last().map_or(0, |&(block, _)| block), error)));
        }
        if let Some((_, error)) = errors.into_iter().min_by_key(|&(block, _)| block) {
            return Err(error.clone());
        }
        blocks.sort_unstable_by_key(|&(block, ..)| block);
        blocks.into_iter().for_each(|(_, matches, range)| self.matches.append(matches, range, self.keep));
        Ok(())
    }
}
