//! Moving boxes apart until none covers another.

use super::{Point, Rect, point};

const GAP: f32 = 9.0;
const MOST_ROUNDS: usize = 400;

/// Pushes overlapping pairs apart, and where that does not settle, spreads everything.
pub fn remove(centres: &mut [Point], sizes: &[Point]) {
    let area = |size: Point| (size.x + GAP) * (size.y + GAP);
    let bounds = Rect::around(centres.iter().zip(sizes).map(|(&centre, &size)| Rect { centre, size }));
    let crowding = sizes.iter().map(|&size| area(size)).sum::<f32>() / area(bounds.size);
    if centres.len() > 50 {
        spread(centres, (crowding / 0.25).sqrt().max(1.0));
    }
    let mut order: Vec<_> = (0..centres.len()).collect();
    for round in 1..=MOST_ROUNDS {
        let left = |centres: &[Point], node: usize| centres[node].x - sizes[node].x / 2.0;
        order.sort_by(|&a, &b| left(centres, a).total_cmp(&left(centres, b)));
        let mut has_moved = false;
        for (position, &a) in order.iter().enumerate() {
            let right = centres[a].x + sizes[a].x / 2.0 + GAP;
            for &b in &order[position + 1..] {
                if centres[b].x - sizes[b].x / 2.0 >= right {
                    break;
                }
                if (centres[a].y - centres[b].y).abs() * 2.0 < sizes[a].y + sizes[b].y + 2.0 * GAP {
                    has_moved |= push_apart(centres, sizes, a, b);
                }
            }
        }
        if !has_moved {
            return;
        }
        if round % 5 == 0 {
            spread(centres, 1.05);
        }
    }
}

fn spread(centres: &mut [Point], factor: f32) {
    centres.iter_mut().for_each(|centre| *centre = *centre * factor);
}

fn push_apart(centres: &mut [Point], sizes: &[Point], a: usize, b: usize) -> bool {
    let of = |node: usize| Rect { centre: centres[node], size: sizes[node] };
    let Some(depth) = of(a).grown(GAP).overlap(of(b)) else { return false };
    let apart = centres[b] - centres[a];
    let push = match depth.x < depth.y {
        true => point((depth.x + 2.0).copysign(apart.x), 0.0),
        false => point(0.0, (depth.y + 2.0).copysign(apart.y)),
    };
    centres[a] -= push * 0.5;
    centres[b] += push * 0.5;
    true
}
