//! `explore --picture`: the state space, each counterexample as a film, and the designs as charts.

use std::path::Path;

use graphwright_core::env::Env;
use graphwright_core::error::Result;
use graphwright_explore::{Exploration, Figures, Replayer, Verdict};
use graphwright_view::chart::{Sample, chart, number};
use graphwright_view::style::Line;
use graphwright_view::text::{counted, grouped};
use graphwright_view::{
    Diagram, Figure, Film, Format, HUES, Head, Label, Layout, Mark, Page, SLATE, Sheet, Style, Styles, Subject,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::found::{Finding, Found};

const MOST_STATES: usize = 1_000;
const MOST_TRANSITIONS: usize = 6_000;
const MOST_WITH_WORDS: usize = 50;
/// Of all the graphs that a click opens, together.
const MOST_ELEMENTS: usize = 60_000;
const MOST_FILMED_DESIGNS: usize = 10;
const MOST_IN_A_STRIP: usize = 12;

struct Album<'a> {
    exploration: &'a Exploration,
    replayer: Replayer<'a>,
    sheets: Vec<Sheet>,
    /// The sheet with the graph of a state.
    graphs: FxHashMap<u32, usize>,
    spare_elements: usize,
}

fn with_subject<T>(env: &Env, work: impl FnOnce(Subject<'_>) -> T) -> T {
    work(Subject { graph: env.graph(), context: env, styles: &Styles::default() })
}

pub fn save(exploration: &Exploration, found: &Found, title: &str, path: &Path) -> Result<()> {
    let is_page = Format::of(path)? == Format::Html;
    let (replayer, spare_elements) = (exploration.replayer()?, if is_page { MOST_ELEMENTS } else { 0 });
    let mut album = Album { exploration, replayer, sheets: Vec::new(), graphs: FxHashMap::default(), spare_elements };
    let properties = exploration.questions.properties.iter().zip(&exploration.answers).zip(&found.evidence);
    let evidence = properties.filter_map(|((property, answer), finding)| {
        let section = if answer.verdict == Verdict::Reached { "Witnesses" } else { "Counterexamples" };
        Some((section, format!("{} {}", property.kind.name(), property.text), finding.as_ref()?))
    });
    let evidence: Vec<_> =
        evidence.chain(found.walk.iter().map(|walk| ("Walk", "The walk".to_owned(), walk))).collect();
    album.charts(found)?;
    // A still picture shows what was asked for, and the space only if that was nothing else.
    if is_page || (evidence.is_empty() && album.sheets.is_empty()) {
        album.space(evidence.first().map(|evidence| evidence.2))?;
    }
    for (section, title, finding) in evidence {
        if is_page { album.film(section, &title, finding) } else { album.strip(&title, finding) }?;
    }
    for (number, design) in (1..).zip(&found.designs).take(if is_page { MOST_FILMED_DESIGNS } else { 0 }) {
        album.film("Designs", &format!("Design {number}"), design)?;
    }
    Page::new(title, album.sheets).save(path)
}

impl Album<'_> {
    fn graph_of(&mut self, state: u32) -> Result<Option<usize>> {
        if self.spare_elements > 0 && !self.graphs.contains_key(&state) {
            let title = format!("State {state}");
            let sheet =
                with_subject(self.replayer.state(state)?, |subject| Sheet::of_graph(title, subject, None, false));
            self.spare_elements = self.spare_elements.saturating_sub(sheet.diagram.figures().count());
            self.graphs.insert(state, self.sheets.len());
            self.sheets.push(sheet.unlisted());
        }
        Ok(self.graphs.get(&state).copied())
    }

    fn holding(&self, state: u32) -> Vec<String> {
        let atoms = self.exploration.questions.atoms.iter().enumerate();
        atoms
            .filter(|&(atom, _)| self.exploration.space.truth(atom, state) == Some(true))
            .map(|(_, atom)| atom.name.clone())
            .collect()
    }

    fn details(&self, state: u32) -> Vec<(String, String)> {
        let Exploration { space, questions, designs, .. } = self.exploration;
        let values = questions
            .objectives
            .iter()
            .zip(designs.values(state))
            .map(|(goal, &value)| (goal.name.clone(), number(value)));
        let holds = Some(("holds".to_owned(), self.holding(state).join(", "))).filter(|(_, names)| !names.is_empty());
        values.chain([("depth".to_owned(), space.depth(state).to_string())]).chain(holds).collect()
    }

    /// The first states, and those of the way that is `marked`.
    fn space(&mut self, marked: Option<&Finding>) -> Result<()> {
        let space = &self.exploration.space;
        let route = marked.map_or(&[][..], |finding| &finding.trace.route.states);
        let (mut seen, mut transitions) = (FxHashSet::default(), 0);
        let first = space.states().take(MOST_STATES).take_while(|&state| {
            transitions += space.transitions(state).len();
            transitions <= MOST_TRANSITIONS || state == 0
        });
        let states: Vec<_> =
            first.chain(route.iter().copied().take(MOST_STATES)).filter(|&state| seen.insert(state)).collect();
        let has_words = states.len() <= MOST_WITH_WORDS;

        let mut diagram = Diagram::default();
        let kinds = [("first state", HUES[3]), ("final state", HUES[1]), ("state", HUES[0])];
        let [start, end, other] = kinds.map(|(name, hue)| diagram.add_style(Style::new(name, hue)));
        let open = diagram.add_style(Style { line: Line::Dashed, ..Style::new("not explored", SLATE) });
        for &state in &states {
            let style = match state {
                0 => start,
                _ if space.is_final(state) => end,
                _ if space.is_closed(state) => other,
                _ => open,
            };
            let label = Label { title: state.to_string(), lines: self.holding(state).into_iter().take(3).collect() };
            let figure = Figure::new(format!("State {state}"), style, if has_words { label } else { Label::default() });
            let mark = if route.last() == Some(&state) { Mark::Critical } else { Mark::Plain };
            diagram
                .add_node(Figure { details: self.details(state), opens: self.graph_of(state)?, mark, ..figure }, None);
        }
        let hues = [SLATE].into_iter().chain(HUES.into_iter().skip(2)).cycle();
        let actions: Vec<_> =
            space.actions.iter().zip(hues).map(|(name, hue)| diagram.add_style(Style::new(name, hue))).collect();
        let places: FxHashMap<_, _> = states.iter().copied().zip(0..).collect();
        let way: FxHashSet<_> = route.windows(2).map(|pair| (pair[0], pair[1])).collect();
        let has_words = states.iter().map(|&state| space.transitions(state).len()).sum::<usize>() <= MOST_WITH_WORDS;
        for (source, &state) in states.iter().enumerate() {
            for (transition, weight) in space.weighted_transitions(state).take(MOST_TRANSITIONS) {
                let Some(&target) = places.get(&transition.target) else { continue };
                let name = &space.actions[transition.action as usize];
                let mut figure = Figure::new(
                    name,
                    actions[transition.action as usize],
                    Label::new(if has_words { name } else { "" }),
                );
                figure.details.extend(space.is_weighted().then(|| ("weight".to_owned(), number(weight))));
                figure.mark = if way.contains(&(state, transition.target)) { Mark::Critical } else { Mark::Plain };
                diagram.add_edge(figure, source, target, Head::Arrow);
            }
        }

        let part =
            if states.len() < space.state_count() { format!("{} of ", grouped(states.len())) } else { String::new() };
        let (all, transitions) =
            (counted(space.state_count(), "state"), counted(Figures::of(space).transitions, "transition"));
        let caption =
            format!("{part}{all}, {transitions}{}", if self.exploration.stop.is_some() { "; incomplete" } else { "" });
        let layout = if states.len() <= MOST_WITH_WORDS { Layout::Layered } else { Layout::Organic };
        self.sheets.push(Sheet { caption, ..Sheet::new("State space", diagram, Some(layout)) });
        Ok(())
    }

    fn samples(&mut self, points: Vec<(u32, [f64; 2])>) -> Result<Vec<Sample>> {
        let sample = |(state, at)| {
            Ok(Sample {
                name: format!("State {state}"),
                at,
                opens: self.graph_of(state)?,
                details: self.details(state),
            })
        };
        points.into_iter().map(sample).collect()
    }

    fn charts(&mut self, found: &Found) -> Result<()> {
        let Exploration { questions, designs, .. } = self.exploration;
        let goals = questions
            .objectives
            .iter()
            .map(|it| format!("{} ({} is better)", it.name, if it.maximises { "more" } else { "less" }));
        let goals: Vec<_> = goals.collect();
        for second in 1..goals.len() {
            let front = found.designs.iter().map(Finding::last_state);
            let samples = self
                .samples(front.map(|state| (state, [0, second].map(|goal| designs.values(state)[goal]))).collect())?;
            let title = if goals.len() > 2 {
                format!("Pareto front by {}", questions.objectives[second].name)
            } else {
                "Pareto front".to_owned()
            };
            let caption = counted(samples.len(), "design");
            self.sheets
                .push(Sheet { caption, ..chart(&title, [&goals[0], &goals[second]], samples, goals.len() == 2) });
        }
        for (goal, objective) in questions.objectives.iter().enumerate() {
            let (sign, mut best) = (if objective.maximises { -1.0 } else { 1.0 }, f64::INFINITY);
            let points =
                designs.improvements.iter().map(|&state| (state, [f64::from(state), designs.values(state)[goal]]));
            let records = points.filter(|&(_, [_, value])| {
                let is_record = value * sign < best;
                best = best.min(value * sign);
                is_record
            });
            let samples = self.samples(records.collect())?;
            let sheet =
                chart(&format!("Progress of {}", objective.name), ["states found", &goals[goal]], samples, true);
            self.sheets.push(Sheet { caption: "each design that beat all earlier ones".to_owned(), ..sheet });
        }
        Ok(())
    }

    fn caption(Finding { trace, .. }: &Finding, steps: usize) -> String {
        let step = steps
            .checked_sub(1)
            .map_or("Start".to_owned(), |step| format!("{steps}. {} is applied", trace.moves[step].name));
        match trace.route.loop_start {
            Some(start) if start == steps && steps == trace.moves.len() => format!("{step}; no step is left"),
            Some(start) if start == steps => format!("{step}; the loop starts here"),
            Some(start) if steps == trace.moves.len() => format!("{step}; as after step {start}, for ever"),
            _ => step,
        }
    }

    fn film(&mut self, section: &'static str, title: &str, finding: &Finding) -> Result<()> {
        let (trace, mut film, mut shown) = (&finding.trace, Film::default(), 0);
        for steps in (0..=trace.moves.len()).take(MOST_STATES) {
            let env = self.replayer.state_along(trace, steps)?;
            let moves = &trace.moves[steps.saturating_sub(1)..trace.moves.len().min(steps + 1)];
            let focus: Vec<_> = moves
                .iter()
                .flat_map(|step| &step.elements)
                .filter_map(|(_, name)| env.graph().element_named(name))
                .collect();
            with_subject(env, |subject| film.add_state(|labels| subject.in_focus(&focus, MOST_STATES, Some(labels))));
            film.add_frame(
                &Self::caption(finding, steps),
                moves.first().filter(|_| steps > 0).map_or(&[], |step| &step.elements),
                true,
            );
            shown = steps;
            match trace.moves.get(steps) {
                Some(step) if !film.is_full() => {
                    film.add_frame(&format!("{}. {} matches", steps + 1, step.name), &step.elements, false)
                }
                _ => break,
            }
        }
        let part = if shown < trace.moves.len() { format!("the first {shown} of ") } else { String::new() };
        let values = self.details(finding.last_state()).into_iter().take(self.exploration.questions.objectives.len());
        let caption = values.fold(part + &counted(trace.moves.len(), "step"), |text, (name, value)| {
            format!("{text}, {name} = {value}")
        });
        self.sheets.push(Sheet { section: Some(section), caption, ..film.to_sheet(title, None) });
        Ok(())
    }

    /// The last states of a way, side by side.
    fn strip(&mut self, title: &str, finding: &Finding) -> Result<()> {
        let last = finding.trace.moves.len();
        for steps in (last + 1).saturating_sub(MOST_IN_A_STRIP)..=last {
            let (env, heading) = (self.replayer.state_along(&finding.trace, steps)?, Self::caption(finding, steps));
            let sheet = with_subject(env, |subject| Sheet::of_graph(heading, subject, None, false));
            self.sheets.push(Sheet { caption: if steps == last { title.to_owned() } else { String::new() }, ..sheet });
        }
        Ok(())
    }
}
