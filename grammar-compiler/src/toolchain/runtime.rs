//! The runtime as a dynamic library, and the host executable that runs the shell from it.
//!
//! The host and every grammar link to this one library, so a script can load any number of grammars and linking one
//! costs next to nothing. The entry also holds the metadata of the crates beneath the runtime, for `rustc`.

use std::env::{self, consts};
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::cache::{Bucket, Cache};
use super::generated::library_name;
use super::key::Key;
use super::rustc::{self, Rustc};
use super::workspace::{self, CARRIED, Files, MANIFEST, Progress, Workspace};
use crate::error::{Context, Error, Result};

const HOST_SOURCE: &str = "fn main() -> std::process::ExitCode { graphwright_runtime::internal::host::run_dynamic() }";

const SELECTION: &[&str] = &["--package=graphwright-runtime", "--lib", "--crate-type=dylib", "--features=host"];

const LINK_FLAGS: &[&str] = &[
    "-Cprefer-dynamic",
    // Calls within the library become direct, and the loader has far fewer symbols to look up at each start.
    #[cfg(target_os = "linux")]
    "-Clink-arg=-Wl,-Bsymbolic",
];

const LIBRARY_PATH: &str = if cfg!(windows) {
    "PATH"
} else if cfg!(target_os = "macos") {
    "DYLD_LIBRARY_PATH"
} else {
    "LD_LIBRARY_PATH"
};

pub struct Runtime {
    pub(super) cache: Cache,
    pub(super) key: Key,
    rustc: Rustc,
    folder: PathBuf,
}

impl Runtime {
    /// Finds the runtime in the cache, or builds it.
    pub fn get() -> Result<Self> {
        let cache = Cache::open()?;
        let rustc = Rustc::find(&cache)?;
        let key = key(&rustc);
        let folder = cache.find_or_make(Bucket::Runtimes, key, |folder| {
            eprintln!("Building the Graphwright runtime. This happens once for each version of grw and of Rust.");
            build_library(&cache, &rustc, folder)?;
            build_host(&rustc, folder)
        })?;
        Ok(Self { cache, key, rustc, folder })
    }

    /// Whether [`Self::get`] would succeed without building anything.
    pub fn is_built() -> bool {
        let Ok(cache) = Cache::open() else { return false };
        Rustc::find(&cache).is_ok_and(|rustc| cache.find(Bucket::Runtimes, key(&rustc)).is_some())
    }

    /// Tells this build of the runtime from all others.
    pub fn id(&self) -> String {
        self.key.to_string()
    }

    /// A call of the host executable, which can find its libraries.
    pub fn host(&self) -> Result<Command> {
        let inherited = env::var_os(LIBRARY_PATH).unwrap_or_default();
        let inherited = env::split_paths(&inherited).filter(|folder| !folder.as_os_str().is_empty());
        let folders = [self.folder.clone(), self.rustc.library_folder.clone()].into_iter().chain(inherited);
        let folders = env::join_paths(folders).map_err(std::io::Error::other).cannot("load from", &self.folder)?;
        let mut host = Command::new(self.folder.join(format!("grw{}", consts::EXE_SUFFIX)));
        host.env(LIBRARY_PATH, folders);
        Ok(host)
    }

    /// A `rustc` call for a crate that links to the runtime.
    pub(super) fn rustc(&self) -> Command {
        rustc_against(&self.rustc, &self.folder)
    }
}

fn key(rustc: &Rustc) -> Key {
    Key::of((rustc, CARRIED.digest, workspace::profile(), MANIFEST, HOST_SOURCE, SELECTION, LINK_FLAGS))
}

fn rustc_against(rustc: &Rustc, runtime: &Path) -> Command {
    let option = |name: &str, path: &Path| OsString::from_iter([name.as_ref(), path.as_os_str()]);
    let mut command = Command::new(&rustc.path);
    command.args(["--edition=2024", "--cap-lints=allow", "-Cprefer-dynamic", "-Cembed-bitcode=no"]);
    command.arg("--extern").arg(option("graphwright_runtime=", &runtime.join(library_name("graphwright_runtime"))));
    command.arg("-L").arg(option("dependency=", runtime));
    command
}

fn build_library(cache: &Cache, rustc: &Rustc, folder: &Path) -> Result<()> {
    let workspace = Workspace::open(cache, rustc, &Files::runtime_with(&[("Cargo.toml", MANIFEST)]))?;
    let build = workspace.build(SELECTION, LINK_FLAGS, Progress::at_terminal())?;
    if !build.status.success() {
        return Err(Error::new(format!(
            "could not build the runtime\n{}\
             help: that takes cargo, a C compiler and, the first time, a network; \
             if files in {} are damaged, delete that folder",
            String::from_utf8_lossy(&build.stderr),
            workspace.root.display()
        )));
    }
    let is_library = |path: &PathBuf| {
        path.extension().is_some_and(|ending| ["rmeta", "lib", consts::DLL_EXTENSION].iter().any(|&e| ending == e))
    };
    for built in workspace::artifacts(&build).flat_map(|artifact| artifact.filenames).filter(is_library) {
        fs::copy(&built, folder.join(built.file_name().unwrap_or_default())).cannot("copy", &built)?;
    }
    Ok(())
}

fn build_host(rustc: &Rustc, folder: &Path) -> Result<()> {
    fs::write(folder.join("grw.rs"), HOST_SOURCE).cannot("write to", folder)?;
    let build = rustc::run(rustc_against(rustc, folder).current_dir(folder).arg("grw.rs"))?;
    build.status.success().then_some(()).ok_or_else(|| rustc::failure("link the shell", &build))
}
