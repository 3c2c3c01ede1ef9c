//! `grw analyze`: runs an analysis, and puts its result into words and into JSON.

mod arguments;
mod constraints;
mod derivations;
mod derive;
mod pairs;
mod termination;
mod witness;

use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};

pub use arguments::Analysis;
use arguments::{Common, Overlaps, Steps};
use graphwright_analysis::confluence::Bound;
use graphwright_analysis::course::{Course, Flow};
use graphwright_analysis::graphs::Sketch;
use graphwright_analysis::pairs::Relation;
use graphwright_analysis::{Named, Subject, Workers};
use graphwright_core::schema::annotation;
use graphwright_view::Destination;
use serde_json::Value as Json;

use super::input::Input;
use super::{Outcome, check_and_report, print, read_graph};
use crate::Error;

struct Report {
    lines: Vec<String>,
    json: Json,
}

struct Job<'p> {
    subject: &'p Subject<'p>,
    common: &'p Common,
    course: &'p Course,
    /// The rule file; for another tool's grammar, its translation.
    rules: &'p Path,
    host: Option<PathBuf>,
    workers: Workers<'p>,
}

/// A graph, and the names of its elements.
type Host<'p> = (Sketch<'p>, Vec<String>);

pub fn run(analysis: &Analysis) -> Outcome {
    graphwright_front::syntax::on_large_stack(|| analyze(analysis)).map_err(|cause| cause.to_string())?
}

fn analyze(analysis: &Analysis) -> Outcome {
    let common = analysis.common();
    let input = resolve(common, common.host.as_deref())?;
    let (program, _) = check_and_report(&input.rules)?;
    let setting = |key| annotation(&program.schema.actions.annotations, key);
    let sequence = analysis
        .steps()
        .filter(|_| common.rules.is_empty())
        .and_then(|steps| steps.sequence.as_deref().or(setting("sequence")));
    let course = match sequence {
        Some(name) => Course::of_sequence(&program, name)?,
        None => Course { rules: common.rules.clone(), flows: Vec::new() },
    };
    let mut subject = Subject::new(&program, &course.rules)?;
    let (mut omits_merges, mut picture) = (false, None);
    if let Analysis::Conflicts(pairs) | Analysis::Dependencies { pairs, .. } | Analysis::Confluence { pairs, .. } =
        analysis
    {
        let destination = pairs.picture.clone().map(|file| Destination::new(Some(file), None, false));
        picture = destination.transpose().map_err(|mistake| mistake.to_string())?;
        subject.rules.retain(|rule| pairs.layer.is_none_or(|layer| rule.layer == layer));
        // A search for joins, and one in a host, must have the matches that a run has.
        let is_abstract = !matches!(analysis, Analysis::Confluence { .. }) && !pairs.in_host && common.host.is_none();
        let by_default = is_abstract && setting("overlaps") == Some("injective");
        omits_merges =
            pairs.overlaps.map_or(by_default, |given| given == Overlaps::Injective) && subject.make_injective();
    }
    let threads = common.threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from);
    let workers = Workers { threads, progress: &show_progress };
    let job =
        Job { subject: &subject, common, course: &course, rules: &input.rules, host: input.host.clone(), workers };
    let mut report = match analysis {
        Analysis::Conflicts(options) => pairs::report(&job, options, Relation::Conflict, false, None),
        Analysis::Dependencies { pairs, switch } => pairs::report(&job, pairs, Relation::Dependency, *switch, None),
        &Analysis::Confluence { ref pairs, depth, max_states: states } => {
            pairs::report(&job, pairs, Relation::Conflict, false, Some(Bound { depth, states }))
        }
        Analysis::Termination { find_layers, .. } => termination::report(&job, *find_layers),
        Analysis::Constraints { guards, witnesses, .. } => constraints::report(&job, *guards, witnesses.as_deref()),
        Analysis::Sequence { steps, max_states, .. } => derivations::sequence(&job, steps, *max_states),
        Analysis::Parse { stop, max_states, .. } => derivations::parse(&job, stop.as_deref(), *max_states),
        Analysis::Derive(options) => derive::report(&job, options),
    }?;
    if omits_merges {
        report.lines.push("Matches in which elements coincide are left out; --overlaps all counts them.".to_owned());
        report.json["only_injective"] = true.into();
    }
    let printed = print(&if common.json { format!("{}\n", report.json) } else { report.lines.join("\n") + "\n" });
    let drawn =
        picture.map_or(Ok(()), |picture| picture.deliver(crate::picture::conflicts::page(&program, &report.json)));
    drawn.map_err(|error| error.to_string().into()).and(printed)
}

fn resolve(common: &Common, host: Option<&Path>) -> Result<Input, Error> {
    let mut request = common.request.clone();
    request.host = host.map(Path::to_owned);
    Input::require(&request)
}

fn show_progress(done: usize, all: usize) {
    let mut error = std::io::stderr();
    if error.is_terminal() {
        let _ = if done < all { write!(error, "\r{done} of {all}\x1b[K") } else { write!(error, "\r\x1b[K") };
    }
}

impl<'p> Job<'p> {
    fn read(&self, path: &Path) -> Result<Host<'p>, Error> {
        Ok(Sketch::of_graph(self.subject.program, read_graph(self.subject.program, path)?.graph()))
    }

    fn optional_host(&self) -> Result<Option<Host<'p>>, Error> {
        self.host.as_deref().map(|path| self.read(path)).transpose()
    }

    fn host(&self) -> Result<Host<'p>, Error> {
        self.optional_host()?.ok_or(Error::usage("name a graph with --host"))
    }

    /// The rules in their order, and what flows between them.
    fn steps(&self, given: &Steps) -> Result<(Vec<&'p Named<'p>>, Vec<Flow>), Error> {
        let rules: Vec<_> = self.course.rules.iter().filter_map(|name| self.subject.named(name)).collect();
        if rules.is_empty() {
            return Err(Error::usage("name the steps with --rules or --sequence"));
        }
        let written = given.flow.iter().map(|written| flow(written, &rules));
        let flows = self.course.flows.iter().cloned().map(Ok).chain(written).collect::<Result<Vec<_>, _>>()?;
        flows.iter().try_for_each(|flow| flow.check(&rules))?;
        Ok((rules, flows))
    }

    /// Adds the rules that the analyses cannot see.
    fn finish(&self, mut lines: Vec<String>, mut json: Json) -> Report {
        let unknown = self.subject.rules.iter().filter_map(|rule| Some((rule.name, rule.unknown()?.to_string())));
        lines.extend(unknown.clone().map(|(name, cause)| format!("{name} is unknown: it has {cause}")));
        json["unknown"] = unknown.collect();
        Report { lines, json }
    }
}

/// `STEP.NAME=STEP.NAME`. A rule's name means its first step that fits.
fn flow(written: &str, rules: &[&Named]) -> Result<Flow, Error> {
    let end = |text: &str, first: usize| {
        let (step, element) = text.trim().rsplit_once('.')?;
        let by_name = (first..rules.len())
            .find(|&position| [rules[position].name, &rules[position].signature.name].contains(&step));
        let by_position = step.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
        Some((by_name.or(by_position).filter(|position| (first..rules.len()).contains(position))?, element.to_owned()))
    };
    let flow = written.split_once('=').and_then(|(from, to)| {
        let from = end(from, 0)?;
        Some(Flow { to: end(to, from.0 + 1)?, from })
    });
    flow.ok_or_else(|| {
        Error::new(format!("`{written}` does not lead from one step to a later one\nhelp: write it as 1.x=2.y"))
    })
}

fn counted(count: usize, one: &str, several: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { several })
}
