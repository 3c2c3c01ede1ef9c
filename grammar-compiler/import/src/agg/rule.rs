//! Reads a rule, with its application conditions and variables.

use graphwright_core::error::Result;
use indexmap::IndexMap;

use super::Context;
use super::formula::Formula;
use super::graph::{Graph, Item, Morphism, value_of};
use super::java::{self, Java};
use super::options::{is_enabled, is_set, tagged};
use super::value::{Literal, Type};
use crate::xml::Element;

#[derive(Clone)]
pub struct Rule<'x> {
    pub written: &'x Element,
    pub name: &'x str,
    pub left: Graph<'x>,
    pub right: Graph<'x>,
    pub morphism: Morphism,
    pub forbidden: Vec<Condition<'x>>,
    pub required: Vec<Condition<'x>>,
    pub nested: Nested<'x>,
    pub tests: Vec<Test<'x>>,
    /// The variables that start out with a value.
    pub constants: Vec<(&'x str, Literal)>,
    /// The variables whose values the user gives, and those that nothing else gives one.
    pub inputs: IndexMap<String, Type>,
}

/// A graph that extends a match.
#[derive(Clone)]
pub struct Condition<'x> {
    pub written: &'x Element,
    pub name: &'x str,
    pub graph: Graph<'x>,
    pub morphism: Morphism,
    pub nested: Nested<'x>,
}

#[derive(Clone)]
pub struct Nested<'x> {
    pub conditions: Vec<Condition<'x>>,
    pub formula: Formula,
}

/// A condition on variables.
#[derive(Clone)]
pub struct Test<'x> {
    pub written: &'x Element,
    pub java: Java,
}

impl<'x> Rule<'x> {
    pub fn read(written: &'x Element, context: &Context) -> Result<Self> {
        let known = ["Parameter", "Graph", "Morphism", "ApplCondition", "TaggedValue"];
        context.warnings.other_children(written, &known);
        let [left, right] = written.all("Graph").collect::<Vec<_>>()[..] else {
            return Err(written.error("a rule needs two graphs"));
        };
        let (left, right) = (Graph::read_pattern(left, context)?, Graph::read_pattern(right, context)?);
        for list in written.all("ApplCondition") {
            context.warnings.other_children(list, &["NAC", "PAC", "NestedAC", "AttrCondition"]);
        }
        let conditions = |kind, option| -> Result<Vec<_>> {
            let enabled = parts(written, kind).filter(|it| is_enabled(it) && context.options.has(option));
            enabled.map(|condition| Condition::read(condition, &left, context)).collect()
        };
        let mut rule = Self {
            written,
            name: written.need("name")?,
            morphism: Morphism::read(written, &left, &right, context)?,
            forbidden: conditions("NAC", "NACs")?,
            required: conditions("PAC", "PACs")?,
            nested: Nested::read(written, &left, context)?,
            tests: tests(written)?,
            constants: Vec::new(),
            inputs: IndexMap::new(),
            left,
            right,
        };
        rule.read_variables(context)?;
        Ok(rule)
    }

    fn read_variables(&mut self, context: &Context) -> Result<()> {
        let mut types = IndexMap::new();
        for parameter in self.written.all("Parameter") {
            let name = parameter.need("name")?;
            let Some(ty) = parameter.get("type").and_then(Type::named) else { continue };
            if let Some(value) = parameter.get("value").filter(|value| !matches!(*value, "" | "null")) {
                let unquoted = value.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(value);
                self.constants.push((name, Literal::parse(unquoted, ty).map_err(|cause| parameter.error(cause))?));
            } else if parameter.get("PTYPE").is_some_and(|kind| kind.starts_with("in")) && self.mentions(name) {
                self.inputs.insert(name.to_owned(), ty);
            }
            types.insert(name, ty);
        }
        for (attribute, term) in self.right.items.iter().flat_map(|item| &item.values) {
            for name in term.variables() {
                let is_bound = self.left.binds(name)
                    || self.required.iter().any(|condition| condition.graph.binds(name))
                    || self.constants.iter().any(|constant| constant.0 == name);
                let implied = matches!(term, Java::Variable(_)).then(|| context.types.attributes[*attribute].ty);
                if let Some(ty) = types.get(name).copied().or(implied).filter(|_| !is_bound) {
                    self.inputs.insert(name.to_owned(), ty);
                }
            }
        }
        Ok(())
    }

    fn mentions(&self, variable: &str) -> bool {
        let mut graphs = vec![&self.left, &self.right];
        let mut open: Vec<_> = self.forbidden.iter().chain(&self.required).chain(&self.nested.conditions).collect();
        while let Some(condition) = open.pop() {
            graphs.push(&condition.graph);
            open.extend(&condition.nested.conditions);
        }
        let mut terms = graphs.into_iter().flat_map(Graph::terms).chain(self.tests.iter().map(|test| &test.java));
        terms.any(|term| term.variables().contains(&variable))
    }

    /// Whether it has an input that matching does not give a value.
    pub fn needs_inputs(&self) -> bool {
        self.inputs.keys().any(|name| !self.left.binds(name))
    }

    pub fn created(&self) -> impl Iterator<Item = (usize, &Item<'x>)> {
        self.right.items.iter().enumerate().filter(|&(position, _)| !self.morphism.reaches(position))
    }

    pub fn deleted(&self) -> impl Iterator<Item = (usize, &Item<'x>)> {
        self.left.items.iter().enumerate().filter(|&(position, _)| self.morphism.0[position].is_none())
    }
}

/// The annotations that tell strategies when to apply a rule or a scheme.
pub fn control(written: &Element) -> Result<Vec<String>> {
    let mut notes = Vec::new();
    for key in ["layer", "priority"] {
        let text = tagged(written, key).unwrap_or("0").trim();
        let number: u32 = text.parse().map_err(|_| written.error(format!("the {key} `{text}` is no whole number")))?;
        notes.extend((number != 0 || key == "layer").then(|| format!("{key}={number}")));
    }
    notes.extend(["trigger", "parallel"].iter().filter(|key| is_set(written, key)).map(|key| format!("{key}=true")));
    notes.extend((!is_enabled(written)).then(|| "enabled=false".to_owned()));
    Ok(notes)
}

impl<'x> Condition<'x> {
    pub fn read(written: &'x Element, outer: &Graph, context: &Context) -> Result<Self> {
        let graph = Graph::read_pattern(written.child("Graph")?, context)?;
        let names = written.all("Morphism").filter_map(|morphism| morphism.get("name")).chain([graph.name]);
        let name = names.into_iter().find(|name| !matches!(*name, "OrdinaryMorphism" | "Graph")).unwrap_or_default();
        let morphism = Morphism::read(written, outer, &graph, context)?;
        Ok(Self { written, name, morphism, nested: Nested::read(written, &graph, context)?, graph })
    }
}

impl<'x> Nested<'x> {
    fn read(parent: &'x Element, outer: &Graph, context: &Context) -> Result<Self> {
        let all: Vec<_> = parts(parent, "NestedAC").filter(|_| context.options.has("GACs")).collect();
        let comments = parent.all("Morphism").filter_map(|morphism| morphism.get("comment")?.strip_prefix("Formula:"));
        let mut texts = parent.get("formula").into_iter().chain(comments).map(str::trim);
        let text = texts.find(|text| !matches!(*text, "" | "true")).filter(|_| all.iter().any(|it| is_enabled(it)));
        let formula = text.map(Formula::parse).transpose().map_err(|cause| parent.error(cause))?;

        // A formula counts the enabled conditions, unless it was written before some were disabled.
        let mut counted: Vec<_> = all.iter().copied().filter(|condition| is_enabled(condition)).collect();
        let needed = formula.as_ref().map_or(0, Formula::operands);
        if needed > all.len() {
            return Err(parent.error(format!("the formula names condition {needed}, but there are {}", all.len())));
        } else if needed > counted.len() {
            context.warnings.add(parent, "the formula needs the disabled conditions too, so they count");
            counted = all;
        }
        let formula = formula.unwrap_or_else(|| Formula::All((0..counted.len()).map(Formula::Operand).collect()));
        let conditions = counted.into_iter().map(|condition| Condition::read(condition, outer, context));
        Ok(Self { conditions: conditions.collect::<Result<_>>()?, formula })
    }
}

/// The children of this kind, also those inside `<ApplCondition>`.
fn parts<'x>(parent: &'x Element, kind: &'static str) -> impl Iterator<Item = &'x Element> {
    parent.all("ApplCondition").chain([parent]).flat_map(move |list| list.all(kind))
}

pub fn tests(parent: &Element) -> Result<Vec<Test<'_>>> {
    let enabled = parts(parent, "AttrCondition").flat_map(|list| list.all("Condition")).filter(|it| is_enabled(it));
    let sources = enabled.filter_map(|written| Some((written, value_of(written)?.text.trim())));
    let parse = |(written, source)| match java::parse(source) {
        Ok(java) => Ok(Test { written, java }),
        Err(cause) => Err(Element::error(written, cause)),
    };
    sources.filter(|(_, source)| !source.is_empty()).map(parse).collect()
}
