//! Proofs that the rules of a layer cannot be applied for ever.
//!
//! A proof removes rules stage by stage. Each stage has a measure that its rules lower and that none of the remaining
//! rules raises, so its rules apply only finitely often once those of the earlier stages have stopped.

mod blocking;
mod counting;

use petgraph::algo::tarjan_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::pairs::{Options, Relation};
use super::rules::Rule;
use super::{Named, Subject, Workers};

pub struct Layer<'p> {
    pub number: u32,
    pub rules: Vec<&'p str>,
    pub stages: Vec<Stage<'p>>,
    /// For each rule that no stage has removed, why not.
    pub obstacles: Vec<(&'p str, String)>,
}

pub struct Stage<'p> {
    pub rules: Vec<&'p str>,
    pub argument: String,
    /// A graph of `n` nodes and edges allows at most `factor * n^power` steps.
    factor: u64,
    power: u32,
    /// The most elements that one step creates or retypes.
    growth: u64,
    /// Whether that many steps may follow each step of an earlier stage, and not just each element that it adds.
    is_undone_by_others: bool,
}

/// A rule that is still to be removed.
#[derive(Clone, Copy)]
struct Open<'p> {
    name: &'p str,
    rule: &'p Rule,
}

impl<'p> Stage<'p> {
    fn new(rules: &[Open<'p>], argument: String, factor: u64, power: u32) -> Self {
        let growth = rules.iter().map(|open| open.rule.effect.created.len() + open.rule.effect.retyped.len()).max();
        let mut rules: Vec<_> = rules.iter().map(|open| open.name).collect();
        rules.dedup();
        Self { rules, argument, factor, power, growth: growth.unwrap_or(0) as u64, is_undone_by_others: false }
    }
}

/// The most steps that the layers, one after the other, can take on a graph of `size` nodes and edges.
pub fn bound(layers: &[Layer], mut size: u64) -> Option<u64> {
    let mut total = 0_u64;
    for layer in layers {
        layer.obstacles.is_empty().then_some(())?;
        let mut earlier = 0_u64;
        for stage in &layer.stages {
            let rounds = if stage.is_undone_by_others { earlier.checked_add(1)? } else { 1 };
            let steps = size.checked_pow(stage.power)?.checked_mul(stage.factor)?.checked_mul(rounds)?;
            size = size.checked_add(steps.checked_mul(stage.growth)?)?;
            earlier = earlier.checked_add(steps)?;
        }
        total = total.checked_add(earlier)?;
    }
    Some(total)
}

/// With `has_triggers`, a rule marked `trigger` is applied just once.
pub fn prove<'p>(subject: &'p Subject<'p>, number: u32, rules: &[&'p Named<'p>], has_triggers: bool) -> Layer<'p> {
    let mut layer = Layer {
        number,
        rules: rules.iter().map(|rule| rule.name).collect(),
        stages: Vec::new(),
        obstacles: Vec::new(),
    };
    let mut open = Vec::new();
    for named in rules {
        match named.as_steps() {
            Err(cause) => layer.obstacles.push((named.name, format!("is unknown: it has {cause}"))),
            Ok(variants) => {
                let own: Vec<_> = variants.iter().map(|rule| Open { name: named.name, rule }).collect();
                if !subject.can_apply(named) {
                    layer.stages.push(Stage::new(
                        &own,
                        "can never apply, as its conditions contradict each other".to_owned(),
                        0,
                        0,
                    ));
                } else if has_triggers && named.signature.has_flag("trigger") && !named.signature.has_flag("parallel") {
                    layer.stages.push(Stage::new(&own, "is a trigger, which is applied once".to_owned(), 1, 0));
                } else {
                    open.extend(own);
                }
            }
        }
    }
    // What cannot be seen may undo anything.
    if !layer.obstacles.is_empty() {
        return layer;
    }
    while !open.is_empty() {
        let mut obstacles = Vec::new();
        let blocked = || {
            open.iter().find_map(|&own| {
                blocking::stage(subject, own, &open)
                    .map(|stage| (stage, vec![own]))
                    .map_err(|why| obstacles.push(why.0))
                    .ok()
            })
        };
        let Some((stage, removed)) = counting::stage(&subject.program.schema.model, &open).or_else(blocked) else {
            let model = &subject.program.schema.model;
            let why = |(own, unblocked): (&Open<'p>, String)| {
                (own.name, counting::obstacle(model, *own, &open).unwrap_or(unblocked))
            };
            layer.obstacles = open.iter().zip(obstacles).map(why).collect();
            break;
        };
        open.retain(|own| !removed.iter().any(|gone| std::ptr::eq(gone.rule, own.rule)));
        layer.stages.push(stage);
    }
    layer
}

/// The layers as the rules' annotations give them, lowest first.
pub fn given_layers<'p>(subject: &'p Subject<'p>) -> Vec<Layer<'p>> {
    let mut rules: Vec<_> = subject.rules.iter().collect();
    rules.sort_by_key(|rule| rule.layer);
    rules.chunk_by(|a, b| a.layer == b.layer).map(|rules| prove(subject, rules[0].layer, rules, true)).collect()
}

/// Few layers that pass, in an order in which a rule comes no later than those that it enables, if that can be had.
pub fn find_layers<'p>(subject: &'p Subject<'p>, workers: Workers) -> Vec<Layer<'p>> {
    let (rules, mut enables) = (&subject.rules, DiGraph::<(), ()>::new());
    // Components come out last first, so this keeps the written order where nothing else decides.
    let node = |rule: usize| NodeIndex::new(rules.len() - 1 - rule);
    for _ in rules {
        enables.add_node(());
    }
    let pairs = subject.pairs(Options { kept: 0, ..Options::any(Relation::Dependency) }, workers, |_, _| true);
    enables
        .extend_with_edges(pairs.iter().filter(|(_, pair)| pair.found() > 0).map(|([a, b], _)| (node(*a), node(*b))));
    let passes = |rules: &[&'p Named<'p>]| prove(subject, 0, rules, false).obstacles.is_empty();
    let mut layers: Vec<Vec<&Named>> = Vec::new();
    for mut component in tarjan_scc(&enables).into_iter().rev() {
        component.sort_unstable_by_key(|&node| std::cmp::Reverse(node));
        let cycle: Vec<_> = component.iter().map(|node| &rules[rules.len() - 1 - node.index()]).collect();
        for group in cycle.chunks(if passes(&cycle) { cycle.len() } else { 1 }) {
            match layers.last_mut().filter(|last| passes(&[&last[..], group].concat())) {
                Some(last) => last.extend(group),
                None => layers.push(group.to_vec()),
            }
        }
    }
    (0..).zip(layers).map(|(number, rules)| prove(subject, number, &rules, false)).collect()
}
