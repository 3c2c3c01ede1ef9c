//! A bigraph as data. Nothing here is recursive, so nesting can be as deep as memory allows.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use super::{Control, Scalar};

/// Something that can hold nodes and sites: a region or a node, by its number.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Place {
    /// A region; the first is 0.
    Root(usize),
    /// A node. Its number holds only within one bigraph.
    Node(usize),
}

#[derive(Debug, Clone)]
pub struct Node {
    pub control: Arc<Control>,
    /// For messages, tracking and files. It is no part of the bigraph's identity.
    pub name: Option<String>,
    pub children: Vec<usize>,
    /// The link of each port. Only XMI leaves ports without one.
    pub ports: Vec<Option<usize>>,
    pub attributes: Vec<(String, Scalar)>,
}

/// Each node is the child of exactly one place.
#[derive(Debug, Clone, Default)]
pub struct Structure {
    pub nodes: Vec<Node>,
    /// The children of each region.
    pub roots: Vec<Vec<usize>>,
    /// The parent of each site.
    pub sites: Vec<Place>,
    /// The links that are not in `outer` are closed edges, which may have a name as nodes do.
    pub links: Vec<Option<String>>,
    pub outer: BTreeMap<String, usize>,
    pub inner: BTreeMap<String, usize>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Visit {
    /// Its children follow, then its sites, then `Leave`.
    Enter(Place),
    Site(usize),
    Leave(Place),
}

impl Node {
    pub fn new(control: &Arc<Control>) -> Self {
        let ports = vec![None; control.arity()];
        Self { control: Arc::clone(control), name: None, children: Vec::new(), ports, attributes: Vec::new() }
    }

    /// The ports that have a link, and their links.
    pub fn linked(&self) -> impl Iterator<Item = (usize, usize)> {
        self.ports.iter().enumerate().filter_map(|(port, &link)| Some((port, link?)))
    }

    pub fn attribute(&self, name: &str) -> Option<&Scalar> {
        self.attributes.iter().find(|pair| pair.0 == name).map(|pair| &pair.1)
    }

    pub fn set_attribute(&mut self, name: &str, value: Scalar) {
        match self.attributes.iter_mut().find(|pair| pair.0 == name) {
            Some(pair) => pair.1 = value,
            None => self.attributes.push((name.to_owned(), value)),
        }
    }

    /// How a message names it.
    pub fn mention(&self) -> String {
        match &self.name {
            Some(name) => format!("the node `{name}` ({})", self.control.name()),
            None => format!("a node `{}`", self.control.name()),
        }
    }
}

impl Structure {
    pub fn add_root(&mut self) -> Place {
        self.roots.push(Vec::new());
        Place::Root(self.roots.len() - 1)
    }

    pub fn add_node(&mut self, parent: Place, node: Node) -> usize {
        let number = self.nodes.len();
        self.children_mut(parent).push(number);
        self.nodes.push(node);
        number
    }

    pub fn add_edge(&mut self, name: Option<String>) -> usize {
        self.links.push(name);
        self.links.len() - 1
    }

    /// The link with this outer name, which is made if there is none.
    pub fn outer_name(&mut self, name: &str) -> usize {
        self.outer.get(name).copied().unwrap_or_else(|| {
            let link = self.add_edge(None);
            self.outer.insert(name.to_owned(), link);
            link
        })
    }

    pub fn has(&self, place: Place) -> bool {
        match place {
            Place::Root(root) => root < self.roots.len(),
            Place::Node(node) => node < self.nodes.len(),
        }
    }

    pub fn children(&self, place: Place) -> &[usize] {
        match place {
            Place::Root(root) => &self.roots[root],
            Place::Node(node) => &self.nodes[node].children,
        }
    }

    pub(super) fn children_mut(&mut self, place: Place) -> &mut Vec<usize> {
        match place {
            Place::Root(root) => &mut self.roots[root],
            Place::Node(node) => &mut self.nodes[node].children,
        }
    }

    pub fn places(&self) -> impl Iterator<Item = Place> + use<> {
        (0..self.roots.len()).map(Place::Root).chain((0..self.nodes.len()).map(Place::Node))
    }

    /// By node.
    pub fn parents(&self) -> Vec<Place> {
        let mut parents = vec![Place::Root(0); self.nodes.len()];
        self.places().for_each(|place| self.children(place).iter().for_each(|&child| parents[child] = place));
        parents
    }

    pub fn sites_by_parent(&self) -> HashMap<Place, Vec<usize>> {
        let mut sites = HashMap::<_, Vec<_>>::new();
        self.sites.iter().enumerate().for_each(|(site, &parent)| sites.entry(parent).or_default().push(site));
        sites
    }

    /// By link: its outer name, or nothing for a closed edge.
    pub fn outer_names(&self) -> Vec<Option<&str>> {
        let mut names = vec![None; self.links.len()];
        self.outer.iter().for_each(|(name, &link)| names[link] = Some(name.as_str()));
        names
    }

    /// By link: how many ports and inner names it has.
    pub fn point_counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.links.len()];
        let ports = self.nodes.iter().flat_map(|node| node.ports.iter().flatten());
        ports.chain(self.inner.values()).for_each(|&link| counts[link] += 1);
        counts
    }

    /// The closed edges that are not idle. An idle one makes no difference to a bigraph.
    pub fn edges(&self) -> Vec<usize> {
        let (names, points) = (self.outer_names(), self.point_counts());
        (0..self.links.len()).filter(|&link| names[link].is_none() && points[link] > 0).collect()
    }

    /// Depth first, from left to right.
    pub fn walk(&self) -> impl Iterator<Item = Visit> {
        let sites = self.sites_by_parent();
        let mut ahead: Vec<_> = (0..self.roots.len()).rev().map(|root| Visit::Enter(Place::Root(root))).collect();
        std::iter::from_fn(move || {
            let visit = ahead.pop()?;
            if let Visit::Enter(place) = visit {
                ahead.push(Visit::Leave(place));
                ahead.extend(sites.get(&place).into_iter().flatten().rev().map(|&site| Visit::Site(site)));
                ahead.extend(self.children(place).iter().rev().map(|&child| Visit::Enter(Place::Node(child))));
            }
            Some(visit)
        })
    }

    /// The nodes, each before its children.
    pub fn preorder(&self) -> impl Iterator<Item = usize> {
        self.walk().filter_map(|visit| match visit {
            Visit::Enter(Place::Node(node)) => Some(node),
            _ => None,
        })
    }
}
