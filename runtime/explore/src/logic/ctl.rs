//! CTL, by labelling the states with each term, in time linear in the space.
//!
//! A state gets a term only if that is sure whatever its unknown steps are. On a complete space this is exact.

use graphwright_core::error::Result;
use graphwright_core::isomorphism::canonical::Poll;

use super::{Formula, Id, Term};
use crate::space::{Route, Space, Ways};

/// If the formula surely fails in the first state: a route that shows as much of the reason as one route can.
pub fn counterexample(formula: &Formula, space: &Space, poll: Poll) -> Result<Option<Route>> {
    let mut checker = Checker::new(formula, space);
    for &term in &formula.terms {
        poll()?;
        checker.label(term);
    }
    Ok(checker.has(formula.fails, 0).then(|| checker.witness(formula.fails)))
}

struct Checker<'a> {
    terms: &'a [Term],
    space: &'a Space,
    /// The predecessors of all states, and where those of each start.
    sources: Vec<u32>,
    starts: Vec<usize>,
    /// By term; empty for one about paths.
    sets: Vec<Vec<bool>>,
    /// By term: whether a route may show why it holds.
    has_witness: Vec<bool>,
}

impl<'a> Checker<'a> {
    fn new(formula: &'a Formula, space: &'a Space) -> Self {
        let pairs =
            || space.states().flat_map(|source| space.futures(source).map(move |target| (source, target as usize)));
        let mut starts = vec![0; space.state_count() + 1];
        pairs().for_each(|(_, target)| starts[target] += 1);
        (1..starts.len()).for_each(|state| starts[state] += starts[state - 1]);
        let mut sources = vec![0; starts[space.state_count()]];
        for (source, target) in pairs() {
            starts[target] -= 1;
            sources[starts[target]] = source;
        }
        Self { terms: &formula.terms, space, sources, starts, sets: Vec::new(), has_witness: Vec::new() }
    }

    fn has(&self, term: Id, state: u32) -> bool {
        self.sets[term][state as usize]
    }

    fn those(&self, test: impl Fn(u32) -> bool) -> Vec<bool> {
        self.space.states().map(test).collect()
    }

    fn label(&mut self, term: Term) {
        self.sets.push(match term {
            Term::Constant(value) => self.those(|_| value),
            Term::Literal(atom, value) => self.those(|state| self.space.truth(atom, state) == Some(value)),
            Term::And(a, b) => self.those(|state| self.has(a, state) && self.has(b, state)),
            Term::Or(a, b) => self.those(|state| self.has(a, state) || self.has(b, state)),
            Term::All(path) => self.quantified(true, self.terms[path]),
            Term::Exists(path) => self.quantified(false, self.terms[path]),
            Term::Next(_) | Term::Until(..) | Term::Release(..) => Vec::new(),
        });
        self.has_witness.push(match term {
            Term::And(a, b) | Term::Or(a, b) => self.has_witness[a] || self.has_witness[b],
            _ => matches!(term, Term::Exists(_)),
        });
    }

    fn quantified(&self, for_all: bool, path: Term) -> Vec<bool> {
        let space = self.space;
        let degree = |state| space.futures(state).count();
        match path {
            Term::Next(p) if for_all => {
                self.those(|state| space.is_closed(state) && space.futures(state).all(|next| self.has(p, next)))
            }
            Term::Next(p) => self.those(|state| space.futures(state).any(|next| self.has(p, next))),
            Term::Until(p, q) => self.spread(|state| match () {
                () if self.has(q, state) => Some(0),
                () if !self.has(p, state) => None,
                () if for_all => space.is_closed(state).then(|| degree(state)),
                () => Some(1),
            }),
            Term::Release(p, q) => {
                let doubtful = self.spread(|state| match () {
                    () if !self.has(q, state) => Some(0),
                    () if self.has(p, state) => None,
                    () if for_all => Some(space.is_closed(state).into()),
                    () => Some(degree(state)),
                });
                doubtful.into_iter().map(|is_doubtful| !is_doubtful).collect()
            }
            _ => self.those(|_| false),
        }
    }

    /// The least set that has each state of which it has as many successors as that `needs`.
    fn spread(&self, needs: impl Fn(u32) -> Option<usize>) -> Vec<bool> {
        let mut missing: Vec<_> =
            self.space.states().map(|state| needs(state).map_or(u32::MAX, |n| n as u32)).collect();
        let mut news: Vec<_> = self.space.states().filter(|&state| missing[state as usize] == 0).collect();
        while let Some(state) = news.pop() {
            for &source in &self.sources[self.starts[state as usize]..self.starts[state as usize + 1]] {
                let left = &mut missing[source as usize];
                news.extend((*left == 1).then_some(source));
                *left = left.saturating_sub(1);
            }
        }
        missing.into_iter().map(|left| left == 0).collect()
    }

    /// The shortest way from `start` to a goal, along states that have the term `through`.
    fn way(&self, start: u32, through: Id, is_goal: impl Fn(u32) -> bool) -> Option<Vec<u32>> {
        let next = |state| self.space.targets(state).filter(move |&next| self.has(through, next));
        Ways::explore(self.space.state_count(), start, next, is_goal).to_goal()
    }

    fn witness(&self, mut term: Id) -> Route {
        let mut route = Route { states: vec![0], loop_start: None };
        loop {
            let here = route.states[route.states.len() - 1];
            let either = |a: Id, b: Id, state| if self.has(a, state) && self.has_witness[a] { a } else { b };
            term = match self.terms[term] {
                Term::Or(a, b) if !self.has(b, here) => a,
                Term::And(a, b) | Term::Or(a, b) => either(a, b, here),
                Term::Exists(path) => match self.terms[path] {
                    Term::Next(p) => {
                        route.states.extend(self.space.targets(here).find(|&next| self.has(p, next)));
                        p
                    }
                    Term::Until(_, q) => {
                        let way = self.way(here, term, |state| self.has(q, state));
                        route.states.extend(way.into_iter().flatten().skip(1));
                        q
                    }
                    Term::Release(p, q) => {
                        let Some(way) = self.way(here, term, |state| self.has(p, state)) else {
                            return self.closed_to_a_loop(route, term);
                        };
                        route.states.extend(&way[1..]);
                        either(p, q, way[way.len() - 1])
                    }
                    _ => return route,
                },
                _ => return route,
            };
        }
    }

    /// Goes on along states that have `term`, each of which has such a successor, until one comes again.
    fn closed_to_a_loop(&self, mut route: Route, term: Id) -> Route {
        let mut positions = rustc_hash::FxHashMap::default();
        while route.loop_start.is_none() {
            let (position, here) = (route.states.len() - 1, route.states[route.states.len() - 1]);
            positions.insert(here, position);
            let options = self.space.targets(here).filter(|&next| self.has(term, next));
            let next = options.min_by_key(|next| !positions.contains_key(next));
            route.loop_start = next.map_or(Some(position), |next| positions.get(&next).copied());
            route.states.extend(next);
        }
        route
    }
}
