//! The options of `run` and `shell`.

use std::path::PathBuf;

use clap::Args;

use super::strategy::StrategyOptions;
use super::{ChooserOptions, RuleSetOptions};

#[derive(Args, Default)]
#[group(skip)]
pub struct RunOptions {
    /// The sequence to run
    #[arg(short, long, value_name = "SEQUENCE", conflicts_with = "commands", allow_hyphen_values = true)]
    pub exec: Option<String>,
    /// Write the resulting graph there, in the format of its ending
    #[arg(short, long, value_name = "OUT", conflicts_with = "commands")]
    pub output: Option<PathBuf>,
    /// Print the result as JSON, and all else on standard error
    #[arg(long, conflicts_with = "commands")]
    pub json: bool,
    /// The seed of all random choices [default: 0]
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    #[command(flatten)]
    pub shell: ShellOptions,
    #[command(flatten)]
    pub strategy: StrategyOptions,
    #[command(flatten)]
    pub rule_sets: RuleSetOptions,
    #[command(flatten)]
    pub chooser: ChooserOptions,
}

#[derive(Args, Default)]
#[group(skip)]
pub struct ShellOptions {
    /// Run these commands before the scripts; ";;" separates them
    #[arg(short = 'C', value_name = "COMMANDS")]
    pub commands: Vec<String>,
    /// Never wait for the user
    #[arg(short = 'N')]
    pub unattended: bool,
    /// Show when includes are entered and left; also written -SI
    #[arg(long)]
    pub show_includes: bool,
    /// Film the run, as a page to play and scrub
    #[arg(long, value_name = "FILE.html")]
    pub trace: Option<PathBuf>,
}
