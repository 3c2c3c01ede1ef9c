//! A grammar as a crate of its own, with the runtime's source inside, and as an executable that needs nothing else.
//!
//! The executable is built in the cache's workspace, where the runtime is already compiled after the first time.

use std::fs;
use std::path::{Component, Path, PathBuf};

use clap::Args;
use graphwright_io::atomic;

use super::cache::Cache;
use super::rustc::{self, Rustc};
use super::vendor::{self, RUNTIME, Tag};
use super::workspace::{self, Files, MANIFEST, Progress, Workspace};
use super::{Code, Recipe};
use crate::error::{Context, Error, Result};

/// Opens the manifest, and marks a folder as one that may be overwritten.
const MARK: &str = "# Written by `grw build`, which overwrites this crate.\n";

/// What only some of the crates hold, and must not be left over from another.
const OPTIONAL: [&str; 3] = ["src/externals.rs", "src/lib.rs", "src/main.rs"];

#[derive(Args)]
pub struct LibraryOptions {
    /// The name of the library's crate [default: that of RULES]
    #[arg(long, requires = "lib")]
    name: Option<String>,
    /// Use the runtime of another library, which is in DIR, in place of a copy
    #[arg(long, value_name = "DIR", requires = "lib")]
    share: Option<PathBuf>,
}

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
        let package = package_name(self.name);
        eprintln!("Building {}", folder.join(&package).display());
        let runtime = "graphwright-runtime = { path = \"runtime\", features = [\"executable\"] }";
        let own = self.own_files(manifest(&package, "0.0.0", runtime, MANIFEST), ("src/main.rs", self.main()));
        let mut files = Files::runtime_with(&borrowed(&own));

        let cache = Cache::open()?;
        let rustc = Rustc::find(&cache)?;
        let workspace = Workspace::open(&cache, &rustc, &files)?;
        let flag = self.code.flag("src/");
        let flags: Vec<_> = recipe.flags().iter().copied().chain(flag.as_deref()).collect();
        let build = workspace.build(&["--bin", &package], &flags, Progress::Shown)?;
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
    pub fn write_library(&self, folder: &Path, options: &LibraryOptions) -> Result<()> {
        check_free(folder)?;
        let package = package_name(options.name.as_deref().unwrap_or(self.name));
        let tag = if options.name.is_some() { Tag::of(&package) } else { self.tag_for(folder)? };
        let (runtime, copy) = match &options.share {
            Some(shared) => (shared_runtime(shared, folder)?, Vec::new()),
            None => (RUNTIME.dependency(&tag, ""), RUNTIME.copy(&tag)),
        };
        let externals = if self.code.externals.is_some() { "pub use externals::externals;\n" } else { "" };
        let root = format!(
            "//! A Graphwright grammar.\n\n{}\n{externals}pub use grammar::*;\npub use graphwright_runtime as runtime;\n",
            self.code.modules()
        );
        // With the tag in their versions, libraries of the same name fit into one lock file.
        let manifest = manifest(&package, &format!("0.0.0+{}", tag.as_str()), &runtime, &RUNTIME.forwarded_features());
        let own = self.own_files(manifest, ("src/lib.rs", root));
        let mut files = vendor::as_files(&copy);
        files.0.extend(own.iter().map(|(name, text)| (&**name, text.as_bytes())));
        write_crate(&files, folder)
    }

    /// A library keeps its tag when it is written again, even after a move, so that its runtime is not built again.
    fn tag_for(&self, folder: &Path) -> Result<Tag> {
        let earlier = fs::read_to_string(folder.join("Cargo.toml")).ok().and_then(|text| Tag::in_manifest(&text));
        let place = std::path::absolute(folder).cannot("use", folder)?;
        Ok(earlier.unwrap_or_else(|| Tag::of((place, self.code))))
    }

    fn own_files(&self, manifest: String, root: (&str, String)) -> Vec<(String, String)> {
        let others = [("Cargo.toml", manifest), (".gitignore", "/target\n".to_owned()), root];
        let modules = self.code.files().map(|(name, text)| (format!("src/{name}"), text.to_owned()));
        others.into_iter().map(|(name, text)| (name.to_owned(), text)).chain(modules).collect()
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

fn manifest(package: &str, version: &str, runtime: &str, rest: &str) -> String {
    format!(
        "{MARK}\n[package]\nname = \"{package}\"\nversion = \"{version}\"\nedition = \"2024\"\npublish = false\n\n\
         [dependencies]\n{runtime}\n\n{rest}"
    )
}

/// The dependency of a crate in `folder` on `runtime`. Its path is relative, so that the two can be moved together.
fn shared_runtime(runtime: &Path, folder: &Path) -> Result<String> {
    let manifest = fs::read_to_string(runtime.join("Cargo.toml")).unwrap_or_default();
    let refuse = |cause: &str| {
        let help = "name the folder `runtime` or `vendor/runtime` of another library";
        Error::new(format!("{} {cause}\nhelp: {help}", runtime.display()))
    };
    if !manifest.lines().any(|line| line == "name = \"graphwright-runtime\"") {
        return Err(refuse("does not hold the crate `graphwright-runtime`"));
    }
    let to = fs::canonicalize(runtime).cannot("use", runtime)?;
    let from = fs::create_dir_all(folder).and_then(|()| fs::canonicalize(folder)).cannot("create", folder)?;
    if to.starts_with(&from) {
        return Err(refuse("is a part of the library that is being written"));
    }
    let common = from.components().zip(to.components()).take_while(|(from, to)| from == to).count();
    let up = from.components().skip(common).map(|_| Component::ParentDir);
    let path: PathBuf = up.chain(to.components().skip(common)).collect();
    // TOML reads JSON's strings.
    let path = serde_json::Value::from(path.to_string_lossy());
    Ok(format!("graphwright-runtime = {{ version = \"={}\", path = {path} }}", env!("CARGO_PKG_VERSION")))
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

fn check_free(folder: &Path) -> Result<()> {
    let is_ours = fs::read_to_string(folder.join("Cargo.toml")).is_ok_and(|text| text.starts_with(MARK));
    match fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_some()) {
        true if !is_ours => Err(Error::new(format!(
            "{} holds files that `grw build` did not write\nhelp: name an empty or new folder with -o",
            folder.display()
        ))),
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
    files.prune(folder, vendor::FOLDER).cannot("tidy", folder)?;
    for name in OPTIONAL.into_iter().filter(|name| !files.0.contains_key(name) && folder.join(name).exists()) {
        fs::remove_file(folder.join(name)).cannot("tidy", folder)?;
    }
    Ok(())
}
