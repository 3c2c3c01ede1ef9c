//! Draws pieces of a text with marks under them, in the style of rustc's messages.

use std::ops::Range;

pub use annotate_snippets::Level;
use annotate_snippets::{AnnotationKind, Group, Renderer, Snippet};

/// How many characters of a long line [`render_line`] shows before the mark. It shows twice as many from the mark on.
const CONTEXT: usize = 60;

/// Whole lines of a file.
pub struct Excerpt<'a> {
    pub path: String,
    /// The number of the first line, counted from 1.
    pub line: usize,
    pub text: &'a str,
    pub marks: Vec<Mark<'a>>,
}

pub struct Mark<'a> {
    /// Bytes of the excerpt's text.
    pub range: Range<usize>,
    /// The words under it, which may be empty.
    pub label: &'a str,
    /// Whether this is the mistake, rather than a place that is involved in it.
    pub is_primary: bool,
}

/// A whole message, with colours if `styled`.
pub fn render(level: Level<'_>, message: &str, excerpts: &[Excerpt<'_>], help: Option<&str>, styled: bool) -> String {
    let renderer = if styled { Renderer::styled() } else { Renderer::plain() };
    draw(&renderer, Group::with_title(level.primary_title(message)), excerpts, help)
}

/// What stands below a message about the bytes `marked` of `text`, which start in the line with the number `line`.
///
/// A line of a graph file can take megabytes, so only the surroundings of the mark are shown.
pub fn render_line(path: &str, line: usize, text: &str, marked: Range<usize>, help: Option<&str>) -> String {
    let before = text[..marked.start].rsplit('\n').next().unwrap_or_default();
    let after = text[marked.start..].split('\n').next().unwrap_or_default();
    let column = before.chars().count() + 1;
    let left = shown(before, column.saturating_sub(CONTEXT + 1), CONTEXT);
    let right = shown(after, 0, 2 * CONTEXT);
    let marked_length: usize = right.chars().zip(text[marked].chars()).map(|(shown, _)| shown.len_utf8()).sum();
    let mark = Mark { range: left.len()..left.len() + marked_length, label: "", is_primary: true };
    let excerpt = Excerpt { path: path.to_owned(), line, text: &format!("{left}{right}"), marks: vec![mark] };

    // The line is cut already, so the renderer gets room for all of it, even if each character is a wide one.
    let renderer = Renderer::plain().term_width(8 * CONTEXT);
    let drawn = draw(&renderer, Group::with_level(Level::ERROR), &[excerpt], help);
    // It counts the column in the text that it was given.
    drawn.replacen(&format!(":{line}:{}\n", left.chars().count() + 1), &format!(":{line}:{column}\n"), 1)
}

fn draw<'a>(renderer: &Renderer, heading: Group<'a>, excerpts: &'a [Excerpt<'_>], help: Option<&'a str>) -> String {
    let snippets = excerpts.iter().map(|excerpt| {
        let annotations = excerpt.marks.iter().map(|mark| {
            let kind = if mark.is_primary { AnnotationKind::Primary } else { AnnotationKind::Context };
            kind.span(mark.range.clone()).label(Some(mark.label).filter(|label| !label.is_empty()))
        });
        Snippet::source(excerpt.text).line_start(excerpt.line).path(&excerpt.path).annotations(annotations)
    });
    renderer.render(&[heading.elements(snippets).elements(help.map(|help| Level::HELP.message(help)))])
}

/// A piece of a line, with `…` where it is cut and with nothing in it that would move a terminal's cursor.
fn shown(line: &str, skipped: usize, most: usize) -> String {
    let mut rest = line.chars().skip(skipped).map(|c| if c.is_control() { ' ' } else { c });
    let piece: String = rest.by_ref().take(most).collect();
    format!("{}{piece}{}", if skipped > 0 { "…" } else { "" }, if rest.next().is_some() { "…" } else { "" })
}

#[cfg(test)]
mod tests {
    use super::render_line;

    #[test]
    fn a_huge_line_is_cut_and_keeps_its_column() {
        let text = format!("first\n{}bad{}\nlast", "ä".repeat(100_000), "z".repeat(100_000));
        let start = text.find("bad").unwrap();
        let line = format!("…{}bad{}…", "ä".repeat(60), "z".repeat(117));
        let expected = format!(" --> g.grs:2:100001\n  |\n2 | {line}\n  | {}^^^", " ".repeat(61));
        assert_eq!(render_line("g.grs", 2, &text, start..start + 3, None), expected);
    }

    #[test]
    fn a_mark_may_be_empty_or_run_past_its_line() {
        assert_eq!(render_line("g", 1, "new\n", 3..3, None), " --> g:1:4\n  |\n1 | new\n  |    ^");
        assert_eq!(render_line("g", 1, "a\x1bb\nc", 2..5, None), " --> g:1:3\n  |\n1 | a b\n  |   ^");
        assert!(render_line("g", 7, "", 0..0, Some("write more")).starts_with(" --> g:7:1\n"));
    }
}
