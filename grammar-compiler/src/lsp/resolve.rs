//! Which declaration a word means.
//!
//! The checker has linked the locals, attributes and methods of all that it could read. Top-level names, and the words
//! of sequences, scripts and unfinished statements, are looked up here by name, helped by the marks around them.

use std::collections::HashMap;

use graphwright_core::schema::{self, ClassId, Schema, Type};
use graphwright_front::syntax::lexer::is_word_character;
use graphwright_front::syntax::outline::{Declaration, Kind, Word, written_type};

use super::project::{FileOffset, Project};

/// A declaration, and the position of its file.
pub type Symbol<'p> = (usize, &'p Declaration);

pub struct Resolver<'p> {
    pub project: &'p Project,
    /// By their own names, without a package.
    declared: HashMap<&'p str, Vec<Symbol<'p>>>,
}

impl<'p> Resolver<'p> {
    pub fn new(project: &'p Project) -> Self {
        let mut declared = HashMap::<_, Vec<_>>::new();
        for (position, file) in project.files.iter().enumerate() {
            for declaration in &file.outline().declarations {
                declared.entry(&file.text()[declaration.name.clone()]).or_default().push((position, declaration));
            }
        }
        Self { project, declared }
    }

    fn named(&self, name: &str) -> impl Iterator<Item = Symbol<'p>> + use<'_, 'p> {
        self.declared.get(name).into_iter().flatten().copied()
    }

    fn of_kind(&self, name: &str, kind: Kind) -> Vec<Symbol<'p>> {
        self.named(name).filter(|(_, declaration)| declaration.kind == kind).collect()
    }

    fn declared_at(&self, FileOffset { file, offset }: FileOffset) -> Option<Symbol<'p>> {
        let declarations = &self.project.files[file].outline().declarations;
        Some((file, &declarations[declarations.binary_search_by_key(&offset, |it| it.name.start).ok()?]))
    }

    /// The word that a cursor at this place touches.
    pub fn word_at(&self, FileOffset { file, offset }: FileOffset) -> Option<&'p Word> {
        let words = &self.project.files[file].outline().words;
        words.get(words.partition_point(|word| word.range.end < offset)).filter(|word| word.range.start <= offset)
    }

    /// Several if the text does not tell which. Namesakes that must change together count as the first of them.
    pub fn meanings(&self, file: usize, word: &Word) -> Vec<Symbol<'p>> {
        let place = FileOffset { file, offset: word.range.start };
        let link = |place| self.project.links.get(&place).copied();
        let linked = link(place).map(|target| link(target).unwrap_or(target));
        let found = match self.declared_at(linked.unwrap_or(place)) {
            Some(symbol) => vec![symbol],
            None => self.by_name(file, word),
        };
        match found.first() {
            Some((_, Declaration { kind: kind @ (Kind::Method | Kind::Global | Kind::Package), qualified, .. })) => {
                self.of_kind(qualified, *kind).into_iter().take(1).collect()
            }
            _ => found,
        }
    }

    fn by_name(&self, file: usize, word: &Word) -> Vec<Symbol<'p>> {
        let text = self.project.files[file].text();
        let (before, name, after) = (&text[..word.range.start], &text[word.range.clone()], &text[word.range.end..]);
        let place = FileOffset { file, offset: word.range.start };
        let is_called = after.trim_start().starts_with('(');
        let path = qualifier(before);
        if path == "::" {
            return self.of_kind(name, Kind::Global);
        }
        if let Some(owner) = before.strip_suffix('.').filter(|_| !after.starts_with("::")) {
            let found = match is_called {
                true if word.is_loose => self.of_kind(name, Kind::Method),
                true => Vec::new(),
                false => self.members(name, self.type_ending(owner, place)),
            };
            // As in `\Class.filter`.
            return if found.is_empty() && word.is_loose { self.of_kind(name, Kind::Filter) } else { found };
        }
        if let Some(class) = self.constructed_class(before, place).filter(|_| after.trim_start().starts_with('=')) {
            return self.members(name, Some(self.project.schema.model.type_of(class)));
        }
        let before = before[..before.len() - path.len()].trim_end();
        let is_type = before.ends_with(':') && !before.ends_with(" :")
            || before.ends_with("extends")
            || is_called && before.ends_with("new");
        if let Some(local) =
            self.local(name, place).filter(|_| path.is_empty() && !is_type && !(is_called && word.is_loose))
        {
            return vec![local];
        }
        let likely: &[_] = match (is_type, is_called) {
            _ if after.starts_with("::") => &[Kind::Enum, Kind::Package],
            (true, true) if !word.is_loose => &[Kind::Subpattern, Kind::Class],
            (true, _) => &[Kind::Class, Kind::Enum],
            _ if before.ends_with('\\') => &[Kind::Filter, Kind::Class],
            _ if before.ends_with("class") || before.ends_with("implements") => &[Kind::MatchClass],
            _ if word.is_loose || before.ends_with("match<") => &[Kind::Action, Kind::Routine, Kind::Global],
            (_, true) => &[Kind::Routine],
            _ => &[Kind::Class, Kind::Enum, Kind::Index],
        };
        match self.top_level(&format!("{path}{name}"), place, likely) {
            // A call of a built-in, which a rule may share its name with.
            Some((_, found)) if is_called && !word.is_loose && !likely.contains(&found.kind) => Vec::new(),
            Some(found) => vec![found],
            // As in `orderAscendingBy<name>`, or `infotag name`.
            None if before.ends_with(['<', ',']) || before.ends_with("infotag") => self.members(name, None),
            // As in the value of a later item, or where a script leaves the enum out.
            None => self.of_kind(name, Kind::EnumItem),
        }
    }

    fn top_level(&self, written: &str, place: FileOffset, likely: &[Kind]) -> Option<Symbol<'p>> {
        let is_top_level = |it: &Declaration| !matches!(it.kind, Kind::Local | Kind::Attribute | Kind::Method);
        let rank = |it: &Declaration| likely.iter().position(|&kind| kind == it.kind).unwrap_or(likely.len());
        let own = written.rsplit("::").next()?;
        let find = |name: &str| {
            self.named(own).filter(|(_, it)| is_top_level(it) && it.qualified == name).min_by_key(|(_, it)| rank(it))
        };
        let package = self.package(place);
        schema::resolve(written, package, find).or_else(|| find(&format!("{}::{written}", package?)))
    }

    pub fn package(&self, FileOffset { file, offset }: FileOffset) -> Option<&'p str> {
        let mut declarations = self.project.files[file].outline().declarations.iter();
        declarations.find(|it| it.kind == Kind::Package && it.whole.contains(&offset)).map(|it| &*it.qualified)
    }

    /// That of the innermost scope, and there the latest before `offset`.
    fn local(&self, name: &str, FileOffset { file, offset }: FileOffset) -> Option<Symbol<'p>> {
        let visible =
            self.named(name).filter(|(own, it)| *own == file && it.kind == Kind::Local && it.scope.contains(&offset));
        visible.min_by_key(|(_, it)| (it.scope.len(), it.name.start > offset, it.name.start.abs_diff(offset)))
    }

    /// The member of `owner`; or without one, all attributes of this name or else all such members of matches.
    fn members(&self, name: &str, owner: Option<Type>) -> Vec<Symbol<'p>> {
        let Schema { model, actions } = &*self.project.schema;
        let (mut attributes, mut matched) = (self.of_kind(name, Kind::Attribute), self.of_kind(name, Kind::Local));
        matched
            .retain(|member| self.owner(member).is_some_and(|it| matches!(it.kind, Kind::Action | Kind::MatchClass)));
        let is_in = |member: &Symbol<'p>, owner: &str| self.owner(member).is_some_and(|it| it.qualified == owner);
        if let Some(Type::Match(id)) = owner {
            let action = actions[id].name.trim_start_matches("class ").split('.').next().unwrap_or_default();
            return matched.into_iter().filter(|member| is_in(member, action)).collect();
        }
        if let Some(attribute) = owner.and_then(|owner| model.attribute_named(owner.class()?, name)) {
            attributes.retain(|member| is_in(member, &model[model[attribute].owner].name));
        }
        if attributes.is_empty() { matched } else { attributes }
    }

    fn owner(&self, (file, member): &Symbol<'p>) -> Option<&'p Declaration> {
        Some(&self.project.files[*file].outline().declarations[member.parent?])
    }

    /// The type of the `a` or `a.b.c` that `text` ends with, as seen from `place`, if that is a class or a match.
    pub fn type_ending(&self, text: &str, place: FileOffset) -> Option<Type> {
        let Schema { model, actions } = &*self.project.schema;
        let mut names = text[text.trim_end_matches(|it| is_word_character(it) || it == '.').len()..].split('.');
        let first = self.variable_type(names.next()?, place)?;
        names.try_fold(first, |owner, name| match owner {
            Type::Match(id) => Some(actions[id].members[actions[id].member(name)?].ty.clone()),
            _ => Some(model[model.attribute_named(owner.class()?, name)?].ty.clone()),
        })
    }

    fn variable_type(&self, name: &str, place: FileOffset) -> Option<Type> {
        let Schema { model, actions } = &*self.project.schema;
        if name == "this" {
            let mut declarations = self.project.files[place.file].outline().declarations.iter();
            let class = declarations.find(|it| it.kind == Kind::Class && it.whole.contains(&place.offset))?;
            return model.type_named(&class.qualified);
        }
        let (file, variable) =
            self.local(name, place).or_else(|| self.of_kind(name, Kind::Global).into_iter().next())?;
        let text = self.project.files[file].text();
        let written = written_type(text, variable.name.end)?;
        let Some((matched, _)) = text[written.start..].strip_prefix("match<").and_then(|rest| rest.split_once('>'))
        else {
            return self.class_named(&text[written], place).map(|class| model.type_of(class));
        };
        let (prefix, matched) = matched.strip_prefix("class ").map_or(("", matched), |class| ("class ", class));
        let find = |name: &str| actions.match_type_named(&format!("{prefix}{name}"));
        schema::resolve(matched.trim(), self.package(place), find).map(Type::Match)
    }

    fn class_named(&self, written: &str, place: FileOffset) -> Option<ClassId> {
        schema::resolve(written, self.package(place), |name| self.project.schema.model.class_named(name))
    }

    /// The class, if `text` ends inside the brackets of `:Class(…)` or `Class@(…)`.
    pub fn constructed_class(&self, text: &str, place: FileOffset) -> Option<ClassId> {
        let head = &text[..text.rfind(['(', ')', '\n']).filter(|&at| text[at..].starts_with('('))?];
        let head = head.strip_suffix('@').unwrap_or(head);
        let own = head.trim_end_matches(is_word_character);
        self.class_named(&head[own.len() - qualifier(own).len()..], place)
    }
}

/// The `Package::Enum::`, `Package::` or `::` that `text` ends with.
pub fn qualifier(text: &str) -> &str {
    let mut rest = text;
    while let Some(shorter) = rest.strip_suffix("::") {
        rest = shorter.trim_end_matches(is_word_character);
    }
    &text[rest.len()..]
}
