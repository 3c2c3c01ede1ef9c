//! The elementary bigraphs, and the operations that make all others of them.
//!
//! An operation moves the smaller operand into the larger, so a term of any shape is built in O(n log n).

use std::collections::{BTreeMap, HashMap};
use std::mem::{swap, take};
use std::sync::Arc;

use graphwright_core::error::{Error, Result};

use super::structure::{Node, Place, Structure};
use super::{Control, Status};

pub const SHARING: &str = "bigraphs with sharing are not supported: each place must have exactly one parent";

type Names = BTreeMap<String, usize>;

impl Structure {
    /// No nodes, but `regions` roots, and a site in each of the listed ones.
    pub fn placing(regions: usize, parents: impl IntoIterator<Item = usize>) -> Self {
        let sites = parents.into_iter().map(Place::Root).collect();
        Self { roots: vec![Vec::new(); regions], sites, ..Self::default() }
    }

    pub fn identity(places: usize, names: &[&str]) -> Self {
        let mut identity = Self::placing(places, 0..places);
        names.iter().for_each(|name| _ = identity.outer_name(name));
        identity.inner = identity.outer.clone();
        identity
    }

    /// One link from the `inner` names to the `outer` name, or to none.
    pub fn linking(outer: Option<&str>, inner: &[&str]) -> Self {
        let (outer, inner) = (outer.map(|name| (name.to_owned(), 0)), inner.iter().map(|&name| (name.to_owned(), 0)));
        Self { links: vec![None], outer: outer.into_iter().collect(), inner: inner.collect(), ..Self::default() }
    }

    /// One node with an outer name at each port, and with a site unless it is atomic.
    pub fn ion(control: &Arc<Control>, names: &[&str]) -> Result<Self> {
        check_arity(control, names.len())?;
        let mut ion = Self::placing(1, []);
        let ports = names.iter().map(|name| Some(ion.outer_name(name))).collect();
        ion.add_node(Place::Root(0), Node { ports, ..Node::new(control) });
        ion.sites.extend((control.status() != Status::Atomic).then_some(Place::Node(0)));
        Ok(ion)
    }

    /// Makes an outer name a closed edge, and tells whether there was such a name.
    pub fn close(&mut self, name: &str) -> bool {
        self.outer.remove(name).map(|link| self.links[link] = Some(name.to_owned())).is_some()
    }

    pub fn compose(self, inside: Self) -> Result<Self> {
        if !self.inner.keys().eq(inside.outer.keys()) {
            return Err(self.misfit(&inside));
        }
        self.nest(inside)
    }

    /// Composition, but the outer names of `inside` that are no inner names here stay outer names.
    pub fn nest(self, mut inside: Self) -> Result<Self> {
        if self.sites.len() != inside.roots.len() || self.inner.keys().any(|name| !inside.outer.contains_key(name)) {
            return Err(self.misfit(&inside));
        }
        let consumed = self.inner.iter().filter_map(|(name, &link)| Some((link, inside.outer.remove(name)?)));
        let mut shared: Vec<_> = consumed.collect();
        shared.extend(common(&self.outer, &inside.outer).map(|(_, links)| links));
        let (mut whole, inside) = unite(self, inside, &shared);
        let parents = take(&mut whole.sites);
        parents.iter().zip(inside.roots).for_each(|(&parent, children)| whole.children_mut(parent).extend(children));
        let lifted = |parent| if let Place::Root(root) = parent { parents[root] } else { parent };
        whole.sites = inside.sites.into_iter().map(lifted).collect();
        whole.inner = inside.inner;
        add_names(&mut whole.outer, inside.outer);
        Ok(whole)
    }

    fn misfit(&self, inside: &Self) -> Error {
        let face = |places: usize, names: &Names| {
            format!("<{places}, {{{}}}>", names.keys().map(String::as_str).collect::<Vec<_>>().join(", "))
        };
        let (inner, outer) = (face(self.sites.len(), &self.inner), face(inside.roots.len(), &inside.outer));
        Error::new(format!("the inner face {inner} does not fit the outer face {outer} of what is put inside"))
    }

    pub fn tensor(self, right: Self) -> Result<Self> {
        if let Some((name, _)) = common(&self.outer, &right.outer).chain(common(&self.inner, &right.inner)).next() {
            return Err(Error::new(format!("both sides of a tensor product have the name `{name}`")));
        }
        self.parallel(right)
    }

    pub fn parallel(self, right: Self) -> Result<Self> {
        let (mut whole, right) = self.with_shared_names(right)?;
        let before = whole.roots.len();
        let shifted = |parent| if let Place::Root(root) = parent { Place::Root(before + root) } else { parent };
        whole.sites.extend(right.sites.into_iter().map(shifted));
        whole.roots.extend(right.roots);
        Ok(whole)
    }

    pub fn merge(self, right: Self) -> Result<Self> {
        let (mut whole, right) = self.in_one_region().with_shared_names(right.in_one_region())?;
        whole.sites.extend(right.sites);
        whole.roots[0].extend(right.roots.concat());
        Ok(whole)
    }

    fn in_one_region(mut self) -> Self {
        if self.roots.len() != 1 {
            self.roots = vec![self.roots.concat()];
            self.sites.iter_mut().filter(|parent| matches!(parent, Place::Root(_))).for_each(|it| *it = Place::Root(0));
        }
        self
    }

    /// The link graph of a parallel product, and the places of `right`.
    fn with_shared_names(self, right: Self) -> Result<(Self, Self)> {
        let shared: Vec<_> = common(&self.outer, &right.outer).map(|(_, links)| links).collect();
        let (mut whole, mut right) = unite(self, right, &shared);
        if let Some((name, _)) = common(&whole.inner, &right.inner).find(|(_, (first, second))| first != second) {
            return Err(Error::new(format!(
                "the inner name `{name}` has a different link on each side of the product"
            )));
        }
        add_names(&mut whole.outer, take(&mut right.outer));
        add_names(&mut whole.inner, take(&mut right.inner));
        Ok((whole, right))
    }

    /// Changes the links of the ports and names.
    fn relink(&mut self, new: impl Fn(usize) -> usize) {
        let ports = self.nodes.iter_mut().flat_map(|node| node.ports.iter_mut().flatten());
        ports.chain(self.outer.values_mut()).chain(self.inner.values_mut()).for_each(|link| *link = new(*link));
    }
}

pub fn check_arity(control: &Control, links: usize) -> Result<()> {
    let (name, arity) = (control.name(), control.arity());
    if links == arity { Ok(()) } else { Err(Error::new(format!("`{name}` has the arity {arity}, not {links}"))) }
}

/// The names that both have, with their two links.
fn common<'a>(first: &'a Names, second: &'a Names) -> impl Iterator<Item = (&'a String, (usize, usize))> {
    let fewer = if first.len() < second.len() { first } else { second };
    fewer.keys().filter_map(|name| Some((name, (*first.get(name)?, *second.get(name)?))))
}

fn add_names(names: &mut Names, mut more: Names) {
    if names.len() < more.len() {
        swap(names, &mut more);
    }
    names.extend(more);
}

/// Gives `first` the nodes and links of both, with each `shared` pair of links as one. `second` keeps its two faces,
/// which then refer to those.
fn unite(mut first: Structure, mut second: Structure, shared: &[(usize, usize)]) -> (Structure, Structure) {
    if first.nodes.len() + first.links.len() >= second.nodes.len() + second.links.len() {
        absorb(&mut first, &mut second, shared.iter().copied());
    } else {
        absorb(&mut second, &mut first, shared.iter().map(|&(a, b)| (b, a)));
        swap(&mut first.nodes, &mut second.nodes);
        swap(&mut first.links, &mut second.links);
    }
    (first, second)
}

fn absorb(large: &mut Structure, small: &mut Structure, shared: impl Iterator<Item = (usize, usize)>) {
    // Two links of `large` become one if they are paired with the same link of `small`.
    let mut fused = HashMap::new();
    let end = |fused: &HashMap<usize, usize>, link| {
        std::iter::successors(Some(link), |link| fused.get(link).copied()).last().unwrap_or(link)
    };
    let mut targets = vec![None; small.links.len()];
    for (own, other) in shared {
        let own = end(&fused, own);
        let earlier = end(&fused, *targets[other].get_or_insert(own));
        if earlier != own {
            fused.insert(own, earlier);
        }
    }
    let moved = targets.into_iter().zip(take(&mut small.links));
    let targets: Vec<_> =
        moved.map(|(target, name)| target.map_or_else(|| large.add_edge(name), |link| end(&fused, link))).collect();
    if !fused.is_empty() {
        large.relink(|link| end(&fused, link));
    }
    small.relink(|link| targets[link]);

    let before = large.nodes.len();
    let children = small.nodes.iter_mut().map(|node| &mut node.children).chain(&mut small.roots);
    children.flatten().for_each(|child| *child += before);
    for parent in &mut small.sites {
        if let Place::Node(node) = parent {
            *node += before;
        }
    }
    large.nodes.extend(take(&mut small.nodes));
}
