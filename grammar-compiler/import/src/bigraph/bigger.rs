//! A reactive system from the XMI files and the tracking map that BiGGer takes.

use std::collections::BTreeMap;

use std::path::{Path, PathBuf};

use graphwright_core::error::{Error, Result};
use graphwright_formats::bigraph::{Control, Document, Signature, Structure, read_classes};
use graphwright_front::diagnostics::{Diagnostics, Severity};
use graphwright_io::text;
use indexmap::IndexMap;
use serde::Deserialize;

use super::big;
use super::reaction::{Condition, Reaction};
use super::system::{Predicate, System};

#[derive(clap::Args, Clone, Default, PartialEq)]
#[group(skip)]
pub struct Flags {
    /// The signature of the bigraph that --host names
    #[arg(long, value_name = "XMI", help_heading = HEADING)]
    sig: Option<String>,
    /// The metamodel of the signature
    #[arg(long = "sigM", value_name = "ECORE", help_heading = HEADING)]
    sig_metamodel: Option<String>,
    /// The metamodel of the bigraphs; without --sig, it lists the controls
    #[arg(long, value_name = "ECORE", help_heading = HEADING)]
    metamodel: Option<String>,
    /// A reaction rule; may be repeated
    #[arg(long, value_name = "NAME:REDEX,REACTUM", help_heading = HEADING)]
    rule: Vec<String>,
    /// The tracking maps of the rules, and their other settings
    #[arg(long, value_name = "JSON", help_heading = HEADING)]
    tracking: Option<String>,
    /// A test that holds where this pattern occurs; may be repeated
    #[arg(long, value_name = "NAME:XMI", help_heading = HEADING)]
    predicate: Vec<String>,
    /// A test that holds in the states isomorphic to this bigraph; may be repeated
    #[arg(long, value_name = "NAME:XMI", help_heading = HEADING)]
    isomorphic: Vec<String>,
    /// The folder in which all these files are, and the output of `import`
    #[arg(long, value_name = "DIR", help_heading = HEADING)]
    pub basepath: Option<PathBuf>,
    /// Whether to say what is read. Some commands have a `--verbose` of their own.
    #[arg(skip)]
    pub verbose: bool,
}

const HEADING: &str = "Bigraphs in XMI";

impl Flags {
    /// Gives `--verbose` to a command that takes these flags, unless it has one.
    pub fn with_verbose(command: clap::Command) -> clap::Command {
        let has = |id: &str| command.get_arguments().any(|argument| argument.get_id() == id);
        if !has("sig") || has("verbose") {
            return command;
        }
        let flag = clap::Arg::new("verbose").long("verbose").action(clap::ArgAction::SetTrue);
        command.arg(flag.help("Say what each file holds").help_heading(HEADING))
    }

    pub(super) fn are_given(&self) -> bool {
        *self != Self { verbose: self.verbose, ..Self::default() }
    }
}

/// A rule's entry in the tracking file. BiGGer has only `map` and `links`.
#[derive(Deserialize, Default)]
#[serde(default)]
struct Entry {
    map: Option<Vec<(String, Option<String>)>>,
    links: Vec<String>,
    sites: Option<Vec<usize>>,
    priority: Option<u32>,
    instantaneous: bool,
    rate: Option<f64>,
    weight: Option<f64>,
    action: Option<String>,
    conditions: Vec<ConditionEntry>,
    #[serde(rename = "if")]
    guard: Option<String>,
    set: BTreeMap<String, String>,
    #[serde(flatten)]
    unknown: BTreeMap<String, serde_json::Value>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ConditionEntry {
    pattern: String,
    #[serde(rename = "in")]
    scope: Scope,
    #[serde(default)]
    negated: bool,
}

#[derive(Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
enum Scope {
    Ctx,
    Param,
}

struct Rule<'f> {
    name: String,
    sides: [&'f str; 2],
    entry: Entry,
}

pub fn read(flags: &Flags, host: Option<&Path>, diagnostics: &mut Diagnostics) -> Result<System> {
    let mut reader = Reader { flags, diagnostics, signature: Signature::new() };
    let host = host
        .ok_or_else(|| Error::new("the bigraph to start from is missing; name its XMI file with --host"))?
        .to_string_lossy();
    let (rules, predicates) = (reader.rules()?, reader.predicates()?);
    let conditions = rules.iter().flat_map(|rule| &rule.entry.conditions).map(|condition| &*condition.pattern);
    let files = rules.iter().flat_map(|rule| rule.sides).chain(conditions).chain(predicates.iter().map(|it| it.1));
    reader.signature = reader.signature(files.chain([&*host]))?;

    let initial = reader.bigraph(&host)?.0;
    let rules = rules.into_iter().map(|rule| reader.reaction(rule)).collect::<Result<_, _>>()?;
    let predicate = |(name, file, is_whole): (&str, &str, bool)| {
        let predicate = Predicate { name: name.to_owned(), pattern: reader.bigraph(file)?.0, is_whole };
        predicate
            .check()
            .map_err(|cause| Error::new(format!("{}: {cause}", reader.path(file).display())))
            .map(|()| predicate)
    };
    let predicates = predicates.into_iter().map(predicate).collect::<Result<_>>()?;
    Ok(System { signature: reader.signature, initial, rules, predicates })
}

struct Reader<'a> {
    flags: &'a Flags,
    diagnostics: &'a mut Diagnostics,
    signature: Signature,
}

impl<'a> Reader<'a> {
    fn path(&self, written: &str) -> PathBuf {
        text::resolve(self.flags.basepath.as_deref().unwrap_or(Path::new("")), written)
    }

    fn warn(&mut self, warning: String) {
        self.diagnostics.push(Severity::Warning, None, warning);
    }

    fn rules(&mut self) -> Result<Vec<Rule<'a>>> {
        let read = |path: PathBuf| {
            let json =
                text::read(&path).map_err(|cause| Error::new(format!("cannot read {}: {cause}", path.display())))?;
            let entries = serde_json::from_str::<serde_json::Map<_, _>>(&json);
            entries.map_err(|cause| Error::new(format!("{}: {cause}", path.display()))).map(|entries| (path, entries))
        };
        let tracking = self.flags.tracking.as_ref().map(|file| read(self.path(file))).transpose()?;
        let (mut rules, mut unnamed) = (Vec::<Rule>::new(), 0);
        for flag in &self.flags.rule {
            let parts = flag.split_once(':').and_then(|(name, sides)| Some((name, sides.split_once(',')?)));
            let (name, (redex, reactum)) =
                parts.ok_or_else(|| Error::new(format!("--rule={flag} is not NAME:REDEX,REACTUM")))?;
            unnamed += usize::from(name.is_empty());
            let name = if name.is_empty() { format!("rule{unnamed}") } else { name.to_owned() };
            if rules.iter().any(|rule| rule.name == name) {
                return Err(Error::new(format!("two rules are called `{name}`")));
            }
            let mut entry = Entry::default();
            if let Some((path, entries)) = &tracking {
                let found =
                    entries.get(&name).ok_or_else(|| Error::new(format!("{} has no rule `{name}`", path.display())))?;
                let place = format!("{}: in the rule `{name}`", path.display());
                entry = Entry::deserialize(found).map_err(|cause| Error::new(format!("{place}: {cause}")))?;
                entry.unknown.keys().for_each(|key| self.warn(format!("{place}: the key `{key}` has no meaning")));
            }
            rules.push(Rule { name, sides: [redex.trim(), reactum.trim()], entry });
        }
        Ok(rules)
    }

    /// The name, the file, and whether a state must be isomorphic to it.
    fn predicates(&self) -> Result<Vec<(&'a str, &'a str, bool)>> {
        let flags = self.flags;
        let all = flags.predicate.iter().map(|it| (it, false)).chain(flags.isomorphic.iter().map(|it| (it, true)));
        all.map(|(flag, is_whole)| match flag.split_once(':') {
            Some((name, file)) if !name.is_empty() => Ok((name, file, is_whole)),
            _ => Err(Error::new(format!("the predicate `{flag}` is not NAME:FILE"))),
        })
        .collect()
    }

    /// Without `--sig`, each control has as many ports as the `files` give it.
    fn signature<'f>(&mut self, files: impl Iterator<Item = &'f str>) -> Result<Signature> {
        let mut metamodels = Vec::new();
        for (file, parent) in [(&self.flags.metamodel, "BNode"), (&self.flags.sig_metamodel, "BControl")] {
            if let Some(path) = file.as_ref().map(|file| self.path(file)) {
                metamodels.push((read_classes(&path, parent)?, path));
            }
        }
        if let Some(file) = &self.flags.sig {
            let signature = Signature::read_xmi(self.path(file))?;
            for (classes, path) in metamodels {
                if let Some(control) = signature.controls().find(|it| !classes.iter().any(|class| class == it.name())) {
                    self.warn(format!("{} has no class for the control `{}`", path.display(), control.name()));
                }
            }
            return Ok(signature);
        }
        let mut arities: IndexMap<_, _> = metamodels.into_iter().flat_map(|it| it.0).map(|name| (name, 0)).collect();
        let is_complete = !arities.is_empty();
        for file in files {
            for (control, ports) in Document::read(&self.path(file))?.uses() {
                match arities.get_mut(control) {
                    Some(arity) => *arity = ports.max(*arity),
                    None if is_complete => {}
                    None => drop(arities.insert(control.to_owned(), ports)),
                }
            }
        }
        let mut controls = arities.into_iter().map(|(name, arity)| Control::new(name, arity));
        controls.try_fold(Signature::new(), Signature::with)
    }

    /// With the indices of its sites.
    fn bigraph(&self, file: &str) -> Result<(Structure, Vec<usize>)> {
        let path = self.path(file);
        let mut document = Document::read(&path)?;
        let indices = std::mem::take(&mut document.site_indices);
        let structure = document.bind(&self.signature)?;
        if self.flags.verbose {
            let Structure { roots, nodes, sites, outer, inner, .. } = &structure;
            let counts = [roots.len(), nodes.len(), sites.len(), structure.edges().len(), outer.len(), inner.len()];
            let words = ["regions", "nodes", "sites", "edges", "outer names", "inner names"];
            let facts: Vec<_> = words.iter().zip(counts).map(|(word, count)| format!("{word}: {count}")).collect();
            eprintln!("read {} ({})", path.display(), facts.join(", "));
        }
        Ok((structure, indices))
    }

    fn reaction(&self, Rule { name, sides, entry }: Rule) -> Result<Reaction> {
        let ((redex, old_sites), (reactum, new_sites)) = (self.bigraph(sides[0])?, self.bigraph(sides[1])?);
        let [left, right] = sides.map(|side| self.path(side).display().to_string());
        let in_rule = |cause: Error| Error::new(format!("in the rule `{name}` ({left}, {right}): {cause}"));
        if let Some(pair) = old_sites.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(in_rule(Error::new(format!("the redex has two sites with the index {}", pair[0]))));
        }
        let position = |index: &usize| {
            old_sites.binary_search(index).map_err(|_| Error::new(format!("the redex has no site {index}")))
        };
        let sources = entry.sites.as_ref().unwrap_or(&new_sites).iter().map(position).collect::<Result<_, _>>();
        let condition = |it: &ConditionEntry| {
            let pattern = self.bigraph(&it.pattern)?.0;
            Ok(Condition { pattern, is_negated: it.negated, is_in_parameter: it.scope == Scope::Param })
        };
        let mut rule = Reaction {
            name: name.clone(),
            redex,
            reactum,
            instantiation: Some(sources.map_err(in_rule)?),
            conditions: entry.conditions.iter().map(condition).collect::<Result<_>>()?,
            ..Reaction::default()
        };
        let tracking = self.path(self.flags.tracking.as_deref().unwrap_or_default());
        apply(entry, &mut rule).map_err(|cause| Error::new(format!("{}: {}", tracking.display(), in_rule(cause))))?;
        rule.check(&self.signature).map_err(in_rule).map(|()| rule)
    }
}

fn apply(entry: Entry, rule: &mut Reaction) -> Result<()> {
    if let Some(name) = entry.links.iter().find(|name| !rule.has_link(name)) {
        return Err(Error::new(format!("neither side has a link `{name}`")));
    } else if entry.rate.is_some() && entry.weight.is_some() {
        return Err(Error::new("it can have a rate or a weight, but not both"));
    }
    rule.tracking = entry.map.as_ref().map(|_| Default::default());
    for (new, old) in entry.map.iter().flatten() {
        rule.track(new, old.as_deref().unwrap_or_default(), entry.links.contains(new))?;
    }
    rule.guards.extend(entry.guard.as_deref().map(big::expression).transpose()?);
    entry.set.iter().try_for_each(|(target, value)| rule.update(target, value))?;
    rule.chance = entry.rate.map(|rate| ("rate", rate)).or(entry.weight.map(|weight| ("weight", weight)));
    (rule.priority, rule.is_instantaneous, rule.action) = (entry.priority, entry.instantaneous, entry.action);
    Ok(())
}
