//! Reasoning about rules without compiling them: `grw analyze`.
//!
//! A rule of the IR is lowered to slots, nested conditions and an effect (`rules`), with attributes as terms (`values`).
//! Every analysis lays such rules over a *sketch* (`graphs`), and asks whether it can be completed to a graph that
//! meets some goals. The answer is an example, a refutation, or open; an open one is never reported as a refutation.
//!
//! This crate works on the typed program of the front end. It must not know the syntax, search plans or Rust.
//!
//! Nothing here is a promise to users. The public interface is that of `graphwright`.

pub mod confluence;
pub mod constraints;
pub mod course;
pub mod derive;
pub mod graphs;
pub mod gtxl;
pub mod pairs;
pub mod parse;
pub mod rules;
pub mod running;
pub mod sequence;
pub mod termination;
#[cfg(test)]
mod tests;
pub mod values;
pub mod why;
mod workers;

use std::cell::Cell;
use std::sync::OnceLock;

use graphwright_core::error::{Error, Result};

use graphs::{Binding, Gluing, Goal, Question, Sketch, Visit};
use graphwright_core::schema::{self, RuleId, annotation};
use graphwright_core::suggest::nearest;
use graphwright_front::ir::Program;
use rules::{Bounds, Level, Rule};
use values::{Seen, Unseen};
pub use workers::Workers;

/// The rules that report under one name.
pub struct Named<'p> {
    pub name: &'p str,
    pub layer: u32,
    pub signature: &'p schema::Rule,
    /// Or what the analyses cannot see.
    variants: Seen<Vec<Rule>>,
    can_apply: OnceLock<bool>,
}

impl<'p> Named<'p> {
    fn new(program: &'p Program, ids: &[RuleId]) -> Result<Self> {
        let signature = &program.schema.actions[ids[0]];
        let lower = |&id: &RuleId| match &program.schema.actions[id] {
            scheme if scheme.has_flag("scheme") => Err(Unseen::new(format!("the rule scheme at {}", scheme.place))),
            _ => rules::lower(program, id),
        };
        Ok(Self {
            name: signature.reported_name(),
            layer: signature.layer()?,
            signature,
            variants: ids.iter().map(lower).collect(),
            can_apply: OnceLock::new(),
        })
    }

    /// What it has that the analyses cannot see.
    pub fn unknown(&self) -> Option<&Unseen> {
        self.variants.as_ref().err()
    }

    fn variants(&self) -> &[Rule] {
        self.variants.as_deref().unwrap_or_default()
    }

    /// Its variants, if they are what a step applies. A part of a rule scheme is not.
    fn as_steps(&self) -> Seen<&[Rule]> {
        match annotation(&self.signature.annotations, "stands_for") {
            Some(scheme) => Err(Unseen::new(format!("the rule scheme `{scheme}`"))),
            None => self.variants.as_deref().map_err(Unseen::clone),
        }
    }
}

/// A grammar, ready to be asked about.
pub struct Subject<'p> {
    pub program: &'p Program,
    /// Those that are enabled, or those that were chosen.
    pub rules: Vec<Named<'p>>,
    /// Each is a rule with an empty left side, whose one check is the test.
    pub constraints: Vec<Named<'p>>,
    bounds: Bounds,
    /// Whether no step may break the model's multiplicities.
    keeps_bounds: bool,
}

impl<'p> Subject<'p> {
    /// With no `chosen` names, of all rules.
    pub fn new(program: &'p Program, chosen: &[String]) -> Result<Self> {
        let actions = &program.schema.actions;
        let stands_for = |rule: &'p schema::Rule| annotation(&rule.annotations, "stands_for");
        let is_reported = |&id: &RuleId| {
            let is_replaced = actions.rules.iter().any(|other| stands_for(other) == Some(&actions[id].name));
            !is_replaced && (!actions[id].is_auxiliary() || stands_for(&actions[id]).is_some())
        };
        let is_applied = |&id: &RuleId| !actions[id].is_test && actions[id].is_enabled();
        let reported: Vec<_> = actions.rule_ids().filter(is_reported).collect();
        let mut groups = indexmap::IndexMap::<&str, Vec<RuleId>>::new();
        for id in reported.iter().copied().filter(is_applied).filter(|_| chosen.is_empty()) {
            groups.entry(actions[id].reported_name()).or_default().push(id);
        }
        for name in chosen {
            let mut ids: Vec<_> = reported.iter().copied().filter(|&id| actions[id].reported_name() == name).collect();
            if ids.iter().any(is_applied) {
                ids.retain(is_applied);
            }
            ids.extend(actions.rule_named(name).filter(|_| ids.is_empty()));
            let Some(&first) = ids.first() else {
                let meant = nearest(name, reported.iter().map(|&id| actions[id].reported_name()));
                let hint = meant.map(|meant| format!("; did you mean `{meant}`?")).unwrap_or_default();
                return Err(Error::new(format!("there is no rule or test `{name}`{hint}")));
            };
            groups.insert(actions[first].reported_name(), ids);
        }
        let is_constraint = |&id: &RuleId| actions[id].is_constraint() && actions[id].is_enabled();
        let constraint = |id| {
            let mut named = Named::new(program, &[id])?;
            for rule in named.variants.iter_mut().flatten() {
                rule.left = Level { checks: vec![std::mem::take(&mut rule.left)], ..Level::default() };
            }
            Ok(named)
        };
        Ok(Self {
            program,
            rules: groups.values().map(|ids| Named::new(program, ids)).collect::<Result<_, _>>()?,
            constraints: actions.rule_ids().filter(is_constraint).map(constraint).collect::<Result<_>>()?,
            bounds: Bounds::of(&program.schema.model),
            keeps_bounds: annotation(&actions.annotations, "multiplicities") == Some("true"),
        })
    }

    /// One of the chosen rules, by the name that it was chosen by.
    pub fn named(&self, name: &str) -> Option<&Named<'p>> {
        self.rules.iter().find(|rule| rule.name == name).or(self.rules.iter().find(|rule| rule.signature.name == name))
    }

    /// Takes away the rules' `hom`, and gives whether any had one.
    pub fn make_injective(&mut self) -> bool {
        let rules = self.rules.iter_mut().flat_map(|named| named.variants.iter_mut().flatten());
        rules.map(Rule::make_injective).filter(|has_changed| *has_changed).count() > 0
    }

    /// Whether a step can be refused for the sake of a multiplicity.
    pub fn has_binding_bounds(&self) -> bool {
        self.keeps_bounds && !self.bounds.is_empty()
    }

    /// False if the rule's conditions are known to contradict each other.
    pub(crate) fn can_apply(&self, named: &Named) -> bool {
        let has_a_graph = |rule: &Rule| {
            let visit = each_start(self.program, rule, &Cell::new(1_000), &mut |sketch, binding| {
                let finding = Question::new(vec![Goal::Holds(&rule.left, binding.clone(), 0)]).answer(sketch);
                if finding.is_impossible() { Visit::Failed } else { Visit::Stop }
            });
            visit == Visit::Stop
        };
        *named.can_apply.get_or_init(|| named.unknown().is_some() || named.variants().iter().any(has_a_graph))
    }
}

/// Visits each form that the rule's match can take, as a sketch of its own: first the injective one.
fn each_start<'p>(
    program: &'p Program,
    rule: &'p Rule,
    fuel: &Cell<usize>,
    visit: &mut dyn FnMut(&mut Sketch<'p>, &mut Binding<'p>) -> Visit,
) -> Visit {
    Gluing::new(0, fuel).run(&rule.left.order, &mut Sketch::new(program), &mut Binding::new(rule, 0), visit)
}
