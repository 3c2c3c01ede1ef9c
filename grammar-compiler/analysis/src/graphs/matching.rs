//! Finds the occurrences of a level among the items that a sketch has.

use std::ops::ControlFlow;

use graphwright_core::value::Value;

use super::{Item, Sketch, World};
use crate::rules::{Level, Rule, Slot, slot_of};
use crate::values::{Leaf, Term, meet};

const UNBOUND: u32 = u32::MAX;

/// The items that the slots of a rule have got so far.
#[derive(Clone)]
pub struct Binding<'r> {
    pub rule: &'r Rule,
    /// Tells the parameters of this use of the rule from those of another.
    pub step: u8,
    items: Vec<u32>,
}

impl<'r> Binding<'r> {
    pub fn new(rule: &'r Rule, step: u8) -> Self {
        Self { rule, step, items: vec![UNBOUND; rule.slots.len()] }
    }

    pub fn get(&self, slot: Slot) -> Option<Item> {
        Some(self.items[slot]).filter(|&item| item != UNBOUND).map(|item| item as Item)
    }

    pub fn set(&mut self, slot: Slot, item: Option<Item>) {
        self.items[slot] = item.map_or(UNBOUND, |item| item as u32);
    }

    /// Without the slots from `end` on.
    pub fn before(&self, end: Slot) -> Self {
        let mut shorter = self.clone();
        shorter.items[end..].fill(UNBOUND);
        shorter
    }

    pub(crate) fn is_same_match(&self, other: &Self) -> bool {
        let left = self.rule.left.slots.clone();
        std::ptr::eq(self.rule, other.rule) && self.items[left.clone()] == other.items[left]
    }

    pub fn is_same(&self, other: &Self) -> bool {
        self.step == other.step && self.items == other.items
    }

    pub fn holds(&self, item: Item) -> bool {
        self.items.contains(&(item as u32))
    }

    /// The name of the first named slot that has the item.
    pub fn name_of(&self, item: Item) -> Option<&'r str> {
        let slots = self.rule.slots.iter().zip(&self.items);
        slots.filter(|(_, own)| **own as Item == item).map(|(slot, _)| slot.name.as_str()).find(|name| !name.is_empty())
    }

    pub(super) fn is_taken(&self, slot: Slot, item: Item) -> bool {
        self.rule.slots[slot].differs.iter().any(|&other| self.items[other] as Item == item)
    }

    /// A term of the rule as one of the sketch, unless it reads an open slot. `world` says where each slot is read.
    pub fn read(&self, sketch: &Sketch, term: &Term, world: &dyn Fn(Slot) -> World) -> Option<Term> {
        let is_complete = std::cell::Cell::new(true);
        let read = term.substitute(sketch.program, &|leaf| {
            let place = slot_of(leaf).map(|slot| self.get(slot).map(|item| (item, world(slot))));
            is_complete.set(is_complete.get() && place != Some(None));
            Some(match (leaf, place.flatten()) {
                (Leaf::Attribute(_, attribute), Some((item, world))) => sketch.get(item, Some(attribute), world),
                (Leaf::Class(_), Some((item, world))) => sketch.get(item, None, world),
                (Leaf::Element(_), Some((item, _))) => Term::Value(Value::Long(item as i64)),
                (Leaf::Parameter(_, local), _) => Term::Leaf(Leaf::Parameter(self.step, local)),
                _ => return None,
            })
        });
        is_complete.get().then_some(read)
    }
}

type Found<'a, 'r> = &'a mut dyn FnMut(&mut Binding<'r>) -> ControlFlow<()>;

impl Sketch<'_> {
    /// Calls `found` for each way in which the level's nodes and edges may lie in a world. Its conditions and the
    /// items' classes are still to be judged. An item that an open outer slot may yet get is left out.
    pub fn occurrences<'r>(
        &self,
        level: &Level,
        binding: &mut Binding<'r>,
        world: World,
        found: Found<'_, 'r>,
    ) -> ControlFlow<()> {
        Search { sketch: self, level, world }.from(0, binding, found)
    }

    /// Whether the edge runs between the items of the slot's ends.
    pub(super) fn joins(&self, edge: Item, [source, target]: [Item; 2], either_way: bool) -> bool {
        self.ends(edge).is_some_and(|ends| ends == [source, target] || either_way && ends == [target, source])
    }
}

struct Search<'a, 'p> {
    sketch: &'a Sketch<'p>,
    level: &'a Level,
    world: World,
}

impl Search<'_, '_> {
    fn admits(&self, binding: &Binding, slot: Slot, item: Item) -> bool {
        let slots = &binding.rule.slots;
        let may_be_taken = |&other: &Slot| match binding.get(other) {
            Some(taken) => taken == item,
            None => {
                other < self.level.slots.start && meet(&slots[other].classes, self.sketch.classes(item, self.world))
            }
        };
        self.sketch.may_be(item, self.world, &slots[slot].classes) && !slots[slot].differs.iter().any(may_be_taken)
    }

    /// Binds the slots from `position` on to `items`, and goes on behind them.
    fn with<'r>(
        &self,
        position: usize,
        items: &[Item],
        binding: &mut Binding<'r>,
        found: Found<'_, 'r>,
    ) -> ControlFlow<()> {
        let Some((&item, rest)) = items.split_first() else { return self.from(position, binding, found) };
        let slot = self.level.order[position];
        if !self.admits(binding, slot, item) {
            return ControlFlow::Continue(());
        }
        binding.set(slot, Some(item));
        let fails = |&number: &usize| {
            binding.read(self.sketch, &self.level.conditions[number], &|_| self.world).is_some_and(|it| it.is_false())
        };
        let flow = match self.sketch.is_closed && self.level.ready[position].iter().any(fails) {
            true => ControlFlow::Continue(()),
            false => self.with(position + 1, rest, binding, found),
        };
        binding.set(slot, None);
        flow
    }

    fn from<'r>(&self, position: usize, binding: &mut Binding<'r>, found: Found<'_, 'r>) -> ControlFlow<()> {
        let (sketch, slots, order) = (self.sketch, &binding.rule.slots, &self.level.order);
        let Some(&slot) = order.get(position) else { return found(binding) };
        if let Some([Some(source), Some(target)]) = slots[slot].ends.map(|ends| ends.map(|end| binding.get(end))) {
            let edges = sketch.edges_at(source, self.world);
            let mut edges = edges.filter(|&edge| sketch.joins(edge, [source, target], slots[slot].either_way));
            return edges.try_for_each(|edge| self.with(position, &[edge], binding, found));
        }
        let way = order.get(position + 1).and_then(|&edge| {
            let ends = slots[edge].ends?;
            let side = (0..2).find(|&side| ends[1 - side] == slot && ends[side] != slot)?;
            Some((binding.get(ends[side])?, side, slots[edge].either_way))
        });
        if let Some((known, side, either_way)) = way {
            return sketch.edges_at(known, self.world).try_for_each(|edge| match sketch.ends(edge) {
                Some(ends) if ends[side] == known => self.with(position, &[ends[1 - side], edge], binding, found),
                Some(ends) if either_way => self.with(position, &[ends[side], edge], binding, found),
                _ => ControlFlow::Continue(()),
            });
        }
        // A step may have changed classes, so the index serves only the first world.
        let mut take = |node: Item| self.with(position, &[node], binding, found);
        match sketch.index.as_deref().filter(|_| self.world == 0) {
            Some((count, lists)) => {
                let indexed = slots[slot].classes.iter().flat_map(|class| &lists[class.index()]).copied();
                indexed.chain(*count..sketch.size()).try_for_each(&mut take)
            }
            None => (0..sketch.size()).try_for_each(&mut take),
        }
    }
}
