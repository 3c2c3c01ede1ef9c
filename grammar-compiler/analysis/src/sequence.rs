//! Whether a sequence of rules can be applied to a graph.
//!
//! A rule applies when its turn comes, whichever matches were chosen before, if it has a match in the graph or one that
//! an earlier rule is sure to leave, and no rule in between can disturb that. It cannot apply if it has no match in
//! the graph and no earlier rule can enable it. What these criteria leave open, a search settles.

use std::cell::Cell;
use std::ops::ControlFlow;

use super::course::Flow;
use super::graphs::{Binding, Goal, Question, Sketch, States, Visit};
use super::pairs::{Options, Relation};
use super::parse::unexplored;
use super::rules::Rule;
use super::running::{Application, Runner};
use super::{Named, Subject, each_start};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Applicable {
    /// Whichever matches are chosen.
    Always,
    /// With the matches of the derivation.
    Possibly,
    Never,
    Unknown,
}

pub struct Applicability {
    pub verdict: Applicable,
    /// For each rule of the sequence: whether the criteria say that it applies, and why.
    pub criteria: Vec<(Option<bool>, String)>,
    pub reason: String,
    pub derivation: Vec<Application>,
}

pub fn applicability<'p>(
    subject: &'p Subject<'p>,
    rules: &[&'p Named<'p>],
    flows: &[Flow],
    host: &Sketch<'p>,
    names: &[String],
    most_states: usize,
) -> Applicability {
    let criteria: Vec<_> = (0..rules.len()).map(|turn| criterion(subject, &rules[..turn], rules[turn], host)).collect();
    let (mut derivation, runner) = (Vec::new(), Runner::new(subject));
    let (verdict, reason) = if let Some(turn) = criteria.iter().position(|(applies, _)| *applies == Some(false)) {
        (Applicable::Never, format!("{} {}", rules[turn].name, criteria[turn].1))
    } else if flows.is_empty() && criteria.iter().all(|(applies, _)| applies.is_some()) {
        (Applicable::Always, "each rule has a match when its turn comes, whichever matches are chosen".to_owned())
    } else {
        let mut search = Search {
            runner: &runner,
            rules,
            flows,
            labels: vec![None; flows.len()],
            names,
            seen: Vec::new(),
            room: most_states,
            furthest: 0,
        };
        search.seen.resize_with(rules.len(), States::default);
        match search.from(host, &mut derivation) {
            ControlFlow::Break(true) => {
                (Applicable::Possibly, "a search has found matches that work; others may not".to_owned())
            }
            ControlFlow::Break(false) => {
                (Applicable::Unknown, format!("the search was given up after {most_states} graphs"))
            }
            _ if !runner.is_exhaustive.get() => (Applicable::Unknown, unexplored(rules.iter().copied())),
            _ => {
                let (turn, name) = (search.furthest + 1, rules[search.furthest].name);
                (Applicable::Never, format!("no choice of matches leaves one for {name} in step {turn}"))
            }
        }
    };
    derivation.retain(|_| verdict == Applicable::Possibly);
    Applicability { verdict, criteria, reason, derivation }
}

fn criterion<'p>(
    subject: &'p Subject<'p>,
    earlier: &[&'p Named<'p>],
    rule: &'p Named<'p>,
    host: &Sketch<'p>,
) -> (Option<bool>, String) {
    if let Some((name, cause)) = earlier.iter().chain([&rule]).find_map(|it| Some((it.name, it.as_steps().err()?))) {
        return (None, format!("is unknown: {name} has {cause}"));
    }
    let runner = Runner::new(subject);
    let has_match = !runner.matches(host, rule, 1).is_empty();
    let last_disturber = earlier.iter().rposition(|other| !subject.never_disturbs(other, rule, false));
    let is_sure_after = |other: &&&'p Named<'p>| {
        let leaves_one = |first| rule.variants().iter().any(|second| leaves_a_match(subject, first, second));
        !subject.has_binding_bounds() && other.variants().iter().all(leaves_one)
    };
    if has_match && last_disturber.is_none() {
        let after = if earlier.is_empty() { "" } else { ", and no earlier rule can disable it" };
        return (Some(true), format!("has a match in the graph{after}"));
    }
    if let Some(enabler) = earlier[last_disturber.unwrap_or(0)..].iter().rfind(is_sure_after) {
        return (
            Some(true),
            format!("has a match in the result of {}, and no rule in between can disable it", enabler.name),
        );
    }
    if let Some(disturber) = last_disturber.filter(|_| has_match) {
        return (None, format!("has a match in the graph, but {} may disable it", earlier[disturber].name));
    }
    let options = Options { with_switches: true, kept: 0, ..Options::any(Relation::Dependency) };
    match earlier.iter().rfind(|other| subject.has_binding_bounds() || !subject.pair(other, rule, options).is_refuted())
    {
        Some(enabler) => (None, format!("has no match in the graph, but {} may enable it", enabler.name)),
        None if !runner.is_exhaustive.get() => (None, "has conditions that could not be decided".to_owned()),
        None if earlier.is_empty() => (Some(false), "has no match in the graph".to_owned()),
        None => (Some(false), "has no match in the graph, and no earlier rule can enable it".to_owned()),
    }
}

/// Whether `second` applies among the elements of each step of `first`, whatever else the graph holds.
fn leaves_a_match<'p>(subject: &'p Subject<'p>, first: &'p Rule, second: &'p Rule) -> bool {
    let has_none = |sketch: &mut Sketch<'p>, binding: &mut Binding<'p>| {
        let (before, mut sketch) = (Goal::Holds(&first.left, binding.clone(), 0), sketch.clone());
        let after = sketch.rewrite(&mut binding.clone(), 0);
        let lacks = Goal::Occurs(&second.left, Binding::new(second, 1), after, false);
        if Question::new(vec![before, lacks]).answer(&mut sketch).is_impossible() { Visit::Failed } else { Visit::Stop }
    };
    each_start(subject.program, first, &Cell::new(10_000), &mut { has_none }) == Visit::Failed
}

struct Search<'a, 'p> {
    runner: &'a Runner<'p>,
    rules: &'a [&'p Named<'p>],
    flows: &'a [Flow],
    /// For each flow, the label of the element that it carries.
    labels: Vec<Option<u32>>,
    names: &'a [String],
    /// The graphs that each rule has been tried on.
    seen: Vec<States>,
    room: usize,
    furthest: usize,
}

impl<'p> Search<'_, 'p> {
    /// Breaks with true at the end of the sequence, and with false when there is no more room.
    fn from(&mut self, graph: &Sketch<'p>, derivation: &mut Vec<Application>) -> ControlFlow<bool> {
        let turn = derivation.len();
        let Some(rule) = self.rules.get(turn) else { return ControlFlow::Break(true) };
        if self.flows.is_empty() && !self.seen[turn].insert(graph) {
            return ControlFlow::Continue(());
        }
        self.furthest = self.furthest.max(turn);
        for step in self.runner.matches(graph, rule, usize::MAX) {
            let label = |name| graph.label(step.binding.get(step.binding.rule.slot_named(name, false)?)?);
            if self
                .flows
                .iter()
                .zip(&self.labels)
                .any(|(flow, carried)| flow.to.0 == turn && label(&flow.to.1) != *carried)
            {
                continue;
            }
            let Some(room) = self.room.checked_sub(1) else { return ControlFlow::Break(false) };
            self.room = room;
            derivation.push(step.describe(graph, self.names));
            let next = self.runner.apply_and(graph, &step, |graph, binding| {
                for (number, flow) in (0..).zip(self.flows).filter(|(_, flow)| flow.from.0 == turn) {
                    let item = binding.rule.slot_named(&flow.from.1, true).and_then(|slot| binding.get(slot));
                    let label = item.and_then(|item| graph.label(item)).or(Some(u32::MAX - number));
                    item.into_iter().for_each(|item| graph.set_label(item, label));
                    self.labels[number as usize] = label;
                }
            });
            self.from(&next, derivation)?;
            derivation.pop();
        }
        ControlFlow::Continue(())
    }
}
