//! Layouts in which some nodes have their place already, and the others must find room beside them.

use std::collections::VecDeque;
use std::f32::consts::TAU;

use rustc_hash::FxHashSet;

use super::{FlatGraph, Point, Rect};

/// Beyond this product of new and all nodes, a fresh layout is quicker.
const MOST_PAIRS: usize = 1_000_000;
const DIRECTIONS: usize = 16;

/// The graph's own positions, scaled to the size of the labels. Of several nodes in one place, the first keeps it.
pub fn given(graph: &FlatGraph, mut positions: Vec<Option<Point>>) -> Option<Vec<Point>> {
    let mut taken = FxHashSet::default();
    for position in &mut positions {
        *position = position.filter(|at| taken.insert([at.x + 0.0, at.y + 0.0].map(f32::to_bits)));
    }
    let fixed: Vec<_> = positions.iter().zip(&graph.sizes).filter_map(|(&at, &size)| Some((at?, size))).collect();
    let label = graph.links.iter().map(|link| link.label.x).fold(0.0, f32::max);
    let scale_for = |&(own, size): &(Point, Point)| {
        let needs = fixed.iter().filter(|other| other.0 != own).map(|&(other, other_size)| {
            let (apart, room) = ((other - own).abs(), (size + other_size) * 0.5);
            ((room.x + 30.0 + label) / apart.x).min((room.y + 46.0) / apart.y)
        });
        needs.fold(0.0, f32::max)
    };
    let mut scales: Vec<_> = fixed.iter().step_by(fixed.len() / 200 + 1).map(scale_for).collect();
    scales.sort_by(f32::total_cmp);
    let scale = scales.get(scales.len() * 2 / 3).copied().filter(|scale| scale.is_normal())?.min(1e6);
    let mut centres = extend(graph, positions.into_iter().map(|at| at.map(|at| at * scale)))?;
    super::overlap::remove(&mut centres, &graph.sizes);
    Some(centres)
}

/// Gives each node without a pin the best of some places around its neighbours.
pub fn extend(graph: &FlatGraph, pins: impl Iterator<Item = Option<Point>>) -> Option<Vec<Point>> {
    let mut centres: Vec<_> = pins.collect();
    let (near, count) = (graph.neighbours(), centres.len());
    let free: Vec<_> = (0..count).filter(|&node| centres[node].is_none()).collect();
    if free.len() == count || free.len() * count > MOST_PAIRS {
        return None;
    }
    let is_beside_a_pin = |node: &usize| near[*node].iter().any(|&(other, _)| centres[other].is_some());
    let (mut waiting, mut others): (VecDeque<_>, _) =
        (free.iter().copied().filter(is_beside_a_pin).collect(), free.iter());
    while let Some(node) = waiting.pop_front().or_else(|| others.next().copied()) {
        if centres[node].is_none() {
            centres[node] = Some(best_place(node, &centres, &near[node], &graph.sizes));
            waiting.extend(near[node].iter().map(|&(other, _)| other));
        }
    }
    centres.into_iter().collect()
}

fn best_place(node: usize, centres: &[Option<Point>], near: &[(usize, f32)], sizes: &[Point]) -> Point {
    let anchors: Vec<_> = near.iter().filter_map(|&(other, length)| Some((centres[other]?, length))).collect();
    let placed: Vec<_> =
        centres.iter().zip(sizes).filter_map(|(&at, &size)| Some(Rect { centre: at?, size })).collect();
    let middle = Point::mean(anchors.iter().map(|anchor| anchor.0)).or(Point::mean(centres.iter().flatten().copied()));
    let (middle, unit) = (middle.unwrap_or_default(), anchors.first().map_or(sizes[node].x + 30.0, |anchor| anchor.1));
    let cost = |centre: Point| {
        let own = Rect { centre, size: sizes[node] }.grown(10.0);
        let crowding = placed.iter().map(|other| match own.overlap(*other) {
            Some(_) => f32::INFINITY,
            None => (unit / (other.centre - centre).length()).powi(2) * 0.25,
        });
        let strain = anchors.iter().map(|&(anchor, length)| ((anchor - centre).length() / length - 1.0).powi(2));
        crowding.chain(strain).sum::<f32>()
    };
    let mut best = (cost(middle), middle);
    for ring in 1.. {
        let radius = unit * ring as f32 / 2.0;
        let places =
            (0..DIRECTIONS).map(|turn| middle + Point::at_angle(turn as f32 * TAU / DIRECTIONS as f32) * radius);
        best =
            places.map(|place| (cost(place), place)).fold(best, |best, next| if next.0 < best.0 { next } else { best });
        if (ring >= 3 && best.0.is_finite()) || ring > 500 {
            break;
        }
    }
    best.1
}
