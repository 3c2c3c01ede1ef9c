//! The commands that run compiled code, as plain data. The doc comments in this folder are their `--help`.
//!
//! `grw` and the executables that it builds offer the same [`Task`]s, and differ only in how the grammar is named.

mod explore;
mod matches;
mod rule_sets;
mod run;
mod strategy;
mod view;

use std::ffi::OsString;
use std::num::NonZeroU16;
use std::path::PathBuf;

use clap::{Args, Subcommand};
pub use explore::{ExploreOptions, SearchName};
pub use matches::MatchesOptions;
pub use rule_sets::{ChooserKind, ChooserOptions, RuleSetOptions};
pub use run::{RunOptions, ShellOptions};
pub use view::{DebugOptions, ViewOptions};

// `S` holds the arguments that name the grammar or the scripts.
#[derive(Subcommand)]
pub enum Task<S: Args> {
    /// Run shell scripts, or rules on one graph
    Run(Call<S, RunOptions>),
    /// Start the interactive shell
    Shell(Call<S, ShellOptions>),
    /// Count or list the matches of each rule
    Matches(Call<S, MatchesOptions>),
    /// Explore all that rules can make of a graph: check properties, search for designs, or simulate
    Explore(Box<Call<S, ExploreOptions>>),
    /// Draw a graph, or the types and rules of a grammar
    View(Call<S, ViewOptions>),
    /// Run step by step, in the terminal or the browser
    Debug(Call<S, DebugOptions>),
}

#[derive(Args)]
#[group(skip)]
pub struct Call<S: Args, O: Args> {
    #[command(flatten)]
    pub source: S,
    #[command(flatten)]
    pub setting: Setting,
    #[command(flatten)]
    pub options: O,
}

#[derive(Args, Clone)]
#[group(skip)]
pub struct Setting {
    /// Start from this graph file instead of an empty graph
    #[arg(long, value_name = "GRAPH")]
    pub host: Option<PathBuf>,
    /// Use at most this many threads [default: one for each core]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroU16>,
}

// How a program that has no compiler is told what to work on.
#[derive(Args)]
#[group(skip)]
pub struct Files {
    /// Shell scripts (.grs)
    #[arg(value_name = "SCRIPT")]
    pub scripts: Vec<PathBuf>,
    #[arg(long, hide = true)]
    pub grammar: Option<PathBuf>,
}

/// GrShell's `-SI` is one option, which clap would take for two.
pub fn respell(words: impl Iterator<Item = OsString>) -> impl Iterator<Item = OsString> {
    let mut in_options = true;
    words.map(move |word| {
        in_options &= word != "--";
        if in_options && word == "-SI" { "--show-includes".into() } else { word }
    })
}
