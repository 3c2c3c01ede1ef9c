//! Numbers and strings as they are written, where rules, sequences and graph files agree.

use crate::value::Value;

/// Why a number has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BadNumber {
    Malformed,
    TooLarge { bits: u32 },
}

/// The value of a number in a rule or a sequence, whose suffix gives its type. `negated` says that a `-` precedes it.
pub fn number(text: &str, negated: bool) -> Result<Value, BadNumber> {
    let signed = format!("{}{}", if negated { "-" } else { "" }, text.to_ascii_lowercase());
    let is_hexadecimal = signed.trim_start_matches('-').starts_with("0x");
    let digits = signed.trim_end_matches(|c: char| c.is_ascii_alphabetic() && !(is_hexadecimal && c <= 'f'));
    let is_real = !is_hexadecimal && digits.contains(['.', 'e']);
    let whole = |bits| integer(digits, bits).ok_or(BadNumber::TooLarge { bits });
    match (&signed[digits.len()..], is_real) {
        ("f", _) => digits.parse().map(Value::Float).map_err(|_| BadNumber::Malformed),
        ("d", _) | ("", true) => digits.parse().map(Value::Double).map_err(|_| BadNumber::Malformed),
        ("y", false) => whole(8).map(|value| Value::Byte(value as i8)),
        ("s", false) => whole(16).map(|value| Value::Short(value as i16)),
        ("", false) => whole(32).map(|value| Value::Int(value as i32)),
        ("l", false) => whole(64).map(Value::Long),
        _ => Err(BadNumber::Malformed),
    }
}

/// An integer with its sign and without a suffix, if it fits `bits` bits; the caller cuts off the others.
/// Hexadecimal digits spell a bit pattern, which may set the sign bit.
#[inline]
pub fn integer(text: &str, bits: u32) -> Option<i64> {
    if let Ok(value) = text.parse::<i64>() {
        return matches!(value >> (bits - 1), 0 | -1).then_some(value);
    }
    let (negative, digits) = text.strip_prefix('-').map_or((false, text), |digits| (true, digits));
    let value = u64::from_str_radix(digits.strip_prefix("0x")?, 16).ok().filter(|value| value >> (bits - 1) <= 1)?;
    Some(if negative { (value as i64).wrapping_neg() } else { value as i64 })
}

/// The length, with both quotes, of the string that `text` starts with. Nothing if the text ends first.
pub(crate) fn string_length(text: &str) -> Option<usize> {
    length_until(text, |_| false)
}

/// `string_length` for a string that must also close before its line ends.
pub fn one_line_string_length(text: &str) -> Option<usize> {
    length_until(text, |byte| byte == b'\n')
}

fn length_until(text: &str, breaks_off: impl Fn(u8) -> bool) -> Option<usize> {
    let bytes = text.as_bytes();
    let mut at = 1;
    loop {
        match *bytes.get(at)? {
            quote if quote == bytes[0] => return Some(at + 1),
            byte if breaks_off(byte) => return None,
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
}

/// What a backslash and `letter` stand for in C#. The other languages know some of these.
pub fn escaped(letter: char) -> Option<char> {
    Some(match letter {
        '\\' | '"' | '\'' => letter,
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        '0' => '\0',
        'a' => '\x07',
        'b' => '\x08',
        'v' => '\x0b',
        'f' => '\x0c',
        _ => return None,
    })
}

/// The value of a string with its quotes, in a language whose escapes are the letters of `known`. Any other backslash
/// stands for itself, as in a Windows path.
pub fn string(quoted: &str, known: &str) -> String {
    let mut value = String::with_capacity(quoted.len());
    let mut characters = quoted[1..quoted.len() - 1].chars();
    while let Some(character) = characters.next() {
        let letter = if character == '\\' { characters.next() } else { None };
        match letter.filter(|&letter| known.contains(letter)).and_then(escaped) {
            Some(meant) => value.push(meant),
            None => value.extend([character].into_iter().chain(letter)),
        }
    }
    value
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_suffix_gives_the_type_and_the_range() {
        for (text, negated, expected) in [
            ("128y", true, "Ok(Byte(-128))"),
            ("128y", false, "Err(TooLarge { bits: 8 })"),
            ("0XffffS", false, "Ok(Short(-1))"),
            ("0x1f", true, "Ok(Int(-31))"),
            ("0x100000000", false, "Err(TooLarge { bits: 32 })"),
            ("99999999999999999999L", false, "Err(TooLarge { bits: 64 })"),
            ("1f", false, "Ok(Float(1.0))"),
            ("0.", true, "Ok(Double(-0.0))"),
            ("1E3", false, "Ok(Double(1000.0))"),
            ("1.5L", false, "Err(Malformed)"),
            ("1e", false, "Err(Malformed)"),
        ] {
            assert_eq!(format!("{:?}", number(text, negated)), expected, "{text}");
        }
    }

    #[test]
    fn only_known_escapes_are_replaced() {
        assert_eq!(string(r#""a\n\b\\n""#, r"n\"), "a\n\\b\\n");
        assert_eq!(string_length("'a\\'\n' b'"), Some(6));
        assert_eq!(one_line_string_length("'a\\'\n' b'"), None);
    }
}
