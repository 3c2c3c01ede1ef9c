//! A grammar as a dynamic library, for the host to load.
//!
//! Libraries are kept by their generated code, so an edit that does not change it, or a copy of the grammar, compiles
//! nothing. A note for each grammar file lists the files that it was made from: while they are unchanged, not even
//! the parser runs.

use std::path::{Path, PathBuf};
use std::{env, fs};

use graphwright_io::text;
use serde::{Deserialize, Serialize};

use super::cache::Bucket;
use super::generated::{Recipe, library_name};
use super::key::{Key, Stamp};
use super::runtime::Runtime;
use super::{Code, rustc};
use crate::error::{Context, Result};

/// The root of the library, with the one symbol that the host looks up.
fn root(code: &Code) -> String {
    format!(
        "{}\n#[unsafe(no_mangle)]\npub fn graphwright_grammar() -> graphwright_runtime::internal::Grammar {{ {} }}\n",
        code.modules(),
        code.grammar()
    )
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
        let note: SourcesNote = self.cache.read_note(Bucket::Sources, self.sources_key(rules, recipe))?;
        if !note.files.iter().all(|(path, key)| text::read(path).ok().map(Key::of) == *key) {
            return None;
        }
        let library = self.cache.find(Bucket::Libraries, note.library)?.join(library_name("grammar"));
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
        let folder = self.cache.find_or_make(Bucket::Libraries, library, |folder| {
            for (name, text) in code.files().chain([("lib.rs", &*root(code))]) {
                fs::write(folder.join(name), text).cannot("write to", folder)?;
            }
            let mut rustc = self.rustc();
            rustc.current_dir(folder).args(["lib.rs", "--crate-name=grammar", "--crate-type=cdylib"]);
            code.judge(&self.cache, &rustc::run(rustc.args(recipe.flags()).args(code.flag("")))?)
        })?;
        let files = files.map(|(path, text)| (path.to_owned(), text.map(Key::of))).collect();
        let note = SourcesNote { files, library, warnings };
        self.cache.write_note(Bucket::Sources, self.sources_key(rules, recipe), &note);
        Ok(folder.join(library_name("grammar")))
    }

    /// Paths are taken as written, with the working folder, because they reach messages in that form.
    fn sources_key(&self, rules: &Path, recipe: Recipe) -> Key {
        let grw = env::current_exe().ok().and_then(|path| Stamp::of(&path));
        Key::of((self.key, grw, env::current_dir().ok(), rules, recipe))
    }
}
