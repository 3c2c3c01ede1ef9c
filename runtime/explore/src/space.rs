//! The states found so far, and the transitions between them. The first state has the number 0.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::coding::Strings;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Transition {
    pub target: u32,
    /// A position in [`Space::actions`].
    pub action: u32,
}

/// A way through the states.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Route {
    /// Their numbers, from the first state on.
    pub states: Vec<u32>,
    /// For an endless one, the position of the state to which the last has come back. A final state loops by itself.
    pub loop_start: Option<usize>,
}

/// How far the steps of a state are known.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Progress {
    Fresh,
    /// A limit kept some of its successors out.
    Cut,
    Closed,
}

struct State {
    first_transition: usize,
    transitions: u32,
    depth: u32,
}

#[derive(Default)]
pub struct Space {
    codes: Strings,
    /// Each state with the hash of its code.
    table: HashTable<(u32, u32)>,
    states: Vec<State>,
    progress: Vec<Progress>,
    closed: usize,
    transitions: Vec<Transition>,
    /// Beside the transitions, if the grammar has any.
    weights: Option<Vec<f64>>,
    /// The names of the steps.
    pub actions: Vec<String>,
    /// For each atom and state. Nothing is known of a state that has not been judged.
    pub(super) truths: Vec<Vec<Option<bool>>>,
}

pub(super) fn hash_of(code: &[u8]) -> u32 {
    (spread64(FxBuildHasher.hash_one(code)) >> 32) as u32
}

fn spread64(hash: u64) -> u64 {
    hash.wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

impl Space {
    /// The numbers of states are 32 bits wide.
    pub(super) const MOST_STATES: usize = u32::MAX as usize;

    pub(super) fn new(actions: Vec<String>, atoms: usize, is_weighted: bool) -> Self {
        Self { actions, truths: vec![Vec::new(); atoms], weights: is_weighted.then(Vec::new), ..Self::default() }
    }

    pub fn state_count(&self) -> usize {
        self.states.len()
    }

    pub fn states(&self) -> Range<u32> {
        0..self.states.len() as u32
    }

    #[inline]
    pub(super) fn code(&self, state: u32) -> &[u8] {
        self.codes.get(state as usize)
    }

    #[inline]
    pub(super) fn find(&self, hash: u32, code: &[u8]) -> Option<u32> {
        let is_it = |&(state, known): &(u32, u32)| known == hash && self.code(state) == code;
        self.table.find(spread64(hash.into()), is_it).map(|&(state, _)| state)
    }

    pub(super) fn add(&mut self, hash: u32, code: &[u8], depth: u32) -> u32 {
        let state = self.states.len() as u32;
        self.table.insert_unique(spread64(hash.into()), (state, hash), |&(_, hash)| spread64(hash.into()));
        self.codes.push(code);
        self.states.push(State { first_transition: 0, transitions: 0, depth });
        self.progress.push(Progress::Fresh);
        self.truths.iter_mut().for_each(|truths| truths.push(None));
        state
    }

    /// The fewest steps in which the search has got there.
    #[inline]
    pub fn depth(&self, state: u32) -> u32 {
        self.states[state as usize].depth
    }

    pub(super) fn set_depth(&mut self, state: u32, depth: u32) {
        self.states[state as usize].depth = depth;
    }

    pub(super) fn progress(&self, state: u32) -> Progress {
        self.progress[state as usize]
    }

    /// Whether all of its transitions are known.
    pub fn is_closed(&self, state: u32) -> bool {
        self.progress(state) == Progress::Closed
    }

    pub fn is_final(&self, state: u32) -> bool {
        self.is_closed(state) && self.transitions(state).is_empty()
    }

    pub fn is_complete(&self) -> bool {
        self.closed == self.states.len()
    }

    fn span(&self, state: u32) -> Range<usize> {
        let State { first_transition, transitions, .. } = self.states[state as usize];
        first_transition..first_transition + transitions as usize
    }

    /// Sorted, and distinct.
    pub fn transitions(&self, state: u32) -> &[Transition] {
        &self.transitions[self.span(state)]
    }

    pub fn is_weighted(&self) -> bool {
        self.weights.is_some()
    }

    /// With the sum of the rates or weights of its steps, or 1 if the grammar has none.
    pub fn weighted_transitions(&self, state: u32) -> impl Iterator<Item = (Transition, f64)> {
        self.span(state).map(|at| (self.transitions[at], self.weights.as_ref().map_or(1.0, |weights| weights[at])))
    }

    pub fn targets(&self, state: u32) -> impl Iterator<Item = u32> {
        self.transitions(state).chunk_by(|a, b| a.target == b.target).map(|parallel| parallel[0].target)
    }

    /// The same for temporal logic, where a final state stays as it is for ever.
    pub(super) fn futures(&self, state: u32) -> impl Iterator<Item = u32> {
        self.targets(state).chain(self.is_final(state).then_some(state))
    }

    /// Replaces the transitions of a state that is not closed. Equal steps become one.
    pub(super) fn set_transitions(&mut self, state: u32, steps: &mut [(Transition, f64)], progress: Progress) {
        steps.sort_by_key(|&(transition, _)| transition);
        let first_transition = self.transitions.len();
        for equal in steps.chunk_by(|a, b| a.0 == b.0) {
            self.transitions.push(equal[0].0);
            self.weights.iter_mut().for_each(|weights| weights.push(equal.iter().map(|step| step.1).sum()));
        }
        let entry = &mut self.states[state as usize];
        (entry.first_transition, entry.transitions) =
            (first_transition, (self.transitions.len() - first_transition) as u32);
        self.progress[state as usize] = progress;
        self.closed += usize::from(progress == Progress::Closed);
    }

    pub fn truth(&self, atom: usize, state: u32) -> Option<bool> {
        self.truths[atom][state as usize]
    }

    /// The bytes for the states, and those for the transitions.
    pub fn memory(&self) -> [usize; 2] {
        let for_each_state = size_of::<State>() + size_of::<Progress>() + self.truths.len();
        let weights = self.weights.as_ref().map_or(0, |weights| size_of_val(&weights[..]));
        [
            self.codes.memory() + self.table.allocation_size() + self.states.len() * for_each_state,
            size_of_val(&self.transitions[..]) + weights,
        ]
    }

    /// A shortest known way from the first state.
    pub fn route_to(&self, state: u32) -> Route {
        self.routes_to(&[state]).swap_remove(0)
    }

    pub fn routes_to(&self, states: &[u32]) -> Vec<Route> {
        let ways = Ways::explore(self.state_count(), 0, |state| self.targets(state), |_| false);
        states.iter().map(|&state| Route { states: ways.to(state), loop_start: None }).collect()
    }
}

/// The tree of a breadth-first search over any numbered graph.
pub(super) struct Ways {
    parents: Vec<u32>,
    pub goal: Option<u32>,
}

impl Ways {
    const UNREACHED: u32 = u32::MAX;

    /// Ends at the first goal.
    pub fn explore<I: Iterator<Item = u32>>(
        count: usize,
        start: u32,
        next: impl Fn(u32) -> I,
        is_goal: impl Fn(u32) -> bool,
    ) -> Self {
        let (mut parents, mut queue) = (vec![Self::UNREACHED; count], std::collections::VecDeque::from([start]));
        parents[start as usize] = start;
        while let Some(here) = queue.pop_front() {
            if is_goal(here) {
                return Self { parents, goal: Some(here) };
            }
            for there in next(here) {
                if parents[there as usize] == Self::UNREACHED {
                    parents[there as usize] = here;
                    queue.push_back(there);
                }
            }
        }
        Self { parents, goal: None }
    }

    /// From the start to `end`, which has been reached, with both.
    pub fn to(&self, end: u32) -> Vec<u32> {
        let parent = |&here: &u32| Some(self.parents[here as usize]).filter(|&parent| parent != here);
        let mut way: Vec<_> = std::iter::successors(Some(end), parent).collect();
        way.reverse();
        way
    }

    pub fn to_goal(&self) -> Option<Vec<u32>> {
        self.goal.map(|goal| self.to(goal))
    }
}
