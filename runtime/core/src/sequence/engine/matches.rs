//! Finding the matches of a call or a group, and rewriting one of them.
//!
//! Matches stay in the search's compact form. They become values only for a filter or a query.

use super::Machine;
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::schema::Type;
use crate::search::Matches;
use crate::sequence::program::{Filter, Group, RuleCall};
use crate::value::{Match, Value};

/// The matches of one rule call.
pub struct Found {
    matches: Matches,
    /// What filters have made of them, if any has run.
    kept: Option<Vec<Value>>,
}

impl Found {
    pub fn len(&self) -> usize {
        self.kept.as_ref().map_or(self.matches.len(), Vec::len)
    }

    /// The search's own matches, unless a filter has made others of them.
    pub fn in_order(&mut self) -> Option<&mut Matches> {
        self.kept.is_none().then_some(&mut self.matches)
    }

    /// The search's own matches, and the positions among them of some that are left.
    pub fn positions(&self, some: impl Iterator<Item = usize>) -> (&Matches, Vec<usize>) {
        let origin = |index| self.kept.as_ref().map_or(index, |kept| self.origin_of(&kept[index]).unwrap_or_default());
        (&self.matches, some.filter(|_| !self.matches.is_empty()).map(origin).collect())
    }

    /// The position among the search's matches of the one that `value` shows.
    fn origin_of(&self, value: &Value) -> Option<usize> {
        self.matches.index_of(value.as_match().ok()?.origin())
    }

    /// Makes one match fit for `duplicate`, where matched elements are in the same slots but the references that `def`
    /// entities hold are foreign. Gives what [`Self::restore`] needs before the next match is carried over.
    pub fn carry_over(&mut self, index: usize, original: &Graph, duplicate: &Graph) -> Vec<Value> {
        let carried = |value: &Value| match *value {
            Value::Node(node) => original.resolve(node).map_or(node, |id| duplicate.reference(id)).into(),
            Value::Edge(edge) => original.resolve(edge).map_or(edge, |id| duplicate.reference(id)).into(),
            _ => value.clone(),
        };
        if let Some(Value::Match(kept)) = self.kept.as_mut().map(|kept| &mut kept[index]) {
            *kept = Match::new(kept.ty(), kept.members().iter().map(carried).collect(), kept.origin());
        }
        self.matches.values_mut().iter_mut().map(|value| std::mem::replace(value, carried(value))).collect()
    }

    pub fn restore(&mut self, mut values: Vec<Value>) {
        self.matches.values_mut().swap_with_slice(&mut values);
    }
}

/// A match of a group.
#[derive(Clone, Copy, Default)]
pub struct Candidate {
    pub branch: usize,
    /// The position among the matches of the branch.
    pub index: usize,
}

impl Machine<'_> {
    /// Up to `limit` matches, after the call's filters.
    pub(super) fn find(&mut self, call: &RuleCall, limit: usize) -> Result<Found> {
        self.find_filtered(call, limit).map_err(|error| self.blame(call.span, error))
    }

    fn find_filtered(&mut self, call: &RuleCall, limit: usize) -> Result<Found> {
        let start = self.push_all(&call.arguments)?;
        let (matches, count) = if let Some(Filter::Symmetry) = call.filters.first() {
            self.env.find_for_auto(call.rule, &self.stack[start..], limit)?
        } else {
            let matches = self.env.find(call.rule, &self.stack[start..], limit)?;
            let count = matches.len() as u64;
            (matches, count)
        };
        let mut found = Found { matches, kept: None };
        self.stack.truncate(start);
        self.env.sequences.counters.matches = self.env.sequences.counters.matches.saturating_add(count);
        let mut filters = &call.filters[..];
        while let [Filter::Symmetry, rest @ ..] = filters {
            found.matches.remove_symmetric();
            filters = rest;
        }
        if !filters.is_empty() {
            let indices = self.sift(&found.matches, &mut filters)?;
            found.kept = Some(indices.into_iter().map(|index| self.env.match_value(&found.matches, index)).collect());
        }
        for filter in filters {
            match (filter, &mut found.kept) {
                (Filter::Symmetry, Some(kept)) => {
                    let mut is_new = found.matches.spot_tracker();
                    let origin_of = |value: &Value| found.matches.index_of(value.as_match().ok()?.origin());
                    kept.retain(|value| origin_of(value).is_none_or(&mut is_new));
                }
                _ => {
                    let values = self.take_values(&mut found);
                    let ty = self.env.schema().actions[call.rule].match_type;
                    found.kept = Some(self.filter(filter, Type::Match(ty), values)?);
                }
            }
        }
        if call.test && self.env.is_watched() {
            self.report_tested(&found)?;
        }
        Ok(found)
    }

    /// The matches as values. None are left in `found`.
    fn take_values(&self, found: &mut Found) -> Vec<Value> {
        let all = || (0..found.matches.len()).map(|index| self.env.match_value(&found.matches, index)).collect();
        found.kept.replace(Vec::new()).unwrap_or_else(all)
    }

    pub(super) fn release(&mut self, found: impl IntoIterator<Item = Found>) {
        found.into_iter().for_each(|found| self.env.release(found.matches));
    }

    fn find_each(&mut self, group: &Group) -> Result<Vec<Found>> {
        group.branches.iter().map(|branch| self.find(&branch.call, usize::MAX)).collect()
    }

    /// All matches of the group as values, after the filters of its match classes.
    fn pooled(&mut self, group: &Group, found: &mut [Found]) -> Result<Vec<Value>> {
        let values = found.iter_mut().flat_map(|found| self.take_values(found)).collect();
        group
            .filters
            .iter()
            .try_fold(values, |values, (class, filter)| self.filter(filter, Type::Match(*class), values))
    }

    pub(super) fn query(&mut self, group: &Group) -> Result<Vec<Value>> {
        let mut found = self.find_each(group)?;
        let values = self.pooled(group, &mut found);
        self.release(found);
        values
    }

    /// Finds the matches of a group, and hands them to `visit` one by one until it returns true. Tells whether it did.
    pub(super) fn any_match(
        &mut self,
        group: &Group,
        mut visit: impl FnMut(&mut Self, &mut Found, Candidate) -> Result<bool>,
    ) -> Result<bool> {
        let mut found = self.find_each(group)?;
        let order = if group.filters.is_empty() { None } else { Some(self.filtered_order(group, &mut found)?) };
        let mut listed = order.map(Vec::into_iter);
        let mut next = Candidate::default();
        let outcome = loop {
            let candidate = match &mut listed {
                Some(listed) => listed.next(),
                None => next_in_turn(&found, &mut next),
            };
            let Some(candidate) = candidate else { break Ok(false) };
            match self.env.poll().and_then(|()| visit(self, &mut found[candidate.branch], candidate)) {
                Ok(false) => {}
                outcome => break outcome,
            }
        };
        self.release(found);
        outcome
    }

    fn filtered_order(&mut self, group: &Group, found: &mut [Found]) -> Result<Vec<Candidate>> {
        let values = self.pooled(group, found)?;
        let candidates = values.into_iter().map(|value| {
            let branch = found.iter().position(|found| found.origin_of(&value).is_some());
            let branch = branch.ok_or_else(|| Error::new("a filter added a match that this call did not find"))?;
            let kept = found[branch].kept.get_or_insert_default();
            kept.push(value);
            Ok(Candidate { branch, index: kept.len() - 1 })
        });
        candidates.collect()
    }

    /// Rewrites one match, and leaves the rule's results in `self.results`. With `%`, it is first shown as the `nth`.
    #[inline]
    pub(super) fn rewrite(&mut self, call: &RuleCall, found: &mut Found, index: usize, nth: usize) -> Result<()> {
        if call.special {
            self.show(found, index, nth)?;
        }
        self.env.sequences.counters.rewrites += 1;
        let outcome = match &found.kept {
            None => self.env.rewrite(&found.matches, index, &mut self.results),
            Some(kept) => self.env.rewrite_value(&mut found.matches, &kept[index], &mut self.results),
        };
        outcome.map_err(|error| self.blame(call.span, error))
    }

    #[cold]
    fn show(&self, found: &Found, index: usize, nth: usize) -> Result<()> {
        let index = found.kept.as_ref().map_or(Some(index), |kept| found.origin_of(&kept[index]));
        let elements = index.map(|index| found.matches.describe(self.env.graph(), index)).unwrap_or_default();
        self.env.print(&format!(" - {nth}. match:\n{elements}"))
    }
}

/// The matches of the first rule, then those of the second, and so on.
fn next_in_turn(found: &[Found], Candidate { branch, index }: &mut Candidate) -> Option<Candidate> {
    while *index == found.get(*branch)?.len() {
        (*branch, *index) = (*branch + 1, 0);
    }
    *index += 1;
    Some(Candidate { branch: *branch, index: *index - 1 })
}
