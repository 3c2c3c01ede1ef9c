//! Searching only where the graph has changed, so that a fixpoint costs in proportion to its changes.
//!
//! This is for a rule whose matches depend on nothing but the elements around one *start* node. Once its searches have
//! wasted a few scans, it gets an agenda: the start nodes at which it might match. A node that gives no match drops
//! out, and comes back when something changes within the pattern's reach of it. The compiler describes that reach as
//! triggers. Where keeping the agenda would cost more than a scan, it is given up.

use std::collections::VecDeque;

use super::{Hop, Search};
use crate::graph::{Element, Graph, GraphId, Instances, NodeId, Side, Touch};
use crate::schema::{AttributeId, ClassId};

/// A search that looks at this many candidates for each match wastes nothing.
const FAIR_CANDIDATES: usize = 16;
const SCANS_BEFORE_AGENDA: usize = 2;
const FEWEST_STARTS: usize = 32;

/// How a rule's matches depend on the graph around their start node.
#[derive(Debug, Clone, Copy)]
pub struct Locality {
    /// The plan whose first loop is over the start node, through [`Search::next_start`].
    pub plan: usize,
    pub starts: &'static [ClassId],
    pub triggers: &'static [Trigger],
}

/// One element of the pattern: which changes to it matter, and the way from it to the start node.
#[derive(Debug, Clone, Copy)]
pub struct Trigger {
    pub classes: &'static [ClassId],
    /// For an edge, the sides on which it lies at the node where `path` begins; empty for a node.
    pub sides: &'static [Side],
    pub attributes: &'static [AttributeId],
    /// Whether its removal can make a match: it is inside a negative, or a condition counts it.
    pub is_forbidden: bool,
    pub path: &'static [Hop],
}

#[derive(Debug, Clone, Default)]
pub(super) struct Agenda {
    /// The graph for which the queue is valid.
    graph: Option<GraphId>,
    /// The candidates looked at in vain while there was no queue.
    waste: usize,
    /// How far the graph's touches have been read.
    position: u64,
    queue: VecDeque<NodeId>,
    is_queued: Vec<bool>,
    /// The nodes that the current search has yet to take from the queue.
    left: usize,
    current: Option<Visit>,
    /// How many searches in a row have left their node at the front of the queue.
    stay: usize,
}

/// The start node that is being searched from.
#[derive(Debug, Clone, Copy)]
struct Visit {
    node: NodeId,
    /// The number of matches before it.
    before: usize,
}

impl Agenda {
    #[inline]
    fn push(&mut self, node: NodeId) {
        if self.is_queued.len() <= node.index() {
            self.is_queued.resize((node.index() + 1).next_multiple_of(256), false);
        }
        if !std::mem::replace(&mut self.is_queued[node.index()], true) {
            self.queue.push_back(node);
        }
    }

    /// Before a search: takes in the changes, and tells whether the search can go by the queue.
    #[inline(always)]
    pub fn is_ready(&mut self, graph: &Graph, locality: &Locality) -> bool {
        self.graph == Some(graph.id()) && self.catch_up(graph, locality)
    }

    #[inline(never)]
    fn catch_up(&mut self, graph: &Graph, locality: &Locality) -> bool {
        let mut budget = graph.count_of(locality.starts) + FEWEST_STARTS;
        let touches = graph.touches_since(self.position).filter(|touches| touches.len() <= 4 * budget);
        let mut notice =
            |&touch: &Touch| locality.triggers.iter().all(|trigger| self.notice(graph, trigger, touch, &mut budget));
        if touches.is_some_and(|touches| touches.iter().all(&mut notice)) {
            self.left = self.queue.len();
        } else {
            *self = Self::default();
        }
        self.graph.is_some()
    }

    /// Tells whether the budget was enough.
    #[inline]
    fn notice(&mut self, graph: &Graph, trigger: &Trigger, touch: Touch, budget: &mut usize) -> bool {
        let has = |class| trigger.classes.contains(&class);
        match touch {
            Touch::Lost(node, side, class) if trigger.is_forbidden && trigger.sides.contains(&side) && has(class) => {
                self.follow(graph, node, trigger.path, budget)
            }
            Touch::Assigned(_, attribute) if !trigger.attributes.contains(&attribute) => true,
            Touch::Added(element) | Touch::Assigned(element, _) if has(graph.class(element)) => match element {
                Element::Node(node) => self.follow(graph, node, trigger.path, budget),
                Element::Edge(edge) => {
                    trigger.sides.iter().all(|&side| self.follow(graph, graph.end(edge, side), trigger.path, budget))
                }
            },
            _ => true,
        }
    }

    fn follow(&mut self, graph: &Graph, node: NodeId, path: &[Hop], budget: &mut usize) -> bool {
        let [hop, rest @ ..] = path else {
            self.push(node);
            return true;
        };
        for &side in hop.sides {
            for link in graph.links(node, side, hop.edge_class()) {
                *budget = budget.saturating_sub(1);
                if *budget == 0 || (hop.takes(link) && !self.follow(graph, link.node, rest, budget)) {
                    return false;
                }
            }
        }
        true
    }

    /// A node that has given a match may give another.
    #[inline]
    fn settle(&mut self, matches: usize) {
        if let Some(Visit { node, .. }) = self.current.take().filter(|visit| matches > visit.before) {
            self.push(node);
        }
    }

    #[inline]
    fn next(&mut self, graph: &Graph, starts: &[ClassId], matches: usize) -> Option<NodeId> {
        self.settle(matches);
        loop {
            self.left = self.left.checked_sub(1)?;
            let node = self.queue.pop_front()?;
            self.is_queued[node.index()] = false;
            if graph.is_alive(node) && starts.contains(&graph.class(node)) {
                self.current = Some(Visit { node, before: matches });
                return Some(node);
            }
        }
    }

    /// After a search that went by the queue.
    pub fn end(&mut self, graph: &mut Graph, matches: usize) {
        // A hub has many turns at once. With one each, it would take as many rounds as it has matches, and in every
        // round all other hubs would be searched in vain.
        let turns = |node| Side::BOTH.map(|side| if graph.is_hub(node, side) { graph.degree(node, side) } else { 0 });
        let stays = self.current.is_some_and(|Visit { node, before }| {
            matches > before && turns(node).iter().any(|&turns| self.stay < turns)
        });
        self.settle(matches);
        self.stay = if stays { self.stay + 1 } else { 0 };
        self.queue.rotate_right(stays.into());
        self.position = graph.want_touches();
    }

    /// After a search that looked at `candidates` without the queue.
    #[inline(always)]
    pub fn account(&mut self, graph: &mut Graph, locality: &Locality, candidates: usize, matches: usize) {
        if let Some(waste @ 1..) = candidates.checked_sub(FAIR_CANDIDATES * (matches + 1)) {
            self.waste += waste;
            self.start_if_due(graph, locality);
        }
    }

    #[inline(never)]
    fn start_if_due(&mut self, graph: &mut Graph, locality: &Locality) {
        let starts = graph.count_of(locality.starts);
        if starts >= FEWEST_STARTS && self.waste > SCANS_BEFORE_AGENDA * starts {
            *self = Self { graph: Some(graph.id()), position: graph.want_touches(), ..Self::default() };
            graph.nodes_in(locality.starts).for_each(|node| self.push(node));
        }
    }
}

impl Search {
    /// The next start node: from the rule's agenda if the search goes by that, or else from `all`.
    #[inline(always)]
    pub fn next_start(&mut self, graph: &Graph, all: &mut Instances<'_, NodeId>) -> Option<NodeId> {
        if self.by_agenda.is_some() { self.next_on_agenda(graph) } else { all.next() }
    }

    #[inline(never)]
    fn next_on_agenda(&mut self, graph: &Graph) -> Option<NodeId> {
        self.agendas[self.matches.rule().index()].next(graph, self.by_agenda?.starts, self.matches.len())
    }
}
