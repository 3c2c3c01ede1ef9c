//! Shares independent jobs among threads. The results come in the order of the jobs.

use std::sync::atomic::{AtomicUsize, Ordering};

/// Gluing and solving recurse once for each element and each unknown.
const STACK_SIZE: usize = 64 << 20;

#[derive(Clone, Copy)]
pub struct Workers<'a> {
    pub threads: usize,
    /// Is told how many of how many jobs are done.
    pub progress: &'a (dyn Fn(usize, usize) + Sync),
}

impl Workers<'_> {
    pub fn map<J: Sync, T: Send>(&self, jobs: &[J], work: impl Fn(&J) -> T + Sync) -> Vec<T> {
        let (next, done) = (AtomicUsize::new(0), AtomicUsize::new(0));
        let take_jobs = || {
            let claimed = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            let results = claimed.map_while(|position| Some((position, work(jobs.get(position)?))));
            results
                .inspect(|_| (self.progress)(done.fetch_add(1, Ordering::Relaxed) + 1, jobs.len()))
                .collect::<Vec<_>>()
        };
        let mut results = std::thread::scope(|scope| {
            let spawn = |_| std::thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, take_jobs).ok();
            let helpers: Vec<_> = (1..self.threads.min(jobs.len())).filter_map(spawn).collect();
            let mut results = take_jobs();
            for helper in helpers {
                results.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
            results
        });
        results.sort_unstable_by_key(|(position, _)| *position);
        results.into_iter().map(|(_, result)| result).collect()
    }
}
