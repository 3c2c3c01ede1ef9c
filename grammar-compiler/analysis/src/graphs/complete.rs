//! Looks for a graph that contains a sketch and meets some goals, by adding what must be found, piece by piece.

use std::cell::Cell;

use graphwright_core::schema::ClassId;
use graphwright_core::value::Value;

use super::{Decision, Gluing, Goal, Item, Judge, Sketch, Visit, World};
use crate::values::{Solution, Term, Verdict};

/// "For each there is another" can go on for ever.
const MOST_DECISIONS: usize = 24;
const MOST_TRIES: usize = 4_000;

/// A graph that meets the goals, for the values of the solution.
#[derive(Clone)]
pub struct Example<'p> {
    pub sketch: Sketch<'p>,
    /// What the unknowns must satisfy.
    pub premise: Term,
    pub solution: Solution,
}

impl Example<'_> {
    pub fn class(&self, item: Item, world: World) -> ClassId {
        match self.value(&self.sketch.get(item, None, world)) {
            Term::Value(Value::Class(class)) => class,
            _ => self.sketch.classes(item, world)[0],
        }
    }

    pub fn value(&self, term: &Term) -> Term {
        self.sketch.with_solver(|solver| solver.value(&self.solution, term))
    }
}

pub enum Finding<'p> {
    Impossible,
    /// Neither found nor ruled out. The example is as far as the search got.
    Open(Box<Example<'p>>),
    Found(Box<Example<'p>>),
}

impl Finding<'_> {
    pub(crate) fn is_impossible(&self) -> bool {
        matches!(self, Self::Impossible)
    }
}

#[derive(Default)]
pub struct Question<'p> {
    pub goals: Vec<Goal<'p>>,
    pub decisions: Vec<Decision<'p>>,
}

impl<'p> Question<'p> {
    pub fn new(goals: Vec<Goal<'p>>) -> Self {
        Self { goals, decisions: Vec::new() }
    }

    /// Whether nothing that is there already rules the goals out.
    pub(crate) fn is_viable(&self, sketch: &Sketch<'p>) -> bool {
        !sketch.refutes(&Judge::new(sketch, &self.decisions).all(&self.goals))
    }

    pub fn answer(&mut self, sketch: &mut Sketch<'p>) -> Finding<'p> {
        let (fuel, mut finding) = (Cell::new(MOST_TRIES), Finding::Impossible);
        self.search(sketch, 0, &fuel, &mut finding);
        if fuel.get() == 0 && finding.is_impossible() {
            return Finding::Open(example(sketch, true.into(), Solution::default()));
        }
        finding
    }

    fn search(
        &mut self,
        sketch: &mut Sketch<'p>,
        depth: usize,
        fuel: &Cell<usize>,
        finding: &mut Finding<'p>,
    ) -> Visit {
        let mut judge = Judge::new(sketch, &self.decisions);
        let (premise, assumed) = (judge.all(&self.goals), judge.assumed);
        match (sketch.with_solver(|solver| solver.solve(&premise)), assumed.split_first()) {
            (Verdict::Impossible, _) => Visit::Failed,
            (Verdict::Possible(solution), None) => {
                *finding = Finding::Found(example(sketch, premise, solution));
                Visit::Stop
            }
            (_, Some((first, others))) if depth < MOST_DECISIONS && fuel.get() > 0 => {
                fuel.set(fuel.get() - 1);
                // One level that fits nowhere would otherwise be tried under each choice for all the others.
                let mut has_room = |open| {
                    let mut check = |question: &mut Self, sketch: &mut Sketch<'p>| match question.is_viable(sketch) {
                        true => Visit::Stop,
                        false => Visit::Failed,
                    };
                    self.each_choice(open, sketch, fuel, &mut check) == Visit::Stop
                };
                if depth == 0 && others.len() > 1 && !others.iter().all(&mut has_room) {
                    return Visit::Failed;
                }
                self.each_choice(first, sketch, fuel, &mut |question, sketch| {
                    question.search(sketch, depth + 1, fuel, finding)
                })
            }
            (verdict, _) => {
                if finding.is_impossible() {
                    let solution =
                        if let Verdict::Possible(solution) = verdict { solution } else { Solution::default() };
                    *finding = Finding::Open(example(sketch, premise, solution));
                }
                Visit::Found
            }
        }
    }

    /// Takes the decision in each way: first that the level is not needed, then with old items before new ones.
    fn each_choice(
        &mut self,
        open: &Decision<'p>,
        sketch: &mut Sketch<'p>,
        fuel: &Cell<usize>,
        visit: &mut dyn FnMut(&mut Self, &mut Sketch<'p>) -> Visit,
    ) -> Visit {
        let mut decide = |sketch: &mut Sketch<'p>, place| {
            self.decisions.push(Decision { place, ..open.clone() });
            let outcome = visit(self, sketch);
            self.decisions.pop();
            outcome
        };
        let without = decide(sketch, None);
        if without == Visit::Stop {
            return without;
        }
        let gluing = Gluing { prefers_new: false, ..Gluing::new(open.world, fuel) };
        let mut place =
            |sketch: &mut Sketch<'p>, binding: &mut super::Binding<'p>| decide(sketch, Some(binding.clone()));
        without.max(gluing.run(&open.level.order, sketch, &mut open.outer.clone(), &mut place))
    }
}

fn example<'p>(sketch: &Sketch<'p>, premise: Term, solution: Solution) -> Box<Example<'p>> {
    Box::new(Example { sketch: sketch.clone(), premise, solution })
}
