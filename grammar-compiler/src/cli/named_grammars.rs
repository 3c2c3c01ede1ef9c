//! The grammars that scripts will ask for, as far as that shows before they run. The tier is chosen by them.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

/// A graph file names its grammar at the top, and may be huge.
const HEAD_OF_GRAPH: u64 = 1 << 16;

/// Existing rule files and models. With neither scripts nor commands the user will type, so those are all that lie in
/// the working directory.
pub fn of<'a>(scripts: &[PathBuf], commands: impl Iterator<Item = &'a OsStr>) -> BTreeSet<PathBuf> {
    let mut search = Search::default();
    let commands: Vec<_> = commands.map(OsStr::to_string_lossy).collect();
    for command in &commands {
        search.text(&command.replace(";;", "\n"), Path::new(""));
    }
    for script in scripts {
        search.file(script, u64::MAX);
    }
    if scripts.is_empty() && commands.is_empty() {
        let files = fs::read_dir(".").into_iter().flatten().flatten().map(|entry| entry.path());
        search.grammars.extend(files.filter(|file| file.extension().is_some_and(|it| it == "grg" || it == "gm")));
    }
    search.grammars
}

#[derive(Default)]
struct Search {
    read: BTreeSet<PathBuf>,
    grammars: BTreeSet<PathBuf>,
}

impl Search {
    fn file(&mut self, path: &Path, limit: u64) {
        // Reading a pipe would take the script away from the shell.
        if !path.is_file() || !path.canonicalize().is_ok_and(|whole| self.read.insert(whole)) {
            return;
        }
        let mut bytes = Vec::new();
        if File::open(path).and_then(|file| file.take(limit).read_to_end(&mut bytes)).is_ok() {
            self.text(&String::from_utf8_lossy(&bytes), path.parent().unwrap_or(Path::new("")));
        }
    }

    fn text(&mut self, text: &str, folder: &Path) {
        for line in text.trim_start_matches('\u{feff}').lines().map(str::trim_start) {
            let limit = match line.split_whitespace().take(2).collect::<Vec<_>>()[..] {
                ["new", "graph" | "new"] | ["select", "actions"] => None,
                ["import" | "replay", _] => Some(HEAD_OF_GRAPH),
                ["include", _] => Some(u64::MAX),
                _ => continue,
            };
            let quoted = line.split(['"', '\'']).skip(1).step_by(2);
            for name in line.split_whitespace().skip(1).chain(quoted) {
                for path in [folder.join(name), name.into()] {
                    match (limit, path.extension().and_then(OsStr::to_str)) {
                        (_, Some("grg" | "gm")) | (None, _) => self.grammar(&path),
                        (Some(limit), _) => self.file(&path, limit),
                    }
                }
            }
        }
    }

    fn grammar(&mut self, named: &Path) {
        // A script may name what GrGen.NET would have compiled from the grammar.
        let name = named.to_string_lossy().replace("lgsp-", "");
        let name = name.trim_end_matches(".dll").trim_end_matches(".cs");
        let name = name.strip_suffix("Actions").or(name.strip_suffix("Model")).unwrap_or(name);
        let stems = [named.to_string_lossy(), name.into()];
        let files = stems.iter().flat_map(|stem| ["", ".grg", ".gm"].map(|ending| format!("{stem}{ending}")));
        self.grammars.extend(files.map(PathBuf::from).filter(|file| file.is_file()));
    }
}
