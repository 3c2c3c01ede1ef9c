use super::program;
use crate::Subject;
use crate::termination::{bound, prove};

/// The most steps on ten elements, if the rules are proved to stop.
fn most_steps(rules: &str) -> Option<u64> {
    let program = program(rules);
    let subject = Subject::new(&program, &[]).unwrap();
    let layer = prove(&subject, 0, &Vec::from_iter(&subject.rules), false);
    bound(&[layer], 10)
}

#[test]
fn a_rule_that_only_deletes_stops_within_the_size_of_the_graph() {
    assert_eq!(most_steps("rule r { b:B; modify { delete(b); } }"), Some(10));
}

#[test]
fn a_rule_that_blocks_itself_stops() {
    assert!(most_steps("rule r { a:A; negative { a -:E-> :B; } modify { a -:E-> :B; } }").is_some());
    assert!(most_steps("rule r { n:N; if { !n.on; } modify { eval { n.on = true; } } }").is_some());
}

#[test]
fn rules_that_can_go_on_for_ever_get_no_proof() {
    for rules in [
        "rule r { a:A; modify { :B; } }",
        "rule r { a:A; negative { a -:E-> :A; } modify { a -:E-> :A; } }",
        "rule r { a:A; modify { delete(a); :B; } } rule s { b:B; modify { delete(b); :A; } }",
        "rule r { n:N; if { !n.on; } modify { eval { n.on = true; } } }
         rule s { n:N; if { n.on; } modify { eval { n.on = false; } } }",
    ] {
        assert_eq!(most_steps(rules), None, "{rules}");
    }
}
