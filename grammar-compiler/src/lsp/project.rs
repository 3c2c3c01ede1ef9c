//! A rule file, model or script with all that it names, checked.

use std::collections::HashMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use graphwright_core::schema::Schema;
use graphwright_front::diagnostics::{Diagnostics, Severity};
use graphwright_front::source::Span;
use graphwright_front::syntax::mending;
use graphwright_io::text;
use graphwright_shell::shell::inspect::{self, Neighbours};

use super::file::{self, File, identity};
use super::workspace::Workspace;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct FileOffset {
    /// The position of the file in its project.
    pub file: usize,
    pub offset: usize,
}

pub struct Finding {
    pub severity: Severity,
    pub message: String,
    /// The place of the mistake comes first. Each has its file, its range and its words.
    pub labels: Vec<(usize, Range<usize>, String)>,
}

#[derive(Default)]
pub struct Project {
    /// Grammars come before the scripts that use them.
    pub files: Vec<File>,
    /// That of the last grammar, as far as it could be made out.
    pub schema: Arc<Schema>,
    /// From uses to declarations, where the checker has resolved them.
    pub links: HashMap<FileOffset, FileOffset>,
    pub findings: Vec<Finding>,
}

impl Project {
    pub fn new(workspace: &Workspace, root: &Path) -> Self {
        let mut project = Self::default();
        if !file::is_script(root) {
            project.add_grammar(workspace, root);
        } else if let Ok(text) = workspace.read(root) {
            project.add_script(workspace, root, &text);
        }
        project
    }

    pub fn position_of(&self, path: &Path) -> Option<usize> {
        self.files.iter().position(|file| file.path == path)
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().map(|file| &*file.path)
    }

    pub fn errors(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().filter(|finding| finding.severity == Severity::Error)
    }

    fn add(&mut self, file: File) -> usize {
        self.position_of(&file.path).unwrap_or_else(|| {
            self.files.push(file);
            self.files.len() - 1
        })
    }

    /// Says whether it is free of errors.
    fn add_grammar(&mut self, workspace: &Workspace, root: &Path) -> bool {
        let survey =
            graphwright_front::check::survey(root, &|path| Ok(mending::mend(&workspace.read(path)?).into_owned()));
        let (known, sources) = (self.files.len(), &survey.diagnostics.sources);
        let positions: Vec<_> =
            sources.files().iter().map(|it| self.add(File::grammar(&it.path, it.text.clone()))).collect();
        let place =
            |span: Span| Some(FileOffset { file: *positions.get(span.file.index())?, offset: span.start as usize });
        self.links.extend(survey.links.iter().filter_map(|&(used, declared)| place(used).zip(place(declared))));
        for position in known..self.files.len() {
            let Ok(typed) = workspace.read(&self.files[position].path) else { continue };
            let (open_end, typed) = (mending::open_end(&typed), file::Lines::new(typed.into()));
            let first = self.findings.len();
            self.add_findings(&open_end, &[position]);
            for (_, range, _) in self.findings[first..].iter_mut().flat_map(|finding| &mut finding.labels) {
                let mended = |offset| self.files[position].lines.offset(typed.position(offset));
                *range = mended(range.start)..mended(range.end);
            }
        }
        self.add_findings(&survey.diagnostics, &positions);
        self.schema = Arc::new(survey.schema);
        !survey.diagnostics.has_errors()
    }

    fn add_findings(&mut self, diagnostics: &Diagnostics, positions: &[usize]) {
        self.findings.extend(diagnostics.all().iter().map(|found| {
            Finding {
                severity: found.severity,
                message: found
                    .help
                    .iter()
                    .fold(found.message.clone(), |message, help| format!("{message}\nhelp: {help}")),
                labels: found
                    .labels
                    .iter()
                    .map(|it| (positions[it.span.file.index()], it.span.range(), it.text.clone()))
                    .collect(),
            }
        }));
    }

    fn add_script(&mut self, workspace: &Workspace, path: &Path, text: &str) {
        let mut around =
            Around { project: self, workspace, script: path, grammars: HashMap::new(), included: Vec::new() };
        let inspection = inspect::inspect(text, &mut around);
        for (path, text) in around.included {
            let file = File::script(&path, &text, &inspect::inspect(&text, &mut Alone));
            self.add(file);
        }
        let position = self.add(File::script(path, text, &inspection));
        for (severity, found) in [(Severity::Error, inspection.errors), (Severity::Warning, inspection.warnings)] {
            let finding =
                |(range, message)| Finding { severity, message, labels: vec![(position, range, String::new())] };
            self.findings.extend(found.into_iter().map(finding));
        }
    }
}

/// The file that `from` means by `written`, which may leave out one of these `endings`.
pub fn find_file(workspace: &Workspace, from: &Path, written: &str, endings: &[&str]) -> Option<PathBuf> {
    let names = || std::iter::once(&"").chain(endings).map(|ending| format!("{written}{ending}"));
    let mut paths =
        workspace.folders_for(from).flat_map(|folder| names().map(move |name| text::resolve(folder, &name)));
    paths.find(|path| workspace.exists(path)).map(|path| identity(&path))
}

struct Around<'a> {
    project: &'a mut Project,
    workspace: &'a Workspace,
    script: &'a Path,
    grammars: HashMap<PathBuf, Option<Arc<Schema>>>,
    included: Vec<(PathBuf, String)>,
}

impl Neighbours for Around<'_> {
    fn grammar(&mut self, written: &str) -> Option<Arc<Schema>> {
        let path = find_file(self.workspace, self.script, written, &[".grg", ".gm"])?;
        let check =
            |path: &PathBuf| self.project.add_grammar(self.workspace, path).then(|| self.project.schema.clone());
        self.grammars.entry(path).or_insert_with_key(check).clone()
    }

    fn script(&mut self, written: &str) -> Option<String> {
        let path = find_file(self.workspace, self.script, written, &[".grs"])?;
        let text = self.workspace.read(&path).ok()?;
        self.included.push((path, text.clone()));
        Some(text)
    }
}

struct Alone;

impl Neighbours for Alone {
    fn grammar(&mut self, _: &str) -> Option<Arc<Schema>> {
        None
    }

    fn script(&mut self, _: &str) -> Option<String> {
        None
    }
}
