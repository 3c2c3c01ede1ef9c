//! Whether rules can reduce a graph to a stop graph, by backtracking.
//!
//! A step needs no alternative if its rule is in conflict with no rule, either way round, and does not apply to the stop
//! graph: every derivation must take that step sooner or later, and may as well take it now.

use super::graphs::{Sketch, States};
use super::running::{Application, Match, Runner};
use super::{Named, Subject, Workers};

/// The nodes and edges of all graphs that are remembered.
const MOST_ITEMS: usize = 3_000_000;

pub struct Parsing<'p> {
    /// `None` if it is unknown.
    pub is_reducible: Option<bool>,
    /// Why it is unknown.
    pub obstacle: Option<String>,
    pub derivation: Vec<Application>,
    pub conflict_free: Vec<&'p str>,
    pub states: usize,
    pub dead_ends: usize,
}

struct BacktrackPoint<'p> {
    graph: Sketch<'p>,
    /// The next one last.
    untried: Vec<Match<'p>>,
    steps: usize,
}

pub fn parse<'p>(
    subject: &'p Subject<'p>,
    host: &Sketch<'p>,
    names: &[String],
    stop: &Sketch<'p>,
    most_states: usize,
    workers: Workers,
) -> Parsing<'p> {
    let (runner, rules) = (Runner::new(subject), &subject.rules);
    let is_free = workers.map(rules, |rule| {
        let is_peaceful =
            |other| subject.never_disturbs(rule, other, true) && subject.never_disturbs(other, rule, true);
        rules.iter().all(is_peaceful) && rule.variants().iter().all(|variant| !variant.has_parameters)
    });
    let is_forced =
        |(rule, is_free): (&'p Named<'p>, bool)| (is_free && runner.matches(stop, rule, 1).is_empty()).then_some(rule);
    let forced: Vec<_> = rules.iter().zip(is_free).filter_map(is_forced).collect();
    let conflict_free = forced.iter().map(|rule| rule.name).collect();
    let mut parsing =
        Parsing { is_reducible: None, obstacle: None, derivation: Vec::new(), conflict_free, states: 0, dead_ends: 0 };
    let (mut goal, mut seen, mut items) = (States::default(), States::default(), 0);
    goal.insert(stop);
    let (mut graph, mut choices) = (host.clone(), Vec::<BacktrackPoint>::new());
    while graph.size() != stop.size() || goal.position(&graph).is_none() {
        parsing.states += 1;
        if parsing.states > most_states || items > MOST_ITEMS {
            let obstacle = Some(format!("the search was given up after {} graphs", parsing.states - 1));
            return Parsing { obstacle, derivation: Vec::new(), ..parsing };
        }
        if let Some(step) = forced.iter().find_map(|rule| runner.matches(&graph, rule, 1).pop()) {
            parsing.derivation.push(step.describe(&graph, names));
            graph = runner.apply(&graph, &step);
            continue;
        }
        let mut untried = Vec::new();
        if seen.insert(&graph) {
            untried.extend(rules.iter().flat_map(|rule| runner.matches(&graph, rule, usize::MAX)));
            untried.reverse();
            items += graph.size() + untried.len();
        }
        parsing.dead_ends += usize::from(untried.is_empty());
        choices.push(BacktrackPoint { graph, untried, steps: parsing.derivation.len() });
        graph = loop {
            let Some(choice) = choices.last_mut() else {
                let obstacle = (!runner.is_exhaustive.get()).then(|| unexplored(subject.rules.iter()));
                return Parsing {
                    is_reducible: obstacle.is_none().then_some(false),
                    obstacle,
                    derivation: Vec::new(),
                    ..parsing
                };
            };
            if let Some(step) = choice.untried.pop() {
                parsing.derivation.truncate(choice.steps);
                parsing.derivation.push(step.describe(&choice.graph, names));
                break runner.apply(&choice.graph, &step);
            }
            choices.pop();
        };
    }
    Parsing { is_reducible: Some(true), ..parsing }
}

/// Why a search that found nothing proves nothing.
pub(super) fn unexplored<'a>(mut rules: impl Iterator<Item = &'a Named<'a>>) -> String {
    let unseen = rules.find_map(|rule| Some(format!("{} has {}", rule.name, rule.as_steps().err()?)));
    unseen.unwrap_or_else(|| "not all values of parameters and global variables can be tried".to_owned())
}
