//! An interpreter of patterns that can leave elements out, and so find how much of a pattern a graph has.

use std::collections::{HashMap, HashSet};
use std::ops::ControlFlow;

use graphwright_core::env::Env;
use graphwright_core::graph::{EdgeId, Element, Graph, NodeId, Side};
use graphwright_core::value::Value;
use graphwright_front::ir::{Connection, LocalId, Origin, Pattern, PatternElement, Program};
use indexmap::IndexSet;

use super::trials::{Trial, trials};
use crate::values::{Evaluator, Term};

pub type Flow = ControlFlow<()>;
pub type Found<'a, 'p> = &'a mut dyn FnMut(&mut Matcher<'p>, &[LocalId]) -> Flow;

pub struct Matcher<'p> {
    pub program: &'p Program,
    pub graph: &'p Graph,
    /// Its locals are the match so far.
    pub values: Evaluator<'p>,
    pub locks: Vec<Lock>,
    /// Where the locks of the current match start; a negative or independent is a match of its own.
    pub first_lock: usize,
    /// Counts the uses of subpatterns, each of which has names of its own.
    pub frame: usize,
    pub depth: usize,
    /// The candidates that may still be looked at. At 0, every search breaks off.
    pub fuel: usize,
    /// What could not be worked out, and was taken to be no obstacle.
    pub undecided: IndexSet<String>,
    /// Whether a `break` check has failed in the current iterated.
    pub is_broken: bool,
    hom: HashSet<(LocalId, LocalId)>,
    unlocked: HashMap<LocalId, &'p [LocalId]>,
}

#[derive(Clone, Copy)]
pub struct Lock {
    pub local: LocalId,
    pub element: Element,
    pub frame: usize,
}

/// The state of the search for one level's elements.
struct Walk<'p> {
    pattern: &'p Pattern,
    /// Tested as soon as what they read is there.
    early: Vec<(Trial<'p>, Vec<LocalId>)>,
    /// How many more elements may be left out.
    spare: usize,
    missing: Vec<LocalId>,
    connected: Vec<bool>,
}

impl<'p> Matcher<'p> {
    pub fn new(program: &'p Program, env: &'p Env) -> Self {
        let mut values = Evaluator::new(program);
        values.env = Some(env);
        let patterns = || program.patterns.iter();
        Self {
            program,
            graph: env.graph(),
            values,
            locks: Vec::new(),
            first_lock: 0,
            frame: 0,
            depth: 0,
            fuel: 0,
            undecided: IndexSet::new(),
            is_broken: false,
            hom: patterns().flat_map(|it| &it.hom).flat_map(|&(a, b)| [(a, b), (b, a)]).collect(),
            unlocked: patterns().flat_map(|it| &it.unlocked).map(|(local, except)| (*local, &except[..])).collect(),
        }
    }

    pub fn element(&self, local: LocalId) -> Option<Element> {
        self.element_in(self.values.locals.get(&local)?.value()?)
    }

    pub fn element_in(&self, value: &Value) -> Option<Element> {
        match value {
            Value::Node(node) => self.graph.resolve(*node).map(Element::Node),
            Value::Edge(edge) => self.graph.resolve(*edge).map(Element::Edge),
            _ => None,
        }
    }

    pub fn node(&self, local: Option<LocalId>) -> Option<NodeId> {
        if let Element::Node(node) = self.element(local?)? { Some(node) } else { None }
    }

    /// The element of the match that keeps `local` from having this one.
    pub fn holder(&self, local: LocalId, element: Element) -> Option<LocalId> {
        let is_free_of = |a, b| self.unlocked.get(&a).is_some_and(|except| !except.contains(&b));
        let may_share = |lock: &Lock| {
            is_free_of(local, lock.local)
                || is_free_of(lock.local, local)
                || lock.frame == self.frame && self.hom.contains(&(local, lock.local))
        };
        self.locks[self.first_lock..]
            .iter()
            .find(|lock| lock.element == element && !may_share(lock))
            .map(|lock| lock.local)
    }

    pub fn give(&mut self, local: LocalId, element: Element) {
        self.values.locals.insert(local, Term::Value(self.graph.value(element)));
        self.locks.push(Lock { local, element, frame: self.frame });
    }

    pub fn take_back(&mut self) {
        if let Some(lock) = self.locks.pop() {
            self.values.locals.remove(&lock.local);
        }
    }

    /// Each edge at the node, with its far end and whether it leaves the node. A loop comes once for each side.
    pub fn edges_at(&self, node: NodeId) -> impl Iterator<Item = (EdgeId, NodeId, bool)> + use<'p> {
        let (graph, any) = (self.graph, graphwright_core::schema::ClassId::ARBITRARY_EDGE);
        Side::BOTH.into_iter().flat_map(move |side| {
            graph.links(node, side, any).map(move |it| (it.edge, it.node, side == Side::Outgoing))
        })
    }

    /// Finds the level's nodes and edges, but for at most `spare`. With `is_strict`, conditions cut the search short.
    pub fn elements(&mut self, pattern: &'p Pattern, spare: usize, is_strict: bool, found: Found<'_, 'p>) -> Flow {
        let early = trials(pattern).into_iter().filter(|trial| is_strict && !matches!(trial, Trial::Check(_)));
        let early = early.map(|trial| (trial, trial.reads(self.program))).collect();
        self.go_on(
            &mut Walk { pattern, early, spare, missing: Vec::new(), connected: vec![false; pattern.connections.len()] },
            found,
        )
    }

    fn go_on(&mut self, walk: &mut Walk<'p>, found: Found<'_, 'p>) -> Flow {
        let (pattern, graph) = (walk.pattern, self.graph);
        let mut open = pattern.connections.iter().enumerate().filter(|(position, _)| !walk.connected[*position]);
        if let Some((position, connection, Element::Edge(edge))) =
            open.find_map(|(at, it)| Some((at, it, self.element(it.edge)?)))
        {
            walk.connected[position] = true;
            let (source, target) = (graph.source(edge), graph.target(edge));
            let ways = [[source, target], [target, source]]
                .into_iter()
                .take(1 + usize::from(connection.either_way && source != target));
            let flow = { ways }.try_for_each(|[from, to]| {
                self.ends(&[(connection.source, from), (connection.target, to)], walk, found)
            });
            walk.connected[position] = false;
            return flow;
        }
        let open =
            pattern.elements.iter().filter(|it| self.element(it.local).is_none() && !walk.missing.contains(&it.local));
        let connection = |element: &PatternElement| pattern.connections.iter().find(|it| it.edge == element.local);
        let cost = |element: &&PatternElement| match (&element.origin, connection(element)) {
            (Origin::Cast(original), _) => {
                if self.element(*original).is_some() {
                    0
                } else {
                    usize::MAX
                }
            }
            (_, Some(it)) if self.node(it.source).or(self.node(it.target)).is_some() => 1,
            (_, Some(_)) => usize::MAX - 1,
            _ => 2 + graph.count_of(&element.classes),
        };
        let Some(element) = open.min_by_key(cost) else { return found(self, &walk.missing) };
        for candidate in self.candidates(element, connection(element), &walk.missing) {
            self.with(element, candidate, walk, &mut |matcher, walk| matcher.go_on(walk, found))?;
        }
        if walk.spare == 0 {
            return Flow::Continue(());
        }
        walk.spare -= 1;
        walk.missing.push(element.local);
        let flow = self.go_on(walk, found);
        walk.missing.pop();
        walk.spare += 1;
        flow
    }

    fn candidates(
        &self,
        element: &'p PatternElement,
        connection: Option<&Connection>,
        missing: &[LocalId],
    ) -> Box<dyn Iterator<Item = Element> + 'p> {
        let (graph, ends) = (self.graph, connection.map_or([None; 2], |it| [it.source, it.target]));
        let is_edge = self.program[element.local].ty.class().is_some_and(|class| graph.model()[class].is_edge());
        match (&element.origin, ends.iter().find_map(|&end| self.node(end))) {
            _ if ends.iter().flatten().any(|end| missing.contains(end)) => Box::new(std::iter::empty()),
            (Origin::Cast(original), _) => Box::new(self.element(*original).into_iter()),
            (_, Some(node)) => {
                let edges = self.edges_at(node).filter(move |&(_, far, leaves)| leaves || far != node);
                Box::new(edges.map(|(edge, ..)| edge.into()))
            }
            _ if is_edge => Box::new(graph.edges_in(&element.classes).map(Element::from)),
            _ => Box::new(graph.nodes_in(&element.classes).map(Element::from)),
        }
    }

    /// Gives an edge's ends to the pattern's nodes, or compares them with what those have.
    fn ends(&mut self, ends: &[(Option<LocalId>, NodeId)], walk: &mut Walk<'p>, found: Found<'_, 'p>) -> Flow {
        let Some((&(local, node), rest)) = ends.split_first() else { return self.go_on(walk, found) };
        let declared =
            walk.pattern.elements.iter().find(|it| Some(it.local) == local && !walk.missing.contains(&it.local));
        match (self.node(local), declared) {
            (known, _) if local.is_none() || known == Some(node) => self.ends(rest, walk, found),
            (None, Some(element)) => {
                self.with(element, node.into(), walk, &mut |matcher, walk| matcher.ends(rest, walk, found))
            }
            _ => Flow::Continue(()),
        }
    }

    fn with(
        &mut self,
        declared: &PatternElement,
        element: Element,
        walk: &mut Walk<'p>,
        then: &mut dyn FnMut(&mut Self, &mut Walk<'p>) -> Flow,
    ) -> Flow {
        let Some(fuel) = self.fuel.checked_sub(1) else { return Flow::Break(()) };
        self.fuel = fuel;
        let (local, is_cast) = (declared.local, matches!(declared.origin, Origin::Cast(_)));
        if !declared.classes.contains(&self.graph.class(element)) || !is_cast && self.holder(local, element).is_some() {
            return Flow::Continue(());
        }
        self.give(local, element);
        let fails = walk.early.iter().any(|(trial, reads)| {
            reads.contains(&local)
                && reads.iter().all(|&read| self.element(read).is_some())
                && self.outcome(*trial) == Ok(false)
        });
        let flow = if fails { Flow::Continue(()) } else { then(self, walk) };
        self.take_back();
        flow
    }
}
