//! Writes a rule, in one of the forms in which the grammar needs it.

use std::collections::HashMap;

use graphwright_core::error::Result;
use graphwright_formats::printer::{self, block, call_statement, definition};

use super::expression::{Code, Variables};
use super::java::Java;
use super::pattern::{Level, Local, Writer};
use super::rewrite::{self, Kernel};
use super::rule::Rule;
use super::{Context, multiplicities};

#[derive(Default)]
pub struct Form<'a> {
    pub identifier: &'a str,
    pub annotations: Vec<String>,
    /// The rule's inputs are parameters. Otherwise they match any value.
    pub takes_inputs: bool,
    pub only_matches: bool,
    /// Items of the left side that the caller may choose, or leave to the search by passing null.
    pub chosen: &'a [usize],
    /// Items of the right side.
    pub results: &'a [usize],
    /// It is a part of a step, so only the whole is checked for dangling edges and multiplicities.
    pub is_partial: bool,
    /// For a multi rule, what its kernel takes care of.
    pub kernel: Option<&'a Kernel>,
}

pub struct Action {
    pub text: String,
    pub left: Vec<Local>,
    /// Empty for a test.
    pub right: Vec<Local>,
}

pub fn write(rule: &Rule, form: &Form, context: &Context) -> Result<Action> {
    let mut writer = Writer::new(context, &rule.tests);
    let mut parameters = Vec::new();
    let given = element_parameters(rule, form, &mut writer, &mut parameters);
    let mut variables: Variables =
        rule.constants.iter().map(|(name, value)| ((*name).to_owned(), Code::literal(value))).collect();
    for (name, &ty) in rule.inputs.iter().filter(|_| form.takes_inputs) {
        let parameter = writer.names.fresh(name);
        parameters.push(format!("var {parameter}:{}", ty.name()));
        variables.insert(name.clone(), Code::atom(parameter, ty));
    }

    let mut top =
        writer.level(&rule.left, &|item| given.get(&item).cloned().into_iter().collect(), &variables, true)?;
    for (position, item) in rule.left.items.iter().enumerate().filter(|(position, _)| given.contains_key(position)) {
        if let Some([source, target]) = item.ends.map(|ends| ends.map(|end| &top.locals[end].name)) {
            top.graphlets.push(writer.arrow().graphlet(source, &top.locals[position].name, target));
        }
    }
    let groups = coinciding(rule, context);
    for group in &groups {
        top.graphlets.push(call_statement("hom", group.iter().map(|&item| &top.locals[item].name)));
    }
    let mut definitions = define_variables(rule, &top, &mut variables, &mut writer);
    let mut statements = top.statements();
    statements.extend(application_conditions(rule, form, &top, &mut writer)?);
    statements.extend(multiplicities::guard(rule, &top.locals, &groups, &writer).filter(|_| !form.is_partial));

    let mut right = Vec::new();
    if !form.only_matches {
        let rewrite = rewrite::write(rule, form, &top.locals, &variables, &mut writer)?;
        definitions.extend(rewrite.definitions);
        statements.extend((!definitions.is_empty()).then(|| "---".to_owned()));
        statements.extend(definitions);
        statements.push(block("modify", &rewrite.statements));
        right = rewrite.locals;
    }
    let has_loose_ends = context.options.has("dangling") && !form.is_partial;
    let deleted_nodes = rule.deleted().filter(|(_, item)| has_loose_ends && item.ends.is_none());
    let deleted_nodes: Vec<_> = deleted_nodes.map(|(position, _)| top.locals[position].name.as_str()).collect();
    let keyword = match (form.only_matches, deleted_nodes.is_empty()) {
        (true, true) => "test",
        (true, false) => {
            statements.push(call_statement("exact", &deleted_nodes));
            "test"
        }
        (false, true) => "rule",
        (false, false) => "dangling rule",
    };
    let results: Vec<_> = form.results.iter().map(|&item| writer.class_name(right[item].class).to_owned()).collect();
    let head = printer::Action {
        keyword,
        name: form.identifier,
        annotations: &form.annotations,
        parameters: &parameters,
        results: &results,
    };
    Ok(Action { text: head.text(&statements), left: top.locals, right })
}

/// The items of the left side that are parameters.
fn element_parameters(
    rule: &Rule,
    form: &Form,
    writer: &mut Writer,
    declared: &mut Vec<String>,
) -> HashMap<usize, Local> {
    let mut given = HashMap::new();
    for (item, local) in form.kernel.iter().flat_map(|kernel| &kernel.matched) {
        writer.names.fresh(&local.name);
        declared.push(writer.drawn(local.class, &format!("{}:{}", local.name, writer.class_name(local.class))));
        given.insert(*item, local.clone());
    }
    form.kernel.iter().flat_map(|kernel| kernel.created.values()).for_each(|local| _ = writer.names.fresh(&local.name));
    for &item in form.chosen {
        let local = writer.new_local(rule.left.items[item].class);
        let (class, root) = (writer.class_name(local.class), root_class(local.class, writer.context));
        declared.push(writer.drawn(local.class, &format!("{}:{class}<{root}+null>", local.name)));
        given.insert(item, local);
    }
    given
}

pub fn root_class(class: usize, context: &Context) -> &'static str {
    match (context.types.classes[class].is_edge, context.options.is_directed) {
        (false, _) => "Node",
        (true, true) => "Edge",
        (true, false) => "UEdge",
    }
}

/// Groups of items of the left side that a match may map to one element.
fn coinciding(rule: &Rule, Context { options, types, .. }: &Context) -> Vec<Vec<usize>> {
    let (items, mut groups) = (&rule.left.items, Vec::<Vec<usize>>::new());
    let may_coincide = |&item: &usize| rule.morphism.0[item].is_some() || !options.has("identification");
    for item in (0..items.len()).filter(|_| !options.has("injective")).filter(may_coincide) {
        let touches =
            |group: &mut Vec<usize>| group.iter().any(|&it| types.overlap(items[it].class, items[item].class));
        let mut joined: Vec<_> = groups.extract_if(.., touches).flatten().collect();
        joined.push(item);
        groups.push(joined);
    }
    groups.retain(|group| group.len() > 1);
    groups
}

/// The rewrite reads the values that variables had in the match, whatever it has assigned since.
fn define_variables(rule: &Rule, top: &Level, variables: &mut Variables, writer: &mut Writer) -> Vec<String> {
    let mut definitions = Vec::new();
    for name in &top.bound {
        let (local, Code { text, ty, .. }) = (writer.names.fresh(name), &top.variables[name]);
        definitions.push(definition(&format!("var {local}:{}", ty.name()), text));
        variables.insert(name.clone(), Code::atom(local, *ty));
    }
    let read: Vec<_> = rule.right.terms().flat_map(|term| term.variables()).collect();
    let values = rule.required.iter().flat_map(|condition| &condition.graph.items).flat_map(|item| &item.values);
    for (attribute, term) in values {
        if let Java::Variable(name) = term
            && read.contains(&name.as_str())
            && !variables.contains_key(name)
        {
            let local = Code::atom(writer.names.fresh(name), writer.context.types.attributes[*attribute].ty);
            definitions.push(format!("def var {}:{};", local.text, local.ty.name()));
            writer.awaited.insert(name.clone(), local.clone());
            variables.insert(name.clone(), local);
        }
    }
    definitions
}

fn application_conditions(rule: &Rule, form: &Form, top: &Level, writer: &mut Writer) -> Result<Vec<String>> {
    if form.only_matches {
        writer.awaited.clear();
    }
    let mut statements = Vec::new();
    for condition in &rule.forbidden {
        statements.push(writer.forbidden(condition, top)?);
    }
    for condition in &rule.required {
        statements.push(writer.required(condition, top)?);
    }
    statements.extend(writer.nested(&rule.nested, true, top)?);
    for (_, test) in rule.tests.iter().enumerate().filter(|(position, _)| !writer.placed_tests.contains(position)) {
        match test.java.variables().into_iter().find(|name| !writer.ever_bound.contains(*name)) {
            Some(name) if rule.inputs.contains_key(name) => {}
            Some(name) if !rule.written.all("Parameter").any(|declared| declared.get("name") == Some(name)) => {
                return Err(test
                    .written
                    .error(format!("`{name}` is no variable, and no Java class that is supported")));
            }
            Some(name) => {
                let cause = format!("this condition is left out: nothing that is enabled gives `{name}` a value");
                writer.context.warnings.add(test.written, cause);
            }
            None => {
                return Err(test
                    .written
                    .error("a condition on variables of two application conditions is not supported"));
            }
        }
    }
    Ok(statements)
}
