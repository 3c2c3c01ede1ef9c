//! What a debugger needs to know of a program: its variables, and the parts at which it can stop.

use std::ops::RangeInclusive;

use super::program::{Group, Step, StepKind};

/// The variable in a slot of the frame.
#[derive(Debug, Clone)]
pub struct Local {
    pub name: String,
    /// Where the parts start that can see it.
    pub scope: RangeInclusive<u32>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// Searches for one rule or several. `%` marks it.
    Rules {
        is_marked: bool,
    },
    /// Calls a defined sequence.
    Invocation,
    /// A constant, a variable or a computation.
    Simple,
    Loop,
    Other,
}

impl Step {
    pub fn role(&self) -> Role {
        match &self.kind {
            StepKind::Apply(_) => Role::Rules { is_marked: false },
            StepKind::Select(application) => Role::Rules { is_marked: application.call.special },
            StepKind::SomeOf { rules, .. } => Role::Rules { is_marked: rules.iter().any(|rule| rule.call.special) },
            StepKind::Multi(group) | StepKind::Prefixed(group) | StepKind::Backtrack(group, _) => {
                Role::Rules { is_marked: group.branches.iter().any(|branch| branch.call.special) }
            }
            StepKind::Invoke(_) => Role::Invocation,
            StepKind::Constant(_) | StepKind::Predicate(_) | StepKind::Compute(_) => Role::Simple,
            StepKind::Repeat(..) | StepKind::For(_) => Role::Loop,
            _ => Role::Other,
        }
    }

    /// The sequences directly inside it, in the order written.
    pub fn parts(&self) -> Vec<&Step> {
        fn followers(group: &Group) -> impl Iterator<Item = &Step> {
            group.branches.iter().filter_map(|branch| branch.then.as_ref())
        }
        match &self.kind {
            StepKind::Chain(first, links) | StepKind::RandomChain(first, links) => {
                std::iter::once(&**first).chain(links.iter().map(|link| &link.operand)).collect()
            }
            StepKind::Not(body)
            | StepKind::Repeat(body, _)
            | StepKind::Store(body, ..)
            | StepKind::Transaction(body)
            | StepKind::Pause(body)
            | StepKind::DatabaseTransaction(body)
            | StepKind::In(_, body)
            | StepKind::Lock(_, body) => vec![body],
            StepKind::If(condition, then, otherwise) => {
                [condition, then].into_iter().chain(otherwise).map(|part| &**part).collect()
            }
            StepKind::For(each) => vec![&each.body],
            StepKind::Multi(group) | StepKind::Prefixed(group) => followers(group).collect(),
            StepKind::Backtrack(group, then) => followers(group).chain(then.as_deref()).collect(),
            StepKind::Shuffled(_, operands) => operands.iter().collect(),
            StepKind::Weighted(choices) => choices.iter().map(|(_, choice)| choice).collect(),
            StepKind::Parallel(parallel) => parallel.tasks.iter().map(|task| &task.body).collect(),
            _ => Vec::new(),
        }
    }
}
