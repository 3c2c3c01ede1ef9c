//! The values of a node's attributes.

use std::fmt;

/// The value of an attribute, or of a control's parameter.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Scalar {
    /// A truth value.
    Bool(bool),
    /// A whole number.
    Int(i64),
    /// A real number.
    Float(f64),
    /// A string.
    Text(String),
}

/// The type of an attribute. Of two kinds of number, the later one holds both.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Boolean,
    String,
    Int,
    Long,
    Double,
}

impl Kind {
    pub fn of(value: &Scalar) -> Self {
        match *value {
            Scalar::Bool(_) => Self::Boolean,
            Scalar::Int(number) if i32::try_from(number).is_ok() => Self::Int,
            Scalar::Int(_) => Self::Long,
            Scalar::Float(_) => Self::Double,
            Scalar::Text(_) => Self::String,
        }
    }

    pub fn is_number(self) -> bool {
        self >= Self::Int
    }

    /// The kind that holds the values of both.
    pub fn common(self, other: Self) -> Option<Self> {
        (self == other || self.is_number() && other.is_number()).then(|| self.max(other))
    }

    /// Its name in a model.
    pub fn keyword(self) -> &'static str {
        ["boolean", "string", "int", "long", "double"][self as usize]
    }

    /// What an attribute is until it is set.
    pub fn initial(self) -> Scalar {
        match self {
            Self::Boolean => false.into(),
            Self::String => "".into(),
            Self::Int | Self::Long => 0.into(),
            Self::Double => 0.0.into(),
        }
    }
}

/// As a `.big` file has it.
impl fmt::Display for Scalar {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Bool(value) => write!(f, "{value}"),
            Self::Int(value) => write!(f, "{value}"),
            Self::Float(value) if value.is_nan() => f.write_str("(0. / 0.)"),
            Self::Float(value) => write!(f, "{value:?}"),
            Self::Text(text) => {
                let escaped = text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n").replace('\r', "\\r");
                write!(f, "\"{escaped}\"")
            }
        }
    }
}

macro_rules! conversions {
    ($($ty:ty => $variant:ident),*) => {$(
        impl From<$ty> for Scalar {
            fn from(value: $ty) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}

conversions!(bool => Bool, i32 => Int, i64 => Int, f64 => Float, &str => Text, String => Text);
