use std::sync::Arc;

use graphwright_core::env::{Env, Isolated};
use graphwright_core::grammar::Grammar;

use super::{program, sketch};
use crate::why::why;

/// On the graph `i0:N -i2:E-> i1:B`.
fn answer(pattern: &str) -> String {
    let program = program(&format!("test t {{ {pattern} }}"));
    let graph = sketch(&program, &["N", "B"], &[(0, "E", 1)]).to_graph(&|item| format!("i{item}")).unwrap();
    let env = Env::new(Arc::new(Grammar::of_model(Arc::clone(&program.schema.model))), graph, &Isolated);
    why(&program, &Vec::from_iter(program.schema.actions.rule_ids()), &env)
}

#[track_caller]
fn assert_says(pattern: &str, phrases: &[&str]) {
    let answer = answer(pattern);
    assert!(phrases.iter().all(|phrase| answer.contains(phrase)), "{answer}");
}

#[test]
fn a_match_is_listed() {
    assert_says("n:N -e:E-> b:B;", &["t has a match", "i0", "i1", "i2"]);
}

#[test]
fn the_largest_partial_match_is_counted() {
    assert_says("b:B -e:E-> n:N;", &["t has no match", "has 2 of its 3 nodes and edges"]);
}

#[test]
fn a_failed_condition_shows_its_values() {
    assert_says("n:N; if { n.x > 3; }", &["t has no match", "n.x > 3", "n.x is 0"]);
}

#[test]
fn a_negative_that_matches_is_named() {
    assert_says("n:N; negative linked { n --> b:B; }", &["t has no match", "linked", "i1"]);
}
