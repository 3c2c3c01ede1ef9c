//! Colours, each for a light and for a dark background.

use std::fmt;

/// `0xRRGGBB`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Rgb(pub u32);

const WHITE: Rgb = Rgb(0xffffff);
const BLACK: Rgb = Rgb(0x000000);

/// The colours of classes that have none of their own. Red and green are left for deleted and created parts.
pub const HUES: [Rgb; 10] = [
    Rgb(0x3b6fe0),
    Rgb(0xe08a1e),
    Rgb(0x8f55d6),
    Rgb(0x11a0a6),
    Rgb(0xd6559c),
    Rgb(0x8a9a1b),
    Rgb(0x9c6644),
    Rgb(0x2fa0e8),
    Rgb(0x5d5fb8),
    Rgb(0xc9a400),
];
pub const SLATE: Rgb = Rgb(0x748094);

impl Rgb {
    /// Reads `#rrggbb`.
    pub fn parse(text: &str) -> Option<Self> {
        let digits = text.strip_prefix('#').filter(|digits| digits.len() == 6)?;
        u32::from_str_radix(digits, 16).ok().map(Self)
    }

    fn channels(self) -> [f32; 3] {
        [16, 8, 0].map(|shift| (self.0 >> shift & 0xff) as f32)
    }

    /// With this share of `other` in it.
    pub fn mixed(self, other: Self, share: f32) -> Self {
        let channels = self.channels().into_iter().zip(other.channels());
        Self(channels.fold(0, |bits, (own, other)| bits << 8 | (own + (other - own) * share).round() as u32))
    }

    /// From 0 for black to 1 for white.
    fn brightness(self) -> f32 {
        let [red, green, blue] = self.channels();
        (0.299 * red + 0.587 * green + 0.114 * blue) / 255.0
    }
}

impl fmt::Display for Rgb {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{:06x}", self.0)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Theme {
    Light,
    Dark,
    /// Both at once, for a page that lets the reader choose.
    Either,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Paint {
    pub light: Rgb,
    pub dark: Rgb,
}

impl Paint {
    pub(crate) const PAPER: Self = Self { light: WHITE, dark: Rgb(0x14171f) };
    pub(crate) const INK: Self = Self { light: Rgb(0x1d2433), dark: Rgb(0xe8ebf2) };
    pub(crate) const MUTED: Self = Self { light: Rgb(0x5b6679), dark: Rgb(0xa3adbf) };
    pub(crate) const RULING: Self = Self { light: Rgb(0xdfe3eb), dark: Rgb(0x2e3442) };

    pub fn exactly(color: Rgb) -> Self {
        Self { light: color, dark: color }
    }

    /// For lines in this colour, made darker or lighter where it would not stand out.
    pub fn line(hue: Rgb) -> Self {
        let brightness = hue.brightness();
        Self {
            light: hue.mixed(BLACK, (brightness - 0.62).max(0.0) * 1.2),
            dark: hue.mixed(WHITE, ((0.62 - brightness) / (1.01 - brightness)).max(0.0)),
        }
    }

    /// For small text in this colour.
    pub(crate) fn lettering(hue: Rgb) -> Self {
        let line = Self::line(hue);
        Self { light: line.light.mixed(BLACK, 0.25), dark: line.dark.mixed(WHITE, 0.2) }
    }

    /// The paper with this share of a colour.
    pub(crate) fn wash(hue: Rgb, share: f32) -> Self {
        Self {
            light: Self::PAPER.light.mixed(hue, share),
            dark: Self::PAPER.dark.mixed(Self::line(hue).dark, (share * 1.35).min(1.0)),
        }
    }

    /// For text on exactly this colour.
    pub(crate) fn readable_on(color: Rgb) -> Self {
        Self::exactly(if color.brightness() > 0.5 { Self::INK.light } else { WHITE })
    }

    pub fn under(self, theme: Theme) -> Rgb {
        if theme == Theme::Dark { self.dark } else { self.light }
    }

    pub(crate) fn css(self, theme: Theme) -> String {
        match theme {
            Theme::Either if self.light != self.dark => format!("light-dark({},{})", self.light, self.dark),
            _ => self.under(theme).to_string(),
        }
    }
}
