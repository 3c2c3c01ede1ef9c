//! Taking one change back.
//!
//! Changes made in a pause of the transaction stay, so an entry may find its element gone. It then does nothing.

use super::edit::LinkPlaces;
use super::journal::Change;
use super::store::RingPlace;
use super::{EdgeId, Element, Graph, GraphRef, NodeId};
use crate::error::Result;
use crate::schema::AttributeId;
use crate::value::{Edit, Value};

/// An entry of the undo log. The last three are not about one graph, and are the environment's to take back.
#[derive(Debug)]
pub enum Undo {
    Added(Element),
    RemovedNode {
        node: NodeId,
        ring: RingPlace,
    },
    RemovedEdge {
        edge: EdgeId,
        ring: RingPlace,
        links: LinkPlaces,
    },
    Retyped {
        old: Element,
        new: Element,
        ring: RingPlace,
        links: LinkPlaces,
    },
    Redirected {
        edge: EdgeId,
        ends: [NodeId; 2],
        links: LinkPlaces,
    },
    Word {
        element: Element,
        attribute: AttributeId,
        old: u64,
    },
    Boxed {
        element: Element,
        attribute: AttributeId,
        old: Value,
    },
    Edited {
        element: Element,
        attribute: AttributeId,
        inverse: Edit,
    },
    Renamed {
        element: Element,
        old: Box<str>,
    },
    Visited {
        element: Element,
        flag: i32,
        old: bool,
    },
    FlagAllocation {
        flag: i32,
        was_allocated: bool,
    },
    External(Reversal),
    ObjectAssigned {
        object: Value,
        attribute: AttributeId,
        old: Value,
    },
    ObjectEdited {
        object: Value,
        attribute: AttributeId,
        inverse: Edit,
    },
    /// The entries before this one are about that graph.
    Left(GraphRef),
}

/// What external code wants done if its own change is taken back.
pub struct Reversal(Box<dyn FnOnce() + Send + Sync>);

impl std::fmt::Debug for Reversal {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Reversal")
    }
}

impl Graph {
    /// Has `undo` called if the open transaction is rolled back.
    pub fn on_rollback(&mut self, undo: Box<dyn FnOnce() + Send + Sync>) {
        self.log(Undo::External(Reversal(undo)));
    }

    /// Logging must be paused.
    pub(crate) fn undo(&mut self, undo: Undo) -> Result<()> {
        match undo {
            Undo::Added(element) => self.unmake(element),
            Undo::RemovedNode { node, ring } => {
                self.revive(node.into(), ring);
                self.announce(Change::Added(node.into()));
            }
            Undo::RemovedEdge { edge, ring, links } => self.restore_edge(edge, ring, links),
            Undo::Retyped { old, new, ring, links } => self.undo_retyping(old, new, ring, links),
            Undo::Redirected { edge, ends, links } => self.undo_redirection(edge, ends, links),
            Undo::Word { element, attribute, old } => {
                self.set_word(element, attribute, self.model[attribute].cell(), old)
            }
            Undo::Boxed { element, attribute, old } => self.set_boxed(element, attribute, old),
            Undo::Edited { element, attribute, inverse } => _ = self.edit_attribute(element, attribute, inverse)?,
            Undo::Renamed { element, old } if self.element_named(&old).is_none() => self.rename(element, &old)?,
            Undo::Visited { element, flag, old } => self.visited.restore(element, flag, old),
            Undo::FlagAllocation { flag, was_allocated } => self.visited.set_allocated(flag, was_allocated),
            Undo::External(Reversal(undo)) => undo(),
            Undo::Renamed { .. } | Undo::ObjectAssigned { .. } | Undo::ObjectEdited { .. } | Undo::Left(_) => {}
        }
        Ok(())
    }

    /// Removes an element for good: no entry of the log is left that could mention it.
    fn unmake(&mut self, element: Element) {
        if self.is_alive(element) {
            self.remove(element);
            self.graveyard.revive(element);
            self.graveyard.bury(element);
        }
    }

    fn revive(&mut self, element: Element, ring: RingPlace) {
        self.version += 1;
        self.reclaim_name(element);
        self.uniques.iter_mut().for_each(|uniques| uniques.revive(element));
        self.graveyard.revive(element);
        match element {
            Element::Node(node) => self.nodes.restore(node.0, ring),
            Element::Edge(edge) => self.edges.restore(edge.0, ring),
        }
    }

    fn surviving(&self, [source, target]: [NodeId; 2]) -> Option<[NodeId; 2]> {
        Some([self.successor(source)?, self.successor(target)?])
    }

    fn restore_edge(&mut self, edge: EdgeId, ring: RingPlace, links: LinkPlaces) {
        if let Some(ends) = self.surviving(self.edges.records[edge.index()].body) {
            self.edges.records[edge.index()].body = ends;
            self.revive(edge.into(), ring);
            self.reattach(edge, links);
            self.announce(Change::Added(edge.into()));
        }
    }

    fn undo_retyping(&mut self, old: Element, new: Element, ring: RingPlace, links: LinkPlaces) {
        match (old, new) {
            _ if !self.is_alive(new) => return,
            (Element::Node(old), Element::Node(new)) => {
                self.move_edges(new, old);
                self.nodes.remove(new.0);
            }
            (Element::Edge(old), Element::Edge(new)) => {
                self.detach(new);
                self.edges.remove(new.0);
                self.edges.records[old.index()].body = self.edges.records[new.index()].body;
                self.reattach(old, links);
            }
            _ => return,
        }
        self.revive(old, ring);
        self.forward(new, old);
        self.graveyard.bury(new);
        self.announce(Change::Retyped { old: new, new: old });
    }

    fn undo_redirection(&mut self, edge: EdgeId, ends: [NodeId; 2], links: LinkPlaces) {
        if let Some(ends) = self.surviving(ends).filter(|_| self.is_alive(edge)) {
            self.version += 1;
            self.detach(edge);
            let old_ends = std::mem::replace(&mut self.edges.records[edge.index()].body, ends);
            self.reattach(edge, links);
            self.announce(Change::Redirected { edge, old_ends });
        }
    }
}
