//! The command line of `grw`. The doc comments in this file are its `--help`.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};
use graphwright_import::Request;
use graphwright_shell::command_line::Task;

use crate::toolchain::Recipe;

/// Graphwright compiles graph rewrite rules to native code, and runs them
#[derive(Parser)]
#[command(name = "grw", bin_name = "grw", version)]
pub struct Grw {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
#[expect(clippy::large_enum_variant, reason = "a process has one")]
pub enum Command {
    #[command(flatten)]
    Task(Box<Task<Source>>),
    /// Report the mistakes in rules and models; needs no rustc
    Check {
        /// Rule files (.grg) and models (.gm)
        #[arg(value_name = "FILE", required = true)]
        files: Vec<PathBuf>,
        /// Print each diagnostic as a line of JSON, on standard output
        #[arg(long)]
        json: bool,
    },
    /// Reason about rules: conflicts, termination, constraints and more; needs no rustc
    #[command(subcommand)]
    Analyze(super::analyze::Analysis),
    /// Write a self-contained crate, and build its executable
    Build {
        /// The rule file
        rules: PathBuf,
        /// The folder for the crate [default: the name of RULES with "-build" for its ending]
        #[arg(short, long, value_name = "DIR")]
        output: Option<PathBuf>,
        /// Write a library with the typed Rust interface instead, and build nothing
        #[arg(long, conflicts_with_all = ["quick", "profile"])]
        lib: bool,
        #[command(flatten)]
        library: crate::toolchain::LibraryOptions,
        #[command(flatten)]
        compiling: Compiling,
    },
    /// Make a folder with a working grammar
    New(super::new::Options),
    /// Print the search plan of each rule, with estimated costs
    Explain {
        /// The rule file
        rules: PathBuf,
        /// Explain only this rule
        #[arg(long, value_name = "NAME")]
        rule: Option<String>,
        /// Weigh the plans against this graph file, and mark those that it would get
        #[arg(long, value_name = "GRAPH")]
        host: Option<PathBuf>,
        /// Say instead why this rule has no match in the graph
        #[arg(long, value_name = "RULE", conflicts_with_all = ["rule", "rust"])]
        why: Option<String>,
        /// Print the generated Rust instead
        #[arg(long, conflicts_with_all = ["rule", "host"])]
        rust: bool,
    },
    /// Write another tool's grammar as readable .gm, .grg and .grs files
    Import {
        #[command(flatten)]
        request: Box<Request>,
        /// The start graph, where that is a file of its own
        #[arg(long, value_name = "GRAPH")]
        host: Option<PathBuf>,
        /// The folder for the files
        #[arg(short, long, value_name = "DIR", default_value = ".")]
        output: PathBuf,
        /// Replace files that differ
        #[arg(long)]
        force: bool,
        /// Say what each file holds
        #[arg(long)]
        verbose: bool,
    },
    /// Write a grammar as GTXL
    Export(Box<super::export::Options>),
    /// Format rule files and models, keeping their comments
    Fmt(super::fmt::Options),
    /// Serve an editor by the Language Server Protocol, on standard input and output
    Lsp {
        /// Some editors pass this; there is no other transport
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Print the script that completes `grw` in a shell
    Completions { shell: clap_complete::Shell },
    /// How the running shell asks for a grammar. Both ends come from the same build, so this is no promise.
    #[command(hide = true)]
    CompileForHost { runtime: String, recipe: String, rules: PathBuf },
}

#[derive(Args)]
#[group(skip)]
pub struct Source {
    #[command(flatten)]
    pub request: Request,
    #[command(flatten)]
    pub compiling: Compiling,
    /// Compile the rules to native code, and first build the runtime if need be
    #[arg(long)]
    pub native: bool,
}

#[derive(Args, Clone, Copy)]
pub struct Compiling {
    /// A shorter wait and a slower run: interpret the rules or, where they are compiled, do not optimise
    #[arg(long)]
    quick: bool,
    /// At the end of a run, print each rule's calls, matches, search steps and time
    #[arg(long)]
    profile: bool,
}

impl Compiling {
    pub fn recipe(self) -> Recipe {
        Recipe { quick: self.quick, profile: self.profile }
    }
}
