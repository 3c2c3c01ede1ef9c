//! Labels that rules test become attributes that are 0 or 1, so that a search can start from a hash index of one.

use std::collections::HashMap;

use graphwright_formats::printer::{Names, block, identifier, quoted};
use indexmap::IndexMap;

use super::files::Rule;

/// The attributes of either the nodes or the arcs.
#[derive(Default)]
pub struct Flags {
    names: Names,
    /// For each label, the attributes by how many times it must be there.
    attributes: IndexMap<String, IndexMap<usize, String>>,
}

impl Flags {
    fn attribute(&mut self, label: &str, times: usize) -> &str {
        self.attributes.entry(label.to_owned()).or_default().entry(times).or_insert_with(|| {
            let word = identifier(&format!("has_{}", label.replace('+', "_plus").replace(['-', '−'], "_minus_")));
            self.names.fresh(&if times == 1 { word } else { format!("{word}_x{times}") })
        })
    }

    /// The conditions that `element` has all of `wanted`, in that order, and none of `negated`.
    pub fn conditions(&mut self, element: &str, wanted: &[String], negated: &[String]) -> Vec<String> {
        let mut times = IndexMap::<_, usize>::new();
        wanted.iter().for_each(|label| *times.entry(label).or_default() += 1);
        let tests = times.into_iter().map(|(label, times)| (label, times, "=="));
        let tests = tests.chain(negated.iter().map(|label| (label, 1, "!=")));
        tests.map(|(label, times, test)| format!("{element}.{} {test} 1", self.attribute(label, times))).collect()
    }

    /// The attributes and methods of a class with labels.
    pub fn members(&self) -> String {
        let (mut declarations, mut cases) = (String::new(), Vec::new());
        for (label, attributes) in &self.attributes {
            let (label, mut assignments) = (quoted(label), String::new());
            for (&times, name) in attributes {
                let repeated = if times == 1 { String::new() } else { format!(", times={times}") };
                declarations += &format!("    {name}[label={label}{repeated}]: int;\n");
                assignments += &format!("this.{name} = times >= {times} ? 1 : 0; ");
            }
            cases.push(format!("case {label} {{ {assignments}}}"));
        }
        let recount = [
            "def var times: int = 0;".to_owned(),
            "for(own: string in this.labels) { times = times + (own == label ? 1 : 0); }".to_owned(),
            block("switch(label)", &cases),
        ];
        let lines = recount.iter().filter(|_| !cases.is_empty()).flat_map(|text| text.lines());
        let recount: String = lines.flat_map(|line| ["        ", line, "\n"]).collect();
        super::fill_in(include_str!("library/members.gm"), [("FLAGS", &declarations), ("RECOUNT", &recount)])
    }
}

/// How often the rules write each label, as a guess at how common it will be in a graph.
pub struct Frequencies<'a>(HashMap<&'a str, usize>);

impl<'a> Frequencies<'a> {
    pub fn new(rules: &'a [Rule]) -> Self {
        let mut counts = HashMap::new();
        let items =
            rules.iter().flat_map(|rule| [&rule.right.nodes, &rule.right.arcs, &rule.right.hyperarcs]).flatten();
        items.flat_map(|item| &item.labels).for_each(|label| *counts.entry(label.as_str()).or_default() += 1);
        Self(counts)
    }

    pub fn of(&self, label: &str) -> usize {
        self.0.get(label).copied().unwrap_or(0)
    }
}
