//! The search machinery, driven by small matchers that are written as the compiler would generate them.

use std::sync::Arc;

use super::*;
use crate::env::Isolated;
use crate::grammar::Grammar;
use crate::graph::NONE;
use crate::schema::ClassId;

const NODES: &[ClassId] = &[ClassId::NODE];
const EDGES: &[ClassId] = &[ClassId::EDGE];
const OUT: Hop = Hop { sides: &[Side::Outgoing], edges: EDGES, nodes: NODES };

/// `a --> b`
const EDGE: RuleId = RuleId(0);
/// `a; :Path(a);`, where a path is empty, or an edge and a path.
const PATHS: RuleId = RuleId(1);
/// `a; iterated { a --> b; }`
const STAR: RuleId = RuleId(2);
/// [`EDGE`], with an agenda.
const LOCAL_EDGE: RuleId = RuleId(3);

fn find_edge(env: &Env, _: &[Value], search: &mut Search) -> Result<()> {
    let graph = env.graph();
    let mut starts = graph.nodes_in(NODES);
    while let Some(a) = search.next_start(graph, &mut starts) {
        if search.skips(env)? {
            continue;
        }
        for link in graph.links(a, Side::Outgoing, ClassId::EDGE) {
            if search.found([a.0, link.node.0]) {
                search.stopped_at_node(a);
                return Ok(());
            }
        }
    }
    Ok(())
}

fn find_parts<const SHAPE: u32>(env: &Env, arguments: &[Value], search: &mut Search) -> Result<()> {
    search.complete(env, SHAPE, &[env.node_argument(&arguments[0])?.0], &[]).map(drop)
}

/// The next edge from the input node to a node that the match does not have yet.
fn next_hop(env: &Env, search: &mut Search) -> Result<Outcome> {
    let mut cursors = search.cursors::<1>(2);
    for link in env.graph().links_from(search.input_node(0), Side::Outgoing, ClassId::EDGE, cursors.start(0)) {
        cursors.reach(0, link.edge.0);
        if !cursors.is_repeat() && !search.has_node(link.node) {
            search.store(1, &[link.node.0], &cursors);
            return Ok(Outcome::Matched);
        }
    }
    Ok(Outcome::Exhausted)
}

const fn path_from(word: &'static [u16]) -> PartShape {
    PartShape { cases: &[2, 3], repeats: None, words: word, values: &[] }
}

const RAYS: PartShape =
    PartShape { cases: &[5], repeats: Some(Repeats { least: 0, most: u32::MAX }), words: &[0], values: &[] };
const ROOT: Shape = Shape { elements: "a", nodes: 1, words: 2, locked_nodes: &[0], ..Shape::EMPTY };
const HOP: Shape = Shape {
    elements: "a b",
    inputs: 1,
    nodes: 1,
    cursors: 1,
    locked_nodes: &[1],
    step: Some(next_hop),
    ..Shape::EMPTY
};

static SHAPES: [Shape; 6] = [
    Shape { elements: "a b", nodes: 2, words: 2, ..Shape::EMPTY },
    Shape { parts: &[path_from(&[0])], ..ROOT },
    Shape { words: 4, parts: &[path_from(&[1])], ..HOP },
    Shape { elements: "a", inputs: 1, words: 1, ..Shape::EMPTY },
    Shape { parts: &[RAYS], ..ROOT },
    Shape { words: 3, ..HOP },
];

const fn rule(shape: u32, find: Find) -> RuleCode {
    RuleCode {
        shape,
        find,
        yields: None,
        rewrite: None,
        members: &[],
        plans: &[],
        locality: None,
        joins: &[],
        is_pure: true,
        symmetries: 1,
    }
}

const NEW_EDGE: Trigger =
    Trigger { classes: EDGES, sides: &[Side::Outgoing], attributes: &[], is_forbidden: false, path: &[] };

static RULES: [RuleCode; 4] = [
    rule(0, find_edge),
    rule(1, find_parts::<1>),
    rule(4, find_parts::<4>),
    RuleCode { locality: Some(&Locality { plan: 0, starts: NODES, triggers: &[NEW_EDGE] }), ..rule(0, find_edge) },
];

const CODE: Code = Code { rules: &RULES, shapes: &SHAPES, routines: &[], interpreter: None };

fn run_with(nodes: u32, edges: impl IntoIterator<Item = (u32, u32)>) -> Env {
    let mut graph = Graph::new(Arc::default(), "test");
    (0..nodes).for_each(|_| _ = graph.add_node(ClassId::NODE));
    for (source, target) in edges {
        graph.add_edge(ClassId::EDGE, NodeId(source), NodeId(target)).unwrap();
    }
    Env::new(Arc::new(Grammar { code: CODE, ..Grammar::default() }), graph, &Isolated)
}

/// The slots of the nodes of each match.
fn slots(matches: &Matches) -> Vec<Vec<usize>> {
    (0..matches.len()).map(|index| matches.bindings(index).iter().map(|(_, node)| node.slot()).collect()).collect()
}

fn from_first_node(env: &mut Env, rule: RuleId, limit: usize) -> Matches {
    let start = env.graph().value(NodeId(0).into());
    env.find(rule, &[start], limit).unwrap()
}

#[test]
fn a_search_stops_at_its_limit_and_the_next_resumes_after_it() {
    let mut env = run_with(3, [(0, 1), (1, 2), (2, 0)]);
    let firsts: Vec<_> = (0..4).flat_map(|_| slots(&env.find(EDGE, &[], 1).unwrap())).collect();
    assert_eq!(firsts, [[2, 0], [1, 2], [0, 1], [2, 0]]);
    assert_eq!(env.count(EDGE, &[]).unwrap(), 3);
}

#[test]
fn frozen_plans_start_at_the_same_node_each_time() {
    let mut env = run_with(3, [(0, 1), (1, 2), (2, 0)]);
    env.freeze_plans();
    let firsts: Vec<_> = (0..2).flat_map(|_| slots(&env.find(EDGE, &[], 1).unwrap())).collect();
    assert_eq!(firsts, [[2, 0], [2, 0]]);
}

#[test]
fn threads_find_the_matches_of_one_in_the_same_order() {
    let mut env =
        run_with(5000, (0..5000).flat_map(|node| (0..node % 3).map(move |step| (node, (node * 7 + step) % 5000))));
    let alone = slots(&env.find(EDGE, &[], usize::MAX).unwrap());
    env.settings.threads = 3;
    let mut search = Search::new(CODE);
    search.matches.begin(EDGE, 0, &SHAPES);
    search.keep = true;
    search.find_on_all_cores(&env, &RULES[0], &[]).unwrap();
    assert_eq!(alone.len(), env.graph().edge_count());
    assert_eq!(slots(&search.matches), alone);
}

#[test]
fn backtracking_finds_each_path_that_repeats_no_node() {
    let mut env = run_with(4, [(0, 1), (0, 2), (1, 3), (2, 3), (3, 0)]);
    let paths = slots(&from_first_node(&mut env, PATHS, usize::MAX));
    assert_eq!(paths, [vec![0, 1, 3], vec![0, 1], vec![0, 2, 3], vec![0, 2], vec![0]]);
}

#[test]
fn the_descent_finds_what_backtracking_finds_first() {
    // The longer chain is too deep for the descent, which hands over to the machine.
    for length in [10, 1000] {
        let mut env = run_with(length, (1..length).map(|node| (node - 1, node)));
        let first = slots(&from_first_node(&mut env, PATHS, 1));
        assert_eq!(first, [Vec::from_iter(0..length as usize)]);
        assert_eq!(first[0], slots(&from_first_node(&mut env, PATHS, usize::MAX))[0]);
    }
}

#[test]
fn an_iterated_is_greedy_and_takes_no_node_twice() {
    let mut env = run_with(4, [(0, 1), (0, 2), (0, 1), (0, 0), (0, 3)]);
    let matches = from_first_node(&mut env, STAR, usize::MAX);
    assert_eq!(matches.len(), 1);
    assert_eq!(matches.count_instances(matches.root(0), SHAPES[4].link(0)), 3);
}

#[test]
fn an_agenda_spares_the_nodes_that_have_not_changed() {
    let mut env = run_with(200, []);
    let mut search = Search::new(CODE);
    let mut candidates_and_matches = |env: &mut Env| {
        let before = search.share.candidates();
        search.matches.clear();
        search.run(env, LOCAL_EDGE, &[], 1, true).unwrap();
        (search.share.candidates() - before, slots(&search.matches))
    };
    let scans: Vec<_> = (0..5).map(|_| candidates_and_matches(&mut env).0).collect();
    assert_eq!(scans, [200, 200, 200, 200, 0]);
    env.graph_mut().add_edge(ClassId::EDGE, NodeId(7), NodeId(8)).unwrap();
    assert_eq!(candidates_and_matches(&mut env), (1, vec![vec![7, 8]]));
}

#[test]
fn the_plan_with_the_fewest_candidates_is_chosen() {
    const BY_NODE: Plan = &[CostFactor::Nodes(NODES), CostFactor::Follow { from: NODES, hop: OUT }];
    const BY_EDGE: Plan = &[CostFactor::Edges { edges: EDGES, sources: NODES, targets: NODES }];
    let sparse = run_with(1000, [(0, 1)]);
    let dense = run_with(30, (0..30).flat_map(|a| (0..30).map(move |b| (a, b))));
    assert_eq!(sparse.graph().choose_plan(&[BY_NODE, BY_EDGE]), 1);
    assert_eq!(dense.graph().choose_plan(&[BY_EDGE, BY_NODE]), 1);
}

#[test]
fn a_path_reaches_each_node_once_and_can_be_entered_again() {
    let env = run_with(5, [(0, 1), (0, 2), (1, 3), (2, 3), (2, 4)]);
    let from = |start| Candidates::reached(env.graph(), NodeId(0), &[OUT, OUT], start).collect::<Vec<_>>();
    assert_eq!(from(NONE), [(0, 3), (1, 4)]);
    assert_eq!(from(1), [(1, 4)]);
}

#[test]
fn of_symmetric_matches_the_first_stays() {
    let mut env = run_with(3, [(0, 1), (1, 0), (1, 2)]);
    let mut matches = env.find(EDGE, &[], usize::MAX).unwrap();
    matches.remove_symmetric();
    assert_eq!(slots(&matches), [[1, 0], [1, 2]]);
}

#[test]
fn a_check_has_a_space_in_which_locked_elements_are_free() {
    let mut locks = locks::Locks::default();
    locks.cover(run_with(2, []).graph());
    locks.space = 1;
    locks.lock(&ROOT, &[1]);
    assert!(locks.has(0, 1) && !locks.has(0, 0));
    locks.space = 2;
    assert!(!locks.has(0, 1));
    locks.lock(&ROOT, &[1]);
    locks.unwind(1);
    locks.space = 1;
    assert!(locks.has(0, 1));
}
