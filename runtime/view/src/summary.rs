//! A graph that is too large to draw: a diagram of its classes, and the data to look around in it.

use std::collections::BTreeMap;
use std::io::{self, Write};

use graphwright_core::graph::{EdgeId, Graph, NodeId};
use graphwright_core::schema::ClassId;
use graphwright_core::value::display;
use graphwright_formats::json::Items;
use rustc_hash::FxHashMap;
use serde_core::ser::{SerializeMap, Serializer};
use serde_json::Value;

use super::diagram::{Diagram, Figure, Head, Label};
use super::extract::{Subject, head_of};
use super::script_data;
use super::style::{Shape, Style};
use super::text::{counted, grouped, shortened};

/// A browser cannot hold a string of much more than twice this.
const LARGEST_ATLAS: usize = 200 << 20;
const LONGEST_VALUE: usize = 120;

fn nodes(graph: &Graph) -> impl Iterator<Item = NodeId> + Clone {
    (0..graph.node_slots() as u32).map(NodeId).filter(|&node| graph.is_alive(node))
}

fn edges(graph: &Graph) -> impl Iterator<Item = EdgeId> + Clone {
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
pub fn atlas(subject: Subject<'_>) -> Option<String> {
    let mut text = Bounded(Vec::new());
    write_atlas(&mut script_data::serializer(&mut text), subject).ok()?;
    String::from_utf8(text.0).ok()
}

fn write_atlas<S: Serializer>(serializer: S, subject: Subject<'_>) -> Result<S::Ok, S::Error> {
    let Subject { graph, context, styles } = subject;
    let model = graph.model();
    let styles = styles.all(model);
    let class_row = |class: ClassId| {
        let names = model[class].attributes().iter().map(|&attribute| &model[attribute].name);
        (head_of(model, class) == Head::Arrow, Items(names))
    };
    let node_row = |node: NodeId| {
        let class = graph.class(node);
        let value = |&attribute| shortened(&display(context, &graph.attribute(node, attribute)), LONGEST_VALUE).into();
        let head: [Value; 2] = [graph.name_of(node).to_string().into(), class.index().into()];
        Vec::from_iter(head.into_iter().chain(model[class].attributes().iter().map(value)))
    };
    let shown_nodes = nodes(graph).filter(|&node| !styles[graph.class(node).index()].excluded);
    let mut numbers = vec![None; graph.node_slots()];
    for (number, node) in (0u32..).zip(shown_nodes.clone()) {
        numbers[node.index()] = Some(number);
    }
    let edge_row = |edge: EdgeId| {
        let class = graph.class(edge).index();
        let [source, target] = [graph.source(edge), graph.target(edge)].map(|node| numbers[node.index()]);
        (!styles[class].excluded).then_some([source?, target?, class as u32])
    };
    let mut atlas = serializer.serialize_map(None)?;
    atlas.serialize_entry("classes", &Vec::from_iter(model.class_ids().map(class_row)))?;
    atlas.serialize_entry("nodes", &Items(shown_nodes.map(node_row)))?;
    atlas.serialize_entry("edges", &Items(edges(graph).filter_map(edge_row).flatten()))?;
    atlas.end()
}

/// Takes no more than [`LARGEST_ATLAS`] bytes.
struct Bounded(Vec<u8>);

impl Write for Bounded {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.len() + bytes.len() > LARGEST_ATLAS {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
