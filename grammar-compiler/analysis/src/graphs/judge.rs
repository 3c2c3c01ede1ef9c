//! Turns claims about a sketch into a term over its unknowns.
//!
//! An open sketch may grow, so the term errs on the side of yes: what must not be found is looked for among the items
//! that are there, and what must be found is assumed until a [`Decision`] says where it lies. Hence a term that has no
//! solution rules out every graph that contains the sketch, and one without assumptions is exact.

use std::ops::ControlFlow;

use super::{Binding, Sketch, World};
use crate::rules::{Bounds, Level};
use crate::values::Term;

#[derive(Clone)]
pub enum Goal<'p> {
    /// The level holds where the binding has put it, in a world.
    Holds(&'p Level, Binding<'p>, World),
    /// Whether the level is found, given the slots around it.
    Occurs(&'p Level, Binding<'p>, World, bool),
    Bounded(&'p Bounds, World),
    Fact(Term),
}

/// Where a level that must be found lies, or that it is not counted on.
#[derive(Clone)]
pub struct Decision<'p> {
    pub level: &'p Level,
    pub outer: Binding<'p>,
    pub world: World,
    pub place: Option<Binding<'p>>,
}

pub struct Judge<'a, 'p> {
    sketch: &'a Sketch<'p>,
    decisions: &'a [Decision<'p>],
    /// The decisions that are still to be taken.
    pub assumed: Vec<Decision<'p>>,
}

/// Collects the operands of `&&` or `||`, and forgets the assumptions of those that turn out not to matter.
struct Junction {
    is_all: bool,
    terms: Vec<Term>,
    first: usize,
    latest: usize,
}

impl Junction {
    fn add(&mut self, term: Term, assumed: &mut Vec<Decision>) -> ControlFlow<()> {
        match term.truth() {
            Some(truth) if truth != self.is_all => {
                assumed.drain(self.first..if self.is_all { assumed.len() } else { self.latest });
                self.terms = vec![term];
                return ControlFlow::Break(());
            }
            Some(_) => {}
            None => self.terms.push(term),
        }
        self.latest = assumed.len();
        ControlFlow::Continue(())
    }

    fn finish(self) -> Term {
        Term::junction(self.is_all, self.terms)
    }
}

impl<'a, 'p> Judge<'a, 'p> {
    pub fn new(sketch: &'a Sketch<'p>, decisions: &'a [Decision<'p>]) -> Self {
        Self { sketch, decisions, assumed: Vec::new() }
    }

    fn junction(&self, is_all: bool) -> Junction {
        Junction { is_all, terms: Vec::new(), first: self.assumed.len(), latest: self.assumed.len() }
    }

    pub fn all(&mut self, goals: &[Goal<'p>]) -> Term {
        let mut all = self.junction(true);
        let _ = goals.iter().try_for_each(|goal| {
            let term = match goal {
                Goal::Holds(level, binding, world) => self.holds(level, &mut binding.clone(), *world, true),
                Goal::Occurs(level, binding, world, wanted) => {
                    self.occurs(level, &mut binding.clone(), *world, *wanted)
                }
                Goal::Bounded(bounds, world) => bounds.maxima_hold(self.sketch, *world),
                Goal::Fact(term) => term.clone(),
            };
            all.add(term, &mut self.assumed)
        });
        all.finish()
    }

    /// When the level holds, or fails, at the binding. Only if it is wanted to hold may slots be open.
    pub fn holds(&mut self, level: &'p Level, binding: &mut Binding<'p>, world: World, wanted: bool) -> Term {
        let (sketch, slots, mut parts) = (self.sketch, &binding.rule.slots, self.junction(wanted));
        let fits =
            level.slots.clone().filter_map(|slot| Some(sketch.fits(binding.get(slot)?, world, &slots[slot].classes)));
        let conditions = level.conditions.iter().filter_map(|condition| binding.read(sketch, condition, &|_| world));
        let flow = fits.chain(conditions).try_for_each(|term| parts.add(term.signed(wanted), &mut self.assumed));
        if flow.is_continue() {
            let _ = level.checks.iter().try_for_each(|check| {
                let term = self.occurs(check, binding, world, wanted != check.is_negative);
                parts.add(term, &mut self.assumed)
            });
        }
        parts.finish()
    }

    /// When the level is found, or is not.
    pub fn occurs(&mut self, level: &'p Level, binding: &mut Binding<'p>, world: World, wanted: bool) -> Term {
        let sketch = self.sketch;
        if level.needs.iter().any(|&slot| binding.get(slot).is_none()) {
            return true.into();
        }
        if wanted && !sketch.is_closed && !level.slots.is_empty() {
            let is_about =
                |it: &&Decision| std::ptr::eq(it.level, level) && it.world == world && it.outer.is_same(binding);
            return match self.decisions.iter().find(is_about) {
                Some(Decision { place: Some(place), .. }) => self.holds(level, &mut place.clone(), world, true),
                Some(_) => false.into(),
                None => {
                    self.assumed.push(Decision { level, outer: binding.clone(), world, place: None });
                    true.into()
                }
            };
        }
        let mut parts = self.junction(!wanted);
        let _ = sketch.occurrences(level, binding, world, &mut |binding| {
            let term = self.holds(level, binding, world, wanted);
            parts.add(term, &mut self.assumed)
        });
        parts.finish()
    }
}
