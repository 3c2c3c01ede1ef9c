//! Which nodes and edges of the redex a rewrite keeps, and as which of the reactum.
//!
//! Any choice gives the same bigraph. Without a tracking map, the aim is to change the graph as little as possible.

use graphwright_formats::bigraph::Place;

use crate::bigraph::reaction::Reaction;

pub struct Pairing {
    /// By node of the reactum: the node of the redex whose attributes it has.
    pub origins: Vec<Option<usize>>,
    /// By node of the redex: the node of the reactum that it becomes.
    pub successors: Vec<Option<usize>>,
    /// By link of the reactum: the link of the redex that it is.
    pub links: Vec<Option<usize>>,
}

impl Pairing {
    pub fn new(rule: &Reaction) -> Self {
        let mut pairing = Self {
            origins: vec![None; rule.reactum.nodes.len()],
            successors: vec![None; rule.redex.nodes.len()],
            links: vec![None; rule.reactum.links.len()],
        };
        rule.named_links().for_each(|(new, old)| pairing.links[new] = Some(old));
        if let Some(tracking) = &rule.tracking {
            for &(new, old) in &tracking.nodes {
                pairing.origins[new] = Some(old);
                pairing.successors[old].get_or_insert(new);
            }
            let edges = rule.reactum.edges();
            tracking
                .edges
                .iter()
                .filter(|pair| edges.contains(&pair.0))
                .for_each(|&(new, old)| pairing.pair_edges(rule, new, old));
        } else {
            pairing.pair_around_sites(rule);
            pairing.pair_the_rest(rule);
        }
        pairing
    }

    /// The node of the redex that this one of the reactum is.
    pub fn kept(&self, new: usize) -> Option<usize> {
        self.origins[new].filter(|&old| self.successors[old] == Some(new))
    }

    /// The place of the redex that this one of the reactum is.
    pub fn kept_place(&self, place: Place) -> Option<Place> {
        if let Place::Node(node) = place { self.kept(node).map(Place::Node) } else { Some(place) }
    }

    fn can_pair(&self, rule: &Reaction, new: usize, old: usize) -> bool {
        let is_alike = rule.reactum.nodes[new].control.name() == rule.redex.nodes[old].control.name();
        is_alike && self.origins[new].is_none() && self.successors[old].is_none()
    }

    fn pair(&mut self, rule: &Reaction, new: usize, old: usize) {
        (self.origins[new], self.successors[old]) = (Some(old), Some(new));
        let ports = rule.reactum.nodes[new].ports.iter().zip(&rule.redex.nodes[old].ports);
        ports.filter_map(|(new, old)| new.zip(*old)).for_each(|(new, old)| self.pair_edges(rule, new, old));
    }

    fn pair_edges(&mut self, rule: &Reaction, new: usize, old: usize) {
        let is_free = self.links[new].is_none() && !self.links.contains(&Some(old));
        if is_free && rule.redex.outer_names()[old].is_none() && rule.redex.point_counts()[old] > 0 {
            self.links[new] = Some(old);
        }
    }

    /// A site's content stays where it is if its parent is kept.
    fn pair_around_sites(&mut self, rule: &Reaction) {
        let (old_parents, new_parents) = (rule.redex.parents(), rule.reactum.parents());
        let moves = rule.redex.sites.iter().enumerate();
        let mut places: Vec<_> =
            moves.flat_map(|(site, &old)| rule.destinations(site).into_iter().map(move |new| (new, old))).collect();
        let mut next = 0;
        while let Some(&pair) = places.get(next) {
            next += 1;
            if let (Place::Node(new), Place::Node(old)) = pair
                && self.can_pair(rule, new, old)
            {
                self.pair(rule, new, old);
                places.push((new_parents[new], old_parents[old]));
            }
        }
    }

    /// Nodes that stay in their place come first, and of those the ones that keep their links.
    fn pair_the_rest(&mut self, rule: &Reaction) {
        let (old_parents, new_parents) = (rule.redex.parents(), rule.reactum.parents());
        for must_stay in [true, false] {
            for new in rule.reactum.preorder() {
                let stays = |old: usize| self.kept_place(new_parents[new]) == Some(old_parents[old]);
                let candidates = (0..rule.redex.nodes.len())
                    .filter(|&old| self.can_pair(rule, new, old) && (stays(old) || !must_stay));
                let likeness = |&old: &usize| {
                    let (after, before) = (&rule.reactum.nodes[new], &rule.redex.nodes[old]);
                    let links = after
                        .linked()
                        .filter(|it| self.links[it.1].is_some() && before.ports.contains(&self.links[it.1]));
                    (stays(old), links.count(), after.attributes == before.attributes)
                };
                if let Some(old) = candidates.rev().max_by_key(likeness) {
                    self.pair(rule, new, old);
                }
            }
        }
    }
}
