//! Rules that delete nothing: each step uses up a match, or an element's flag, and nothing brings those back.

use std::cell::Cell;

use super::{Open, Stage};
use crate::graphs::{Goal, Question, Visit};
use crate::rules::{Key, Level, Rule, Slot};
use crate::values::{Leaf, Term, Write, meet};
use crate::{Subject, each_start};

/// Why no stage removes a rule, as a sentence without its subject.
pub(super) struct Obstacle(pub String);

/// The stage that removes `own`.
pub(super) fn stage<'p>(subject: &'p Subject<'p>, own: Open<'p>, open: &[Open<'p>]) -> Result<Stage<'p>, Obstacle> {
    let (rule, model) = (own.rule, &subject.program.schema.model);
    let who = |other: &Open| if other.name == own.name { "it".to_owned() } else { other.name.to_owned() };
    let stage =
        |argument, factor, power| Stage { is_undone_by_others: true, ..Stage::new(&[own], argument, factor, power) };
    if let Some(attribute) =
        rule.left.conditions.iter().find_map(|condition| spent_flag(subject, rule, condition, open))
    {
        return Ok(stage(
            format!("sets `{attribute}` so that its condition fails, and no remaining rule sets it back"),
            1,
            1,
        ));
    }
    let mut obstacle = "deletes nothing, and has no negative that its own result satisfies".to_owned();
    let negatives = rule.left.checks.iter().filter(|check| check.is_negative && check.checks.is_empty());
    for negative in negatives.filter(|negative| blocks_itself(subject, rule, negative)) {
        if let Some((other, slot)) = open.iter().find_map(|other| Some((other, feeds(other.rule, rule)?))) {
            let class = model[other.rule.slots[slot].classes[0]].reported_name();
            return Err(Obstacle(format!("gets new matches, since {} creates {class}", who(other))));
        }
        if let Some(other) = open.iter().find(|other| can_unblock(other.rule, rule, negative)) {
            obstacle =
                format!("is stopped by {}, but {} can delete or change what that finds", negative.title, who(other));
            continue;
        }
        let slots = rule.left.slots.clone().map(|slot| &rule.slots[slot]);
        let turns = slots.clone().filter(|slot| slot.either_way).count() as u32;
        let argument = format!(
            "is stopped at each match by {}, which its result satisfies, and gets no new matches",
            negative.title
        );
        return Ok(stage(argument, 2_u64.saturating_pow(turns), slots.count() as u32));
    }
    Err(Obstacle(obstacle))
}

/// Whether the negative is found after each step, whatever the parameters are next time.
fn blocks_itself<'p>(subject: &'p Subject<'p>, rule: &'p Rule, negative: &'p Level) -> bool {
    let visit = each_start(subject.program, rule, &Cell::new(100_000), &mut |sketch, binding| {
        let (mut sketch, mut again) = (sketch.clone(), binding.clone());
        let after = sketch.rewrite(&mut binding.clone(), 0);
        again.step = 1;
        let is_gone = rule.left.slots.clone().filter_map(|slot| binding.get(slot)).any(|item| !sketch.has(item, after));
        let goals = vec![Goal::Holds(&rule.left, binding.clone(), 0), Goal::Occurs(negative, again, after, false)];
        if is_gone || !Question::new(goals).is_viable(&sketch) { Visit::Failed } else { Visit::Stop }
    });
    visit == Visit::Failed
}

/// A slot that `maker` creates or retypes, and that can be part of a new match of `user`.
fn feeds(maker: &Rule, user: &Rule) -> Option<Slot> {
    let is_alike = |made: Slot, used: Slot| meet(&maker.slots[made].classes, &user.slots[used].classes);
    let has_edge =
        |node: Slot| user.left.slots.clone().any(|edge| user.slots[edge].ends.is_some_and(|ends| ends.contains(&node)));
    (maker.effect.first_new..maker.slots.len()).find(|&made| {
        user.left.slots.clone().filter(|&used| is_alike(made, used)).any(|used| {
            match maker.slots[made].ends.zip(user.slots[used].ends) {
                _ if maker.origin(made).is_some() => true,
                Some(([a, b], [c, d])) => {
                    let is_retyped = maker.effect.retyped.iter().any(|retyped| [a, b].contains(&retyped.1));
                    is_retyped
                        || is_alike(a, c) && is_alike(b, d)
                        || user.slots[used].either_way && is_alike(a, d) && is_alike(b, c)
                }
                // A new node has only new edges.
                None => !has_edge(used),
            }
        })
    })
}

fn can_unblock(other: &Rule, rule: &Rule, negative: &Level) -> bool {
    let is_alike = |changed: Slot, found: Slot| meet(&other.slots[changed].classes, &rule.slots[found].classes);
    let mut lost = other.effect.deleted.iter().copied().chain(other.effect.retyped.iter().map(|retyped| retyped.1));
    let is_read = |(slot, key): (Slot, Key)| {
        negative.reads.iter().any(|&(read, own)| (key == own || key.is_none()) && is_alike(slot, read))
    };
    lost.any(|slot| negative.slots.clone().any(|found| is_alike(slot, found))) || other.changes().any(is_read)
}

/// The attribute that `condition` is about, if the rule makes that false and no rule makes it true.
fn spent_flag<'p>(subject: &'p Subject<'p>, rule: &Rule, condition: &Term, open: &[Open]) -> Option<&'p str> {
    let (program, &[Leaf::Attribute(slot, attribute)]) = (subject.program, &condition.leaves()[..]) else {
        return None;
    };
    let fails_for = |value: &Term| condition.substitute(program, &|_| Some(value.clone())).is_false();
    let writes = |rule: &'_ Rule| {
        rule.effect.writes.iter().filter(|write| write.attribute == attribute).cloned().collect::<Vec<Write>>()
    };
    let keeps_it_spent = |other: &Open| {
        let (other, writes) = (other.rule, writes(other.rule));
        let is_alike = |&own: &Slot| meet(&other.slots[own].classes, &rule.slots[slot].classes);
        let mut made = (other.effect.first_new..other.slots.len()).filter(is_alike);
        writes.iter().all(|write| !is_alike(&write.slot) || fails_for(&write.value))
            && made.all(|made| writes.iter().any(|write| write.slot == made))
    };
    let is_spent = writes(rule).iter().any(|write| write.slot == slot) && open.iter().all(keeps_it_spent);
    is_spent.then_some(&program.schema.model[attribute].name)
}
