//! Choosing among a rule's plans, from the graph as it is now.
//!
//! A plan's cost is the number of candidates that its loops will look at. The sizes of classes are known; how many
//! edges a step follows is measured on a few nodes. The choice is kept until the graph has changed a good deal.

use super::Hop;
use crate::graph::{Element, Graph, GraphId, JoinKey, NeighbourFilter, NodeId, Side};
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
pub type Plan = &'static [CostFactor];

type Classes = &'static [ClassId];

/// What the cost of a step of a plan depends on.
#[derive(Debug, Clone, Copy)]
pub enum CostFactor {
    /// A loop over the nodes of these classes.
    Nodes(Classes),
    /// A loop over edges, which keeps those whose ends fit.
    Edges {
        edges: Classes,
        sources: Classes,
        targets: Classes,
    },
    /// A loop over the instances whose attribute has a constant value, given by its hash.
    Equal {
        key: JoinKey,
        hash: u64,
    },
    /// A loop over the edges of a node of these classes.
    Follow {
        from: Classes,
        hop: Hop,
    },
    /// The same, keeping only those that lead to one given node. A [`NeighbourFilter`] may come before it.
    Close {
        from: Classes,
        hop: Hop,
        is_filtered: bool,
    },
    Condition,
}

/// How many candidates one run of a step looks at, and how many of them it keeps.
#[derive(Debug, Clone, Copy, Default)]
struct Estimate {
    looked_at: f64,
    kept: f64,
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct PlanChoice {
    pub plan: usize,
    pub cost: f64,
    graph: Option<GraphId>,
    until_version: u64,
}

impl PlanChoice {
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
        PlanChoice::new(self, plans).plan
    }

    /// An estimate of the candidates that `plan` looks at to find all matches.
    pub fn cost_of(&self, plan: &[CostFactor]) -> f64 {
        let mut cost = 0.0;
        let mut partial_matches = 1.0;
        for &step in plan {
            let Estimate { looked_at, kept } = self.estimate(step);
            cost += partial_matches * (1.0 + looked_at);
            partial_matches *= kept;
        }
        cost
    }

    fn size_of(&self, classes: Classes) -> f64 {
        self.count_of(classes) as f64
    }

    fn estimate(&self, factor: CostFactor) -> Estimate {
        match factor {
            CostFactor::Nodes(classes) => Estimate { looked_at: self.size_of(classes), kept: self.size_of(classes) },
            CostFactor::Edges { edges, sources, targets } => {
                let fits =
                    |edge| has(sources, self.class(self.source(edge))) && has(targets, self.class(self.target(edge)));
                let sample = self.edges_in(edges).take(SAMPLES);
                let fitting = share(sample.clone().filter(|&edge| fits(edge)).count(), sample.count());
                // Its ends lie elsewhere in memory, where a node's array tells their classes at once.
                Estimate { looked_at: self.size_of(edges) * 2.0, kept: self.size_of(edges) * fitting }
            }
            CostFactor::Equal { key, hash } => {
                let nodes = self.nodes_in(key.classes).map(Element::from);
                let sample = nodes.chain(self.edges_in(key.classes).map(Element::from)).take(SAMPLED_VALUES);
                let hits = sample.clone().filter(|&element| self.hash_of(element, key.attribute) == hash).count();
                // One hit may be the only one there is: the newest element is often the special one.
                let found =
                    1.0 + self.size_of(key.classes) * hits.saturating_sub(1) as f64 / sample.count().max(1) as f64;
                // The condition follows as a step of its own, and keeps them all.
                Estimate { looked_at: found, kept: found / CONDITION }
            }
            CostFactor::Follow { from, hop } => self.fan_out(from, hop),
            CostFactor::Close { from, hop, is_filtered } => {
                let Estimate { looked_at: degree, kept } = self.fan_out(from, hop);
                let scans = if is_filtered { NeighbourFilter::lets_through(degree) } else { 1.0 };
                Estimate {
                    looked_at: scans * degree.min(MOST_SAMPLED_LINKS as f64),
                    kept: (kept / self.size_of(hop.nodes).max(1.0)).clamp(0.01, 1.0),
                }
            }
            CostFactor::Condition => Estimate { looked_at: 0.0, kept: CONDITION },
        }
    }

    /// The mean over a few nodes of the classes `from`.
    fn fan_out(&self, from: Classes, hop: Hop) -> Estimate {
        let per_class = (SAMPLES / from.len().max(1)).max(1);
        let sample = from.chunks(1).flat_map(|class| self.nodes_in(class).take(per_class)).take(SAMPLES * 2);
        let mut nodes = 0.0;
        let mut sum = Estimate::default();
        for node in sample {
            nodes += 1.0;
            for &side in hop.sides {
                let links = self.sample_links(node, side, hop);
                sum.looked_at += links.looked_at;
                sum.kept += links.kept;
            }
        }
        let nodes = f64::max(nodes, 1.0);
        // No class of edges can give more than it has, nor surely nothing while it has some.
        let most = self.size_of(hop.edges) * hop.sides.len() as f64 / self.size_of(from).max(1.0);
        Estimate { looked_at: sum.looked_at / nodes, kept: ((sum.kept + 0.1) / nodes).min(most) }
    }

    fn sample_links(&self, node: NodeId, side: Side, hop: Hop) -> Estimate {
        let sample = self.links(node, side, hop.edge_class()).take(MOST_SAMPLED_LINKS);
        let seen = sample.clone().count();
        let fitting = sample.filter(|link| hop.takes(link)).count();
        let all = if seen < MOST_SAMPLED_LINKS { seen } else { self.degree(node, side) } as f64;
        Estimate { looked_at: all, kept: all * fitting as f64 / seen.max(1) as f64 }
    }
}
