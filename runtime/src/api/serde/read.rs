//! From a document to a graph: first all that can be referred to, then the attributes.

use std::sync::Arc;

use graphwright_core::error::{Error, Result};
use graphwright_core::graph::{self, GraphRef};
use graphwright_core::schema::ClassId;
use rustc_hash::FxHashMap;

use super::{Attributes, Datum, Document, EdgeRecord, NodeRecord};
use crate::api::edit::concrete;
use crate::api::{Element, Graph, Object, Subgraph, Value};

type Named<'d> = FxHashMap<&'d str, Element>;

struct Tables<'d> {
    graphs: Vec<(Subgraph, Named<'d>)>,
    objects: Vec<Object>,
}

pub fn fill(graph: &mut Graph, document: &Document) -> Result<()> {
    let others = document.subgraphs.iter().map(|body| (&body.nodes, &body.edges));
    let bodies: Vec<_> = std::iter::once((&document.nodes, &document.edges)).chain(others).collect();
    let objects = document.objects.iter().map(|record| graph.new_object(&record.class)).collect::<Result<_>>()?;
    let mut tables = Tables { graphs: Vec::new(), objects };
    for (number, (nodes, edges)) in bodies.iter().enumerate() {
        let env = graph.env();
        let cell = if number == 0 { env.current().clone() } else { GraphRef::new(env.new_graph("DefaultGraph")) };
        let subgraph = Subgraph { graph: cell, model: Arc::clone(env.model()) };
        let named = graph.within(&subgraph, |graph| add_elements(graph, nodes, edges))?;
        tables.graphs.push((subgraph, named));
    }
    for ((nodes, edges), (subgraph, named)) in bodies.iter().zip(&tables.graphs) {
        let records = nodes.iter().map(|it| (&it.name, &it.attributes));
        graph.within(subgraph, |graph| {
            records.chain(edges.iter().map(|it| (&it.name, &it.attributes))).try_for_each(|(name, attributes)| {
                let assigned = tables.assign(attributes, |key, value| graph.set_attribute(named[&**name], key, value));
                assigned.map_err(|error| error.at(&format!("the element `{name}`")))
            })
        })?;
    }
    let mut objects = document.objects.iter().zip(&tables.objects);
    objects.try_for_each(|(record, object)| {
        tables.assign(&record.attributes, |key, value| graph.set_object_attribute(object, key, value))
    })
}

fn add_elements<'d>(graph: &mut Graph, nodes: &'d [NodeRecord], edges: &'d [EdgeRecord]) -> Result<Named<'d>> {
    let (store, mut named) = (graph.env_mut().graph_mut(), Named::default());
    for node in nodes {
        let class = concrete(store.model(), &node.class, &[ClassId::NODE], "a node")?;
        let id = store.add_named_node(class, &node.name)?;
        named.insert(&node.name, Element::of(store, id));
    }
    for edge in edges {
        let end = |name: &str| match store.element_named(name) {
            Some(graph::Element::Node(node)) => Ok(node),
            _ => Err(Error::new(format!("the edge `{}` ends at `{name}`, which is no node", edge.name))),
        };
        let (source, target) = (end(&edge.source)?, end(&edge.target)?);
        let class = concrete(store.model(), &edge.class, &[ClassId::ARBITRARY_EDGE], "an edge")?;
        let id = store.add_named_edge(class, source, target, &edge.name)?;
        named.insert(&edge.name, Element::of(store, id));
    }
    Ok(named)
}

impl Tables<'_> {
    fn assign(&self, attributes: &Attributes, mut set: impl FnMut(&str, Value) -> Result<()>) -> Result<()> {
        attributes.iter().try_for_each(|(key, datum)| {
            self.value(datum)
                .and_then(|value| set(key, value))
                .map_err(|error| error.at(&format!("the attribute `{key}`")))
        })
    }

    fn value(&self, datum: &Datum) -> Result<Value> {
        let items = |items: &[Datum]| items.iter().map(|item| self.value(item)).collect::<Result<_>>();
        let missing = |what: String| Error::new(format!("there is no {what}"));
        let graph = |number: usize| self.graphs.get(number).ok_or_else(|| missing(format!("graph {number}")));
        Ok(match *datum {
            Datum::Null => Value::Null,
            Datum::Bool(value) => value.into(),
            Datum::Byte(value) => value.into(),
            Datum::Short(value) => value.into(),
            Datum::Int(value) => value.into(),
            Datum::Long(value) => value.into(),
            Datum::Float(value) => value.into(),
            Datum::Double(value) => value.into(),
            Datum::String(ref text) => text.clone().into(),
            Datum::Enum(ref item) => item.clone().into(),
            Datum::Set(ref all) => Value::Set(items(all)?),
            Datum::Array(ref all) => Value::Array(items(all)?),
            Datum::Deque(ref all) => Value::Deque(items(all)?),
            Datum::Map(ref pairs) => {
                let pairs = pairs.iter().map(|(key, value)| Ok((self.value(key)?, self.value(value)?)));
                Value::Map(pairs.collect::<Result<_>>()?)
            }
            Datum::Element { graph: number, ref name } => {
                graph(number)?.1.get(&**name).copied().ok_or_else(|| missing(format!("element `{name}`")))?.into()
            }
            Datum::Object(number) => {
                self.objects.get(number).cloned().ok_or_else(|| missing(format!("object {number}")))?.into()
            }
            Datum::Graph(number) => graph(number)?.0.clone().into(),
        })
    }
}
