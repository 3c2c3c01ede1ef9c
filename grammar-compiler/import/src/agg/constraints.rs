//! Atomic constraints and the formulas over them, as tests that match in a consistent graph.

use std::collections::HashSet;

use graphwright_core::error::Result;
use graphwright_formats::printer::{self, block};

use super::Context;
use super::expression::Variables;
use super::formula::Formula;
use super::grammar::Actions;
use super::graph::Graph;
use super::options::is_enabled;
use super::pattern::Writer;
use super::rule::{Condition, Test, tests};
use crate::xml::Element;

struct Atomic<'x> {
    name: &'x str,
    premise: Graph<'x>,
    conclusions: Vec<(Condition<'x>, Vec<Test<'x>>)>,
}

pub fn write(list: &Element, actions: &mut Actions, context: &Context) -> Result<()> {
    context.warnings.other_children(list, &["Graphconstraint_Atomic", "Formula"]);
    let atomics = list.all("Graphconstraint_Atomic").map(|written| Atomic::read(written, context));
    let atomics = atomics.collect::<Result<Vec<_>>>()?;
    let mut write = |name: &str, formula: &Formula, more: Vec<String>| -> Result<()> {
        let (identifier, mut notes) = actions.declare_test(name);
        notes.extend(more);
        let mut writer = Writer::new(context, &[]);
        let statements = formula.write(true, &mut |position, keyword, _| {
            atomics[position]
                .counterexample(if keyword == "negative" { "independent" } else { "negative" }, &mut writer)
        })?;
        actions.texts.push(
            printer::Action { keyword: "test", name: &identifier, annotations: &notes, ..Default::default() }
                .text(&statements),
        );
        Ok(())
    };
    for (position, atomic) in atomics.iter().enumerate() {
        write(atomic.name, &Formula::Operand(position), vec!["atomic=true".to_owned(), "auxiliary=true".to_owned()])?;
    }
    for written in list.all("Formula").filter(|formula| is_enabled(formula)) {
        let text = written.get("f").filter(|text| !text.trim().is_empty()).unwrap_or("T");
        let formula = Formula::parse(text).map_err(|cause| written.error(cause))?;
        if formula.operands() > atomics.len() {
            let cause = format!("the formula names constraint {}, but there are {}", formula.operands(), atomics.len());
            return Err(written.error(cause));
        }
        let scopes = [("Layer", "layers"), ("Priority", "priorities")].into_iter().filter_map(|(tag, key)| {
            let numbers = written.all(tag).filter_map(|scope| scope.get(tag));
            let numbers = numbers.flat_map(|text| text.split(|sign: char| !sign.is_ascii_digit()));
            let numbers: Vec<_> = numbers.filter(|number| !number.is_empty()).collect();
            (!numbers.is_empty()).then(|| format!("{key}=\"{}\"", numbers.join(",")))
        });
        let notes = ["constraint=true".to_owned()].into_iter().chain(scopes).collect();
        write(written.get("name").unwrap_or("Formula"), &formula, notes)?;
    }
    Ok(())
}

impl<'x> Atomic<'x> {
    fn read(written: &'x Element, context: &Context) -> Result<Self> {
        let name = written.get("name").unwrap_or("Atomic");
        let premise = Graph::read_pattern(written.child("Premise")?.child("Graph")?, context)?;
        let mut conclusions = Vec::new();
        for conclusion in written.all("Conclusion") {
            let condition = Condition::read(conclusion, &premise, context)?;
            let images: HashSet<_> = condition.morphism.0.iter().flatten().collect();
            if images.len() < premise.items.len() {
                let cause = format!("this conclusion of `{name}` does not hold all of its premise; AGG would not run");
                context.warnings.add(conclusion, cause);
            }
            conclusions.push((condition, tests(conclusion)?));
        }
        Ok(Self { name, premise, conclusions })
    }

    /// An occurrence of the premise that extends to no conclusion, under `keyword`.
    fn counterexample(&self, keyword: &str, writer: &mut Writer) -> Result<String> {
        let premise = writer.level(&self.premise, &|_| Vec::new(), &Variables::new(), false)?;
        let mut statements = premise.statements();
        for (conclusion, tests) in &self.conclusions {
            let mut level = writer.extension(conclusion, &premise)?;
            for test in tests {
                level.conditions.push(writer.test(test, &level.variables)?);
            }
            statements.push(block("negative", &level.statements()));
        }
        Ok(block(&writer.head(keyword, "against", self.name), &statements))
    }
}
