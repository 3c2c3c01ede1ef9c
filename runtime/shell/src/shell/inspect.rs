//! Reads a script for an editor: finds its mistakes and the files that it names, and runs nothing.

use std::ops::ControlFlow::Continue;
use std::ops::Range;
use std::sync::Arc;

use graphwright_core::env::Env;
use graphwright_core::grammar::Grammar;
use graphwright_core::graph::Graph;
use graphwright_core::schema::{ClassId, Schema};
use graphwright_core::sequence;
use graphwright_formats::grs::names::{attribute_named, class_named};
use graphwright_formats::grs::syntax::{Constructor, Edit};
use graphwright_formats::script::{Attempt, Diagnostic, Parsed, Script};

use super::command::{Check, Command, FileCommand, GraphCommand};
pub use super::help::{commands, keywords};
use super::parse;
use super::sequences::Source;

/// Scripts that include one another would otherwise be read without end.
const MOST_INCLUDES: usize = 64;

/// The files around a script, by the names that it writes.
pub trait Neighbours {
    /// Nothing if the grammar is missing or has mistakes.
    fn grammar(&mut self, written: &str) -> Option<Arc<Schema>>;
    fn script(&mut self, written: &str) -> Option<String>;
}

/// All ranges are bytes of the script.
#[derive(Default)]
pub struct Inspection {
    pub errors: Vec<(Range<usize>, String)>,
    pub warnings: Vec<(Range<usize>, String)>,
    /// The parts that hold names of the grammar or of variables, and whether each is a sequence.
    pub named: Vec<(Range<usize>, bool)>,
    pub files: Vec<Range<usize>>,
}

pub fn inspect(text: &str, neighbours: &mut dyn Neighbours) -> Inspection {
    Inspector { neighbours, env: None, includes: 0 }.script(text)
}

fn placed(script: &Script, diagnostic: Diagnostic, command: &Range<usize>) -> (Range<usize>, String) {
    let range = diagnostic.span().and_then(|span| script.range_of(span));
    (range.unwrap_or_else(|| command.clone()), diagnostic.into_error().to_string())
}

struct Inspector<'a> {
    neighbours: &'a mut dyn Neighbours,
    /// Missing while the grammar or the defined sequences are not known, so that only syntax is checked.
    env: Option<Env>,
    includes: usize,
}

impl Inspector<'_> {
    fn script(&mut self, text: &str) -> Inspection {
        let mut found = Inspection::default();
        // Text in memory cannot fail to be read.
        let _ = Script::from_text(String::new(), text.to_owned()).each_command::<()>(|script, mut scanner| {
            let start = scanner.offset();
            let command = parse::command(&mut scanner).inspect_err(|_| _ = scanner.foreign_text());
            let whole = start..start + scanner.since(start).len();
            if let Err(diagnostic) = command.and_then(|command| self.command(script, &command, &whole, &mut found)) {
                found.errors.push(placed(script, diagnostic, &whole));
            }
            Attempt::Done(scanner.offset(), Continue(()))
        });
        found
    }

    fn command(
        &mut self,
        script: &Script,
        command: &Command,
        whole: &Range<usize>,
        found: &mut Inspection,
    ) -> Parsed<()> {
        let place = |part: &str| script.range_of(part.into()).unwrap_or_default();
        match *command {
            Command::Exec(text)
            | Command::Eval(text)
            | Command::If(text)
            | Command::Define(text)
            | Command::Validate { check: Check::Sequence(text), .. } => {
                let source = Source::new(text);
                let placed = |problem: sequence::Diagnostic| placed(script, source.in_script(&problem), whole);
                match self.sequence(command, &source.text) {
                    Ok(warnings) => found.warnings.extend(warnings.into_iter().map(placed)),
                    Err(errors) => found.errors.extend(errors.into_iter().map(placed)),
                }
                found.named.push((place(text), true));
            }
            Command::Debug(ref command) => return self.command(script, command, whole, found),
            Command::Graphs(GraphCommand::New { grammar: file, .. } | GraphCommand::SelectActions(file)) => {
                found.files.push(place(file));
                self.load(Some(file));
            }
            Command::File(FileCommand::Import { add: false, ref files }) => {
                found.files.extend(files.iter().map(|file| place(file)));
                self.load(files.iter().copied().find(|file| file.to_lowercase().ends_with(".grg")));
            }
            Command::Graphs(GraphCommand::Select(_) | GraphCommand::Delete(_)) => self.load(None),
            Command::Include(file) | Command::File(FileCommand::Replay { file, .. }) => {
                found.files.push(place(file));
                self.includes += 1;
                match (self.includes <= MOST_INCLUDES).then(|| self.neighbours.script(file)).flatten() {
                    Some(text) => _ = self.script(&text),
                    None => self.load(None),
                }
            }
            Command::Edit(Edit::External(_)) => {}
            Command::Edit(ref edit) => {
                found.named.push((whole.clone(), false));
                match edit {
                    Edit::NewNode(node) => self.constructor(node, ClassId::NODE)?,
                    Edit::NewEdge { edge, .. } => self.constructor(edge, ClassId::ARBITRARY_EDGE)?,
                    _ => {}
                }
            }
            Command::Show(_) | Command::Style(_) | Command::Ask(_) | Command::Custom { .. } => {
                found.named.push((whole.clone(), false));
            }
            _ => {}
        }
        Ok(())
    }

    fn load(&mut self, written: Option<&str>) {
        self.env = written.and_then(|written| self.neighbours.grammar(written)).map(|schema| {
            let graph = Graph::new(Arc::clone(&schema.model), "");
            Env::new(Arc::new(Grammar { schema, ..Grammar::default() }), graph, &graphwright_view::SYSTEM)
        });
    }

    /// The warnings, or the errors.
    fn sequence(
        &mut self,
        command: &Command,
        text: &str,
    ) -> Result<Vec<sequence::Diagnostic>, Vec<sequence::Diagnostic>> {
        let parsed = match (command, &mut self.env) {
            (Command::Define(_), Some(env)) => return sequence::define(env, text).map(|defined| defined.warnings),
            (Command::Eval(_) | Command::If(_), Some(env)) => {
                return sequence::prepare_expression(env, text).map(|prepared| prepared.warnings);
            }
            (_, Some(env)) => return sequence::prepare(env, text).map(|prepared| prepared.warnings),
            (Command::Define(_), None) => sequence::syntax::parse_definition(text).map(drop),
            (Command::Eval(_) | Command::If(_), None) => sequence::syntax::parse_expression(text).map(drop),
            (_, None) => sequence::syntax::parse_sequence(text).map(drop),
        };
        parsed.map(|()| Vec::new()).map_err(|problem| vec![problem])
    }

    fn constructor(&self, constructor: &Constructor, root: ClassId) -> Parsed<()> {
        let Some((env, name)) = self.env.as_ref().zip(constructor.class) else { return Ok(()) };
        let class = class_named(env.model(), root, name)?;
        constructor.attributes.iter().try_for_each(|(name, _)| attribute_named(env.model(), class, name).map(drop))
    }
}
