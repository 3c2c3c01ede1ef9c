//! The tables in which generated code describes its rules and patterns.

use super::{Locality, Matches, Outcome, Plan, Search, Submatch};
use crate::env::Env;
use crate::error::Result;
use crate::graph::JoinKey;
use crate::value::Value;

/// Hands the matches of a rule to the search.
pub type Find = fn(&Env, &[Value], &mut Search) -> Result<()>;
/// Works out the `def` entities of a match.
pub type Yield = fn(&Env, &mut Search, &mut Matches, Submatch) -> Result<()>;
/// Rewrites a match, and appends the rule's results.
pub type Rewrite = fn(&mut Env, &Matches, Submatch, &mut Vec<Value>) -> Result<()>;
/// Finds the next submatch of a nested level.
pub type FindNext = fn(&Env, &mut Search) -> Result<Outcome>;

#[derive(Debug, Clone, Copy)]
pub struct RuleCode {
    pub shape: u32,
    pub find: Find,
    pub yields: Option<Yield>,
    /// Missing if there is nothing to change or to return.
    pub rewrite: Option<Rewrite>,
    /// Where each member of the rule's match type lies.
    pub members: &'static [Member],
    /// What `find` does for each value of [`Search::plan`]. Empty if its first loop is not over a class.
    pub plans: &'static [Plan],
    pub locality: Option<&'static Locality>,
    /// The attributes by which it, or anything within it, looks elements up.
    pub joins: &'static [JoinKey],
    /// Whether searching has no effect, such as drawing a random number, whose order matters.
    pub is_pure: bool,
    /// How many matches each one stands for that is found while [`Search::skips_symmetric`].
    pub symmetries: u64,
}

/// A position among the words or the values of a submatch.
#[derive(Debug, Clone, Copy)]
pub enum Member {
    Node(u16),
    Edge(u16),
    Value(u16),
}

/// The layout of the submatches of one level.
///
/// The words are: what the level is given from outside, its own nodes, its own edges, the elements that it works out
/// for its parts, the positions of its loops, and a link to the first submatch of each part.
#[derive(Debug, Clone, Copy)]
pub struct Shape {
    pub name: &'static str,
    /// The names of its inputs and own elements, between blanks; an edge's starts with `-`.
    pub elements: &'static str,
    pub inputs: u16,
    pub nodes: u16,
    pub edges: u16,
    pub cursors: u16,
    pub words: u16,
    pub values: u16,
    /// The words whose elements no later submatch may match.
    pub locked_nodes: &'static [u16],
    pub locked_edges: &'static [u16],
    /// In the order in which they are matched.
    pub parts: &'static [PartShape],
    /// Missing for a rule or a check, whose loops are part of the code around them, and for a level with nothing to
    /// find.
    pub step: Option<FindNext>,
    /// Whether a `patternpath` may ask for the submatches around one below this.
    pub keeps_path: bool,
}

impl Shape {
    /// For generated code to fill in only what differs.
    pub const EMPTY: Self = Self {
        name: "",
        elements: "",
        inputs: 0,
        nodes: 0,
        edges: 0,
        cursors: 0,
        words: 0,
        values: 0,
        locked_nodes: &[],
        locked_edges: &[],
        parts: &[],
        step: None,
        keeps_path: false,
    };

    /// The word that links to the first submatch of a part.
    #[inline(always)]
    pub(super) fn link(&self, part: usize) -> usize {
        self.words as usize - self.parts.len() + part
    }

    /// The positions of its own nodes and of its own edges among the words.
    pub fn own(&self) -> [std::ops::Range<usize>; 2] {
        let start = self.inputs as usize;
        let middle = (self.inputs + self.nodes) as usize;
        [start..middle, middle..middle + self.edges as usize]
    }
}

/// A subpattern use, an alternative or an iterated.
#[derive(Debug, Clone, Copy)]
pub struct PartShape {
    /// The shapes that can fill it.
    pub cases: &'static [u32],
    /// Present for an iterated.
    pub repeats: Option<Repeats>,
    /// The words and values of the enclosing submatch that become the first ones of this part's submatches.
    pub words: &'static [u16],
    pub values: &'static [u16],
}

/// How many instances an iterated may have.
#[derive(Debug, Clone, Copy)]
pub struct Repeats {
    pub least: u32,
    /// `u32::MAX` for any number.
    pub most: u32,
}
