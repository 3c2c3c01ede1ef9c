//! Whether two graphs are the same but for the names of their elements.
//!
//! A graph is reduced to labelled `Adjacency` lists. Colour refinement splits its nodes into cells that an isomorphism
//! must respect (`partition`); the trace of that is the graph's hash, which settles most questions. For graphs with
//! equal hashes a search individualises a node of each, which gives it a cell of its own, and refines again, until every
//! cell has one node. Then it checks the result. A set of graphs becomes a hash table through its `Catalogue`.
//!
//! Where graphs are many, each is brought into its `canonical` form instead. A pair is not compared that way, because
//! this search stops at the first isomorphism, while a canonical form must account for every symmetry. Counted in
//! instructions, two canonical forms cost 2.7 times as much as the search for a ring, 5 times for a 50 × 50 torus and
//! 25 times for a hypercube of 1,024 nodes. They are cheaper for a binary tree (0.7) and a small random graph (0.4).

mod adjacency;
pub mod canonical;
mod catalogue;
mod partition;

use std::fmt::Write;
use std::sync::OnceLock;

pub use adjacency::mix;
use adjacency::{Adjacency, ExactLabels, rough_label};
use canonical::{Canoniser, LabelledEdge, LabelledGraph};
pub(crate) use catalogue::Catalogue;
use partition::Partition;

use crate::env::Env;
use crate::error::Result;
use crate::graph::{Element, Graph};
use crate::schema::{ClassId, ClassKind, Directedness};
use crate::stack;
use crate::value::{Value, display};

/// The same for isomorphic graphs. It is kept until the graph changes.
fn hash(graph: &Graph, with_attributes: bool) -> u64 {
    let hashes = graph.memoised(<[OnceLock<u64>; 2]>::default);
    *hashes[usize::from(with_attributes)].get_or_init(|| {
        let adjacency = Adjacency::new(graph, |element| rough_label(graph, element, with_attributes));
        Partition::new(&adjacency).1
    })
}

pub fn are_isomorphic(env: &Env, a: &Graph, b: &Graph, with_attributes: bool) -> Result<bool> {
    if a.id() == b.id() {
        return Ok(true);
    }
    let is_same_size = (a.node_count(), a.edge_count()) == (b.node_count(), b.edge_count());
    if !is_same_size || hash(a, with_attributes) != hash(b, with_attributes) {
        return Ok(false);
    }
    // Attributes may hold graphs again.
    stack::guarded(|| {
        let mut labels = ExactLabels::new(env, with_attributes);
        let adjacencies = [a, b].map(|graph| Adjacency::new(graph, |element| labels.of(graph, element)));
        labels.finish()?;
        search(&adjacencies[0], &adjacencies[1], &|| env.poll())
    })
}

/// The node of the first graph that was individualised in a cell, and what may still be tried for it in the second.
struct Decision {
    cell: usize,
    marks: [usize; 2],
    trace: u64,
    first: u32,
    /// Listed only once the first has failed, so that a large cell of interchangeable nodes costs linear time.
    others: Option<Vec<u32>>,
}

fn search(a: &Adjacency, b: &Adjacency, poll: &dyn Fn() -> Result<()>) -> Result<bool> {
    let (mut left, left_trace) = Partition::new(a);
    let (mut right, right_trace) = Partition::new(b);
    let mut agree = left_trace == right_trace;
    let mut decisions = Vec::<Decision>::new();
    loop {
        if agree {
            let Some(cell) = left.non_singleton_cell(decisions.last().map_or(0, |decision| decision.cell)) else {
                if a.corresponds(left.order(), b, right.order()) {
                    return Ok(true);
                }
                agree = false;
                continue;
            };
            let trace = left.individualise(left.members(cell)[0]);
            let first = right.members(cell)[0];
            let mark = right.mark();
            agree = right.individualise(first) == trace;
            decisions.push(Decision { cell, marks: [left.mark(), mark], trace, first, others: None });
            continue;
        }
        poll()?;
        let Some(decision) = decisions.last_mut() else { return Ok(false) };
        left.undo(decision.marks[0]);
        right.undo(decision.marks[1]);
        let members = right.members(decision.cell).iter().copied();
        match decision.others.get_or_insert_with(|| members.filter(|&node| node != decision.first).collect()).pop() {
            Some(node) => agree = right.individualise(node) == decision.trace,
            None => drop(decisions.pop()),
        }
    }
}

/// Equal just for isomorphic graphs, as far as their attributes can be told apart by their texts.
pub(crate) fn canonical_text(env: &Env, graph: &Graph) -> Result<String> {
    let describe = |element: Element| {
        let class = &graph.model()[graph.class(element)];
        let values = class.attributes().iter().map(|&id| describe_value(env, &graph.attribute(element, id)));
        format!("{}({})", class.name, values.collect::<Vec<_>>().join(","))
    };
    let (nodes, edges): (Vec<_>, Vec<_>) =
        (graph.nodes(ClassId::NODE).collect(), graph.edges(ClassId::ARBITRARY_EDGE).collect());
    let node_texts: Vec<_> = nodes.iter().map(|&node| describe(node.into())).collect();
    let edge_texts: Vec<_> = edges.iter().map(|&edge| describe(edge.into())).collect();
    let mut sorted: Vec<_> = node_texts.iter().chain(&edge_texts).collect();
    sorted.sort_unstable();
    let rank = |text: &String| sorted.partition_point(|&other| other < text) as u64;
    let mut numbers = vec![0; graph.node_slots()];
    (0..).zip(&nodes).for_each(|(number, node)| numbers[node.index()] = number);
    let edges = (0..).zip(&edges).map(|(origin, &edge)| {
        let is_undirected = graph.model()[graph.class(edge)].kind == ClassKind::Edge(Directedness::Undirected);
        let ends = [graph.source(edge), graph.target(edge)].map(|node| numbers[node.index()]);
        LabelledEdge { ends, label: rank(&edge_texts[origin as usize]) << 1 | u64::from(is_undirected), origin }
    });
    let mut canoniser = Canoniser::default();
    let mut text = String::new();
    canoniser
        .canonise(&LabelledGraph { labels: node_texts.iter().map(rank).collect(), edges: edges.collect() }, &|| {
            env.poll()
        })?;
    for (place, &node) in canoniser.form.order.iter().enumerate() {
        let _ = write!(text, "{place}:{};", node_texts[node as usize]);
    }
    for LabelledEdge { ends: [source, target], origin, .. } in canoniser.form.edges {
        let _ = write!(text, "{source}-{}-{target};", edge_texts[origin as usize]);
    }
    Ok(text)
}

/// Unlike `display`, this rounds nothing, quotes strings, and lists sets and maps in a fixed order.
fn describe_value(env: &Env, value: &Value) -> String {
    match value {
        Value::Null => "null".to_owned(),
        Value::Text(text) => format!("{:?}", text.as_str()),
        Value::Float(_) | Value::Double(_) => format!("{:?}", value.to_double().unwrap_or_default() + 0.0),
        Value::Set(items) | Value::Map(items) | Value::Array(items) | Value::Deque(items) => {
            let describe =
                |(key, value): (Value, Value)| format!("{}:{}", describe_value(env, &key), describe_value(env, &value));
            let mut parts: Vec<_> = items.pairs().into_iter().map(describe).collect();
            parts.sort_unstable();
            format!("[{}]", parts.join(","))
        }
        Value::Object(object) => format!("object@{:x}", object.address()),
        other => display(env, other),
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::schema::Model;

    /// The graph on four nodes that has an edge from `n / 4` to `n % 4` for each bit `n` that is set.
    fn relation(model: &Arc<Model>, bits: u32) -> Graph {
        build(model, 4, (0..16).filter(|bit| bits >> bit & 1 == 1).map(|bit| (bit / 4, bit % 4)), ClassId::EDGE)
    }

    fn build(model: &Arc<Model>, size: usize, edges: impl Iterator<Item = (usize, usize)>, class: ClassId) -> Graph {
        let mut graph = Graph::new(Arc::clone(model), "g");
        let nodes: Vec<_> = (0..size).map(|_| graph.add_node(ClassId::NODE)).collect();
        for (source, target) in edges {
            graph.add_edge(class, nodes[source], nodes[target]).unwrap();
        }
        graph
    }

    fn same(a: &Graph, b: &Graph) -> bool {
        let [a, b] = [a, b].map(|graph| Adjacency::new(graph, |element| rough_label(graph, element, false)));
        search(&a, &b, &|| Ok(())).unwrap()
    }

    #[test]
    fn there_are_218_loopless_digraphs_on_four_nodes() {
        let model = Arc::default();
        let mut kinds = Vec::new();
        for graph in (0..1 << 16).filter(|bits| bits & 0x8421 == 0).map(|bits| relation(&model, bits)) {
            if !kinds.iter().any(|kind| hash(kind, false) == hash(&graph, false) && same(kind, &graph)) {
                kinds.push(graph);
            }
        }
        assert_eq!(kinds.len(), 218);
    }

    #[test]
    fn regular_graphs_are_told_apart() {
        let model = Arc::default();
        let circulant = |steps: [usize; 2]| {
            let edges = (0..13).flat_map(|node| steps.map(|step| (node, (node + step) % 13)));
            build(&model, 13, edges, ClassId::UNDIRECTED_EDGE)
        };
        assert!(same(&circulant([1, 2]), &circulant([3, 6])));
        assert!(!same(&circulant([1, 2]), &circulant([1, 5])));
    }

    #[test]
    fn long_chains_and_wide_stars_are_compared() {
        let model = Arc::default();
        let size = 50_000;
        let chain = |turn: fn(usize, usize) -> (usize, usize)| {
            build(&model, size, (1..size).map(|node| turn(node - 1, node)), ClassId::EDGE)
        };
        assert!(same(&chain(|a, b| (a, b)), &chain(|a, b| (b, a))));
        assert!(same(&chain(|_, b| (0, b)), &chain(|a, _| (49_999, a))));
        assert!(!same(&chain(|_, b| (0, b)), &chain(|_, b| (b, 0))));
    }
}
