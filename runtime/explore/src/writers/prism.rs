//! PRISM's explicit format: the transitions in `NAME.tra`, and the propositions in `NAME.lab`.
//!
//! Rates make a CTMC, weights a DTMC, and `[action=…]` an MDP; so does a grammar with none of them, where each
//! transition is a choice. A state that is not closed gets no transitions of its own, and the label `open`.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::Path;

use graphwright_core::error::{Error, Result};
use graphwright_core::schema::{Rule, annotation};
use graphwright_formats::format::write_text;

use crate::{Exploration, Space};

#[derive(Clone, Copy, PartialEq)]
enum Chain {
    Continuous,
    Discrete,
    Decisions,
}

/// An action's name, with the rate or probability of each target.
type Distribution<'a> = (&'a str, BTreeMap<u32, f64>);

pub fn write(exploration: &Exploration, path: &Path) -> Result<()> {
    let (space, rules) = (&exploration.space, &exploration.blueprint.grammar.schema.actions.rules);
    let has = |key| rules.iter().any(|rule| annotation(&rule.annotations, key).is_some());
    let chain = match (has("rate"), has("weight"), has("action")) {
        (true, false, false) => Chain::Continuous,
        (true, ..) => return Err(Error::new("PRISM has no kind of model for rates together with weights or actions")),
        (false, true, false) => Chain::Discrete,
        _ => Chain::Decisions,
    };
    // One within the other, so that neither file is replaced before both are written.
    write_text(path, |out| {
        transitions(out, space, rules, chain)?;
        out.flush()?;
        write_text(&path.with_extension("lab"), |out| labels(out, exploration)).map_err(io::Error::other)
    })
}

fn choices<'a>(space: &'a Space, rules: &'a [Rule], chain: Chain, state: u32) -> Vec<Distribution<'a>> {
    let mut choices = BTreeMap::<_, BTreeMap<_, f64>>::new();
    for (transition, weight) in space.weighted_transitions(state).filter(|_| space.is_closed(state)) {
        let action = transition.action as usize;
        let key = match rules.get(action).and_then(|rule| annotation(&rule.annotations, "action")) {
            _ if chain != Chain::Decisions => ("", None),
            Some(group) => (group, None),
            None => (&*space.actions[action], Some(transition.target)),
        };
        *choices.entry(key).or_default().entry(transition.target).or_default() += weight;
    }
    if chain != Chain::Continuous {
        if choices.is_empty() {
            choices.insert(("", None), BTreeMap::from([(state, 1.0)]));
        }
        for targets in choices.values_mut() {
            let total: f64 = targets.values().sum();
            targets.values_mut().for_each(|weight| *weight /= total);
        }
    }
    choices.into_iter().map(|((name, _), targets)| (name, targets)).collect()
}

fn transitions(out: &mut dyn Write, space: &Space, rules: &[Rule], chain: Chain) -> io::Result<()> {
    let all = space.states().flat_map(|state| choices(space, rules, chain, state));
    let (choice_count, count) = all.fold((0, 0), |(choices, count), (_, targets)| (choices + 1, count + targets.len()));
    match chain {
        Chain::Decisions => writeln!(out, "{} {choice_count} {count}", space.state_count())?,
        _ => writeln!(out, "{} {count}", space.state_count())?,
    }
    for state in space.states() {
        for (nth, (name, targets)) in choices(space, rules, chain, state).into_iter().enumerate() {
            for (target, weight) in targets {
                match chain {
                    Chain::Decisions if name.is_empty() => writeln!(out, "{state} {nth} {target} {weight}")?,
                    Chain::Decisions => writeln!(out, "{state} {nth} {target} {weight} {}", identifier(name))?,
                    _ => writeln!(out, "{state} {target} {weight}")?,
                }
            }
        }
    }
    Ok(())
}

fn identifier(name: &str) -> String {
    let start = if name.starts_with(|c: char| c.is_ascii_digit()) || name.is_empty() { "_" } else { "" };
    format!("{start}{}", name.replace(|c: char| !c.is_ascii_alphanumeric(), "_"))
}

fn labels(out: &mut dyn Write, exploration: &Exploration) -> io::Result<()> {
    let (space, atoms) = (&exploration.space, &exploration.questions.atoms);
    let mut names = ["init", "deadlock", "open"].map(str::to_owned).to_vec();
    for atom in atoms {
        let mut name = identifier(&atom.name);
        while names.contains(&name) {
            name.push('_');
        }
        names.push(name);
    }
    let declared: Vec<_> = names.iter().enumerate().map(|(number, name)| format!("{number}=\"{name}\"")).collect();
    writeln!(out, "{}", declared.join(" "))?;
    for state in space.states() {
        let own = (0..atoms.len()).map(|atom| space.truth(atom, state) == Some(true));
        let truths = [state == 0, space.is_final(state), !space.is_closed(state)].into_iter().chain(own);
        let numbers: String =
            truths.enumerate().filter(|truth| truth.1).map(|(number, _)| format!(" {number}")).collect();
        if !numbers.is_empty() {
            writeln!(out, "{state}:{numbers}")?;
        }
    }
    Ok(())
}
