//! What steps cost: guessed from the model alone, and described to the runtime, which measures the graph.

use graphwright_core::graph::{JoinKey, Side, hash_text};
use graphwright_core::schema::{AttributeId, ClassId, Constant};
use graphwright_core::search::{self, CostFactor};
use graphwright_front::ir::{Expr, ExprKind, LocalId, Origin};

use super::{Facts, Hop, Plan, Sides, Step, Test};

/// The guess at the number of instances of a class, and at the edges of one class on one side of a node.
const INSTANCES: f64 = 1000.0;
const DEGREE: f64 = 2.0;

/// The compiler's side of the runtime's `CostFactor`.
#[derive(Debug, Clone, Copy)]
pub enum Estimate<'p> {
    Nodes(&'p [ClassId]),
    Edges { edges: &'p [ClassId], sources: &'p [ClassId], targets: &'p [ClassId] },
    Equal { classes: &'p [ClassId], attribute: AttributeId, hash: u64 },
    Follow { from: &'p [ClassId], hop: Hop<'p> },
    Close { from: &'p [ClassId], hop: Hop<'p>, is_filtered: bool },
    Condition,
}

impl Estimate<'_> {
    /// The step as generated code would hold it. Its lists are leaked.
    pub fn leak(self) -> CostFactor {
        let list = |classes: &[ClassId]| &*classes.to_vec().leak();
        let of = |hop: Hop| {
            let sides = match hop.sides {
                Sides::One(side) => &*vec![side].leak(),
                Sides::Both => &Side::BOTH,
            };
            search::Hop { sides, edges: list(hop.edges), nodes: list(hop.nodes) }
        };
        match self {
            Self::Nodes(classes) => CostFactor::Nodes(list(classes)),
            Self::Edges { edges, sources, targets } => {
                CostFactor::Edges { edges: list(edges), sources: list(sources), targets: list(targets) }
            }
            Self::Equal { classes, attribute, hash } => {
                CostFactor::Equal { key: JoinKey { classes: list(classes), attribute }, hash }
            }
            Self::Follow { from, hop } => CostFactor::Follow { from: list(from), hop: of(hop) },
            Self::Close { from, hop, is_filtered } => CostFactor::Close { from: list(from), hop: of(hop), is_filtered },
            Self::Condition => CostFactor::Condition,
        }
    }
}

/// The hash of a join's key, if that is a constant. A constant may be what most instances have, as in `n.state == 0`.
pub(super) fn constant_hash(key: &Expr) -> Option<u64> {
    match &key.kind {
        ExprKind::Constant(Constant::Integer(number)) => Some(*number as u64),
        ExprKind::Constant(Constant::String(text)) => Some(hash_text(text)),
        _ => None,
    }
}

/// From 1 for a single class up to 2 for all classes of the element's kind.
fn breadth(facts: &Facts, element: LocalId) -> f64 {
    let own = facts.classes(element).len() as f64;
    let all = facts.all_classes(element).len() as f64;
    // Instances of the built-in classes are the commonest, so a pattern that allows them is wider than it looks.
    let is_built_in = facts.class(element) <= ClassId::UNDIRECTED_EDGE;
    if is_built_in { 2.0 } else { 1.0 + (own - 1.0).max(0.0) / all.max(1.0) }
}

/// Whether a connection assertion promises at most one such edge.
fn is_single(facts: &Facts, edge: LocalId, side: Side) -> bool {
    let connections = &facts.program.schema.model[facts.class(edge)].connections;
    let mut ends = connections.iter().map(|it| if side == Side::Outgoing { &it.source } else { &it.target });
    !connections.is_empty() && ends.all(|end| end.most.is_some_and(|most| most <= 1))
}

impl Step<'_> {
    /// A guess at how many partial matches the step makes of one.
    pub fn fan_out(&self, facts: &Facts) -> f64 {
        match *self {
            // Of equally narrow classes an edge is the better start, since it brings its ends along.
            Self::Lookup(element) => {
                INSTANCES * breadth(facts, element) * if facts.is_node(element) { 1.2 } else { 1.0 }
            }
            Self::Join { .. } => 20.0,
            Self::Reach { ref path, .. } => 10.0 * DEGREE.powi(path.len() as i32),
            Self::Fetch(element) => match facts.origin(element) {
                Origin::Storage(_) | Origin::Index { .. } => 10.0,
                _ => 0.2,
            },
            Self::Follow { edge, sides, to, .. } => {
                let degree = match sides {
                    Sides::One(side) if is_single(facts, edge, side) => 1.0,
                    Sides::One(_) => DEGREE,
                    Sides::Both => 2.0 * DEGREE,
                };
                degree * breadth(facts, edge) * to.map_or(2.0, |to| breadth(facts, to)) / 2.0
            }
            Self::Close { .. } => 0.01,
            Self::Test(Test::Condition(_) | Test::Check(_)) => 0.5,
            Self::Argument(_) | Self::Ends { .. } | Self::Test(_) => 1.0,
        }
    }
}

impl<'p> Plan<'p> {
    /// The steps that matter to the plan's cost on a real graph.
    pub fn estimates(&self, facts: &Facts<'p>) -> Vec<Estimate<'p>> {
        let any_node = facts.program.schema.model[ClassId::NODE].concrete();
        let classes = |node: Option<LocalId>| node.map_or(any_node, |node| facts.classes(node));
        let hop = |edge, sides, to| Hop { sides, edges: facts.classes(edge), nodes: classes(to) };
        let neighbour_filters = self.neighbour_filters(facts);
        let mut estimates = Vec::new();
        for step in &self.steps {
            match *step {
                Step::Lookup(node) if facts.is_node(node) => estimates.push(Estimate::Nodes(facts.classes(node))),
                Step::Lookup(edge) => {
                    let connection = self.steps.iter().find_map(|step| match step {
                        Step::Ends { connection, .. } if connection.edge == edge && !connection.either_way => {
                            Some(connection)
                        }
                        _ => None,
                    });
                    let (source, target) = connection.map_or((None, None), |it| (it.source, it.target));
                    estimates.push(Estimate::Edges {
                        edges: facts.classes(edge),
                        sources: classes(source),
                        targets: classes(target),
                    });
                }
                Step::Join { element, attribute, key } => {
                    let classes = facts.classes(element);
                    estimates.extend(constant_hash(key).map(|hash| Estimate::Equal { classes, attribute, hash }));
                }
                Step::Follow { edge, from, sides, to } => {
                    estimates.push(Estimate::Follow { from: facts.classes(from), hop: hop(edge, sides, to) });
                }
                Step::Close { edge, from, sides, to } => {
                    let hop = hop(edge, sides, Some(to));
                    let is_filtered = neighbour_filters.contains_key(&edge);
                    estimates.push(Estimate::Close { from: facts.classes(from), hop, is_filtered });
                }
                Step::Reach { from, ref path, .. } => {
                    let starts = [facts.classes(from)].into_iter().chain(path.iter().map(|hop| hop.nodes));
                    estimates.extend(starts.zip(path).map(|(from, &hop)| Estimate::Follow { from, hop }));
                }
                Step::Test(Test::Condition(_) | Test::Check(_)) => estimates.push(Estimate::Condition),
                _ => {}
            }
        }
        estimates
    }
}
