//! Where each node goes. SVG, PNG and the page all draw from this.
//!
//! Groups are laid out from the inside out: the members of one are a `FlatGraph`, and the group is then a large
//! node among its own siblings. Each connected part of a graph is solved alone, and the parts are set in rows.

mod circular;
mod layered;
mod organic;
mod overlap;
mod pinned;
mod posture;

use super::diagram::{Diagram, Visit};
use super::draw::measure;
use super::geometry::{Point, Rect, pack, point};

/// Around the members of a group.
const PADDING: f32 = 14.0;
const BETWEEN_PARTS: f32 = 26.0;

/// A way to arrange a graph.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// Distances in the picture follow those in the graph.
    Organic,
    /// Edges point downwards where they can.
    Layered,
    /// Each connected part is a ring.
    Circular,
    /// The positions that the nodes' attributes give.
    Given,
}

impl Layout {
    #[doc(hidden)]
    pub fn name(self) -> &'static str {
        match self {
            Self::Organic => "Organic",
            Self::Layered => "Layered",
            Self::Circular => "Circular",
            Self::Given => "Given",
        }
    }

    /// Also knows the names of yComp's and MSAGL's layouts.
    pub(crate) fn named(name: &str) -> Option<Self> {
        Some(match name.to_ascii_lowercase().as_str() {
            "organic" | "mds" | "random" | "orthogonal" | "icrementallayout" => Self::Organic,
            "layered" | "hierarchic" | "incremental hierarchic" | "compilergraph" | "tree" | "diagonal" => {
                Self::Layered
            }
            "sugiyamascheme" | "ranking" => Self::Layered,
            "circular" => Self::Circular,
            "given" => Self::Given,
            _ => return None,
        })
    }
}

pub struct Placement {
    /// For each node.
    pub boxes: Vec<Rect>,
    pub is_group: Vec<bool>,
    /// For each edge, the points that pull it off the straight line.
    pub routes: Vec<Vec<Point>>,
}

/// Disjoint sets of numbers.
pub struct Forest(Vec<usize>);

impl Forest {
    pub fn new(count: usize) -> Self {
        Self((0..count).collect())
    }

    fn root(&mut self, mut member: usize) -> usize {
        while self.0[member] != member {
            self.0[member] = self.0[self.0[member]];
            member = self.0[member];
        }
        member
    }

    /// Whether the two were apart.
    pub fn join(&mut self, a: usize, b: usize) -> bool {
        let (a, b) = (self.root(a), self.root(b));
        self.0[a] = b;
        a != b
    }
}

#[derive(Clone, Copy)]
struct Link {
    from: usize,
    to: usize,
    /// The size of its label.
    label: Point,
    is_weak: bool,
    /// The edge, if it joins these very nodes and not something inside them.
    edge: Option<usize>,
}

#[derive(Default)]
struct FlatGraph {
    sizes: Vec<Point>,
    links: Vec<Link>,
}

#[derive(Default)]
struct Solution {
    centres: Vec<Point>,
    /// By edge.
    routes: Vec<(usize, Vec<Point>)>,
}

impl Solution {
    fn of(centres: Vec<Point>) -> Self {
        Self { centres, routes: Vec::new() }
    }

    fn bounds(&self, sizes: &[Point]) -> Rect {
        let nodes = self.centres.iter().zip(sizes).map(|(&centre, &size)| Rect { centre, size });
        Rect::around(nodes.chain(self.routes.iter().flat_map(|(_, route)| route).map(|&place| Rect::at(place))))
    }

    fn shift(&mut self, by: Point) {
        let routes = self.routes.iter_mut().flat_map(|(_, route)| route);
        self.centres.iter_mut().chain(routes).for_each(|place| *place += by);
    }
}

/// `pins` holds, for some nodes, the centre that they had in an earlier picture and should keep.
pub fn place(diagram: &Diagram, layout: Layout, pins: &[Option<Point>]) -> Placement {
    let count = diagram.nodes.len();
    // The outermost level comes last.
    let level = |node: usize| diagram.nodes[node].parent.unwrap_or(count);
    let (mut members, mut positions) = (vec![Vec::new(); count + 1], vec![0; count]);
    for node in (0..count).filter(|&node| diagram.nodes[node].succeeds.is_none()) {
        positions[node] = members[level(node)].len();
        members[level(node)].push(node);
    }
    let is_group: Vec<_> =
        (0..count).map(|node| !members[diagram.nodes[node].succeeds.unwrap_or(node)].is_empty()).collect();
    let mut boxes = vec![Rect::default(); count];
    for (index, node) in diagram.nodes.iter().enumerate() {
        let size = &mut boxes[node.succeeds.unwrap_or(index)].size;
        *size = size.max(measure::node(&node.figure, diagram.style(&node.figure), is_group[index]));
    }

    let order = diagram.nesting().into_iter().filter_map(|visit| match visit {
        Visit::Open(group) => Some(group),
        _ => None,
    });
    let order: Vec<_> = std::iter::once(count).chain(order).collect();
    let mut links = links_by_level(diagram, &order, &members, &positions);
    let reach = loop_reach(diagram);
    let mut inner_routes = vec![Vec::new(); count + 1];
    for &group in order.iter().rev() {
        let nodes = &members[group];
        let sizes = nodes.iter().map(|&node| boxes[node].size + reach[node]).collect();
        let graph = FlatGraph { sizes, links: std::mem::take(&mut links[group]) };
        let kept = match layout {
            _ if order.len() == 1 && !pins.is_empty() => pinned::extend(&graph, nodes.iter().map(|&node| pins[node])),
            Layout::Given => pinned::given(&graph, nodes.iter().map(|&node| diagram.nodes[node].position).collect()),
            _ => None,
        };
        let mut solution = kept.map_or_else(|| solve(&graph, layout), Solution::of);
        if let Some(own) = boxes.get_mut(group) {
            let (inside, header) = (solution.bounds(&graph.sizes).grown(PADDING), own.size.y - PADDING * 0.7);
            own.size = point(own.size.x.max(inside.size.x), header + inside.size.y);
            solution.shift(point(0.0, header / 2.0) - inside.centre);
        }
        for (&node, centre) in nodes.iter().zip(solution.centres) {
            boxes[node].centre = centre;
        }
        inner_routes[group] = solution.routes;
    }

    let mut routes = vec![Vec::new(); diagram.edges.len()];
    for &group in &order {
        let origin = boxes.get(group).map_or(Point::default(), |group| group.centre);
        members[group].iter().for_each(|&member| boxes[member].centre += origin);
        for (edge, route) in inner_routes[group].drain(..) {
            routes[edge] = route.into_iter().map(|place| place + origin).collect();
        }
    }
    if layout == Layout::Organic {
        posture::mirror_groups(diagram, &order[1..], &members, &mut boxes);
    }
    for (index, node) in diagram.nodes.iter().enumerate() {
        boxes[index] = boxes[node.succeeds.unwrap_or(index)];
    }
    Placement { boxes, is_group, routes }
}

/// The room that each node needs for its loops, whose side is chosen later.
fn loop_reach(diagram: &Diagram) -> Vec<Point> {
    let mut reach = vec![Point::default(); diagram.nodes.len()];
    for edge in diagram.edges.iter().filter(|edge| edge.source == edge.target) {
        let (known, label) = (reach[edge.source], measure::edge_label(&edge.figure));
        reach[edge.source] = point((known.x + 30.0 + label.x).min(200.0), (known.y + 40.0 + label.y * 1.5).min(200.0));
    }
    reach
}

/// Each edge as a link between the siblings that its ends lie in. `groups` has outer ones first.
fn links_by_level(diagram: &Diagram, groups: &[usize], members: &[Vec<usize>], positions: &[usize]) -> Vec<Vec<Link>> {
    let top = diagram.nodes.len();
    let (mut links, mut depths) = (vec![Vec::new(); top + 1], vec![0; top + 1]);
    for &group in groups {
        members[group].iter().for_each(|&member| depths[member] = depths[group] + 1);
    }
    let parent = |node: usize| diagram.nodes[node].parent.unwrap_or(top);
    for (index, edge) in diagram.edges.iter().enumerate() {
        let (mut from, mut to) = (edge.source, edge.target);
        while parent(from) != parent(to) {
            let deeper = if depths[from] >= depths[to] { &mut from } else { &mut to };
            *deeper = parent(*deeper);
        }
        if from != to {
            links[parent(from)].push(Link {
                from: positions[from],
                to: positions[to],
                label: measure::edge_label(&edge.figure),
                is_weak: edge.is_weak,
                edge: (from == edge.source && to == edge.target).then_some(index),
            });
        }
    }
    links
}

fn solve(graph: &FlatGraph, layout: Layout) -> Solution {
    let parts = connected_parts(graph);
    let solved = parts.into_iter().map(|(nodes, part)| {
        let solution = match layout {
            _ if nodes.len() == 1 => Solution::of(vec![Point::default()]),
            Layout::Layered => layered::place(&part),
            Layout::Circular => Solution::of(circular::place(&part)),
            Layout::Organic | Layout::Given => Solution::of(organic::place(&part)),
        };
        (solution.bounds(&part.sizes), nodes, solution)
    });
    let mut solved: Vec<_> = solved.collect();
    solved.sort_by(|a, b| b.0.size.y.total_cmp(&a.0.size.y));
    let corners = pack(&solved.iter().map(|part| part.0.size).collect::<Vec<_>>(), BETWEEN_PARTS);
    let mut whole = Solution::of(vec![Point::default(); graph.sizes.len()]);
    for ((bounds, nodes, mut part), corner) in solved.into_iter().zip(corners) {
        part.shift(corner - bounds.corner());
        nodes.into_iter().zip(part.centres).for_each(|(node, centre)| whole.centres[node] = centre);
        whole.routes.append(&mut part.routes);
    }
    whole
}

/// Each part with its nodes. Weak links are dropped where strong ones hold both ends together.
fn connected_parts(graph: &FlatGraph) -> Vec<(Vec<usize>, FlatGraph)> {
    let count = graph.sizes.len();
    let (mut forest, mut is_held) = (Forest::new(count), vec![false; count]);
    let (weak, mut links): (Vec<Link>, Vec<Link>) = graph.links.iter().partition(|link| link.is_weak);
    for link in &links {
        forest.join(link.from, link.to);
        (is_held[link.from], is_held[link.to]) = (true, true);
    }
    links.extend(
        weak.into_iter().filter(|link| forest.join(link.from, link.to) || !is_held[link.from] || !is_held[link.to]),
    );

    let mut parts: Vec<(Vec<usize>, FlatGraph)> = Vec::new();
    let (mut part_of_root, mut positions) = (vec![None; count], Vec::new());
    for node in 0..count {
        let part = *part_of_root[forest.root(node)].get_or_insert(parts.len());
        parts.resize_with(parts.len().max(part + 1), Default::default);
        positions.push((part, parts[part].0.len()));
        parts[part].0.push(node);
        parts[part].1.sizes.push(graph.sizes[node]);
    }
    for link in links {
        let ((part, from), (_, to)) = (positions[link.from], positions[link.to]);
        parts[part].1.links.push(Link { from, to, ..link });
    }
    parts
}

impl FlatGraph {
    /// For each node its neighbours, each once, and how far away they should be.
    fn neighbours(&self) -> Vec<Vec<(usize, f32)>> {
        let radius = |node: usize| self.sizes[node].x * 0.4 + self.sizes[node].y * 0.18;
        let length = |link: &Link| {
            let gap = (radius(link.from).min(radius(link.to)) * 1.2).clamp(24.0, 44.0);
            radius(link.from) + radius(link.to) + if link.label.x > 0.0 { link.label.x * 0.9 + 54.0 } else { gap }
        };
        let mut lengths: Vec<_> = self.links.iter().map(length).collect();
        lengths.sort_by(f32::total_cmp);
        // Edges of one length look tidier than edges that are each as short as they can be.
        let usual = lengths.get(lengths.len() / 2).copied().unwrap_or_default();
        let mut near = vec![Vec::new(); self.sizes.len()];
        for link in &self.links {
            near[link.from].push((link.to, length(link).max(usual)));
            near[link.to].push((link.from, length(link).max(usual)));
        }
        for list in &mut near {
            list.sort_by(|a, b| a.0.cmp(&b.0).then(b.1.total_cmp(&a.1)));
            list.dedup_by_key(|entry| entry.0);
        }
        // The neighbours of a hub need room to stand around it.
        let rings: Vec<f32> = (near.iter())
            .map(|list| {
                let girth: f32 = list.iter().map(|&(other, _)| 2.0 * radius(other) + 12.0).sum();
                girth / (list.len() as f32 / 30.0).sqrt().max(1.0) / 5.0
            })
            .collect();
        for (node, list) in near.iter_mut().enumerate() {
            list.iter_mut().for_each(|(other, length)| *length = length.max(rings[node]).max(rings[*other]));
        }
        near
    }
}
