//! Why a rule has no match in a graph: the largest partial match, and what stops it. Nothing is compiled.

mod matcher;
mod trials;
mod wording;

use graphwright_core::env::Env;
use graphwright_core::graph::Element;
use graphwright_core::schema::RuleId;
use graphwright_front::ir::{LocalId, Part, Pattern, Program};
use matcher::{Flow, Matcher};
use trials::{Trial, trials};

/// The candidates for deciding whether there is a match, and for each search after the nearest one.
const FUEL_FOR_MATCHING: usize = 50_000_000;
const FUEL_FOR_COMPARING: usize = 500_000;
/// So many levels are explained, one inside the other.
const DEEPEST_EXPLANATION: usize = 3;

/// Some of a level's elements, in a place of the graph.
struct Attempt {
    elements: Vec<(LocalId, Element)>,
    missing: Vec<LocalId>,
    /// The fewer failed trials, and then the more near misses among the missing edges, the better.
    faults: (usize, std::cmp::Reverse<usize>),
}

/// `rules` report under one name. Their auxiliary forms, and tests that mirror them, are left out.
pub fn why(program: &Program, rules: &[RuleId], env: &Env) -> String {
    let rank = |&rule: &RuleId| (program.schema.actions[rule].is_auxiliary(), program.schema.actions[rule].is_test);
    let first = rules.iter().map(rank).min();
    rules.iter().filter(|rule| Some(rank(rule)) == first).map(|&rule| answer(program, rule, env)).collect()
}

fn answer(program: &Program, rule: RuleId, env: &Env) -> String {
    let (signature, pattern) = (&program.schema.actions[rule], &program[program.rules[rule.index()].pattern]);
    let (mut matcher, mut found) = (Matcher::new(program, env), None);
    matcher.fuel = FUEL_FOR_MATCHING;
    let _ = matcher.matches(pattern, &mut |matcher| {
        found = Some(matcher.listing(pattern)).filter(|_| matcher.fuel > 0);
        Flow::Break(())
    });
    let (name, undecided) = (signature.reported_name(), std::mem::take(&mut matcher.undecided));
    let mut lines = match found {
        Some(listing) => {
            let verdict = if undecided.is_empty() { "has a match" } else { "may have a match" };
            let mut lines = vec![format!("{name} {verdict}{}", if listing.is_empty() { "." } else { ":" })];
            lines.extend(indented(listing));
            lines.extend(undecided.iter().map(|cause| format!("Not checked: {cause}")));
            lines
        }
        None => {
            let verdict = if matcher.fuel == 0 { "has no match as far as it was searched" } else { "has no match" };
            [format!("{name} {verdict}.")].into_iter().chain(matcher.explain(pattern, 0)).collect()
        }
    };
    lines.extend((!signature.is_enabled()).then(|| "It is disabled, so no strategy applies it.".to_owned()));
    lines.join("\n") + "\n"
}

fn indented(lines: Vec<String>) -> impl Iterator<Item = String> {
    lines.into_iter().map(|line| format!("  {line}"))
}

impl<'p> Matcher<'p> {
    /// For a level that has no match, given what is matched around it.
    fn explain(&mut self, pattern: &'p Pattern, depth: usize) -> Vec<String> {
        if depth >= DEEPEST_EXPLANATION {
            return Vec::new();
        }
        let size = pattern.elements.len();
        let nearest = (0..=size).find_map(|spare| Some((self.nearest(pattern, spare)?, self.fuel > 0)));
        let Some(((attempt, places), is_best)) = nearest else {
            return vec!["Its edges do not join its nodes in this way.".to_owned()];
        };
        attempt.elements.iter().for_each(|&(local, element)| self.give(local, element));
        let (listing, found) = (self.listing(pattern), attempt.elements.len());
        let mut lines = Vec::from_iter((found > 0).then(|| match (found == size, places, is_best) {
            (true, 1, true) => "Its nodes and edges are found in one place:".to_owned(),
            (true, _, true) => format!("Its nodes and edges are found in {places} places. The nearest to a match:"),
            (true, _, false) => format!(
                "Its nodes and edges are found in at least {places} places. The nearest to a match among those:"
            ),
            (false, _, true) => format!("The largest partial match has {found} of its {size} nodes and edges:"),
            (false, _, false) => {
                format!("The largest partial match that was found has {found} of its {size} nodes and edges:")
            }
        }));
        lines.extend(indented(listing));
        self.fuel = FUEL_FOR_MATCHING;
        lines.extend(attempt.missing.iter().flat_map(|&local| self.absence(pattern, local)));
        let failed = self.failed(pattern, &attempt.missing);
        for &trial in &failed {
            lines.extend(self.failure(trial, pattern, depth));
        }
        if failed.is_empty() && attempt.missing.is_empty() {
            lines.extend(self.explain_parts(pattern, depth));
        }
        (0..found).for_each(|_| self.take_back());
        lines
    }

    /// The best place that lacks at most `spare` elements, and the number of places.
    fn nearest(&mut self, pattern: &'p Pattern, spare: usize) -> Option<(Attempt, usize)> {
        let (mut best, mut places) = (None::<Attempt>, 0);
        self.fuel = FUEL_FOR_COMPARING;
        let _ = self.elements(pattern, spare, false, &mut |matcher, missing| {
            places += 1;
            let near_misses = missing.iter().filter(|&&local| matcher.near_miss(pattern, local).is_some()).count();
            let faults = (matcher.failed(pattern, missing).len(), std::cmp::Reverse(near_misses));
            if best.as_ref().is_none_or(|best| faults < best.faults) {
                let elements = pattern.elements.iter().filter_map(|it| Some((it.local, matcher.element(it.local)?)));
                best = Some(Attempt { elements: elements.collect(), missing: missing.to_vec(), faults });
            }
            Flow::Continue(())
        });
        Some((best?, places))
    }

    /// Of the trials that can be made without the missing elements.
    fn failed(&mut self, pattern: &'p Pattern, missing: &[LocalId]) -> Vec<Trial<'p>> {
        let mut trials = trials(pattern);
        trials.retain(|&trial| match trial {
            Trial::Check(_) => missing.is_empty() && !self.passes(trial),
            _ => !trial.reads(self.program).iter().any(|read| missing.contains(read)) && !self.passes(trial),
        });
        trials
    }

    fn explain_parts(&mut self, pattern: &'p Pattern, depth: usize) -> Vec<String> {
        let (program, mut lines) = (self.program, Vec::new());
        for part in &pattern.parts {
            if self.parts(&[part], &mut |_| Flow::Break(())).is_break() {
                continue;
            }
            if let Part::Use(used) = part {
                lines.push(format!("The subpattern {} has no match there.", program[used.subpattern].name));
                let inside = self.in_subpattern(used, |matcher, pattern, _| matcher.explain(pattern, depth + 1));
                lines.extend(indented(inside.unwrap_or_default()));
            }
            for nested in part.nested().iter().map(|&id| &program[id]) {
                let mark = self.locks.len();
                let count = if let Part::Iterated(iterated) = part {
                    Some((self.instances(iterated), iterated.least))
                } else {
                    None
                };
                lines.push(match count {
                    None => format!("The case {} ({}) has no match there.", nested.name, nested.place),
                    Some((None, _)) => {
                        format!("The iterated pattern at {} is stopped by a `break` check.", nested.place)
                    }
                    Some((Some(count), least)) => format!(
                        "The iterated pattern at {} has {count} of the {least} instances that it needs.",
                        nested.place
                    ),
                });
                lines.extend(indented(self.explain(nested, depth + 1)));
                self.locks.truncate(mark);
            }
        }
        if lines.is_empty() {
            lines.push("Each of its nested patterns has a match there, but they need the same elements.".to_owned());
        }
        lines
    }
}
