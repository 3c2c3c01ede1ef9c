//! State identity against brute force, with attributes, undirected edges and references.

use graphwright_core::grammar::Grammar;
use graphwright_core::schema::{Attribute, AttributeId, Class, ClassKind, Directedness, Type};
use graphwright_core::value::{Container, Object, Value};
use proptest::prelude::*;

use super::*;

const THING: ClassId = ClassId(6);
const BOND: ClassId = ClassId(7);
const BOX: ClassId = ClassId(8);
const SIZE: AttributeId = AttributeId(0);
const TAGS: AttributeId = AttributeId(1);
const FRIENDS: AttributeId = AttributeId(2);
const QUEUE: AttributeId = AttributeId(3);
const HELD: AttributeId = AttributeId(4);
const INSIDE: AttributeId = AttributeId(5);
const NODES: usize = 3;

fn new_env() -> Env {
    let mut model = Model::default();
    model.classes.extend([
        Class::new("Thing", ClassKind::Node, vec![ClassId::NODE]),
        Class::new("Bond", ClassKind::Edge(Directedness::Undirected), vec![ClassId::UNDIRECTED_EDGE]),
        Class::new("Box", ClassKind::Object, vec![ClassId::OBJECT]),
    ]);
    model.attributes.extend([
        Attribute::new("size", THING, Type::Double),
        Attribute::new("tags", THING, Type::Set(Box::new(Type::String))),
        Attribute::new("friends", THING, Type::Set(Box::new(Type::Node(THING)))),
        Attribute::new("queue", THING, Type::Array(Box::new(Type::Edge(BOND)))),
        Attribute::new("held", THING, Type::Object(BOX)),
        Attribute::new("inside", BOX, Type::Any),
    ]);
    model.link();
    let model = Arc::new(model);
    Env::new(
        Arc::new(Grammar::of_model(Arc::clone(&model))),
        Graph::new(model, "test"),
        &graphwright_core::env::Isolated,
    )
}

/// Each says something about two nodes. Those of the kinds 0 to 2 are edges, 3 is a friend, and 4 a size.
type Facts = Vec<(u8, usize, usize)>;

/// The least way to state the same, over all numberings.
fn by_brute_force(facts: &Facts) -> Facts {
    let numberings = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
    let restated = numberings.map(|new: [usize; NODES]| {
        let restate = |&(kind, a, b): &(u8, usize, usize)| match kind {
            1 | 2 => (kind, new[a].min(new[b]), new[a].max(new[b])),
            4 => (kind, new[a], 0),
            _ => (kind, new[a], new[b]),
        };
        let mut facts: Facts = facts.iter().map(restate).collect();
        facts.sort_unstable();
        facts.dedup_by(|a, b| a == b && a.0 >= 3);
        facts
    });
    restated.into_iter().min().unwrap()
}

fn build(env: &mut Env, facts: &Facts) -> Vec<NodeId> {
    let graph = env.graph_mut();
    graph.reset();
    let nodes: Vec<_> = (0..NODES).map(|_| graph.add_node(THING)).collect();
    for &(kind, a, b) in facts {
        let (a, b) = (nodes[a], nodes[b]);
        match kind {
            3 => graph.attribute(a, FRIENDS).as_container().unwrap().add(graph.value(b.into())),
            4 => graph.set_attribute(a, SIZE, Value::Double(1.5)),
            _ => _ = graph.add_edge([ClassId::EDGE, ClassId::UNDIRECTED_EDGE, BOND][kind as usize], a, b).unwrap(),
        }
    }
    nodes
}

/// Checks on the way that the code loads as the same state.
fn code_of(env: &mut Env, labels: &Arc<Labels>) -> Result<Vec<u8>> {
    let (mut coder, mut code, mut again) = (Coder::new(Arc::clone(labels), env.model()), Vec::new(), Vec::new());
    coder.encode(env, &[7, 300], &mut code)?;
    let (names, mut memory) = (coder.names(env.graph()), Vec::new());
    coder.load(&code, Some(&names), env.graph_mut(), &mut memory)?;
    Coder::new(Arc::clone(labels), env.model()).encode(env, &memory, &mut again)?;
    assert_eq!(code, again);
    Ok(code)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 30, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn codes_are_equal_just_for_isomorphic_graphs(
        graphs in prop::collection::vec(prop::collection::vec((0..5u8, 0..NODES, 0..NODES), 1..4), 60),
    ) {
        let (mut env, labels) = (new_env(), Arc::default());
        let both = |facts: &Facts| {
            build(&mut env, facts);
            (code_of(&mut env, &labels).unwrap(), by_brute_force(facts))
        };
        let both: Vec<_> = graphs.iter().map(both).collect();
        for a in &both {
            prop_assert!(both.iter().all(|b| (a.0 == b.0) == (a.1 == b.1)));
        }
    }
}

#[test]
fn values_count_as_they_do_for_keys_and_objects_by_their_sharing() {
    let (mut env, labels) = (new_env(), Arc::default());
    let model = Arc::clone(env.model());
    let mut with = |attribute: AttributeId, values: &dyn Fn(&Graph) -> Vec<Value>| {
        let nodes = build(&mut env, &vec![(2, 0, 1), (2, 1, 2)]);
        for (node, value) in nodes.into_iter().zip(values(env.graph())) {
            env.graph_mut().set_attribute(node, attribute, value);
        }
        code_of(&mut env, &labels).map_err(|error| error.to_string())
    };
    let mut size = |size: f64| with(SIZE, &|_| vec![size.into()]).unwrap();
    assert_eq!(size(0.0), size(-0.0));
    assert_eq!(size(f64::NAN), size(-f64::NAN));
    assert_ne!(size(f64::NAN), size(0.0));

    let mut tags = |tags: &[&str]| {
        with(TAGS, &|_| vec![Container::set(Type::String, tags.iter().map(|&tag| tag.into())).into()]).unwrap()
    };
    assert_eq!(tags(&["a", "b"]), tags(&["b", "a"]));
    assert_ne!(tags(&["a", "b"]), tags(&["ab"]));

    let mut queue = |edges: [u32; 2]| {
        let values = |graph: &Graph| edges.map(|edge| graph.value(EdgeId(edge).into())).to_vec();
        with(QUEUE, &|graph| vec![Container::array(Type::Edge(BOND), values(graph)).into()]).unwrap()
    };
    assert_ne!(queue([0, 1]), queue([1, 0]));

    let holding = |content: Value| {
        let object = Object::new(&model, BOX);
        object.set(&model, INSIDE, content);
        Value::Object(object)
    };
    let apart = with(HELD, &|_| vec![holding(1.into()), holding(1.into())]).unwrap();
    assert_eq!(apart, with(HELD, &|_| vec![Value::Null, holding(1.into()), holding(1.into())]).unwrap());
    assert_ne!(apart, with(HELD, &|_| vec![holding(1.into()); 2]).unwrap());
    assert_ne!(apart, with(HELD, &|_| vec![holding(1.into()), holding(2.into())]).unwrap());
    let refusal = with(HELD, &|graph| vec![holding(graphwright_core::graph::GraphRef::new(graph.duplicate()).into())]);
    assert!(refusal.unwrap_err().ends_with("`Box.inside` cannot be part of a state: it holds a graph"));
}
