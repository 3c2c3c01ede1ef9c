//! Node-link JSON, as NetworkX and D3 use it: an object with a list of nodes and a list of edges.

use std::io::{self, BufRead, Write};
use std::path::Path;

use graphwright_core::error::Result;
use graphwright_core::graph::{Element, Graph};
use serde_core::ser::{SerializeMap, Serializer};

use super::builder::{Builder, Record};
use super::datum::Datum;
use super::json::Reader;
use super::view::View;
use super::{Warnings, key_of};
use crate::json;

pub fn read(path: &Path, graph: &mut Graph) -> Result<Warnings> {
    Builder::fill(graph, |builder| {
        let mut reader = Reader::new(super::open(path)?, path);
        let (mut directed, mut has_nodes) = (None, false);
        // The edges that come before the word on whether they are directed.
        let mut early = Vec::new();
        reader.object(|reader, key| match &*key {
            "nodes" => {
                has_nodes = true;
                reader.list(|reader| builder.node(record(reader, false)?).map(drop))
            }
            "edges" | "links" => reader.list(|reader| match directed {
                Some(directed) => builder.edge(Record { directed, ..record(reader, true)? }),
                None => record(reader, true).map(|edge| early.push(edge)),
            }),
            "directed" => reader.value().map(|value| directed = Some(value.to_string() != "false")),
            "multigraph" => reader.value().map(drop),
            _ => {
                let place = reader.place;
                if reader.value()? != Datum::List(Vec::new()) {
                    builder.leave_out_of_graph(&key, place);
                }
                Ok(())
            }
        })?;
        reader.end()?;
        if !has_nodes {
            return Err(reader.place.error("this is not a node-link graph: it has no list `nodes`"));
        }
        early.into_iter().try_for_each(|edge| builder.edge(Record { directed: directed.unwrap_or(true), ..edge }))
    })
}

fn record<'a>(reader: &mut Reader<'a, impl BufRead>, is_edge: bool) -> Result<Record<'a>> {
    reader.next_token()?;
    let mut record = Record::at(reader.place);
    reader.object(|reader, key| {
        match reader.value()? {
            // NetworkX numbers parallel edges itself, and those numbers are no names.
            Datum::Word(_) if is_edge && key == "key" => {}
            name if is_edge && key == "key" => record.put("id", name),
            value => record.put(&key, value),
        }
        Ok(())
    })?;
    Ok(record)
}

pub fn write(path: &Path, graph: &Graph) -> Result<Warnings> {
    let view = View::new(graph);
    super::replace(path, |out| print(out, &view))?;
    Ok(view.unportable())
}

/// For a graph that is a part of a larger document.
pub fn write_within(out: &mut impl Write, graph: &Graph) -> io::Result<()> {
    print(out, &View::new(graph))
}

fn print(out: &mut impl Write, view: &View) -> io::Result<()> {
    write!(out, "{{\n\"directed\": {}, \"multigraph\": true, \"graph\": {{}},\n", view.is_directed())?;
    write_list(out, view, "nodes", &view.nodes)?;
    out.write_all(b",\n")?;
    write_list(out, view, "edges", &view.edges)?;
    out.write_all(b"\n}\n")
}

fn write_list(out: &mut impl Write, view: &View, key: &str, elements: &[Element]) -> io::Result<()> {
    write!(out, "\"{key}\": [")?;
    for (index, &element) in elements.iter().enumerate() {
        out.write_all(if index > 0 { b",\n  " } else { b"\n  " })?;
        write_element(&mut json::serializer(&mut *out), view, element)?;
    }
    out.write_all(b"\n]")
}

fn write_element<S: Serializer>(serializer: S, view: &View, element: Element) -> Result<S::Ok, S::Error> {
    let mut object = serializer.serialize_map(None)?;
    match view.ends(element) {
        Some([source, target]) => {
            object.serialize_entry("source", &*view.name(source))?;
            object.serialize_entry("target", &*view.name(target))?;
            object.serialize_entry("key", &*view.name(element))?;
        }
        None => object.serialize_entry("id", &*view.name(element))?,
    }
    object.serialize_entry("type", &view.model[view.class(element)].name)?;
    for (attribute, datum) in view.values(element) {
        object.serialize_entry(&key_of(&view.model[attribute].name), &datum)?;
    }
    object.end()
}
