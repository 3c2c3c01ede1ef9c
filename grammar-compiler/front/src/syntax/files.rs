//! Follows `#using` and `#include` from file to file.

use std::path::{Path, PathBuf};

use super::tree::{Rule, Tree};
use super::{Parser, brackets};
use crate::diagnostics::Severity;
use crate::source::{self, Span};

const MAX_INCLUDE_DEPTH: usize = 64;
/// Files that each include the next twice would otherwise take exponential time.
const MAX_FILES: usize = 10_000;

impl Parser<'_> {
    pub(super) fn main_file(&mut self, path: &Path) {
        self.models.push(identity(path));
        self.file(path, None, Rule::item_file, &mut |parser, tree| parser.items(tree));
    }

    /// Reads the model that a `using` names, unless it has been read.
    pub(super) fn model(&mut self, written: &str, at: Span) {
        let mut path = self.beside(written, at);
        if !source::is_model_file(&path) {
            path = self.beside(&format!("{written}.gm"), at);
        }
        self.grammar.uses_model = true;
        let id = identity(&path);
        // The empty standard model has no file.
        if self.models.contains(&id) && !self.open_files.contains(&id)
            || written == "Std" && (self.read)(&path).is_err()
        {
            return;
        }
        self.models.push(id);
        let outer = (std::mem::replace(&mut self.in_model, true), self.package.take());
        self.file(&path, Some(at), Rule::item_file, &mut |parser, tree| parser.items(tree));
        (self.in_model, self.package) = outer;
    }

    /// Visits each `wanted` in `list` and in the files that it includes, and reports what did not parse as one.
    pub(super) fn each(&mut self, list: &Tree, wanted: Rule, visit: &mut dyn FnMut(&mut Self, &Tree)) {
        for child in &list.children {
            if child.rule == Rule::junk {
                self.grammar.is_incomplete |= matches!(wanted, Rule::item | Rule::member);
                self.explain(child, wanted);
            } else if child.rule == wanted && child.first().rule == Rule::include {
                let string = child.first().get(Rule::string);
                let path = self.beside(self.text(string).trim_matches('"'), string.span);
                let whole = match wanted {
                    Rule::item => Rule::item_file,
                    Rule::member => Rule::member_file,
                    Rule::statement => Rule::statement_file,
                    _ => Rule::pattern_file,
                };
                self.file(&path, Some(string.span), whole, &mut |parser, tree| parser.each(tree, wanted, visit));
            } else if child.rule == wanted {
                visit(self, child.first());
            }
        }
    }

    fn beside(&self, written: &str, at: Span) -> PathBuf {
        source::path_beside(&self.diagnostics.sources.file(at.file).path, written)
    }

    fn file(&mut self, path: &Path, named_at: Option<Span>, whole: Rule, visit: &mut dyn FnMut(&mut Self, &Tree)) {
        let id = identity(path);
        let text = if self.open_files.contains(&id) {
            Err(format!("`{}` uses or includes itself", path.display()))
        } else if self.open_files.len() >= MAX_INCLUDE_DEPTH {
            Err(format!("files are included more than {MAX_INCLUDE_DEPTH} deep"))
        } else if self.diagnostics.sources.files().len() >= MAX_FILES {
            Err(format!("more than {MAX_FILES} files are included"))
        } else {
            (self.read)(path).map_err(|cause| format!("cannot read `{}`: {cause}", path.display()))
        };
        let tree = match text {
            Ok(text) => self.tree(path, &text, whole),
            Err(message) => {
                self.diagnostics.push(Severity::Error, named_at, message);
                None
            }
        };
        let Some(tree) = tree else { return self.grammar.is_incomplete = true };
        self.open_files.push(id);
        visit(self, &tree);
        self.open_files.pop();
    }

    fn tree(&mut self, path: &Path, text: &str, whole: Rule) -> Option<Tree> {
        let file = self.diagnostics.sources.add(path.to_owned(), text);
        if !brackets::are_balanced(file, text, self.diagnostics) {
            return None;
        }
        Tree::parse(whole, file, text).map_err(|dead_end| self.report(file, text, 0, dead_end)).ok()
    }
}

/// The same for all paths that lead to one file.
fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}
