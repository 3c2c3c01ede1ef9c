//! The unique ids of `node edge unique;`: the lowest number that no other element has. Retyping keeps it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::journal::Change;
use super::{Element, Graph, Slot};

#[derive(Debug, Clone, Default)]
pub(super) struct Uniques {
    /// Until the first removal the ids follow the stamps, and the tables stay empty.
    run: Option<Run>,
    /// By kind and slot.
    ids: [Vec<u32>; 2],
    is_used: Vec<bool>,
    /// By id; only with `index unique;`.
    elements: Option<Vec<Element>>,
    /// May hold ids that a rollback has taken again.
    free: BinaryHeap<Reverse<u32>>,
    /// It has its old id back, and is about to be announced as added.
    revived: Option<Element>,
}

#[derive(Debug, Clone, Copy, Default)]
struct Run {
    first_stamp: u32,
    count: u32,
}

impl Uniques {
    pub fn new(has_index: bool) -> Self {
        Self { run: (!has_index).then(Run::default), elements: has_index.then(Vec::new), ..Self::default() }
    }

    /// Tells whether the ids still follow the stamps after `change`. If not, they are in the tables from now on.
    #[inline]
    fn continues_run(&mut self, graph: &Graph, change: Change<'_>) -> bool {
        let Some(run) = &mut self.run else { return false };
        match change {
            Change::Added(element) => {
                let first_stamp = element.header(graph).stamp.wrapping_sub(run.count);
                if run.count == 0 || first_stamp == run.first_stamp {
                    *run = Run { first_stamp, count: run.count + 1 };
                    return true;
                }
            }
            Change::Removed(_) | Change::Retyped { .. } => {}
            _ => return true,
        }
        let id = |stamp: u32| stamp.wrapping_sub(run.first_stamp);
        self.ids[0] = graph.nodes.records.iter().map(|record| id(record.header.stamp)).collect();
        self.ids[1] = graph.edges.records.iter().map(|record| id(record.header.stamp)).collect();
        self.is_used = vec![true; run.count as usize];
        self.run = None;
        false
    }

    fn id(&self, element: Element) -> Option<u32> {
        let (kind, slot) = element.kind_and_slot();
        self.ids[kind].get(slot).copied()
    }

    fn assign(&mut self, element: Element, id: u32) {
        let (kind, slot) = element.kind_and_slot();
        while self.ids[kind].len() <= slot {
            crate::memory::push(&mut self.ids[kind], 0);
        }
        self.ids[kind][slot] = id;
        self.is_used[id as usize] = true;
        if let Some(elements) = &mut self.elements {
            elements.resize(self.is_used.len(), element);
            elements[id as usize] = element;
        }
    }

    fn lowest_free(&mut self) -> u32 {
        while let Some(Reverse(id)) = self.free.pop() {
            if !self.is_used[id as usize] {
                return id;
            }
        }
        crate::memory::push(&mut self.is_used, false) as u32
    }

    /// Gives an element that a rollback brings back its old id, if that is still free.
    pub fn revive(&mut self, element: Element) {
        if let Some(id) = self.id(element).filter(|&id| !self.is_used[id as usize]) {
            if self.free.peek() == Some(&Reverse(id)) {
                self.free.pop();
            }
            self.assign(element, id);
            self.revived = Some(element);
        }
    }

    pub fn changed(&mut self, graph: &Graph, change: Change<'_>) {
        if self.continues_run(graph, change) {
            return;
        }
        match change {
            Change::Added(element) if self.revived.take() != Some(element) => {
                let id = self.lowest_free();
                self.assign(element, id);
            }
            Change::Removed(element) => {
                if let Some(id) = self.id(element) {
                    self.is_used[id as usize] = false;
                    self.free.push(Reverse(id));
                }
            }
            Change::Retyped { old, new } => self.id(old).into_iter().for_each(|id| self.assign(new, id)),
            _ => {}
        }
    }
}

impl Graph {
    /// The element's unique id, if the model asks for them.
    #[inline]
    pub fn unique_id(&self, element: Element) -> Option<u32> {
        let uniques = self.uniques.as_ref()?;
        uniques.run.map(|run| element.header(self).stamp.wrapping_sub(run.first_stamp)).or_else(|| uniques.id(element))
    }

    pub(crate) fn element_with_unique_id(&self, id: u32) -> Option<Element> {
        let uniques = self.uniques.as_ref()?;
        uniques.elements.as_ref()?.get(id as usize).copied().filter(|_| uniques.is_used[id as usize])
    }
}
