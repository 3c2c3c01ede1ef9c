//! Which steps a state offers.
//!
//! A state is a graph and a few numbers, the *memory* of whatever controls the rules: the current layer, say. What a
//! [`Control`] answers must depend on nothing else, since it is asked on any thread and in any order.

use graphwright_core::env::Env;
use graphwright_core::error::{Error, Result};
use graphwright_core::schema::{Actions, RuleId, annotation};
use graphwright_core::search::Matches;
use graphwright_core::value::Value;

use super::occurrences::Occurrences;

pub trait Control: Send + Sync {
    /// Makes the host the first state, and gives its memory.
    fn start(&self, _env: &mut Env) -> Result<Vec<u32>> {
        Ok(Vec::new())
    }

    /// Adds steps to `offer`, and tells whether there is a further round. Rounds count from 0, and the next is asked
    /// for only if no step of this one stands. A state where none does is final.
    fn offer(&self, env: &mut Env, memory: &[u32], round: usize, offer: &mut Offer) -> Result<bool>;

    /// Completes a step whose match has been rewritten; it may change the graph further. `false` withdraws the step.
    fn finish(&self, _env: &mut Env, _step: EnabledStep, _memory: &mut Vec<u32>) -> Result<bool> {
        Ok(true)
    }

    /// Whether a design search may evaluate a state with this memory.
    fn is_candidate(&self, _memory: &[u32]) -> bool {
        true
    }

    /// The names of the steps that are not one match of one rule, by [`Action::Own`].
    fn own_actions(&self) -> Vec<String> {
        Vec::new()
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Action {
    Rule(RuleId),
    /// [`Control::finish`] does all the work.
    Own(u32),
}

/// A step that a state offers.
#[derive(Debug, Clone, Copy)]
pub struct EnabledStep {
    pub action: Action,
    /// Whatever the control wants to remember of it.
    pub tag: u32,
    /// Its rate, or its share in a random choice.
    pub weight: f64,
    /// The positions of its matches in the offer, and of its match in those.
    found: Option<(usize, usize)>,
}

/// A rule's `[rate=…]` or `[weight=…]`.
#[derive(Debug, Clone, Copy)]
enum Weight {
    Fixed(f64),
    /// The position of a variable among the members of a match.
    Member(usize),
}

impl Weight {
    fn of(actions: &Actions, rule: RuleId) -> Result<Option<Self>> {
        let rule = &actions[rule];
        let written = ["rate", "weight"].into_iter().find_map(|key| Some((key, annotation(&rule.annotations, key)?)));
        let Some((key, text)) = written else { return Ok(None) };
        let members = &actions[rule.match_type].members;
        let member = members.iter().position(|member| member.name == text && member.ty.is_number());
        let number = text.trim_end_matches(['f', 'F', 'd', 'D', 'l', 'L']).parse().ok().filter(|&it| is_weight(it));
        let weight = member.map(Self::Member).or(number.map(Self::Fixed));
        weight.map(Some).ok_or_else(|| rule.wrong_annotation(key, "a number from 0 up, or a `def` variable with one"))
    }
}

fn is_weight(number: f64) -> bool {
    number.is_finite() && number >= 0.0
}

struct Habits {
    weight: Option<Weight>,
    occurrences: Option<Occurrences>,
}

/// The steps of one round. Its matches stay valid until [`Self::clear`].
pub struct Offer {
    habits: Vec<Habits>,
    found: Vec<Matches>,
    pub steps: Vec<EnabledStep>,
    results: Vec<Value>,
}

impl Offer {
    pub fn new(actions: &Actions) -> Result<Self> {
        let habits = actions.rule_ids().map(|rule| {
            Ok(Habits { weight: Weight::of(actions, rule)?, occurrences: Occurrences::of(actions, rule)? })
        });
        Ok(Self { habits: habits.collect::<Result<_>>()?, found: Vec::new(), steps: Vec::new(), results: Vec::new() })
    }

    /// Whether any rule has a rate or a weight.
    pub fn is_weighted(&self) -> bool {
        self.habits.iter().any(|habits| habits.weight.is_some())
    }

    /// Offers every match of a rule without parameters, and tells how many steps that makes.
    pub fn rule(&mut self, env: &mut Env, rule: RuleId, tag: u32) -> Result<usize> {
        let matches = env.find(rule, &[], usize::MAX)?;
        self.matches(env, matches, tag)
    }

    /// Offers what [`Env::find`] has found, but for the matches whose weight is 0.
    pub fn matches(&mut self, env: &mut Env, matches: Matches, tag: u32) -> Result<usize> {
        if matches.is_empty() {
            env.release(matches);
            return Ok(0);
        }
        let (rule, before, batch) = (matches.rule(), self.steps.len(), self.found.len());
        self.found.push(matches);
        let (matches, habits) = (&self.found[batch], &self.habits[rule.index()]);
        let shared = habits.occurrences.as_ref().filter(|_| matches.len() > 1);
        let shares = shared.map(|occurrences| occurrences.shares(env, matches));
        for index in 0..matches.len() {
            let weight = match habits.weight.unwrap_or(Weight::Fixed(1.0)) {
                Weight::Fixed(weight) => weight,
                Weight::Member(member) => env.match_value(matches, index).as_match()?.get(member).as_double()?,
            };
            if !is_weight(weight) {
                let rule = &env.schema().actions[rule];
                let (place, name) = (&rule.place, &rule.name);
                return Err(Error::new(format!("{place}: a match of `{name}` has the rate or weight {weight}")));
            }
            let weight = weight / shares.as_ref().map_or(1.0, |shares| shares[index].among.into());
            let step = EnabledStep { action: Action::Rule(rule), tag, weight, found: Some((batch, index)) };
            self.steps.extend((weight > 0.0).then_some(step));
        }
        Ok(self.steps.len() - before)
    }

    /// Offers a step that the control carries out itself. `action` is a position in [`Control::own_actions`].
    pub fn own(&mut self, action: u32, tag: u32) {
        self.steps.push(EnabledStep { action: Action::Own(action), tag, weight: 1.0, found: None });
    }

    /// The matches that hold the one of `step`, and its position.
    pub(crate) fn match_of(&self, step: EnabledStep) -> Option<(&Matches, usize)> {
        step.found.map(|(batch, index)| (&self.found[batch], index))
    }

    /// Rewrites the match of `step` and lets the control finish. If the step does not stand, the caller rolls back.
    pub fn take(
        &mut self,
        env: &mut Env,
        control: &dyn Control,
        step: EnabledStep,
        memory: &mut Vec<u32>,
    ) -> Result<bool> {
        if let Some((batch, index)) = step.found {
            self.results.clear();
            env.rewrite(&self.found[batch], index, &mut self.results)?;
        }
        control.finish(env, step, memory)
    }

    /// Takes a step out of the offer, chosen by weight. `chance` is from 0 up to, but not including, 1.
    pub fn draw(&mut self, chance: f64) -> Option<EnabledStep> {
        let mut left = chance * self.total_weight();
        let last = self.steps.len().checked_sub(1)?;
        let position = self.steps.iter().position(|step| {
            left -= step.weight;
            left < 0.0
        });
        Some(self.steps.swap_remove(position.unwrap_or(last)))
    }

    pub(crate) fn total_weight(&self) -> f64 {
        self.steps.iter().map(|step| step.weight).sum()
    }

    pub fn clear(&mut self, env: &mut Env) {
        self.steps.clear();
        while let Some(matches) = self.found.pop() {
            env.release(matches);
        }
    }
}
