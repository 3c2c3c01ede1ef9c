//! Finds the Rust compiler.
//!
//! Asking `rustc` who it is takes longer than a whole cached start may, and so does each call through rustup's proxy.
//! We ask once, note where the real compiler is, and trust the note while that file is unchanged.

use std::env::{self, consts::EXE_SUFFIX};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use serde::{Deserialize, Serialize};

use super::cache::{Bucket, Cache};
use super::key::{Key, Stamp};
use crate::error::{Context, Error, Result};

const INSTALL: &str = concat!(
    "install Rust ",
    env!("CARGO_PKG_RUST_VERSION"),
    " or later from https://rustup.rs, or set RUSTC to its path; `--quick` interprets the rules without it"
);

#[derive(Hash, Serialize, Deserialize)]
pub struct Rustc {
    pub path: PathBuf,
    stamp: Option<Stamp>,
    /// The output of `rustc -vV`.
    version: String,
    /// Holds the standard library as a dynamic library.
    pub library_folder: PathBuf,
}

impl Rustc {
    pub fn find(cache: &Cache) -> Result<Self> {
        let named = env::var_os("RUSTC").filter(|name| !name.is_empty());
        Self::called(Path::new(&named.unwrap_or_else(|| "rustc".into())), cache)
    }

    fn called(name: &Path, cache: &Cache) -> Result<Self> {
        let found = locate(name).ok_or_else(|| {
            Error::new(format!("native code is compiled with `rustc`, which was not found\nhelp: {INSTALL}"))
        })?;
        let rustup = env::var_os("RUSTUP_HOME").map(PathBuf::from).or_else(|| Some(env::home_dir()?.join(".rustup")));
        let rustup_default = rustup.and_then(|folder| Stamp::of(&folder.join("settings.toml")));
        let key = Key::of((&found, Stamp::of(&found), env::var_os("RUSTUP_TOOLCHAIN"), rustup_default));
        if let Some(known) = cache.read_note::<Self>(Bucket::Toolchains, key)
            && known.stamp == Stamp::of(&known.path)
        {
            return Ok(known);
        }
        let rustc = Self::ask(found, cache)?;
        cache.write_note(Bucket::Toolchains, key, &rustc);
        Ok(rustc)
    }

    fn ask(found: PathBuf, cache: &Cache) -> Result<Self> {
        // Asked from the cache, so that a `rust-toolchain.toml` in the working folder has no say.
        let ask = |question: &str| {
            let output = run(Command::new(&found).arg(question).current_dir(cache.root()))?;
            let answer = String::from_utf8_lossy(&output.stdout).trim().to_owned();
            output.status.success().then_some(answer).ok_or_else(|| failure("start rustc", &output))
        };
        let version = ask("-vV")?;
        let release = version.split_whitespace().nth(1).unwrap_or_default();
        if numbers(release) < numbers(env!("CARGO_PKG_RUST_VERSION")) {
            return Err(Error::new(format!("rustc {release} is too old\nhelp: {INSTALL}")));
        }
        let library_folder = ask("--print=target-libdir")?.into();
        let path = locate(&Path::new(&ask("--print=sysroot")?).join("bin/rustc")).unwrap_or(found);
        Ok(Self { stamp: Stamp::of(&path), path, version, library_folder })
    }

    /// The `cargo` of this toolchain, set to use this compiler with our flags alone.
    pub fn cargo(&self) -> Command {
        let mut cargo = Command::new(locate(&self.path.with_file_name("cargo")).unwrap_or_else(|| "cargo".into()));
        cargo.env("RUSTC", &self.path).env("CARGO_ENCODED_RUSTFLAGS", "");
        for (name, _) in env::vars_os() {
            let starts = |prefix| name.to_string_lossy().starts_with(prefix);
            if ["CARGO_PROFILE_", "CARGO_BUILD_TARGET", "RUSTC_WORKSPACE_WRAPPER"].into_iter().any(starts) {
                cargo.env_remove(name);
            }
        }
        cargo
    }
}

/// Runs a tool to its end. Standard input stays with the shell.
pub fn run(command: &mut Command) -> Result<Output> {
    command.stdin(Stdio::null()).output().cannot("start", command.get_program())
}

/// A tool ran and failed for a reason outside the grammar: no linker, no network, a full disk.
pub fn failure(task: &str, output: &Output) -> Error {
    Error::new(format!("could not {task}\n{}({})", String::from_utf8_lossy(&output.stderr), output.status))
}

fn locate(program: &Path) -> Option<PathBuf> {
    let folders = match program.components().count() {
        1 => env::split_paths(&env::var_os("PATH")?).collect(),
        _ => vec![PathBuf::new()],
    };
    let ending = EXE_SUFFIX.trim_start_matches('.');
    let candidates = folders.iter().map(|folder| folder.join(program));
    let found = candidates.flat_map(|path| [path.clone(), path.with_extension(ending)]).find(|path| path.is_file())?;
    std::path::absolute(found).ok()
}

fn numbers(version: &str) -> Vec<u32> {
    version.split(['.', '-']).map_while(|number| number.parse().ok()).collect()
}

#[cfg(all(test, unix))]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn a_compiler_that_is_updated_behind_its_proxy_gets_another_key() {
        let folder = tempfile::tempdir().unwrap();
        let (cache, root) = (Cache::open_in(folder.path()).unwrap(), folder.path().display());
        // A shell writes them, since a file that this process has open cannot be started while other tests fork.
        let install = |name: &str, body: &str| {
            let script = format!("mkdir -p bin; printf '#!/bin/sh\\n%s\\n' \"$0\" > {name}; chmod +x {name}");
            assert!(
                Command::new("sh").args(["-c", &script, body]).current_dir(folder.path()).status().unwrap().success()
            );
        };
        let compiler = |version| format!("echo >> {root}/calls; [ $1 = -vV ] && echo rustc {version} || echo {root}");
        let key = || Key::of(Rustc::called(&folder.path().join("proxy"), &cache).unwrap());
        install("proxy", &format!("exec {root}/bin/rustc $1"));
        install("bin/rustc", &compiler("1.99.0"));

        let first = key();
        fs::remove_file(folder.path().join("calls")).unwrap();
        assert!(key() == first && !folder.path().join("calls").exists());
        install("bin/rustc", &compiler("1.100.0"));
        assert_ne!(key(), first);
    }
}
