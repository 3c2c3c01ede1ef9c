//! The command `matches`.

use std::fmt::Write;
use std::sync::{Arc, Mutex};

use graphwright_core::env::{Env, Output};
use graphwright_core::error::Result;
use graphwright_core::schema::RuleId;
use graphwright_explore::Occurrences;
use graphwright_explore::report::{Census, named_elements};
use graphwright_formats::json::{Items, Members, Object};

use super::Job;
use super::single::print_line;
use crate::command_line::MatchesOptions;

/// The matches of the rules with one name.
#[derive(Default)]
struct Row {
    name: String,
    count: usize,
    elements: Vec<Vec<(String, String)>>,
    sizes: Vec<[usize; 2]>,
}

pub fn run(job: Job, options: MatchesOptions) -> u8 {
    job.with_graph(options.exec.as_deref(), |loaded| {
        let (env, mut rows) = (&mut *loaded.env, Vec::<Row>::new());
        let (grammar, census) = (Arc::clone(env.grammar()), Census::new(env.model())?);
        // A rewrite that is taken back should not have spoken.
        env.set_output(Arc::new(Mutex::new(Output::new(Box::new(std::io::sink())))));
        for (name, rules) in grammar.schema.actions.reported(&options.rules)? {
            let mut row = Row { name, ..Row::default() };
            rules.into_iter().try_for_each(|rule| row.add(env, rule, &census, &options))?;
            rows.push(row);
        }
        let size = census.size(env.graph());
        print_line(if options.json { json(size, rows, &options).to_string() } else { table(size, &rows) }).map(|()| 0)
    })
}

impl Row {
    fn add(&mut self, env: &mut Env, rule: RuleId, census: &Census, options: &MatchesOptions) -> Result<()> {
        let occurrences = Occurrences::of(&env.schema().actions, rule)?;
        if occurrences.is_none() && !options.list && !options.effects {
            self.count += env.count(rule, &[])?;
            return Ok(());
        }
        let matches = env.find(rule, &[], usize::MAX)?;
        let shares = occurrences.map(|occurrences| occurrences.shares(env, &matches));
        for index in (0..matches.len()).filter(|&index| shares.as_ref().is_none_or(|shares| shares[index].is_first)) {
            env.poll()?;
            self.count += 1;
            if options.list {
                self.elements.push(named_elements(env, &env.match_value(&matches, index)));
            }
            if options.effects {
                let transaction = env.start_transaction();
                env.rewrite(&matches, index, &mut Vec::new())?;
                self.sizes.push(census.size(env.graph()));
                env.rollback(transaction)?;
            }
        }
        env.release(matches);
        Ok(())
    }
}

fn json([nodes, edges]: [usize; 2], rows: Vec<Row>, options: &MatchesOptions) -> Object {
    let mut report = Object::default().with("nodes", nodes).with("edges", edges);
    report = report.with("matches", Members(&by_rule(&rows, |row| row.count)));
    if options.list {
        let elements = by_rule(&rows, |row| Items(row.elements.iter().map(|found| Members(found))));
        report = report.with("elements", Members(&elements));
    }
    if options.effects {
        report = report.with("effects", Members(&by_rule(&rows, |row| &row.sizes)));
    }
    report
}

fn by_rule<'r, T>(rows: &'r [Row], value: impl Fn(&'r Row) -> T) -> Vec<(&'r str, T)> {
    rows.iter().map(|row| (&*row.name, value(row))).collect()
}

fn table([nodes, edges]: [usize; 2], rows: &[Row]) -> String {
    let mut text = format!("nodes: {nodes}, edges: {edges}");
    let width = rows.iter().map(|row| row.name.chars().count()).max().unwrap_or(0);
    for row in rows {
        let _ = write!(text, "\n{:width$}  {}", row.name, row.count);
        for index in 0..row.elements.len().max(row.sizes.len()) {
            let elements = row.elements.get(index).into_iter().flatten();
            let elements: Vec<_> = elements.map(|(member, element)| format!("{member} = {element}")).collect();
            let _ = write!(text, "\n  {}. {}", index + 1, elements.join(", "));
            if let Some([nodes, edges]) = row.sizes.get(index) {
                let _ = write!(
                    text,
                    "{}leaves nodes: {nodes}, edges: {edges}",
                    if elements.is_empty() { "" } else { "; " }
                );
            }
        }
    }
    text
}
