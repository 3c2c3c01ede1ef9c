//! The executable from `grw build`. It has no compiler, so the one grammar that it can load is its own.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use graphwright_core::error::Error;
use graphwright_core::grammar::Grammar;

use crate::shell::Grammars;

struct BuiltIn {
    name: &'static str,
    file_names: &'static [&'static str],
    grammar: Arc<Grammar>,
}

/// The `main` of a built grammar. `name` is its rules file and `file_names` are all its files, without endings.
pub fn run_built_in(name: &'static str, file_names: &'static [&'static str], grammar: fn() -> Grammar) -> ExitCode {
    let grammars = BuiltIn { name, file_names, grammar: Arc::new(grammar()) };
    super::main(Box::new(grammars), Some(&PathBuf::from(format!("{name}.grg"))), std::env::args_os().skip(1))
}

impl Grammars for BuiltIn {
    fn load(&mut self, path: &Path) -> Result<Arc<Grammar>, Error> {
        let wanted = path.file_stem().unwrap_or_default();
        if self.file_names.iter().any(|name| wanted.eq_ignore_ascii_case(name)) {
            return Ok(Arc::clone(&self.grammar));
        }
        Err(Error::new(format!(
            "cannot load {}: this program was built from {}.grg, and other grammars need `grw run`",
            path.display(),
            self.name
        )))
    }

    fn explain(&mut self, _: &Path, _: &str) -> Result<String, Error> {
        Ok(format!("This program holds no plans; `grw explain {}.grg` prints them.\n", self.name))
    }
}
