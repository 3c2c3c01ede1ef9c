//! The command `explore`.

mod found;
mod picture;
mod simulate;
mod summary;

use std::sync::Arc;
use std::time::{Duration, Instant};

use found::Found;
use graphwright_core::error::Result;
use graphwright_core::schema::Actions;
use graphwright_explore::{
    Control, Kind, Limits, Objective, Priorities, Questions, Request, Search, SpaceFormat, Verdict, measure,
};

use super::single::print_line;
use super::{Job, rule_sets, wrong_call};
use crate::command_line::{ExploreOptions, SearchName};
use crate::shell::Loaded;

const VIOLATED: u8 = 1;
const UNDECIDED: u8 = 3;

pub fn run(job: Job, options: ExploreOptions) -> u8 {
    if let Some(mistake) = mistake(&options) {
        return wrong_call(&mistake);
    }
    job.with_graph(options.exec.as_deref(), |loaded| {
        if !loaded.success {
            loaded.console.complain("warning", "the sequence of -e failed; its graph is the first state all the same");
        }
        let control = control_of(loaded, &options)?;
        match options.simulate {
            Some(until) => simulate::run(loaded, &*control, until, &options),
            None => explore(loaded, control, &options),
        }
    })
}

/// Which steps a state offers.
fn control_of(loaded: &mut Loaded, options: &ExploreOptions) -> Result<Arc<dyn Control>> {
    if let Some(plan) = rule_sets::plan(&loaded.env.schema().actions, &options.rule_sets, !options.rules.is_empty())? {
        return Ok(Arc::new(plan));
    }
    let priorities = Arc::new(Priorities::new(&loaded.env.schema().actions, &options.rules)?);
    Ok(graphwright_explore::strategy::control(loaded.env.schema(), &options.rules)?.unwrap_or(priorities))
}

/// An option that would have no effect is a mistake, and a long search should not end in one.
fn mistake(options: &ExploreOptions) -> Option<String> {
    use SearchName::*;
    if options.simulate.is_some() {
        return (options.output.len() > 1).then(|| "a simulation writes one table".to_owned());
    }
    let objectives = options.minimize.len() + options.maximize.len();
    let is_steered = matches!(options.search, Greedy | Beam | BestFirst | Annealing);
    let mistakes = [
        (is_steered && objectives == 0, "this --search needs --minimize or --maximize"),
        (options.feasible.is_some() && objectives == 0, "--feasible needs --minimize or --maximize"),
        (options.keep.is_some() && objectives != 1, "--keep needs exactly one objective"),
        (options.guide.is_some() && !is_steered, "--guide needs --search greedy, beam, best-first or annealing"),
        (
            options.bound.is_some() && (options.search != BestFirst || objectives != 1),
            "--bound needs --search best-first, and one objective",
        ),
        (options.width.is_some() && options.search != Beam, "--width needs --search beam"),
        (
            options.walks.is_some() && !matches!(options.search, Random | Greedy | Annealing),
            "--walks needs --search random, greedy or annealing",
        ),
    ];
    let mistake = mistakes.into_iter().find(|mistake| mistake.0).map(|mistake| mistake.1.to_owned());
    mistake
        .or_else(|| options.output.iter().find_map(|path| SpaceFormat::of(path).err()).map(|error| error.to_string()))
        .or_else(|| options.picture.as_deref().map(graphwright_view::Format::of)?.err().map(|error| error.to_string()))
}

fn questions(actions: &Actions, options: &ExploreOptions) -> Result<Questions> {
    let mut questions = Questions::default();
    if options.deadlock {
        questions.forbid_deadlock()?;
    }
    let kinds = [Kind::Invariant, Kind::Reachable, Kind::Ltl, Kind::Ctl];
    for (kind, texts) in kinds.into_iter().zip([&options.invariant, &options.reachable, &options.ltl, &options.ctl]) {
        texts.iter().try_for_each(|text| questions.ask(actions, kind, text))?;
    }
    options.feasible.iter().try_for_each(|text| questions.set_feasible(actions, text))?;
    for (maximises, names) in [(false, &options.minimize), (true, &options.maximize)] {
        for name in names {
            questions.objectives.push(Objective { name: name.clone(), maximises, measure: measure(actions, name)? });
        }
    }
    questions.guide =
        options.guide.as_ref().or(options.bound.as_ref()).map(|name| measure(actions, name)).transpose()?;
    questions.guide_is_bound = options.bound.is_some();
    if !options.output.is_empty() || options.picture.is_some() {
        questions.observe_all_tests(actions)?;
    }
    Ok(questions)
}

fn limits(options: &ExploreOptions) -> Limits {
    let usual = Limits::default();
    Limits {
        depth: options.max_depth,
        states: options.max_states.map_or(usual.states, usize::from),
        time: options.max_time.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()),
        memory: options.max_memory.map_or(usual.memory, |megabytes| (megabytes * 1e6) as usize),
    }
}

fn request(loaded: &Loaded, control: Arc<dyn Control>, options: &ExploreOptions) -> Result<Request> {
    let mut request = Request::new(control);
    request.questions = questions(&loaded.env.schema().actions, options)?;
    request.search = match options.search {
        SearchName::Breadth => Search::Breadth,
        SearchName::Depth => Search::Depth,
        SearchName::Random => Search::Random,
        SearchName::Greedy => Search::Greedy,
        SearchName::Beam => Search::Beam,
        SearchName::BestFirst => Search::BestFirst,
        SearchName::Annealing => Search::Annealing,
    };
    request.limits = limits(options);
    request.walks = options.walks.map_or(request.walks, usize::from);
    request.width = options.width.map_or(request.width, usize::from);
    (request.seed, request.threads) = (options.seed, loaded.env.settings.threads);
    // Whoever asks for the transition system wants all of it.
    request.keeps_going = options.keep_going || !options.output.is_empty();
    Ok(request)
}

fn explore(loaded: &mut Loaded, control: Arc<dyn Control>, options: &ExploreOptions) -> Result<u8> {
    let (mut request, start) = (request(loaded, control, options)?, Instant::now());
    let names: Arc<[_]> = request.questions.objectives.iter().map(|objective| objective.name.clone()).collect();
    if options.verbose > 0 {
        let names = Arc::clone(&names);
        request.on_improvement = Some(Box::new(move |state, values| {
            use std::io::Write;
            let _ = writeln!(std::io::stderr(), "state {state}: {}", summary::values(names.iter(), values));
        }));
    }
    let monitor = Arc::clone(&request.monitor);
    let progress = loaded.console.progress(move || {
        let (states, rate) = (monitor.states(), monitor.steps() as f64 / start.elapsed().as_secs_f64());
        let best = Some(monitor.best()).filter(|best| !best.is_empty());
        let best = best.map(|best| format!(", best {}", summary::values(names.iter(), &best))).unwrap_or_default();
        format!("{states} states, {rate:.0} steps a second{best}")
    });
    let (exploration, seconds) = (request.explore(loaded.env)?, start.elapsed().as_secs_f64());
    drop(progress);
    if options.verbose > 1 {
        let (steps, [states, transitions]) = (exploration.steps, exploration.space.memory());
        loaded.console.aside(format_args!(
            "{steps} steps in {seconds:.3} s; {states} bytes for states, {transitions} for transitions"
        ));
    }

    // The result is printed even if a file cannot be written.
    let mut found = Found::list(&exploration, options)?;
    let saved = found.save(&exploration, loaded, options);
    let json = summary::json(&exploration, &found);
    let written = options.output.iter().try_for_each(|path| exploration.write(path, &json, options.graphs));
    print_line(if options.json { json.to_string() } else { summary::text(&exploration, &found) })?;
    saved.and(written)?;
    found::save_states(&exploration, loaded, options)?;
    if let Some(path) = &options.picture {
        picture::save(&exploration, &found, &loaded.rules.file_stem().unwrap_or_default().to_string_lossy(), path)?;
    }
    let has = |verdict| exploration.answers.iter().any(|answer| answer.verdict == verdict);
    let status = [(Verdict::Violated, VIOLATED), (Verdict::Unknown, UNDECIDED)].into_iter().find(|pair| has(pair.0));
    Ok(status.map_or(0, |pair| pair.1))
}
