//! `conflicts`, `dependencies` and `confluence`.

use std::collections::HashMap;
use std::path::Path;

use graphwright_analysis::Named;
use graphwright_analysis::confluence::{Bound, Joinable, join};
use graphwright_analysis::pairs::{Cut, Options, Pair, Relation};
use graphwright_io::{atomic, text};
use serde_json::{Value as Json, json};

use super::arguments::Pairs;
use super::{Job, Report, counted, witness};
use crate::Error;

/// JSON holds so many witnesses for two rules, unless more are asked for by `--list` or `--witnesses`.
const USUAL_WITNESSES: usize = 3;

type Table<'p> = Vec<([usize; 2], Pair<'p>)>;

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
    let host = (given.in_host || given.common.host.is_some()).then(|| job.host()).transpose()?;
    let (names, rules) = (host.as_ref().map_or(&[][..], |host| &host.1), &job.subject.rules);
    let is_listed = given.list || bound.is_some();
    let options = Options {
        relation,
        with_switches,
        limit: (!given.all).then_some(if given.first { 1 } else { given.limit.get() }),
        kept: if is_listed || given.witnesses.is_some() {
            usize::MAX
        } else {
            usize::from(given.common.json || given.picture.is_some()) * USUAL_WITNESSES
        },
        essential: given.essential,
        consistent: given.consistent,
        distinct: given.distinct || bound.is_some(),
        host: host.as_ref().map(|host| &host.0),
    };
    let table = job.subject.pairs(options, job.workers, |first, second| is_wanted(given, relation, first, second));
    if let Some(path) = &given.graph {
        let relation = if relation == Relation::Conflict { Relation::Dependency } else { Relation::Conflict };
        let other = job
            .subject
            .pairs(Options { relation, kept: 0, ..options }, job.workers, |a, b| is_wanted(given, relation, a, b));
        write_graph(path, rules, if relation == Relation::Conflict { [&other, &table] } else { [&table, &other] })?;
    }
    let witnesses: Vec<_> = table.iter().flat_map(|(_, pair)| &pair.witnesses).collect();
    let joins = bound.map(|bound| job.workers.map(&witnesses, |witness| join(job.subject, witness, bound)));
    let mut joinable = joins.iter().flatten();

    let key = if relation == Relation::Conflict { "conflicts" } else { "dependencies" };
    let mut json = json!({ "relation": key, "rules": rules.iter().map(|rule| rule.name).collect::<Json>(), key: {} });
    let (mut lines, mut pairs) = (grid(rules, &table, relation), Vec::new());
    for ([first, second], pair) in &table {
        let [first, second] = [first, second].map(|&position| (position + 1, rules[position].name));
        json[key][first.1][second.1] = pair.count().into();
        if is_listed && pair.found() > 0 {
            lines.extend([String::new(), format!("{}, then {}", first.1, second.1)]);
        }
        let mut witnesses = Vec::new();
        for (number, found) in (1..).zip(&pair.witnesses) {
            let mut entry = witness::to_json(found, names);
            lines.extend(is_listed.then(|| format!("  {number}. {}", witness::sentence(found, names))));
            if let Some(folder) = &given.witnesses {
                let words = [&first.0.to_string(), first.1, &second.0.to_string(), second.1, &number.to_string()];
                entry["file"] = witness::save(found, names, folder, &words)?.to_string_lossy().into();
            }
            lines.extend(joinable.next().map(|joinable| format!("     {}", describe_join(joinable, &mut entry))));
            witnesses.push(entry);
        }
        if pair.found() > 0 {
            let kinds: Json = pair.kinds.iter().map(|(kind, count)| (kind.to_string(), *count)).collect();
            let mut entry = json!({ "first": first.1, "second": second.1, "count": pair.found(), "kinds": kinds });
            (entry["complete"], entry["uncertain"]) = (pair.cut.is_none().into(), pair.uncertain.into());
            entry["witnesses"] = witnesses.into();
            pairs.push(entry);
        }
    }
    json["pairs"] = pairs.into();
    if job.subject.has_binding_bounds() {
        lines.push("That a step uses up or frees room under a multiplicity is not counted.".to_owned());
    }
    if let Some(joins) = &joins {
        lines.extend([String::new(), summary(joins, &table, job.subject.has_binding_bounds(), &mut json)]);
    }
    Ok(job.finish(lines, json))
}

fn is_wanted(given: &Pairs, relation: Relation, first: &Named, second: &Named) -> bool {
    !given.by_layer || first.layer == second.layer || relation == Relation::Dependency && first.layer < second.layer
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

fn grid(rules: &[Named], table: &Table, relation: Relation) -> Vec<String> {
    if rules.is_empty() {
        return vec!["There are no enabled rules.".to_owned()];
    }
    let cells: HashMap<_, _> = table.iter().map(|(place, pair)| (*place, cell(pair))).collect();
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
    let has = |test: &dyn Fn(&Pair) -> bool| table.iter().any(|(_, pair)| test(pair));
    let legend = [
        (has(&|pair| pair.cut.is_some() && pair.found() > 0), "+ there may be more; --all finds them"),
        (has(&|pair| pair.uncertain > 0), "~ some could be neither confirmed nor ruled out"),
        (has(&|pair| pair.cut == Some(Cut::Effort) && pair.found() == 0), "? the search was given up; --all goes on"),
    ];
    lines.extend(legend.into_iter().filter(|(is_needed, _)| *is_needed).map(|(_, line)| line.to_owned()));
    lines
}

fn describe_join(joinable: &Joinable, entry: &mut Json) -> String {
    let (word, sentence) = match joinable {
        Joinable::No => ("no", "not joinable".to_owned()),
        Joinable::Unknown => ("unknown", "not joined within the bound".to_owned()),
        Joinable::Yes { steps, is_strict, is_general } => {
            entry["join"] =
                json!({ "first": steps[0], "second": steps[1], "strict": is_strict, "general": is_general });
            let [first, second] =
                steps.each_ref().map(|steps| if steps.is_empty() { "no step".to_owned() } else { steps.join(", ") });
            let strictly = if *is_strict { "" } else { "; but not strictly" };
            let generally = if *is_general { "" } else { "; shown only for the values of the witness" };
            ("yes", format!("joined by {first} on the one side and {second} on the other{strictly}{generally}"))
        }
    };
    entry["joinable"] = word.into();
    sentence
}

fn summary(joins: &[Joinable], table: &Table, has_bounds: bool, json: &mut Json) -> String {
    let count = |test: &dyn Fn(&Joinable) -> bool| joins.iter().filter(|joinable| test(joinable)).count();
    let (yes, no) = (count(&|it| matches!(it, Joinable::Yes { .. })), count(&|it| *it == Joinable::No));
    let is_all = !has_bounds && table.iter().all(|(_, pair)| pair.cut.is_none());
    let verdict = if no > 0 { Some(false) } else { (is_all && yes == joins.len()).then_some(true) };
    json["joinable"] = verdict.into();
    let conflicts = counted(joins.len(), "conflict", "conflicts");
    let rest = if is_all { "" } else { "; there may be further conflicts" };
    format!("Of {conflicts}, {yes} can be joined, {no} cannot, and {} are open{rest}.", joins.len() - yes - no)
}

fn write_graph(path: &Path, rules: &[Named], [conflicts, dependencies]: [&Table; 2]) -> Result<(), String> {
    let mut text = "digraph relations {\n    node [shape=box];\n".to_owned();
    for (number, rule) in rules.iter().enumerate() {
        let name =
            rule.name.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace(char::is_control, " ");
        text += &format!("    r{number} [label=\"{name}\"];\n");
    }
    for (table, verb, style) in
        [(conflicts, "disables", "color=red"), (dependencies, "enables", "color=blue, style=dashed")]
    {
        for ([first, second], pair) in table.iter().filter(|(_, pair)| !pair.is_refuted()) {
            text += &format!("    r{first} -> r{second} [label=\"{verb} {}\", {style}];\n", cell(pair));
        }
    }
    atomic::write(path, text + "}\n").map_err(|cause| format!("cannot write {}: {cause}", path.display()))
}
