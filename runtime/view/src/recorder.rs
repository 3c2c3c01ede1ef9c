//! Filming a run: two frames for each rewrite, one of the match and one of what has changed.

use graphwright_core::env::{Env, Event, Watcher};
use graphwright_core::error::Result;
use graphwright_core::graph::{Element, Graph, GraphId};
use graphwright_core::schema::RuleId;

use super::extract::Subject;
use super::film::Film;
use super::page::Page;
use super::style::Styles;
use super::text::{counted, grouped};

const MOST_STEPS: usize = 2_000;
/// Of a larger graph, the film shows what surrounds each match.
const MOST_NODES: usize = 2_000;

struct Rewrite {
    number: usize,
    rule: RuleId,
    bindings: Vec<(String, String)>,
}

#[derive(Default)]
pub struct Recorder {
    pub styles: Styles,
    film: Film,
    /// The rewrites that have begun, outermost first; `None` for one that is not filmed.
    open: Vec<Option<Rewrite>>,
    steps: usize,
    filmed: usize,
    focus: Vec<Element>,
    /// The graph and its version in the latest state.
    seen: Option<(GraphId, u64)>,
}

/// Each element's name in the pattern, which is empty if it is anonymous, and its own.
pub(crate) fn named_bindings(graph: &Graph, bindings: &[(&str, Element)]) -> Vec<(String, String)> {
    let role = |name: &str| if name.starts_with('_') { String::new() } else { name.to_owned() };
    bindings.iter().map(|&(name, element)| (role(name), graph.name_of(element).to_string())).collect()
}

impl Recorder {
    /// Tells whether the picture has changed.
    fn look(&mut self, env: &Env) -> bool {
        let graph = env.graph();
        let is_whole = graph.node_count() <= MOST_NODES && !self.styles.excludes_graph;
        let now = Some((graph.id(), graph.version()));
        let subject = Subject { graph, context: env, styles: &self.styles };
        if std::mem::replace(&mut self.seen, now) == now && is_whole {
            return false;
        }
        let differs = self.film.add_state(|labels| subject.in_focus(&self.focus, MOST_NODES, Some(labels)));
        differs && is_whole
    }

    /// Adds a frame for what has happened outside the rewrites, if anything has.
    fn catch_up(&mut self, env: &Env) {
        let is_first = self.film.is_empty();
        if self.filmed == self.steps && (self.look(env) || is_first) {
            let rule =
                self.open.iter().flatten().last().map(|rewrite| env.schema().actions[rewrite.rule].reported_name());
            let caption = rule.map_or("Changed between rules".to_owned(), |rule| format!("Within {rule}"));
            self.film.add_frame(if is_first { "Start" } else { &caption }, &[], !is_first);
        }
    }

    /// Ends a sequence, in whatever way it ended, or the whole film.
    pub fn conclude(&mut self, env: &Env, is_last: bool) {
        self.open.clear();
        self.focus.clear();
        let is_whole = env.graph().node_count() <= MOST_NODES && !self.styles.excludes_graph;
        let has_news = if self.film.is_empty() { is_last } else { is_whole };
        if has_news {
            self.catch_up(env);
        }
    }

    /// What the user should know if the film is not the whole run.
    pub fn shortfall(&self) -> Option<String> {
        let (filmed, steps) = (grouped(self.filmed), counted(self.steps, "rewrite"));
        (self.filmed < self.steps).then(|| format!("the first {filmed} of {steps}"))
    }

    pub fn page(&self, title: &str) -> Page {
        let mut sheet = self.film.to_sheet(title, self.styles.chosen_layout());
        sheet.caption = self.shortfall().unwrap_or_else(|| counted(self.steps, "rewrite"));
        Page { marks: self.styles.marks.clone(), ..Page::new(title, vec![sheet]) }
    }
}

impl Watcher for Recorder {
    fn notice(&mut self, env: &mut Env, event: Event<'_>) -> Result<()> {
        match event {
            Event::Matched { matches, index, rewrites: true } => {
                let rule = &env.schema().actions[matches.rule()];
                let is_shown = !rule.is_auxiliary() && !rule.is_test;
                let has_room = self.filmed == self.steps && self.filmed < MOST_STEPS && !self.film.is_full();
                let rewrite = (is_shown && has_room).then(|| {
                    let elements = matches.bindings(index);
                    self.focus = elements.iter().map(|binding| binding.1).collect();
                    self.catch_up(env);
                    self.filmed += 1;
                    let bindings = named_bindings(env.graph(), &elements);
                    self.film.add_frame(
                        &format!("{}. {} matches", self.filmed, rule.reported_name()),
                        &bindings,
                        false,
                    );
                    Rewrite { number: self.filmed, rule: matches.rule(), bindings }
                });
                self.steps += usize::from(is_shown);
                self.open.push(rewrite);
            }
            Event::Rewritten => {
                if let Some(Rewrite { number, rule, bindings }) = self.open.pop().flatten() {
                    self.focus = bindings.iter().filter_map(|(_, name)| env.graph().element_named(name)).collect();
                    self.look(env);
                    let name = env.schema().actions[rule].reported_name();
                    self.film.add_frame(&format!("{number}. {name} is applied"), &bindings, true);
                }
            }
            _ => {}
        }
        Ok(())
    }
}
