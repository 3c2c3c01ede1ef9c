//! The Java types that attributes may have, and their literals.

use graphwright_core::error::{Error, Result};
use graphwright_formats::printer::quoted;

use crate::script::script_quoted;

/// The numbers come first, each before those that it widens to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Type {
    Byte,
    Short,
    Int,
    Long,
    Float,
    Double,
    Boolean,
    /// Held as a string of one character.
    Char,
    String,
}

impl Type {
    pub fn named(java: &str) -> Option<Self> {
        Some(match java.trim().trim_start_matches("java.lang.") {
            "byte" | "Byte" => Self::Byte,
            "short" | "Short" => Self::Short,
            "int" | "Integer" => Self::Int,
            "long" | "Long" => Self::Long,
            "float" | "Float" => Self::Float,
            "double" | "Double" => Self::Double,
            "boolean" | "bool" | "Boolean" => Self::Boolean,
            "char" | "Character" => Self::Char,
            "String" => Self::String,
            _ => return None,
        })
    }

    /// In our language.
    pub fn name(self) -> &'static str {
        ["byte", "short", "int", "long", "float", "double", "boolean", "string", "string"][self as usize]
    }

    pub fn is_number(self) -> bool {
        self <= Self::Double
    }

    pub fn is_text(self) -> bool {
        self >= Self::Char
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Literal {
    pub ty: Type,
    /// A string's content, or a number or boolean in its shortest form.
    pub text: String,
}

impl Literal {
    pub fn parse(text: &str, ty: Type) -> Result<Self> {
        let word = text.trim();
        let real = word.trim_end_matches(['f', 'F', 'd', 'D']);
        let shortest = match ty {
            Type::Byte => word.parse::<i8>().ok().map(|number| number.to_string()),
            Type::Short => word.parse::<i16>().ok().map(|number| number.to_string()),
            Type::Int => word.parse::<i32>().ok().map(|number| number.to_string()),
            Type::Long => word.trim_end_matches(['l', 'L']).parse::<i64>().ok().map(|number| number.to_string()),
            Type::Float => real.parse::<f32>().ok().filter(|real| real.is_finite()).map(|real| format!("{real:?}")),
            Type::Double => real.parse::<f64>().ok().filter(|real| real.is_finite()).map(|real| format!("{real:?}")),
            Type::Boolean => word.to_lowercase().parse::<bool>().ok().map(|truth| truth.to_string()),
            Type::Char | Type::String => Some(text.to_owned()),
        };
        shortest
            .map(|text| Self { ty, text })
            .ok_or_else(|| Error::new(format!("`{text:.60}` is no value of type `{}`", ty.name())))
    }

    pub fn in_rules(&self) -> String {
        if self.ty.is_text() { quoted(&self.text) } else { self.with_suffix() }
    }

    pub fn in_script(&self) -> String {
        if self.ty.is_text() { script_quoted(&self.text) } else { self.with_suffix() }
    }

    fn with_suffix(&self) -> String {
        self.text.clone() + ["Y", "S", "", "L", "f"].get(self.ty as usize).unwrap_or(&"")
    }
}
