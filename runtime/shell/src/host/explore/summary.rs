//! The result of an exploration, for people and as JSON.

use graphwright_explore::{Exploration, Figures};
use graphwright_formats::json::{Items, Members, Object};

use super::found::{Finding, Found};

/// The steps of a longer trace are only in its script.
const MOST_PRINTED_STEPS: usize = 1000;

pub fn values<'a>(names: impl Iterator<Item = &'a String>, values: &[f64]) -> String {
    names.zip(values).map(|(name, value)| format!("{name} = {value}")).collect::<Vec<_>>().join(", ")
}

pub fn text(exploration: &Exploration, found: &Found) -> String {
    let Exploration { space, questions, designs, .. } = exploration;
    let Figures { transitions, final_states, depth, .. } = Figures::of(space);
    let mut lines = vec![
        format!("states: {}, transitions: {transitions}, final: {final_states}, depth: {depth}", space.state_count()),
        exploration.stop.map_or_else(|| "complete".to_owned(), |stop| format!("incomplete: {}", stop.words().1)),
    ];
    for ((property, answer), finding) in questions.properties.iter().zip(&exploration.answers).zip(&found.evidence) {
        lines.push(format!("{} `{}`: {}", property.kind.name(), property.text, answer.verdict.word()));
        finding.iter().for_each(|finding| steps(finding, &mut lines));
    }
    if !questions.objectives.is_empty() {
        let assurance = match (exploration.is_optimal, found.designs.is_empty()) {
            (true, true) => "there is none",
            (true, false) => "no reachable one is better than these",
            (false, _) => "there may be better ones",
        };
        lines.push(format!("feasible designs: {}; {assurance}", designs.feasible_count()));
    }
    for (number, design) in (1..).zip(&found.designs) {
        let names = questions.objectives.iter().map(|objective| &objective.name);
        let (values, steps) = (values(names, designs.values(design.last_state())), design.trace.moves.len());
        let saved = design.files.as_ref().map(|[script, _]| format!(", saved as {}", script.display()));
        lines.push(format!("  {number}. {values}; steps: {steps}{}", saved.unwrap_or_default()));
    }
    if let Some(walk) = &found.walk {
        lines.push("walk:".to_owned());
        steps(walk, &mut lines);
    }
    lines.join("\n")
}

fn steps(Finding { trace, files, .. }: &Finding, lines: &mut Vec<String>) {
    let (count, loop_start) = (trace.moves.len(), trace.route.loop_start);
    for (position, step) in trace.moves.iter().enumerate().take(MOST_PRINTED_STEPS) {
        lines.extend((loop_start == Some(position)).then(|| "  and then for ever:".to_owned()));
        lines.push(format!("  {}. {step}", position + 1));
    }
    lines.extend((count > MOST_PRINTED_STEPS).then(|| format!("  … {count} steps in all")));
    lines.extend((count == 0).then(|| "  in the first state".to_owned()));
    lines.extend((loop_start == Some(count)).then(|| "  and there it stays, with no step left".to_owned()));
    lines.extend(files.as_ref().map(|[script, _]| format!("  saved as {}", script.display())));
}

pub fn json(exploration: &Exploration, found: &Found) -> Object {
    let Exploration { space, questions, designs, .. } = exploration;
    let figures = Figures::of(space);
    let properties = questions.properties.iter().zip(&exploration.answers).zip(&found.evidence);
    let properties = properties.map(|((property, answer), finding)| {
        Object::default()
            .with("kind", property.kind.name())
            .with("formula", &property.text)
            .with("verdict", answer.verdict.word())
            .with("trace", finding.as_ref().map(trace))
    });
    let objectives = questions.objectives.iter().map(|objective| {
        Object::default().with("name", &*objective.name).with("goal", if objective.maximises { "max" } else { "min" })
    });
    let valued = |state| Object::default().with("state", state).with("values", designs.values(state));
    let best = found.designs.iter().map(|design| valued(design.last_state()).with("trace", trace(design)));
    Object::default()
        .with("states", space.state_count())
        .with("transitions", figures.transitions)
        .with("complete", exploration.stop.is_none())
        .with("stopped", exploration.stop.map(|stop| stop.words().0))
        .with("labelled_transitions", figures.labelled_transitions)
        .with("steps", exploration.steps)
        .with("final_states", figures.final_states)
        .with("depth", figures.depth)
        .with("properties", Items(properties))
        .with("objectives", Items(objectives))
        .with("feasible", designs.feasible_count())
        .with("optimal", exploration.is_optimal && !questions.objectives.is_empty())
        .with("designs", Items(best))
        .with("walk", found.walk.as_ref().map(trace))
}

fn trace(Finding { trace, files, .. }: &Finding) -> Object {
    let steps = trace
        .moves
        .iter()
        .map(|step| Object::default().with("rule", &*step.name).with("match", Members(&step.elements)));
    let file = |position: usize| files.as_ref().map(|files| files[position].display().to_string());
    Object::default()
        .with("states", &trace.route.states)
        .with("steps", Items(steps))
        .with("loop", trace.route.loop_start)
        .with("script", file(0))
        .with("graph", file(1))
}
