use super::program;
use crate::Subject;
use crate::derive::{Derived, Overlap, composed, inverse, minimal};

/// The first rule on one line, once the checker has accepted it.
fn text(derived: &[Derived]) -> String {
    let text = derived[0].text("d").unwrap();
    program(&text);
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn the_inverse_deletes_what_was_created_and_counts_back() {
    let program = program("rule r { n:N; modify { n -e:E-> n; eval { n.x = n.x + 1; } } }");
    let subject = Subject::new(&program, &[]).unwrap();
    let derived = inverse(&subject, &subject.rules[0]).unwrap();
    assert_eq!(text(&derived), "rule d { n:N; n -e:E-> n; modify { delete(e); eval { n.x = n.x - 1; } } }");
}

#[test]
fn an_overwritten_value_becomes_a_parameter_of_the_inverse() {
    let program = program("rule r { n:N; modify { eval { n.x = 0; } } }");
    let subject = Subject::new(&program, &[]).unwrap();
    let derived = inverse(&subject, &subject.rules[0]).unwrap();
    assert_eq!(text(&derived), "rule d(var n_x:int) { n:N; if { n.x == 0; } modify { eval { n.x = n_x; } } }");
}

#[test]
fn the_minimal_rule_drops_its_context() {
    let program = program("rule r { a:A -e:E-> b:B; n:N; negative { :Bag; } modify { delete(e); } }");
    let subject = Subject::new(&program, &[]).unwrap();
    let derived = minimal(&subject, &subject.rules[0]).unwrap();
    assert_eq!(text(&derived), "rule d { a:A; b:B; a -e:E-> b; modify { delete(e); } }");
}

#[test]
fn a_concurrent_rule_reads_what_the_first_step_wrote() {
    let program = program(
        "rule r { n:N; modify { eval { n.x = n.x + 1; } } }
         rule s { n:N; if { n.x == n.y; } modify { eval { n.y = n.x * 2; } } }",
    );
    let subject = Subject::new(&program, &[]).unwrap();
    let (derived, is_complete) = composed(&subject, &Vec::from_iter(&subject.rules), Overlap::Dependent, 10).unwrap();
    assert!(is_complete);
    let rewrite = "modify { eval { def var new_n_y:int = (n.x + 1) * 2; n.x = n.x + 1; n.y = new_n_y; } }";
    assert_eq!(text(&derived), format!("rule d {{ n:N; if {{ n.x + 1 == n.y; }} {rewrite} }}"));
}
