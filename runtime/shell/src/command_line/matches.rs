//! The options of `matches`.

use clap::Args;

#[derive(Args)]
#[group(skip)]
pub struct MatchesOptions {
    /// Run this sequence first
    #[arg(short, long, value_name = "SEQUENCE", allow_hyphen_values = true)]
    pub exec: Option<String>,
    /// Only these rules and tests [default: all without parameters]
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    pub rules: Vec<String>,
    /// List the named elements of each match
    #[arg(long)]
    pub list: bool,
    /// Give the size that the graph would have after rewriting each match
    #[arg(long)]
    pub effects: bool,
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
}
