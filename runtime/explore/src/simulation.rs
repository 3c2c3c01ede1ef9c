//! Stochastic simulation by Gillespie's direct method: each match fires after an exponential time, at its rule's rate.

use std::io::Write;
use std::sync::atomic::Ordering::Relaxed;

use graphwright_core::env::{Env, Random};
use graphwright_core::error::{Error, Result};
use graphwright_core::schema::{Actions, RuleId};
use graphwright_formats::exchange::Cell;

use super::{Control, Limits, Monitor, Occurrences, Offer};

/// The rules and tests whose matches are counted under one name.
pub struct Observable {
    name: String,
    rules: Vec<(RuleId, Option<Occurrences>)>,
}

impl Observable {
    /// Those with these names, or all that reports show.
    pub fn list(actions: &Actions, names: &[String]) -> Result<Vec<Self>> {
        let observable = |(name, rules): (String, Vec<RuleId>)| {
            let rules = rules.into_iter().map(|rule| Ok((rule, Occurrences::of(actions, rule)?)));
            Ok(Self { name, rules: rules.collect::<Result<_>>()? })
        };
        actions.reported(names)?.into_iter().map(observable).collect()
    }

    fn count(&self, env: &mut Env) -> Result<usize> {
        let count = |(rule, occurrences): &(RuleId, Option<Occurrences>)| {
            let Some(occurrences) = occurrences else { return env.count(*rule, &[]) };
            let matches = env.find(*rule, &[], usize::MAX)?;
            let count = occurrences.shares(env, &matches).iter().filter(|share| share.is_first).count();
            env.release(matches);
            Ok(count)
        };
        self.rules.iter().map(count).sum()
    }
}

pub struct Simulation<'a> {
    pub control: &'a dyn Control,
    pub observables: Vec<Observable>,
    pub until: f64,
    /// The time between two rows; without it, there is one for each step.
    pub interval: Option<f64>,
    pub seed: u64,
    /// Only those on depth and time count.
    pub limits: Limits,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Simulated {
    pub time: f64,
    pub steps: u64,
    /// Whether it got to the end of its time. Without steps left it does so at once.
    pub is_complete: bool,
}

struct Table<'a> {
    out: &'a mut dyn Write,
    observables: &'a [Observable],
    rows: u64,
}

impl Table<'_> {
    fn line(&mut self, line: std::fmt::Arguments) -> Result<()> {
        writeln!(self.out, "{line}").map_err(|cause| Error::new(format!("cannot write the table: {cause}")))
    }

    fn counts(&self, env: &mut Env) -> Result<String> {
        self.observables.iter().map(|it| it.count(env).map(|count| format!(",{count}"))).collect()
    }

    /// Writes the rows that fall before `end`, or on it too if that is the `last`.
    fn fill(&mut self, env: &mut Env, interval: f64, end: f64, last: f64) -> Result<()> {
        let mut counts = None;
        loop {
            // Rounded, so that the fourth multiple of 0.1 is 0.3.
            let time = format!("{:.12e}", self.rows as f64 * interval).parse().unwrap_or(f64::INFINITY);
            if time >= end || time > last {
                return Ok(());
            }
            env.poll()?;
            let row = counts.take().map_or_else(|| self.counts(env), Ok)?;
            self.line(format_args!("{time}{row}"))?;
            (counts, self.rows) = (Some(row), self.rows + 1);
        }
    }
}

impl Simulation<'_> {
    /// Changes the current graph, and writes the counts as CSV. An interruption ends it early, and is no error.
    pub fn run(&self, env: &mut Env, out: &mut dyn Write, monitor: &Monitor) -> Result<Simulated> {
        let mut offer = Offer::new(&env.schema().actions)?;
        if !offer.is_weighted() {
            return Err(Error::new("no rule has a `[rate=…]`, so there is nothing to simulate"));
        }
        let mut table = Table { out, observables: &self.observables, rows: 0 };
        let names: String = self.observables.iter().map(|it| format!(",{}", Cell(&it.name))).collect();
        table.line(format_args!("time{names}"))?;
        let (mut simulated, depth) = (Simulated::default(), env.start_transaction());
        env.commit(depth)?;
        let interruption = std::sync::Arc::clone(env.interruption());
        let (outcome, _) = monitor.watching(&interruption, self.limits.time, |halt| {
            env.set_interruption(halt);
            self.advance(env, &mut offer, &mut table, &mut simulated, monitor)
        })?;
        env.set_interruption(interruption);
        match outcome {
            Err(error) if error.is_interruption() => {
                // It may have come in the middle of a step.
                let _ = env.rollback(depth);
                offer.clear(env);
                Ok(simulated)
            }
            outcome => outcome.map(|()| simulated),
        }
    }

    fn advance(
        &self,
        env: &mut Env,
        offer: &mut Offer,
        table: &mut Table,
        simulated: &mut Simulated,
        monitor: &Monitor,
    ) -> Result<()> {
        let (dice, mut memory) = (Random::new(self.seed), self.control.start(env)?);
        while !simulated.is_complete {
            if self.interval.is_none() {
                let counts = table.counts(env)?;
                table.line(format_args!("{}{counts}", simulated.time))?;
            }
            if self.limits.depth.is_some_and(|most| simulated.steps >= most.into()) {
                break;
            }
            monitor.steps.store(simulated.steps as usize, Relaxed);
            monitor.wait_while_paused(env.interruption());
            env.poll()?;
            let mut has_more = true;
            let mut round = 0;
            loop {
                while offer.steps.is_empty() && has_more {
                    has_more = self.control.offer(env, &memory, round, offer)?;
                    round += 1;
                }
                let rate = offer.total_weight();
                let next = if rate > 0.0 { simulated.time - (1.0 - dice.unit()).ln() / rate } else { f64::INFINITY };
                self.interval.iter().try_for_each(|&interval| table.fill(env, interval, next, self.until))?;
                simulated.time = next.min(self.until);
                let Some(step) = offer.draw(dice.unit()).filter(|_| next <= self.until) else {
                    simulated.is_complete = true;
                    break;
                };
                // A step that is withdrawn has only let time pass, which the others do not remember.
                let (transaction, mut after) = (env.start_transaction(), memory.clone());
                if offer.take(env, self.control, step, &mut after)? {
                    env.commit(transaction)?;
                    (memory, simulated.steps) = (after, simulated.steps + 1);
                    break;
                }
                env.rollback(transaction)?;
            }
            offer.clear(env);
        }
        Ok(())
    }
}
