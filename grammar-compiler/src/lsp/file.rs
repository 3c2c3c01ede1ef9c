//! One file as the server sees it, and the protocol's ways to name a file and a place in it.

use std::cell::OnceCell;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use gen_lsp_types::{self as lsp, Position};
use graphwright_front::syntax::outline::{Declaration, Kind, Outline};
use graphwright_io::text;
use graphwright_shell::shell::inspect::{self, Inspection};

pub struct Lines {
    pub text: Arc<str>,
    starts: Vec<usize>,
}

impl Lines {
    pub fn new(text: Arc<str>) -> Self {
        Self { starts: std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect(), text }
    }

    /// A position beyond the end of a line or of the text stands for that end. Its column counts UTF-16 units.
    pub fn offset(&self, position: Position) -> usize {
        let Some(&start) = self.starts.get(position.line as usize) else { return self.text.len() };
        let mut units = 0;
        let before = self.text[start..].chars().take_while(|&character| {
            units += character.len_utf16();
            character != '\n' && units <= position.character as usize
        });
        start + before.map(char::len_utf8).sum::<usize>()
    }

    pub fn position(&self, offset: usize) -> Position {
        let offset = offset.min(self.text.len());
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        let column = self.text.get(self.starts[line]..offset).unwrap_or_default().encode_utf16().count();
        Position { line: line as u32, character: column as u32 }
    }

    pub fn range(&self, range: &Range<usize>) -> lsp::Range {
        lsp::Range { start: self.position(range.start), end: self.position(range.end) }
    }
}

pub struct File {
    /// As from [`identity`].
    pub path: PathBuf,
    pub lines: Lines,
    outline: OnceCell<Outline>,
}

impl File {
    pub fn grammar(path: &Path, text: Arc<str>) -> Self {
        Self { path: identity(path), lines: Lines::new(text), outline: OnceCell::new() }
    }

    pub fn script(path: &Path, text: &str, inspection: &Inspection) -> Self {
        let mut outline = Outline { files: inspection.files.clone(), ..Outline::default() };
        for (part, is_sequence) in &inspection.named {
            let mut own = Outline::default();
            own.add_loose(text, part.clone(), part.clone(), None);
            let line = &text[text[..part.start].rfind(['\n', ';']).map_or(0, |at| at + 1)..];
            let command = line.split_whitespace().next().unwrap_or_default();
            if !is_sequence {
                let is_keyword = |range: &Range<usize>| {
                    let word = &text[range.clone()];
                    let is_placed = text[..range.start].ends_with([':', '.', '<', '(', '-', '=', ',']);
                    !is_placed && inspect::commands().chain(inspect::keywords(command)).any(|it| it == word)
                };
                own.words.retain(|word| !is_keyword(&word.range));
                own.declarations.iter_mut().for_each(|declaration| declaration.kind = Kind::Global);
            }
            for (position, word) in own.words.iter().enumerate() {
                let (before, after) = (&text[..word.range.start], text[word.range.end..].trim_start_matches(' '));
                let is_marked = before.strip_suffix("::").is_some_and(|it| !it.ends_with(char::is_alphanumeric));
                let kind = match position {
                    0 if command == "def" => Kind::Action,
                    0 if !is_sequence && after.starts_with('=') => Kind::Global,
                    _ if is_marked => Kind::Global,
                    _ => continue,
                };
                let (name, qualified) = (word.range.clone(), text[word.range.clone()].to_owned());
                let whole = if kind == Kind::Action { part.clone() } else { name.clone() };
                own.declarations.push(Declaration { kind, qualified, name, whole, scope: 0..0, parent: None });
            }
            own.declarations.sort_by_key(|declaration| declaration.name.start);
            outline.declarations.extend(own.declarations);
            outline.words.extend(own.words);
        }
        Self { path: identity(path), lines: Lines::new(text.into()), outline: outline.into() }
    }

    pub fn text(&self) -> &str {
        &self.lines.text
    }

    pub fn outline(&self) -> &Outline {
        self.outline.get_or_init(|| Outline::of_grammar(self.text()))
    }
}

pub fn is_script(path: &Path) -> bool {
    matches!(&*text::ending(path), "grs" | "grsi")
}

/// The same for all paths that lead to one file, even one that is not saved yet.
pub fn identity(path: &Path) -> PathBuf {
    let unsaved = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(unsaved).unwrap_or_else(|| path.to_owned())
}

/// A buffer without a file gets its URI for a path.
pub fn path_of(uri: &str) -> Option<PathBuf> {
    let Some(encoded) = uri.strip_prefix("file://") else { return Some(uri.into()) };
    let mut pieces = encoded.split('%');
    let mut bytes = Vec::from(pieces.next()?);
    for piece in pieces {
        bytes.push(u8::from_str_radix(piece.get(..2)?, 16).ok()?);
        bytes.extend(piece[2..].bytes());
    }
    let path = String::from_utf8(bytes).ok()?;
    Some(identity(Path::new(if cfg!(windows) { path.trim_start_matches('/') } else { &path })))
}

pub fn uri_of(path: &Path) -> String {
    let path = path.to_string_lossy();
    let path =
        if cfg!(windows) { format!("/{}", path.trim_start_matches(r"\\?\")).replace('\\', "/") } else { path.into() };
    let encode = |byte: u8| match byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    format!("file://{}", path.bytes().map(encode).collect::<String>())
}
