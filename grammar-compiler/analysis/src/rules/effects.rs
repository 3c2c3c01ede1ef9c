//! From the IR's rewrites to effects. A redirected edge is deleted, and a copy of it created.

use graphwright_core::schema::ClassId;
use graphwright_front::ir::{self, LocalId, NewElement, Ordered, Pattern, Rewrite};

use super::patterns::Lowering;
use super::{Level, Slot, Template};
use crate::values::{Leaf, Seen, Term, Unseen};

impl Lowering<'_> {
    pub(super) fn rewrite(&mut self, pattern: &Pattern, left: &mut Level) -> Seen<()> {
        self.rule.effect.first_new = self.rule.slots.len();
        let Some(rewrite) = &pattern.rewrite else { return Ok(()) };
        if !rewrite.new_subpatterns.is_empty() {
            return Err(Unseen::new(format!("the creation of a subpattern at {}", pattern.place)));
        }
        for def in &pattern.defs {
            if !self.values.locals.contains_key(&def.local) {
                self.values.declare(def.local, def.initial.as_ref())?;
            }
            self.note_reads(left, &self.values.locals[&def.local]);
        }
        self.values.statements(&pattern.yields)?;
        for node in &rewrite.new_nodes {
            self.create(node, None)?;
        }
        self.restructure(rewrite, pattern)?;
        let changed = |slot| self.rule.effect.retyped.iter().find(|it| it.0 == slot).map_or(slot, |it| it.1);
        let kept: Vec<_> = left.slots.clone().chain(self.rule.effect.retyped.iter().map(|it| it.0)).collect();
        let pairs = kept.iter().flat_map(|&a| kept.iter().map(move |&b| (a, b)));
        let aliases =
            pairs.filter(|&(a, b)| changed(a) != changed(b) && self.rule.may_coincide(changed(a), changed(b)));
        self.values.aliases = aliases.collect();
        for def in &rewrite.defs {
            self.values.declare(def.local, def.initial.as_ref())?;
        }
        for ordered in &rewrite.ordered {
            if let Ordered::Statements(statements) = ordered {
                self.values.statements(statements)?;
            }
        }
        self.values.statements(&rewrite.evals)?;
        self.values.statements(&rewrite.finally)?;
        for &local in &rewrite.deletions {
            let slot = self.slot(local)?;
            self.rule.effect.deleted.push(slot);
        }
        self.rule.effect.writes = std::mem::take(&mut self.values.writes);
        let effect = &self.rule.effect;
        effect.writes.iter().for_each(|write| self.note_reads(left, &write.value));
        for template in effect.created.iter().map(|it| it.1).chain(effect.retyped.iter().map(|it| it.2)) {
            if let Template::ClassOf(slot) | Template::Copy(slot) = template {
                self.note_reads(left, &Term::Leaf(Leaf::Class(slot)));
            }
            if let Template::Copy(slot) = template {
                let classes = self.rule.slots[slot].classes.iter();
                let attributes = classes.flat_map(|&class| self.program.schema.model[class].attributes());
                attributes.for_each(|&attribute| self.note_reads(left, &Term::Leaf(Leaf::Attribute(slot, attribute))));
            }
        }
        Ok(())
    }

    fn restructure(&mut self, rewrite: &Rewrite, pattern: &Pattern) -> Seen<()> {
        for retyping in rewrite.retyped_nodes.iter().chain(&rewrite.retyped_edges) {
            if !retyping.merged.is_empty() {
                return Err(Unseen::new(format!("the merging of nodes at {}", pattern.place)));
            }
            let template = retyping.class_of.map_or(ir::Template::Declared, ir::Template::ClassOf);
            let (old, (new, template)) = (self.slot(retyping.old)?, self.new_slot(retyping.local, template)?);
            self.rule.slots[new].ends = self.rule.slots[old].ends;
            self.rule.effect.retyped.push((new, old, template));
        }
        for redirection in &rewrite.redirections {
            let old = self.slot(redirection.edge)?;
            let is_plain = !self.rule.slots[old].either_way;
            let is_retyped = self.rule.effect.retyped.iter().any(|retyped| retyped.1 == old);
            let Some([source, target]) = self.rule.slots[old].ends.filter(|_| is_plain && !is_retyped) else {
                return Err(Unseen::new(format!(
                    "the redirection of `{}` at {}",
                    self.rule.slots[old].name, pattern.place
                )));
            };
            let end = |new: Option<LocalId>, old: Slot| new.map_or(Ok(old), |new| self.slot(new));
            let ends = [end(redirection.source, source)?, end(redirection.target, target)?];
            let copy = NewElement {
                local: redirection.edge,
                template: ir::Template::Copy { of: redirection.edge, deep: false },
                name: None,
            };
            self.create(&copy, Some(ends))?;
            self.rule.effect.deleted.push(old);
        }
        for edge in &rewrite.new_edges {
            self.create(&edge.element, Some([self.slot(edge.source)?, self.slot(edge.target)?]))?;
        }
        Ok(())
    }

    fn create(&mut self, element: &NewElement, ends: Option<[Slot; 2]>) -> Seen<()> {
        let (slot, template) = self.new_slot(element.local, element.template)?;
        self.rule.slots[slot].ends = ends;
        self.rule.effect.created.push((slot, template));
        Ok(())
    }

    fn new_slot(&mut self, local: LocalId, template: ir::Template) -> Seen<(Slot, Template)> {
        let declared = &self.program[local];
        let template = match template {
            ir::Template::Declared => Template::Class(declared.ty.class().unwrap_or(ClassId::NODE)),
            ir::Template::ClassOf(other) => Template::ClassOf(self.slot(other)?),
            ir::Template::Copy { of, .. } => Template::Copy(self.slot(of)?),
        };
        let classes = match template {
            Template::Class(class) => vec![class],
            Template::ClassOf(other) | Template::Copy(other) => self.rule.slots[other].classes.to_vec(),
        };
        let slot = self.add_slot(&declared.name, &classes);
        self.bind(local, slot);
        Ok((slot, template))
    }
}
