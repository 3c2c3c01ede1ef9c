//! Building a bigraph place by place.

use graphwright_core::error::{Error, Result};
use graphwright_formats::bigraph::{Node, Place, Scalar, Signature, Structure, check_arity};

use super::{Bigraph, Link};

/// Builds a bigraph from the outside in. Roots and sites are numbered in the order in which they are added.
///
/// ```
/// use graphwright_runtime::bigraph::{Builder, Control, Signature};
///
/// let signature = Signature::new().with(Control::new("Room", 1))?.with(Control::new("Lamp", 1))?;
/// let mut builder = Builder::new(&signature);
/// let (root, power) = (builder.root(), builder.outer_name("power"));
/// let room = builder.node(root, "Room", &[power])?;
/// builder.node(room, "Lamp", &[power])?;
/// builder.site(room)?;
/// assert_eq!(builder.finish()?.to_string(), "Room{power}.(Lamp{power}.1 | id)");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Builder<'s> {
    signature: &'s Signature,
    structure: Structure,
}

impl<'s> Builder<'s> {
    /// Starts without regions and names.
    pub fn new(signature: &'s Signature) -> Self {
        Self { signature, structure: Structure::default() }
    }

    /// Adds a region.
    pub fn root(&mut self) -> Place {
        self.structure.add_root()
    }

    /// Adds a node to `parent`, with one of `links` at each port.
    pub fn node(&mut self, parent: Place, control: &str, links: &[Link]) -> Result<Place> {
        let control = self.signature.shared(control)?;
        check_arity(control, links.len())?;
        let ports = links.iter().map(|&link| self.own_link(link).map(Some)).collect::<Result<_>>()?;
        let parent = self.own_place(parent)?;
        Ok(Place::Node(self.structure.add_node(parent, Node { ports, ..Node::new(control) })))
    }

    /// Adds a site to `parent`, and gives its number.
    pub fn site(&mut self, parent: Place) -> Result<usize> {
        let parent = self.own_place(parent)?;
        self.structure.sites.push(parent);
        Ok(self.structure.sites.len() - 1)
    }

    /// Adds a closed edge.
    pub fn edge(&mut self) -> Link {
        Link(self.structure.add_edge(None))
    }

    /// The link with this outer name, which is added if it is new.
    pub fn outer_name(&mut self, name: &str) -> Link {
        Link(self.structure.outer_name(name))
    }

    /// Adds an inner name to `link`.
    pub fn inner_name(&mut self, name: &str, link: Link) -> Result<()> {
        let link = self.own_link(link)?;
        if self.structure.inner.contains_key(name) {
            return Err(Error::new(format!("there is an inner name `{name}` already")));
        }
        self.structure.inner.insert(name.to_owned(), link);
        Ok(())
    }

    /// Makes an outer name a closed edge.
    pub fn close(&mut self, name: &str) -> Result<()> {
        if self.structure.close(name) { Ok(()) } else { Err(Error::new(format!("there is no outer name `{name}`"))) }
    }

    /// Names a node, for a rule's tracking and conditions and for files. Names do not count in comparisons.
    pub fn name(&mut self, node: Place, name: &str) -> Result<()> {
        self.own_node(node).map(|node| node.name = Some(name.to_owned()))
    }

    /// Sets an attribute of a node.
    pub fn set(&mut self, node: Place, attribute: &str, value: impl Into<Scalar>) -> Result<()> {
        self.own_node(node).map(|node| node.set_attribute(attribute, value.into()))
    }

    /// Fails if an atomic node holds something, or if a sort is broken.
    pub fn finish(self) -> Result<Bigraph> {
        Bigraph::checked(self.structure)
    }

    fn own_place(&self, place: Place) -> Result<Place> {
        if self.structure.has(place) { Ok(place) } else { Err(Error::new("this place is another bigraph's")) }
    }

    fn own_node(&mut self, place: Place) -> Result<&mut Node> {
        match self.own_place(place)? {
            Place::Node(node) => Ok(&mut self.structure.nodes[node]),
            Place::Root(_) => Err(Error::new("a region has neither a name nor attributes")),
        }
    }

    fn own_link(&self, Link(link): Link) -> Result<usize> {
        if link < self.structure.links.len() { Ok(link) } else { Err(Error::new("this link is another bigraph's")) }
    }
}
