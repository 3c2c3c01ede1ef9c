//! Deleting rules: a weighted count of the graph's elements goes down.

use graphwright_core::schema::{ClassId, Model};

use super::{Open, Stage};
use crate::rules::{Rule, Slot};
use crate::values::meet;

const MOST_ADJUSTMENTS: usize = 2_000;

/// The classes of the elements that a step is sure to remove, and of those that it may add.
struct Tally<'p> {
    removed: Vec<&'p [ClassId]>,
    added: Vec<&'p [ClassId]>,
}

impl<'p> Tally<'p> {
    fn of(rule: &'p Rule) -> Self {
        let effect = &rule.effect;
        let deleted: Vec<_> = effect.deleted.iter().filter_map(|&slot| rule.origin(slot)).collect();
        let loses_an_end =
            |edge: &Slot| rule.slots[*edge].ends.is_some_and(|ends| ends.iter().any(|end| deleted.contains(end)));
        let gone = deleted.iter().copied().chain(rule.left.slots.clone().filter(loses_an_end));
        // Slots that may get the same element count once.
        let mut removed = Vec::new();
        for slot in gone.chain(effect.retyped.iter().map(|retyped| retyped.1)) {
            if !removed.iter().any(|&other| rule.may_coincide(slot, other)) {
                removed.push(slot);
            }
        }
        let classes = |slot: Slot| &*rule.slots[slot].classes;
        Self {
            removed: removed.into_iter().map(classes).collect(),
            added: (effect.first_new..rule.slots.len()).map(classes).collect(),
        }
    }

    /// The classes for which the step does worst, each with 1 if it is added and -1 if it is removed.
    fn worst(&self, weights: &[i64]) -> Vec<(usize, i64)> {
        let weight = |class: &&ClassId| weights[class.index()];
        let removed = self.removed.iter().filter_map(|classes| Some((classes.iter().min_by_key(weight)?.index(), -1)));
        removed
            .chain(self.added.iter().filter_map(|classes| Some((classes.iter().max_by_key(weight)?.index(), 1))))
            .collect()
    }

    fn change(&self, weights: &[i64]) -> i64 {
        self.worst(weights).into_iter().map(|(class, sign)| sign * weights[class]).sum()
    }
}

/// The stage that removes the most rules, and those.
pub(super) fn stage<'p>(model: &Model, open: &[Open<'p>]) -> Option<(Stage<'p>, Vec<Open<'p>>)> {
    let tallies: Vec<_> = open.iter().map(|open| Tally::of(open.rule)).collect();
    let counting = |is_counted: &dyn Fn(ClassId) -> bool| {
        model.class_ids().map(|id| i64::from(is_counted(id))).collect::<Vec<_>>()
    };
    let is_among = |lists: &[&[ClassId]], class| lists.iter().any(|classes| classes.contains(&class));
    let mut measures =
        vec![counting(&|_| true), counting(&|class| model[class].is_node()), counting(&|class| model[class].is_edge())];
    measures.extend(
        tallies.iter().flat_map(|tally| &tally.removed).map(|classes| counting(&|class| classes.contains(&class))),
    );
    measures.push(counting(&|class| {
        tallies.iter().any(|tally| is_among(&tally.removed, class))
            && !tallies.iter().any(|tally| is_among(&tally.added, class))
    }));
    let lowered = |weights: &Vec<i64>| {
        let changes = tallies.iter().map(|tally| tally.change(weights));
        let lowering = open.iter().zip(changes.clone()).filter(|(_, change)| *change < 0).map(|(open, _)| *open);
        Some(lowering.collect::<Vec<_>>()).filter(|rules| !rules.is_empty() && changes.max() <= Some(0))
    };
    let best = measures
        .into_iter()
        .rev()
        .filter_map(|weights| Some((lowered(&weights)?, weights)))
        .max_by_key(|(rules, _)| rules.len());
    let (rules, weights) =
        best.or_else(|| balance(model, &tallies).and_then(|weights| Some((lowered(&weights)?, weights))))?;
    let others = if rules.len() < open.len() { ", which no other remaining rule raises" } else { "" };
    let argument = format!("lowers {}{others}", describe(model, &weights));
    Some((Stage::new(&rules, argument, weights.iter().max().map_or(0, |most| most.unsigned_abs()), 1), rules))
}

/// Shifts weight from what a failing rule adds to what it removes, until no rule fails.
fn balance(model: &Model, tallies: &[Tally]) -> Option<Vec<i64>> {
    let mut weights = vec![0; model.classes.len()];
    for _ in 0..MOST_ADJUSTMENTS {
        let fails = |tally: &&Tally| tally.change(&weights) > if tally.removed.is_empty() { 0 } else { -1 };
        let Some(failing) = tallies.iter().find(fails) else { return Some(weights) };
        failing.worst(&weights).into_iter().for_each(|(class, sign)| weights[class] -= sign);
        weights.iter_mut().for_each(|weight| *weight = (*weight).max(0));
    }
    None
}

fn describe(model: &Model, weights: &[i64]) -> String {
    let [nodes, edges] = [ClassId::NODE, ClassId::ARBITRARY_EDGE].map(|root| model[root].concrete());
    let counted: Vec<_> = nodes.iter().chain(edges).copied().filter(|class| weights[class.index()] > 0).collect();
    let name = |class: &ClassId| model[*class].reported_name();
    if counted.iter().any(|class| weights[class.index()] > 1) {
        let terms: Vec<_> =
            counted.iter().map(|class| format!("{} for each {}", weights[class.index()], name(class))).collect();
        return format!("the sum of {}", terms.join(", "));
    }
    let what = match counted.len() {
        count if count == nodes.len() + edges.len() => "nodes and edges".to_owned(),
        _ if counted == nodes => "nodes".to_owned(),
        _ if counted == edges => "edges".to_owned(),
        _ => format!("{} elements", counted.iter().map(name).collect::<Vec<_>>().join(" and ")),
    };
    format!("the number of {what}")
}

/// Why counting does not remove a rule that deletes something.
pub(super) fn obstacle(model: &Model, own: Open, open: &[Open]) -> Option<String> {
    let tally = Tally::of(own.rule);
    let restorer = |classes: &&[ClassId]| {
        let adds = |other: &&Open| Tally::of(other.rule).added.iter().any(|added| meet(added, classes));
        let other = [own].iter().chain(open).find(adds).copied()?;
        let who = if other.name == own.name { "it also".to_owned() } else { other.name.to_owned() };
        Some(format!(
            "deletes {}, which {who} creates, and no count of elements goes down",
            model[*classes.first()?].reported_name()
        ))
    };
    tally.removed.iter().find_map(restorer)
}
