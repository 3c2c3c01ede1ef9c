//! A grammar as a dynamic library with its own copy of the runtime, for a program that is linked statically.
//!
//! The runtime's module `plugin` says why the copy must be built exactly as this program's was.

use std::fs;
use std::path::PathBuf;

use super::cache::{Bucket, Cache};
use super::generated::{self, Recipe, SOURCE, library_name};
use super::key::Key;
use super::rustc::{self, Rustc};
use super::workspace::{self, CARRIED, Files, MANIFEST, Progress, Workspace};
use crate::error::{Context, Result};

/// The crates whose types are part of the runtime's. Our own manifest holds the program to the same versions.
const PINNED: &str = r#"
arcstr = { version = "=1.2.0", default-features = false }
hashbrown = { version = "=0.17.2", default-features = false }
rustc-hash = { version = "=2.1.5", default-features = false }
"#;

const ROOT: &str = "
use graphwright_runtime::internal::{Grammar, plugin};

mod grammar;

#[global_allocator]
static ALLOCATOR: plugin::Borrowed = plugin::Borrowed;

#[unsafe(no_mangle)]
pub extern \"C\" fn graphwright_layout() -> u64 {
    plugin::LAYOUT
}

#[unsafe(no_mangle)]
pub fn graphwright_plugin(program: plugin::Program) -> Grammar {
    program.join();
    grammar::grammar()
}
";

/// Finds the library for the generated `code` in the cache, or builds it.
pub fn build_plugin(code: &str) -> Result<PathBuf> {
    let cache = Cache::open()?;
    let rustc = Rustc::of_this_program(&cache)?;
    let manifest = format!(
        "[package]\nname = \"plugin\"\nversion = \"0.0.0\"\nedition = \"2024\"\n\n[lib]\ncrate-type = [\"cdylib\"]\n\n\
         [dependencies]\ngraphwright-runtime = {{ path = \"runtime\" }}{PINNED}\n{MANIFEST}"
    );
    let recipe = Recipe { quick: workspace::profile() == "dev", profile: false };
    let flags = [recipe.flags(), if cfg!(panic = "abort") { &["-Cpanic=abort"] } else { &[] }].concat();

    let (key, name) = (Key::of((&rustc, CARRIED.digest, &manifest, ROOT, code, &flags)), library_name("plugin"));
    let folder = cache.find_or_make(Bucket::Libraries, key, |folder| {
        let source = format!("src/{SOURCE}");
        let files = Files::runtime_with(&[("Cargo.toml", &manifest), ("src/lib.rs", ROOT), (&source, code)]);
        let workspace = Workspace::open(&cache, &rustc, &files)?;
        let build = workspace.build(&["--package=plugin", "--lib"], &flags, Progress::at_terminal())?;
        generated::judge(&cache, code, &build)?;
        let built =
            workspace::artifacts(&build).flat_map(|artifact| artifact.filenames).find(|path| path.ends_with(&name));
        let built = built.ok_or_else(|| rustc::failure("find the library", &build))?;
        fs::copy(&built, folder.join(&name)).map(drop).cannot("copy", &built)
    })?;
    Ok(folder.join(name))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_crate_beneath_the_core_is_pinned_on_both_sides() {
        let runtime = String::from_utf8_lossy(Files::runtime_with(&[]).0["runtime/core/Cargo.toml"]);
        let table =
            runtime.lines().skip_while(|line| *line != "[dependencies]").skip(1).take_while(|line| !line.is_empty());
        let name = |line: &str| line.split(' ').next().unwrap().to_owned();
        // No type of `stacker` passes between the two copies.
        let required: Vec<_> =
            table.filter(|line| !line.starts_with("stacker") && !line.contains("optional = true")).map(name).collect();
        assert_eq!(required, PINNED.trim().lines().map(name).collect::<Vec<_>>());
        for pin in PINNED.trim().lines() {
            assert!(include_str!("../../Cargo.toml").contains(pin.trim_end_matches(" }")), "{pin}");
        }
    }
}
