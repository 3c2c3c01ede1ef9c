//! `[occurrence="a b"]`: matches that put the named nodes on the same set of nodes are one occurrence.

use graphwright_core::env::Env;
use graphwright_core::error::Result;
use graphwright_core::graph::NodeId;
use graphwright_core::schema::{Actions, RuleId, Type, annotation};
use graphwright_core::search::{Matches, Member};

pub struct Occurrences {
    /// Positions among the members of a match.
    members: Vec<usize>,
}

/// The part that a match has in its occurrence.
#[derive(Clone, Copy, Default)]
pub struct Share {
    pub is_first: bool,
    /// How many matches the occurrence has.
    pub among: u32,
}

impl Occurrences {
    /// Nothing if each match of the rule counts for itself.
    pub fn of(actions: &Actions, rule: RuleId) -> Result<Option<Self>> {
        let rule = &actions[rule];
        let Some(names) = annotation(&rule.annotations, "occurrence") else { return Ok(None) };
        let ty = &actions[rule.match_type];
        let node = |name| ty.member(name).filter(|&member| matches!(ty.members[member].ty, Type::Node(_)));
        let members: Option<_> = names.split_whitespace().map(node).collect();
        let members =
            members.ok_or_else(|| rule.wrong_annotation("occurrence", "names of its nodes, between blanks"))?;
        Ok(Some(Self { members }))
    }

    /// One for each match.
    pub fn shares(&self, env: &Env, matches: &Matches) -> Vec<Share> {
        let places = env.grammar().code.rules[matches.rule().index()].members;
        let spot = |index: usize| {
            let submatch = matches.root(index);
            let nodes = self.members.iter().filter_map(|&member| match places[member] {
                Member::Node(word) => Some(matches.node(submatch, word.into())),
                Member::Value(at) => env.graph().resolve(matches.value(submatch, at.into()).as_node().ok()?),
                Member::Edge(_) => None,
            });
            let mut nodes: Vec<NodeId> = nodes.collect();
            nodes.sort_unstable();
            nodes.dedup();
            (nodes, index)
        };
        let mut spots: Vec<_> = (0..matches.len()).map(spot).collect();
        spots.sort_unstable();
        let mut shares = vec![Share::default(); spots.len()];
        for same in spots.chunk_by(|a, b| a.0 == b.0) {
            for (nth, &(_, index)) in same.iter().enumerate() {
                shares[index] = Share { is_first: nth == 0, among: same.len() as u32 };
            }
        }
        shares
    }
}
