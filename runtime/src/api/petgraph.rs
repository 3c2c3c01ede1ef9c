//! [petgraph](::petgraph)'s algorithms on our graphs, and copies in both directions. Needs the feature `petgraph`.
//!
//! `&Graph` and `&GraphView` implement the traits of [`petgraph::visit`](::petgraph::visit), so no copy is needed. The
//! traits cannot fail, so a stale handle has no edges there.
//!
//! A graph can mix directed and undirected edges, so to petgraph it is directed, and an undirected edge leads both ways:
//! it is among the outgoing and the incoming edges of both its ends, turned to fit. `edge_references` has each edge
//! once. petgraph's `UndirectedAdaptor` ignores all directions. Flow algorithms keep one number for each edge, so with
//! undirected edges they need the copy of [`GraphView::to_petgraph`].

use std::collections::{HashMap, HashSet};
use std::iter::Map;

use ::petgraph::graph::DiGraph;
use ::petgraph::visit::{
    Data, EdgeCount, EdgeIndexable, EdgeRef, GraphBase, GraphProp, IntoEdgeReferences, IntoEdges, IntoEdgesDirected,
    IntoNeighbors, IntoNeighborsDirected, IntoNodeIdentifiers, IntoNodeReferences, NodeCount, NodeIndexable, NodeRef,
    Visitable,
};
use ::petgraph::{Directed, Direction};
use graphwright_core::error::Result;
use graphwright_core::graph::{EdgeId, Instances, Links, NodeId, Reference, Side};
use graphwright_core::schema::ClassId;

use super::{Edge, Graph, GraphView, Node, Store};

impl<M> GraphView<M> {
    /// A copy for petgraph, with the weights that `node` and `edge` give. Its indices have no gaps, as some algorithms
    /// need, and follow the order of [`Self::nodes`] and [`Self::edges`]. Needs the feature `petgraph`.
    ///
    /// An undirected edge leads both ways. Unless it is a loop, `edge` is called again for it, for an edge in the
    /// opposite direction. These follow all the others, from the index [`Self::edge_count`] on.
    ///
    /// # Errors
    /// If one of the two fails.
    pub fn to_petgraph<N, E>(
        &self,
        mut node: impl FnMut(Node) -> Result<N>,
        mut edge: impl FnMut(Edge) -> Result<E>,
    ) -> Result<DiGraph<N, E>> {
        let (mut copy, mut indices) = (DiGraph::with_capacity(self.node_count(), self.edge_count()), HashMap::new());
        for handle in self.nodes() {
            indices.insert(handle, copy.add_node(node(handle)?));
        }
        let store = &self.store;
        let forward = store.edges(ClassId::ARBITRARY_EDGE).map(|id| EdgeReference::of(store, id));
        let backward = store.edges(ClassId::UNDIRECTED_EDGE).filter_map(|id| EdgeReference::of(store, id).reversed());
        for reference in forward.chain(backward) {
            copy.add_edge(indices[&reference.source()], indices[&reference.target()], edge(reference.edge)?);
        }
        Ok(copy)
    }
}

impl<M> Graph<M> {
    /// Adds a copy of any of petgraph's graphs: `node` and `edge` add an element for a weight. Gives the new nodes,
    /// in the order of `other`'s. `edge` is called once for each edge, also of an undirected graph. Needs the feature `petgraph`.
    ///
    /// # Errors
    /// If one of the two fails. The graph is then as it was.
    pub fn add_petgraph<G, N, E>(
        &mut self,
        other: G,
        mut node: impl FnMut(&mut Self, &G::NodeWeight) -> Result<N>,
        mut edge: impl FnMut(&mut Self, N, N, &G::EdgeWeight) -> Result<E>,
    ) -> Result<Vec<N>>
    where
        G: IntoNodeReferences + IntoEdgeReferences + NodeIndexable,
        N: Copy,
    {
        let (mut graph, mut added, mut positions) = (self.transaction(), Vec::new(), vec![0; other.node_bound()]);
        for original in other.node_references() {
            positions[other.to_index(original.id())] = added.len();
            added.push(node(&mut graph, original.weight())?);
        }
        for original in other.edge_references() {
            let [source, target] =
                [original.source(), original.target()].map(|end| added[positions[other.to_index(end)]]);
            edge(&mut graph, source, target, original.weight())?;
        }
        graph.commit();
        Ok(added)
    }
}

/// An edge with its ends. Its weight is its handle.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct EdgeReference {
    edge: Edge,
    ends: [Node; 2],
}

impl EdgeReference {
    fn of(store: &Store, edge: EdgeId) -> Self {
        let ends = [store.source(edge), store.target(edge)].map(|end| Node(store.reference(end)));
        Self { edge: Edge(store.reference(edge)), ends }
    }

    /// The way back along an undirected edge. A loop has only one way.
    fn reversed(self) -> Option<Self> {
        let [source, target] = self.ends;
        (source != target).then_some(Self { ends: [target, source], ..self })
    }
}

impl EdgeRef for EdgeReference {
    type NodeId = Node;
    type EdgeId = Edge;
    type Weight = Edge;

    fn source(&self) -> Node {
        self.ends[0]
    }

    fn target(&self) -> Node {
        self.ends[1]
    }

    fn weight(&self) -> &Edge {
        &self.edge
    }

    fn id(&self) -> Edge {
        self.edge
    }
}

/// A node's weight is its handle.
impl NodeRef for Node {
    type NodeId = Self;
    type Weight = Self;

    fn id(&self) -> Self {
        *self
    }

    fn weight(&self) -> &Self {
        self
    }
}

/// The nodes of a graph.
#[derive(Debug, Clone)]
pub struct Nodes<'g>(&'g Store, Instances<'g, NodeId>);

impl Iterator for Nodes<'_> {
    type Item = Node;

    fn next(&mut self) -> Option<Node> {
        self.1.next().map(|node| Node(self.0.reference(node)))
    }
}

/// The edges of a graph, or those on one side of a node.
#[derive(Debug, Clone)]
pub struct Edges<'g> {
    store: &'g Store,
    all: Option<Instances<'g, EdgeId>>,
    links: Option<Links<'g>>,
    /// Those on the node's other side, of which the undirected ones count too.
    opposite: Option<Links<'g>>,
}

impl<'g> Edges<'g> {
    fn at(store: &'g Store, node: Node, direction: Direction) -> Self {
        let side = if direction == Direction::Outgoing { Side::Outgoing } else { Side::Incoming };
        let node = store.resolve_alive(node.0);
        Self {
            store,
            all: None,
            links: node.map(|node| store.links(node, side, ClassId::ARBITRARY_EDGE)),
            opposite: node.map(|node| store.links(node, side.opposite(), ClassId::UNDIRECTED_EDGE)),
        }
    }
}

impl Iterator for Edges<'_> {
    type Item = EdgeReference;

    fn next(&mut self) -> Option<EdgeReference> {
        let store = self.store;
        if let Some(all) = &mut self.all {
            return Some(EdgeReference::of(store, all.next()?));
        }
        if let Some(link) = self.links.as_mut().and_then(Iterator::next) {
            return Some(EdgeReference::of(store, link.edge));
        }
        self.links = None;
        (self.opposite.as_mut()?)
            .filter(|link| store.model().is_a(link.edge_class(), ClassId::UNDIRECTED_EDGE))
            .find_map(|link| EdgeReference::of(store, link.edge).reversed())
    }
}

type Neighbors<'g> = Map<Edges<'g>, fn(EdgeReference) -> Node>;

macro_rules! visit {
    ($($graph:ident),*) => {$(
        impl<M> GraphBase for $graph<M> {
            type NodeId = Node;
            type EdgeId = Edge;
        }

        impl<M> Data for $graph<M> {
            type NodeWeight = Node;
            type EdgeWeight = Edge;
        }

        impl<M> GraphProp for $graph<M> {
            type EdgeType = Directed;
        }

        impl<M> NodeCount for $graph<M> {
            fn node_count(&self) -> usize {
                self.store.node_count()
            }
        }

        impl<M> EdgeCount for $graph<M> {
            fn edge_count(&self) -> usize {
                self.store.edge_count()
            }
        }

        impl<M> NodeIndexable for $graph<M> {
            fn node_bound(&self) -> usize {
                self.store.node_slots()
            }

            fn to_index(&self, node: Node) -> usize {
                node.0.id().index()
            }

            fn from_index(&self, index: usize) -> Node {
                Node(self.store.reference(NodeId(index as u32)))
            }
        }

        impl<M> EdgeIndexable for $graph<M> {
            fn edge_bound(&self) -> usize {
                self.store.edge_slots()
            }

            fn to_index(&self, edge: Edge) -> usize {
                edge.0.id().index()
            }

            fn from_index(&self, index: usize) -> Edge {
                Edge(self.store.reference(EdgeId(index as u32)))
            }
        }

        impl<M> Visitable for $graph<M> {
            type Map = HashSet<Node>;

            fn visit_map(&self) -> Self::Map {
                HashSet::new()
            }

            fn reset_map(&self, map: &mut Self::Map) {
                map.clear();
            }
        }

        impl<'g, M> IntoNodeIdentifiers for &'g $graph<M> {
            type NodeIdentifiers = Nodes<'g>;

            fn node_identifiers(self) -> Nodes<'g> {
                Nodes(&self.store, self.store.nodes(ClassId::NODE))
            }
        }

        impl<'g, M> IntoNodeReferences for &'g $graph<M> {
            type NodeRef = Node;
            type NodeReferences = Nodes<'g>;

            fn node_references(self) -> Nodes<'g> {
                self.node_identifiers()
            }
        }

        impl<'g, M> IntoEdgeReferences for &'g $graph<M> {
            type EdgeRef = EdgeReference;
            type EdgeReferences = Edges<'g>;

            fn edge_references(self) -> Edges<'g> {
                Edges { store: &self.store, all: Some(self.store.edges(ClassId::ARBITRARY_EDGE)), links: None, opposite: None }
            }
        }

        impl<'g, M> IntoEdges for &'g $graph<M> {
            type Edges = Edges<'g>;

            fn edges(self, node: Node) -> Edges<'g> {
                self.edges_directed(node, Direction::Outgoing)
            }
        }

        impl<'g, M> IntoEdgesDirected for &'g $graph<M> {
            type EdgesDirected = Edges<'g>;

            fn edges_directed(self, node: Node, direction: Direction) -> Edges<'g> {
                Edges::at(&self.store, node, direction)
            }
        }

        impl<'g, M> IntoNeighbors for &'g $graph<M> {
            type Neighbors = Neighbors<'g>;

            fn neighbors(self, node: Node) -> Neighbors<'g> {
                self.neighbors_directed(node, Direction::Outgoing)
            }
        }

        impl<'g, M> IntoNeighborsDirected for &'g $graph<M> {
            type NeighborsDirected = Neighbors<'g>;

            fn neighbors_directed(self, node: Node, direction: Direction) -> Neighbors<'g> {
                let far: fn(EdgeReference) -> Node = match direction {
                    Direction::Outgoing => |edge| edge.ends[1],
                    Direction::Incoming => |edge| edge.ends[0],
                };
                self.edges_directed(node, direction).map(far)
            }
        }
    )*};
}
visit!(Graph, GraphView);
