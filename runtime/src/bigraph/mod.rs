//! Bigraphs: nodes that are nested in regions and joined by links.

mod builder;

use std::fmt;
use std::path::Path;

pub use builder::Builder;
use graphwright_core::error::{Error, Result};
use graphwright_formats::bigraph::{self, Document, Node, Structure};
pub use graphwright_formats::bigraph::{Control, Place, Scalar, Signature, Status};

use crate::api::{Grammar, Graph, SYSTEM};

/// A link of one bigraph: an outer name or a closed edge.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Link(usize);

/// A bigraph. It prints as a term of the `.big` language, and its default has no places and no names.
///
/// The operations take their operands, and fail if the interfaces do not fit or the result breaks a sort.
///
/// ```
/// use graphwright_runtime::bigraph::{Bigraph, Control, Signature};
///
/// let signature = Signature::new().with(Control::new("Room", 1))?;
/// let room = || Bigraph::ion(&signature, "Room", &["door"])?.nest(Bigraph::barren());
/// let flat = room()?.merge(room()?)?.close("door")?;
/// assert_eq!(flat.to_string(), "/door (Room{door}.1 | Room{door}.1)");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Bigraph(Structure);

/// The elementary bigraphs.
impl Bigraph {
    /// One node with these outer names at its ports. It holds a site unless its control is atomic.
    pub fn ion(signature: &Signature, control: &str, names: &[&str]) -> Result<Self> {
        Self::checked(Structure::ion(signature.shared(control)?, names)?)
    }

    /// `1`: an empty region.
    pub fn barren() -> Self {
        Self::merger(0)
    }

    /// `merge(n)`: a region with so many sites. With two it is Milner's *join*.
    pub fn merger(sites: usize) -> Self {
        Self(Structure::placing(1, vec![0; sites]))
    }

    /// `id(n, {x, …})`: so many regions with a site each, and each inner name linked to the same outer name.
    pub fn identity(places: usize, names: &[&str]) -> Self {
        Self(Structure::identity(places, names))
    }

    /// Site `i` lies in the region `regions[i]`, and each region has one site.
    pub fn permutation(regions: &[usize]) -> Result<Self> {
        let mut sorted = regions.to_vec();
        sorted.sort_unstable();
        if !sorted.into_iter().eq(0..regions.len()) {
            return Err(Error::new(format!("{regions:?} is not a permutation of the numbers below {}", regions.len())));
        }
        Ok(Self(Structure::placing(regions.len(), regions.iter().copied())))
    }

    /// `x/{y, …}`: the `inner` names linked to one `outer` name. Without any it is the idle name `{x}`.
    pub fn substitution(outer: &str, inner: &[&str]) -> Self {
        Self(Structure::linking(Some(outer), inner))
    }

    /// `/x`: an inner name linked to a closed edge.
    pub fn closure(inner: &str) -> Self {
        Self(Structure::linking(None, &[inner]))
    }
}

/// The operations.
impl Bigraph {
    /// `self * inside`: fills the sites with the regions of `inside`, whose outer names must be the inner names here.
    pub fn compose(self, inside: Self) -> Result<Self> {
        Self::checked(self.0.compose(inside.0)?)
    }

    /// `self.inside`: like [`compose`](Self::compose), but further outer names of `inside` stay outer names.
    pub fn nest(self, inside: Self) -> Result<Self> {
        Self::checked(self.0.nest(inside.0)?)
    }

    /// `self + right`: the regions of both side by side. They must have no names in common.
    pub fn tensor(self, right: Self) -> Result<Self> {
        self.0.tensor(right.0).map(Self)
    }

    /// `self || right`: the regions of both side by side, with equal names as one link.
    pub fn parallel(self, right: Self) -> Result<Self> {
        Self::checked(self.0.parallel(right.0)?)
    }

    /// `self | right`: the content of both in one region, with equal names as one link.
    pub fn merge(self, right: Self) -> Result<Self> {
        Self::checked(self.0.merge(right.0)?)
    }

    /// `/name self`: makes an outer name a closed edge.
    pub fn close(mut self, name: &str) -> Result<Self> {
        if self.0.close(name) { Ok(self) } else { Err(Error::new(format!("there is no outer name `{name}`"))) }
    }

    /// Whether the two differ only in the order of siblings, the names of nodes and edges, and idle edges.
    pub fn is_isomorphic(&self, other: &Self) -> bool {
        bigraph::are_isomorphic(&self.0, &other.0).unwrap_or(false)
    }
}

/// Looking inside. A place that the bigraph does not have is empty.
impl Bigraph {
    /// The number of regions.
    pub fn width(&self) -> usize {
        self.0.roots.len()
    }

    /// The parent of each site.
    pub fn sites(&self) -> &[Place] {
        &self.0.sites
    }

    /// In alphabetical order, with their links.
    pub fn outer_names(&self) -> impl Iterator<Item = (&str, Link)> {
        self.0.outer.iter().map(|(name, &link)| (name.as_str(), Link(link)))
    }

    /// In alphabetical order, with their links.
    pub fn inner_names(&self) -> impl Iterator<Item = (&str, Link)> {
        self.0.inner.iter().map(|(name, &link)| (name.as_str(), Link(link)))
    }

    /// All nodes, each before its children.
    pub fn nodes(&self) -> impl Iterator<Item = Place> {
        self.0.preorder().map(Place::Node)
    }

    /// The nodes directly inside a place.
    pub fn children(&self, place: Place) -> impl Iterator<Item = Place> {
        let children = if self.0.has(place) { self.0.children(place) } else { &[] };
        children.iter().map(|&node| Place::Node(node))
    }

    /// The control of a node. A region has none.
    pub fn control(&self, node: Place) -> Option<&Control> {
        self.node(node).map(|node| &*node.control)
    }

    /// The name that a file or a builder gave a node.
    pub fn name(&self, node: Place) -> Option<&str> {
        self.node(node)?.name.as_deref()
    }

    /// The value of a node's attribute, or of its control's parameter.
    pub fn attribute(&self, node: Place, name: &str) -> Option<&Scalar> {
        self.node(node)?.attribute(name)
    }

    /// The link at a port.
    pub fn link(&self, node: Place, port: usize) -> Option<Link> {
        self.node(node)?.ports.get(port)?.map(Link)
    }

    fn node(&self, place: Place) -> Option<&Node> {
        if let Place::Node(node) = place { self.0.nodes.get(node) } else { None }
    }
}

/// Graphs and files.
impl Bigraph {
    /// The state of a reactive system, or of any grammar that has a bigraph's model.
    pub fn of_graph<M>(graph: &Graph<M>) -> Result<Self> {
        bigraph::decode(graph.env().graph()).map(|(structure, _)| Self(structure))
    }

    /// A new graph for the rules of a reactive system, with this bigraph as its state.
    pub fn to_graph(&self, grammar: &Grammar) -> Result<Graph> {
        let mut graph = grammar.new_graph();
        bigraph::encode(&self.0, graph.env_mut().graph_mut()).map(|()| graph)
    }

    /// Reads an XMI file of the Bigraph Framework, and checks it against the signature.
    pub fn read_xmi(path: impl AsRef<Path>, signature: &Signature) -> Result<Self> {
        Document::read(path.as_ref())?.bind(signature).map(Self)
    }

    /// Writes the format that the ending names: `.xmi` with an `.ecore` beside it, `.big`, `.bgm` for BigMC, or that of
    /// a graph or picture. Gives a warning for each thing that the format has no room for.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Vec<String>> {
        bigraph::save(SYSTEM, &self.0, path.as_ref())
    }
}

#[doc(hidden)]
impl Bigraph {
    pub fn structure(&self) -> &Structure {
        &self.0
    }

    pub fn into_structure(self) -> Structure {
        self.0
    }

    pub fn checked(structure: Structure) -> Result<Self> {
        match structure.violation() {
            Some((_, violation)) => Err(Error::new(violation)),
            None => Ok(Self(structure)),
        }
    }
}

impl fmt::Display for Bigraph {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        // Controls that clash can still be told by their names.
        let mut signature = Signature::new();
        _ = signature.learn(&self.0);
        f.write_str(&bigraph::big_term(&self.0, &signature))
    }
}
