//! Grammars for a run inside `grw`, which interprets them.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use graphwright_back::emit::has_externals;
use graphwright_core::error::{Error, Result};
use graphwright_core::grammar::Grammar;
use graphwright_front::ir::Program;
use graphwright_shell::shell::Grammars;

use super::input::Input;
use super::{check_and_report, externals};
use crate::error::Kind;

/// The path and the text of each file of a grammar.
type Texts = Vec<(PathBuf, String)>;

pub struct Interpreted {
    grw: PathBuf,
    profile: bool,
    known: HashMap<Texts, Arc<Grammar>>,
}

impl Interpreted {
    pub fn new(grw: PathBuf, profile: bool) -> Self {
        Self { grw, profile, known: HashMap::new() }
    }
}

impl Grammars for Interpreted {
    fn load(&mut self, path: &Path) -> Result<Arc<Grammar>> {
        let (program, texts) = check(path)?;
        if let Some(grammar) = self.known.get(&texts) {
            return Ok(Arc::clone(grammar));
        }
        let beside = externals::path_beside(path);
        if has_externals(&program.schema) && beside.exists() {
            let beside = beside.display();
            return Err(Error::new(format!("{beside} must be compiled, and this run interprets; use `--native`")));
        }
        let grammar = Arc::new(graphwright_back::interpret::grammar(program, self.profile)?);
        Ok(Arc::clone(self.known.entry(texts).or_insert(grammar)))
    }

    fn explain(&mut self, path: &Path, rule: &str) -> Result<String> {
        graphwright_back::explain(&check(path)?.0, Some(rule), None)
    }

    fn grw(&self) -> &OsStr {
        self.grw.as_os_str()
    }
}

/// Diagnostics go straight to the user.
fn check(path: &Path) -> Result<(Program, Texts)> {
    let checked = Input::of_file(path, None).and_then(|input| check_and_report(&input.rules));
    let (program, diagnostics) = checked.map_err(|error| {
        if error.kind != Kind::Reported {
            eprintln!("error: {error}");
        }
        Error::new(format!("could not compile {}", path.display()))
    })?;
    let whole = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.to_owned());
    Ok((program, diagnostics.sources.files().iter().map(|file| (whole(&file.path), file.text.to_string())).collect()))
}
