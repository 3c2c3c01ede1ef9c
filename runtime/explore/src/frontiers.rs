//! The searches that keep a frontier of states, and find all steps of each.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use graphwright_core::env::Random;
use graphwright_core::error::Result;

use super::engine::{Engine, LARGEST_PORTION};

/// How many states are taken at once where the order matters: one at first, and more as the space grows. It must not
/// depend on the number of threads.
fn wave(taken: usize) -> usize {
    (1 + taken / 128).min(LARGEST_PORTION / 4)
}

/// Less is better; then deeper, so that a search without scores gets to finished designs; then by lot.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rank(Score, Reverse<u32>, u64, pub u32);

#[derive(PartialEq)]
struct Score(f64);

impl Eq for Score {}

impl Ord for Score {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.total_cmp(&other.0)
    }
}

impl PartialOrd for Score {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Engine<'_> {
    pub fn rank(&self, state: u32, leaning: &[f64], dice: &Random) -> Rank {
        Rank(Score(self.designs.score(state, leaning)), Reverse(self.space.depth(state)), dice.next(), state)
    }

    /// Each state leans its own way among several objectives, which spreads the search along the front.
    fn rank_freely(&self, state: u32, dice: &Random) -> Rank {
        self.rank(state, &self.designs.leaning(|| dice.unit()), dice)
    }

    /// Expands `states`, and gives those that now wait for the same.
    fn expand_distinct(&mut self, mut states: Vec<u32>) -> Result<Vec<u32>> {
        let (first_new, mut seen) = (self.space.states().end, rustc_hash::FxHashSet::default());
        states.retain(|&state| seen.insert(state));
        self.expand(states)?;
        Ok((first_new..self.space.states().end).chain(self.reopened.drain(..)).collect())
    }

    /// The same, and judges them.
    fn expand_and_judge(&mut self, states: Vec<u32>) -> Result<Vec<u32>> {
        let first_new = self.space.states().end;
        let waiting = self.expand_distinct(states)?;
        self.judge_from(first_new).map(|()| waiting)
    }

    pub fn breadth_first(&mut self) -> Result<()> {
        let mut next = 0;
        while next < self.space.states().end && self.goes_on() {
            let end = self.space.states().end.min(next.saturating_add(LARGEST_PORTION as u32));
            self.expand(next..end)?;
            next = end;
        }
        Ok(())
    }

    pub fn depth_first(&mut self) -> Result<()> {
        let (mut stack, mut taken) = (vec![0], 0);
        while !stack.is_empty() && self.goes_on() {
            let states: Vec<_> = stack.drain(stack.len().saturating_sub(wave(taken))..).rev().collect();
            taken += states.len();
            stack.extend(self.expand_distinct(states)?.into_iter().rev());
        }
        Ok(())
    }

    pub fn beam(&mut self, dice: &Random) -> Result<()> {
        let mut beam = vec![0];
        while !beam.is_empty() && self.goes_on() {
            let next = self.expand_and_judge(beam)?;
            let mut ranks: Vec<_> = next.into_iter().map(|state| self.rank_freely(state, dice)).collect();
            ranks.sort_unstable();
            beam = ranks.into_iter().take(self.request.width).map(|rank| rank.3).collect();
        }
        Ok(())
    }

    /// Tells whether the guide's bound has ruled out all that is left.
    pub fn best_first(&mut self, dice: &Random) -> Result<bool> {
        let is_bounded = self.request.questions.guide_is_bound;
        let (mut heap, mut taken) = (BinaryHeap::from([Reverse(self.rank_freely(0, dice))]), 0);
        while !heap.is_empty() && self.goes_on() {
            let best = std::iter::from_fn(|| heap.pop()).map(|rank| rank.0.3);
            let promising = best.filter(|&state| !(is_bounded && self.designs.is_hopeless(state)));
            let states: Vec<_> = promising.take(wave(taken)).collect();
            taken += states.len();
            let next = self.expand_and_judge(states)?;
            heap.extend(next.into_iter().map(|state| Reverse(self.rank_freely(state, dice))));
        }
        Ok(is_bounded && self.goes_on() && self.cut.is_none())
    }
}
