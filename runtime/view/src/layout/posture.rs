//! The finishing of an organic layout, which knows only distances: its angle, its scale, and which way round groups are.

use std::f32::consts::{FRAC_PI_2, TAU};

use super::{Diagram, FlatGraph, Point, Rect, point};

/// Larger pictures are turned but not scaled, and their groups stay as they are.
const MOST_TO_FIT: usize = 40;
const MOST_TO_MIRROR: usize = 300;
/// The width over the height that suits a screen.
const ASPECT: f32 = 1.7;

fn turned(place: Point, right: Point) -> Point {
    point(place.dot(right), place.dot(right.across()))
}

/// The scale at which, turned so, no boxes meet and each edge has room for its label.
fn snug_scale(centres: &[Point], graph: &FlatGraph, right: Point) -> f32 {
    if centres.len() > MOST_TO_FIT {
        return 1.0;
    }
    let needs = |a: usize, b: usize, room: Point| {
        let (apart, room) =
            (turned(centres[a] - centres[b], right).abs(), (graph.sizes[a] + graph.sizes[b]) * 0.5 + room);
        (room.x / apart.x).min(room.y / apart.y)
    };
    let pairs =
        (0..centres.len()).flat_map(|a| (0..a).map(move |b| (a, b))).map(|(a, b)| needs(a, b, point(22.0, 22.0)));
    let margin = |label: Point| if label.x > 0.0 { label + point(44.0, 44.0) } else { point(26.0, 26.0) };
    let links = graph.links.iter().map(|link| needs(link.from, link.to, margin(link.label)));
    let has_large_nodes = graph.sizes.iter().any(|size| size.x > 200.0);
    pairs.chain(links).fold(if has_large_nodes { 0.3 } else { 0.9 }, f32::max).min(1.5)
}

/// Turns the picture so that it fills a screen, has level edges, and flows to the right.
pub fn settle(centres: &mut [Point], graph: &FlatGraph) {
    let middle = Point::mean(centres.iter().copied()).unwrap_or_default();
    centres.iter_mut().for_each(|centre| *centre -= middle);
    let links = graph.links.iter().step_by(graph.links.len() / 300 + 1);
    let lines: Vec<_> = links.map(|link| (centres[link.to] - centres[link.from]).unit()).collect();
    let merit = |right: Point| {
        let scale = snug_scale(centres, graph, right);
        let nodes = centres.iter().zip(&graph.sizes).step_by(centres.len() / 500 + 1);
        let size =
            Rect::around(nodes.map(|(&centre, &size)| Rect { centre: turned(centre, right) * scale, size })).size;
        let is_level = |line: &&Point| line.dot(right).abs() > 0.998 || line.dot(right).abs() < 0.04;
        let level = lines.iter().filter(is_level).count() as f32 / lines.len() as f32;
        let flow = lines.iter().map(|line| line.dot(right)).sum::<f32>() / lines.len() as f32;
        // What is small anyway may be as flat as a line of text.
        let bulk = (size.x / ASPECT).max(size.y).max(280.0).ln() + (size.x * size.y).ln() * 0.1;
        level * 0.4 + flow * 0.12 - bulk
    };
    let along_lines = lines.iter().take(12).map(|line| line.y.atan2(line.x));
    let angles = along_lines.flat_map(|angle| (0..4).map(move |turn| angle + turn as f32 * FRAC_PI_2));
    let candidates = angles.chain((0..24).map(|turn| turn as f32 * TAU / 24.0)).map(Point::at_angle);
    let best = candidates.map(|right| (merit(right), right)).max_by(|a, b| a.0.total_cmp(&b.0));
    let right = best.map_or(point(1.0, 0.0), |best| best.1);
    let scale = snug_scale(centres, graph, right);
    centres.iter_mut().for_each(|centre| *centre = turned(*centre, right) * scale);
    // An upright chain flows down, and anything else looks best with its narrow tip on top.
    let (fall, skew) = (
        lines.iter().map(|&line| turned(line, right).y).sum::<f32>(),
        centres.iter().map(|centre| centre.y.powi(3)).sum::<f32>(),
    );
    let is_upside_down = if fall.abs() > 0.7 * lines.len() as f32 { fall < 0.0 } else { skew > 0.0 };
    if is_upside_down {
        centres.iter_mut().for_each(|centre| centre.y = -centre.y);
    }
}

/// Mirrors the members of each group so that those with edges to the outside are near their other ends.
pub fn mirror_groups(diagram: &Diagram, groups: &[usize], members: &[Vec<usize>], boxes: &mut [Rect]) {
    if diagram.nodes.len().max(diagram.edges.len()) > MOST_TO_MIRROR {
        return;
    }
    for &group in groups {
        // For each node, the member of the group that it is or lies in.
        let member_of = |node| diagram.outwards(node).find(|&outer| diagram.nodes[outer].parent == Some(group));
        let owners: Vec<_> = (0..diagram.nodes.len()).map(member_of).collect();
        let middle = Rect::around(members[group].iter().map(|&member| boxes[member])).centre;
        let shift = |member: usize, (x, y): (f32, f32)| {
            let inwards = middle - boxes[member].centre;
            point(inwards.x * x, inwards.y * y)
        };
        let ends = diagram.edges.iter().flat_map(|edge| [(edge.source, edge.target), (edge.target, edge.source)]);
        let leaving: Vec<_> = ends
            .filter_map(|(own, other)| Some((own, owners[own].filter(|_| owners[other].is_none())?, other)))
            .collect();
        let length = |mirror| -> f32 {
            leaving
                .iter()
                .map(|&(own, member, other)| (boxes[own].centre + shift(member, mirror) - boxes[other].centre).length())
                .sum()
        };
        let mirrors = [(0.0, 0.0), (2.0, 0.0), (0.0, 2.0), (2.0, 2.0)].into_iter();
        let best = mirrors.min_by(|&a, &b| length(a).total_cmp(&length(b))).unwrap_or_default();
        let shifts: Vec<_> =
            owners.iter().map(|owner| owner.map_or(Point::default(), |member| shift(member, best))).collect();
        boxes.iter_mut().zip(shifts).for_each(|(frame, shift)| frame.centre += shift);
    }
}
