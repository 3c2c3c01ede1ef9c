//! When the slot of a deleted element may be used again.
//!
//! Not while a transaction could bring the element back; not while somebody holds its bare id, which they say with a
//! [`Pin`]; and not while it is among the latest deletions, so that variables can still read it. Slots are reused only
//! after a call of [`Graph::reclaim`], which happens between rule applications.

use super::store::{Header, State};
use super::{EdgeId, Element, Graph, GraphId, Side, Slot};

/// How many of the latest deletions stay readable in a large graph.
const MOST_KEPT: usize = 1024;
/// The same in a small graph, which is copied and compared more often than it is changed.
const FEWEST_KEPT: usize = 32;

/// Keeps the ids of all elements that exist now valid, until it is given back with [`Graph::unpin`].
#[derive(Debug)]
#[must_use]
pub struct Pin {
    graph: GraphId,
    made: u64,
}

#[derive(Debug, Clone)]
struct Holder {
    /// How many elements had been made at the time of the pin.
    made: u64,
    held: Vec<Element>,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Graveyard {
    made: u64,
    /// Oldest first.
    buried: Vec<Element>,
    /// Deleted during the open transaction.
    revivable: Vec<Element>,
    /// Oldest first.
    holders: Vec<Holder>,
    /// Saves retyping an allocation.
    pub scratch: Vec<(EdgeId, Side)>,
}

impl Graveyard {
    #[inline(always)]
    pub fn bury(&mut self, element: Element) {
        crate::memory::push(&mut self.buried, element);
    }

    /// The same dead elements, with no pin or transaction holding them.
    pub fn unpinned(&self) -> Self {
        let held = self.holders.iter().flat_map(|holder| &holder.held);
        let buried = self.buried.iter().chain(&self.revivable).chain(held).copied().collect();
        Self { made: self.made, buried, ..Self::default() }
    }

    /// Notes that a rollback has brought `element` back.
    pub fn revive(&mut self, element: Element) {
        if let Some(position) = self.revivable.iter().rposition(|&dead| dead == element) {
            self.revivable.remove(position);
        }
    }

    /// The oldest pin that covers an element.
    fn holder(&mut self, header: Header) -> Option<&mut Holder> {
        let era = self.made & !u64::from(u32::MAX);
        let birth = if header.marks & Header::ANCIENT == 0 { era | u64::from(header.stamp) } else { 0 };
        let position = self.holders.partition_point(|holder| holder.made < birth);
        self.holders.get_mut(position)
    }
}

impl Graph {
    #[inline(always)]
    pub(super) fn next_stamp(&mut self) -> u32 {
        self.graveyard.made += 1;
        if self.graveyard.made as u32 == 0 {
            self.begin_era();
        }
        self.graveyard.made as u32
    }

    #[cold]
    fn begin_era(&mut self) {
        self.nodes.records.iter_mut().for_each(|record| record.header.marks |= Header::ANCIENT);
        self.edges.records.iter_mut().for_each(|record| record.header.marks |= Header::ANCIENT);
    }

    pub(super) fn bury_when_safe(&mut self, element: Element) {
        if self.is_in_transaction() {
            self.graveyard.revivable.push(element);
        } else {
            self.graveyard.bury(element);
        }
    }

    #[inline]
    pub fn pin(&mut self) -> Pin {
        let made = self.graveyard.made;
        self.graveyard.holders.push(Holder { made, held: Vec::new() });
        Pin { graph: self.id, made }
    }

    #[inline]
    pub fn unpin(&mut self, pin: Pin) {
        let graveyard = &mut self.graveyard;
        let position = graveyard.holders.iter().rposition(|holder| holder.made == pin.made);
        if let Some(position) = position.filter(|_| pin.graph == self.id) {
            let holder = graveyard.holders.remove(position);
            graveyard.buried.extend(holder.held);
        }
    }

    /// Frees what only `pin`, the newest, holds back, but for the elements that `is_needed`.
    pub(crate) fn narrow(&mut self, pin: &Pin, is_needed: impl Fn(Element) -> bool) {
        let holder = self.graveyard.holders.last_mut().filter(|holder| pin.graph == self.id && holder.made == pin.made);
        let Some(mut held) = holder.map(|holder| std::mem::take(&mut holder.held)) else { return };
        held.extract_if(.., |&mut element| !is_needed(element)).for_each(|element| self.free(element));
        if let Some(holder) = self.graveyard.holders.last_mut() {
            holder.held = held;
        }
    }

    /// How many deleted elements the newest pin holds back.
    pub(crate) fn held(&self) -> usize {
        self.graveyard.holders.last().map_or(0, |holder| holder.held.len())
    }

    /// Drops the pins that an error left behind.
    pub(crate) fn unpin_all(&mut self) {
        let graveyard = &mut self.graveyard;
        graveyard.buried.extend(graveyard.holders.drain(..).flat_map(|holder| holder.held));
    }

    #[inline]
    fn kept(&self) -> usize {
        if self.node_count() + self.edge_count() < MOST_KEPT / 8 && self.is_in_transaction() {
            FEWEST_KEPT
        } else {
            MOST_KEPT
        }
    }

    /// Whether enough has been deleted for [`Self::reclaim`] to be worth its while and `overhead` more steps.
    #[inline]
    pub(crate) fn has_garbage(&self, overhead: usize) -> bool {
        let waiting =
            self.graveyard.buried.len() + if self.is_in_transaction() { 0 } else { self.graveyard.revivable.len() };
        waiting >= 2 * FEWEST_KEPT && waiting >= 2 * self.kept() + overhead
    }

    /// Frees the slots of deleted elements. Bare ids that no pin covers are invalid afterwards.
    pub fn reclaim(&mut self) {
        if !self.is_in_transaction() {
            self.graveyard.buried.append(&mut self.graveyard.revivable);
        }
        let mut buried = std::mem::take(&mut self.graveyard.buried);
        let due = buried.len().saturating_sub(self.kept());
        for element in buried.drain(..due) {
            let header = *element.header(self);
            match self.graveyard.holder(header) {
                Some(holder) => holder.held.push(element),
                None => self.free(element),
            }
        }
        self.graveyard.buried = buried;
    }

    #[inline]
    fn free(&mut self, element: Element) {
        self.forget_name(element);
        self.visited.forget(element);
        let header = element.header_mut(self);
        header.state = State::Free;
        let class = header.class;
        let row = header.row;
        self.rows.release(&self.model, class, row);
        match element {
            Element::Node(node) => self.nodes.free.push(node.0),
            Element::Edge(edge) => self.edges.free.push(edge.0),
        }
    }
}
