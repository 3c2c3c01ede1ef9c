//! GraphSynth's graphs, for the model that the importer of its grammars writes.

mod design;
mod fields;
mod layout;
mod write;

use std::path::Path;

pub use design::{Design, Item};
pub use fields::Fields;
use graphwright_core::error::Result;
use graphwright_core::graph::{Element, Graph, NodeId, Side};
use graphwright_core::schema::Type;
use graphwright_core::value::{Container, Value};
pub use layout::ARC_CLASSES;
use layout::{Labelled, Layout};
pub(super) use write::write;

use super::Warnings;

pub(super) fn read(path: &Path, graph: &mut Graph) -> Result<Warnings> {
    let fields = Fields::read(path, "designGraph")?;
    let (design, layout) = (Design::of(&fields)?, Layout::of(graph.model(), path)?);
    fields.text("name").into_iter().for_each(|name| graph.set_name(name));
    let mut nodes = Vec::new();
    for item in &design.nodes {
        let node = add_node(graph, &layout.vertex, item);
        for (attribute, coordinate) in layout.position.into_iter().zip(item.position) {
            graph.set_attribute(node, attribute, Value::Double(coordinate));
        }
        nodes.push(node);
    }
    for item in &design.arcs {
        let [from, to] = item.ends.map(|end| end.map_or_else(|| graph.add_node(layout.loose), |node| nodes[node]));
        let class = layout.arc_classes[item.heads];
        let named = item.name.as_ref().and_then(|name| graph.add_named_edge(class, from, to, name).ok());
        let arc = named.map_or_else(|| graph.add_edge(class, from, to), Ok)?;
        fill(graph, &layout.arc, arc.into(), item);
    }
    for item in &design.hyperarcs {
        let hyperarc = add_node(graph, &layout.hyperarc, item);
        for &member in &item.members {
            graph.add_edge(layout.member, hyperarc, nodes[member])?;
        }
    }
    append_globals(graph, &layout, &design)?;
    let mut warnings = Warnings::default();
    design.warnings.into_iter().for_each(|warning| warnings.add(warning));
    Ok(warnings)
}

fn add_node(graph: &mut Graph, kind: &Labelled, item: &Item) -> NodeId {
    let named = item.name.as_ref().and_then(|name| graph.add_named_node(kind.class, name).ok());
    let node = named.unwrap_or_else(|| graph.add_node(kind.class));
    fill(graph, kind, node.into(), item);
    node
}

fn fill(graph: &mut Graph, kind: &Labelled, element: Element, item: &Item) {
    let labels = item.labels.iter().map(|label| label.as_str().into()).collect();
    graph.set_attribute(element, kind.labels, Container::array(Type::String, labels).into());
    let variables = item.variables.iter().map(|&number| Value::Double(number)).collect();
    graph.set_attribute(element, kind.variables, Container::array(Type::Double, variables).into());
    graph.set_attribute(element, kind.label_count, Value::Int(item.labels.len() as i32));
    for (flag, label, times) in &kind.flags {
        if item.labels.iter().filter(|own| *own == label).count() >= *times {
            graph.set_attribute(element, *flag, Value::Int(1));
        }
    }
}

/// The global labels are a ring through the one `Globals` node, which a graph that is added to has already.
fn append_globals(graph: &mut Graph, layout: &Layout, design: &Design) -> Result<()> {
    let existing = graph.nodes(layout.globals).next();
    let globals = existing.unwrap_or_else(|| graph.add_node(layout.globals));
    let mut variables = graph.attribute(globals, layout.global_variables).as_container()?.items();
    variables.extend(design.variables.iter().map(|&number| Value::Double(number)));
    graph.set_attribute(globals, layout.global_variables, Container::array(Type::Double, variables).into());
    let mut links = graph.links(globals, Side::Incoming, layout.next);
    let closing = links.find(|link| link.edge_class() == layout.next).map(|link| (link.edge, link.node));
    let mut last = globals;
    if let Some((edge, node)) = closing {
        graph.remove_edge(edge);
        last = node;
    }
    for label in &design.labels {
        let symbol = graph.add_node(layout.symbol);
        graph.set_attribute(symbol, layout.symbol_label, label.as_str().into());
        graph.add_edge(layout.next, last, symbol)?;
        last = symbol;
    }
    graph.add_edge(layout.next, last, globals).map(drop)
}
