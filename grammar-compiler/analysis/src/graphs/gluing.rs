//! Lays slots over a sketch in every way: each gets an item that is there, or a new one.

use std::cell::Cell;
use std::sync::Arc;

use super::{Binding, Item, Sketch, World};
use crate::rules::Slot;

/// What came of one gluing, or of several.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Visit {
    Failed,
    Found,
    Stop,
}

#[derive(Clone, Copy)]
pub struct Gluing<'a, 'p> {
    /// The world in which the slots are to be found.
    pub world: World,
    /// The world that new items come from.
    pub base: World,
    pub prefers_new: bool,
    /// Whether a slot may get this item, or a new one.
    pub admits: &'a dyn Fn(&Sketch<'p>, Slot, Option<Item>) -> bool,
    /// Whether a partial gluing may still lead somewhere. It is asked only once a try has failed.
    pub is_viable: &'a dyn Fn(&Sketch<'p>, &Binding<'p>) -> bool,
    /// The tries that are left. At 0, all gluing stops.
    pub fuel: &'a Cell<usize>,
}

type Visitor<'a, 'p> = &'a mut dyn FnMut(&mut Sketch<'p>, &mut Binding<'p>) -> Visit;

#[derive(Clone, Copy)]
enum Candidate {
    Old(Item),
    New(Option<[Item; 2]>),
}

impl<'a, 'p> Gluing<'a, 'p> {
    pub fn new(world: World, fuel: &'a Cell<usize>) -> Self {
        Self { world, base: 0, prefers_new: true, admits: &|_, _, _| true, is_viable: &|_, _| true, fuel }
    }

    /// In `order`, edges come after their ends. The sketch and the binding end as they began.
    pub fn run(
        &self,
        order: &[Slot],
        sketch: &mut Sketch<'p>,
        binding: &mut Binding<'p>,
        visit: Visitor<'_, 'p>,
    ) -> Visit {
        let Some((&slot, rest)) = order.split_first() else { return visit(sketch, binding) };
        let (classes, mut outcome, mut is_checked) = (&binding.rule.slots[slot].classes, Visit::Failed, false);
        let candidates = self.candidates(sketch, binding, slot);
        for (position, &candidate) in candidates.iter().enumerate() {
            let Some(left) = self.fuel.get().checked_sub(1) else { return Visit::Stop };
            self.fuel.set(left);
            let (item, narrowed) = match candidate {
                Candidate::Old(item) => (item, sketch.narrow(item, self.world, classes)),
                Candidate::New(ends) => (sketch.add(Arc::clone(classes), ends), None),
            };
            binding.set(slot, Some(item));
            outcome = outcome.max(self.run(rest, sketch, binding, visit));
            binding.set(slot, None);
            sketch.widen(narrowed);
            if matches!(candidate, Candidate::New(_)) {
                sketch.remove_last();
            }
            if outcome == Visit::Failed && !is_checked && position + 1 < candidates.len() {
                is_checked = true;
                if !(self.is_viable)(sketch, binding) {
                    break;
                }
            }
            if outcome == Visit::Stop {
                break;
            }
        }
        outcome
    }

    fn candidates(&self, sketch: &Sketch<'p>, binding: &Binding<'p>, slot: Slot) -> Vec<Candidate> {
        let info = &binding.rule.slots[slot];
        let ends = info.ends.and_then(|[source, target]| Some([binding.get(source)?, binding.get(target)?]));
        let is_free = |&item: &Item| {
            sketch.may_be(item, self.world, &info.classes)
                && !binding.is_taken(slot, item)
                && (self.admits)(sketch, slot, Some(item))
        };
        let mut candidates: Vec<_> = match ends {
            Some(ends) => {
                let joining =
                    sketch.edges_at(ends[0], self.world).filter(|&it| sketch.joins(it, ends, info.either_way));
                joining.filter(is_free).map(Candidate::Old).collect()
            }
            None => (0..sketch.size()).filter(is_free).map(Candidate::Old).collect(),
        };
        let old = candidates.len();
        let can_grow = !sketch.is_closed && ends.iter().flatten().all(|&end| sketch.has(end, self.base));
        if can_grow && !info.classes.is_empty() && (self.admits)(sketch, slot, None) {
            candidates.push(Candidate::New(ends));
            let turned =
                ends.filter(|ends| info.either_way && ends[0] != ends[1] && !sketch.is_undirected(&info.classes));
            candidates.extend(turned.map(|[source, target]| Candidate::New(Some([target, source]))));
        }
        if self.prefers_new {
            candidates.rotate_left(old);
        }
        candidates
    }
}
