//! The rule that undoes a step. An old value that the step's result does not reveal becomes a parameter.

use super::shift::Formula;
use super::{Derived, dangling_checks, from_each_step};
use crate::graphs::Sketch;
use crate::values::{Leaf, Seen, Term, isolate};
use crate::{Named, Subject};

pub fn inverse<'p>(subject: &'p Subject<'p>, named: &'p Named<'p>) -> Seen<Vec<Derived<'p>>> {
    let program = subject.program;
    from_each_step(subject, named, |mut sketch, mut binding| {
        let after = sketch.rewrite(&mut binding, 0);
        let mut notes = settle_lost_classes(&mut sketch, after, &|item| binding.name_of(item).unwrap_or_default());
        if binding.rule.deleted_nodes() > dangling_checks(binding.rule) {
            notes.push("Edges that were deleted with a node, but not matched, do not come back.".to_owned());
        }
        let mut derived = Derived::new(&sketch, [after, 0], &[(binding, 0)])?;
        let mut equations = Vec::new();
        for item in 0..sketch.size() {
            let kept = if sketch.has(item, after) { sketch.attributes(item, after) } else { Vec::new() };
            let is_set = |&attribute: &_| sketch.set_between(item, 0, after).any(|key| key == Some(attribute));
            equations.extend(kept.iter().copied().filter(is_set).map(|attribute| (item, attribute)));
            let lost = sketch
                .attributes(item, 0)
                .into_iter()
                .filter(|attribute| is_set(attribute) || !kept.contains(attribute));
            let former =
                lost.map(|attribute| (Leaf::Attribute(item, attribute), Term::Leaf(Leaf::Former(item, attribute))));
            derived.renaming.extend(former.filter(|_| sketch.has(item, 0)));
        }
        let equation = |(item, attribute)| {
            let value = derived.renamed(&sketch.get(item, Some(attribute), after));
            Formula::Fact(Term::equal(program, Term::Leaf(Leaf::Attribute(item, attribute)), value))
        };
        let mut parts = vec![derived.condition.clone().map(&|term| derived.renamed(term))];
        parts.extend(equations.into_iter().map(equation));
        let mut condition = Formula::junction(true, parts);
        let is_open = |leaf| matches!(leaf, Leaf::Former(..) | Leaf::Parameter(..));
        while let Some((leaf, value)) = condition.facts().iter().find_map(|fact| isolate(program, fact, &is_open)) {
            condition =
                condition.map(&|term| term.substitute(program, &|other| (other == leaf).then(|| value.clone())));
            derived.renaming.push((leaf, value));
        }
        Ok(Derived { condition, has_dangling_condition: true, notes, ..derived })
    })
}

/// What was deleted or retyped comes back with the first class that it may have had.
fn settle_lost_classes<'a>(sketch: &mut Sketch, after: u8, name: &dyn Fn(usize) -> &'a str) -> Vec<String> {
    let is_lost =
        |&item: &usize| !sketch.has(item, after) || sketch.set_between(item, 0, after).any(|key| key.is_none());
    let lost: Vec<_> = sketch.items(0).filter(is_lost).filter(|&item| sketch.classes(item, 0).len() > 1).collect();
    let settle = |item| {
        let class = sketch.classes(item, 0)[0];
        sketch.narrow(item, 0, &[class]);
        format!(
            "`{}` may have had several classes, and comes back as {}.",
            name(item).trim_start_matches('_'),
            sketch.model()[class].name
        )
    };
    lost.into_iter().map(settle).collect()
}
