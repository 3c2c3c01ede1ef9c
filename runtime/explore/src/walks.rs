//! The searches that walk: many walkers start at the first state, and all take a step at the same time.

use graphwright_core::env::Random;
use graphwright_core::error::Result;

use super::engine::Engine;
use super::space::Route;

/// The steps of a walk, unless the depth is limited.
const USUAL_LENGTH: u32 = 1000;
/// Walkers set out in parties, so that their number is no matter of memory.
const PARTY: usize = 256;
/// A greedy walker starts with up to this many random steps.
const MOST_RANDOM_STEPS: usize = 10;
/// Annealing cools from the mean size of a worsening step down to this share of it.
const FINAL_TEMPERATURE: f64 = 1e-3;

struct Walker {
    state: u32,
    dice: Random,
    leaning: Vec<f64>,
    /// For a greedy one: where it has been, and how many random steps it has yet to take.
    trail: Vec<u32>,
    random_steps: usize,
}

impl Engine<'_> {
    /// Calls `step` for each party and each step, with the share of the walk that lies behind.
    fn walk(
        &mut self,
        dice: &Random,
        mut step: impl FnMut(&mut Self, &mut Vec<Walker>, f64) -> Result<()>,
    ) -> Result<()> {
        let (length, walks) = (self.depth_limit.take().unwrap_or(USUAL_LENGTH), self.request.walks);
        for first in (0..walks).step_by(PARTY) {
            let walker = |nth: usize| {
                let dice = dice.split();
                let (leaning, random_steps) = (self.designs.leaning(|| dice.unit()), nth % (MOST_RANDOM_STEPS + 1));
                Walker { state: 0, dice, leaning, trail: Vec::new(), random_steps }
            };
            let mut party: Vec<_> = (first..walks).take(PARTY).map(walker).collect();
            for taken in 0..length {
                if !self.goes_on() {
                    return Ok(());
                }
                if party.is_empty() {
                    break;
                }
                step(self, &mut party, f64::from(taken) / f64::from(length))?;
            }
        }
        Ok(())
    }

    fn sample_for(&mut self, party: &[Walker]) -> Result<impl Iterator<Item = Option<u32>> + use<>> {
        self.sample(party.iter().map(|walker| (walker.state, walker.dice.next()))).map(Vec::into_iter)
    }

    /// Gives the way of the walker, if there is just one.
    pub fn random_walks(&mut self, dice: &Random) -> Result<Option<Route>> {
        let mut route = (self.request.walks == 1).then(|| Route { states: vec![0], loop_start: None });
        self.walk(dice, |engine, party, _| {
            let mut landings = engine.sample_for(party)?;
            party.retain_mut(|walker| landings.next().flatten().map(|state| walker.state = state).is_some());
            route.iter_mut().for_each(|route| route.states.extend(party.first().map(|walker| walker.state)));
            Ok(())
        })?;
        Ok(route)
    }

    /// Each walker goes on to the best successor, and ends at a feasible design that none of them beats.
    pub fn greedy(&mut self, dice: &Random) -> Result<()> {
        self.walk(dice, |engine, party, _| {
            let first_new = engine.space.states().end;
            let mut open: Vec<_> = party.iter().map(|walker| walker.state).collect();
            open.retain(|&state| !engine.space.is_closed(state));
            open.sort_unstable();
            open.dedup();
            engine.expand(open)?;
            engine.judge_from(first_new)?;
            party.retain_mut(|walker| engine.climb(walker).map(|state| walker.state = state).is_some());
            Ok(())
        })
    }

    fn climb(&self, walker: &mut Walker) -> Option<u32> {
        walker.trail.push(walker.state);
        let options: Vec<_> = self.space.targets(walker.state).filter(|state| !walker.trail.contains(state)).collect();
        if let Some(left) = walker.random_steps.checked_sub(1) {
            walker.random_steps = left;
            return options.get(walker.dice.below(options.len())).copied();
        }
        let best = options.into_iter().map(|state| self.rank(state, &walker.leaning, &walker.dice)).min()?.3;
        let [here, there] = [walker.state, best].map(|state| self.designs.score(state, &walker.leaning));
        (there < here || !self.designs.is_feasible(walker.state)).then_some(best)
    }

    /// Each walker takes a random step if that is no worse, and otherwise ever less likely. At a dead end it starts anew.
    pub fn annealing(&mut self, dice: &Random) -> Result<()> {
        let (mut worsenings, mut total) = (0.0, 0.0);
        self.walk(dice, |engine, party, progress| {
            let landings = engine.sample_for(party)?;
            for (walker, landing) in party.iter_mut().zip(landings) {
                let Some(state) = landing else {
                    walker.state = 0;
                    continue;
                };
                let loss =
                    engine.designs.score(state, &walker.leaning) - engine.designs.score(walker.state, &walker.leaning);
                // An objective may well lead away from feasible designs, so it holds nobody back who has none yet.
                let is_steered = engine.request.questions.guide.is_some() || engine.designs.is_feasible(walker.state);
                if is_steered && loss.is_finite() && loss > 0.0 {
                    (worsenings, total) = (worsenings + 1.0, total + loss);
                    let temperature = total / worsenings * FINAL_TEMPERATURE.powf(progress);
                    if walker.dice.unit() >= (-loss / temperature).exp() {
                        continue;
                    }
                }
                walker.state = state;
            }
            Ok(())
        })
    }
}
