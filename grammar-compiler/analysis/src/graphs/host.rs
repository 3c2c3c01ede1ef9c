//! Between closed sketches and the runtime's graphs.

use std::sync::Arc;

use graphwright_core::error::Result;
use graphwright_core::graph::{EdgeId, Element, Graph, NodeId};
use graphwright_core::schema::ClassId;
use graphwright_front::ir::Program;

use super::sketch::Setting;
use super::{Item, Sketch};
use crate::values::{Classes, Term};

impl<'p> Sketch<'p> {
    /// The graph, and the names of its elements. The label of an item is the position of its name.
    pub fn of_graph(program: &'p Program, graph: &Graph) -> (Self, Vec<String>) {
        let (mut sketch, mut names) = (Self { is_closed: true, ..Self::new(program) }, Vec::new());
        let model = sketch.model();
        let classes: Vec<_> = model.class_ids().map(|class| Classes::from([class])).collect();
        let mut nodes: Vec<_> = graph.nodes(ClassId::NODE).collect();
        let mut edges: Vec<_> = graph.edges(ClassId::ARBITRARY_EDGE).collect();
        nodes.sort_unstable_by_key(|node| node.index());
        edges.sort_unstable_by_key(|edge| edge.index());
        let mut items = vec![0; graph.node_slots()];
        nodes.iter().enumerate().for_each(|(item, node)| items[node.index()] = item);
        let ends = |edge: EdgeId| [graph.source(edge), graph.target(edge)].map(|end| items[end.index()]);
        let nodes = nodes.iter().map(|&node| (Element::from(node), None));
        for (element, ends) in nodes.chain(edges.iter().map(|&edge| (edge.into(), Some(ends(edge))))) {
            let class = graph.class(element);
            let item = sketch.add(Arc::clone(&classes[class.index()]), ends);
            let setting =
                |&id| Setting { worlds: u64::MAX, key: Some(id), value: Term::Value(graph.attribute(element, id)) };
            sketch.entries[item].settings = model[class].attributes().iter().map(setting).collect();
            sketch.set_label(item, Some(item as u32));
            names.push(graph.name_of(element).to_string());
        }
        sketch.index_by_class();
        (sketch, names)
    }

    /// The first world of a closed sketch. An attribute whose value is not known stays as its class starts it.
    pub fn to_graph(&self, name: &dyn Fn(Item) -> String) -> Result<Graph> {
        let mut graph = Graph::new(Arc::clone(&self.program.schema.model), "witness");
        let mut nodes = vec![NodeId::NONE; self.size()];
        for item in self.items(0) {
            let (class, mut name) = (self.classes(item, 0)[0], name(item));
            while graph.element_named(&name).is_some() {
                name.push('\'');
            }
            let element: Element = match self.ends(item) {
                Some([source, target]) => graph.add_named_edge(class, nodes[source], nodes[target], &name)?.into(),
                None => {
                    nodes[item] = graph.add_named_node(class, &name)?;
                    nodes[item].into()
                }
            };
            for &attribute in self.model()[class].attributes() {
                if let Term::Value(value) = self.get(item, Some(attribute), 0) {
                    graph.set_attribute(element, attribute, value);
                }
            }
        }
        Ok(graph)
    }
}
