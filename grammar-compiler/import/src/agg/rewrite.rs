//! Writes what a rule does: the `modify` part.

use std::collections::{BTreeMap, HashSet};
use std::fmt::Display;

use graphwright_core::error::Result;
use graphwright_formats::printer::{Expression, assignment, block, call_statement};

use super::action::Form;
use super::expression::{Variables, translate};
use super::graph::Item;
use super::pattern::{Local, Writer};
use super::rule::Rule;

impl Local {
    fn assignment(&self, attribute: &str, value: impl Display) -> String {
        assignment(Expression::atom(&self.name).member(attribute), value)
    }
}

/// The share of a multi rule that its kernel has, by the items of the multi rule.
#[derive(Default)]
pub struct Kernel {
    /// Items of the left side.
    pub matched: BTreeMap<usize, Local>,
    /// Items of the right side.
    pub created: BTreeMap<usize, Local>,
    /// Items of the right side, each with an attribute.
    pub assigned: HashSet<(usize, usize)>,
}

#[derive(Default)]
pub struct Rewrite {
    /// One for each item of the right side.
    pub locals: Vec<Local>,
    /// What the pattern must declare for it.
    pub definitions: Vec<String>,
    pub statements: Vec<String>,
}

pub fn write(rule: &Rule, form: &Form, left: &[Local], variables: &Variables, writer: &mut Writer) -> Result<Rewrite> {
    let no_kernel = Kernel::default();
    let kernel = form.kernel.unwrap_or(&no_kernel);
    let (mut rewrite, mut assignments) = (Rewrite::default(), Vec::new());
    let deleted = rule.deleted().map(|(position, _)| position).filter(|it| !kernel.matched.contains_key(it));
    let mut deleted: Vec<_> = deleted.map(|position| left[position].name.as_str()).collect();
    for (position, item) in rule.right.items.iter().enumerate() {
        let originals: Vec<_> = rule.morphism.originals(position).collect();
        let local = match (&originals[..], kernel.created.get(&position)) {
            ([], Some(local)) => {
                let declared = format!("{}:{}", local.name, writer.class_name(local.class));
                rewrite.definitions.push(format!("def {};", writer.drawn(local.class, &declared)));
                local.clone()
            }
            ([], None) => {
                let local = writer.new_local(item.class);
                rewrite.statements.push(writer.declaration(item, &local, &rewrite.locals));
                assignments.extend(unset_flags(item, &local, writer));
                local
            }
            ([first, others @ ..], _) if item.ends.is_some() || others.is_empty() => {
                deleted.extend(others.iter().map(|&other| left[other].name.as_str()));
                left[*first].clone()
            }
            ([first, ..], _) => {
                let local = writer.new_local(left[*first].class);
                let names: Vec<_> = originals.iter().map(|&original| left[original].name.as_str()).collect();
                rewrite.statements.push(format!("{}:typeof({})<{}>;", local.name, names[0], names.join(", ")));
                local
            }
        };
        let original = originals.first().map(|&original| &rule.left.items[original]);
        for (id, term) in item.values.iter().filter(|(id, _)| !kernel.assigned.contains(&(position, *id))) {
            let (before, attribute) = (original.and_then(|it| it.value(*id)), &writer.context.types.attributes[*id]);
            if before == Some(term) {
                continue;
            } else if !writer.context.types.is_a(local.class, attribute.owner) {
                return Err(item.written.error("a rule cannot change the type of what it keeps"));
            }
            let value = translate(term, variables, writer.context).and_then(|code| code.cast(attribute.ty));
            let value = value.map_err(|cause| item.written.error(cause))?.text;
            assignments.push(local.assignment(&attribute.identifier, value));
            let is_new = original.is_none() && !kernel.created.contains_key(&position);
            if attribute.may_be_unset && !attribute.ty.is_text() && before.is_none() && !is_new {
                assignments.push(local.assignment(&attribute.unset_flag, false));
            }
        }
        rewrite.locals.push(local);
    }
    if !deleted.is_empty() {
        rewrite.statements.push(call_statement("delete", deleted));
    }
    rewrite.statements.extend((!assignments.is_empty()).then(|| block("eval", &assignments)));
    if !form.results.is_empty() {
        rewrite.statements.push(call_statement("return", form.results.iter().map(|&item| &rewrite.locals[item].name)));
    }
    Ok(rewrite)
}

fn unset_flags(item: &Item, local: &Local, writer: &Writer) -> Vec<String> {
    let types = &writer.context.types;
    let unset = types.attributes_of(item.class).filter(|&id| item.value(id).is_none()).map(|id| &types.attributes[id]);
    unset.filter(|it| !it.ty.is_text()).map(|it| local.assignment(&it.unset_flag, true)).collect()
}
