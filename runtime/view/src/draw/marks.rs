//! The look of each [`Mark`]. Lines and signs tell them apart where colours cannot.

use crate::diagram::Mark;
use crate::drawing::{Ink, Path, Pen};
use crate::geometry::{Point, Rect, point};
use crate::paint::{Paint, Rgb, SLATE};

impl Mark {
    pub fn name(self) -> &'static str {
        match self {
            Self::Plain => "kept",
            Self::Deleted => "deleted",
            Self::Created => "created",
            Self::Changed => "changed",
            Self::Forbidden => "forbidden",
            Self::Required => "required",
            Self::Critical => "critical",
        }
    }

    pub fn hue(self) -> Rgb {
        match self {
            Self::Plain => SLATE,
            Self::Deleted => Rgb(0xdc3545),
            Self::Created => Rgb(0x179a52),
            Self::Changed => Rgb(0xd48806),
            Self::Forbidden => Rgb(0xa333c8),
            Self::Required => Rgb(0x1583c7),
            Self::Critical => Rgb(0xe5531a),
        }
    }

    pub(super) fn pen(self) -> Pen {
        let (width, dashes) = match self {
            Self::Plain | Self::Changed => (1.5, None),
            Self::Deleted => (1.8, Some([6.0, 4.5])),
            Self::Created | Self::Critical => (2.6, None),
            Self::Forbidden => (2.2, Some([0.1, 4.5])),
            Self::Required => (1.5, Some([12.0, 4.0])),
        };
        Pen { paint: Paint::line(self.hue()), width, dashes }
    }

    /// A disc with a symbol.
    pub(super) fn sign(self, centre: Point) -> Vec<Ink> {
        let strokes: &[[f32; 4]] = match self {
            Self::Plain => return Vec::new(),
            Self::Deleted => &[[-3.5, 0.0, 3.5, 0.0]],
            Self::Created => &[[-3.5, 0.0, 3.5, 0.0], [0.0, -3.5, 0.0, 3.5]],
            Self::Changed => &[[-3.5, 0.0, 3.3, 0.0], [0.6, -2.8, 3.4, 0.0], [0.6, 2.8, 3.4, 0.0]],
            Self::Forbidden => &[[-2.7, -2.7, 2.7, 2.7], [-2.7, 2.7, 2.7, -2.7]],
            Self::Required => &[[-3.2, 0.2, -1.0, 2.6], [-1.0, 2.6, 3.2, -2.4]],
            Self::Critical => &[[0.0, -3.7, 0.0, 0.6], [0.0, 3.5, 0.0, 3.6]],
        };
        let symbol = strokes.iter().fold(Path::default(), |path, &[x, y, to_x, to_y]| {
            path.move_to(centre + point(x, y)).line_to(centre + point(to_x, to_y))
        });
        let disc = Path::ellipse(Rect { centre, size: point(14.0, 14.0) });
        vec![Ink::fill(disc, Paint::line(self.hue())), Ink::stroke(symbol, Pen::new(Paint::PAPER, 1.8))]
    }
}
