//! Looking at the state of a run that stands still, without changing how it goes on.

use std::path::PathBuf;
use std::sync::Arc;

use graphwright_core::entity;
use graphwright_core::env::{Env, Output};
use graphwright_core::error::{Error, Result};
use graphwright_core::graph::{Element, Graph};
use graphwright_core::schema::AttributeId;
use graphwright_core::sequence::evaluate_with;
use graphwright_core::value::{Object, Value, display};
use graphwright_io::text;
use graphwright_view::text::{counted, shortened};
use graphwright_view::{Format, Page, Subject, browser};

use super::changes::spelt;
use super::{Access, Debugger, Stop};

const MOST_COUNTED: usize = 1_000;
const MOST_LINES: usize = 200;

/// A value on one line.
pub fn shown(env: &Env, value: &Value) -> String {
    match (value, env.graph().locate(value)) {
        _ if value.is_null() => "null".to_owned(),
        (_, Ok((graph, element))) => format!("{}:{}", graph.name_of(element), env.model()[graph.class(element)].name),
        (Value::Object(object), _) if object.id() == Object::NO_ID => format!("a {}", env.model()[object.class()].name),
        (Value::Text(_), _) => format!("\"{}\"", shortened(&display(env, value), 400)),
        _ => shortened(&display(env, value), 400),
    }
}

/// The elements of the current graph that a value is or holds, each with `note`. A number may be a visited flag.
pub fn elements_in(env: &Env, value: &Value, note: &str, takes_flags: bool) -> Vec<(String, Element)> {
    let graph = env.graph();
    let parts = match value {
        &Value::Int(flag) if takes_flags => {
            let visited =
                entity::oldest_first(graph).into_iter().filter(|&it| graph.is_visited(it, flag).unwrap_or(false));
            visited.map(|element| graph.value(element)).collect()
        }
        Value::Match(found) => found.members(),
        value => entity::parts(value),
    };
    let here = parts.iter().filter(|part| entity::home(part) == Some(graph.id()));
    here.filter_map(|part| Some((note.to_owned(), graph.successor(graph.locate(part).ok()?.1)?))).collect()
}

/// Searches a copy of the graph, since a search leaves behind where the next one resumes.
pub fn applicable_rules(env: &Env) -> Vec<String> {
    let mut copy = env.sibling(env.graph().duplicate());
    copy.set_output(Arc::new(std::sync::Mutex::new(Output::new(Box::new(std::io::sink())))));
    for (name, value) in env.globals() {
        let own = elements_in(env, &value, "", false).pop().filter(|_| entity::home(&value).is_some());
        let (id, value) = (copy.global_id(&name), own.map_or(value, |(_, element)| copy.graph().value(element)));
        copy.set_global(id, value);
    }
    let (actions, mut lines, mut unsearched) = (&env.schema().actions, Vec::new(), Vec::new());
    for (id, rule) in actions.rule_ids().zip(&actions.rules).filter(|(_, rule)| !rule.is_auxiliary()) {
        let name = rule.reported_name();
        if !rule.parameters.is_empty() {
            unsearched.push(name);
            continue;
        }
        let count = copy.find(id, &[], MOST_COUNTED).map(|matches| (matches.len(), copy.release(matches)).0);
        lines.extend(match count {
            Ok(0) => None,
            Ok(1) => Some(format!("{name}: 1 match")),
            Ok(MOST_COUNTED) => Some(format!("{name}: {MOST_COUNTED} matches or more")),
            Ok(count) => Some(format!("{name}: {count} matches")),
            Err(error) => Some(format!("{name}: {}", error.message())),
        });
    }
    lines.extend(
        (!unsearched.is_empty()).then(|| format!("these need arguments, as in `= [?r(x)]`: {}", unsearched.join(", "))),
    );
    lines
}

impl Debugger {
    /// The locals of the innermost sequence, the globals and the visited flags.
    pub(super) fn variables(&self, env: &Env) -> Vec<(String, String)> {
        let globals = env.globals().into_iter().map(|(name, value)| (format!("::{name}"), value));
        let all = self.stack.innermost_locals().into_iter().chain(globals).take(MOST_LINES);
        let flags: Vec<_> = env.graph().allocated_flags().map(|flag| flag.to_string()).collect();
        let flags = (!flags.is_empty()).then(|| ("visited flags".to_owned(), flags.join(", ")));
        all.map(|(name, value)| (name, shown(env, &value))).chain(flags).collect()
    }

    /// The innermost sequence, with its current part marked.
    pub(super) fn print_sequence(&mut self) {
        if let Some(&(source, current @ Some(_), _)) = self.stack.listing().last() {
            self.dialog.show_sequence(&source.pieces(current));
        }
    }

    pub(super) fn call_stack(&self, env: &Env, with_variables: bool) -> Vec<String> {
        let mut lines = Vec::new();
        for (frame, (source, current, rule)) in self.stack.listing().into_iter().enumerate().rev().take(MOST_LINES) {
            let part = current.map_or("its end".to_owned(), |span| format!("`{}`", shortened(&source.quote(span), 60)));
            let rule = rule.map(|rule| format!(", an exec of {rule}")).unwrap_or_default();
            let whole = source.origin().unwrap_or_else(|| format!("`{}`", shortened(source.text.text.trim(), 60)));
            lines.push(format!("{part} in {whole}{rule}"));
            let locals = self.stack.locals(frame).into_iter().filter(|_| with_variables);
            lines.extend(locals.map(|(name, value)| format!("    {name} = {}", shown(env, &value))));
        }
        lines.extend(self.progress.messages.iter().rev().take(MOST_LINES).map(|(line, _)| format!("message: {line}")));
        let globals = env.globals().into_iter().filter(|_| with_variables).take(MOST_LINES);
        lines.extend(globals.map(|(name, value)| format!("::{name} = {}", shown(env, &value))));
        lines
    }

    fn value_of(&self, access: &mut Access<'_>, stop: &Stop, expression: &str) -> Result<Value> {
        let graph = access.env().graph();
        // The names in the current match come first, so that variables hide them.
        let named = stop.marked.iter().filter(|(name, _)| !name.is_empty());
        let mut variables: Vec<_> = named.map(|(name, element)| (name.clone(), graph.value(*element))).collect();
        variables.extend(self.stack.innermost_locals());
        if let Some(element) = graph.element_named(expression).filter(|_| expression.starts_with('$')) {
            return Ok(graph.value(element));
        }
        match access {
            Access::Full(env) => evaluate_with(env, expression, variables),
            Access::Reading(env) => {
                let local = variables.into_iter().rfind(|(name, _)| name == expression).map(|(_, value)| value);
                let global = || env.find_global(expression.trim_start_matches("::")).map(|id| env.global(id));
                let element = || env.graph().element_named(expression).map(|element| env.graph().value(element));
                let value =
                    local.or_else(global).or_else(element).or_else(|| expression.parse::<i32>().ok().map(Value::Int));
                value.ok_or_else(|| {
                    Error::new("in the middle of a computation, only variables and elements can be named")
                })
            }
        }
    }

    /// The commands that take an expression.
    pub(super) fn examine(
        &mut self,
        access: &mut Access<'_>,
        stop: &mut Stop,
        command: &str,
        expression: &str,
    ) -> Result<Vec<String>> {
        if expression.is_empty() {
            return Err(Error::new(format!("`{command}` needs an expression")));
        }
        let value = self.value_of(access, stop, expression)?;
        let env = access.env();
        Ok(match command {
            "object" => {
                let class = entity::living_class(env.graph(), &value)
                    .ok_or_else(|| value.unexpected("an object or an element"))?;
                let line = |&id: &AttributeId| {
                    Ok(format!("{} = {}", env.model()[id].name, shown(env, &env.attribute(&value, id)?)))
                };
                env.model()[class].attributes().iter().map(line).collect::<Result<_>>()?
            }
            "highlight" => {
                stop.marked = elements_in(env, &value, "", true);
                self.redraw(env, stop);
                let lines = stop.marked.iter().take(MOST_LINES).map(|&(_, element)| spelt(env.graph(), element));
                lines.chain([counted(stop.marked.len(), "element")]).collect()
            }
            "graph" => {
                let graph = match &value {
                    Value::External(external) => env.external_as_graph(external)?,
                    other => other.as_graph()?.clone(),
                };
                vec![self.draw(env, &*env.view(&graph)?, "")?]
            }
            _ => vec![shown(env, &value)],
        })
    }

    /// Writes a picture to `file`, or else opens one, and says where it is.
    pub(super) fn draw(&self, env: &Env, graph: &Graph, file: &str) -> Result<String> {
        if !file.is_empty() && self.dialog.takes_commands_from_page() {
            return Err(Error::new("the page cannot name a file; use its button to save a picture"));
        }
        let path: PathBuf = if file.is_empty() { browser::scratch_file()? } else { text::resolve_folder(file) };
        let subject = Subject { graph, context: env, styles: &self.styles };
        Page::of_graph(graph.name(), subject, Format::of(&path)?).save(&path)?;
        if file.is_empty() {
            browser::open(path.as_os_str());
        }
        Ok(format!("The picture is in {}", path.display()))
    }
}
