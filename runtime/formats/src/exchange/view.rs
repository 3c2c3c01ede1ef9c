//! A graph as the writers see it.

use graphwright_core::graph::{Element, Graph};
use graphwright_core::schema::{AttributeId, ClassId, ClassKind, Directedness, Model};
use rustc_hash::FxHashSet;

use super::Warnings;
use super::datum::{Datum, is_portable};

pub struct View<'a> {
    graph: &'a Graph,
    pub model: &'a Model,
    /// In the order of their slots, which for an imported graph is that of its file.
    pub nodes: Vec<Element>,
    pub edges: Vec<Element>,
}

impl<'a> View<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        let in_order = |mut elements: Vec<Element>| {
            elements.sort_unstable_by_key(|element| element.kind_and_slot());
            elements
        };
        let nodes = in_order(graph.nodes(ClassId::NODE).map(Element::Node).collect());
        let edges = in_order(graph.edges(ClassId::ARBITRARY_EDGE).map(Element::Edge).collect());
        Self { graph, model: graph.model(), nodes, edges }
    }

    pub fn name(&self, element: Element) -> String {
        self.graph.name_of(element).to_string()
    }

    pub fn class(&self, element: Element) -> ClassId {
        self.graph.class(element)
    }

    /// The source and the target, if this is an edge.
    pub fn ends(&self, element: Element) -> Option<[Element; 2]> {
        let Element::Edge(edge) = element else { return None };
        Some([self.graph.source(edge), self.graph.target(edge)].map(Element::Node))
    }

    /// The values of an element's portable attributes.
    pub fn values(&self, element: Element) -> impl Iterator<Item = (AttributeId, Datum)> {
        let attributes = self.model[self.class(element)].attributes().iter().copied();
        attributes
            .filter(|&id| is_portable(&self.model[id].ty))
            .map(move |id| (id, Datum::of(&self.graph.attribute(element, id), self.model)))
    }

    /// The same for a format without null. A null string is left out, or made empty where the model's initial value
    /// would take its place.
    pub fn values_without_null(&self, element: Element) -> impl Iterator<Item = (AttributeId, Datum)> {
        let initial = &self.model[self.class(element)].initial;
        self.values(element).filter_map(|(id, datum)| match datum {
            Datum::Null => initial.iter().any(|pair| pair.0 == id).then(|| (id, Datum::Text(String::new()))),
            datum => Some((id, datum)),
        })
    }

    /// The attributes that some of `elements` have, in the order of the model.
    pub fn attributes_among(&self, elements: &[Element]) -> Vec<AttributeId> {
        let classes: FxHashSet<_> = elements.iter().map(|&element| self.class(element)).collect();
        let mut all: Vec<_> = classes.into_iter().flat_map(|class| self.model[class].attributes()).copied().collect();
        all.sort_unstable();
        all.dedup();
        all
    }

    /// Whether a format that knows only directed and undirected graphs should call this one directed.
    pub fn is_directed(&self) -> bool {
        let is_undirected =
            |&edge: &Element| self.model[self.class(edge)].kind == ClassKind::Edge(Directedness::Undirected);
        self.edges.is_empty() || !self.edges.iter().all(is_undirected)
    }

    /// Names the attributes that [`Self::values`] leaves out.
    pub fn unportable(&self) -> Warnings {
        let mut warnings = Warnings::default();
        let attributes = [&self.nodes, &self.edges].into_iter().flat_map(|elements| self.attributes_among(elements));
        for attribute in attributes.map(|id| &self.model[id]).filter(|attribute| !is_portable(&attribute.ty)) {
            let (class, ty) = (&self.model[attribute.owner].name, self.model.type_name(&attribute.ty));
            warnings.add(format!("`{class}.{}` is left out: only GRS holds the type `{ty}`", attribute.name));
        }
        warnings
    }
}
