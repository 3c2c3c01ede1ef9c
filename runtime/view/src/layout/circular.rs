//! A ring, in the order of a depth-first walk, which keeps paths and cycles on the rim.

use std::f32::consts::{FRAC_PI_2, TAU};

use super::{FlatGraph, Point};

pub fn place(graph: &FlatGraph) -> Vec<Point> {
    let near = graph.neighbours();
    let (mut order, mut is_seen, mut waiting) = (Vec::new(), vec![false; near.len()], vec![0]);
    while let Some(node) = waiting.pop() {
        if !std::mem::replace(&mut is_seen[node], true) {
            order.push(node);
            let start = waiting.len();
            waiting.extend(near[node].iter().rev().map(|&(other, _)| other));
            waiting[start..].sort_by_key(|&other| std::cmp::Reverse(near[other].len()));
        }
    }
    let gap = graph.links.iter().map(|link| link.label.x + 30.0).fold(0.0, f32::max);
    let share = |node: usize| graph.sizes[node].length() + if order.len() > 100 { 4.0 } else { gap };
    let girth: f32 = order.iter().map(|&node| share(node)).sum();
    let widest = order.iter().map(|&node| share(node)).fold(0.0, f32::max);
    let (radius, mut passed) = ((girth / TAU).max(widest * 0.6), -share(0) / 2.0);
    let mut centres = vec![Point::default(); near.len()];
    for &node in &order {
        centres[node] = Point::at_angle((passed + share(node) / 2.0) / girth * TAU - FRAC_PI_2) * radius;
        passed += share(node);
    }
    super::overlap::remove(&mut centres, &graph.sizes);
    centres
}
