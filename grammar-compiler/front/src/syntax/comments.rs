//! The comment that belongs to a declaration.

use super::lexer::{self, Dialect, Kind};

/// The words of the comment on the declaration at `offset`, which must be the first on its line: the comment on the
/// lines right above it, or else the one at the end of its line.
pub fn comment_of(text: &str, offset: usize) -> String {
    let start = text[..offset].rfind('\n').map_or(0, |at| at + 1);
    if text[start..offset].contains(['{', '}', ';']) {
        return String::new();
    }
    let end = text[offset..].find('\n').map_or(text.len(), |at| offset + at);
    let behind = || {
        let last = lexer::lex(text, offset..end, Dialect::Grammar).last();
        last.filter(|it| it.kind == Kind::Comment).map(|it| &text[it.range])
    };
    let lines = above(&text[..start]).or_else(behind).unwrap_or_default().lines().map(words);
    lines.collect::<Vec<_>>().join("\n").trim().to_owned()
}

/// The line comments, or the block comment, with which `before` ends.
fn above(before: &str) -> Option<&str> {
    let lines = || before.split_inclusive('\n').rev();
    let length: usize = lines().take_while(|line| line.trim_start().starts_with("//")).map(str::len).sum();
    if length > 0 {
        return Some(&before[before.len() - length..]);
    }
    let start = lines().next().filter(|line| line.trim_end().ends_with("*/")).and_then(|_| before.rfind("/*"))?;
    before[..start].rsplit('\n').next()?.trim().is_empty().then(|| &before[start..])
}

fn words(line: &str) -> &str {
    line.trim().trim_end_matches("*/").trim_start_matches(['/', '*']).trim()
}

#[cfg(test)]
mod tests {
    use super::comment_of;

    fn of_x(text: &str) -> String {
        comment_of(text, text.find('X').unwrap())
    }

    #[test]
    fn a_comment_belongs_to_the_declaration_that_it_touches() {
        assert_eq!(of_x("// Far.\n\n// One,\n/// two.\nnode class X; // Behind."), "One,\ntwo.");
        assert_eq!(of_x("/**\n * A block.\n */\nrule X {"), "A block.");
        assert_eq!(of_x("a:int; /* Of a. */\n  X:string = \"//\"; // Behind."), "Behind.");
        assert_eq!(of_x("// Of the class.\nnode class A { X:int; }"), "");
    }
}
