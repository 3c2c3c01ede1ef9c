//! Layers, with edges pointing downwards: rank the nodes, order each layer against crossings, then straighten.
//!
//! An edge that skips layers gets a bend in each, which is ordered like a node.

use std::collections::VecDeque;

use super::{FlatGraph, Point, Solution, point};

const GAP: f32 = 22.0;
const SWEEPS: usize = 12;

struct Vertex {
    width: f32,
    x: f32,
    /// The neighbours in the layer above, and in the one below.
    near: [Vec<usize>; 2],
}

pub fn place(graph: &FlatGraph) -> Solution {
    let (count, ranks) = (graph.sizes.len(), ranks(graph));
    let vertex = |width| Vertex { width, x: 0.0, near: Default::default() };
    let mut vertices: Vec<_> = graph.sizes.iter().map(|size| vertex(size.x)).collect();
    let mut layers = vec![Vec::new(); ranks.iter().max().map_or(0, |last| last + 1)];
    (0..count).for_each(|node| layers[ranks[node]].push(node));
    let mut gaps = vec![44f32; layers.len()];
    let (mut spare_bends, mut bends_of_edges) = (4 * count + 2_000, Vec::new());
    for link in graph.links.iter().filter(|link| ranks[link.from] != ranks[link.to]) {
        let is_downwards = ranks[link.from] < ranks[link.to];
        let (top, bottom) = if is_downwards { (link.from, link.to) } else { (link.to, link.from) };
        let skipped = ranks[top] + 1..ranks[bottom];
        gaps[ranks[top]] = gaps[ranks[top]].max(link.label.y * 1.5 + 44.0);
        if skipped.is_empty() {
            // Labels lie between the layers, and need their width there too.
            vertices[bottom].width = vertices[bottom].width.max(link.label.x * 1.2);
        }
        let Some(left) = spare_bends.checked_sub(skipped.len()) else { continue };
        spare_bends = left;
        let mut path = vec![top];
        for rank in skipped.clone() {
            layers[rank].push(vertices.len());
            path.push(vertices.len());
            vertices.push(vertex(link.label.x));
        }
        path.push(bottom);
        for pair in path.windows(2) {
            vertices[pair[0]].near[1].push(pair[1]);
            vertices[pair[1]].near[0].push(pair[0]);
        }
        let mut bends: Vec<_> = path[1..].iter().copied().zip(skipped).collect();
        if !is_downwards {
            bends.reverse();
        }
        bends_of_edges.extend(link.edge.filter(|_| !bends.is_empty()).map(|edge| (edge, bends)));
    }
    order(&mut layers, &mut vertices);
    straighten(&layers, &mut vertices, count);

    let (mut rows, mut top) = (Vec::new(), 0.0);
    for (rank, layer) in layers.iter().enumerate() {
        let height = layer.iter().filter_map(|&node| graph.sizes.get(node)).map(|size| size.y).fold(0.0, f32::max);
        rows.push((top + height / 2.0, height));
        // Edges that run almost level are hard to follow.
        let runs = layer.iter().flat_map(|&a| vertices[a].near[1].iter().map(move |&b| (a, b)));
        let widest = runs.map(|(a, b)| (vertices[a].x - vertices[b].x).abs()).fold(0.0, f32::max);
        top += height + gaps[rank].max(widest / 7.0);
    }
    let around = |(bend, rank): (usize, usize), side: f32| point(vertices[bend].x, rows[rank].0 + side * rows[rank].1);
    let route = |(edge, bends): (usize, Vec<(usize, usize)>)| {
        let is_upwards = bends[0].1 > bends[bends.len() - 1].1;
        let sides: &[f32] = if bends.len() == 1 {
            &[0.0]
        } else if is_upwards {
            &[0.5, -0.5]
        } else {
            &[-0.5, 0.5]
        };
        (edge, bends.iter().flat_map(|&bend| sides.iter().map(move |&side| around(bend, side))).collect::<Vec<Point>>())
    };
    Solution {
        centres: (0..count).map(|node| point(vertices[node].x, rows[ranks[node]].0)).collect(),
        routes: bends_of_edges.into_iter().map(route).collect(),
    }
}

/// Each node lies below its predecessors. A cycle is entered at the node that was reached first.
fn ranks(graph: &FlatGraph) -> Vec<usize> {
    let count = graph.sizes.len();
    let (mut successors, mut awaited) = (vec![Vec::new(); count], vec![0; count]);
    for link in &graph.links {
        successors[link.from].push(link.to);
        awaited[link.to] += 1;
    }
    let sources: Vec<_> = (0..count).filter(|&node| awaited[node] == 0).collect();
    let (mut ready, mut reached) = (VecDeque::from(sources.clone()), VecDeque::new());
    let (mut ranks, mut is_done, mut unreached) = (vec![0usize; count], vec![false; count], 0..count);
    while let Some(node) = ready.pop_front().or_else(|| reached.pop_front()).or_else(|| unreached.next()) {
        if std::mem::replace(&mut is_done[node], true) {
            continue;
        }
        for &next in successors[node].iter().filter(|&&next| !is_done[next]) {
            (ranks[next], awaited[next]) = (ranks[next].max(ranks[node] + 1), awaited[next] - 1);
            if awaited[next] == 0 { &mut ready } else { &mut reached }.push_back(next);
        }
    }
    for source in sources {
        ranks[source] = successors[source].iter().map(|&next| ranks[next]).min().unwrap_or(1).saturating_sub(1);
    }
    ranks
}

/// The layers from the top for an even sweep, else from the bottom; and the side that they have to follow.
fn sweep(number: usize, layers: usize) -> impl Iterator<Item = (usize, usize)> {
    let side = number % 2;
    (0..layers).map(move |step| (if side == 0 { step } else { layers - 1 - step }, side))
}

fn mean_x(vertices: &[Vertex], near: &[usize]) -> Option<f32> {
    (!near.is_empty()).then(|| near.iter().map(|&other| vertices[other].x).sum::<f32>() / near.len() as f32)
}

fn order(layers: &mut [Vec<usize>], vertices: &mut [Vertex]) {
    for (rank, side) in (0..=SWEEPS).flat_map(|number| sweep(number, layers.len())).collect::<Vec<_>>() {
        let wish = |&own: &usize| (mean_x(vertices, &vertices[own].near[side]).unwrap_or(vertices[own].x), own);
        let mut wishes: Vec<_> = layers[rank].iter().map(wish).collect();
        wishes.sort_by(|a, b| a.0.total_cmp(&b.0));
        layers[rank] = wishes.iter().map(|wish| wish.1).collect();
        for (position, &own) in layers[rank].iter().enumerate() {
            vertices[own].x = (position as f32 + 0.5) / wishes.len() as f32;
        }
    }
}

/// Moves each layer as near to its neighbours as its order and gaps allow, by pooling vertices that would collide.
fn straighten(layers: &[Vec<usize>], vertices: &mut [Vertex], nodes: usize) {
    for (number, (rank, side)) in (0..SWEEPS).flat_map(|number| sweep(number, layers.len()).map(move |at| (number, at)))
    {
        let (mut offsets, mut next) = (Vec::new(), 0.0);
        // Each pool's wish for the start of the layer, its weight and its number of vertices.
        let mut pools: Vec<(f32, f32, usize)> = Vec::new();
        for &own in &layers[rank] {
            let Vertex { width, x, near } = &vertices[own];
            offsets.push(next + width / 2.0);
            let both = if number + 3 >= SWEEPS && own >= nodes { near.concat() } else { near[side].clone() };
            let weight = if both.is_empty() {
                0.1
            } else if own >= nodes {
                3.0
            } else {
                1.0
            };
            let mut pool = (mean_x(vertices, &both).unwrap_or(*x) - next - width / 2.0, weight, 1);
            while let Some(left) = pools.pop_if(|left| left.0 > pool.0) {
                pool = ((left.0 * left.1 + pool.0 * pool.1) / (left.1 + pool.1), left.1 + pool.1, left.2 + pool.2);
            }
            pools.push(pool);
            next += width + GAP;
        }
        let starts = pools.into_iter().flat_map(|(start, _, count)| std::iter::repeat_n(start, count));
        for ((&own, offset), start) in layers[rank].iter().zip(offsets).zip(starts) {
            vertices[own].x = start + offset;
        }
    }
}
