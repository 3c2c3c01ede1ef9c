//! Strings: nullable, one word wide and shared, and ordered as a dictionary orders words.

use std::cmp::Ordering;
use std::fmt;

use arcstr::ArcStr;

use crate::error::{Error, Result};

/// An immutable string, or null. Null reads as the empty string, but does not equal it.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Text(Option<ArcStr>);

impl Text {
    pub const NULL: Self = Self(None);

    /// For `arcstr::literal!`, which needs no allocation.
    #[inline]
    pub const fn literal(text: ArcStr) -> Self {
        Self(Some(text))
    }

    #[inline]
    pub fn is_null(&self) -> bool {
        self.0.is_none()
    }

    #[inline]
    pub fn as_str(&self) -> &str {
        self.0.as_deref().unwrap_or_default()
    }

    #[inline]
    pub fn characters(&self) -> Option<&str> {
        self.0.as_deref()
    }

    /// The characters. Null is an error.
    #[inline]
    pub fn get(&self) -> Result<&str> {
        self.0.as_deref().ok_or_else(|| Error::new("a string is needed here, but the value is null"))
    }

    /// The order of `<`: null first, then by `collate`.
    pub fn compare(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (Some(a), Some(b)) => collate(a, b),
            (a, b) => a.is_some().cmp(&b.is_some()),
        }
    }
}

impl std::ops::Deref for Text {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        self.as_str()
    }
}

impl From<&str> for Text {
    fn from(text: &str) -> Self {
        Self(Some(text.into()))
    }
}

impl From<String> for Text {
    fn from(text: String) -> Self {
        text.as_str().into()
    }
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self)
    }
}

/// The signs that sort before digits and letters, in their order.
const SIGNS: &str = " \t\n\r!\"#$%&()*,./:;?@[\\]^_`{|}~+<=>";

/// Accented letters, each list after the letter that it sorts with.
const ACCENTED: [&str; 9] = ["aáàâäãå", "cç", "eéèêë", "iíìîï", "nñ", "oóòôöõø", "sß", "uúùûü", "yýÿ"];

/// The order of strings in GrGen.NET, which is that of .NET's invariant culture: signs, digits, then letters. Accents,
/// case, hyphens and apostrophes only break ties. Only equal strings compare as equal.
pub(crate) fn collate(a: &str, b: &str) -> Ordering {
    let mut shared = a.bytes().zip(b.bytes()).take_while(|(x, y)| x == y).count();
    while !a.is_char_boundary(shared) {
        shared -= 1;
    }
    let a = &a[shared..];
    let b = &b[shared..];
    fn weights(text: &str) -> impl Iterator<Item = (u32, usize, bool)> {
        text.chars().filter(|letter| !matches!(letter, '-' | '\'')).map(weight)
    }
    (weights(a).map(|weight| weight.0).cmp(weights(b).map(|weight| weight.0)))
        .then_with(|| weights(a).map(|weight| weight.1).cmp(weights(b).map(|weight| weight.1)))
        .then_with(|| weights(a).map(|weight| weight.2).cmp(weights(b).map(|weight| weight.2)))
        .then_with(|| a.len().cmp(&b.len()))
        .then_with(|| b.cmp(a))
}

/// A character's place in the alphabet, its accent and whether it is a capital.
fn weight(letter: char) -> (u32, usize, bool) {
    let after_signs = |letter: char| SIGNS.len() as u32 + u32::from(letter);
    if letter.is_ascii_alphanumeric() {
        return (after_signs(letter.to_ascii_lowercase()), 0, letter.is_ascii_uppercase());
    }
    if let Some(position) = SIGNS.find(letter) {
        return (position as u32, 0, false);
    }
    let small = letter.to_lowercase().next().unwrap_or(letter);
    let plain = ACCENTED.iter().find_map(|family| Some((family.chars().next()?, family.find(small)?)));
    let (plain, accent) = plain.unwrap_or((small, 0));
    (after_signs(plain), accent, small != letter)
}
