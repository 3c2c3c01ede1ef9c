use graphwright_core::value::Value;
use graphwright_front::ir::Program;

use super::program;
use crate::Subject;
use crate::values::{Leaf, Solver, Term, Verdict, isolate};

/// The term for a condition on `n:N`.
fn lowered(condition: &str) -> (Program, Term) {
    let program = program(&format!("rule r {{ n:N; if {{ {condition}; }} modify {{ }} }}"));
    let term = Term::all(Subject::new(&program, &[]).unwrap().rules[0].variants()[0].left.conditions.clone());
    (program, term)
}

fn spelt(program: &Program, term: &Term) -> String {
    term.spell(program, &|leaf| match leaf {
        Leaf::Attribute(_, id) => format!("n.{}", program.schema.model[id].name),
        _ => panic!("{leaf:?} is no attribute"),
    })
}

fn verdict(condition: &str) -> Verdict {
    let (program, term) = lowered(condition);
    let solver = Solver { program: &program, classes: &|_| Vec::new() };
    let verdict = solver.solve(&term);
    if let Verdict::Possible(solution) = &verdict {
        assert_eq!(solver.value(solution, &term).truth(), Some(true), "the solution of {condition}");
    }
    verdict
}

#[test]
fn terms_are_simplified_as_they_are_built() {
    for (condition, simplified) in [
        ("n.x + 1 - 3 == n.y", "n.x - 2 == n.y"),
        ("n.x > n.y", "n.y < n.x"),
        ("n.on == false", "!n.on"),
        ("!(n.on && n.x == 1)", "!n.on || n.x != 1"),
        ("n.x == n.x", "true"),
    ] {
        let (program, term) = lowered(condition);
        assert_eq!(spelt(&program, &term), simplified);
    }
}

#[test]
fn a_spelt_term_is_parsed_back_to_itself() {
    for condition in [
        "n.x - (n.y - n.x) * -n.y == -1",
        "(n.x & n.y | n.x ^ 3) << 2 == n.x >> n.y + 1",
        "(n.x < n.y) == (n.on || n.x == 2 && n.y != 3)",
        "(n.on ? n.x : n.y < 2 ? 1 : -(-n.y)) / (n.x / n.y) > 4",
        "(long)(n.x + n.y) * 2L == (long)n.x",
        r#"("a\"\\\r\n\t" + n.x).length() == n.y"#,
    ] {
        let (program, term) = lowered(condition);
        let text = spelt(&program, &term);
        assert_eq!(lowered(&text).1, term, "{text}");
    }
}

#[test]
fn substituting_values_folds_a_term_unless_it_would_fail() {
    let (program, term) = lowered("10 / n.x == 5");
    let with = |number| term.substitute(&program, &|_| Some(Term::Value(Value::Int(number)))).truth();
    assert_eq!([2, 3, 0].map(with), [Some(true), Some(false), None]);
}

#[test]
fn the_solver_finds_values() {
    for condition in ["n.x > 3 && n.x < 5", "n.x == n.y + 1 && n.y == 7", "n.x != 0 && n.x != 1 && !n.on"] {
        assert!(matches!(verdict(condition), Verdict::Possible(_)), "{condition}");
    }
}

#[test]
fn the_solver_refutes_contradictions() {
    for condition in ["n.x > 3 && n.x < 4", "n.on && !n.on", "n.x == n.y && n.x == 1 && n.y == 2"] {
        assert!(matches!(verdict(condition), Verdict::Impossible), "{condition}");
    }
}

#[test]
fn a_solution_that_the_solver_misses_is_not_refuted() {
    assert!(!matches!(verdict("n.x * n.x == 1522756"), Verdict::Impossible));
}

#[test]
fn an_equation_is_solved_for_the_wanted_unknown() {
    let (program, term) = lowered("n.x + 2 == n.y");
    let x = term.leaves()[0];
    let (leaf, value) = isolate(&program, &term, &|leaf| leaf == x).unwrap();
    assert_eq!(leaf, x);
    assert_eq!(spelt(&program, &value), "n.y - 2");
}
