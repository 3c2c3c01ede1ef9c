//! GraphML, as NetworkX, Gephi and yEd use it. An element's class is its data `type`.

use std::io::{self, Write};
use std::path::Path;

use graphwright_core::error::Result;
use graphwright_core::graph::{Element, Graph};
use graphwright_core::schema::{AttributeId, Type};
use rustc_hash::FxHashMap;

use super::builder::{Builder, Record};
use super::datum::{Datum, is_portable};
use super::view::View;
use super::xml::{DECLARATION, Reader, Tag, escaped};
use super::{Warnings, key_of};

/// The `<key>` declarations.
#[derive(Default)]
struct Keys {
    names: FxHashMap<String, String>,
    /// What each is for, its name, and its value.
    defaults: Vec<(String, String, String)>,
}

pub fn read(path: &Path, graph: &mut Graph) -> Result<Warnings> {
    Builder::fill(graph, |builder| {
        let mut xml = Reader::open_at(path, "graphml")?;
        let (mut keys, mut has_graph) = (Keys::default(), false);
        while let Some(tag) = xml.child()? {
            match tag.local_name() {
                "key" => read_key(&mut xml, &tag, &mut keys)?,
                "graph" if has_graph => return Err(tag.unsupported("several graphs in one file")),
                "graph" => {
                    has_graph = true;
                    read_graph(&mut xml, tag.get("edgedefault") != Some("undirected"), &keys, builder)?;
                }
                _ => xml.skip()?,
            }
        }
        if has_graph { Ok(()) } else { Err(xml.place().error("there is no `<graph>`")) }
    })
}

fn read_key(xml: &mut Reader, tag: &Tag, keys: &mut Keys) -> Result<()> {
    let id = tag.need("id")?;
    let name = tag.get("attr.name").or(tag.get("yfiles.type")).unwrap_or(id);
    keys.names.insert(id.to_owned(), name.to_owned());
    while let Some(child) = xml.child()? {
        if let (Some(value), "default") = (xml.text()?, child.local_name()) {
            keys.defaults.push((tag.get("for").unwrap_or("all").to_owned(), name.to_owned(), value));
        }
    }
    Ok(())
}

fn read_graph<'a>(xml: &mut Reader<'a>, directed: bool, keys: &Keys, builder: &mut Builder<'_, 'a>) -> Result<()> {
    while let Some(tag) = xml.child()? {
        match tag.local_name() {
            "node" => {
                let record = read_element(xml, &tag, keys, &mut builder.warnings)?;
                builder.node(record)?;
            }
            "edge" => {
                let directed = tag.get("directed").map_or(directed, |value| matches!(value, "true" | "1"));
                let record = read_element(xml, &tag, keys, &mut builder.warnings)?;
                builder.edge(Record { directed, ..record })?;
            }
            "hyperedge" => return Err(tag.unsupported("hyperedges")),
            "locator" => return Err(tag.unsupported("graphs in other files")),
            "data" => {
                let name = tag.get("key").and_then(|key| keys.names.get(key)).map_or("data", |name| name);
                builder.leave_out_of_graph(name, tag.place);
                xml.skip()?;
            }
            _ => xml.skip()?,
        }
    }
    Ok(())
}

fn read_element<'a>(xml: &mut Reader<'a>, tag: &Tag<'a>, keys: &Keys, warnings: &mut Warnings) -> Result<Record<'a>> {
    let mut record = Record::at(tag.place);
    for (_, name, value) in keys.defaults.iter().filter(|(kind, ..)| kind == "all" || kind == tag.local_name()) {
        record.put(name, Datum::Text(value.clone()));
    }
    while let Some(child) = xml.child()? {
        match child.local_name() {
            "data" => {
                let key = child.need("key")?;
                let name =
                    keys.names.get(key).ok_or_else(|| child.place.error(format!("the key `{key}` is not declared")))?;
                // The structure is in the tag, so here these are plain attributes.
                let is_plain = matches!(&**name, "source" | "target") || (name == "id" && tag.local_name() == "node");
                match xml.text()? {
                    Some(text) if is_plain => record.values.push((name.clone(), Datum::Text(text))),
                    Some(text) => record.put(name, Datum::Text(text)),
                    None => warnings.add(format!("{}: `{name}` is left out: it holds XML", tag.place.path.display())),
                }
            }
            "graph" => return Err(child.unsupported("nested graphs")),
            "port" => return Err(child.unsupported("ports")),
            _ => xml.skip()?,
        }
    }
    for key in ["id", "source", "target"] {
        let is_counter = |value: &&str| key == "id" && tag.local_name() == "edge" && is_number(value);
        tag.get(key)
            .filter(|value| !is_counter(value))
            .inspect(|&value| record.put(key, Datum::Text(value.to_owned())));
    }
    Ok(record)
}

pub fn write(path: &Path, graph: &Graph) -> Result<Warnings> {
    let view = View::new(graph);
    super::replace(path, |out| {
        writeln!(out, "{DECLARATION}\n<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">")?;
        let mut keys = write_keys(out, &view, "node", &view.nodes)?;
        keys.extend(write_keys(out, &view, "edge", &view.edges)?);
        // NetworkX refuses a mixed graph, so there only its class says that an edge is undirected.
        writeln!(out, "  <graph edgedefault=\"{}directed\">", if view.is_directed() { "" } else { "un" })?;
        view.nodes.iter().chain(&view.edges).try_for_each(|&element| write_element(out, &view, element, &keys))?;
        writeln!(out, "  </graph>\n</graphml>")
    })?;
    Ok(view.unportable())
}

/// Returns the id of the key for each attribute. Those of one name and type share it.
fn write_keys(
    out: &mut impl Write,
    view: &View,
    kind: &str,
    of: &[Element],
) -> io::Result<FxHashMap<AttributeId, String>> {
    let mut declare = |id: &str, name: &str, ty: &str| {
        writeln!(out, r#"  <key id="{id}" for="{kind}" attr.name="{name}" attr.type="{ty}"/>"#)
    };
    declare(&format!("{kind}-type"), "type", "string")?;
    if kind == "edge" && of.iter().any(|&edge| is_number(&view.name(edge))) {
        declare("edge-id", "id", "string")?;
    }
    let mut keys = FxHashMap::default();
    for id in view.attributes_among(of).into_iter().filter(|&id| is_portable(&view.model[id].ty)) {
        let ty = match view.model[id].ty {
            Type::Boolean => "boolean",
            Type::Byte | Type::Short | Type::Int => "int",
            Type::Long => "long",
            Type::Float => "float",
            Type::Double => "double",
            _ => "string",
        };
        let key = format!("{kind}-{}-{ty}", view.model[id].name);
        if !keys.values().any(|known| *known == key) {
            declare(&key, &key_of(&view.model[id].name), ty)?;
        }
        keys.insert(id, key);
    }
    Ok(keys)
}

fn write_element(
    out: &mut impl Write,
    view: &View,
    element: Element,
    keys: &FxHashMap<AttributeId, String>,
) -> io::Result<()> {
    let (name, ends) = (view.name(element), view.ends(element));
    let kind = if ends.is_some() { "edge" } else { "node" };
    write!(out, r#"    <{kind} id="{}""#, escaped(&name)?)?;
    for (role, end) in ["source", "target"].into_iter().zip(ends.into_iter().flatten()) {
        write!(out, r#" {role}="{}""#, escaped(&view.name(end))?)?;
    }
    write!(out, r#"><data key="{kind}-type">{}</data>"#, view.model[view.class(element)].name)?;
    if ends.is_some() && is_number(&name) {
        write!(out, r#"<data key="edge-id">{name}</data>"#)?;
    }
    for (attribute, datum) in view.values_without_null(element) {
        write!(out, r#"<data key="{}">{}</data>"#, keys[&attribute], escaped(&datum.to_string())?)?;
    }
    writeln!(out, "</{kind}>")
}

/// NetworkX numbers parallel edges itself, so an edge's id that is a number is no name. Such a name goes into data.
fn is_number(id: &str) -> bool {
    id.parse::<u64>().is_ok()
}
