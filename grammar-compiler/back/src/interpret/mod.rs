//! The second tier: running lowered steps without generating Rust.
//!
//! Each function that the emitter would write becomes a tree of closures, when it is first called. Those use the search
//! machinery, the built-ins and the operators of the core, as generated code does. Locals lie in a `Frame`: scalars
//! and the ids of elements as machine words, and all else as values.

mod actions;
mod assignments;
mod builtins;
mod expressions;
mod frame;
mod loops;
mod matchers;
mod operators;
mod routines;
mod statements;
mod tables;

use std::collections::HashMap;
use std::sync::OnceLock;

use frame::{Access, Frame, Size, Slot};
use graphwright_core::env::Env;
use graphwright_core::error::{Error, Result};
use graphwright_core::grammar::Grammar;
use graphwright_core::interpreted::Interpreter;
use graphwright_core::schema::{RoutineId, RuleId, Type};
use graphwright_core::search::{Matches, Outcome, RuleProfile, Search, Submatch};
use graphwright_core::stack;
use graphwright_core::value::Value;
use graphwright_front::ir::{LocalId, Location, Program};

use crate::lower::{self, Lowering};
use crate::plan::Plans;

/// Room for building the closures of the deepest nesting that the parser lets through.
const STACK_SIZE: usize = 256 << 20;
/// Closures that call each other look at the stack once in so many levels.
const LEVELS_BETWEEN_CHECKS: usize = 16;

/// A grammar that is ready to run. With `profile` it counts and times its rules.
///
/// The program stays in memory until the process ends, because the runtime's tables are `'static`.
pub fn grammar(program: Program, profile: bool) -> Result<Grammar> {
    stack::with_room(STACK_SIZE, || {
        let program = leak(program);
        let lowering = leak(Lowering::new(leak(Plans::new(program))));
        let actions = &program.schema.actions;
        let rule = |id| RuleFunctions {
            lowered: lowering.rule(id),
            profile: profile.then(|| leak(RuleProfile::new(&actions[id].name))),
            find: OnceLock::new(),
            yields: OnceLock::new(),
            rewrite: OnceLock::new(),
        };
        let interpreted = leak(Interpreted {
            lowering,
            profile,
            rules: actions.rule_ids().map(rule).collect(),
            steps: lowering.layouts.shaped.iter().map(|_| OnceLock::new()).collect(),
            subpatterns: program.subpatterns.iter().map(|_| SubpatternFunctions::default()).collect(),
            routines: program.routines.iter().map(|_| OnceLock::new()).collect(),
        });
        // Decoding also works out what the checker leaves open, such as the rows of initial values.
        Grammar::new(&program.schema.encode(), interpreted.tables())
    })
}

fn leak<T>(value: T) -> &'static T {
    Box::leak(Box::new(value))
}

struct Interpreted {
    lowering: &'static Lowering<'static, 'static>,
    profile: bool,
    rules: Vec<RuleFunctions>,
    /// By shape.
    steps: Vec<OnceLock<matchers::StepFunction>>,
    subpatterns: Vec<SubpatternFunctions>,
    routines: Vec<OnceLock<routines::Function>>,
}

struct RuleFunctions {
    lowered: lower::Rule<'static>,
    profile: Option<&'static RuleProfile>,
    find: OnceLock<matchers::FindFunction>,
    yields: OnceLock<actions::Function>,
    rewrite: OnceLock<actions::Function>,
}

#[derive(Default)]
struct SubpatternFunctions {
    yields: OnceLock<actions::Function>,
    rewrite: OnceLock<actions::Function>,
    creation: OnceLock<actions::Function>,
}

impl Interpreted {
    /// The function in `cell`, which `build` makes if this is its first call.
    #[inline]
    fn function<T>(
        &'static self,
        cell: &'static OnceLock<T>,
        build: impl FnOnce(&mut Builder) -> T,
    ) -> Result<&'static T> {
        #[cold]
        fn first<T>(
            interpreted: &'static Interpreted,
            cell: &'static OnceLock<T>,
            build: impl FnOnce(&mut Builder) -> T,
        ) -> Result<&'static T> {
            stack::with_room(STACK_SIZE, || cell.get_or_init(|| build(&mut Builder::new(interpreted))))
        }
        cell.get().map_or_else(|| first(self, cell, build), Ok)
    }
}

impl Interpreter for &'static Interpreted {
    fn find(&self, rule: RuleId, env: &Env, arguments: &[Value], search: &mut Search) -> Result<()> {
        let rule = &self.rules[rule.index()];
        let function = Interpreted::function(self, &rule.find, |builder| builder.find_function(&rule.lowered))?;
        match rule.profile {
            Some(profile) => profile.find(search, |search| function.run(env, arguments, search)),
            None => function.run(env, arguments, search),
        }
    }

    fn step(&self, shape: u32, env: &Env, search: &mut Search) -> Result<Outcome> {
        let build = |builder: &mut Builder| builder.step_function(self.lowering.layouts.shaped[shape as usize]);
        Interpreted::function(self, &self.steps[shape as usize], build)?.run(env, search)
    }

    fn yields(&self, env: &Env, search: &mut Search, found: &mut Matches, root: Submatch) -> Result<()> {
        let rule = &self.rules[found.rule().index()];
        let Some(block) = &rule.lowered.yields else { return Ok(()) };
        let function = Interpreted::function(self, &rule.yields, |builder| builder.action_function(block, &[], &[]))?;
        let mut run = || function.run_yields(env, search, found, root);
        match rule.profile {
            Some(profile) => profile.search(run),
            None => run(),
        }
    }

    fn rewrite(&self, env: &mut Env, found: &Matches, root: Submatch, results: &mut Vec<Value>) -> Result<()> {
        let rule = &self.rules[found.rule().index()];
        let Some(block) = &rule.lowered.rewrite else { return Ok(()) };
        let function = Interpreted::function(self, &rule.rewrite, |builder| builder.action_function(block, &[], &[]))?;
        let mut run = || function.run_rewrite(env, found, root, results);
        match rule.profile {
            Some(profile) => profile.rewrite(run),
            None => run(),
        }
    }

    fn function(&self, id: RoutineId, env: &Env, arguments: &[Value]) -> Result<Value> {
        let mut result = Value::Null;
        self.routine(id)?.call_with_values(Access::Shared(env), arguments, &mut |value| result = value)?;
        Ok(result)
    }

    fn procedure(&self, id: RoutineId, env: &mut Env, arguments: &[Value], results: &mut Vec<Value>) -> Result<()> {
        self.routine(id)?.call_with_values(Access::Exclusive(env), arguments, &mut |value| results.push(value))
    }
}

/// A part of a function.
type Code<T> = Box<dyn Fn(&mut Frame) -> Result<T> + Send + Sync>;

/// Makes the closures of one function, and lays out its frame.
struct Builder {
    interpreted: &'static Interpreted,
    lowering: &'static Lowering<'static, 'static>,
    program: &'static Program,
    /// What errors name, such as ``rule `grow` ``.
    owner: String,
    slots: HashMap<LocalId, Slot>,
    size: Size,
    /// Where a routine leaves its results.
    results: Vec<Slot>,
    /// The matches, inside a filter function.
    filtered: Option<LocalId>,
    /// For each edge that is looked for on both sides: the word that holds the current side.
    sides: HashMap<LocalId, usize>,
    /// The edges for which a neighbour filter is made.
    filters: Vec<LocalId>,
    /// How many closures enclose the one that is being made.
    depth: usize,
}

impl Builder {
    fn new(interpreted: &'static Interpreted) -> Self {
        Self {
            interpreted,
            lowering: interpreted.lowering,
            program: interpreted.lowering.program,
            owner: String::new(),
            slots: HashMap::new(),
            size: Size::default(),
            results: Vec::new(),
            filtered: None,
            sides: HashMap::new(),
            filters: Vec::new(),
            depth: 0,
        }
    }

    fn slot(&mut self, local: LocalId) -> Slot {
        let size = &mut self.size;
        *self.slots.entry(local).or_insert_with(|| match self.lowering.facts.is_element(local) {
            true => Slot::Word(size.add_word()),
            false => size.add(&self.program[local].ty),
        })
    }

    /// The word that holds the id of an element.
    fn element_slot(&mut self, element: LocalId) -> usize {
        self.slot(element).index()
    }

    fn type_of(&self, local: LocalId) -> &'static Type {
        &self.program[local].ty
    }

    fn at(&self, location: &Location) -> Place {
        Place(leak(lower::place(location, &self.owner)))
    }

    /// Builds what lies one level deeper, and tells whether its closure must look at the stack.
    fn deeper<T>(&mut self, build: impl FnOnce(&mut Self) -> T) -> (T, bool) {
        self.depth += 1;
        let built = build(self);
        let checks_stack = self.depth.is_multiple_of(LEVELS_BETWEEN_CHECKS);
        self.depth -= 1;
        (built, checks_stack)
    }
}

/// Runs `work` here or, if room is short, on a fresh stack.
#[inline]
fn with_stack<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    if stack::is_low() { stack::grow_finite(work) } else { work() }
}

/// A place in the user's files, for errors to name.
#[derive(Clone, Copy)]
struct Place(&'static String);

impl Place {
    #[inline]
    fn of<T>(self, outcome: Result<T>) -> Result<T> {
        outcome.map_err(|error| self.blame(error))
    }

    #[cold]
    fn blame(self, error: Error) -> Error {
        error.at(self.0)
    }
}
