//! `grw new`: a grammar or a crate to start from, or the skeleton of a grammar's external code.

use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{fs, process};

use clap::Args;
use graphwright_back::emit;
use graphwright_back::plan::Plans;
use graphwright_import::Request;
use graphwright_io::atomic;

use super::input::Input;
use super::{Outcome, check_and_report, externals, print};
use crate::error::{Context, Error};
use crate::toolchain::{self, Tag};

const GRAMMAR: [(&str, &str); 2] =
    [("model.gm", include_str!("templates/model.gm")), ("rules.grg", include_str!("templates/rules.grg"))];

#[derive(Args)]
pub struct Options {
    /// The new folder; with --externals, the grammar
    name: PathBuf,
    /// Make a Rust library that compiles the grammar in its build script
    #[arg(long)]
    lib: bool,
    /// Write the Rust file in which a grammar's external declarations are implemented
    #[arg(long, conflicts_with = "lib")]
    externals: bool,
}

pub fn run(Options { name, lib, externals }: Options) -> Outcome {
    if externals {
        return skeleton(&name);
    }
    let folder = std::path::absolute(&name).cannot("use", &name)?;
    if folder.exists() && !fs::read_dir(&folder).is_ok_and(|mut entries| entries.next().is_none()) {
        return Err(format!("{} exists already\nhelp: name a new or an empty folder", name.display()).into());
    }
    let was_there = folder.exists();
    let written = if lib { write_crate(&folder) } else { write_grammar(&folder) };
    if written.is_err() {
        // It held nothing before.
        for entry in fs::read_dir(&folder).into_iter().flatten().flatten() {
            let _ = fs::remove_dir_all(entry.path()).or_else(|_| fs::remove_file(entry.path()));
        }
        let _ = (!was_there).then(|| fs::remove_dir(&folder));
    }
    written?;
    eprintln!("Created {}. Try `{}` in it.", name.display(), if lib { "cargo test" } else { "grw run main.grs" });
    Ok(process::ExitCode::SUCCESS)
}

fn write_grammar(folder: &Path) -> Result<(), Error> {
    GRAMMAR
        .iter()
        .chain([&("main.grs", include_str!("templates/main.grs"))])
        .try_for_each(|(name, text)| write(&folder.join(name), text))
}

fn write_crate(folder: &Path) -> Result<(), Error> {
    let package = toolchain::package_name(&folder.file_name().unwrap_or_default().to_string_lossy());
    let manifest = include_str!("templates/manifest.toml").replace("VERSION", env!("CARGO_PKG_VERSION"));
    // A crate is made once, and another may be made in the same place after it has moved.
    let tag = Tag::of((folder, SystemTime::now()));
    let own = [
        ("Cargo.toml", &*manifest.replace("TAG", tag.as_str()).replace("NAME", &package)),
        ("build.rs", include_str!("templates/build.rs")),
        ("src/lib.rs", include_str!("templates/lib.rs")),
        (".gitignore", "/target\n"),
    ];
    GRAMMAR.iter().chain(&own).try_for_each(|(name, text)| write(&folder.join(name), text))?;
    write(&folder.join("Cargo.lock"), toolchain::write_both_crates(&folder.join("vendor"), &tag)?)
}

fn write(path: &Path, content: impl AsRef<[u8]>) -> Result<(), Error> {
    let written = fs::create_dir_all(path.parent().unwrap_or(path)).and_then(|()| atomic::write(path, content));
    written.cannot("write", path)
}

fn skeleton(grammar: &Path) -> Outcome {
    let path = externals::path_beside(grammar);
    if path.exists() {
        return Err(format!("{} exists already\nhelp: a run of the grammar names what it lacks", path.display()).into());
    }
    let request = Request { files: vec![grammar.to_owned()], is_kept: true, ..Request::default() };
    let (program, diagnostics) = check_and_report(&Input::require(&request)?.rules)?;
    if !emit::has_externals(&program.schema) {
        return Err(format!("{} declares nothing `external`", grammar.display()).into());
    }
    write(&path, emit::externals(&Plans::new(&program), &diagnostics.sources).1)?;
    print(&format!("{}\n", path.display()))
}
