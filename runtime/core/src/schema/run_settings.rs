//! How a grammar is to be run: what `for run[…];` says, and the command line after it.

use crate::error::{Error, Result};
use crate::schema::Actions;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Strategy {
    Random,
    Priorities,
    Layers,
    Sequence,
}

/// What becomes of a step that breaks a constraint.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Checking {
    /// It is not made.
    Steps,
    /// It is the last.
    #[default]
    Stop,
    /// Only the result is checked.
    End,
    Off,
}

#[derive(Debug, Clone, Default)]
pub struct RunSettings {
    pub strategy: Option<Strategy>,
    pub sequence: Option<String>,
    /// After the last layer comes the first again.
    pub loops: bool,
    /// All rules match in parallel.
    pub parallel: bool,
    pub checking: Checking,
    pub most_steps: Option<u64>,
    /// `NAME=VALUE`, for the parameters of rules.
    pub inputs: Vec<String>,
}

const KEYS: [&str; 8] =
    ["strategy", "sequence", "loop", "parallel", "constraints", "steps", "multiplicities", "overlaps"];

impl RunSettings {
    pub fn of(actions: &Actions) -> Result<Self> {
        let mut settings = Self::default();
        actions.annotations.iter().try_for_each(|(key, value)| settings.set(key, value))?;
        Ok(settings)
    }

    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        use Strategy::{Layers, Priorities, Random, Sequence};
        let flag = || choose(key, value, &[("true", true), ("false", false)]);
        match key {
            "strategy" => {
                let all = [("random", Random), ("priorities", Priorities), ("layers", Layers), ("sequence", Sequence)];
                self.strategy = Some(choose(key, value, &all)?);
            }
            "constraints" => {
                let all = [
                    ("steps", Checking::Steps),
                    ("stop", Checking::Stop),
                    ("end", Checking::End),
                    ("off", Checking::Off),
                ];
                self.checking = choose(key, value, &all)?;
            }
            "sequence" => self.sequence = Some(value.to_owned()),
            "loop" => self.loops = flag()?,
            "parallel" => self.parallel = flag()?,
            "steps" => {
                self.most_steps =
                    Some(value.parse().map_err(|_| Error::new(format!("`{value}` is no number of steps")))?)
            }
            // These two are for the analyses.
            "multiplicities" => _ = flag()?,
            "overlaps" => choose(key, value, &[("injective", ()), ("all", ())])?,
            _ => return Err(Error::new(format!("a run has no option `{key}`; there are {}", KEYS.join(", ")))),
        }
        Ok(())
    }
}

fn choose<T: Copy>(key: &str, value: &str, choices: &[(&str, T)]) -> Result<T> {
    choices.iter().find(|choice| choice.0 == value).map(|choice| choice.1).ok_or_else(|| {
        let names: Vec<_> = choices.iter().map(|choice| choice.0).collect();
        Error::new(format!("`{key}` is `{value}`, but must be one of {}", names.join(", ")))
    })
}
