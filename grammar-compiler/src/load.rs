//! Compiling and loading a grammar at run time.

use std::path::Path;
use std::sync::Arc;

use graphwright_back::generate;
use graphwright_core::grammar as compiled;
use graphwright_front::check::check_files;
use graphwright_runtime::Grammar;
use graphwright_runtime::internal::plugin;
use libloading::Library;

use crate::{Error, toolchain};

/// Compiles a rule file or a model, and loads it into this program. Needs the feature `load`.
///
/// A model without methods needs no compiler. Anything else needs the version of Rust that this program was built
/// with. The result is kept in the cache of `grw`: the first grammar also builds a copy of the runtime, a new one takes
/// seconds, and a known one milliseconds. Its code stays in memory until the program ends.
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
/// If the grammar has mistakes, which the error shows as `grw check` does, or if it cannot be built.
pub fn load(rules: impl AsRef<Path>) -> Result<Grammar, Error> {
    let (program, diagnostics) = check_files(rules.as_ref());
    let program = program.ok_or_else(|| Error::rejected(rules.as_ref(), &diagnostics))?;
    let grammar = if program.rules.is_empty() && program.routines.is_empty() {
        compiled::Grammar::new(&program.schema.encode(), compiled::Code::default())
    } else {
        let library = toolchain::build_plugin(&generate(&program, false))?;
        open(&library).map_err(|cause| Error::new(format!("cannot load {}: {cause}", library.display())))?
    };
    Ok(Grammar::of(Arc::new(grammar)))
}

#[expect(unsafe_code)]
fn open(path: &Path) -> Result<compiled::Grammar, Box<dyn std::error::Error>> {
    // SAFETY: the library is generated code from the user's private cache, and runs nothing when it is opened.
    let library = unsafe { Library::new(path) }?;
    // Its functions and strings are `'static` to the rest of the program, so it is never closed.
    let library = Box::leak(Box::new(library));
    // SAFETY: `build_plugin` gives the symbol this signature.
    let layout = unsafe { library.get::<extern "C" fn() -> u64>(b"graphwright_layout") }?;
    if layout() != plugin::LAYOUT {
        return Err("this program was built with flags that change the layout of types".into());
    }
    // SAFETY: likewise. The runtime's module `plugin` says why the two sides agree on its types.
    let entry = unsafe { library.get::<fn(plugin::Program) -> compiled::Grammar>(b"graphwright_plugin") }?;
    Ok(entry(plugin::Program::this()))
}
