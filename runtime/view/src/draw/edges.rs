//! Edges: their curves, which keep clear of each other and of nodes, their heads and their labels.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{measure, nodes};
use crate::diagram::{Diagram, Edge, Figure, Head, Mark};
use crate::drawing::{Drawing, Font, Ink, Path, Pen};
use crate::geometry::{Point, Rect, point};
use crate::layout::Placement;
use crate::paint::Paint;
use crate::style::{Line, Shape, Style};

/// Up to this product of nodes and edges, curves and labels look for a free way.
const MOST_PAIRS_TO_AVOID: usize = 200_000;

/// The ends, with the control points of a smooth curve between them.
struct Curve(Vec<Point>);

impl Curve {
    /// Each piece's start, control point and end.
    fn pieces(&self) -> Vec<[Point; 3]> {
        let (points, last) = (&self.0, self.0.len() - 1);
        if last == 1 {
            return vec![[points[0], points[0].towards(points[1], 0.5), points[1]]];
        }
        let joint = |at: usize| match at {
            0 => points[0],
            _ if at + 1 == last => points[last],
            _ => points[at].towards(points[at + 1], 0.5),
        };
        (1..last).map(|at| [joint(at - 1), points[at], joint(at)]).collect()
    }

    fn at(&self, share: f32) -> Point {
        let pieces = self.pieces();
        let position = share * pieces.len() as f32;
        let ([start, control, end], share) = (pieces[position as usize], position.fract());
        start.towards(control, share).towards(control.towards(end, share), share)
    }

    fn path(&self) -> Path {
        match self.0[..] {
            [start, end] => Path::from(start).line_to(end),
            _ => self.pieces().into_iter().fold(Path::from(self.0[0]), |path, piece| path.bend_to(piece[1], piece[2])),
        }
    }
}

fn meet(a: &Range<u32>, b: &Range<u32>) -> bool {
    a.start < b.end && b.start < a.end
}

struct Router<'a> {
    diagram: &'a Diagram,
    placement: &'a Placement,
    /// The nodes that curves avoid while they are there; none in a large picture.
    obstacles: Vec<(usize, Range<u32>)>,
    /// For each node, the directions in which edges to other nodes leave it.
    departures: Vec<Vec<Point>>,
}

pub fn draw(diagram: &Diagram, placement: &Placement, drawing: &mut Drawing) {
    let is_small = diagram.nodes.len().max(diagram.edges.len()) * diagram.edges.len() <= MOST_PAIRS_TO_AVOID;
    let mut lives: Vec<_> = diagram.nodes.iter().map(|node| node.figure.life.clone()).collect();
    for node in &diagram.nodes {
        node.succeeds.into_iter().for_each(|first| lives[first].end = node.figure.life.end);
    }
    let is_obstacle = |&(node, _): &(usize, Range<u32>)| {
        is_small && !placement.is_group[node] && diagram.nodes[node].succeeds.is_none()
    };
    let mut departures = vec![Vec::new(); diagram.nodes.len()];
    for (edge, route) in diagram.edges.iter().zip(&placement.routes).filter(|(edge, _)| edge.source != edge.target) {
        let [from, to] = [edge.source, edge.target].map(|node| placement.boxes[node].centre);
        departures[edge.source].push((*route.first().unwrap_or(&to) - from).unit());
        departures[edge.target].push((*route.last().unwrap_or(&from) - to).unit());
    }
    let router = Router {
        diagram,
        placement,
        departures,
        obstacles: lives.into_iter().enumerate().filter(is_obstacle).collect(),
    };
    let mut taken: Vec<_> =
        router.obstacles.iter().map(|(node, life)| (placement.boxes[*node], life.clone())).collect();
    let mut labels = Vec::new();
    for (index, (edge, lane)) in diagram.edges.iter().zip(lanes(diagram)).enumerate() {
        let (figure, style, item) = (&edge.figure, diagram.style(&edge.figure), Some(diagram.nodes.len() + index));
        if style.line == Line::Invisible {
            continue;
        }
        let (curve, size) = (router.curve(edge, &placement.routes[index], lane), measure::edge_label(figure));
        if size.x > 0.0 {
            let covered = |frame: Rect| -> f32 {
                let others = taken.iter().filter(|(_, life)| meet(life, &figure.life));
                others.filter_map(|(other, _)| frame.grown(2.0).overlap(*other)).map(|depth| depth.x * depth.y).sum()
            };
            let is_loop = edge.source == edge.target;
            let (shares, lift): (&[f32], _) = if is_loop {
                let side = router.loop_place(edge.source, lane).0;
                (&[0.5], side * (side.abs().dot(size) / 2.0 + 1.5))
            } else {
                (&[0.47, 0.38, 0.58, 0.3, 0.68, 0.22], Point::default())
            };
            let places = shares.iter().map(|&share| Rect { centre: curve.at(share) + lift, size });
            let frame = places.min_by(|&a, &b| covered(a).total_cmp(&covered(b))).unwrap_or_default();
            taken.extend(is_small.then(|| (frame, figure.life.clone())));
            labels.push((item, label(figure, style, frame)));
        }
        drawing.add(item, line(curve.0, pen(figure.mark, style), edge.head));
    }
    labels.into_iter().for_each(|(item, inks)| drawing.add(item, inks));
}

#[derive(Clone, Copy)]
struct Lane {
    position: usize,
    count: usize,
    /// The largest label among the edges between the same nodes.
    label: Point,
}

/// Edges between the same nodes run side by side, unless they are never seen together.
fn lanes(diagram: &Diagram) -> Vec<Lane> {
    let ends = |edge: &Edge| (edge.source.min(edge.target), edge.source.max(edge.target));
    // For each lane, the state from which it is free again.
    let mut bundles: FxHashMap<_, (Vec<u32>, Point)> = FxHashMap::default();
    let mut join = |edge: &Edge| {
        let (lanes, label) = bundles.entry(ends(edge)).or_default();
        let position = lanes.iter().take(64).position(|&free| free <= edge.figure.life.start).unwrap_or(lanes.len());
        lanes.resize(lanes.len().max(position + 1), 0);
        (lanes[position], *label) = (edge.figure.life.end, label.max(measure::edge_label(&edge.figure)));
        position
    };
    let positions: Vec<_> = diagram.edges.iter().map(&mut join).collect();
    let lane = |(edge, position)| Lane { position, count: bundles[&ends(edge)].0.len(), label: bundles[&ends(edge)].1 };
    diagram.edges.iter().zip(positions).map(lane).collect()
}

impl Router<'_> {
    fn outline(&self, node: usize) -> (Shape, Rect) {
        let figure = &self.diagram.nodes[node].figure;
        (
            measure::shape_of(figure, self.diagram.style(figure), self.placement.is_group[node]),
            self.placement.boxes[node],
        )
    }

    /// The curve along `controls`, from border to border.
    fn clipped(&self, edge: &Edge, controls: &[Point]) -> Curve {
        let ((from_shape, from), (to_shape, to)) = (self.outline(edge.source), self.outline(edge.target));
        let start = nodes::border(from_shape, from, controls.first().copied().unwrap_or(to.centre));
        let end = nodes::border(to_shape, to, controls.last().copied().unwrap_or(from.centre));
        Curve([&[start], controls, &[end]].concat())
    }

    fn curve(&self, edge: &Edge, route: &[Point], lane: Lane) -> Curve {
        let (from, to) = (self.placement.boxes[edge.source], self.placement.boxes[edge.target]);
        if edge.source == edge.target {
            let ((outwards, ring), shape) = (self.loop_place(edge.source, lane), self.outline(edge.source).0);
            let step = (14.0 + outwards.abs().dot(lane.label)).min(150.0 / lane.count as f32) * ring as f32;
            let top = nodes::border(shape, from, from.centre + outwards) + outwards * (25.0 + step);
            let side = outwards.across() * (19.0 + step * 0.6);
            return self.clipped(edge, &[top - side, top + side]);
        }
        if !route.is_empty() {
            return self.clipped(edge, route);
        }
        let is_around =
            |outer, inner| self.placement.is_group[outer] && self.diagram.outwards(inner).any(|it| it == outer);
        if is_around(edge.source, edge.target) || is_around(edge.target, edge.source) {
            let leads_in = is_around(edge.source, edge.target);
            let (outer, (shape, inner)) =
                if leads_in { (from, self.outline(edge.target)) } else { (to, self.outline(edge.source)) };
            let wall = point(inner.centre.x + lane.position as f32 * 14.0, outer.far_corner().y);
            let near = nodes::border(shape, inner, wall);
            return Curve(if leads_in { vec![wall, near] } else { vec![near, wall] });
        }
        let straight = self.clipped(edge, &[]).0;
        let across = (to.centre - from.centre).unit().across() * if edge.source < edge.target { 1.0 } else { -1.0 };
        let spacing = (across.abs().dot(lane.label) + 6.0).max(13.0).min(240.0 / lane.count as f32);
        let offset = (lane.position as f32 - (lane.count - 1) as f32 / 2.0) * spacing;
        let bent = |detour: f32| match offset + detour {
            0.0 => Curve(straight.clone()),
            bulge => self.clipped(edge, &[straight[0].towards(straight[1], 0.5) + across * bulge * 1.7]),
        };
        let detours = [0.0, 22.0, -22.0, 42.0, -42.0, 66.0, -66.0];
        detours.into_iter().map(bent).find(|curve| self.is_clear(edge, curve)).unwrap_or_else(|| bent(0.0))
    }

    /// The side of its node that a loop is on, and how many lie within it. Loops take turns on the sides without edges.
    fn loop_place(&self, node: usize, lane: Lane) -> (Point, usize) {
        let crowding = |side: &Point| self.departures[node].iter().map(|way| way.dot(*side)).fold(0.5, f32::max);
        let mut sides = [point(0.0, -1.0), point(0.0, 1.0), point(1.0, 0.0), point(-1.0, 0.0)];
        sides.sort_by(|a, b| crowding(a).total_cmp(&crowding(b)));
        let free = sides.iter().filter(|side| crowding(side) <= 0.6).count().max(1);
        (sides[lane.position % free], lane.position / free)
    }

    fn is_clear(&self, edge: &Edge, curve: &Curve) -> bool {
        let span = Rect::around(curve.0.iter().map(|&place| Rect::at(place))).grown(3.0);
        let others = self
            .obstacles
            .iter()
            .filter(|(node, life)| *node != edge.source && *node != edge.target && meet(life, &edge.figure.life));
        let mut near = others
            .map(|&(node, _)| self.placement.boxes[node].grown(2.0))
            .filter(|other| other.overlap(span).is_some());
        !near.any(|other| (1..24).any(|step| other.holds(curve.at(step as f32 / 24.0))))
    }
}

pub fn pen(mark: Mark, style: &Style) -> Pen {
    let paint = Paint::line(style.color.map_or(style.hue, |color| color.1));
    let plain = Pen { paint, width: 0.4 + f32::from(style.thickness), dashes: nodes::dashes(style.line) };
    if mark == Mark::Plain { plain } else { mark.pen() }
}

pub fn line(mut points: Vec<Point>, pen: Pen, head: Head) -> Vec<Ink> {
    if head == Head::Hollow {
        points.reverse();
    }
    let last = points.len() - 1;
    let (tip, back) = (points[last], (points[last - 1] - points[last]).unit());
    let (length, spread) = match head {
        Head::None => return vec![Ink::stroke(Curve(points).path(), pen)],
        Head::Arrow => (6.0 + pen.width * 1.8, 2.2 + pen.width),
        Head::Hollow => (12.0, 6.5),
    };
    let base = tip + back * length;
    points[last] = tip + back * (length - 1.0);
    let path = Path::polygon(&[tip, base + back.across() * spread, base - back.across() * spread]);
    let head = match head {
        Head::Hollow => Ink::Shape { path, fill: Some(Paint::PAPER), pen: Some(Pen::new(pen.paint, pen.width)) },
        _ => Ink::fill(path, pen.paint),
    };
    vec![Ink::stroke(Curve(points).path(), pen), head]
}

fn label(figure: &Figure, style: &Style, frame: Rect) -> Vec<Ink> {
    let is_marked = figure.mark != Mark::Plain;
    let own = style.text_color.or(style.color).map_or(style.hue, |color| color.1);
    let paint = Paint::lettering(if is_marked { figure.mark.hue() } else { own });
    let centre = frame.centre + point(if is_marked { measure::SIGN / 2.0 - 1.0 } else { 0.0 }, 0.0);
    let mut inks = vec![Ink::fill(Path::rounded(frame, 6.0), Paint::PAPER)];
    inks.extend(nodes::lettering(&figure.label, Font::SMALL, centre, Some(paint), false));
    inks.extend(figure.mark.sign(point(frame.corner().x + measure::SIGN / 2.0, frame.centre.y)));
    inks
}
