//! Graph constraints: whether a graph satisfies them, and which rules can break them.

use std::ops::ControlFlow;

use graphwright_core::schema::annotation;

use super::graphs::{Binding, Goal, Judge, Sketch};
use super::pairs::{Options, Pair, Relation};
use super::rules::Level;
use super::running::{Application, describe};
use super::values::{Seen, Unseen};
use super::{Named, Subject};

/// Whether the constraint must hold after a step of the rule. It may be meant for some layers or priorities only.
pub fn concerns(constraint: &Named, rule: &Named) -> bool {
    [("layers", "layer"), ("priorities", "priority")].into_iter().all(|(list, key)| {
        let own = annotation(&rule.signature.annotations, key).unwrap_or("0");
        annotation(&constraint.signature.annotations, list)
            .is_none_or(|list| list.split(',').any(|it| it.trim() == own))
    })
}

/// That the constraints which always hold, and which can be seen, hold before the first step.
pub(super) fn assumed<'p>(subject: &'p Subject<'p>) -> impl Iterator<Item = Goal<'p>> {
    let is_general = |named: &&Named| {
        ["layers", "priorities"].iter().all(|key| annotation(&named.signature.annotations, key).is_none())
    };
    let rules = subject.constraints.iter().filter(is_general).flat_map(Named::variants);
    rules.map(|rule| Goal::Holds(&rule.left, Binding::new(rule, u8::MAX), 0))
}

/// A constraint that a graph does not satisfy.
pub struct Violation {
    /// A `negative` of the constraint that is found, and where.
    pub place: Option<Application>,
}

pub fn violation<'p>(constraint: &'p Named<'p>, host: &Sketch<'p>, names: &[String]) -> Seen<Option<Violation>> {
    for rule in constraint.as_steps()? {
        let mut binding = Binding::new(rule, 0);
        match Judge::new(host, &[]).holds(&rule.left, &mut binding, 0, true).truth() {
            Some(true) => {}
            Some(false) => return Ok(Some(Violation { place: culprit(&rule.left, &mut binding, host, names) })),
            None => return Err(Unseen::new("a parameter, a global variable or an error in a condition")),
        }
    }
    Ok(None)
}

fn culprit<'p>(
    level: &'p Level,
    binding: &mut Binding<'p>,
    host: &Sketch<'p>,
    names: &[String],
) -> Option<Application> {
    level.checks.iter().find_map(|check| {
        if !check.is_negative {
            return check.slots.is_empty().then(|| culprit(check, binding, host, names))?;
        }
        let mut found = None;
        let _ = host.occurrences(check, binding, 0, &mut |binding| {
            if Judge::new(host, &[]).holds(check, binding, 0, true).is_false() {
                return ControlFlow::Continue(());
            }
            found = Some(describe(&check.name, check, binding, host, names));
            ControlFlow::Break(())
        });
        found.filter(|found| !found.elements.is_empty())
    })
}

/// A step of the rule from a consistent graph to one that breaks the constraint, if there is one.
pub fn breach<'p>(subject: &'p Subject<'p>, rule: &'p Named<'p>, constraint: &'p Named<'p>) -> Pair<'p> {
    subject.pair(rule, constraint, Options { consistent: true, ..Options::any(Relation::Conflict) })
}
