//! Bigraphs as terms, in the languages of BigraphER (`.big`) and BigMC (`.bgm`).

use std::collections::BTreeMap;
use std::fmt::Write;

use super::spelling::{self, Scope, plain};
use super::structure::{Node, Place, Structure, Visit};
use super::{Scalar, Signature, Status};
use crate::bigraph::scalar::Kind;

/// The words that cannot be the name of a bigraph, constant or link in a `.big` file.
pub const BIG_KEYWORDS: [&str; 23] = [
    "action", "atomic", "begin", "big", "by", "ctrl", "end", "float", "fun", "id", "if", "in", "inf", "init", "int",
    "merge", "par", "ppar", "preds", "react", "rules", "share", "split",
];

fn big_control(name: &str) -> String {
    let mut name = plain(name, "'");
    name[..1].make_ascii_uppercase();
    name
}

fn big_name(name: &str) -> String {
    let mut name = plain(name, "'");
    name[..1].make_ascii_lowercase();
    if BIG_KEYWORDS.contains(&name.as_str()) { name + "_" } else { name }
}

fn listed(open: &str, items: impl IntoIterator<Item = String>, close: &str) -> String {
    let items: Vec<_> = items.into_iter().collect();
    if items.is_empty() { String::new() } else { format!("{open}{}{close}", items.join(", ")) }
}

/// The regions, with `node` for each node, `site` for each site and `empty` in each place that holds nothing.
fn regions(
    structure: &Structure,
    mut node: impl FnMut(&Node) -> String,
    mut site: impl FnMut(usize) -> String,
    empty: &str,
) -> String {
    let (sites, mut text, mut is_first) = (structure.sites_by_parent(), String::new(), true);
    let size = |place| structure.children(place).len() + sites.get(&place).map_or(0, Vec::len);
    let has_brackets = |place| size(place) > 1 && (structure.roots.len() > 1 || matches!(place, Place::Node(_)));
    for visit in structure.walk() {
        if !is_first && !matches!(visit, Visit::Leave(_)) {
            text += if matches!(visit, Visit::Enter(Place::Root(_))) { " || " } else { " | " };
        }
        is_first = matches!(visit, Visit::Enter(_));
        match visit {
            Visit::Enter(place) => {
                if let Place::Node(number) = place {
                    text += &node(&structure.nodes[number]);
                    if structure.nodes[number].control.status() == Status::Atomic && size(place) == 0 {
                        continue;
                    }
                    text += ".";
                }
                text += if size(place) == 0 { empty } else { "" };
                text += if has_brackets(place) { "(" } else { "" };
            }
            Visit::Site(number) => text += &site(number),
            Visit::Leave(place) => text += if has_brackets(place) { ")" } else { "" },
        }
    }
    text
}

/// A parameter has one type, and no truth values.
fn big_argument(value: &Scalar, kind: Kind) -> String {
    match (value, kind) {
        (&Scalar::Int(number), Kind::Double) => Scalar::Float(number as f64).to_string(),
        (&Scalar::Bool(truth), _) => u8::from(truth).to_string(),
        _ => value.to_string(),
    }
}

pub fn big_term(structure: &Structure, signature: &Signature) -> String {
    let warnings = &mut Vec::new();
    let controls = spelling::controls(signature, big_control, warnings);
    let (links, faces) = spelling::links(structure, big_name, warnings);
    let mut closed: Vec<_> = structure.edges().into_iter().map(|edge| links[edge].clone()).collect();
    // `.big` has no port without a link, so each gets an edge of its own.
    let (mut unused, mut site_order) = (Scope::new(big_name), Vec::new());
    links.iter().chain(faces.values()).for_each(|name| _ = unused.fresh(name));
    let node = |node: &Node| {
        let name = node.control.name();
        let arguments = signature
            .attributes(name)
            .iter()
            .map(|(attribute, kind)| big_argument(node.attribute(attribute).unwrap_or(&kind.initial()), *kind));
        let ports = node.ports.iter().map(|port| match port {
            Some(link) => links[*link].clone(),
            None => {
                closed.push(unused.fresh("loose"));
                closed[closed.len() - 1].clone()
            }
        });
        controls.get(name).map_or(name, String::as_str).to_owned()
            + &listed("(", arguments, ")")
            + &listed("{", ports, "}")
    };
    let site = |site| {
        site_order.push(site);
        "id".to_owned()
    };
    let mut factors = Vec::from_iter((!structure.roots.is_empty()).then(|| regions(structure, node, site, "1")));

    let (points, mut inner) = (structure.point_counts(), BTreeMap::<usize, Vec<String>>::new());
    structure.inner.iter().for_each(|(name, &link)| inner.entry(link).or_default().push(faces[name.as_str()].clone()));
    factors.extend(structure.outer.values().filter(|&&link| points[link] == 0).map(|&it| format!("{{{}}}", links[it])));
    factors.extend(inner.into_iter().map(|(link, names)| format!("({}/{})", links[link], listed("{", names, "}"))));
    let mut term = if factors.is_empty() { "id(0)".to_owned() } else { factors.join(" || ") };
    if !closed.is_empty() {
        term = format!("{} ({term})", closed.iter().flat_map(|name| ["/", name]).collect::<String>());
    }
    if !site_order.is_sorted() {
        let mut positions = vec![String::new(); site_order.len()];
        site_order.iter().enumerate().for_each(|(position, &site)| positions[site] = format!("{{{position}}}"));
        let names = listed(" + id{", structure.inner.keys().map(|name| faces[name.as_str()].clone()), "}");
        term = format!("({term}) * (({}, {}){names})", listed("[", positions, "]"), site_order.len());
    }
    term
}

/// A system without rules, whose initial state is the bigraph.
pub fn big_file(structure: &Structure, signature: &Signature) -> (String, Vec<String>) {
    let (mut text, mut warnings) = (String::new(), Vec::new());
    let controls = spelling::controls(signature, big_control, &mut warnings);
    spelling::links(structure, big_name, &mut warnings);
    for control in signature.controls() {
        let mut scope = Scope::new(big_name);
        let parameters = listed("(", signature.attributes(control.name()).iter().map(|it| scope.fresh(&it.0)), ")");
        let status = match control.status() {
            Status::Active => "",
            Status::Passive => "passive ",
            Status::Atomic => "atomic ",
        };
        let (function, name) = (if parameters.is_empty() { "" } else { "fun " }, &controls[control.name()]);
        _ = writeln!(text, "{status}{function}ctrl {name}{parameters} = {};", control.arity());
    }
    if let Some(node) = structure.nodes.iter().find(|node| node.control.has_ordered_ports()) {
        warnings.push(format!("ports have no order in a .big file, but those of `{}` have", node.control.name()));
    }
    let term = big_term(structure, signature);
    _ = writeln!(text, "\nbig state = {term};\n\nbegin brs\n  init state;\n  rules = [];\nend");
    (text, warnings)
}

fn bigmc_name(name: &str) -> String {
    if name == "nil" { "nil_".to_owned() } else { plain(name, "") }
}

pub fn bigmc_file(structure: &Structure, signature: &Signature) -> (String, Vec<String>) {
    let (mut text, mut warnings) = (String::new(), Vec::new());
    let controls = spelling::controls(signature, bigmc_name, &mut warnings);
    let (mut links, _) = spelling::links(structure, bigmc_name, &mut warnings);
    let (points, edges) = (structure.point_counts(), structure.edges());
    edges.iter().filter(|&&edge| points[edge] == 1).for_each(|&edge| links[edge] = "-".to_owned());
    let losses = [
        (edges.iter().any(|&edge| points[edge] > 1), "BigMC has no closed edges, so they are written as names"),
        (!structure.inner.is_empty(), "BigMC has no inner names, so they are left out"),
        (structure.nodes.iter().any(|it| !it.attributes.is_empty()), "BigMC has no attributes, so they are left out"),
    ];
    warnings.extend(losses.into_iter().filter(|loss| loss.0).map(|loss| loss.1.to_owned()));

    for control in signature.controls() {
        let status = if control.status() == Status::Active { "active" } else { "passive" };
        _ = writeln!(text, "%{status} {} : {};", controls[control.name()], control.arity());
    }
    text.extend(links.iter().filter(|name| !matches!(name.as_str(), "" | "-")).flat_map(|it| ["%name ", it, ";\n"]));
    let node = |node: &Node| {
        let ports = node.ports.iter().map(|port| port.map_or("-".to_owned(), |link| links[link].clone()));
        controls[node.control.name()].clone() + &listed("[", ports, "]")
    };
    let term = regions(structure, node, |site| format!("${site}"), "nil");
    _ = writeln!(text, "\n{};\n\n%check;", if term.is_empty() { "nil" } else { &term });
    (text, warnings)
}
