//! Writes the `.gm` file.

use graphwright_formats::printer::{self, Arrow, original_name};

use super::Context;
use super::types::{Bounds, Class, Connection};

pub fn write(context: &Context) -> String {
    let classes = context.types.classes.iter().enumerate();
    classes.map(|(id, class)| declaration(id, class, context) + "\n").collect()
}

fn declaration(id: usize, class: &Class, context: &Context) -> String {
    let Context { types, options, .. } = context;
    let notes = [
        class.color.as_ref().map(|color| format!("color=\"{color}\"")),
        (class.count.least > 0).then(|| format!("min={}", class.count.least)),
        class.count.most.map(|most| format!("max={most}")),
        (class.is_edge && !options.has_parallel_edges).then(|| "parallel=false".to_owned()),
    ];
    let mut members = Vec::new();
    for attribute in class.attributes.iter().map(|&attribute| &types.attributes[attribute]) {
        members.push(printer::attribute(&attribute.identifier, &[], attribute.ty.name(), None));
        if attribute.may_be_unset && !attribute.ty.is_text() {
            members.push(printer::attribute(&attribute.unset_flag, &["auxiliary=true".to_owned()], "boolean", None));
        }
    }
    let connections = types.connections.iter().filter(|connection| connection.class == id);
    let declaration = printer::Class {
        is_abstract: class.is_abstract,
        arrow: class.is_edge.then_some(Arrow::directed_if(options.is_directed)),
        name: &class.identifier,
        annotations: original_name(&class.name, &class.identifier)
            .into_iter()
            .chain(notes.into_iter().flatten())
            .collect(),
        parents: class.parents.iter().map(|&parent| types.classes[parent].identifier.as_str()).collect(),
        connections: connections.map(|connection| ends(connection, context)).collect(),
        members,
    };
    declaration.text()
}

fn ends(connection: &Connection, context: &Context) -> [String; 2] {
    [0, 1].map(|end| {
        let class = &context.types.classes[connection.ends[end]].identifier;
        match connection.bounds[end] {
            Bounds { least: 0, most: None } => class.clone(),
            Bounds { least, most: None } => format!("{class}[{least}:*]"),
            Bounds { least, most: Some(most) } => format!("{class}[{least}:{most}]"),
        }
    })
}
