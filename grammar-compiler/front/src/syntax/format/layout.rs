//! Puts tokens on lines, and indents those.

use super::spacing::is_spaced;
use super::tokens::{Kind, Token};
use crate::syntax::tree::Rule;

const STEP: usize = 4;

/// The file, or a pair of brackets that is open.
#[derive(Clone, Copy, Default)]
struct Level {
    /// The column of the closing bracket.
    outer: usize,
    /// The column of what is inside.
    inner: usize,
    holds_statements: bool,
    /// The indentation of the line on which the latest statement started.
    statement: usize,
}

pub fn lay_out(source: &str, tokens: &[Token]) -> String {
    let breaks = line_breaks(source, tokens);
    let mut levels = vec![Level { holds_statements: true, ..Level::default() }];
    let (mut text, mut indent, mut next_code) = (String::with_capacity(source.len()), 0, 0);
    for (position, token) in tokens.iter().enumerate() {
        let level = levels[levels.len() - 1];
        if breaks[position] > 0 {
            next_code = next_code.max(position);
            next_code += tokens[next_code..].iter().take_while(|token| token.kind == Kind::Comment).count();
            indent = column(token, tokens.get(next_code), level);
            text += &"\n".repeat(breaks[position]);
            text += &" ".repeat(indent);
        } else if position > 0 && is_spaced(&tokens[position - 1], token) {
            text.push(' ');
        }
        match token.kind {
            Kind::Comment => write_comment(token.text, indent, &mut text),
            Kind::Leaf(Rule::sequence_text) => write_sequence(source, token, level.inner, &mut text),
            _ => text += token.text,
        }
        if token.starts_statement
            && let Some(level) = levels.last_mut()
        {
            level.statement = indent;
        }
        if token.opens() {
            // A block goes with its statement, however many lines the head of that has taken.
            let outer = if token.is_block_brace() && !token.starts_statement { level.statement } else { indent };
            let holds_statements =
                token.is_block_brace() || matches!(token.parent, Rule::regular | Rule::application_condition);
            levels.push(Level { outer, inner: outer + STEP, holds_statements, statement: outer + STEP });
        } else if token.closes() && levels.len() > 1 {
            levels.pop();
        }
    }
    if text.is_empty() { text } else { text + "\n" }
}

/// Where a line that starts with `token` starts. A comment goes with the code after it.
fn column(token: &Token, code: Option<&Token>, level: Level) -> usize {
    let divides = |token: &Token| token.is(Rule::separator) || token.mark() == "|" && token.parent == Rule::regular;
    match code {
        _ if token.closes() || divides(token) && level.holds_statements => level.outer,
        Some(code) if !code.starts_statement && level.holds_statements && !code.closes() && !divides(code) => {
            if code.is_block_brace() || continues_after_block(code) { level.statement } else { level.statement + STEP }
        }
        _ => level.inner,
    }
}

fn continues_after_block(token: &Token) -> bool {
    token.is(Rule::kw_else) && token.parent == Rule::decision
        || token.is(Rule::kw_while) && token.parent == Rule::loop_do
}

/// How many line ends come before each token.
fn line_breaks(source: &str, tokens: &[Token]) -> Vec<usize> {
    let mut breaks: Vec<_> = tokens.iter().map(|token| token.breaks.min(2)).collect();
    let mut open = Vec::new();
    for (position, token) in tokens.iter().enumerate() {
        let follows_code = position > 0 && tokens[position - 1].kind != Kind::Comment;
        let opens_block = token.opens() && token.is_block_brace() && !token.starts_statement;
        if position == 0 || follows_code && (opens_block || continues_after_block(token)) {
            breaks[position] = 0;
        }
        if token.opens() {
            open.push(position);
        } else if token.closes()
            && let Some(opener) = open.pop()
            && token.is_block_brace()
        {
            if position == opener + 1 {
                breaks[position] = 0;
            } else if source[tokens[opener].start..token.start].contains('\n') {
                let is_remark = tokens[opener + 1].kind == Kind::Comment && breaks[opener + 1] == 0;
                let first = opener + 1 + usize::from(is_remark);
                (breaks[first], breaks[position]) = (1, 1);
                if tokens.get(position + 1).is_some_and(|next| next.starts_statement) {
                    breaks[position + 1] = breaks[position + 1].max(1);
                }
            }
        }
    }
    breaks
}

/// The stars of a comment in the style of Javadoc move with it. Any other layout may be meant, and stays.
fn write_comment(comment: &str, indent: usize, text: &mut String) {
    let has_stars = comment.lines().skip(1).all(|line| line.trim_start().starts_with('*'));
    for (number, line) in comment.lines().enumerate() {
        *text += if number > 0 { "\n" } else { "" };
        if number > 0 && has_stars {
            *text += &" ".repeat(indent + 1);
            *text += line.trim();
        } else {
            *text += line.trim_end();
        }
    }
}

/// The lines of a sequence move as a whole.
fn write_sequence(source: &str, token: &Token, indent: usize, text: &mut String) {
    if super::may_break_inside_string(token.text) {
        return *text += token.text;
    }
    let first_line = || &source[source[..token.start].rfind('\n').map_or(0, |at| at + 1)..];
    let later = token.text.lines().skip(1).filter(|line| !line.trim().is_empty());
    let least = later.chain((token.breaks > 0).then(first_line)).map(indentation).min().unwrap_or_default();
    for (number, line) in token.text.lines().enumerate() {
        *text += if number > 0 { "\n" } else { "" };
        if number > 0 && !line.trim().is_empty() {
            *text += &" ".repeat(indent + indentation(line) - least);
        }
        *text += line.trim();
    }
}

/// The width of the blanks that `line` starts with.
pub fn indentation(line: &str) -> usize {
    let blanks = line.bytes().take_while(|byte| matches!(byte, b' ' | b'\t'));
    blanks.fold(0, |width, byte| if byte == b'\t' { (width / STEP + 1) * STEP } else { width + 1 })
}
