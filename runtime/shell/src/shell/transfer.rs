//! `import`, `export` and `save graph`.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use graphwright_core::entity;
use graphwright_core::env::Env;
use graphwright_core::error::{Error, Result};
use graphwright_core::value::Value;
use graphwright_formats::format;
use graphwright_formats::grs::names::attribute_named;
use graphwright_formats::grs::{Omissions, Reader, Writer, type_named};
use graphwright_formats::script::{Diagnostic, Parsed};
use graphwright_io::text;

use super::Shell;
use super::command::{Kind, Query};
use super::graphs::Session;

/// The files of one `import`, by what they are for.
#[derive(Default)]
struct Sources {
    ecore_models: Vec<PathBuf>,
    graph: Option<PathBuf>,
    grammar: Option<PathBuf>,
}

impl Shell {
    pub(super) fn import(&mut self, files: &[&str], add: bool) -> Parsed<()> {
        let sources = self.sort_sources(files)?;
        if add {
            let graph = sources.graph.ok_or_else(|| Diagnostic::at(files[0], "`import add` needs a graph file"))?;
            let _progress = self.console.progress(|| "importing".to_owned());
            let warnings = all_or_nothing(&mut self.sessions.current()?.env, |env| format::import(env, &graph))?;
            self.console.warn_all(&warnings);
        } else {
            let session = self.imported_session(sources)?;
            self.open(session)?;
            self.show(&Query::Count(Kind::Node, None))?;
            self.show(&Query::Count(Kind::Edge, None))?;
        }
        Ok(self.console.say(format_args!("Graph \"{}\" imported.", self.sessions.current()?.name()))?)
    }

    fn sort_sources(&self, files: &[&str]) -> Parsed<Sources> {
        let mut sources = Sources::default();
        for &file in files {
            let path = self.input_path(file);
            let (slot, what) = match text::ending(&path).as_str() {
                "ecore" => {
                    sources.ecore_models.push(path);
                    continue;
                }
                "grg" | "gm" => (&mut sources.grammar, "rule or model"),
                _ => (&mut sources.graph, "graph"),
            };
            if slot.replace(path).is_some() {
                return Err(Diagnostic::at(file, format!("an import takes only one {what} file")));
            }
        }
        if sources.graph.is_none() && sources.ecore_models.is_empty() {
            return Err(Diagnostic::at(files[0], "this is not a graph file; `new graph` starts an empty graph for it"));
        }
        Ok(sources)
    }

    fn imported_session(&mut self, sources: Sources) -> Result<Session> {
        let grammar = sources.grammar.clone().or(generated_model(&sources)?);
        let Some(path) = sources.graph else { return self.session_from(grammar, None) };
        if !format::is_grs(&path) {
            let mut session = self.session_from(grammar, path.file_stem().and_then(|stem| stem.to_str()))?;
            if text::ending(&path) == "xmi" {
                self.console.say("Importing graph...")?;
            }
            return self.read_into(&mut session, &path).map(|()| session);
        }
        let reader = Reader::open(&path)?;
        let name = reader.header.as_ref().and_then(|header| header.name.as_deref());
        let mut session = match (grammar, &reader.header) {
            (None, Some(header)) => self.session_of_model(&header.model, &path, name)?,
            (grammar, _) => self.session_from(grammar, name)?,
        };
        let _progress = self.console.progress(|| "importing".to_owned());
        let builder = reader.read(&mut session.env)?;
        session.builder.adopt(builder, &session.env);
        Ok(session)
    }

    /// An empty graph for the grammar in `source`, or else for the current one.
    fn session_from(&mut self, source: Option<PathBuf>, name: Option<&str>) -> Result<Session> {
        if let Some(source) = source {
            return self.new_session(&source, name);
        }
        let no_model = |_| Error::new("this file names no model; add a .gm or .grg file to the command");
        let current = self.sessions.current().map_err(no_model)?;
        let (grammar, source) = (Arc::clone(current.env.grammar()), current.source.clone());
        Ok(self.session_for(grammar, &source, name))
    }

    /// An empty graph for the `model` that the file at `path` names, which may also lie beside that file.
    fn session_of_model(&mut self, model: &str, path: &Path, name: Option<&str>) -> Result<Session> {
        let exists = |shell: &Self, model: &str| shell.grammar_path(model, &[".gm", ".grg"]).exists();
        let beside = path.with_file_name(model.rsplit(['/', '\\']).next().unwrap_or(model));
        let beside = beside.to_string_lossy();
        let model = if !exists(self, model) && exists(self, &beside) { &beside } else { model };
        match self.grammar_in_use(model) {
            Some((grammar, source)) => Ok(self.session_for(grammar, &source, name)),
            None => self.new_session(&self.grammar_path(model, &[".gm", ".grg"]), name),
        }
    }

    pub(super) fn read_into(&self, session: &mut Session, path: &Path) -> Result<()> {
        let _progress = self.console.progress(|| "importing".to_owned());
        format::import(&mut session.env, path).map(|warnings| self.console.warn_all(&warnings))
    }

    pub(super) fn export(&mut self, file: &str, options: &[&str]) -> Parsed<()> {
        let session = self.sessions.current()?;
        let (model, name) = (session.env.model(), session.name());
        let mut omissions = Omissions::default();
        for &option in options {
            match option.strip_prefix("skip/").and_then(|skipped| skipped.rsplit_once('.')) {
                Some((class, attribute)) => {
                    let no_class = || Diagnostic::at(class, format!("`{class}` has no attributes"));
                    let class = type_named(model, class)?.class().ok_or_else(no_class)?;
                    omissions.attributes.push((class, attribute_named(model, class, attribute)?));
                }
                None if option == "nonewgraph" => omissions.header = true,
                None => return Err(Diagnostic::at(option, "expected `nonewgraph` or `skip/TYPE.ATTRIBUTE`")),
            }
        }
        self.export_to(&text::resolve_folder(file), &omissions)?;
        Ok(self.console.say(format_args!("Graph \"{name}\" exported."))?)
    }

    pub(super) fn export_to(&mut self, path: &Path, omissions: &Omissions) -> Result<()> {
        // The file may be standard output.
        self.console.flush()?;
        let _progress = self.console.progress(|| "exporting".to_owned());
        let session = self.sessions.current()?;
        let warnings = format::export(
            &graphwright_view::SYSTEM,
            session.env.graph(),
            session.env.current(),
            path,
            &session.model_name(),
            omissions,
        )?;
        self.console.warn_all(&warnings);
        Ok(())
    }

    pub(super) fn save(&mut self, file: &str) -> Result<()> {
        let session = &*self.sessions.current()?;
        let mut unsaved = Vec::new();
        let warnings =
            format::write_grs(&text::resolve_folder(file), session.env.graph(), &Omissions::default(), |writer| {
                unsaved = session.write_with_variables(writer, Some(&session.source_name()))?;
                session.styles.commands.iter().try_for_each(|command| writer.command(command))
            })?;
        self.console.warn_all(&[warnings, unsaved].concat());
        Ok(())
    }
}

impl Session {
    /// Writes the graph and the variables, and returns a warning for each variable that cannot be written.
    pub fn write_with_variables(&self, writer: &mut Writer<impl Write>, grammar: Option<&str>) -> Result<Vec<String>> {
        writer.graph(self.env.graph(), grammar)?;
        let mut warnings = Vec::new();
        for (name, value) in self.env.globals() {
            let is_unspeakable = |part: &Value| match part {
                Value::External(external) => self.env.model().hooks().serialize(external).is_none(),
                _ => matches!(part, Value::Match(_) | Value::Class(_)),
            };
            let item = value.container().map(|container| self.env.model().type_name(container.item_type()));
            let has_odd_type = item.is_some_and(|item| self.env.model().type_named(&item).is_none());
            if has_odd_type
                || entity::parts(&value).iter().any(|part| is_unspeakable(part) || part.container().is_some())
            {
                warnings.push(format!("the variable `{name}` is left out, since a script cannot spell its value"));
            } else {
                writer.variable(self.env.graph(), &name, &value)?;
            }
        }
        Ok(warnings)
    }
}

fn all_or_nothing<T>(env: &mut Env, work: impl FnOnce(&mut Env) -> Result<T>) -> Result<T> {
    let transaction = env.start_transaction();
    let outcome = work(env);
    if outcome.is_ok() { env.commit(transaction) } else { env.rollback(transaction) }?;
    outcome
}

/// Writes the model that the files carry with them, if they do and it is needed.
#[cfg(feature = "exchange")]
fn generated_model(sources: &Sources) -> Result<Option<PathBuf>> {
    use graphwright_formats::exchange::{write_ecore_models, write_gxl_model};
    match &sources.graph {
        _ if !sources.ecore_models.is_empty() => write_ecore_models(&sources.ecore_models).map(Some),
        Some(graph) if sources.grammar.is_none() && text::ending(graph) == "gxl" => write_gxl_model(graph).map(Some),
        _ => Ok(None),
    }
}

#[cfg(not(feature = "exchange"))]
fn generated_model(sources: &Sources) -> Result<Option<PathBuf>> {
    if sources.ecore_models.is_empty() { Ok(None) } else { Err(Error::new("Ecore needs the feature `exchange`")) }
}
