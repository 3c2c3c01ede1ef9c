//! The calls for a `build.rs`.

use std::path::{Path, PathBuf};
use std::{env, fs};

use graphwright_back::generate_library;
use graphwright_front::check::check_files;
use graphwright_front::diagnostics::Diagnostics;
use graphwright_io::atomic;

use crate::error::{Error, Result};

/// Compiles a rule file or a model, in a build script, for `graphwright_runtime::include_grammar!`.
///
/// Cargo runs the script again when that file or one that it includes changes, and shows the grammar's warnings.
///
/// ```no_run
/// fn main() -> Result<(), graphwright::Error> {
///     graphwright::compile("roads.grg")
/// }
/// ```
///
/// # Errors
/// If the grammar has mistakes, which the error shows as `grw check` does, or if the code cannot be written.
pub fn compile(rules: impl AsRef<Path>) -> Result<(), Error> {
    let rules = rules.as_ref();
    let folder = env::var_os("OUT_DIR").map(PathBuf::from);
    let folder = folder.ok_or_else(|| Error::new("OUT_DIR is not set; outside a build script, use `compile_to`"))?;
    let mut name = rules.file_stem().unwrap_or_default().to_owned();
    name.push(".rs");
    let diagnostics = write(rules, &folder.join("graphwright").join(name))?;
    for file in diagnostics.sources.files() {
        tell_cargo("rerun-if-changed", &file.path.to_string_lossy());
    }
    tell_cargo("warning", diagnostics.render(false).trim_end());
    Ok(())
}

/// Writes the code of [`compile`] to the file `output`, to be included as a module. Gives the warnings, as text.
///
/// The code fits only the same version of `graphwright-runtime`.
///
/// # Errors
/// As for [`compile`].
pub fn compile_to(rules: impl AsRef<Path>, output: impl AsRef<Path>) -> Result<String, Error> {
    write(rules.as_ref(), output.as_ref()).map(|diagnostics| diagnostics.render(false))
}

fn write(rules: &Path, output: &Path) -> Result<Diagnostics> {
    let (program, diagnostics) = check_files(rules);
    let code =
        generate_library(&program.ok_or_else(|| Error::rejected(rules, &diagnostics))?, &diagnostics.sources, false);
    // An unchanged file keeps its time stamp, so that nothing is compiled again.
    if !fs::read(output).is_ok_and(|old| old == code.as_bytes()) {
        let written = output.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| atomic::write(output, code));
        written.map_err(|cause| Error::new(format!("cannot write `{}`: {cause}", output.display())))?;
    }
    Ok(diagnostics)
}

/// Line by line, so that no text of the user's becomes an instruction of its own.
fn tell_cargo(instruction: &str, text: &str) {
    text.lines().for_each(|line| println!("cargo::{instruction}={line}"));
}
