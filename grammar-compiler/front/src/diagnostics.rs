//! Errors and warnings as values.
//!
//! The phases collect them and carry on. Only the outermost layer prints, as text in the style of rustc or as JSON.

use std::fmt;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use graphwright_core::suggest::nearest;
use serde::Serialize;

use crate::source::{Sources, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub span: Span,
    pub text: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    /// The first is the place of the mistake. There is none if the main file cannot be read.
    pub labels: Vec<Label>,
    pub help: Option<String>,
}

impl Diagnostic {
    pub fn span(&self) -> Option<Span> {
        self.labels.first().map(|label| label.span)
    }

    /// Puts words under the place of the mistake.
    pub fn label(&mut self, text: impl Into<String>) -> &mut Self {
        if let Some(first) = self.labels.first_mut() {
            first.text = text.into();
        }
        self
    }

    /// Points at a further place that is involved. The empty span stands for a built-in, and is left out.
    pub fn also(&mut self, span: Span, text: impl Into<String>) -> &mut Self {
        if span != Span::default() && span != Span::NOWHERE && Some(span) != self.span() {
            self.labels.push(Label { span, text: text.into() });
        }
        self
    }

    pub fn help(&mut self, text: impl Into<String>) -> &mut Self {
        self.help = Some(text.into());
        self
    }

    /// Offers the candidate that `wrong` is most likely a mistyping of, if any is close.
    pub fn suggest<S: AsRef<str>>(&mut self, wrong: &str, candidates: impl IntoIterator<Item = S>) -> &mut Self {
        let mut candidates: Vec<S> = candidates.into_iter().collect();
        candidates.sort_by(|first, second| first.as_ref().cmp(second.as_ref()));
        match nearest(wrong, candidates.iter().map(S::as_ref)) {
            Some(name) => self.help(format!("did you mean `{name}`?")),
            None => self,
        }
    }
}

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
        let labels = span.map(|span| Label { span, text: String::new() }).into_iter().collect();
        self.list.push(Diagnostic { severity, message, labels, help: None });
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
        let renderer = if styled { Renderer::styled() } else { Renderer::plain() };
        self.list.iter().map(|found| renderer.render(&[self.group(found)]) + "\n\n").collect()
    }

    fn group<'a>(&'a self, found: &'a Diagnostic) -> Group<'a> {
        let level = if found.severity == Severity::Error { Level::ERROR } else { Level::WARNING };
        let mut group = Group::with_title(level.primary_title(&found.message));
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
            let annotations = here.map(|(index, other)| {
                let kind = if index == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
                let range = other.span.start as usize - lines.start..other.span.end as usize - lines.start;
                kind.span(range).label(Some(other.text.as_str()).filter(|text| !text.is_empty()))
            });
            let excerpt = Snippet::source(&file.text[lines.clone()]).line_start(number as usize);
            group = group.element(excerpt.path(file.path.display().to_string()).annotations(annotations));
            shown.push((label.span.file, lines));
        }
        group.elements(found.help.iter().map(|help| Level::HELP.message(help)))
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
            serde_json::json!({ "severity": found.severity, "message": found.message, "labels": labels, "help": found.help })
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
