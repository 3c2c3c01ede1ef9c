//! The indices that a model declares: elements sorted by an attribute or by their number of edges.
//!
//! Each index remembers the key under which it holds an element, so it needs to hear of a change only afterwards.
//! It is sorted when a range is first asked for, and kept so only while that is cheaper than sorting it again.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::ops::Bound;
use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::journal::{Change, Owner};
use super::{EdgeId, Element, Graph, NodeId, Side};
use crate::schema::{ClassId, Direction, Index, IndexId, IndexKey, Model};
use crate::value::{Value, order};

/// Elements with equal keys are sorted by unique id, as in GrGen.NET.
#[derive(Debug, Clone)]
struct Entry {
    key: Value,
    rank: i64,
    element: Element,
}

impl Entry {
    fn new((key, id): (Value, u32), element: Element) -> Self {
        Self { key, rank: id.into(), element }
    }
}

impl Ord for Entry {
    fn cmp(&self, other: &Self) -> Ordering {
        order(&self.key, &other.key).then(self.rank.cmp(&other.rank))
    }
}

impl PartialOrd for Entry {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Entry {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Entry {}

/// The sorted form of an index.
#[derive(Debug, Default)]
struct Tree {
    entries: BTreeSet<Entry>,
    /// Since it was last read.
    updates: AtomicUsize,
}

/// A tree may see this many more updates than it has entries before it is given up.
const SPARE_UPDATES: usize = 64;

#[derive(Debug, Default)]
struct Sorted {
    /// The key and unique id of each element that is held, by slot.
    keys: Vec<Option<(Value, u32)>>,
    len: usize,
    tree: OnceLock<Tree>,
}

impl Clone for Sorted {
    fn clone(&self) -> Self {
        Self { keys: self.keys.clone(), len: self.len, tree: OnceLock::new() }
    }
}

impl Sorted {
    #[inline]
    fn entry(&self, element: Element) -> Option<&(Value, u32)> {
        self.keys.get(element.slot())?.as_ref()
    }

    fn entries(&self, holds_nodes: bool) -> &BTreeSet<Entry> {
        let tree = self.tree.get_or_init(|| {
            let entries = (0..).zip(&self.keys).filter_map(|(slot, held)| {
                Some(Entry::new(held.clone()?, if holds_nodes { NodeId(slot).into() } else { EdgeId(slot).into() }))
            });
            Tree { entries: entries.collect(), updates: AtomicUsize::new(0) }
        });
        // Threads that search at once would fight over a plain store.
        if tree.updates.load(Relaxed) != 0 {
            tree.updates.store(0, Relaxed);
        }
        &tree.entries
    }

    #[inline]
    fn replace(&mut self, element: Element, new: Option<(Value, u32)>) {
        let slot = element.slot();
        if slot >= self.keys.len() {
            self.keys.resize(slot + 1, None);
        }
        self.len += usize::from(new.is_some());
        let old = std::mem::replace(&mut self.keys[slot], new);
        self.len -= usize::from(old.is_some());
        if let Some(tree) = self.tree.get_mut() {
            *tree.updates.get_mut() += 1;
            if *tree.updates.get_mut() > self.len + SPARE_UPDATES {
                self.tree.take();
                return;
            }
            old.into_iter().for_each(|old| _ = tree.entries.remove(&Entry::new(old, element)));
            tree.entries.extend(self.keys[slot].clone().map(|new| Entry::new(new, element)));
        }
    }

    fn remove(&mut self, graph: &Graph, index: &Index, element: Element) {
        if graph.is_a(element, index.class) {
            self.replace(element, None);
        }
    }

    /// Enters an element under the key that it has now, if it belongs here.
    fn refresh(&mut self, graph: &Graph, index: &Index, element: Element) {
        if !graph.is_a(element, index.class) || !graph.is_alive(element) {
            return;
        }
        let key = match (&index.key, element) {
            (IndexKey::Attribute(attribute), _) => graph.attribute(element, *attribute),
            (&IndexKey::IncidenceCount(direction, edge, neighbour), Element::Node(node)) => {
                Value::Int(graph.count_incident(node, direction, edge, neighbour) as i32)
            }
            (IndexKey::IncidenceCount(..), Element::Edge(_)) => return,
        };
        self.replace(element, Some((key, graph.unique_id(element).unwrap_or_default())));
    }

    /// Adds `step` to the count of `node`, if the index counts an edge of this class that leads to such a neighbour.
    fn count(
        &mut self,
        graph: &Graph,
        index: &Index,
        node: NodeId,
        (side, edge, far): (Side, ClassId, ClassId),
        step: i32,
    ) {
        let IndexKey::IncidenceCount(direction, edge_class, neighbour) = index.key else { return };
        let is_other_way =
            matches!((direction, side), (Direction::Outgoing, Side::Incoming) | (Direction::Incoming, Side::Outgoing));
        if !is_other_way
            && let Some(&(Value::Int(count), id)) = self.entry(node.into())
            && graph.model.is_a(edge, edge_class)
            && (neighbour == ClassId::NODE || graph.model.is_a(far, neighbour))
        {
            self.replace(node.into(), Some((Value::Int(count + step), id)));
        }
    }

    fn count_edge(&mut self, graph: &Graph, index: &Index, edge: EdgeId, [source, target]: [NodeId; 2], step: i32) {
        let class = graph.class(edge);
        if !matches!(index.key, IndexKey::IncidenceCount(_, counted, _) if graph.model.is_a(class, counted)) {
            return;
        }
        self.count(graph, index, source, (Side::Outgoing, class, graph.class(target)), step);
        if source != target || !matches!(index.key, IndexKey::IncidenceCount(Direction::Both, ..)) {
            self.count(graph, index, target, (Side::Incoming, class, graph.class(source)), step);
        }
    }

    fn count_ends(&mut self, graph: &Graph, index: &Index, element: Element, step: i32) {
        if let Element::Edge(edge) = element {
            self.count_edge(graph, index, edge, [graph.source(edge), graph.target(edge)], step);
        }
    }

    fn recount_neighbours(&mut self, graph: &Graph, index: &Index, old: NodeId, new: NodeId) {
        for side in Side::BOTH {
            for link in graph.links(new, side, ClassId::ARBITRARY_EDGE).filter(|link| link.node != new) {
                self.count(graph, index, link.node, (side.opposite(), link.edge_class(), graph.class(old)), -1);
                self.count(graph, index, link.node, (side.opposite(), link.edge_class(), graph.class(new)), 1);
            }
        }
    }

    fn changed(&mut self, graph: &Graph, index: &Index, change: Change<'_>) {
        match change {
            Change::Added(element) => {
                self.refresh(graph, index, element);
                self.count_ends(graph, index, element, 1);
            }
            Change::Removed(element) => {
                self.remove(graph, index, element);
                self.count_ends(graph, index, element, -1);
            }
            Change::Retyped { old, new } => {
                self.changed(graph, index, Change::Removed(old));
                self.changed(graph, index, Change::Added(new));
                if let (Element::Node(old), Element::Node(new), IndexKey::IncidenceCount(..)) = (old, new, &index.key) {
                    self.recount_neighbours(graph, index, old, new);
                }
            }
            Change::Redirected { edge, old_ends } => {
                self.count_edge(graph, index, edge, old_ends, -1);
                self.count_ends(graph, index, edge.into(), 1);
            }
            Change::Assigned(Owner::Element(element), attribute) if index.key == IndexKey::Attribute(attribute) => {
                self.refresh(graph, index, element);
            }
            _ => {}
        }
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Indices(Vec<Sorted>);

impl Indices {
    pub fn new(model: &Model) -> Self {
        Self(vec![Sorted::default(); model.indices.len()])
    }

    pub fn changed(&mut self, graph: &Graph, change: Change<'_>) {
        for (sorted, index) in self.0.iter_mut().zip(&graph.model.indices) {
            sorted.changed(graph, index, change);
        }
    }
}

impl Graph {
    /// The elements whose keys lie within the bounds, in ascending order.
    pub fn index_range(
        &self,
        index: IndexId,
        lower: Bound<&Value>,
        upper: Bound<&Value>,
    ) -> impl DoubleEndedIterator<Item = Element> + Clone + use<'_> {
        // No entry has these ranks, so a mark lies before or after all entries with its key.
        let mark = |bound: Bound<&Value>, included: i64| {
            let rank = if matches!(bound, Bound::Included(_)) { included } else { !included };
            bound.map(|key| Entry { key: key.clone(), rank, element: NodeId::NONE.into() })
        };
        let lower = mark(lower, i64::MIN);
        let upper = mark(upper, i64::MAX);
        let is_empty = match (&lower, &upper) {
            (Bound::Included(first) | Bound::Excluded(first), Bound::Included(last) | Bound::Excluded(last)) => {
                first >= last
            }
            _ => false,
        };
        let entries = self.indices.0[index.index()].entries(self.holds_nodes(index));
        (if is_empty { Default::default() } else { entries.range((lower, upper)) }).map(|entry| entry.element)
    }

    #[inline]
    fn holds_nodes(&self, index: IndexId) -> bool {
        self.model[self.model[index].class].is_node()
    }

    /// The key under which the index holds `element`.
    #[inline]
    pub(crate) fn index_key(&self, index: IndexId, element: Element) -> Option<&Value> {
        let is_of_kind = matches!(element, Element::Node(_)) == self.holds_nodes(index);
        self.indices.0[index.index()].entry(element).filter(|_| is_of_kind).map(|(key, _)| key)
    }

    /// Whether [`Self::index_range`] gives `element`.
    pub(crate) fn index_holds(
        &self,
        index: IndexId,
        element: Element,
        lower: Bound<&Value>,
        upper: Bound<&Value>,
    ) -> bool {
        let within = |key: &Value, bound: Bound<&Value>, inside: Ordering| match bound {
            Bound::Included(limit) => order(key, limit) != inside.reverse(),
            Bound::Excluded(limit) => order(key, limit) == inside,
            Bound::Unbounded => true,
        };
        let key = self.index_key(index, element);
        key.is_some_and(|key| within(key, lower, Ordering::Greater) && within(key, upper, Ordering::Less))
    }

    pub(crate) fn sort_by_index(&self, index: IndexId, elements: &mut [Element]) {
        let sorted = &self.indices.0[index.index()];
        elements.sort_by_cached_key(|&element| sorted.entry(element).map(|held| Entry::new(held.clone(), element)));
    }

    pub fn index_size(&self, index: IndexId) -> usize {
        self.indices.0[index.index()].len
    }

    /// The number of edges of a class that join `node` with nodes of class `neighbour`. A loop counts once.
    pub(crate) fn count_incident(
        &self,
        node: NodeId,
        direction: Direction,
        edge: ClassId,
        neighbour: ClassId,
    ) -> usize {
        let on = |side: Side, with_loops: bool| {
            if with_loops && (edge, neighbour) == (ClassId::ARBITRARY_EDGE, ClassId::NODE) {
                return self.degree(node, side);
            }
            let links = self.links(node, side, edge).filter(|link| with_loops || link.node != node);
            links
                .filter(|link| self.model.is_a(link.edge_class(), edge) && self.model.is_a(link.node_class, neighbour))
                .count()
        };
        match direction {
            Direction::Outgoing => on(Side::Outgoing, true),
            Direction::Incoming => on(Side::Incoming, true),
            Direction::Both => on(Side::Outgoing, true) + on(Side::Incoming, false),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Random edits, with the index read now often and now seldom, so that its tree is both kept and given up.
    #[test]
    fn counts_agree_with_counting() {
        let mut model = Model::default();
        let key = IndexKey::IncidenceCount(Direction::Both, ClassId::EDGE, ClassId::NODE);
        model.indices.push(Index { name: "degree".to_owned(), class: ClassId::NODE, key });
        let mut graph = Graph::new(model.into(), "g");
        let mut state = 1u64;
        let mut below = |bound: usize| {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (state >> 33) as usize % bound
        };
        for step in 0..4000 {
            let nodes: Vec<_> = graph.nodes(ClassId::NODE).collect();
            let edge = graph.edges(ClassId::ARBITRARY_EDGE).nth(below(4));
            let [a, b] = [(); 2].map(|()| nodes.get(below(20)).copied());
            let class = [ClassId::EDGE, ClassId::UNDIRECTED_EDGE][below(2)];
            match (below(10), a.zip(b), edge) {
                (_, None, _) => _ = graph.add_node(ClassId::NODE),
                (0, Some((a, _)), _) => graph.remove_node(a),
                (1, Some((a, _)), _) => _ = graph.retype_node(a, ClassId::NODE).unwrap(),
                (2, Some((a, b)), Some(edge)) => graph.redirect(edge, a, b).unwrap(),
                (3, _, Some(edge)) => _ = graph.retype_edge(edge, class).unwrap(),
                (4, _, Some(edge)) => graph.remove_edge(edge),
                (_, Some((a, b)), _) => _ = graph.add_edge(class, a, b).unwrap(),
            }
            if step % 500 < 100 {
                let count = |node| graph.count_incident(node, Direction::Both, ClassId::EDGE, ClassId::NODE);
                let mut expected: Vec<_> = graph.nodes(ClassId::NODE).filter(|&node| count(node) > 1).collect();
                expected.sort_by_key(|&node| (count(node), graph.unique_id(node.into())));
                let found = graph.index_range(IndexId(0), Bound::Excluded(&1.into()), Bound::Unbounded);
                assert!(found.eq(expected.into_iter().map(Element::Node)), "at step {step}");
            }
        }
    }
}
