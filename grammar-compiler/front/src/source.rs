//! The files of a grammar, and places in them.
//!
//! Every later phase names a place by a [`Span`], which is small and copyable. Only a message or a generated comment
//! needs a line and a column, so those are worked out on request.

use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use graphwright_core::diagnostic::MaybeWritten;
use graphwright_io::text;

/// A file in [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(u32);

impl FileId {
    /// Its position in [`Sources::files`].
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A range of bytes in the decoded text of a file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// After every place in every file.
    pub(crate) const NOWHERE: Span = Span { file: FileId(u32::MAX), start: 0, end: 0 };

    pub fn new(file: FileId, range: Range<usize>) -> Span {
        Span { file, start: range.start as u32, end: range.end as u32 }
    }

    /// From the start of `self` to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        if self.file == last.file { Span { end: last.end.max(self.end), ..self } } else { self }
    }

    pub fn contains(self, inner: Span) -> bool {
        self.file == inner.file && self.start <= inner.start && inner.end <= self.end
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// The empty span stands for a built-in.
impl MaybeWritten for Span {
    fn is_written(&self) -> bool {
        *self != Span::default() && *self != Span::NOWHERE
    }
}

/// A line and a column, both counted from 1; the column counts characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

#[derive(Clone, Debug)]
pub struct SourceFile {
    /// As the user would name it: relative to the working folder if the main file was.
    pub path: PathBuf,
    /// The path without its folder.
    pub name: Arc<str>,
    pub text: Arc<str>,
    line_starts: Vec<u32>,
}

impl SourceFile {
    pub fn line(&self, offset: u32) -> u32 {
        self.line_starts.partition_point(|&start| start <= offset) as u32
    }

    pub fn position(&self, offset: u32) -> Position {
        let line = self.line(offset) as usize;
        let before = self.text.get(self.line_starts[line - 1] as usize..offset as usize).unwrap_or_default();
        Position { line: line as u32, column: before.chars().count() as u32 + 1 }
    }

    /// The whole lines that `span` touches, and the number of the first.
    pub fn lines_around(&self, span: Span) -> (Range<usize>, u32) {
        let first = self.line_starts.partition_point(|&start| start <= span.start);
        let after = self.line_starts.partition_point(|&start| start <= span.end);
        let end = self.line_starts.get(after).map_or(self.text.len(), |&start| start as usize);
        (self.line_starts[first - 1] as usize..end, first as u32)
    }
}

/// All files that were read, the main file first.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<SourceFile>,
}

impl Sources {
    pub fn add(&mut self, path: PathBuf, text: &str) -> FileId {
        let breaks = text.bytes().enumerate().filter(|&(_, byte)| byte == b'\n');
        let line_starts = std::iter::once(0).chain(breaks.map(|(at, _)| at as u32 + 1)).collect();
        let name = path.file_name().unwrap_or_default().to_string_lossy().into();
        self.files.push(SourceFile { path, name, text: text.into(), line_starts });
        FileId(self.files.len() as u32 - 1)
    }

    pub fn file(&self, id: FileId) -> &SourceFile {
        &self.files[id.0 as usize]
    }

    pub fn files(&self) -> &[SourceFile] {
        &self.files
    }

    pub fn text(&self, span: Span) -> &str {
        &self.file(span.file).text[span.range()]
    }

    /// The words of the comment that documents the declaration at `span`. They are empty if there is none.
    pub fn comment(&self, span: Span) -> String {
        crate::syntax::comment_of(&self.file(span.file).text, span.start as usize)
    }
}

/// Where the text of files comes from: the disk, or an editor's buffers.
pub type Reader<'a> = &'a (dyn Fn(&Path) -> io::Result<String> + Sync);

/// The file that `#include` or `using` means by `written`, in the file `from`.
pub fn path_beside(from: &Path, written: &str) -> PathBuf {
    text::resolve(from.parent().unwrap_or(Path::new("")), written)
}

pub fn is_model_file(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("gm"))
}
