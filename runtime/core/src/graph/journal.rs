//! Who hears of a change: the undo log, the observers, the indices and the unique ids.
//!
//! The journal belongs to a run, not to a graph. It moves along whenever the run enters another graph, so that a
//! transaction or a recording covers changes in all of them.

use std::any::Any;

use super::join::Join;
use super::{EdgeId, Element, Graph, NodeId, Undo};
use crate::schema::AttributeId;
use crate::value::{Edit, Value};

/// What has attributes.
#[derive(Debug, Clone, Copy)]
pub enum Owner<'a> {
    Element(Element),
    Object(&'a Value),
}

/// A change that has just been made. A rollback shows as the changes that undo the others.
#[derive(Debug, Clone, Copy)]
pub enum Change<'a> {
    /// An element that a rollback brings back has its old attributes, not the initial ones.
    Added(Element),
    /// The element is still readable. A node's edges have been removed before it.
    Removed(Element),
    Retyped {
        old: Element,
        new: Element,
    },
    Redirected {
        edge: EdgeId,
        old_ends: [NodeId; 2],
    },
    Assigned(Owner<'a>, AttributeId),
    Edited(Owner<'a>, AttributeId, &'a Edit),
    Renamed {
        element: Element,
        old: &'a str,
    },
    /// The run has entered this graph, or come back to it.
    Entered,
    /// Text from the procedure `record`.
    Note(&'a str),
    /// The start of a `<: … :>`.
    BatchBegun,
    /// The end of a `<: … :>`.
    BatchEnded,
}

/// Is told of every change, in whichever graph the run is.
pub trait Observer: Any + Send + Sync {
    fn changed(&mut self, graph: &Graph, change: Change<'_>);
}

#[derive(Default)]
pub struct Journal {
    pub undo: Vec<Undo>,
    /// For each open transaction, outermost first, the length of the log at its start.
    pub(crate) open: Vec<usize>,
    /// Changes are not logged while this is above 0.
    pub(crate) pauses: u32,
    observers: Vec<Box<dyn Observer>>,
}

impl std::fmt::Debug for Journal {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Journal").field("open", &self.open).finish_non_exhaustive()
    }
}

impl Graph {
    pub fn journal(&mut self) -> &mut Journal {
        self.journal.get_or_insert_default()
    }

    /// Takes over the journal of the graph that the run leaves.
    pub(crate) fn take_journal_from(&mut self, left: &mut Graph) {
        self.journal = left.journal.take();
        left.update_watched();
        self.update_watched();
    }

    pub(crate) fn update_watched(&mut self) {
        self.may_build_joins = false;
        self.has_listeners =
            self.is_observed() || self.uniques.is_some() || self.touches.is_on || self.joins.iter().any(Join::is_built);
        self.watched = self.has_listeners || self.is_in_transaction();
    }

    /// Whether anyone is to hear of a change.
    #[inline]
    pub(crate) fn is_watched(&self) -> bool {
        self.watched
    }

    #[inline]
    pub fn is_in_transaction(&self) -> bool {
        self.journal.as_ref().is_some_and(|journal| !journal.open.is_empty())
    }

    #[inline]
    pub fn is_observed(&self) -> bool {
        self.journal.as_ref().is_some_and(|journal| !journal.observers.is_empty())
    }

    pub fn add_observer(&mut self, observer: Box<dyn Observer>) {
        self.journal().observers.push(observer);
        self.update_watched();
    }

    /// The observers of one type.
    pub fn observers<T: Observer>(&mut self) -> impl Iterator<Item = &mut T> {
        let all = self.journal.iter_mut().flat_map(|journal| &mut journal.observers);
        all.filter_map(|observer| (&mut **observer as &mut dyn Any).downcast_mut())
    }

    /// Takes out the first observer of type `T` that `wanted` accepts.
    pub fn remove_observer<T: Observer>(&mut self, wanted: impl Fn(&T) -> bool) -> Option<Box<T>> {
        let observers = &mut self.journal.as_mut()?.observers;
        let position =
            observers.iter().position(|observer| (&**observer as &dyn Any).downcast_ref().is_some_and(&wanted))?;
        let observer: Box<dyn Any> = observers.remove(position);
        self.update_watched();
        observer.downcast().ok()
    }

    #[inline]
    pub(crate) fn log(&mut self, undo: Undo) {
        if let Some(journal) = self.journal.as_mut().filter(|journal| !journal.open.is_empty() && journal.pauses == 0) {
            journal.undo.push(undo);
        }
    }

    /// Tells the unique ids, the indices and the observers of a change.
    #[inline]
    pub fn announce(&mut self, change: Change<'_>) {
        if self.has_listeners {
            self.announce_to_all(change);
        }
    }

    #[inline(never)]
    fn announce_to_all(&mut self, change: Change<'_>) {
        if let Some(mut uniques) = self.uniques.take() {
            uniques.changed(self, change);
            self.uniques = Some(uniques);
        }
        if !self.model.indices.is_empty() {
            let mut indices = std::mem::take(&mut self.indices);
            indices.changed(self, change);
            self.indices = indices;
        }
        if self.touches.is_on {
            self.touch(change);
        }
        if !self.joins.is_empty() {
            let mut joins = std::mem::take(&mut self.joins);
            joins.iter_mut().for_each(|join| join.changed(self, change));
            self.joins = joins;
        }
        if self.is_observed() {
            let mut observers = std::mem::take(&mut self.journal().observers);
            observers.iter_mut().for_each(|observer| observer.changed(self, change));
            self.journal().observers = observers;
        }
    }

    #[inline(never)]
    pub(super) fn added(&mut self, element: Element) {
        self.log(Undo::Added(element));
        self.announce(Change::Added(element));
    }

    #[inline(never)]
    pub(super) fn removed(&mut self, element: Element, undo: Undo) {
        self.log(undo);
        self.announce(Change::Removed(element));
        self.bury_when_safe(element);
    }
}
