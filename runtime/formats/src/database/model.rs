//! The model that a database was written with, and what happens when it is opened with another.
//!
//! Additions are free. Whatever would drop stored values needs the user's consent, and a type that is still in use
//! cannot go at all.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use graphwright_core::error::{Error, Result};
use graphwright_core::schema::{ClassKind, Directedness, Model};
use rusqlite::Connection;

/// The parameters after the connection string.
pub struct Parameters<'a>(Vec<&'a str>);

impl<'a> Parameters<'a> {
    pub fn parse(text: &'a str) -> Result<Self> {
        let words: Vec<_> = text.split(';').map(str::trim).filter(|word| !word.is_empty()).collect();
        let is_known =
            |word: &str| word == "update" || word.starts_with("update/") || word.starts_with("initializeonfailure/");
        match words.iter().find(|word| !is_known(word)) {
            None => Ok(Self(words)),
            Some(word) => Err(Error::new(format!(
                "unknown parameter `{word}`; there are `update`, `update/TYPE.ATTRIBUTE`, `update/ENUM` and \
                 `initializeonfailure/ENUM`"
            ))),
        }
    }

    fn allows_update(&self, subject: &str) -> bool {
        self.0.iter().any(|&word| word == "update" || word.strip_prefix("update/") == Some(subject))
    }

    pub(crate) fn initializes_on_failure(&self, enumeration: &str) -> bool {
        self.0.iter().any(|word| word.strip_prefix("initializeonfailure/") == Some(enumeration))
    }
}

/// A class with its inheritance flattened, or an enum.
#[derive(PartialEq)]
struct Declaration {
    /// The keywords that declare it.
    kind: String,
    /// Attributes with their types, or enum items without.
    members: BTreeMap<String, String>,
}

const ENUM: &str = "enum";

/// As much of a model as matters to storage.
#[derive(Default, PartialEq)]
pub struct StoredModel(BTreeMap<String, Declaration>);

/// What opening the database with another model would do.
#[derive(Default)]
pub struct Update {
    /// Why it cannot be done.
    pub obstacles: Vec<String>,
    /// What would be lost without the parameters allowing it, and the parameter that would.
    pub losses: Vec<(String, String)>,
    /// Class and attribute.
    dropped: Vec<(String, String)>,
}

impl StoredModel {
    pub fn of(model: &Model) -> Self {
        let classes = model.classes.iter().filter_map(|class| {
            let kind = match class.kind {
                ClassKind::Node => "node class",
                ClassKind::Edge(Directedness::Directed) => "edge class",
                ClassKind::Edge(Directedness::Undirected) => "undirected edge class",
                ClassKind::Edge(Directedness::Arbitrary) => "arbitrary edge class",
                ClassKind::Object => "class",
                ClassKind::TransientObject => return None,
            };
            let attributes =
                class.attributes().iter().map(|&id| (model[id].name.clone(), model.type_name(&model[id].ty)));
            Some((class.name.clone(), Declaration { kind: kind.to_owned(), members: attributes.collect() }))
        });
        let enums = model.enums.iter().map(|declared| {
            let members = declared.items.iter().map(|(name, _)| (name.clone(), String::new())).collect();
            (declared.name.clone(), Declaration { kind: ENUM.to_owned(), members })
        });
        Self(classes.chain(enums).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn read(database: &Connection) -> rusqlite::Result<Self> {
        let mut stored = Self::default();
        let mut query =
            database.prepare("SELECT t.name, kind, m.name, type FROM types t LEFT JOIN members m ON owner = t.name")?;
        let mut rows = query.query([])?;
        while let Some(row) = rows.next()? {
            let declaration = Declaration { kind: row.get(1)?, members: BTreeMap::new() };
            let declaration = stored.0.entry(row.get(0)?).or_insert(declaration);
            declaration.members.extend(row.get::<_, Option<String>>(2)?.zip(row.get(3)?));
        }
        Ok(stored)
    }

    /// Works out the way from this model to `new`.
    pub fn update_to(
        &self,
        new: &Self,
        database: &Connection,
        parameters: &Parameters<'_>,
    ) -> rusqlite::Result<Update> {
        let mut update = Update::default();
        let kept = |name: &str| new.0.get(name).filter(|now| self.0.get(name).is_some_and(|old| old.kind == now.kind));
        let used_types: BTreeSet<_> = (self.0.iter().filter(|(name, _)| kept(name).is_some()))
            .flat_map(|(_, class)| class.members.values().flat_map(|ty| ty.split(['<', ',', '>'])))
            .collect();
        for (name, old) in &self.0 {
            let Some(now) = kept(name) else {
                let count = "SELECT count(*) FROM entities WHERE class = ?";
                let instances: i64 = database.query_row(count, [name], |row| row.get(0))?;
                if instances > 0 {
                    update.obstacles.push(format!("the {} `{name}` is gone, but has {instances} instances", old.kind));
                } else if old.kind == ENUM && used_types.contains(name.as_str()) {
                    update.obstacles.push(format!("the enum `{name}` is gone, but stored attributes have that type"));
                }
                continue;
            };
            for (member, ty) in old.members.iter().filter(|(member, ty)| now.members.get(*member) != Some(ty)) {
                let (subject, loss) = if old.kind == ENUM {
                    (name.clone(), format!("the enum item `{name}::{member}`"))
                } else {
                    update.dropped.push((name.clone(), member.clone()));
                    (format!("{name}.{member}"), format!("the values of `{name}.{member}:{ty}`"))
                };
                if !parameters.allows_update(&subject) {
                    update.losses.push((loss, format!("update/{subject}")));
                }
            }
        }
        Ok(update)
    }

    pub fn write_types(&self, database: &Connection) -> rusqlite::Result<()> {
        database.execute("DELETE FROM types", [])?;
        let mut insert = database.prepare("INSERT INTO types VALUES (?, ?)")?;
        self.0.iter().try_for_each(|(name, declaration)| insert.execute([name, &declaration.kind]).map(drop))
    }

    pub fn write_members(&self, database: &Connection, update: &Update) -> rusqlite::Result<()> {
        let drop_values =
            "DELETE FROM cells WHERE attribute = ?2 AND owner IN (SELECT id FROM entities WHERE class = ?1)";
        for (class, attribute) in &update.dropped {
            database.execute(drop_values, [class, attribute])?;
        }
        database.execute("DELETE FROM members", [])?;
        let mut insert = database.prepare("INSERT INTO members VALUES (?, ?, ?)")?;
        for (owner, declaration) in &self.0 {
            declaration.members.iter().try_for_each(|(name, ty)| insert.execute([owner, name, ty]).map(drop))?;
        }
        Ok(())
    }

    /// A model file with which the database opens, for a user who no longer has the original.
    pub fn to_source(&self) -> String {
        let built_in = Model::default();
        let mut packages = BTreeMap::<_, String>::new();
        for (name, declaration) in self.0.iter().filter(|(name, _)| built_in.class_named(name).is_none()) {
            let (package, name) = graphwright_core::schema::split_package(name);
            let members = declaration.members.iter();
            let body = match declaration.kind.as_str() {
                ENUM => members.map(|(item, _)| item.as_str()).collect::<Vec<_>>().join(", "),
                _ => members.map(|(attribute, ty)| format!("{attribute}:{ty};")).collect::<Vec<_>>().join(" "),
            };
            let modifier = if declaration.kind.starts_with("arbitrary") { "abstract " } else { "" };
            let _ =
                writeln!(packages.entry(package).or_default(), "{modifier}{} {name} {{ {body} }}", declaration.kind);
        }
        let parts = packages.into_iter().map(|(package, text)| match package {
            Some(package) => format!("package {package} {{\n{text}}}\n"),
            None => text,
        });
        format!("// The types in a database, without inheritance, methods or indices.\n{}", parts.collect::<String>())
    }
}
