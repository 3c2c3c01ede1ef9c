//! The copy of Graphwright's crates inside a generated library.
//!
//! Cargo refuses two path packages of one name and version in a lock file, and two of one name below a workspace's
//! root. So that a program can use several libraries, the packages of each copy have a [`Tag`] at the end of their
//! names. Dependencies keep the plain name as their key, so the Rust source is the same in every copy.
//!
//! Others may depend on `graphwright-runtime` or `graphwright` by a path into the library. They find an alias there: a
//! package of the plain name that re-exports the tagged one. The library does not use it, so cargo sees it only then.

use std::hash::Hash;
use std::path::Path;

use super::key::Key;
use super::workspace::{CARRIED, Carried, Files};
use crate::error::Result;

/// Holds the tagged crates. The aliases lie beside it.
pub(super) const FOLDER: &str = "graphwright";

static COMPILER: Carried = include!(concat!(env!("OUT_DIR"), "/grammar-compiler.rs"));

/// One of the two crates that users depend on, with those beneath it.
pub(super) struct TopCrate {
    package: &'static str,
    folder: &'static str,
    source: &'static Carried,
}

pub(super) static RUNTIME: TopCrate = TopCrate { package: "graphwright-runtime", folder: "runtime", source: &CARRIED };
static GRAPHWRIGHT: TopCrate = TopCrate { package: "graphwright", folder: "grammar-compiler", source: &COMPILER };

/// Tells the packages of one library from those of all others.
pub struct Tag(String);

impl Tag {
    const DIGITS: usize = 8;

    pub fn of(identity: impl Hash) -> Self {
        Self(Key::of(identity).to_string()[..Self::DIGITS].to_owned())
    }

    /// The tag at the end of the version in a manifest.
    pub(super) fn in_manifest(manifest: &str) -> Option<Self> {
        let version = manifest.lines().find_map(|line| line.strip_prefix("version = \"")?.strip_suffix('"'))?;
        let (_, tag) = version.split_once('+')?;
        (tag.len() == Self::DIGITS && tag.bytes().all(|digit| digit.is_ascii_hexdigit())).then(|| Self(tag.to_owned()))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    fn apply(&self, manifest: &str) -> String {
        let tag = &self.0;
        let tagged = |line: &str| match line.split_once(" = ") {
            Some(("name", name)) => format!("name = \"{}-{tag}\"\n", name.trim_matches('"')),
            // A workspace builds its members with their default features, which here would be all of `grw`.
            Some(("default", _)) => String::new(),
            Some((key, table)) if key.starts_with("graphwright") => {
                format!("{key} = {{ package = \"{key}-{tag}\",{}\n", table.trim_start_matches('{'))
            }
            _ => format!("{line}\n"),
        };
        manifest.lines().map(tagged).collect()
    }
}

impl TopCrate {
    /// The line for a manifest in `base`, which is empty or ends in a slash, that depends on the tagged crate.
    pub(super) fn dependency(&self, tag: &Tag, base: &str) -> String {
        let Self { package, folder, .. } = self;
        format!("{package} = {{ package = \"{package}-{}\", path = \"{base}{FOLDER}/{folder}\" }}", tag.0)
    }

    /// The table that lets the users of a dependent crate switch on this one's features.
    pub(super) fn forwarded_features(&self) -> String {
        let manifest = String::from_utf8_lossy(self.file(&format!("{}/Cargo.toml", self.folder)));
        let table =
            manifest.lines().skip_while(|line| *line != "[features]").skip(1).take_while(|line| !line.starts_with('['));
        let forwarded = table.filter(|line| !line.starts_with(['#', ' '])).filter_map(|line| {
            Some(match line.split_once(" = [")?.0 {
                "default" => format!("{line}\n"),
                name => format!("{name} = [\"{}/{name}\"]\n", self.package),
            })
        });
        format!("[features]\n{}", forwarded.collect::<String>())
    }

    fn file(&self, name: &str) -> &'static [u8] {
        self.source.files.iter().find(|file| file.0 == name).map_or(&[], |file| file.1)
    }

    /// The names and contents of the files of the tagged crates and of the alias.
    pub(super) fn copy(&self, tag: &Tag) -> Vec<(String, Vec<u8>)> {
        let Self { package, folder, source } = self;
        let tagged = source.files.iter().filter(|(name, _)| *name != "Cargo.lock").map(|&(name, content)| {
            let content = match name.ends_with("/Cargo.toml") {
                true => tag.apply(&String::from_utf8_lossy(content)).into_bytes(),
                false => content.to_vec(),
            };
            (format!("{FOLDER}/{name}"), content)
        });
        let manifest = format!(
            "[package]\nname = \"{package}\"\nversion = \"{}+{}\"\nedition = \"2024\"\npublish = false\n\n\
             [dependencies]\n{}\n\n{}",
            env!("CARGO_PKG_VERSION"),
            tag.0,
            self.dependency(tag, "../"),
            self.forwarded_features()
        );
        let root = format!(
            "//! This library's copy of `{package}`, under its plain name.\n\npub use {}::*;\n",
            package.replace('-', "_")
        );
        let alias = [(format!("{folder}/Cargo.toml"), manifest.into()), (format!("{folder}/src/lib.rs"), root.into())];
        tagged.chain(alias).collect()
    }
}

pub(super) fn as_files(copy: &[(String, Vec<u8>)]) -> Files<'_> {
    Files(copy.iter().map(|(name, content)| (&**name, &**content)).collect())
}

/// Writes the runtime and the compiler below `folder`, for a crate that compiles its grammar itself. Returns a lock file
/// with the versions of other people's crates that fit them.
pub fn write_both_crates(folder: &Path, tag: &Tag) -> Result<&'static [u8]> {
    as_files(&[RUNTIME.copy(tag), GRAPHWRIGHT.copy(tag)].concat()).write_to(folder)?;
    Ok(RUNTIME.file("Cargo.lock"))
}
