//! Rule schemes. Each multi rule is written as what it adds to the kernel, and a strategy makes one step of them.

use graphwright_core::error::Result;
use graphwright_formats::printer::{self, quoted};

use super::action::{self, Action, Form};
use super::grammar::Actions;
use super::graph::Morphism;
use super::options::{is_enabled, is_set};
use super::pattern::Writer;
use super::rewrite::Kernel;
use super::rule::{Rule, control};
use super::{Context, multiplicities};
use crate::xml::Element;

/// AGG's options, and the annotations that they become.
const OPTIONS: [(&str, &str); 4] = [
    ("parallelKernel", "parallel"),
    ("checkConflict", "conflict_free"),
    ("disjointMultis", "disjoint"),
    ("atLeastOneMultiMatch", "at_least_one"),
];

pub struct Scheme<'x> {
    pub written: &'x Element,
    pub name: &'x str,
    pub kernel: Rule<'x>,
    pub multis: Vec<Multi<'x>>,
}

pub struct Multi<'x> {
    pub rule: Rule<'x>,
    /// The kernel's left and right side in this rule's.
    embeddings: [Morphism; 2],
}

impl<'x> Scheme<'x> {
    pub fn read(written: &'x Element, context: &Context) -> Result<Self> {
        let kernel = Rule::read(written.child("Kernel")?.child("Rule")?, context)?;
        let mut multis = Vec::new();
        for multi in written.all("Multi") {
            let mut rule = Rule::read(multi.child("Rule")?, context)?;
            let left = Morphism::read(multi.child("EmbeddingLeft")?, &kernel.left, &rule.left, context)?;
            let right = Morphism::read(multi.child("EmbeddingRight")?, &kernel.right, &rule.right, context)?;
            // The kernel's variables and what it keeps hold for the multi rule too.
            for (position, item) in kernel.left.items.iter().enumerate() {
                let Some(image) = left.0[position] else { continue };
                let own = &mut rule.left.items[image];
                let is_missing = |id: usize| own.value(id).is_none() && context.types.is_a(own.class, item.class);
                let missing: Vec<_> = item.values.iter().filter(|pair| is_missing(pair.0)).cloned().collect();
                own.values.extend(missing);
                rule.morphism.0[image] = kernel.morphism.0[position].and_then(|kept| right.0[kept]);
            }
            rule.inputs.retain(|name, _| !kernel.left.binds(name));
            multis.extend(is_enabled(rule.written).then_some(Multi { rule, embeddings: [left, right] }));
        }
        Ok(Self { written, name: written.need("name")?, kernel, multis })
    }

    pub fn write(
        &self,
        identifier: &str,
        mut notes: Vec<String>,
        actions: &mut Actions,
        context: &Context,
    ) -> Result<()> {
        let control = control(self.written)?;
        notes.push("scheme=true".to_owned());
        notes.extend(control.iter().cloned());
        notes.extend(OPTIONS.iter().filter(|it| is_set(self.written, it.0)).map(|it| format!("{}=true", it.1)));
        notes.extend(context.options.has("dangling").then(|| "dangling=true".to_owned()));
        let maxima = multiplicities::maxima(&Writer::new(context, &[]));
        if !maxima.is_empty() {
            let test = actions.names.fresh(&format!("{identifier}_multiplicities"));
            let annotations = &["auxiliary=true".to_owned()];
            actions.texts.push(
                printer::Action { keyword: "test", name: &test, annotations, ..Default::default() }.text(&maxima),
            );
            notes.push(format!("ensures=\"{test}\""));
        }
        let results: Vec<_> = self.kernel.created().map(|(position, _)| position).collect();
        let takes_inputs = self.kernel.needs_inputs();
        let mut form = Form { identifier, takes_inputs, results: &results, is_partial: true, ..Form::default() };
        // Writing it is what names its results.
        let kernel = action::write(&self.kernel, &form, context)?;
        let names: Vec<_> = results.iter().map(|&item| kernel.right[item].name.as_str()).collect();
        notes.extend((!names.is_empty()).then(|| format!("results=\"{}\"", names.join(","))));
        form.annotations = notes;
        actions.texts.push(action::write(&self.kernel, &form, context)?.text);

        for multi in &self.multis {
            let form = Form {
                identifier: &actions.names.fresh(&format!("{identifier}_{}", multi.rule.name)),
                annotations: vec![format!("kernel=\"{identifier}\""), "auxiliary=true".to_owned()],
                takes_inputs: multi.rule.needs_inputs(),
                is_partial: true,
                kernel: Some(&self.share_of(multi, &kernel)),
                ..Form::default()
            };
            actions.texts.push(action::write(&multi.rule, &form, context)?.text);
        }
        // The analyses take each part as a rule of its own.
        for rule in [&self.kernel].into_iter().chain(self.multis.iter().map(|multi| &multi.rule)) {
            let name = format!("name={}", quoted(&format!("{}.{}", self.name, rule.name)));
            let own = [name, format!("stands_for=\"{identifier}\""), "auxiliary=true".to_owned()];
            let form = Form {
                identifier: &actions.names.fresh(&format!("{identifier}_{}_alone", rule.name)),
                annotations: own.into_iter().chain(control.iter().cloned()).collect(),
                takes_inputs: rule.needs_inputs(),
                ..Form::default()
            };
            actions.texts.push(action::write(rule, &form, context)?.text);
        }
        Ok(())
    }

    fn share_of(&self, Multi { rule, embeddings: [left, right] }: &Multi, written: &Action) -> Kernel {
        let mut share = Kernel::default();
        share.matched.extend(left.0.iter().zip(&written.left).filter_map(|(image, it)| Some(((*image)?, it.clone()))));
        for (position, item) in self.kernel.right.items.iter().enumerate() {
            let Some(image) = right.0[position] else { continue };
            if !self.kernel.morphism.reaches(position) {
                share.created.insert(image, written.right[position].clone());
            }
            let repeated = item.values.iter().filter(|(id, term)| rule.right.items[image].value(*id) == Some(term));
            share.assigned.extend(repeated.map(|(id, _)| (image, *id)));
        }
        share
    }
}
