//! Distances in the picture that follow those in the graph: stress, lowered by stochastic gradient descent.
//!
//! A small graph has a term for each pair of nodes, and several attempts. A large one has terms for near nodes and for
//! a few pivots that stand for the far ones, so its time is linear.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{FlatGraph, Point, point};

const MOST_FOR_ALL_PAIRS: usize = 250;
const MOST_FOR_RETRIES: usize = 30;
const PIVOTS: usize = 40;
/// How many of a node's neighbours each of them keeps its distance from.
const SIBLINGS: usize = 5;

type Neighbours = [Vec<(usize, f32)>];

struct Term {
    a: usize,
    b: usize,
    distance: f32,
    weight: f32,
    /// A pivot does not give way.
    moves_both: bool,
}

/// A fixed sequence, so that the same graph always looks the same.
fn scattered(number: usize) -> usize {
    let bits = (number as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    ((bits ^ bits >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9) >> 33) as usize
}

pub fn place(graph: &FlatGraph) -> Vec<Point> {
    let (near, count) = (graph.neighbours(), graph.sizes.len());
    let pivots = pivots(&near, if count <= MOST_FOR_ALL_PAIRS { count } else { PIVOTS });
    let mut terms = terms(&near, &pivots);
    let extent = pivots[0].1.iter().copied().fold(0.0, f32::max);
    let attempt = |attempt: usize| {
        let noise = |node: usize| Point::at_angle((scattered(node + attempt * count) % 6283) as f32 / 1000.0);
        let mut centres: Vec<_> = match attempt {
            0 => (0..).zip(project(&pivots, extent)).map(|(node, centre)| centre + noise(node) * 3.0).collect(),
            _ => (0..count).map(|node| noise(node) * extent).collect(),
        };
        relax(&mut centres, &mut terms, if count <= MOST_FOR_ALL_PAIRS { 45 } else { 16 });
        let badness = if count <= MOST_FOR_RETRIES { badness(&centres, &terms, graph) } else { 0.0 };
        (badness, centres)
    };
    let attempts = (0..if count <= MOST_FOR_RETRIES { 6 } else { 1 }).map(attempt);
    let mut centres = attempts.min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1).unwrap_or_default();
    super::posture::settle(&mut centres, graph);
    super::overlap::remove(&mut centres, &graph.sizes);
    centres
}

fn distances(near: &Neighbours, start: usize) -> Vec<f32> {
    let mut best = vec![f32::INFINITY; near.len()];
    best[start] = 0.0;
    // Positive floats are ordered as their bits are.
    let mut waiting = BinaryHeap::from([Reverse((0u32, start))]);
    while let Some(Reverse((bits, node))) = waiting.pop() {
        if f32::from_bits(bits) > best[node] {
            continue;
        }
        for &(other, length) in &near[node] {
            if best[node] + length < best[other] {
                best[other] = best[node] + length;
                waiting.push(Reverse((best[other].to_bits(), other)));
            }
        }
    }
    best
}

/// Nodes that are far from each other, each with its distances to all.
fn pivots(near: &Neighbours, count: usize) -> Vec<(usize, Vec<f32>)> {
    let (mut nearest, mut next) = (vec![f32::INFINITY; near.len()], 0);
    let mut pick = |_| {
        let (pivot, row) = (next, distances(near, next));
        nearest.iter_mut().zip(&row).for_each(|(nearest, &distance)| *nearest = nearest.min(distance));
        next = (0..near.len()).max_by(|&a, &b| nearest[a].total_cmp(&nearest[b])).unwrap_or_default();
        (pivot, row)
    };
    (0..count).map(&mut pick).collect()
}

fn terms(near: &Neighbours, pivots: &[(usize, Vec<f32>)]) -> Vec<Term> {
    let term = |a, b, distance: f32| Term { a, b, distance, weight: distance.powi(-2), moves_both: true };
    let pairs = pivots.iter().flat_map(|(pivot, row)| (0..near.len()).map(move |node| term(node, *pivot, row[node])));
    if pivots.len() == near.len() {
        return pairs.filter(|term| term.a < term.b).collect();
    }
    let stands_for = near.len() as f32 / pivots.len() as f32 / 2.0;
    let reach = pivots[pivots.len() - 2].1[pivots[pivots.len() - 1].0].min(near[0][0].1 * stands_for.sqrt());
    let far = pairs.filter(|term| term.a != term.b).map(|term| {
        // Close to a pivot, only a part of its region is in the same direction.
        let weight = term.weight * (stands_for * (term.distance / reach).powi(2).min(1.0)).max(1.0);
        Term { weight, moves_both: false, ..term }
    });
    let mut terms: Vec<_> = far.collect();
    for (node, list) in near.iter().enumerate() {
        for (position, &(a, length)) in list.iter().enumerate() {
            terms.extend((node < a).then(|| term(node, a, length)));
            for &(b, other_length) in list[position + 1..].iter().take(SIBLINGS) {
                let are_adjacent = near[a].binary_search_by_key(&b, |entry| entry.0).is_ok();
                terms.extend((!are_adjacent).then(|| term(a, b, length + other_length)));
            }
        }
    }
    terms
}

/// A first picture: the two main axes of the distances to the pivots.
fn project(pivots: &[(usize, Vec<f32>)], extent: f32) -> Vec<Point> {
    let mean = |values: &[f32]| values.iter().sum::<f32>() / values.len() as f32;
    let squares = |(_, row): &(usize, Vec<f32>)| row.iter().map(|distance| (distance / extent).powi(2)).collect();
    let mut rows: Vec<Vec<f32>> = pivots.iter().take(PIVOTS / 2).map(squares).collect();
    let count = rows[0].len();
    for row in &mut rows {
        let middle = mean(row);
        row.iter_mut().for_each(|value| *value -= middle);
    }
    for node in 0..count {
        let middle = rows.iter().map(|row| row[node]).sum::<f32>() / rows.len() as f32;
        rows.iter_mut().for_each(|row| row[node] -= middle);
    }
    let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
    let products: Vec<Vec<f32>> = rows.iter().map(|a| rows.iter().map(|b| dot(a, b)).collect()).collect();
    let mut axes = [vec![0.0; rows.len()], vec![0.0; rows.len()]];
    for which in 0..2 {
        let mut axis: Vec<f32> = (0..rows.len()).map(|row| (scattered(row * 2 + which) % 100) as f32 - 49.5).collect();
        for _ in 0..40 {
            axis = products.iter().map(|row| dot(row, &axis)).collect();
            let shared = dot(&axis, &axes[0]);
            axis.iter_mut().zip(&axes[0]).for_each(|(own, first)| *own -= shared * first);
            let length = dot(&axis, &axis).sqrt().max(1e-12);
            axis.iter_mut().for_each(|value| *value /= length);
        }
        axes[which] = axis;
    }
    let along = |axis: &[f32], node: usize| rows.iter().zip(axis).map(|(row, share)| row[node] * share).sum::<f32>();
    let places: Vec<_> = (0..count).map(|node| point(along(&axes[0], node), along(&axes[1], node))).collect();
    let radius = places.iter().map(|place| place.length()).fold(1e-6, f32::max);
    places.into_iter().map(|place| place * (extent / 2.0 / radius)).collect()
}

fn relax(centres: &mut [Point], terms: &mut [Term], rounds: usize) {
    let weights = || terms.iter().map(|term| term.weight);
    let (first, last) = (1.0 / weights().fold(f32::INFINITY, f32::min), 0.02 / weights().fold(0.0, f32::max));
    for round in 0..rounds {
        let pace = first * (last / first).powf(round as f32 / (rounds - 1) as f32);
        if round == 0 || centres.len() <= MOST_FOR_ALL_PAIRS {
            (1..terms.len()).for_each(|index| terms.swap(index, scattered(index + round * 7919) % (index + 1)));
        }
        for term in &*terms {
            let (dx, dy) = (centres[term.a].x - centres[term.b].x, centres[term.a].y - centres[term.b].y);
            let length = (dx * dx + dy * dy).sqrt() + 1e-3;
            let share = (term.weight * pace).min(1.0) * (length - term.distance) / (2.0 * length);
            centres[term.a].x -= dx * share;
            centres[term.a].y -= dy * share;
            if term.moves_both {
                centres[term.b].x += dx * share;
                centres[term.b].y += dy * share;
            }
        }
    }
}

/// The stress, with a penalty for each crossing.
fn badness(centres: &[Point], terms: &[Term], graph: &FlatGraph) -> f32 {
    let error = |term: &Term| (centres[term.a] - centres[term.b]).length() - term.distance;
    let stress: f32 = terms.iter().map(|term| term.weight * error(term).powi(2)).sum();
    let lines: Vec<_> = graph.links.iter().take(100).map(|link| (centres[link.from], centres[link.to])).collect();
    let parts = |(from, to): (Point, Point), (a, b): (Point, Point)| {
        let across = (to - from).across();
        across.dot(a - from) * across.dot(b - from) < -1.0
    };
    let crossings = lines.iter().flat_map(|&a| lines.iter().filter(move |&&b| parts(a, b) && parts(b, a))).count();
    stress * (1.0 + crossings as f32 * 0.08)
}
