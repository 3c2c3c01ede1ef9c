//! Applies a rule to a sketch.

use std::sync::Arc;

use graphwright_core::schema::{AttributeId, ClassId};
use graphwright_core::value::Value;

use super::sketch::Setting;
use super::{Binding, Item, Sketch, World};
use crate::rules::{Key, Template};
use crate::values::{Classes, Term, common};

impl Sketch<'_> {
    /// Makes the world after the step, and gives the effect's slots their items. The left side must be bound.
    pub fn rewrite(&mut self, binding: &mut Binding, before: World) -> World {
        let (effect, slots, after) = (&binding.rule.effect, &binding.rule.slots, self.worlds);
        self.worlds += 1;
        let inherit = |worlds: &mut u64| *worlds = *worlds & !(1 << after) | (*worlds >> before & 1) << after;
        for entry in &mut self.entries {
            inherit(&mut entry.worlds);
            entry.settings.iter_mut().for_each(|setting| inherit(&mut setting.worlds));
        }
        let world_of = |slot| if slot < effect.first_new { before } else { after };
        let mut new: Vec<_> = effect.created.iter().map(|&(slot, template)| (slot, None, template)).collect();
        new.extend(effect.retyped.iter().map(|&(slot, old, template)| (slot, binding.get(old), template)));
        new.sort_unstable_by_key(|&(slot, ..)| slot);
        for (slot, old, template) in new {
            let source = |slot| binding.get(slot).map(|item| (item, world_of(slot)));
            let (class, copied) = match template {
                Template::Class(class) => (Some(Term::Value(Value::Class(class))), None),
                Template::ClassOf(other) => (source(other).map(|(item, world)| self.get(item, None, world)), None),
                Template::Copy(other) => {
                    (source(other).map(|(item, world)| self.get(item, None, world)), source(other))
                }
            };
            let item = old.unwrap_or_else(|| {
                let ends = slots[slot].ends.and_then(|[from, to]| Some([binding.get(from)?, binding.get(to)?]));
                let item = self.add(Arc::clone(&slots[slot].classes), ends);
                self.entries[item].worlds = 1 << after;
                item
            });
            binding.set(slot, Some(item));
            class.into_iter().for_each(|class| self.set(item, None, after, class));
            for attribute in self.attributes(item, after) {
                let holders = Classes::from(self.model()[self.model()[attribute].owner].concrete());
                let (from, world) = copied.unwrap_or((item, before));
                let is_kept = self.fits(from, world, &holders);
                if old.is_none() || is_kept.truth() != Some(true) {
                    let (kept, initial) =
                        (self.get(from, Some(attribute), world), self.initial(item, attribute, after));
                    self.set(item, Some(attribute), after, Term::choose(is_kept, kept, initial));
                }
            }
        }
        let writes = effect.writes.iter().filter_map(|write| {
            Some((binding.get(write.slot)?, write.attribute, binding.read(self, &write.value, &world_of)?))
        });
        for (item, attribute, value) in writes.collect::<Vec<_>>() {
            self.set(item, Some(attribute), after, value);
        }
        for item in effect.deleted.iter().filter_map(|&slot| binding.get(slot)) {
            let edges: Vec<_> =
                if self.ends(item).is_none() { self.edges_at(item, after).collect() } else { Vec::new() };
            edges.into_iter().chain([item]).for_each(|item| self.entries[item].worlds &= !(1 << after));
        }
        after
    }

    fn set(&mut self, item: Item, key: Key, world: World, value: Term) {
        self.entries[item].settings.push(Setting { worlds: 1 << world, key, value });
    }

    /// The value with which the attribute starts in an element of the item's class.
    pub fn initial(&self, item: Item, attribute: AttributeId, world: World) -> Term {
        let (model, ty) = (self.model(), &self.model()[attribute].ty);
        let of = |class: ClassId| {
            let given = model[class].initial.iter().rfind(|(id, _)| *id == attribute);
            Term::Value(
                given.map_or_else(|| Value::default_of(ty), |(_, value)| Value::from_constant(value, ty, model)),
            )
        };
        let holders = common(self.classes(item, world), model[model[attribute].owner].concrete());
        let Some((&first, others)) = holders.split_first() else { return Term::Value(Value::default_of(ty)) };
        others.iter().fold(of(first), |rest, &class| {
            Term::choose(self.fits(item, world, &Classes::from([class])), of(class), rest)
        })
    }
}
