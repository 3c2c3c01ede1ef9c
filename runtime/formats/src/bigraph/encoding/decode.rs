//! From a graph back to a bigraph. Hand-written rules can make a graph that is none, which is then refused.

use graphwright_core::error::{Error, Result};
use graphwright_core::graph::{Graph, Name, NodeId, Side};
use graphwright_core::schema::ClassId;
use graphwright_core::value::Value;
use rustc_hash::FxHashMap;

use super::model::Classes;
use crate::bigraph::structure::{Node, Place, Structure};
use crate::bigraph::{Scalar, Signature};

pub fn decode(graph: &Graph) -> Result<(Structure, Signature)> {
    let classes = Classes::of(graph.model())?;
    let mut decoder = Decoder { graph, structure: Structure::default(), places: <_>::default(), links: <_>::default() };
    decoder.links(&classes)?;
    decoder.places(&classes)?;
    decoder.points(&classes)?;
    let Decoder { structure, places, links, .. } = decoder;
    let points = graph.count(classes.port) + structure.inner.len();
    let nodes = places.len() + links.len() + structure.sites.len() + points;
    let edges = structure.nodes.len() + structure.sites.len() + points + graph.count(classes.port);
    if (nodes, edges) != (graph.node_count(), graph.edge_count()) {
        return Err(Error::new("the graph is not a bigraph: it has nodes or edges of other classes"));
    } else if structure.preorder().count() < structure.nodes.len() {
        return Err(Error::new("the graph is not a bigraph: some nodes lie inside themselves"));
    }
    Ok((structure, classes.signature))
}

struct Decoder<'g> {
    graph: &'g Graph,
    structure: Structure,
    places: FxHashMap<NodeId, Place>,
    links: FxHashMap<NodeId, usize>,
}

impl Decoder<'_> {
    fn links(&mut self, classes: &Classes) -> Result<()> {
        for node in self.all(classes.outer_name) {
            let name = self.name(node);
            if self.structure.outer.contains_key(&name) {
                return Err(self.fault(node, "has the name of another outer name"));
            }
            self.links.insert(node, self.structure.outer_name(&name));
        }
        for node in self.all(classes.edge) {
            let name = self.given_name(node);
            self.links.insert(node, self.structure.add_edge(name));
        }
        Ok(())
    }

    fn places(&mut self, classes: &Classes) -> Result<()> {
        for root in self.all(classes.root) {
            self.places.insert(root, self.structure.add_root());
        }
        let mut nodes = Vec::new();
        for (control, (class, attributes)) in classes.signature.controls().zip(&classes.controls) {
            let (shared, names) =
                (classes.signature.shared(control.name())?, classes.signature.attributes(control.name()));
            for id in self.graph.nodes_in(std::slice::from_ref(class)) {
                let values = attributes.iter().map(|&attribute| raised(self.graph.attribute(id, attribute)));
                let attributes = names.iter().map(|pair| pair.0.clone()).zip(values).collect();
                nodes.push((id, Node { name: self.given_name(id), attributes, ..Node::new(shared) }));
            }
        }
        nodes.sort_unstable_by_key(|(id, _)| id.0);
        let (ids, nodes): (Vec<_>, _) = nodes.into_iter().unzip();
        self.structure.nodes = nodes;
        self.places.extend(ids.iter().enumerate().map(|(number, &id)| (id, Place::Node(number))));
        for (number, &id) in ids.iter().enumerate() {
            let parent = self.target(id, classes.parent, &self.places, "parent")?;
            self.structure.children_mut(parent).push(number);
        }
        for site in self.all(classes.site) {
            let parent = self.target(site, classes.parent, &self.places, "parent")?;
            self.structure.sites.push(parent);
        }
        Ok(())
    }

    fn points(&mut self, classes: &Classes) -> Result<()> {
        for port in self.all(classes.port) {
            let (link, index) = (self.target(port, classes.link, &self.links, "link")?, self.index(port));
            let Place::Node(owner) = self.target(port, classes.owner, &self.places, "node")? else {
                return Err(self.fault(port, "is a port of a region"));
            };
            let Node { control, ports, .. } = &mut self.structure.nodes[owner];
            let is_meant = |position: usize| !control.has_ordered_ports() || position as i64 == index;
            match (0..ports.len()).find(|&position| ports[position].is_none() && is_meant(position)) {
                Some(position) => ports[position] = Some(link),
                None => return Err(self.fault(port, "is a port too many for its node")),
            }
        }
        for point in self.all(classes.inner_name) {
            let (name, link) = (self.name(point), self.target(point, classes.link, &self.links, "link")?);
            if self.structure.inner.insert(name, link).is_some() {
                return Err(self.fault(point, "has the name of another inner name"));
            }
        }
        Ok(())
    }

    /// By index where there is one, and then oldest first.
    fn all(&self, class: ClassId) -> Vec<NodeId> {
        let mut nodes: Vec<_> = self.graph.nodes(class).collect();
        nodes.sort_by_cached_key(|&node| (self.index(node), node.0));
        nodes
    }

    fn attribute(&self, node: NodeId, name: &str) -> Option<Scalar> {
        let attribute = self.graph.model().attribute_named(self.graph.class(node), name)?;
        Some(raised(self.graph.attribute(node, attribute)))
    }

    fn index(&self, node: NodeId) -> i64 {
        if let Some(Scalar::Int(index)) = self.attribute(node, "ix") { index } else { 0 }
    }

    /// Graphs that BiGGer has written have only the element's own name.
    fn name(&self, node: NodeId) -> String {
        match self.attribute(node, "name") {
            Some(Scalar::Text(name)) if !name.is_empty() => name,
            _ => self.graph.name_of(node).to_string(),
        }
    }

    fn given_name(&self, node: NodeId) -> Option<String> {
        if let Name::Given(name) = self.graph.name_of(node) { Some(name.to_owned()) } else { None }
    }

    /// What the one outgoing edge of this class leads to.
    fn target<T: Copy>(&self, node: NodeId, class: ClassId, among: &FxHashMap<NodeId, T>, what: &str) -> Result<T> {
        let links = self.graph.links(node, Side::Outgoing, class);
        let mut targets = links.filter(|link| self.graph.model().is_a(link.edge_class(), class));
        match (targets.next().and_then(|link| among.get(&link.node)), targets.next()) {
            (Some(&only), None) => Ok(only),
            _ => Err(self.fault(node, &format!("does not have exactly one {what}"))),
        }
    }

    fn fault(&self, node: NodeId, cause: &str) -> Error {
        let (name, class) = (self.graph.name_of(node), &self.graph.model()[self.graph.class(node)].name);
        Error::new(format!("the graph is not a bigraph: `{name}` ({class}) {cause}"))
    }
}

fn raised(value: Value) -> Scalar {
    match value {
        Value::Bool(value) => value.into(),
        Value::Int(value) => value.into(),
        Value::Long(value) => value.into(),
        Value::Double(value) => value.into(),
        Value::Text(text) => text.as_str().into(),
        _ => "".into(),
    }
}
