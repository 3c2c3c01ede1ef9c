//! Points in a plane: the progress of a search, or a Pareto front.

use graphwright_core::value::write_real;

use super::diagram::{Figure, Label};
use super::drawing::{Drawing, Font, Ink, Path, Pen};
use super::geometry::{Point, Rect, point};
use super::paint::{HUES, Paint};
use super::sheet::Sheet;
use super::style::Style;

const SIZE: Point = point(560.0, 330.0);

pub struct Sample {
    pub name: String,
    pub at: [f64; 2],
    pub details: Vec<(String, String)>,
    pub opens: Option<usize>,
}

struct Axis {
    first: f64,
    step: f64,
    steps: usize,
}

impl Axis {
    /// Round marks around all of `values`.
    fn covering(values: impl Iterator<Item = f64> + Clone) -> Self {
        let (least, most) =
            (values.clone().reduce(f64::min).unwrap_or(0.0), values.clone().reduce(f64::max).unwrap_or(0.0));
        let margin = if most > least { 0.0 } else { (most.abs() * 0.1).max(1.0) };
        let (least, most) = (least - margin, most + margin);
        let rough = (most / 5.0 - least / 5.0).max(if values.into_iter().all(|value| value.fract() == 0.0) {
            1.0
        } else {
            0.0
        });
        let power = 10f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power >= rough).unwrap_or(10.0) * power;
        let first = (least / step).floor() * step;
        Self { first, step, steps: (((most - first) / step).ceil() as usize).clamp(1, 12) }
    }

    fn share(&self, value: f64) -> f32 {
        (((value - self.first) / self.step / self.steps as f64) as f32).clamp(0.0, 1.0)
    }

    fn marks(&self) -> impl Iterator<Item = (f32, String)> {
        (0..=self.steps).map(|mark| (mark as f32 / self.steps as f32, number(self.first + self.step * mark as f64)))
    }
}

pub fn number(value: f64) -> String {
    let mut text = String::new();
    write_real(value, 8, &mut text);
    text
}

/// The samples, joined from left to right by stairs if `is_joined`. Those that are not finite are left out.
pub fn chart(title: &str, axes: [&str; 2], mut samples: Vec<Sample>, is_joined: bool) -> Sheet {
    samples.retain(|sample| sample.at.iter().all(|value| value.abs() < 1e300));
    samples.sort_by(|a, b| a.at[0].total_cmp(&b.at[0]));
    let [across, up] = [0, 1].map(|axis| Axis::covering(samples.iter().map(move |sample| sample.at[axis])));
    let place = |x: f32, y: f32| point(x * SIZE.x, -y * SIZE.y);
    let ruling = |from, to| Ink::stroke(Path::from(from).line_to(to), Pen::new(Paint::RULING, 1.0));

    let mut frame = vec![
        Ink::centred(axes[0], place(0.5, 0.0) + point(0.0, 38.0), Font::TITLE),
        Ink::flush(axes[1], place(0.0, 1.0) - point(24.0, 22.0), Font::TITLE),
    ];
    for (share, text) in across.marks() {
        frame.push(ruling(place(share, 0.0), place(share, 1.0)));
        frame.push(Ink::centred(&text, place(share, 0.0) + point(0.0, 16.0), Font::SMALL));
    }
    for (share, text) in up.marks() {
        frame.push(ruling(place(0.0, share), place(1.0, share)));
        frame.push(Ink::flush(&text, place(0.0, share) - point(Font::SMALL.measure(&text).x + 11.0, 0.0), Font::SMALL));
    }
    let centres: Vec<_> =
        samples.iter().map(|sample| place(across.share(sample.at[0]), up.share(sample.at[1]))).collect();
    if let Some(&first) = centres.first().filter(|_| is_joined) {
        let stair = |path: Path, pair: &[Point]| path.line_to(point(pair[1].x, pair[0].y)).line_to(pair[1]);
        frame.push(Ink::stroke(
            centres.windows(2).fold(Path::from(first), stair),
            Pen::new(Paint::wash(HUES[0], 0.55), 2.0),
        ));
    }

    let (mut sheet, mut drawing) =
        (Sheet { title: title.to_owned(), section: Some(""), ..Sheet::default() }, Drawing::default());
    drawing.add(None, frame);
    let style = sheet.diagram.add_style(Style::new("", HUES[0]));
    for (Sample { name, details, opens, .. }, centre) in samples.into_iter().zip(centres) {
        let path = Path::ellipse(Rect { centre, size: point(12.0, 12.0) });
        let dot = Ink::Shape { path, fill: Some(Paint::line(HUES[0])), pen: Some(Pen::new(Paint::PAPER, 1.5)) };
        let figure = Figure { details, opens, ..Figure::new(name, style, Label::default()) };
        drawing.add(Some(sheet.diagram.add_node(figure, None)), vec![dot]);
    }
    Sheet { drawing: Some(drawing), ..sheet }
}
