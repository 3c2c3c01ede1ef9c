//! Steps on closed sketches, for the analyses that have to try rules out.

use std::cell::Cell;
use std::ops::ControlFlow;

use super::graphs::{Binding, Judge, Sketch};
use super::rules::{Level, Rule};
use super::values::{Solution, Term, Verdict};
use super::{Named, Subject};

/// Above any step of a critical pair, whose parameters may be among the unknowns.
const STEP: u8 = 2;

pub struct Runner<'p> {
    subject: &'p Subject<'p>,
    /// What is known of the unknowns. With it, a step must be possible for all their values.
    pub premise: Option<Term>,
    /// False once a possible step may have been passed over.
    pub is_exhaustive: Cell<bool>,
}

#[derive(Clone)]
pub struct Match<'p> {
    pub name: &'p str,
    pub binding: Binding<'p>,
    arguments: Solution,
}

impl<'p> Runner<'p> {
    pub fn new(subject: &'p Subject<'p>) -> Self {
        Self { subject, premise: None, is_exhaustive: Cell::new(true) }
    }

    /// At most `most` of them.
    pub fn matches(&self, graph: &Sketch<'p>, named: &'p Named<'p>, most: usize) -> Vec<Match<'p>> {
        let mut found = Vec::new();
        let variants = named.as_steps().inspect_err(|_| self.is_exhaustive.set(false));
        let _ = variants.unwrap_or_default().iter().try_for_each(|rule| {
            graph.occurrences(&rule.left, &mut Binding::new(rule, STEP), 0, &mut |binding| {
                let condition = Judge::new(graph, &[]).holds(&rule.left, binding, 0, true);
                let step = self.arguments(graph, rule, condition).map(|arguments| Match {
                    name: named.name,
                    binding: binding.clone(),
                    arguments,
                });
                found.extend(step.filter(|step| self.keeps_bounds(graph, step)));
                if found.len() < most { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            })
        });
        found
    }

    /// A rule with parameters is tried with just one choice of values.
    fn arguments(&self, graph: &Sketch, rule: &Rule, condition: Term) -> Option<Solution> {
        match (condition.truth(), &self.premise) {
            (Some(false), _) => None,
            (Some(true), _) if !rule.has_parameters => Some(Solution::default()),
            (_, Some(premise)) => {
                let is_implied = !rule.has_parameters && graph.refutes(&Term::all([premise.clone(), !condition]));
                is_implied.then(Solution::default)
            }
            (_, None) => {
                let verdict = graph.with_solver(|solver| solver.solve(&condition));
                self.is_exhaustive.set(self.is_exhaustive.get() && matches!(verdict, Verdict::Impossible));
                if let Verdict::Possible(solution) = verdict { Some(solution) } else { None }
            }
        }
    }

    fn keeps_bounds(&self, graph: &Sketch<'p>, step: &Match<'p>) -> bool {
        !self.subject.has_binding_bounds() || {
            let (bounds, mut graph) = (&self.subject.bounds, graph.clone());
            let after = graph.rewrite(&mut step.binding.clone(), 0);
            !bounds.maxima_hold(&graph, after).is_false() && !bounds.falls_short(&graph, 0, after)
        }
    }

    pub fn apply(&self, graph: &Sketch<'p>, step: &Match<'p>) -> Sketch<'p> {
        self.apply_and(graph, step, |_, _| {})
    }

    /// `look` gets the graph with both worlds, and the binding with what the step has created.
    pub(crate) fn apply_and(
        &self,
        graph: &Sketch<'p>,
        step: &Match<'p>,
        look: impl FnOnce(&mut Sketch<'p>, &Binding<'p>),
    ) -> Sketch<'p> {
        let (mut graph, mut binding) = (graph.clone(), step.binding.clone());
        let after = graph.rewrite(&mut binding, 0);
        look(&mut graph, &binding);
        graph.snapshot(after, &|term| {
            if self.premise.is_some() || term.value().is_some() {
                return term;
            }
            self.is_exhaustive.set(false);
            graph.with_solver(|solver| solver.value(&step.arguments, &term))
        })
    }
}

impl Match<'_> {
    pub fn describe(&self, graph: &Sketch, names: &[String]) -> Application {
        describe(self.name, &self.binding.rule.left, &self.binding, graph, names)
    }
}

/// What the level's named elements have got. `names` go by label; an item without one is `new`.
pub(super) fn describe(name: &str, level: &Level, binding: &Binding, graph: &Sketch, names: &[String]) -> Application {
    let elements = level.slots.clone().filter_map(|slot| {
        let (own, item) = (&binding.rule.slots[slot].name, binding.get(slot)?);
        let name = graph.label(item).and_then(|label| names.get(label as usize)).map_or("new", String::as_str);
        (!own.is_empty() && !own.starts_with('_')).then(|| (own.clone(), name.to_owned()))
    });
    Application { rule: name.to_owned(), elements: elements.collect() }
}

/// One step of a derivation, for the user.
#[derive(Debug, Clone)]
pub struct Application {
    pub rule: String,
    /// The name in the rule, and the name in the graph.
    pub elements: Vec<(String, String)>,
}

impl std::fmt::Display for Application {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let elements: Vec<_> = self.elements.iter().map(|(own, name)| format!("{own}={name}")).collect();
        write!(f, "{}({})", self.rule, elements.join(", "))
    }
}
