//! Writing a bigraph, with its metamodel beside it.

use std::io::{self, Write};
use std::path::Path;

use graphwright_core::error::Result;
use graphwright_io::text;

use super::ecore::{self, NAMESPACES, PACKAGE, URI};
use super::java;
use crate::bigraph::Signature;
use crate::bigraph::spelling::{self, Scope, Spelt, plain};
use crate::bigraph::structure::{Place, Structure, Visit};
use crate::exchange::xml::{DECLARATION, escaped};
use crate::format::{Warnings, write_text};

/// Deeper elements are not indented further, so that the file's size stays linear.
const MOST_INDENTED: usize = 32;

pub fn write(structure: &Structure, signature: &Signature, path: &Path) -> Result<Warnings> {
    let mut warnings = Warnings::new();
    let class_name = |name: &str| plain(name, "") + if ecore::is_base_class(name) { "_" } else { "" };
    let controls = spelling::controls(signature, class_name, &mut warnings);
    let unpacked = if text::has_gzip_ending(path) { path.with_extension("") } else { path.to_owned() };
    let metamodel = unpacked.with_extension("ecore");
    let location = metamodel.file_name().unwrap_or_default().to_string_lossy().replace('%', "%25").replace(' ', "%20");
    write_text(path, |out| Writer::new(structure, &controls).document(&location, out))?;
    write_text(&metamodel, |out| ecore::write(signature.controls().map(|it| controls[it.name()].as_str()), out))?;
    Ok(warnings)
}

struct Writer<'a> {
    structure: &'a Structure,
    controls: &'a Spelt<'a>,
    edges: Vec<usize>,
    /// By link.
    link_names: Vec<String>,
    link_paths: Vec<String>,
    /// By node: its parent, and its position there.
    positions: Vec<(Place, usize)>,
}

impl<'a> Writer<'a> {
    fn new(structure: &'a Structure, controls: &'a Spelt<'a>) -> Self {
        let (edges, mut link_paths) = (structure.edges(), vec![String::new(); structure.links.len()]);
        edges.iter().enumerate().for_each(|(at, &link)| link_paths[link] = format!("//@bEdges.{at}"));
        structure.outer.values().enumerate().for_each(|(at, &link)| link_paths[link] = format!("//@bOuterNames.{at}"));
        let mut positions = vec![(Place::Root(0), 0); structure.nodes.len()];
        for place in structure.places() {
            structure.children(place).iter().enumerate().for_each(|(at, &child)| positions[child] = (place, at));
        }
        let (link_names, _) = spelling::links(structure, str::to_owned, &mut Vec::new());
        Self { structure, controls, edges, link_names, link_paths, positions }
    }

    fn document(&self, metamodel: &str, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "{DECLARATION}\n<{PACKAGE}:BBigraph {NAMESPACES} xmlns:{PACKAGE}=\"{URI}\"")?;
        writeln!(out, r#"    xsi:schemaLocation="{URI} {}">"#, escaped(metamodel)?)?;
        self.places(out)?;
        self.links(out)?;
        writeln!(out, "</{PACKAGE}:BBigraph>")
    }

    fn places(&self, out: &mut dyn Write) -> io::Result<()> {
        // Given names are claimed first, so that they stay as they are.
        let (nodes, mut scope) = (&self.structure.nodes, Scope::new(str::to_owned));
        let mut names: Vec<_> = nodes.iter().map(|node| node.name.as_deref().map(|name| scope.fresh(name))).collect();
        let mut depth = 1;
        for visit in self.structure.walk() {
            depth -= usize::from(matches!(visit, Visit::Leave(_)));
            let indent = "  ".repeat(depth.min(MOST_INDENTED));
            depth += usize::from(matches!(visit, Visit::Enter(_)));
            match visit {
                Visit::Enter(Place::Root(index)) => writeln!(out, r#"{indent}<bRoots index="{index}">"#)?,
                Visit::Leave(Place::Root(_)) => writeln!(out, "{indent}</bRoots>")?,
                Visit::Site(index) => writeln!(out, r#"{indent}<bChild xsi:type="{PACKAGE}:BSite" index="{index}"/>"#)?,
                Visit::Leave(Place::Node(_)) => writeln!(out, "{indent}</bChild>")?,
                Visit::Enter(Place::Node(number)) => {
                    let (node, name) = (&nodes[number], names[number].take().unwrap_or_else(|| scope.fresh("v")));
                    let (control, name) = (&self.controls[node.control.name()], escaped(&name)?);
                    writeln!(out, r#"{indent}<bChild xsi:type="{PACKAGE}:{control}" name="{name}">"#)?;
                    for (index, link) in node.linked() {
                        writeln!(out, r#"{indent}  <bPorts index="{index}" bLink="{}"/>"#, self.link_paths[link])?;
                    }
                    for (key, value) in &node.attributes {
                        writeln!(
                            out,
                            r#"{indent}  <attributes key="{}" value="{}"/>"#,
                            escaped(key)?,
                            java::write(value)
                        )?;
                    }
                }
            }
        }
        Ok(())
    }

    fn links(&self, out: &mut dyn Write) -> io::Result<()> {
        // By link: the node of each port, or none for an inner name, and the position among its like.
        let mut points = vec![Vec::new(); self.structure.links.len()];
        for (number, node) in self.structure.nodes.iter().enumerate() {
            node.linked().enumerate().for_each(|(at, (_, link))| points[link].push((Some(number), at)));
        }
        for (at, (name, &link)) in self.structure.inner.iter().enumerate() {
            points[link].push((None, at));
            writeln!(out, r#"  <bInnerNames name="{}" bLink="{}"/>"#, escaped(name)?, self.link_paths[link])?;
        }
        let edges = self.edges.iter().map(|&link| ("bEdges", link));
        for (element, link) in edges.chain(self.structure.outer.values().map(|&link| ("bOuterNames", link))) {
            write!(out, r#"  <{element} name="{}""#, escaped(&self.link_names[link])?)?;
            for (position, &(node, at)) in points[link].iter().enumerate() {
                write!(out, "{}", if position == 0 { r#" bPoints=""# } else { " " })?;
                match node {
                    Some(node) => write!(out, "{}/@bPorts.{at}", self.path(node))?,
                    None => write!(out, "//@bInnerNames.{at}")?,
                }
            }
            writeln!(out, "{}/>", if points[link].is_empty() { "" } else { "\"" })?;
        }
        Ok(())
    }

    fn path(&self, node: usize) -> String {
        let (mut steps, mut place) = (Vec::new(), Place::Node(node));
        loop {
            match place {
                Place::Node(node) => {
                    steps.push(format!("/@bChild.{}", self.positions[node].1));
                    place = self.positions[node].0;
                }
                Place::Root(root) => return steps.iter().rev().fold(format!("//@bRoots.{root}"), |path, it| path + it),
            }
        }
    }
}
