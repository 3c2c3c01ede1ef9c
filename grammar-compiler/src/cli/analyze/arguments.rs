//! The command line of `grw analyze`. The doc comments in this file are its `--help`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Args, Subcommand, ValueEnum};
use graphwright_import::Request;

#[derive(Subcommand)]
pub enum Analysis {
    /// Find where one rule disables another
    Conflicts(Pairs),
    /// Find where one rule enables another
    Dependencies {
        #[command(flatten)]
        pairs: Pairs,
        /// Also count where the second step cannot come first because it would disable the first
        #[arg(long)]
        switch: bool,
    },
    /// Show for each conflict whether its two results can be joined again
    Confluence {
        #[command(flatten)]
        pairs: Pairs,
        /// The most steps on each side
        #[arg(long, value_name = "N", default_value_t = 4)]
        depth: usize,
        /// The most graphs for one conflict
        #[arg(long, value_name = "N", default_value_t = 200)]
        max_states: usize,
    },
    /// Prove that each layer of rules comes to an end
    Termination {
        #[command(flatten)]
        common: Common,
        /// Look for layers that pass, instead of taking those of the rules
        #[arg(long)]
        find_layers: bool,
    },
    /// Check the host against the constraints, and find the rules that can break them
    Constraints {
        #[command(flatten)]
        common: Common,
        /// Also print those rules with the conditions that prevent it
        #[arg(long)]
        guards: bool,
        /// Save a graph in which each such step is possible in this folder
        #[arg(long, value_name = "DIR")]
        witnesses: Option<PathBuf>,
    },
    /// Decide whether the rules of --rules can be applied to the host, one after the other
    Sequence {
        #[command(flatten)]
        common: Common,
        #[command(flatten)]
        steps: Steps,
        /// The most graphs to look at where the criteria do not decide
        #[arg(long, value_name = "N", default_value_t = 10_000)]
        max_states: usize,
    },
    /// Decide whether the rules can reduce the host to a stop graph
    Parse {
        #[command(flatten)]
        common: Common,
        /// The graph to arrive at [default: the empty graph]
        #[arg(long, value_name = "GRAPH")]
        stop: Option<PathBuf>,
        /// The most graphs to look at
        #[arg(long, value_name = "N", default_value_t = 100_000)]
        max_states: usize,
    },
    /// Print new rules that are derived from those of --rules
    Derive(Derive),
}

#[derive(Args)]
#[group(skip)]
pub struct Common {
    #[command(flatten)]
    pub request: Request,
    /// The graph to look at
    #[arg(long, value_name = "GRAPH")]
    pub host: Option<PathBuf>,
    /// Only these rules, in this order
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    pub rules: Vec<String>,
    /// Use at most this many threads [default: one for each core]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
#[group(skip)]
pub struct Pairs {
    #[command(flatten)]
    pub common: Common,
    /// Stop at the first critical pair of each two rules
    #[arg(long, conflicts_with_all = ["all", "limit"])]
    pub first: bool,
    /// Find all critical pairs, however long it takes
    #[arg(long, conflicts_with = "limit")]
    pub all: bool,
    /// Stop at so many critical pairs of two rules
    #[arg(long, value_name = "N", default_value = "20")]
    pub limit: NonZeroUsize,
    /// Keep one critical pair for each set of critical elements
    #[arg(long)]
    pub essential: bool,
    /// Leave out graphs that break a constraint or a maximum of the model
    #[arg(long)]
    pub consistent: bool,
    /// Leave out the conflict of a match with itself
    #[arg(long)]
    pub distinct: bool,
    /// Which matches to overlap [default: all; for a grammar of AGG, injective]
    #[arg(long, value_enum, value_name = "WHICH")]
    pub overlaps: Option<Overlaps>,
    /// Pair a rule only with those of its layer; for dependencies, also of later ones
    #[arg(long)]
    pub by_layer: bool,
    /// Only the rules of this layer
    #[arg(long, value_name = "N")]
    pub layer: Option<u32>,
    /// Only pairs of matches in the grammar's own start graph; --host implies it
    #[arg(long)]
    pub in_host: bool,
    /// Explain each critical pair below the table
    #[arg(long)]
    pub list: bool,
    /// Save the graph of each critical pair in this folder
    #[arg(long, value_name = "DIR")]
    pub witnesses: Option<PathBuf>,
    /// Draw the table: .html, where a cell opens its critical pairs, or .svg or .png
    #[arg(long, value_name = "FILE")]
    pub picture: Option<PathBuf>,
    /// Write the graph of all conflicts and dependencies between the rules, for Graphviz
    #[arg(long, value_name = "FILE.dot")]
    pub graph: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Overlaps {
    /// Also those in which `hom` lets elements coincide
    All,
    /// Only those in which no two elements coincide
    Injective,
}

#[derive(Args)]
#[group(skip)]
pub struct Steps {
    /// Take the steps from this defined sequence instead of --rules [default: the one that the grammar runs]
    #[arg(long, value_name = "NAME", conflicts_with = "rules")]
    pub sequence: Option<String>,
    /// An element of one step that is an element of a later one; a step is a rule or a position
    #[arg(long, value_name = "STEP.NAME=STEP.NAME", value_delimiter = ',')]
    pub flow: Vec<String>,
}

#[derive(Args)]
#[group(skip)]
pub struct Derive {
    #[arg(value_enum)]
    pub kind: Derivation,
    #[command(flatten)]
    pub common: Common,
    #[command(flatten)]
    pub steps: Steps,
    /// The most parallel or concurrent rules to print
    #[arg(long, value_name = "N", default_value = "20")]
    pub limit: NonZeroUsize,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Derivation {
    /// For each rule, the one that undoes it
    Inverse,
    /// Each rule without the context that its change does not need
    Minimal,
    /// All rules at once, at places that share nothing
    Parallel,
    /// The rules one after the other, for each way in which they depend on each other, or as --flow says
    Concurrent,
}

impl Analysis {
    /// For an analysis of some steps in their order.
    pub fn steps(&self) -> Option<&Steps> {
        match self {
            Self::Sequence { steps, .. }
            | Self::Derive(Derive { kind: Derivation::Parallel | Derivation::Concurrent, steps, .. }) => Some(steps),
            _ => None,
        }
    }

    pub fn common(&self) -> &Common {
        match self {
            Self::Conflicts(pairs) | Self::Dependencies { pairs, .. } | Self::Confluence { pairs, .. } => &pairs.common,
            Self::Termination { common, .. }
            | Self::Constraints { common, .. }
            | Self::Sequence { common, .. }
            | Self::Parse { common, .. }
            | Self::Derive(Derive { common, .. }) => common,
        }
    }
}
