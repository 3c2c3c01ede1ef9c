//! A drawing as SVG.

use std::fmt::Write;

use super::drawing::{Drawing, Ink, Tenths};
use super::paint::{Paint, Theme};
use super::text::markup;

pub const MARGIN: f32 = 24.0;

/// With [`Theme::Either`] it is for a page: it has no background, and each run names its item.
pub fn svg(drawing: &Drawing, theme: Theme) -> String {
    let frame = drawing.bounds().grown(if theme == Theme::Either { 4.0 } else { MARGIN });
    let [x, y, width, height] = [frame.corner().x, frame.corner().y, frame.size.x, frame.size.y].map(Tenths);
    let mut text = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{width}' height='{height}' viewBox='{x} {y} {width} {height}' \
         font-family='Helvetica, Arial, Liberation Sans, sans-serif' text-anchor='middle' fill='none' \
         stroke-linecap='round' stroke-linejoin='round'>"
    );
    if theme != Theme::Either {
        let paper = Paint::PAPER.css(theme);
        let _ = writeln!(text, "\n<rect x='{x}' y='{y}' width='{width}' height='{height}' rx='8' fill='{paper}'/>");
    }
    for (item, inks) in &drawing.runs {
        let _ = match item.filter(|_| theme == Theme::Either) {
            Some(item) => write!(text, "<g data-item='{item}'>"),
            None => write!(text, "<g>"),
        };
        inks.iter().for_each(|ink| _ = write_ink(&mut text, ink, theme));
        text += if theme == Theme::Either { "</g>" } else { "</g>\n" };
    }
    text + "</svg>\n"
}

fn write_ink(text: &mut String, ink: &Ink, theme: Theme) -> std::fmt::Result {
    match ink {
        Ink::Shape { path, fill, pen } => {
            write!(text, "<path d='{}'", path.spelt())?;
            if let Some(fill) = fill {
                write!(text, " fill='{}'", fill.css(theme))?;
            }
            if let Some(pen) = pen {
                write!(text, " stroke='{}' stroke-width='{}'", pen.paint.css(theme), Tenths(pen.width))?;
                if let Some([dash, gap]) = pen.dashes {
                    write!(text, " stroke-dasharray='{dash} {gap}'")?;
                }
            }
            text.write_str("/>")
        }
        Ink::Text { line, frame, font, flush } => {
            let (x, y) = (if *flush { frame.corner().x } else { frame.centre.x }, Ink::baseline(*frame, *font));
            write!(
                text,
                "<text x='{}' y='{}' font-size='{}' fill='{}'",
                Tenths(x),
                Tenths(y),
                font.size,
                font.paint.css(theme)
            )?;
            let (weight, anchor) =
                (if font.bold { " font-weight='600'" } else { "" }, if *flush { " text-anchor='start'" } else { "" });
            write!(text, "{weight}{anchor}>{}</text>", markup(line))
        }
    }
}
