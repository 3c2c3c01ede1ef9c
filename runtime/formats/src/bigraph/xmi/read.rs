//! Reading a bigraph, and checking it against a signature.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use graphwright_core::error::{Error, Result};

use super::{error, java, number, type_of};
use crate::bigraph::signature::MOST_PORTS;
use crate::bigraph::structure::{Node, Place, Structure};
use crate::bigraph::{Control, Signature};
use crate::exchange::xml::{Reader, Tag};

/// A bigraph as its file has it. Its controls have only their names, until it is bound to a signature.
pub struct Document {
    path: PathBuf,
    structure: Structure,
    /// By node.
    lines: Vec<u64>,
    /// By site, in ascending order. In a reactum they can repeat and have gaps.
    pub site_indices: Vec<usize>,
}

impl Document {
    pub fn read(path: &Path) -> Result<Self> {
        let (mut reader, root) = Reader::open(path)?;
        if !matches!(root.local_name(), "BBigraph" | "XMI" | "BRoot") {
            return Err(error(path, root.line(), format!("expected `<BBigraph>`, found `<{}>`", root.name)));
        }
        let mut parser = Parser::new(path);
        let mut open = vec![parser.element(&root, Within::Resource)?];
        while let Some(&within) = open.last() {
            match reader.child()? {
                Some(tag) => {
                    open.push(parser.element(&tag, within)?);
                    parser.outermost += usize::from(within == Within::Resource);
                }
                None => drop(open.pop()),
            }
        }
        parser.finish()
    }

    /// The control of each node, and the least arity that it needs.
    pub fn uses(&self) -> impl Iterator<Item = (&str, usize)> {
        self.structure.nodes.iter().map(|node| (node.control.name(), node.ports.len()))
    }

    pub fn bind(mut self, signature: &Signature) -> Result<Structure> {
        for (node, &line) in self.structure.nodes.iter_mut().zip(&self.lines) {
            let fault = |cause: &dyn std::fmt::Display| error(&self.path, line, format!("{}: {cause}", node.mention()));
            let control = signature.shared(node.control.name()).map_err(|cause| fault(&cause))?;
            let (arity, ports) = (control.arity(), node.ports.len());
            if ports > arity {
                return Err(fault(&format!("its control has the arity {arity}, but it has a port {}", ports - 1)));
            }
            node.control = Arc::clone(control);
            node.ports.resize(arity, None);
        }
        match self.structure.violation() {
            Some((node, violation)) => Err(error(&self.path, self.lines[node], violation)),
            None => Ok(self.structure),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Within {
    /// `xmi:XMI`, in which older files have their roots and links.
    Resource,
    Bigraph,
    Place(Place),
    /// By position in `points`.
    Point(usize),
    /// Its children only repeat what is said elsewhere.
    Known,
}

enum Point {
    Port { node: usize, index: Option<usize> },
    InnerName(String),
}

struct Parser<'a> {
    path: &'a Path,
    structure: Structure,
    lines: Vec<u64>,
    controls: HashMap<String, Arc<Control>>,
    root_indices: Vec<(usize, u64)>,
    sites: Vec<(usize, Place)>,
    /// With the reference to the link, and the line.
    points: Vec<(Point, Option<String>, u64)>,
    /// By the last step of a path to the link, or by its name.
    links: HashMap<String, usize>,
    edges: usize,
    /// The position of the current element in `xmi:XMI`.
    outermost: usize,
}

impl<'a> Parser<'a> {
    fn new(path: &'a Path) -> Self {
        Self {
            path,
            structure: Structure::default(),
            lines: Vec::new(),
            controls: HashMap::new(),
            root_indices: Vec::new(),
            sites: Vec::new(),
            points: Vec::new(),
            links: HashMap::new(),
            edges: 0,
            outermost: 0,
        }
    }

    fn error(&self, tag: &Tag, cause: impl std::fmt::Display) -> Error {
        error(self.path, tag.line(), cause)
    }

    fn element(&mut self, tag: &Tag, within: Within) -> Result<Within> {
        use Within::{Bigraph, Known, Resource};
        Ok(match (within, tag.local_name()) {
            (Resource, "XMI") => Resource,
            (Resource, "BBigraph") => Bigraph,
            (Bigraph, "bRoots") | (Resource, "BRoot") => {
                self.root_indices.push((number(self.path, tag, "index")?, tag.line()));
                Within::Place(self.structure.add_root())
            }
            (Bigraph, "bEdges") | (Resource, "BEdge") => self.link(tag, within, true).map(|()| Known)?,
            (Bigraph, "bOuterNames") | (Resource, "BOuterName") => self.link(tag, within, false).map(|()| Known)?,
            (Bigraph, "bInnerNames") | (Resource, "BInnerName") => {
                self.point(Point::InnerName(tag.need("name")?.to_owned()), tag)
            }
            (Within::Place(parent), "bChild") => self.child(tag, parent)?,
            (Within::Place(Place::Node(node)), "bPorts") => {
                let index = tag.get("index").map(|_| number(self.path, tag, "index")).transpose()?;
                self.point(Point::Port { node, index }, tag)
            }
            (Within::Place(Place::Node(node)), "attributes") => {
                let (key, value) = (tag.need("key")?, tag.get("value").map(java::read).transpose());
                let value = value.map_err(|cause| self.error(tag, format!("the attribute `{key}` {cause}")))?;
                value.into_iter().for_each(|value| self.structure.nodes[node].set_attribute(key, value));
                Known
            }
            (Within::Point(point), "bLink") => {
                self.points[point].1 = Some(tag.need("href")?.to_owned());
                Known
            }
            (_, "bPoints" | "bBigraph" | "bPrnt" | "bNode" | "Documentation" | "Extension") => Known,
            _ => return Err(self.error(tag, format!("`<{}>` has no meaning here in a bigraph", tag.name))),
        })
    }

    fn child(&mut self, tag: &Tag, parent: Place) -> Result<Within> {
        let control =
            type_of(tag).ok_or_else(|| self.error(tag, "`<bChild>` has no `xsi:type`, which is its control"))?;
        if control == "BSite" {
            self.sites.push((number(self.path, tag, "index")?, parent));
            return Ok(Within::Known);
        }
        let control = self.controls.entry(control.to_owned()).or_insert_with(|| Arc::new(Control::new(control, 0)));
        let node = Node { name: tag.get("name").map(str::to_owned), ..Node::new(control) };
        self.lines.push(tag.line());
        Ok(Within::Place(Place::Node(self.structure.add_node(parent, node))))
    }

    fn point(&mut self, point: Point, tag: &Tag) -> Within {
        self.points.push((point, tag.get("bLink").map(str::to_owned), tag.line()));
        Within::Point(self.points.len() - 1)
    }

    fn link(&mut self, tag: &Tag, within: Within, is_edge: bool) -> Result<()> {
        let (position, link) = if is_edge {
            self.edges += 1;
            (self.edges - 1, self.structure.add_edge(tag.get("name").map(str::to_owned)))
        } else {
            let name = tag.need("name")?;
            if self.structure.outer.contains_key(name) {
                return Err(self.error(tag, format!("there are two outer names `{name}`")));
            }
            (self.structure.outer.len(), self.structure.outer_name(name))
        };
        let step = match within {
            Within::Resource => format!("/{}", self.outermost),
            _ => format!("/@{}.{position}", tag.local_name()),
        };
        let ids = tag.attributes.iter().filter(|pair| pair.0 == "name" || pair.0.ends_with(":id"));
        self.links.extend(ids.map(|pair| pair.1.clone()).chain([step]).map(|key| (key, link)));
        Ok(())
    }

    fn resolve(&self, reference: &str) -> Option<usize> {
        let fragment = reference.rsplit('#').next()?;
        let last_step = || self.links.get(&fragment[fragment.rfind('/')?..]);
        self.links.get(reference).or_else(|| self.links.get(fragment)).or_else(last_step).copied()
    }

    fn finish(mut self) -> Result<Document> {
        let mut taken = std::collections::HashSet::new();
        for (point, reference, line) in std::mem::take(&mut self.points) {
            let fault = |cause: String| error(self.path, line, cause);
            let link = reference.map(|it| self.resolve(&it).ok_or_else(|| fault(format!("no link is at `{it:.80}`"))));
            match (point, link.transpose()?) {
                (Point::Port { node: number, index }, link) => {
                    let node = &mut self.structure.nodes[number];
                    // Where no port has an index, their order in the file counts.
                    let index = index.unwrap_or(if taken.contains(&(number, 0)) { node.ports.len() } else { 0 });
                    if index >= MOST_PORTS {
                        return Err(fault(format!("{} has more than {MOST_PORTS} ports", node.mention())));
                    } else if !taken.insert((number, index)) {
                        return Err(fault(format!("{} has two ports with the index {index}", node.mention())));
                    }
                    node.ports.resize(node.ports.len().max(index + 1), None);
                    node.ports[index] = link;
                }
                (Point::InnerName(name), link) => {
                    let link = link.unwrap_or_else(|| self.structure.add_edge(None));
                    if self.structure.inner.insert(name.clone(), link).is_some() {
                        return Err(fault(format!("there are two inner names `{name}`")));
                    }
                }
            }
        }
        self.order_roots()?;
        self.sites.sort_by_key(|site| site.0);
        let site_indices;
        (site_indices, self.structure.sites) = self.sites.into_iter().unzip();
        Ok(Document { path: self.path.to_owned(), structure: self.structure, lines: self.lines, site_indices })
    }

    fn order_roots(&mut self) -> Result<()> {
        let mut order: Vec<_> = (0..self.root_indices.len()).collect();
        order.sort_by_key(|&root| self.root_indices[root]);
        for pair in order.windows(2) {
            let [(first, _), (index, line)] = [pair[0], pair[1]].map(|root| self.root_indices[root]);
            if first == index && index > 0 {
                return Err(error(self.path, line, format!("there are two roots with the index {index}")));
            }
        }
        let mut positions = vec![0; order.len()];
        order.iter().enumerate().for_each(|(position, &root)| positions[root] = position);
        for (_, parent) in &mut self.sites {
            if let Place::Root(root) = parent {
                *root = positions[*root];
            }
        }
        self.structure.roots = order.iter().map(|&root| std::mem::take(&mut self.structure.roots[root])).collect();
        Ok(())
    }
}
