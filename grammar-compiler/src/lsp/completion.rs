//! The names that may stand at the cursor. The editor narrows them down by what has been typed.

use std::collections::BTreeMap;
use std::path::Path;

use gen_lsp_types::{CompletionItem, CompletionItemKind, Position};
use graphwright_core::builtins::{self, Usage};
use graphwright_core::schema::{ClassId, Type};
use graphwright_front::syntax::lexer::{self, Dialect, is_word_character};
use graphwright_front::syntax::outline::{self, Declaration, Kind};
use graphwright_shell::shell::inspect;

use super::describe::head;
use super::file::{self, Lines};
use super::project::{FileOffset, Project};
use super::resolve::{Resolver, qualifier};
use super::workspace::Workspace;

const TYPES: [&str; 14] = [
    "boolean", "byte", "short", "int", "long", "float", "double", "string", "object", "graph", "Node", "Edge", "UEdge",
    "AEdge",
];

pub fn complete(workspace: &Workspace, path: &Path, at: Position) -> Vec<CompletionItem> {
    let project = workspace.project_of(path);
    let (Some(file), Ok(typed)) = (project.position_of(path), workspace.read(path)) else { return Vec::new() };
    let (typed, is_script) = (Lines::new(typed.into()), file::is_script(path));
    let before = typed.text[..typed.offset(at)].trim_end_matches(is_word_character);
    let line = &before[before.rfind('\n').map_or(0, |at| at + 1)..];
    let last = lexer::lex(line, 0..line.len(), if is_script { Dialect::Sequence } else { Dialect::Grammar }).last();
    if last.is_some_and(|last| is_open_prose(last.kind, &line[last.range.start..])) {
        return Vec::new();
    }
    // Brackets that are still open have been closed right after the last word.
    let place = FileOffset { file, offset: project.files[file].lines.offset(typed.position(before.trim_end().len())) };
    let mut offer = Offer { project: &project, place, items: BTreeMap::new() };
    offer.fill(&Resolver::new(&project), line, is_script);
    offer.items.into_values().collect()
}

/// Whether a lexeme, with all up to the cursor, is a comment or string that has not ended.
fn is_open_prose(kind: lexer::Kind, text: &str) -> bool {
    match kind {
        lexer::Kind::Comment => !text.trim_end().ends_with("*/"),
        lexer::Kind::String => graphwright_core::literal::one_line_string_length(text).is_none(),
        _ => false,
    }
}

struct Offer<'p> {
    project: &'p Project,
    place: FileOffset,
    items: BTreeMap<String, CompletionItem>,
}

impl Offer<'_> {
    /// `line` ends where the word at the cursor starts.
    fn fill(&mut self, resolver: &Resolver, line: &str, is_script: bool) {
        let (place, path, package) = (self.place, qualifier(line), resolver.package(self.place));
        let functions =
            |is_method| [Usage::Function, Usage::Procedure].map(|usage| builtins::names(usage, is_method)).concat();
        if let Some(owner) = line.strip_suffix('.') {
            let owner = resolver.type_ending(owner, place);
            if let Some(Type::Match(id)) = owner {
                let names = self.project.schema.actions[id].members.iter().map(|member| &*member.name);
                return self.words(names.filter(|name| !name.starts_with('_')), CompletionItemKind::Field);
            }
            let class = owner.and_then(|owner| owner.class());
            self.members(class, &[Kind::Attribute, Kind::Method]);
            return self.words(functions(true).into_iter().filter(|_| class.is_none()), CompletionItemKind::Method);
        }
        if path == "::" {
            return self.declared(|_, it| (it.kind == Kind::Global).then_some(&*it.qualified));
        }
        if !path.is_empty() {
            let packaged = format!("{}::{path}", package.unwrap_or_default());
            self.declared(|_, it| it.qualified.strip_prefix(path).or(it.qualified.strip_prefix(&packaged)));
            let built_in = functions(false).into_iter().filter_map(|name| name.strip_prefix(path));
            return self.words(built_in, CompletionItemKind::Function);
        }
        let starts_entry = line.trim_end().ends_with(['(', ',']);
        if let Some(class) = resolver.constructed_class(line, place).filter(|_| starts_entry) {
            return self.members(Some(class), &[Kind::Attribute]);
        }
        let command = line.split_whitespace().next();
        if is_script && command.is_none() {
            return self.words(inspect::commands(), CompletionItemKind::Keyword);
        }
        let wants_type = line.ends_with(':') || line.trim_end().ends_with("extends");
        let own_package = format!("{}::", package.unwrap_or_default());
        self.declared(|file, it| {
            let fits = match it.kind {
                Kind::Class | Kind::Enum | Kind::Package | Kind::Subpattern => true,
                Kind::Attribute | Kind::Method | Kind::EnumItem => false,
                Kind::Local => !wants_type && file == place.file && it.scope.contains(&place.offset),
                _ => !wants_type,
            };
            fits.then(|| it.qualified.strip_prefix(&own_package).unwrap_or(&it.qualified))
        });
        if wants_type {
            return self.words(TYPES, CompletionItemKind::Class);
        }
        self.words(functions(false), CompletionItemKind::Function);
        match command.filter(|_| is_script) {
            Some(command) => self.words(inspect::keywords(command), CompletionItemKind::Keyword),
            None => self.words(outline::keywords(), CompletionItemKind::Keyword),
        }
    }

    /// Those of `class`, or of all classes.
    fn members(&mut self, class: Option<ClassId>, kinds: &[Kind]) {
        let (project, model) = (self.project, &self.project.schema.model);
        self.declared(|file, it| {
            let owner = || model.class_named(&project.files[file].outline().declarations[it.parent?].qualified);
            let is_inherited = |class| owner().is_some_and(|owner| model.is_a(class, owner));
            (kinds.contains(&it.kind) && class.is_none_or(is_inherited)).then_some(&*it.qualified)
        });
    }

    /// Offers the declarations that `label` has a name for.
    fn declared(&mut self, label: impl Fn(usize, &Declaration) -> Option<&str>) {
        for (position, file) in self.project.files.iter().enumerate() {
            for declaration in &file.outline().declarations {
                let Some(label) = label(position, declaration) else { continue };
                let rank = u8::from(declaration.kind != Kind::Local);
                let detail = Some(head(file, declaration));
                let item = CompletionItem { detail, ..item(label, item_kind(declaration.kind), rank) };
                self.items.entry(label.to_owned()).or_insert(item);
            }
        }
    }

    fn words<'w>(&mut self, words: impl IntoIterator<Item = &'w str>, kind: CompletionItemKind) {
        for word in words {
            self.items.entry(word.to_owned()).or_insert(item(word, kind, 2));
        }
    }
}

/// The editor lists items of a lower `rank` first.
fn item(label: &str, kind: CompletionItemKind, rank: u8) -> CompletionItem {
    let sort_text = Some(format!("{rank}{label}"));
    CompletionItem { label: label.to_owned(), kind: Some(kind), sort_text, ..CompletionItem::default() }
}

fn item_kind(kind: Kind) -> CompletionItemKind {
    match kind {
        Kind::Package => CompletionItemKind::Module,
        Kind::Class => CompletionItemKind::Class,
        Kind::Enum => CompletionItemKind::Enum,
        Kind::EnumItem => CompletionItemKind::EnumMember,
        Kind::Attribute => CompletionItemKind::Field,
        Kind::Method => CompletionItemKind::Method,
        Kind::Index => CompletionItemKind::Reference,
        Kind::Global | Kind::Local => CompletionItemKind::Variable,
        Kind::Action | Kind::Routine | Kind::Filter => CompletionItemKind::Function,
        Kind::Subpattern => CompletionItemKind::Struct,
        Kind::MatchClass => CompletionItemKind::Interface,
    }
}
