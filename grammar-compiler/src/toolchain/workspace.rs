//! The runtime's source, which `grw` carries inside, and the cargo workspace in which it is built.
//!
//! There is one workspace in the cache for each toolchain. It outlives a version of `grw`, and only files that differ
//! are written, so cargo builds nothing twice.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, IsTerminal};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use graphwright_io::atomic;
use serde::Deserialize;

use super::cache::{Bucket, Cache};
use super::key::Key;
use super::rustc::Rustc;
use crate::error::{Context, Result};

pub struct Carried {
    pub digest: u64,
    pub files: &'static [(&'static str, &'static [u8])],
}

pub static CARRIED: Carried = include!(concat!(env!("OUT_DIR"), "/runtime.rs"));

/// A debug build of `grw` is for working on Graphwright, where the runtime changes all the time.
pub fn profile() -> &'static str {
    let is_asked_to_optimise = || std::env::var_os("GRW_RUNTIME_PROFILE").is_some_and(|name| name == "release");
    if cfg!(debug_assertions) && !is_asked_to_optimise() { "dev" } else { "release" }
}

/// The workspace's part of a root manifest.
pub const MANIFEST: &str = concat!(
    "[workspace]\nresolver = \"3\"\nmembers = [\"runtime\"]\n\n[profile.dev]\ndebug = false\n\n",
    "# Optimising these would take as long as all the rest, and they mostly wait for the disk or the user.\n",
    "[profile.release.package]\n",
    "clap_builder.opt-level = 0\nlibsqlite3-sys.opt-level = 0\nnix.opt-level = 0\nrustyline.opt-level = 0\nsignal-hook.opt-level = 0\n",
    "annotate-snippets.opt-level = 0\nopen.opt-level = 0\nrustix.opt-level = 0\ntempfile.opt-level = 0\n",
    "# What runs hot in these is generic, and is optimised with the crate that uses it.\n",
    "serde_core.opt-level = 0\nserde_json.opt-level = 0\n",
    "# Just enough to paint a PNG file without a wait.\n",
    "tiny-skia.opt-level = 1\ntiny-skia-path.opt-level = 1\nttf-parser.opt-level = 0\n",
);

/// The files of a workspace, by their relative names.
pub struct Files<'a>(pub BTreeMap<&'a str, &'a [u8]>);

impl<'a> Files<'a> {
    /// The runtime and its lock file, with `others`, among which is the root manifest.
    pub fn runtime_with(others: &[(&'a str, &'a str)]) -> Self {
        let others = others.iter().map(|&(name, text)| (name, text.as_bytes()));
        Self(CARRIED.files.iter().copied().chain(others).collect())
    }

    /// Makes `root` hold these files, and no leftovers of another runtime. Equal files keep their time stamps.
    pub fn write_to(&self, root: &Path) -> Result<()> {
        for (name, content) in &self.0 {
            let path = root.join(name);
            let written = match fs::read(&path) {
                Ok(old) if old == *content => Ok(()),
                Ok(_) => atomic::write(&path, content),
                // Waiting for the disk after each of hundreds of new files would take seconds.
                Err(_) => fs::create_dir_all(path.parent().unwrap_or(root)).and_then(|()| fs::write(&path, content)),
            };
            written.cannot("write", &path)?;
        }
        self.prune(root, "runtime").cannot("tidy", root)
    }

    /// Deletes all below `folder` that is not among these files, and the folders that this leaves empty.
    pub fn prune(&self, root: &Path, folder: &str) -> io::Result<()> {
        let path = root.join(folder);
        if !path.is_dir() {
            return Ok(());
        }
        for entry in fs::read_dir(&path)? {
            let entry = entry?;
            let name = format!("{folder}/{}", entry.file_name().to_string_lossy());
            if entry.file_type()?.is_dir() {
                self.prune(root, &name)?;
            } else if !self.0.contains_key(name.as_str()) {
                fs::remove_file(entry.path())?;
            }
        }
        // This fails unless the folder is empty now.
        let _ = fs::remove_dir(path);
        Ok(())
    }
}

/// The workspace in the cache, locked while this value lives.
pub struct Workspace<'a> {
    pub root: PathBuf,
    rustc: &'a Rustc,
    _lock: File,
}

/// What cargo reports of one crate that it built, or found fresh.
#[derive(Deserialize)]
pub struct Artifact {
    pub filenames: Vec<PathBuf>,
    pub executable: Option<PathBuf>,
}

impl<'a> Workspace<'a> {
    pub fn open(cache: &Cache, rustc: &'a Rustc, files: &Files) -> Result<Self> {
        let (root, _lock) = cache.borrow(Bucket::Workspaces, Key::of((rustc, profile())))?;
        files.write_to(&root)?;
        // Cargo would take the leftovers of another crate for targets of this one.
        files.prune(&root, "src").cannot("tidy", &root)?;
        Ok(Self { root, rustc, _lock })
    }

    /// Builds the one target that `selection` names. `flags` go to its `rustc` call alone.
    pub fn build(&self, selection: &[&str], flags: &[&str], progress: Progress) -> Result<Output> {
        let mut cargo = self.rustc.cargo();
        cargo.current_dir(&self.root).arg("rustc").args(selection).args(["--profile", profile()]);
        if cfg!(debug_assertions) {
            cargo.env("CARGO_INCREMENTAL", "1");
        }
        cargo.args(["--target-dir=target", "--color=never", "--message-format=json-render-diagnostics"]);
        cargo.args(["--", "--cap-lints=allow"]).args(flags);
        let build = run_cargo(&mut cargo, progress)?;
        // Cargo trusts what it has built before, even if that has been damaged since.
        let output = String::from_utf8_lossy(&build.stderr);
        let is_damaged = ["[E0460]", "[E0786]", "extern location for"].iter().any(|sign| output.contains(sign));
        if !build.status.success() && is_damaged && fs::remove_dir_all(self.root.join("target")).is_ok() {
            return run_cargo(&mut cargo, progress);
        }
        Ok(build)
    }
}

/// Whether cargo's lines on what it downloads and compiles are passed on to standard error.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Progress {
    Shown,
    Hidden,
}

impl Progress {
    /// For a build that the user has not asked for, and that should stay out of logs and transcripts.
    pub fn at_terminal() -> Self {
        if io::stderr().is_terminal() { Self::Shown } else { Self::Hidden }
    }
}

/// Runs cargo to its end.
fn run_cargo(cargo: &mut Command, progress: Progress) -> Result<Output> {
    let started = cargo.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
    let mut child = started.cannot("start", cargo.get_program())?;
    let messages = child.stderr.take();
    std::thread::scope(|scope| {
        let reader = scope.spawn(|| {
            let mut kept = Vec::new();
            for line in messages.into_iter().flat_map(|it| BufReader::new(it).split(b'\n')).map_while(io::Result::ok) {
                let text = String::from_utf8_lossy(&line);
                match ["Compiling ", "Download", "Blocking "].iter().any(|word| text.trim_start().starts_with(word)) {
                    true if progress == Progress::Shown => eprintln!("{text}"),
                    true => {}
                    false => kept.extend([&line[..], b"\n"].concat()),
                }
            }
            kept
        });
        let output = child.wait_with_output().cannot("wait for", cargo.get_program())?;
        Ok(Output { stderr: reader.join().unwrap_or_default(), ..output })
    })
}

pub fn artifacts(build: &Output) -> impl Iterator<Item = Artifact> {
    build.stdout.split(|&byte| byte == b'\n').filter_map(|line| serde_json::from_slice(line).ok())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_cargo_has_built_is_built_again_if_it_is_damaged() {
        let folder = tempfile::tempdir().unwrap();
        let cache = Cache::open_in(folder.path()).unwrap();
        let rustc = Rustc::find(&cache).unwrap();
        let build = |main: &str| {
            let files = [
                ("Cargo.toml", "package.name = 'top'\ndependencies.base.path = 'runtime'\n[workspace]"),
                ("runtime/Cargo.toml", "package.name = 'base'"),
                ("runtime/src/lib.rs", "pub fn work() {}"),
                ("src/lib.rs", main),
            ];
            let workspace =
                Workspace::open(&cache, &rustc, &Files(files.map(|(name, text)| (name, text.as_bytes())).into()));
            workspace.unwrap().build(&["--lib"], &[], Progress::Hidden).unwrap()
        };
        let base = artifacts(&build("extern crate base;")).next().unwrap();
        base.filenames.iter().for_each(|path| fs::write(path, "cut").unwrap());
        let again = build("extern crate base; pub use base::work;");
        assert!(again.status.success(), "{}", String::from_utf8_lossy(&again.stderr));
    }
}
