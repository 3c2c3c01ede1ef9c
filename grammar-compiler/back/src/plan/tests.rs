//! Each test plans one small rule, and looks at one decision of the planner.

use std::collections::BTreeSet;
use std::path::Path;

use graphwright_core::schema::RuleId;
use graphwright_front::check::check_with;

use super::*;

const MODEL: &str =
    "node class Town { size:int; name:string; } node class Port extends Town; node class Ship; edge class road;";

fn checked(rules: &str) -> Program {
    let read =
        |path: &Path| Ok(if path.ends_with("m.gm") { MODEL.to_owned() } else { format!("#using \"m.gm\" {rules}") });
    let (program, diagnostics) = check_with(Path::new("r.grg"), &read);
    program.unwrap_or_else(|| panic!("{diagnostics}"))
}

fn local(program: &Program, name: &str) -> LocalId {
    LocalId(program.locals.iter().position(|local| local.name == name).unwrap() as u32)
}

/// Gives `look` the plans of the grammar, and the pattern of its first rule.
fn planned<T>(rules: &str, look: impl FnOnce(&Plans, PatternId) -> T) -> T {
    let program = checked(rules);
    look(&Plans::new(&program), program.rules[0].pattern)
}

/// The kinds of the steps of the default plan, without the tests.
fn kinds(rules: &str) -> Vec<&'static str> {
    let kind = |step: &Step| match step {
        Step::Argument(_) => Some("argument"),
        Step::Lookup(_) => Some("lookup"),
        Step::Join { .. } => Some("join"),
        Step::Fetch(_) => Some("fetch"),
        Step::Reach { .. } => Some("reach"),
        Step::Follow { .. } => Some("follow"),
        Step::Close { .. } => Some("close"),
        Step::Ends { .. } => Some("ends"),
        Step::Test(_) => None,
    };
    planned(rules, |plans, pattern| plans.of(pattern)[0].steps.iter().filter_map(kind).collect())
}

#[test]
fn a_plan_grows_from_a_parameter_and_closes_a_cycle() {
    let triangle = "test t(a:Town) { a -:road-> b:Town -:road-> c:Town -:road-> a; }";
    assert_eq!(kinds(triangle), ["argument", "follow", "follow", "close"]);
}

#[test]
fn an_equation_between_unconnected_nodes_becomes_a_join() {
    assert_eq!(kinds("test t(a:Town) { b:Town; if { a.name == b.name; } }"), ["argument", "join"]);
    assert_eq!(kinds("test t(a:Town) { b:Town; if { a.size < b.size; } }"), ["argument", "lookup"]);
}

#[test]
fn an_independent_leads_to_a_node_that_nothing_else_connects() {
    assert_eq!(kinds("test t(a:Town) { b:Town; independent { a -:road-> :Town -:road-> b; } }"), ["argument", "reach"]);
}

#[test]
fn a_storage_is_read_instead_of_the_graph() {
    assert_eq!(kinds("test t(ref towns:set<Town>) { a:Town{towns} -:road-> b:Town; }"), ["fetch", "follow"]);
}

#[test]
fn every_plan_binds_each_element_once_and_before_a_condition_reads_it() {
    let rule = "test t { a:Town -e:road-> b:Port <-f:road- c:Town; s:Ship; if { a.size > c.size; b.size > 0; } }";
    planned(rule, |plans, pattern| {
        assert!(plans.of(pattern).len() > 1 && plans.are_weighed(pattern));
        for plan in plans.of(pattern) {
            let mut bound = BTreeSet::new();
            let mut conditions = 0;
            for step in &plan.steps {
                assert!(step.binds().into_iter().all(|element| bound.insert(element)));
                if let Step::Test(Test::Condition(condition)) = step {
                    assert!(condition.reads().into_iter().all(|local| bound.contains(&local)));
                    conditions += 1;
                }
            }
            assert_eq!((bound.len(), conditions), (6, 2));
        }
    });
}

#[test]
fn a_condition_that_can_fail_stays_behind_its_guard() {
    let rule = "test t(a:Town) { a -:road-> b:Town; if { b.size > 0 && 10 / a.size > 1; } }";
    planned(rule, |plans, pattern| {
        let steps = &plans.of(pattern)[0].steps;
        let follow = steps.iter().position(|step| matches!(step, Step::Follow { .. }));
        assert!(steps.iter().position(|step| matches!(step, Step::Test(Test::Condition(_)))) > follow);
    });
}

#[test]
fn elements_must_differ_unless_their_classes_or_hom_say_otherwise() {
    planned("test t { a:Town; b:Port; c:Town; s:Ship; hom(a, c); }", |plans, pattern| {
        let [a, b, c, s] = ["a", "b", "c", "s"].map(|name| local(plans.facts.program, name));
        assert_eq!([b, c, s].map(|other| plans.facts.must_differ(pattern, a, other)), [true, false, false]);
    });
}

#[test]
fn a_nested_level_needs_only_the_outer_elements_that_it_names() {
    planned("test t { a:Town; b:Town; c:Town; negative { a --> :Town; if { b.size > 0; } } }", |plans, pattern| {
        let program = plans.facts.program;
        let needs = plans.facts.needs(program[pattern].checks[0].pattern);
        assert_eq!(*needs, BTreeSet::from(["a", "b"].map(|name| local(program, name))));
    });
}

#[test]
fn recursion_is_found_through_nested_levels() {
    let rules = "test t { a:Town; :P(a); :Q(a); }
        pattern P(a:Town) { optional { a --> b:Town; :P(b); } } pattern Q(a:Town) { }";
    planned(rules, |plans, _| {
        let subpatterns = plans.facts.program.subpatterns.iter();
        assert_eq!(Vec::from_iter(subpatterns.map(|it| plans.facts.is_recursive(it.pattern))), [true, false]);
    });
}

#[test]
fn a_search_that_draws_random_numbers_is_not_pure_even_through_a_function() {
    let is_pure = |body| {
        let rules =
            format!("test t {{ a:Town; if {{ f(a.size); }} }} function f(var n:int):boolean {{ return({body}); }}");
        planned(&rules, |plans, pattern| plans.facts.is_pure(pattern))
    };
    assert!(is_pure("n > 1"));
    assert!(!is_pure("random(n) > 1"));
}

#[test]
fn only_a_connected_rule_gets_an_agenda() {
    let has_agenda = |rule| planned(rule, |plans, _| plans.locality(RuleId(0)).is_some());
    assert!(has_agenda("rule r { a:Town -:road-> b:Town; if { a.size > b.size; } modify { } }"));
    assert!(!has_agenda("rule r { a:Town; s:Ship; modify { } }"));
}

#[test]
fn the_filter_auto_counts_the_symmetries_that_it_skips() {
    let symmetries = |rule| planned(rule, |plans, _| plans.symmetries[0]);
    assert_eq!(symmetries("test t { a:Town; b:Town; c:Town; } \\ auto"), 6);
    assert_eq!(symmetries("test t { a:Town; b:Ship; } \\ auto"), 1);
}

#[test]
fn only_a_cycle_of_three_or_more_gets_a_neighbour_filter() {
    let filters = |rule| planned(rule, |plans, pattern| plans.of(pattern)[0].neighbour_filters(&plans.facts).len());
    assert_eq!(filters("test t(a:Town) { a --> b:Town --> c:Town --> d:Town --> a; }"), 1);
    assert_eq!(filters("test t(a:Town) { a --> b:Town --> a; }"), 0);
}
