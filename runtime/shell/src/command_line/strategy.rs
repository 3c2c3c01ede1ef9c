//! The options of `run` that choose and steer a strategy.

use clap::Args;

#[derive(Args, Default)]
#[group(skip)]
pub struct StrategyOptions {
    /// Apply the rules by a strategy, after -e if that is given [default: as `for run[…];` says, unless -e is given]
    #[arg(long, value_name = "STRATEGY", help_heading = "Strategies")]
    #[arg(value_parser = ["random", "priorities", "layers", "sequence"])]
    pub strategy: Option<String>,
    /// The sequence whose rule calls are the steps [default: the grammar's first]
    #[arg(long, value_name = "SEQUENCE", help_heading = "Strategies")]
    pub sequence: Option<String>,
    /// Go through the layers again while any rule applies
    #[arg(long = "loop", help_heading = "Strategies")]
    pub loops: bool,
    /// Rewrite all matches of a rule in one step
    #[arg(long, help_heading = "Strategies")]
    pub parallel: bool,
    /// Make only consistent steps, stop after an inconsistent one, check the result, or check nothing [default: stop]
    #[arg(long, value_name = "MODE", value_parser = ["steps", "stop", "end", "off"], help_heading = "Strategies")]
    pub constraints: Option<String>,
    /// Stop after this many steps
    #[arg(long, value_name = "N", help_heading = "Strategies")]
    pub steps: Option<u64>,
    /// The value of each parameter NAME, or of one as RULE.NAME
    #[arg(long, value_name = "NAME=VALUE", help_heading = "Strategies")]
    pub input: Vec<String>,
}

impl StrategyOptions {
    /// Those that are given, under their keys in `for run[…];`. `--input` has none.
    pub fn given(&self) -> Vec<(&'static str, String)> {
        let flag = |is_on: bool| is_on.then(|| "true".to_owned());
        let implied = self.sequence.as_ref().map(|_| "sequence".to_owned());
        let all = [
            ("strategy", self.strategy.clone().or(implied)),
            ("sequence", self.sequence.clone()),
            ("loop", flag(self.loops)),
            ("parallel", flag(self.parallel)),
            ("constraints", self.constraints.clone()),
            ("steps", self.steps.map(|steps| steps.to_string())),
        ];
        all.into_iter().filter_map(|(key, value)| Some((key, value?))).collect()
    }

    pub fn is_empty(&self) -> bool {
        self.input.is_empty() && self.given().is_empty()
    }
}
