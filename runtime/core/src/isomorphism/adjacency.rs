//! A graph as numbered nodes and arcs, with a label for whatever else must agree.

use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::canonical::LabelledGraph;
use crate::env::Env;
use crate::error::Result;
use crate::graph::{Element, Graph, Side};
use crate::schema::{ClassId, ClassKind, Directedness};
use crate::value::{Value, deeply_equal};

/// Spreads the bits of two numbers so well that sums of the results rarely collide.
#[inline]
pub fn mix(a: u64, b: u64) -> u64 {
    let product = u128::from(a.wrapping_add(0x9E37_79B9_7F4A_7C15) ^ b.rotate_left(32)) * 0xD6E8_FEB8_6659_FD93;
    ((product >> 64) as u64 ^ product as u64 ^ b).wrapping_mul(0xBF58_476D_1CE4_E5B9).rotate_left(29)
}

pub(super) fn hash_of(value: impl Hash) -> u64 {
    FxBuildHasher.hash_one(value)
}

/// The `direction` of an undirected arc.
pub(super) const UNDIRECTED: u32 = 2;

/// An edge as one of its ends sees it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Arc {
    pub node: u32,
    /// 0 or 1 by side, or [`UNDIRECTED`].
    pub direction: u32,
    pub label: u64,
}

#[derive(Default)]
pub(super) struct Adjacency {
    pub labels: Vec<u64>,
    starts: Vec<usize>,
    arcs: Vec<Arc>,
}

impl Adjacency {
    pub fn new(graph: &Graph, mut label: impl FnMut(Element) -> u64) -> Self {
        let mut nodes = Vec::with_capacity(graph.node_count());
        nodes.extend(graph.nodes(ClassId::NODE));
        let mut numbers = vec![0; graph.node_slots()];
        (0..).zip(&nodes).for_each(|(number, node)| numbers[node.index()] = number);
        let mut starts = Vec::with_capacity(nodes.len() + 1);
        let mut arcs = Vec::with_capacity(2 * graph.edge_count());
        for &node in &nodes {
            starts.push(arcs.len());
            for side in Side::BOTH {
                arcs.extend(graph.links(node, side, ClassId::ARBITRARY_EDGE).map(|link| {
                    let is_undirected =
                        graph.model()[link.edge_class()].kind == ClassKind::Edge(Directedness::Undirected);
                    let direction = if is_undirected { UNDIRECTED } else { side as u32 };
                    Arc { node: numbers[link.node.index()], direction, label: label(link.edge.into()) }
                }));
            }
        }
        starts.push(arcs.len());
        Self { labels: nodes.iter().map(|&node| label(node.into())).collect(), starts, arcs }
    }

    pub fn rebuild(&mut self, graph: &LabelledGraph) {
        let Self { labels, starts, arcs } = self;
        labels.clone_from(&graph.labels);
        starts.clear();
        starts.resize(labels.len() + 1, 0);
        graph.edges.iter().flat_map(|edge| edge.ends).for_each(|end| starts[end as usize] += 1);
        (1..starts.len()).for_each(|node| starts[node] += starts[node - 1]);
        arcs.resize(2 * graph.edges.len(), Arc::default());
        for edge in &graph.edges {
            for side in 0..2 {
                let start = &mut starts[edge.ends[side] as usize];
                *start -= 1;
                let direction = if edge.is_undirected() { UNDIRECTED } else { side as u32 };
                arcs[*start] = Arc { node: edge.ends[1 - side], direction, label: edge.label };
            }
        }
    }

    #[inline]
    pub fn arcs(&self, node: u32) -> &[Arc] {
        &self.arcs[self.starts[node as usize]..self.starts[node as usize + 1]]
    }

    /// For each node, the size of its connected component. Refinement cannot tell two triangles from a hexagon.
    pub fn component_sizes(&self) -> Vec<u32> {
        let mut sizes = vec![0; self.labels.len()];
        let mut members = Vec::with_capacity(self.labels.len());
        for first in 0..self.labels.len() {
            if sizes[first] != 0 {
                continue;
            }
            sizes[first] = 1;
            members.push(first as u32);
            let mut next = 0;
            while let Some(&node) = members.get(next) {
                next += 1;
                let reached = self.arcs(node).iter().map(|arc| arc.node);
                members.extend(reached.filter(|&node| std::mem::replace(&mut sizes[node as usize], 1) == 0));
            }
            members.drain(..).for_each(|node| sizes[node as usize] = next as u32);
        }
        sizes
    }

    /// Whether pairing the nodes of the two orders is an isomorphism.
    pub fn corresponds(&self, order: &[u32], other: &Self, other_order: &[u32]) -> bool {
        let mut partners = vec![0; order.len()];
        order.iter().zip(other_order).for_each(|(&node, &partner)| partners[node as usize] = partner);
        let mut ours = Vec::new();
        let mut theirs = Vec::new();
        let mut agree = |node: u32, partner: u32| {
            ours.splice(.., self.arcs(node).iter().map(|arc| Arc { node: partners[arc.node as usize], ..*arc }));
            other.arcs(partner).clone_into(&mut theirs);
            ours.sort_unstable();
            theirs.sort_unstable();
            self.labels[node as usize] == other.labels[partner as usize] && ours == theirs
        };
        order.len() == other_order.len() && order.iter().zip(other_order).all(|(&node, &partner)| agree(node, partner))
    }
}

/// A hash of what cannot change unless the graph does: the class, and attributes that are numbers or strings.
pub(super) fn rough_label(graph: &Graph, element: Element, with_attributes: bool) -> u64 {
    let class = graph.class(element);
    let attributes = if with_attributes { graph.model()[class].attributes() } else { &[] };
    attributes.iter().fold(class.0.into(), |label, &id| mix(label, plain_hash(&graph.attribute(element, id))))
}

fn plain_hash(value: &Value) -> u64 {
    if matches!(value, Value::Text(_) | Value::Bool(_)) || value.to_double().is_some() { hash_of(value) } else { 0 }
}

/// Attribute values, and their label.
type Kind = (Vec<Value>, u64);

/// Numbers the kinds of elements, so that two get the same label just if their classes and attributes are equal.
pub(super) struct ExactLabels<'a> {
    env: &'a Env,
    with_attributes: bool,
    kinds: FxHashMap<(ClassId, u64), Vec<Kind>>,
    next: u64,
    outcome: Result<()>,
}

impl<'a> ExactLabels<'a> {
    pub fn new(env: &'a Env, with_attributes: bool) -> Self {
        Self { env, with_attributes, kinds: FxHashMap::default(), next: ClassId::LIMIT as u64, outcome: Ok(()) }
    }

    pub fn of(&mut self, graph: &Graph, element: Element) -> u64 {
        let class = graph.class(element);
        let attributes = graph.model()[class].attributes();
        if !self.with_attributes || attributes.is_empty() || self.outcome.is_err() {
            return class.0.into();
        }
        let values: Vec<_> = attributes.iter().map(|&id| graph.attribute(element, id)).collect();
        let kinds = self.kinds.entry((class, values.iter().map(shallow_hash).fold(0, mix))).or_default();
        for (known, label) in &*kinds {
            let differ = |(a, b): (&Value, &Value)| {
                (a != b).then(|| deeply_equal(self.env, a, b)).filter(|equal| !matches!(equal, Ok(true)))
            };
            match known.iter().zip(&values).find_map(differ) {
                None => return *label,
                Some(Err(error)) => self.outcome = Err(error),
                Some(Ok(_)) => {}
            }
        }
        self.next += 1;
        kinds.push((values, self.next));
        self.next
    }

    /// The error that a comparison met, if any.
    pub fn finish(self) -> Result<()> {
        self.outcome
    }
}

fn shallow_hash(value: &Value) -> u64 {
    let of_pairs = |pairs: Vec<(Value, Value)>| {
        pairs.iter().map(|(key, value)| mix(plain_hash(key), plain_hash(value))).fold(0, u64::wrapping_add)
    };
    value.container().map_or_else(|| plain_hash(value), |container| of_pairs(container.pairs()))
}
