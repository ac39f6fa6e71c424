//! The evidence about a panel, before any guess is made.

use crate::pasted::Stated;
use crate::{Basis, Edid, Interface, Link, LinkKind, PastedTiming, Timing};

/// The fastest FPD-Link receivers.
pub(super) const FASTEST_LINK_KHZ: u32 = 112_000;
pub(super) const MOST_LVDS_PIXELS: u64 = 1920 * 1200;
const INPUT: usize = 0x14;
/// The CIE x of red. Other makers' LCDs reach this, but Samsung's do not.
const LEAST_OLED_RED_X: f64 = 0.67;

#[derive(Default)]
pub(super) struct Facts {
    pub states_displayport: bool,
    pub bits_per_colour: Option<u32>,
    /// Why an unstated depth may well not be a laptop's usual 6 bits.
    pub depth_doubt: Option<&'static str>,
    pub hint: Option<Hint>,
    pub model: Option<String>,
    /// The output to which a computer had the panel attached.
    pub output: Option<LinkKind>,
    /// What a pasted timing says beside its figures.
    pub stated: Stated,
    pub year: Option<u32>,
    pub width_mm: Option<u32>,
    /// The EDID is a monitor's, so a laptop's habits do not apply.
    pub is_monitor: bool,
    /// panelsmith made the EDID, and would have stated DisplayPort for eDP.
    pub is_ours: bool,
    pub is_split: bool,
    pub is_apple: bool,
    pub states_oled: bool,
    pub looks_like_oled: bool,
}

/// Byte 0x79. SPWG defines it as the LVDS channel count; Dell's use is inferred from real EDIDs.
#[derive(Clone, Copy)]
pub(super) struct Hint {
    pub kind: LinkKind,
    pub width: u32,
    pub basis: Basis,
}

impl Facts {
    pub fn from_edid(edid: &Edid, output: Option<LinkKind>) -> Facts {
        let is_monitor = !edid.is_laptop_panel();
        // Some makers fill this byte in EDID 1.4's way while they declare 1.3.
        let input = edid.bytes[INPUT];
        let depth_doubt = if is_monitor {
            Some("none is stated, and monitors' panels usually take 24 bpp")
        } else {
            (input & 0xF0 == 0xA0).then_some("none is stated, but byte 0x14 hints at 24 bpp")
        };
        // An unset year reads as 1990, which is of no use for a panel of a newer make.
        let is_newer = edid.version >= (1, 4) || edid.timings.first().is_some_and(is_16_by_9);
        let is_dated = !edid.is_ours() && (edid.year >= 2000 || !is_newer);
        let texts = || edid.name.iter().chain(&edid.texts);
        let red_x =
            f64::from(u16::from(edid.bytes[0x1B]) << 2 | u16::from(edid.bytes[0x19] >> 6)) / 1024.0;
        Facts {
            states_displayport: edid.interface == Some(Interface::DisplayPort)
                || input & 0x8F == 0x85,
            bits_per_colour: edid.bits_per_colour,
            depth_doubt,
            hint: hint(edid),
            model: edid.model(),
            output,
            stated: Stated::default(),
            year: is_dated.then_some(edid.year),
            width_mm: edid.size_mm.map(|(width, _)| width),
            is_monitor,
            is_ours: edid.is_ours(),
            is_split: edid.traits.is_split,
            // Apple's panels have this name even under their makers' own codes.
            is_apple: edid.vendor == "APP" || texts().any(|text| text == "Color LCD"),
            states_oled: edid.traits.is_oled || texts().any(|text| text.starts_with("ATNA")),
            looks_like_oled: edid.vendor == "SDC" && red_x >= LEAST_OLED_RED_X,
        }
    }

    pub fn from_timing() -> Facts {
        Facts {
            depth_doubt: Some("a timing does not tell it, and many such panels take 24 bpp"),
            ..Facts::default()
        }
    }

    pub fn from_pasted(timing: &PastedTiming) -> Facts {
        Facts {
            bits_per_colour: timing.stated.bits_per_colour,
            output: timing.output,
            stated: timing.stated,
            ..Facts::from_timing()
        }
    }

    pub fn from_link(link: Link) -> Facts {
        Facts {
            bits_per_colour: Some(link.bpp() / 3),
            ..Facts::default()
        }
    }
}

fn hint(edid: &Edid) -> Option<Hint> {
    let (tag, byte) = edid.link_hint()?;
    let (kind, width) = match (tag, byte & 0x0B) {
        (0, 0x09) => (LinkKind::Edp, 1),
        (0, 0x0A) => (LinkKind::Edp, 2),
        (0, 0x0B) => (LinkKind::Edp, 4),
        (_, 0x01) => (LinkKind::Lvds, 1),
        (_, 0x02) => (LinkKind::Lvds, 2),
        _ => return None,
    };
    let basis = if tag == 0 {
        Basis::Guessed
    } else {
        Basis::Read
    };
    Some(Hint { kind, width, basis })
}

/// A warning, if `edid` may not be a bare laptop panel's.
pub(super) fn foreignness(edid: &Edid) -> Option<String> {
    if let Some(sign) = edid.foreign_sign() {
        return Some(format!(
            "{sign} is no laptop panel: this is the EDID of a monitor, a TV or a converter, and \
             the panel behind it has its own timing, pinout and supply, often 5 V or 12 V"
        ));
    }
    let input = edid
        .interface
        .filter(|&input| input != Interface::DisplayPort)?;
    Some(format!(
        "the EDID states an input that laptop panels do not have ({input}); \
         it may be a monitor's or a converter's"
    ))
}

pub(super) fn pixels(timing: &Timing) -> u64 {
    u64::from(timing.hactive) * u64::from(timing.vactive)
}

/// Laptops went from squarer screens to this shape in about 2008, as they went from lamps to LEDs.
pub(super) fn is_16_by_9(timing: &Timing) -> bool {
    10 * u64::from(timing.hactive) >= 17 * u64::from(timing.vactive)
}
