//! A list of where the graph has changed, from which a rule can tell where it need not search again.
//!
//! It is kept only while somebody reads it, and only as far back as reading it is cheaper than a new search.

use super::journal::{Change, Owner};
use super::{EdgeId, Element, Graph, NodeId, Side};
use crate::schema::{AttributeId, ClassId};

/// The entries kept beyond the size of the graph.
const SLACK: usize = 4096;

/// Its element may since have been deleted, and its slot reused; looking there in vain does no harm.
#[derive(Debug, Clone, Copy)]
pub enum Touch {
    Added(Element),
    Assigned(Element, AttributeId),
    /// An edge on this side of the node is gone, or leads to another node than before.
    Lost(NodeId, Side, ClassId),
}

#[derive(Debug, Clone, Default)]
pub(super) struct Touches {
    pub is_on: bool,
    was_read: bool,
    /// How many entries have been dropped from the front.
    dropped: u64,
    entries: Vec<Touch>,
}

impl Touches {
    fn lost(&mut self, ends: [NodeId; 2], class: ClassId) {
        self.entries.extend(Side::BOTH.map(|side| Touch::Lost(ends[side as usize], side, class)));
    }

    fn lost_edge(&mut self, graph: &Graph, edge: EdgeId) {
        self.lost([graph.source(edge), graph.target(edge)], graph.class(edge));
    }

    fn changed(&mut self, graph: &Graph, change: Change<'_>) {
        match change {
            Change::Added(element) => self.entries.push(Touch::Added(element)),
            Change::Assigned(Owner::Element(element), attribute) => {
                self.entries.push(Touch::Assigned(element, attribute))
            }
            Change::Removed(Element::Edge(edge)) => self.lost_edge(graph, edge),
            Change::Redirected { edge, old_ends } => {
                self.lost(old_ends, graph.class(edge));
                self.entries.push(Touch::Added(edge.into()));
            }
            Change::Retyped { old, new } => {
                self.entries.push(Touch::Added(new));
                match (old, new) {
                    (Element::Edge(old), _) => self.lost_edge(graph, old),
                    (_, Element::Node(node)) => {
                        let links =
                            Side::BOTH.into_iter().flat_map(|side| graph.links(node, side, ClassId::ARBITRARY_EDGE));
                        links.for_each(|link| self.lost_edge(graph, link.edge));
                    }
                    _ => {}
                }
            }
            _ => {}
        }
    }

    #[cold]
    fn shorten(&mut self) {
        self.is_on = std::mem::take(&mut self.was_read);
        let dropped = if self.is_on { self.entries.len() / 2 } else { self.entries.len() };
        self.entries.drain(..dropped);
        // While the list is off changes go unnoted, which counts as an entry that no reader has seen.
        self.dropped += dropped as u64 + u64::from(!self.is_on);
    }
}

impl Graph {
    #[inline]
    pub(super) fn touch(&mut self, change: Change<'_>) {
        let mut touches = std::mem::take(&mut self.touches);
        touches.changed(self, change);
        self.touches = touches;
        if self.touches.entries.len() > self.node_count() + self.edge_count() + SLACK {
            self.touches.shorten();
        }
    }

    /// Keeps the list going, and gives the position of its end.
    pub(crate) fn want_touches(&mut self) -> u64 {
        self.touches.was_read = true;
        if !std::mem::replace(&mut self.touches.is_on, true) {
            self.update_watched();
        }
        self.touches.dropped + self.touches.entries.len() as u64
    }

    /// The entries from this position on, unless some of them are no longer known.
    pub(crate) fn touches_since(&self, position: u64) -> Option<&[Touch]> {
        self.touches.entries.get(position.checked_sub(self.touches.dropped)? as usize..)
    }
}
