//! The changes that turn a match of the redex into the reactum.
//!
//! New nodes and edges come first, then `eval` deals with the content of sites, and the old elements go last. So a
//! site's content is what its parent then holds besides the nodes of either side.

use std::collections::HashSet;

use graphwright_core::value::ContainerKind;
use graphwright_formats::bigraph::{Kind, Node, Place};
use graphwright_formats::printer::{Expression, Names, assignment, block, call_statement, definition, list};

use super::pairing::Pairing;
use super::pattern::{Pattern, variable};
use super::vocabulary::{Vocabulary, literal};
use crate::bigraph::expression::Expr;
use crate::bigraph::reaction::Reaction;
use crate::bigraph::system::node_named;

/// The nodes of the redex that are kept, but get another parent.
pub fn moved(rule: &Reaction, pairing: &Pairing) -> Vec<usize> {
    let (old_parents, new_parents) = (rule.redex.parents(), rule.reactum.parents());
    let has_moved = |old: usize, new: usize| pairing.kept_place(new_parents[new]) != Some(old_parents[old]);
    (0..old_parents.len()).filter(|&old| pairing.successors[old].is_some_and(|new| has_moved(old, new))).collect()
}

struct Rewrite<'a> {
    rule: &'a Reaction,
    pairing: &'a Pairing,
    redex: &'a Pattern<'a>,
    vocabulary: &'a Vocabulary,
    names: &'a mut Names,
    /// The variables of the reactum's elements.
    nodes: Vec<String>,
    links: Vec<String>,
    kept_ports: HashSet<(usize, usize)>,
    lines: Vec<String>,
    statements: Vec<String>,
}

pub fn lines(
    rule: &Reaction,
    pairing: &Pairing,
    redex: &Pattern,
    vocabulary: &Vocabulary,
    names: &mut Names,
) -> Vec<String> {
    let (nodes, links) = (vec![String::new(); rule.reactum.nodes.len()], vec![String::new(); rule.reactum.links.len()]);
    let (kept_ports, lines, statements) = Default::default();
    let mut rewrite = Rewrite { rule, pairing, redex, vocabulary, names, nodes, links, kept_ports, lines, statements };
    rewrite.links();
    rewrite.nodes();
    rewrite.attributes();
    rewrite.sites();
    rewrite.deletions();
    let Rewrite { mut lines, statements, .. } = rewrite;
    if !statements.is_empty() {
        lines.extend(["---".to_owned(), block("eval", &statements)]);
    }
    lines
}

fn index(node: &Node, port: usize) -> usize {
    if node.control.has_ordered_ports() { port } else { 0 }
}

impl Rewrite<'_> {
    fn place(&self, place: Place) -> &str {
        if let Place::Node(node) = place { &self.nodes[node] } else { self.redex.place(place) }
    }

    /// A node of the redex, under its new name if it has been retyped.
    fn current(&self, old: usize) -> &str {
        self.pairing.successors[old].map_or(&self.redex.nodes[old], |new| &self.nodes[new])
    }

    fn links(&mut self) {
        for (link, points) in self.rule.reactum.point_counts().into_iter().enumerate() {
            if let Some(old) = self.pairing.links[link] {
                self.links[link] = self.redex.links[old].clone().unwrap_or_default();
            } else if points > 0 {
                self.links[link] = self.names.fresh(self.rule.reactum.links[link].as_deref().unwrap_or("e"));
                self.lines.push(format!("{}:BEdge;", self.links[link]));
            }
        }
    }

    fn nodes(&mut self) {
        let (Reaction { redex, reactum, .. }, moved) = (self.rule, moved(self.rule, self.pairing));
        let parents = reactum.parents();
        for new in reactum.preorder() {
            let (node, kept) = (&reactum.nodes[new], self.pairing.kept(new));
            let declaration = match kept.filter(|&old| redex.nodes[old].control.name() == node.control.name()) {
                Some(old) => {
                    self.nodes[new].clone_from(&self.redex.nodes[old]);
                    String::new()
                }
                None => {
                    self.nodes[new] = variable(self.names, node.name.as_deref(), node.control.name());
                    let retyped = kept.map(|old| format!("<{}>", self.redex.nodes[old])).unwrap_or_default();
                    format!(":{}{retyped}", self.vocabulary.class(&node.control).name)
                }
            };
            let is_placed = kept.is_some_and(|old| !moved.contains(&old));
            let edge = if is_placed { String::new() } else { format!(" -:bPrnt-> {}", self.place(parents[new])) };
            if !(declaration.is_empty() && is_placed) {
                self.lines.push(format!("{}{declaration}{edge};", self.nodes[new]));
            }
            node.linked().for_each(|(port, link)| self.port(new, port, link));
        }
    }

    fn port(&mut self, new: usize, port: usize, link: usize) {
        let ix = index(&self.rule.reactum.nodes[new], port);
        let same = self.pairing.kept(new).and_then(|old| {
            let before = &self.rule.redex.nodes[old];
            let alike =
                before.linked().filter(|it| index(before, it.0) == ix && Some(it.1) == self.pairing.links[link]);
            alike.map(|(port, _)| (old, port)).find(|port| !self.kept_ports.contains(port))
        });
        match same {
            Some(port) => _ = self.kept_ports.insert(port),
            None => {
                let values = if ix == 0 { String::new() } else { format!("@(ix={ix})") };
                self.lines
                    .push(format!("{} <-:bNode- :BPort{values} -:bLink-> {};", self.nodes[new], self.links[link]));
            }
        }
    }

    /// All values are worked out before any is assigned.
    fn attributes(&mut self) {
        let mut assignments = Vec::new();
        for new in self.rule.reactum.preorder() {
            let node = &self.rule.reactum.nodes[new];
            let origin = self.pairing.origins[new].map(|old| (&self.rule.redex.nodes[old], &self.redex.nodes[old]));
            let is_same = origin.is_some_and(|(_, name)| *name == self.nodes[new]);
            for attribute in &self.vocabulary.class(&node.control).attributes {
                let update = self.rule.updates.iter().rfind(|it| it.node == new && it.attribute == attribute.original);
                let inherited = origin.filter(|_| !is_same).and_then(|(old, name)| {
                    let mut all = self.vocabulary.class(&old.control).attributes.iter();
                    let fits = |kind: Kind| kind.common(attribute.kind) == Some(attribute.kind);
                    all.find(|it| it.original == attribute.original && fits(it.kind))
                        .map(|it| Expression::atom(name).member(&it.name))
                });
                let target = Expression::atom(&self.nodes[new]).member(&attribute.name);
                let value = match (update, node.attribute(&attribute.original)) {
                    (Some(update), _) => expression(&update.value, self.redex, self.vocabulary),
                    (None, Some(value)) => {
                        if !(is_same
                            && origin.is_some_and(|(old, _)| old.attribute(&attribute.original) == Some(value)))
                        {
                            assignments.push(assignment(target, literal(value, attribute.kind)));
                        }
                        continue;
                    }
                    (None, None) => match inherited {
                        Some(value) => value,
                        None => continue,
                    },
                };
                let name = self.names.fresh(&format!("new_{}", attribute.name));
                self.statements.push(definition(&format!("var {name}:{}", attribute.kind.keyword()), value));
                assignments.push(assignment(target, name));
            }
        }
        self.statements.extend(assignments);
    }

    fn sites(&mut self) {
        let (sites, mut actions) = (&self.rule.redex.sites, Vec::new());
        // Sibling sites go to the same places, so the first can stand for all.
        for (site, &parent) in sites.iter().enumerate().filter(|&(site, parent)| !sites[..site].contains(parent)) {
            let mut targets = self.rule.destinations(site);
            let stays = targets.iter().position(|&target| self.pairing.kept_place(target) == Some(parent));
            let last = if let Some(position) = stays { Some(targets.remove(position)) } else { targets.pop() };
            if stays.is_some() && targets.is_empty() {
                continue;
            }
            let name = self.names.fresh(&format!("site{site}"));
            self.statements.push(definition(&format!("ref {name}:array<bPrnt>"), self.content(parent)));
            actions.extend(targets.iter().map(|&target| format!("copyContent({name}, {});", self.place(target))));
            match last {
                None => actions.push(format!("discardContent({name});")),
                Some(target) if stays.is_none() => {
                    actions.push(format!("moveContent({name}, {});", self.place(target)))
                }
                Some(_) => {}
            }
        }
        self.statements.extend(actions);
    }

    fn content(&self, parent: Place) -> String {
        let Reaction { redex, reactum, .. } = self.rule;
        // Two regions can be one place.
        let (holder, old, new) = match parent {
            Place::Root(_) => (self.redex.place(parent), redex.roots.concat(), reactum.roots.concat()),
            Place::Node(node) => {
                let new = self.pairing.successors[node].map(|new| reactum.nodes[new].children.clone());
                (self.current(node), redex.nodes[node].children.clone(), new.unwrap_or_default())
            }
        };
        let all =
            old.into_iter().map(|old| self.current(old)).chain(new.into_iter().map(|new| self.nodes[new].as_str()));
        format!("contentOf({holder}, set<Node>{{{}}})", list(all.collect::<indexmap::IndexSet<_>>()))
    }

    fn deletions(&mut self) {
        let (Reaction { redex, reactum, .. }, pattern) = (self.rule, self.redex);
        let is_open = |link: usize| redex.outer.values().chain(redex.inner.values()).any(|&open| open == link);
        let new_links = reactum.nodes.iter().flat_map(Node::linked);
        let in_use: HashSet<_> = new_links.filter_map(|(_, link)| self.pairing.links[link]).collect();
        let mut deleted = Vec::new();
        for old in redex.preorder() {
            for (port, link) in redex.nodes[old].linked().filter(|it| !self.kept_ports.contains(&(old, it.0))) {
                match is_open(link) && !in_use.contains(&link) {
                    true => self.statements.push(format!("removePort({});", pattern.ports[old][port])),
                    false => deleted.push(pattern.ports[old][port].as_str()),
                }
            }
            deleted.extend(self.pairing.successors[old].is_none().then_some(pattern.nodes[old].as_str()));
        }
        deleted
            .extend(moved(self.rule, self.pairing).into_iter().filter_map(|old| pattern.parent_edges[old].as_deref()));
        let edges = redex.edges().into_iter().filter(|&edge| !is_open(edge) && !in_use.contains(&edge));
        deleted.extend(edges.filter_map(|edge| pattern.links[edge].as_deref()));
        self.lines.extend((!deleted.is_empty()).then(|| call_statement("delete", &deleted)));
    }
}

/// An expression that `System::infer_attributes` has checked.
pub fn expression(expr: &Expr, redex: &Pattern, vocabulary: &Vocabulary) -> Expression {
    let attribute = |node: &str, name: &str| {
        let node = node_named(redex.structure, node, "redex");
        node.map(|node| (&redex.nodes[node], vocabulary.class(&redex.structure.nodes[node].control).attribute(name)))
    };
    let operand = |expr: &Expr| expression(expr, redex, vocabulary);
    match expr {
        Expr::Constant(value) => literal(value, Kind::of(value)),
        Expr::Name(name) => unreachable!("`{name}` has no type"),
        Expr::Attribute(node, name) => {
            let (node, attribute) = attribute(node, name).expect("the redex has each node that an expression names");
            Expression::atom(node).member(&attribute.name)
        }
        Expr::Unary(operator, inner) => operand(inner).prefixed(operator),
        Expr::Binary("^", base, power) => {
            Expression::call("Math::pow", [base, power].map(|it| operand(it).cast("double")))
        }
        Expr::Binary(operator, left, right) => operand(left).binary(operator, operand(right)),
        Expr::OneOf(inner, values) => {
            let kind = inner.kind(&|node, name| attribute(node, name).map(|(_, it)| it.kind)).unwrap_or(Kind::Double);
            let values = values.iter().map(|value| literal(value, kind));
            let set = Expression::container(ContainerKind::Set, &format!("set<{}>", kind.keyword()), values);
            operand(inner).binary("in", set)
        }
    }
}
