use super::*;
use crate::syntax::on_large_stack;

fn formatted(text: &str) -> Result<String, Refusal> {
    on_large_stack(|| format(text)).unwrap()
}

#[test]
fn an_untidy_grammar_becomes_tidy_and_stays_so() {
    let tidy = include_str!("tidy.grg");
    assert_eq!(formatted(include_str!("untidy.grg")).unwrap(), tidy);
    assert_eq!(formatted(tidy).unwrap(), tidy);
}

#[test]
fn included_fragments_and_empty_files_are_formatted() {
    assert_eq!(formatted("a : A - - > b;").ok(), None);
    assert_eq!(formatted("a : A - -> b ;").unwrap(), "a:A --> b;\n");
    assert_eq!(formatted("x=x+1 ;").unwrap(), "x = x + 1;\n");
    assert_eq!(formatted(" \n").unwrap(), "");
    assert_eq!(formatted("\n// alone").unwrap(), "// alone\n");
}

#[test]
fn a_syntax_error_is_refused() {
    for text in ["rule r { a:; }", "rule r {", "rule r { emit(\"open); }"] {
        assert_eq!(formatted(text), Err(Refusal::SyntaxError), "{text}");
    }
}
