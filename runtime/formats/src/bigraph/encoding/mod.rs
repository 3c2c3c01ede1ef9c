//! A bigraph as an ordinary graph, with the classes that BiGGer uses.
//!
//! Roots, nodes, sites, ports, names and edges are all nodes of the graph. `bPrnt` leads from a child to its parent,
//! `bNode` from a port to its node, and `bLink` from a port or inner name to its link. Each control is a subclass of
//! `BNode`, whose annotations hold the rest of the signature.

mod decode;
mod model;

use std::sync::Arc;

pub use decode::decode;
use graphwright_core::env::{Env, Isolated};
use graphwright_core::error::{Error, Result};
use graphwright_core::grammar::Grammar;
use graphwright_core::graph::{Graph, NodeId};
use graphwright_core::schema::{ClassId, Model};
use graphwright_core::value::Value;
pub use model::{CLASSES, class_annotations, is_encoding};
use model::{Classes, model_of};

use super::scalar::Kind;
use super::structure::{Node, Place, Structure};
use super::{Scalar, Signature};

/// Adds a bigraph to a graph whose model has its controls.
pub fn encode(structure: &Structure, graph: &mut Graph) -> Result<()> {
    let classes = Classes::of(graph.model())?;
    let mut encoder = Encoder { graph, classes: &classes };
    let mut links = vec![None; structure.links.len()];
    for (name, &link) in &structure.outer {
        links[link] = Some(encoder.with(classes.outer_name, Some(name), "name", name.as_str().into())?);
    }
    for link in structure.edges() {
        links[link] = Some(encoder.add(classes.edge, structure.links[link].as_deref()));
    }
    let link = |link: usize| links[link].ok_or_else(|| Error::new("a link with points was taken for idle"));
    let roots = (0..structure.roots.len()).map(|root| encoder.numbered(classes.root, root));
    let roots = roots.collect::<Result<Vec<_>>>()?;
    let nodes = structure.nodes.iter().map(|node| encoder.node(node)).collect::<Result<Vec<_>>>()?;
    let image = |place| match place {
        Place::Root(root) => roots[root],
        Place::Node(node) => nodes[node],
    };
    for place in structure.places() {
        for &child in structure.children(place) {
            encoder.graph.add_edge(classes.parent, nodes[child], image(place))?;
        }
    }
    for (node, &owner) in structure.nodes.iter().zip(&nodes) {
        for (index, target) in node.linked() {
            let port = encoder.numbered(classes.port, if node.control.has_ordered_ports() { index } else { 0 })?;
            encoder.graph.add_edge(classes.owner, port, owner)?;
            encoder.graph.add_edge(classes.link, port, link(target)?)?;
        }
    }
    for (index, &parent) in structure.sites.iter().enumerate() {
        let site = encoder.numbered(classes.site, index)?;
        encoder.graph.add_edge(classes.parent, site, image(parent))?;
    }
    for (name, &target) in &structure.inner {
        let point = encoder.with(classes.inner_name, Some(name), "name", name.as_str().into())?;
        encoder.graph.add_edge(classes.link, point, link(target)?)?;
    }
    Ok(())
}

struct Encoder<'a> {
    graph: &'a mut Graph,
    classes: &'a Classes,
}

impl Encoder<'_> {
    /// A name that is taken is left out, since it means nothing to the bigraph.
    fn add(&mut self, class: ClassId, name: Option<&str>) -> NodeId {
        let named = name.and_then(|name| self.graph.add_named_node(class, name).ok());
        named.unwrap_or_else(|| self.graph.add_node(class))
    }

    fn with(&mut self, class: ClassId, name: Option<&str>, attribute: &str, value: Value) -> Result<NodeId> {
        let model = self.graph.model();
        let missing = || Error::new(format!("the class `{}` has no attribute `{attribute}`", model[class].name));
        let attribute = model.attribute_named(class, attribute).ok_or_else(missing)?;
        let node = self.add(class, name);
        self.graph.set_attribute(node, attribute, value);
        Ok(node)
    }

    fn numbered(&mut self, class: ClassId, index: usize) -> Result<NodeId> {
        self.with(class, None, "ix", Value::Int(index as i32))
    }

    fn node(&mut self, node: &Node) -> Result<NodeId> {
        let (classes, control) = (self.classes, node.control.name());
        let position = classes.signature.position(control)?;
        let (class, attributes) = &classes.controls[position];
        let added = self.add(*class, node.name.as_deref());
        for (name, value) in &node.attributes {
            let known = classes.signature.attributes(control).iter().zip(attributes).find(|(it, _)| it.0 == *name);
            let converted = known.and_then(|((_, kind), &attribute)| Some((attribute, lowered(value, *kind)?)));
            let refusal = || Error::new(format!("the model has no attribute `{name}` of `{control}` for {value}"));
            let (attribute, value) = converted.ok_or_else(refusal)?;
            self.graph.set_attribute(added, attribute, value);
        }
        Ok(added)
    }
}

fn lowered(value: &Scalar, kind: Kind) -> Option<Value> {
    Some(match (value, kind) {
        (&Scalar::Bool(value), Kind::Boolean) => Value::Bool(value),
        (&Scalar::Int(value), Kind::Int) => Value::Int(value.try_into().ok()?),
        (&Scalar::Int(value), Kind::Long) => Value::Long(value),
        (&Scalar::Int(value), Kind::Double) => Value::Double(value as f64),
        (&Scalar::Float(value), Kind::Double) => Value::Double(value),
        (Scalar::Text(text), Kind::String) => text.as_str().into(),
        _ => return None,
    })
}

pub fn signature_of(model: &Model) -> Result<Signature> {
    Classes::of(model).map(|classes| classes.signature)
}

/// A run without rules, on the graph that encodes `structure`. Its model also has room for the `other` bigraph.
pub fn env_with(structure: &Structure, other: Option<&Structure>) -> Result<Env> {
    let mut signature = Signature::new();
    other.into_iter().chain([structure]).try_for_each(|structure| signature.learn(structure))?;
    let model = Arc::new(model_of(&signature)?);
    let mut graph = Graph::new(Arc::clone(&model), "bigraph");
    encode(structure, &mut graph)?;
    Ok(Env::new(Arc::new(Grammar::of_model(model)), graph, &Isolated))
}

pub fn are_isomorphic(first: &Structure, second: &Structure) -> Result<bool> {
    let env = env_with(first, Some(second))?;
    let mut other = env.new_graph("other");
    encode(second, &mut other)?;
    graphwright_core::isomorphism::are_isomorphic(&env, env.graph(), &other, true)
}
