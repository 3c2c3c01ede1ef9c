//! The script that builds the initial state.

use std::collections::HashSet;
use std::fmt::Write;

use graphwright_formats::bigraph::{Kind, Place, Scalar, Structure};

use super::RULES;
use super::vocabulary::{Vocabulary, real};
use crate::script::{script_header, script_quoted};

struct Script {
    text: String,
    names: HashSet<String>,
}

pub fn script(host: &Structure, vocabulary: &Vocabulary) -> String {
    let mut script = Script { text: script_header(RULES, "Graph"), names: HashSet::new() };
    let mut links = vec![String::new(); host.links.len()];
    for (name, &link) in &host.outer {
        links[link] = script.node("BOuterName", name, &format!(", name={}", script_quoted(name)));
    }
    for (number, edge) in host.edges().into_iter().enumerate() {
        links[edge] = script.node("BEdge", &host.links[edge].clone().unwrap_or_else(|| format!("e{number}")), "");
    }
    let roots: Vec<_> =
        (0..host.roots.len()).map(|it| script.node("BRoot", &format!("r{it}"), &format!(", ix={it}"))).collect();
    let (parents, mut nodes) = (host.parents(), vec![String::new(); host.nodes.len()]);
    for (position, number) in host.preorder().enumerate() {
        let (node, class) = (&host.nodes[number], vocabulary.class(&host.nodes[number].control));
        let assignments = node.attributes.iter().map(|(name, value)| {
            let attribute = class.attribute(name);
            format!(", {}={}", attribute.name, literal(value, attribute.kind))
        });
        let name = node.name.clone().unwrap_or_else(|| format!("v{position}"));
        nodes[number] = script.node(&class.name, &name, &assignments.collect::<String>());
        script.edge(&nodes[number], "bPrnt", image(parents[number], &roots, &nodes));
        for (index, link) in node.linked() {
            let ix = if node.control.has_ordered_ports() { index } else { 0 };
            let port = script.node("BPort", &format!("{name}_p{index}"), &format!(", ix={ix}"));
            script.edge(&port, "bNode", &nodes[number]);
            script.edge(&port, "bLink", &links[link]);
        }
    }
    for (index, &parent) in host.sites.iter().enumerate() {
        let site = script.node("BSite", &format!("s{index}"), &format!(", ix={index}"));
        script.edge(&site, "bPrnt", image(parent, &roots, &nodes));
    }
    for (name, &link) in &host.inner {
        let point = script.node("BInnerName", name, &format!(", name={}", script_quoted(name)));
        script.edge(&point, "bLink", &links[link]);
    }
    script.text
}

fn image<'a>(place: Place, roots: &'a [String], nodes: &'a [String]) -> &'a str {
    match place {
        Place::Root(root) => &roots[root],
        Place::Node(node) => &nodes[node],
    }
}

impl Script {
    /// Gives the node's persistent name in quotes: the wanted one, unless that is taken or like an automatic one.
    fn node(&mut self, class: &str, wanted: &str, assignments: &str) -> String {
        let mut name = wanted.replace('$', "_");
        while name.is_empty() || !self.names.insert(name.clone()) {
            name += &format!("_{}", self.names.len());
        }
        let name = script_quoted(&name);
        _ = writeln!(self.text, "new :{class}($={name}{assignments})");
        name
    }

    fn edge(&mut self, source: &str, class: &str, target: &str) {
        _ = writeln!(self.text, "new @({source}) -:{class}-> @({target})");
    }
}

fn literal(value: &Scalar, kind: Kind) -> String {
    match (value, kind) {
        (&Scalar::Int(number), Kind::Double) => real(number as f64),
        (&Scalar::Int(number), Kind::Long) => format!("{number}L"),
        (&Scalar::Float(number), _) if number.is_finite() => real(number),
        (&Scalar::Float(number), _) => format!("\"{}\"", number.to_string().replace("inf", "Infinity")),
        (Scalar::Text(text), _) => script_quoted(text),
        _ => value.to_string(),
    }
}
