//! Other tools' grammars, translated into readable `.gm`, `.grg` and `.grs`, which then take the usual road.
//!
//! This crate writes text for the front end to read. It must not know the typed program, search plans or Rust.
//!
//! Nothing here is a promise to users. The public interface is that of `graphwright`.

mod agg;
mod xml;

pub mod bigraph;
mod graphsynth;
mod script;

use std::path::PathBuf;

use graphwright_front::diagnostics::Diagnostics;

/// The files that the user has named as a grammar.
#[derive(clap::Args, Clone, Default)]
#[group(skip)]
pub struct Request {
    /// The grammar: a rule file (.grg), a model (.gm), or another tool's files; or, to run, scripts (.grs)
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Each command has its own `--host`.
    #[arg(skip)]
    pub host: Option<PathBuf>,
    /// Whether the translation is written out for the user, rather than used at once.
    #[arg(skip)]
    pub is_kept: bool,
    #[command(flatten)]
    pub bigger: bigraph::Flags,
}

#[derive(Hash)]
pub struct Translation {
    /// Names, without folders, and texts.
    pub files: Vec<(String, String)>,
    /// Which of the files holds the rules.
    pub rules: String,
    /// Which of them is the start graph. It takes the place of the request's host.
    pub host: Option<String>,
    /// Long options and their values, for each command that has them and was not given them. A value that is the name
    /// of one of the files stands for its path, and a flag has none. `run exec` is `--exec` of `run` alone.
    pub defaults: Vec<(&'static str, Option<String>)>,
}

pub struct Importer {
    claims: fn(&Request) -> bool,
    /// There is a translation unless a diagnostic is an error.
    pub translate: fn(&Request, &mut Diagnostics) -> Option<Translation>,
}

const IMPORTERS: &[Importer] = &[
    // Each importer's line follows the line that names it.
    // AGG
    agg::IMPORTER,
    // GraphSynth
    graphsynth::IMPORTER,
    // Bigraphs
    bigraph::IMPORTER,
];

impl Request {
    pub fn importer(&self) -> Option<&'static Importer> {
        IMPORTERS.iter().find(|importer| (importer.claims)(self))
    }
}
