//! Rule sequences. An object flow becomes a global variable, which a variant of one rule fills and one of another takes.

use std::collections::{BTreeMap, HashMap};

use graphwright_core::error::{Error, Result};
use graphwright_formats::printer::{self, Arrow, Names, quoted};
use indexmap::{IndexMap, IndexSet};

use super::Context;
use super::action::{self, Form, root_class};
use super::grammar::{Actions, Entry, Grammar, Source};
use super::options::is_enabled;
use super::rule::control;
use crate::xml::Element;

/// An object flow counts each repetition as a position of its own.
const MOST_UNROLLED: usize = 1_000;

/// Something, and how often; `None` for as long as possible.
type Repeated<T> = (T, Option<u32>);

struct Sequence<'x> {
    written: &'x Element,
    /// Rules by their position in the grammar.
    parts: Vec<Repeated<Vec<Repeated<usize>>>>,
    /// What a call gets for an item of its left side. Calls are counted through all parts.
    flows: BTreeMap<(usize, usize), Origin>,
}

#[derive(PartialEq, PartialOrd)]
enum Origin {
    /// An expression for an element of the host graph.
    Host(String),
    /// A call, and an item of its right side.
    Call(usize, usize),
}

/// The items of a rule that flow in and out, in any sequence.
#[derive(Default)]
struct Variant {
    identifier: String,
    chosen: IndexSet<usize>,
    results: IndexSet<usize>,
}

/// Gives the identifier of the first sequence.
pub fn write_all(
    grammar: &Grammar,
    entries: &[Entry],
    actions: &mut Actions,
    context: &Context,
) -> Result<Option<String>> {
    let mut sequences = Vec::new();
    for written in grammar.written.all("RuleSequences").flat_map(|list| list.all("Sequence")) {
        match Sequence::read(written, grammar, entries, context) {
            Ok(sequence) => sequences.push(sequence),
            Err(cause) => context.warnings.add(written, format!("this sequence is left out: {cause}")),
        }
    }
    let mut variants = IndexMap::<usize, Variant>::new();
    for sequence in &sequences {
        let calls = sequence.calls();
        for (&(call, item), origin) in &sequence.flows {
            variants.entry(calls[call]).or_default().chosen.insert(item);
            if let Origin::Call(call, item) = *origin {
                variants.entry(calls[call]).or_default().results.insert(item);
            }
        }
    }
    for (&entry, variant) in &mut variants {
        let Entry { source: Source::Rule(rule), identifier } = &entries[entry] else { continue };
        variant.identifier = actions.names.fresh(&format!("{identifier}_flow"));
        let own = vec![format!("name={}", quoted(rule.name)), "auxiliary=true".to_owned()];
        let form = Form {
            identifier: &variant.identifier,
            annotations: [own, control(rule.written)?].concat(),
            takes_inputs: rule.needs_inputs(),
            chosen: &Vec::from_iter(variant.chosen.iter().copied()),
            results: &Vec::from_iter(variant.results.iter().copied()),
            ..Form::default()
        };
        actions.texts.push(action::write(rule, &form, context)?.text);
    }
    let identifiers: Vec<_> = sequences.iter().map(|it| it.write(entries, &variants, actions, context)).collect();
    Ok(identifiers.into_iter().next())
}

impl<'x> Sequence<'x> {
    fn read(written: &'x Element, grammar: &Grammar, entries: &[Entry], context: &Context) -> Result<Self> {
        let positions: HashMap<_, _> =
            entries.iter().enumerate().rev().map(|(at, it)| (it.source.name(), at)).collect();
        let mut sequence = Self { written, parts: Vec::new(), flows: BTreeMap::new() };
        for part in written.all("Subsequence") {
            let mut items = Vec::new();
            for item in part.all("Item") {
                let name = item.get("rule").unwrap_or_default();
                match positions.get(name) {
                    Some(&entry) => items.push((entry, repetitions(item)?)),
                    None => context.warnings.add(item, format!("this item is left out: there is no rule `{name}`")),
                }
            }
            sequence.parts.push((items, repetitions(part)?));
        }
        if !written.all("ObjectFlow").any(is_enabled) {
            return Ok(sequence);
        }
        let unrolled = sequence.unrolled().and_then(|it| it.with_flows(grammar, entries).ok());
        unrolled.map_or_else(|| sequence.with_flows(grammar, entries), Ok)
    }

    fn calls(&self) -> Vec<usize> {
        self.parts.iter().flat_map(|part| &part.0).map(|item| item.0).collect()
    }

    fn unrolled(&self) -> Option<Self> {
        fn unroll<T: Clone>(list: impl Iterator<Item = Repeated<T>>) -> Vec<Repeated<T>> {
            let copies =
                |(it, times): Repeated<T>| std::iter::repeat_n((it, times.map(|_| 1)), times.unwrap_or(1) as usize);
            list.flat_map(copies).collect()
        }
        let times = |times: Option<u32>| times.unwrap_or(1) as usize;
        let length = |items: &[Repeated<usize>]| items.iter().map(|item| times(item.1)).sum::<usize>() + 1;
        let lengths = self.parts.iter().map(|(items, count)| length(items).saturating_mul(times(*count).max(1)));
        (lengths.fold(0, usize::saturating_add) <= MOST_UNROLLED).then(|| Self {
            written: self.written,
            parts: unroll(self.parts.iter().map(|(items, count)| (unroll(items.iter().copied()), *count))),
            flows: BTreeMap::new(),
        })
    }

    fn with_flows(mut self, grammar: &Grammar, entries: &[Entry]) -> Result<Self> {
        let calls = self.calls();
        // The graph takes the first position, if the sequence names one.
        let first = usize::from(self.written.all("Graph").next().is_some());
        let rule_at = |position: usize| {
            let call = position.checked_sub(first)?;
            match &entries[*calls.get(call)?].source {
                Source::Rule(rule) => Some((call, rule)),
                Source::Scheme(_) => None,
            }
        };
        for flow in self.written.all("ObjectFlow").filter(|flow| is_enabled(flow)) {
            let index = flow.get("index").unwrap_or_default();
            let resolve = |mapping: &Element| {
                let (from, to) = index.split_once(':')?;
                let (original, (call, rule)) = (mapping.get("orig")?, rule_at(to.parse().ok()?)?);
                let origin = match from.parse().ok()? {
                    from if from < first => {
                        let mut items = grammar.hosts.iter().filter_map(|it| Some(&it.items[it.position(original)?]));
                        let kind = if items.next()?.ends.is_some() { "edge" } else { "node" };
                        Origin::Host(format!("{kind}ByName({})", quoted(original)))
                    }
                    from => {
                        rule_at(from).and_then(|(call, it)| Some(Origin::Call(call, it.right.position(original)?)))?
                    }
                };
                Some(((call, rule.left.position(mapping.get("image")?)?), origin))
            };
            for mapping in flow.all("Mapping") {
                let (target, origin) = resolve(mapping).ok_or_else(|| {
                    Error::new(format!("the object flow `{index}` does not join two of its plain rules"))
                })?;
                if self.flows.get(&target).is_none_or(|earlier| *earlier < origin) {
                    self.flows.insert(target, origin);
                }
            }
        }
        Ok(self)
    }

    fn write(
        &self,
        entries: &[Entry],
        variants: &IndexMap<usize, Variant>,
        actions: &mut Actions,
        context: &Context,
    ) -> String {
        let identifier = actions.names.fresh(self.written.get("name").unwrap_or("main"));
        let global = |call: usize, item: usize| format!("::{identifier}_{}_{item}", call + 1);
        let (mut names, mut parameters, mut globals) = (Names::default(), IndexMap::new(), Vec::new());
        let mut write_call = |call: usize, entry: usize| {
            let (Entry { source, identifier }, variant) = (&entries[entry], variants.get(&entry));
            let (rule, variant) = (source.first_rule(), variant.filter(|_| !self.flows.is_empty()));
            let chosen = variant.iter().flat_map(|it| &it.chosen).map(|&item| match self.flows.get(&(call, item)) {
                None => "null".to_owned(),
                Some(Origin::Call(call, item)) => global(*call, *item),
                Some(Origin::Host(element)) => element.clone(),
            });
            let mut arguments: Vec<_> = chosen.collect();
            for (name, ty) in rule.inputs.iter().filter(|_| rule.needs_inputs()) {
                let declare = || (names.fresh(&format!("{identifier}_{name}")), ty.name());
                arguments.push(parameters.entry((entry, name)).or_insert_with(declare).0.clone());
            }
            let mut results = Vec::new();
            for &item in variant.iter().flat_map(|it| &it.results) {
                let (name, class) = (global(call, item), root_class(rule.right.items[item].class, context));
                globals.push(match class {
                    "Node" => format!("{name}:Node;"),
                    _ => Arrow::directed_if(class == "Edge").graphlet("", &format!("{name}:{class}"), ""),
                });
                results.push(name);
            }
            let callee = variant.map_or(identifier, |it| &it.identifier);
            let call =
                if arguments.is_empty() { callee.clone() } else { format!("{callee}({})", arguments.join(", ")) };
            if results.is_empty() { call } else { format!("(({}) = {call})", results.join(", ")) }
        };
        let (mut lines, mut call) = (Vec::new(), 0);
        for (items, times) in &self.parts {
            let mut written = Vec::new();
            for &(entry, times) in items {
                let text = write_call(call, entry);
                written.extend(
                    (times != Some(0) && is_enabled(entries[entry].source.written())).then(|| repeat(text, times)),
                );
                call += 1;
            }
            // `|` runs both sides, so an item that cannot fire is passed over, and a round without a step ends the part.
            match times {
                Some(1) => lines.extend(written),
                _ if written.is_empty() || *times == Some(0) => {}
                _ => lines.push(repeat(format!("({})", written.join(" | ")), *times)),
            }
        }
        let lines: Vec<_> = lines.into_iter().map(|line| line + " ;>").chain(["true".to_owned()]).collect();
        let parameters: Vec<_> = parameters.values().map(|(name, ty)| format!("{name}:{ty}")).collect();
        let head =
            printer::Action { keyword: "sequence", name: &identifier, parameters: &parameters, ..Default::default() };
        globals.push(head.text(&lines));
        actions.texts.push(globals.join("\n"));
        identifier
    }
}

/// Succeeds if `text` does at least once.
fn repeat(text: String, times: Option<u32>) -> String {
    match times {
        Some(1) => text,
        Some(times) => format!("{text}[1:{times}]"),
        None => text + "+",
    }
}

fn repetitions(written: &Element) -> Result<Option<u32>> {
    match written.get("iterations").unwrap_or("1").trim() {
        "*" => Ok(None),
        text => text.parse().map(Some).map_err(|_| Error::new(format!("`{text}` is no number of iterations"))),
    }
}
