//! Whether the two results of a conflict can be rewritten to the same graph.

use super::Subject;
use super::graphs::{Sketch, States};
use super::pairs::Witness;
use super::running::Runner;
use super::values::{Leaf, Term};

#[derive(Debug, Clone, Copy)]
pub struct Bound {
    /// The steps on each side.
    pub depth: usize,
    /// The graphs on both sides together.
    pub states: usize,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Joinable<'p> {
    Yes {
        /// The rules that lead on from each result.
        steps: [Vec<&'p str>; 2],
        /// Whether what both conflicting steps keep ends up in the same place.
        is_strict: bool,
        /// Whether it holds for all attribute values, and not just for those of the witness.
        is_general: bool,
    },
    /// All graphs that can be reached from the two have been seen.
    No,
    Unknown,
}

/// The graphs that have been reached from one result.
struct Side<'p> {
    seen: States,
    all: Vec<(Sketch<'p>, Vec<&'p str>)>,
    /// Where the latest round starts in `all`.
    front: usize,
}

pub fn join<'p>(subject: &'p Subject<'p>, witness: &Witness<'p>, bound: Bound) -> Joinable<'p> {
    let (example, mut sketch) = (&witness.example, witness.example.sketch.clone());
    if !witness.is_certain {
        return Joinable::Unknown;
    }
    let worlds = [witness.between, sketch.rewrite(&mut witness.second.before(witness.second.rule.left.slots.end), 0)];
    for item in 0..sketch.size() {
        let is_kept = [0, worlds[0], worlds[1]].iter().all(|&world| sketch.has(item, world));
        sketch.set_label(item, is_kept.then_some(item as u32));
    }
    let class = |leaf| matches!(leaf, Leaf::Class(_)).then(|| example.value(&Term::Leaf(leaf)));
    let general = |term: Term| term.substitute(sketch.program, &class);
    let results = |is_general| {
        worlds
            .map(|world| sketch.snapshot(world, &|term| if is_general { general(term) } else { example.value(&term) }))
    };
    let attempt = |is_strict, is_general: bool| {
        let mut runner = Runner::new(subject);
        runner.premise = is_general.then(|| general(example.premise.clone()));
        match search(subject, &runner, results(is_general), is_strict, bound) {
            Ok(steps) => Joinable::Yes { steps, is_strict, is_general },
            Err(true) if runner.is_exhaustive.get() => Joinable::No,
            Err(_) => Joinable::Unknown,
        }
    };
    let weakest = attempt(false, false);
    if !matches!(weakest, Joinable::Yes { .. }) {
        return weakest;
    }
    let stronger =
        [(true, true), (false, true), (true, false)].into_iter().map(|(strict, general)| attempt(strict, general));
    stronger.into_iter().find(|answer| matches!(answer, Joinable::Yes { .. })).unwrap_or(weakest)
}

/// The error says whether the search came to an end by itself.
fn search<'p>(
    subject: &'p Subject<'p>,
    runner: &Runner<'p>,
    results: [Sketch<'p>; 2],
    is_strict: bool,
    bound: Bound,
) -> Result<[Vec<&'p str>; 2], bool> {
    let mut sides = results.map(|graph| {
        let mut seen = States::new(is_strict);
        seen.insert(&graph);
        Side { seen, all: vec![(graph, Vec::new())], front: 0 }
    });
    if sides[0].seen.position(&sides[1].all[0].0).is_some() {
        return Ok(Default::default());
    }
    let mut room = bound.states;
    for own in (0..bound.depth).flat_map(|_| 0..2) {
        let end = sides[own].all.len();
        for position in std::mem::replace(&mut sides[own].front, end)..end {
            let (graph, path) = sides[own].all[position].clone();
            for step in subject.rules.iter().flat_map(|named| runner.matches(&graph, named, usize::MAX)) {
                let (next, path) = (runner.apply(&graph, &step), [&path[..], &[step.name]].concat());
                if let Some(met) = sides[1 - own].seen.position(&next) {
                    let mut steps = [path, sides[1 - own].all[met].1.clone()];
                    steps.rotate_left(own);
                    return Ok(steps);
                }
                if sides[own].seen.insert(&next) {
                    room = room.checked_sub(1).ok_or(false)?;
                    sides[own].all.push((next, path));
                }
            }
        }
        if sides.iter().all(|side| side.front == side.all.len()) {
            return Err(true);
        }
    }
    let is_stuck =
        |(graph, _): &(Sketch<'p>, _)| subject.rules.iter().all(|named| runner.matches(graph, named, 1).is_empty());
    Err(sides.iter().all(|side| side.all[side.front..].iter().all(is_stuck)))
}
