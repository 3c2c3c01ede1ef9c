//! From stored states back to graphs, and from a route to the steps that make it.
//!
//! The space keeps no matches. A route is replayed by finding, in each state, the step that leads to the next; the
//! host's names are carried along, so that an element is called the same all the way.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use graphwright_core::env::Env;
use graphwright_core::error::{Error, Result};
use graphwright_core::graph::Change;
use graphwright_core::schema::RuleId;
use graphwright_formats::grs::Recorder;
use graphwright_formats::literal::write_quoted;

use super::coding::Names;
use super::worker::{Turn, Worker};
use super::{Action, Exploration, Route};
use crate::report::{all_elements, named_elements};

/// One step of a [`Trace`].
#[derive(Debug, Clone)]
pub struct Move {
    /// What reports call its rule.
    pub name: String,
    /// The named members of its match, with the names of their elements.
    pub elements: Vec<(String, String)>,
    all_elements: Vec<(String, String)>,
    rule: Option<RuleId>,
    turn: Turn,
}

impl fmt::Display for Move {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let elements: Vec<_> = self.elements.iter().map(|(member, element)| format!("{member} = {element}")).collect();
        if elements.is_empty() { f.write_str(&self.name) } else { write!(f, "{}: {}", self.name, elements.join(", ")) }
    }
}

/// A route with its steps.
#[derive(Debug, Clone)]
pub struct Trace {
    pub route: Route,
    pub moves: Vec<Move>,
    /// For each state of the route.
    names: Vec<Names>,
}

/// Gives the graphs of an exploration, one at a time.
pub struct Replayer<'a> {
    exploration: &'a Exploration,
    worker: Worker,
}

impl Exploration {
    pub fn replayer(&self) -> Result<Replayer<'_>> {
        Ok(Replayer { exploration: self, worker: Worker::new(&self.blueprint, Arc::default())? })
    }
}

impl Replayer<'_> {
    /// A run in the graph of `state`, whose elements have automatic names.
    pub fn state(&mut self, state: u32) -> Result<&mut Env> {
        let space = &self.exploration.space;
        if !space.states().contains(&state) {
            return Err(Error::new(format!("there is no state {state}; the last is {}", space.state_count() - 1)));
        }
        self.worker.load(space.code(state), None)?;
        Ok(&mut self.worker.env)
    }

    /// A run in the graph after so many `steps` of a trace.
    pub fn state_along(&mut self, trace: &Trace, steps: usize) -> Result<&mut Env> {
        self.worker.load(self.exploration.space.code(trace.route.states[steps]), Some(&trace.names[steps]))?;
        Ok(&mut self.worker.env)
    }

    /// The run in the graph that was last asked for, to keep.
    pub fn into_env(self) -> Env {
        let mut env = self.worker.env;
        env.recover();
        env
    }

    pub fn trace(&mut self, route: &Route) -> Result<Trace> {
        let Exploration { space, blueprint, .. } = self.exploration;
        let mut trace = Trace { route: route.clone(), moves: Vec::new(), names: vec![blueprint.first_names.clone()] };
        for (steps, &next) in route.states[1..].iter().enumerate() {
            self.state_along(&trace, steps)?;
            let (mut code, mut found) = (Vec::new(), None);
            self.worker.steps(None, &mut |worker, step, turn| {
                code.clear();
                worker.encode(&mut code)?;
                if code == space.code(next) {
                    let value = worker.offer.match_of(step).map(|(matches, at)| worker.env.match_value(matches, at));
                    let value = value.unwrap_or_default();
                    let (elements, all_elements) =
                        (named_elements(&worker.env, &value), all_elements(&worker.env, &value));
                    let rule = if let Action::Rule(rule) = step.action { Some(rule) } else { None };
                    let name = space.actions[blueprint.action_of(step) as usize].clone();
                    found = Some(Move { name, elements, all_elements, rule, turn });
                }
                Ok(found.is_none())
            })?;
            let step = found.ok_or_else(|| {
                Error::new("a step cannot be repeated: the rules depend on more than the graph, such as on names")
            })?;
            self.state_along(&trace, steps)?;
            trace.names.push(self.worker.advance(step.turn)?);
            trace.moves.push(step);
        }
        Ok(trace)
    }

    /// Writes a script that builds the first state and makes each step, after checking that its rule matches there.
    /// `rules` is the rule file as the script is to name it.
    pub fn save(&mut self, trace: &Trace, path: &Path, rules: &str) -> Result<()> {
        let unwritable = |error: Error| graphwright_formats::format::unwritable(path, &error);
        let recorder = Recorder::draft(path, self.state_along(trace, 0)?.graph(), rules).map_err(unwritable)?;
        let mut recorder = Box::new(recorder);
        for (steps, step) in trace.moves.iter().enumerate() {
            let env = self.state_along(trace, steps)?;
            let preamble = preamble(env, step, steps, trace.route.loop_start == Some(steps));
            env.graph_mut().add_observer(recorder);
            env.graph_mut().announce(Change::Note(&preamble));
            self.worker.advance(step.turn)?;
            let kept = self.worker.env.graph_mut().remove_observer(|_: &Recorder| true);
            recorder = kept.ok_or_else(|| Error::new("a step has ended the recording"))?;
        }
        recorder.stop().map_err(unwritable)
    }
}

fn preamble(env: &Env, step: &Move, steps: usize, starts_loop: bool) -> String {
    let mut text = String::from(if starts_loop { "\n# the loop starts here\n" } else { "\n" });
    text += &format!("# step {}: {}\n", steps + 1, step.to_string().replace(char::is_control, " "));
    let Some(rule) = step.rule.map(|rule| &env.schema().actions[rule]).filter(|rule| rule.parameters.is_empty()) else {
        return text;
    };
    let name = &rule.name;
    text += &format!("validate exitonfailure exec [?{name}\\removeIf{{m:match<{name}> -> false");
    for (member, element) in step.all_elements.iter().filter(|(_, element)| !element.contains(['#', '\\', '"'])) {
        text += &format!(" || m.{member} != @(");
        write_quoted(element, &mut text);
        text.push(')');
    }
    text + "}]\n"
}
