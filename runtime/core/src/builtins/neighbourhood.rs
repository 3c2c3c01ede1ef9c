//! The queries for what is adjacent to a node or reachable from it. One walk serves them all.

use std::cell::RefCell;
use std::ops::ControlFlow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::locate;
use super::resolution::edge_root;
use crate::env::Env;
use crate::error::Result;
use crate::graph::{EdgeRef, Graph, Link, NodeId, NodeRef};
use crate::schema::{ClassId, Direction, Type};
use crate::value::{Container, ContainerKind, Value};

/// How far a query looks, and for what.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Sought {
    Adjacent,
    Incident,
    Reachable,
    ReachableEdges,
}

/// One of the family of queries.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Walk(pub Sought, pub Direction);

impl Walk {
    pub(crate) fn returns_edges(self) -> bool {
        matches!(self.0, Sought::Incident | Sought::ReachableEdges)
    }

    fn depth(self) -> i32 {
        if matches!(self.0, Sought::Adjacent | Sought::Incident) { 1 } else { UNBOUNDED }
    }
}

const UNBOUNDED: i32 = i32::MAX;
/// See [`Query::each`].
const DEEPEST_REVISITED: i32 = 8;

/// Which nodes the current walk has reached. Numbering the walks saves clearing it, so a short one is cheap in any
/// graph.
#[derive(Default)]
struct Marks {
    walk: u32,
    by_slot: Vec<u32>,
    queue: Vec<(NodeId, i32)>,
}

thread_local!(static MARKS: RefCell<Marks> = RefCell::default());

impl Marks {
    fn begin(&mut self, graph: &Graph) {
        if self.walk == u32::MAX {
            *self = Self::default();
        }
        self.walk += 1;
        self.by_slot.resize(self.by_slot.len().max(graph.node_slots()), 0);
    }

    #[inline]
    fn is_new(&mut self, node: NodeId) -> bool {
        std::mem::replace(&mut self.by_slot[node.index()], self.walk) != self.walk
    }
}

/// An edge that a walk follows.
struct Crossing<'g> {
    link: &'g Link,
    /// Whether no step before has led to its node. The start counts as reached only once a step leads back to it.
    is_first: bool,
    /// Whether the walk has taken this very step before.
    is_repeated: bool,
    remaining: i32,
}

struct Query<'g> {
    graph: &'g Graph,
    start: NodeId,
    direction: Direction,
    depth: i32,
    edge: ClassId,
    node: ClassId,
}

type Class = Option<ClassId>;

impl<'g> Query<'g> {
    #[inline]
    fn new(graph: &'g Graph, start: NodeId, walk: Walk, depth: i32, edge: Class, node: Class) -> Self {
        let edge = edge.unwrap_or(ClassId::ARBITRARY_EDGE);
        let node = node.unwrap_or(ClassId::NODE);
        Self { graph, start, direction: walk.1, depth, edge, node }
    }

    fn links(&self, from: NodeId) -> impl Iterator<Item = &'g Link> + use<'g> {
        let model = self.graph.model();
        let class = self.node;
        let links = self.graph.incident(from, self.direction, self.edge);
        links.filter(move |link| class == ClassId::NODE || model.is_a(link.node_class, class))
    }

    /// Breadth first, so each node is first reached on a shortest path. Tells whether `visit` broke off.
    fn spread(&self, mut visit: impl FnMut(Crossing<'g>) -> ControlFlow<()>) -> bool {
        MARKS.with_borrow_mut(|marks| {
            marks.begin(self.graph);
            marks.queue.clear();
            marks.queue.push((self.start, self.depth));
            let mut next = 0;
            while let Some(&(node, depth @ 1..)) = marks.queue.get(next) {
                next += 1;
                let flow = self.links(node).try_for_each(|link| {
                    let is_first = marks.is_new(link.node);
                    if is_first && link.node != self.start {
                        marks.queue.push((link.node, depth - 1));
                    }
                    visit(Crossing { link, is_first, is_repeated: false, remaining: depth - 1 })
                });
                if flow.is_break() {
                    return true;
                }
            }
            false
        })
    }

    /// All steps, in the order in which programs see the results. That is depth first, unless the bound is large: a
    /// node is searched again whenever a shorter path to it turns up, which may happen as often as the bound allows.
    fn each(&self, mut visit: impl FnMut(Crossing<'g>)) {
        if (DEEPEST_REVISITED + 1..UNBOUNDED).contains(&self.depth) {
            self.spread(|step| {
                visit(step);
                ControlFlow::Continue(())
            });
            return;
        }
        MARKS.with_borrow_mut(|marks| {
            marks.begin(self.graph);
            // For each node, the greatest depth that it has been searched to, if there is a bound.
            let mut searched = FxHashMap::default();
            let mut path = Vec::from_iter((self.depth > 0).then(|| (self.links(self.start), self.depth, false)));
            while let Some(&mut (ref mut links, depth, is_repeated)) = path.last_mut() {
                let Some(link) = links.next() else {
                    path.pop();
                    continue;
                };
                let is_first = marks.is_new(link.node);
                let remaining = depth - i32::from(depth != UNBOUNDED);
                visit(Crossing { link, is_first, is_repeated, remaining });
                let before = match depth {
                    _ if link.node == self.start || remaining == 0 => remaining,
                    UNBOUNDED => {
                        if is_first {
                            0
                        } else {
                            remaining
                        }
                    }
                    _ => {
                        let best = searched.entry(link.node).or_insert(0);
                        std::mem::replace(best, remaining.max(*best))
                    }
                };
                path.extend((before < remaining).then(|| (self.links(link.node), remaining, before > 0)));
            }
        });
    }

    #[inline]
    fn count_incident(&self) -> usize {
        self.graph.count_incident(self.start, self.direction, self.edge, self.node)
    }

    fn count(&self, walk: Walk) -> usize {
        if walk.0 == Sought::Incident {
            return self.count_incident();
        }
        let mut count = 0;
        let mut edges = FxHashSet::default();
        self.spread(|step| {
            let is_new_edge =
                walk.returns_edges() && (self.direction != Direction::Both || edges.insert(step.link.edge));
            count += usize::from(is_new_edge || (step.is_first && !walk.returns_edges()));
            ControlFlow::Continue(())
        });
        count
    }

    /// A loop sees an adjacent node once for each edge, and an edge once for each end.
    fn collect(&self, env: &Env, walk: Walk, kind: ContainerKind) -> Value {
        let value =
            |link: &Link| self.graph.value(if walk.returns_edges() { link.edge.into() } else { link.node.into() });
        let mut items = Vec::with_capacity(8);
        if walk.depth() == 1 {
            self.links(self.start).for_each(|link| items.push(value(link)));
        } else {
            self.each(|step| {
                let is_new = if walk.returns_edges() { !step.is_repeated } else { step.is_first };
                items.extend(is_new.then(|| value(step.link)));
            });
        }
        let item =
            if walk.returns_edges() { edge_root(env.schema(), Some(self.edge)) } else { Type::Node(ClassId::NODE) };
        let is_distinct =
            if walk.returns_edges() { self.direction != Direction::Both } else { walk.0 == Sought::Reachable };
        Value::from(if is_distinct {
            Container::with_distinct_items(kind, item, items)
        } else {
            Container::with_items(kind, item, items)
        })
    }

    fn finds(&self, is_wanted: impl Fn(&Link) -> bool) -> bool {
        if self.depth == 1 {
            return self.links(self.start).any(is_wanted);
        }
        self.spread(|step| if is_wanted(step.link) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    }
}

pub fn walk_set(env: &Env, walk: Walk, start: NodeRef, edge: Class, node: Class) -> Result<Value> {
    bounded_set(env, walk, start, walk.depth(), edge, node)
}

pub fn bounded_set(env: &Env, walk: Walk, start: NodeRef, depth: i32, edge: Class, node: Class) -> Result<Value> {
    let (graph, start) = locate(env, start)?;
    Ok(Query::new(&graph, start, walk, depth, edge, node).collect(env, walk, ContainerKind::Set))
}

pub fn walk_array(env: &Env, walk: Walk, start: NodeRef, edge: Class, node: Class) -> Result<Value> {
    bounded_array(env, walk, start, walk.depth(), edge, node)
}

pub fn bounded_array(env: &Env, walk: Walk, start: NodeRef, depth: i32, edge: Class, node: Class) -> Result<Value> {
    let (graph, start) = locate(env, start)?;
    Ok(Query::new(&graph, start, walk, depth, edge, node).collect(env, walk, ContainerKind::Array))
}

#[inline]
pub fn walk_count(env: &Env, walk: Walk, start: NodeRef, edge: Class, node: Class) -> Result<i32> {
    match env.graph().resolve(start).filter(|_| walk.0 == Sought::Incident) {
        Some(start) => Ok(Query::new(env.graph(), start, walk, 1, edge, node).count_incident() as i32),
        None => bounded_count(env, walk, start, walk.depth(), edge, node),
    }
}

pub fn bounded_count(env: &Env, walk: Walk, start: NodeRef, depth: i32, edge: Class, node: Class) -> Result<i32> {
    let (graph, start) = locate(env, start)?;
    Ok(Query::new(&graph, start, walk, depth, edge, node).count(walk) as i32)
}

pub fn walk_finds_node(env: &Env, walk: Walk, start: NodeRef, end: NodeRef, edge: Class, node: Class) -> Result<bool> {
    bounded_finds_node(env, walk, start, end, walk.depth(), edge, node)
}

pub fn bounded_finds_node(
    env: &Env,
    walk: Walk,
    start: NodeRef,
    end: NodeRef,
    depth: i32,
    edge: Class,
    node: Class,
) -> Result<bool> {
    let (graph, start) = locate(env, start)?;
    let query = Query::new(&graph, start, walk, depth, edge, node);
    Ok(graph.resolve(end).is_some_and(|end| query.finds(|link| link.node == end)))
}

pub fn walk_finds_edge(env: &Env, walk: Walk, start: NodeRef, end: EdgeRef, edge: Class, node: Class) -> Result<bool> {
    bounded_finds_edge(env, walk, start, end, walk.depth(), edge, node)
}

pub fn bounded_finds_edge(
    env: &Env,
    walk: Walk,
    start: NodeRef,
    end: EdgeRef,
    depth: i32,
    edge: Class,
    node: Class,
) -> Result<bool> {
    let (graph, start) = locate(env, start)?;
    let query = Query::new(&graph, start, walk, depth, edge, node);
    Ok(graph.resolve(end).is_some_and(|end| query.finds(|link| link.edge == end)))
}

pub fn remaining_depths(env: &Env, walk: Walk, start: NodeRef, depth: i32, edge: Class, node: Class) -> Result<Value> {
    let (graph, start) = locate(env, start)?;
    let mut pairs = Vec::new();
    Query::new(&graph, start, walk, depth, edge, node).spread(|step| {
        pairs.extend(step.is_first.then(|| (graph.reference(step.link.node).into(), step.remaining.into())));
        ControlFlow::Continue(())
    });
    Ok(Container::map(Type::Node(ClassId::NODE), Type::Int, pairs).into())
}
