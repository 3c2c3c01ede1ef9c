//! A reactive system as a model, rules, a host graph and a script, under the names that BiGGer gives them.
//!
//! The text keeps to what GrGen.NET accepts too. The runtime's module `bigraph::encoding` describes the graph.

mod host;
mod library;
mod pairing;
mod pattern;
mod rewrite;
mod rule;
mod symmetry;
mod vocabulary;

use std::collections::BTreeMap;

use graphwright_core::error::{Error, Result};
use graphwright_formats::bigraph::Structure;
use graphwright_formats::printer::{block, using};

use self::rule::RuleWriter;
use self::vocabulary::Vocabulary;
use super::system::System;
use crate::Translation;

pub const MODEL: &str = "metamodel_graph.gm";
pub const RULES: &str = "ruleset.grg";
const HOST: &str = "host_graph.grs";
const SCRIPT: &str = "script.grs";

/// Each is compiled by itself.
const MOST_RULES: usize = 3000;

/// What `grw run` does unless it is told otherwise.
const SIMULATION: &str = "step[0:1000]";

pub struct Grammar {
    pub model: String,
    pub rules: String,
    /// The rules that are applied, by their names in `rules`.
    applied: Vec<String>,
    vocabulary: Vocabulary,
}

/// The `initial` state stands in for the system's own.
pub fn grammar(system: &mut System, initial: &Structure) -> Result<Grammar> {
    let count = system.rules.len() + system.predicates.len();
    if count > MOST_RULES {
        return Err(Error::new(format!("the system has {count} rules and predicates, but {MOST_RULES} is the limit")));
    }
    system.infer_attributes(initial)?;
    let vocabulary = Vocabulary::new(system, initial);
    let (mut names, mut writer) = (vocabulary.names.clone(), RuleWriter::new(&vocabulary));
    let (mut parts, mut applied, mut classes) = (Vec::new(), Vec::new(), BTreeMap::<_, Vec<_>>::new());
    for rule in &system.rules {
        let name = names.fresh(&rule.name);
        parts.push(writer.rule(&name, rule));
        if !rule.is_unused {
            classes.entry(rule.priority.unwrap_or(u32::MAX)).or_default().push(format!("$[{name}]"));
            applied.push(name);
        }
    }
    for predicate in &system.predicates {
        // What has one name is counted as one.
        let name = names.fresh(&predicate.name);
        let is_taken = system.rules.iter().any(|rule| rule.name == predicate.name);
        parts.push(writer.test(&name, if is_taken { &name } else { &predicate.name }, predicate));
    }

    let classes: Vec<_> = classes.into_values().map(|calls| one_of(&calls)).collect();
    let step = if classes.is_empty() { "false".to_owned() } else { classes.join(" ||\n") };
    parts.push(block("// A random reaction of the first priority that has any.\nsequence step", &[step]));
    parts.extend(library::used_by(&parts, &vocabulary));
    let (model, rules) =
        (vocabulary.model(writer.orders_elements), format!("{}\n\n{}\n", using(MODEL), parts.join("\n\n")));
    Ok(Grammar { model, rules, applied, vocabulary })
}

fn one_of(calls: &[String]) -> String {
    if let [only] = calls { only.clone() } else { format!("$||({})", calls.join(", ")) }
}

pub fn translation(mut system: System) -> Result<Translation> {
    let initial = std::mem::take(&mut system.initial);
    let Grammar { model, rules, applied, vocabulary } = grammar(&mut system, &initial)?;
    let tries: String = applied.iter().flat_map(|rule| ["exec ", rule, "\n"]).collect();
    let script =
        format!("include {HOST}\n\n{tries}\ndump add node Node group by hidden incoming bPrnt\nshow graph ycomp\n");
    let files = [(MODEL, model), (RULES, rules), (HOST, host::script(&initial, &vocabulary)), (SCRIPT, script)];
    Ok(Translation {
        files: files.into_iter().map(|(name, text)| (name.to_owned(), text)).collect(),
        rules: RULES.to_owned(),
        host: Some(HOST.to_owned()),
        defaults: vec![("run exec", Some(SIMULATION.to_owned()))],
    })
}
