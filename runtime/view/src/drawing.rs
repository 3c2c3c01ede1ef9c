//! A finished picture as paths and text, which SVG and PNG only spell out.

use std::fmt::Write;

use super::geometry::{Point, Rect, point};
use super::paint::Paint;
use super::text;

/// Commands of SVG's path syntax, each with its absolute points.
#[derive(Debug, Clone, Default)]
pub struct Path(Vec<(char, [Point; 3])>);

impl Path {
    pub fn from(start: Point) -> Self {
        Self::default().move_to(start)
    }

    fn with(mut self, command: char, points: [Point; 3]) -> Self {
        self.0.push((command, points));
        self
    }

    pub(crate) fn move_to(self, place: Point) -> Self {
        self.with('M', [place; 3])
    }

    pub(crate) fn line_to(self, place: Point) -> Self {
        self.with('L', [place; 3])
    }

    pub(crate) fn bend_to(self, control: Point, place: Point) -> Self {
        self.with('Q', [control, place, place])
    }

    pub(crate) fn polygon(corners: &[Point]) -> Self {
        corners[1..]
            .iter()
            .fold(Self::from(corners[0]), |path, &corner| path.line_to(corner))
            .with('Z', [corners[0]; 3])
    }

    pub fn ellipse(Rect { centre, size }: Rect) -> Self {
        const BULGE: f32 = 0.5523;
        let axes = [point(size.x / 2.0, 0.0), point(0.0, size.y / 2.0)];
        let quarters = [(axes[0], axes[1]), (axes[1], axes[0] * -1.0)];
        let quarters = quarters.into_iter().chain(quarters.map(|(from, to)| (from * -1.0, to * -1.0)));
        quarters.fold(Self::from(centre + axes[0]), |path, (from, to)| {
            path.with('C', [centre + from + to * BULGE, centre + to + from * BULGE, centre + to])
        })
    }

    pub fn rounded(frame: Rect, radius: f32) -> Self {
        let (near, far) = (frame.corner(), frame.far_corner());
        let (corners, mut along) = ([point(far.x, near.y), far, point(near.x, far.y), near], point(radius, 0.0));
        let mut path = Self::from(near + along);
        for corner in corners {
            path = path.line_to(corner - along).bend_to(corner, corner + along.across());
            along = along.across();
        }
        path.with('Z', [near; 3])
    }

    pub fn commands(&self) -> &[(char, [Point; 3])] {
        &self.0
    }

    /// As the attribute `d`.
    pub fn spelt(&self) -> String {
        let mut text = String::new();
        for (command, points) in &self.0 {
            text.push(*command);
            for (position, place) in points.iter().take("ZLQC".find(*command).unwrap_or(1)).enumerate() {
                let _ = write!(text, "{}{} {}", if position > 0 { " " } else { "" }, Tenths(place.x), Tenths(place.y));
            }
        }
        text
    }
}

/// Displays a number with at most one decimal.
pub struct Tenths(pub f32);

impl std::fmt::Display for Tenths {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let tenths = (self.0 * 10.0).round() as i64;
        let (sign, whole, rest) = (if tenths < 0 { "-" } else { "" }, (tenths / 10).abs(), (tenths % 10).abs());
        if rest == 0 { write!(f, "{sign}{whole}") } else { write!(f, "{sign}{whole}.{rest}") }
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Pen {
    pub paint: Paint,
    pub width: f32,
    /// The lengths of a dash and of a gap.
    pub dashes: Option<[f32; 2]>,
}

impl Pen {
    pub fn new(paint: Paint, width: f32) -> Self {
        Self { paint, width, dashes: None }
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Font {
    pub size: f32,
    pub bold: bool,
    pub paint: Paint,
}

impl Font {
    pub const HEADING: Self = Self { size: 16.0, bold: true, paint: Paint::INK };
    pub(crate) const TITLE: Self = Self { size: 13.0, bold: true, paint: Paint::INK };
    pub(crate) const BODY: Self = Self { size: 12.0, bold: false, paint: Paint::INK };
    pub const SMALL: Self = Self { size: 11.0, bold: false, paint: Paint::MUTED };

    pub fn measure(self, line: &str) -> Point {
        point(text::width(line, self.size, self.bold), self.size * 1.28)
    }
}

#[derive(Debug, Clone)]
pub enum Ink {
    Shape {
        path: Path,
        fill: Option<Paint>,
        pen: Option<Pen>,
    },
    /// `frame` is the measured box; the text starts at its left if `flush`, and else is centred in it.
    Text {
        line: String,
        frame: Rect,
        font: Font,
        flush: bool,
    },
}

impl Ink {
    pub fn stroke(path: Path, pen: Pen) -> Self {
        Self::Shape { path, fill: None, pen: Some(pen) }
    }

    pub fn fill(path: Path, paint: Paint) -> Self {
        Self::Shape { path, fill: Some(paint), pen: None }
    }

    pub(crate) fn centred(line: &str, centre: Point, font: Font) -> Self {
        Self::Text { line: line.to_owned(), frame: Rect { centre, size: font.measure(line) }, font, flush: false }
    }

    /// `start` is the middle of the left side.
    pub fn flush(line: &str, start: Point, font: Font) -> Self {
        let size = font.measure(line);
        let frame = Rect { centre: start + point(size.x / 2.0, 0.0), size };
        Self::Text { line: line.to_owned(), frame, font, flush: true }
    }

    pub fn baseline(frame: Rect, font: Font) -> f32 {
        frame.centre.y + font.size * 0.35
    }
}

/// Inks in the order in which they are painted, in runs that belong to an item of the diagram or to none.
#[derive(Debug, Clone, Default)]
pub struct Drawing {
    pub runs: Vec<(Option<usize>, Vec<Ink>)>,
}

impl Drawing {
    pub fn add(&mut self, item: Option<usize>, inks: Vec<Ink>) {
        if !inks.is_empty() {
            self.runs.push((item, inks));
        }
    }

    pub(crate) fn inks(&self) -> impl Iterator<Item = &Ink> {
        self.runs.iter().flat_map(|(_, inks)| inks)
    }

    pub fn bounds(&self) -> Rect {
        Rect::around(self.inks().map(|ink| match ink {
            Ink::Text { frame, .. } => *frame,
            Ink::Shape { path, .. } => {
                let mut last = Point::default();
                // A curve reaches only half way to its control point.
                let reached = path.0.iter().flat_map(|&(command, [control, _, end])| {
                    let middle = std::mem::replace(&mut last, end).towards(end, 0.5).towards(control, 0.5);
                    [end, if command == 'Q' { middle } else { end }].map(Rect::at)
                });
                Rect::around(reached)
            }
        }))
    }

    /// Adds `other` with its top left corner at `corner`.
    pub(crate) fn paste(&mut self, mut other: Self, corner: Point) {
        let by = corner - other.bounds().corner();
        for ink in other.runs.iter_mut().flat_map(|(_, inks)| inks) {
            match ink {
                Ink::Text { frame, .. } => frame.centre += by,
                Ink::Shape { path, .. } => path.0.iter_mut().flat_map(|step| &mut step.1).for_each(|at| *at += by),
            }
        }
        self.runs.append(&mut other.runs);
    }

    /// Adds `other` below what there is, flush left.
    pub(crate) fn append_below(&mut self, other: Self, gap: f32) {
        let bounds = self.bounds();
        self.paste(other, point(bounds.corner().x, bounds.far_corner().y + gap));
    }

    pub(crate) fn of_lines(lines: &[String], font: Font) -> Self {
        let at = |row: usize| point(0.0, row as f32 * font.size * 1.45);
        let mut drawing = Self::default();
        drawing.add(None, lines.iter().enumerate().map(|(row, line)| Ink::flush(line, at(row), font)).collect());
        drawing
    }
}
