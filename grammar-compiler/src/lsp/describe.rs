//! What an editor shows about a file: its mistakes, its outline, and a declaration under the pointer.

use std::path::Path;

use graphwright_front::diagnostics::Severity;
use graphwright_front::syntax::lexer::{self, Dialect};
use graphwright_front::syntax::outline::{Declaration, Kind};
use serde_json::{Value, json};

use super::file::{File, Position};
use super::navigation::with_word;
use super::project::{Finding, Project};
use super::workspace::Workspace;

/// The findings in `path`, and the first error of the files that it depends on.
pub fn diagnostics(workspace: &Workspace, path: &Path) -> Vec<Value> {
    let project = workspace.project_of(path);
    let Some(own) = project.position_of(path) else { return Vec::new() };
    let is_here = |finding: &&Finding| finding.labels.first().is_none_or(|label| label.0 == own);
    let here = project.findings.iter().filter(is_here).map(|finding| {
        let (range, words) = finding.labels.first().map_or((0..0, ""), |(_, range, words)| (range.clone(), words));
        let message = if words.is_empty() { finding.message.clone() } else { format!("{}\n{words}", finding.message) };
        diagnostic(workspace, &project, finding, project.files[own].lines.range(&range), message, 1)
    });
    let elsewhere = project.errors().find(|finding| !is_here(finding)).and_then(|finding| {
        let (file, named) = (&project.files[own], project.files[finding.labels[0].0].path.file_name()?);
        let message = format!("in {}: {}", named.display(), finding.message);
        Some(diagnostic(workspace, &project, finding, file.lines.range(file.outline().files.first()?), message, 0))
    });
    here.chain(elsewhere).collect()
}

/// The labels after the `skipped` first are given as related places.
fn diagnostic(
    workspace: &Workspace,
    project: &Project,
    finding: &Finding,
    range: Value,
    message: String,
    skipped: usize,
) -> Value {
    let related = finding.labels.iter().skip(skipped).map(|(file, range, words)| {
        let file = &project.files[*file];
        let location = json!({ "uri": workspace.uri(&file.path), "range": file.lines.range(range) });
        json!({ "location": location, "message": if words.is_empty() { "here" } else { words } })
    });
    let severity = if finding.severity == Severity::Error { 1 } else { 2 };
    let related: Vec<_> = related.collect();
    json!({ "range": range, "severity": severity, "source": "grw", "message": message, "relatedInformation": related })
}

pub fn symbols(workspace: &Workspace, path: &Path) -> Vec<Value> {
    let project = workspace.project_of(path);
    let Some(file) = project.position_of(path).map(|position| &project.files[position]) else { return Vec::new() };
    let declarations = &file.outline().declarations;
    let (mut top, mut children) = (Vec::new(), vec![Vec::new(); declarations.len()]);
    let is_listed = |it: &Declaration| it.kind != Kind::Local && it.whole != it.name || it.kind == Kind::EnumItem;
    for (position, declaration) in declarations.iter().enumerate().rev().filter(|(_, it)| is_listed(it)) {
        children[position].reverse();
        let symbol = json!({
            "name": file.text()[declaration.name.clone()], "kind": protocol_kinds(declaration.kind).0,
            "detail": head(file, declaration), "children": std::mem::take(&mut children[position]),
            "range": file.lines.range(&declaration.whole), "selectionRange": file.lines.range(&declaration.name),
        });
        declaration.parent.map_or(&mut top, |parent| &mut children[parent]).push(symbol);
    }
    top.reverse();
    top
}

/// The protocol's numbers for the kind of a symbol, and for that of a completion.
pub fn protocol_kinds(kind: Kind) -> (u8, u8) {
    match kind {
        Kind::Package => (4, 9),
        Kind::Class => (5, 7),
        Kind::Enum => (10, 13),
        Kind::EnumItem => (22, 20),
        Kind::Attribute => (8, 5),
        Kind::Method => (6, 2),
        Kind::Index => (20, 18),
        Kind::Global | Kind::Local => (13, 6),
        Kind::Action | Kind::Routine | Kind::Filter => (12, 3),
        Kind::Subpattern => (23, 22),
        Kind::MatchClass => (11, 8),
    }
}

pub fn hover(workspace: &Workspace, path: &Path, at: Position) -> Option<Value> {
    with_word(workspace, path, at, |project, file, word, meanings| {
        let describe = |&(home, declaration): &(usize, &Declaration)| {
            let home = &project.files[home];
            let (head, remark) = (head(home, declaration).replace('`', "'"), remark(home, declaration));
            // A comment is text, whatever it looks like.
            let escape = |it: char| if it.is_ascii_punctuation() { format!("\\{it}") } else { it.to_string() };
            format!("```grg\n{head}\n```\n{}", remark.chars().map(escape).collect::<String>())
        };
        let text = meanings.iter().map(describe).collect::<Vec<_>>().join("\n\n");
        json!({ "contents": { "kind": "markdown", "value": text.trim_end() }, "range": file.lines.range(&word.range) })
    })
}

/// A declaration without its body, on one line.
pub fn head(file: &File, declaration: &Declaration) -> String {
    let (text, mut head, mut end) = (file.text(), String::new(), declaration.whole.start);
    let code =
        lexer::lex(text, declaration.whole.clone(), Dialect::Grammar).filter(|it| it.kind != lexer::Kind::Comment);
    let shows_braces = matches!(declaration.kind, Kind::Attribute | Kind::Index | Kind::Local);
    let is_head = |word: &str| word != ";" && (word != "{" || shows_braces);
    for lexeme in code.take_while(|lexeme| is_head(&text[lexeme.range.clone()])).take(80) {
        head += if lexeme.range.start > end { " " } else { "" };
        head += &text[lexeme.range.clone()];
        end = lexeme.range.end;
    }
    head
}

/// The comment on the lines right above a declaration.
fn remark(file: &File, declaration: &Declaration) -> String {
    let mut above = file.text()[..declaration.whole.start].rsplit('\n').map(str::trim);
    if above.next() != Some("") {
        return String::new();
    }
    let mut lines: Vec<_> = above.take_while(|line| line.starts_with(['/', '*'])).collect();
    lines.reverse();
    let words = lines.iter().map(|line| line.trim_start_matches(['/', '*']).trim_end_matches("*/").trim());
    words.collect::<Vec<_>>().join("\n").trim().to_owned()
}
