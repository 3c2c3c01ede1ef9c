//! A grammar as a dynamic library, for the host to load.
//!
//! Libraries are kept by their generated code, so an edit that does not change it, or a copy of the grammar, compiles
//! nothing. A note for each grammar file lists the files that it was made from: while they are unchanged, not even
//! the parser runs.

use std::path::{Path, PathBuf};
use std::process::Output;
use std::{env, fs};

use graphwright_io::text;
use serde::{Deserialize, Serialize};

use super::cache::{Cache, Shelf};
use super::error::Context;
use super::key::{Key, Stamp};
use super::runtime::{Runtime, library_name};
use super::{Code, Error, Result, rustc};

pub(super) const SOURCE: &str = "grammar.rs";

/// The root of the library, with the one symbol that the host looks up.
fn root(code: &Code) -> String {
    format!(
        "{}\n#[unsafe(no_mangle)]\npub fn graphwright_grammar() -> graphwright_runtime::internal::Grammar {{ {} }}\n",
        code.modules(),
        code.grammar()
    )
}

/// How a grammar is compiled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Recipe {
    /// Without optimisation.
    pub quick: bool,
    /// With code that counts and times each rule.
    pub profile: bool,
}

impl Recipe {
    pub(super) fn flags(self) -> &'static [&'static str] {
        // The generated code is one module, which `rustc` would not split anyway. Further units would only hold what
        // it takes from the runtime, and joining them again costs a second round of optimisation.
        if self.quick { &["-Copt-level=0", "-Cdebug-assertions=off"] } else { &["-Copt-level=3", "-Ccodegen-units=1"] }
    }
}

/// A grammar that is ready to load.
pub struct Compiled {
    pub library: PathBuf,
    /// As they were printed when it was compiled.
    pub warnings: String,
}

#[derive(Serialize, Deserialize)]
struct SourcesNote {
    /// A file that was looked for in vain has no key.
    files: Vec<(PathBuf, Option<Key>)>,
    library: Key,
    warnings: String,
}

impl Runtime {
    /// The library made from `rules` before, if none of its files has changed since.
    pub fn find_grammar(&self, rules: &Path, recipe: Recipe) -> Option<Compiled> {
        let note: SourcesNote = self.cache.read_note(Shelf::Sources, self.sources_key(rules, recipe))?;
        if !note.files.iter().all(|(path, key)| text::read(path).ok().map(Key::of) == *key) {
            return None;
        }
        let library = self.cache.find(Shelf::Libraries, note.library)?.join(library_name("grammar"));
        Some(Compiled { library, warnings: note.warnings })
    }

    /// Compiles `code`, which was generated from `rules`. `files` are the paths and texts that were read for it.
    pub fn compile_grammar<'a>(
        &self,
        rules: &Path,
        recipe: Recipe,
        code: &Code,
        files: impl Iterator<Item = (&'a Path, Option<&'a str>)>,
        warnings: String,
    ) -> Result<PathBuf> {
        let library = Key::of((self.key, code, root(code), recipe.flags()));
        let folder = self.cache.find_or_make(Shelf::Libraries, library, |folder| {
            for (name, text) in code.files().chain([("lib.rs", &*root(code))]) {
                fs::write(folder.join(name), text).cannot("write to", folder)?;
            }
            let mut rustc = self.rustc();
            rustc.current_dir(folder).args(["lib.rs", "--crate-name=grammar", "--crate-type=cdylib"]);
            code.judge(&self.cache, &rustc::run(rustc.args(recipe.flags()).args(code.flag("")))?)
        })?;
        let files = files.map(|(path, text)| (path.to_owned(), text.map(Key::of))).collect();
        let note = SourcesNote { files, library, warnings };
        self.cache.write_note(Shelf::Sources, self.sources_key(rules, recipe), &note);
        Ok(folder.join(library_name("grammar")))
    }

    /// Paths are taken as written, with the working folder, because they reach messages in that form.
    fn sources_key(&self, rules: &Path, recipe: Recipe) -> Key {
        let grw = env::current_exe().ok().and_then(|path| Stamp::of(&path));
        Key::of((self.key, grw, env::current_dir().ok(), rules, recipe))
    }
}

/// Tells a fault in the generated `code` from one of the machine.
pub(super) fn judge(cache: &Cache, code: &str, build: &Output) -> Result<()> {
    if build.status.success() {
        return Ok(());
    }
    let output = String::from_utf8_lossy(&build.stderr);
    if !output.lines().any(|line| line.contains("--> ") && line.contains(SOURCE)) {
        return Err(rustc::failure("compile the grammar", build));
    }
    let source = cache.borrow(Shelf::Rejected, Key::of(code))?.0.join(SOURCE);
    fs::write(&source, code).cannot("write", &source)?;
    Err(Error::Bug { source, output: output.split_inclusive('\n').take(60).collect() })
}

#[cfg(test)]
mod tests {
    use std::process::Command;

    use super::*;

    #[test]
    fn rejected_code_is_our_bug_and_a_missing_linker_is_not() {
        let folder = tempfile::tempdir().unwrap();
        let cache = Cache::open_in(folder.path()).unwrap();
        let compile = |code: &str| {
            fs::write(folder.path().join(SOURCE), code).unwrap();
            let mut rustc = Command::new("rustc");
            rustc.current_dir(folder.path()).args([SOURCE, "--cap-lints=allow", "-Clinker=./no-linker"]);
            judge(&cache, code, &rustc::run(&mut rustc).unwrap())
        };
        let Err(Error::Bug { source, .. }) = compile("fn main() { 1 }") else { panic!("no bug was reported") };
        assert_eq!(fs::read_to_string(source).unwrap(), "fn main() { 1 }");
        assert!(matches!(compile("fn main() {}"), Err(Error::Tool { .. })));
    }
}
