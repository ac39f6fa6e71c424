//! Guesses that have a real chance of being wrong.

use crate::{Basis, LinkKind, Note};
use serde::{Deserialize, Serialize};

/// A guess that the user should settle before wiring the panel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Doubt {
    /// LVDS or eDP.
    Kind,
    /// The number of links or lanes.
    Width,
    /// 18 or 24 bpp.
    Depth,
    /// What makes the light.
    Backlight,
}

impl Doubt {
    pub(crate) const ALL: [Doubt; 4] = [Doubt::Kind, Doubt::Width, Doubt::Depth, Doubt::Backlight];

    pub(crate) fn opening(self) -> &'static str {
        match self {
            Doubt::Kind => "the link's kind is in doubt",
            Doubt::Width => "the link's width is in doubt",
            Doubt::Depth => "the colour depth is in doubt",
            Doubt::Backlight => "the backlight is in doubt",
        }
    }

    pub(crate) fn remedy(self, kind: LinkKind) -> &'static str {
        match (self, kind) {
            (Doubt::Kind, _) => {
                "The wrong wiring can ruin the panel, so first look in the datasheet for the \
                 label's model number, or run `ls /sys/class/drm` on the laptop; then give \
                 --link lvds or --link edp"
            }
            (Doubt::Width, LinkKind::Lvds) => {
                "Look in the datasheet, or count the video pairs in the laptop's cable: one link \
                 has 4 or 5, and two have 8 or 10; then give --width 1 or --width 2"
            }
            (Doubt::Width, LinkKind::Edp) => {
                "Look in the datasheet, or let `panelsmith up --link edp` ask the panel; then \
                 give --width 1, 2 or 4"
            }
            (Doubt::Depth, _) => {
                "Look in the datasheet, or count the pairs of one link: 4 is 18 bpp and 5 is 24; \
                 then give --bpp 18, or --bpp 24 with --mapping vesa or jeida"
            }
            (Doubt::Backlight, _) => {
                "A CCFL lamp has a lead of its own, two thick wires with a plug for an inverter. \
                 The meter test that `wiring` prints tells an LED driver from bare strings. Then \
                 give --backlight ccfl, --backlight led or --backlight led-strings"
            }
        }
    }

    /// The warning: `why` there is doubt about a panel with this kind of link, and how to settle it.
    pub(crate) fn note(self, kind: LinkKind, why: &str) -> Note {
        Basis::Warning.note(format!("{}: {why}. {}", self.opening(), self.remedy(kind)))
    }
}
