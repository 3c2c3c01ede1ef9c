//! From a name to its declaration and to its other uses, and renaming them all.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use gen_lsp_types::{Location, Position, Range, TextEdit, WorkspaceEdit};
use graphwright_front::syntax::lexer::is_word_character;
use graphwright_front::syntax::outline::Word;

use super::file::{File, Lines};
use super::project::{self, FileOffset, Project};
use super::resolve::{Resolver, Symbol};
use super::workspace::Workspace;

/// Calls `work` with the file, the word at the cursor and what that may mean, if it means anything.
pub fn with_word<T>(
    workspace: &Workspace,
    path: &Path,
    at: Position,
    work: impl FnOnce(&Project, &File, &Word, &[Symbol]) -> T,
) -> Option<T> {
    let project = workspace.project_of(path);
    let (resolver, file) = (Resolver::new(&project), project.position_of(path)?);
    let word = resolver.word_at(FileOffset { file, offset: project.files[file].lines.offset(at) })?;
    let meanings = resolver.meanings(file, word);
    (!meanings.is_empty()).then(|| work(&project, &project.files[file], word, &meanings))
}

pub fn definition(workspace: &Workspace, path: &Path, at: Position) -> Vec<Location> {
    let declarations = with_word(workspace, path, at, |project, _, _, meanings| {
        let location = |&(file, declaration): &Symbol| {
            let file = &project.files[file];
            Location { uri: workspace.uri(&file.path), range: file.lines.range(&declaration.name) }
        };
        meanings.iter().map(location).collect()
    });
    declarations.unwrap_or_else(|| named_file(workspace, path, at).into_iter().collect())
}

fn named_file(workspace: &Workspace, path: &Path, at: Position) -> Option<Location> {
    let project = workspace.project_of(path);
    let file = &project.files[project.position_of(path)?];
    let written = file.outline().files.iter().find(|range| range.contains(&file.lines.offset(at)))?;
    let endings: &[_] = if super::file::is_script(path) { &[".grg", ".gm", ".grs"] } else { &[".gm"] };
    let named = project::find_file(workspace, path, file.text()[written.clone()].trim_matches('"'), endings)?;
    Some(Location { uri: workspace.uri(&named), range: Range::default() })
}

/// The uses of one declaration in all projects that hold it.
#[derive(Default)]
struct Uses {
    name: String,
    /// By file and place.
    places: BTreeMap<(PathBuf, Position), Use>,
    projects: Vec<(PathBuf, Project)>,
}

struct Use {
    range: Range,
    is_declaration: bool,
    /// Whether the word can mean nothing else.
    is_certain: bool,
}

fn uses(workspace: &Workspace, path: &Path, at: Position) -> Option<Uses> {
    let (home, start, name) = with_word(workspace, path, at, |project, file, word, meanings| {
        let (home, declaration) = meanings[0];
        (project.files[home].path.clone(), declaration.name.start, file.text()[word.range.clone()].to_owned())
    })?;
    let mut uses = Uses { name, ..Uses::default() };
    for root in workspace.users_of(&home) {
        let project = Project::new(workspace, &root);
        let Some(home) = project.position_of(&home) else { continue };
        let resolver = Resolver::new(&project);
        for (position, file) in project.files.iter().enumerate() {
            for word in file.outline().words.iter().filter(|word| file.text()[word.range.clone()] == uses.name) {
                let meanings = resolver.meanings(position, word);
                if meanings.iter().any(|(file, declaration)| (*file, declaration.name.start) == (home, start)) {
                    let is_declaration = (position, word.range.start) == (home, start);
                    let found =
                        Use { range: file.lines.range(&word.range), is_declaration, is_certain: meanings.len() == 1 };
                    let place = (file.path.clone(), file.lines.position(word.range.start));
                    uses.places
                        .entry(place)
                        .and_modify(|known| known.is_certain |= meanings.len() == 1)
                        .or_insert(found);
                }
            }
        }
        uses.projects.push((root, project));
    }
    Some(uses)
}

pub fn references(workspace: &Workspace, path: &Path, at: Position, with_declaration: bool) -> Vec<Location> {
    let places = uses(workspace, path, at).unwrap_or_default().places.into_iter();
    let wanted = places.filter(|(_, found)| with_declaration || !found.is_declaration);
    wanted.map(|((path, _), found)| Location { uri: workspace.uri(&path), range: found.range }).collect()
}

pub fn renamed_range(workspace: &Workspace, path: &Path, at: Position) -> Option<Range> {
    with_word(workspace, path, at, |_, file, word, _| file.lines.range(&word.range))
}

/// Refuses if it cannot be sure of a use, or if the result has more errors than before.
pub fn rename(workspace: &Workspace, path: &Path, at: Position, name: &str) -> Result<WorkspaceEdit, String> {
    if !name.starts_with(|first: char| !first.is_ascii_digit()) || !name.chars().all(is_word_character) {
        return Err(format!("`{name}` is not a name"));
    }
    let uses = uses(workspace, path, at).ok_or("nothing that the grammar declares is named here")?;
    let mut edits = BTreeMap::<&Path, Vec<_>>::new();
    for ((path, position), found) in &uses.places {
        if !found.is_certain {
            return Err(format!("{}:{} may mean this `{}` or another", path.display(), position.line + 1, uses.name));
        }
        edits.entry(path).or_default().push(TextEdit { range: found.range, new_text: name.to_owned() });
    }

    let mut renamed = workspace.clone();
    for (&path, edits) in &edits {
        let mut text = workspace.read(path).map_err(|cause| format!("cannot read {}: {cause}", path.display()))?;
        let lines = Lines::new(text.as_str().into());
        for start in edits.iter().rev().map(|edit| lines.offset(edit.range.start)) {
            text.replace_range(start..start + uses.name.len(), name);
        }
        renamed.set("", path.to_owned(), &text);
    }
    for (root, before) in &uses.projects {
        let after = Project::new(&renamed, root);
        let is_new = |message: &str| before.errors().all(|old| old.message != message);
        if let Some(error) =
            after.errors().find(|it| after.errors().count() > before.errors().count() && is_new(&it.message))
        {
            return Err(format!("with this name, {} would have an error: {}", root.display(), error.message));
        }
    }
    let changes = edits.into_iter().map(|(path, edits)| (workspace.uri(path), edits)).collect();
    Ok(WorkspaceEdit { changes: Some(changes), ..WorkspaceEdit::default() })
}
