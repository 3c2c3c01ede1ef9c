//! A drawing as PNG. The font is built in, so a picture is the same everywhere.

use std::io::Write;

use graphwright_core::error::{Error, Result};
use tiny_skia::{Color, FillRule, LineCap, LineJoin, PathBuilder, Pixmap, Stroke, StrokeDash, Transform};
use ttf_parser::{Face, GlyphId, OutlineBuilder};

use super::drawing::{Drawing, Font, Ink, Path, Pen};
use super::geometry::{Point, Rect};
use super::paint::{Paint, Theme};
use super::svg::MARGIN;

/// Pixels for each unit, unless there would be too many.
const SHARPNESS: f32 = 2.0;
const MOST_PIXELS: f32 = 25e6;
const LONGEST_SIDE: f32 = 8000.0;

pub fn png(drawing: &Drawing, theme: Theme) -> Result<Vec<u8>> {
    let failed = |cause: &dyn std::fmt::Display| Error::new(format!("cannot paint the picture: {cause}"));
    let face = |font| Face::parse(font, 0).map_err(|cause| failed(&cause));
    let regular = face(dejavu::sans_condensed::regular())?;
    let bold = face(dejavu::sans_condensed::bold())?;
    let mut canvas = Canvas::new(drawing.bounds().grown(MARGIN), theme).ok_or_else(|| failed(&"it has no size"))?;
    for ink in drawing.inks() {
        match ink {
            Ink::Shape { path, fill, pen } => {
                let Some(path) = outline(path) else { continue };
                if let Some(fill) = *fill {
                    canvas.fill(&path, fill);
                }
                if let Some(pen) = *pen {
                    canvas.stroke(&path, pen);
                }
            }
            Ink::Text { line, frame, font, flush } => {
                if let Some(path) = lettering(line, *frame, *font, *flush, if font.bold { &bold } else { &regular }) {
                    canvas.fill(&path, font.paint);
                }
            }
        }
    }
    encode(&canvas.pixels).map_err(|cause| failed(&cause))
}

struct Canvas {
    pixels: Pixmap,
    /// From the drawing's units to pixels.
    view: Transform,
    theme: Theme,
}

impl Canvas {
    fn new(frame: Rect, theme: Theme) -> Option<Self> {
        let Point { x: width, y: height } = frame.size;
        let scale = SHARPNESS.min((MOST_PIXELS / (width * height)).sqrt()).min(LONGEST_SIDE / width.max(height));
        let mut pixels = Pixmap::new((width * scale).ceil() as u32, (height * scale).ceil() as u32)?;
        pixels.fill(color(Paint::PAPER, theme));
        let view = Transform::from_scale(scale, scale).pre_translate(-frame.corner().x, -frame.corner().y);
        Some(Self { pixels, view, theme })
    }

    fn fill(&mut self, path: &tiny_skia::Path, paint: Paint) {
        self.pixels.fill_path(path, &solid(paint, self.theme), FillRule::Winding, self.view, None);
    }

    fn stroke(&mut self, path: &tiny_skia::Path, pen: Pen) {
        let stroke = Stroke {
            width: pen.width,
            line_cap: LineCap::Round,
            line_join: LineJoin::Round,
            dash: pen.dashes.and_then(|dashes| StrokeDash::new(dashes.into(), 0.0)),
            ..Stroke::default()
        };
        self.pixels.stroke_path(path, &solid(pen.paint, self.theme), &stroke, self.view, None);
    }
}

fn color(paint: Paint, theme: Theme) -> Color {
    let [_, red, green, blue] = paint.under(theme).0.to_be_bytes();
    Color::from_rgba8(red, green, blue, 255)
}

fn solid(paint: Paint, theme: Theme) -> tiny_skia::Paint<'static> {
    tiny_skia::Paint { shader: tiny_skia::Shader::SolidColor(color(paint, theme)), ..tiny_skia::Paint::default() }
}

fn outline(path: &Path) -> Option<tiny_skia::Path> {
    let mut outline = PathBuilder::new();
    for &(command, [a, b, end]) in path.commands() {
        match command {
            'M' => outline.move_to(end.x, end.y),
            'L' => outline.line_to(end.x, end.y),
            'Q' => outline.quad_to(a.x, a.y, end.x, end.y),
            'C' => outline.cubic_to(a.x, a.y, b.x, b.y, end.x, end.y),
            _ => outline.close(),
        }
    }
    outline.finish()
}

/// Collects the outlines of glyphs side by side, in the font's units.
struct Glyphs {
    path: PathBuilder,
    advance: f32,
}

impl OutlineBuilder for Glyphs {
    fn move_to(&mut self, x: f32, y: f32) {
        self.path.move_to(x + self.advance, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.path.line_to(x + self.advance, y);
    }

    fn quad_to(&mut self, a: f32, b: f32, x: f32, y: f32) {
        self.path.quad_to(a + self.advance, b, x + self.advance, y);
    }

    fn curve_to(&mut self, a: f32, b: f32, c: f32, d: f32, x: f32, y: f32) {
        self.path.cubic_to(a + self.advance, b, c + self.advance, d, x + self.advance, y);
    }

    fn close(&mut self) {
        self.path.close();
    }
}

/// The room was measured for another font, so a line that is too wide is narrowed.
fn lettering(line: &str, frame: Rect, font: Font, flush: bool, face: &Face<'_>) -> Option<tiny_skia::Path> {
    let mut glyphs = Glyphs { path: PathBuilder::new(), advance: 0.0 };
    for glyph in line.chars().map(|c| face.glyph_index(c).unwrap_or(GlyphId(0))) {
        face.outline_glyph(glyph, &mut glyphs);
        glyphs.advance += f32::from(face.glyph_hor_advance(glyph).unwrap_or(0));
    }
    let tall = font.size / f32::from(face.units_per_em());
    let wide = tall.min(frame.size.x * 1.03 / glyphs.advance);
    let left = frame.corner().x + if flush { 0.0 } else { (frame.size.x - glyphs.advance * wide) / 2.0 };
    glyphs.path.finish()?.transform(Transform::from_row(wide, 0.0, 0.0, -tall, left, Ink::baseline(frame, font)))
}

/// Opaque 8-bit RGBA without filters, which takes less to write than a PNG crate takes to build.
fn encode(pixels: &Pixmap) -> std::io::Result<Vec<u8>> {
    let mut rows = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::new(4));
    for row in pixels.data().chunks(pixels.width() as usize * 4) {
        rows.write_all(&[0])?;
        rows.write_all(row)?;
    }
    let header = [&pixels.width().to_be_bytes()[..], &pixels.height().to_be_bytes(), &[8, 6, 0, 0, 0]].concat();
    let mut file = b"\x89PNG\r\n\x1a\n".to_vec();
    for (kind, data) in [(b"IHDR", header), (b"IDAT", rows.finish()?), (b"IEND", Vec::new())] {
        let mut check = flate2::Crc::new();
        check.update(kind);
        check.update(&data);
        file.extend([&(data.len() as u32).to_be_bytes()[..], kind, &data, &check.sum().to_be_bytes()].concat());
    }
    Ok(file)
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use super::*;
    use crate::geometry::point;
    use crate::paint::Rgb;

    /// The colour at each place, in the units of the drawing, as read back from the file.
    fn colors(drawing: &Drawing, theme: Theme) -> impl Fn(Point) -> Rgb {
        let file = png(drawing, theme).unwrap();
        let width = u32::from_be_bytes(file[16..20].try_into().unwrap()) as usize;
        let mut rows = Vec::new();
        flate2::read::ZlibDecoder::new(&file[41..]).read_to_end(&mut rows).unwrap();
        let corner = drawing.bounds().grown(MARGIN).corner();
        move |place| {
            let Point { x, y } = (place - corner) * SHARPNESS;
            let pixel = &rows[y as usize * (1 + 4 * width) + 1 + 4 * x as usize..];
            Rgb(u32::from_be_bytes([0, pixel[0], pixel[1], pixel[2]]))
        }
    }

    #[test]
    fn shapes_and_letters_are_painted_in_their_places_and_colours() {
        let circle = Path::ellipse(Rect { centre: point(0.0, 0.0), size: point(40.0, 40.0) });
        let shape = Ink::Shape { path: circle, fill: Some(Paint::RULING), pen: Some(Pen::new(Paint::MUTED, 4.0)) };
        let letter = Ink::centred("I", point(80.0, 0.0), Font { size: 40.0, ..Font::TITLE });
        let drawing = Drawing { runs: vec![(None, vec![shape, letter])] };
        for theme in [Theme::Light, Theme::Dark] {
            let at = colors(&drawing, theme);
            assert_eq!(at(point(0.0, 0.0)), Paint::RULING.under(theme));
            assert_eq!(at(point(14.0, 14.0)), Paint::MUTED.under(theme));
            assert_eq!(at(point(19.0, 19.0)), Paint::PAPER.under(theme));
            assert_eq!(at(point(80.0, 0.0)), Paint::INK.under(theme));
        }
    }
}
