//! `parallel`: tasks on threads of their own, each in its graph and with a copy of the local variables.
//!
//! A graph has one task in it at a time. Tasks take turns on one thread while a transaction or a recording is open,
//! since those must hear of every change, in order.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::Machine;
use crate::env::Env;
use crate::env::locks::{Locker, outside_of_graph};
use crate::error::{Error, Result};
use crate::graph::GraphRef;
use crate::schema::Type;
use crate::sequence::Span;
use crate::sequence::program::{Parallel, Task};
use crate::stack;
use crate::value::{Container, Value};

/// One run of a task's body.
struct Job<'p> {
    task: &'p Task,
    graph: GraphRef,
    value: Value,
    locker: Locker,
    /// Each job has its own random numbers, so that they do not depend on which thread takes it.
    seed: u64,
}

/// The position of a job and its result, or its error and where that arose.
type Outcome = (usize, Result<bool, (Error, Option<Span>)>);

/// What the workers share.
struct Team<'p> {
    jobs: Vec<Job<'p>>,
    /// The job to start with; the others follow in a circle.
    first: usize,
    taken: AtomicUsize,
    frame: Vec<Value>,
}

impl Machine<'_> {
    #[inline(never)]
    pub(super) fn parallel(&mut self, parallel: &Parallel) -> Result<bool> {
        let mut jobs = self.jobs(parallel)?;
        let own = self.env.locker.clone();
        // The last task has the locks of the sequence around it. If there are any, others may be waiting for it.
        jobs.last_mut().into_iter().for_each(|last| last.locker = own.clone());
        let first = if own.holds_any() { jobs.len().saturating_sub(1) } else { 0 };
        let team = Team { jobs, first, taken: AtomicUsize::new(0), frame: self.stack[self.base..].to_vec() };
        let mut outcomes = match self.threads().min(team.jobs.len()) {
            0 | 1 => self.work_alone(&team),
            threads => self.work_together(&team, threads)?,
        };
        outcomes.sort_by_key(|&(position, _)| position);
        let results = outcomes.into_iter().map(|(_, outcome)| outcome.map(Value::Bool));
        self.results = results.collect::<Result<_, _>>().map_err(|(error, fault)| {
            self.fault = fault;
            error
        })?;
        if parallel.array {
            self.results = vec![Container::array(Type::Boolean, std::mem::take(&mut self.results)).into()];
        }
        self.store_results(&parallel.results).map(|()| true)
    }

    fn jobs<'p>(&mut self, parallel: &'p Parallel) -> Result<Vec<Job<'p>>> {
        let mut jobs = Vec::new();
        for task in &parallel.tasks {
            let mut spread = |expr| {
                let value = self.evaluate(expr)?;
                if parallel.array { Ok(value.as_container()?.items()) } else { Ok::<_, Error>(vec![value]) }
            };
            let graphs = spread(&task.graph)?;
            let values = task.value.as_ref().map_or(Ok(vec![Value::Null; graphs.len()]), |(value, _)| spread(value))?;
            if graphs.len() != values.len() {
                let graphs = graphs.len();
                let values = values.len();
                return Err(Error::new(format!(
                    "the array of graphs has the size {graphs}, but that of values {values}"
                )));
            }
            for (graph, value) in graphs.iter().zip(values) {
                let locker = self.env.locker.for_new_task();
                let seed = self.env.random().to_bits();
                jobs.push(Job { task, graph: graph.as_graph()?.clone(), value, locker, seed });
            }
        }
        Ok(jobs)
    }

    fn threads(&self) -> usize {
        let graph = self.env.graph();
        let declared = self.env.model().options.sequence_threads as usize;
        if graph.is_in_transaction() || graph.is_observed() || self.env.is_watched() {
            return 1;
        }
        let asked = [self.env.settings.threads, declared].into_iter().filter(|&threads| threads > 0).min();
        asked.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from))
    }

    /// What the tasks find and rewrite is not counted, as in GrShell.
    fn work_alone(&mut self, team: &Team) -> Vec<Outcome> {
        let locker = self.env.locker.clone();
        let counters = self.env.sequences.counters;
        let seed = self.env.random();
        let outcomes = Machine::new(self.env, self.catalog).work(team);
        (self.env.locker, self.env.sequences.counters) = (locker, counters);
        self.env.seed(seed.to_bits());
        outcomes
    }

    fn work_together(&mut self, team: &Team, threads: usize) -> Result<Vec<Outcome>> {
        let catalog = self.catalog;
        let locker = self.env.locker.clone();
        let seed = self.env.random();
        let working = AtomicUsize::new(threads);
        // The last worker to finish stands for the sequence that goes on.
        let retire = || {
            if working.fetch_sub(1, Ordering::SeqCst) > 1 {
                locker.retire_helper();
            }
        };
        let work = |mut fork: Env| {
            let outcomes = Machine::new(&mut fork, catalog).work(team);
            retire();
            outcomes
        };
        let outcomes = outside_of_graph(self.env, |env| {
            let (own, others): (_, Vec<_>) = (env.fork(), (1..threads).map(|_| env.fork()).collect());
            locker.add_helpers(others.len());
            Ok(crate::value::lock::scope(|scope| {
                // Where no thread can be started, the others do its share.
                let spawn =
                    |fork| std::thread::Builder::new().spawn_scoped(scope, || work(fork)).map_err(|_| retire()).ok();
                let helpers: Vec<_> = others.into_iter().filter_map(spawn).collect();
                let joined = |helper: std::thread::ScopedJoinHandle<_>| {
                    helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
                };
                work(own).into_iter().chain(helpers.into_iter().flat_map(joined)).collect()
            }))
        });
        self.env.join();
        self.env.seed(seed.to_bits());
        outcomes
    }

    /// Takes jobs until none is left, or one has ended in an error.
    fn work(&mut self, team: &Team) -> Vec<Outcome> {
        let mut outcomes = Vec::new();
        loop {
            let taken = team.taken.fetch_add(1, Ordering::Relaxed);
            if taken >= team.jobs.len() {
                return outcomes;
            }
            let position = (team.first + taken) % team.jobs.len();
            let outcome = self.do_job(&team.jobs[position], &team.frame).map_err(|error| (error, self.fault.take()));
            if outcome.is_err() {
                team.taken.store(team.jobs.len(), Ordering::Relaxed);
            }
            outcomes.push((position, outcome));
        }
    }

    fn do_job(&mut self, job: &Job, frame: &[Value]) -> Result<bool> {
        frame.clone_into(&mut self.stack);
        if let Some((_, slot)) = job.task.value {
            self.stack[slot as usize] = job.value.clone();
        }
        self.env.locker = job.locker.clone();
        self.env.seed(job.seed);
        self.in_graph(&job.graph, |machine| stack::guarded(|| machine.run(&job.task.body)))
    }
}
