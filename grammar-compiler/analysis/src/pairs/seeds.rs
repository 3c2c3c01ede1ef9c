//! Where a step can make a difference to a match.
//!
//! If a rule applies in one world and not in the other, then there is a chain of levels, from its left side inwards,
//! whose last one is found in only one of the worlds while all others lie in both. That last level has an element that
//! the step creates or deletes, or reads something that the step changes. Each such meeting is a *seed*, and only
//! gluings that contain one need to be looked at.

use crate::graphs::{Item, Sketch, World};
use crate::rules::{Key, Level, Rule, Slot};
use crate::values::{Term, meet};

pub struct Chain<'p> {
    /// Each with the world in which it must be found.
    pub levels: Vec<(&'p Level, World)>,
    pub seeds: Vec<Seed>,
}

pub struct Seed {
    pub slot: Slot,
    pub item: Item,
    pub cause: Cause,
}

pub enum Cause {
    /// The item is in just one of the worlds.
    Presence,
    /// What is read differs, if the term holds.
    Read(Key, Term),
    /// Both rules set it.
    Written(Key),
}

/// The step leads from world 0 to world 1. `rule` applies in `applies_in`, and is to fail in the other.
pub fn chains<'p>(sketch: &Sketch, rule: &'p Rule, applies_in: World) -> Vec<Chain<'p>> {
    let touched: Vec<_> = (0..sketch.size()).filter(|&item| sketch.is_touched(item, 0, 1)).collect();
    let (mut open, mut chains) = (std::collections::VecDeque::from([vec![(&rule.left, applies_in)]]), Vec::new());
    while let Some(levels) = open.pop_front() {
        let (last, world) = levels[levels.len() - 1];
        let deeper = last.checks.iter().map(|check| (check, world ^ World::from(check.is_negative)));
        open.extend(deeper.map(|link| [&levels[..], &[link]].concat()));
        let mut seeds = seeds(sketch, rule, last, world, &touched);
        if levels.len() == 1 && applies_in == 0 {
            for (slot, key) in rule.changes() {
                let is_set =
                    |&&item: &&Item| sketch.has(item, 1) && sketch.set_between(item, 0, 1).any(|set| set == key);
                let items =
                    touched.iter().filter(is_set).filter(|&&it| sketch.may_be(it, 0, &rule.slots[slot].classes));
                seeds.extend(items.map(|&item| Seed { slot, item, cause: Cause::Written(key) }));
            }
        }
        if !seeds.is_empty() {
            chains.push(Chain { levels, seeds });
        }
    }
    chains
}

fn seeds(sketch: &Sketch, rule: &Rule, level: &Level, world: World, touched: &[Item]) -> Vec<Seed> {
    let (other, mut seeds) = (1 - world, Vec::new());
    let candidates =
        |slot: Slot| touched.iter().copied().filter(move |&it| sketch.may_be(it, world, &rule.slots[slot].classes));
    for slot in level.slots.clone() {
        let only_here = candidates(slot).filter(|&item| !sketch.has(item, other));
        seeds.extend(only_here.map(|item| Seed { slot, item, cause: Cause::Presence }));
    }
    let is_set = |item, key| sketch.has(item, other) && sketch.set_between(item, 0, 1).any(|set| set == key);
    for slot in level.slots.clone() {
        let (classes, retyped) = (&rule.slots[slot].classes, candidates(slot).filter(|&item| is_set(item, None)));
        seeds.extend(retyped.map(|item| Seed {
            slot,
            item,
            cause: Cause::Read(None, !sketch.fits(item, other, classes)),
        }));
    }
    for &(slot, key) in &level.reads {
        let could_hold = |&item: &Item| {
            let holders = key.map(|attribute| sketch.model()[sketch.model()[attribute].owner].concrete());
            holders.is_none_or(|holders| meet(sketch.classes(item, world), holders))
        };
        for item in candidates(slot).filter(|&item| is_set(item, key)).filter(could_hold) {
            let differs = !Term::equal(sketch.program, sketch.get(item, key, 0), sketch.get(item, key, 1));
            seeds.push(Seed { slot, item, cause: Cause::Read(key, differs) });
        }
    }
    seeds
}
