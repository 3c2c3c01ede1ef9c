//! The Rust of one grammar: what was generated, and the user's own implementation of its external declarations.

use std::path::PathBuf;
use std::process::Output;

use super::cache::Cache;
use super::generated::{self, SOURCE};
use crate::error::{Error, Result};

const EXTERNALS: &str = "externals.rs";

#[derive(Hash)]
pub struct Code {
    pub generated: String,
    /// The path and the text.
    pub externals: Option<(PathBuf, String)>,
}

impl Code {
    /// The names and texts of the modules, which lie beside the root of the crate.
    pub(super) fn files(&self) -> impl Iterator<Item = (&'static str, &str)> {
        std::iter::once((SOURCE, &*self.generated)).chain(self.externals.iter().map(|(_, text)| (EXTERNALS, &**text)))
    }

    /// How the root declares them.
    pub(super) fn modules(&self) -> &'static str {
        if self.externals.is_some() { "mod externals;\nmod grammar;\n" } else { "mod grammar;\n" }
    }

    /// How the root makes the `Grammar`.
    pub(super) fn grammar(&self) -> &'static str {
        if self.externals.is_some() { "grammar::grammar_with(externals::externals())" } else { "grammar::grammar()" }
    }

    /// Makes errors and panics name the user's file rather than its copy in `folder`, which is empty or ends in a slash.
    pub(super) fn flag(&self, folder: &str) -> Option<String> {
        // The flag has no way to escape its own separator.
        let path = self.externals.as_ref()?.0.display().to_string().replace('=', "-");
        Some(format!("--remap-path-prefix={folder}{EXTERNALS}={path}"))
    }

    /// Tells a mistake in the user's code from our faults and those of the machine.
    pub(super) fn judge(&self, cache: &Cache, build: &Output) -> Result<()> {
        let output = String::from_utf8_lossy(&build.stderr);
        let place = output.lines().find_map(|line| line.trim_start().strip_prefix("--> "));
        let is_ours = |place: &str| place.trim_start_matches("src/").starts_with(SOURCE);
        match &self.externals {
            Some((path, _)) if !build.status.success() && place.is_some_and(|place| !is_ours(place)) => {
                let start = output.find("error").unwrap_or_default();
                Err(Error::new(format!("{} does not compile\n{}", path.display(), output[start..].trim_end())))
            }
            _ => generated::judge(cache, &self.generated, build),
        }
    }
}
