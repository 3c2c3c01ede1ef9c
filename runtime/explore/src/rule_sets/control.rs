//! Rule sets as the control of an exploration: every option is a step, and so is a stop that leads to another set.

use graphwright_core::env::Env;
use graphwright_core::error::Result;

use super::plan::{Plan, Position};
use super::{Exit, Status};
use crate::{Action, Control, EnabledStep, Offer};

/// The memory is the status and then, unless the run has ended, the set and the calls of each.
fn position_in(memory: &[u32]) -> Option<Position> {
    let [status, set, calls @ ..] = memory else { return None };
    Some(Position::new(*set as usize, Status::ALL[*status as usize], calls.to_vec()))
}

impl Plan {
    /// Passes the sets that have nothing to offer, so that a state's memory tells its status.
    fn settle(&self, env: &mut Env, mut position: Position) -> Result<Vec<u32>> {
        'sets: while !position.has_ended {
            if self.is_spent(&position) {
                self.leave(&mut position, Exit::CycleLimit)?;
                continue;
            }
            for &rule in &self.sets[position.set].rules {
                if env.test(rule, &[])? {
                    break 'sets;
                }
            }
            self.leave(&mut position, Exit::NoRules)?;
        }
        let mut memory = vec![position.status as u32];
        if !position.has_ended {
            memory.push(position.set as u32);
            memory.extend(position.calls);
        }
        Ok(memory)
    }
}

impl Control for Plan {
    fn start(&self, env: &mut Env) -> Result<Vec<u32>> {
        self.pass(env, &[])?;
        self.settle(env, Plan::start(self))
    }

    fn offer(&self, env: &mut Env, memory: &[u32], _: usize, offer: &mut Offer) -> Result<bool> {
        let Some(&position) = memory.get(1) else { return Ok(false) };
        let set = &self.sets[position as usize];
        for &rule in &set.rules {
            if offer.rule(env, rule, 0)? > 0 && set.is_automatic {
                break;
            }
        }
        if !set.is_automatic && self.moves_on_after_stop(position as usize) {
            offer.own(0, 0);
        }
        Ok(false)
    }

    fn finish(&self, env: &mut Env, step: EnabledStep, memory: &mut Vec<u32>) -> Result<bool> {
        let Some(mut position) = position_in(memory) else { return Ok(false) };
        let exit = match step.action {
            Action::Rule(rule) => self.count_call(&mut position, rule),
            Action::Own(_) => Exit::Choice,
        };
        self.leave(&mut position, exit)?;
        *memory = self.settle(env, position)?;
        Ok(true)
    }

    fn is_candidate(&self, memory: &[u32]) -> bool {
        memory.first() != Some(&(Status::Developing as u32))
    }

    fn own_actions(&self) -> Vec<String> {
        vec!["stop".to_owned()]
    }
}
