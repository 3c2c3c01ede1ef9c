//! Host graphs, each written as a `.grs` file in which elements are named by their IDs.

use std::collections::HashMap;

use graphwright_core::error::Result;
use graphwright_formats::printer::Arrow;

use super::Context;
use super::graph::{Graph, Item};
use super::java::Java;
use super::types::Bounds;
use super::value::Literal;
use crate::script::{script_header, script_quoted};
use crate::xml::Element;

/// A graph all of whose values are literals of their attributes' types.
pub fn read<'x>(written: &'x Element, context: &Context) -> Result<Graph<'x>> {
    let mut graph = Graph::read(written, context)?;
    for item in &mut graph.items {
        for (id, term) in std::mem::take(&mut item.values) {
            let attribute = &context.types.attributes[id];
            let Java::Literal(literal) = term else {
                let cause = format!("`{}` is left without a value: only constants are supported", attribute.identifier);
                context.warnings.add(item.written, cause);
                continue;
            };
            let literal = Literal::parse(&literal.text, attribute.ty).map_err(|cause| item.written.error(cause))?;
            item.values.push((id, Java::Literal(literal)));
        }
    }
    check_multiplicities(&graph, written, context);
    Ok(graph)
}

fn check_multiplicities(graph: &Graph, written: &Element, Context { types, warnings, options, .. }: &Context) {
    let breaks = |bounds: Bounds, count: u32| count < bounds.least || bounds.most.is_some_and(|most| count > most);
    let instances = |class| graph.items.iter().enumerate().filter(move |(_, item)| types.is_a(item.class, class));
    for (id, class) in types.classes.iter().enumerate().filter(|(_, class)| class.count != Bounds::default()) {
        if breaks(class.count, instances(id).count() as u32) {
            warnings.add(written, format!("the number of `{}` nodes is outside its multiplicity", class.name));
        }
    }
    for (connection, near) in types.connections.iter().flat_map(|connection| [(connection, 0), (connection, 1)]) {
        if connection.bounds[near] == Bounds::default() {
            continue;
        }
        let mut counts = HashMap::new();
        for ends in instances(connection.class).filter_map(|(_, edge)| edge.ends) {
            let turned = (!options.is_directed && ends[0] != ends[1]).then_some([ends[1], ends[0]]);
            for ends in [ends].into_iter().chain(turned) {
                let is_counted = types.is_a(graph.items[ends[1 - near]].class, connection.ends[1 - near]);
                *counts.entry(ends[near]).or_insert(0) += u32::from(is_counted);
            }
        }
        for (position, node) in instances(connection.ends[near]) {
            if breaks(connection.bounds[near], counts.get(&position).copied().unwrap_or(0)) {
                let name = &types.classes[connection.class].name;
                warnings.add(node.written, format!("the number of `{name}` edges here is outside its multiplicity"));
            }
        }
    }
}

pub fn write(graph: &Graph, rules: &str, context: &Context) -> String {
    let mut text = script_header(rules, graph.name);
    for item in &graph.items {
        let constructor = constructor(item, context);
        let arrow = Arrow::directed_if(context.options.is_directed);
        text += &match item.ends.map(|ends| ends.map(|end| script_quoted(graph.items[end].id))) {
            None => format!("new {constructor}\n"),
            Some([source, target]) => format!("new @({source}) {} @({target})\n", arrow.around(&constructor)),
        };
    }
    text
}

fn constructor(item: &Item, Context { types, .. }: &Context) -> String {
    let mut values = vec![format!("$={}", script_quoted(item.id))];
    for id in types.attributes_of(item.class) {
        let attribute = &types.attributes[id];
        match item.value(id) {
            Some(Java::Literal(literal)) => values.push(format!("{}={}", attribute.identifier, literal.in_script())),
            _ if attribute.ty.is_text() => {}
            _ => values.push(format!("{}=true", attribute.unset_flag)),
        }
    }
    format!(":{}({})", types.classes[item.class].identifier, values.join(", "))
}
