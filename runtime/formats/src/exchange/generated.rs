//! The `.gm` files that are generated from other tools' models.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use graphwright_core::error::Result;

use crate::temporary::private_folder;

/// Writes a model, unless the file holds it already: its folder may be read-only.
pub fn write(path: &Path, origin: &str, declarations: &str) -> Result<()> {
    let text = format!("// Generated from {}. Importing again overwrites this file.\n\n{declarations}", quoted(origin));
    if fs::read(path).is_ok_and(|old| old == text.as_bytes()) {
        return Ok(());
    }
    super::replace(path, |out| out.write_all(text.as_bytes()))
}

/// Has `write` put models where `place` says: beside their origin or, if that fails, in a fresh temporary folder.
pub fn somewhere(write: impl Fn(&dyn Fn(PathBuf) -> PathBuf) -> Result<PathBuf>) -> Result<PathBuf> {
    write(&|beside| beside).or_else(|error| {
        let Ok(folder) = private_folder() else { return Err(error) };
        let model = write(&|beside| folder.path().join(beside.file_name().unwrap_or_default())).map_err(|_| error)?;
        let _ = folder.keep();
        Ok(model)
    })
}

/// `name` with `_` for each character that an identifier cannot have. No foreign text reaches a model in another way
/// than through this or [`quoted`].
pub fn identifier(name: &str) -> String {
    name.replace(|c: char| !c.is_ascii_alphanumeric(), "_")
}

/// A string literal. Characters that would need an escape become spaces.
pub fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace(|c: char| c.is_control() || c == '"' || c == '\\', " "))
}

/// The start of a class declaration and its attributes, as one declaration.
pub fn class(head: &str, parents: &[String], attributes: &[String]) -> String {
    let extends = if parents.is_empty() { String::new() } else { format!(" extends {}", parents.join(", ")) };
    if attributes.is_empty() {
        return format!("{head}{extends};\n");
    }
    format!("{head}{extends} {{\n{}}}\n", attributes.iter().map(|line| format!("    {line};\n")).collect::<String>())
}

pub fn package(name: &str, declarations: &str) -> String {
    format!("package {name} {{\n{}}}\n", declarations.lines().map(|line| format!("    {line}\n")).collect::<String>())
}
