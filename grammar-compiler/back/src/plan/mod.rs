//! Search plans: the order in which a pattern's elements are found, and where each test is made.
//!
//! A plan is data. `schedule` makes one for each level of each pattern, and several for a rule whose best start
//! depends on the graph; `explain` prints them; the emitter only translates them. A plan binds every element of its
//! level exactly once, and every test comes after the steps that bind what it reads.

mod constraints;
mod cost;
mod explain;
mod facts;
mod hints;
mod locality;
mod purity;
mod schedule;
mod symmetry;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

pub use cost::Estimate;
pub use explain::explain;
pub use facts::{Facts, Nesting};
use graphwright_core::graph::Side;
use graphwright_core::schema::{AttributeId, ClassId};
use graphwright_front::ir::{Check, Connection, Expr, LocalId, PatternId, Program};
pub use locality::Locality;

/// The plans of a whole program.
pub struct Plans<'p> {
    pub facts: Facts<'p>,
    /// By pattern; empty for a pattern that nothing uses.
    plans: Vec<Vec<Plan<'p>>>,
    /// By rule: how many symmetric matches each one stands for that passes the [`Test::Before`]s.
    pub symmetries: Vec<u64>,
}

impl<'p> Plans<'p> {
    pub fn new(program: &'p Program) -> Self {
        let facts = Facts::new(program);
        let plan = |id| if facts.nesting(id).is_some() { schedule::plans(&facts, id) } else { Vec::new() };
        let mut plans: Vec<_> = (0..program.patterns.len() as u32).map(PatternId).map(plan).collect();
        let actions = &program.schema.actions;
        let symmetries = actions.rules.iter().zip(&program.rules).map(|(rule, body)| {
            let has_auto = actions[rule.match_type].filters.iter().any(|filter| filter == "auto");
            if has_auto { symmetry::prune(&facts, body.pattern, &mut plans[body.pattern.0 as usize]) } else { 1 }
        });
        Self { symmetries: symmetries.collect(), facts, plans }
    }

    /// The first is the default. Only a rule has more.
    pub fn of(&self, pattern: PatternId) -> &[Plan<'p>] {
        &self.plans[pattern.0 as usize]
    }

    /// Whether the runtime weighs the pattern's plans against the graph.
    pub(crate) fn are_weighed(&self, pattern: PatternId) -> bool {
        matches!(self.facts.nesting(pattern), Some(Nesting::Rule(_)))
            && self.of(pattern).iter().all(|plan| plan.given.is_none() && plan.has_lookup())
    }
}

#[derive(Debug, Clone)]
pub struct Plan<'p> {
    /// The plan is for calls that pass this `<null>` parameter.
    pub given: Option<LocalId>,
    pub steps: Vec<Step<'p>>,
}

/// On which sides of a node to look for an edge.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Sides {
    One(Side),
    Both,
}

/// A way from a node along an edge, as far as classes go.
#[derive(Debug, Clone, Copy)]
pub struct Hop<'p> {
    pub sides: Sides,
    pub edges: &'p [ClassId],
    pub nodes: &'p [ClassId],
}

#[derive(Debug, Clone)]
pub enum Step<'p> {
    /// Takes an element from the rule's arguments.
    Argument(LocalId),
    /// Loops over the instances of the element's classes.
    Lookup(LocalId),
    /// Loops over those of them whose attribute may equal `key`, through an index that the graph makes when it pays.
    Join {
        element: LocalId,
        attribute: AttributeId,
        key: &'p Expr,
    },
    /// Takes the element, or loops over its candidates, from its origin: a cast, storage, name or index.
    Fetch(LocalId),
    /// Loops over the nodes at the end of a path that an independent or a subpattern is going to need anyway.
    Reach {
        node: LocalId,
        from: LocalId,
        path: Vec<Hop<'p>>,
    },
    /// Loops over the edges of a node, and binds their far end if the pattern has one.
    Follow {
        edge: LocalId,
        from: LocalId,
        sides: Sides,
        to: Option<LocalId>,
    },
    /// Loops over the edges between two bound nodes.
    Close {
        edge: LocalId,
        from: LocalId,
        sides: Sides,
        to: LocalId,
    },
    /// Takes the ends of a bound edge: binds those that are listed, and tests the others.
    Ends {
        connection: Connection,
        binds: Vec<LocalId>,
    },
    Test(Test<'p>),
}

#[derive(Debug, Clone)]
pub enum Test<'p> {
    /// The element is of one of its classes.
    Class(LocalId),
    /// The first element's class is the second's, or a subclass.
    ClassOf(LocalId, LocalId),
    Distinct(LocalId, LocalId),
    /// Only under the filter `auto`: the first has the lower id, or else a symmetric match will be found.
    Before(LocalId, LocalId),
    /// No earlier submatch of the match has the element, unless as one of these.
    Unused {
        element: LocalId,
        except: Vec<LocalId>,
    },
    /// No enclosing submatch has it.
    OffPath(LocalId),
    /// It is the argument of its `<null>` parameter, if one was passed.
    AsGiven(LocalId),
    Condition(&'p Expr),
    Check(Check),
}

impl Step<'_> {
    /// The elements that the step binds.
    pub fn binds(&self) -> Vec<LocalId> {
        match *self {
            Self::Argument(element) | Self::Lookup(element) | Self::Fetch(element) => vec![element],
            Self::Join { element, .. } | Self::Reach { node: element, .. } => vec![element],
            Self::Follow { edge, to, .. } => [edge].into_iter().chain(to).collect(),
            Self::Close { edge, .. } => vec![edge],
            Self::Ends { ref binds, .. } => binds.clone(),
            Self::Test(_) => Vec::new(),
        }
    }

    /// The edge whose ends are all bound or tested after this step.
    fn settled_edge(&self) -> Option<LocalId> {
        match *self {
            Self::Follow { edge, .. } | Self::Close { edge, .. } => Some(edge),
            Self::Ends { connection, .. } => Some(connection.edge),
            _ => None,
        }
    }

    /// How many loops the step is made of.
    pub fn loops(&self, facts: &Facts) -> usize {
        match self {
            Self::Lookup(_) | Self::Join { .. } | Self::Reach { .. } => 1,
            Self::Fetch(element) => usize::from(facts.has_many_candidates(*element)),
            Self::Follow { sides, .. } | Self::Close { sides, .. } => 1 + usize::from(*sides == Sides::Both),
            Self::Ends { connection, .. } => usize::from(connection.either_way),
            Self::Argument(_) | Self::Test(_) => 0,
        }
    }
}

impl Plan<'_> {
    /// Whether its cost grows with the graph.
    pub(crate) fn has_lookup(&self) -> bool {
        self.steps.iter().any(|step| matches!(step, Step::Lookup(_) | Step::Join { .. }))
    }

    /// The edges that close a cycle at a node which stays the same while two or more loops turn, each with the number
    /// of loops around that node. A filter of its neighbours spares most scans of its edges.
    pub(crate) fn neighbour_filters(&self, facts: &Facts) -> BTreeMap<LocalId, usize> {
        let mut open = 0;
        let mut depths = BTreeMap::new();
        let mut neighbour_filters = BTreeMap::new();
        for step in &self.steps {
            if let Step::Close { edge, from, .. } = *step {
                let depth = depths.get(&from).copied().unwrap_or(0);
                neighbour_filters.extend((depth + 2 <= open).then_some((edge, depth)));
            }
            open += step.loops(facts);
            depths.extend(step.binds().into_iter().map(|element| (element, open)));
        }
        neighbour_filters
    }
}
