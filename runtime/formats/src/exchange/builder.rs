//! Makes the elements that a reader finds, and checks them against the model.

use graphwright_core::error::{Error, Result};
use graphwright_core::graph::{Element, Graph, NodeId};
use graphwright_core::schema::{AttributeId, ClassId, ClassKind, Directedness, Model, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use super::datum::{Datum, hint, is_portable};
use super::{FileLine, Warnings};

/// A node or an edge as a file describes it.
pub struct Record<'a> {
    pub place: FileLine<'a>,
    /// What edges call a node by.
    pub id: Option<String>,
    /// The persistent name, which is taken if it is free.
    pub name: Option<String>,
    pub class: Option<String>,
    pub source: Option<String>,
    pub target: Option<String>,
    /// Decides the class of an edge that names none.
    pub directed: bool,
    pub values: Vec<(String, Datum)>,
}

impl<'a> Record<'a> {
    pub fn at(place: FileLine<'a>) -> Self {
        Self {
            place,
            id: None,
            name: None,
            class: None,
            source: None,
            target: None,
            directed: true,
            values: Vec::new(),
        }
    }

    /// Takes a value under a key of the formats that have no model: see [`super::key_of`].
    pub fn put(&mut self, key: &str, datum: Datum) {
        let text = || Some(&datum).filter(|datum| **datum != Datum::Null).map(Datum::to_string);
        match key {
            "id" => (self.id, self.name) = (text(), text()),
            "type" => self.class = text().map(|class| class.trim().to_owned()).filter(|class| !class.is_empty()),
            "source" => self.source = text(),
            "target" => self.target = text(),
            _ => self.values.push((key.strip_prefix('.').unwrap_or(key).to_owned(), datum)),
        }
    }
}

pub struct Builder<'g, 'a> {
    graph: &'g mut Graph,
    pub model: &'g Model,
    pub warnings: Warnings,
    /// Whether an edge brings its ends into being.
    pub implies_nodes: bool,
    /// In a table, a real number may have a decimal comma. Says whether that is its custom, as with semicolons.
    pub decimal_comma: Option<bool>,
    nodes: FxHashMap<String, NodeId>,
    /// The edges from the first one on that came before one of its ends.
    waiting: Vec<Record<'a>>,
    classes: FxHashMap<(Option<String>, ClassKind), ClassId>,
    unknown: FxHashSet<(ClassId, String)>,
}

impl<'a> Builder<'_, 'a> {
    /// Has `read` add to `graph`.
    pub fn fill(graph: &mut Graph, read: impl FnOnce(&mut Builder<'_, 'a>) -> Result<()>) -> Result<Warnings> {
        let model = &*graph.model().clone();
        let (warnings, nodes, waiting, classes, unknown) = Default::default();
        let mut builder = Builder {
            graph,
            model,
            warnings,
            implies_nodes: false,
            decimal_comma: None,
            nodes,
            waiting,
            classes,
            unknown,
        };
        read(&mut builder)?;
        std::mem::take(&mut builder.waiting).into_iter().try_for_each(|record| builder.connect(record))?;
        Ok(builder.warnings)
    }

    pub fn node(&mut self, mut record: Record<'a>) -> Result<NodeId> {
        let id = record.id.take().ok_or_else(|| record.place.error("the node has no `id`"))?;
        if self.nodes.contains_key(&id) {
            return Err(record.place.error(format!("there is already a node `{id}`")));
        }
        let class = self.class(&mut record, ClassKind::Node)?;
        let node = self.add_node(class, record.name.as_deref());
        self.nodes.insert(id, node);
        // In a node these keys have no meaning of their own.
        let ends = [("source", record.source.take()), ("target", record.target.take())];
        record.values.extend(ends.into_iter().filter_map(|(key, text)| Some((key.to_owned(), Datum::Text(text?)))));
        self.set_all(Element::Node(node), class, &record)?;
        Ok(node)
    }

    pub fn edge(&mut self, record: Record<'a>) -> Result<()> {
        let is_known = |end: &Option<String>| end.as_ref().is_none_or(|id| self.nodes.contains_key(id));
        if self.implies_nodes || (self.waiting.is_empty() && is_known(&record.source) && is_known(&record.target)) {
            return self.connect(record);
        }
        self.waiting.push(record);
        Ok(())
    }

    fn connect(&mut self, mut record: Record<'a>) -> Result<()> {
        let source = self.end(record.source.take(), "source", record.place)?;
        let target = self.end(record.target.take(), "target", record.place)?;
        let directedness = if record.directed { Directedness::Directed } else { Directedness::Undirected };
        let class = self.class(&mut record, ClassKind::Edge(directedness))?;
        let edge = self.add_edge(class, source, target, record.name.as_deref())?;
        self.set_all(edge, class, &record)
    }

    fn end(&mut self, id: Option<String>, role: &str, place: FileLine<'a>) -> Result<NodeId> {
        let id = id.ok_or_else(|| place.error(format!("the edge has no `{role}`")))?;
        match self.nodes.get(&id) {
            Some(&node) => Ok(node),
            None if self.implies_nodes => {
                self.node(Record { name: Some(id.clone()), id: Some(id), ..Record::at(place) })
            }
            None => Err(place.error(format!("the edge's {role} `{id}` is not among the nodes"))),
        }
    }

    fn class(&mut self, record: &mut Record, kind: ClassKind) -> Result<ClassId> {
        let key = (record.class.take(), kind);
        if let Some(&class) = self.classes.get(&key) {
            return Ok(class);
        }
        let class = match &key.0 {
            Some(name) => named_class(self.model, name, kind).map_err(|cause| record.place.error(cause))?,
            None => default_class(self.model, kind),
        };
        self.classes.insert(key, class);
        Ok(class)
    }

    fn set_all(&mut self, element: Element, class: ClassId, record: &Record) -> Result<()> {
        for (name, datum) in &record.values {
            let attributes = self.model[class].attributes().iter().copied();
            let in_other_case = || only(attributes.filter(|&id| self.model[id].name.eq_ignore_ascii_case(name)));
            match self.model.attribute_named(class, name).or_else(in_other_case) {
                Some(attribute) => self.set(element, attribute, datum, record.place)?,
                None if matches!(datum, Datum::Text(text) if text.is_empty()) || *datum == Datum::Null => {}
                None => self.leave_out(class, name, record.place),
            }
        }
        Ok(())
    }

    /// Warns that `class` has no attribute `name`.
    pub fn leave_out(&mut self, class: ClassId, name: &str, place: FileLine) {
        if self.unknown.insert((class, name.to_owned())) {
            let hint = hint(name, self.model[class].attributes().iter().map(|&id| &*self.model[id].name));
            let cause = format!("`{name}` is left out: `{}` has no such attribute{hint}", self.model[class].name);
            self.warnings.add(place.error(cause).to_string());
        }
    }

    pub fn leave_out_of_graph(&mut self, name: &str, place: FileLine) {
        self.warnings.add(place.error(format!("`{name}` is left out: a graph has no attributes")).to_string());
    }

    /// A gap in the file leaves the attribute as the model initialises it.
    pub fn set(&mut self, element: Element, attribute: AttributeId, datum: &Datum, place: FileLine) -> Result<()> {
        let (name, ty) = (&self.model[attribute].name, &self.model[attribute].ty);
        let is_gap = match datum {
            Datum::Null => ty.is_scalar(),
            Datum::Text(text) => text.trim().is_empty() && *ty != Type::String,
            _ => false,
        };
        if is_gap {
            return Ok(());
        }
        if !is_portable(ty) {
            let cause = format!("only GRS holds the type `{}`", self.model.type_name(ty));
            return Err(place.error(format!("in the attribute `{name}`: {cause}")));
        }
        let value = match (datum, self.decimal_comma) {
            (Datum::Text(text), Some(is_custom)) if matches!(ty, Type::Float | Type::Double) => {
                with_decimal_point(text, is_custom).and_then(|text| Datum::Text(text).to_value(ty, self.model))
            }
            _ => datum.to_value(ty, self.model),
        };
        let value = value.map_err(|cause| place.error(format!("in the attribute `{name}`: {cause}")))?;
        self.graph.set_attribute(element, attribute, value);
        Ok(())
    }

    pub fn add_node(&mut self, class: ClassId, name: Option<&str>) -> NodeId {
        let graph = &mut *self.graph;
        name.and_then(|name| graph.add_named_node(class, name).ok()).unwrap_or_else(|| graph.add_node(class))
    }

    pub fn add_edge(&mut self, class: ClassId, source: NodeId, target: NodeId, name: Option<&str>) -> Result<Element> {
        let graph = &mut *self.graph;
        let named = name.and_then(|name| graph.add_named_edge(class, source, target, name).ok());
        named.map_or_else(|| graph.add_edge(class, source, target), Ok).map(Element::Edge)
    }

    pub fn name_graph(&mut self, name: &str) {
        self.graph.set_name(name);
    }
}

/// A class of a package may be named without it, if only one has that name.
fn named_class(model: &Model, name: &str, kind: ClassKind) -> Result<ClassId> {
    let (word, root) =
        if kind == ClassKind::Node { ("node", ClassId::NODE) } else { ("edge", ClassId::ARBITRARY_EDGE) };
    let family = model[root].descendants().iter().copied();
    let exact = family.clone().find(|&id| model[id].name == name);
    let unqualified = || only(family.clone().filter(|&id| model[id].name.rsplit("::").next() == Some(name)));
    match exact.or_else(unqualified) {
        Some(class) if model[class].is_abstract => Err(Error::new(format!("the {word} class `{name}` is abstract"))),
        Some(class) => Ok(class),
        None => Err(Error::new(format!(
            "the model has no {word} class `{name}`{}",
            hint(name, family.map(|id| &*model[id].name))
        ))),
    }
}

/// For an element that names no class: the only one that the model declares for its kind, or else the built-in one.
pub fn default_class(model: &Model, kind: ClassKind) -> ClassId {
    let root = match kind {
        ClassKind::Edge(Directedness::Undirected) => ClassId::UNDIRECTED_EDGE,
        ClassKind::Edge(_) => ClassId::EDGE,
        _ => ClassId::NODE,
    };
    only(model[root].concrete().iter().copied().filter(|&class| class != root)).unwrap_or(root)
}

/// `1,234` may be a thousand times what `1,5` suggests, so it is only taken where commas are the custom.
fn with_decimal_point(text: &str, comma_is_custom: bool) -> Result<String> {
    match text.trim().split_once(',') {
        Some((whole, fraction)) if !whole.contains('.') && !fraction.contains([',', '.']) => {
            let digits = whole.trim_start_matches(['-', '+']);
            if !comma_is_custom && fraction.len() == 3 && digits.len() <= 3 && !digits.starts_with('0') {
                return Err(Error::new(format!(
                    "`{text}` is ambiguous; write `{whole}.{fraction}` or `{whole}{fraction}`"
                )));
            }
            Ok(format!("{whole}.{fraction}"))
        }
        _ => Ok(text.to_owned()),
    }
}

fn only<T>(mut items: impl Iterator<Item = T>) -> Option<T> {
    items.next().filter(|_| items.next().is_none())
}
