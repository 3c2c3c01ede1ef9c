//! A series of diagrams as one, in which each item has a time of life. One layout then serves all of them, so what
//! stays, stays put.

use rustc_hash::FxHashMap;

use super::diagram::{Diagram, Edge, Figure, Node, Visit};
use super::extract::{Labels, MOST_NODES};
use super::layout::Layout;
use super::sheet::Sheet;

const MOST_ITEMS: usize = 30_000;
const MOST_WORK: usize = 3_000_000;

/// A stop on the time line.
#[derive(Debug, Clone)]
pub struct Frame {
    pub state: u32,
    pub caption: String,
    /// The items of the match, each with its name in the pattern.
    pub matched: Vec<(usize, String)>,
    /// Whether it points out what is new in its state.
    pub shows_changes: bool,
}

/// A frame while the numbers of the edges are not known, since they follow those of all nodes.
#[derive(Clone)]
struct Shot {
    frame: Frame,
    matched_edges: Vec<(usize, String)>,
}

/// How much the labels can say is known only at the end, so each possible film is kept until a state is too large for it.
pub struct Film {
    takes: Vec<(Labels, Take)>,
}

impl Default for Film {
    fn default() -> Self {
        Self { takes: [Labels::Sparse, Labels::Brief, Labels::Rich].map(|labels| (labels, Take::default())).into() }
    }
}

impl Film {
    /// Makes a diagram the latest state, and tells whether it differs from the one before. Items are known by name.
    pub fn add_state(&mut self, diagram: impl Fn(Labels) -> Diagram) -> bool {
        let sparse = diagram(Labels::Sparse);
        let richest = Labels::suiting(sparse.nodes.len().max(self.takes[0].1.places.len() / 2), sparse.edges.len());
        self.takes.retain(|(labels, _)| *labels <= richest);
        self.takes[1..].iter_mut().for_each(|(labels, take)| _ = take.add_state(diagram(*labels)));
        self.takes[0].1.add_state(sparse)
    }

    /// A frame that shows the latest state. `matched` holds names in the pattern, and the elements' own.
    pub fn add_frame(&mut self, caption: &str, matched: &[(String, String)], shows_changes: bool) {
        self.takes.iter_mut().for_each(|(_, take)| take.add_frame(caption.to_owned(), matched, shows_changes));
    }

    pub fn is_empty(&self) -> bool {
        self.takes[0].1.states == 0
    }

    /// Whether it has grown as large as a page can show.
    pub fn is_full(&self) -> bool {
        let take = &self.takes[0].1;
        take.places.len() > MOST_NODES
            || take.reel.nodes.len() + take.reel.edges.len() > MOST_ITEMS
            || take.work > MOST_WORK
    }

    pub fn to_sheet(&self, title: &str, layout: Option<Layout>) -> Sheet {
        self.takes[self.takes.len() - 1].1.clone().into_sheet(title, layout)
    }
}

#[derive(Clone, Default)]
struct Take {
    /// The items of all states together.
    work: usize,
    reel: Diagram,
    shots: Vec<Shot>,
    states: u32,
    /// The first node of the reel with this name inside this group. A node that moves to another gets a new place.
    places: FxHashMap<(String, Option<usize>), usize>,
    /// The nodes and edges of the latest state, by name.
    nodes: FxHashMap<String, usize>,
    edges: FxHashMap<String, usize>,
}

fn looks_alike(a: &Figure, b: &Figure) -> bool {
    (a.style, &a.label, &a.details, a.mark) == (b.style, &b.label, &b.details, b.mark)
}

impl Take {
    fn add_state(&mut self, diagram: Diagram) -> bool {
        self.work += diagram.nodes.len() + diagram.edges.len();
        let (now, known) = (self.states, self.reel.nodes.len() + self.reel.edges.len());
        let (old_nodes, old_edges) = (std::mem::take(&mut self.nodes), std::mem::take(&mut self.edges));
        let mut places = vec![0; diagram.nodes.len()];
        for visit in diagram.nesting() {
            let (Visit::Leaf(index) | Visit::Open(index)) = visit else { continue };
            let (node, next) = (&diagram.nodes[index], self.reel.nodes.len());
            let (name, parent) = (&node.figure.name, node.parent.map(|parent| places[parent]));
            let stays = |&old: &usize| {
                self.reel.nodes[old].parent == parent && looks_alike(&self.reel.nodes[old].figure, &node.figure)
            };
            let own = old_nodes.get(name).copied().filter(stays).unwrap_or(next);
            if own == next {
                let succeeds =
                    Some(*self.places.entry((name.clone(), parent)).or_insert(next)).filter(|&first| first != next);
                let figure = Figure { life: now..now, ..node.figure.clone() };
                self.reel.nodes.push(Node { figure, parent, position: node.position, succeeds });
            }
            places[index] = self.reel.nodes[own].succeeds.unwrap_or(own);
            self.reel.nodes[own].figure.life.end = now + 1;
            self.nodes.insert(name.clone(), own);
        }
        for edge in diagram.edges {
            let (source, target, name) = (places[edge.source], places[edge.target], edge.figure.name.clone());
            let stays =
                |old: &Edge| (old.source, old.target) == (source, target) && looks_alike(&old.figure, &edge.figure);
            let own = old_edges.get(&name).copied().filter(|&old| stays(&self.reel.edges[old])).unwrap_or_else(|| {
                self.reel.add_edge(Figure { life: now..now, ..edge.figure.clone() }, source, target, edge.head);
                self.reel.edges.len() - 1
            });
            self.reel.edges[own].figure.life.end = now + 1;
            self.edges.insert(name, own);
        }
        (self.reel.styles, self.states) = (diagram.styles, now + 1);
        (self.nodes.len(), self.edges.len()) != (old_nodes.len(), old_edges.len())
            || self.reel.nodes.len() + self.reel.edges.len() > known
    }

    fn add_frame(&mut self, caption: String, matched: &[(String, String)], shows_changes: bool) {
        let among = |items: &FxHashMap<String, usize>| {
            matched.iter().filter_map(|(role, name)| Some((*items.get(name)?, role.clone()))).collect()
        };
        let frame = Frame { state: self.states.saturating_sub(1), caption, matched: among(&self.nodes), shows_changes };
        self.shots.push(Shot { frame, matched_edges: among(&self.edges) });
    }

    fn into_sheet(mut self, title: &str, layout: Option<Layout>) -> Sheet {
        // The last state is the one to look its best.
        self.reel.edges.iter_mut().for_each(|edge| edge.is_weak = edge.figure.life.end < self.states);
        let nodes = self.reel.nodes.len();
        let frames = self.shots.into_iter().map(|Shot { mut frame, matched_edges }| {
            frame.matched.extend(matched_edges.into_iter().map(|(edge, role)| (nodes + edge, role)));
            frame
        });
        Sheet { frames: frames.collect(), ..Sheet::new(title, self.reel, layout) }
    }
}
