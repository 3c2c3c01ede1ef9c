//! The one place that turns files into text.
//!
//! People save files with a byte order mark, as UTF-16, in Windows-1252, with CRLF, or gzipped. Whatever the file
//! holds, readers get UTF-8 with `\n` line ends. The encoding and the compression are told from the content.

use std::fs::File;
use std::io::{self, BufRead, Read};
use std::path::{Path, PathBuf};

/// The most text that is held in memory at once: a whole file, or one line of a streamed file.
pub const MAX_TEXT_BYTES: usize = 256 << 20;

const CHUNK_BYTES: usize = 64 << 10;
const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];

/// The characters of the bytes 0x80 to 0x9F, the only range where Windows-1252 differs from Unicode.
const WINDOWS_1252: [char; 32] = [
    '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8d}', 'Ž', '\u{8f}', '\u{90}', '‘', '’',
    '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9d}', 'ž', 'Ÿ',
];

/// Reads a whole file as text.
pub fn read(path: &Path) -> io::Result<String> {
    open(path)?.into_string()
}

/// Opens a file for reading as a stream of text.
pub fn open(path: &Path) -> io::Result<TextReader> {
    let (head, rest) = peek(Box::new(File::open(path)?))?;
    TextReader::new(if head.starts_with(&GZIP_MAGIC) { gunzip(rest)? } else { rest })
}

/// The file that `written` names, relative to `folder`.
///
/// Scripts made on Windows use backslashes and are careless about case, so if no file has exactly that name, those
/// spellings are tried too. The result need not exist.
pub fn resolve(folder: &Path, written: &str) -> PathBuf {
    let exact = folder.join(written);
    if exact.exists() {
        return exact;
    }
    let slashed = written.replace('\\', "/");
    let mut path = folder.to_path_buf();
    for part in Path::new(&slashed).components() {
        let next = path.join(part);
        path = if next.exists() { next } else { only_entry_ignoring_case(&path, part.as_os_str()).unwrap_or(next) };
    }
    path
}

/// The file to write that `written` names. Only its folder is looked for, so that no other file is ever replaced.
pub fn resolve_folder(written: &str) -> PathBuf {
    match written.rfind(['/', '\\']) {
        Some(at) => resolve(Path::new(""), &written[..=at]).join(&written[at + 1..]),
        None => written.into(),
    }
}

fn only_entry_ignoring_case(folder: &Path, name: &std::ffi::OsStr) -> Option<PathBuf> {
    let listed = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
    let mut found = listed.read_dir().ok()?.flatten().map(|e| e.file_name()).filter(|n| n.eq_ignore_ascii_case(name));
    let first = found.next()?;
    found.next().is_none().then(|| folder.join(first))
}

/// The ending that tells a file's format, in lower case and without a final `.gz`: `grs` for `Big.GRS.gz`.
pub fn ending(path: &Path) -> String {
    let path = if has_gzip_ending(path) { Path::new(path.file_stem().unwrap_or_default()) } else { path };
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Whether the name asks for compression.
pub fn has_gzip_ending(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("gz"))
}

/// The first bytes of `source`, and a reader that still yields them.
fn peek(mut source: Box<dyn Read>) -> io::Result<(Vec<u8>, Box<dyn Read>)> {
    let mut head = Vec::new();
    source.by_ref().take(4).read_to_end(&mut head)?;
    Ok((head.clone(), Box::new(io::Cursor::new(head).chain(source))))
}

#[cfg(feature = "gzip")]
fn gunzip(source: Box<dyn Read>) -> io::Result<Box<dyn Read>> {
    /// Graph files shrink about twentyfold; only files made to do harm shrink this much.
    const MAX_RATIO: u64 = 200;
    /// So much text is harmless, however well it is packed.
    const ALWAYS_ALLOWED: u64 = 32 << 20;

    /// The packed bytes are counted by what is left of an endless allowance.
    struct Bounded {
        decoder: flate2::read::MultiGzDecoder<io::Take<Box<dyn Read>>>,
        unpacked: u64,
    }
    impl Read for Bounded {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            let packed = u64::MAX - self.decoder.get_ref().limit();
            if self.unpacked > packed.saturating_mul(MAX_RATIO).max(ALWAYS_ALLOWED) {
                return Err(invalid(format!("the file unpacks to more than {MAX_RATIO} times its size")));
            }
            let damaged = |cause| invalid(format!("the gzip data is damaged or cut short ({cause})"));
            self.decoder.read(buffer).map_err(damaged).inspect(|&count| self.unpacked += count as u64)
        }
    }
    Ok(Box::new(Bounded { decoder: flate2::read::MultiGzDecoder::new(source.take(u64::MAX)), unpacked: 0 }))
}

#[cfg(not(feature = "gzip"))]
fn gunzip(_: Box<dyn Read>) -> io::Result<Box<dyn Read>> {
    Err(invalid("the file is gzipped, and this program was built without the feature `gzip`".into()))
}

fn invalid(message: String) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, message)
}

#[derive(Clone, Copy)]
enum Encoding {
    /// UTF-8, where each byte that is not part of a valid character counts as Windows-1252.
    Bytes,
    Utf16(fn([u8; 2]) -> u16),
}

/// A stream of UTF-8 text with `\n` line ends.
pub struct TextReader {
    source: Box<dyn Read>,
    encoding: Encoding,
    /// Bytes that are read but not decoded: at most the start of one character between calls.
    raw: Vec<u8>,
    text: String,
    consumed: usize,
    after_carriage_return: bool,
}

impl TextReader {
    /// Decodes the bytes of `source`, which must not be compressed.
    pub fn new(source: Box<dyn Read>) -> io::Result<Self> {
        let (head, mut source) = peek(source)?;
        let (encoding, mark_length) = match head[..] {
            [0xff, 0xfe, 0, 0] | [0, 0, 0xfe, 0xff] => {
                return Err(invalid("the file is UTF-32; save it as UTF-8".into()));
            }
            [0xef, 0xbb, 0xbf, ..] => (Encoding::Bytes, 3),
            [0xff, 0xfe, ..] => (Encoding::Utf16(u16::from_le_bytes), 2),
            [0xfe, 0xff, ..] => (Encoding::Utf16(u16::from_be_bytes), 2),
            [1..=0x7f, 0, ..] => (Encoding::Utf16(u16::from_le_bytes), 0),
            [0, 1..=0x7f, ..] => (Encoding::Utf16(u16::from_be_bytes), 0),
            _ => (Encoding::Bytes, 0),
        };
        source.read_exact(&mut [0; 3][..mark_length])?;
        Ok(Self { source, encoding, raw: Vec::new(), text: String::new(), consumed: 0, after_carriage_return: false })
    }

    /// All the text that is left.
    pub fn into_string(mut self) -> io::Result<String> {
        let mut all = String::new();
        while self.append_lines(&mut all)? {}
        Ok(all)
    }

    /// Appends some whole lines to `buffer`, or the unfinished last line. Returns whether there was any text left.
    pub fn append_lines(&mut self, buffer: &mut String) -> io::Result<bool> {
        let start = buffer.len();
        while !self.fill_buf()?.is_empty() {
            let rest =
                self.text.get(self.consumed..).ok_or_else(|| invalid("read stopped inside a character".into()))?;
            let line_end = rest.rfind('\n');
            let taken = line_end.map_or(rest.len(), |at| at + 1);
            if buffer.len() + taken > MAX_TEXT_BYTES {
                return Err(invalid(format!("the text is longer than the limit of {} MiB", MAX_TEXT_BYTES >> 20)));
            }
            buffer.push_str(&rest[..taken]);
            self.consumed += taken;
            if line_end.is_some() {
                break;
            }
        }
        Ok(buffer.len() > start)
    }

    /// Replaces the text by the next piece. Returns whether more may follow.
    fn decode_chunk(&mut self) -> io::Result<bool> {
        let more = self.source.by_ref().take(CHUNK_BYTES as u64).read_to_end(&mut self.raw)? > 0;
        self.text.clear();
        self.consumed = 0;
        let used = match self.encoding {
            Encoding::Bytes => decode_bytes(&self.raw, more, &mut self.text),
            Encoding::Utf16(unit) => decode_utf16(&self.raw, unit, more, &mut self.text)?,
        };
        self.raw.drain(..used);
        self.unify_line_ends();
        Ok(more)
    }

    fn unify_line_ends(&mut self) {
        if self.text.is_empty() {
            return;
        }
        if self.after_carriage_return && self.text.starts_with('\n') {
            self.consumed = 1;
        }
        self.after_carriage_return = self.text.ends_with('\r');
        if self.text.contains('\r') {
            self.text = self.text.replace("\r\n", "\n").replace('\r', "\n");
        }
    }
}

/// Appends what `raw` holds to `text`, and returns how many bytes that took.
fn decode_bytes(raw: &[u8], more_follows: bool, text: &mut String) -> usize {
    let mut rest = raw;
    loop {
        let error = match std::str::from_utf8(rest) {
            Ok(valid) => {
                text.push_str(valid);
                return raw.len();
            }
            Err(error) => error,
        };
        let (valid, after) = rest.split_at(error.valid_up_to());
        text.push_str(&String::from_utf8_lossy(valid));
        if error.error_len().is_none() && more_follows {
            return raw.len() - after.len();
        }
        let byte = after[0];
        text.push(WINDOWS_1252.get(usize::from(byte) - 0x80).copied().unwrap_or(char::from(byte)));
        rest = &after[1..];
    }
}

fn decode_utf16(raw: &[u8], unit: fn([u8; 2]) -> u16, more_follows: bool, text: &mut String) -> io::Result<usize> {
    let damaged = || invalid("the UTF-16 text is damaged or cut short".into());
    let (mut pairs, odd_byte) = raw.as_chunks::<2>();
    if !more_follows && !odd_byte.is_empty() {
        return Err(damaged());
    }
    if let [complete @ .., last] = pairs
        && more_follows
        && (0xd800..0xdc00).contains(&unit(*last))
    {
        pairs = complete;
    }
    for character in char::decode_utf16(pairs.iter().map(|&pair| unit(pair))) {
        text.push(character.map_err(|_| damaged())?);
    }
    Ok(pairs.len() * 2)
}

impl BufRead for TextReader {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.consumed == self.text.len() && self.decode_chunk()? {}
        Ok(&self.text.as_bytes()[self.consumed..])
    }

    fn consume(&mut self, amount: usize) {
        self.consumed += amount;
    }
}

impl Read for TextReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let amount = self.fill_buf()?.read(buffer)?;
        self.consume(amount);
        Ok(amount)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decode(bytes: impl Into<Vec<u8>>) -> io::Result<String> {
        TextReader::new(Box::new(io::Cursor::new(bytes.into())))?.into_string()
    }

    #[test]
    fn every_encoding_gives_the_same_text() {
        // The odd length moves each character, and each CRLF, across a chunk border at some point.
        let clean = "größe €𝄞 x\n".repeat(CHUNK_BYTES);
        let windows = clean.replace('\n', "\r\n");
        let marked = format!("\u{feff}{windows}");
        let little = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
        let big = |text: &str| text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>();
        for bytes in [little(&marked), big(&marked), little(&windows), big(&clean), marked.into(), windows.into()] {
            assert!(decode(bytes).unwrap() == clean);
        }
    }

    #[test]
    fn stray_bytes_are_windows_1252() {
        assert_eq!(decode(*b"gr\xf6\xdfe \x80\rcaf\xe9").unwrap(), "größe €\ncafé");
    }

    #[test]
    fn truncated_utf16_is_refused() {
        assert!(decode(*b"\xff\xfea\0b").unwrap_err().to_string().contains("cut short"));
    }

    #[test]
    fn paths_from_windows_are_found() {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR"));
        assert!(resolve(folder, "SRC\\Text.rs").is_file());
        assert_eq!(resolve(folder, "no\\such.grs"), folder.join("no/such.grs"));
        assert_eq!(ending(Path::new("a.b/Big.GRS.Gz")), "grs");
    }
}
