//! One step of one rule: at a random match, at all matches, or with the multi rules of its scheme.

use graphwright_core::env::Env;
use graphwright_core::error::Result;
use graphwright_core::graph::Element;
use graphwright_core::schema::{Checking, RuleId, RunSettings, Schema, annotation};
use graphwright_core::search::Matches;
use graphwright_core::value::Value;
use rustc_hash::FxHashMap;

use super::constraints::Constraints;
use super::inputs::Inputs;
use super::schedule::stage_number;
use super::scheme::Scheme;

/// A random match is drawn from this many, so that a step does not cost a search of the whole graph. Each search goes
/// on where the last one stopped, so all matches get their turn.
const CANDIDATES: usize = 100;

/// How a rule makes its steps.
pub struct Manner {
    pub stage: Option<u32>,
    pub is_parallel: bool,
    pub scheme: Option<Scheme>,
    /// A test that must match after the step.
    ensures: Option<RuleId>,
}

pub struct Steps {
    manners: Vec<Manner>,
    pub constraints: Constraints,
    only_consistent: bool,
}

impl Steps {
    pub fn new(schema: &Schema, settings: &RunSettings, inputs: &Inputs) -> Result<Self> {
        let (actions, mut schemes) = (&schema.actions, Scheme::all(schema, inputs)?);
        let manner = |id: RuleId| {
            let rule = &actions[id];
            let test = |name| actions.rule_named(name).filter(|&test| actions[test].parameters.is_empty());
            let test = |name| test(name).ok_or_else(|| rule.wrong_annotation("ensures", "a test without parameters"));
            Ok(Manner {
                stage: stage_number(rule, settings.strategy)?,
                is_parallel: rule.has_flag("parallel") || settings.parallel && !schemes.contains_key(&id),
                scheme: schemes.remove(&id),
                ensures: annotation(&rule.annotations, "ensures").map(test).transpose()?,
            })
        };
        let constraints = Constraints::new(actions, settings)?;
        Ok(Self {
            manners: actions.rule_ids().map(manner).collect::<Result<_>>()?,
            only_consistent: settings.checking == Checking::Steps && !constraints.is_empty(),
            constraints,
        })
    }

    pub fn manner(&self, rule: RuleId) -> &Manner {
        &self.manners[rule.index()]
    }

    /// Makes a step of `rule` if it can, and appends the results of its last rewrite.
    pub fn take(&self, env: &mut Env, rule: RuleId, arguments: &[Value], results: &mut Vec<Value>) -> Result<bool> {
        if self.manner(rule).is_parallel {
            return self.at_all_matches(env, rule, arguments, results, true);
        }
        for limit in [CANDIDATES, usize::MAX] {
            let (stands, found) = with_matches(env, rule, arguments, limit, |env, matches| {
                let mut untried: Vec<_> = (0..matches.len()).collect();
                while let Some(index) = draw(env, &mut untried) {
                    if self.at(env, matches, &[index], results, true)? {
                        return Ok((true, matches.len()));
                    }
                }
                Ok((false, matches.len()))
            })?;
            if stands || found < limit {
                return Ok(stands);
            }
        }
        Ok(false)
    }

    /// Rewrites each match that there is now, if it still is one when its turn comes.
    pub fn at_all_matches(
        &self,
        env: &mut Env,
        rule: RuleId,
        arguments: &[Value],
        results: &mut Vec<Value>,
        by_chance: bool,
    ) -> Result<bool> {
        with_matches(env, rule, arguments, usize::MAX, |env, first| {
            if self.manner(rule).scheme.is_some() {
                let order = in_order(env, first, by_chance);
                return self.at(env, first, &order, results, by_chance);
            }
            let mut pending = FxHashMap::<_, usize>::default();
            (0..first.len()).for_each(|index| *pending.entry(elements(env, first, index)).or_default() += 1);
            // The next match that a search meets is mostly a pending one. Only if not does it have to look further.
            let least = if by_chance { 1 } else { usize::MAX };
            let (mut limit, mut has_rewritten) = (least, false);
            while !pending.is_empty() {
                let (stands, found) = with_matches(env, rule, arguments, limit, |env, matches| {
                    for index in in_order(env, matches, by_chance) {
                        let key = elements(env, matches, index);
                        let Some(count) = pending.remove(&key) else { continue };
                        pending.extend((count > 1).then(|| (key, count - 1)));
                        if self.at(env, matches, &[index], results, by_chance)? {
                            return Ok((true, matches.len()));
                        }
                    }
                    Ok((false, matches.len()))
                })?;
                if !stands && found < limit {
                    break;
                }
                has_rewritten |= stands;
                limit = if stands { least } else { limit.saturating_mul(8) };
            }
            Ok(has_rewritten)
        })
    }

    /// Rewrites the `chosen` matches, of which only a scheme has several, unless the result is not allowed.
    pub fn at(
        &self,
        env: &mut Env,
        matches: &Matches,
        chosen: &[usize],
        results: &mut Vec<Value>,
        by_chance: bool,
    ) -> Result<bool> {
        env.poll()?;
        let (rule, mut own_results) = (matches.rule(), Vec::new());
        let manner = self.manner(rule);
        let mut rewrite = |env: &mut Env| match &manner.scheme {
            Some(scheme) => scheme.rewrite(env, matches, chosen, &mut own_results, by_chance),
            None => env.rewrite(matches, chosen[0], &mut own_results).map(|()| true),
        };
        let stands = match self.only_consistent || manner.ensures.is_some() {
            true => tentatively(env, |env| Ok(rewrite(env)? && self.allows(env, rule)?))?,
            false => rewrite(env)?,
        };
        if stands {
            *results = own_results;
        }
        Ok(stands)
    }

    /// Whether a step of `rule` may end in the current graph.
    pub fn allows(&self, env: &mut Env, rule: RuleId) -> Result<bool> {
        let manner = self.manner(rule);
        Ok(manner.ensures.map_or(Ok(true), |test| env.test(test, &[]))?
            && (!self.only_consistent || self.constraints.broken(env, manner.stage)?.is_none()))
    }
}

/// Takes back what `work` has done, unless it says that it stands.
pub fn tentatively(env: &mut Env, work: impl FnOnce(&mut Env) -> Result<bool>) -> Result<bool> {
    let (transaction, rewrites) = (env.start_transaction(), env.sequences.counters.rewrites);
    let outcome = work(env);
    if matches!(outcome, Ok(true)) {
        return env.commit(transaction).and(outcome);
    }
    env.sequences.counters.rewrites = rewrites;
    let undone = env.rollback(transaction);
    outcome.and_then(|stands| undone.map(|()| stands))
}

pub fn with_matches<T>(
    env: &mut Env,
    rule: RuleId,
    arguments: &[Value],
    limit: usize,
    work: impl FnOnce(&mut Env, &Matches) -> Result<T>,
) -> Result<T> {
    let matches = env.find(rule, arguments, limit)?;
    let outcome = work(env, &matches);
    env.release(matches);
    outcome
}

/// Takes a random item out of `untried`.
pub fn draw<T>(env: &Env, untried: &mut Vec<T>) -> Option<T> {
    (!untried.is_empty()).then(|| untried.swap_remove(env.random_below(untried.len())))
}

/// The positions of all matches, shuffled or in an order that does not depend on where the search began.
pub fn in_order(env: &Env, matches: &Matches, by_chance: bool) -> Vec<usize> {
    let mut positions: Vec<_> = (0..matches.len()).collect();
    if by_chance {
        return std::iter::from_fn(|| draw(env, &mut positions)).collect();
    }
    positions.sort_by_cached_key(|&index| elements(env, matches, index));
    positions
}

/// The nodes and edges of a match, without those of its nested patterns.
pub fn elements(env: &Env, matches: &Matches, index: usize) -> Vec<Element> {
    let code = env.grammar().code;
    let (shape, root) = (&code.shapes[code.rules[matches.rule().index()].shape as usize], matches.root(index));
    let [start, middle, end] = [0, shape.nodes, shape.nodes + shape.edges].map(|word| usize::from(shape.inputs + word));
    let nodes = (start..middle).map(|word| Element::Node(matches.node(root, word)));
    nodes.chain((middle..end).map(|word| Element::Edge(matches.edge(root, word)))).collect()
}
