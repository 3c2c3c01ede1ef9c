//! `derive`.

use graphwright_analysis::Named;
use graphwright_analysis::derive::{Derived, Overlap, composed, inverse, minimal};
use graphwright_analysis::values::Seen;
use graphwright_core::schema::split_package;
use serde_json::json;

use super::arguments::{Derivation, Derive};
use super::{Job, Report};
use crate::Error;

/// Some rules, and what has been derived from them.
type Source<'p> = (Vec<&'p Named<'p>>, Seen<Vec<Derived<'p>>>);

pub(super) fn report(job: &Job, options: &Derive) -> Result<Report, Error> {
    let subject = job.subject;
    let is_single = matches!(options.kind, Derivation::Inverse | Derivation::Minimal);
    if is_single && (options.steps.sequence.is_some() || !options.steps.flow.is_empty()) {
        return Err(Error::usage("--sequence and --flow are for a concurrent rule"));
    }
    let word = match options.kind {
        Derivation::Inverse => {
            return Ok(rule_file(
                job,
                "inverse",
                subject.rules.iter().map(|rule| (vec![rule], inverse(subject, rule))).collect(),
            ));
        }
        Derivation::Minimal => {
            return Ok(rule_file(
                job,
                "minimal",
                subject.rules.iter().map(|rule| (vec![rule], minimal(subject, rule))).collect(),
            ));
        }
        Derivation::Parallel => "parallel",
        Derivation::Concurrent => "concurrent",
    };
    let (rules, flows) = job.steps(&options.steps)?;
    let overlap = match options.kind {
        Derivation::Parallel if flows.is_empty() => Overlap::Parallel,
        Derivation::Parallel => return Err(Error::usage("the steps of a parallel rule cannot pass elements on")),
        _ if flows.is_empty() => Overlap::Dependent,
        _ => Overlap::Flows(&flows),
    };
    let (derived, is_complete) =
        composed(subject, &rules, overlap, options.limit.get()).map_err(|cause| format!("the sequence has {cause}"))?;
    let mut report = rule_file(job, word, vec![(rules, Ok(derived))]);
    report.json["complete"] = is_complete.into();
    report.lines.extend((!is_complete).then(|| "\n// There may be more overlaps; see --limit and --flow.".to_owned()));
    Ok(report)
}

/// The derived rules as a file that includes the grammar.
pub(super) fn rule_file(job: &Job, word: &str, sources: Vec<Source>) -> Report {
    let file = job.rules.file_name().unwrap_or_default().to_string_lossy();
    let (mut lines, mut json) = (vec![format!("#include \"{file}\"")], json!({ "rules": {}, "unknown": {} }));
    for (rules, derived) in sources {
        let stem: Vec<_> = rules.iter().map(|rule| rule.signature.name.as_str()).collect();
        let stem =
            stem.iter().map(|name| split_package(name)).flat_map(|(package, own)| package.into_iter().chain([own]));
        let stem = stem.chain([word]).collect::<Vec<_>>().join("_");
        let texts = derived.and_then(|derived| {
            let name = |number| if derived.len() > 1 { format!("{stem}_{number}") } else { stem.clone() };
            (1..)
                .zip(&derived)
                .map(|(number, rule)| Ok((name(number), rule.text(&name(number))?)))
                .collect::<Seen<Vec<_>>>()
        });
        match texts {
            Err(unseen) => {
                let cause = unseen.to_string();
                lines.push(format!("\n// {stem} is unknown: the rule has {}", cause.replace(char::is_control, " ")));
                json["unknown"][&stem] = cause.into();
            }
            Ok(texts) if texts.is_empty() => {
                lines.push(format!("\n// There is no {stem}: no graph allows such a step."))
            }
            Ok(texts) => {
                for (name, text) in texts {
                    lines.push(format!("\n{}", text.trim_end()));
                    json["rules"][name] = text.into();
                }
            }
        }
    }
    Report { lines, json }
}
