//! A grammar as a crate of its own, with the runtime's source inside, and as an executable that needs nothing else.
//!
//! The executable is built in the cache's workspace, where the runtime is already compiled after the first time.

use std::fs;
use std::path::{Path, PathBuf};

use graphwright_io::atomic;

use super::cache::Cache;
use super::error::Context;
use super::rustc::{self, Rustc};
use super::workspace::{self, Files, MANIFEST, Workspace};
use super::{Code, Error, Recipe, Result};

/// Opens the manifest, and marks a folder as one that may be overwritten.
const MARK: &str = "# Written by `grw build`, which overwrites this crate.\n";

/// What only some of the crates hold, and must not be left over from another.
const OPTIONAL: [&str; 3] = ["src/externals.rs", "src/lib.rs", "src/main.rs"];

pub struct Standalone<'a> {
    /// The name of the rules file, without its ending.
    pub name: &'a str,
    /// The names of all its files, likewise: a script may ask for the grammar by its model.
    pub file_names: Vec<String>,
    pub code: &'a Code,
}

impl Standalone<'_> {
    /// Writes the crate and its executable to `folder`, and returns the path of the executable.
    pub fn build(&self, folder: &Path, recipe: Recipe) -> Result<PathBuf> {
        check_free(folder)?;
        let own =
            self.own_files(self.manifest(", features = [\"executable\"]", MANIFEST), ("src/main.rs", self.main()));
        let mut files = Files::runtime_with(&borrowed(&own));

        let cache = Cache::open()?;
        let rustc = Rustc::find(&cache)?;
        let workspace = Workspace::open(&cache, &rustc, &files)?;
        let flag = self.code.flag("src/");
        let flags: Vec<_> = recipe.flags().iter().copied().chain(flag.as_deref()).collect();
        let build = workspace.build(&["--bin", &package_name(self.name)], &flags)?;
        self.code.judge(&cache, &build)?;
        let built = workspace::artifacts(&build).find_map(|artifact| artifact.executable);
        let built = built.ok_or_else(|| rustc::failure("find the executable", &build))?;

        // Cargo has cut the lock file down to what this crate needs.
        let lock = fs::read(workspace.root.join("Cargo.lock")).cannot("read the lock file in", &workspace.root)?;
        files.0.insert("Cargo.lock", &lock);
        write_crate(&files, folder)?;
        let executable = folder.join(built.file_name().unwrap_or_default());
        let partial = executable.with_extension("partial");
        let copied = fs::copy(&built, &partial).and_then(|_| fs::rename(&partial, &executable));
        copied.inspect_err(|_| _ = fs::remove_file(&partial)).cannot("write", &executable)?;
        Ok(executable)
    }

    /// Writes a library crate to `folder`, which takes no compiler.
    pub fn write_library(&self, folder: &Path) -> Result<()> {
        check_free(folder)?;
        let externals = if self.code.externals.is_some() { "pub use externals::externals;\n" } else { "" };
        let root = format!(
            "//! A Graphwright grammar.\n\n{}\n{externals}pub use grammar::*;\npub use graphwright_runtime as runtime;\n",
            self.code.modules()
        );
        let own = self.own_files(self.manifest("", &forwarded_features()), ("src/lib.rs", root));
        let mut files = Files::runtime_with(&borrowed(&own));
        files.0.remove("Cargo.lock");
        write_crate(&files, folder)
    }

    fn own_files(&self, manifest: String, root: (&str, String)) -> Vec<(String, String)> {
        let others = [("Cargo.toml", manifest), (".gitignore", "/target\n".to_owned()), root];
        let modules = self.code.files().map(|(name, text)| (format!("src/{name}"), text.to_owned()));
        others.into_iter().map(|(name, text)| (name.to_owned(), text)).chain(modules).collect()
    }

    fn manifest(&self, runtime_options: &str, rest: &str) -> String {
        format!(
            "{MARK}\n[package]\nname = \"{}\"\nversion = \"0.0.0\"\nedition = \"2024\"\npublish = false\n\n\
             [dependencies]\ngraphwright-runtime = {{ path = \"runtime\"{runtime_options} }}\n\n{rest}",
            package_name(self.name)
        )
    }

    fn main(&self) -> String {
        format!(
            "//! The Graphwright shell, with one grammar built in.\n\n{}\n\
             fn main() -> std::process::ExitCode {{\n    \
             graphwright_runtime::internal::host::run_built_in({:?}, &{:?}, || {})\n}}\n",
            self.code.modules(),
            self.name,
            self.file_names,
            self.code.grammar()
        )
    }
}

fn borrowed(files: &[(String, String)]) -> Vec<(&str, &str)> {
    files.iter().map(|(name, text)| (&**name, &**text)).collect()
}

/// The name, changed as little as cargo and the crate's own folders allow.
pub fn package_name(name: &str) -> String {
    const TAKEN: &[&str] = &[
        "build",
        "core",
        "deps",
        "examples",
        "graphwright",
        "graphwright-runtime",
        "incremental",
        "runtime",
        "src",
        "std",
        "target",
        "test",
    ];
    let name = name.replace(|c: char| !c.is_ascii_alphanumeric() && c != '_', "-");
    let usable = name.starts_with(|c: char| c.is_ascii_alphabetic()) && !TAKEN.contains(&&*name.to_lowercase());
    if usable { name } else { format!("grammar-{name}") }
}

/// Lets the users of a library switch on the runtime's features.
fn forwarded_features() -> String {
    let manifest = String::from_utf8_lossy(Files::runtime_with(&[]).0["runtime/Cargo.toml"]);
    let table =
        manifest.lines().skip_while(|line| *line != "[features]").skip(1).take_while(|line| !line.starts_with('['));
    let names = table.filter(|line| !line.starts_with(['#', ' '])).filter_map(|line| Some(line.split_once(" = [")?.0));
    names.fold("[features]\n".to_owned(), |table, name| format!("{table}{name} = [\"graphwright-runtime/{name}\"]\n"))
}

fn check_free(folder: &Path) -> Result<()> {
    let is_ours = fs::read_to_string(folder.join("Cargo.toml")).is_ok_and(|text| text.starts_with(MARK));
    match fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_some()) {
        true if !is_ours => Err(Error::Occupied { folder: folder.to_owned() }),
        _ => Ok(()),
    }
}

fn write_crate(files: &Files, folder: &Path) -> Result<()> {
    // The mark comes first, so that an attempt that is cut off does not stand in the way of the next.
    let manifest = folder.join("Cargo.toml");
    if !manifest.exists() {
        fs::create_dir_all(folder).and_then(|()| atomic::write(&manifest, MARK)).cannot("write", &manifest)?;
    }
    files.write_to(folder)?;
    for name in OPTIONAL.into_iter().filter(|name| !files.0.contains_key(name) && folder.join(name).exists()) {
        fs::remove_file(folder.join(name)).cannot("tidy", folder)?;
    }
    Ok(())
}
