//! The host behind the commands of `grw` that run rules: it asks `grw` for each grammar that a script names, and opens it.
//!
//! `grw` starts the host with its own path, the id of this runtime and the recipe to compile by, and then the
//! command to run. Asked for a grammar, `grw` prints the path of its library; diagnostics go straight to
//! the user.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::process::{Command, ExitCode, Stdio};
use std::sync::Arc;

use graphwright_core::error::Error;
use graphwright_core::grammar::Grammar;
use graphwright_core::value::lock;
use libloading::Library;

use crate::shell::Grammars;

struct Dynamic {
    grw: OsString,
    runtime: OsString,
    recipe: OsString,
    /// By the path of their library, which stands for its content.
    opened: HashMap<String, Arc<Grammar>>,
}

/// The `main` of the host.
pub fn run_dynamic() -> ExitCode {
    let mut words = std::env::args_os().skip(1);
    let (Some(grw), Some(runtime), Some(recipe)) = (words.next(), words.next(), words.next()) else {
        eprintln!("error: this program is a part of `grw`, and is started by it");
        return ExitCode::from(super::WRONG_CALL);
    };
    super::main(Box::new(Dynamic { grw, runtime, recipe, opened: HashMap::new() }), None, words)
}

impl Grammars for Dynamic {
    fn load(&mut self, path: &Path) -> Result<Arc<Grammar>, Error> {
        let mut request = Command::new(&self.grw);
        let library = ask(request.args(["compile-for-host", "--"]).args([&self.runtime, &self.recipe]), path)?;
        if let Some(grammar) = self.opened.get(&library) {
            return Ok(Arc::clone(grammar));
        }
        let grammar = open(&library).map_err(|cause| Error::new(format!("cannot load {library}: {cause}")))?;
        Ok(Arc::clone(self.opened.entry(library).or_insert(Arc::new(grammar))))
    }

    fn explain(&mut self, path: &Path, rule: &str) -> Result<String, Error> {
        ask(Command::new(&self.grw).args(["explain", "--rule", rule, "--"]), path)
    }

    fn grw(&self) -> &OsStr {
        &self.grw
    }
}

fn ask(request: &mut Command, path: &Path) -> Result<String, Error> {
    let answer = request.arg(path).stdin(Stdio::null()).stderr(Stdio::inherit()).output();
    let answer = answer.map_err(|cause| Error::new(format!("cannot start {:?}: {cause}", request.get_program())))?;
    match String::from_utf8(answer.stdout) {
        Ok(text) if answer.status.success() => Ok(text),
        _ => Err(Error::new(format!("could not compile {}", path.display()))),
    }
}

fn open(path: &str) -> Result<Grammar, libloading::Error> {
    // SAFETY: the library is generated code from the user's private cache, and runs nothing when it is opened.
    let library = unsafe { Library::new(path) }?;
    // Its functions and strings are `'static` to the rest of the program, so it is never closed.
    let library = Box::leak(Box::new(library));
    // SAFETY: `grw` gives the entry this signature, and has checked by the runtime's id that the library was
    // compiled by the same `rustc` against this very build of the runtime.
    let entry = unsafe { library.get::<fn() -> Grammar>(b"graphwright_grammar") }?;
    // It makes the user's externals, if there are any.
    Ok(lock::multi_threaded(*entry))
}
