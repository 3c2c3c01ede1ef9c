//! `grw run --watch`: runs again whenever one of the files of the run is saved.
//!
//! It looks at time stamps a few times a second, which works on every file system and with editors that save by
//! renaming.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;
use std::{env, thread};

use graphwright_import::Request;
use graphwright_io::text;

use super::Outcome;
use crate::lsp::{Project, Workspace};
use crate::toolchain::Stamp;

pub const FLAG: &str = "watch";
const INTERVAL: Duration = Duration::from_millis(150);

pub fn flag() -> clap::Arg {
    clap::Arg::new(FLAG)
        .long(FLAG)
        .action(clap::ArgAction::SetTrue)
        .help("Run again whenever a file of the run is saved")
}

pub fn run(request: &Request) -> Outcome {
    let grw = env::current_exe().map_err(|cause| format!("cannot find `grw` itself: {cause}"))?;
    let arguments: Vec<_> = env::args_os().skip(1).filter(|word| *word != *format!("--{FLAG}")).collect();
    loop {
        let mut watched = Stamps::of(request.files.iter().cloned());
        let named =
            graphwright_front::syntax::on_large_stack(|| named_by(request)).map_err(|cause| cause.to_string())?;
        // A run may write graphs and scripts that it also reads, so a change to those counts only once it has ended.
        let (grammars, data): (Vec<_>, _) = named.into_iter().partition(|path| !text::ending(path).starts_with("grs"));
        watched.0.extend(Stamps::of(grammars).0);
        let started = Command::new(&grw).args(&arguments).stdin(Stdio::null()).spawn();
        let mut run = Some(started.map_err(|cause| format!("cannot start {}: {cause}", grw.display()))?);
        let changed = loop {
            thread::sleep(INTERVAL);
            if run.take_if(has_ended).is_some() {
                for (path, stamp) in Stamps::of(data.iter().chain(&request.host).cloned()).0 {
                    watched.0.entry(path).or_insert(stamp);
                }
                eprintln!("Waiting for a change; Ctrl-C ends this.");
            }
            if let Some(path) = watched.changed() {
                break path.display().to_string();
            }
        };
        if let Some(mut outdated) = run {
            let _ = outdated.kill().and_then(|()| outdated.wait());
        }
        // Saving can take several steps.
        thread::sleep(INTERVAL);
        eprintln!("\n{changed} has changed.");
    }
}

fn has_ended(run: &mut Child) -> bool {
    !matches!(run.try_wait(), Ok(None))
}

/// The files that those of the request use, include or take their external code from, directly or not.
fn named_by(request: &Request) -> Vec<PathBuf> {
    let workspace = Workspace::new(env::current_dir().into_iter().collect());
    let mut named = Vec::new();
    for root in request.files.iter().filter(|_| request.importer().is_none()) {
        named.extend(Project::new(&workspace, root).paths().map(Path::to_owned));
    }
    let grammars = request.files.iter().chain(&named).filter(|path| !text::ending(path).starts_with("grs"));
    let externals: Vec<_> = grammars.map(|path| path.with_extension("rs")).collect();
    [named, externals].concat()
}

/// A file that is missing has none.
struct Stamps(BTreeMap<PathBuf, Option<Stamp>>);

impl Stamps {
    fn of(paths: impl IntoIterator<Item = PathBuf>) -> Self {
        Self(paths.into_iter().map(|path| (Stamp::of(&path), path)).map(|(stamp, path)| (path, stamp)).collect())
    }

    fn changed(&self) -> Option<&Path> {
        self.0.iter().find(|(path, stamp)| Stamp::of(path) != **stamp).map(|(path, _)| &**path)
    }
}
