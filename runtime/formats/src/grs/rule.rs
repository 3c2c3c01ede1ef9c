//! A graph as a rule that creates it, and a test that matches it: the `.grg` export.

use graphwright_core::entity::{oldest_first, parts};
use graphwright_core::error::{Error, Result};
use graphwright_core::graph::{Element, Graph};
use graphwright_core::value::Value;

use crate::literal::is_plain;
use crate::printer::{self, Action, Arrow, Expression, assignment, block, condition_block};

/// The text of the rule file. `using` is the model file.
pub fn as_rules(graph: &Graph, using: &str) -> Result<String> {
    let model = graph.model();
    let (mut pattern, mut assignments, mut conditions) = (Vec::new(), Vec::new(), Vec::new());
    for element in oldest_first(graph) {
        let (class, name) = (&model[graph.class(element)], identifier(element));
        let declaration = format!("{name}:{}", class.name);
        pattern.push(match element {
            Element::Node(_) => declaration + ";",
            Element::Edge(edge) => {
                let [source, target] = [graph.source(edge), graph.target(edge)].map(|end| identifier(end.into()));
                Arrow::of(class.kind).graphlet(&source, &declaration, &target)
            }
        });
        for &attribute in class.attributes().iter().filter(|&&attribute| !model[attribute].is_const) {
            let (declared, value) = (&model[attribute], graph.attribute(element, attribute));
            if parts(&value).iter().all(Value::is_null) && !is_plain(&declared.ty) {
                continue;
            }
            let refusal = || Error::new(format!("a rule cannot spell the value of `{}.{}`", class.name, declared.name));
            let value = Expression::value(model, &value, &|_| None).ok_or_else(refusal)?;
            let target = Expression::atom(&name).member(&declared.name);
            assignments.push(assignment(&target, &value));
            conditions.push(target.binary("==", value));
        }
    }
    let rewrite = block("modify", &[&pattern[..], &[block("eval", &assignments)]].concat());
    let rule = Action { keyword: "rule", name: "createGraph", ..Action::default() }.text(&[rewrite]);
    pattern.extend(condition_block(&conditions));
    let test = Action { keyword: "test", name: "matchGraph", ..Action::default() }.text(&pattern);
    Ok([printer::using(using), rule, test].join("\n\n") + "\n")
}

fn identifier(element: Element) -> String {
    let (kind, slot) = element.kind_and_slot();
    format!("{}{slot}", ["n", "e"][kind])
}
