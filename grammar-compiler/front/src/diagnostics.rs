//! Errors and warnings as values.
//!
//! The phases collect them and carry on. Only the outermost layer prints, as text in the style of rustc or as JSON.

use std::fmt;

pub use graphwright_core::diagnostic::Severity;
use graphwright_io::excerpt::{self, Excerpt, Level, Mark};

use crate::source::{Sources, Span};

pub type Diagnostic = graphwright_core::diagnostic::Diagnostic<Span>;
type Label = graphwright_core::diagnostic::Label<Span>;

/// What a check found, with the files that it read.
#[derive(Clone, Debug, Default)]
pub struct Diagnostics {
    pub sources: Sources,
    list: Vec<Diagnostic>,
}

impl Diagnostics {
    pub fn error(&mut self, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        self.push(Severity::Error, Some(span), message.into())
    }

    pub fn warning(&mut self, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        self.push(Severity::Warning, Some(span), message.into())
    }

    pub fn push(&mut self, severity: Severity, span: Option<Span>, message: String) -> &mut Diagnostic {
        self.add(Diagnostic::new(severity, span, message))
    }

    pub fn add(&mut self, found: Diagnostic) -> &mut Diagnostic {
        self.list.push(found);
        let last = self.list.len() - 1;
        &mut self.list[last]
    }

    pub fn all(&self) -> &[Diagnostic] {
        &self.list
    }

    pub fn has_errors(&self) -> bool {
        self.list.iter().any(|found| found.severity == Severity::Error)
    }

    pub(crate) fn has_error_in(&self, span: Span) -> bool {
        self.list
            .iter()
            .any(|found| found.severity == Severity::Error && found.span().is_some_and(|at| span.contains(at)))
    }

    /// What was found from the `first`-th on.
    pub(crate) fn since(&mut self, first: usize) -> impl Iterator<Item = &mut Diagnostic> {
        self.list[first..].iter_mut()
    }

    /// Drops what was found from the `first`-th on inside `damaged`, where it may follow from a syntax error.
    pub(crate) fn drop_inside(&mut self, first: usize, damaged: &[Span]) {
        let later = self.list.split_off(first);
        let inside = |span| damaged.iter().any(|item| item.contains(span));
        self.list.extend(later.into_iter().filter(|found| !found.span().is_some_and(inside)));
    }

    /// Puts the findings in the order of the text, each once.
    pub(crate) fn sort(&mut self) {
        self.list.sort_by_key(Diagnostic::span);
        self.list.dedup();
    }

    /// The findings as text for a terminal, with colours if `styled`.
    pub fn render(&self, styled: bool) -> String {
        let render = |found: &Diagnostic| {
            let level = if found.severity == Severity::Error { Level::ERROR } else { Level::WARNING };
            excerpt::render(level, &found.message, &self.excerpts(found), found.help.as_deref(), styled) + "\n\n"
        };
        self.list.iter().map(render).collect()
    }

    fn excerpts<'a>(&'a self, found: &'a Diagnostic) -> Vec<Excerpt<'a>> {
        let mut excerpts = Vec::new();
        // Each line gets an excerpt of its own, headed by a `file:line:column` that an editor can follow.
        let mut shown = Vec::new();
        for label in &found.labels {
            let file = self.sources.file(label.span.file);
            let (lines, number) = file.lines_around(label.span);
            if shown.contains(&(label.span.file, lines.clone())) {
                continue;
            }
            let here =
                found.labels.iter().enumerate().filter(|(_, other)| {
                    other.span.file == label.span.file && file.lines_around(other.span).0 == lines
                });
            let marks = here.map(|(index, other)| Mark {
                range: other.span.start as usize - lines.start..other.span.end as usize - lines.start,
                label: &other.text,
                is_primary: index == 0,
            });
            excerpts.push(Excerpt {
                path: file.path.display().to_string(),
                line: number as usize,
                text: &file.text[lines.clone()],
                marks: marks.collect(),
            });
            shown.push((label.span.file, lines));
        }
        excerpts
    }

    /// The findings as data: one JSON object for each.
    pub fn to_json(&self) -> Vec<serde_json::Value> {
        let place = |label: &Label| {
            let file = self.sources.file(label.span.file);
            let (start, end) = (file.position(label.span.start), file.position(label.span.end));
            serde_json::json!({
                "file": file.path.display().to_string(), "line": start.line, "column": start.column,
                "end_line": end.line, "end_column": end.column, "text": label.text,
            })
        };
        let object = |found: &Diagnostic| {
            let labels: Vec<_> = found.labels.iter().map(place).collect();
            serde_json::json!({
                "severity": found.severity.name(), "message": found.message, "labels": labels, "help": found.help,
            })
        };
        self.list.iter().map(object).collect()
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.render(false).trim_end())
    }
}

impl std::error::Error for Diagnostics {}
