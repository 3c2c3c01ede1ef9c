//! A graph that is too large to draw: a diagram of its classes, and the data to look around in it.

use std::collections::BTreeMap;
use std::fmt::Write;

use graphwright_core::graph::{EdgeId, Graph, NodeId};
use graphwright_core::schema::ClassId;
use graphwright_core::value::display;
use rustc_hash::FxHashMap;

use super::diagram::{Diagram, Figure, Head, Label};
use super::extract::{Subject, head_of};
use super::style::{Shape, Style};
use super::text::{counted, grouped, list, quoted, shortened};

/// A browser cannot hold a string of much more than twice this.
const LARGEST_ATLAS: usize = 200 << 20;
const LONGEST_VALUE: usize = 120;

fn nodes(graph: &Graph) -> impl Iterator<Item = NodeId> {
    (0..graph.node_slots() as u32).map(NodeId).filter(|&node| graph.is_alive(node))
}

fn edges(graph: &Graph) -> impl Iterator<Item = EdgeId> {
    (0..graph.edge_slots() as u32).map(EdgeId).filter(|&edge| graph.is_alive(edge))
}

/// A node for each class of nodes, and an edge for each class of edges between two of them.
pub fn by_class(Subject { graph, styles, .. }: Subject<'_>) -> Diagram {
    let model = graph.model();
    let boxed = |style: Style| Style { shape: style.shape.filter(|&shape| shape != Shape::Dot), ..style };
    let mut diagram = Diagram { styles: styles.all(model).into_iter().map(boxed).collect(), ..Diagram::default() };
    let figure = |diagram: &Diagram, class: ClassId, count: usize, line: String| {
        let name = &diagram.styles[class.index()].name;
        let figure = Figure::new(name, class.index(), Label { title: name.clone(), lines: vec![line] });
        Figure { details: vec![("count".to_owned(), grouped(count))], ..figure }
    };
    let mut places = FxHashMap::default();
    for &class in model[ClassId::NODE].concrete() {
        let count = graph.count_exactly(class);
        if count > 0 && !diagram.styles[class.index()].excluded {
            places.insert(class, diagram.add_node(figure(&diagram, class, count, counted(count, "node")), None));
        }
    }
    let mut counts: FxHashMap<_, usize> = FxHashMap::default();
    for edge in edges(graph) {
        let ends = [graph.source(edge), graph.target(edge)].map(|node| graph.class(node));
        *counts.entry((graph.class(edge), ends)).or_default() += 1;
    }
    for ((class, [source, target]), count) in BTreeMap::from_iter(counts) {
        if let (Some(&source), Some(&target), false) =
            (places.get(&source), places.get(&target), diagram.styles[class.index()].excluded)
        {
            diagram.add_edge(figure(&diagram, class, count, grouped(count)), source, target, head_of(model, class));
        }
    }
    diagram
}

/// The `Atlas` of `page/atlas.js`, unless it would be too large.
pub fn atlas(Subject { graph, context, styles }: Subject<'_>) -> Option<String> {
    let (model, styles) = (graph.model(), styles.all(graph.model()));
    let classes = model.class_ids().map(|class| {
        let names = list(model[class].attributes().iter().map(|&attribute| quoted(&model[attribute].name)));
        format!("[{},{names}]", head_of(model, class) == Head::Arrow)
    });
    let mut json = format!("{{\"classes\":{},\"nodes\":[", list(classes));
    let (mut numbers, mut count) = (vec![None; graph.node_slots()], 0u32);
    for node in nodes(graph).filter(|&node| !styles[graph.class(node).index()].excluded) {
        let (class, comma) = (graph.class(node), if count > 0 { "," } else { "" });
        let _ = write!(json, "{comma}[{},{}", quoted(&graph.name_of(node).to_string()), class.index());
        for &attribute in model[class].attributes() {
            json.push(',');
            json += &quoted(&shortened(&display(context, &graph.attribute(node, attribute)), LONGEST_VALUE));
        }
        json.push(']');
        (numbers[node.index()], count) = (Some(count), count + 1);
        if json.len() > LARGEST_ATLAS {
            return None;
        }
    }
    json += "],\"edges\":[";
    for edge in edges(graph).filter(|&edge| !styles[graph.class(edge).index()].excluded) {
        if let [Some(source), Some(target)] = [graph.source(edge), graph.target(edge)].map(|node| numbers[node.index()])
        {
            let comma = if json.ends_with('[') { "" } else { "," };
            let _ = write!(json, "{comma}{source},{target},{}", graph.class(edge).index());
        }
        if json.len() > LARGEST_ATLAS {
            return None;
        }
    }
    Some(json + "]}")
}
