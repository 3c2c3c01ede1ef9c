use super::ast::*;
use super::parser::MAX_NESTING;
use super::*;
use crate::value::Value;

/// Writes the tree back with a pair of parentheses around each operator.
fn grouped(text: &str, sequence: &Sequence) -> String {
    match &sequence.kind {
        SequenceKind::Chain(first, links) => links.iter().fold(grouped(text, first), |left, link| {
            format!("({left} {:?} {})", link.connective, grouped(text, &link.operand))
        }),
        SequenceKind::Not(inner) => format!("(not {})", grouped(text, inner)),
        SequenceKind::Repeat(inner, _) => format!("(repeat {})", grouped(text, inner)),
        SequenceKind::StoreResult(inner, ..) => format!("(store {})", grouped(text, inner)),
        SequenceKind::Transaction(inner) => format!("(try {})", grouped(text, inner)),
        SequenceKind::DatabaseTransaction(inner) => format!("(durable {})", grouped(text, inner)),
        _ => text[sequence.span.range()].to_owned(),
    }
}

fn grouped_expr(text: &str, expr: &Expr) -> String {
    match &expr.kind {
        ExprKind::Binary(op, left, right) => {
            format!("({} {op} {})", grouped_expr(text, left), grouped_expr(text, right))
        }
        ExprKind::Cast(_, operand) => format!("(cast {})", grouped_expr(text, operand)),
        ExprKind::Literal(text @ Value::Text(_)) => format!("Text({:?})", text.as_str().unwrap()),
        ExprKind::Literal(literal) => format!("{literal:?}"),
        _ => text[expr.span.range()].to_owned(),
    }
}

#[test]
fn connectives_group_by_precedence() {
    for (text, expected) in [
        ("a ;> b || c && d | e ^ f & g", "(a ThenRight (b LazyOr (c LazyAnd (d Or (e Xor (f And g))))))"),
        ("a & b | c <; d ;> e", "((((a And b) Or c) ThenLeft d) ThenRight e)"),
        ("!a* => v $%&& b |> w", "((store (not (repeat a))) LazyAnd (store b))"),
        ("(x, y:N) = a | (x) # comment", "((x, y:N) = a Or x)"),
        ("<::v> ;> <:::w:>", "((try ::v) ThenRight (durable ::w))"),
        ("<a\\f<m>> <; s:set<int>=set<int>{}", "((try a\\f<m>) ThenLeft s:set<int>=set<int>{})"),
        ("<<a ;; <b>>> | c[1:::n]", "(<<a ;; <b>>> Or (repeat c))"),
    ] {
        assert_eq!(grouped(text, &parse_sequence(text).unwrap()), expected);
    }
}

#[test]
fn expressions_group_by_precedence() {
    for (text, expected) in [
        ("a + b * c << d < e == f", "((((a + (b * c)) << d) < e) == f)"),
        ("(a) - b", "(a - b)"),
        ("(int) -b + (N)::c", "((cast -b) + (cast ::c))"),
        ("(a) in b.extract<c>() \\ d", "((a in b.extract<c>()) \\ d)"),
        ("a.b < c", "(a.b < c)"),
        ("-2147483648 - 0xFFFFFFFF", "(Int(-2147483648) - Int(-1))"),
        ("1y + 2.5f + 1e3", "((Byte(1) + Float(2.5)) + Double(1000.0))"),
        (r#"'a"\n' + "\d""#, r#"(Text("a\"\n") + Text("\\d"))"#),
    ] {
        assert_eq!(grouped_expr(text, &parse_expression(text).unwrap()), expected);
    }
}

#[test]
fn a_mistake_is_located() {
    for (text, at, message) in [
        ("a && ", "", "expected a rule or another sequence, found the end of the sequence"),
        ("a(1 2)", "2", "expected `,` or `)`, found `2`"),
        ("{x > 0}", "x > 0", "expected an assignment or a procedure call, found an expression"),
        ("{x = 300y}", "300y", "`300y` is too large for its type"),
        ("a('b)", "'", "this string is never closed"),
        ("a → b", "→", "unexpected character '→'"),
    ] {
        let diagnostic = parse_sequence(text).unwrap_err();
        assert_eq!((&text[diagnostic.span().unwrap().range()], diagnostic.message.as_str()), (at, message));
    }
}

#[test]
fn depth_is_bounded_but_length_is_not() {
    let parenthesised = |depth| format!("{}a{}", "(".repeat(depth), ")".repeat(depth));
    assert!(parse_sequence(&parenthesised(MAX_NESTING - 1)).is_ok());
    assert!(parse_sequence(&format!("a{}", " ;> a".repeat(100_000))).is_ok());
    for text in [parenthesised(100_000), "!".repeat(100_000), format!("a(1{})", "+1".repeat(100_000))] {
        assert!(parse_sequence(&text).unwrap_err().message.contains("nested more than"));
    }
}

#[test]
fn every_prefix_of_a_sequence_is_parsed_or_refused() {
    let text = r#"if{(x:N)=$::a,*[g.r("é\"", -1.5e3f)\f<a,b>]; {m:map<A,B>=map<A,B>{1->[?r].map<int>{i:int->i}}}}"#;
    let accepted = text.char_indices().filter(|&(end, _)| parse_sequence(&text[..end]).is_ok());
    assert_eq!(accepted.map(|(end, _)| &text[..end]).collect::<Vec<_>>(), ["i", "if"]);
    assert!(parse_sequence(text).is_ok());
}
