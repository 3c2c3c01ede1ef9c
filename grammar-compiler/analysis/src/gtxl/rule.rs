//! One rule or constraint. Expressions are texts of our rule language, over the names of its elements.

use std::collections::HashSet;
use std::io;

use graphwright_core::schema::{ClassId, RuleId};
use graphwright_formats::exchange::xml::escaped;
use graphwright_front::ir::Program;

use super::attributes;
use crate::rules::{Level, Rule, Slot, Template};
use crate::values::{Leaf, Seen, Term, Unseen};

/// Or else what it has that GTXL has not.
pub fn expressible(rule: Rule) -> Seen<Rule> {
    if !rule.effect.retyped.is_empty() {
        Err(Unseen::new("a retyping"))
    } else if rule.effect.created.iter().any(|(_, template)| !matches!(template, Template::Class(_))) {
        Err(Unseen::new("a new element that is made after another"))
    } else {
        Ok(rule)
    }
}

pub struct Writer<'a> {
    program: &'a Program,
    id: RuleId,
    rule: &'a Rule,
    /// One for each slot, all different.
    names: Vec<String>,
    /// The start of all its XML ids.
    prefix: String,
}

impl<'a> Writer<'a> {
    pub fn new(program: &'a Program, id: RuleId, rule: &'a Rule) -> Self {
        let mut taken = HashSet::new();
        let names = rule.slots.iter().enumerate().map(|(slot, info)| {
            let mut name = info.name.clone();
            while name.is_empty() || !taken.insert(name.clone()) {
                name += &format!("_{slot}");
            }
            name
        });
        let prefix = format!("rule.{}", program.schema.actions[id].name.replace("::", "."));
        Self { program, id, rule, names: names.collect(), prefix }
    }

    pub fn write(&self) -> io::Result<String> {
        let (schema, left, effect) = (&self.program.schema, &self.rule.left, &self.rule.effect);
        let (signature, prefix) = (&schema.actions[self.id], &self.prefix);
        let tag = if signature.is_test { "constraint" } else { "rule" };
        let mut facts = signature.annotations.clone();
        facts.retain(|(key, _)| key != "name");
        facts.extend(left.checks.iter().any(|check| check.is_dangling).then(|| ("dangling".into(), "true".into())));
        let mut text = format!(" <{tag} id=\"{prefix}\" name=\"{}\">\n", escaped(signature.reported_name())?);
        text += &attributes(&facts, "  ")?;
        for parameter in signature.parameters.iter().filter(|parameter| !parameter.ty.is_element()) {
            let (name, ty) = (&parameter.name, schema.type_name(&parameter.ty));
            text += &format!("  <parameter name=\"{name}\" type=\"{}\" inout=\"in\"/>\n", escaped(&ty)?);
        }
        let conditions = self.conditions(left, "   ")?;
        if !conditions.is_empty() {
            text += &format!("  <precondition>\n{conditions}  </precondition>\n");
        }
        // A node takes its edges with it.
        let is_deleted = |slot: &Slot| {
            let mut involved = self.rule.slots[*slot].ends.iter().flatten().chain([slot]);
            involved.any(|slot| effect.deleted.contains(slot))
        };
        let (deleted, preserved) = left.slots.clone().partition(is_deleted);
        let created = effect.created.iter().map(|created| created.0).filter(|slot| !is_deleted(slot)).collect();
        for (part, slots) in [("preserved", preserved), ("deleted", deleted), ("created", created)] {
            let slots: Vec<Slot> = slots;
            if !slots.is_empty() {
                text += &format!("  <{part}>\n{}  </{part}>\n", self.graph(part, &slots, "   ")?);
            }
        }
        Ok(text + &format!(" </{tag}>\n"))
    }

    /// All of them must hold.
    fn conditions(&self, level: &Level, indent: &str) -> io::Result<String> {
        let mut text = String::new();
        for condition in &level.conditions {
            let condition = self.spell(condition);
            text +=
                &format!("{indent}<condition><attrCondition>{}</attrCondition></condition>\n", escaped(&condition)?);
        }
        for check in level.checks.iter().filter(|check| !check.is_dangling) {
            let (open, close) = if check.is_negative { ("<not>", "</not>") } else { ("", "") };
            let (slots, inner) = (Vec::from_iter(check.slots.clone()), format!("{indent} "));
            text += &format!("{indent}<condition name=\"{}\">{open}<graphCondition>\n", escaped(&check.name)?);
            if let Some(first) = slots.first() {
                text += &self.graph(&format!("condition{first}"), &slots, &inner)?;
            }
            text += &self.conditions(check, &inner)?;
            text += &format!("{indent}</graphCondition>{close}</condition>\n");
        }
        Ok(text)
    }

    fn graph(&self, name: &str, slots: &[Slot], indent: &str) -> io::Result<String> {
        let elements = slots.iter().map(|&slot| self.element(slot, &format!("{indent} ")));
        let elements = elements.collect::<io::Result<String>>()?;
        Ok(format!("{indent}<graph id=\"{}-{name}\" edgeids=\"true\">\n{elements}{indent}</graph>\n", self.prefix))
    }

    fn element(&self, slot: Slot, indent: &str) -> io::Result<String> {
        let (model, info, rule) = (&self.program.schema.model, &self.rule.slots[slot], self.rule);
        let id = |slot: Slot| format!("{}.{}", self.prefix, self.names[slot]);
        let (tag, ends) = match info.ends {
            None => ("node", String::new()),
            Some([from, to]) => {
                ("edge", format!(" from=\"{}\" to=\"{}\" isdirected=\"{}\"", id(from), id(to), !info.either_way))
            }
        };
        let covering = model.class_ids().filter(|&id| info.classes.iter().all(|&class| model.is_a(class, id)));
        let class = covering.max_by_key(|&id| model[id].ancestors().len()).unwrap_or(ClassId::NODE);

        let mut facts = Vec::new();
        if slot < rule.effect.first_new {
            let excluded = model[class].concrete().iter().filter(|class| !info.classes.contains(class));
            let excluded: Vec<_> = excluded.map(|&class| model[class].name.as_str()).collect();
            let twins = self.visible_before(slot).filter(|&other| rule.may_coincide(slot, other));
            let twins: Vec<_> = twins.map(|other| self.names[other].as_str()).collect();
            let lists = [("gw.except", excluded), ("gw.hom", twins)].into_iter().filter(|(_, list)| !list.is_empty());
            facts.extend(lists.map(|(key, list)| (key.to_owned(), list.join(" "))));
        }
        let writes = rule.effect.writes.iter().filter(|write| write.slot == slot);
        facts.extend(writes.map(|write| (model[write.attribute].name.clone(), self.spell(&write.value))));
        let start = format!("{indent}<{tag} id=\"{}\"{ends}><type xlink:href=\"#{}\"/>", id(slot), model[class].name);
        Ok(match attributes(&facts, &format!("{indent} "))? {
            facts if facts.is_empty() => format!("{start}</{tag}>\n"),
            facts => format!("{start}\n{facts}{indent}</{tag}>\n"),
        })
    }

    /// The earlier slots of the level that has `slot`, and those of the levels around it.
    fn visible_before(&self, slot: Slot) -> impl Iterator<Item = Slot> {
        fn holds(level: &Level, slot: Slot) -> bool {
            level.slots.contains(&slot) || level.checks.iter().any(|check| holds(check, slot))
        }
        let inward = move |level: &&'a Level| level.checks.iter().find(|check| holds(check, slot));
        let levels = std::iter::successors(Some(&self.rule.left), inward);
        levels.flat_map(|level| level.slots.clone()).filter(move |&other| other < slot)
    }

    fn spell(&self, term: &Term) -> String {
        let schema = &self.program.schema;
        term.spell(self.program, &|leaf| match leaf {
            Leaf::Attribute(slot, id) | Leaf::Former(slot, id) => {
                format!("{}.{}", self.names[slot], schema.model[id].name)
            }
            Leaf::Class(slot) => format!("typeof({})", self.names[slot]),
            Leaf::Element(slot) => self.names[slot].clone(),
            Leaf::Parameter(_, local) => self.program[local].name.clone(),
            Leaf::Global(id) => format!("::{}", schema.actions[id].name),
        })
    }
}
