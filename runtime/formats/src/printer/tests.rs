use graphwright_core::schema::Model;
use graphwright_core::value::Value;

use super::*;

/// Builds an expression from Polish notation.
fn polish(words: &mut dyn Iterator<Item = &str>) -> Expression {
    match words.next().unwrap() {
        "?" => Expression::conditional(polish(words), polish(words), polish(words)),
        "neg" => polish(words).prefixed("-"),
        "!" => polish(words).prefixed("!"),
        "int" => polish(words).cast("int"),
        "size" => polish(words).method("size", [""; 0]),
        "at" => polish(words).item(polish(words)),
        word if word.ends_with(char::is_alphanumeric) => Expression::atom(word),
        operator => polish(words).binary(operator, polish(words)),
    }
}

fn assert_written(cases: &[(&str, &str)]) {
    for (tree, text) in cases {
        assert_eq!(polish(&mut tree.split(' ')).to_string(), *text);
    }
}

#[test]
fn brackets_follow_precedence_and_associativity() {
    assert_written(&[
        ("+ a * b c", "a + b * c"),
        ("* + a b c", "(a + b) * c"),
        ("- - a b c", "a - b - c"),
        ("- a - b c", "a - (b - c)"),
        ("+ a + b c", "a + (b + c)"),
        ("|| && a b c", "a && b || c"),
        ("&& || a b < c d", "(a || b) && c < d"),
        ("+ ? a b c d", "(a ? b : c) + d"),
        ("? || a b c ? d e f", "a || b ? c : (d ? e : f)"),
    ]);
}

#[test]
fn obscure_mixtures_get_brackets() {
    assert_written(&[
        ("== < a b c", "(a < b) == c"),
        ("< == a b c", "(a == b) < c"),
        ("== & a b c", "(a & b) == c"),
        ("| & a b << c d", "(a & b) | (c << d)"),
        ("| | a b c", "a | b | c"),
    ]);
}

#[test]
fn prefixes_and_selectors_take_atoms() {
    assert_written(&[
        ("neg neg a", "-(-a)"),
        ("neg -1", "-(-1)"),
        ("- a -1", "a - -1"),
        ("! == a b", "!(a == b)"),
        ("int -1", "(int)(-1)"),
        ("size int a", "((int)a).size()"),
        ("neg size a", "-a.size()"),
        ("at + a b + c d", "(a + b)[c + d]"),
    ]);
}

#[test]
fn a_string_stays_within_its_quotes_and_its_line() {
    assert_eq!(quoted("a\"b\\c\nd\re\0ä"), r#""a\"b\\c\nd\re\u0000ä""#);
}

#[test]
fn values_without_a_literal_are_left_to_the_caller() {
    let written = |value| Expression::value(&Model::default(), &value, &|_| None).map(|it| it.to_string());
    assert_eq!(written(Value::Bool(true)).unwrap(), "true");
    assert_eq!(written(Value::Long(-4)).unwrap(), "-4L");
    assert_eq!(written(Value::Double(f64::NAN)), None);
    assert_eq!(Expression::not_finite(f64::NEG_INFINITY, "f").to_string(), "(-1.0f / 0.0f)");
}

#[test]
fn any_text_becomes_an_unused_identifier() {
    let mut names = Names::default();
    let made = ["rule", "1st", "Größe; }", "", "a b", "a-b", "a_b_2"].map(|wanted| names.fresh(wanted));
    assert_eq!(made, ["rule_", "_1st", "Grose", "unnamed", "a_b", "a_b_2", "a_b_2_2"]);
}

#[test]
fn a_rule_indents_its_blocks() {
    let body = [Arrow::Any.graphlet("a", ":E", ""), block("modify", &[call_statement("return", ["a"])])];
    let rule = Action {
        keyword: "rule",
        name: "r",
        annotations: &original_name("r!", "r"),
        parameters: &["a:N".to_owned()],
        results: &["N".to_owned()],
    };
    let text = "rule r[name=\"r!\"](a:N): (N) {\n    a ?-:E-?;\n    modify {\n        return(a);\n    }\n}";
    assert_eq!(rule.text(&body), text);
}

#[test]
fn a_class_leaves_out_the_parts_that_it_lacks() {
    assert_eq!(Class { name: "N", ..Class::default() }.text(), "node class N;");
    let class = Class {
        arrow: Some(Arrow::Undirected),
        name: "E",
        parents: vec!["F", "G"],
        connections: vec![["N[1]", "N"].map(String::from)],
        members: vec![attribute("s", &[], "string", Some(Expression::string("")))],
        ..Class::default()
    };
    assert_eq!(class.line(), "undirected edge class E extends F, G connect N[1] -- N { s: string = \"\"; }");
}
