//! Growing the space. A search names the states to work on; the engine has the pool do it, and enters the findings.
//!
//! Findings are entered in the order of their jobs, and each depends on its state alone. So the numbering of states,
//! and all that follows from it, is the same on any number of threads.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use graphwright_core::error::{Error, Result};
use graphwright_core::sync::lock;

use super::answers::Answers;
use super::designs::Designs;
use super::pool::{Context, Findings, Job, Moves, Target, WorkerPool};
use super::space::{Progress, Space, Transition, hash_of};
use super::worker::Blueprint;
use super::{Offer, Request, Stop};

/// Jobs are handed out in portions whose findings should take no more memory than this.
const PORTION_BYTES: usize = 16 << 20;
const FIRST_PORTION: usize = 16;
pub(super) const LARGEST_PORTION: usize = 4096;

pub(super) struct Engine<'a> {
    pub request: &'a Request,
    blueprint: &'a Blueprint,
    halt: Arc<AtomicBool>,
    pool: WorkerPool,
    findings: Vec<Findings>,
    portion: usize,
    row: Vec<(Transition, f64)>,
    is_judged: Vec<bool>,
    pub space: Space,
    pub answers: Answers,
    pub designs: Designs,
    /// What has ended the search.
    pub stop: Option<Stop>,
    /// What has kept states out, though the search went on.
    pub cut: Option<Stop>,
    pub depth_limit: Option<u32>,
    /// States that were worked on, and have since been reached in fewer steps than the limit on depth was held against.
    pub reopened: Vec<u32>,
    /// Where each of the latest random steps led.
    landings: Vec<Option<u32>>,
}

impl<'a> Engine<'a> {
    pub fn new(request: &'a Request, blueprint: &'a Blueprint, halt: Arc<AtomicBool>) -> Result<Self> {
        let is_weighted = Offer::new(&blueprint.grammar.schema.actions)?.is_weighted();
        let mut space = Space::new(blueprint.action_names().to_vec(), request.questions.atoms.len(), is_weighted);
        space.add(hash_of(&blueprint.first_code), &blueprint.first_code, 0);
        Ok(Self {
            request,
            blueprint,
            pool: WorkerPool::new(blueprint, request.threads, &halt)?,
            halt,
            findings: Vec::new(),
            portion: FIRST_PORTION,
            row: Vec::new(),
            is_judged: vec![false],
            space,
            answers: Answers::new(&request.questions),
            designs: Designs::new(&request.questions),
            stop: None,
            cut: None,
            depth_limit: request.limits.depth,
            reopened: Vec::new(),
            landings: Vec::new(),
        })
    }

    pub fn goes_on(&self) -> bool {
        self.stop.is_none()
    }

    fn needs_judging(&self, state: u32) -> bool {
        !self.is_judged[state as usize] && !self.request.questions.is_empty()
    }

    /// Finds all steps of these distinct states. New states get the next numbers.
    pub fn expand(&mut self, states: impl IntoIterator<Item = u32>) -> Result<()> {
        let job = |state| Job { state, moves: Moves::All, judges: self.needs_judging(state) };
        self.work(&states.into_iter().map(job).collect::<Vec<_>>())
    }

    /// Judges the states from `first` on.
    pub fn judge_from(&mut self, first: u32) -> Result<()> {
        let states = (first..self.space.states().end).filter(|&state| self.needs_judging(state));
        self.work(&states.map(|state| Job { state, moves: Moves::None, judges: true }).collect::<Vec<_>>())
    }

    /// Takes one random step from each state, with the seed beside it. Gives the judged targets, if the search goes on.
    pub fn sample(&mut self, starts: impl Iterator<Item = (u32, u64)>) -> Result<Vec<Option<u32>>> {
        let first_new = self.space.states().end;
        self.work(
            &starts.map(|(state, seed)| Job { state, moves: Moves::One(seed), judges: false }).collect::<Vec<_>>(),
        )?;
        self.judge_from(first_new)?;
        self.stop = self.stop.or(self.cut);
        Ok(std::mem::take(&mut self.landings))
    }

    fn memory(&self) -> usize {
        self.space.memory().iter().sum::<usize>() + self.blueprint.labels.memory() + self.designs.memory()
    }

    fn work(&mut self, mut jobs: &[Job]) -> Result<()> {
        let (request, mut findings) = (self.request, std::mem::take(&mut self.findings));
        while !jobs.is_empty() && self.goes_on() {
            request.monitor.wait_while_paused(&self.halt);
            let Some(spare_memory) = request.limits.memory.checked_sub(self.memory()) else {
                self.stop = Some(Stop::Memory);
                break;
            };
            let portion;
            (portion, jobs) = jobs.split_at(jobs.len().min(self.portion));
            findings.resize_with(findings.len().clamp(portion.len(), self.portion), Findings::default);
            let (blueprint, questions) = (self.blueprint, &request.questions);
            self.pool.work(Context { blueprint, questions, space: &self.space, spare_memory }, portion, &mut findings);
            let (mut bytes, mut steps) = (1, 0);
            for (&job, findings) in portion.iter().zip(&mut findings) {
                self.enter(job, findings)?;
                bytes += findings.codes.len() + size_of_val(&findings.successors[..]);
                steps += findings.successors.len();
                if !self.goes_on() {
                    break;
                }
            }
            let fitting = PORTION_BYTES.min(spare_memory).saturating_mul(portion.len()) / bytes;
            self.portion = fitting.clamp(2, LARGEST_PORTION.min(self.portion * 4));
            request.monitor.states.store(self.space.state_count(), Relaxed);
            request.monitor.steps.fetch_add(steps, Relaxed);
        }
        self.findings = findings;
        if self.goes_on() {
            let poll = || if self.halt.load(Relaxed) { Err(Error::interrupted()) } else { Ok(()) };
            match self.answers.check_if_due(&request.questions, &self.space, &poll) {
                Err(error) if error.is_interruption() => self.stop = Some(Stop::Interrupted),
                checked => checked.map(|()| self.heed_answers())?,
            }
        }
        Ok(())
    }

    fn heed_answers(&mut self) {
        if !self.request.keeps_going {
            self.stop = self.stop.or(self.answers.reason_to_stop(&self.request.questions));
        }
    }

    fn enter(&mut self, job: Job, findings: &mut Findings) -> Result<()> {
        match findings.error.take() {
            Some(error) if error.is_interruption() => self.stop = Some(Stop::Interrupted),
            Some(error) => return Err(error.at(&self.whereabouts(job.state))),
            None if findings.has_overflowed => self.stop = Some(Stop::Memory),
            None => {
                if job.moves != Moves::None {
                    self.enter_steps(job, findings);
                }
                if job.judges {
                    self.enter_judgement(job.state, findings);
                }
            }
        }
        Ok(())
    }

    fn whereabouts(&self, state: u32) -> String {
        const MOST_LISTED: usize = 30;
        let route = self.space.route_to(state).states;
        let name = |pair: &[u32]| {
            let transition = self.space.transitions(pair[0]).iter().find(|transition| transition.target == pair[1])?;
            Some(&*self.space.actions[transition.action as usize])
        };
        let names: Vec<_> = route.windows(2).filter_map(name).collect();
        match names.len().saturating_sub(MOST_LISTED) {
            _ if names.is_empty() => "the first state".to_owned(),
            0 => format!("the state after {}", names.join(", ")),
            earlier => format!("the state after {earlier} steps and {}", names[earlier..].join(", ")),
        }
    }

    fn enter_steps(&mut self, job: Job, findings: &Findings) {
        let (state, depth) = (job.state, self.space.depth(job.state).saturating_add(1));
        self.row.clear();
        for successor in &findings.successors {
            let target = match &successor.target {
                Target::Known(target) => Some(*target),
                Target::New(hash, range) => self.admit(*hash, &findings.codes[range.clone()], depth),
            };
            let Some(target) = target else { continue };
            if depth < self.space.depth(target) {
                self.space.set_depth(target, depth);
                let was_limited = self.depth_limit.is_some() && self.space.progress(target) != Progress::Fresh;
                self.reopened.extend(was_limited.then_some(target));
            }
            self.row.push((Transition { target, action: successor.action }, successor.weight));
        }
        let mut progress = if self.row.len() == findings.successors.len() { Progress::Closed } else { Progress::Cut };
        if job.moves != Moves::All {
            self.landings.push(self.row.first().map(|(transition, _)| transition.target));
            if !findings.successors.is_empty() {
                if self.row.iter().all(|(transition, _)| self.space.transitions(state).contains(transition)) {
                    return;
                }
                self.row.extend(self.space.weighted_transitions(state));
                progress = Progress::Fresh;
            }
        }
        if !self.space.is_closed(state) {
            self.space.set_transitions(state, &mut self.row, progress);
        }
    }

    fn admit(&mut self, hash: u32, code: &[u8], depth: u32) -> Option<u32> {
        if let known @ Some(_) = self.space.find(hash, code) {
            return known;
        }
        if self.depth_limit.is_some_and(|limit| depth > limit) {
            self.cut = self.cut.or(Some(Stop::Depth));
        } else if self.space.state_count() >= self.request.limits.states.min(Space::MOST_STATES) {
            self.cut = Some(Stop::States);
        } else {
            self.is_judged.push(false);
            return Some(self.space.add(hash, code, depth));
        }
        None
    }

    fn enter_judgement(&mut self, state: u32, Findings { judgement, .. }: &Findings) {
        self.is_judged[state as usize] = true;
        for (truths, &truth) in self.space.truths.iter_mut().zip(&judgement.truths) {
            truths[state as usize] = Some(truth);
        }
        if self.designs.consider(state, judgement) {
            *lock(&self.request.monitor.best) = self.designs.best_values();
            self.request.on_improvement.iter().for_each(|tell| tell(state, self.designs.values(state)));
        }
        self.answers.consider(&self.request.questions, state, &judgement.truths);
        self.heed_answers();
    }
}
