//! The parts of a grammar, and the `.grg` file that holds them.

use std::collections::HashSet;

use graphwright_core::error::Result;
use graphwright_formats::printer::{Names, annotations, original_name, quoted, using};

use super::action::{self, Form};
use super::graph::{Graph, Item};
use super::options::Level;
use super::rule::{Rule, control};
use super::scheme::Scheme;
use super::{Context, constraints, host, sequence};
use crate::xml::Element;

pub struct Grammar<'x> {
    pub written: &'x Element,
    pub hosts: Vec<Graph<'x>>,
    rules: Vec<Source<'x>>,
}

pub enum Source<'x> {
    Rule(Box<Rule<'x>>),
    Scheme(Box<Scheme<'x>>),
}

/// A rule or scheme, and what sequences call it.
pub struct Entry<'a> {
    pub source: &'a Source<'a>,
    pub identifier: String,
}

/// The declarations written so far.
#[derive(Default)]
pub struct Actions {
    pub names: Names,
    pub texts: Vec<String>,
    /// Reports add up what has one name.
    reported: HashSet<String>,
}

impl Actions {
    /// An identifier for a test that is called `name`, and the annotation that says so unless a rule has that name.
    pub fn declare_test(&mut self, name: &str) -> (String, Vec<String>) {
        let identifier = self.names.fresh(name);
        let notes = if self.reported.insert(name.to_owned()) { original_name(name, &identifier) } else { Vec::new() };
        (identifier, notes)
    }
}

impl<'x> Source<'x> {
    pub fn written(&self) -> &'x Element {
        match self {
            Self::Rule(rule) => rule.written,
            Self::Scheme(scheme) => scheme.written,
        }
    }

    pub fn name(&self) -> &'x str {
        match self {
            Self::Rule(rule) => rule.name,
            Self::Scheme(scheme) => scheme.name,
        }
    }

    /// The rule itself, or the kernel.
    pub fn first_rule(&self) -> &Rule<'x> {
        match self {
            Self::Rule(rule) => rule,
            Self::Scheme(scheme) => &scheme.kernel,
        }
    }
}

impl<'x> Grammar<'x> {
    pub fn read(written: &'x Element, context: &Context) -> Result<Self> {
        let known = ["TaggedValue", "Types", "Graph", "Constraints", "Rule", "RuleScheme", "Matches", "RuleSequences"];
        context.warnings.other_children(written, &known);
        let mut grammar = Self { written, hosts: Vec::new(), rules: Vec::new() };
        for child in &written.children {
            match child.name.as_str() {
                "Graph" => grammar.hosts.push(host::read(child, context)?),
                "Rule" => grammar.rules.push(Source::Rule(Box::new(Rule::read(child, context)?))),
                "RuleScheme" => grammar.rules.push(Source::Scheme(Box::new(Scheme::read(child, context)?))),
                _ => {}
            }
        }
        Ok(grammar)
    }

    /// The items of the host graphs, and those that rules create.
    pub fn instances(&self) -> impl Iterator<Item = &Item<'x>> {
        let rules = self.rules.iter().flat_map(|source| {
            let multis = if let Source::Scheme(scheme) = source { &scheme.multis[..] } else { &[] };
            multis.iter().map(|multi| &multi.rule).chain([source.first_rule()])
        });
        let created = rules.flat_map(Rule::created).map(|(_, item)| item);
        self.hosts.iter().flat_map(|host| &host.items).chain(created)
    }

    pub fn write(&self, model: &str, context: &Context) -> Result<String> {
        let mut actions = Actions::default();
        actions.reported.extend(self.rules.iter().map(|source| source.name().to_owned()));
        let entries = self.rules.iter().map(|source| Entry { source, identifier: actions.names.fresh(source.name()) });
        let entries: Vec<_> = entries.collect();
        for Entry { source, identifier } in &entries {
            match source {
                Source::Rule(rule) => write_rule(rule, identifier, &mut actions, context)?,
                Source::Scheme(scheme) => {
                    scheme.write(identifier, original_name(scheme.name, identifier), &mut actions, context)?;
                }
            }
        }
        for list in self.written.all("Constraints") {
            constraints::write(list, &mut actions, context)?;
        }
        let first_sequence = sequence::write_all(self, &entries, &mut actions, context)?;
        let head = [using(model), format!("for run{};", annotations(&self.run_options(first_sequence, context)))];
        let functions = context.functions.take().into_values();
        Ok(head.into_iter().chain(actions.texts).chain(functions).collect::<Vec<_>>().join("\n\n") + "\n")
    }

    fn run_options(&self, first_sequence: Option<String>, Context { options, warnings, .. }: &Context) -> Vec<String> {
        let strategy = match &first_sequence {
            _ if options.has("priority") => "priorities",
            _ if options.has("layered") => "layers",
            Some(_) if options.has("ruleSequence") => "sequence",
            None if options.has("ruleSequence") => {
                warnings.add(self.written, "the grammar asks for a rule sequence but has none, so rules run at random");
                "random"
            }
            _ => "random",
        };
        let mode = match () {
            () if options.has("consistency") => Some("steps"),
            () if options.has("consistencyCheckAfterGraphTrafo") => Some("end"),
            () => None,
        };
        let notes = [
            Some(format!("strategy=\"{strategy}\"")),
            first_sequence.map(|name| format!("sequence=\"{name}\"")),
            options.has("layeredLoop").then(|| "loop=true".to_owned()),
            options.has("parallel").then(|| "parallel=true".to_owned()),
            (options.level >= Level::Maxima || !options.has_parallel_edges).then(|| "multiplicities=true".to_owned()),
            (!options.has("injective")).then(|| "overlaps=\"injective\"".to_owned()),
            mode.map(|mode| format!("constraints=\"{mode}\"")),
        ];
        notes.into_iter().flatten().collect()
    }
}

fn write_rule(rule: &Rule, identifier: &str, actions: &mut Actions, context: &Context) -> Result<()> {
    let annotations = [original_name(rule.name, identifier), control(rule.written)?].concat();
    let form = Form { identifier, annotations, takes_inputs: rule.needs_inputs(), ..Form::default() };
    actions.texts.push(action::write(rule, &form, context)?.text);
    if rule.inputs.is_empty() {
        return Ok(());
    }
    // Matches are counted for any inputs, and a sequence can give even those that matching would find.
    let (suffix, note) = if rule.needs_inputs() { ("any", "enabled=false") } else { ("with", "auxiliary=true") };
    let twin = Form {
        identifier: &actions.names.fresh(&format!("{identifier}_{suffix}")),
        annotations: vec![format!("name={}", quoted(rule.name)), note.to_owned()],
        takes_inputs: !rule.needs_inputs(),
        only_matches: rule.needs_inputs(),
        ..Form::default()
    };
    actions.texts.push(action::write(rule, &twin, context)?.text);
    Ok(())
}
