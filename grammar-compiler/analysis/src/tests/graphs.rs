use std::cell::Cell;
use std::ops::ControlFlow;

use super::{program, sketch};
use crate::graphs::{Binding, Finding, Gluing, Goal, Item, Question, States, Visit};
use crate::running::Runner;
use crate::{Subject, each_start};

fn occurrences(pattern: &str, nodes: &[&str], edges: &[(Item, &str, Item)]) -> usize {
    let program = program(&format!("rule r {{ {pattern} modify {{ }} }}"));
    let subject = Subject::new(&program, &[]).unwrap();
    let rule = &subject.rules[0].variants()[0];
    let mut count = 0;
    let _ = sketch(&program, nodes, edges).occurrences(&rule.left, &mut Binding::new(rule, 0), 0, &mut |_| {
        count += 1;
        ControlFlow::Continue(())
    });
    count
}

#[test]
fn matching_heeds_classes_directions_and_injectivity() {
    let nodes = ["A", "Sub", "B"];
    let edges = [(0, "E", 1), (1, "U", 2), (0, "E", 0)];
    for (pattern, count) in [
        ("a:A;", 2),
        ("a:A -:E-> b:A;", 1),
        ("a:A -:E-> b:A; hom(a, b);", 2),
        ("a:Sub -:E-> b:A;", 0),
        ("a:Node -:U- b:Node;", 2),
    ] {
        assert_eq!(occurrences(pattern, &nodes, &edges), count, "{pattern}");
    }
}

#[test]
fn gluing_tries_old_and_new_items_and_leaves_the_sketch_as_it_was() {
    let program = program("rule r { a:A; b:A; modify { } }");
    let subject = Subject::new(&program, &[]).unwrap();
    let rule = &subject.rules[0].variants()[0];
    let sizes = |is_closed, fuel| {
        let mut sketch = sketch(&program, &["A", "B"], &[]);
        sketch.is_closed = is_closed;
        let mut sizes = Vec::new();
        let visit = Gluing::new(0, &Cell::new(fuel)).run(
            &rule.left.order,
            &mut sketch,
            &mut Binding::new(rule, 0),
            &mut |sketch, _| {
                sizes.push(sketch.size());
                Visit::Found
            },
        );
        assert_eq!(sketch.size(), 2);
        (visit, sizes)
    };
    assert_eq!(sizes(false, 100), (Visit::Found, vec![4, 3, 3]));
    assert_eq!(sizes(true, 100), (Visit::Failed, vec![]));
    assert_eq!(sizes(false, 1), (Visit::Stop, vec![]));
}

/// The size of the graph that completes the pattern, unless there can be none.
fn completed(pattern: &str) -> Option<usize> {
    let program = program(&format!("rule r {{ {pattern} modify {{ }} }}"));
    let subject = Subject::new(&program, &[]).unwrap();
    let rule = &subject.rules[0].variants()[0];
    let mut size = None;
    each_start(&program, rule, &Cell::new(100), &mut |sketch, binding| {
        match Question::new(vec![Goal::Holds(&rule.left, binding.clone(), 0)]).answer(sketch) {
            Finding::Found(example) => size = Some(example.sketch.size()),
            Finding::Impossible => {}
            Finding::Open(_) => panic!("{pattern} is left open"),
        }
        Visit::Stop
    });
    size
}

#[test]
fn completion_adds_what_must_be_found() {
    assert_eq!(completed("a:A; negative { a -:E-> :B; }"), Some(1));
    assert_eq!(completed("a:A; independent { a -:E-> :B; }"), Some(3));
    assert_eq!(completed("a:A; independent { a -:E-> :B; } negative { :B; }"), None);
}

#[test]
fn deleting_a_node_takes_its_edges_along() {
    let program = program("rule r { b:B; modify { delete(b); :Sub; } }");
    let subject = Subject::new(&program, &[]).unwrap();
    let runner = Runner::new(&subject);
    let before = sketch(&program, &["A", "B"], &[(0, "E", 1)]);
    let after = runner.apply(&before, &runner.matches(&before, &subject.rules[0], 1)[0]);
    let mut states = States::new(false);
    states.insert(&sketch(&program, &["Sub", "A"], &[]));
    assert_eq!(states.position(&after), Some(0));
}

#[test]
fn states_differ_in_directions_and_classes_but_not_in_numbering() {
    let program = program("");
    let graph = |edges: &[_]| sketch(&program, &["A", "A", "B"], edges);
    let mut states = States::new(false);
    for edges in [&[(0, "E", 2)][..], &[(2, "E", 0)], &[(0, "U", 2)], &[(0, "E", 2), (0, "E", 2)], &[(0, "E", 0)]] {
        assert!(states.insert(&graph(edges)), "{edges:?}");
    }
    assert!(!states.insert(&graph(&[(1, "E", 2)])));
    assert_eq!(states.position(&graph(&[(2, "U", 1)])), Some(2));
    assert_eq!(states.position(&graph(&[(0, "E", 2), (1, "E", 2)])), None);
    assert_eq!(states.position(&sketch(&program, &["Sub"], &[])), None);
}

#[test]
fn labels_tell_states_apart_only_if_they_are_heeded() {
    let program = program("");
    for heeds_labels in [false, true] {
        let mut graph = sketch(&program, &["A"], &[]);
        let mut states = States::new(heeds_labels);
        states.insert(&graph);
        graph.set_label(0, Some(7));
        assert_eq!(states.insert(&graph), heeds_labels);
    }
}

#[test]
fn states_compare_containers_by_their_exact_items() {
    let rule =
        |(name, item)| format!("rule {name} {{ modify {{ b:Bag; eval {{ b.items = array<double>[{item}]; }} }} }}");
    let program = program(&[("a", "0.3"), ("b", "0.3"), ("c", "0.30000000000000004")].map(rule).concat());
    let subject = Subject::new(&program, &[]).unwrap();
    let runner = Runner::new(&subject);
    let empty = sketch(&program, &[], &[]);
    let results = subject.rules.iter().map(|rule| runner.apply(&empty, &runner.matches(&empty, rule, 1)[0]));
    let mut states = States::new(false);
    assert_eq!(results.map(|result| states.insert(&result)).collect::<Vec<_>>(), [true, false, true]);
}
