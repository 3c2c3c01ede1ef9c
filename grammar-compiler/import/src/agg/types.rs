//! The node and edge types of a grammar, and its type graph.

use std::collections::{BTreeSet, HashMap, HashSet};

use graphwright_core::error::Result;
use graphwright_formats::printer::Names;
use petgraph::algo::toposort;
use petgraph::graphmap::DiGraphMap;

use super::Warnings;
use super::graph::Item;
use super::options::{Level, Options, is_set};
use super::value::Type;
use crate::xml::Element;

/// Each type holds the set of its ancestors.
const MOST_TYPES: usize = 5_000;

/// The name of a Java type that no attribute can have here.
#[derive(Clone)]
struct UnsupportedType(String);

#[derive(Default)]
pub struct Class {
    pub identifier: String,
    pub name: String,
    pub is_edge: bool,
    pub is_abstract: bool,
    pub color: Option<String>,
    pub parents: BTreeSet<usize>,
    /// With the class itself.
    ancestors: BTreeSet<usize>,
    /// Without the inherited ones.
    pub attributes: Vec<usize>,
    /// How many nodes there may be.
    pub count: Bounds,
}

pub struct Attribute {
    pub identifier: String,
    name: String,
    pub owner: usize,
    pub ty: Type,
    pub may_be_unset: bool,
    /// The boolean attribute that says that this one has no value. Text is null instead.
    pub unset_flag: String,
}

/// As far as the level of the type graph enforces them.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Bounds {
    pub least: u32,
    pub most: Option<u32>,
}

/// An edge of the type graph.
pub struct Connection {
    pub class: usize,
    pub ends: [usize; 2],
    /// Of the edges that leave one source, and of those that enter one target.
    pub bounds: [Bounds; 2],
}

#[derive(Default)]
pub struct Types {
    pub classes: Vec<Class>,
    pub attributes: Vec<Attribute>,
    pub connections: Vec<Connection>,
    /// The identifiers of the classes.
    pub names: Names,
    class_ids: HashMap<String, usize>,
    /// The Java type of an attribute that is left out.
    attribute_ids: HashMap<String, Result<usize, UnsupportedType>>,
}

impl Types {
    pub fn read(system: &Element, options: &Options, warnings: &Warnings) -> Result<Self> {
        let mut types = Self::default();
        let Some(list) = system.all("Types").next() else { return Ok(types) };
        warnings.other_children(list, &["NodeType", "EdgeType", "Type", "Graph"]);
        let declarations = types.declare(list, system)?;
        let mut hierarchy = DiGraphMap::<usize, ()>::new();
        for (class, written) in declarations.iter().enumerate() {
            hierarchy.add_node(class);
            for parent in written.iter().flat_map(|declaration| declaration.all("Parent")) {
                let parent = types.class(parent, "pID", types.classes[class].is_edge)?;
                types.classes[class].parents.insert(parent);
                hierarchy.add_edge(parent, class, ());
            }
        }
        let parents_first = toposort(&hierarchy, None)
            .map_err(|cycle| declarations[cycle.node_id()][0].error("this type inherits from itself"))?;
        for class in parents_first {
            let inherited = types.classes[class].parents.iter().flat_map(|&parent| &types.classes[parent].ancestors);
            types.classes[class].ancestors = inherited.copied().chain([class]).collect();
            types.declare_attributes(class, &declarations[class], warnings)?;
        }
        if let Some(type_graph) = list.all("Graph").next().filter(|_| options.level > Level::Nothing) {
            types.read_type_graph(type_graph, options.level)?;
        }
        Ok(types)
    }

    /// Gives the declarations of each class: types with the same name, look and attributes are one.
    fn declare<'x>(&mut self, list: &'x Element, system: &Element) -> Result<Vec<Vec<&'x Element>>> {
        let (mut declarations, mut known, mut of_edges) = (Vec::new(), HashMap::new(), HashSet::new());
        edge_types(system, &mut of_edges);
        for written in list.children.iter().filter(|child| child.name.ends_with("Type")) {
            let (id, whole) = (written.need("ID")?, written.need("name")?);
            let is_edge = match written.name.as_str() {
                "Type" => whole.contains("[EDGE]") || of_edges.contains(id),
                name => name == "EdgeType",
            };
            let members: Vec<_> = written.all("AttrType").map(|it| (it.get("attrname"), it.get("typename"))).collect();
            let class = *known.entry((is_edge, whole, members)).or_insert(self.classes.len());
            if class >= MOST_TYPES {
                return Err(written.error(format!("there are more than {MOST_TYPES} types")));
            } else if class == self.classes.len() {
                let (name, look) = whole.rsplit_once("%:").or_else(|| whole.split_once('%')).unwrap_or((whole, ""));
                self.classes.push(Class {
                    identifier: self.names.fresh(name),
                    name: if name.is_empty() { "unnamed" } else { name }.to_owned(),
                    is_edge,
                    is_abstract: is_set(written, "abstract") || is_set(written, "abstarct"),
                    color: color(look),
                    ..Class::default()
                });
                declarations.push(Vec::new());
            }
            declarations[class].push(written);
            self.class_ids.insert(id.to_owned(), class);
        }
        Ok(declarations)
    }

    fn declare_attributes(&mut self, class: usize, declarations: &[&Element], warnings: &Warnings) -> Result<()> {
        let (mut names, mut known) = (Names::default(), HashMap::new());
        // An attribute cannot have the name of its class.
        names.fresh(&self.classes[class].identifier);
        for id in self.attributes_of(class) {
            let inherited = &self.attributes[id];
            names.fresh(&inherited.identifier);
            names.fresh(&inherited.unset_flag);
            known.insert((inherited.name.clone(), inherited.ty), id);
        }
        for written in declarations.iter().flat_map(|declaration| declaration.all("AttrType")) {
            let (name, java) = (written.need("attrname")?, written.need("typename")?);
            let attribute = Type::named(java).ok_or_else(|| UnsupportedType(java.to_owned())).map(|ty| {
                *known.entry((name.to_owned(), ty)).or_insert_with(|| {
                    let identifier = names.fresh(name);
                    let unset_flag = names.fresh(&format!("{identifier}_unset"));
                    let name = name.to_owned();
                    self.classes[class].attributes.push(self.attributes.len());
                    self.attributes.push(Attribute {
                        identifier,
                        name,
                        owner: class,
                        ty,
                        may_be_unset: false,
                        unset_flag,
                    });
                    self.attributes.len() - 1
                })
            });
            if attribute.is_err() {
                warnings
                    .add(written, format!("the attribute `{name}` is left out: its type `{java}` is not supported"));
            }
            self.attribute_ids.insert(written.need("ID")?.to_owned(), attribute);
        }
        Ok(())
    }

    fn read_type_graph(&mut self, graph: &Element, level: Level) -> Result<()> {
        let mut nodes = HashMap::new();
        for node in graph.all("Node") {
            let class = self.class(node, "type", false)?;
            self.classes[class].count = bounds(node, "source", level)?;
            nodes.insert(node.need("ID")?, class);
        }
        for edge in graph.all("Edge") {
            let end = |end| {
                let class = nodes.get(edge.need(end)?).copied();
                class.ok_or_else(|| edge.error(format!("the {end} of this edge is no node of the type graph")))
            };
            self.connections.push(Connection {
                class: self.class(edge, "type", true)?,
                ends: [end("source")?, end("target")?],
                bounds: [bounds(edge, "target", level)?, bounds(edge, "source", level)?],
            });
        }
        Ok(())
    }

    /// The class whose ID is in this attribute of `element`.
    pub fn class(&self, element: &Element, attribute: &str, is_edge: bool) -> Result<usize> {
        let id = element.need(attribute)?;
        let class = self.class_ids.get(id).copied().filter(|&class| self.classes[class].is_edge == is_edge);
        class.ok_or_else(|| element.error(format!("`{id}` is no {} type", if is_edge { "edge" } else { "node" })))
    }

    /// The attribute to which `element` gives a value, in an item of `class`.
    pub fn attribute(&self, element: &Element, class: usize) -> Result<Option<usize>> {
        match self.attribute_ids.get(element.need("type")?) {
            Some(&Ok(attribute)) if self.is_a(class, self.attributes[attribute].owner) => Ok(Some(attribute)),
            Some(Err(UnsupportedType(java))) => {
                Err(element.error(format!("values of the Java type `{java}` are not supported")))
            }
            _ => Ok(None),
        }
    }

    pub fn attributes_of(&self, class: usize) -> impl Iterator<Item = usize> {
        self.classes[class].ancestors.iter().flat_map(|&ancestor| &self.classes[ancestor].attributes).copied()
    }

    pub fn is_a(&self, class: usize, ancestor: usize) -> bool {
        self.classes[class].ancestors.contains(&ancestor)
    }

    /// Whether one element can be of both classes.
    pub fn overlap(&self, first: usize, second: usize) -> bool {
        (0..self.classes.len())
            .any(|class| !self.classes[class].is_abstract && self.is_a(class, first) && self.is_a(class, second))
    }

    /// Makes room in the model for an item that is in a host graph, or that a rule creates.
    pub fn note_instance(&mut self, item: &Item, warnings: &Warnings) {
        let class = &mut self.classes[item.class];
        if std::mem::take(&mut class.is_abstract) {
            warnings.add(item.written, format!("the type `{}` has this instance, so it is not abstract", class.name));
        }
        let unset: Vec<_> = self.attributes_of(item.class).filter(|&id| item.value(id).is_none()).collect();
        unset.into_iter().for_each(|id| self.attributes[id].may_be_unset = true);
    }
}

/// The IDs of the types that edges have. The oldest files do not say what a type is for.
fn edge_types<'x>(element: &'x Element, found: &mut HashSet<&'x str>) {
    found.extend(element.get("type").filter(|_| element.name == "Edge"));
    element.children.iter().for_each(|child| edge_types(child, found));
}

/// The first `java.awt.Color[r=…,g=…,b=…]`, unless it is black as by default.
fn color(look: &str) -> Option<String> {
    let (channels, _) = look.split_once("Color[")?.1.split_once(']')?;
    let channel = |part: &str| Some(format!("{:02x}", part.split_once('=')?.1.parse::<u8>().ok()?));
    let digits: String = channels.split(',').map(channel).collect::<Option<_>>()?;
    (digits.len() == 6 && digits != "000000").then(|| format!("#{digits}"))
}

fn bounds(element: &Element, end: &str, level: Level) -> Result<Bounds> {
    let bound = |suffix: &str, from: Level| match element.get(&format!("{end}{suffix}")).map(str::trim) {
        _ if level < from => Ok(None),
        None | Some("" | "*" | "-1") => Ok(None),
        Some(text) => text.parse().map(Some).map_err(|_| element.error(format!("`{text}` is no multiplicity"))),
    };
    Ok(Bounds { least: bound("min", Level::Minima)?.unwrap_or(0), most: bound("max", Level::Maxima)? })
}
