//! Nodes and groups: their outlines, and where an edge meets them.

use super::measure::{self, JUNCTION};
use crate::diagram::{Figure, Label, Mark};
use crate::drawing::{Font, Ink, Path, Pen};
use crate::geometry::{Point, Rect, point};
use crate::paint::Paint;
use crate::style::{Line, Shape, Style};

/// The corners of a shape that has any, clockwise around its centre.
fn corners(shape: Shape, size: Point) -> Vec<Point> {
    let (x, y, slant) = (size.x / 2.0, size.y / 2.0, (size.x / 4.0).min(12.0));
    let corners = match shape {
        Shape::Circle | Shape::Ellipse | Shape::Dot => vec![],
        Shape::Box => vec![(-x, -y), (x, -y), (x, y), (-x, y)],
        Shape::Triangle => vec![(0.0, -y), (x, y), (-x, y)],
        Shape::Rhomb => vec![(0.0, -y), (x, 0.0), (0.0, y), (-x, 0.0)],
        Shape::Hexagon => vec![(slant - x, -y), (x - slant, -y), (x, 0.0), (x - slant, y), (slant - x, y), (-x, 0.0)],
        Shape::Trapeze => vec![(slant - x, -y), (x - slant, -y), (x, y), (-x, y)],
        Shape::UpTrapeze => vec![(-x, -y), (x, -y), (x - slant, y), (slant - x, y)],
        Shape::LeftParallelogram => vec![(-x, -y), (x - slant, -y), (x, y), (slant - x, y)],
        Shape::RightParallelogram => vec![(slant - x, -y), (x, -y), (x - slant, y), (-x, y)],
    };
    corners.into_iter().map(|(x, y)| point(x, y)).collect()
}

/// The part of `frame` that the outline fills.
pub fn body(shape: Shape, frame: Rect) -> Rect {
    match shape {
        Shape::Dot => Rect { size: point(JUNCTION, JUNCTION), ..frame },
        Shape::Circle => Rect { size: point(1.0, 1.0) * frame.size.x.min(frame.size.y), ..frame },
        _ => frame,
    }
}

/// Where the line from the centre to `aim` leaves the shape, with a little air.
pub fn border(shape: Shape, frame: Rect, aim: Point) -> Point {
    let (frame, direction) = (body(shape, frame), (aim - frame.centre).unit());
    let corners = corners(shape, frame.size);
    let sides = corners.iter().zip(corners.iter().cycle().skip(1));
    let exits = sides.map(|(&from, &to)| (to - from).across().dot(from) / (to - from).across().dot(direction));
    let round = || 0.5 / point(direction.x / frame.size.x, direction.y / frame.size.y).length();
    frame.centre + direction * (exits.filter(|&exit| exit > 0.0).reduce(f32::min).unwrap_or_else(round) + 1.0)
}

pub fn outline(shape: Shape, frame: Rect, radius: f32) -> Path {
    match shape {
        Shape::Box => Path::rounded(frame, radius.min(frame.size.y / 3.0)),
        Shape::Circle | Shape::Ellipse | Shape::Dot => Path::ellipse(body(shape, frame)),
        _ => Path::polygon(&corners(shape, frame.size).into_iter().map(|at| at + frame.centre).collect::<Vec<_>>()),
    }
}

pub fn dashes(line: Line) -> Option<[f32; 2]> {
    match line {
        Line::Dashed => Some([6.0, 4.5]),
        Line::Dotted => Some([0.1, 4.0]),
        Line::Continuous | Line::Invisible => None,
    }
}

/// The fill and the border of a node that is `strength` times as strong in colour as one with a label.
pub fn colors(style: &Style, strength: f32) -> (Paint, Paint) {
    let hue = style.color.map_or(style.hue, |color| color.1);
    let fill = match style.color {
        Some((_, color)) if strength >= 1.0 => Paint::exactly(color),
        Some((_, color)) => Paint::wash(color, 0.3),
        None => Paint::wash(hue, 0.15 * strength),
    };
    (fill, style.border_color.map_or(Paint::line(hue), |color| Paint::line(color.1)))
}

/// The lines of a label below one another, in a block around `centre`.
pub fn lettering(label: &Label, title: Font, centre: Point, paint: Option<Paint>, flush: bool) -> Vec<Ink> {
    let block = Rect { centre, size: measure::block(label, title) };
    let mut top = block.corner().y;
    let line = |(line, font): (&str, Font)| {
        let (font, height) = (Font { paint: paint.unwrap_or(font.paint), ..font }, font.measure(line).y);
        top += height;
        match flush {
            true => Ink::flush(line, point(block.corner().x, top - height / 2.0), font),
            false => Ink::centred(line, point(centre.x, top - height / 2.0), font),
        }
    };
    measure::lines(label, title).map(line).collect()
}

pub fn node(figure: &Figure, style: &Style, frame: Rect, is_group: bool) -> Vec<Ink> {
    let shape = measure::shape_of(figure, style, is_group);
    let is_bare = shape == Shape::Dot || figure.label.is_empty();
    let (mut fill, border) = colors(
        style,
        if is_group {
            0.4
        } else if is_bare {
            4.0
        } else {
            1.0
        },
    );
    let mut pen = Pen { paint: border, width: if is_group { 1.1 } else { 1.4 }, dashes: dashes(style.line) };
    let mut paint = style.color.filter(|_| !is_group && !is_bare).map(|color| Paint::readable_on(color.1));
    paint = style.text_color.map(|color| paint.map_or(Paint::line(color.1), |_| Paint::exactly(color.1))).or(paint);
    if figure.mark != Mark::Plain {
        pen = figure.mark.pen();
    }
    if matches!(figure.mark, Mark::Deleted | Mark::Created | Mark::Forbidden) && !is_bare {
        (fill, paint) = (Paint::wash(figure.mark.hue(), if is_group { 0.04 } else { 0.1 }), None);
    }
    let path = outline(shape, frame, if is_group { 12.0 } else { 8.0 });
    let mut inks = vec![Ink::Shape { path, fill: Some(fill), pen: Some(pen) }];

    let title = if shape == Shape::Dot { Font::SMALL } else { Font::TITLE };
    let text = measure::block(&figure.label, title);
    let centre = match shape {
        _ if is_group => frame.corner() + point(11.0, 7.0) + text * 0.5,
        Shape::Dot => frame.centre - point(0.0, (JUNCTION + text.y) / 2.0 + 1.0),
        Shape::Triangle => frame.centre + point(0.0, (frame.size.y - text.y) / 2.0 - 4.0),
        _ => frame.centre,
    };
    inks.extend(lettering(&figure.label, title, centre, paint, is_group));
    let corner = point(frame.far_corner().x, frame.corner().y);
    let sign = if is_bare && !is_group { point(5.0, -5.0) } else { point(-2.0, 1.0) };
    inks.extend(figure.mark.sign(self::border(shape, frame, corner) + sign));
    inks
}
