//! Importing a GRS file. Unlike `include`, this runs nothing but the commands that build a graph.

use std::ops::ControlFlow::{Break, Continue};
use std::path::Path;

use graphwright_core::env::Env;
use graphwright_core::error::{Error, Result};

use super::build::Builder;
use super::parse;
use super::syntax::Edit;
use crate::script::{Attempt, Diagnostic, Parsed, Scanner, Script};

/// The `new graph` at the start of a file.
#[derive(Debug, Clone)]
pub struct Header {
    /// A model or rule file, usually without its ending.
    pub model: String,
    pub name: Option<String>,
}

pub struct Reader {
    script: Script,
    pub header: Option<Header>,
    is_empty: bool,
}

impl Reader {
    /// Reads as far as the header, which tells the caller what graph to make.
    pub fn open(path: &Path) -> Result<Self> {
        let reader = Self::new(Script::open(path)?)?;
        if reader.is_empty {
            return Err(Error::new(format!("`{}` holds no graph: it has no commands", path.display())));
        }
        Ok(reader)
    }

    pub fn new(script: Script) -> Result<Self> {
        let mut script = script.with_escapes();
        let header = script.each_command(|script, mut scanner| {
            let start = scanner.offset();
            match header(&mut scanner) {
                _ if scanner.starved() => Attempt::Starved,
                Ok(None) => Attempt::Done(start, Break(Ok(None))),
                found => Attempt::Done(scanner.offset(), Break(found.map_err(|diagnostic| script.locate(diagnostic)))),
            }
        })?;
        Ok(Self { script, is_empty: header.is_none(), header: header.transpose()?.flatten() })
    }

    /// Builds the file's graph in the current one. After an error, that holds a part of it.
    ///
    /// If the graph is not empty, an element whose name is taken gets an automatic one.
    pub fn read(mut self, env: &mut Env) -> Result<Builder> {
        let (mut builder, host) = (Builder::new(env), env.current().clone());
        if let Some(name) = self.header.and_then(|header| header.name) {
            builder.name_graph(&name, &host);
        }
        builder.aliases = (env.graph().node_count() > 0).then(|| (host.id(), Default::default()));
        let failure = self.script.each_command(|script, mut scanner| {
            let edit = command(&mut scanner);
            let ended = scanner.end();
            if scanner.starved() {
                return Attempt::Starved;
            }
            let applied = match edit {
                Ok(ref edit) => ended.and_then(|()| builder.apply(env, edit)),
                Err(diagnostic) => Err(diagnostic),
            };
            match applied.and_then(|_| Ok(env.poll()?)) {
                Ok(()) => Attempt::Done(scanner.offset(), Continue(())),
                Err(diagnostic) => Attempt::Done(scanner.offset(), Break(script.locate(diagnostic))),
            }
        });
        env.enter(&host)?;
        failure?.map_or(Ok(builder), Err)
    }
}

fn header(scanner: &mut Scanner<'_>) -> Parsed<Option<Header>> {
    if !scanner.keyword("new") || !parse::graph_keyword(scanner) {
        return Ok(None);
    }
    let model = scanner.path("a model")?.to_owned();
    let name = if scanner.at_end() { None } else { Some(scanner.text("a name for the graph")?.value().into_owned()) };
    scanner.end()?;
    Ok(Some(Header { model, name }))
}

#[inline]
fn command<'a>(scanner: &mut Scanner<'a>) -> Parsed<Edit<'a>> {
    let keyword = scanner.peek_word();
    let only_in_scripts = || {
        let help = "a file with other commands is a script: `include` it";
        Diagnostic::at(keyword, "an imported file can only build one graph").with_help(help)
    };
    if keyword == "new" && scanner.keyword("new") {
        if parse::graph_keyword(scanner) { Err(only_in_scripts()) } else { parse::creation(scanner) }
    } else if parse::starts_with_entity(scanner) && !scanner.sees("!") {
        parse::entity(scanner).and_then(|owner| parse::change(scanner, owner))
    } else {
        scanner.keyword(keyword);
        parse::after_keyword(scanner, keyword)?.ok_or_else(only_in_scripts)
    }
}
