//! What an editor shows about a file: its mistakes, its outline, and a declaration under the pointer.

use std::path::Path;

use gen_lsp_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, DocumentSymbol, Hover, Location, MarkupContent,
    MarkupKind, Position, Range, SymbolKind,
};
use graphwright_front::diagnostics::Severity;
use graphwright_front::syntax::lexer::{self, Dialect};
use graphwright_front::syntax::outline::{Declaration, Kind};

use super::file::File;
use super::navigation::with_word;
use super::project::{Finding, Project};
use super::workspace::Workspace;

/// The findings in `path`, and the first error of the files that it depends on.
pub fn diagnostics(workspace: &Workspace, path: &Path) -> Vec<Diagnostic> {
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
    range: Range,
    message: String,
    skipped: usize,
) -> Diagnostic {
    let related = finding.labels.iter().skip(skipped).map(|(file, range, words)| {
        let file = &project.files[*file];
        DiagnosticRelatedInformation {
            location: Location { uri: workspace.uri(&file.path), range: file.lines.range(range) },
            message: if words.is_empty() { "here".to_owned() } else { words.clone() },
        }
    });
    let is_error = finding.severity == Severity::Error;
    Diagnostic {
        range,
        severity: Some(if is_error { DiagnosticSeverity::Error } else { DiagnosticSeverity::Warning }),
        source: Some("grw".to_owned()),
        message: message.into(),
        related_information: Some(related.collect()),
        ..Diagnostic::default()
    }
}

pub fn symbols(workspace: &Workspace, path: &Path) -> Vec<DocumentSymbol> {
    let project = workspace.project_of(path);
    let Some(file) = project.position_of(path).map(|position| &project.files[position]) else { return Vec::new() };
    let declarations = &file.outline().declarations;
    let (mut top, mut children) = (Vec::new(), vec![Vec::new(); declarations.len()]);
    let is_listed = |it: &Declaration| it.kind != Kind::Local && it.whole != it.name || it.kind == Kind::EnumItem;
    for (position, declaration) in declarations.iter().enumerate().rev().filter(|(_, it)| is_listed(it)) {
        children[position].reverse();
        #[expect(deprecated, reason = "the field `deprecated` cannot be left out")]
        let symbol = DocumentSymbol {
            name: file.text()[declaration.name.clone()].to_owned(),
            detail: Some(head(file, declaration)),
            kind: symbol_kind(declaration.kind),
            tags: None,
            deprecated: None,
            range: file.lines.range(&declaration.whole),
            selection_range: file.lines.range(&declaration.name),
            children: Some(std::mem::take(&mut children[position])),
        };
        declaration.parent.map_or(&mut top, |parent| &mut children[parent]).push(symbol);
    }
    top.reverse();
    top
}

fn symbol_kind(kind: Kind) -> SymbolKind {
    match kind {
        Kind::Package => SymbolKind::Package,
        Kind::Class => SymbolKind::Class,
        Kind::Enum => SymbolKind::Enum,
        Kind::EnumItem => SymbolKind::EnumMember,
        Kind::Attribute => SymbolKind::Field,
        Kind::Method => SymbolKind::Method,
        Kind::Index => SymbolKind::Key,
        Kind::Global | Kind::Local => SymbolKind::Variable,
        Kind::Action | Kind::Routine | Kind::Filter => SymbolKind::Function,
        Kind::Subpattern => SymbolKind::Struct,
        Kind::MatchClass => SymbolKind::Interface,
    }
}

pub fn hover(workspace: &Workspace, path: &Path, at: Position) -> Option<Hover> {
    with_word(workspace, path, at, |project, file, word, meanings| {
        let describe = |&(home, declaration): &(usize, &Declaration)| {
            let home = &project.files[home];
            let (head, remark) = (head(home, declaration).replace('`', "'"), remark(home, declaration));
            // A comment is text, whatever it looks like.
            let escape = |it: char| if it.is_ascii_punctuation() { format!("\\{it}") } else { it.to_string() };
            format!("```grg\n{head}\n```\n{}", remark.chars().map(escape).collect::<String>())
        };
        let text = meanings.iter().map(describe).collect::<Vec<_>>().join("\n\n");
        let contents = MarkupContent { kind: MarkupKind::Markdown, value: text.trim_end().to_owned() };
        Hover { contents: contents.into(), range: Some(file.lines.range(&word.range)) }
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
