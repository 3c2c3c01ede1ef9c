//! Sheets as one HTML file that needs nothing else, or as a still picture.
//!
//! The page gets its pictures as SVG, and what it says about them as JSON. Its script only lets the reader move about.

use std::io::Write;
use std::path::Path;

use graphwright_core::error::{Error, Result};
use graphwright_formats::format;
use graphwright_io::text;
use serde_json::{Value, json};

use super::diagram::{Figure, Mark};
use super::draw::mark_key;
use super::extract::{Labels, Subject};
use super::layout::Layout;
use super::paint::{Paint, Rgb, Theme};
use super::png::png;
use super::script_data;
use super::sheet::{Sheet, poster};
use super::sources;
use super::style::Style;
use super::svg::svg;
use super::text::markup;

const STYLE: &str = include_str!("page/page.css");
const SCRIPTS: [&str; 8] = [
    include_str!("page/dom.js"),
    include_str!("page/stage.js"),
    include_str!("page/saving.js"),
    include_str!("page/inspector.js"),
    include_str!("page/timeline.js"),
    include_str!("page/atlas.js"),
    include_str!("page/debugger.js"),
    include_str!("page/main.js"),
];
/// The page runs its own script and loads nothing; only the debugger's talks to its server.
const POLICY: &str = "default-src 'none'; script-src 'nonce-page'; style-src 'unsafe-inline'; img-src blob: data:";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Html,
    Svg,
    Png,
    Dot,
    Vcg,
}

impl Format {
    pub fn of(path: &Path) -> Result<Self> {
        Ok(match text::ending(path).as_str() {
            "html" | "htm" => Self::Html,
            "svg" => Self::Svg,
            "png" => Self::Png,
            "dot" | "gv" => Self::Dot,
            "vcg" => Self::Vcg,
            _ => {
                let (file, endings) = (path.display(), ".html, .svg, .png, .dot and .vcg");
                return Err(Error::new(format!(
                    "the ending of `{file}` names no kind of picture; there are {endings}"
                )));
            }
        })
    }

    /// Whether another program does the drawing.
    pub fn is_source(self) -> bool {
        matches!(self, Self::Dot | Self::Vcg)
    }
}

pub struct Page {
    pub title: String,
    pub sheets: Vec<Sheet>,
    /// As in [`super::Styles::marks`].
    pub marks: Vec<(&'static str, Rgb)>,
    pub is_dark: bool,
    /// The layout that a VCG file asks for.
    pub vcg_layout: Option<String>,
}

impl Page {
    pub fn new(title: impl Into<String>, sheets: Vec<Sheet>) -> Self {
        Self { title: title.into(), sheets, marks: Vec::new(), is_dark: false, vcg_layout: None }
    }

    /// With as much as `format` has use for.
    pub fn of_graph(title: &str, subject: Subject<'_>, format: Format) -> Self {
        let sheet =
            Sheet::of_graph(title, subject, format.is_source().then_some(Labels::Literal), format == Format::Html);
        Self { vcg_layout: subject.styles.layout.clone(), ..Self::new(title, vec![sheet]) }
    }

    /// Starts every sheet with `layout`.
    pub fn prefer(&mut self, layout: Layout) {
        for sheet in self.sheets.iter_mut().filter(|sheet| sheet.section.is_some()) {
            sheet.layouts.sort_by_key(|&other| other != layout);
        }
    }

    pub fn save(&self, path: &Path) -> Result<()> {
        self.save_as(path, Format::of(path)?)
    }

    pub fn save_as(&self, path: &Path, format: Format) -> Result<()> {
        if format.is_source() {
            let graphs: Vec<_> = self.stills().filter(|sheet| sheet.drawing.is_none()).collect();
            if graphs.is_empty() || (format == Format::Vcg && graphs.len() > 1) {
                return Err(format::unwritable(path, &"this picture is not one graph; choose .html, .svg or .png"));
            }
            return format::write_text(path, |out| {
                graphs.iter().try_for_each(|sheet| match format {
                    Format::Dot => sources::dot(&sheet.diagram, &sheet.title, out),
                    _ => sources::vcg(&sheet.diagram, self.vcg_layout.as_deref(), out),
                })
            });
        }
        let content = match format {
            Format::Png => png(&poster(self.stills()), self.theme())?,
            Format::Svg => self.svg().into_bytes(),
            _ => self.html(false).into_bytes(),
        };
        format::write_text(path, |out| out.write_all(&content))
    }

    /// The sheets that make sense without clicking and playing.
    fn stills(&self) -> impl Iterator<Item = &Sheet> {
        self.sheets.iter().filter(|sheet| sheet.section.is_some() && sheet.frames.is_empty())
    }

    fn theme(&self) -> Theme {
        if self.is_dark { Theme::Dark } else { Theme::Light }
    }

    pub fn svg(&self) -> String {
        svg(&poster(self.stills()), self.theme())
    }

    /// A live page gets its sheet from the debugger.
    pub fn html(&self, is_live: bool) -> String {
        let mut data =
            json!({ "title": self.title, "live": is_live, "dark": self.is_dark, "marks": marks_json(&self.marks) });
        data["sheets"] = self.sheets.iter().map(sheet_json).collect();
        let data = script_data::to_string(&data);
        // It is parsed only once the reader asks for a node.
        let atlas = self.sheets.iter().find_map(|sheet| sheet.atlas.as_deref()).unwrap_or("null");
        let (title, server) = (markup(&self.title), if is_live { "; connect-src 'self'" } else { "" });
        format!(
            "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}{server}\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <link rel=\"icon\" href=\"data:,\">\n<title>{title}</title>\n<style>\n{STYLE}</style>\n<body>\n\
             <script id=\"data\" type=\"application/json\">{data}</script>\n\
             <script id=\"atlas\" type=\"application/json\">{atlas}</script>\n\
             <script nonce=\"page\">\n\"use strict\";\n{}</script>\n</html>\n",
            SCRIPTS.concat()
        )
    }
}

pub fn marks_json(marks: &[(&'static str, Rgb)]) -> Value {
    marks.iter().map(|(state, color)| json!([state, color.to_string()])).collect()
}

/// The `Sheet` of `page/dom.js`.
pub fn sheet_json(sheet: &Sheet) -> Value {
    let diagram = &sheet.diagram;
    let layouts = if sheet.drawing.is_some() { &[Layout::Organic][..] } else { &sheet.layouts };
    let view = |&layout: &Layout| json!([layout.name(), svg(&sheet.draw(layout), Theme::Either)]);
    let item = |figure: &Figure, ends: &[usize]| {
        let life = (!sheet.frames.is_empty()).then_some([figure.life.start, figure.life.end]);
        json!([figure.name, figure.style, ends, figure.details, life, figure.opens])
    };
    let nodes = diagram.nodes.iter().map(|node| item(&node.figure, &[]));
    let edges = diagram.edges.iter().map(|edge| item(&edge.figure, &[edge.source, edge.target]));
    let kind = |style: &Style| {
        let hue = style.color.map_or(style.hue, |color| color.1);
        json!([style.name, Paint::line(hue).css(Theme::Either), Paint::wash(hue, 0.15).css(Theme::Either)])
    };
    let frames = sheet.frames.iter().map(|frame| {
        json!({
            "state": frame.state,
            "caption": frame.caption,
            "matched": frame.matched,
            "showsChanges": frame.shows_changes,
        })
    });
    let marks = sheet.marks();
    let key = marks.iter().any(|&mark| mark != Mark::Plain).then(|| svg(&mark_key(&marks, 700.0), Theme::Either));
    let mut json = json!({
        "title": sheet.title,
        "caption": sheet.caption,
        "section": sheet.section,
        "notes": sheet.notes,
        "key": key.unwrap_or_default(),
        "summary": sheet.atlas.is_some(),
    });
    // `json!` would copy these long lists.
    json["views"] = layouts.iter().map(view).collect();
    json["kinds"] = diagram.styles.iter().map(kind).collect();
    json["items"] = nodes.chain(edges).collect();
    json["frames"] = frames.collect();
    json
}
