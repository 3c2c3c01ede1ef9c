//! The schema as text. One string literal costs rustc nothing, where tables for 500 classes would take seconds.
//!
//! A value is a run of words, each followed by a blank. Lists and strings start with their length.

pub trait Codec: Sized {
    fn write(&self, text: &mut String);
    fn read(text: &mut &str) -> Option<Self>;
}

pub fn word<'a>(text: &mut &'a str) -> Option<&'a str> {
    let (word, rest) = text.split_once(' ')?;
    *text = rest;
    Some(word)
}

macro_rules! as_word {
    ($($ty:ty),*) => {$(
        impl Codec for $ty {
            fn write(&self, text: &mut String) {
                text.push_str(&self.to_string());
                text.push(' ');
            }

            fn read(text: &mut &str) -> Option<Self> {
                word(text)?.parse().ok()
            }
        }
    )*};
}
as_word!(bool, u16, u32, u64, usize, i32, i64, f64);

impl Codec for String {
    fn write(&self, text: &mut String) {
        self.len().write(text);
        text.push_str(self);
        text.push(' ');
    }

    fn read(text: &mut &str) -> Option<Self> {
        let length = usize::read(text)?;
        let (string, rest) = text.split_at_checked(length)?;
        *text = rest.strip_prefix(' ')?;
        Some(string.to_owned())
    }
}

impl<T: Codec> Codec for Vec<T> {
    fn write(&self, text: &mut String) {
        self.len().write(text);
        self.iter().for_each(|item| item.write(text));
    }

    fn read(text: &mut &str) -> Option<Self> {
        (0..usize::read(text)?).map(|_| T::read(text)).collect()
    }
}

impl<T: Codec> Codec for Option<T> {
    fn write(&self, text: &mut String) {
        self.is_some().write(text);
        self.iter().for_each(|item| item.write(text));
    }

    fn read(text: &mut &str) -> Option<Self> {
        Some(if bool::read(text)? { Some(T::read(text)?) } else { None })
    }
}

impl<T: Codec> Codec for Box<T> {
    fn write(&self, text: &mut String) {
        T::write(self, text);
    }

    fn read(text: &mut &str) -> Option<Self> {
        T::read(text).map(Box::new)
    }
}

impl<A: Codec, B: Codec> Codec for (A, B) {
    fn write(&self, text: &mut String) {
        self.0.write(text);
        self.1.write(text);
    }

    fn read(text: &mut &str) -> Option<Self> {
        Some((A::read(text)?, B::read(text)?))
    }
}

/// A field that is worked out from the others, and so is not written.
#[derive(Debug, Clone, Default)]
pub struct Derived<T>(pub T);

impl<T: Default> Codec for Derived<T> {
    fn write(&self, _: &mut String) {}

    fn read(_: &mut &str) -> Option<Self> {
        Some(Self::default())
    }
}

/// Declares a struct that is written field by field.
macro_rules! record {
    ($(#[$meta:meta])* pub struct $name:ident { $($(#[$doc:meta])* $vis:vis $field:ident: $ty:ty,)* }) => {
        $(#[$meta])*
        #[derive(Debug, Clone)]
        pub struct $name {
            $($(#[$doc])* $vis $field: $ty,)*
        }

        impl $crate::schema::codec::Codec for $name {
            fn write(&self, text: &mut String) {
                $($crate::schema::codec::Codec::write(&self.$field, text);)*
            }

            fn read(text: &mut &str) -> Option<Self> {
                Some(Self { $($field: $crate::schema::codec::Codec::read(text)?,)* })
            }
        }
    };
}
pub(super) use record;

/// Declares an enum that is written as its variant's name and fields. The fields are positional; their names document.
macro_rules! variants {
    ($(#[$meta:meta])* pub enum $name:ident { $($(#[$doc:meta])* $variant:ident $(($($field:ident: $ty:ty),*))?,)* }) => {
        $(#[$meta])*
        pub enum $name {
            $($(#[$doc])* $variant $(($($ty),*))?,)*
        }

        impl $crate::schema::codec::Codec for $name {
            fn write(&self, text: &mut String) {
                match self {
                    $(Self::$variant $(($($field),*))? => {
                        text.push_str(concat!(stringify!($variant), " "));
                        $($($crate::schema::codec::Codec::write($field, text);)*)?
                    })*
                }
            }

            fn read(text: &mut &str) -> Option<Self> {
                match $crate::schema::codec::word(text)? {
                    $(stringify!($variant) => {
                        Some(Self::$variant $(($(<$ty as $crate::schema::codec::Codec>::read(text)?),*))?)
                    })*
                    _ => None,
                }
            }
        }
    };
}
pub(super) use variants;
