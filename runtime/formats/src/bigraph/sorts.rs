//! Whether a bigraph keeps to its controls: atomicity, place sorts and link sorts.

use super::Status;
use super::structure::{Place, Structure};

/// By link: a node and a port of it that have that link, and so tell its sort.
type Witnesses = Vec<Option<(usize, usize)>>;

fn witnesses(structure: &Structure) -> Witnesses {
    let mut witnesses = vec![None; structure.links.len()];
    for (number, node) in structure.nodes.iter().enumerate().rev() {
        node.linked().for_each(|(port, link)| witnesses[link] = Some((number, port)));
    }
    witnesses
}

/// By link: nothing if it has no ports, or else their sort.
pub fn link_sorts(structure: &Structure) -> Vec<Option<Option<&str>>> {
    let sort = |(node, port): (usize, usize)| structure.nodes[node].control.port_sort(port);
    witnesses(structure).into_iter().map(|witness| witness.map(sort)).collect()
}

impl Structure {
    /// The first node that breaks a rule of its control, and how.
    pub fn violation(&self) -> Option<(usize, String)> {
        for parent in &self.sites {
            if let &Place::Node(node) = parent
                && self.nodes[node].control.status() == Status::Atomic
            {
                return Some((node, format!("{} is atomic, but holds a site", self.nodes[node].mention())));
            }
        }
        let witnesses = witnesses(self);
        self.nodes.iter().enumerate().find_map(|(number, node)| {
            let mut children = node.children.iter().map(|&child| (child, &self.nodes[child]));
            if let Some((position, child)) = children.find(|(_, it)| !node.control.may_contain(it.control.name())) {
                let is_atomic = node.control.status() == Status::Atomic;
                let reason = if is_atomic { "is atomic, but holds" } else { "may not, by its place sort, hold" };
                return Some((position, format!("{} {reason} {}", node.mention(), child.mention())));
            }
            node.linked().find_map(|(port, link)| {
                let (other, its_port) = witnesses[link].map(|(other, port)| (&self.nodes[other], port))?;
                let sorts = [other.control.port_sort(its_port), node.control.port_sort(port)];
                (sorts[0] != sorts[1]).then(|| {
                    let [a, b] = sorts.map(|sort| sort.map_or("no sort".to_owned(), |it| format!("the sort `{it}`")));
                    let (first, second) = (other.mention(), node.mention());
                    (number, format!("a link joins a port of {a} at {first} with one of {b} at {second}"))
                })
            })
        })
    }
}
