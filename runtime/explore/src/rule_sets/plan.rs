//! Rule sets for one grammar, and where each exit leads. Generation and exploration both go by this.

use graphwright_core::env::Env;
use graphwright_core::error::{Error, Result};
use graphwright_core::schema::{Actions, GlobalId, RuleId, Type};
use graphwright_core::value::{Container, Value};

use super::description::{Description, Mention, Next};
use super::words::error;
use super::{Exit, Status};

pub struct Set {
    pub name: String,
    place: String,
    pub rules: Vec<RuleId>,
    triggers: Vec<RuleId>,
    pub is_automatic: bool,
    calls: Option<u32>,
    interim: Status,
    last: Status,
    /// By [`Exit`]; nothing ends the run.
    next: [Option<usize>; 5],
}

pub struct Plan {
    pub sets: Vec<Set>,
    /// The grammar's `ref ::parameters: array<double>;`.
    parameters: Option<GlobalId>,
}

/// How far a run has come.
#[derive(Debug, Clone)]
pub struct Position {
    pub set: usize,
    pub has_ended: bool,
    pub status: Status,
    /// For each set; 0 for one without a limit.
    pub calls: Vec<u32>,
    /// The sets that have had nothing to offer since the last step.
    idle: Vec<usize>,
}

impl Position {
    pub fn new(set: usize, status: Status, calls: Vec<u32>) -> Self {
        Self { set, has_ended: false, status, calls, idle: Vec::new() }
    }
}

fn rules_called(actions: &Actions, Mention { name, place }: &Mention) -> Result<Vec<RuleId>> {
    let declared = actions.rule_named(name).map(|rule| vec![rule]);
    let rules = declared.map_or_else(|| actions.rules_called(name), Ok).map_err(|cause| error(place, cause))?;
    match rules.iter().map(|&rule| &actions[rule]).find(|rule| rule.is_test || !rule.parameters.is_empty()) {
        Some(rule) if rule.is_test => Err(error(place, format!("`{name}` is a test, which makes no steps"))),
        Some(_) => Err(error(place, format!("`{name}` has parameters, for which there are no arguments"))),
        None => Ok(rules),
    }
}

fn set_called(all: &[Description], Mention { name, place }: &Mention) -> Result<usize> {
    let named = || all.iter().position(|set| set.head.name == *name);
    name.parse().ok().or_else(named).ok_or_else(|| error(place, format!("there is no set `{name}`")))
}

impl Plan {
    pub fn new(actions: &Actions, all: &[Description]) -> Result<Self> {
        let set = |(own, set): (usize, &Description)| {
            let mut rules = Vec::new();
            for mention in &set.rules {
                rules.extend(rules_called(actions, mention)?);
            }
            let mut triggers = Vec::new();
            if let Some(mention @ Mention { name, place }) = &set.trigger {
                triggers = rules_called(actions, mention)?;
                if !triggers.iter().any(|trigger| rules.contains(trigger)) {
                    return Err(error(place, format!("the trigger `{name}` is not among the rules of its set")));
                }
            }
            rules.retain(|&rule| actions[rule].is_enabled());
            let mut next = [None; 5];
            for (next, written) in next.iter_mut().zip(&set.next) {
                *next = match written {
                    Next::Stop => None,
                    Next::Loop => Some(own),
                    Next::Previous => own.checked_sub(1),
                    Next::Following => Some(own + 1),
                    Next::Set(mention) => Some(set_called(all, mention)?),
                }
                .filter(|&next| next < all.len());
            }
            let (Mention { name, place }, &Description { is_automatic, calls, interim, last, .. }) =
                (set.head.clone(), set);
            Ok(Set { name, place, rules, triggers, is_automatic, calls, interim, last, next })
        };
        let numbers = Container::array(Type::Double, Vec::new()).ty();
        let parameters = actions.global_ids().find(|&id| actions[id].name == "parameters" && actions[id].ty == numbers);
        Ok(Self { sets: all.iter().enumerate().map(set).collect::<Result<_>>()?, parameters })
    }

    /// Hands the chooser's parameters to the rules.
    pub fn pass(&self, env: &mut Env, parameters: &[f64]) -> Result<()> {
        let numbers = parameters.iter().map(|&number| Value::Double(number)).collect();
        match self.parameters {
            Some(global) => env.set_global(global, Container::array(Type::Double, numbers).into()),
            None if parameters.is_empty() => {}
            None => return Err(Error::new("there are parameters, but no `ref ::parameters: array<double>;` for them")),
        }
        Ok(())
    }

    pub fn start(&self) -> Position {
        Position::new(0, self.sets[0].interim, vec![0; self.sets.len()])
    }

    pub fn is_spent(&self, position: &Position) -> bool {
        self.sets[position.set].calls.is_some_and(|most| position.calls[position.set] >= most)
    }

    /// Whether the chooser's stop leads to another set.
    pub(crate) fn moves_on_after_stop(&self, set: usize) -> bool {
        self.sets[set].next[Exit::Choice as usize].is_some_and(|next| next != set)
    }

    /// Counts an application of `rule`, and tells how that ends the cycle.
    pub(crate) fn count_call(&self, position: &mut Position, rule: RuleId) -> Exit {
        let set = &self.sets[position.set];
        position.calls[position.set] += u32::from(set.calls.is_some());
        if set.triggers.contains(&rule) { Exit::TriggerRule } else { Exit::Normal }
    }

    /// Goes where `exit` leads.
    pub fn leave(&self, position: &mut Position, exit: Exit) -> Result<()> {
        let set = &self.sets[position.set];
        let mut next = set.next[exit as usize];
        let stays = next == Some(position.set);
        position.status = match exit {
            // A set that is cut short has not made its final candidate.
            Exit::Choice | Exit::CycleLimit => position.status,
            _ if stays => set.interim,
            _ => set.last,
        };
        if !matches!(exit, Exit::NoRules | Exit::CycleLimit) {
            position.idle.clear();
        } else if stays {
            let cause = format!("the set `{}` is to go on after {exit}, but can do nothing more", set.name);
            return Err(error(&set.place, cause));
        } else {
            position.idle.push(position.set);
            next = next.filter(|next| !position.idle.contains(next));
        }
        (position.set, position.has_ended) = (next.unwrap_or(position.set), next.is_none());
        Ok(())
    }
}
