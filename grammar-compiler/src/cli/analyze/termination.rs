//! `termination`.

use graphwright_analysis::termination::{Layer, bound, find_layers, given_layers, prove};
use serde_json::{Value as Json, json};

use super::{Job, Report};
use crate::Error;

pub(super) fn report(job: &Job, finds_layers: bool) -> Result<Report, Error> {
    let subject = job.subject;
    let layers = if finds_layers { find_layers(subject, job.workers) } else { given_layers(subject) };
    let is_proved = layers.iter().all(|layer| layer.obstacles.is_empty());
    let in_any_order = prove(subject, 0, &subject.rules.iter().collect::<Vec<_>>(), false).obstacles.is_empty();
    let size = job.optional_host()?.map(|(host, _)| host.size() as u64);
    let steps = size.and_then(|size| bound(&layers, size));
    let mut lines: Vec<_> = layers.iter().flat_map(describe).collect();
    lines.push(
        match (is_proved, in_any_order) {
            (false, _) => "Termination is not proved.",
            (true, true) => "The rules terminate, in whatever order they are applied.",
            (true, false) => {
                "Each layer terminates. That is no proof for a loop over the layers, or for a run that ignores them."
            }
        }
        .to_owned(),
    );
    lines.extend(steps.map(|steps| format!("On the host, one pass through the layers takes at most {steps} steps.")));
    let layers: Json = layers.iter().map(|layer| to_json(layer, size)).collect();
    let json = json!({ "proved": is_proved, "in_any_order": in_any_order, "bound": steps, "layers": layers });
    Ok(Report { lines, ..job.finish(Vec::new(), json) })
}

fn describe(layer: &Layer) -> Vec<String> {
    let verdict = if layer.obstacles.is_empty() { "terminates" } else { "is not proved to terminate" };
    let arguments = layer.stages.iter().map(|stage| {
        let each = if stage.rules.len() > 1 { "each of " } else { "" };
        format!("  {each}{} {}", stage.rules.join(", "), stage.argument)
    });
    let obstacles = layer.obstacles.iter().map(|(rule, obstacle)| format!("  obstacle: {rule} {obstacle}"));
    [format!("Layer {} {verdict}", layer.number)].into_iter().chain(arguments).chain(obstacles).collect()
}

fn to_json(layer: &Layer, size: Option<u64>) -> Json {
    let arguments: Json =
        layer.stages.iter().map(|stage| json!({ "rules": stage.rules, "argument": stage.argument })).collect();
    let obstacles: Json = layer.obstacles.iter().cloned().collect();
    let mut json = json!({ "layer": layer.number, "rules": layer.rules, "proved": layer.obstacles.is_empty() });
    json["bound"] = size.and_then(|size| bound(std::slice::from_ref(layer), size)).into();
    (json["arguments"], json["obstacles"]) = (arguments, obstacles);
    json
}
