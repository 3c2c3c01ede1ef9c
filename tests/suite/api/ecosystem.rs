//! serde and petgraph, on a model that is loaded without a compiler.

use std::collections::{HashMap, HashSet};

use graphwright_runtime::{Error, Grammar, Graph, Value};
use graphwright_tests::project;
use petgraph::Direction::{Incoming, Outgoing};
use petgraph::algo::{self, dijkstra, tarjan_scc, toposort};
use petgraph::data::FromElements;
use petgraph::graph::{DiGraph, UnGraph};
use petgraph::visit::{Bfs, Dfs, EdgeRef, IntoEdgeReferences, IntoEdgesDirected, Reversed, Walker};
use proptest::prelude::*;
use serde::de::DeserializeSeed;
use serde_json::json;

const STORED: &str = include_str!("../../programs/stored-1.json");

fn depot() -> Grammar {
    graphwright::load(project().join("tests/programs/depot.gm")).unwrap()
}

fn read(json: &str) -> serde_json::Result<Graph> {
    depot().deserialize(&mut serde_json::Deserializer::from_str(json))
}

#[test]
fn a_stored_graph_opens_and_is_written_the_same() {
    let graph = read(STORED).unwrap();
    let Ok(Value::Object(label)) = graph.attribute(graph.named("$1").unwrap(), "label") else { panic!("no label") };
    assert_eq!(label.attribute("next").unwrap(), label.into());
    assert_eq!(json!(graph), serde_json::from_str::<serde_json::Value>(STORED).unwrap());
}

#[test]
fn a_graph_that_does_not_fit_is_refused() {
    for (right, wrong, cause) in [
        ("\"ColdDepot\"", "\"Site\"", "`Site` is abstract"),
        ("{\"int\": 10}", "{\"bool\": true}", "at the attribute `stock`\n  at the element `north`"),
        ("\"target\": \"north\"", "\"target\": \"south\"", "`south`, which is no node"),
        ("\"label\": {\"object\": 0}", "\"label\": {\"object\": 7}", "there is no object 7"),
        ("\"name\": \"$2\"", "\"name\": \"$1\"", "already used"),
        ("\"objects\"", "\"things\"", "unknown field"),
    ] {
        let error = read(&STORED.replace(right, wrong)).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn plain_values_are_written_alone_and_elements_are_not() {
    let value = Value::Map(vec![(1i8.into(), vec![Value::Null, "a".into()].into())]);
    assert_eq!(json!(value), json!({"map": [[{"byte": 1}, {"array": ["null", {"string": "a"}]}]]}));
    assert_eq!(serde_json::from_value::<Value>(json!(value)).unwrap(), value);
    assert!(serde_json::to_string(&Value::from(depot().new_graph().add_node("Shop").unwrap())).is_err());
}

#[test]
fn petgraph_runs_on_a_graph_and_copies_it_both_ways() -> Result<(), Error> {
    let original = DiGraph::<(), f64>::from_edges([(0, 1, 1.0), (1, 2, 2.0), (0, 2, 5.0), (2, 3, 1.0), (3, 0, 1.0)]);
    let mut graph = depot().new_graph();
    let shops = graph.add_petgraph(
        &original,
        |graph, ()| graph.add_node("Shop"),
        |graph, from, to, &km| graph.add_edge("road", from, to).and_then(|road| graph.set_attribute(road, "km", km)),
    )?;
    assert_eq!(tarjan_scc(&graph).len(), 1);

    graph.remove(shops[3])?;
    let km = |road| graph.attribute(road, "km").map(|km| km.as_f64().unwrap());
    assert_eq!(dijkstra(&graph, shops[0], None, |road| km(road.id()).unwrap())[&shops[2]], 3.0);
    assert_eq!(toposort(&graph, None).unwrap(), shops[..3]);
    assert_eq!(Bfs::new(Reversed(&graph), shops[1]).iter(Reversed(&graph)).collect::<Vec<_>>(), [shops[1], shops[0]]);
    let copy = graph.to_petgraph(Ok, km)?;
    assert_eq!((copy.node_count(), copy.edge_weights().sum::<f64>()), (3, 8.0));

    let failed = graph.add_petgraph(
        &original,
        |graph, ()| graph.add_node("Shop"),
        |graph, a, b, _| graph.add_edge("Shop", a, b),
    );
    assert!(failed.is_err() && graph.node_count() == 3);
    Ok(())
}

#[test]
fn an_undirected_graph_is_copied_with_each_edge_once() -> Result<(), Error> {
    let star = UnGraph::<(), ()>::from_edges((1..300).map(|leaf| if leaf % 2 == 0 { (0, leaf) } else { (leaf, 0) }));
    let mut graph = depot().new_graph();
    let shops = graph.add_petgraph(
        &star,
        |graph, ()| graph.add_node("Shop"),
        |graph, a, b, ()| graph.add_edge("twin", a, b),
    )?;
    assert_eq!([graph.edge_count(), graph.edge_references().count()], [299; 2]);
    assert_eq!(dijkstra(&graph, shops[2], None, |_| 1).len(), 300);
    assert!(!algo::is_cyclic_undirected(&graph));
    assert_eq!(UnGraph::<_, _>::from_elements(algo::min_spanning_tree(&graph)).edge_count(), 299);
    assert!(toposort(&graph, None).is_err());

    let copy = graph.to_petgraph(Ok, Ok)?;
    assert!(copy.edge_weights().copied().eq(graph.edges().chain(graph.edges())));
    Ok(())
}

proptest! {
    /// The oracle is petgraph's own graph, with two edges for an undirected one.
    #[test]
    fn petgraph_walks_an_undirected_edge_both_ways(
        edges in prop::collection::vec((0..8_usize, 0..8_usize, prop::sample::select(vec!["road", "twin", "UEdge"])), 0..14)
    ) {
        let mut graph = depot().new_graph();
        let mut oracle = DiGraph::new();
        let nodes = [(); 8].map(|()| graph.add_node("Shop").unwrap());
        let indices = nodes.map(|node| oracle.add_node(node));
        for (from, to, class) in edges {
            let edge = graph.add_edge(class, nodes[from], nodes[to]).unwrap();
            oracle.add_edge(indices[from], indices[to], edge);
            if class != "road" && from != to {
                oracle.add_edge(indices[to], indices[from], edge);
            }
        }
        let copy = graph.to_petgraph(Ok, Ok).unwrap();
        let arcs = |graph: &DiGraph<_, _>| -> HashSet<_> {
            graph.edge_references().map(|arc| (graph[arc.source()], *arc.weight(), graph[arc.target()])).collect()
        };
        assert_eq!((copy.edge_count(), arcs(&copy)), (oracle.edge_count(), arcs(&oracle)));
        assert_eq!(tarjan_scc(&graph).len(), tarjan_scc(&oracle).len());
        assert_eq!(algo::kosaraju_scc(&graph).len(), tarjan_scc(&oracle).len());
        assert_eq!(toposort(&graph, None).is_ok(), toposort(&oracle, None).is_ok());
        let forest = UnGraph::<_, _>::from_elements(algo::min_spanning_tree(&graph));
        assert_eq!(forest.edge_count(), nodes.len() - algo::connected_components(&oracle));

        for (node, index) in nodes.into_iter().zip(indices) {
            for direction in [Outgoing, Incoming] {
                let found = graph.edges_directed(node, direction).map(|arc| (arc.source(), arc.id(), arc.target()));
                let expected = oracle.edges_directed(index, direction);
                assert_eq!(found.clone().count(), expected.clone().count());
                let expected = expected.map(|arc| (oracle[arc.source()], *arc.weight(), oracle[arc.target()]));
                assert_eq!(found.collect::<HashSet<_>>(), expected.collect());
            }
            let by_node = |(index, distance)| (oracle[index], distance);
            let ahead: HashMap<_, _> = dijkstra(&oracle, index, None, |_| 1).into_iter().map(by_node).collect();
            let behind: HashMap<_, _> = dijkstra(Reversed(&oracle), index, None, |_| 1).into_iter().map(by_node).collect();
            assert_eq!(HashMap::from_iter(dijkstra(&graph, node, None, |_| 1)), ahead);
            assert_eq!(HashMap::from_iter(dijkstra(Reversed(&graph), node, None, |_| 1)), behind);
            assert_eq!(Bfs::new(&graph, node).iter(&graph).count(), ahead.len());
            assert_eq!(Dfs::new(&graph, node).iter(&graph).count(), ahead.len());
            let path = algo::astar(&graph, node, |goal| goal == nodes[0], |_| 1, |_| 0);
            assert_eq!(path.map(|(length, _)| length), ahead.get(&nodes[0]).copied());
        }
    }
}
