//! Working on many states at once. Threads only read the space; what they find is entered afterwards, in order.

use std::ops::Range;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use graphwright_core::env::Random;
use graphwright_core::error::{Error, Result};
use graphwright_core::sync::lock;

use super::questions::{Judgement, Questions};
use super::space::{Space, hash_of};
use super::worker::{Blueprint, Worker};

/// Less work than this is done sooner than threads are started.
const WORTH_SHARING: Duration = Duration::from_micros(250);
const SHARES_PER_THREAD: usize = 16;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Moves {
    None,
    All,
    /// One step, drawn with this seed.
    One(u64),
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Job {
    pub state: u32,
    pub moves: Moves,
    pub judges: bool,
}

pub(super) enum Target {
    Known(u32),
    /// The hash of a code, and where it lies among the findings' codes.
    New(u32, Range<usize>),
}

pub(super) struct Successor {
    pub target: Target,
    pub action: u32,
    pub weight: f64,
}

#[derive(Default)]
pub(super) struct Findings {
    pub successors: Vec<Successor>,
    pub codes: Vec<u8>,
    /// Whether the codes alone would have passed the limit on memory.
    pub has_overflowed: bool,
    pub judgement: Judgement,
    pub error: Option<Error>,
}

/// What a job is done against.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub blueprint: &'a Blueprint,
    pub questions: &'a Questions,
    pub space: &'a Space,
    pub spare_memory: usize,
}

pub(super) struct WorkerPool {
    workers: Vec<Worker>,
    /// What a job took lately. It decides who does the work, and nothing about the result.
    pace: Duration,
}

impl WorkerPool {
    pub fn new(blueprint: &Blueprint, threads: usize, halt: &Arc<AtomicBool>) -> Result<Self> {
        let threads = if threads == 0 { std::thread::available_parallelism().map_or(1, usize::from) } else { threads };
        let workers = (0..threads).map(|_| Worker::new(blueprint, Arc::clone(halt))).collect::<Result<_>>()?;
        Ok(Self { workers, pace: Duration::ZERO })
    }

    /// Fills in the findings of each job, up to the first with an error.
    pub fn work(&mut self, context: Context, jobs: &[Job], findings: &mut [Findings]) {
        let is_worth_sharing = self.pace * jobs.len() as u32 >= WORTH_SHARING;
        let threads = if is_worth_sharing { self.workers.len().min(jobs.len()) } else { 1 };
        let share = jobs.len().div_ceil(threads * SHARES_PER_THREAD);
        let shares = Mutex::new(jobs.chunks(share).zip(findings.chunks_mut(share)));
        let next_share = || lock(&shares).next();
        let work = |worker: &mut Worker| {
            while let Some((jobs, findings)) = next_share() {
                for (&job, findings) in jobs.iter().zip(findings) {
                    findings.error = context.perform(worker, job, findings).err();
                    if findings.error.is_some() {
                        return;
                    }
                }
            }
        };
        let (start, (own, others)) = (Instant::now(), self.workers[..threads].split_at_mut(1));
        graphwright_core::value::lock::scope(|scope| {
            for worker in others {
                // Where no thread can be started, the others do its share.
                let _ = std::thread::Builder::new().spawn_scoped(scope, || work(worker));
            }
            work(&mut own[0]);
        });
        self.pace = start.elapsed() * threads as u32 / jobs.len() as u32;
    }
}

impl Context<'_> {
    fn perform(self, worker: &mut Worker, job: Job, findings: &mut Findings) -> Result<()> {
        let Findings { successors, codes, has_overflowed, judgement, .. } = findings;
        successors.clear();
        codes.clear();
        *has_overflowed = false;
        worker.env.poll()?;
        worker.load(self.space.code(job.state), None)?;
        let mut is_final = None;
        if job.moves != Moves::None {
            let dice = if let Moves::One(seed) = job.moves { Some(Random::new(seed)) } else { None };
            let has_steps = worker.steps(dice.as_ref(), &mut |worker, step, _| {
                let start = codes.len();
                worker.encode(codes)?;
                let hash = hash_of(&codes[start..]);
                let known = self.space.find(hash, &codes[start..]).inspect(|_| codes.truncate(start));
                let target = known.map_or(Target::New(hash, start..codes.len()), Target::Known);
                successors.push(Successor { target, action: self.blueprint.action_of(step), weight: step.weight });
                *has_overflowed = codes.len() > self.spare_memory;
                Ok(job.moves == Moves::All && !*has_overflowed)
            })?;
            is_final = Some(!has_steps);
        }
        if job.judges { self.questions.judge(worker, is_final, judgement) } else { Ok(()) }
    }
}
