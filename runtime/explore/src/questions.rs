//! What an exploration wants to know of each state: its propositions, and its worth as a design.

use graphwright_core::env::Env;
use graphwright_core::error::{Error, Result};
use graphwright_core::schema::{Actions, RoutineId, RoutineKind, RuleId, Type};
use graphwright_core::suggest::nearest;

use super::logic::{Formula, Logic};
use super::worker::Worker;

/// A number for the current graph, which it must leave as it is.
pub type Measure = Box<dyn Fn(&mut Env) -> Result<f64> + Send + Sync>;

const DEADLOCK: &str = "deadlock";

#[derive(PartialEq)]
enum Test {
    IsFinal,
    AnyMatches(Vec<RuleId>),
    Function(RoutineId),
}

pub struct Atom {
    pub name: String,
    test: Test,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Invariant,
    Reachable,
    Ltl,
    Ctl,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Invariant => "invariant",
            Self::Reachable => "reachable",
            Self::Ltl => "ltl",
            Self::Ctl => "ctl",
        }
    }
}

pub struct Property {
    pub kind: Kind,
    pub text: String,
    pub(super) formula: Formula,
}

pub struct Objective {
    pub name: String,
    pub maximises: bool,
    pub measure: Measure,
}

#[derive(Default)]
pub struct Questions {
    pub atoms: Vec<Atom>,
    pub properties: Vec<Property>,
    feasible: Option<Formula>,
    pub objectives: Vec<Objective>,
    /// Estimates, in the terms of the first objective, what can be reached from any state.
    pub guide: Option<Measure>,
    /// Whether nothing reachable is ever better than the guide says.
    pub guide_is_bound: bool,
}

/// The answers for one state.
#[derive(Default)]
pub(super) struct Judgement {
    pub truths: Vec<bool>,
    pub is_feasible: bool,
    /// Of each objective and then of the guide; NaN where there is none.
    pub values: Vec<f64>,
}

/// The function without parameters that is called `name`, and whose result `fits`.
fn function(actions: &Actions, name: &str, fits: fn(&Type) -> bool) -> Option<RoutineId> {
    let id = actions.routine_named(name, RoutineKind::Function)?;
    (actions[id].parameters.is_empty() && actions[id].results.iter().all(fits)).then_some(id)
}

/// The grammar's function `name`.
pub fn measure(actions: &Actions, name: &str) -> Result<Measure> {
    let id = function(actions, name, Type::is_number).ok_or_else(|| {
        let meant = nearest(name, actions.routines.iter().map(|routine| &*routine.name));
        let hint = meant.map(|meant| format!("; did you mean `{meant}`?")).unwrap_or_default();
        Error::new(format!("there is no function `{name}` that takes nothing and gives a number{hint}"))
    })?;
    Ok(Box::new(move |env| env.evaluate(id, &[])?.as_double()))
}

impl Questions {
    fn intern(&mut self, name: &str, test: Test) -> usize {
        self.atoms.iter().position(|atom| atom.test == test).unwrap_or_else(|| {
            self.atoms.push(Atom { name: name.to_owned(), test });
            self.atoms.len() - 1
        })
    }

    /// Has each state judged by the test, rule or function `name`.
    pub fn atom(&mut self, actions: &Actions, name: &str) -> Result<usize> {
        let test = match (actions.callable_as(name), function(actions, name, |ty| *ty == Type::Boolean)) {
            (Ok(rules), _) => Test::AnyMatches(rules),
            (_, Some(function)) => Test::Function(function),
            _ if name == DEADLOCK => Test::IsFinal,
            (Err(unknown), _) => return Err(unknown),
        };
        Ok(self.intern(name, test))
    }

    /// Has each state judged by all tests that reports show.
    pub fn observe_all_tests(&mut self, actions: &Actions) -> Result<()> {
        for (name, rules) in actions.reported(&[])? {
            if rules.iter().all(|&rule| actions[rule].is_test) {
                self.intern(&name, Test::AnyMatches(rules));
            }
        }
        Ok(())
    }

    pub fn ask(&mut self, actions: &Actions, kind: Kind, text: &str) -> Result<()> {
        let logic = match kind {
            Kind::Invariant | Kind::Reachable => Logic::Propositional,
            Kind::Ltl => Logic::Linear,
            Kind::Ctl => Logic::Branching,
        };
        let formula = Formula::parse(text, logic, &mut |name| self.atom(actions, name))?;
        self.properties.push(Property { kind, text: text.to_owned(), formula });
        Ok(())
    }

    /// The invariant that no state is final, whatever the grammar calls `deadlock`.
    pub fn forbid_deadlock(&mut self) -> Result<()> {
        let text = format!("!{DEADLOCK}");
        let formula = Formula::parse(&text, Logic::Propositional, &mut |name| Ok(self.intern(name, Test::IsFinal)))?;
        self.properties.push(Property { kind: Kind::Invariant, text, formula });
        Ok(())
    }

    pub fn set_feasible(&mut self, actions: &Actions, text: &str) -> Result<()> {
        self.feasible = Some(Formula::parse(text, Logic::Propositional, &mut |name| self.atom(actions, name))?);
        Ok(())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.atoms.is_empty() && self.properties.is_empty() && self.objectives.is_empty()
    }

    /// Judges the loaded state. The caller may know whether it `is_final`.
    pub(super) fn judge(&self, worker: &mut Worker, is_final: Option<bool>, judgement: &mut Judgement) -> Result<()> {
        judgement.truths.clear();
        for atom in &self.atoms {
            judgement.truths.push(match (&atom.test, is_final) {
                (Test::IsFinal, Some(known)) => known,
                (Test::IsFinal, None) => !worker.steps(None, &mut |_, _, _| Ok(false))?,
                (Test::Function(function), _) => worker.env.evaluate(*function, &[])?.as_bool()?,
                (Test::AnyMatches(rules), _) => any_matches(&mut worker.env, rules)?,
            });
        }
        judgement.values.clear();
        if self.objectives.is_empty() {
            return Ok(());
        }
        let is_candidate = worker.is_candidate();
        judgement.is_feasible = is_candidate && self.feasible.as_ref().is_none_or(|it| it.is_true(&judgement.truths));
        // Without a guide, the objectives of an unfinished design steer the search, if they make sense for it.
        let steers = is_candidate && self.guide.is_none();
        for objective in &self.objectives {
            let value = (judgement.is_feasible || steers).then(|| (objective.measure)(&mut worker.env));
            judgement.values.push(match value {
                Some(Err(error)) if judgement.is_feasible || error.is_interruption() => return Err(error),
                Some(Ok(value)) => value,
                _ => f64::NAN,
            });
        }
        judgement.values.push(self.guide.as_ref().map_or(Ok(f64::NAN), |guide| guide(&mut worker.env))?);
        Ok(())
    }
}

fn any_matches(env: &mut Env, rules: &[RuleId]) -> Result<bool> {
    rules.iter().try_fold(false, |is_found, &rule| Ok(is_found || env.test(rule, &[])?))
}
