//! The way from the tables of a grammar to its interpreter.
//!
//! The tables hold bare function pointers, which is all that generated code needs. An interpreted grammar fills them
//! with the functions of this module, which find out which rule or level is meant.

use crate::env::Env;
use crate::error::Result;
use crate::schema::{RoutineId, RuleId};
use crate::search::{Matches, Outcome, Search, Submatch};
use crate::value::Value;

/// Does for any rule, level or routine what generated code has a function for.
pub trait Interpreter: Sync {
    fn find(&self, rule: RuleId, env: &Env, arguments: &[Value], search: &mut Search) -> Result<()>;

    fn step(&self, shape: u32, env: &Env, search: &mut Search) -> Result<Outcome>;

    fn yields(&self, env: &Env, search: &mut Search, found: &mut Matches, root: Submatch) -> Result<()>;

    fn rewrite(&self, env: &mut Env, found: &Matches, root: Submatch, results: &mut Vec<Value>) -> Result<()>;

    fn function(&self, id: RoutineId, env: &Env, arguments: &[Value]) -> Result<Value>;

    fn procedure(&self, id: RoutineId, env: &mut Env, arguments: &[Value], results: &mut Vec<Value>) -> Result<()>;
}

impl std::fmt::Debug for dyn Interpreter {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Interpreter")
    }
}

pub(crate) fn of(env: &Env) -> &'static dyn Interpreter {
    env.grammar().code.interpreter.expect("only the tables of an interpreted grammar lead here")
}

pub fn find(env: &Env, arguments: &[Value], search: &mut Search) -> Result<()> {
    of(env).find(search.matches.rule(), env, arguments, search)
}

pub fn step(env: &Env, search: &mut Search) -> Result<Outcome> {
    of(env).step(search.current_shape(), env, search)
}

pub fn yields(env: &Env, search: &mut Search, found: &mut Matches, root: Submatch) -> Result<()> {
    of(env).yields(env, search, found, root)
}

pub fn rewrite(env: &mut Env, found: &Matches, root: Submatch, results: &mut Vec<Value>) -> Result<()> {
    of(env).rewrite(env, found, root, results)
}
