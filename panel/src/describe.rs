//! Modes, links and notes in words.

use crate::{BacklightKind, Basis, EdpRate, Light, Link, LinkKind, LvdsMapping, Mode, Note, Panel};
use std::fmt::{self, Display, Formatter};

/// `1600x900 at 60.05 Hz, 110 MHz`
impl Display for Mode {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (hz, mhz) = (self.refresh_hz(), self.pixel_clock_hz() / 1e6);
        f.pad(&format!(
            "{}x{} at {hz:.2} Hz, {mhz} MHz",
            self.hactive, self.vactive
        ))
    }
}

/// `dual LVDS, 18 bpp` or `eDP, 1 lane at 2.7 Gb/s, 18 bpp`
impl Display for Link {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let text = match *self {
            Link::Lvds {
                links,
                bpp,
                mapping,
            } => {
                let width = if links == 1 { "single" } else { "dual" };
                let order = if bpp == 24 {
                    format!(" ({mapping})")
                } else {
                    String::new()
                };
                format!("{width} LVDS, {bpp} bpp{order}")
            }
            Link::Edp {
                lanes,
                bpp,
                rate,
                assr,
            } => {
                let assr = if assr { ", ASSR" } else { "" };
                format!(
                    "eDP, {} at {rate}, {bpp} bpp{assr}",
                    LinkKind::Edp.count(lanes)
                )
            }
        };
        f.pad(&text)
    }
}

impl LinkKind {
    /// `1 link`, `2 lanes`
    pub(crate) fn count(self, width: u32) -> String {
        let unit = match self {
            LinkKind::Lvds => "link",
            LinkKind::Edp => "lane",
        };
        format!("{width} {unit}{}", if width == 1 { "" } else { "s" })
    }
}

impl Display for LinkKind {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            LinkKind::Lvds => "LVDS",
            LinkKind::Edp => "eDP",
        })
    }
}

impl Display for LvdsMapping {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            LvdsMapping::Vesa => "VESA",
            LvdsMapping::Jeida => "JEIDA",
        })
    }
}

impl Display for BacklightKind {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            BacklightKind::Led => "LED",
            BacklightKind::Ccfl => "CCFL",
        })
    }
}

impl Display for Light {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Light::LedDriver => "LEDs with a driver in the panel",
            Light::LedStrings => "bare LED strings",
            Light::Ccfl => "a CCFL lamp",
            Light::Oled => "none, as it is an OLED",
        })
    }
}

impl Display for EdpRate {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{} Gb/s", self.symbol_hz() / 1e8))
    }
}

impl Display for Basis {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Basis::Read => "read",
            Basis::Guessed => "guessed",
            Basis::Given => "given",
            Basis::Repaired => "repaired",
            Basis::Warning => "warning",
        })
    }
}

/// `guessed: 18 bpp, ...`
impl Display for Note {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.basis, self.text)
    }
}

impl Basis {
    pub(crate) fn note(self, text: impl Into<String>) -> Note {
        Note {
            basis: self,
            text: text.into(),
        }
    }
}

impl Panel {
    /// The texts of the notes that are warnings, the doubts among them.
    pub fn warnings(&self) -> Vec<String> {
        let warnings = self
            .notes
            .iter()
            .filter(|note| note.basis == Basis::Warning);
        warnings.map(|note| note.text.clone()).collect()
    }
}
