//! The lowered tables, in the form in which generated code holds them.

use graphwright_core::grammar::{Code, Routine};
use graphwright_core::graph::{JoinKey, Side};
use graphwright_core::interpreted;
use graphwright_core::search::{self, FindNext, PartShape, Rewrite, RuleCode, Shape, Trigger, Yield};

use super::{Interpreted, leak};
use crate::lower;
use crate::plan::{Hop, Locality, Sides};

fn list<T>(items: impl IntoIterator<Item = T>) -> &'static [T] {
    Vec::from_iter(items).leak()
}

fn positions(numbers: &[usize]) -> &'static [u16] {
    list(numbers.iter().map(|&number| number as u16))
}

pub fn sides(sides: Sides) -> &'static [Side] {
    match sides {
        Sides::One(Side::Outgoing) => &[Side::Outgoing],
        Sides::One(Side::Incoming) => &[Side::Incoming],
        Sides::Both => &Side::BOTH,
    }
}

pub fn path(hops: &[Hop<'static>]) -> &'static [search::Hop] {
    list(hops.iter().map(|hop| search::Hop { sides: sides(hop.sides), edges: hop.edges, nodes: hop.nodes }))
}

impl Interpreted {
    pub(super) fn tables(&'static self) -> Code {
        let routine = |body: &Option<_>| if body.is_some() { Routine::Interpreted } else { Routine::External };
        Code {
            rules: list(self.rules.iter().map(|rule| self.rule_code(&rule.lowered))),
            shapes: list(self.lowering.shapes().into_iter().map(shape)),
            routines: list(self.lowering.program.routines.iter().map(routine)),
            interpreter: Some(leak(self)),
        }
    }

    fn rule_code(&self, rule: &'static lower::Rule<'static>) -> RuleCode {
        let join = |&(element, attribute)| JoinKey { classes: self.lowering.facts.classes(element), attribute };
        RuleCode {
            shape: rule.shape as u32,
            find: interpreted::find,
            yields: rule.yields.as_ref().map(|_| interpreted::yields as Yield),
            rewrite: rule.rewrite.as_ref().map(|_| interpreted::rewrite as Rewrite),
            members: &rule.members,
            plans: list(rule.costs.iter().map(|plan| list(plan.iter().map(|estimate| estimate.leak())))),
            locality: rule.locality.as_ref().map(|locality| leak(self.locality(locality))),
            joins: list(rule.joins.iter().map(join)),
            is_pure: rule.is_pure,
            symmetries: rule.symmetries,
        }
    }

    fn locality(&self, locality: &'static Locality<'static>) -> search::Locality {
        let triggers = locality.triggers().map(|trigger| Trigger {
            classes: trigger.classes,
            sides: trigger.sides.map_or(&[], sides),
            attributes: &trigger.attributes,
            is_forbidden: trigger.is_forbidden,
            path: path(&trigger.path),
        });
        search::Locality {
            plan: locality.plan,
            starts: self.lowering.facts.classes(locality.start),
            triggers: list(triggers),
        }
    }
}

fn shape(shape: lower::Shape<'static>) -> Shape {
    let part = |part: &lower::PartShape| PartShape {
        cases: list(part.cases.iter().map(|&case| case as u32)),
        repeats: part.repeats,
        words: positions(&part.words),
        values: positions(&part.values),
    };
    Shape {
        name: shape.name,
        inputs: shape.inputs as u16,
        nodes: shape.nodes as u16,
        edges: shape.edges as u16,
        cursors: shape.cursors as u16,
        words: shape.words as u16,
        values: shape.values as u16,
        locked_nodes: positions(&shape.locked_nodes),
        locked_edges: positions(&shape.locked_edges),
        parts: list(shape.parts.iter().map(part)),
        step: shape.has_step.then_some(interpreted::step as FindNext),
        keeps_path: shape.keeps_path,
        elements: shape.elements.leak(),
    }
}
