//! Calling rules: finding matches, rewriting them, and both at once.
//!
//! Arguments must be of the rule's parameter types; elements among them are checked by the rule.

use super::Env;
use crate::error::{Error, Result};
use crate::schema::{ExecId, RuleId};
use crate::search::{Matches, Search};
use crate::value::Value;

/// Buffers that outlive a call, so that the next one allocates nothing.
#[derive(Default)]
pub(super) struct Calls {
    search: Option<Box<Search>>,
    spare: Vec<Matches>,
    /// The `exec`s of nested patterns, which wait for the end of their rule.
    deferred: Vec<(ExecId, Vec<Value>)>,
    /// Tells the batches of matches apart.
    batches: u32,
}

impl Env {
    /// Finds up to `limit` matches. If `keep` is false, they may be merely counted.
    #[inline(always)]
    fn search(&mut self, rule: RuleId, arguments: &[Value], limit: usize, keep: bool) -> Result<Matches> {
        let mut search = self.calls.search.take().unwrap_or_else(|| Search::new(self.grammar.code));
        search.run(self, rule, arguments, limit, keep)?;
        let matches = std::mem::replace(&mut search.matches, self.calls.spare.pop().unwrap_or_default());
        self.calls.search = Some(search);
        if let Some(activity) = &self.activity {
            activity.note(rule, matches.len());
        }
        Ok(matches)
    }

    /// Rewrites the first match, if there is one, and appends the rule's results.
    #[inline]
    pub fn apply(&mut self, rule: RuleId, arguments: &[Value], results: &mut Vec<Value>) -> Result<bool> {
        let matches = self.search(rule, arguments, 1, true)?;
        let is_found = !matches.is_empty();
        if is_found {
            self.rewrite(&matches, 0, results)?;
        }
        self.recycle(matches);
        Ok(is_found)
    }

    /// From now on the order of matches depends on the graph alone, and not on earlier searches.
    pub fn freeze_plans(&mut self) {
        self.calls.search.get_or_insert_with(|| Search::new(self.grammar.code)).freeze_plans(&self.graph);
    }

    /// Whether the rule has a match.
    pub fn test(&mut self, rule: RuleId, arguments: &[Value]) -> Result<bool> {
        self.count_up_to(rule, arguments, 1).map(|count| count > 0)
    }

    /// The number of the rule's matches.
    pub fn count(&mut self, rule: RuleId, arguments: &[Value]) -> Result<usize> {
        self.count_up_to(rule, arguments, self.all())
    }

    fn count_up_to(&mut self, rule: RuleId, arguments: &[Value], limit: usize) -> Result<usize> {
        let matches = self.search(rule, arguments, limit, false)?;
        let count = matches.len();
        self.recycle(matches);
        Ok(count)
    }

    fn all(&self) -> usize {
        if self.settings.most_matches == 0 { usize::MAX } else { self.settings.most_matches }
    }

    /// Whether rewriting a match does anything, or gives anything back. If not, counting is as good as applying.
    pub(crate) fn has_effect(&self, rule: RuleId) -> bool {
        self.grammar.code.rules[rule.index()].rewrite.is_some()
    }

    /// Up to `limit` matches; `usize::MAX` asks for all. They stay valid, whatever happens to the graph, until they are
    /// given to [`Self::release`].
    pub fn find(&mut self, rule: RuleId, arguments: &[Value], limit: usize) -> Result<Matches> {
        let mut matches = self.search(rule, arguments, limit.min(self.all()), true)?;
        self.calls.batches = self.calls.batches.wrapping_add(1);
        let pin = (!matches.is_empty()).then(|| self.graph.pin());
        matches.hold(self.calls.batches, pin);
        Ok(matches)
    }

    /// Like [`Self::find`], for a caller that is about to apply the filter `auto`. It may leave out matches that the
    /// filter would drop, and gives the number that there would have been with them.
    pub(crate) fn find_for_auto(&mut self, rule: RuleId, arguments: &[Value], limit: usize) -> Result<(Matches, u64)> {
        let skips = limit.min(self.all()) == usize::MAX;
        self.calls.search.get_or_insert_with(|| Search::new(self.grammar.code)).skips_symmetric = skips;
        let matches = self.find(rule, arguments, limit);
        self.calls.search.iter_mut().for_each(|search| search.skips_symmetric = false);
        let family = if skips { self.grammar.code.rules[rule.index()].symmetries } else { 1 };
        matches.map(|matches| {
            let count = family.saturating_mul(matches.len() as u64);
            (matches, count)
        })
    }

    pub fn release(&mut self, mut matches: Matches) {
        if let Some(pin) = matches.take_pin() {
            self.graph.unpin(pin);
        }
        self.recycle(matches);
        self.reclaim();
    }

    #[inline(always)]
    fn recycle(&mut self, mut matches: Matches) {
        matches.clear();
        self.calls.spare.push(matches);
    }

    /// Rewrites one of `matches`, and appends the rule's results.
    #[inline(always)]
    pub fn rewrite(&mut self, matches: &Matches, index: usize, results: &mut Vec<Value>) -> Result<()> {
        if self.embedding.is_watching | self.is_watched() {
            return self.rewrite_watched(matches, index, results);
        }
        if let Some(rewrite) = self.grammar.code.rules[matches.rule().index()].rewrite {
            rewrite(self, matches, matches.root(index), results)?;
            self.reclaim();
        }
        Ok(())
    }

    /// Says that the matches before `index` are done with, so that what they hold can serve the others.
    #[inline]
    pub fn leave_behind(&mut self, matches: &mut Matches, index: usize) {
        const TIMES: usize = 16;
        const LARGE: usize = 1 << 14;
        if matches.len() < LARGE || !index.is_multiple_of(matches.len() / TIMES) {
            return;
        }
        if matches.drop_values_before(index) >= LARGE / TIMES {
            crate::memory::give_back();
        }
        if self.graph.held() >= LARGE / TIMES
            && let (Some(pin), Some(mentioned)) = (matches.pin(), matches.mentioned_from(index, &self.graph))
        {
            self.graph.narrow(pin, |element| {
                let (kind, slot) = element.kind_and_slot();
                mentioned[kind][slot]
            });
        }
    }

    /// One of `matches` as a value of the rule's match type.
    pub fn match_value(&self, matches: &Matches, index: usize) -> Value {
        let rule = matches.rule();
        let ty = self.schema().actions[rule].match_type;
        let members = self.grammar.code.rules[rule.index()].members;
        matches.to_value(&self.graph, matches.root(index), ty, members, matches.origin(index))
    }

    /// The member `name` of some of `matches`, if their type has it.
    pub(crate) fn match_members(&self, matches: &Matches, indices: &[usize], name: &str) -> Option<Vec<Value>> {
        let rule = matches.rule();
        let actions = &self.schema().actions;
        let member = self.grammar.code.rules[rule.index()].members[actions[actions[rule].match_type].member(name)?];
        Some(indices.iter().map(|&index| matches.member(&self.graph, matches.root(index), member)).collect())
    }

    /// Rewrites the match that `value` shows, with the members that filters have left in it.
    pub fn rewrite_value(&mut self, matches: &mut Matches, value: &Value, results: &mut Vec<Value>) -> Result<()> {
        let Value::Match(found) = value else { return Err(value.unexpected("a match")) };
        let index = matches.index_of(found.origin());
        let index = index.ok_or_else(|| Error::new("a filter added a match that this call did not find"))?;
        let members = self.grammar.code.rules[matches.rule().index()].members;
        matches.update(&self.graph, matches.root(index), members, found);
        self.rewrite(matches, index, results)
    }

    /// Runs an embedded sequence. What it yields is written to `variables`.
    pub fn exec(&mut self, exec: ExecId, variables: &mut [Value]) -> Result<()> {
        crate::sequence::exec(self, exec, variables).map(drop)
    }

    /// Keeps an embedded sequence for [`Self::run_deferred`].
    pub fn defer(&mut self, exec: ExecId, variables: Vec<Value>) {
        self.calls.deferred.push((exec, variables));
    }

    /// How many sequences wait for the end of outer rules.
    pub fn deferred(&self) -> usize {
        self.calls.deferred.len()
    }

    /// Runs the sequences deferred since there were `earlier` ones.
    pub fn run_deferred(&mut self, earlier: usize) -> Result<()> {
        let own = self.calls.deferred.split_off(earlier);
        own.into_iter().try_for_each(|(exec, mut variables)| self.exec(exec, &mut variables))
    }
}
