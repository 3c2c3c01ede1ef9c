//! The keys below a picture: what the marks mean, and which colour is which class.

use std::collections::BTreeSet;

use super::{edges, nodes};
use crate::diagram::{Diagram, Head, Mark};
use crate::drawing::{Drawing, Font, Ink, Pen};
use crate::geometry::{Point, Rect, point};
use crate::style::Shape;

const SAMPLE: f32 = 38.0;

/// Entries in rows of at most `width`. `sample` draws one from a point on.
fn rows<T>(entries: Vec<(&str, T)>, width: f32, sample: impl Fn(T, Point) -> Vec<Ink>) -> Drawing {
    let (mut drawing, mut next) = (Drawing::default(), Point::default());
    for (name, entry) in entries {
        let length = SAMPLE + 7.0 + Font::SMALL.measure(name).x;
        if next.x > 0.0 && next.x + length > width {
            next = point(0.0, next.y + 22.0);
        }
        drawing.add(None, sample(entry, next));
        drawing.add(None, vec![Ink::flush(name, next + point(SAMPLE + 7.0, 0.0), Font::SMALL)]);
        next.x += length + 18.0;
    }
    drawing
}

/// Empty if nothing is marked.
pub fn mark_key(marks: &BTreeSet<Mark>, width: f32) -> Drawing {
    let entries = marks.iter().filter(|_| marks.iter().any(|&mark| mark != Mark::Plain));
    rows(entries.map(|&mark| (mark.name(), mark)).collect(), width, |mark, start| {
        let mut inks = edges::line(vec![start, start + point(SAMPLE, 0.0)], mark.pen(), Head::None);
        inks.extend(mark.sign(start + point(SAMPLE / 2.0, 0.0)));
        inks
    })
}

/// The classes that the labels do not name.
pub fn legend(diagram: &Diagram, width: f32) -> Drawing {
    let figures = diagram.figures().enumerate();
    let silent = figures.filter(|(_, figure)| !figure.label.title.ends_with(&diagram.style(figure).name));
    let styles: BTreeSet<_> = silent.map(|(item, figure)| (item >= diagram.nodes.len(), figure.style)).collect();
    let entries = styles.into_iter().map(|(is_edge, style)| (is_edge, &diagram.styles[style]));
    let entries = entries.filter(|(_, style)| !["Node", "Edge", "UEdge", "AEdge"].contains(&style.name.as_str()));
    rows(entries.map(|entry| (entry.1.name.as_str(), entry)).collect(), width, |(is_edge, style), start| {
        if is_edge {
            return edges::line(
                vec![start + point(12.0, 0.0), start + point(SAMPLE, 0.0)],
                edges::pen(Mark::Plain, style),
                Head::None,
            );
        }
        let frame = Rect { centre: start + point(SAMPLE - 8.0, 0.0), size: point(15.0, 13.0) };
        let (path, (fill, border)) =
            (nodes::outline(style.shape.unwrap_or(Shape::Circle), frame, 3.0), nodes::colors(style, 4.0));
        vec![Ink::Shape { path, fill: Some(fill), pen: Some(Pen::new(border, 1.2)) }]
    })
}
