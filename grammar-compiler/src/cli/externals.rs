//! The Rust file beside a grammar, which implements what that declares `external`.

use std::io;
use std::path::{Path, PathBuf};

use graphwright_back::emit::{self, Method, has_externals};
use graphwright_back::plan::Plans;
use graphwright_front::diagnostics::{Diagnostics, Severity};
use graphwright_front::ir::Program;
use graphwright_front::source::Sources;
use graphwright_io::text;

use crate::Error;
use crate::toolchain::Code;

pub fn path_beside(rules: &Path) -> PathBuf {
    rules.with_extension("rs")
}

/// Whether the grammar in `rules` declares externals and has a file that implements them. Reports nothing.
pub fn are_written_for(rules: &Path) -> bool {
    let declares_some = |program: Program| has_externals(&program.schema);
    path_beside(rules).exists() && graphwright_front::check::check_files(rules).0.is_some_and(declares_some)
}

/// The code for `rules`. Without an implementation, or for a mere shell, the typed interface is left out.
pub fn code(
    rules: &Path,
    program: &Program,
    sources: &Sources,
    profile: bool,
    is_library: bool,
) -> Result<Code, Error> {
    let path = path_beside(rules);
    let externals = match has_externals(&program.schema).then(|| text::read(&path)) {
        Some(Ok(text)) => {
            check_complete(&path, &text, &emit::externals(&Plans::new(program), sources).0)?;
            Some((path, text))
        }
        Some(Err(cause)) if cause.kind() != io::ErrorKind::NotFound => {
            return Err(format!("cannot read {}: {cause}", path.display()).into());
        }
        _ => None,
    };
    let generated = match is_library || externals.is_some() {
        true => graphwright_back::generate_library(program, sources, profile),
        false => graphwright_back::generate(program, profile),
    };
    Ok(Code { generated, externals })
}

/// Names what the file lacks, in the grammar's words and at once. Whatever this cannot see is left for `rustc`.
fn check_complete(path: &Path, text: &str, methods: &[Method]) -> Result<(), Error> {
    let Ok(file) = syn::parse_file(text) else { return Ok(()) };
    let mut diagnostics = Diagnostics::default();
    let mut lacks = |what: String, help: String| {
        diagnostics.push(Severity::Error, None, format!("{} lacks {what}", path.display())).help(help);
    };
    for item in &file.items {
        let syn::Item::Impl(block) = item else { continue };
        let head = quote::ToTokens::to_token_stream(&syn::ItemImpl { items: Vec::new(), ..block.clone() }).to_string();
        if !head.contains("Externals for") || block.items.iter().any(|item| matches!(item, syn::ImplItem::Macro(_))) {
            continue;
        }
        let is_written = |method: &Method| {
            block.items.iter().any(|item| matches!(item, syn::ImplItem::Fn(it) if it.sig.ident == method.name))
        };
        for method in methods.iter().filter(|method| method.is_required() && !is_written(method)) {
            lacks(method.what.clone(), format!("add `{}` to its `impl Externals`", method.written()));
        }
    }
    let is_entry = |item: &syn::Item| match item {
        syn::Item::Fn(function) => function.sig.ident == "externals",
        other => matches!(other, syn::Item::Macro(_)),
    };
    if !file.items.iter().any(is_entry) {
        lacks("the function `externals`".to_owned(), "add `pub fn externals() -> impl Externals { … }`".to_owned());
    }
    super::report(&diagnostics);
    if diagnostics.has_errors() { Err(Error::REPORTED) } else { Ok(()) }
}
