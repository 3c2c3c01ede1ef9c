//! A recording: an export, followed by a command for each change.
//!
//! Changes to subgraphs and objects that the file has not mentioned are left out. Should one become reachable later, it
//! is written then, as it is by that time.

use std::io::Write;
use std::path::{Path, PathBuf};

use graphwright_core::entity;
use graphwright_core::error::{Error, Result};
use graphwright_core::graph::{Change, Element, Graph, GraphId, Observer, Owner};
use graphwright_core::schema::AttributeId;
use graphwright_core::value::{Edit, Value};
use graphwright_io::atomic::AtomicFile;

use super::write::{Writer, is_untouched, write_element, write_failed, write_name};
use crate::literal::write_quoted;

pub struct Recorder {
    path: PathBuf,
    host: GraphId,
    writer: Writer<AtomicFile>,
    /// An observer cannot fail, so the first error waits here. Nothing is written after it.
    failure: Option<Error>,
}

impl Recorder {
    /// `model` is the file that the recording's `new graph` names.
    pub fn start(path: &Path, host: &Graph, model: &str) -> Result<Self> {
        let mut recorder = Self::draft(path, host, model)?;
        recorder.writer.spill(0)?;
        recorder.writer.out.publish().map_err(write_failed).map(|()| recorder)
    }

    /// The same, for a file that appears only on [`Self::stop`].
    pub fn draft(path: &Path, host: &Graph, model: &str) -> Result<Self> {
        let mut writer = Writer::new(AtomicFile::create(path).map_err(write_failed)?, host.model(), &[]);
        writer.referrers = Some(Default::default());
        writer.graph(host, Some(model))?;
        Ok(Self { path: std::path::absolute(path).map_err(write_failed)?, host: host.id(), writer, failure: None })
    }

    /// The absolute path of the file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn failure(&self) -> Option<&Error> {
        self.failure.as_ref()
    }

    /// Waits until all that was recorded is on the disk.
    pub fn sync(&mut self) -> Result<()> {
        self.writer.spill(0)?;
        self.writer.out.sync().map_err(write_failed)
    }

    pub fn stop(mut self) -> Result<()> {
        self.failure.map_or(Ok(()), Err)?;
        self.writer.enter(self.host);
        self.writer.finish()?.commit().map_err(write_failed)
    }

    fn record(&mut self, graph: &Graph, change: Change<'_>) -> Result<()> {
        match change {
            Change::Note(text) => {
                self.writer.text.push_str(text);
                // A command must not land in the comment that a note starts.
                return if text.ends_with('\n') { Ok(()) } else { self.writer.end_command() };
            }
            Change::BatchEnded => {
                return self.writer.spill(0).and_then(|()| self.writer.out.flush().map_err(write_failed));
            }
            Change::Assigned(owner, attribute) if self.knows(graph, owner) => {
                self.assign(graph, &entity::owner_value(graph, owner), attribute)?;
            }
            Change::Edited(owner, attribute, edit) if self.knows(graph, owner) => {
                self.edit(graph, &entity::owner_value(graph, owner), attribute, edit)?;
            }
            _ if self.writer.knows(graph.id()) => self.restructure(graph, change)?,
            _ => {}
        }
        self.writer.references(graph)
    }

    fn knows(&self, graph: &Graph, owner: Owner<'_>) -> bool {
        match owner {
            Owner::Element(element) => graph.is_alive(element) && self.writer.knows(graph.id()),
            Owner::Object(object) => object.as_object().is_ok_and(|object| self.writer.objects.knows(object)),
        }
    }

    fn restructure(&mut self, graph: &Graph, change: Change<'_>) -> Result<()> {
        match change {
            Change::Added(element) => self.add(graph, element),
            Change::Removed(element) => self.remove(graph, element),
            // GrGen.NET's importer has no `redirect`.
            Change::Redirected { edge, .. } => {
                self.remove(graph, edge.into()).and_then(|()| self.add(graph, edge.into()))
            }
            Change::Retyped { old, new } => self.retype(graph, old, new),
            Change::Renamed { element, old } => {
                self.writer.enter(graph.id());
                self.writer.text.push_str("rename @(");
                write_quoted(old, &mut self.writer.text);
                self.writer.text.push_str(") ");
                write_name(graph.name_of(element), &mut self.writer.text);
                self.writer.end_command()
            }
            _ => Ok(()),
        }
    }

    fn add(&mut self, graph: &Graph, element: Element) -> Result<()> {
        self.writer.enter(graph.id());
        self.writer.declare(graph, element)?;
        self.mend_references(graph, element)
    }

    fn remove(&mut self, graph: &Graph, element: Element) -> Result<()> {
        self.writer.enter(graph.id());
        self.writer.text.push_str(if matches!(element, Element::Node(_)) { "delete node " } else { "delete edge " });
        write_element(graph, element, &mut self.writer.text);
        self.writer.end_command()
    }

    fn retype(&mut self, graph: &Graph, old: Element, new: Element) -> Result<()> {
        let (model, class) = (graph.model(), graph.class(new));
        let (before, after) = if matches!(new, Element::Node(_)) { ("", ">") } else { ("-", ">->") };
        self.writer.enter(graph.id());
        self.writer.text.extend(["retype ", before]);
        write_element(graph, new, &mut self.writer.text);
        self.writer.text.extend(["<", &model[class].name, after]);
        self.writer.end_command()?;
        // When a rollback retypes, the attributes that were lost come back.
        for &attribute in model[class].attributes() {
            let (is_kept, value) = (graph.is_a(old, model[attribute].owner), graph.attribute(new, attribute));
            let is_blank = is_untouched(model, class, attribute, &value);
            let has_elements = entity::parts(&value).iter().any(|part| entity::home(part).is_some());
            if !model[attribute].is_const && !is_blank && (!is_kept || has_elements) {
                self.assign(graph, &graph.value(new), attribute)?;
            }
        }
        self.mend_references(graph, new)
    }

    /// An element that comes back is a new one to whoever replays the file, so what refers to it is assigned again.
    fn mend_references(&mut self, graph: &Graph, element: Element) -> Result<()> {
        let known = self.writer.referrers.as_mut().and_then(|all| all.remove(&graph.value(element)));
        let living = known.into_iter().flatten().filter(|(owner, _)| entity::living_class(graph, owner).is_some());
        living.into_iter().try_for_each(|(owner, attribute)| self.assign(graph, &owner, attribute))
    }

    fn within(&self, graph: &Graph, owner: &Value) -> GraphId {
        entity::home(owner).unwrap_or(if self.writer.knows(graph.id()) { graph.id() } else { self.host })
    }

    fn assign(&mut self, graph: &Graph, owner: &Value, attribute: AttributeId) -> Result<()> {
        let value = entity::attribute(graph, owner, attribute)?;
        self.writer.assignment(graph, owner, self.within(graph, owner), attribute, &value)
    }

    fn edit(&mut self, graph: &Graph, owner: &Value, attribute: AttributeId, edit: &Edit) -> Result<()> {
        let is_map = matches!(graph.model()[attribute].ty, graphwright_core::schema::Type::Map(..));
        let (open, values, between, close) = match edit {
            Edit::Add(item) => (".add(", vec![item.clone()], "", ")"),
            Edit::Insert(position, item) => (".add(", vec![item.clone(), Value::Int(*position)], ", ", ")"),
            Edit::Put(key, value) if is_map => (".add(", vec![key.clone(), value.clone()], ", ", ")"),
            Edit::Put(position, item) => ("[", vec![position.clone(), item.clone()], "] = ", ""),
            Edit::Remove(item) => (".rem(", vec![item.clone()], "", ")"),
            Edit::RemoveAt(position) => (".rem(", vec![Value::Int(*position)], "", ")"),
            Edit::Pop => (".rem(", vec![], "", ")"),
            _ => return self.assign(graph, owner, attribute),
        };
        if values.iter().any(|value| entity::is_dangling(graph, value)) {
            return self.assign(graph, owner, attribute);
        }
        let within = self.within(graph, owner);
        self.writer.begin_change(graph, owner, within, attribute, &values.iter().collect::<Vec<_>>())?;
        self.writer.text.push_str(open);
        for (position, value) in values.iter().enumerate() {
            self.writer.text.push_str(if position > 0 { between } else { "" });
            self.writer.value(graph, value)?;
        }
        self.writer.text.push_str(close);
        self.writer.end_command()
    }
}

impl Observer for Recorder {
    fn changed(&mut self, graph: &Graph, change: Change<'_>) {
        if self.failure.is_none() {
            self.failure = self.record(graph, change).err();
        }
    }
}
