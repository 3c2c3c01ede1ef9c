//! Restates a condition on one world of a sketch as a condition on another, whose items are a new rule's left side.
//!
//! Each element of the condition is one of the sketch's items or lies outside, where the steps have changed nothing.
//! So a level becomes one block for each gluing.

use std::cell::Cell;

use super::text::fresh_name;
use crate::graphs::{Binding, Gluing, Sketch, Visit, World};
use crate::rules::{Level, Rule};
use crate::values::{Classes, Seen, Term, Unseen};

const MOST_TRIES: usize = 50_000;

#[derive(Clone)]
pub enum Formula<'p> {
    Fact(Term),
    /// All of them, or any.
    Junction(bool, Vec<Formula<'p>>),
    Block(Box<Block<'p>>),
}

/// Further items, different from all that are known, for which the body holds.
#[derive(Clone)]
pub struct Block<'p> {
    pub is_negative: bool,
    /// The further items are its last ones.
    pub sketch: Sketch<'p>,
    pub names: Vec<String>,
    pub body: Formula<'p>,
}

impl<'p> Formula<'p> {
    pub fn junction(is_all: bool, parts: Vec<Self>) -> Self {
        let (mut facts, mut others, mut open) = (Vec::new(), Vec::new(), parts);
        open.reverse();
        while let Some(part) = open.pop() {
            match part {
                Self::Fact(fact) => facts.push(fact),
                Self::Junction(inner, nested) if inner == is_all => open.extend(nested.into_iter().rev()),
                other => others.push(other),
            }
        }
        let fact = Term::junction(is_all, facts);
        match fact.truth() {
            Some(truth) if truth != is_all || others.is_empty() => return Self::Fact(fact),
            Some(_) => {}
            None => others.insert(0, Self::Fact(fact)),
        }
        if others.len() == 1 { others.remove(0) } else { Self::Junction(is_all, others) }
    }

    pub fn signed(self, wanted: bool) -> Self {
        match self {
            _ if wanted => self,
            Self::Fact(fact) => Self::Fact(!fact),
            Self::Junction(is_all, parts) => {
                Self::Junction(!is_all, parts.into_iter().map(|it| it.signed(false)).collect())
            }
            Self::Block(block) => Self::Block(Box::new(Block { is_negative: !block.is_negative, ..*block })),
        }
    }

    pub fn map(self, change: &dyn Fn(&Term) -> Term) -> Self {
        match self {
            Self::Fact(fact) => Self::Fact(change(&fact)),
            Self::Junction(is_all, parts) => {
                Self::junction(is_all, parts.into_iter().map(|it| it.map(change)).collect())
            }
            Self::Block(block) => Self::Block(Box::new(Block { body: block.body.map(change), ..*block })),
        }
    }

    /// With numbers from `first` on for the names of a block's own items.
    pub fn renumbered(mut self, first: usize) -> Self {
        if let Self::Block(block) = &mut self {
            block.names.iter_mut().zip(first..).for_each(|(name, item)| *name = item.to_string());
        }
        self
    }

    /// What it says outright about attributes.
    pub fn facts(&self) -> &[Term] {
        match self {
            Self::Fact(fact) => fact.conjuncts(),
            Self::Junction(true, parts) => parts.first().map_or(&[], Self::facts),
            _ => &[],
        }
    }
}

pub struct Shift {
    left: World,
    /// One for each item so far.
    names: Vec<String>,
    skips_dangling: bool,
    fuel: std::rc::Rc<Cell<usize>>,
}

impl Shift {
    pub fn new(left: World, names: Vec<String>, skips_dangling: bool) -> Self {
        Self { left, names, skips_dangling, fuel: Cell::new(MOST_TRIES).into() }
    }

    /// The names of the sketch's items, unless a formula is incomplete.
    pub fn finish(self) -> Seen<Vec<String>> {
        if self.fuel.get() == 0 {
            Err(Unseen::new("conditions that overlap its pattern in too many ways"))
        } else {
            Ok(self.names)
        }
    }

    pub fn holds<'p>(
        &mut self,
        sketch: &mut Sketch<'p>,
        level: &'p Level,
        binding: &mut Binding<'p>,
        world: World,
    ) -> Formula<'p> {
        let facts = level.conditions.iter().filter_map(|condition| binding.read(sketch, condition, &|_| world));
        let mut parts = vec![Formula::Fact(Term::all(facts))];
        for check in &level.checks {
            if !(check.is_dangling && self.skips_dangling) {
                parts.push(self.occurs(sketch, check, binding, world, false).signed(!check.is_negative));
            }
        }
        Formula::junction(true, parts)
    }

    /// For a level without slots that holds on the left side: leaves out what the step cannot have changed.
    pub fn still_holds<'p>(
        &mut self,
        sketch: &mut Sketch<'p>,
        level: &'p Level,
        binding: &mut Binding<'p>,
        world: World,
    ) -> Formula<'p> {
        let mut parts = Vec::new();
        for check in &level.checks {
            if !self.can_notice(sketch, binding.rule, check, world) {
                continue;
            }
            parts.push(if check.slots.is_empty() && !check.is_negative {
                self.still_holds(sketch, check, binding, world)
            } else {
                let is_local = check.is_negative
                    && !check.checks.iter().any(|it| self.can_notice(sketch, binding.rule, it, world));
                self.occurs(sketch, check, binding, world, is_local).signed(!check.is_negative)
            });
        }
        Formula::junction(true, parts)
    }

    fn can_notice(&self, sketch: &Sketch, rule: &Rule, level: &Level, world: World) -> bool {
        let slots = level.slots.clone().chain(level.reads.iter().map(|(slot, _)| *slot));
        let may_be = |item| {
            slots
                .clone()
                .any(|slot| [self.left, world].iter().any(|&it| sketch.may_be(item, it, &rule.slots[slot].classes)))
        };
        (0..sketch.size()).any(|item| sketch.is_touched(item, self.left, world) && may_be(item))
            || level.checks.iter().any(|check| self.can_notice(sketch, rule, check, world))
    }

    /// With `must_touch`, only where the level meets something that has changed.
    fn occurs<'p>(
        &mut self,
        sketch: &mut Sketch<'p>,
        level: &'p Level,
        binding: &mut Binding<'p>,
        world: World,
        must_touch: bool,
    ) -> Formula<'p> {
        let (outer, left, fuel, mut parts) = (sketch.clone(), self.left, std::rc::Rc::clone(&self.fuel), Vec::new());
        Gluing { base: left, ..Gluing::new(world, &fuel) }.run(
            &level.order,
            sketch,
            binding,
            &mut |sketch, binding| {
                let mut items = level.slots.clone().filter_map(|slot| binding.get(slot));
                if must_touch && !items.any(|item| sketch.is_touched(item, left, world)) {
                    return Visit::Found;
                }
                for item in outer.size()..sketch.size() {
                    self.names.push(fresh_name(binding.name_of(item), sketch, item, &self.names));
                }
                let narrowed =
                    outer.items(left).map(|item| outer.fits(item, left, &Classes::from(sketch.classes(item, left))));
                let narrowed = Formula::Fact(Term::all(narrowed));
                let body = Formula::junction(true, vec![narrowed, self.holds(sketch, level, binding, world)]);
                let names = self.names.split_off(outer.size());
                parts.push(match &body {
                    Formula::Fact(fact) if sketch.refutes(fact) => Formula::Fact(false.into()),
                    _ if names.is_empty() => body,
                    _ => Formula::Block(Box::new(Block { is_negative: false, sketch: sketch.clone(), names, body })),
                });
                Visit::Found
            },
        );
        Formula::junction(false, parts)
    }
}
