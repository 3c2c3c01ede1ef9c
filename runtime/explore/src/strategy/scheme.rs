//! Rule schemes: a kernel is rewritten once, and with it each match of its multi rules.
//!
//! All matches are found before anything changes. A multi rule gets members of the kernel's match as parameters, and
//! the kernel's results in `def` members, all by name. What a rewrite deletes and assigns is read from the undo log.

use graphwright_core::env::Env;
use graphwright_core::error::{Error, Result};
use graphwright_core::graph::{Element, Undo};
use graphwright_core::schema::{AttributeId, Rule, RuleId, Schema, Type, Variable, annotation};
use graphwright_core::search::Matches;
use graphwright_core::value::Value;
use rustc_hash::{FxHashMap, FxHashSet};

use super::inputs::Inputs;
use super::step::{elements, in_order, tentatively};

enum Argument {
    /// By its position in the kernel's match.
    Member(usize),
    Input(Value),
}

struct Multi {
    rule: RuleId,
    arguments: Vec<Argument>,
    /// Members of its match, each with the result of the kernel that it takes.
    receives: Vec<(usize, usize)>,
}

pub struct Scheme {
    multis: Vec<Multi>,
    is_conflict_free: bool,
    is_disjoint: bool,
    needs_multi_match: bool,
    forbids_dangling: bool,
}

/// What the matches that a step has taken so far use and assign.
#[derive(Default)]
struct Claims {
    used: Claimed<Element>,
    assigned: Claimed<(Element, AttributeId)>,
    deleted: Claimed<Element>,
}

/// A set that can forget its latest additions.
struct Claimed<T> {
    all: FxHashSet<T>,
    order: Vec<T>,
}

impl<T> Default for Claimed<T> {
    fn default() -> Self {
        Self { all: FxHashSet::default(), order: Vec::new() }
    }
}

impl<T: Copy + Eq + std::hash::Hash> Claimed<T> {
    fn add(&mut self, items: &[T]) {
        self.order.extend(items.iter().filter(|&&item| self.all.insert(item)));
    }

    fn has_any(&self, items: &[T]) -> bool {
        items.iter().any(|item| self.all.contains(item))
    }

    fn truncate(&mut self, length: usize) {
        self.order.drain(length..).for_each(|item| _ = self.all.remove(&item));
    }
}

impl Scheme {
    /// By their kernels.
    pub fn all(schema: &Schema, inputs: &Inputs) -> Result<FxHashMap<RuleId, Self>> {
        let (actions, mut schemes) = (&schema.actions, FxHashMap::default());
        for id in actions.rule_ids().filter(|&id| actions[id].has_flag("scheme")) {
            let [is_conflict_free, is_disjoint, needs_multi_match, forbids_dangling] =
                ["conflict_free", "disjoint", "at_least_one", "dangling"].map(|key| actions[id].has_flag(key));
            let multis = Vec::new();
            schemes.insert(id, Self { multis, is_conflict_free, is_disjoint, needs_multi_match, forbids_dangling });
        }
        for id in actions.rule_ids().filter(|&id| actions[id].is_enabled()) {
            let Some(name) = annotation(&actions[id].annotations, "kernel") else { continue };
            let found = actions.rule_named(name).and_then(|kernel| Some((kernel, schemes.get_mut(&kernel)?)));
            let (kernel, scheme) =
                found.ok_or_else(|| actions[id].wrong_annotation("kernel", "a rule with `[scheme=true]`"))?;
            scheme.multis.push(Multi::new(id, &actions[kernel], schema, inputs)?);
        }
        Ok(schemes)
    }

    /// Makes one step of the `chosen` matches of the kernel, or of as many as fit together.
    pub fn rewrite(
        &self,
        env: &mut Env,
        kernel: &Matches,
        chosen: &[usize],
        results: &mut Vec<Value>,
        by_chance: bool,
    ) -> Result<bool> {
        let mut found = Vec::new();
        let searched = chosen.iter().try_for_each(|&index| {
            let members = env.match_value(kernel, index).as_match()?.members();
            self.multis.iter().try_for_each(|multi| multi.find(env, &members).map(|matches| found.push(matches)))
        });
        let (mut claims, mut stands) = (Claims::default(), false);
        let outcome = searched.and_then(|()| {
            for (position, &index) in chosen.iter().enumerate() {
                let multis = &mut found[position * self.multis.len()..][..self.multis.len()];
                let before = [claims.used.order.len(), claims.assigned.order.len(), claims.deleted.order.len()];
                let mut own_results = Vec::new();
                let rewrite = |env: &mut Env| {
                    self.rewrite_one(env, (kernel, index), multis, &mut own_results, &mut claims, by_chance)
                };
                if tentatively(env, rewrite)? {
                    (stands, *results) = (true, own_results);
                } else {
                    claims.used.truncate(before[0]);
                    claims.assigned.truncate(before[1]);
                    claims.deleted.truncate(before[2]);
                }
            }
            Ok(stands)
        });
        found.into_iter().rev().for_each(|matches| env.release(matches));
        outcome
    }

    /// The caller takes everything back if this gives `false`.
    fn rewrite_one(
        &self,
        env: &mut Env,
        (kernel, index): (&Matches, usize),
        multis: &mut [Matches],
        results: &mut Vec<Value>,
        claims: &mut Claims,
        by_chance: bool,
    ) -> Result<bool> {
        env.poll()?;
        let (start, shared) = (env.graph_mut().journal().undo.len(), elements(env, kernel, index));
        if !shared.iter().all(|&element| env.graph().is_alive(element))
            || !self.claim(env, &shared, claims, |env| env.rewrite(kernel, index, results))?
        {
            return Ok(false);
        }
        let (mut taken, mut has_multi_match) = (Claimed::default(), false);
        for (multi, matches) in self.multis.iter().zip(multis) {
            for index in in_order(env, matches, by_chance) {
                let all = elements(env, matches, index);
                let own: Vec<_> = all.into_iter().filter(|element| !shared.contains(element)).collect();
                let lost_a_node = own.iter().any(|&it| matches!(it, Element::Node(_)) && !env.graph().is_alive(it));
                if !(lost_a_node || self.is_disjoint && taken.has_any(&own))
                    && self.claim(env, &own, claims, |env| multi.rewrite(env, matches, index, results))?
                {
                    taken.add(&own);
                    has_multi_match = true;
                }
            }
        }
        let is_loose =
            |undo: &Undo| matches!(*undo, Undo::RemovedEdge { edge, .. } if !claims.used.has_any(&[edge.into()]));
        let dangles = self.forbids_dangling && env.graph_mut().journal().undo[start..].iter().any(is_loose);
        Ok(!dangles && (has_multi_match || !self.needs_multi_match))
    }

    /// Rewrites a match of these elements, unless that is a conflict which the scheme forbids.
    fn claim(
        &self,
        env: &mut Env,
        own: &[Element],
        claims: &mut Claims,
        rewrite: impl FnOnce(&mut Env) -> Result<()>,
    ) -> Result<bool> {
        if !self.is_conflict_free {
            claims.used.add(own);
            return rewrite(env).map(|()| true);
        } else if claims.deleted.has_any(own) {
            return Ok(false);
        }
        tentatively(env, |env| {
            let start = env.graph_mut().journal().undo.len();
            rewrite(env)?;
            let (mut deleted, mut assigned) = (Vec::new(), Vec::new());
            for undo in &env.graph_mut().journal().undo[start..] {
                match *undo {
                    Undo::RemovedNode { node, .. } => deleted.push(node.into()),
                    Undo::RemovedEdge { edge, .. } => deleted.push(edge.into()),
                    Undo::Retyped { old, .. } => deleted.push(old),
                    Undo::Word { element, attribute, .. }
                    | Undo::Boxed { element, attribute, .. }
                    | Undo::Edited { element, attribute, .. } => assigned.push((element, attribute)),
                    _ => {}
                }
            }
            // An edge that merely goes with its node is for the dangling condition to judge.
            deleted.retain(|element| own.contains(element));
            let fits = !claims.used.has_any(&deleted) && !claims.assigned.has_any(&assigned);
            if fits {
                claims.used.add(own);
                claims.deleted.add(&deleted);
                claims.assigned.add(&assigned);
            }
            Ok(fits)
        })
    }
}

impl Multi {
    fn new(id: RuleId, kernel: &Rule, schema: &Schema, inputs: &Inputs) -> Result<Self> {
        let (actions, rule) = (&schema.actions, &schema.actions[id]);
        let argument = |parameter: &Variable| {
            let (members, name) = (&actions[kernel.match_type], &parameter.name);
            let fits = |&member: &usize| fits(&members.members[member].ty, &parameter.ty, schema);
            let input = || inputs.value(&rule.name, parameter, schema).map(|value| value.map(Argument::Input));
            let found = members.member(name).filter(fits).map_or_else(input, |it| Ok(Some(Argument::Member(it))))?;
            let missing =
                || format!("{}: neither `{}` nor an input has a `{name}` of this type", rule.place, kernel.name);
            found.ok_or_else(|| Error::new(missing()))
        };
        let names: Vec<_> =
            annotation(&kernel.annotations, "results").into_iter().flat_map(|it| it.split(',')).collect();
        if !names.is_empty() && names.len() != kernel.results.len() {
            return Err(kernel.wrong_annotation("results", "one name for each of its results"));
        }
        let (own, mut receives) = (&actions[rule.match_type], Vec::new());
        for (result, name) in names.iter().enumerate() {
            let Some(member) = own.member(name.trim()) else { continue };
            if !fits(&kernel.results[result], &own.members[member].ty, schema) {
                return Err(Error::new(format!("{}: `{name}` is not of the type of the kernel's result", rule.place)));
            }
            receives.push((member, result));
        }
        Ok(Self { rule: id, arguments: rule.parameters.iter().map(argument).collect::<Result<_>>()?, receives })
    }

    fn find(&self, env: &mut Env, kernel_members: &[Value]) -> Result<Matches> {
        let arguments = self.arguments.iter().map(|argument| match argument {
            Argument::Member(member) => kernel_members[*member].clone(),
            Argument::Input(value) => value.clone(),
        });
        env.find(self.rule, &arguments.collect::<Vec<_>>(), usize::MAX)
    }

    fn rewrite(&self, env: &mut Env, matches: &mut Matches, index: usize, kernel_results: &[Value]) -> Result<()> {
        if self.receives.is_empty() {
            return env.rewrite(matches, index, &mut Vec::new());
        }
        let value = env.match_value(matches, index);
        for &(member, result) in &self.receives {
            value.as_match()?.set(member, kernel_results[result].clone());
        }
        env.rewrite_value(matches, &value, &mut Vec::new())
    }
}

fn fits(given: &Type, wanted: &Type, schema: &Schema) -> bool {
    given == wanted || given.class().zip(wanted.class()).is_some_and(|(given, wanted)| schema.model.is_a(given, wanted))
}
