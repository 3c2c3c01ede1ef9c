//! A grammar as GTXL, the exchange format that extends GXL by rules.
//!
//! The model and the start graph are GXL graphs. A rule is what it preserves, deletes and creates, with its conditions;
//! that is the form to which the analyses lower it, so what they cannot see is left out here too.

mod rule;

use std::io;

use graphwright_core::graph::Graph;
use graphwright_core::schema::{Annotations, ConnectionEnd, Model, annotation};
use graphwright_formats::exchange::GxlGraphs;
use graphwright_formats::exchange::xml::{DECLARATION, escaped};
use graphwright_front::ir::Program;
use rule::Writer;

use crate::rules::lower;
use crate::values::Unseen;

pub struct Export {
    pub text: String,
    pub warnings: Vec<String>,
}

/// Fails for a text that XML cannot hold.
pub fn export(program: &Program, host: &Graph) -> io::Result<Export> {
    let (GxlGraphs { schema, class, instance, mut warnings }, actions) =
        (GxlGraphs::of(host)?, &program.schema.actions);
    let mut text = format!("{DECLARATION}\n<gtxl xmlns:xlink=\"http://www.w3.org/1999/xlink\">\n{schema}");
    text += &format!("<GTS id=\"gts\" name=\"{}\" approach=\"SPO\">\n", escaped(&actions.name)?);
    text += &format!(" <type xlink:href=\"#{class}\"/>\n");
    text += &attributes(&actions.annotations, " ")?;
    text += &attributes(&model_facts(&program.schema.model), " ")?;
    text += &format!(" <initial>\n{instance} </initial>\n");
    for id in actions.rule_ids() {
        let signature = &actions[id];
        // A rule that only a strategy or a sequence calls has no meaning of its own.
        let is_helper = signature.is_auxiliary() && annotation(&signature.annotations, "stands_for").is_none();
        let is_part = signature.has_flag("scheme") || annotation(&signature.annotations, "kernel").is_some();
        let lowered = match () {
            () if is_helper || signature.is_test && !signature.is_constraint() => continue,
            () if is_part => Err(Unseen::new("the form of a rule scheme")),
            () => lower(program, id).and_then(rule::expressible),
        };
        match lowered {
            Ok(lowered) => text += &Writer::new(program, id, &lowered).write()?,
            Err(cause) => warnings.push(format!("`{}` is left out: it has {cause}", signature.reported_name())),
        }
    }
    warnings.extend(actions.sequences.iter().map(|it| format!("the sequence `{}` is left out", it.name)));
    Ok(Export { text: text + "</GTS>\n</gtxl>\n", warnings })
}

/// What GXL's schema has no room for: the annotations of classes, and the ends and multiplicities of edges.
fn model_facts(model: &Model) -> Annotations {
    let end = |end: &ConnectionEnd| {
        format!("{}[{}:{}]", model[end.class].name, end.least, end.most.map_or("*".to_owned(), |most| most.to_string()))
    };
    let mut facts = Vec::new();
    for class in model.class_ids().map(|id| &model[id]) {
        let connections = class.connections.iter().map(|connection| {
            let arrow = if connection.both_directions { "--" } else { "-->" };
            format!("{} {arrow} {}", end(&connection.source), end(&connection.target))
        });
        let connections = connections.collect::<Vec<_>>().join(", ");
        facts.extend((!connections.is_empty()).then(|| (format!("{}.connect", class.name), connections)));
        facts.extend(class.annotations.iter().map(|(key, value)| (format!("{}.{key}", class.name), value.clone())));
    }
    facts
}

fn attributes(pairs: &[(String, String)], indent: &str) -> io::Result<String> {
    let line = |(name, value): &(String, String)| {
        Ok(format!("{indent}<attr name=\"{}\"><string>{}</string></attr>\n", escaped(name)?, escaped(value)?))
    };
    pairs.iter().map(line).collect()
}
