//! A rule as the analyses see it: numbered slots for elements, nested conditions on them, and one flat effect.

mod bounds;
mod effects;
mod patterns;

use std::ops::Range;

pub use bounds::Bounds;
use graphwright_core::schema::{AttributeId, ClassId};
pub use patterns::lower;

use super::values::{Classes, Leaf, Term, Write, meet};

/// A position in [`Rule::slots`].
pub type Slot = usize;
/// An attribute, or `None` for the class.
pub type Key = Option<AttributeId>;

#[derive(Debug, Default)]
pub struct Rule {
    /// Those of a level come before those of the levels inside it; those of the effect come last.
    pub slots: Vec<SlotInfo>,
    pub left: Level,
    pub effect: Effect,
    /// Whether the caller supplies values.
    pub has_parameters: bool,
}

#[derive(Debug)]
pub struct SlotInfo {
    /// Empty for the open end of an edge.
    pub name: String,
    pub classes: Classes,
    /// Source and target, if this is an edge.
    pub ends: Option<[Slot; 2]>,
    pub either_way: bool,
    /// The slots that must get other elements.
    pub differs: Vec<Slot>,
}

/// The left side, or the pattern of a condition.
#[derive(Debug, Default)]
pub struct Level {
    pub name: String,
    /// What sentences call it.
    pub title: String,
    /// Whether the level around it needs that it is *not* found.
    pub is_negative: bool,
    /// Whether it is the dangling condition of a deleted node.
    pub is_dangling: bool,
    pub slots: Range<Slot>,
    pub conditions: Vec<Term>,
    pub checks: Vec<Level>,
    /// `slots` as `connected_order` gives them.
    pub order: Vec<Slot>,
    /// For each position of `order`, the conditions that can be tested from there on.
    pub ready: Vec<Vec<usize>>,
    /// The outer slots that its edges, its conditions or its checks refer to.
    pub needs: Vec<Slot>,
    /// What its conditions read; for the left side, also what the effect does.
    pub reads: Vec<(Slot, Key)>,
}

#[derive(Debug, Default)]
pub struct Effect {
    /// Nodes first.
    pub created: Vec<(Slot, Template)>,
    /// The slot after and the slot before.
    pub retyped: Vec<(Slot, Slot, Template)>,
    pub writes: Vec<Write>,
    pub deleted: Vec<Slot>,
    /// From here on, a slot in a term means the element as created or retyped.
    pub first_new: Slot,
}

#[derive(Debug, Clone, Copy)]
pub enum Template {
    Class(ClassId),
    ClassOf(Slot),
    Copy(Slot),
}

impl Rule {
    pub fn may_coincide(&self, a: Slot, b: Slot) -> bool {
        a == b || !self.slots[a].differs.contains(&b) && meet(&self.slots[a].classes, &self.slots[b].classes)
    }

    /// Whether that has changed anything.
    pub fn make_injective(&mut self) -> bool {
        let declared: Vec<_> = self.left.slots.clone().filter(|&slot| !self.slots[slot].name.is_empty()).collect();
        let pairs = declared.iter().flat_map(|&a| declared.iter().map(move |&b| (a, b)));
        let pairs: Vec<_> = pairs.filter(|&(a, b)| a != b && self.may_coincide(a, b)).collect();
        pairs.iter().for_each(|&(a, b)| self.slots[a].differs.push(b));
        !pairs.is_empty()
    }

    /// The slot of the left side that `slot` is, or is the retyped version of.
    pub fn origin(&self, slot: Slot) -> Option<Slot> {
        let retyped = self.effect.retyped.iter().find(|retyped| retyped.0 == slot);
        retyped.map(|retyped| retyped.1).or(self.left.slots.contains(&slot).then_some(slot))
    }

    /// Of the left side; or, with `may_be_new`, of either side.
    pub(crate) fn slot_named(&self, name: &str, may_be_new: bool) -> Option<Slot> {
        let new = (self.effect.first_new..self.slots.len()).filter(|_| may_be_new);
        new.chain(self.left.slots.clone()).find(|&slot| self.slots[slot].name == name)
    }

    pub fn deleted_nodes(&self) -> usize {
        self.effect.deleted.iter().filter(|&&slot| self.slots[slot].ends.is_none()).count()
    }

    /// What it sets in the elements that it matches.
    pub fn changes(&self) -> impl Iterator<Item = (Slot, Key)> {
        let writes = self.effect.writes.iter().filter_map(|it| Some((self.origin(it.slot)?, Some(it.attribute))));
        writes.chain(self.effect.retyped.iter().map(|retyped| (retyped.1, None)))
    }
}

/// The slot that an unknown of a rule belongs to.
pub(crate) fn slot_of(leaf: Leaf) -> Option<Slot> {
    match leaf {
        Leaf::Attribute(slot, _) | Leaf::Class(slot) | Leaf::Element(slot) => Some(slot),
        _ => None,
    }
}

/// `open`, so that an edge comes as soon as it has its ends, and a node next to an earlier one. `first` get in front.
pub(crate) fn connected_order(slots: &[SlotInfo], mut open: Vec<Slot>, first: &[Slot]) -> Vec<Slot> {
    let mut order = Vec::new();
    while let Some(&fallback) = open.iter().find(|&&slot| slots[slot].ends.is_none()).or(open.first()) {
        let missing = |slot: &Slot| {
            slots[*slot].ends.iter().flatten().copied().filter(|end| open.contains(end)).collect::<Vec<_>>()
        };
        let edges = || open.iter().filter(|&&slot| slots[slot].ends.is_some());
        let closing = edges().find(|edge| missing(edge).is_empty()).copied();
        let wanted =
            || first.iter().find(|slot| open.contains(slot)).map(|slot| *missing(slot).first().unwrap_or(slot));
        let reached = || edges().map(missing).find(|missing| missing.len() == 1).map(|missing| missing[0]);
        let next = closing.or_else(wanted).or_else(reached).unwrap_or(fallback);
        open.retain(|&slot| slot != next);
        order.push(next);
    }
    order
}
