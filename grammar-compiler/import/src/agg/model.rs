//! Writes the `.gm` file.

use super::Context;
use super::types::{Bounds, Class, Connection};
use crate::spelling::{annotations, block, quoted};

pub fn write(context: &Context) -> String {
    let classes = context.types.classes.iter().enumerate();
    classes.map(|(id, class)| declaration(id, class, context) + "\n").collect()
}

fn declaration(id: usize, class: &Class, context: &Context) -> String {
    let Context { types, options, .. } = context;
    let kind = match (class.is_edge, options.is_directed) {
        (false, _) => "node",
        (true, true) => "edge",
        (true, false) => "undirected edge",
    };
    let notes = [
        (class.name != class.identifier).then(|| format!("name={}", quoted(&class.name))),
        class.color.as_ref().map(|color| format!("color=\"{color}\"")),
        (class.count.least > 0).then(|| format!("min={}", class.count.least)),
        class.count.most.map(|most| format!("max={most}")),
        (class.is_edge && !options.has_parallel_edges).then(|| "parallel=false".to_owned()),
    ];
    let notes = annotations(&notes.into_iter().flatten().collect::<Vec<_>>());
    let modifier = if class.is_abstract { "abstract " } else { "" };
    let mut head = format!("{modifier}{kind} class {}{notes}", class.identifier);

    let parents = class.parents.iter().map(|&parent| types.classes[parent].identifier.clone());
    let connections = types.connections.iter().filter(|connection| connection.class == id);
    let connections = connections.map(|connection| assertion(connection, context));
    for (keyword, list) in [("extends", parents.collect::<Vec<_>>()), ("connect", connections.collect())] {
        if !list.is_empty() {
            head += &format!(" {keyword} {}", list.join(", "));
        }
    }

    let mut members = Vec::new();
    for attribute in class.attributes.iter().map(|&attribute| &types.attributes[attribute]) {
        members.push(format!("{}: {};", attribute.identifier, attribute.ty.name()));
        if attribute.may_be_unset && !attribute.ty.is_text() {
            members.push(format!("{}[auxiliary=true]: boolean;", attribute.unset_flag));
        }
    }
    if members.is_empty() { head + ";" } else { block(&head, &members) }
}

fn assertion(connection: &Connection, context: &Context) -> String {
    let [source, target] = [0, 1].map(|end| {
        let class = &context.types.classes[connection.ends[end]].identifier;
        match connection.bounds[end] {
            Bounds { least: 0, most: None } => class.clone(),
            Bounds { least, most: None } => format!("{class}[{least}:*]"),
            Bounds { least, most: Some(most) } => format!("{class}[{least}:{most}]"),
        }
    });
    format!("{source} {} {target}", if context.options.is_directed { "-->" } else { "--" })
}
