//! Writes a graph as commands.
//!
//! Elements, objects and subgraphs can refer to one another in cycles and in chains of any length. So each is first
//! declared with its plain attributes alone, and its references wait in a queue, to be written as assignments.

use std::collections::VecDeque;
use std::io::{self, Write};

use graphwright_core::entity;
use graphwright_core::error::{Error, Result};
use graphwright_core::graph::{Element, Graph, GraphId, Name};
use graphwright_core::schema::{AttributeId, ClassId, Model};
use graphwright_core::value::{Container, ContainerKind, Object, Value, needs_declaration};
use rustc_hash::{FxHashMap, FxHashSet};

use super::names::ObjectNames;
use super::{LAST_LINE, PROMISE, SIGNATURE};
use crate::literal::{is_plain, write_digits, write_quoted, write_scalar};

const BUFFER_BYTES: usize = 64 << 10;

/// What an export leaves out.
#[derive(Debug, Default)]
pub struct Omissions {
    /// The command `new graph`, without which the file can only be included.
    pub header: bool,
    pub attributes: Vec<(ClassId, AttributeId)>,
}

/// The attributes of one class, sorted by how they are written.
#[derive(Default)]
struct Layout {
    /// With the text up to the value, and whether a null must be spelt out because the class starts with another value.
    plain: Vec<(AttributeId, String, bool)>,
    references: Vec<AttributeId>,
}

pub struct Writer<W> {
    pub(super) out: W,
    /// What is not yet handed to `out`.
    pub(super) text: String,
    layouts: Vec<Layout>,
    graphs: FxHashMap<GraphId, String>,
    graph_names: FxHashSet<String>,
    /// The graph that a reader would be in at this point.
    current: GraphId,
    pub(super) objects: ObjectNames,
    /// Declared owners whose references are still to be written.
    pending: VecDeque<(Value, GraphId)>,
    /// For recordings: which attributes have referred to each element.
    pub(super) referrers: Option<FxHashMap<Value, FxHashSet<(Value, AttributeId)>>>,
    /// How many references to deleted elements were left out.
    pub dangling: usize,
    /// Whether the text says where it ends. A recording cannot.
    pub marks_end: bool,
}

impl<W: Write> Writer<W> {
    pub fn new(out: W, model: &Model, omitted: &[(ClassId, AttributeId)]) -> Self {
        let layout = |class: ClassId| {
            let mut layout = Layout::default();
            for &id in
                model[class].attributes().iter().filter(|&&id| !model[id].is_const && !omitted.contains(&(class, id)))
            {
                match is_plain(&model[id].ty) {
                    true => layout.plain.push((id, format!(", {} = ", model[id].name), !starts_null(model, class, id))),
                    false => layout.references.push(id),
                }
            }
            layout
        };
        Self {
            out,
            text: String::new(),
            layouts: model.class_ids().map(layout).collect(),
            graphs: FxHashMap::default(),
            graph_names: FxHashSet::default(),
            current: GraphId(0),
            objects: ObjectNames::default(),
            pending: VecDeque::new(),
            referrers: None,
            dangling: 0,
            marks_end: false,
        }
    }

    /// Writes all of `host`, after a `new graph` for the `model` file if one is given.
    pub fn graph(&mut self, host: &Graph, model: Option<&str>) -> Result<()> {
        self.subgraph(host, host, model)
    }

    /// The same for a graph other than `here`, which the run is in.
    pub fn subgraph(&mut self, here: &Graph, host: &Graph, model: Option<&str>) -> Result<()> {
        let name = self.name_graph(host);
        self.text.extend([
            "# GRS 1, ",
            SIGNATURE,
            " of Graphwright",
            if self.marks_end { PROMISE } else { "" },
            "\n\n",
        ]);
        if let Some(model) = model {
            self.text.extend(["new graph \"", model, "\" "]);
            write_quoted(&name, &mut self.text);
            self.text.push('\n');
        }
        self.elements(host)?;
        self.references(here)?;
        self.enter(host.id());
        Ok(())
    }

    /// Writes `variable = value`, for a saved session.
    pub fn variable(&mut self, host: &Graph, variable: &str, value: &Value) -> Result<()> {
        self.declare_graphs(host, value)?;
        self.enter(host.id());
        self.text.extend(["::", variable, " = "]);
        let (is_graph, is_word) = (matches!(value, Value::Graph(_)), value.to_double().is_some_and(|x| !x.is_finite()));
        // Standing alone, a quoted text would be read as a string.
        self.text.push_str(if is_graph { "graph " } else { "" });
        let start = self.text.len();
        self.value(host, value)?;
        if is_word {
            let word = self.text.split_off(start).replace('"', "");
            self.text.extend([if word.starts_with('-') { "" } else { "+" }, &word]);
        }
        self.text.push('\n');
        self.references(host)?;
        self.enter(host.id());
        Ok(())
    }

    /// Writes a command as it is.
    pub fn command(&mut self, command: &str) -> Result<()> {
        self.text.push_str(command);
        self.end_command()
    }

    pub fn finish(mut self) -> Result<W> {
        if self.marks_end {
            self.text.extend([LAST_LINE, "\n"]);
        }
        self.spill(0)?;
        Ok(self.out)
    }

    #[inline]
    pub(super) fn spill(&mut self, from_length: usize) -> Result<()> {
        if self.text.len() >= from_length {
            self.out.write_all(self.text.as_bytes()).map_err(write_failed)?;
            self.text.clear();
        }
        Ok(())
    }

    pub(super) fn end_command(&mut self) -> Result<()> {
        self.text.push('\n');
        self.spill(BUFFER_BYTES)
    }

    pub(super) fn knows(&self, graph: GraphId) -> bool {
        self.graphs.contains_key(&graph)
    }

    /// Graphs need not have different names, but in a file they must.
    fn name_graph(&mut self, graph: &Graph) -> String {
        let numbered = (self.graphs.len()..).map(|number| format!("{}_{number}", graph.name()));
        let mut names = std::iter::once(graph.name().to_owned()).chain(numbered);
        let name = names.find(|name| self.graph_names.insert(name.clone())).unwrap_or_default();
        self.graphs.insert(graph.id(), name.clone());
        self.current = graph.id();
        name
    }

    pub(super) fn enter(&mut self, graph: GraphId) {
        if let Some(name) = self.graphs.get(&graph).filter(|_| graph != self.current) {
            self.text.push_str("in ");
            write_quoted(name, &mut self.text);
            self.text.push('\n');
            self.current = graph;
        }
    }

    fn elements(&mut self, graph: &Graph) -> Result<()> {
        entity::oldest_first(graph).into_iter().try_for_each(|element| self.declare(graph, element))
    }

    /// Writes the command that creates `element` in the current graph.
    pub(super) fn declare(&mut self, graph: &Graph, element: Element) -> Result<()> {
        let (model, class, text) = (&**graph.model(), graph.class(element), &mut self.text);
        text.push_str("new ");
        if let Element::Edge(edge) = element {
            write_element(graph, graph.source(edge).into(), text);
            text.push_str(" - ");
        }
        text.push(':');
        text.push_str(&model[class].name);
        text.push_str("($ = ");
        write_name(graph.name_of(element), text);
        self.plain_attributes(graph, class, |attribute| graph.attribute(element, attribute))?;
        if let Element::Edge(edge) = element {
            self.text.push_str(" -> ");
            write_element(graph, graph.target(edge).into(), &mut self.text);
        }
        if !self.layouts[class.index()].references.is_empty() {
            self.pending.push_back((graph.value(element), graph.id()));
        }
        self.end_command()
    }

    /// The rest of a constructor.
    #[inline]
    fn plain_attributes(
        &mut self,
        graph: &Graph,
        class: ClassId,
        value_of: impl Fn(AttributeId) -> Value,
    ) -> Result<()> {
        for position in 0..self.layouts[class.index()].plain.len() {
            let (attribute, introduction, spells_null) = &self.layouts[class.index()].plain[position];
            let value = value_of(*attribute);
            if *spells_null || !value.is_null() {
                self.text.push_str(introduction);
                self.value(graph, &value)?;
            }
        }
        self.text.push(')');
        Ok(())
    }

    /// Works off the queue. `here` is the graph that the run is in.
    pub(super) fn references(&mut self, here: &Graph) -> Result<()> {
        while let Some((owner, found_in)) = self.pending.pop_front() {
            let Some(class) = entity::living_class(here, &owner) else { continue };
            for attribute in self.layouts[class.index()].references.clone() {
                let value = entity::attribute(here, &owner, attribute)?;
                if !is_untouched(here.model(), class, attribute, &value) {
                    self.assignment(here, &owner, found_in, attribute, &value)?;
                }
            }
        }
        Ok(())
    }

    /// Writes `owner.attribute = value`, as seen from the graph `within`.
    pub(super) fn assignment(
        &mut self,
        here: &Graph,
        owner: &Value,
        within: GraphId,
        attribute: AttributeId,
        value: &Value,
    ) -> Result<()> {
        self.begin_change(here, owner, within, attribute, &[value])?;
        self.text.push_str(" = ");
        self.value(here, value).map_err(|error| {
            let declared = &here.model()[attribute];
            let name = format!("{}.{}", here.model()[declared.owner].name, declared.name);
            Error::new(format!("`{name}` cannot be written: {error}; `skip/{name}` leaves it out of an export"))
        })?;
        self.end_command()
    }

    /// Writes `owner.attribute`, after all that the `values` of the change need.
    pub(super) fn begin_change(
        &mut self,
        here: &Graph,
        owner: &Value,
        within: GraphId,
        attribute: AttributeId,
        values: &[&Value],
    ) -> Result<()> {
        for value in values.iter().filter(|_| !is_plain(&here.model()[attribute].ty)) {
            self.declare_graphs(here, value)?;
            if let Some(referrers) = &mut self.referrers {
                for element in entity::parts(value).into_iter().filter(|part| entity::home(part).is_some()) {
                    referrers.entry(element).or_default().insert((owner.clone(), attribute));
                }
            }
        }
        self.enter(within);
        self.value(here, owner)?;
        self.text.extend([".", &here.model()[attribute].name]);
        Ok(())
    }

    /// Declares the graphs in `value`, and those of its elements, as far as they are new.
    fn declare_graphs(&mut self, here: &Graph, value: &Value) -> Result<()> {
        for part in entity::parts(value) {
            let graph = match &part {
                Value::Graph(graph) if !self.knows(graph.id()) => here.view(graph)?,
                _ => {
                    match entity::home(&part).filter(|&home| !self.knows(home)).and_then(|_| entity::find(here, &part))
                    {
                        Some((graph, _)) => graph,
                        None => continue,
                    }
                }
            };
            let name = self.name_graph(&graph);
            self.text.push_str("add new graph ");
            write_quoted(&name, &mut self.text);
            self.end_command()?;
            self.elements(&graph)?;
        }
        Ok(())
    }

    /// Writes a value whose graphs are declared.
    #[inline]
    pub(super) fn value(&mut self, here: &Graph, value: &Value) -> Result<()> {
        if write_scalar(here.model(), value, &mut self.text) { Ok(()) } else { self.compound(here, value) }
    }

    fn compound(&mut self, here: &Graph, value: &Value) -> Result<()> {
        match value {
            Value::Node(_) | Value::Edge(_) => self.element(here, value),
            Value::Graph(graph) => {
                write_quoted(self.graphs.get(&graph.id()).map_or("", String::as_str), &mut self.text)
            }
            Value::Object(object) => return self.object(here, object),
            Value::External(external) => {
                let written = here.model().hooks().serialize(external);
                let written = written.ok_or_else(|| needs_declaration("write an external value", "emit"))??;
                self.text.extend(["external ", external.class_name(here.model()), " "]);
                write_quoted(&written, &mut self.text);
            }
            _ => match value.container().filter(|_| entity::parts(value).iter().all(|part| part.container().is_none()))
            {
                Some(container) => return self.container(here, container),
                None => return Err(Error::new(format!("GRS has no way to write {}", value.kind_name()))),
            },
        }
        Ok(())
    }

    fn element(&mut self, here: &Graph, value: &Value) {
        let Some((graph, element)) = entity::find(here, value) else {
            self.dangling += 1;
            return self.text.push_str("null");
        };
        write_element(&graph, element, &mut self.text);
        if let Some(name) = self.graphs.get(&graph.id()).filter(|_| graph.id() != self.current) {
            self.text.pop();
            self.text.push_str(", ");
            write_quoted(name, &mut self.text);
            self.text.push(')');
        }
    }

    fn object(&mut self, here: &Graph, object: &Object) -> Result<()> {
        if self.objects.knows(object) {
            self.text.extend(["@@(\"", self.objects.name_of(object), "\")"]);
            return Ok(());
        }
        let (model, class) = (here.model(), object.class());
        self.text.extend(["new ", &model[class].name, "@(% = \"", self.objects.name_of(object), "\""]);
        self.pending.push_back((Value::Object(object.clone()), self.current));
        self.plain_attributes(here, class, |attribute| object.get(model, attribute))
    }

    fn container(&mut self, here: &Graph, container: &Container) -> Result<()> {
        let kind = container.kind();
        self.text.push_str(&here.model().type_name(&container.ty()));
        self.text.push(if kind.is_list() { '[' } else { '{' });
        let mut separator = "";
        for (key, value) in container.pairs() {
            if !kind.is_list() && entity::is_dangling(here, &key) {
                self.dangling += 1;
                continue;
            }
            self.text.push_str(std::mem::replace(&mut separator, ","));
            self.value(here, if kind.is_list() { &value } else { &key })?;
            if kind == ContainerKind::Map {
                self.text.push_str("->");
                self.value(here, &value)?;
            }
        }
        self.text.push(if kind.is_list() { ']' } else { '}' });
        Ok(())
    }
}

fn starts_null(model: &Model, class: ClassId, attribute: AttributeId) -> bool {
    !model[attribute].ty.is_container() && !is_initialised(model, class, attribute)
}

/// Whether `value` is null or empty, and so is the attribute in a new instance.
pub(super) fn is_untouched(model: &Model, class: ClassId, attribute: AttributeId, value: &Value) -> bool {
    match value.container() {
        Some(container) => container.is_empty() && !is_initialised(model, class, attribute),
        None => value.is_null() && starts_null(model, class, attribute),
    }
}

fn is_initialised(model: &Model, class: ClassId, attribute: AttributeId) -> bool {
    model[class].initial.iter().any(|(initialised, _)| *initialised == attribute)
}

#[inline]
pub(super) fn write_element(graph: &Graph, element: Element, text: &mut String) {
    text.push_str("@(");
    write_name(graph.name_of(element), text);
    text.push(')');
}

#[inline]
pub(super) fn write_name(name: Name<'_>, text: &mut String) {
    match name {
        Name::Given(name) => write_quoted(name, text),
        Name::Automatic(number) => {
            text.push_str("\"$");
            write_digits::<16>(number.into(), text);
            text.push('"');
        }
    }
}

pub(crate) fn write_failed(cause: io::Error) -> Error {
    Error::new(cause.to_string())
}
