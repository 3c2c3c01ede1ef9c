//! One picture of a page, with its heading and its notes.

use std::collections::BTreeSet;

use super::diagram::{Diagram, Mark};
use super::draw::{self, legend, mark_key};
use super::drawing::{Drawing, Font};
use super::extract::{Labels, Subject};
use super::film::Frame;
use super::geometry::pack;
use super::layout::{self, Layout};
use super::text::counted;

#[derive(Default)]
pub struct Sheet {
    pub title: String,
    /// One line about it.
    pub caption: String,
    /// The heading under which the page lists it. Without one, it is reached by a click on an item.
    pub section: Option<&'static str>,
    /// What the picture cannot show, such as a rule's conditions.
    pub notes: Vec<String>,
    pub diagram: Diagram,
    /// The layouts on offer, the first being shown at the start.
    pub layouts: Vec<Layout>,
    /// Takes the place of those, for a chart or a table. The diagram then only describes its items.
    pub drawing: Option<Drawing>,
    /// The time line of a film.
    pub frames: Vec<Frame>,
    /// For a summary, the whole graph as JSON, from which the page shows the surroundings of a node.
    pub atlas: Option<String>,
}

impl Sheet {
    /// Offers all layouts, starting with `first` or else the one that suits.
    pub fn new(title: impl Into<String>, diagram: Diagram, first: Option<Layout>) -> Self {
        let has_positions = diagram.nodes.iter().any(|node| node.position.is_some());
        let all = [Layout::Given, Layout::Organic, Layout::Layered, Layout::Circular];
        let mut layouts = all[usize::from(!has_positions)..].to_vec();
        layouts.sort_by_key(|&layout| Some(layout) != first);
        Self { title: title.into(), section: Some(""), diagram, layouts, ..Self::default() }
    }

    /// The graph, or a summary if it is too large. Only a page has use for the `atlas`.
    pub fn of_graph(title: impl Into<String>, subject: Subject<'_>, labels: Option<Labels>, atlas: bool) -> Self {
        let graph = subject.graph;
        let caption = format!("{}, {}", counted(graph.node_count(), "node"), counted(graph.edge_count(), "edge"));
        if subject.is_drawable() || labels == Some(Labels::Literal) {
            return Self { caption, ..Self::new(title, subject.whole(labels), subject.styles.chosen_layout()) };
        }
        Self {
            caption: format!("{caption}, summed up by type"),
            atlas: atlas.then(|| super::summary::atlas(subject)).flatten(),
            ..Self::new(title, subject.summary(), None)
        }
    }

    /// Makes it a sheet that a click opens, with one layout.
    #[must_use]
    pub fn unlisted(mut self) -> Self {
        self.layouts.truncate(1);
        Self { section: None, ..self }
    }

    pub fn draw(&self, layout: Layout) -> Drawing {
        self.drawing.clone().unwrap_or_else(|| draw::draw(&self.diagram, &layout::place(&self.diagram, layout, &[])))
    }

    pub fn marks(&self) -> BTreeSet<Mark> {
        self.diagram.figures().map(|figure| figure.mark).collect()
    }

    fn titled(&self) -> Drawing {
        let mut drawing = Drawing::of_lines(std::slice::from_ref(&self.title), Font::HEADING);
        if !self.caption.is_empty() {
            drawing.append_below(Drawing::of_lines(std::slice::from_ref(&self.caption), Font::SMALL), 2.0);
        }
        drawing.append_below(self.draw(self.layouts.first().copied().unwrap_or(Layout::Organic)), 16.0);
        drawing.append_below(Drawing::of_lines(&self.notes, Font::BODY), 14.0);
        let width = drawing.bounds().size.x.max(420.0);
        if self.drawing.is_none() {
            drawing.append_below(legend(&self.diagram, width), 18.0);
        }
        drawing
    }
}

/// Sheets side by side as one still picture, with the key to their marks.
pub fn poster<'a>(sheets: impl Iterator<Item = &'a Sheet>) -> Drawing {
    let (marks, parts): (Vec<_>, Vec<_>) = sheets.map(|sheet| (sheet.marks(), sheet.titled())).unzip();
    let mut whole = Drawing::default();
    let corners = pack(&parts.iter().map(|part| part.bounds().size).collect::<Vec<_>>(), 56.0);
    for (part, corner) in parts.into_iter().zip(corners) {
        whole.paste(part, corner);
    }
    let key = mark_key(&marks.into_iter().flatten().collect(), whole.bounds().size.x.max(480.0));
    whole.append_below(key, 24.0);
    whole
}
