//! How generated code is compiled, and whose fault it is if that fails.

use std::env::consts;
use std::fs;
use std::process::Output;

use serde::{Deserialize, Serialize};

use super::cache::{Bucket, Cache};
use super::key::Key;
use super::rustc;
use crate::error::{Context, Error, Result};

pub(super) const SOURCE: &str = "grammar.rs";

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

pub(super) fn library_name(name: &str) -> String {
    format!("{}{name}{}", consts::DLL_PREFIX, consts::DLL_SUFFIX)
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
    let source = cache.borrow(Bucket::Rejected, Key::of(code))?.0.join(SOURCE);
    fs::write(&source, code).cannot("write", &source)?;
    let excerpt: String = output.split_inclusive('\n').take(60).collect();
    Err(Error::new(format!(
        "rustc rejected the generated code. This is a bug in Graphwright, not in your grammar; \
         please report it with the grammar\nnote: the code is in {}\n{}",
        source.display(),
        excerpt.trim_end()
    )))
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
            judge(&cache, code, &rustc::run(&mut rustc).unwrap()).unwrap_err().to_string()
        };
        let bug = compile("fn main() { 1 }");
        let source = bug.lines().find_map(|line| line.strip_prefix("note: the code is in ")).expect(&bug);
        assert_eq!(fs::read_to_string(source).unwrap(), "fn main() { 1 }");
        assert!(compile("fn main() {}").starts_with("could not compile the grammar"));
    }
}
