//! The options for rule sets.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

#[derive(Args, Default)]
#[group(skip)]
pub struct RuleSetOptions {
    /// Go by the rule sets in this file; those of further files follow them
    #[arg(long, value_name = "FILE", help_heading = "Rule sets")]
    pub sets: Vec<PathBuf>,
    /// Those of an imported grammar, for a call that names no other way to apply its rules
    #[arg(long, hide = true)]
    pub own_sets: Option<PathBuf>,
    /// The most rule applications in each set, such as 4,5,12; -1 is no limit
    #[arg(long, value_name = "N,...", value_delimiter = ',', allow_hyphen_values = true)]
    #[arg(value_parser = clap::value_parser!(i32).range(-1..), help_heading = "Rule sets")]
    pub calls: Vec<i32>,
}

#[derive(Args, Default)]
#[group(skip)]
pub struct ChooserOptions {
    /// Who picks among the options of a Design set [default: random]
    #[arg(long, value_name = "CHOOSER", help_heading = "Rule sets")]
    pub choose: Option<ChooserKind>,
    /// The probability that the random chooser stops, at each choice [default: 0]
    #[arg(long, value_name = "P", value_parser = chance, help_heading = "Rule sets")]
    pub stop_chance: Option<f64>,
    /// Take the choices from this file
    #[arg(long, value_name = "FILE", conflicts_with_all = ["choose", "stop_chance"], help_heading = "Rule sets")]
    pub recipe: Option<PathBuf>,
    /// Write the steps of the run there, for --recipe
    #[arg(long, value_name = "FILE", help_heading = "Rule sets")]
    pub save_recipe: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum ChooserKind {
    /// By chance; see --seed
    Random,
    /// You, at a prompt
    Prompt,
}

fn chance(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|chance| (0.0..1.0).contains(chance)).ok_or("it must be at least 0 and less than 1")
}
