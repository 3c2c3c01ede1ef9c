//! What is to be drawn, before it has a place: nodes that may lie inside one another, and edges.

use std::ops::Range;

use super::geometry::Point;
use super::style::{Shape, Style};

/// What a rule does with an element, or why else it stands out. Each has a line and a sign of its own.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Mark {
    #[default]
    Plain,
    Deleted,
    Created,
    Changed,
    Forbidden,
    Required,
    Critical,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Label {
    pub title: String,
    /// Smaller lines below it.
    pub lines: Vec<String>,
}

impl Label {
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), lines: Vec::new() }
    }

    pub(crate) fn all_lines(&self) -> impl Iterator<Item = &str> {
        Some(&self.title).filter(|title| !title.is_empty()).into_iter().chain(&self.lines).map(String::as_str)
    }

    pub fn is_empty(&self) -> bool {
        self.all_lines().next().is_none()
    }
}

/// What nodes and edges have in common.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Figure {
    pub name: String,
    /// A position among the diagram's styles.
    pub style: usize,
    pub label: Label,
    /// What a click shows.
    pub details: Vec<(String, String)>,
    pub mark: Mark,
    /// The states of a film in which it is seen.
    pub life: Range<u32>,
    /// The sheet of the page that a click opens.
    pub opens: Option<usize>,
}

impl Figure {
    pub fn new(name: impl Into<String>, style: usize, label: Label) -> Self {
        Self { name: name.into(), style, label, details: Vec::new(), mark: Mark::Plain, life: 0..u32::MAX, opens: None }
    }
}

#[derive(Debug, Clone)]
pub struct Node {
    pub figure: Figure,
    /// The node that it is drawn inside.
    pub parent: Option<usize>,
    /// Where the graph itself says that it is.
    pub position: Option<Point>,
    /// In a film, the earlier node whose place this one takes.
    pub succeeds: Option<usize>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Head {
    None,
    Arrow,
    /// At the source, for inheritance, so that a superclass can lie above its heirs.
    Hollow,
}

#[derive(Debug, Clone)]
pub struct Edge {
    pub figure: Figure,
    pub source: usize,
    pub target: usize,
    pub head: Head,
    /// Whether the layout heeds it only where nothing else holds its ends.
    pub is_weak: bool,
}

/// Its items are numbered: first the nodes, then the edges.
#[derive(Debug, Clone, Default)]
pub struct Diagram {
    pub styles: Vec<Style>,
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Visit {
    Leaf(usize),
    /// A node with others inside, which follow up to the matching `Close`.
    Open(usize),
    Close,
}

impl Diagram {
    pub fn add_style(&mut self, style: Style) -> usize {
        self.styles.push(style);
        self.styles.len() - 1
    }

    pub fn add_node(&mut self, figure: Figure, parent: Option<usize>) -> usize {
        self.nodes.push(Node { figure, parent, position: None, succeeds: None });
        self.nodes.len() - 1
    }

    pub fn add_edge(&mut self, figure: Figure, source: usize, target: usize, head: Head) {
        self.edges.push(Edge { figure, source, target, head, is_weak: false });
    }

    pub fn figures(&self) -> impl Iterator<Item = &Figure> {
        self.nodes.iter().map(|node| &node.figure).chain(self.edges.iter().map(|edge| &edge.figure))
    }

    pub fn style(&self, figure: &Figure) -> &Style {
        &self.styles[figure.style]
    }

    /// Puts `member` inside `group`, unless it is inside something already or would end up inside itself.
    pub fn nest(&mut self, member: usize, group: usize) -> bool {
        let may = self.nodes[member].parent.is_none() && self.outwards(group).all(|outer| outer != member);
        if may {
            self.nodes[member].parent = Some(group);
        }
        may
    }

    /// Replaces each joint that has two edges by a line between its neighbours.
    pub fn contract_joints(&mut self) {
        let mut legs = vec![Vec::new(); self.nodes.len()];
        for (index, edge) in self.edges.iter().enumerate() {
            legs[edge.source].push((index, edge.target));
            legs[edge.target].push((index, edge.source));
        }
        let mut is_joint: Vec<_> = self.nodes.iter().map(|node| self.style(&node.figure).is_joint).collect();
        self.nodes.iter().filter_map(|node| node.parent).for_each(|group| is_joint[group] = false);
        let (mut numbers, mut is_dropped, mut kept) = (Vec::new(), vec![false; self.edges.len()], 0);
        for (node, legs) in legs.iter().enumerate() {
            numbers.push(match legs[..] {
                [(first, source), (second, target)] if is_joint[node] && !is_joint[source] && !is_joint[target] => {
                    let mark = self.edges[first].figure.mark.max(self.edges[second].figure.mark);
                    let figure = Figure { mark, label: Label::default(), ..self.nodes[node].figure.clone() };
                    self.edges[first] = Edge { figure, source, target, head: Head::None, is_weak: false };
                    is_dropped[second] = true;
                    None
                }
                _ => Some(kept),
            });
            kept += usize::from(numbers[node].is_some());
        }
        let number = |node: usize| numbers[node].unwrap_or_default();
        let nodes = std::mem::take(&mut self.nodes).into_iter().zip(&numbers).filter(|(_, number)| number.is_some());
        self.nodes = nodes.map(|(node, _)| Node { parent: node.parent.map(number), ..node }).collect();
        let edges = std::mem::take(&mut self.edges).into_iter().zip(is_dropped).filter(|(_, is_dropped)| !is_dropped);
        self.edges =
            edges.map(|(edge, _)| Edge { source: number(edge.source), target: number(edge.target), ..edge }).collect();
    }

    /// Moves each loose junction into the innermost group that holds all of its neighbours, which keeps its edges short.
    pub(crate) fn tuck_in_junctions(&mut self) {
        let is_loose = |node: &Node| node.parent.is_none() && self.style(&node.figure).shape == Some(Shape::Dot);
        let mut is_junction: Vec<_> = self.nodes.iter().map(is_loose).collect();
        self.nodes.iter().filter_map(|node| node.parent).for_each(|group| is_junction[group] = false);
        let mut homes: Vec<Option<Option<usize>>> = vec![None; self.nodes.len()];
        let ends = self.edges.iter().flat_map(|edge| [(edge.source, edge.target), (edge.target, edge.source)]);
        for (junction, neighbour) in ends.filter(|&(junction, _)| is_junction[junction]) {
            let around: Vec<_> = self.outwards(neighbour).skip(1).collect();
            homes[junction] = Some(match homes[junction] {
                None => around.first().copied(),
                Some(home) => home.and_then(|home| self.outwards(home).find(|group| around.contains(group))),
            });
        }
        self.nodes.iter_mut().zip(homes).for_each(|(node, home)| node.parent = node.parent.or(home.flatten()));
    }

    /// The node and those around it, innermost first.
    pub fn outwards(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |&inner| self.nodes[inner].parent)
    }

    /// The nodes, each before those inside it.
    pub fn nesting(&self) -> Vec<Visit> {
        let mut members = vec![Vec::new(); self.nodes.len()];
        let mut waiting = Vec::new();
        for (index, node) in self.nodes.iter().enumerate().rev() {
            node.parent.map_or(&mut waiting, |parent| &mut members[parent]).push(Visit::Leaf(index));
        }
        let mut visits = Vec::new();
        while let Some(visit) = waiting.pop() {
            visits.push(match visit {
                Visit::Leaf(node) if !members[node].is_empty() => {
                    waiting.push(Visit::Close);
                    waiting.append(&mut members[node]);
                    Visit::Open(node)
                }
                other => other,
            });
        }
        visits
    }
}
