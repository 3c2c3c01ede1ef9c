//! Changes to the structure.
//!
//! The matches of `[r]` may overlap, so one rewrite can meet an element that an earlier one deleted or retyped.
//! Deleting it again does nothing, a retyped node stands for its successor, and the rest is an error.

use super::journal::Change;
use super::store::{Header, RingPlace, State};
use super::{EdgeId, Element, Graph, Link, NONE, NodeId, Side, Slot, Undo};
use crate::error::{Error, Result};
use crate::schema::ClassId;

/// Where an edge stood in the lists of its source and target.
pub(super) type LinkPlaces = [u32; 2];

impl Graph {
    #[inline(always)]
    fn new_header(&mut self, class: ClassId, name: u32) -> Header {
        self.version += 1;
        let stamp = self.next_stamp();
        let row = self.rows.allocate(&self.model, class);
        Header { class, state: State::Alive, marks: 0, stamp, name, row, next: NONE, previous: NONE }
    }

    /// Adds a node of a concrete node class.
    pub fn add_node(&mut self, class: ClassId) -> NodeId {
        let name = self.next_automatic_name();
        let node = self.insert_node(class, name);
        self.note_number(name, node.into());
        if self.watched {
            self.added(node.into());
        }
        node
    }

    /// Adds an edge of a concrete edge class.
    pub fn add_edge(&mut self, class: ClassId, source: NodeId, target: NodeId) -> Result<EdgeId> {
        let ends = self.living_ends(source, target)?;
        let name = self.next_automatic_name();
        let edge = self.insert_edge(class, ends, name);
        self.note_number(name, edge.into());
        if self.watched {
            self.added(edge.into());
        }
        Ok(edge)
    }

    /// Adds a node that is called `name` from the start, and so uses up no automatic name.
    pub fn add_named_node(&mut self, class: ClassId, name: &str) -> Result<NodeId> {
        self.require_unused(name)?;
        let node = self.insert_node(class, 0);
        self.give_name(node.into(), name);
        if self.watched {
            self.added(node.into());
        }
        Ok(node)
    }

    pub fn add_named_edge(&mut self, class: ClassId, source: NodeId, target: NodeId, name: &str) -> Result<EdgeId> {
        let ends = self.living_ends(source, target)?;
        self.require_unused(name)?;
        let edge = self.insert_edge(class, ends, 0);
        self.give_name(edge.into(), name);
        if self.watched {
            self.added(edge.into());
        }
        Ok(edge)
    }

    #[inline(always)]
    fn insert_node(&mut self, class: ClassId, name: u32) -> NodeId {
        let header = self.new_header(class, name);
        NodeId(self.nodes.insert(header, Default::default()))
    }

    #[inline(always)]
    fn insert_edge(&mut self, class: ClassId, ends: [NodeId; 2], name: u32) -> EdgeId {
        let header = self.new_header(class, name);
        let edge = EdgeId(self.edges.insert(header, ends));
        self.attach(edge, class, ends);
        edge
    }

    #[inline(always)]
    fn living_ends(&self, source: NodeId, target: NodeId) -> Result<[NodeId; 2]> {
        if self.is_alive(source) & self.is_alive(target) {
            return Ok([source, target]);
        }
        Ok([self.living(source)?, self.living(target)?])
    }

    /// The element, or its retyped version.
    fn living<S: Slot>(&self, element: S) -> Result<S> {
        self.successor(element).ok_or_else(|| self.deleted(element.into()))
    }

    #[cold]
    fn deleted(&self, element: Element) -> Error {
        let kind = if matches!(element, Element::Node(_)) { "node" } else { "edge" };
        Error::new(format!("the {kind} `{}` has been deleted", self.name_of(element)))
    }

    /// The entry for `edge` in the list of its end on this side.
    pub(super) fn link_of(&self, edge: EdgeId, side: Side) -> Link {
        let node = self.end(edge, side.opposite());
        Link::new(edge, self.class(edge), node, self.class(node))
    }

    #[inline(always)]
    fn attach(&mut self, edge: EdgeId, edge_class: ClassId, [source, target]: [NodeId; 2]) {
        let outgoing = Link::new(edge, edge_class, target, self.class(target));
        let incoming = Link::new(edge, edge_class, source, self.class(source));
        self.adjacency.push(&mut self.nodes.records[source.index()].body[0], Side::Outgoing, outgoing);
        self.adjacency.push(&mut self.nodes.records[target.index()].body[1], Side::Incoming, incoming);
    }

    #[inline(always)]
    pub(super) fn detach(&mut self, edge: EdgeId) -> LinkPlaces {
        let record = &self.edges.records[edge.index()];
        let [source, target] = record.body;
        let class = record.header.class;
        [
            self.adjacency.remove(&mut self.nodes.records[source.index()].body[0], Side::Outgoing, edge, class),
            self.adjacency.remove(&mut self.nodes.records[target.index()].body[1], Side::Incoming, edge, class),
        ]
    }

    pub(super) fn reattach(&mut self, edge: EdgeId, places: LinkPlaces) {
        for side in Side::BOTH {
            let link = self.link_of(edge, side);
            let node = self.end(edge, side);
            let list = &mut self.nodes.records[node.index()].body[side as usize];
            self.adjacency.restore(list, side, link, places[side as usize]);
        }
    }

    pub fn remove_edge(&mut self, edge: EdgeId) {
        if !self.is_alive(edge) {
            return;
        }
        self.version += 1;
        let links = self.detach(edge);
        let ring = self.edges.remove(edge.0);
        if self.watched {
            self.removed(edge.into(), Undo::RemovedEdge { edge, ring, links });
        } else {
            self.graveyard.bury(edge.into());
        }
    }

    /// Removes a node with all of its edges.
    pub fn remove_node(&mut self, node: NodeId) {
        if !self.is_alive(node) {
            return;
        }
        self.version += 1;
        for side in Side::BOTH {
            while let Some(link) = self.adjacency.last(&self.nodes.records[node.index()].body[side as usize]) {
                self.remove_edge(link.edge);
            }
            self.adjacency.release(std::mem::take(&mut self.nodes.records[node.index()].body[side as usize]));
        }
        let ring = self.nodes.remove(node.0);
        if self.watched {
            self.removed(node.into(), Undo::RemovedNode { node, ring });
        } else {
            self.graveyard.bury(node.into());
        }
    }

    pub fn remove(&mut self, element: Element) {
        match element {
            Element::Node(node) => self.remove_node(node),
            Element::Edge(edge) => self.remove_edge(edge),
        }
    }

    /// Removes all nodes and edges.
    pub fn clear(&mut self) {
        let nodes: Vec<_> = self.nodes(ClassId::NODE).collect();
        nodes.into_iter().for_each(|node| self.remove_node(node));
    }

    /// Replaces a node by one of `class` with the same name, edges and common attributes. The old one stays readable.
    pub fn retype_node(&mut self, node: NodeId, class: ClassId) -> Result<NodeId> {
        let old = self.living(node)?;
        let new = self.insert_node(class, 0);
        self.move_edges(old, new);
        let ring = self.nodes.remove(old.0);
        self.succeed(old.into(), new.into(), ring, [0; 2]);
        Ok(new)
    }

    pub fn retype_edge(&mut self, edge: EdgeId, class: ClassId) -> Result<EdgeId> {
        let old = self.living(edge)?;
        let links = self.detach(old);
        let header = self.new_header(class, 0);
        let new = EdgeId(self.edges.insert(header, self.edges.records[old.index()].body));
        self.reattach(new, links);
        let ring = self.edges.remove(old.0);
        self.succeed(old.into(), new.into(), ring, links);
        Ok(new)
    }

    /// Hands over all that a retyped element keeps.
    fn succeed(&mut self, old: Element, new: Element, ring: RingPlace, links: LinkPlaces) {
        self.forward(old, new);
        self.copy_common_attributes(old, new);
        self.inherit_name(old, new);
        if self.watched {
            self.log(Undo::Retyped { old, new, ring, links });
            self.announce(Change::Retyped { old, new });
        }
        self.bury_when_safe(old);
    }

    /// Notes that `new` has taken the place of `old`, which has been removed.
    pub(super) fn forward(&mut self, old: Element, new: Element) {
        let (Element::Node(NodeId(slot)) | Element::Edge(EdgeId(slot))) = new;
        let stamp = new.header(self).stamp;
        let header = old.header_mut(self);
        (header.state, header.next, header.previous) = (State::Retyped, slot, stamp);
    }

    /// Gives all edges of `from` to `to`, which has none.
    pub(super) fn move_edges(&mut self, from: NodeId, to: NodeId) {
        self.nodes.records[to.index()].body = std::mem::take(&mut self.nodes.records[from.index()].body);
        let mut moved = std::mem::take(&mut self.graveyard.scratch);
        for side in Side::BOTH {
            moved.extend(self.links(to, side, ClassId::ARBITRARY_EDGE).map(|link| (link.edge, side)));
        }
        // Both ends of a loop must have moved before its links are rewritten.
        for &(edge, side) in &moved {
            self.edges.records[edge.index()].body[side as usize] = to;
        }
        for (edge, side) in moved.drain(..) {
            let far = side.opposite();
            let node = self.end(edge, far);
            let link = self.link_of(edge, far);
            self.adjacency.repoint(&mut self.nodes.records[node.index()].body[far as usize], far, link);
        }
        self.graveyard.scratch = moved;
    }

    /// Gives an edge other ends. It keeps its identity.
    pub fn redirect(&mut self, edge: EdgeId, source: NodeId, target: NodeId) -> Result<()> {
        let edge = self.living(edge)?;
        let ends = self.living_ends(source, target)?;
        self.version += 1;
        let links = self.detach(edge);
        let old_ends = std::mem::replace(&mut self.edges.records[edge.index()].body, ends);
        self.attach(edge, self.class(edge), ends);
        if self.watched {
            self.log(Undo::Redirected { edge, ends: old_ends, links });
            self.announce(Change::Redirected { edge, old_ends });
        }
        Ok(())
    }

    /// Moves the edges of `source` to `target`, and removes `source`.
    pub fn merge(&mut self, target: NodeId, source: NodeId) -> Result<()> {
        let [target, source] = self.living_ends(target, source)?;
        if target == source {
            return Ok(());
        }
        let moved = |node| if node == source { target } else { node };
        for side in Side::BOTH {
            let edges: Vec<_> = self.links(source, side, ClassId::ARBITRARY_EDGE).map(|link| link.edge).collect();
            for edge in edges {
                self.redirect(edge, moved(self.source(edge)), moved(self.target(edge)))?;
            }
        }
        self.remove_node(source);
        Ok(())
    }
}
