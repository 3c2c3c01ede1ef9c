//! A table of counts, shaded by their size.

use super::diagram::{Figure, Label};
use super::drawing::{Drawing, Font, Ink, Path, Pen};
use super::geometry::{Point, Rect, point};
use super::paint::{Paint, SLATE};
use super::sheet::Sheet;
use super::style::Style;
use super::text::shortened;

const CELL: Point = point(40.0, 30.0);

pub struct Cell {
    /// `None` if it is not known.
    pub count: Option<u64>,
    pub details: Vec<(String, String)>,
    pub opens: Option<usize>,
}

/// A row and a column for each of `names`. The columns go by the numbers of the rows.
pub fn square(title: &str, names: &[String], mut cell: impl FnMut(usize, usize) -> Cell) -> Sheet {
    let mut sheet = Sheet { title: title.to_owned(), section: Some(""), ..Sheet::default() };
    let (style, mut drawing) = (sheet.diagram.add_style(Style::new("", SLATE)), Drawing::default());
    let centre = |row: f32, column: f32| point(column * CELL.x, row * CELL.y);
    for (row, name) in names.iter().enumerate() {
        let (number, name, at) = ((row + 1).to_string(), shortened(name, 48), row as f32);
        let start = centre(at, -1.3) - point(Font::BODY.measure(&name).x, 0.0);
        let numbers = [centre(at, -0.9), centre(-0.9, at)].map(|place| Ink::centred(&number, place, Font::SMALL));
        drawing.add(None, numbers.into_iter().chain([Ink::flush(&name, start, Font::BODY)]).collect());
        for (column, other) in names.iter().enumerate() {
            let Cell { count, details, opens } = cell(row, column);
            let frame = Rect { centre: centre(at, column as f32), size: CELL }.grown(-1.5);
            let (fill, text) = match count {
                Some(0) => (Paint::wash(SLATE, 0.07), String::new()),
                Some(count) => (
                    Paint::wash(super::Mark::Critical.hue(), (0.2 + (count as f32).log2() * 0.07).min(0.55)),
                    count.to_string(),
                ),
                None => (Paint::wash(SLATE, 0.25), "?".to_owned()),
            };
            let pen = (row == column).then(|| Pen::new(Paint::RULING, 1.5));
            let mut inks = vec![Ink::Shape { path: Path::rounded(frame, 5.0), fill: Some(fill), pen }];
            inks.extend((!text.is_empty()).then(|| Ink::centred(&text, frame.centre, Font::TITLE)));
            let figure =
                Figure { details, opens, ..Figure::new(format!("{name} × {other}"), style, Label::new(text)) };
            drawing.add(Some(sheet.diagram.add_node(figure, None)), inks);
        }
    }
    Sheet { drawing: Some(drawing), ..sheet }
}
