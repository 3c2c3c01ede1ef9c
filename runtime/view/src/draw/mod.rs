//! From a diagram and its placement to a drawing.

mod edges;
mod key;
mod marks;
pub mod measure;
mod nodes;

pub use key::{legend, mark_key};

use super::diagram::{Diagram, Visit};
use super::drawing::Drawing;
use super::layout::Placement;

/// Groups lie at the bottom, then come the edges, their labels and the other nodes.
pub fn draw(diagram: &Diagram, placement: &Placement) -> Drawing {
    let mut drawing = Drawing::default();
    let add_node = |drawing: &mut Drawing, index: usize| {
        let (figure, is_group) = (&diagram.nodes[index].figure, placement.is_group[index]);
        drawing.add(Some(index), nodes::node(figure, diagram.style(figure), placement.boxes[index], is_group));
    };
    let order = diagram.nesting().into_iter().filter_map(|visit| match visit {
        Visit::Leaf(node) | Visit::Open(node) => Some(node),
        Visit::Close => None,
    });
    let (mut groups, leaves): (Vec<_>, Vec<_>) = order.partition(|&node| placement.is_group[node]);
    // In a film, the later looks of a group must not cover its members.
    if diagram.nodes.iter().any(|node| node.succeeds.is_some()) {
        groups.sort_by_cached_key(|&group| diagram.outwards(group).count());
    }
    groups.into_iter().for_each(|group| add_node(&mut drawing, group));
    edges::draw(diagram, placement, &mut drawing);
    leaves.into_iter().for_each(|leaf| add_node(&mut drawing, leaf));
    drawing
}
