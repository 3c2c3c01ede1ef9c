//! Keeps rules from leaving the multiplicities of the type graph, and from making parallel edges where there are none.
//!
//! A rule gets one condition, `multiplicities`, which compares what it adds and removes with the counts in the graph.

use std::collections::BTreeMap;

use graphwright_formats::printer::{block, conditions, inline_block, inline_conditions};

use super::Context;
use super::graph::Graph;
use super::pattern::{Local, Writer};
use super::rule::Rule;
use super::types::{Bounds, Connection};

/// `groups` are the items of the left side that may coincide.
pub fn guard(rule: &Rule, left: &[Local], groups: &[Vec<usize>], writer: &Writer) -> Option<String> {
    let types = &writer.context.types;
    let mut tests = Vec::new();
    for (id, class) in types.classes.iter().enumerate().filter(|(_, class)| class.count != Bounds::default()) {
        let count = |graph: &Graph| graph.items.iter().filter(|item| types.is_a(item.class, id)).count() as i64;
        let change = count(&rule.right) - count(&rule.left);
        tests.extend(within(
            &format!("countNodes({})", class.identifier),
            change,
            [change > 0, change < 0],
            class.count,
        ));
    }
    for connection in &types.connections {
        for near in (0..2).filter(|&near| connection.bounds[near] != Bounds::default()) {
            tests.extend(End { connection, near, context: writer.context }.tests(rule, left, groups));
        }
    }
    let mut statements: Vec<_> = conditions(&tests).into_iter().collect();
    if !writer.context.options.has_parallel_edges {
        statements.extend(no_parallel_edges(rule, left, writer));
    }
    (!statements.is_empty()).then(|| block("independent multiplicities", &statements))
}

/// The statements of a test that the whole graph keeps all maxima.
pub fn maxima(writer: &Writer) -> Vec<String> {
    let (context, mut statements) = (writer.context, Vec::new());
    for (id, class) in context.types.classes.iter().enumerate() {
        statements.extend(
            class.count.most.map(|most| inline_conditions(&[format!("countNodes({}) <= {most}", class.identifier)])),
        );
        if class.is_edge && !context.options.has_parallel_edges {
            let edge = writer.drawn(id, &format!(":{}", class.identifier));
            statements.push(format!("negative {{ a:Node {edge} b:Node; a {edge} b; hom(a, b); }}"));
        }
    }
    for (connection, near) in context.types.connections.iter().flat_map(|it| [(it, 0), (it, 1)]) {
        let (class, count) = (writer.class_name(connection.ends[near]), End { connection, near, context }.count("it_"));
        let most = connection.bounds[near].most;
        statements.extend(most.map(|most| format!("negative {{ it_:{class}; if {{ {count} > {most}; }} }}")));
    }
    statements
}

/// The tests that `count + change` is within the bounds that it may `[rise, fall]` towards.
fn within(
    count: &str,
    change: i64,
    [may_rise, may_fall]: [bool; 2],
    bounds: Bounds,
) -> impl Iterator<Item = String> + use<> {
    let most = bounds.most.filter(|_| may_rise).map(|most| format!("{count} <= {}", i64::from(most) - change));
    let least = (may_fall && bounds.least > 0).then(|| format!("{count} >= {}", i64::from(bounds.least) - change));
    most.into_iter().chain(least)
}

/// The edges of one connection, as the nodes at one of its ends see them.
struct End<'a> {
    connection: &'a Connection,
    near: usize,
    context: &'a Context<'a>,
}

impl End<'_> {
    fn count(&self, node: &str) -> String {
        let classes = &self.context.types.classes;
        let (edge, far) = (&classes[self.connection.class], &classes[self.connection.ends[1 - self.near]]);
        format!("count{}({node}, {}, {})", self.direction(), edge.identifier, far.identifier)
    }

    fn direction(&self) -> &'static str {
        if self.context.options.is_directed { ["Outgoing", "Incoming"][self.near] } else { "Incident" }
    }

    /// The far ends of the counted edges at `node`.
    fn neighbours(&self, graph: &Graph, node: usize) -> Vec<usize> {
        let edges = graph.items.iter().filter(|edge| edge.class == self.connection.class).filter_map(|edge| edge.ends);
        let far = edges.filter_map(|ends| match [ends[self.near], ends[1 - self.near]] {
            [near, far] if near == node => Some(far),
            [far, near] if near == node && !self.context.options.is_directed => Some(far),
            _ => None,
        });
        far.filter(|&far| self.context.types.is_a(graph.items[far].class, self.connection.ends[1 - self.near]))
            .collect()
    }

    fn tests(&self, rule: &Rule, left: &[Local], groups: &[Vec<usize>]) -> Vec<String> {
        let (types, bounds) = (&self.context.types, self.connection.bounds[self.near]);
        // Without the dangling condition these take along edges that the rule does not show.
        let loose = rule.deleted().filter(|(_, node)| {
            !self.context.options.has("dangling") && types.is_a(node.class, self.connection.ends[1 - self.near])
        });
        let loose: Vec<_> = loose.map(|(position, _)| position).collect();
        let (mut changes, mut tests) = (BTreeMap::new(), Vec::new());
        for (position, node) in rule.right.items.iter().enumerate() {
            if types.is_a(node.class, self.connection.ends[self.near]) {
                let after = self.neighbours(&rule.right, position).len() as i64;
                if let Some(original) = rule.morphism.originals(position).next() {
                    let before = self.neighbours(&rule.left, original).into_iter().filter(|far| !loose.contains(far));
                    changes.insert(original, after - before.count() as i64);
                } else if bounds.most.is_some_and(|most| after > most.into()) {
                    tests.push("false".to_owned());
                }
            }
        }
        for (&node, &change) in &changes {
            let name = &left[node].name;
            let mut count = self.count(name);
            let mut directions = [change > 0, change < 0 || !loose.is_empty()];
            for other in groups.iter().filter(|group| group.contains(&node)).flatten().filter(|&&other| other != node) {
                if let Some(more) = changes.get(other).filter(|&&more| more != 0) {
                    count += &format!(" + ({name} == {} ? {more} : 0)", left[*other].name);
                }
            }
            directions[0] &= bounds.most.is_some();
            directions[1] &= bounds.least > 0;
            for &gone in loose.iter().filter(|_| directions.contains(&true)) {
                count += &format!(" - {}({name}, {})", self.edges_between(), left[gone].name);
            }
            tests.extend(within(&count, change, directions, bounds));
        }
        tests
    }

    /// Has a function written that counts the edges between two nodes, and gives its name.
    fn edges_between(&self) -> String {
        let (class, direction) = (&self.context.types.classes[self.connection.class].identifier, self.direction());
        let (name, query) = (format!("count{direction}_{class}"), direction.to_lowercase());
        let body = [
            "def var found_: int = 0;".to_owned(),
            format!("for(edge_: {class} in {query}(near_, {class})) {{"),
            "    found_ = found_ + (opposite(edge_, near_) == far_ ? 1 : 0);".to_owned(),
            "}\nreturn(found_);".to_owned(),
        ];
        let text = block(&format!("function {name}(near_: Node, far_: Node): int"), &body);
        self.context.functions.borrow_mut().insert(name.clone(), text);
        name
    }
}

fn no_parallel_edges(rule: &Rule, left: &[Local], writer: &Writer) -> Vec<String> {
    let kept_ends = |ends: [usize; 2]| match ends.map(|end| rule.morphism.originals(end).next()) {
        [Some(source), Some(target)] => Some([source, target]),
        _ => None,
    };
    let negatives = rule.created().filter_map(|(_, edge)| {
        let [source, target] = kept_ends(edge.ends?)?.map(|end| &left[end].name);
        let going = rule.deleted().filter(|(_, old)| old.class == edge.class);
        let mut graphlets: Vec<_> = going.map(|(old, _)| writer.arrow().graphlet("", &left[old].name, "")).collect();
        graphlets.push(writer.arrow().graphlet(source, &format!(":{}", writer.class_name(edge.class)), target));
        Some(inline_block("negative", &graphlets))
    });
    negatives.collect()
}
