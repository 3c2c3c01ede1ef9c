//! `sequence` and `parse`, which both answer with a derivation.

use std::path::Path;

use graphwright_analysis::graphs::Sketch;
use graphwright_analysis::parse;
use graphwright_analysis::running::Application;
use graphwright_analysis::sequence::{Applicable, applicability};
use serde_json::{Value as Json, json};

use super::arguments::Steps;
use super::{Job, Report, counted, resolve};
use crate::Error;

pub(super) fn sequence(job: &Job, steps: &Steps, most_states: usize) -> Result<Report, Error> {
    let ((rules, flows), (host, names)) = (job.steps(steps)?, job.host()?);
    let found = applicability(job.subject, &rules, &flows, &host, &names, most_states);
    let turns = rules.iter().zip(&found.criteria);
    let mut lines: Vec<_> =
        (1..).zip(turns.clone()).map(|(turn, (rule, (_, why)))| format!("{turn}. {} {why}", rule.name)).collect();
    let (applicable, verdict) = match found.verdict {
        Applicable::Always | Applicable::Possibly => (Some(true), "Applicable"),
        Applicable::Never => (Some(false), "Not applicable"),
        Applicable::Unknown => (None, "Unknown"),
    };
    lines.push(format!("{verdict}: {}.", found.reason));
    let criteria: Json =
        turns.map(|(rule, (applies, why))| json!({ "rule": rule.name, "applies": applies, "reason": why })).collect();
    let always = found.verdict == Applicable::Always;
    let json = json!({ "applicable": applicable, "always": always, "reason": found.reason, "criteria": criteria });
    Ok(with_derivation(job, lines, json, &found.derivation))
}

pub(super) fn parse(job: &Job, stop: Option<&Path>, most_states: usize) -> Result<Report, Error> {
    let (host, names) = job.host()?;
    // The stop graph may be one of an imported grammar's own.
    let stop = match stop.map(|stop| resolve(job.common, Some(stop))).transpose()?.and_then(|input| input.host) {
        Some(path) => job.read(&path)?.0,
        None => Sketch::new(job.subject.program).snapshot(0, &|term| term),
    };
    let found = parse::parse(job.subject, &host, &names, &stop, most_states, job.workers);
    let mut lines = Vec::from_iter(
        (!found.conflict_free.is_empty()).then(|| format!("Conflict-free: {}", found.conflict_free.join(", "))),
    );
    let dead_ends = counted(found.dead_ends, "dead end", "dead ends");
    lines.push(match found.is_reducible {
        Some(true) => format!(
            "The host reduces to the stop graph in {}, after {dead_ends}.",
            counted(found.derivation.len(), "step", "steps")
        ),
        Some(false) => "The host does not reduce to the stop graph.".to_owned(),
        None => format!("Unknown: {}.", found.obstacle.as_deref().unwrap_or_default()),
    });
    let mut json =
        json!({ "parsed": found.is_reducible, "reason": found.obstacle, "conflict_free": found.conflict_free });
    (json["states"], json["dead_ends"]) = (found.states.into(), found.dead_ends.into());
    Ok(with_derivation(job, lines, json, &found.derivation))
}

fn with_derivation(job: &Job, mut lines: Vec<String>, mut json: Json, steps: &[Application]) -> Report {
    lines.extend(steps.iter().map(|step| format!("  {step}")));
    let to_json =
        |step: &Application| json!({ "rule": step.rule, "match": step.elements.iter().cloned().collect::<Json>() });
    json["derivation"] = steps.iter().map(to_json).collect();
    Report { lines, ..job.finish(Vec::new(), json) }
}
