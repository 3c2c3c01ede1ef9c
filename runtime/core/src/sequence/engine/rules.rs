//! The ways to apply rules: one match, all, some at random, or one after the other with a sequence in between.

use super::Machine;
use super::matches::Candidate;
use super::matches::Found;
use crate::env::Env;
use crate::error::Result;
use crate::graph::GraphRef;
use crate::sequence::program::{Application, Branch, Group, RuleCall, Selection, Subsequence};
use crate::value::{Container, Value};

/// For each output of a call, what its rewrites have returned so far.
type Columns = Vec<Vec<Value>>;

impl Machine<'_> {
    #[inline(never)]
    pub(super) fn apply(&mut self, call: &RuleCall) -> Result<bool> {
        self.apply_first(call).map_err(|error| self.blame(call.span, error))
    }

    #[inline(always)]
    fn apply_first(&mut self, call: &RuleCall) -> Result<bool> {
        let start = self.push_all(&call.arguments)?;
        let arguments = &self.stack[start..];
        let matched = if call.test {
            self.env.test(call.rule, arguments)?
        } else if self.env.sequences.stepper.is_some() {
            by_stepper(self.env, call, arguments, &mut self.results)?
        } else {
            self.env.apply(call.rule, arguments, &mut self.results)?
        };
        self.stack.truncate(start);
        if matched {
            self.env.sequences.counters.matches += 1;
            if !call.test {
                self.env.sequences.counters.rewrites += 1;
                self.store_results(&call.outputs)?;
            }
        }
        Ok(matched)
    }

    #[inline(never)]
    pub(super) fn select(&mut self, application: &Application) -> Result<bool> {
        let Application { call, selection } = application;
        if let Selection::All(counter) = selection
            && call.filters.is_empty()
            && !call.special
            && !self.env.is_watched()
            && (call.test || !self.env.has_effect(call.rule))
        {
            let count = self.count(call)?;
            counter.iter().for_each(|&counter| self.set(counter, as_int(count)));
            return Ok(count > 0);
        }
        let (mut found, chosen) = self.find_selected(application)?;
        if call.special && chosen.is_some() {
            self.env.print(&format!("Matched {} rule:\n", self.env.schema().actions[call.rule].name))?;
        }
        let outcome = chosen.map_or(Ok(()), |chosen| self.rewrite_selected(application, &mut found, chosen));
        self.release([found]);
        outcome.map(|()| chosen.is_some())
    }

    /// Where there is nothing to rewrite, the matches need not be kept.
    fn count(&mut self, call: &RuleCall) -> Result<usize> {
        let start = self.push_all(&call.arguments)?;
        let count = self.env.count(call.rule, &self.stack[start..])?;
        self.stack.truncate(start);
        self.env.sequences.counters.matches += count as u64;
        self.env.sequences.counters.rewrites += if call.test { 0 } else { count as u64 };
        Ok(count)
    }

    /// The matches, and how many of them are to be rewritten unless the call fails.
    fn find_selected(&mut self, Application { call, selection }: &Application) -> Result<(Found, Option<usize>)> {
        let found = self.find(call, if let Selection::First = selection { 1 } else { usize::MAX })?;
        let count = found.len();
        let (least, most) = match selection {
            Selection::First | Selection::RandomOne => (1, 1),
            Selection::All(counter) => {
                counter.iter().for_each(|&counter| self.set(counter, as_int(count)));
                (1, count)
            }
            Selection::Random { least, most } => {
                let mut bound = |bound: &Option<_>, unset| bound.as_ref().map_or(Ok(unset), |bound| self.amount(bound));
                (bound(least, 1)? as usize, bound(most, count as u64)? as usize)
            }
        };
        Ok((found, (count >= least.max(1)).then_some(most.min(count))))
    }

    fn rewrite_selected(
        &mut self,
        Application { call, selection }: &Application,
        found: &mut Found,
        chosen: usize,
    ) -> Result<()> {
        if call.test {
            return Ok(());
        }
        if let Selection::First = selection {
            self.rewrite(call, found, 0, 0)?;
            return self.store_results(&call.outputs);
        }
        let mut columns = vec![Vec::new(); call.outputs.len()];
        let mut undrawn: Vec<_> =
            if let Selection::Random { .. } = selection { (0..found.len()).collect() } else { Vec::new() };
        for nth in 0..chosen {
            let index = match selection {
                Selection::RandomOne => self.draw_match(call, found, 0..found.len())?,
                Selection::Random { .. } => {
                    let chosen = self.draw_match(call, found, undrawn[nth..].iter().copied())?;
                    undrawn.swap(nth, nth + chosen);
                    undrawn[nth]
                }
                _ => nth,
            };
            self.env.poll()?;
            if let (Selection::All(_), Some(matches)) = (selection, found.in_order()) {
                self.env.leave_behind(matches, index);
            }
            self.rewrite(call, found, index, nth)?;
            self.collect_results(&mut columns);
        }
        self.store_columns(call, columns)
    }

    #[inline]
    fn collect_results(&mut self, columns: &mut Columns) {
        if !self.results.is_empty() {
            columns.iter_mut().zip(self.results.drain(..)).for_each(|(column, result)| column.push(result));
        }
    }

    fn store_columns(&mut self, call: &RuleCall, columns: Columns) -> Result<()> {
        for ((output, ty), column) in call.outputs.iter().zip(&call.results).zip(columns) {
            self.store(output, Container::array(ty.item().unwrap_or(ty).clone(), column).into())?;
        }
        Ok(())
    }

    /// `{<r, [s]>}`
    #[inline(never)]
    pub(super) fn some_of(&mut self, random: bool, rules: &[Application]) -> Result<bool> {
        let mut all = rules.iter().map(|rule| self.find_selected(rule)).collect::<Result<Vec<_>>>()?;
        let mut matched: Vec<_> = (0..all.len()).filter_map(|rule| Some((rule, all[rule].1?))).collect();
        if random && !matched.is_empty() {
            let calls = matched.iter().map(|&(rule, _)| rules[rule].call.span);
            let drawn = self.env.random_below(matched.len());
            matched = vec![matched[self.settle_part(drawn, None, calls)?]];
        }
        let outcome = matched
            .iter()
            .try_for_each(|&(rule, chosen)| self.rewrite_selected(&rules[rule], &mut all[rule].0, chosen));
        self.release(all.into_iter().map(|(found, _)| found));
        outcome.map(|()| !matched.is_empty())
    }

    /// `[[r, s]]`
    #[inline(never)]
    pub(super) fn multi(&mut self, group: &Group) -> Result<bool> {
        let mut columns: Vec<Columns> =
            group.branches.iter().map(|branch| vec![Vec::new(); branch.call.outputs.len()]).collect();
        let mut matched = false;
        self.any_match(group, |machine, found, Candidate { branch, index }| {
            let call = &group.branches[branch].call;
            matched = true;
            if !call.test {
                machine.rewrite(call, found, index, 0)?;
                machine.collect_results(&mut columns[branch]);
            }
            Ok(false)
        })?;
        for (branch, columns) in group.branches.iter().zip(columns) {
            self.store_columns(&branch.call, columns)?;
        }
        Ok(matched)
    }

    /// Rewrites a match, and runs the branch's own sequence or else the `common` one.
    fn follow(
        &mut self,
        Branch { call, then }: &Branch,
        found: &mut Found,
        index: usize,
        common: Option<&Subsequence>,
    ) -> Result<bool> {
        if !call.test {
            self.rewrite(call, found, index, 0)?;
            self.store_results(&call.outputs)?;
        }
        then.as_ref().or(common).map_or(Ok(true), |then| self.run(then))
    }

    /// `[for{r; s}]`
    #[inline(never)]
    pub(super) fn prefixed(&mut self, group: &Group) -> Result<bool> {
        let mut succeeded = false;
        self.any_match(group, |machine, found, Candidate { branch, index }| {
            succeeded |= machine.follow(&group.branches[branch], found, index, None)?;
            Ok(false)
        })?;
        Ok(succeeded)
    }

    /// `<<r ;; s>>`
    #[inline(never)]
    pub(super) fn backtrack(&mut self, group: &Group, then: Option<&Subsequence>) -> Result<bool> {
        self.any_match(group, |machine, found, Candidate { branch, index }| {
            machine.transaction(|machine| machine.follow(&group.branches[branch], found, index, then))
        })
    }

    /// `[:for{r; s}:]`
    pub(super) fn mapping(&mut self, group: &Group) -> Result<Vec<Value>> {
        let mut graphs = Vec::new();
        self.any_match(group, |machine, found, Candidate { branch, index }| {
            let duplicate = machine.env.graph().duplicate();
            let originals = found.carry_over(index, machine.env.graph(), &duplicate);
            let graph = GraphRef::new(duplicate);
            if machine.in_graph(&graph, |machine| machine.follow(&group.branches[branch], found, index, None))? {
                graphs.push(graph.into());
            }
            found.restore(originals);
            Ok(false)
        })?;
        Ok(graphs)
    }
}

/// The sequences that the rule itself runs are none of the stepper's business.
#[cold]
#[inline(never)]
fn by_stepper(env: &mut Env, call: &RuleCall, arguments: &[Value], results: &mut Vec<Value>) -> Result<bool> {
    let is_step = !env.schema().actions[call.rule].is_test;
    let Some(stepper) = env.sequences.stepper.take_if(|_| is_step) else {
        return env.apply(call.rule, arguments, results);
    };
    let outcome = stepper.step(env, call.rule, arguments, results);
    env.sequences.stepper = Some(stepper);
    outcome
}

fn as_int(count: usize) -> Value {
    Value::Int(i32::try_from(count).unwrap_or(i32::MAX))
}
