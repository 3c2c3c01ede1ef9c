//! From the graph that describes a GXL file's model to a `.gm` file.
//!
//! GXL has one kind of integer and one of real number. As in GrGen.NET, they become `int` and `double`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use graphwright_core::error::{Error, Result};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Item, value, walk};
use crate::exchange::builder::Record;
use crate::exchange::generated::{self, identifier};

const BUILT_IN: [&str; 4] = ["Node", "AEdge", "Edge", "UEdge"];
/// Containers in containers; this also ends a domain that contains itself.
const MAX_DOMAIN_DEPTH: usize = 8;

#[derive(Default)]
struct Description<'a> {
    nodes: Vec<Record<'a>>,
    by_id: FxHashMap<String, usize>,
    /// By the id of their source.
    edges: FxHashMap<String, Vec<Record<'a>>>,
}

/// Writes the model of a GXL file beside it, as `NAME__gxl.gm`, and returns that path.
pub fn write_model(path: &Path) -> Result<PathBuf> {
    let mut description = Description::default();
    walk(path, |item, is_model| {
        match item {
            _ if !is_model => return Ok(description.nodes.is_empty()),
            Item::Node(node) => {
                description.by_id.insert(node.id.clone().unwrap_or_default(), description.nodes.len());
                description.nodes.push(node);
            }
            Item::Edge(edge) => {
                description.edges.entry(edge.source.clone().unwrap_or_default()).or_default().push(edge)
            }
            Item::Graph(_) | Item::GraphAttribute(..) => {}
        }
        Ok(true)
    })?;
    let graph_class =
        description.nodes.iter().find(|node| kind(node) == "GraphClass").ok_or_else(|| {
            Error::new(format!("{} holds no model; name a .gm or .grg file after it", path.display()))
        })?;
    let (origin, declarations) = (path.file_name().unwrap_or_default().to_string_lossy(), description.declarations()?);
    generated::somewhere(|place| {
        let model = place(path.with_file_name(format!("{}__gxl.gm", identifier(&name(graph_class)))));
        generated::write(&model, &origin, &declarations).map(|()| model)
    })
}

fn kind<'r>(record: &'r Record) -> &'r str {
    record.class.as_deref().unwrap_or_default()
}

fn id<'r>(record: &'r Record) -> &'r str {
    record.id.as_deref().unwrap_or_default()
}

/// An enum has no name in GXL; GrGen.NET keeps it in the id.
fn name(node: &Record) -> String {
    value(node, "name").unwrap_or_else(|| id(node).trim_start_matches("DM_enum_").to_owned())
}

/// A name that is to be found again when the graph is read, so it must be usable as it is.
fn checked(name: String, node: &Record) -> Result<String> {
    let is_identifier = |part: &str| identifier(part) == part && part.starts_with(|c: char| !c.is_ascii_digit());
    if name.splitn(2, "::").all(is_identifier) {
        return Ok(name);
    }
    Err(node.place.error(format!("`{name}` cannot be a name in a model")))
}

impl Description<'_> {
    fn declarations(&self) -> Result<String> {
        let mut packages = BTreeMap::<String, String>::new();
        for node in self.nodes.iter().filter(|node| matches!(kind(node), "Enum" | "NodeClass" | "EdgeClass")) {
            let full_name = checked(name(node), node)?;
            let (package, own_name) = full_name.split_once("::").unwrap_or(("", &full_name));
            let declaration = match kind(node) {
                _ if BUILT_IN.contains(&&*full_name) => continue,
                "Enum" => self.enumeration(node, own_name)?,
                _ => self.class(node, own_name)?,
            };
            *packages.entry(package.to_owned()).or_default() += &declaration;
        }
        let outside = packages.remove("").unwrap_or_default();
        Ok(packages.iter().map(|(name, inside)| generated::package(name, inside)).chain([outside]).collect())
    }

    /// The nodes that the edges of one kind lead to from `node`.
    fn linked(&self, node: &Record, link: &str) -> Result<Vec<&Record<'_>>> {
        let edges = self.edges.get(id(node)).into_iter().flatten().filter(|edge| kind(edge) == link);
        let target = |edge: &Record| {
            let id = edge.target.as_deref().unwrap_or_default();
            let index = self.by_id.get(id).ok_or_else(|| edge.place.error(format!("the model has no node `{id}`")))?;
            Ok(&self.nodes[*index])
        };
        edges.map(target).collect()
    }

    fn enumeration(&self, node: &Record, name: &str) -> Result<String> {
        let item = |item: &Record| {
            let name = checked(value(item, "value").unwrap_or_default(), item)?;
            let number = id(item).strip_prefix("EV_").and_then(|rest| rest.split('_').next()?.parse::<i32>().ok());
            Ok(number.map_or_else(|| name.clone(), |number| format!("{name} = {number}")))
        };
        let items = self.linked(node, "containsValue")?.into_iter().map(item).collect::<Result<Vec<_>>>()?;
        Ok(format!("enum {name} {{ {} }}\n", items.join(", ")))
    }

    fn class(&self, node: &Record, own_name: &str) -> Result<String> {
        let is = |flag, wanted| value(node, flag).is_some_and(|found| found.trim() == wanted);
        let parents = self.linked(node, "isA")?.into_iter().map(|parent| checked(name(parent), parent));
        let mut parents = parents.collect::<Result<Vec<_>>>()?;
        let words = match kind(node) {
            "NodeClass" => "node",
            _ if !is("isdirected", "false") => "edge",
            _ if is("isabstract", "true") && self.is_arbitrary(node)? => "arbitrary edge",
            _ => "undirected edge",
        };
        parents.retain(|parent| !BUILT_IN.contains(&&**parent));
        let mut attributes = Vec::new();
        for attribute in self.linked(node, "hasAttribute")? {
            let domain = self.linked(attribute, "hasDomain")?.pop();
            let domain = domain.ok_or_else(|| attribute.place.error("the attribute has no domain"))?;
            attributes.push(format!("{}:{}", checked(name(attribute), attribute)?, self.type_name(domain, 0)?));
        }
        let modifier = if is("isabstract", "true") && words != "arbitrary edge" { "abstract " } else { "" };
        Ok(generated::class(&format!("{modifier}{words} class {own_name}"), &parents, &attributes))
    }

    /// GXL calls an arbitrary edge class undirected. It differs from a real one in having `AEdge` above it, and not `UEdge`.
    fn is_arbitrary(&self, class: &Record) -> Result<bool> {
        let (mut open, mut ancestors) = (self.linked(class, "isA")?, FxHashSet::default());
        while let Some(ancestor) = open.pop() {
            if ancestors.insert(name(ancestor)) {
                open.extend(self.linked(ancestor, "isA")?);
            }
        }
        Ok(ancestors.contains("AEdge") && !ancestors.contains("UEdge"))
    }

    fn type_name(&self, domain: &Record, depth: usize) -> Result<String> {
        let parts = self.linked(domain, "hasComponent")?;
        let unsupported = || domain.place.error(format!("the domain `{}` has no counterpart in a model", id(domain)));
        Ok(match (kind(domain), &parts[..]) {
            _ if depth > MAX_DOMAIN_DEPTH => return Err(unsupported()),
            ("Bool", _) => "boolean".to_owned(),
            ("Int", _) => "int".to_owned(),
            ("Float", _) => "double".to_owned(),
            ("String", _) => "string".to_owned(),
            ("Enum", _) => checked(name(domain), domain)?,
            ("Set", [pair]) if kind(pair) == "Tup" => match self.linked(pair, "hasComponent")?[..] {
                [key, value] => {
                    format!("map<{}, {}>", self.type_name(key, depth + 1)?, self.type_name(value, depth + 1)?)
                }
                _ => return Err(unsupported()),
            },
            ("Set", [item]) => format!("set<{}>", self.type_name(item, depth + 1)?),
            ("Seq", [item]) if id(domain).starts_with("DM_deque") => {
                format!("deque<{}>", self.type_name(item, depth + 1)?)
            }
            ("Seq" | "Bag", [item]) => format!("array<{}>", self.type_name(item, depth + 1)?),
            _ => return Err(unsupported()),
        })
    }
}
