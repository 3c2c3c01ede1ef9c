//! A graph as a rule that creates it, and a test that matches it: the `.grg` export.

use std::fmt::Write;

use graphwright_core::entity::{oldest_first, parts};
use graphwright_core::error::{Error, Result};
use graphwright_core::graph::{Element, Graph};
use graphwright_core::schema::{ClassKind, Directedness, Model};
use graphwright_core::value::{ContainerKind, Value};

use crate::literal::{is_plain, write_scalar};

/// The text of the rule file. `using` is the model file.
pub fn as_rules(graph: &Graph, using: &str) -> Result<String> {
    let model = graph.model();
    let (mut pattern, mut assignments, mut conditions) = (String::new(), String::new(), String::new());
    for element in oldest_first(graph) {
        let (class, name) = (&model[graph.class(element)], identifier(element));
        let _ = match element {
            Element::Node(_) => writeln!(pattern, "\t\t{name}:{};", class.name),
            Element::Edge(edge) => {
                let (source, target) = (identifier(graph.source(edge).into()), identifier(graph.target(edge).into()));
                let arrow = if class.kind == ClassKind::Edge(Directedness::Directed) { "->" } else { "-" };
                writeln!(pattern, "\t\t{source} -{name}:{}{arrow} {target};", class.name)
            }
        };
        for &attribute in class.attributes().iter().filter(|&&attribute| !model[attribute].is_const) {
            let (declared, value) = (&model[attribute], graph.attribute(element, attribute));
            if parts(&value).iter().all(Value::is_null) && !is_plain(&declared.ty) {
                continue;
            }
            let refusal = || Error::new(format!("a rule cannot spell the value of `{}.{}`", class.name, declared.name));
            let value = expression(model, &value).ok_or_else(refusal)?;
            let _ = writeln!(assignments, "\t\t\t{name}.{} = {value};", declared.name);
            let _ = writeln!(conditions, "\t\t\t{name}.{} == {value};", declared.name);
        }
    }
    let conditions = if conditions.is_empty() { conditions } else { format!("\t\tif {{\n{conditions}\t\t}}\n") };
    Ok(format!(
        "#using \"{using}\"\n\nrule createGraph {{\n\tmodify {{\n{pattern}\t\teval {{\n{assignments}\t\t}}\n\t}}\n}}\n\n\
         test matchGraph {{\n{pattern}{conditions}}}\n"
    ))
}

fn identifier(element: Element) -> String {
    let (kind, slot) = element.kind_and_slot();
    format!("{}{slot}", ["n", "e"][kind])
}

fn expression(model: &Model, value: &Value) -> Option<String> {
    let mut text = String::new();
    match (value, value.container()) {
        (_, Some(container)) => {
            let items = parts(value).iter().map(|part| expression(model, part)).collect::<Option<Vec<_>>>()?;
            let width = if container.kind() == ContainerKind::Map { 2 } else { 1 };
            let items = items.chunks(width).map(|entry| entry.join(" -> ")).collect::<Vec<_>>().join(", ");
            let (open, close) = if container.kind().is_list() { ('[', ']') } else { ('{', '}') };
            Some(format!("{}{open}{items}{close}", model.type_name(&container.ty())))
        }
        (Value::Bool(value), _) => Some(value.to_string()),
        _ if value.to_double().is_some_and(|number| !number.is_finite()) => None,
        _ => write_scalar(model, value, &mut text).then(|| text.replace('\n', "\\n")),
    }
}
