//! The graph as the debugger's page shows it. Each node keeps its place from one stop to the next.

use std::io;

use graphwright_core::env::Env;
use graphwright_core::graph::Element;
use graphwright_view::page::{marks_json, sheet_json};
use graphwright_view::text::counted;
use graphwright_view::{Diagram, Figure, Layout, Mark, Page, Point, Sheet, Subject, draw, layout};
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::{Value, json};

use super::server::Server;
use super::{Debugger, Stop};

/// Of a larger graph, the page shows what surrounds the match.
const MOST_NODES: usize = 1_500;
const MOST_OPTIONS: usize = 200;
const MOST_FRAMES: usize = 20;

pub struct Live {
    pub server: Server,
    /// The graph at the previous stop, and that stop's step.
    previous: Option<(Diagram, u64)>,
    pins: FxHashMap<String, Point>,
    /// The number of nodes when they were last laid out afresh.
    laid_out: usize,
    /// The latest picture as JSON, its number, and its items by name.
    sheet: Value,
    sheets: u64,
    items: FxHashMap<String, usize>,
}

impl Live {
    pub fn start() -> io::Result<Self> {
        Ok(Self {
            server: Server::start(Page::new("Graphwright debugger", Vec::new()).html(true))?,
            previous: None,
            pins: FxHashMap::default(),
            laid_out: 0,
            sheet: Value::Null,
            sheets: 0,
            items: FxHashMap::default(),
        })
    }

    fn show(&mut self, mut sheet: Sheet) {
        let nodes = &sheet.diagram.nodes;
        let pins: Vec<_> = nodes.iter().map(|node| self.pins.get(&node.figure.name).copied()).collect();
        let layout = sheet.layouts.first().copied().unwrap_or(Layout::Organic);
        // Nodes that were fitted in one by one become a tangle in the end.
        let keeps = nodes.len() <= 2 * self.laid_out + 6 && 2 * pins.iter().flatten().count() + 6 >= nodes.len();
        if !keeps || pins.iter().all(Option::is_none) {
            (self.pins, self.laid_out) = (FxHashMap::default(), nodes.len());
        }
        let placement = layout::place(&sheet.diagram, layout, if self.pins.is_empty() { &[] } else { &pins });
        self.pins
            .extend(nodes.iter().zip(&placement.boxes).map(|(node, place)| (node.figure.name.clone(), place.centre)));
        self.items = sheet.diagram.figures().map(|figure| figure.name.clone()).zip(0..).collect();
        sheet.drawing = Some(draw(&sheet.diagram, &placement));
        (self.sheet, self.sheets) = (sheet_json(&sheet), self.sheets + 1);
    }
}

/// Marks what is new or different since `before`, and perhaps adds what is gone.
fn mark_changes(diagram: &mut Diagram, before: &Diagram, shows_deleted: bool) {
    let old: FxHashMap<_, _> = before.figures().map(|figure| (&figure.name, figure)).collect();
    let present: FxHashSet<_> = diagram.figures().map(|figure| figure.name.clone()).collect();
    let edges = diagram.edges.iter_mut().map(|edge| &mut edge.figure);
    for figure in diagram.nodes.iter_mut().map(|node| &mut node.figure).chain(edges) {
        figure.mark = match old.get(&figure.name) {
            None => Mark::Created,
            Some(old) if (old.style, &old.details) != (figure.style, &figure.details) => Mark::Changed,
            Some(_) => Mark::Plain,
        };
    }
    let ghost = |figure: &Figure| {
        (shows_deleted && !present.contains(&figure.name)).then(|| Figure { mark: Mark::Deleted, ..figure.clone() })
    };
    for figure in before.nodes.iter().filter_map(|node| ghost(&node.figure)) {
        diagram.add_node(figure, None);
    }
    let numbers: FxHashMap<_, _> = diagram.nodes.iter().map(|node| node.figure.name.clone()).zip(0..).collect();
    let number = |node: usize| numbers.get(&before.nodes[node].figure.name).copied();
    for edge in &before.edges {
        if let (Some(figure), Some(source), Some(target)) =
            (ghost(&edge.figure), number(edge.source), number(edge.target))
        {
            diagram.add_edge(figure, source, target, edge.head);
        }
    }
}

impl Debugger {
    pub(crate) fn forget_layout(&mut self) {
        self.dialog.live.iter_mut().for_each(|live| live.pins.clear());
    }

    /// Shows the graph while no sequence runs.
    pub(crate) fn show_idle(&mut self, env: &Env) {
        self.redraw(env, &Stop::default());
        self.publish(env, None);
    }

    pub(super) fn redraw(&mut self, env: &Env, stop: &Stop) {
        let Some(live) = &mut self.dialog.live else { return };
        let (graph, step) = (env.graph(), self.progress.steps);
        let subject = Subject { graph, context: env, styles: &self.styles };
        let marked = stop.marked.iter().chain(stop.options.iter().flat_map(|option| &option.1));
        let focus: Vec<_> = marked.map(|&(_, element)| element).collect();
        let is_whole = graph.node_count() <= MOST_NODES && subject.is_drawable() && !self.styles.excludes_graph;
        let diagram = match focus.is_empty() && !is_whole {
            true => subject.summary(),
            false => subject.in_focus(&focus, MOST_NODES, None),
        };
        let mut sheet = Sheet::new(graph.name(), diagram.clone(), self.styles.chosen_layout());
        let part = if is_whole {
            ""
        } else if focus.is_empty() {
            ", summed up by type"
        } else {
            "; around the match"
        };
        sheet.caption =
            format!("{}, {}{part}", counted(graph.node_count(), "node"), counted(graph.edge_count(), "edge"));
        let previous = std::mem::replace(&mut live.previous, is_whole.then_some((diagram, step)));
        let is_recent = |earlier: u64| earlier + 1 == step || (earlier == step && !stop.is_before_step);
        if let Some((before, _)) = previous.filter(|(before, earlier)| {
            is_whole && is_recent(*earlier) && before.styles.len() == sheet.diagram.styles.len()
        }) {
            mark_changes(&mut sheet.diagram, &before, stop.shows_deleted);
        }
        live.show(sheet);
    }

    /// Sends the `DebuggerState` of `view/page/debugger.js`.
    pub(super) fn publish(&self, env: &Env, stop: Option<&Stop>) {
        let Some(live) = &self.dialog.live else { return };
        let marks = |marked: &[(String, Element)]| {
            let item = |element| live.items.get(&env.graph().name_of(element).to_string());
            marked.iter().filter_map(|(note, element)| Some(json!([item(*element)?, note]))).collect::<Value>()
        };
        let frames = self.stack.listing().into_iter().rev().take(MOST_FRAMES).map(|(source, current, rule)| {
            let pieces = source.pieces(current).into_iter().map(|piece| {
                json!({
                    "text": piece.text,
                    "current": piece.is_current,
                    "place": piece.place,
                    "breaks": piece.breaks,
                    "result": piece.result,
                })
            });
            let origin: Vec<_> =
                rule.map(|rule| format!("exec of {rule}")).into_iter().chain(source.origin()).collect();
            json!({ "origin": origin.join(", "), "pieces": pieces.collect::<Value>() })
        });
        let options = stop.into_iter().flat_map(|stop| &stop.options).take(MOST_OPTIONS);
        let state = json!({
            "heading": stop.map_or("No sequence is running.", |stop| &stop.heading),
            "listens": stop.is_some() && self.dialog.takes_commands_from_page(),
            "sheet": live.sheet,
            "sheetNumber": live.sheets,
            "marks": marks_json(&self.styles.marks),
            "matched": marks(stop.map_or(&[], |stop| &stop.marked)),
            "options": options.map(|(text, marked)| json!([text, marks(marked)])).collect::<Value>(),
            "frames": frames.collect::<Value>(),
            "variables": self.variables(env),
            "log": self.dialog.log,
        });
        live.server.publish(state.to_string());
    }
}
