//! New rules from old ones. Each is a sketch, the two of its worlds that are its sides, and a condition.

mod inverse;
mod shift;
mod text;

use std::cell::Cell;

pub use inverse::inverse;
use shift::{Formula, Shift};

use super::course::Flow;
use super::graphs::{Binding, Gluing, Goal, Item, Question, Sketch, Visit, World};
use super::rules::{Rule, Slot};
use super::values::{Leaf, Seen, Term, Unseen};
use super::{Named, Subject, each_start};

const MOST_TRIES: usize = 200_000;
/// Each step has a world of its own.
const MOST_STEPS: usize = 60;

pub struct Derived<'p> {
    sketch: Sketch<'p>,
    left: World,
    right: World,
    /// One for each item; none for one that is left out.
    names: Vec<Option<String>>,
    condition: Formula<'p>,
    /// To be put in, one after the other, wherever the right side reads the sketch.
    renaming: Vec<(Leaf, Term)>,
    has_dangling_condition: bool,
    /// What the user should know about it.
    pub notes: Vec<String>,
}

pub enum Overlap<'a> {
    /// No element is shared, and each rule must apply to the first graph.
    Parallel,
    /// Each rule matches something that an earlier one has created or changed. The largest overlaps come first.
    Dependent,
    Flows(&'a [Flow]),
}

impl<'p> Derived<'p> {
    /// `steps` are the bindings, with the worlds in which their conditions must hold.
    fn new(sketch: &Sketch<'p>, [left, right]: [World; 2], steps: &[(Binding<'p>, World)]) -> Seen<Self> {
        let mut names = Vec::new();
        for item in 0..sketch.size() {
            let name = text::fresh_name(steps.iter().find_map(|(step, _)| step.name_of(item)), sketch, item, &names);
            names.push(name);
        }
        // The modifier says it in a word, where shifting would give many negatives.
        let has_dangling_condition =
            steps.iter().all(|(step, _)| step.rule.deleted_nodes() == dangling_checks(step.rule));
        let mut shift = Shift::new(left, names, has_dangling_condition);
        let conditions = steps.iter().map(|(step, world)| {
            shift.holds(&mut sketch.clone(), &step.rule.left, &mut step.before(step.rule.left.slots.end), *world)
        });
        let condition = Formula::junction(true, conditions.collect());
        let names = shift.finish()?.into_iter().map(Some).collect();
        let (sketch, renaming, notes) = (sketch.clone(), Vec::new(), Vec::new());
        Ok(Self { sketch, left, right, names, condition, renaming, has_dangling_condition, notes })
    }
}

fn dangling_checks(rule: &Rule) -> usize {
    rule.left.checks.iter().filter(|check| check.is_dangling).count()
}

/// Derives something from each form that a step of the rule can take.
fn from_each_step<'p>(
    subject: &'p Subject<'p>,
    named: &'p Named<'p>,
    derive: impl Fn(Sketch<'p>, Binding<'p>) -> Seen<Derived<'p>>,
) -> Seen<Vec<Derived<'p>>> {
    let (mut derived, fuel) = (Vec::new(), Cell::new(2_000));
    for rule in named.as_steps()? {
        each_start(subject.program, rule, &fuel, &mut |sketch, binding| {
            if Question::new(vec![Goal::Holds(&rule.left, binding.clone(), 0)]).is_viable(sketch) {
                derived.push(derive(sketch.clone(), binding.clone()));
            }
            Visit::Found
        });
    }
    if fuel.get() == 0 {
        Err(Unseen::new("too many ways in which its elements may coincide"))
    } else {
        derived.into_iter().collect()
    }
}

/// The rule with just what it changes and what that needs, and without its negatives and independents.
pub fn minimal<'p>(subject: &'p Subject<'p>, named: &'p Named<'p>) -> Seen<Vec<Derived<'p>>> {
    from_each_step(subject, named, |mut sketch, mut binding| {
        let after = sketch.rewrite(&mut binding, 0);
        let mut needed: Vec<_> = (0..sketch.size()).filter(|&item| sketch.is_touched(item, 0, after)).collect();
        for item in needed.clone() {
            let values = sketch.set_between(item, 0, after).map(|key| sketch.get(item, key, after));
            needed.extend(values.flat_map(|value| value.leaves()).filter_map(super::rules::slot_of));
        }
        needed.extend(needed.iter().filter_map(|&item| sketch.ends(item)).flatten().collect::<Vec<_>>());
        let conditions =
            binding.rule.left.conditions.iter().filter_map(|condition| binding.read(&sketch, condition, &|_| 0));
        let is_needed = |term: &Term| {
            term.leaves().into_iter().filter_map(super::rules::slot_of).all(|item| needed.contains(&item))
        };
        let condition = Formula::Fact(Term::all(conditions.filter(is_needed)));
        let mut derived = Derived { condition, ..Derived::new(&sketch, [0, after], &[(binding, 0)])? };
        (0..sketch.size()).filter(|item| !needed.contains(item)).for_each(|item| derived.names[item] = None);
        Ok(derived)
    })
}

/// The rule with the further conditions under which it keeps the constraints, in a graph that satisfies them.
pub fn guarded<'p>(
    subject: &'p Subject<'p>,
    named: &'p Named<'p>,
    constraints: &[&'p Named<'p>],
) -> Seen<Vec<Derived<'p>>> {
    from_each_step(subject, named, |mut sketch, mut binding| {
        let after = sketch.rewrite(&mut binding, 0);
        let mut derived = Derived::new(&sketch, [0, after], &[(binding, 0)])?;
        let mut shift = Shift::new(0, derived.names.iter().flatten().cloned().collect(), false);
        let mut conditions = vec![derived.condition];
        for constraint in constraints.iter().flat_map(|constraint| constraint.variants()) {
            conditions.push(shift.still_holds(&mut sketch, &constraint.left, &mut Binding::new(constraint, 1), after));
        }
        shift.finish()?;
        derived.condition = Formula::junction(true, conditions);
        Ok(derived)
    })
}

/// One rule for each way in which the steps can overlap, up to `most`; and whether there are no more.
pub fn composed<'p>(
    subject: &'p Subject<'p>,
    rules: &[&'p Named<'p>],
    overlap: Overlap,
    most: usize,
) -> Seen<(Vec<Derived<'p>>, bool)> {
    if rules.len() > MOST_STEPS {
        return Err(Unseen::new(format!("more than {MOST_STEPS} steps")));
    }
    let rules =
        rules.iter().map(|named| named.as_steps().map_err(|cause| Unseen::new(format!("{cause}, in {}", named.name))));
    let (rules, fuel) = (rules.collect::<Seen<Vec<_>>>()?, Cell::new(MOST_TRIES));
    let mut composition = Composition { rules, overlap, fuel: &fuel, steps: Vec::new(), derived: Vec::new(), most };
    let is_complete = composition.extend(&mut Sketch::new(subject.program), 0) != Visit::Stop;
    Ok((composition.derived.into_iter().collect::<Seen<_>>()?, is_complete))
}

struct Composition<'a, 'p> {
    rules: Vec<&'p [Rule]>,
    overlap: Overlap<'a>,
    fuel: &'a Cell<usize>,
    steps: Vec<(Binding<'p>, World)>,
    derived: Vec<Seen<Derived<'p>>>,
    most: usize,
}

impl<'p> Composition<'_, 'p> {
    fn extend(&mut self, sketch: &mut Sketch<'p>, world: World) -> Visit {
        let holds = |(step, world): &(Binding<'p>, World)| {
            Goal::Holds(&step.rule.left, step.before(step.rule.left.slots.end), *world)
        };
        if Question::new(self.steps.iter().map(holds).collect()).answer(sketch).is_impossible() {
            return Visit::Failed;
        }
        let (turn, size) = (self.steps.len(), sketch.size());
        let Some(&variants) = self.rules.get(turn) else {
            if self.derived.len() == self.most {
                return Visit::Stop;
            }
            self.derived.push(Derived::new(sketch, [0, world], &self.steps));
            return Visit::Found;
        };
        let is_dependent = matches!(self.overlap, Overlap::Dependent) && turn > 0;
        let judged_in = if matches!(self.overlap, Overlap::Parallel) { 0 } else { world };
        let mut outcome = Visit::Failed;
        for rule in variants {
            let given = self.given(rule, sketch);
            let admits = |_: &Sketch<'p>, slot: Slot, item: Option<Item>| {
                let mut own = given.iter().filter(|(own, _)| *own == slot).peekable();
                if own.peek().is_some() {
                    own.any(|(_, given)| Some(*given) == item)
                } else {
                    is_dependent || item.is_none_or(|item| item >= size)
                }
            };
            let gluing = Gluing { admits: &admits, prefers_new: !is_dependent, ..Gluing::new(world, self.fuel) };
            let visit =
                gluing.run(&rule.left.order, sketch, &mut Binding::new(rule, turn as u8), &mut |sketch, binding| {
                    let mut items = rule.left.slots.clone().filter_map(|slot| binding.get(slot));
                    if is_dependent && !items.any(|item| sketch.is_touched(item, 0, world)) {
                        return Visit::Failed;
                    }
                    let (mut sketch, mut binding) = (sketch.clone(), binding.clone());
                    let after = sketch.rewrite(&mut binding, world);
                    self.steps.push((binding, judged_in));
                    let visit = self.extend(&mut sketch, after);
                    self.steps.pop();
                    visit
                });
            outcome = outcome.max(visit);
        }
        outcome
    }

    /// The items that the flows allow for slots of the next rule. An edge brings its ends.
    fn given(&self, rule: &Rule, sketch: &Sketch) -> Vec<(Slot, Item)> {
        let Overlap::Flows(flows) = self.overlap else { return Vec::new() };
        let direct = flows.iter().filter(|flow| flow.to.0 == self.steps.len()).filter_map(|flow| {
            let (source, _) = self.steps.get(flow.from.0)?;
            Some((rule.slot_named(&flow.to.1, false)?, source.get(source.rule.slot_named(&flow.from.1, true)?)?))
        });
        let mut given: Vec<_> = direct.collect();
        for (slots, items) in
            given.clone().into_iter().filter_map(|(slot, item)| rule.slots[slot].ends.zip(sketch.ends(item)))
        {
            let open: Vec<_> = slots.into_iter().filter(|slot| given.iter().all(|(own, _)| own != slot)).collect();
            given.extend(open.into_iter().flat_map(|slot| items.map(|item| (slot, item))));
        }
        given
    }
}
