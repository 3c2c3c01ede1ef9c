//! `custom graph …` and `custom actions …`.
//!
//! GrGen.NET must be told when to look at the graph and plan its searches again. Our rules choose their plan from the
//! graph's counts at each call, so those commands only check their arguments.

use std::io::Write;

use graphwright_core::schema::{ClassId, Schema};
use graphwright_formats::format;
use graphwright_formats::script::{Diagnostic, Parsed, unknown_name};
use graphwright_io::text;

use super::Shell;

const OF_GRAPH: [&str; 5] = ["analyze", "analyze_graph", "statistics", "optimizereuse", "optimizereusepoolsize"];
const OF_ACTIONS: [&str; 7] = [
    "gen_searchplan",
    "explain",
    "set_max_matches",
    "enable_assertions",
    "adaptvariables",
    "dump_sourcecode",
    "dump_searchplan",
];

impl Shell {
    pub(super) fn custom(&mut self, of_graph: bool, words: &[&str]) -> Parsed<()> {
        let known: &[&str] = if of_graph { &OF_GRAPH } else { &OF_ACTIONS };
        let Some((&written, arguments)) = words.split_first() else {
            return Ok(self.console.say(format_args!("Possible commands:\n- {}", known.join("\n- ")))?);
        };
        // The manual spells them without underscores, and GrShell with.
        let command = known.iter().find(|name| name.replace('_', "") == written.replace('_', ""));
        let command = *command.ok_or_else(|| unknown_name("command", written, known.iter().copied()))?;
        let session = self.sessions.current()?;
        match (command, arguments) {
            ("analyze" | "analyze_graph", []) => {
                self.console.say(format_args!("Graph '{}' analyzed in 0 ms.", session.name()))?
            }
            ("statistics", ["save", file]) => {
                let (graph, model) = (session.env.graph(), session.env.model());
                let mut classes =
                    [ClassId::NODE, ClassId::ARBITRARY_EDGE].into_iter().flat_map(|root| model[root].descendants());
                format::write_text(&text::resolve_folder(file), |out| {
                    classes.try_for_each(|&class| writeln!(out, "{} {}", model[class].name, graph.count(class)))
                })?;
            }
            ("gen_searchplan", rules) => {
                rules.iter().try_for_each(|rule| rule_named(session.env.schema(), rule).map(drop))?;
                self.console.say("Searchplans for actions are chosen at each call.")?;
            }
            ("explain", [rule]) => {
                let rule = rule_named(session.env.schema(), rule)?;
                self.console.flush()?;
                self.console.print(self.grammars.explain(&session.source, rule)?)?;
            }
            ("set_max_matches", [count]) => {
                session.env.settings.most_matches = argument::<isize>(count, "a number")?.max(0) as usize
            }
            ("adaptvariables", [is_on]) => {
                session.env.update_globals();
                session.env.settings.keeps_old_elements = !argument::<bool>(is_on, "`true` or `false`")?
            }
            ("enable_assertions", [is_on]) => session.env.settings.assertions = argument(is_on, "`true` or `false`")?,
            ("optimizereuse" | "optimizereusepoolsize" | "dump_sourcecode" | "dump_searchplan", [_]) => {
                self.console
                    .complain("note", format_args!("`{written}` tunes GrGen.NET's engine, and has no effect here"));
            }
            _ => {
                let help = "`help custom` shows the forms";
                return Err(Diagnostic::at(written, format!("`{written}` takes other arguments")).with_help(help));
            }
        }
        Ok(())
    }
}

fn argument<T: std::str::FromStr>(word: &str, what: &str) -> Parsed<T> {
    word.to_lowercase().parse().map_err(|_| Diagnostic::at(word, format!("expected {what}")))
}

/// The rule's full name. Its package may be left out.
pub fn rule_named<'s>(schema: &'s Schema, name: &str) -> Parsed<&'s str> {
    let names = || schema.actions.rules.iter().map(|rule| rule.name.as_str());
    let found = names()
        .find(|&rule| rule == name)
        .or_else(|| names().find(|rule| graphwright_core::schema::split_package(rule).1 == name));
    found.ok_or_else(|| unknown_name("rule", name, names()))
}
