//! A drawing as PNG. The rasteriser and its font are part of `grw`, so that the runtime stays quick to build; it gets
//! the drawing as JSON. Both ends come from the same version, so that is no promise.

use std::io::Write;
use std::process::{Command, Stdio};

use graphwright_core::error::{Error, Result};

use super::drawing::{Drawing, Ink};
use super::paint::{Paint, Theme};
use super::svg::MARGIN;
use super::text::{list, object, quoted};

/// The variable in which `grw` tells the programs that it starts where it is.
pub const GRW_VARIABLE: &str = "GRW_EXECUTABLE";

pub fn grw() -> std::ffi::OsString {
    std::env::var_os(GRW_VARIABLE).unwrap_or_else(|| "grw".into())
}

/// Turns the JSON into a PNG file.
pub type Painter = fn(&str) -> Result<Vec<u8>>;

pub fn orders(drawing: &Drawing, theme: Theme) -> String {
    let color = |paint: Option<Paint>| paint.map_or("null".to_owned(), |paint| paint.under(theme).0.to_string());
    let numbers = |numbers: &[f32]| list(numbers.iter().map(f32::to_string));
    let ink = |ink: &Ink| match ink {
        Ink::Shape { path, fill, pen } => object(&[
            ("path", quoted(&path.spelt())),
            ("fill", color(*fill)),
            ("stroke", color(pen.map(|pen| pen.paint))),
            ("width", pen.map_or(0.0, |pen| pen.width).to_string()),
            ("dashes", numbers(pen.and_then(|pen| pen.dashes).as_slice().as_flattened())),
        ]),
        Ink::Text { line, frame, font, flush } => object(&[
            ("text", quoted(line)),
            ("start", numbers(&[frame.corner().x, Ink::baseline(*frame, *font)])),
            ("width", frame.size.x.to_string()),
            ("size", font.size.to_string()),
            ("bold", font.bold.to_string()),
            ("flush", flush.to_string()),
            ("fill", color(Some(font.paint))),
        ]),
    };
    let frame = drawing.bounds().grown(MARGIN);
    object(&[
        ("frame", numbers(&[frame.corner().x, frame.corner().y, frame.size.x, frame.size.y])),
        ("paper", color(Some(Paint::PAPER))),
        ("inks", list(drawing.inks().map(ink))),
    ])
}

/// The [`Painter`] of every program but `grw`.
pub fn ask_grw(orders: &str) -> Result<Vec<u8>> {
    let failed = |cause: std::io::Error| Error::new(format!("PNG files are painted by `grw`, which failed: {cause}"));
    let mut command = Command::new(grw());
    let mut grw = command.arg("paint").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().map_err(failed)?;
    // It reads everything before it writes.
    let sent = grw.stdin.take().map_or(Ok(()), |mut input| input.write_all(orders.as_bytes()));
    let answer = grw.wait_with_output().map_err(failed)?;
    match sent.map_err(failed)? {
        () if answer.status.success() => Ok(answer.stdout),
        () => Err(failed(std::io::Error::other(answer.status.to_string()))),
    }
}
