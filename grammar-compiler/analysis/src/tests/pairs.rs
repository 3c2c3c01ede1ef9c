use super::program;
use crate::Subject;
use crate::pairs::Relation::{Conflict, Dependency};
use crate::pairs::{Cut, Options, Relation};

const RULES: &str = "
    rule make { modify { :B; } }
    rule remove { b:B; modify { delete(b); } }
    rule read { b:B; modify { } }
    rule lonely { a:A; negative { :B; } modify { } }
    rule reset { n:N; if { n.x == 1; } modify { eval { n.x = 0; } } }
    rule positive { n:N; if { n.x > 0; } modify { } }
    rule large { n:N; if { n.x > 5; } modify { } }
    rule many { a:A; iterated { a --> :B; modify { } } modify { } }";

/// The kinds of the critical pairs, and why there may be more.
fn kinds(first: &str, relation: Relation, second: &str) -> (Vec<String>, Option<Cut>) {
    let program = program(RULES);
    let subject = Subject::new(&program, &[]).unwrap();
    let options = Options { limit: None, ..Options::any(relation) };
    let pair = subject.pair(subject.named(first).unwrap(), subject.named(second).unwrap(), options);
    assert_eq!(pair.uncertain, 0);
    (pair.kinds.keys().map(ToString::to_string).collect(), pair.cut)
}

#[test]
fn each_kind_of_critical_pair_is_found() {
    assert_eq!(kinds("remove", Conflict, "read").0, ["delete-use"]);
    assert_eq!(kinds("make", Conflict, "lonely").0, ["produce-forbid"]);
    assert_eq!(kinds("reset", Conflict, "positive").0, ["change-use"]);
    assert_eq!(kinds("make", Dependency, "read").0, ["produce-use"]);
    assert_eq!(kinds("remove", Dependency, "lonely").0, ["delete-forbid"]);
}

#[test]
fn independent_rules_have_none() {
    assert_eq!(kinds("read", Conflict, "remove"), (vec![], None));
    assert_eq!(kinds("reset", Conflict, "large"), (vec![], None));
    assert_eq!(kinds("remove", Dependency, "read"), (vec![], None));
}

#[test]
fn a_rule_that_cannot_be_seen_into_leaves_the_pair_open() {
    assert_eq!(kinds("remove", Conflict, "many"), (vec![], Some(Cut::Unseen)));
}
