//! JSON, read as a stream.
//!
//! The reader of serde_json would refuse the `NaN` and `Infinity` that Python writes.
//! Numbers stay text here, so a `long` keeps all its digits.

use std::io::BufRead;
use std::path::Path;

use graphwright_core::error::{Error, Result};
use graphwright_io::text::MAX_TEXT_BYTES;

use super::FileLine;
use super::datum::Datum;

const MAX_DEPTH: usize = 100;

pub struct Reader<'a, R> {
    source: R,
    pub place: FileLine<'a>,
    depth: usize,
}

/// The one value that `text` holds.
pub fn parse(text: &str) -> Option<Datum> {
    let mut reader = Reader::new(text.as_bytes(), Path::new(""));
    reader.value().ok().filter(|_| reader.end().is_ok())
}

impl<'a, R: BufRead> Reader<'a, R> {
    pub fn new(source: R, path: &'a Path) -> Self {
        Self { source, place: FileLine { path, line: 1 }, depth: 0 }
    }

    /// Reads an object. `member` gets each key, and must read the value.
    pub fn object(&mut self, mut member: impl FnMut(&mut Self, String) -> Result<()>) -> Result<()> {
        self.enclosed(b'{', b'}', |reader| {
            let key = reader.string()?;
            reader.expect(b':')?;
            member(reader, key)
        })
    }

    /// Reads a list. `item` must read one value.
    pub fn list(&mut self, item: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        self.enclosed(b'[', b']', item)
    }

    /// Reads any value. An object becomes the list of its pairs.
    pub fn value(&mut self) -> Result<Datum> {
        let mut items = Vec::new();
        match self.next_token()? {
            Some(b'"') => return self.string().map(Datum::Text),
            Some(b'[') => self.list(|reader| reader.value().map(|item| items.push(item)))?,
            Some(b'{') => self.object(|reader, key| {
                reader.value().map(|value| items.push(Datum::List(vec![Datum::Text(key), value])))
            })?,
            _ => return self.word(),
        }
        Ok(Datum::List(items))
    }

    pub fn end(&mut self) -> Result<()> {
        if self.next_token()?.is_none() { Ok(()) } else { Err(self.expected("the end of the file")) }
    }

    fn enclosed(&mut self, opening: u8, closing: u8, mut item: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        self.expect(opening)?;
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(self.place.error(format!("values are nested more than {MAX_DEPTH} deep")));
        }
        while self.next_token()? != Some(closing) {
            item(self)?;
            if self.next_token()? != Some(closing) {
                self.expect(b',')?;
            }
        }
        self.depth -= 1;
        self.expect(closing)
    }

    fn word(&mut self) -> Result<Datum> {
        let word = self.take_while(Vec::new(), |byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte))?;
        match &*String::from_utf8_lossy(&word) {
            "null" => Ok(Datum::Null),
            "" => Err(self.expected("a value")),
            word if matches!(word, "true" | "false") || word.parse::<f64>().is_ok() => Ok(Datum::Word(word.to_owned())),
            word => Err(self.place.error(format!("expected a value, found `{word:.60}`"))),
        }
    }

    fn string(&mut self) -> Result<String> {
        self.expect(b'"')?;
        let mut bytes = Vec::new();
        loop {
            bytes = self.take_while(bytes, |byte| !b"\"\\\n".contains(&byte))?;
            match self.take()? {
                Some(b'"') => return String::from_utf8(bytes).map_err(|cause| self.place.error(cause)),
                Some(b'\\') => bytes.extend(self.escape()?.encode_utf8(&mut [0; 4]).bytes()),
                _ => return Err(self.place.error("the string has no closing quote")),
            }
        }
    }

    fn escape(&mut self) -> Result<char> {
        let found = match self.take()? {
            Some(byte @ (b'"' | b'\\' | b'/')) => Some(byte.into()),
            Some(b'b') => Some('\u{8}'),
            Some(b'f') => Some('\u{c}'),
            Some(b'n') => Some('\n'),
            Some(b'r') => Some('\r'),
            Some(b't') => Some('\t'),
            Some(b'u') => {
                let mut units = vec![self.code_unit()?];
                if (0xd800..0xdc00).contains(&units[0]) && [self.take()?, self.take()?] == [Some(b'\\'), Some(b'u')] {
                    units.push(self.code_unit()?);
                }
                char::decode_utf16(units).next().and_then(Result::ok)
            }
            _ => None,
        };
        found.ok_or_else(|| self.place.error("the string has an invalid escape"))
    }

    fn code_unit(&mut self) -> Result<u16> {
        (0..4).try_fold(0, |unit, _| {
            let digit = self.take()?.and_then(|byte| char::from(byte).to_digit(16));
            digit.map(|digit| unit << 4 | digit as u16).ok_or_else(|| self.place.error("`\\u` needs four hex digits"))
        })
    }

    fn expect(&mut self, byte: u8) -> Result<()> {
        if self.next_token()? != Some(byte) {
            return Err(self.expected(&format!("`{}`", char::from(byte))));
        }
        self.source.consume(1);
        Ok(())
    }

    fn expected(&mut self, what: &str) -> Error {
        let found = match self.source.fill_buf().ok().and_then(|rest| String::from_utf8_lossy(rest).chars().next()) {
            Some(found) => format!("`{}`", found.escape_debug()),
            None => "the end of the file".to_owned(),
        };
        self.place.error(format!("expected {what}, found {found}"))
    }

    /// Skips white space, and shows the byte after it.
    pub fn next_token(&mut self) -> Result<Option<u8>> {
        loop {
            match self.peek()? {
                Some(byte) if byte.is_ascii_whitespace() => self.place.line += u64::from(byte == b'\n'),
                other => return Ok(other),
            }
            self.source.consume(1);
        }
    }

    fn peek(&mut self) -> Result<Option<u8>> {
        Ok(self.source.fill_buf().map_err(|cause| self.place.error(cause))?.first().copied())
    }

    fn take(&mut self) -> Result<Option<u8>> {
        Ok(self.peek()?.inspect(|_| self.source.consume(1)))
    }

    fn take_while(&mut self, mut bytes: Vec<u8>, wanted: impl Fn(u8) -> bool) -> Result<Vec<u8>> {
        while let Some(byte) = self.peek()?.filter(|&byte| wanted(byte)) {
            if bytes.len() >= MAX_TEXT_BYTES {
                return Err(self.place.error(format!("a value is longer than {} MiB", MAX_TEXT_BYTES >> 20)));
            }
            bytes.push(byte);
            self.source.consume(1);
        }
        Ok(bytes)
    }
}
