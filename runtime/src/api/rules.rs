//! Finding matches and rewriting them.

use std::fmt;

use graphwright_core::env::Env;
use graphwright_core::error::Result;
use graphwright_core::schema::RuleId;
use graphwright_core::search::{Matches, Search};

use super::{Call, Fields, Graph, Match, RawValue};

type Output<C, M> = <<C as Call<M>>::Fields as Fields>::Output;

/// Rules. A call fails if an argument is stale or does not fit, if a computation in the rule fails, or if it is
/// [cancelled](Self::canceller) or reaches a [limit](Self::limited).
///
/// Searching takes `&mut self`, since a search notes where the next should go on. A [`Searcher`] does without.
impl<M> Graph<M> {
    /// Rewrites the first match, as `r` does in a sequence. Gives the rule's results, or `None` without a match.
    #[inline]
    pub fn apply<C: Call<M>>(&mut self, call: C) -> Result<Option<Output<C, M>>> {
        let (rule, arguments) = call.prepare(self.env())?;
        self.with_results(|env, results| match apply(env, rule, arguments.as_ref(), results)? {
            true => C::Fields::output(env.graph(), results).map(Some),
            false => Ok(None),
        })
    }

    /// Finds all matches and then rewrites each, as `[r]` does. Gives the results of each.
    pub fn apply_all<C: Call<M>>(&mut self, call: C) -> Result<Vec<Output<C, M>>> {
        let (rule, arguments) = call.prepare(self.env())?;
        self.with_results(|env, results| {
            let mut matches = env.find(rule, arguments.as_ref(), usize::MAX)?;
            let count = matches.len();
            let rewrite = |index| {
                results.clear();
                env.poll()?;
                env.leave_behind(&mut matches, index);
                env.rewrite(&matches, index, results)?;
                C::Fields::output(env.graph(), results)
            };
            let outputs = (0..count).map(rewrite).collect();
            env.release(matches);
            outputs
        })
    }

    /// The first match.
    pub fn find<C: Call<M>>(&mut self, call: C) -> Result<Option<Match<C::Fields>>> {
        self.find_up_to(call, 1).map(|mut found| found.pop())
    }

    /// The first matches, up to `limit` of them.
    pub fn find_up_to<C: Call<M>>(&mut self, call: C, limit: usize) -> Result<Vec<Match<C::Fields>>> {
        let (rule, arguments) = call.prepare(self.env())?;
        let matches = self.guarded(|env| find(env, rule, arguments.as_ref(), limit))?;
        Match::all_of(self.env(), matches)
    }

    /// All matches.
    pub fn find_all<C: Call<M>>(&mut self, call: C) -> Result<Vec<Match<C::Fields>>> {
        self.find_up_to(call, usize::MAX)
    }

    /// The number of matches, which are not stored.
    pub fn count_matches(&mut self, call: impl Call<M>) -> Result<usize> {
        let (rule, arguments) = call.prepare(self.env())?;
        self.guarded(|env| env.count(rule, arguments.as_ref()))
    }

    /// Whether the match is of this graph and not stale.
    pub fn can_rewrite<F>(&self, found: &Match<F>) -> bool {
        found.is_valid_in(self.env().graph())
    }

    /// Rewrites a match, and gives the rule's results. A stale match is an error.
    pub fn rewrite<F: Fields>(&mut self, found: Match<F>) -> Result<F::Output> {
        self.with_results(|env, results| found.rewrite(env, results).and_then(|()| F::output(env.graph(), results)))
    }

    /// A way to search through a shared reference. Each thread takes its own.
    pub fn searcher(&self) -> Searcher<'_, M> {
        Searcher { graph: self, search: None }
    }

    /// Lends `work` an empty buffer that outlives it, so that a call allocates nothing.
    #[inline]
    fn with_results<T>(&mut self, work: impl FnOnce(&mut Env, &mut Vec<RawValue>) -> Result<T>) -> Result<T> {
        self.guarded(|env| {
            let mut results = std::mem::take(&mut env.embedding.results);
            let outcome = work(env, &mut results);
            results.clear();
            env.embedding.results = results;
            outcome
        })
    }
}

/// One copy of the search's machinery serves all calls.
#[inline(never)]
fn apply(env: &mut Env, rule: RuleId, arguments: &[RawValue], results: &mut Vec<RawValue>) -> Result<bool> {
    env.apply(rule, arguments, results)
}

fn find(env: &mut Env, rule: RuleId, arguments: &[RawValue], limit: usize) -> Result<Matches> {
    if limit == 0 {
        return Ok(Matches::default());
    }
    let mut matches = env.find(rule, arguments, limit)?;
    matches.take_pin().into_iter().for_each(|pin| env.graph_mut().unpin(pin));
    Ok(matches)
}

/// Searches a [`Graph`] that is shared, as between threads. Its matches can be rewritten afterwards.
///
/// It leaves no trace in the graph: the same call gives the same matches, and it builds no index of its own accord.
pub struct Searcher<'g, M = super::Dynamic> {
    graph: &'g Graph<M>,
    /// Missing at first, and after an error.
    search: Option<Box<Search>>,
}

impl<M> Searcher<'_, M> {
    /// See [`Graph::find`].
    pub fn find<C: Call<M>>(&mut self, call: C) -> Result<Option<Match<C::Fields>>> {
        self.find_up_to(call, 1).map(|mut found| found.pop())
    }

    /// See [`Graph::find_up_to`].
    pub fn find_up_to<C: Call<M>>(&mut self, call: C, limit: usize) -> Result<Vec<Match<C::Fields>>> {
        Match::all_of(self.graph.env(), self.search(call, limit, true)?)
    }

    /// See [`Graph::find_all`].
    pub fn find_all<C: Call<M>>(&mut self, call: C) -> Result<Vec<Match<C::Fields>>> {
        self.find_up_to(call, usize::MAX)
    }

    /// See [`Graph::count_matches`].
    pub fn count_matches(&mut self, call: impl Call<M>) -> Result<usize> {
        self.search(call, usize::MAX, false).map(|matches| matches.len())
    }

    fn search(&mut self, call: impl Call<M>, limit: usize, keep: bool) -> Result<Matches> {
        let env = self.graph.env();
        let (rule, arguments) = call.prepare(env)?;
        if limit == 0 {
            return Ok(Matches::default());
        }
        let mut search = self.search.take().unwrap_or_else(|| Search::new(env.grammar().code));
        let found = env.poll().and_then(|()| search.run_shared(env, rule, arguments.as_ref(), limit, keep));
        let found = found.map_err(|error| env.embedding.explain(error))?;
        self.search = Some(search);
        Ok(found)
    }
}

impl<M> fmt::Debug for Searcher<'_, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Searcher").field(self.graph).finish()
    }
}
