//! From a graph to a document.

use graphwright_core::error::{Error, Result};
use graphwright_core::graph::{self, GraphId, Name};
use graphwright_core::schema::{AttributeId, ClassId};
use rustc_hash::FxHashMap;

use super::{Attributes, Body, Datum, Document, EdgeRecord, NodeRecord, ObjectRecord};
use crate::api::{Element, Object, Store, Value};

/// Numbers objects and graphs as they turn up. Their records are written afterwards, so cycles do no harm.
struct Writer<'g> {
    host: &'g Store,
    graphs: Vec<GraphId>,
    graph_numbers: FxHashMap<GraphId, usize>,
    objects: Vec<Object>,
    object_numbers: FxHashMap<usize, usize>,
}

pub fn document(host: &Store) -> Result<Document> {
    let (graphs, graph_numbers, objects, object_numbers) = Default::default();
    let mut writer = Writer { host, graphs, graph_numbers, objects, object_numbers };
    writer.graph(host.id());
    let Body { nodes, edges } = writer.body(host)?;
    let mut document = Document { nodes, edges, ..Document::default() };
    loop {
        if let Some(object) = writer.objects.get(document.objects.len()).cloned() {
            let class = object.class();
            let values = class
                .attributes()
                .filter(|it| !it.is_const())
                .map(|it| Ok((it.name().to_owned(), writer.datum(object.attribute(it.name())?)?)));
            document
                .objects
                .push(ObjectRecord { class: class.name().to_owned(), attributes: values.collect::<Result<_>>()? });
        } else if let Some(&id) = writer.graphs.get(document.subgraphs.len() + 1) {
            document.subgraphs.push(writer.body(&*host.view_by_id(id)?)?);
        } else {
            return Ok(document);
        }
    }
}

impl Writer<'_> {
    fn body(&mut self, store: &Store) -> Result<Body> {
        let name = |element: graph::Element| store.name_of(element).to_string();
        let class = |element: graph::Element| store.model()[store.class(element)].name.clone();
        let mut body = Body::default();
        for node in in_order(store, store.nodes(ClassId::NODE).map(Into::into)) {
            body.nodes.push(NodeRecord {
                name: name(node),
                class: class(node),
                attributes: self.attributes(store, node)?,
            });
        }
        for element in in_order(store, store.edges(ClassId::ARBITRARY_EDGE).map(Into::into)) {
            let graph::Element::Edge(edge) = element else { continue };
            let (source, target) = (name(store.source(edge).into()), name(store.target(edge).into()));
            let attributes = self.attributes(store, element)?;
            body.edges.push(EdgeRecord { name: name(element), class: class(element), source, target, attributes });
        }
        Ok(body)
    }

    fn attributes(&mut self, store: &Store, element: graph::Element) -> Result<Attributes> {
        let model = store.model();
        let pair = |&id: &AttributeId| {
            Ok((model[id].name.clone(), self.datum(Value::read(model, &store.attribute(element, id)))?))
        };
        model[store.class(element)].attributes().iter().filter(|&&id| !model[id].is_const).map(pair).collect()
    }

    fn graph(&mut self, id: GraphId) -> usize {
        *self.graph_numbers.entry(id).or_insert_with(|| {
            self.graphs.push(id);
            self.graphs.len() - 1
        })
    }

    fn element(&mut self, element: Element, home: GraphId) -> Datum {
        let store = self.host.try_view(home);
        let name = store.and_then(|store| element.id(&store).ok().map(|id| store.name_of(id).to_string()));
        name.map_or(Datum::Null, |name| Datum::Element { graph: self.graph(home), name })
    }

    fn items(&mut self, items: Vec<Value>) -> Result<Vec<Datum>> {
        items.into_iter().map(|item| self.datum(item)).collect()
    }

    fn datum(&mut self, value: Value) -> Result<Datum> {
        Ok(match value {
            Value::Null => Datum::Null,
            Value::Bool(value) => Datum::Bool(value),
            Value::Byte(value) => Datum::Byte(value),
            Value::Short(value) => Datum::Short(value),
            Value::Int(value) => Datum::Int(value),
            Value::Long(value) => Datum::Long(value),
            Value::Float(value) => Datum::Float(value),
            Value::Double(value) => Datum::Double(value),
            Value::String(text) => Datum::String(text),
            Value::Enum(item) => Datum::Enum(item),
            Value::Set(items) => Datum::Set(self.items(items)?),
            Value::Array(items) => Datum::Array(self.items(items)?),
            Value::Deque(items) => Datum::Deque(self.items(items)?),
            Value::Map(pairs) => {
                let pairs = pairs.into_iter().map(|(key, value)| Ok((self.datum(key)?, self.datum(value)?)));
                Datum::Map(pairs.collect::<Result<_>>()?)
            }
            Value::Node(node) => self.element(node.into(), node.0.graph()),
            Value::Edge(edge) => self.element(edge.into(), edge.0.graph()),
            Value::Graph(subgraph) => Datum::Graph(self.graph(subgraph.graph.id())),
            Value::Object(object) => {
                Datum::Object(*self.object_numbers.entry(object.object.address()).or_insert_with(|| {
                    self.objects.push(object);
                    self.objects.len() - 1
                }))
            }
            other => return Err(Error::new(format!("an attribute holds {other:?}, which cannot be serialised"))),
        })
    }
}

/// By name, so that equal graphs give equal documents, whatever searches have done to their order.
fn in_order(store: &Store, elements: impl Iterator<Item = graph::Element>) -> Vec<graph::Element> {
    let mut elements: Vec<_> = elements.collect();
    elements.sort_unstable_by_key(|&element| match store.name_of(element) {
        Name::Automatic(number) => (None, number),
        Name::Given(text) => (Some(text), 0),
    });
    elements
}
