//! Writes XMI: a forest along the containment edges, with all other edges as references by id.
//!
//! A graph need not be a forest. A second containment edge to a node, or one that closes a cycle, is a reference too.

use std::io::{self, Write};
use std::path::Path;

use graphwright_core::error::{Error, Result};
use graphwright_core::graph::{Element, Graph};
use graphwright_core::schema::{AttributeId, ClassId, Model, Type, annotation};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{CONTAINMENT, NAMESPACE, ORDERING};
use crate::exchange::datum::Datum;
use crate::exchange::view::View;
use crate::exchange::xml::{DECLARATION, escaped, id_of};
use crate::exchange::{Warnings, replace};

/// Deeper elements are not indented further, or a long chain would make a file of quadratic size.
const MAX_INDENT: usize = 40;

struct Reference<'a> {
    name: &'a str,
    position: Option<i64>,
    contains: bool,
    target: Element,
}

struct Forest<'a> {
    view: &'a View<'a>,
    /// Each namespace with its prefix.
    namespaces: Vec<(&'a str, String)>,
    /// `sh:Shop` for each class that came from Ecore.
    names: FxHashMap<ClassId, String>,
    references: FxHashMap<Element, Vec<Reference<'a>>>,
    placed: FxHashSet<Element>,
    warnings: Warnings,
}

enum PendingTag<'a> {
    Open { node: Element, reference: Option<&'a str>, depth: usize },
    Close { name: String, depth: usize },
}

pub fn write(path: &Path, graph: &Graph) -> Result<Warnings> {
    let view = View::new(graph);
    let (namespaces, names, references, placed) = Default::default();
    let mut forest = Forest { view: &view, namespaces, names, references, placed, warnings: view.unportable() };
    forest.name_classes();
    if forest.names.is_empty() {
        return Err(Error::new(format!(
            "cannot write {}: XMI needs a model imported from .ecore files",
            path.display()
        )));
    }
    forest.gather_references();
    replace(path, |out| forest.write(out))?;
    Ok(forest.warnings)
}

/// The package and the class in `_sh::_Shop`.
fn ecore_name(model: &Model, class: ClassId) -> Option<(&str, &str)> {
    model[class].name.strip_prefix('_')?.split_once("::_")
}

impl<'a> Forest<'a> {
    fn name_classes(&mut self) {
        let model = self.view.model;
        for &class in model[ClassId::NODE].descendants() {
            let Some((package, name)) = ecore_name(model, class) else { continue };
            let namespace = annotation(&model[class].annotations, NAMESPACE).unwrap_or(package);
            let known = self.namespaces.iter().position(|known| known.0 == namespace);
            let index = known.unwrap_or_else(|| {
                let is_taken = self.namespaces.iter().any(|known| known.1 == package);
                let number = if is_taken { self.namespaces.len().to_string() } else { String::new() };
                self.namespaces.push((namespace, format!("{package}{number}")));
                self.namespaces.len() - 1
            });
            self.names.insert(class, format!("{}:{name}", self.namespaces[index].1));
        }
    }

    fn gather_references(&mut self) {
        let (view, model) = (self.view, self.view.model);
        for &edge in &view.edges {
            let (class, Some([source, target])) = (&model[view.class(edge)], view.ends(edge)) else { continue };
            let owners = model[view.class(source)].ancestors().iter();
            let names = owners.filter_map(|&owner| class.name.strip_prefix(&model[owner].name)?.strip_prefix('_'));
            let has_ends = [source, target].iter().all(|&end| self.names.contains_key(&view.class(end)));
            let Some(name) = names.min_by_key(|name| name.len()).filter(|_| has_ends) else {
                self.warnings.add(format!("edges of `{}` are left out where they are no Ecore reference", class.name));
                continue;
            };
            let mut position = None;
            for (id, datum) in view.values(edge) {
                if model[id].name == ORDERING { position = datum.to_string().parse().ok() } else { self.leave_out(id) }
            }
            let contains =
                annotation(&class.annotations, CONTAINMENT).is_some_and(|value| value.eq_ignore_ascii_case("true"));
            self.references.entry(source).or_default().push(Reference { name, position, contains, target });
        }
        self.references.values_mut().for_each(|all| all.sort_by_key(|reference| (reference.name, reference.position)));
    }

    fn leave_out(&mut self, id: AttributeId) {
        let (model, attribute) = (self.view.model, &self.view.model[id]);
        self.warnings
            .add(format!("`{}.{}` is left out: it is not from Ecore", model[attribute.owner].name, attribute.name));
    }

    fn write(&mut self, out: &mut impl Write) -> io::Result<()> {
        write!(out, "{DECLARATION}\n<xmi:XMI xmi:version=\"2.0\" xmlns:xmi=\"http://www.omg.org/XMI\"")?;
        write!(out, " xmlns:xsi=\"http://www.w3.org/2001/XMLSchema-instance\"")?;
        for (namespace, prefix) in &self.namespaces {
            write!(out, r#" xmlns:{prefix}="{}""#, escaped(namespace)?)?;
        }
        writeln!(out, ">")?;
        let contained = self.references.values().flatten().filter(|reference| reference.contains);
        let contained: FxHashSet<_> = contained.map(|reference| reference.target).collect();
        let (rest, roots): (Vec<Element>, Vec<_>) = self.view.nodes.iter().partition(|node| contained.contains(node));
        for node in roots.into_iter().chain(rest) {
            let class = self.view.class(node);
            if !self.names.contains_key(&class) {
                self.warnings
                    .add(format!("nodes of `{}` are left out: it is not from Ecore", self.view.model[class].name));
            } else if self.placed.insert(node) {
                self.write_tree(out, node)?;
            }
        }
        writeln!(out, "</xmi:XMI>")
    }

    fn write_tree(&mut self, out: &mut impl Write, root: Element) -> io::Result<()> {
        let mut pending = vec![PendingTag::Open { node: root, reference: None, depth: 1 }];
        while let Some(tag) = pending.pop() {
            let (PendingTag::Open { depth, .. } | PendingTag::Close { depth, .. }) = tag;
            write!(out, "{:1$}", "", depth.min(MAX_INDENT))?;
            match tag {
                PendingTag::Close { name, .. } => writeln!(out, "</{name}>")?,
                PendingTag::Open { node, reference, .. } => {
                    let class = self.names[&self.view.class(node)].clone();
                    match reference {
                        Some(name) => write!(out, r#"<{name} xsi:type="{class}""#)?,
                        None => write!(out, "<{class}")?,
                    }
                    let children = self.write_features(out, node)?;
                    writeln!(out, "{}>", if children.is_empty() { "/" } else { "" })?;
                    pending.extend(
                        children
                            .first()
                            .map(|_| PendingTag::Close { name: reference.map_or(class, str::to_owned), depth }),
                    );
                    let open = |child: Reference<'a>| PendingTag::Open {
                        node: child.target,
                        reference: Some(child.name),
                        depth: depth + 1,
                    };
                    pending.extend(children.into_iter().rev().map(open));
                }
            }
        }
        Ok(())
    }

    /// Writes what goes into the tag, and returns what goes inside the element.
    fn write_features(&mut self, out: &mut impl Write, node: Element) -> io::Result<Vec<Reference<'a>>> {
        let (view, model) = (self.view, self.view.model);
        write!(out, r#" xmi:id="{}""#, id_of(&view.name(node)))?;
        for (id, datum) in view.values_without_null(node) {
            let text = match (&datum, &model[id].ty) {
                (Datum::Text(item), Type::Enum(id)) => {
                    annotation(&model[*id].annotations, item).or(item.strip_prefix('_')).unwrap_or(item).to_owned()
                }
                _ => datum.to_string(),
            };
            match model[id].name.strip_prefix('_') {
                Some(name) => write!(out, r#" {name}="{}""#, escaped(&text)?)?,
                None => self.leave_out(id),
            }
        }
        let all = self.references.remove(&node).unwrap_or_default().into_iter();
        let (children, others): (Vec<_>, Vec<_>) =
            all.partition(|edge| edge.contains && self.placed.insert(edge.target));
        for same_name in others.chunk_by(|a, b| a.name == b.name) {
            let ids: Vec<_> = same_name.iter().map(|reference| id_of(&view.name(reference.target))).collect();
            write!(out, r#" {}="{}""#, same_name[0].name, ids.join(" "))?;
        }
        Ok(children)
    }
}
