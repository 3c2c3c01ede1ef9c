//! The methods of strings. Positions count UTF-16 units, as in GrGen.NET.

use crate::error::{Error, Result};
use crate::schema::Type;
use crate::value::{Container, Text, Value};

#[inline]
pub fn length(text: &str) -> i32 {
    (if text.is_ascii() { text.len() } else { text.encode_utf16().count() }) as i32
}

/// The byte at which the unit `position` starts. The second half of a surrogate pair counts as the next character.
fn offset(text: &str, position: i64) -> Result<usize> {
    let outside =
        || Error::new(format!("the position {position} is outside the string, whose length is {}", length(text)));
    let wanted = usize::try_from(position).map_err(|_| outside())?;
    if text.as_bytes().get(..wanted).is_some_and(<[u8]>::is_ascii) {
        return Ok(wanted);
    }
    let mut units = 0;
    for (byte, letter) in text.char_indices() {
        if units >= wanted {
            return Ok(byte);
        }
        units += letter.len_utf16();
    }
    if units >= wanted { Ok(text.len()) } else { Err(outside()) }
}

fn span(text: &str, start: i32, count: i32) -> Result<std::ops::Range<usize>> {
    if count < 0 {
        return Err(Error::new(format!("the length {count} is negative")));
    }
    let from = offset(text, start.into())?;
    // After a surrogate pair, `start` may have named its second half.
    let is_plain = text.as_bytes().get(from.saturating_sub(1)..from + count as usize).is_some_and(<[u8]>::is_ascii);
    Ok(from..if is_plain { from + count as usize } else { offset(text, i64::from(start) + i64::from(count))? })
}

#[inline]
pub fn starts_with(text: &str, start: &str) -> bool {
    text.starts_with(start)
}

#[inline]
pub fn ends_with(text: &str, end: &str) -> bool {
    text.ends_with(end)
}

pub fn find_in_string(text: &str, wanted: &str, start: Option<i32>) -> Result<i32> {
    let start = offset(text, start.unwrap_or(0).into())?;
    Ok(text[start..].find(wanted).map_or(-1, |found| length(&text[..start + found])))
}

/// The last occurrence that ends at `last` or before.
pub fn find_last_in_string(text: &str, wanted: &str, last: Option<i32>) -> Result<i32> {
    let end = match last {
        Some(last) if !text.is_empty() && last != length(text) => span(text, last, 1)?.end,
        _ => text.len(),
    };
    if wanted.is_empty() {
        return Ok((length(&text[..end]) - 1).max(0));
    }
    Ok(text[..end].rfind(wanted).map_or(-1, |found| length(&text[..found])))
}

pub fn substring(text: &str, start: i32, count: Option<i32>) -> Result<Text> {
    Ok(match count {
        Some(count) => text[span(text, start, count)?].into(),
        None => text[offset(text, start.into())?..].into(),
    })
}

pub fn replace(text: &str, start: i32, count: i32, replacement: &str) -> Result<Text> {
    let span = span(text, start, count)?;
    Ok([&text[..span.start], replacement, &text[span.end..]].concat().into())
}

pub fn to_lower(text: &str) -> Text {
    change_case(text, char::to_lowercase)
}

pub fn to_upper(text: &str) -> Text {
    change_case(text, char::to_uppercase)
}

/// A letter that would become several, such as ß, stays, so that positions do.
fn change_case<I: ExactSizeIterator<Item = char>>(text: &str, change: fn(char) -> I) -> Text {
    let changed = |letter| Some(change(letter)).filter(|letters| letters.len() == 1).and_then(|mut one| one.next());
    text.chars().map(|letter| changed(letter).unwrap_or(letter)).collect::<String>().into()
}

pub fn split(text: &str, separator: &str) -> Value {
    let parts = if separator.is_empty() {
        text.split_inclusive(|_| true).map(Value::from).collect()
    } else {
        text.split(separator).map(Value::from).collect()
    };
    Container::array(Type::String, parts).into()
}

pub fn join(parts: &Value, separator: &str) -> Result<Text> {
    let parts = parts.as_container()?.items().iter().map(Value::as_text).collect::<Result<Vec<_>>>()?;
    Ok(parts.iter().map(Text::as_str).collect::<Vec<_>>().join(separator).into())
}
