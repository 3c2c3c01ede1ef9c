//! The grammar's comments as doc comments.

use graphwright_front::source::Span;
use proc_macro2::TokenStream;
use quote::quote;

use super::Typed;

impl Typed<'_, '_> {
    /// The user's comment on the declaration at `place`, if there is one, and then our own `summary`.
    pub(super) fn doc(&self, place: Option<&Span>, summary: &str) -> TokenStream {
        let comment = place.map(|place| self.sources.comment(*place));
        let mut lines: Vec<_> = comment.unwrap_or_default().lines().map(as_prose).collect();
        lines.extend((!lines.is_empty()).then(String::new));
        lines.push(summary.to_owned());
        let lines = lines.iter().map(|line| if line.is_empty() { String::new() } else { format!(" {line}") });
        quote!(#(#[doc = #lines])*)
    }
}

/// Markdown for `line` in which nothing is a link, a tag or a block of code, which rustdoc would compile and run.
fn as_prose(line: &str) -> String {
    let is_visible =
        |letter: &char| !letter.is_control() && !matches!(letter, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    let line: String = line.replace('\t', " ").chars().filter(is_visible).collect();
    let line = line.trim();
    let has_spans = line.matches('`').count().is_multiple_of(2) && !line.contains("``");
    let (mut prose, mut in_span) = (String::new(), false);
    let marker = line.find(|letter: char| !letter.is_ascii_digit());
    for (position, letter) in line.char_indices() {
        let starts_block = Some(position) == marker && "-+=.)".contains(letter);
        if letter == '`' && has_spans {
            in_span = !in_span;
        } else if !in_span && (starts_block || "\\`*_[]<>#~|&".contains(letter)) {
            prose.push('\\');
        }
        prose.push(letter);
    }
    prose
}

#[cfg(test)]
mod tests {
    use super::as_prose;

    #[test]
    fn a_comment_never_becomes_code_or_markup() {
        assert_eq!(as_prose("Counts `a<b>` in [r]."), r"Counts `a<b>` in \[r\].");
        assert_eq!(as_prose("```"), r"\`\`\`");
        assert_eq!(as_prose("\u{202E}     exit(1);"), "exit(1);");
        assert_eq!(as_prose("-     exit(1);"), r"\-     exit(1);");
        assert_eq!(as_prose("12. <script>"), r"12\. \<script\>");
    }
}
