//! Writes a graph and its model as GXL. The ids in the model's graph are those that GrGen.NET reads meaning from.

use std::io::{self, Write};
use std::path::Path;

use graphwright_core::error::Result;
use graphwright_core::graph::{Element, Graph};
use graphwright_core::schema::{ClassId, ClassKind, Directedness, Model, Type};
use rustc_hash::FxHashSet;

use super::SCHEMA_TYPE;
use crate::exchange::datum::{Datum, is_portable};
use crate::exchange::generated::identifier;
use crate::exchange::view::View;
use crate::exchange::xml::{DECLARATION, escaped, id_of};
use crate::exchange::{Warnings, replace};

const META: &str = "http://www.gupro.de/GXL/gxl-1.0.gxl";
const UNBOUNDED: &str = concat!(
    r#"<attr name="limits"><tup><int>0</int><int>-1</int></tup></attr>"#,
    r#"<attr name="isordered"><bool>false</bool></attr>"#
);

pub fn write(path: &Path, graph: &Graph) -> Result<Warnings> {
    let view = View::new(graph);
    replace(path, |out| {
        writeln!(out, "{DECLARATION}\n<!DOCTYPE gxl SYSTEM \"http://www.gupro.de/GXL/gxl-1.0.dtd\">")?;
        writeln!(out, r#"<gxl xmlns:xlink="http://www.w3.org/1999/xlink">"#)?;
        write_schema(out, view.model)?;
        write_instance(out, &view, graph.name())?;
        writeln!(out, "</gxl>")
    })?;
    Ok(view.unportable())
}

/// A graph and its model as two `<graph>` elements, for the formats that build on GXL.
pub struct GxlGraphs {
    pub schema: String,
    /// The id that stands for the whole model.
    pub class: String,
    pub instance: String,
    pub warnings: Vec<String>,
}

impl GxlGraphs {
    pub fn of(graph: &Graph) -> io::Result<Self> {
        let (view, mut schema, mut instance) = (View::new(graph), Vec::new(), Vec::new());
        write_schema(&mut schema, view.model)?;
        write_instance(&mut instance, &view, graph.name())?;
        let [schema, instance] = [schema, instance].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Ok(Self { schema, class: graph_class(view.model), instance, warnings: view.unportable().0 })
    }
}

fn graph_class(model: &Model) -> String {
    format!("GC_{}", identifier(&model.name))
}

fn write_schema(out: &mut impl Write, model: &Model) -> io::Result<()> {
    ModelWriter { out, model, written: FxHashSet::default() }.graph(&graph_class(model))
}

fn write_instance(out: &mut impl Write, view: &View, name: &str) -> io::Result<()> {
    writeln!(out, r#" <graph id="{}" edgeids="true" edgemode="defaultdirected">"#, escaped(name)?)?;
    writeln!(out, r##"  <type xlink:href="#{}"/>"##, graph_class(view.model))?;
    view.nodes.iter().chain(&view.edges).try_for_each(|&element| write_element(out, view, element))?;
    writeln!(out, " </graph>")
}

fn write_element(out: &mut impl Write, view: &View, element: Element) -> io::Result<()> {
    let (class, ends) = (&view.model[view.class(element)], view.ends(element));
    let kind = if ends.is_some() { "edge" } else { "node" };
    write!(out, r#"  <{kind} id="{}""#, id_of(&view.name(element)))?;
    for (role, end) in ["from", "to"].into_iter().zip(ends.into_iter().flatten()) {
        write!(out, r#" {role}="{}""#, id_of(&view.name(end)))?;
    }
    if class.kind == ClassKind::Edge(Directedness::Undirected) {
        write!(out, r#" isdirected="false""#)?;
    }
    write!(out, r##"><type xlink:href="#{}"/>"##, class.name)?;
    for (attribute, datum) in view.values_without_null(element) {
        write!(out, r#"<attr name="{}">"#, view.model[attribute].name)?;
        write_value(out, &datum, &view.model[attribute].ty)?;
        write!(out, "</attr>")?;
    }
    writeln!(out, "</{kind}>")
}

fn write_value(out: &mut impl Write, datum: &Datum, ty: &Type) -> io::Result<()> {
    let tag = domain_kind(ty).to_lowercase();
    write!(out, "<{tag}>")?;
    match (datum, ty) {
        (Datum::List(pairs), Type::Map(key, value)) => {
            for pair in pairs {
                let Datum::List(pair) = pair else { continue };
                write!(out, "<tup>")?;
                pair.iter().zip([key, value]).try_for_each(|(part, ty)| write_value(out, part, ty))?;
                write!(out, "</tup>")?;
            }
        }
        (Datum::List(items), _) => items.iter().try_for_each(|item| write_value(out, item, ty.item().unwrap_or(ty)))?,
        (Datum::Word(text) | Datum::Text(text), _) => write!(out, "{}", escaped(text)?)?,
        (Datum::Null, _) => {}
    }
    write!(out, "</{tag}>")
}

/// GXL's name for a portable type.
fn domain_kind(ty: &Type) -> &'static str {
    match ty {
        Type::Boolean => "Bool",
        Type::Float | Type::Double => "Float",
        Type::String => "String",
        Type::Enum(_) => "Enum",
        Type::Set(_) | Type::Map(..) => "Set",
        Type::Array(_) | Type::Deque(_) => "Seq",
        _ => "Int",
    }
}

struct ModelWriter<'a, W> {
    out: &'a mut W,
    model: &'a Model,
    written: FxHashSet<String>,
}

impl<W: Write> ModelWriter<'_, W> {
    fn graph(&mut self, graph_class: &str) -> io::Result<()> {
        let model = self.model;
        writeln!(self.out, " <graph id=\"SCE_{graph_class}\">\n  <type xlink:href=\"{META}#{SCHEMA_TYPE}\"/>")?;
        self.node(graph_class, "GraphClass", &attribute("name", "string", &identifier(&model.name)))?;
        model.enum_ids().try_for_each(|id| self.domain(&Type::Enum(id)).map(drop))?;
        for class in model.class_ids().filter(|&id| model[id].is_node() || model[id].is_edge()) {
            self.class(class)?;
            self.edge(graph_class, "contains", &model[class].name, "")?;
        }
        writeln!(self.out, " </graph>")
    }

    fn class(&mut self, id: ClassId) -> io::Result<()> {
        let (model, class) = (self.model, &self.model[id]);
        let mut content =
            attribute("name", "string", &class.name) + &attribute("isabstract", "bool", &class.is_abstract);
        if let ClassKind::Edge(directedness) = class.kind {
            content += &attribute("isdirected", "bool", &(directedness == Directedness::Directed));
        }
        self.node(&class.name, if class.is_node() { "NodeClass" } else { "EdgeClass" }, &content)?;
        class.parents.iter().try_for_each(|&parent| self.edge(&class.name, "isA", &model[parent].name, ""))?;
        if class.is_edge() {
            ["from", "to"].into_iter().try_for_each(|end| self.edge(&class.name, end, "Node", UNBOUNDED))?;
        }
        for own in
            class.attributes().iter().map(|&own| &model[own]).filter(|own| own.owner == id && is_portable(&own.ty))
        {
            let (node, domain) = (format!("AT_{}.{}", class.name, own.name), self.domain(&own.ty)?);
            self.node(&node, "AttributeClass", &attribute("name", "string", &own.name))?;
            self.edge(&node, "hasDomain", &domain, "")?;
            self.edge(&class.name, "hasAttribute", &node, "")?;
        }
        Ok(())
    }

    /// Returns the id of the node for a type, which it writes the first time.
    fn domain(&mut self, ty: &Type) -> io::Result<String> {
        let model = self.model;
        let id = match ty {
            Type::Enum(id) => format!("DM_enum_{}", model[*id].name),
            Type::Boolean => "DM_bool".to_owned(),
            _ => format!("DM_{}", model.type_name(ty).replace(['<', '>', ','], ".")),
        };
        if !self.node(&id, domain_kind(ty), "")? {
            return Ok(id);
        }
        match ty {
            Type::Enum(enumeration) => {
                for (name, number) in &model[*enumeration].items {
                    let item = format!("EV_{number}_{name}");
                    self.node(&item, "EnumVal", &attribute("value", "string", name))?;
                    self.edge(&id, "containsValue", &item, "")?;
                }
            }
            Type::Map(key, value) => {
                let pair = format!("{id}pair");
                self.node(&pair, "Tup", "")?;
                self.edge(&id, "hasComponent", &pair, "")?;
                [key, value].into_iter().try_for_each(|part| self.component(&pair, part))?;
            }
            _ => ty.item().into_iter().try_for_each(|item| self.component(&id, item))?,
        }
        Ok(id)
    }

    fn component(&mut self, whole: &str, part: &Type) -> io::Result<()> {
        let part = self.domain(part)?;
        self.edge(whole, "hasComponent", &part, "")
    }

    /// Returns whether the node is new.
    fn node(&mut self, id: &str, kind: &str, content: &str) -> io::Result<bool> {
        let is_new = self.written.insert(id.to_owned());
        if is_new {
            writeln!(self.out, r#"  <node id="{id}"><type xlink:href="{META}#{kind}"/>{content}</node>"#)?;
        }
        Ok(is_new)
    }

    fn edge(&mut self, from: &str, kind: &str, to: &str, content: &str) -> io::Result<()> {
        writeln!(self.out, r#"  <edge from="{from}" to="{to}"><type xlink:href="{META}#{kind}"/>{content}</edge>"#)
    }
}

fn attribute(name: &str, tag: &str, value: &dyn std::fmt::Display) -> String {
    format!(r#"<attr name="{name}"><{tag}>{value}</{tag}></attr>"#)
}
