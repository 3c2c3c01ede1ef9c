//! The search for the critical pairs of two rules: the one is applied, and the other glued over each seed in turn.

use std::cell::Cell;
use std::collections::HashSet;
use std::ops::ControlFlow;

use super::seeds::{Cause, Chain, Seed, chains};
use super::{Cut, Kind, Options, Pair, Witness};
use crate::graphs::{Binding, Decision, Finding, Gluing, Goal, Item, Question, Sketch, Visit, World};
use crate::rules::{Rule, Slot, connected_order};
use crate::values::Term;
use crate::{Subject, constraints, each_start};

/// The choices of one element that are tried for one pair of rules, unless the user wants all.
const MOST_TRIES: usize = 200_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Conflict,
    Trigger,
    /// A conflict in which the second rule disables the first, and still applies after it.
    Switch,
}

pub struct Search<'a, 'p> {
    subject: &'p Subject<'p>,
    options: Options<'a, 'p>,
    names: [&'p str; 2],
    pub pair: Pair<'p>,
}

/// One form of the acting rule's step, and the rule that it acts on.
struct Scene<'a, 'p> {
    mode: Mode,
    /// With the effect's slots bound.
    acting: Binding<'p>,
    affected: &'p Rule,
    /// The world in which the affected rule applies.
    applies_in: World,
    /// What must hold however the affected rule lies.
    goals: Vec<Goal<'p>>,
    fuel: &'a Cell<usize>,
}

impl<'a, 'p> Search<'a, 'p> {
    pub fn new(subject: &'p Subject<'p>, options: Options<'a, 'p>, names: [&'p str; 2]) -> Self {
        Self { subject, options, names, pair: Pair::default() }
    }

    pub fn run(&mut self, mode: Mode, first: &'p Rule, second: &'p Rule) {
        if self.pair.cut == Some(Cut::Limit) {
            return;
        }
        let (acting, affected) = if mode == Mode::Switch { (second, first) } else { (first, second) };
        let (program, host) = (self.subject.program, self.options.host);
        let fuel = Cell::new(if self.options.limit.is_some() && host.is_none() { MOST_TRIES } else { usize::MAX });
        let mut start = |sketch: &Sketch<'p>, binding: &Binding<'p>| self.start(mode, sketch, binding, affected, &fuel);
        match host {
            None => _ = each_start(program, acting, &fuel, &mut |sketch, binding| start(sketch, binding)),
            Some(host) => {
                _ = host.occurrences(&acting.left, &mut Binding::new(acting, 0), 0, &mut |binding| {
                    if start(host, binding) == Visit::Stop { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
                })
            }
        }
        if fuel.get() == 0 {
            self.pair.cut.get_or_insert(Cut::Effort);
        }
    }

    fn start(
        &mut self,
        mode: Mode,
        sketch: &Sketch<'p>,
        binding: &Binding<'p>,
        affected: &'p Rule,
        fuel: &Cell<usize>,
    ) -> Visit {
        let (subject, mut goals) = (self.subject, vec![Goal::Holds(&binding.rule.left, binding.clone(), 0)]);
        if sketch.is_closed && !Question::new(goals.clone()).is_viable(sketch) {
            return Visit::Failed;
        }
        let (mut sketch, mut acting, applies_in) =
            (sketch.clone(), binding.clone(), World::from(mode == Mode::Trigger));
        sketch.rewrite(&mut acting, 0);
        let mut chains = chains(&sketch, affected, applies_in);
        // That a step removes an edge which would dangle is a switch: the other rule deletes a node that this one uses.
        let counts_dangling = mode != Mode::Trigger || self.options.with_switches;
        chains.retain(|chain| counts_dangling || !chain.levels.iter().any(|(level, _)| level.is_dangling));
        if chains.is_empty() {
            // The injective form comes first, and the others touch no more than it does.
            return if sketch.is_closed { Visit::Failed } else { Visit::Stop };
        }
        if subject.has_binding_bounds() || self.options.consistent {
            goals.push(Goal::Bounded(&subject.bounds, 0));
        }
        goals.extend(subject.has_binding_bounds().then_some(Goal::Bounded(&subject.bounds, 1)));
        if self.options.consistent {
            goals.extend(constraints::assumed(subject));
        }
        let scene = Scene { mode, acting, affected, applies_in, goals, fuel };
        let mut outcome = Visit::Failed;
        for chain in &chains {
            let mut reasons = HashSet::new();
            for (number, seed) in chain.seeds.iter().enumerate() {
                let is_repeated = chain.seeds[..number].iter().any(|it| (it.slot, it.item) == (seed.slot, seed.item));
                if outcome != Visit::Stop && !is_repeated {
                    outcome = outcome.max(self.grow(&scene, &mut sketch, chain, number, &mut reasons));
                }
            }
        }
        outcome
    }

    /// Tries the gluings whose first seed is this one.
    fn grow(
        &mut self,
        scene: &Scene<'_, 'p>,
        sketch: &mut Sketch<'p>,
        chain: &Chain<'p>,
        number: usize,
        reasons: &mut HashSet<Vec<usize>>,
    ) -> Visit {
        let (slots, seed, (last, world)) =
            (&scene.affected.slots, &chain.seeds[number], chain.levels[chain.levels.len() - 1]);
        let admits = |sketch: &Sketch<'p>, slot: Slot, item: Option<Item>| {
            let ends = slots[seed.slot].ends.zip(sketch.ends(seed.item)).filter(|(ends, _)| ends.contains(&slot));
            let lies_at = |(ends, items): ([Slot; 2], [Item; 2])| {
                (0..2).any(|side| Some(items[side]) == item && (slots[seed.slot].either_way || ends[side] == slot))
            };
            let is_allowed = |item| {
                (last.slots.contains(&slot) || sketch.has(item, 1 - world))
                    && !chain.seeds[..number].iter().any(|earlier| (earlier.slot, earlier.item) == (slot, item))
            };
            (slot != seed.slot || item == Some(seed.item)) && ends.is_none_or(lies_at) && item.is_none_or(is_allowed)
        };
        let is_viable = |sketch: &Sketch<'p>, binding: &Binding<'p>| scene.question(chain, binding).is_viable(sketch);
        let gluing = Gluing { admits: &admits, is_viable: &is_viable, ..Gluing::new(world, scene.fuel) };
        let is_essential = self.options.essential;
        let is_telling = |slot: &Slot| {
            let is_at =
                |seed: &Seed| seed.slot == *slot || slots[seed.slot].ends.is_some_and(|ends| ends.contains(slot));
            !is_essential || chain.seeds.iter().any(is_at)
        };
        let (telling, others) = chain.levels.iter().flat_map(|(level, _)| level.slots.clone()).partition(is_telling);
        let (telling, others) = (connected_order(slots, telling, &[seed.slot]), connected_order(slots, others, &[]));
        gluing.run(&telling, sketch, &mut Binding::new(scene.affected, 1), &mut |sketch, binding| {
            let is_met = |&number: &usize| binding.get(chain.seeds[number].slot) == Some(chain.seeds[number].item);
            let met: Vec<_> = (number..chain.seeds.len()).filter(is_met).collect();
            if reasons.contains(&met) {
                return Visit::Found;
            }
            let visit = gluing.run(&others, sketch, binding, &mut |sketch, binding| match self
                .decide(scene, sketch, chain, &met, binding)
            {
                true => Visit::Stop,
                false => Visit::Failed,
            });
            if visit == Visit::Stop && is_essential {
                reasons.insert(met);
            }
            if self.pair.cut == Some(Cut::Limit) || scene.fuel.get() == 0 {
                Visit::Stop
            } else {
                visit.min(Visit::Found)
            }
        })
    }

    /// Counts a whole gluing, unless it is ruled out.
    fn decide(
        &mut self,
        scene: &Scene<'_, 'p>,
        sketch: &mut Sketch<'p>,
        chain: &Chain<'p>,
        met: &[usize],
        binding: &Binding<'p>,
    ) -> bool {
        if self.options.distinct && scene.applies_in == 0 && binding.is_same_match(&scene.acting) {
            return false;
        }
        let (mut question, met) = (scene.question(chain, binding), met.iter().map(|&number| &chain.seeds[number]));
        for (link, &(level, world)) in chain.levels.windows(2).map(|link| (link[0].0, &link[1])) {
            let (outer, place) = (binding.before(link.slots.end), Some(binding.before(level.slots.end)));
            if std::ptr::eq(link, &scene.affected.left) && !level.is_negative {
                question.goals.push(Goal::Occurs(level, outer.clone(), 1 - world, false));
            }
            question.decisions.push(Decision { level, outer, world, place });
        }
        let is_bounded = self.subject.has_binding_bounds();
        let needs_result =
            is_bounded || scene.mode == Mode::Switch || met.clone().any(|it| matches!(it.cause, Cause::Written(_)));
        let mut extended = needs_result.then(|| sketch.clone());
        if let Some(sketch) = &mut extended {
            let result = sketch.rewrite(&mut binding.before(scene.affected.left.slots.end), scene.applies_in);
            question.goals.extend(is_bounded.then_some(Goal::Bounded(&self.subject.bounds, result)));
            if scene.mode == Mode::Switch {
                let left = &scene.acting.rule.left;
                question.goals.push(Goal::Holds(left, scene.acting.before(left.slots.end), result));
            }
        }
        let sketch = extended.as_mut().unwrap_or(sketch);
        let matters = |seed: &Seed| match &seed.cause {
            Cause::Presence => true.into(),
            Cause::Read(_, differs) => differs.clone(),
            Cause::Written(key) if sketch.has(seed.item, 2) => {
                !Term::equal(sketch.program, sketch.get(seed.item, *key, 1), sketch.get(seed.item, *key, 2))
            }
            Cause::Written(_) => false.into(),
        };
        let met: Vec<_> = met.map(|seed| (seed, matters(seed))).collect();
        question.goals.insert(0, Goal::Fact(Term::any(met.iter().map(|(_, matters)| matters.clone()))));
        let (example, is_certain) = match question.answer(sketch) {
            Finding::Impossible => return false,
            Finding::Open(example) => (*example, false),
            Finding::Found(example) => (*example, true),
        };
        let critical: Vec<_> =
            met.iter().filter(|(_, matters)| !example.value(matters).is_false()).map(|it| it.0).collect();
        let seed = critical.first().copied().unwrap_or(met[0].0);
        let (act, stake) = scene.kind(&example.sketch, chain, seed);
        let kind = if scene.mode == Mode::Switch { Kind(stake, act) } else { Kind(act, stake) };
        *self.pair.kinds.entry(kind).or_default() += 1;
        self.pair.uncertain += usize::from(!is_certain);
        if self.pair.witnesses.len() < self.options.kept {
            let (mut names, mut bindings) = (self.names, [scene.acting.clone(), binding.clone()]);
            if scene.mode == Mode::Switch {
                names.reverse();
                bindings.reverse();
            }
            let ([first, second], reason) = (bindings, scene.reason(&example.sketch, chain, seed, names));
            let (critical, between) =
                (critical.iter().map(|seed| seed.item).collect(), 1 + World::from(scene.mode == Mode::Switch));
            self.pair.witnesses.push(Witness { kind, reason, is_certain, example, first, second, critical, between });
        }
        if self.options.limit.is_some_and(|limit| self.pair.found() >= limit) {
            self.pair.cut = Some(Cut::Limit);
        }
        true
    }
}

impl<'p> Scene<'_, 'p> {
    /// Each level of the chain holds where the binding has put it so far.
    fn question(&self, chain: &Chain<'p>, binding: &Binding<'p>) -> Question<'p> {
        let levels =
            chain.levels.iter().map(|&(level, world)| Goal::Holds(level, binding.before(level.slots.end), world));
        Question::new(self.goals.iter().cloned().chain(levels).collect())
    }

    fn kind(&self, sketch: &Sketch, chain: &Chain, seed: &Seed) -> (&'static str, &'static str) {
        let act = match seed.cause {
            Cause::Presence if sketch.has(seed.item, 0) => "delete",
            Cause::Presence => "produce",
            _ => "change",
        };
        let stake = match chain.levels[..] {
            [_] if matches!(seed.cause, Cause::Written(_)) => "change",
            [_] => "use",
            [.., (level, _)] if level.is_dangling => "dangle",
            [.., (_, world)] if world == self.applies_in => "need",
            _ => "forbid",
        };
        (act, stake)
    }

    fn reason(&self, sketch: &Sketch, chain: &Chain, seed: &Seed, [acting, affected]: [&str; 2]) -> String {
        let (act, stake) = self.kind(sketch, chain, seed);
        let class = &sketch.model()[sketch.classes(seed.item, World::from(act == "produce"))[0]];
        let written = |name: &&str| !name.is_empty() && !name.starts_with('_');
        let element = self.acting.name_of(seed.item).filter(written);
        let element = element.map_or_else(|| format!("the {}", class.reported_name()), |name| format!("`{name}`"));
        let deed = match (&seed.cause, act) {
            (Cause::Presence, "delete") => format!("deletes {element}"),
            (Cause::Presence, _) => format!("creates {element}"),
            (Cause::Read(Some(id), _) | Cause::Written(Some(id)), _) => {
                format!("sets `{}` of {element}", sketch.model()[*id].name)
            }
            _ => format!("retypes {element}"),
        };
        let alias = Some(self.affected.slots[seed.slot].name.as_str()).filter(written);
        let alias = alias.map(|name| format!(" as `{name}`")).unwrap_or_default();
        let level = &chain.levels[chain.levels.len() - 1].0.title;
        let concern = match stake {
            "use" if act == "change" => format!("which {affected} reads{alias}"),
            "use" => format!("which {affected} matches{alias}"),
            "change" => format!("which {affected} sets otherwise"),
            "dangle" => format!("at a node that {affected} deletes"),
            "need" => format!("which {affected} needs in {level}"),
            _ => format!("which {affected} forbids in {level}"),
        };
        format!("{acting} {deed}, {concern}")
    }
}
