//! States as short byte strings, which are equal just if the states are isomorphic.
//!
//! A code lists the control's memory, the label of each vertex in canonical order, and the ties that start at each.
//! Loading one builds the graph in that order, so everything that follows is the same whichever way it was reached.

mod bytes;
mod labels;
mod references;
#[cfg(test)]
mod tests;
mod values;

use std::sync::Arc;

pub use bytes::Strings;
use bytes::{Reader, put};
use graphwright_core::env::Env;
use graphwright_core::error::Result;
use graphwright_core::graph::{EdgeId, Element, Graph, NodeId, Undo};
use graphwright_core::isomorphism::canonical::{Canoniser, LabelledEdge, LabelledGraph};
use graphwright_core::schema::{ClassId, Model};
pub use labels::Labels;
use labels::{Label, Labeller, kind};

/// The names of a state's nodes and of its edges, in the order in which they are loaded.
pub type Names = [Vec<String>; 2];

/// A graph as the canoniser takes it, with what each vertex and tie stands for.
#[derive(Default)]
struct Drawing {
    graph: LabelledGraph,
    /// The number of its label, and its element.
    vertices: Vec<(u32, Option<Element>)>,
    ties: Vec<(u32, Option<EdgeId>)>,
    /// The vertex of each element that has one, by kind and slot.
    numbers: [Vec<u32>; 2],
}

impl Drawing {
    fn begin(&mut self, graph: &Graph) {
        self.graph.labels.clear();
        self.graph.edges.clear();
        self.vertices.clear();
        self.ties.clear();
        self.numbers[0].resize(graph.node_slots(), 0);
        self.numbers[1].resize(graph.edge_slots(), 0);
    }

    #[inline(always)]
    fn vertex(&mut self, label: Label, element: Option<Element>) -> u32 {
        let number = self.vertices.len() as u32;
        self.graph.labels.push(label.key);
        self.vertices.push((label.number, element));
        if let Some((kind, slot)) = element.map(Element::kind_and_slot) {
            self.numbers[kind][slot] = number;
        }
        number
    }

    #[inline(always)]
    fn tie(&mut self, label: Label, ends: [u32; 2], edge: Option<EdgeId>) {
        self.graph.edges.push(LabelledEdge { ends, label: label.key, origin: self.ties.len() as u32 });
        self.ties.push((label.number, edge));
    }

    #[inline(always)]
    fn ends(&self, graph: &Graph, edge: EdgeId) -> [u32; 2] {
        [self.numbers[0][graph.source(edge).index()], self.numbers[0][graph.target(edge).index()]]
    }
}

pub struct Coder {
    model: Arc<Model>,
    labeller: Labeller,
    /// Present if the model has attributes that can refer to elements or objects.
    references: Option<references::Layout>,
    /// The labels that the elements had when they were loaded, by kind and slot.
    loaded: [Vec<Option<Label>>; 2],
    /// Those of them that the current step has put in doubt.
    set_aside: Vec<(Element, Label)>,
    nodes: Vec<NodeId>,
    drawing: Drawing,
    canoniser: Canoniser,
}

impl Coder {
    pub fn new(labels: Arc<Labels>, model: &Arc<Model>) -> Self {
        Self {
            model: Arc::clone(model),
            labeller: Labeller::new(labels, model),
            references: references::Layout::of(model),
            loaded: Default::default(),
            set_aside: Vec::new(),
            nodes: Vec::new(),
            drawing: Drawing::default(),
            canoniser: Canoniser::default(),
        }
    }

    /// Appends the code of the current graph. If this coder has loaded it, all changes since must be in the undo log.
    pub fn encode(&mut self, env: &mut Env, memory: &[u32], out: &mut Vec<u8>) -> Result<()> {
        for undo in &env.graph_mut().journal().undo {
            if let Undo::Word { element, .. } | Undo::Boxed { element, .. } | Undo::Edited { element, .. } = *undo {
                let (kind, slot) = element.kind_and_slot();
                let label = self.loaded[kind].get_mut(slot).and_then(Option::take);
                self.set_aside.extend(label.map(|label| (element, label)));
            }
        }
        let env = &*env;
        let drawn = self.draw(env.graph());
        for (element, label) in self.set_aside.drain(..) {
            let (kind, slot) = element.kind_and_slot();
            self.loaded[kind][slot] = Some(label);
        }
        drawn?;
        self.canoniser.canonise(&self.drawing.graph, &|| env.poll())?;

        let (form, drawing) = (&self.canoniser.form, &self.drawing);
        put(out, memory.len() as u64);
        memory.iter().for_each(|&number| put(out, number.into()));
        put(out, form.order.len() as u64);
        form.order.iter().for_each(|&vertex| put(out, drawing.vertices[vertex as usize].0.into()));
        let mut start = 0;
        for &end in &form.bounds {
            put(out, (end - start).into());
            for tie in &form.edges[start as usize..end as usize] {
                put(out, tie.ends[1].into());
                put(out, drawing.ties[tie.origin as usize].0.into());
            }
            start = end;
        }
        Ok(())
    }

    fn draw(&mut self, graph: &Graph) -> Result<()> {
        self.drawing.begin(graph);
        for node in graph.nodes(ClassId::NODE) {
            let label = self.label(graph, node.into(), kind::NODE)?;
            self.drawing.vertex(label, Some(node.into()));
        }
        for edge in graph.edges(ClassId::ARBITRARY_EDGE) {
            let ends = self.drawing.ends(graph, edge);
            if self.references.as_ref().is_some_and(|layout| layout.lifts(graph.class(edge))) {
                let label = self.label(graph, edge.into(), kind::LIFTED_EDGE)?;
                references::lift(graph, edge, label, &mut self.drawing, &mut self.labeller);
            } else {
                let label = self.label(graph, edge.into(), kind::EDGE)?;
                self.drawing.tie(label, ends, Some(edge));
            }
        }
        self.references.iter().try_for_each(|layout| layout.draw(graph, &mut self.drawing, &mut self.labeller))
    }

    #[inline(always)]
    fn label(&mut self, graph: &Graph, element: Element, kind: u8) -> Result<Label> {
        let (table, slot) = element.kind_and_slot();
        match self.loaded[table].get(slot) {
            Some(&Some(label)) => Ok(label),
            _ => self.labeller.of_instance(&self.model, kind, graph.class(element), &|id| graph.attribute(element, id)),
        }
    }

    /// The names in `graph`, which is the one last encoded.
    pub fn names(&self, graph: &Graph) -> Names {
        let (form, drawing, mut names) = (&self.canoniser.form, &self.drawing, Names::default());
        let edges = form.edges.iter().filter_map(|tie| drawing.ties[tie.origin as usize].1.map(Element::from));
        for element in edges.chain(form.order.iter().filter_map(|&vertex| drawing.vertices[vertex as usize].1)) {
            names[element.kind()].push(graph.name_of(element).to_string());
        }
        names
    }

    /// Makes `graph` and `memory` those of a state.
    pub fn load(&mut self, code: &[u8], names: Option<&Names>, graph: &mut Graph, memory: &mut Vec<u32>) -> Result<()> {
        graph.reset();
        self.loaded.iter_mut().for_each(Vec::clear);
        self.nodes.clear();
        let (table, mut code) = (self.labeller.shared.read(), Reader(code));
        memory.clear();
        let length = code.index();
        memory.extend((0..length).map(|_| code.number() as u32));
        let mut builder = Builder { model: &self.model, graph, names };
        let mut pending = references::Pending::default();
        for position in 0..code.index() {
            let (label, content) = table.get(code.index());
            if content[0] == kind::NODE {
                self.nodes.push(builder.node(content)?);
                self.loaded[0].push(Some(label));
            } else {
                self.nodes.push(NodeId::NONE);
                pending.vertex(position, content);
            }
        }
        for source in 0..self.nodes.len() {
            for _ in 0..code.index() {
                let (target, (label, content)) = (code.index(), table.get(code.index()));
                if content[0] == kind::EDGE {
                    builder.edge(content, self.nodes[source], self.nodes[target])?;
                    self.loaded[1].push(Some(label));
                } else {
                    pending.tie(source, content, target);
                }
            }
        }
        pending.restore(&mut builder, &self.nodes)
    }
}

/// Makes elements from their labels, in an empty graph, whose slots are therefore taken in order.
struct Builder<'a> {
    model: &'a Model,
    graph: &'a mut Graph,
    names: Option<&'a Names>,
}

impl Builder<'_> {
    #[inline]
    fn node(&mut self, label: &[u8]) -> Result<NodeId> {
        let mut label = Reader(&label[1..]);
        let class = ClassId(label.number() as u16);
        let node = match self.names {
            Some([names, _]) => self.graph.add_named_node(class, &names[self.graph.node_count()])?,
            None => self.graph.add_node(class),
        };
        self.fill(node.into(), class, label);
        Ok(node)
    }

    #[inline]
    fn edge(&mut self, label: &[u8], source: NodeId, target: NodeId) -> Result<EdgeId> {
        let mut label = Reader(&label[1..]);
        let class = ClassId(label.number() as u16);
        let edge = match self.names {
            Some([_, names]) => self.graph.add_named_edge(class, source, target, &names[self.graph.edge_count()])?,
            None => self.graph.add_edge(class, source, target)?,
        };
        self.fill(edge.into(), class, label);
        Ok(edge)
    }

    #[inline]
    fn fill(&mut self, element: Element, class: ClassId, mut label: Reader) {
        for &id in self.model[class].attributes() {
            self.graph.set_attribute(element, id, values::read(&mut label, &self.model[id].ty));
        }
    }
}
