//! Parts of a pattern that can change places without any effect.
//!
//! Ten equal tokens can be matched in 3,628,800 orders. Asking for ascending ids leaves one of them.

use std::collections::HashMap;

use graphwright_formats::bigraph::{Place, Structure};
use indexmap::IndexMap;

use super::vocabulary::Vocabulary;

/// Ids cost a little in every rewrite, which two orders of a pair are not worth.
const FEWEST: usize = 3;

fn classes<K: std::hash::Hash + Eq>(members: impl Iterator<Item = (K, usize)>) -> impl Iterator<Item = Vec<usize>> {
    let mut classes = IndexMap::<_, Vec<_>>::new();
    members.for_each(|(key, member)| classes.entry(key).or_default().push(member));
    classes.into_values().filter(|class| class.len() >= FEWEST)
}

/// By link: the node of each of its ports, in order. An inner name counts as a node that no other link has.
fn owners(structure: &Structure) -> Vec<Vec<usize>> {
    let mut owners = vec![Vec::new(); structure.links.len()];
    for (number, node) in structure.nodes.iter().enumerate() {
        node.linked().for_each(|(_, link)| owners[link].push(number));
    }
    structure.inner.values().for_each(|&link| owners[link].push(usize::MAX - link));
    owners
}

/// Siblings that are the same all the way down and hold no site. Swapping their images is a symmetry of the state.
pub fn twins(pattern: &Structure, vocabulary: &Vocabulary) -> Vec<Vec<usize>> {
    let (owners, names, sites) = (owners(pattern), pattern.outer_names(), pattern.sites_by_parent());
    let (mut shapes, mut numbers) = (vec![None; pattern.nodes.len()], HashMap::new());
    for number in pattern.preorder().collect::<Vec<_>>().into_iter().rev() {
        let node = &pattern.nodes[number];
        let is_fixed = node.attributes.len() == vocabulary.class(&node.control).attributes.len();
        let children: Option<Vec<usize>> = node.children.iter().map(|&child| shapes[child]).collect();
        if let Some(mut children) = children.filter(|_| is_fixed && !sites.contains_key(&Place::Node(number))) {
            let is_private = |link: usize| names[link].is_none() && owners[link].len() == 1;
            let mut ports: Vec<_> =
                node.ports.iter().map(|port| port.map(|it| (!is_private(it)).then_some(it))).collect();
            if !node.control.has_ordered_ports() {
                ports.sort_unstable();
            }
            children.sort_unstable();
            let (key, next) = ((node.control.name(), format!("{:?}", node.attributes), ports, children), numbers.len());
            shapes[number] = Some(*numbers.entry(key).or_insert(next));
        }
    }
    let siblings = |place| classes(pattern.children(place).iter().filter_map(|&child| Some((shapes[child]?, child))));
    pattern.places().flat_map(siblings).collect()
}

/// Unordered ports of one node that have one link, or links that the rule treats alike: the node, and the ports.
pub fn like_ports(pattern: &Structure, reactum: Option<&Structure>) -> Vec<(usize, Vec<usize>)> {
    let (points, names, new_owners) = (pattern.point_counts(), pattern.outer_names(), reactum.map(owners));
    let role = |link: usize| {
        let new_link = reactum.zip(names[link]).and_then(|(reactum, name)| reactum.outer.get(name));
        let afterwards = new_owners.as_ref().zip(new_link).map_or(&[][..], |(owners, &link)| &owners[link]);
        let is_ordered =
            |&node: &usize| reactum.and_then(|it| it.nodes.get(node)).is_none_or(|it| it.control.has_ordered_ports());
        if points[link] > 1 || afterwards.iter().any(is_ordered) {
            Err(link)
        } else {
            Ok((names[link].is_some(), afterwards))
        }
    };
    let unordered = pattern.nodes.iter().enumerate().filter(|(_, node)| !node.control.has_ordered_ports());
    let ports = unordered.flat_map(|(number, node)| {
        classes(node.linked().map(|(port, link)| (role(link), port))).map(move |ports| (number, ports))
    });
    ports.collect()
}
