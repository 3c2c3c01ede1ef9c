//! Paints the runtime's drawings (`view/png.rs` there). The font is built in, so a picture is the same everywhere.

use std::io::Write;

use graphwright_core::error::{Error, Result};
use serde::Deserialize;
use tiny_skia::{Color, FillRule, LineCap, LineJoin, Paint, PathBuilder, Pixmap, Stroke, StrokeDash, Transform};
use ttf_parser::{Face, GlyphId, OutlineBuilder};

/// Pixels for each unit, unless there would be too many.
const SHARPNESS: f32 = 2.0;
const MOST_PIXELS: f32 = 25e6;
const LONGEST_SIDE: f32 = 8000.0;

#[derive(Deserialize)]
struct Orders {
    frame: [f32; 4],
    paper: u32,
    inks: Vec<Ink>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Ink {
    path: String,
    text: String,
    fill: Option<u32>,
    stroke: Option<u32>,
    /// Of the stroke, or of the room for the text.
    width: f32,
    dashes: Vec<f32>,
    start: [f32; 2],
    size: f32,
    bold: bool,
    flush: bool,
}

pub fn paint(orders: &str) -> Result<Vec<u8>> {
    let failed = |cause: &dyn std::fmt::Display| Error::new(format!("cannot paint the picture: {cause}"));
    let Orders { frame: [x, y, width, height], paper, inks } =
        serde_json::from_str(orders).map_err(|cause| failed(&cause))?;
    let face = |font| Face::parse(font, 0).map_err(|cause| failed(&cause));
    let faces = [face(dejavu::sans_condensed::regular())?, face(dejavu::sans_condensed::bold())?];
    let scale = SHARPNESS.min((MOST_PIXELS / (width * height)).sqrt()).min(LONGEST_SIDE / width.max(height));
    let mut pixels = Pixmap::new((width * scale).ceil() as u32, (height * scale).ceil() as u32)
        .ok_or_else(|| failed(&"it has no size"))?;
    pixels.fill(color(paper));
    let view = Transform::from_scale(scale, scale).pre_translate(-x, -y);
    for ink in inks {
        let path = if ink.text.is_empty() { shape(&ink.path) } else { lettering(&ink, &faces[usize::from(ink.bold)]) };
        let (Some(path), mut paint) = (path, Paint::default()) else { continue };
        if let Some(fill) = ink.fill {
            paint.set_color(color(fill));
            pixels.fill_path(&path, &paint, FillRule::Winding, view, None);
        }
        if let Some(stroke) = ink.stroke {
            let (line_cap, line_join, dash) = (LineCap::Round, LineJoin::Round, StrokeDash::new(ink.dashes, 0.0));
            paint.set_color(color(stroke));
            pixels.stroke_path(
                &path,
                &paint,
                &Stroke { width: ink.width, line_cap, line_join, dash, ..Stroke::default() },
                view,
                None,
            );
        }
    }
    encode(&pixels).map_err(|cause| failed(&cause))
}

fn color(bits: u32) -> Color {
    let [_, red, green, blue] = bits.to_be_bytes();
    Color::from_rgba8(red, green, blue, 255)
}

/// Reads the absolute commands `M`, `L`, `Q`, `C` and `Z`.
fn shape(commands: &str) -> Option<tiny_skia::Path> {
    let mut path = PathBuilder::new();
    let is_command = |c: char| c.is_ascii_uppercase();
    for (command, numbers) in commands.matches(is_command).zip(commands.split(is_command).skip(1)) {
        match (command, &numbers.split(' ').filter_map(|number| number.parse().ok()).collect::<Vec<f32>>()[..]) {
            ("M", &[x, y]) => path.move_to(x, y),
            ("L", &[x, y]) => path.line_to(x, y),
            ("Q", &[a, b, x, y]) => path.quad_to(a, b, x, y),
            ("C", &[a, b, c, d, x, y]) => path.cubic_to(a, b, c, d, x, y),
            _ => path.close(),
        }
    }
    path.finish()
}

/// Collects the outlines of glyphs side by side, in the font's units.
struct Pen {
    path: PathBuilder,
    advance: f32,
}

impl OutlineBuilder for Pen {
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
fn lettering(ink: &Ink, face: &Face<'_>) -> Option<tiny_skia::Path> {
    let mut pen = Pen { path: PathBuilder::new(), advance: 0.0 };
    for glyph in ink.text.chars().map(|c| face.glyph_index(c).unwrap_or(GlyphId(0))) {
        face.outline_glyph(glyph, &mut pen);
        pen.advance += f32::from(face.glyph_hor_advance(glyph).unwrap_or(0));
    }
    let tall = ink.size / f32::from(face.units_per_em());
    let wide = tall.min(ink.width * 1.03 / pen.advance);
    let left = ink.start[0] + if ink.flush { 0.0 } else { (ink.width - pen.advance * wide) / 2.0 };
    pen.path.finish()?.transform(Transform::from_row(wide, 0.0, 0.0, -tall, left, ink.start[1]))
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
