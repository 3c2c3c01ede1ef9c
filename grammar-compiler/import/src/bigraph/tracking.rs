//! Tracking maps, which say by name which elements of the reactum continue which of the redex.

use graphwright_core::error::{Error, Result};
use graphwright_formats::bigraph::Structure;

use super::reaction::Reaction;
use super::system::node_named;

#[derive(Clone, Copy, PartialEq)]
enum Element {
    Node(usize),
    Edge(usize),
    OuterName,
}

fn link_named(structure: &Structure, name: &str) -> Option<Element> {
    let edge = || structure.links.iter().position(|link| link.as_deref() == Some(name)).map(Element::Edge);
    let is_face = structure.outer.contains_key(name) || structure.inner.contains_key(name);
    if structure.outer.contains_key(name) {
        Some(Element::OuterName)
    } else {
        edge().or(is_face.then_some(Element::OuterName))
    }
}

fn element_named(structure: &Structure, name: &str, is_link: bool, side: &str) -> Result<Element> {
    let (node, link) = (node_named(structure, name, side).map(Element::Node), link_named(structure, name));
    match link {
        Some(link) if is_link || node.is_err() => Ok(link),
        None if is_link => Err(Error::new(format!("the {side} has no link `{name}`"))),
        _ => node,
    }
}

impl Reaction {
    pub(crate) fn has_link(&self, name: &str) -> bool {
        [&self.redex, &self.reactum].into_iter().any(|side| link_named(side, name).is_some())
    }

    /// Notes that `new` in the reactum continues `old` in the redex, or nothing if `old` is empty.
    pub fn track(&mut self, new: &str, old: &str, is_link: bool) -> Result<()> {
        let after = element_named(&self.reactum, new, is_link, "reactum")?;
        let tracking = self.tracking.get_or_insert_default();
        if old.is_empty() {
            return Ok(());
        }
        let before = element_named(&self.redex, old, !matches!(after, Element::Node(_)), "redex")?;
        let (pairs, pair) = match (after, before) {
            (Element::Node(new), Element::Node(old)) => (&mut tracking.nodes, (new, old)),
            (Element::Edge(new), Element::Edge(old)) => (&mut tracking.edges, (new, old)),
            (Element::OuterName, Element::OuterName) if new == old => return Ok(()),
            (Element::Node(_), _) => return Err(Error::new(format!("`{new}` is a node, but `{old}` is a link"))),
            _ => {
                return Err(Error::new(format!(
                    "`{new}` cannot continue `{old}`: an outer name is always itself on both sides"
                )));
            }
        };
        if pairs.iter().any(|known| known.0 == pair.0 && known.1 != pair.1) {
            return Err(Error::new(format!("`{new}` is said to continue two elements of the redex")));
        }
        pairs.push(pair);
        Ok(())
    }
}
