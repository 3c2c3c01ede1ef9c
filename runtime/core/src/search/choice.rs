//! Choosing among a rule's plans, from the graph as it is now.
//!
//! A plan's cost is the number of candidates that its loops will look at. The sizes of classes are known; how many
//! edges a step follows is measured on a few nodes. The choice is kept until the graph has changed a good deal.

use super::Hop;
use crate::graph::{Element, Graph, GraphId, JoinKey, NodeId, Side, Sieve};
use crate::schema::ClassId;

/// In a graph with fewer elements, any plan is quick and choosing is not.
const SMALL_GRAPH: usize = 48;
const MOST_CHANGES: usize = 4096;
const SAMPLES: usize = 6;
const SAMPLED_VALUES: usize = 16;
const MOST_SAMPLED_LINKS: usize = 64;
/// A guess at the share of candidates that pass a condition.
const CONDITION: f64 = 0.3;

/// A plan, as far as its cost goes.
pub type Plan = &'static [PlanStep];

type Classes = &'static [ClassId];

#[derive(Debug, Clone, Copy)]
pub enum PlanStep {
    /// A loop over the nodes of these classes.
    Nodes(Classes),
    /// A loop over the edges of the first classes, keeping those from the second to the third.
    Edges(Classes, Classes, Classes),
    /// A loop over the instances whose attribute has a constant value, given by its hash.
    Equal(JoinKey, u64),
    /// A loop over the edges of a node of these classes.
    Follow(Classes, Hop),
    /// The same, keeping only those that lead to one given node; and whether a sieve comes before it.
    Close(Classes, Hop, bool),
    Condition,
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Choice {
    pub plan: usize,
    pub cost: f64,
    graph: Option<GraphId>,
    until_version: u64,
}

impl Choice {
    #[inline(always)]
    pub fn update(&mut self, graph: &Graph, plans: &[Plan]) {
        if self.graph != Some(graph.id()) || graph.version() >= self.until_version {
            *self = Self::new(graph, plans);
        }
    }

    #[inline(never)]
    fn new(graph: &Graph, plans: &[Plan]) -> Self {
        let size = graph.node_count() + graph.edge_count();
        let until_version = graph.version() + size.clamp(SMALL_GRAPH * 4, MOST_CHANGES) as u64;
        let mut best = Self { plan: 0, cost: 0.0, graph: Some(graph.id()), until_version };
        if size >= SMALL_GRAPH {
            best.cost = graph.cost_of(plans[0]);
            for (plan, steps) in plans.iter().enumerate().skip(1) {
                // The estimates are rough, so a later plan must be clearly better.
                let cost = graph.cost_of(steps);
                if cost * 1.25 < best.cost {
                    (best.plan, best.cost) = (plan, cost);
                }
            }
        }
        best
    }
}

fn has(classes: Classes, class: ClassId) -> bool {
    classes.binary_search(&class).is_ok()
}

/// `hits` of `tries` as a share that is never quite 0, since a sample proves little.
fn share(hits: usize, tries: usize) -> f64 {
    (hits as f64 + 0.1) / (tries as f64 + 0.1)
}

impl Graph {
    /// The position of the plan that a search would follow now.
    pub fn choose_plan(&self, plans: &[Plan]) -> usize {
        Choice::new(self, plans).plan
    }

    /// An estimate of the candidates that `plan` looks at to find all matches.
    pub fn cost_of(&self, plan: &[PlanStep]) -> f64 {
        let (mut cost, mut partial_matches) = (0.0, 1.0);
        for &step in plan {
            let (looked_at, kept) = self.estimate(step);
            cost += partial_matches * (1.0 + looked_at);
            partial_matches *= kept;
        }
        cost
    }

    fn size_of(&self, classes: Classes) -> f64 {
        self.count_of(classes) as f64
    }

    /// How many candidates one run of the step looks at, and how many it keeps.
    fn estimate(&self, step: PlanStep) -> (f64, f64) {
        match step {
            PlanStep::Nodes(classes) => (self.size_of(classes), self.size_of(classes)),
            PlanStep::Edges(edges, sources, targets) => {
                let fits =
                    |edge| has(sources, self.class(self.source(edge))) && has(targets, self.class(self.target(edge)));
                let sample = self.edges_in(edges).take(SAMPLES);
                let kept = share(sample.clone().filter(|&edge| fits(edge)).count(), sample.count());
                // Its ends lie elsewhere in memory, where a node's array tells their classes at once.
                (self.size_of(edges) * 2.0, self.size_of(edges) * kept)
            }
            PlanStep::Equal(key, hash) => {
                let nodes = self.nodes_in(key.classes).map(Element::from);
                let sample = nodes.chain(self.edges_in(key.classes).map(Element::from)).take(SAMPLED_VALUES);
                let hits = sample.clone().filter(|&element| self.hash_of(element, key.attribute) == hash).count();
                // One hit may be the only one there is: the newest element is often the special one.
                let found =
                    1.0 + self.size_of(key.classes) * hits.saturating_sub(1) as f64 / sample.count().max(1) as f64;
                // The condition follows as a step of its own, and keeps them all.
                (found, found / CONDITION)
            }
            PlanStep::Follow(from, hop) => self.fan_out(from, hop),
            PlanStep::Close(from, hop, is_sieved) => {
                let (degree, kept) = self.fan_out(from, hop);
                let scans = if is_sieved { Sieve::lets_through(degree) } else { 1.0 };
                (
                    scans * degree.min(MOST_SAMPLED_LINKS as f64),
                    (kept / self.size_of(hop.nodes).max(1.0)).clamp(0.01, 1.0),
                )
            }
            PlanStep::Condition => (0.0, CONDITION),
        }
    }

    fn fan_out(&self, from: Classes, hop: Hop) -> (f64, f64) {
        let per_class = (SAMPLES / from.len().max(1)).max(1);
        let sample = from.chunks(1).flat_map(|class| self.nodes_in(class).take(per_class)).take(SAMPLES * 2);
        let (mut nodes, mut looked_at, mut kept) = (0.0, 0.0, 0.0);
        for node in sample {
            nodes += 1.0;
            for &side in hop.sides {
                let (all, fitting) = self.sample_links(node, side, hop);
                (looked_at, kept) = (looked_at + all, kept + fitting);
            }
        }
        // No class of edges can give more than it has, nor surely nothing while it has some.
        let most = self.size_of(hop.edges) * hop.sides.len() as f64 / self.size_of(from).max(1.0);
        (looked_at / f64::max(nodes, 1.0), ((kept + 0.1) / f64::max(nodes, 1.0)).min(most))
    }

    fn sample_links(&self, node: NodeId, side: Side, hop: Hop) -> (f64, f64) {
        let sample = self.links(node, side, hop.edge_class()).take(MOST_SAMPLED_LINKS);
        let (seen, fitting) = (sample.clone().count(), sample.filter(|link| hop.takes(link)).count());
        let all = if seen < MOST_SAMPLED_LINKS { seen } else { self.degree(node, side) } as f64;
        (all, all * fitting as f64 / seen.max(1) as f64)
    }
}
