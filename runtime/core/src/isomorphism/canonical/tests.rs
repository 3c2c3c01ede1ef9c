use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use proptest::prelude::*;

use super::*;

type Written = (Vec<u64>, Vec<([u32; 2], u64)>);

fn written(form: &Form, graph: &LabelledGraph) -> Written {
    let labels = form.order.iter().map(|&vertex| graph.labels[vertex as usize]).collect();
    (labels, form.edges.iter().map(LabelledEdge::key).collect())
}

/// With the number of steps that it took.
fn canonical(graph: &LabelledGraph) -> (Written, usize) {
    let (mut canoniser, steps) = (Canoniser::default(), AtomicUsize::new(0));
    let poll = || {
        steps.fetch_add(1, Relaxed);
        Ok(())
    };
    canoniser.canonise(graph, &poll).unwrap();
    let mut vertices = canoniser.form.order.clone();
    vertices.sort_unstable();
    assert!(vertices.into_iter().eq(0..graph.labels.len() as u32));
    (written(&canoniser.form, graph), steps.into_inner())
}

fn shuffled(graph: &LabelledGraph, seed: u64) -> LabelledGraph {
    let mut order: Vec<_> = (0..graph.labels.len() as u32).collect();
    order.sort_by_key(|&vertex| crate::isomorphism::mix(seed, vertex.into()));
    let mut form = Form { order, ..Form::default() };
    form.arrange(graph);
    LabelledGraph { labels: written(&form, graph).0, edges: form.edges }
}

/// The least way to write it, over all orders.
fn by_brute_force(graph: &LabelledGraph, order: &mut Vec<u32>) -> Written {
    let free: Vec<_> = (0..graph.labels.len() as u32).filter(|vertex| !order.contains(vertex)).collect();
    let longer = free.into_iter().map(|vertex| {
        order.push(vertex);
        let least = by_brute_force(graph, order);
        order.pop();
        least
    });
    longer.min().unwrap_or_else(|| {
        let mut form = Form { order: order.clone(), ..Form::default() };
        form.arrange(graph);
        written(&form, graph)
    })
}

fn undirected(size: u32, is_edge: impl Fn(u32, u32) -> bool) -> LabelledGraph {
    let pairs = (0..size).flat_map(|a| (0..a).map(move |b| [a, b])).filter(|&[a, b]| is_edge(a, b) || is_edge(b, a));
    LabelledGraph {
        labels: vec![0; size as usize],
        edges: pairs.map(|ends| LabelledEdge { ends, label: 1, origin: 0 }).collect(),
    }
}

/// Unions of permutations are regular, so that colours tell nothing.
fn regular(size: std::ops::Range<u32>) -> impl Strategy<Value = LabelledGraph> {
    size.prop_flat_map(|size| {
        let layer = (Just((0..size).collect::<Vec<_>>()).prop_shuffle(), 0..3u64);
        prop::collection::vec(layer, 1..3).prop_map(move |layers| {
            let edges = layers.iter().flat_map(|(images, label)| {
                (0..).zip(images).map(|(vertex, &image)| LabelledEdge {
                    ends: [vertex, image],
                    label: *label,
                    origin: 0,
                })
            });
            LabelledGraph { labels: vec![0; size as usize], edges: edges.collect() }
        })
    })
}

fn irregular(size: u32, edges: usize) -> impl Strategy<Value = LabelledGraph> {
    let edge = (0..size, 0..size, 0..3u64).prop_map(|(a, b, label)| LabelledEdge { ends: [a, b], label, origin: 0 });
    let labels = prop::collection::vec((0..6u64).prop_map(|label| label / 5), size as usize);
    (labels, prop::collection::vec(edge, 0..edges)).prop_map(|(labels, edges)| LabelledGraph { labels, edges })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn forms_are_equal_just_if_brute_force_finds_an_isomorphism(
        graphs in prop::collection::vec(prop_oneof![regular(4..6), irregular(3, 4), irregular(4, 5)], 30),
    ) {
        let both: Vec<_> = graphs.iter().map(|it| (canonical(it).0, by_brute_force(it, &mut Vec::new()))).collect();
        for a in &both {
            prop_assert!(both.iter().all(|b| (a.0 == b.0) == (a.1 == b.1)));
        }
    }

    #[test]
    fn the_numbering_plays_no_part(
        graphs in prop::collection::vec(prop_oneof![regular(2..24), irregular(14, 16)], 25),
        copies in 1..4u32,
        seed: u64,
    ) {
        for one in graphs {
            let size = one.labels.len() as u32;
            let edges = (0..copies).flat_map(|copy| {
                one.edges.iter().map(move |edge| LabelledEdge { ends: edge.ends.map(|end| end + copy * size), ..*edge })
            });
            let graph = LabelledGraph { labels: one.labels.repeat(copies as usize), edges: edges.collect() };
            prop_assert_eq!(canonical(&graph).0, canonical(&shuffled(&graph, seed)).0);
        }
    }
}

#[test]
fn strongly_regular_twins_are_told_apart() {
    let rook = undirected(16, |a, b| a / 4 == b / 4 || a % 4 == b % 4);
    let shrikhande =
        undirected(16, |a, b| matches!(((a / 4 + 4 - b / 4) % 4, (a + 16 - b) % 4), (0, 1) | (1, 0) | (1, 1)));
    assert_eq!(rook.edges.len(), shrikhande.edges.len());
    assert_ne!(canonical(&rook).0, canonical(&shrikhande).0);
    assert_eq!(canonical(&shrikhande).0, canonical(&shuffled(&shrikhande, 1)).0);
}

#[test]
fn symmetric_graphs_need_few_steps() {
    let cycle_of = |vertex: u32| [0, 3, 7, 12].into_iter().rfind(|&start| start <= vertex % 12 || start == 0);
    let next_in_cycle = |a: u32| match a % 12 {
        2 | 6 | 11 => a - a % 12 + cycle_of(a).unwrap(),
        _ => a + 1,
    };
    let cases = [
        ("empty", undirected(500, |_, _| false), 0),
        ("complete", undirected(60, |_, _| true), 0),
        ("bipartite", undirected(60, |a, b| a < 20 && b >= 20), 0),
        ("binary tree", undirected(511, |a, b| a > 0 && (a - 1) / 2 == b), 0),
        ("ring", undirected(300, |a, b| (a + 1) % 300 == b), 10),
        ("many cycles", undirected(240, |a, b| next_in_cycle(a) == b), 400),
        ("hypercube", undirected(128, |a, b| (a ^ b).is_power_of_two()), 200),
        ("rook", undirected(64, |a, b| a / 8 == b / 8 || a % 8 == b % 8), 400),
        ("Paley", undirected(61, |a, b| (1..61).any(|root| (b + root * root) % 61 == a)), 60),
    ];
    for (name, graph, most_steps) in cases {
        let (form, steps) = canonical(&graph);
        assert!(steps <= most_steps, "{name} took {steps} steps");
        assert!(form == canonical(&shuffled(&graph, 7)).0, "{name}");
    }
}
