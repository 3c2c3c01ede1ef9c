//! What a debugger needs to know of a program: its variables, and the parts at which it can stop.

use std::ops::RangeInclusive;

use super::program::{Group, Subsequence, SubsequenceKind};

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

impl Subsequence {
    pub fn role(&self) -> Role {
        match &self.kind {
            SubsequenceKind::Apply(_) => Role::Rules { is_marked: false },
            SubsequenceKind::Select(application) => Role::Rules { is_marked: application.call.special },
            SubsequenceKind::SomeOf { rules, .. } => {
                Role::Rules { is_marked: rules.iter().any(|rule| rule.call.special) }
            }
            SubsequenceKind::Multi(group) | SubsequenceKind::Prefixed(group) | SubsequenceKind::Backtrack(group, _) => {
                Role::Rules { is_marked: group.branches.iter().any(|branch| branch.call.special) }
            }
            SubsequenceKind::Invoke(_) => Role::Invocation,
            SubsequenceKind::Constant(_) | SubsequenceKind::Predicate(_) | SubsequenceKind::Compute(_) => Role::Simple,
            SubsequenceKind::Repeat(..) | SubsequenceKind::For(_) => Role::Loop,
            _ => Role::Other,
        }
    }

    /// The sequences directly inside it, in the order written.
    pub fn parts(&self) -> Vec<&Subsequence> {
        fn followers(group: &Group) -> impl Iterator<Item = &Subsequence> {
            group.branches.iter().filter_map(|branch| branch.then.as_ref())
        }
        match &self.kind {
            SubsequenceKind::Chain(first, links) | SubsequenceKind::RandomChain(first, links) => {
                std::iter::once(&**first).chain(links.iter().map(|link| &link.operand)).collect()
            }
            SubsequenceKind::Not(body)
            | SubsequenceKind::Repeat(body, _)
            | SubsequenceKind::Store(body, ..)
            | SubsequenceKind::Transaction(body)
            | SubsequenceKind::Pause(body)
            | SubsequenceKind::DatabaseTransaction(body)
            | SubsequenceKind::In(_, body)
            | SubsequenceKind::Lock(_, body) => vec![body],
            SubsequenceKind::If(condition, then, otherwise) => {
                [condition, then].into_iter().chain(otherwise).map(|part| &**part).collect()
            }
            SubsequenceKind::For(each) => vec![&each.body],
            SubsequenceKind::Multi(group) | SubsequenceKind::Prefixed(group) => followers(group).collect(),
            SubsequenceKind::Backtrack(group, then) => followers(group).chain(then.as_deref()).collect(),
            SubsequenceKind::Shuffled(_, operands) => operands.iter().collect(),
            SubsequenceKind::Weighted(choices) => choices.iter().map(|(_, choice)| choice).collect(),
            SubsequenceKind::Parallel(parallel) => parallel.tasks.iter().map(|task| &task.body).collect(),
            _ => Vec::new(),
        }
    }
}
