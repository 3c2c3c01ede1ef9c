//! The open graphs, and the commands that create, choose and change them.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering;

use graphwright_core::env::Env;
use graphwright_core::error::{Error, Result};
use graphwright_core::grammar::Grammar;
use graphwright_core::graph::{Element, Graph, GraphRef};
use graphwright_core::schema::{ClassKind, Directedness};
use graphwright_formats::grs::syntax::Edit;
use graphwright_formats::grs::{Builder, Done, Reader, Writer};
use graphwright_formats::script::{Diagnostic, Parsed, Script, Text, unknown_name};
use graphwright_io::text;

use super::Shell;
use super::command::GraphCommand;
use super::styles::Styles;

const DEFAULT_NAME: &str = "DefaultGraph";

/// An open graph with its rules and variables.
pub struct Session {
    pub env: Env,
    /// The run is in another graph after `in NAME`.
    pub host: GraphRef,
    pub builder: Builder,
    pub styles: Styles,
    /// The rule or model file, as an absolute path.
    pub source: PathBuf,
    /// The model's counter of object ids, as it was when another graph restarted it.
    next_object_id: i64,
}

impl Session {
    pub fn name(&self) -> String {
        self.env.view(&self.host).map(|graph| graph.name().to_owned()).unwrap_or_default()
    }

    /// The grammar's file as a script in the working folder would name it.
    pub fn source_name(&self) -> String {
        let folder = std::env::current_dir().unwrap_or_default();
        self.source.strip_prefix(folder).unwrap_or(&self.source).to_string_lossy().into_owned()
    }

    /// What an exported file calls the model: its own file if it has one, or else the rule file. Without the ending.
    pub fn model_name(&self) -> String {
        let source = PathBuf::from(self.source_name());
        let own = source.with_file_name(format!("{}.gm", self.env.model().name));
        // The code that reads external values comes with the rules.
        let file = if own.is_file() && !self.env.model().options.external_emit { own } else { source };
        let file = if file.is_absolute() { Path::new(file.file_name().unwrap_or_default()) } else { &file };
        file.with_extension("").to_string_lossy().into_owned()
    }

    /// The rules, types and variables that a command could name.
    #[cfg(feature = "line-editing")]
    pub fn names(&self) -> Vec<String> {
        let (model, actions) = (self.env.model(), &self.env.schema().actions);
        let types = model
            .classes
            .iter()
            .map(|class| &class.name)
            .chain(model.attributes.iter().map(|attribute| &attribute.name));
        let calls =
            actions.rules.iter().map(|rule| &rule.name).chain(actions.routines.iter().map(|routine| &routine.name));
        let sequences = graphwright_core::sequence::signatures(&self.env).into_iter().map(|sequence| sequence.name);
        let variables = self.env.globals().into_iter().map(|(name, _)| name.to_string());
        types.chain(calls).cloned().chain(sequences).chain(variables).collect()
    }

    /// Closes its files.
    pub fn close(&mut self) -> Result<()> {
        self.close_database();
        self.stop_recordings()
    }
}

#[derive(Default)]
pub struct Sessions {
    pub all: Vec<Session>,
    current: Option<usize>,
}

impl Sessions {
    #[inline]
    pub fn current(&mut self) -> Result<&mut Session> {
        let session = self.current.and_then(|position| self.all.get_mut(position));
        session.ok_or_else(|| Error::new("there is no graph yet; make one with `new graph RULES` or `import`"))
    }

    /// Each graph numbers its objects from 0, but the counter is the model's. This puts it right for the current one.
    #[inline]
    pub fn resume_object_ids(&mut self) {
        if let Some(session) =
            self.current.and_then(|position| self.all.get_mut(position)).filter(|s| s.next_object_id > 0)
        {
            session
                .env
                .model()
                .next_object_id()
                .fetch_max(std::mem::take(&mut session.next_object_id), Ordering::Relaxed);
        }
    }

    pub fn remove(&mut self, position: usize) -> Session {
        self.current = self
            .current
            .filter(|&current| current != position)
            .map(|current| current - usize::from(current > position));
        self.all.remove(position)
    }

    /// The graph with this name, or with this number in `show graphs`.
    fn position(&self, name: Text<'_>) -> Parsed<usize> {
        let names: Vec<_> = self.all.iter().map(Session::name).collect();
        let by_number = || name.raw.parse().ok().filter(|&number| number < names.len());
        let found = names.iter().position(|known| *known == name.value()).or_else(by_number);
        found.ok_or_else(|| unknown_name("graph", name.raw, names.iter().map(String::as_str)))
    }
}

impl Shell {
    pub(super) fn manage_graphs(&mut self, command: &GraphCommand<'_>) -> Parsed<()> {
        match *command {
            GraphCommand::New { grammar, name, database } => {
                let name = name.map(Text::value);
                let mut session = match self.grammar_in_use(grammar).filter(|_| self.is_replaying) {
                    Some((grammar, source)) => self.session_for(grammar, &source, name.as_deref()),
                    None => self.new_session(&self.grammar_path(grammar, &[".grg", ".gm"]), name.as_deref())?,
                };
                if let Some(database) = database {
                    self.persist(&mut session, database)?;
                }
                self.console.say(format_args!(
                    "New graph \"{}\" created from \"{}\".",
                    session.name(),
                    session.source_name()
                ))?;
                self.open(session)?;
            }
            GraphCommand::Select(name) => self.sessions.current = Some(self.sessions.position(name)?),
            GraphCommand::Clear(name) => {
                let position = self.sessions.position(name)?;
                let session = &mut self.sessions.all[position];
                session.builder.apply(&mut session.env, &Edit::Clear)?;
                session.commit()?;
            }
            GraphCommand::Delete(name) => self.sessions.remove(self.sessions.position(name)?).close()?,
            GraphCommand::SelectActions(file) => self.select_actions(&self.grammar_path(file, &[".grg"]))?,
        }
        Ok(())
    }

    /// The source of a grammar. Scripts may leave out the ending, or name what GrGen.NET would have compiled from it.
    pub(super) fn grammar_path(&self, written: &str, endings: &[&str]) -> PathBuf {
        let (folder, file) = written.split_at(written.rfind(['/', '\\']).map_or(0, |at| at + 1));
        let compiled =
            file.strip_suffix(".dll").or(file.strip_suffix(".cs")).map(|name| name.trim_start_matches("lgsp-"));
        let (written, endings) = match compiled.map(|name| (name.strip_suffix("Actions"), name.strip_suffix("Model"))) {
            Some((Some(rules), _)) => (format!("{folder}{rules}"), &[".grg"][..]),
            Some((_, Some(model))) => (format!("{folder}{model}"), &[".gm", ".grg"][..]),
            _ if matches!(text::ending(Path::new(file)).as_str(), "grg" | "gm") => (written.to_owned(), &[""][..]),
            _ => (written.to_owned(), endings),
        };
        let found = self.find_file(&written, endings);
        found.unwrap_or_else(|| text::resolve(Path::new(""), &format!("{written}{}", endings[0])))
    }

    /// The current grammar, if `model` is what an export would call it. A graph from a file then keeps the rules.
    pub(super) fn grammar_in_use(&mut self, model: &str) -> Option<(Arc<Grammar>, PathBuf)> {
        let named = self.grammar_path(model, &[".gm", ".grg"]);
        let session = self.sessions.current().ok()?;
        let stem = named.file_stem()?;
        let is_namesake = session.source.file_stem() == Some(stem) || *stem == *session.env.model().name;
        let is_elsewhere = named.exists() && std::path::absolute(&named).ok()?.parent() != session.source.parent();
        (is_namesake && !is_elsewhere).then(|| (Arc::clone(session.env.grammar()), session.source.clone()))
    }

    /// An empty graph for the grammar in `source`.
    pub(super) fn new_session(&mut self, source: &Path, name: Option<&str>) -> Result<Session> {
        self.console.flush()?;
        let grammar = self.grammars.load(source)?;
        Ok(self.session_for(grammar, source, name))
    }

    pub(super) fn session_for(&mut self, grammar: Arc<Grammar>, source: &Path, name: Option<&str>) -> Session {
        let counted = grammar.model().next_object_id().swap(0, Ordering::Relaxed);
        for other in self.sessions.all.iter_mut().filter(|other| Arc::ptr_eq(other.env.model(), grammar.model())) {
            other.next_object_id = other.next_object_id.max(counted);
        }
        let graph = Graph::new(Arc::clone(grammar.model()), name.unwrap_or(DEFAULT_NAME));
        let mut env = Env::new(grammar, graph, &graphwright_view::SYSTEM);
        env.set_output(Arc::clone(&self.console.output));
        env.set_interruption(Arc::clone(&self.interruption));
        env.seed(self.seed);
        env.settings.threads = self.options.threads;
        let source = std::path::absolute(source).unwrap_or_else(|_| source.to_owned());
        Session {
            host: env.current().clone(),
            builder: Builder::new(&env),
            styles: Styles::default(),
            source,
            next_object_id: 0,
            env,
        }
    }

    /// Makes `session` the current one. As in GrShell, a redirection of `emit` belongs to the graph before.
    pub(super) fn open(&mut self, session: Session) -> Result<()> {
        let had_graph = self.sessions.current.replace(self.sessions.all.len()).is_some();
        self.sessions.all.push(session);
        if had_graph { self.console.redirect_emit(None) } else { Ok(()) }
    }

    /// Each compiled grammar has its own copy of its model, so the graph moves over as GRS text.
    fn select_actions(&mut self, source: &Path) -> Result<()> {
        let name = self.sessions.current()?.name();
        let mut new = self.new_session(source, Some(&name))?;
        let old = self.sessions.current()?;
        if Arc::ptr_eq(old.env.grammar(), new.env.grammar()) {
            return Ok(());
        }
        if old.env.graph().is_observed() {
            return Err(Error::new("the rules cannot change while the graph is persistent or being recorded"));
        }
        let mut writer = Writer::new(Vec::new(), old.env.model(), &[]);
        old.write_with_variables(&mut writer, None)?;
        let text = String::from_utf8_lossy(&writer.finish()?).into_owned();
        let reader = Reader::new(Script::from_text(format!("the graph \"{name}\", as GRS"), text))?;
        new.builder = reader.read(&mut new.env)?;
        new.env.settings = old.env.settings;
        for command in &old.styles.commands {
            new.styles.apply_text(new.env.model(), command).map_err(Diagnostic::into_error)?;
        }
        *old = new;
        Ok(())
    }

    pub(super) fn edit(&mut self, edit: &Edit<'_>) -> Parsed<()> {
        let Session { env, builder, .. } = self.sessions.current()?;
        let done = builder.apply(env, edit)?;
        if self.console.hides_confirmations {
            return Ok(());
        }
        let graph = env.graph();
        let class = |element: Element| &graph.model()[graph.class(element)];
        let named = |element: Element| format!("\"{}\"", graph.name_of(element));
        let typed = |element: Element| format!("{} of type \"{}\"", named(element), class(element).name);
        let kind = |element| if matches!(element, Element::Node(_)) { "Node" } else { "Edge" };
        Ok(self.console.say(match done {
            Done::Created(new @ Element::Node(_)) => format!("New node {} has been created.", typed(new)),
            Done::Created(new @ Element::Edge(edge)) => {
                let is_directed = class(new).kind == ClassKind::Edge(Directedness::Directed);
                let (from, to) = if is_directed { ("from", "to") } else { ("between", "and") };
                let (source, target) = (named(graph.source(edge).into()), named(graph.target(edge).into()));
                format!("New edge {} has been created {from} {source} {to} {target}.", typed(new))
            }
            Done::Deleted(old) => format!("{} {} has been deleted.", kind(old), typed(old)),
            Done::Retyped { old, new } => {
                format!(
                    "{} {} has been retyped from \"{}\" to \"{}\".",
                    kind(new),
                    named(new),
                    class(old).name,
                    class(new).name
                )
            }
            Done::Other => return Ok(()),
        })?)
    }
}
