//! The loops that searches are made of: over the instances of classes, and over the edges of a node.
//!
//! Each can be entered again at an element that it gave before, which is how a nested pattern finds its next match.

use std::marker::PhantomData;

use super::hub::Hub;
use super::store::Ring;
use super::{EdgeId, Graph, Link, NONE, NodeId, Referable, Side};
use crate::schema::{ClassId, Direction, Model};

/// The nodes or edges of some classes: class by class, newest first.
#[derive(Debug, Clone)]
pub struct Instances<'g, S> {
    graph: &'g Graph,
    rings: &'g [Ring],
    classes: &'g [ClassId],
    head: u32,
    next: u32,
    kind: PhantomData<S>,
}

impl<S: Referable> Instances<'_, S> {
    #[inline]
    pub(super) fn emptied(self) -> Self {
        Self { classes: &[], ..self }
    }

    /// Skips to `slot`, unless that is [`NONE`].
    #[inline]
    #[must_use]
    pub fn starting_at(mut self, slot: u32) -> Self {
        if slot != NONE {
            let class = self.graph.class(S::from_slot(slot));
            self.classes = &self.classes[self.classes.partition_point(|&earlier| earlier <= class)..];
            (self.head, self.next) = (self.rings[class.index()].head, slot);
        }
        self
    }
}

impl<S: Referable> Iterator for Instances<'_, S> {
    type Item = S;

    #[inline(always)]
    fn next(&mut self) -> Option<S> {
        while self.next == NONE {
            let [class, rest @ ..] = self.classes else { return None };
            self.classes = rest;
            self.head = if class.index() < self.rings.len() { self.rings[class.index()].head } else { NONE };
            self.next = self.head;
        }
        let element = S::from_slot(self.next);
        let next = element.header(self.graph).next;
        self.next = if next == self.head { NONE } else { next };
        Some(element)
    }
}

/// The edges on one side of a node, oldest first. It may give edges of other classes than the one asked for.
#[derive(Debug, Clone)]
pub struct Links<'g> {
    stretch: &'g [Link],
    hub: Option<&'g Hub>,
    next_stretch: u32,
    class: ClassId,
    model: &'g Model,
}

impl<'g> Iterator for Links<'g> {
    type Item = &'g Link;

    #[inline(always)]
    fn next(&mut self) -> Option<&'g Link> {
        loop {
            if let [link, rest @ ..] = self.stretch {
                self.stretch = rest;
                if !link.is_hole() {
                    return Some(link);
                }
            } else {
                (self.stretch, self.next_stretch) = self.hub?.stretch(self.next_stretch, self.class, self.model)?;
            }
        }
    }
}

/// The edges that join two given nodes in a given direction, with their classes.
#[derive(Debug, Clone)]
pub struct Between<'g> {
    links: Links<'g>,
    far: NodeId,
}

impl<'g> Iterator for Between<'g> {
    type Item = &'g Link;

    #[inline(always)]
    fn next(&mut self) -> Option<&'g Link> {
        let links = &mut self.links;
        loop {
            while let [link, rest @ ..] = links.stretch {
                links.stretch = rest;
                if link.node == self.far {
                    return Some(link);
                }
            }
            (links.stretch, links.next_stretch) = links.hub?.stretch(links.next_stretch, links.class, links.model)?;
        }
    }
}

/// Scanning up to this many links is as fast as a look into a hash table.
const LONGEST_SCAN: usize = 16;

/// How to find the edges between two nodes: by a scan from one end or the other, or at once.
enum Way<'g> {
    Ahead,
    Back,
    Known(&'g [Link]),
}

impl Graph {
    #[inline(always)]
    fn instances<'g, S>(&'g self, rings: &'g [Ring], classes: &'g [ClassId]) -> Instances<'g, S> {
        Instances { graph: self, rings, classes, head: NONE, next: NONE, kind: PhantomData }
    }

    /// The nodes whose class is one of `classes`, which are sorted.
    #[inline(always)]
    pub fn nodes_in<'g>(&'g self, classes: &'g [ClassId]) -> Instances<'g, NodeId> {
        self.instances(&self.nodes.rings, classes)
    }

    /// The edges whose class is one of `classes`, which are sorted.
    #[inline(always)]
    pub fn edges_in<'g>(&'g self, classes: &'g [ClassId]) -> Instances<'g, EdgeId> {
        self.instances(&self.edges.rings, classes)
    }

    /// The nodes of `class` and its subclasses.
    #[inline]
    pub fn nodes(&self, class: ClassId) -> Instances<'_, NodeId> {
        self.nodes_in(self.model[class].concrete())
    }

    /// The edges of `class` and its subclasses.
    #[inline]
    pub fn edges(&self, class: ClassId) -> Instances<'_, EdgeId> {
        self.edges_in(self.model[class].concrete())
    }

    /// The edges on one side of `node`: all of `class` and its subclasses, and perhaps others.
    #[inline(always)]
    pub fn links(&self, node: NodeId, side: Side, class: ClassId) -> Links<'_> {
        let list = &self.nodes.records[node.index()].body[side as usize];
        let (stretch, hub) = self.adjacency.block_or_hub(list);
        Links { stretch, hub, next_stretch: 0, class, model: &self.model }
    }

    /// Like [`Self::links`], skipping to `edge` unless that is [`NONE`].
    #[inline]
    pub fn links_from(&self, node: NodeId, side: Side, class: ClassId, edge: u32) -> Links<'_> {
        self.skip_to(self.links(node, side, class), side, edge)
    }

    #[inline(always)]
    fn skip_to<'g>(&self, mut links: Links<'g>, side: Side, edge: u32) -> Links<'g> {
        if edge != NONE {
            (links.stretch, links.next_stretch) = self.stretch_from(links.stretch, links.hub, side, EdgeId(edge));
        }
        links
    }

    #[inline]
    fn stretch_from<'g>(&self, block: &'g [Link], hub: Option<&'g Hub>, side: Side, edge: EdgeId) -> (&'g [Link], u32) {
        match hub {
            Some(hub) => {
                let position = self.adjacency.positions[side as usize][edge.index()];
                hub.stretch_from(self.class(edge), position).unwrap_or_default()
            }
            None => (&block[block.iter().take_while(|link| link.edge != edge).count()..], 0),
        }
    }

    /// The edges on one side of `node` that lead to `other`, from `edge` on unless that is [`NONE`]. Only `edge` and
    /// `edge_class` of the links are of use: if `node` is a hub, they may be those of `other`.
    #[inline(always)]
    pub fn between(&self, node: NodeId, side: Side, other: NodeId, class: ClassId, edge: u32) -> Between<'_> {
        let mut links = self.links(node, side, class);
        let mut far = other;
        let mut side = side;
        if let Some(hub) = links.hub {
            match self.way_from_hub(hub, side, other, class, edge) {
                Way::Ahead => {}
                Way::Back => {
                    side = side.opposite();
                    links = self.links(other, side, class);
                    far = node;
                }
                Way::Known(stretch) => return Between { links: Links { stretch, hub: None, ..links }, far },
            }
        }
        Between { links: self.skip_to(links, side, edge), far }
    }

    #[inline(never)]
    fn way_from_hub<'g>(&'g self, near: &'g Hub, side: Side, other: NodeId, class: ClassId, edge: u32) -> Way<'g> {
        let far = self.adjacency.hub(&self.nodes.records[other.index()].body[side.opposite() as usize]);
        let Some(far) = far else { return Way::Back };
        if let Some(known) = near.links_to(other).filter(|_| edge == NONE) {
            return Way::Known(known);
        }
        let [ahead, back] = [near, far].map(|hub| hub.degree_of(class, &self.model));
        if ahead.min(back) > LONGEST_SCAN {
            near.count_scan();
        }
        if back < ahead { Way::Back } else { Way::Ahead }
    }

    /// Exactly the edges of `class` and its subclasses at `node`, outgoing ones first. A loop lies on both sides.
    pub fn incident(&self, node: NodeId, direction: Direction, class: ClassId) -> impl Iterator<Item = &Link> {
        let sides = match direction {
            Direction::Outgoing => &Side::BOTH[..1],
            Direction::Incoming => &Side::BOTH[1..],
            Direction::Both => &Side::BOTH[..],
        };
        let links = sides.iter().flat_map(move |&side| self.links(node, side, class));
        links.filter(move |link| class == ClassId::ARBITRARY_EDGE || self.model.is_a(link.edge_class(), class))
    }

    /// The number of edges on one side of `node`.
    #[inline]
    pub fn degree(&self, node: NodeId, side: Side) -> usize {
        self.adjacency.degree(&self.nodes.records[node.index()].body[side as usize])
    }

    /// Whether that side of `node` has so many edges that it matters where a search of them starts.
    #[inline(always)]
    pub(crate) fn is_hub(&self, node: NodeId, side: Side) -> bool {
        self.nodes.records[node.index()].body[side as usize].is_hub()
    }

    /// Lets the next search of its class start after `node`.
    #[inline]
    pub(crate) fn resume_after_node(&mut self, node: NodeId) {
        self.nodes.resume_after(node.0);
    }

    #[inline]
    pub(crate) fn resume_after_edge(&mut self, edge: EdgeId) {
        self.edges.resume_after(edge.0);
    }

    /// Lets the next search along this side of a node start after `edge`.
    pub(crate) fn resume_after_link(&mut self, edge: EdgeId, side: Side) {
        let list = self.nodes.records[self.end(edge, side).index()].body[side as usize];
        self.adjacency.resume_after(list, side, edge, self.class(edge));
    }
}
