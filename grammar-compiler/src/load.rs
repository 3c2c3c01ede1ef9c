//! Loading a grammar at run time.

use std::path::Path;
use std::sync::Arc;

use graphwright_back::interpret;
use graphwright_front::check::check_files;
use graphwright_runtime::Grammar;

use crate::Error;

/// Loads a rule file or a model into this program. Needs the feature `load`.
///
/// The rules are interpreted, so no Rust has to be installed where the program runs. Each grammar that is loaded stays
/// in memory until the program ends.
///
/// Warnings are not shown. What the grammar declares `external` has no implementation, so calling that is an error.
///
/// ```no_run
/// let grammar = graphwright::load("roads.grg")?;
/// let mut graph = grammar.new_graph();
/// graph.import("map.grs")?;
/// graph.run("bypass*")?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the grammar has mistakes, which the error shows as `grw check` does.
pub fn load(rules: impl AsRef<Path>) -> Result<Grammar, Error> {
    let (program, diagnostics) = check_files(rules.as_ref());
    let program = program.ok_or_else(|| Error::rejected(rules.as_ref(), &diagnostics))?;
    Ok(Grammar::of(Arc::new(interpret::grammar(program, false).map_err(Error::new)?)))
}
