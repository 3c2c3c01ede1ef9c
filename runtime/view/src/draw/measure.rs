//! How much room nodes and labels take.

use crate::diagram::{Figure, Label, Mark};
use crate::drawing::Font;
use crate::geometry::{Point, point};
use crate::style::{Shape, Style};

/// The diameter of a node without a label, and of a junction.
const BARE: f32 = 17.0;
pub const JUNCTION: f32 = 9.0;
/// The width that the sign of a mark adds to the label of an edge.
pub const SIGN: f32 = 17.0;

/// The lines of a label, each with its font.
pub fn lines(label: &Label, title: Font) -> impl Iterator<Item = (&str, Font)> {
    let titles = usize::from(!label.title.is_empty());
    label.all_lines().enumerate().map(move |(row, line)| (line, if row < titles { title } else { Font::SMALL }))
}

pub fn block(label: &Label, title: Font) -> Point {
    let sizes = lines(label, title).map(|(line, font)| font.measure(line));
    sizes.fold(Point::default(), |block, line| point(block.x.max(line.x), block.y + line.y))
}

pub fn shape_of(figure: &Figure, style: &Style, is_group: bool) -> Shape {
    match style.shape {
        _ if is_group => Shape::Box,
        None if figure.label.is_empty() => Shape::Circle,
        shape => shape.unwrap_or_default(),
    }
}

/// For a group, the size of its heading.
pub fn node(figure: &Figure, style: &Style, is_group: bool) -> Point {
    let (text, shape) = (block(&figure.label, Font::TITLE), shape_of(figure, style, is_group));
    let scaled = |x: f32, y: f32| point(text.x * x + 22.0, text.y * y + 14.0);
    match shape {
        _ if is_group => scaled(1.0, 1.0),
        Shape::Dot => {
            let text = block(&figure.label, Font::SMALL);
            point(text.x.max(JUNCTION), JUNCTION + 2.0 * text.y)
        }
        Shape::Circle if figure.label.is_empty() => point(BARE, BARE),
        _ if figure.label.is_empty() => point(BARE + 5.0, BARE + 3.0),
        Shape::Box => scaled(1.0, 1.0),
        Shape::Circle => point(1.0, 1.0) * (text.length() + 14.0),
        Shape::Ellipse => scaled(1.25, 1.3),
        Shape::Rhomb => scaled(1.6, 2.2),
        Shape::Triangle => scaled(2.0, 2.4),
        Shape::Hexagon | Shape::Trapeze | Shape::UpTrapeze | Shape::LeftParallelogram | Shape::RightParallelogram => {
            scaled(1.0, 1.0) + point(22.0, 0.0)
        }
    }
}

pub fn edge_label(figure: &Figure) -> Point {
    let text = block(&figure.label, Font::SMALL);
    let text = if figure.label.is_empty() { text } else { text + point(7.0, 1.0) };
    if figure.mark == Mark::Plain { text } else { point(text.x + SIGN, text.y.max(15.0)) }
}
