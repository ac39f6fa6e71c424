//! What a device tree, a driver or a decoded EDID says about the panel, beside the timing.

use super::PastedError;
use super::delays::Delays;
use super::number::{figure, take};
use crate::{LinkKind, LvdsMapping};

pub(super) const DSI: &str = "MIPI DSI";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Stated {
    pub kind: Option<LinkKind>,
    pub bits_per_colour: Option<u32>,
    pub mapping: Option<LvdsMapping>,
    /// There are two LVDS links.
    pub dual: bool,
    /// The panel has this interface, which is neither LVDS nor eDP.
    pub foreign: Option<&'static str>,
    pub delays: Delays,
}

impl Stated {
    /// Reads lower-case `code`. What it states in two ways counts as not stated.
    pub(super) fn read(code: &str) -> Result<Stated, PastedError> {
        let has = |names: &[&str]| names.iter().any(|name| code.contains(name));
        let number = |key: &str| {
            let mut rest = code.split_once(key)?.1;
            take(&mut rest, &['=']).then(|| figure(&mut rest))?
        };
        let jeida = has(&["jeida-24", "\"jeida\"", "1x7x4_jeida"]);
        let vesa = has(&["vesa-24", "\"spwg\"", "1x7x4_spwg"]);
        let (width, bpc) = (number("data-width"), number(".bpc"));
        let deep =
            has(&["jeida-24", "vesa-24", "1x7x4_"]) || width == Some(24.0) || bpc == Some(8.0);
        let shallow = has(&["jeida-18", "1x7x3_"]) || width == Some(18.0) || bpc == Some(6.0);
        let dual = has(&["dual-lvds-", "fsl,dual-channel"]);
        let lvds =
            has(&["panel-lvds", "connector_lvds", "jeida-18", "1x7x3_"]) || jeida || vesa || dual;
        let edp = has(&["\"edp-panel\"", "connector_edp"]);
        let dpi = has(&["connector_dpi", "\"panel-dpi\""]).then_some("parallel RGB (DPI)");
        let dsi = has(&[
            "connector_dsi",
            "panel_desc_dsi",
            "mipi_dsi_",
            "panel-dsi",
            "dsi,lanes",
            "dsi-lanes",
        ]);
        let foreign = dpi.or(dsi.then_some(DSI));
        Ok(Stated {
            kind: either((lvds, LinkKind::Lvds), (edp, LinkKind::Edp))
                .filter(|_| foreign.is_none()),
            bits_per_colour: either((shallow, 6), (deep, 8)),
            mapping: either((vesa, LvdsMapping::Vesa), (jeida, LvdsMapping::Jeida)),
            dual,
            foreign: foreign.filter(|_| !lvds && !edp),
            delays: Delays::read(code)?,
        })
    }

    /// What is safe to keep of a text with several timings, which may be several panels'.
    pub(super) fn of_any(self) -> Stated {
        Stated {
            foreign: self.foreign,
            delays: self.delays,
            ..Stated::default()
        }
    }

    /// Adds what edid-decode, Xorg or the kernel made of the EDID, in the `section` that leads up
    /// to the timing, last line first.
    pub(super) fn with_decoded<'a>(mut self, section: impl Iterator<Item = &'a str>) -> Stated {
        for line in section
            .map(str::to_lowercase)
            .take_while(|line| !line.contains("block 0,"))
        {
            let after = |phrase| line.split_once(phrase)?.1.split_whitespace().next();
            let before = |phrase| line.split_once(phrase)?.0.split_whitespace().next_back();
            let depth = after("bits per primary color channel:")
                .or(after("sink color depth as"))
                .or(before(" bits per channel"));
            self.bits_per_colour = self
                .bits_per_colour
                .or(depth.and_then(|bits| bits.parse().ok()));
            if line.trim() == "displayport interface" || line.contains("interface is displayport") {
                self.kind.get_or_insert(LinkKind::Edp);
            }
        }
        self
    }
}

fn either<T>(one: (bool, T), other: (bool, T)) -> Option<T> {
    match (one, other) {
        ((true, value), (false, _)) | ((false, _), (true, value)) => Some(value),
        _ => None,
    }
}
