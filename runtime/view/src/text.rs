//! Measuring, shortening and escaping text. Whatever a name or a value holds, it stays text.

use std::fmt::Write;

/// The widths of the characters from the blank to `~` in Helvetica and its look-alikes, in hundredths of the size.
#[rustfmt::skip]
const WIDTHS: [u8; 95] = [
    28, 28, 36, 56, 56, 89, 67, 19, 33, 33, 39, 58, 28, 33, 28, 28, 56, 56, 56, 56, 56, 56, 56, 56, 56, 56, 28, 28,
    58, 58, 58, 56, 102, 67, 67, 72, 72, 67, 61, 78, 72, 28, 50, 67, 56, 83, 72, 78, 67, 78, 72, 67, 61, 72, 67, 94,
    67, 67, 61, 28, 28, 28, 47, 56, 33, 56, 56, 50, 56, 56, 28, 56, 56, 22, 22, 50, 22, 83, 56, 56, 56, 56, 33, 50,
    28, 56, 50, 72, 50, 50, 50, 33, 26, 33, 58,
];

pub fn width(text: &str, size: f32, bold: bool) -> f32 {
    let of = |c: char| match WIDTHS.get((c as usize).wrapping_sub(32)) {
        Some(&width) => f32::from(width),
        None if c < '\u{2000}' => 64.0,
        None => 100.0,
    };
    text.chars().map(of).sum::<f32>() * size * if bold { 0.0108 } else { 0.01 }
}

/// One line of at most `most` characters, with nothing in it that would steer a terminal.
pub fn shortened(text: &str, most: usize) -> String {
    let mut line: Vec<_> = text.chars().take(most + 1).map(|c| if c.is_control() { ' ' } else { c }).collect();
    if line.len() > most {
        line.truncate(most.saturating_sub(1));
        line.push('…');
    }
    line.into_iter().collect()
}

/// Breaks a sentence at blanks into lines of about `most` characters.
pub fn wrapped(text: &str, most: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut().filter(|line| line.len() + word.len() < most) {
            Some(line) => *line += &format!(" {word}"),
            None => lines.push(word.to_owned()),
        }
    }
    lines
}

/// `1,234 nodes`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

pub fn grouped(count: usize) -> String {
    if count < 1000 { count.to_string() } else { format!("{},{:03}", grouped(count / 1000), count % 1000) }
}

/// For SVG and HTML. What XML cannot hold becomes U+FFFD, since a picture must not fail over one character.
pub(crate) fn markup(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '<' | '>' | '&' | '"' | '\'' => _ = write!(escaped, "&#{};", u32::from(c)),
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => escaped.push('\u{fffd}'),
            _ => escaped.push(c),
        }
    }
    escaped
}
