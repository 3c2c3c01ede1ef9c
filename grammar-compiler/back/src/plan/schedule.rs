//! Orders the steps of one level.
//!
//! The pattern is grown from what is bound, always by the step that is likely to leave the fewest partial matches, as
//! Prim's algorithm grows a spanning tree. Each test follows the step that makes it possible.

use std::collections::BTreeSet;

use graphwright_core::graph::Side;
use graphwright_core::schema::Type;
use graphwright_front::ir::{BinaryOperator, Connection, Expr, ExprKind, LocalId, Origin, PatternId};

use super::constraints::{self, Waiting};
use super::cost::constant_hash;
use super::hints::Hints;
use super::{Facts, Nesting, Plan, Sides, Step, Test};

/// Each further plan costs compile time.
const MOST_PLANS: usize = 4;
/// By this much a condition or a closing edge makes a step more attractive.
const CONSTRAINT: f64 = 0.5;
/// Of an element without `[prio=n]`.
const USUAL_PRIORITY: i64 = 1000;

pub(super) fn plans<'p>(facts: &Facts<'p>, id: PatternId) -> Vec<Plan<'p>> {
    let hints = Hints::new(facts, id);
    let start = |given| Schedule::new(facts, &hints, id, given);
    let elements = &facts.program[id].elements;
    let optional = elements.iter().filter(|element| matches!(element.origin, Origin::Parameter { may_be_null: true }));
    let for_arguments: Vec<_> = optional.map(|element| start(Some(element.local)).finish()).collect();
    if !for_arguments.is_empty() || !matches!(facts.nesting(id), Some(Nesting::Rule(_))) {
        return [start(None).finish()].into_iter().chain(for_arguments).collect();
    }

    let mut common = start(None);
    let is_a_guess = |step: &Step| match step {
        Step::Join { key, .. } => constant_hash(key).is_some(),
        step => matches!(step, Step::Lookup(_)),
    };
    while let Some(step) = common.ranked().into_iter().next().filter(|step| !is_a_guess(step)) {
        common.take(step);
    }
    let variant = |lookup| {
        let mut schedule = common.clone();
        schedule.take(lookup);
        schedule.finish()
    };
    let mut plans: Vec<_> = common.starts().into_iter().map(variant).collect();
    if plans.is_empty() {
        plans.push(common.finish());
    }
    plans
}

#[derive(Clone)]
struct Schedule<'f, 'p> {
    facts: &'f Facts<'p>,
    hints: &'f Hints,
    given: Option<LocalId>,
    unbound: Vec<LocalId>,
    /// Those whose ends are not yet bound or tested.
    connections: Vec<Connection>,
    waiting: Vec<Waiting<'p>>,
    steps: Vec<Step<'p>>,
}

impl<'f, 'p> Schedule<'f, 'p> {
    fn new(facts: &'f Facts<'p>, hints: &'f Hints, id: PatternId, given: Option<LocalId>) -> Self {
        let pattern = &facts.program[id];
        let with_ends = pattern.connections.iter().filter(|it| it.source.is_some() || it.target.is_some());
        let mut schedule = Self {
            facts,
            hints,
            given,
            unbound: pattern.elements.iter().map(|element| element.local).collect(),
            // A loop is the same either way.
            connections: with_ends
                .map(|&it| Connection { either_way: it.either_way && it.source != it.target, ..it })
                .collect(),
            waiting: constraints::of(facts, id),
            steps: Vec::new(),
        };
        // All arguments are taken before any test, so that a null one is always noticed.
        let is_passed = |&element: &LocalId| match facts.origin(element) {
            Origin::Parameter { may_be_null } => !may_be_null || given == Some(element),
            _ => false,
        };
        let arguments: Vec<_> = schedule.unbound.iter().copied().filter(is_passed).collect();
        schedule.steps.extend(arguments.iter().map(|&element| Step::Argument(element)));
        schedule.waiting.retain(|waiting| !matches!(waiting.test, Test::AsGiven(element) if Some(element) == given));
        schedule.bind(&arguments, true);
        schedule
    }

    fn finish(mut self) -> Plan<'p> {
        while let Some(step) = self.ranked().into_iter().next() {
            self.take(step);
        }
        Plan { given: self.given, steps: self.steps }
    }

    fn is_bound(&self, local: LocalId) -> bool {
        !self.unbound.contains(&local)
    }

    /// Whether the element can be bound to whatever the graph offers.
    fn is_free(&self, element: LocalId) -> bool {
        !self.is_bound(element) && matches!(self.facts.origin(element), Origin::Graph | Origin::Parameter { .. })
    }

    fn take(&mut self, step: Step<'p>) {
        let elements = step.binds();
        let edge = step.settled_edge();
        self.connections.retain(|connection| Some(connection.edge) != edge);
        let tests_class = !matches!(step, Step::Lookup(_) | Step::Join { .. } | Step::Reach { .. });
        self.steps.push(step);
        self.bind(&elements, tests_class);
    }

    fn bind(&mut self, elements: &[LocalId], tests_class: bool) {
        self.unbound.retain(|element| !elements.contains(element));
        let facts = self.facts;
        let narrow =
            elements.iter().filter(|&&it| tests_class && facts.classes(it).len() < facts.all_classes(it).len());
        self.steps.extend(narrow.map(|&element| Step::Test(Test::Class(element))));
        let is_complete = self.unbound.is_empty() && self.connections.is_empty();
        // The ends of a bound edge cost next to nothing, and weed out more than any negative.
        let has_open_ends = self.connections.iter().any(|&connection| self.ends(connection).is_some());
        let is_ready = |waiting: &Waiting| match waiting.test {
            Test::Check(_) if has_open_ends => false,
            Test::Condition(condition) if has_open_ends && constraints::can_fail(facts, condition) => false,
            _ => waiting.needs.iter().all(|&it| self.is_bound(it)) && (is_complete || !waiting.is_last),
        };
        let (ready, waiting): (Vec<_>, _) = self.waiting.iter().cloned().partition(is_ready);
        self.waiting = waiting;
        self.steps.extend(ready.into_iter().map(|waiting| Step::Test(waiting.test)));
    }

    /// The steps that are possible now, best first.
    fn ranked(&self) -> Vec<Step<'p>> {
        let along_edges = self.connections.iter().filter_map(|&it| self.ends(it).or_else(|| self.along(it)));
        let steps = along_edges.chain(self.unbound.iter().filter_map(|&element| self.without_edges(element)));
        let mut scored: Vec<_> = steps.map(|step| (self.score(&step), step)).collect();
        scored.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        scored.into_iter().map(|(_, step)| step).collect()
    }

    fn score(&self, step: &Step<'p>) -> f64 {
        let mut elements = step.binds();
        if let Step::Lookup(edge) = step {
            let ends = self.connections.iter().filter(|it| it.edge == *edge).flat_map(|it| [it.source, it.target]);
            elements.extend(ends.flatten().filter(|&end| self.is_free(end)));
        }
        let will_be_bound = |local: &LocalId| self.is_bound(*local) || elements.contains(local);
        let tests = self.waiting.iter().filter(|it| matches!(it.test, Test::Condition(_) | Test::Check(_)));
        let tests = tests.filter(|it| it.needs.iter().all(will_be_bound)).count();
        let closes = |it: &&Connection| {
            !elements.contains(&it.edge)
                && [it.source, it.target].iter().all(|end| end.as_ref().is_some_and(will_be_bound))
        };
        let constraints = (tests + self.connections.iter().filter(closes).count()).min(2);
        let priority = elements.first().and_then(|&element| self.priority(element));
        let preference =
            priority.map_or(1.0, |priority| (USUAL_PRIORITY as f64 / priority.max(1) as f64).clamp(0.1, 10.0));
        match step {
            Step::Ends { .. } => 0.0,
            _ => step.fan_out(self.facts) * CONSTRAINT.powi(constraints as i32) * preference,
        }
    }

    fn priority(&self, element: LocalId) -> Option<i64> {
        self.facts.declaration(element)?.1.priority
    }

    /// Whether `[prio=n]` asks for another of the free elements to be looked up rather than this.
    fn gives_way(&self, element: LocalId) -> bool {
        let is_favoured = |element| self.priority(element).is_some_and(|it| it > USUAL_PRIORITY);
        !is_favoured(element) && self.unbound.iter().any(|&other| self.is_free(other) && is_favoured(other))
    }

    /// The step for the ends of a bound edge, once each is bound or free.
    fn ends(&self, connection: Connection) -> Option<Step<'p>> {
        let ends: BTreeSet<_> = connection.source.into_iter().chain(connection.target).collect();
        let binds: Vec<_> = ends.into_iter().filter(|&end| !self.is_bound(end)).collect();
        (self.is_bound(connection.edge) && binds.iter().all(|&end| self.is_free(end)))
            .then_some(Step::Ends { connection, binds })
    }

    /// The step from a bound end along a free edge.
    fn along(&self, Connection { edge, source, target, either_way }: Connection) -> Option<Step<'p>> {
        let age = |node| self.steps.iter().position(|step| step.binds().contains(&node));
        let ways = [(source, Side::Outgoing, target), (target, Side::Incoming, source)];
        let ways =
            ways.into_iter().filter_map(|(from, side, to)| Some((from.filter(|&it| self.is_bound(it))?, side, to)));
        // The edges of the node that was bound first stay in the cache while the inner loops turn.
        let (from, side, to) = ways.min_by_key(|&(from, ..)| age(from)).filter(|_| self.is_free(edge))?;
        let sides = if either_way { Sides::Both } else { Sides::One(side) };
        match to {
            Some(to) if self.is_bound(to) => Some(Step::Close { edge, from, sides, to }),
            Some(to) if !self.is_free(to) => None,
            _ => Some(Step::Follow { edge, from, sides, to }),
        }
    }

    /// The best step that binds an element without following one of the level's edges.
    fn without_edges(&self, element: LocalId) -> Option<Step<'p>> {
        if !self.is_free(element) {
            return self
                .facts
                .origin(element)
                .reads()
                .iter()
                .all(|&it| self.is_bound(it))
                .then_some(Step::Fetch(element));
        }
        let join = self.waiting.iter().find_map(|waiting| match waiting.test {
            Test::Condition(condition) => self.join(element, condition),
            _ => None,
        });
        let is_start = |node| self.is_bound(node) && self.is_in_scope(node);
        let reach = || {
            self.hints.path_to(self.facts, element, is_start).map(|(from, path)| Step::Reach {
                node: element,
                from,
                path,
            })
        };
        Some(join.or_else(reach).unwrap_or(Step::Lookup(element)))
    }

    /// Whether a node of the hints is known here, rather than declared further in.
    fn is_in_scope(&self, node: LocalId) -> bool {
        let level = self.unbound.first().and_then(|&own| self.facts.declaration(own)).map(|(level, _)| level);
        let declared = self.facts.declaration(node).map(|(level, _)| level);
        level.is_some_and(|level| declared == Some(level) || self.facts.needs(level).contains(&node))
    }

    /// For a condition `element.attribute == key`, where the key is known and the attribute has many values.
    fn join(&self, element: LocalId, condition: &'p Expr) -> Option<Step<'p>> {
        let ExprKind::Binary(BinaryOperator::Equal, left, right) = &condition.kind else { return None };
        [(left, right), (right, left)].into_iter().find_map(|(side, key)| {
            let ExprKind::Attribute(owner, attribute) = &side.kind else { return None };
            let is_indexable = side.ty == key.ty && (side.ty.is_integer() || side.ty == Type::String);
            let is_known = key.reads().iter().all(|&it| self.is_bound(it)) && !constraints::can_fail(self.facts, key);
            let is_own = matches!(owner.kind, ExprKind::Local(local) if local == element);
            let is_wanted = constant_hash(key).is_none() || !self.gives_way(element);
            (is_own && is_indexable && is_known && is_wanted).then_some(Step::Join {
                element,
                attribute: *attribute,
                key,
            })
        })
    }

    /// The lookups that are worth a plan each: the best, and those of other classes that might be rarer.
    fn starts(&self) -> Vec<Step<'p>> {
        let mut starts: Vec<(LocalId, Step)> = Vec::new();
        for step in self.ranked() {
            let (Step::Lookup(element) | Step::Join { element, .. }) = step else { continue };
            if self.gives_way(element) {
                continue;
            }
            let classes = self.facts.classes(element);
            let is_covered =
                |&(earlier, _): &(LocalId, Step)| self.facts.classes(earlier).iter().all(|it| classes.contains(it));
            if !starts.iter().any(is_covered) {
                starts.push((element, step));
            }
        }
        // With many edge classes to choose from, a node class such as a cursor must still get its turn.
        if let Some(node) =
            starts.iter().position(|&(element, _)| self.facts.is_node(element)).filter(|&it| it >= MOST_PLANS)
        {
            starts.swap(node, MOST_PLANS - 1);
        }
        starts.into_iter().map(|(_, step)| step).take(MOST_PLANS).collect()
    }
}
