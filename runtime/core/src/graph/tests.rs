use std::collections::BTreeSet;
use std::sync::Arc;

use super::*;
use crate::env::Env;
use crate::grammar::Grammar;
use crate::schema::Direction;

const EDGE_CLASSES: [ClassId; 2] = [ClassId::EDGE, ClassId::UNDIRECTED_EDGE];

fn empty() -> Graph {
    Graph::new(Arc::default(), "test")
}

/// Makes and deletes enough nodes for all earlier deletions to be due.
fn churn(graph: &mut Graph) {
    for _ in 0..5000 {
        let node = graph.add_node(ClassId::NODE);
        graph.remove_node(node);
        if graph.has_garbage(0) {
            graph.reclaim();
        }
    }
}

/// Each edge by name with the names of its ends, after checking that the nodes' arrays say the same as the rings.
fn edges_of(graph: &Graph) -> BTreeSet<[String; 3]> {
    let in_rings: BTreeSet<_> = graph.edges(ClassId::ARBITRARY_EDGE).collect();
    assert_eq!(in_rings.len(), graph.edge_count());
    for (side, direction) in Side::BOTH.into_iter().zip([Direction::Outgoing, Direction::Incoming]) {
        let mut in_arrays = Vec::new();
        for (node, class) in graph.nodes(ClassId::NODE).flat_map(|node| EDGE_CLASSES.map(|class| (node, class))) {
            for link in graph.incident(node, direction, class) {
                assert_eq!((graph.end(link.edge, side), *link), (node, graph.link_of(link.edge, side)));
                in_arrays.push(link.edge);
            }
        }
        in_arrays.sort_unstable();
        assert!(in_arrays.iter().eq(&in_rings));
    }
    for (source, target) in graph.nodes(ClassId::NODE).flat_map(|a| graph.nodes(ClassId::NODE).map(move |b| (a, b))) {
        let found = graph.between(source, Side::Outgoing, target, ClassId::ARBITRARY_EDGE, NONE).map(|link| link.edge);
        let joining = in_rings.iter().filter(|&&edge| (graph.source(edge), graph.target(edge)) == (source, target));
        assert_eq!(found.collect::<BTreeSet<_>>(), joining.copied().collect());
    }
    let name = |element: Element| graph.name_of(element).to_string();
    in_rings.iter().map(|&it| [name(it.into()), name(graph.source(it).into()), name(graph.target(it).into())]).collect()
}

/// Few nodes and many edges, so that hubs come and go.
fn change_at_random(env: &mut Env) {
    let nodes: Vec<_> = env.graph().nodes(ClassId::NODE).collect();
    let edges: Vec<_> = env.graph().edges(ClassId::ARBITRARY_EDGE).collect();
    let [node, other] = [(); 2].map(|()| nodes[env.random_below(nodes.len())]);
    let (edge, class) = (edges.get(env.random_below(edges.len())).copied(), EDGE_CLASSES[env.random_below(2)]);
    match (env.random_below(400), edge, env.graph_mut()) {
        (0, _, graph) => {
            graph.remove_node(node);
            graph.add_node(ClassId::NODE);
        }
        (1..10, _, graph) => _ = graph.retype_node(node, ClassId::NODE).unwrap(),
        (10..40, Some(edge), graph) => _ = graph.retype_edge(edge, class).unwrap(),
        (40..70, Some(edge), graph) => graph.redirect(edge, node, other).unwrap(),
        (70..100, Some(edge), graph) => graph.resume_after_link(edge, Side::Outgoing),
        (100..200, Some(edge), graph) => graph.remove_edge(edge),
        (_, _, graph) => _ = graph.add_edge(class, node, other).unwrap(),
    }
    env.reclaim();
}

#[test]
fn hubs_stay_consistent_through_changes_and_rollbacks() {
    let mut env = Env::new(Arc::new(Grammar::default()), empty(), &crate::env::Isolated);
    (0..4).for_each(|_| _ = env.graph_mut().add_node(ClassId::NODE));
    let mut rounds_with_hubs = 0;
    for _ in 0..60 {
        (0..80).for_each(|_| change_at_random(&mut env));
        let (before, transaction) = (edges_of(env.graph()), env.start_transaction());
        (0..150).for_each(|_| change_at_random(&mut env));
        assert_ne!(edges_of(env.graph()), before);
        env.rollback(transaction).unwrap();
        assert_eq!(edges_of(env.graph()), before);
        let graph = env.graph();
        rounds_with_hubs += usize::from(graph.nodes(ClassId::NODE).any(|node| graph.is_hub(node, Side::Outgoing)));
    }
    assert!(rounds_with_hubs > 20);
}

#[test]
fn single_edges_between_hubs_are_found_through_changes_and_rollbacks() {
    let mut env = Env::new(Arc::new(Grammar::default()), empty(), &crate::env::Isolated);
    let nodes = [(); 40].map(|()| env.graph_mut().add_node(ClassId::NODE));
    for (source, target) in nodes.into_iter().flat_map(|a| nodes.map(|b| (a, b))) {
        env.graph_mut().add_edge(ClassId::EDGE, source, target).unwrap();
    }
    for _ in 0..3 {
        let (before, transaction) = (edges_of(env.graph()), env.start_transaction());
        (0..200).for_each(|_| change_at_random(&mut env));
        assert_ne!(edges_of(env.graph()), before);
        env.rollback(transaction).unwrap();
        assert_eq!(edges_of(env.graph()), before);
        (0..100).for_each(|_| change_at_random(&mut env));
    }
}

#[test]
fn a_stale_reference_finds_nothing() {
    let mut graph = empty();
    let node = graph.add_node(ClassId::NODE);
    let reference = graph.reference(node);
    graph.remove_node(node);
    assert_eq!((graph.resolve(reference), graph.resolve_alive(reference)), (Some(node), None));

    churn(&mut graph);
    assert_ne!(graph.reference(node), reference, "the slot has had another tenant");
    assert_eq!(graph.resolve(reference), None);
    assert_eq!(empty().resolve(graph.reference(node)), None);
}

#[test]
fn a_pin_holds_what_was_there_and_nothing_newer() {
    let mut graph = empty();
    let node = graph.add_node(ClassId::NODE);
    let (reference, pin) = (graph.reference(node), graph.pin());
    graph.remove_node(node);
    churn(&mut graph);
    assert_eq!(graph.resolve(reference), Some(node));
    assert!(graph.node_slots() < 2500);

    graph.unpin(pin);
    churn(&mut graph);
    assert_eq!(graph.resolve(reference), None);
}

#[test]
fn automatic_names_go_round_given_ones() {
    let mut graph = empty();
    let given = graph.add_named_node(ClassId::NODE, "$1").unwrap();
    let made = [(); 2].map(|()| graph.add_node(ClassId::NODE));
    assert_eq!(made.map(|node| graph.name_of(node).to_string()), ["$0", "$2"]);
    assert_eq!(graph.element_named("$1"), Some(given.into()));
    assert!(graph.add_named_node(ClassId::NODE, "$2").is_err());
    assert_eq!(graph.element_named("$02"), None);
}
