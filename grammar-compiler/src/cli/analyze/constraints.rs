//! `constraints`.

use std::path::Path;

use graphwright_analysis::constraints::{breach, concerns, violation};
use graphwright_analysis::derive::guarded;
use serde_json::{Value as Json, json};

use super::derive::rule_file;
use super::{Job, Report, witness};
use crate::Error;

pub(super) fn report(job: &Job, with_guards: bool, folder: Option<&Path>) -> Result<Report, Error> {
    let (subject, host) = (job.subject, job.optional_host()?);
    let all =
        subject.constraints.iter().flat_map(|constraint| subject.rules.iter().map(move |rule| (constraint, rule)));
    let jobs: Vec<_> =
        all.filter(|(constraint, rule)| constraint.unknown().is_none() && concerns(constraint, rule)).collect();
    let breaches = job.workers.map(&jobs, |&(constraint, rule)| breach(subject, rule, constraint));
    let breaches: Vec<_> = jobs.into_iter().zip(breaches).collect();
    let (mut lines, mut entries, mut verdicts) = (Vec::new(), Vec::new(), Vec::new());
    for (number, constraint) in (1..).zip(&subject.constraints) {
        let found = host.as_ref().map(|(host, names)| violation(constraint, host, names));
        let (holds, state) = match found.or_else(|| constraint.unknown().map(|cause| Err(cause.clone()))) {
            None => (None, String::new()),
            Some(Err(cause)) => (None, format!(" is unknown: it has {cause}")),
            Some(Ok(None)) => (Some(true), " holds in the host".to_owned()),
            Some(Ok(Some(violation))) => (
                Some(false),
                format!(" is broken in the host{}", violation.place.map(|it| format!(": {it}")).unwrap_or_default()),
            ),
        };
        lines.push(format!("{}{state}", constraint.name));
        let (mut entry, before) =
            (json!({ "name": constraint.name, "holds": holds, "breaks": {}, "witnesses": {} }), lines.len());
        entry["unknown"] = constraint.unknown().map(ToString::to_string).into();
        for (position, ((_, rule), pair)) in
            (1..).zip(breaches.iter().filter(|((own, _), _)| std::ptr::eq(*own, constraint)))
        {
            entry["breaks"][rule.name] = pair.count().filter(|_| pair.uncertain == 0).map(|count| count > 0).into();
            lines.extend(pair.count().is_none().then(|| format!("  whether {} can break it is unknown", rule.name)));
            for found in &pair.witnesses {
                lines.push(format!(
                    "  {} {} break it: {}",
                    rule.name,
                    if found.is_certain { "can" } else { "may" },
                    found.reason
                ));
                entry["witnesses"][rule.name] = witness::to_json(found, &[]);
                if let Some(folder) = folder {
                    let words = [&position.to_string(), rule.name, &number.to_string(), constraint.name];
                    entry["witnesses"][rule.name]["file"] =
                        witness::save(found, &[], folder, &words)?.to_string_lossy().into();
                }
            }
        }
        lines.extend(
            (lines.len() == before && constraint.unknown().is_none()).then(|| "  no rule can break it".to_owned()),
        );
        verdicts.push(holds);
        entries.push(entry);
    }
    let is_known = host.is_some() && !verdicts.contains(&None);
    let consistent = if verdicts.contains(&Some(false)) { Some(false) } else { is_known.then_some(true) };
    if entries.is_empty() {
        lines.push("There are no constraints. A constraint is a test with `[constraint=true]`.".to_owned());
    }
    let mut report = job.finish(lines, json!({ "consistent": consistent, "constraints": Json::from(entries) }));
    if with_guards {
        let guards = subject.rules.iter().filter_map(|rule| {
            let own = breaches.iter().filter(|((_, own), pair)| std::ptr::eq(*own, rule) && !pair.is_refuted());
            let constraints: Vec<_> = own.map(|((constraint, _), _)| *constraint).collect();
            (!constraints.is_empty()).then(|| (vec![rule], guarded(subject, rule, &constraints)))
        });
        let file = rule_file(job, "guarded", guards.collect());
        report.lines = report
            .lines
            .iter()
            .map(|line| format!("// {}", line.replace(char::is_control, " ")))
            .chain(file.lines)
            .collect();
        report.json["guards"] = file.json;
    }
    Ok(report)
}
