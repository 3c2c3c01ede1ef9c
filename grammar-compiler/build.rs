//! Packs the source of Graphwright's crates into `grw`, which then needs neither a checkout nor a registry that has them.
//!
//! In a checkout, the crates lie around this one. A package from a registry has no neighbours, so it brings their source
//! along: `cargo package` follows the links in the folder `carried`.

use std::fmt::Write;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{env, fs, io};

const OWN: &str = "grammar-compiler";

/// The folders of the crates, as they lie in a workspace.
const RUNTIME: &[&str] =
    &["runtime", "runtime/core", "runtime/explore", "runtime/formats", "runtime/io", "runtime/shell", "runtime/view"];
const COMPILER: &[&str] =
    &[OWN, "grammar-compiler/analysis", "grammar-compiler/back", "grammar-compiler/front", "grammar-compiler/import"];

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    if env::var_os("CARGO_FEATURE_CLI").is_some() {
        pack(RUNTIME)?;
        pack(COMPILER)?;
    }
    Ok(())
}

fn variable(name: &str) -> io::Result<String> {
    env::var(name).map_err(|cause| io::Error::other(format!("{name}: {cause}")))
}

/// Where the files of one crate are found.
struct Source {
    manifest: PathBuf,
    src: PathBuf,
}

fn locate(here: &Path, folder: &str) -> Source {
    let in_folder = |folder: &Path| Source { manifest: folder.join("Cargo.toml"), src: folder.join("src") };
    // A package has its manifest rewritten, and keeps the original under this name.
    let original = here.join("Cargo.toml.orig");
    match folder.strip_prefix(OWN) {
        Some("") if original.exists() => Source { manifest: original, src: here.join("src") },
        _ if original.exists() => {
            let src = here.join("carried").join(folder.rsplit('/').next().unwrap_or(folder));
            Source { manifest: src.with_extension("toml"), src }
        }
        Some(below) => in_folder(&here.join(below.trim_start_matches('/'))),
        None => in_folder(&here.join("..").join(folder)),
    }
}

/// Writes a file of Rust that lists the files of the crates in `folders`. It is named after the first of them.
fn pack(folders: &[&str]) -> io::Result<()> {
    let here = PathBuf::from(variable("CARGO_MANIFEST_DIR")?);
    let out = PathBuf::from(variable("OUT_DIR")?);
    let watch = |path: &Path| println!("cargo::rerun-if-changed={}", path.display());

    let mut files = Vec::new();
    for folder in folders {
        let Source { manifest, src } = locate(&here, folder);
        watch(&manifest);
        watch(&src);
        let standing_alone = out.join(format!("{}.toml", folder.replace('/', "-")));
        fs::write(&standing_alone, stand_alone(&fs::read_to_string(manifest)?))?;
        files.push((format!("{folder}/Cargo.toml"), standing_alone));
        collect(src, format!("{folder}/src"), &mut files)?;
    }
    let top = folders[0];
    for name in ["LICENSE-APACHE", "LICENSE-MIT"].into_iter().chain((top == OWN).then_some("build.rs")) {
        files.push((format!("{top}/{name}"), here.join(name)));
    }
    // A package has a lock file of its own.
    if let Some(lock) = [here.join("Cargo.lock"), here.join("../Cargo.lock")].into_iter().find(|path| path.exists()) {
        watch(&lock);
        files.push(("Cargo.lock".to_owned(), lock));
    }
    files.sort();

    let (mut list, mut digest) = (String::new(), DefaultHasher::new());
    for (name, path) in &files {
        (name, fs::read(path)?).hash(&mut digest);
        writeln!(list, "    ({name:?}, include_bytes!({path:?})),").map_err(io::Error::other)?;
    }
    let digest = digest.finish();
    fs::write(out.join(format!("{top}.rs")), format!("Carried {{ digest: {digest}, files: &[\n{list}] }}\n"))
}

/// Adds the file at `path`, or every file below it. A `name` has forward slashes.
fn collect(path: PathBuf, name: String, files: &mut Vec<(String, PathBuf)>) -> io::Result<()> {
    if name.contains("/.") || name.ends_with("/snapshots") || name.ends_with("/node_modules") {
        return Ok(());
    }
    if !path.is_dir() {
        files.push((name, path));
        return Ok(());
    }
    for entry in fs::read_dir(path)? {
        let entry = entry?;
        collect(entry.path(), format!("{name}/{}", entry.file_name().to_string_lossy()), files)?;
    }
    Ok(())
}

/// The manifest for a copy that has no workspace to inherit from, no tests and no executable, and whose warnings are
/// not its user's.
fn stand_alone(manifest: &str) -> String {
    let inherited = [
        ("version", env!("CARGO_PKG_VERSION")),
        ("edition", "2024"),
        ("rust-version", env!("CARGO_PKG_RUST_VERSION")),
        ("license", env!("CARGO_PKG_LICENSE")),
    ];
    // In a generated library, the names of all packages end in a tag. What we pack has none.
    let tag = env!("CARGO_PKG_NAME").trim_start_matches("graphwright");
    let dropped_tables = ["dev-dependencies", "[lib]", "[[bin]]", "[[test]]", "[[bench]]", "[lints"];
    let mut copy = String::new();
    let mut is_kept = true;
    for line in manifest.replace(tag, "").lines() {
        if line.starts_with('[') {
            is_kept = !dropped_tables.iter().any(|table| line.contains(table));
        }
        match line.strip_suffix(".workspace = true") {
            _ if !is_kept || line.starts_with("readme") => {}
            _ if line.starts_with("default-run") => copy += "autobins = false\n",
            Some(key) => {
                copy.extend(inherited.iter().filter(|it| it.0 == key).map(|it| format!("{key} = {:?}\n", it.1)))
            }
            None => copy.extend([line, "\n"]),
        }
    }
    copy + "\n[lib]\ntest = false\ndoctest = false\n\n[lints.rust]\nwarnings = \"allow\"\n"
}
