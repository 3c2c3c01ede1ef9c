//! Whether a blank stands between two tokens on one line.

use super::tokens::{Kind, Token};
use crate::syntax::tree::Rule;

pub fn is_spaced(left: &Token, right: &Token) -> bool {
    if left.kind == Kind::Comment || right.kind == Kind::Comment {
        return true;
    }
    // `- -x` is not `--x`.
    if left.is(Rule::prefix) && matches!(left.text, "+" | "-") && right.text.starts_with(left.text) {
        return true;
    }
    !(clings_to_next(left, right) || clings_to_previous(left, right))
}

fn clings_to_next(token: &Token, next: &Token) -> bool {
    match token.kind {
        Kind::Leaf(Rule::edge_start | Rule::prefix | Rule::global_mark | Rule::sign) => true,
        Kind::Leaf(Rule::redirect) => next.is(Rule::edge_start),
        Kind::Leaf(Rule::close) => token.parent == Rule::cast,
        _ if token.is_block_brace() => token.mark() == "{" && next.mark() == "}",
        _ => token.opens() || is_tight(token) || is_tight_colon(token) || is_literal(token, &["::", "@"]),
    }
}

fn clings_to_previous(previous: &Token, token: &Token) -> bool {
    use Rule::*;
    let follows_name = [name, close_angle, close_bracket].iter().any(|&rule| previous.is(rule));
    let follows = |keywords: &[Rule]| keywords.iter().any(|&rule| previous.is(rule));
    match (token.kind, token.mark()) {
        (Kind::Leaf(semicolon | comma | close_angle | edge_end | question), _) => true,
        (Kind::Leaf(kw_Accumulate | kw_By | kw_StartWith | kw_AccumulateBy), _) => true,
        (Kind::Leaf(star | plus), _) => true,
        (Kind::Leaf(redirect), _) => previous.is(edge_end),
        _ if token.is_block_brace() => false,
        _ if token.closes() || is_tight(token) => true,
        _ if is_tight_colon(token) => follows_name || matches!(token.parent, range | multiplicity),
        (_, "(") => {
            follows_name
                || previous.mark() == ">" && previous.kind == Kind::Literal
                || follows(&[kw_exec, kw_typeof, kw_auto, kw_yield, kw_modify, kw_replace])
        }
        (_, "[") => follows_name || previous.is(anonymous) || matches!(token.parent, subscript | multiplicity),
        (_, "{") => follows_name || follows(&[close, kw_StartWith, kw_AccumulateBy]),
        (Kind::Literal, "::") => token.parent != global,
        (Kind::Literal, "@" | ">") => true,
        _ => false,
    }
}

/// Whether it has no blank on either side.
fn is_tight(token: &Token) -> bool {
    match token.kind {
        Kind::Leaf(Rule::dot | Rule::open_angle) => true,
        Kind::Leaf(Rule::equals) => matches!(token.parent, Rule::annotation | Rule::named_value),
        _ if is_literal(token, &["\\"]) => token.parent != Rule::filters,
        _ if is_literal(token, &["?"]) => token.parent == Rule::query,
        _ => is_literal(token, &[".", "<", "+"]),
    }
}

/// The colon of `a:T`, but not that of `c ? a : b` or of `r() : (T)`.
fn is_tight_colon(token: &Token) -> bool {
    token.mark() == ":" && !matches!(token.parent, Rule::expression | Rule::results | Rule::sequence_results)
}

fn is_literal(token: &Token, texts: &[&str]) -> bool {
    token.kind == Kind::Literal && texts.contains(&token.text)
}
