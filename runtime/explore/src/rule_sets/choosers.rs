//! The second part of the cycle: picking one of the options.

use std::fmt;
use std::io::{BufRead, Write};

use graphwright_core::env::{Env, Random};
use graphwright_core::error::{Error, Result};
use graphwright_core::graph::{Graph, NodeRef};
use graphwright_core::search::Matches;
use graphwright_core::value::Value;

use crate::Offer;

/// Picks among the options of a `Design` set.
pub trait Chooser {
    /// There is at least one option. An error ends the run, and the graph keeps the steps so far.
    fn choose(&mut self, options: &Options<'_>) -> Result<Choice>;

    /// Whether it ever answers [`Choice::Undo`], for which the run must keep all that it changes.
    fn may_undo(&self) -> bool {
        false
    }
}

/// A chooser's answer.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Choice {
    /// Applies the option at this position. The rule finds the numbers in the global variable `::parameters`.
    Apply(usize, Vec<f64>),
    /// Ends the cycle by the exit `Choice`.
    Stop,
    /// Takes back the last choice, and the automatic steps since.
    Undo,
    /// Ends the run, wherever the exit `Choice` would lead.
    End,
}

/// What can be applied now: each a rule, and a place at which it matches. Positions count from 0.
#[derive(Clone, Copy)]
pub struct Options<'a> {
    pub(super) env: &'a Env,
    pub(super) offer: &'a Offer,
    pub(super) set: &'a str,
    pub(super) can_undo: bool,
}

impl<'a> Options<'a> {
    /// How many there are.
    pub fn count(&self) -> usize {
        self.offer.steps.len()
    }

    /// The name of the set that offers them.
    pub fn set(&self) -> &'a str {
        self.set
    }

    /// The graph as it is now.
    pub fn graph(&self) -> &'a Graph {
        self.env.graph()
    }

    /// Whether there is an earlier choice to take back.
    pub fn can_undo(&self) -> bool {
        self.can_undo
    }

    pub(super) fn match_of(&self, option: usize) -> Option<(&'a Matches, usize)> {
        self.offer.match_of(*self.offer.steps.get(option)?)
    }

    /// The name of an option's rule, if there is such an option.
    pub fn rule(&self, option: usize) -> Option<&'a str> {
        self.match_of(option).map(|(matches, _)| self.env.schema().actions[matches.rule()].reported_name())
    }

    /// The node that an option matches to the rule's node `name`.
    pub fn node(&self, option: usize, name: &str) -> Option<NodeRef> {
        let (matches, index) = self.match_of(option)?;
        let Value::Match(found) = self.env.match_value(matches, index) else { return None };
        match found.get(self.env.schema().actions[found.ty()].member(name)?) {
            Value::Node(node) => Some(node),
            _ => None,
        }
    }

    /// Each named element of an option's rule, with the name of what it matches.
    pub fn place(&self, option: usize) -> Vec<(String, String)> {
        let found = self.match_of(option).map(|(matches, index)| self.env.match_value(matches, index));
        found.map(|found| crate::report::named_elements(self.env, &found)).unwrap_or_default()
    }
}

impl fmt::Debug for Options<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options").field("set", &self.set).field("count", &self.count()).finish_non_exhaustive()
    }
}

/// Draws an option. All are equally likely, unless their rules have a `[weight=…]`.
#[derive(Debug)]
pub struct RandomChooser {
    random: Random,
    stop_chance: f64,
}

impl RandomChooser {
    /// The same seed gives the same choices. It never stops.
    pub fn new(seed: u64) -> Self {
        // A stream apart from that of the rules' own `random` with this seed.
        Self { random: Random::new(seed).split(), stop_chance: 0.0 }
    }

    /// Makes it stop with this probability at each choice.
    #[must_use]
    pub fn stopping(self, chance: f64) -> Self {
        Self { stop_chance: chance, ..self }
    }
}

impl Chooser for RandomChooser {
    fn choose(&mut self, options: &Options<'_>) -> Result<Choice> {
        if self.random.unit() < self.stop_chance {
            return Ok(Choice::Stop);
        }
        let mut left = self.random.unit() * options.offer.total_weight();
        let drawn = options.offer.steps.iter().position(|step| {
            left -= step.weight;
            left < 0.0
        });
        Ok(Choice::Apply(drawn.unwrap_or(options.count().saturating_sub(1)), Vec::new()))
    }
}

/// Lists the options, and asks a person. The end of the input ends the run.
#[derive(Debug)]
pub struct Prompt<I, O> {
    input: I,
    output: O,
}

impl<I: BufRead, O: Write> Prompt<I, O> {
    /// Writes to `output`, and reads a line from `input` for each answer.
    pub fn new(input: I, output: O) -> Self {
        Self { input, output }
    }

    fn ask(&mut self, options: &Options<'_>) -> std::io::Result<Choice> {
        let count = options.count();
        writeln!(self.output, "The set {} offers:", options.set())?;
        for option in 0..count {
            let place =
                options.place(option).into_iter().map(|(own, image)| format!(" {own}={}", image.escape_debug()));
            let rule = options.rule(option).unwrap_or_default().escape_debug();
            writeln!(self.output, "{:>4}  {rule}{}", option + 1, place.collect::<String>())?;
        }
        loop {
            let undo = if options.can_undo() { "undo, " } else { "" };
            write!(self.output, "1 to {count} (then any parameters), {undo}stop or end? ")?;
            self.output.flush()?;
            let mut line = Vec::new();
            if self.input.read_until(b'\n', &mut line)? == 0 || options.env.poll().is_err() {
                return writeln!(self.output).map(|()| Choice::End);
            }
            let line = String::from_utf8_lossy(&line).to_lowercase();
            match line.split_whitespace().collect::<Vec<_>>()[..] {
                ["u" | "undo"] if options.can_undo() => return Ok(Choice::Undo),
                ["s" | "stop"] => return Ok(Choice::Stop),
                ["e" | "end" | "q" | "quit"] => return Ok(Choice::End),
                [number, ref parameters @ ..] => {
                    let number = number.parse().ok().filter(|number| (1..=count).contains(number));
                    let parameters = parameters.iter().map(|word| word.parse().ok()).collect();
                    if let Some((number, parameters)) = number.zip(parameters) {
                        return Ok(Choice::Apply(number - 1, parameters));
                    }
                }
                [] => {}
            }
            writeln!(self.output, "That is not one of the answers.")?;
        }
    }
}

impl<I: BufRead, O: Write> Chooser for Prompt<I, O> {
    fn choose(&mut self, options: &Options<'_>) -> Result<Choice> {
        self.ask(options).map_err(|cause| Error::new(format!("cannot ask for a choice: {cause}")))
    }

    fn may_undo(&self) -> bool {
        true
    }
}
