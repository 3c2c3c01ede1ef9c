//! The words of a command.
//!
//! There is no token stream, because what a word is depends on where it stands: `a-b.grs` is one file name, and a
//! keyword is an ordinary name wherever no keyword could be meant. The parser asks for what it expects.

use std::borrow::Cow;

use super::{Diagnostic, Parsed};

/// A name or a quoted string.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Text<'a> {
    /// As written, without the quotes.
    pub raw: &'a str,
    has_escapes: bool,
}

impl<'a> Text<'a> {
    pub fn plain(raw: &'a str) -> Self {
        Self { raw, has_escapes: false }
    }

    #[inline]
    pub fn value(self) -> Cow<'a, str> {
        if self.has_escapes { Cow::Owned(unescape(self.raw)) } else { Cow::Borrowed(self.raw) }
    }
}

/// A backslash makes the next character itself. Only a carriage return has a letter, since reading a file drops it.
fn unescape(raw: &str) -> String {
    let mut characters = raw.chars();
    let mut value = String::with_capacity(raw.len());
    while let Some(character) = characters.next() {
        value.extend(match character {
            '\\' => characters.next().map(|escaped| if escaped == 'r' { '\r' } else { escaped }),
            _ => Some(character),
        });
    }
    value
}

/// A position in the window of a script.
#[derive(Debug, Clone)]
pub struct Scanner<'a> {
    text: &'a str,
    /// Always past any blanks.
    at: usize,
    /// The end of the last word.
    word_end: usize,
    more_follows: bool,
    escapes: bool,
    starved: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Class {
    Name,
    PerhapsBlank,
    Other,
}

static CLASSES: [Class; 256] = {
    let (mut classes, mut byte) = ([Class::Other; 256], 0);
    while byte < 256 {
        classes[byte] = match byte as u8 {
            b' ' | b'\t' | b'#' | b'\\' | b'\r' | 0x0c | 0x1a | 0xc2 => Class::PerhapsBlank,
            b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' | b'_' | 0x80.. => Class::Name,
            _ => Class::Other,
        };
        byte += 1;
    }
    classes
};

#[inline(always)]
fn is_name_byte(byte: u8) -> bool {
    CLASSES[usize::from(byte)] == Class::Name
}

impl<'a> Scanner<'a> {
    pub(super) fn new(text: &'a str, at: usize, more_follows: bool, escapes: bool) -> Self {
        Self { text, at, word_end: at, more_follows, escapes, starved: false }
    }

    /// Scans a text that is complete and written as in an exported file.
    pub fn of(text: &'a str) -> Self {
        let mut scanner = Self::new(text, 0, false, true);
        scanner.advance(0);
        scanner
    }

    pub fn offset(&self) -> usize {
        self.at
    }

    /// Whether the command goes on beyond the window, so that what was parsed means nothing.
    pub fn starved(&self) -> bool {
        self.starved
    }

    /// The text from `start`, an earlier offset, to the end of the last word.
    pub fn since(&self, start: usize) -> &'a str {
        &self.text[start..self.word_end.max(start)]
    }

    #[inline]
    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    /// The next byte; the end of the text counts as the end of a line.
    #[inline]
    pub fn peek(&self) -> u8 {
        self.byte(self.at)
    }

    #[inline]
    fn byte(&self, offset: usize) -> u8 {
        self.text.as_bytes().get(offset).copied().unwrap_or(b'\n')
    }

    /// Whether a blank stands between the last word and the next.
    pub fn after_blank(&self) -> bool {
        self.at > self.word_end
    }

    /// Takes `length` bytes as a word, and moves on to the next.
    #[inline(always)]
    fn advance(&mut self, length: usize) {
        self.word_end = self.at + length;
        self.at = self.word_end + usize::from(self.byte(self.word_end) == b' ');
        if CLASSES[usize::from(self.peek())] == Class::PerhapsBlank {
            self.skip_blanks();
        }
    }

    #[inline(never)]
    fn skip_blanks(&mut self) {
        loop {
            match self.peek() {
                b' ' | b'\t' => self.at += 1,
                b'#' | b'\\' | b'\r' | 0x0c | 0x1a | 0xc2 if self.skip_unusual_blank() => {}
                _ => return,
            }
        }
    }

    #[inline(always)]
    fn take(&mut self, length: usize) -> &'a str {
        let word = &self.text[self.at..self.at + length];
        self.advance(length);
        word
    }

    fn skip_unusual_blank(&mut self) -> bool {
        let length = match self.rest() {
            [b'#', ..] => self.comment_length(),
            [b'\\', ..] => self.continuation_length(self.at),
            [0xc2, 0xa0, ..] => 2,
            [0xc2, ..] => 0,
            _ => 1,
        };
        self.at += length;
        length > 0
    }

    /// A comment ends before the end of its line, or with a `§`.
    fn comment_length(&self) -> usize {
        let line = self.text[self.at..].split('\n').next().unwrap_or_default();
        line.find('§').map_or(line.len(), |at| at + '§'.len_utf8())
    }

    /// The length of the backslash at `offset` and the line end after it, or 0 if the line goes on.
    fn continuation_length(&mut self, offset: usize) -> usize {
        let after = self.text[offset + 1..].trim_start_matches([' ', '\t', '\r']);
        let Some(next_line) = after.strip_prefix('\n').or(after.is_empty().then_some(after)) else { return 0 };
        self.starved |= self.more_follows && next_line.is_empty();
        self.text.len() - next_line.len() - offset
    }

    pub(super) fn skip_empty_commands(&mut self) {
        self.advance(0);
        while self.eat("\n") || self.eat(";;") {}
    }

    #[inline]
    pub fn at_end(&self) -> bool {
        self.peek() == b'\n' || self.sees(";;")
    }

    #[inline]
    pub fn end(&self) -> Parsed<()> {
        if self.at_end() { Ok(()) } else { Err(self.expected("the end of the command")) }
    }

    #[inline(always)]
    pub fn sees(&self, symbol: &str) -> bool {
        self.rest().starts_with(symbol.as_bytes())
    }

    #[inline(always)]
    pub fn eat(&mut self, symbol: &str) -> bool {
        let seen = self.sees(symbol);
        if seen {
            self.advance(symbol.len());
        }
        seen
    }

    #[inline(always)]
    pub fn expect(&mut self, symbol: &str) -> Parsed<()> {
        if self.eat(symbol) { Ok(()) } else { Err(self.expected_symbol(symbol)) }
    }

    #[inline]
    fn name_length(&self, from: usize) -> usize {
        self.text.as_bytes()[from..].iter().take_while(|&&byte| is_name_byte(byte)).count()
    }

    /// The name that comes next, which may be empty.
    #[inline]
    pub fn peek_word(&self) -> &'a str {
        &self.text[self.at..self.at + self.name_length(self.at)]
    }

    #[inline]
    pub fn keyword(&mut self, keyword: &str) -> bool {
        self.sees(keyword) && !is_name_byte(self.byte(self.at + keyword.len())) && self.eat(keyword)
    }

    /// Takes `keyword` only if `holds` for what follows it. Otherwise it is a name.
    pub fn keyword_if(&mut self, keyword: &str, holds: impl FnOnce(&Self) -> bool) -> bool {
        let mut after = self.clone();
        let taken = after.keyword(keyword) && holds(&after);
        self.starved |= after.starved;
        if taken {
            *self = after;
        }
        taken
    }

    /// Takes `keyword` only if a name or string follows it.
    pub fn prefix(&mut self, keyword: &str) -> bool {
        self.keyword_if(keyword, |after| after.after_blank() && after.sees_text())
    }

    pub fn one_of(&mut self, keywords: &[&'static str]) -> Parsed<&'static str> {
        if let Some(found) = keywords.iter().find(|keyword| self.keyword(keyword)) {
            return Ok(found);
        }
        let list = match keywords {
            [most @ .., last] if !most.is_empty() => format!("`{}` or `{last}`", most.join("`, `")),
            _ => format!("`{}`", keywords.concat()),
        };
        Err(self.expected(&list).suggesting(self.peek_word(), keywords.iter().copied()))
    }

    #[inline]
    pub fn sees_quote(&self) -> bool {
        matches!(self.peek(), b'"' | b'\'')
    }

    #[inline]
    pub fn sees_text(&self) -> bool {
        is_name_byte(self.peek()) || self.sees_quote()
    }

    /// A name, which may be qualified with `::`, or a string. `what` says in a message what was expected.
    #[inline(always)]
    pub fn text(&mut self, what: &str) -> Parsed<Text<'a>> {
        if self.sees_quote() {
            return self.quoted(self.escapes);
        }
        self.qualified_name().map(Text::plain).ok_or_else(|| self.expected(what))
    }

    fn qualified_name(&mut self) -> Option<&'a str> {
        let mut end = self.at + self.name_length(self.at);
        if end == self.at {
            return None;
        }
        while self.byte(end) == b':' && self.byte(end + 1) == b':' && is_name_byte(self.byte(end + 2)) {
            end += 2 + self.name_length(end + 2);
        }
        Some(self.take(end - self.at))
    }

    /// A text that names something in the model, and so holds no escapes.
    #[inline]
    pub fn name(&mut self, what: &str) -> Parsed<&'a str> {
        Ok(self.text(what)?.raw)
    }

    #[inline(always)]
    fn quoted(&mut self, escapes: bool) -> Parsed<Text<'a>> {
        match self.simple_string() {
            Some(raw) => Ok(Text::plain(raw)),
            None => self.any_string(escapes),
        }
    }

    /// A string without a backslash or a line end, as most are.
    fn simple_string(&mut self) -> Option<&'a str> {
        let (quote, start) = (self.peek(), self.at + 1);
        let inside = &self.text.as_bytes()[start..];
        let length = inside.iter().position(|&byte| byte == quote || byte == b'\\' || byte == b'\n')?;
        if inside[length] != quote {
            return None;
        }
        self.advance(length + 2);
        self.text.get(start..start + length)
    }

    #[inline(never)]
    fn any_string(&mut self, escapes: bool) -> Parsed<Text<'a>> {
        let (bytes, quote) = (self.rest(), self.peek());
        let (mut length, mut has_escapes) = (1, false);
        loop {
            match bytes.get(length) {
                Some(&byte) if byte == quote => break,
                Some(b'\\') if escapes => (length, has_escapes) = (length + 2, true),
                // Only exported strings span lines, so a forgotten quote is reported where it is.
                Some(&byte) if escapes || byte != b'\n' => length += 1,
                found => {
                    self.starved |= self.more_follows && found.is_none();
                    return Err(Diagnostic::at(&self.text[self.at..=self.at], "this string is never closed"));
                }
            }
        }
        Ok(Text { raw: &self.take(length + 1)[1..length], has_escapes })
    }

    /// A number as written, with its sign, exponent and suffix.
    #[inline]
    pub fn number(&mut self) -> Option<&'a str> {
        let bytes = self.rest();
        let sign = usize::from(matches!(bytes, [b'-' | b'+', next, ..] if is_name_byte(*next) || *next == b'.'));
        if sign == 0 && !matches!(bytes, [b'0'..=b'9' | b'.', ..]) {
            return None;
        }
        let mut length = sign;
        loop {
            match bytes[length..] {
                [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => length += 3,
                [byte, ..] if byte.is_ascii_alphanumeric() || byte == b'.' => length += 1,
                _ => return Some(self.take(length)),
            }
        }
    }

    /// A string, in which a backslash is always itself, or all up to the next blank.
    pub fn path(&mut self, what: &str) -> Parsed<&'a str> {
        if self.sees_quote() {
            return Ok(self.quoted(false)?.raw);
        }
        let mut end = self.at;
        loop {
            match self.text.as_bytes()[end..] {
                [] | [b' ' | b'\t' | b'\r' | b'\n' | b'#', ..] | [b';', b';', ..] => break,
                [b'\\', ..] if self.continuation_length(end) > 0 => break,
                _ => end += 1,
            }
        }
        if end == self.at { Err(self.expected(what)) } else { Ok(self.take(end - self.at)) }
    }

    /// The rest of the command, for a parser of another language. A comment ends it.
    pub fn foreign_text(&mut self) -> &'a str {
        let (start, mut quote, mut depth) = (self.at, None, 0i32);
        // The `;;` of `<<r ;; s>>` does not end the command. After an operand, `<<` is a shift.
        let mut awaits_separator = false;
        let follows_operand =
            |before: &str| before.trim_end().bytes().last().is_some_and(|b| is_name_byte(b) || b == b')');
        loop {
            match *self.rest() {
                [] | [b'\n', ..] => break,
                [b'\\', ..] => self.at += self.continuation_length(self.at).max(2).min(self.rest().len()) - 1,
                [byte, ..] if quote.is_some() => quote = quote.filter(|&opened| opened != byte),
                [opened @ (b'"' | b'\''), ..] => quote = Some(opened),
                [b'#', ..] => break,
                [b'{', ..] => depth += 1,
                [b'}', ..] => depth -= 1,
                _ if depth != 0 => {}
                [b'<', b'<', ..] => awaits_separator |= !follows_operand(&self.text[start..self.at]),
                [b'>', b'>', ..] => awaits_separator = false,
                [b';', b';', ..] if !std::mem::take(&mut awaits_separator) => break,
                _ => {}
            }
            self.at += 1;
        }
        self.word_end = self.at;
        self.text[start..self.at].trim_end()
    }

    /// The rest of the line as it is.
    pub fn line(&mut self) -> &'a str {
        let line = self.text[self.at..].split('\n').next().unwrap_or_default();
        self.take(line.len())
    }

    #[cold]
    fn expected_symbol(&self, symbol: &str) -> Diagnostic {
        self.expected(&format!("`{symbol}`"))
    }

    #[cold]
    pub fn expected(&self, what: &str) -> Diagnostic {
        let rest = &self.text[self.at..];
        if self.at_end() {
            return Diagnostic::at(&rest[..0], format!("expected {what}, found the end of the command"));
        }
        let first = rest.chars().next().map_or(0, char::len_utf8);
        let found = &rest[..self.peek_word().len().max(first)];
        let shown: String = found.chars().take(40).filter(|c| !c.is_control()).collect();
        let shown = if shown.is_empty() { "a control character".to_owned() } else { format!("`{shown}`") };
        Diagnostic::at(found, format!("expected {what}, found {shown}"))
    }
}
