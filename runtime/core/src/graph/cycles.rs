//! Aids to a search that looks two steps ahead for a way back. They change its speed, and none of its results.

use super::{Graph, Link, NodeId, Side};
use crate::schema::ClassId;

const FILTER_BITS: u32 = 2048;

/// With more edges, a filter takes long to fill, perhaps for a search that ends at once.
const MOST_FILTERED: usize = 128;

/// The links of a graph with fewer edges stay in the processor's caches.
const FEWEST_UNCACHED: usize = 1 << 16;

const LINKS_IN_A_CACHE_LINE: usize = 64 / size_of::<Link>();

/// A Bloom filter of a node's neighbours, with one hash, that rules most other nodes out at a glance.
#[derive(Debug, Clone)]
pub struct NeighbourFilter([u64; FILTER_BITS as usize / 64]);

impl NeighbourFilter {
    /// The share of other nodes that the filter of a node with so many edges fails to rule out.
    pub(crate) fn lets_through(degree: f64) -> f64 {
        if degree > MOST_FILTERED as f64 { 1.0 } else { degree / f64::from(FILTER_BITS) }
    }

    #[inline(always)]
    fn place(node: NodeId) -> (usize, u64) {
        let bit = node.0.wrapping_mul(0x9E37_79B9) >> (32 - FILTER_BITS.ilog2());
        (bit as usize / 64, 1 << (bit % 64))
    }

    #[inline(always)]
    pub fn rules_out(&self, node: NodeId) -> bool {
        let (word, bit) = Self::place(node);
        self.0[word] & bit == 0
    }
}

impl Graph {
    /// For a search that asks again and again whether an edge on these sides of `node` leads to some other.
    #[inline(always)]
    pub fn neighbour_filter(&self, node: NodeId, sides: &[Side]) -> NeighbourFilter {
        let mut filter = NeighbourFilter([0; _]);
        self.fill_filter(&mut filter, node, sides);
        filter
    }

    #[inline(never)]
    fn fill_filter(&self, filter: &mut NeighbourFilter, node: NodeId, sides: &[Side]) {
        for &side in sides {
            if self.degree(node, side) > MOST_FILTERED {
                return filter.0.fill(u64::MAX);
            }
            for (word, bit) in
                self.links(node, side, ClassId::ARBITRARY_EDGE).map(|link| NeighbourFilter::place(link.node))
            {
                filter.0[word] |= bit;
            }
        }
    }

    /// Reads the `onward` links of the neighbours on one `side` of `node` into the cache. Here those reads overlap,
    /// whereas the loops of a search would wait for each in turn.
    #[inline(always)]
    pub fn read_ahead(&self, node: NodeId, side: Side, class: ClassId, onward: Side) {
        let near = self.adjacency.block(&self.nodes.records[node.index()].body[side as usize]);
        if near.len() > 2 && self.edge_count() >= FEWEST_UNCACHED {
            self.read_beyond(near, class, onward);
        }
    }

    #[inline(never)]
    fn read_beyond(&self, near: &[Link], class: ClassId, onward: Side) {
        let mut seen = 0;
        for link in near.iter().filter(|link| self.model.is_a(link.edge_class(), class)) {
            let far = self.adjacency.block(&self.nodes.records[link.node.index()].body[onward as usize]);
            // As many reads for each list, so that no mispredicted branch comes between them.
            let line = |line: usize| far.get((line * LINKS_IN_A_CACHE_LINE).min(far.len().wrapping_sub(1)));
            seen ^= (0..5).filter_map(line).fold(0, |seen, link| seen ^ link.node.0);
        }
        std::hint::black_box(seen);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_filter_lets_all_neighbours_through_and_few_others() {
        for degree in [0, 1, 32, 33, MOST_FILTERED, MOST_FILTERED + 1] {
            let mut graph = Graph::new(std::sync::Arc::default(), "star");
            let nodes: Vec<_> = (0..2000).map(|_| graph.add_node(ClassId::NODE)).collect();
            let (near, others) = nodes[1..].split_at(degree);
            for &node in near {
                graph.add_edge(ClassId::EDGE, node, nodes[0]).unwrap();
            }
            let filter = graph.neighbour_filter(nodes[0], &Side::BOTH);
            assert!(near.iter().all(|&node| !filter.rules_out(node)));
            let passing = others.iter().filter(|&&node| !filter.rules_out(node)).count();
            assert!(passing as f64 <= 2.0 * NeighbourFilter::lets_through(degree as f64) * others.len() as f64);
        }
    }
}
