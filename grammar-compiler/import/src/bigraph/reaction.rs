//! A reaction rule, and what makes it well formed.

use std::collections::HashMap;

use graphwright_core::error::{Error, Result};
use graphwright_formats::bigraph::{Control, Place, Signature, Structure, link_sorts};

use super::big;
use super::expression::Expr;
use super::system::{check_pattern, node_named};

/// A reactum becomes one statement for each node.
const LARGEST_REACTUM: usize = 2000;

#[derive(Debug, Clone, Default)]
pub struct Reaction {
    pub name: String,
    pub redex: Structure,
    pub reactum: Structure,
    /// For each site of the reactum, the site of the redex that fills it. Without it, they correspond by number.
    pub instantiation: Option<Vec<usize>>,
    /// Without it, nodes are kept where that saves work.
    pub tracking: Option<Tracking>,
    pub conditions: Vec<Condition>,
    pub guards: Vec<Expr>,
    pub updates: Vec<Update>,
    /// 1 comes first.
    pub priority: Option<u32>,
    pub is_instantaneous: bool,
    /// `rate` or `weight`, and its value.
    pub chance: Option<(&'static str, f64)>,
    pub action: Option<String>,
    /// Whether its matches are only counted.
    pub is_unused: bool,
}

/// Pairs of an element of the reactum and the one of the redex that it continues.
#[derive(Debug, Clone, Default)]
pub struct Tracking {
    pub nodes: Vec<(usize, usize)>,
    pub edges: Vec<(usize, usize)>,
}

#[derive(Debug, Clone)]
pub struct Condition {
    pub pattern: Structure,
    pub is_negated: bool,
    /// Whether to look in the content of the sites, rather than around the match.
    pub is_in_parameter: bool,
}

/// Sets an attribute of a node of the reactum.
#[derive(Debug, Clone)]
pub struct Update {
    pub node: usize,
    pub attribute: String,
    pub value: Expr,
}

impl Reaction {
    /// `target` is written `node.attribute`.
    pub fn update(&mut self, target: &str, value: &str) -> Result<()> {
        let (node, attribute) =
            target.split_once('.').ok_or_else(|| Error::new(format!("`{target}` is not `node.attribute`")))?;
        let (node, value) = (node_named(&self.reactum, node.trim(), "reactum")?, big::expression(value)?);
        self.updates.push(Update { node, attribute: attribute.trim().to_owned(), value });
        Ok(())
    }

    /// The places of the reactum that get the content of a site of the redex, in order.
    pub(crate) fn destinations(&self, site: usize) -> Vec<Place> {
        let source = |own: usize| self.instantiation.as_ref().map_or(own, |sources| sources[own]);
        let filled = self.reactum.sites.iter().enumerate().filter(|&(own, _)| source(own) == site);
        let mut places: Vec<_> = filled.map(|(_, &parent)| parent).collect();
        places.sort_unstable();
        places
    }

    pub fn check(&self, signature: &Signature) -> Result<()> {
        let (redex, reactum) = (&self.redex, &self.reactum);
        check_pattern(redex)?;
        self.conditions.iter().try_for_each(|condition| check_pattern(&condition.pattern))?;
        if reactum.nodes.len().max(reactum.sites.len()).max(redex.sites.len()) > LARGEST_REACTUM {
            return Err(Error::new(format!("a rule can have at most {LARGEST_REACTUM} sites and nodes on a side")));
        } else if let Some((_, violation)) = reactum.violation() {
            return Err(Error::new(violation));
        } else if redex.roots.len() != reactum.roots.len() {
            return Err(Error::new(format!(
                "the redex has {} regions, but the reactum {}",
                redex.roots.len(),
                reactum.roots.len()
            )));
        } else if let Some(name) = reactum.outer.keys().find(|&name| !redex.outer.contains_key(name)) {
            return Err(Error::new(format!("the reactum has the outer name `{name}`, but the redex has not")));
        } else if let Some((kind, value)) = self.chance.filter(|it| !(it.1 >= 0.0 && it.1.is_finite())) {
            return Err(Error::new(format!("the {kind} must be a finite number from 0 up, but is {value}")));
        } else if self.priority == Some(0) {
            return Err(Error::new("priorities start at 1"));
        }
        self.check_sites()?;
        self.check_inner_names()?;
        self.check_link_sorts()?;
        self.check_place_sorts(signature)
    }

    fn check_sites(&self) -> Result<()> {
        let (old, new) = (self.redex.sites.len(), self.reactum.sites.len());
        match &self.instantiation {
            None if old != new => {
                return Err(Error::new(format!(
                    "the redex has {old} sites and the reactum {new}, so it needs an instantiation map"
                )));
            }
            Some(sources) if sources.len() != new => {
                return Err(Error::new(format!("the instantiation map has {} entries for {new} sites", sources.len())));
            }
            Some(sources) if sources.iter().any(|&source| source >= old) => {
                return Err(Error::new(format!(
                    "the instantiation map names a site that is not among the {old} of the redex"
                )));
            }
            _ => {}
        }
        let mut first_siblings = HashMap::new();
        for (site, &parent) in self.redex.sites.iter().enumerate() {
            let first = *first_siblings.entry(parent).or_insert(site);
            if first != site && self.destinations(first) != self.destinations(site) {
                return Err(Error::new(format!(
                    "the sites {first} and {site} of the redex are siblings that go to different places; \
                     dividing a node's content in every possible way is not supported"
                )));
            }
        }
        Ok(())
    }

    /// An inner name says that a link may have further ports inside the sites. Those ports stay on that link.
    fn check_inner_names(&self) -> Result<()> {
        let (redex, reactum) = (&self.redex, &self.reactum);
        if !redex.inner.keys().eq(reactum.inner.keys()) {
            return Err(Error::new("the redex and the reactum must have the same inner names"));
        }
        let (old_names, new_names) = (redex.outer_names(), reactum.outer_names());
        let (mut forwards, mut backwards) = (HashMap::new(), HashMap::new());
        for ((name, &old), &new) in redex.inner.iter().zip(reactum.inner.values()) {
            let is_one_to_one =
                *forwards.entry(old).or_insert(new) == new && *backwards.entry(new).or_insert(old) == old;
            if old_names[old] != new_names[new] || !is_one_to_one {
                return Err(Error::new(format!("moving the inner name `{name}` to another link is not supported")));
            }
        }
        Ok(())
    }

    /// Pairs of a link of the reactum and the same link in the redex, as far as the names tell.
    pub(crate) fn named_links(&self) -> impl Iterator<Item = (usize, usize)> {
        let outer = self.reactum.outer.iter().map(|(name, &link)| (link, self.redex.outer[name]));
        outer.chain(self.reactum.inner.iter().map(|(name, &link)| (link, self.redex.inner[name])))
    }

    fn check_link_sorts(&self) -> Result<()> {
        let (old, new) = (link_sorts(&self.redex), link_sorts(&self.reactum));
        match self.named_links().find(|&(link, was)| new[link].is_some_and(|sort| sort != old[was].flatten())) {
            Some((link, _)) => {
                let name = self.reactum.outer_names()[link].unwrap_or("with an inner name");
                Err(Error::new(format!("the link `{name}` does not have the same sort in the redex and the reactum")))
            }
            None => Ok(()),
        }
    }

    /// Whatever the rule is applied to, each child that it gives a place must be allowed there.
    fn check_place_sorts(&self, signature: &Signature) -> Result<()> {
        let is_sorted = |control: &Control| control.place_sort().is_some();
        if !signature.controls().any(is_sorted) {
            return Ok(());
        }
        // The controls that a place of either side can have; `None` is a region of the whole bigraph.
        let candidates = |side: &Structure, place| -> Vec<Option<&Control>> {
            let fits = |control: &&Control| match place {
                Place::Node(node) => control.name() == side.nodes[node].control.name(),
                Place::Root(root) => {
                    self.redex.roots[root].iter().all(|&top| control.may_contain(self.redex.nodes[top].control.name()))
                }
            };
            signature.controls().filter(fits).map(Some).chain(matches!(place, Place::Root(_)).then_some(None)).collect()
        };
        let require = |place, child: &str| {
            let mut sorted = candidates(&self.reactum, place).into_iter().flatten().filter(|it| is_sorted(it));
            sorted.find(|parent| !parent.may_contain(child)).map_or(Ok(()), |parent| {
                Err(Error::new(format!("it can put `{child}` into `{}`, whose place sort forbids that", parent.name())))
            })
        };
        for (root, tops) in self.reactum.roots.iter().enumerate() {
            tops.iter().try_for_each(|&top| require(Place::Root(root), self.reactum.nodes[top].control.name()))?;
        }
        for (site, &parent) in self.redex.sites.iter().enumerate() {
            let holders = candidates(&self.redex, parent);
            let can_be_there =
                |child: &&str| holders.iter().any(|it| it.is_none_or(|holder| holder.may_contain(child)));
            for place in self.destinations(site).into_iter().filter(|&it| it != parent || matches!(it, Place::Node(_)))
            {
                signature
                    .controls()
                    .map(Control::name)
                    .filter(can_be_there)
                    .try_for_each(|child| require(place, child))?;
            }
        }
        Ok(())
    }
}
