//! The options of `explore`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{ArgAction, Args, ValueEnum};

#[derive(Args)]
#[group(skip)]
pub struct ExploreOptions {
    /// Run this sequence first; its result is the first state
    #[arg(short, long, value_name = "SEQUENCE", allow_hyphen_values = true)]
    pub exec: Option<String>,
    /// Make steps with only these rules [default: all without parameters]
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', conflicts_with = "sets")]
    pub rules: Vec<String>,
    /// The order in which states are visited
    #[arg(long, value_enum, value_name = "ORDER", default_value_t = SearchName::Breadth)]
    pub search: SearchName,
    /// The seed of all random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// How often the searches that walk start from the first state [default: 100]
    #[arg(long, value_name = "N")]
    pub walks: Option<NonZeroUsize>,
    /// How many states a beam keeps at each depth [default: 100]
    #[arg(long, value_name = "N")]
    pub width: Option<NonZeroUsize>,

    /// Leave out the states beyond this many steps; also the length of a walk [default for walks: 1000]
    #[arg(long, value_name = "STEPS", help_heading = "Limits")]
    pub max_depth: Option<u32>,
    /// Keep at most this many states
    #[arg(long, value_name = "N", help_heading = "Limits")]
    pub max_states: Option<NonZeroUsize>,
    /// Stop after this time
    #[arg(long, value_name = "SECONDS", value_parser = positive, help_heading = "Limits")]
    pub max_time: Option<f64>,
    /// Stop when states and transitions take this much memory [default: half of all]
    #[arg(long, value_name = "MEGABYTES", value_parser = positive, help_heading = "Limits")]
    pub max_memory: Option<f64>,

    /// Check that this is true in every state
    #[arg(long, value_name = "FORMULA", help_heading = "Properties")]
    pub invariant: Vec<String>,
    /// Check that this is true in some state
    #[arg(long, value_name = "FORMULA", help_heading = "Properties")]
    pub reachable: Vec<String>,
    /// Check that every state has a step
    #[arg(long, help_heading = "Properties")]
    pub deadlock: bool,
    /// Check a formula of linear temporal logic
    #[arg(long, value_name = "FORMULA", help_heading = "Properties")]
    pub ltl: Vec<String>,
    /// Check a formula of computation tree logic
    #[arg(long, value_name = "FORMULA", help_heading = "Properties")]
    pub ctl: Vec<String>,
    /// Go on after a violation, and after all properties are decided
    #[arg(long, help_heading = "Properties")]
    pub keep_going: bool,

    /// Look for designs that make this function small
    #[arg(long, alias = "minimise", value_name = "FUNCTION", value_delimiter = ',', help_heading = "Designs")]
    pub minimize: Vec<String>,
    /// Look for designs that make this function large
    #[arg(long, alias = "maximise", value_name = "FUNCTION", value_delimiter = ',', help_heading = "Designs")]
    pub maximize: Vec<String>,
    /// Only the states where this is true are designs
    #[arg(long, value_name = "FORMULA", help_heading = "Designs")]
    pub feasible: Option<String>,
    /// Steer by this estimate of the first objective
    #[arg(long, value_name = "FUNCTION", help_heading = "Designs")]
    pub guide: Option<String>,
    /// A guide that no design beyond a state can beat, so that a best-first search may end early
    #[arg(long, value_name = "FUNCTION", conflicts_with = "guide", help_heading = "Designs")]
    pub bound: Option<String>,
    /// How many of the best designs to keep, for one objective [default: 1]
    #[arg(long, value_name = "N", help_heading = "Designs")]
    pub keep: Option<NonZeroUsize>,

    /// Instead of exploring, let the rules fire at their rates until this time, and count matches as CSV
    #[arg(long, value_name = "TIME", value_parser = positive, help_heading = "Simulation", conflicts_with_all = [
        "search", "walks", "width", "max_states", "max_memory", "invariant", "reachable", "deadlock", "ltl", "ctl",
        "keep_going", "minimize", "maximize", "feasible", "guide", "bound", "keep", "graphs", "save", "save_as",
        "save_state",
    ])]
    pub simulate: Option<f64>,
    /// Write a row at each multiple of this time [default: after each step]
    #[arg(long, value_name = "TIME", value_parser = positive, requires = "simulate", help_heading = "Simulation")]
    pub every: Option<f64>,
    /// Count the matches of only these rules and tests
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', requires = "simulate", help_heading = "Simulation")]
    pub observe: Vec<String>,
    /// Write the graph at the end there
    #[arg(long, value_name = "GRAPH", requires = "simulate", help_heading = "Simulation")]
    pub result: Option<PathBuf>,

    /// Write the transition system as .dot, .graphml, .json, .aut or PRISM's .tra; or a simulation's table
    #[arg(short, long, value_name = "FILE", help_heading = "Results")]
    pub output: Vec<PathBuf>,
    /// Draw the states, counterexamples and designs: .html to click through, or .svg or .png
    #[arg(long, value_name = "FILE", conflicts_with = "simulate", help_heading = "Results")]
    pub picture: Option<PathBuf>,
    /// Put each state's graph into the .json
    #[arg(long, requires = "output", help_heading = "Results")]
    pub graphs: bool,
    /// The folder for counterexamples and designs [default: the name of the rules with "-found"]
    #[arg(long, value_name = "DIR", help_heading = "Results")]
    pub save: Option<PathBuf>,
    /// The format of the graph that each of them ends in [default: grs]
    #[arg(long, value_name = "ENDING", help_heading = "Results")]
    pub save_as: Option<String>,
    /// Write the graph of the state with this number
    #[arg(long, value_name = "N=GRAPH", value_parser = numbered, help_heading = "Results")]
    pub save_state: Vec<(u32, PathBuf)>,
    /// Print the result as JSON
    #[arg(long, help_heading = "Results")]
    pub json: bool,
    /// Report each better design as it is found; given twice, also the time and the memory at the end
    #[arg(short, long, action = ArgAction::Count, help_heading = "Results")]
    pub verbose: u8,

    #[command(flatten)]
    pub rule_sets: super::RuleSetOptions,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum SearchName {
    /// All states, the nearest first
    Breadth,
    /// All states, the latest first
    Depth,
    /// Random walks from the first state
    Random,
    /// Walks that take the best step
    Greedy,
    /// Depth by depth, keeping the best states of each
    Beam,
    /// All states, the most promising first
    BestFirst,
    /// Random walks that accept worse states ever less often
    Annealing,
}

fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|&number: &f64| number > 0.0 && number.is_finite()).ok_or("expected a number above 0")
}

fn numbered(text: &str) -> Result<(u32, PathBuf), &'static str> {
    let parts = text.split_once('=').and_then(|(number, path)| Some((number.parse().ok()?, path.into())));
    parts.ok_or("expected a number, `=` and a file")
}
