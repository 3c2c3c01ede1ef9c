//! `conflicts`, `dependencies` and `confluence`.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use graphwright_analysis::Named;
use graphwright_analysis::confluence::{Bound, Joinable, join};
use graphwright_analysis::graphs::Sketch;
use graphwright_analysis::pairs::{Cut, Options, Pair, Relation, Witness};
use graphwright_formats::dot::{Attribute, Digraph, Quoted};
use graphwright_formats::format::write_text;
use graphwright_io::text;
use serde_json::{Value as Json, json};

use super::arguments::Pairs;
use super::{Job, Report, counted, witness};
use crate::Error;

/// JSON holds so many witnesses for two rules, unless more are asked for by `--list` or `--witnesses`.
const USUAL_WITNESSES: usize = 3;

/// The critical pairs of two rules: one cell of the table.
struct Entry<'p> {
    first: Rule<'p>,
    second: Rule<'p>,
    /// Its witnesses have moved to `examples`.
    pair: Pair<'p>,
    examples: Vec<Example<'p>>,
}

#[derive(Clone, Copy)]
struct Rule<'p> {
    /// Among the analysed rules, from 0.
    position: usize,
    name: &'p str,
}

/// A witness, and what was done with it.
struct Example<'p> {
    witness: Witness<'p>,
    file: Option<PathBuf>,
    joinable: Option<Joinable<'p>>,
}

/// With a `bound`, it also tries to join each conflict.
pub(super) fn report(
    job: &Job,
    given: &Pairs,
    relation: Relation,
    with_switches: bool,
    bound: Option<Bound>,
) -> Result<Report, Error> {
    if given.graph.as_deref().is_some_and(|path| !matches!(&*text::ending(path), "dot" | "gv")) {
        return Err(Error::usage("the file of --graph must end in .dot"));
    }
    let (host, host_names) = (given.in_host || given.common.host.is_some()).then(|| job.host()).transpose()?.unzip();
    let host_names = host_names.unwrap_or_default();
    let options = options(given, relation, with_switches, bound.is_some(), host.as_ref());
    let mut table = analyse(job, given, options);
    if let Some(path) = &given.graph {
        let other = |relation| analyse(job, given, Options { relation, kept: 0, ..options });
        match relation {
            Relation::Conflict => write_graph(path, &job.subject.rules, &table, &other(Relation::Dependency)),
            Relation::Dependency => write_graph(path, &job.subject.rules, &other(Relation::Conflict), &table),
        }?;
    }
    if let Some(bound) = bound {
        join_all(job, &mut table, bound);
    }
    if let Some(folder) = &given.witnesses {
        table.iter_mut().try_for_each(|entry| save_witnesses(entry, &host_names, folder))?;
    }

    let mut lines = grid(&job.subject.rules, &table, relation);
    let mut json = table_json(&job.subject.rules, &table, relation, &host_names);
    if given.list || bound.is_some() {
        lines.extend(table.iter().flat_map(|entry| listing(entry, &host_names)));
    }
    if job.subject.has_binding_bounds() {
        lines.push("That a step uses up or frees room under a multiplicity is not counted.".to_owned());
    }
    if bound.is_some() {
        let joins = Joins::count(&table, job.subject.has_binding_bounds());
        lines.extend([String::new(), joins.sentence()]);
        json["joinable"] = joins.verdict().into();
    }
    Ok(job.finish(lines, json))
}

fn options<'h, 'p>(
    given: &Pairs,
    relation: Relation,
    with_switches: bool,
    joins: bool,
    host: Option<&'h Sketch<'p>>,
) -> Options<'h, 'p> {
    Options {
        relation,
        with_switches,
        limit: (!given.all).then_some(if given.first { 1 } else { given.limit.get() }),
        kept: if given.list || joins || given.witnesses.is_some() {
            usize::MAX
        } else {
            usize::from(given.common.json || given.picture.is_some()) * USUAL_WITNESSES
        },
        essential: given.essential,
        consistent: given.consistent,
        distinct: given.distinct || joins,
        host,
    }
}

fn analyse<'p>(job: &Job<'p>, given: &Pairs, options: Options<'_, 'p>) -> Vec<Entry<'p>> {
    let is_wanted = |first: &Named, second: &Named| {
        let enables_later_layer = options.relation == Relation::Dependency && first.layer < second.layer;
        !given.by_layer || first.layer == second.layer || enables_later_layer
    };
    let rule = |position: usize| Rule { position, name: job.subject.rules[position].name };
    let entry = |([first, second], mut pair): ([usize; 2], Pair<'p>)| {
        let examples =
            pair.witnesses.drain(..).map(|witness| Example { witness, file: None, joinable: None }).collect();
        Entry { first: rule(first), second: rule(second), pair, examples }
    };
    job.subject.pairs(options, job.workers, is_wanted).into_iter().map(entry).collect()
}

fn join_all<'p>(job: &Job<'p>, table: &mut [Entry<'p>], bound: Bound) {
    let examples: Vec<_> = table.iter().flat_map(|entry| &entry.examples).collect();
    let joins = job.workers.map(&examples, |example| join(job.subject, &example.witness, bound));
    for (example, joinable) in table.iter_mut().flat_map(|entry| &mut entry.examples).zip(joins) {
        example.joinable = Some(joinable);
    }
}

fn save_witnesses(entry: &mut Entry, host_names: &[String], folder: &Path) -> Result<(), Error> {
    let Entry { first, second, examples, .. } = entry;
    for (position, example) in examples.iter_mut().enumerate() {
        let [row, column, number] = [first.position, second.position, position].map(|it| (it + 1).to_string());
        let words = [&row, first.name, &column, second.name, &number];
        example.file = Some(witness::save(&example.witness, host_names, folder, &words)?);
    }
    Ok(())
}

fn table_json(rules: &[Named], table: &[Entry], relation: Relation, host_names: &[String]) -> Json {
    let key = if relation == Relation::Conflict { "conflicts" } else { "dependencies" };
    let mut json = json!({ "relation": key, "rules": rules.iter().map(|rule| rule.name).collect::<Json>(), key: {} });
    for Entry { first, second, pair, .. } in table {
        json[key][first.name][second.name] = pair.count().into();
    }
    let found = table.iter().filter(|entry| entry.pair.found() > 0);
    json["pairs"] = found.map(|entry| entry_json(entry, host_names)).collect();
    json
}

fn entry_json(Entry { first, second, pair, examples }: &Entry, host_names: &[String]) -> Json {
    let mut json = json!({
        "first": first.name,
        "second": second.name,
        "count": pair.found(),
        "kinds": pair.kinds.iter().map(|(kind, count)| (kind.to_string(), *count)).collect::<Json>(),
        "complete": pair.cut.is_none(),
        "uncertain": pair.uncertain,
    });
    json["witnesses"] = examples.iter().map(|example| example_json(example, host_names)).collect();
    json
}

fn example_json(example: &Example, host_names: &[String]) -> Json {
    let mut json = witness::to_json(&example.witness, host_names);
    if let Some(file) = &example.file {
        json["file"] = file.to_string_lossy().into();
    }
    match &example.joinable {
        None => {}
        Some(Joinable::No) => json["joinable"] = "no".into(),
        Some(Joinable::Unknown) => json["joinable"] = "unknown".into(),
        Some(Joinable::Yes { steps: [first, second], is_strict, is_general }) => {
            json["joinable"] = "yes".into();
            json["join"] = json!({ "first": first, "second": second, "strict": is_strict, "general": is_general });
        }
    }
    json
}

/// The witnesses of two rules in words, under a heading.
fn listing(entry: &Entry, host_names: &[String]) -> Vec<String> {
    if entry.pair.found() == 0 {
        return Vec::new();
    }
    let mut lines = vec![String::new(), format!("{}, then {}", entry.first.name, entry.second.name)];
    for (number, example) in (1..).zip(&entry.examples) {
        lines.push(format!("  {number}. {}", witness::sentence(&example.witness, host_names)));
        lines.extend(example.joinable.as_ref().map(|joinable| format!("     {}", describe_join(joinable))));
    }
    lines
}

fn cell(pair: &Pair) -> String {
    match pair.count() {
        None => "?".to_owned(),
        Some(0) => ".".to_owned(),
        Some(count) => {
            format!("{count}{}{}", if pair.cut.is_some() { "+" } else { "" }, if pair.uncertain > 0 { "~" } else { "" })
        }
    }
}

fn grid(rules: &[Named], table: &[Entry], relation: Relation) -> Vec<String> {
    if rules.is_empty() {
        return vec!["There are no enabled rules.".to_owned()];
    }
    let cells: HashMap<_, _> =
        table.iter().map(|entry| ([entry.first.position, entry.second.position], cell(&entry.pair))).collect();
    let digits = rules.len().to_string().len();
    let width = cells.values().map(String::len).fold(digits, usize::max) + 2;
    let room = rules.iter().map(|rule| rule.name.chars().count()).max().unwrap_or(0);
    let row = |number: String, name: &str, cell: &dyn Fn(usize) -> String| {
        let cells: String = (0..rules.len()).map(|column| format!("{:>width$}", cell(column))).collect();
        format!("{number:>digits$} {name:room$}{cells}").trim_end().to_owned()
    };
    let verb = if relation == Relation::Conflict { "disables" } else { "enables" };
    let mut lines = vec![format!("Critical pairs in which the rule of a row {verb} the rule of a column:")];
    lines.push(row(String::new(), "", &|column| (column + 1).to_string()));
    for (number, rule) in rules.iter().enumerate() {
        lines.push(row((number + 1).to_string(), rule.name, &|column| {
            cells.get(&[number, column]).cloned().unwrap_or_default()
        }));
    }
    let has = |test: &dyn Fn(&Pair) -> bool| table.iter().any(|entry| test(&entry.pair));
    let legend = [
        (has(&|pair| pair.cut.is_some() && pair.found() > 0), "+ there may be more; --all finds them"),
        (has(&|pair| pair.uncertain > 0), "~ some could be neither confirmed nor ruled out"),
        (has(&|pair| pair.cut == Some(Cut::Effort) && pair.found() == 0), "? the search was given up; --all goes on"),
    ];
    lines.extend(legend.into_iter().filter(|(is_needed, _)| *is_needed).map(|(_, line)| line.to_owned()));
    lines
}

fn describe_join(joinable: &Joinable) -> String {
    match joinable {
        Joinable::No => "not joinable".to_owned(),
        Joinable::Unknown => "not joined within the bound".to_owned(),
        Joinable::Yes { steps, is_strict, is_general } => {
            let [first, second] =
                steps.each_ref().map(|steps| if steps.is_empty() { "no step".to_owned() } else { steps.join(", ") });
            let strictly = if *is_strict { "" } else { "; but not strictly" };
            let generally = if *is_general { "" } else { "; shown only for the values of the witness" };
            format!("joined by {first} on the one side and {second} on the other{strictly}{generally}")
        }
    }
}

/// How many conflicts can be joined, how many cannot, and for how many that is not known.
#[derive(Default)]
struct Joins {
    yes: usize,
    no: usize,
    open: usize,
    /// Whether these are all conflicts that there are.
    is_complete: bool,
}

impl Joins {
    fn count(table: &[Entry], has_bounds: bool) -> Self {
        let is_complete = !has_bounds && table.iter().all(|entry| entry.pair.cut.is_none());
        let mut joins = Self { is_complete, ..Self::default() };
        for example in table.iter().flat_map(|entry| &entry.examples) {
            match example.joinable {
                Some(Joinable::Yes { .. }) => joins.yes += 1,
                Some(Joinable::No) => joins.no += 1,
                Some(Joinable::Unknown) | None => joins.open += 1,
            }
        }
        joins
    }

    /// Whether all conflicts can be joined, if that is known.
    fn verdict(&self) -> Option<bool> {
        if self.no > 0 { Some(false) } else { (self.is_complete && self.open == 0).then_some(true) }
    }

    fn sentence(&self) -> String {
        let Self { yes, no, open, is_complete } = *self;
        let conflicts = counted(yes + no + open, "conflict", "conflicts");
        let rest = if is_complete { "" } else { "; there may be further conflicts" };
        format!("Of {conflicts}, {yes} can be joined, {no} cannot, and {open} are open{rest}.")
    }
}

fn write_graph(path: &Path, rules: &[Named], conflicts: &[Entry], dependencies: &[Entry]) -> Result<(), Error> {
    let id = |position: usize| format!("r{position}");
    let written = write_text(path, |out| {
        let mut graph = Digraph::begin(out, "relations")?;
        graph.node_defaults(&[("shape", &"box")])?;
        for (position, rule) in rules.iter().enumerate() {
            graph.node(id(position), &[("label", &Quoted(rule.name))])?;
        }
        let mut edges = |table: &[Entry], verb: &str, style: &[Attribute]| {
            table.iter().filter(|entry| !entry.pair.is_refuted()).try_for_each(|entry| {
                let label: Attribute = ("label", &Quoted(format!("{verb} {}", cell(&entry.pair))));
                graph.edge(id(entry.first.position), id(entry.second.position), &[&[label], style].concat())
            })
        };
        edges(conflicts, "disables", &[("color", &"red")])?;
        edges(dependencies, "enables", &[("color", &"blue"), ("style", &"dashed")])?;
        graph.end()
    });
    written.map_err(Error::new)
}
