//! XML, read as a stream of elements that know their line.
//!
//! Nothing is ever fetched: a document type is skipped, and the only entities are the five of XML itself.

use std::fmt::{self, Display, Write};
use std::io::{self, BufRead, Read};
use std::path::Path;

use graphwright_core::error::{Error, Result};
use graphwright_io::text::{MAX_TEXT_BYTES, TextReader};
use quick_xml::XmlVersion;
use quick_xml::events::{BytesRef, BytesStart, Event};

use super::FileLine;

pub const DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;

/// The declared encodings that `TextReader` decodes rightly, in lower case and without hyphens.
const ENCODINGS: [&str; 10] =
    ["utf8", "utf16", "utf16le", "utf16be", "ascii", "usascii", "iso88591", "latin1", "windows1252", "cp1252"];

/// The start of an element.
pub struct Tag<'a> {
    pub(super) place: FileLine<'a>,
    /// With its prefix, like the names of the attributes.
    pub name: String,
    pub attributes: Vec<(String, String)>,
}

impl Tag<'_> {
    pub fn local_name(&self) -> &str {
        self.name.rsplit(':').next().unwrap_or_default()
    }

    pub fn line(&self) -> u64 {
        self.place.line
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|pair| pair.0 == name).map(|pair| &*pair.1)
    }

    pub fn need(&self, name: &str) -> Result<&str> {
        self.get(name).ok_or_else(|| self.place.error(format!("`<{}>` has no `{name}`", self.name)))
    }

    pub(crate) fn unsupported(&self, what: &str) -> Error {
        self.place.error(format!("{what} are not supported (`<{}>`)", self.name))
    }
}

/// After each `Tag` that it returns, the caller must take that element's children, its text, or skip it.
pub struct Reader<'a> {
    events: quick_xml::Reader<Counted>,
    buffer: Vec<u8>,
    path: &'a Path,
    depth: usize,
    text: String,
}

impl<'a> Reader<'a> {
    /// Opens a document, and returns its root element.
    pub fn open(path: &'a Path) -> Result<(Self, Tag<'a>)> {
        let mut events = quick_xml::Reader::from_reader(Counted { source: super::open(path)?, line: 1, in_event: 0 });
        events.config_mut().expand_empty_elements = true;
        let mut reader = Self { events, buffer: Vec::new(), path, depth: 0, text: String::new() };
        let root = reader.child()?.ok_or_else(|| reader.place().error("this is not XML: there is no element"))?;
        Ok((reader, root))
    }

    /// The same for a root that must be called `name`.
    pub(crate) fn open_at(path: &'a Path, name: &str) -> Result<Self> {
        let (reader, root) = Self::open(path)?;
        if root.local_name() != name {
            return Err(root.place.error(format!("expected `<{name}>`, found `<{}>`", root.name)));
        }
        Ok(reader)
    }

    pub(super) fn place(&self) -> FileLine<'a> {
        FileLine { path: self.path, line: self.events.get_ref().line }
    }

    /// The next child of the open element, or `None` once that ends.
    pub fn child(&mut self) -> Result<Option<Tag<'a>>> {
        self.text.clear();
        loop {
            let place = self.place();
            self.buffer.clear();
            self.events.get_mut().in_event = 0;
            match self.events.read_event_into(&mut self.buffer).map_err(|cause| place.error(cause))? {
                Event::Start(start) => {
                    self.depth += 1;
                    return tag(&start, place).map(Some);
                }
                Event::End(_) if self.depth == 1 => {
                    self.depth = 0;
                    let more = self.child()?;
                    return more.map_or(Ok(None), |tag| Err(tag.place.error("there is a second root element")));
                }
                Event::End(_) => {
                    self.depth = self.depth.saturating_sub(1);
                    return Ok(None);
                }
                Event::Text(text) => self.text.push_str(&text),
                Event::CData(text) => self.text.push_str(&text),
                Event::GeneralRef(reference) => self.text.push_str(&entity(&reference, place)?),
                Event::Decl(declaration) => match declaration.encoding() {
                    Some(Ok(name)) if !ENCODINGS.contains(&&*name.to_lowercase().replace(['-', '_'], "")) => {
                        return Err(
                            place.error(format!("the encoding {name} is not supported; save the file as UTF-8"))
                        );
                    }
                    _ => {}
                },
                Event::Eof if self.depth > 0 => return Err(place.error("the file ends inside an element")),
                Event::Eof => return Ok(None),
                _ => {}
            }
            if self.text.len() > MAX_TEXT_BYTES {
                return Err(place.error(too_long()));
            }
        }
    }

    /// The content of the open element, unless it has children.
    pub fn text(&mut self) -> Result<Option<String>> {
        if self.child()?.is_none() {
            return Ok(Some(self.take_text()));
        }
        self.skip()?;
        self.skip().map(|()| None)
    }

    /// The text before the end that [`Self::child`] has just met.
    pub fn take_text(&mut self) -> String {
        std::mem::take(&mut self.text)
    }

    /// Passes over the rest of the open element.
    pub fn skip(&mut self) -> Result<()> {
        let outside = self.depth.saturating_sub(1);
        while self.depth > outside {
            self.child()?;
        }
        Ok(())
    }
}

fn tag<'a>(start: &BytesStart, place: FileLine<'a>) -> Result<Tag<'a>> {
    let mut attributes = Vec::new();
    // GrGen.NET repeats an attribute for each target of a reference.
    for attribute in start.attributes().with_checks(false) {
        let attribute = attribute.map_err(|cause| place.error(cause))?;
        let value = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(|cause| place.error(cause))?;
        attributes.push((attribute.key.0.to_owned(), value.into_owned()));
    }
    Ok(Tag { place, name: start.name().0.to_owned(), attributes })
}

fn entity(reference: &BytesRef, place: FileLine) -> Result<String> {
    let character = reference.resolve_char_ref().map_err(|cause| place.error(cause))?;
    let text =
        character.map(String::from).or_else(|| quick_xml::escape::resolve_xml_entity(reference).map(String::from));
    text.ok_or_else(|| place.error(format!("the entity `&{:.60};` is not one of XML's own", &**reference)))
}

fn too_long() -> String {
    format!("a tag or text is longer than {} MiB", MAX_TEXT_BYTES >> 20)
}

/// Counts lines, and bounds what the parser gathers for one event.
struct Counted {
    source: TextReader,
    line: u64,
    in_event: usize,
}

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?.read(buffer).inspect(|&count| self.consume(count))
    }
}

impl BufRead for Counted {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.in_event > MAX_TEXT_BYTES { Err(io::Error::other(too_long())) } else { self.source.fill_buf() }
    }

    fn consume(&mut self, count: usize) {
        if count > 0
            && let Ok(bytes) = self.source.fill_buf()
        {
            self.line += bytes.iter().take(count).filter(|&&byte| byte == b'\n').count() as u64;
        }
        self.in_event += count;
        self.source.consume(count);
    }
}

/// Displays text as the content of an element or of an attribute.
pub struct Escaped<'a>(&'a str);

/// Fails for the control characters, which XML cannot hold in any form.
pub fn escaped(text: &str) -> io::Result<Escaped<'_>> {
    match text.chars().find(|&c| (c < ' ' && !"\t\n\r".contains(c)) || matches!(c, '\u{fffe}' | '\u{ffff}')) {
        Some(c) => {
            let start: String = text.chars().take(60).collect();
            Err(io::Error::other(format!("XML cannot hold the character U+{:04X} in {start:?}", u32::from(c))))
        }
        None => Ok(Escaped(text)),
    }
}

impl Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.chars().try_for_each(|c| match c {
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '&' => f.write_str("&amp;"),
            '"' => f.write_str("&quot;"),
            '\t' | '\n' | '\r' => write!(f, "&#{};", u32::from(c)),
            _ => f.write_char(c),
        })
    }
}

/// Marks the ids that stand for persistent names. Those of other tools do not become names, as in GrGen.NET.
const NAME_MARK: &str = "gw.";

/// A persistent name in the few characters that an XML id may have: `$1F` is `gw..1F`, and `a b` is `gw.a-20-b`.
pub fn id_of(name: &str) -> String {
    let mut id = NAME_MARK.to_owned();
    for c in name.chars() {
        match c {
            '$' => id.push('.'),
            _ if c.is_ascii_alphanumeric() || c == '_' => id.push(c),
            _ => id += &format!("-{:x}-", u32::from(c)),
        }
    }
    id
}

/// The reverse of [`id_of`].
pub fn name_of(id: &str) -> Option<String> {
    let piece = |(index, piece): (usize, &str)| match index % 2 {
        0 => Some(piece.replace('.', "$")),
        _ => char::from_u32(u32::from_str_radix(piece, 16).ok()?).map(String::from),
    };
    id.strip_prefix(NAME_MARK)?.split('-').enumerate().map(piece).collect()
}
