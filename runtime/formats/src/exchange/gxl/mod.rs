//! GXL, the Graph eXchange Language. A file holds two graphs: one that describes the model, and the graph itself.

mod model;
mod write;

use std::path::Path;

use graphwright_core::error::Result;
use graphwright_core::graph::Graph;
pub use model::write_model;
use rustc_hash::FxHashMap;
pub use write::{GxlGraphs, write};

use super::builder::{Builder, Record};
use super::datum::Datum;
use super::xml::{self, Reader, Tag};
use super::{FileLine, Warnings};

/// The type of a graph that describes a model.
const SCHEMA_TYPE: &str = "gxl-1.0";
const MAX_VALUE_DEPTH: usize = 100;

/// What the walk over a file meets. The class of a record is the id of a node of the model's graph.
enum Item<'a> {
    /// A graph begins, with this id.
    Graph(String),
    GraphAttribute(FileLine<'a>, String),
    Node(Record<'a>),
    Edge(Record<'a>),
}

pub fn read(path: &Path, graph: &mut Graph) -> Result<Warnings> {
    Builder::fill(graph, |builder| {
        let mut names = FxHashMap::default();
        walk(path, |item, is_model| {
            match item {
                Item::Node(record) if is_model => names.extend(record.id.clone().zip(value(&record, "name"))),
                _ if is_model => {}
                Item::Graph(name) => builder.name_graph(&name),
                Item::GraphAttribute(place, name) => builder.leave_out_of_graph(&name, place),
                Item::Node(record) => builder.node(with_class_name(record, &names)).map(drop)?,
                Item::Edge(record) => builder.edge(with_class_name(record, &names))?,
            }
            Ok(true)
        })
    })
}

fn with_class_name<'a>(mut record: Record<'a>, names: &FxHashMap<String, String>) -> Record<'a> {
    record.class = record.class.map(|id| names.get(&id).cloned().unwrap_or(id));
    record
}

fn value(record: &Record, name: &str) -> Option<String> {
    record.values.iter().find(|pair| pair.0 == name).map(|pair| pair.1.to_string())
}

/// Shows each item to `visit`, with whether it belongs to the model, for as long as that returns true.
fn walk<'a>(path: &'a Path, mut visit: impl FnMut(Item<'a>, bool) -> Result<bool>) -> Result<()> {
    let mut xml = Reader::open_at(path, "gxl")?;
    let mut has_instance = false;
    while let Some(graph) = xml.child()? {
        if graph.local_name() != "graph" {
            return Err(graph.place.error(format!("expected `<graph>`, found `<{}>`", graph.name)));
        }
        let directed = !graph.get("edgemode").is_some_and(|mode| mode.ends_with("undirected"));
        let mut next = xml.child()?;
        let is_model = next.as_ref().and_then(type_of).is_some_and(|id| id == SCHEMA_TYPE);
        if !is_model && std::mem::replace(&mut has_instance, true) {
            return Err(graph.unsupported("several graphs in one file"));
        }
        let mut item = Some(Item::Graph(graph.get("id").unwrap_or_default().to_owned()));
        loop {
            if let Some(item) = item.take()
                && !visit(item, is_model)?
            {
                return Ok(());
            }
            let Some(tag) = next else { break };
            match tag.local_name() {
                "node" => item = Some(Item::Node(read_element(&mut xml, &tag, directed)?)),
                "edge" => item = Some(Item::Edge(read_element(&mut xml, &tag, directed)?)),
                "rel" => return Err(tag.unsupported("hyperedges")),
                "attr" => {
                    item = Some(Item::GraphAttribute(tag.place, tag.need("name")?.to_owned()));
                    xml.skip()?;
                }
                _ => xml.skip()?,
            }
            next = xml.child()?;
        }
    }
    if has_instance { Ok(()) } else { Err(xml.place().error("the file holds no graph")) }
}

/// The id that a `<type>` links to.
fn type_of(tag: &Tag) -> Option<String> {
    let link = tag.attributes.iter().find(|pair| pair.0.ends_with("href")).filter(|_| tag.local_name() == "type")?;
    link.1.rsplit('#').next().map(str::to_owned)
}

fn read_element<'a>(xml: &mut Reader<'a>, tag: &Tag<'a>, directed: bool) -> Result<Record<'a>> {
    let get = |name| tag.get(name).map(str::to_owned);
    let mut record = Record { id: get("id"), source: get("from"), target: get("to"), ..Record::at(tag.place) };
    record.name = tag.get("id").and_then(xml::name_of);
    record.directed = tag.get("isdirected").map_or(directed, |value| value == "true");
    while let Some(child) = xml.child()? {
        match child.local_name() {
            "attr" => {
                record.values.push((child.need("name")?.to_owned(), read_values(xml, 0)?.pop().unwrap_or(Datum::Null)))
            }
            "graph" => return Err(child.unsupported("nested graphs")),
            _ => {
                record.class = type_of(&child).or(record.class);
                xml.skip()?;
            }
        }
    }
    Ok(record)
}

/// The values in the open element.
fn read_values(xml: &mut Reader, depth: usize) -> Result<Vec<Datum>> {
    let mut values = Vec::new();
    while let Some(tag) = xml.child()? {
        match tag.local_name() {
            "type" => xml.skip()?,
            "attr" => return Err(tag.unsupported("attributes of attributes")),
            "locator" => return Err(tag.unsupported("links as values")),
            "set" | "bag" | "seq" | "tup" if depth < MAX_VALUE_DEPTH => {
                values.push(Datum::List(read_values(xml, depth + 1)?))
            }
            _ => values.push(Datum::Text(xml.text()?.ok_or_else(|| tag.unsupported("such values"))?)),
        }
    }
    Ok(values)
}
