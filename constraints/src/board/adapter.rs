//! The ULX3S with the adapter boards on its headers.

use super::file::{ControlPins, Dvi};
use super::{Board, ULX3S_85F, pin_rules, valid};
use serde::Deserialize;

const PINS: &str = include_str!("../../boards/ulx3s-adapter.toml");

/// The LVDS pairs and DDC stay where the ULX3S's board file has them.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct AdapterFile {
    pins: ControlPins,
    dvi: Dvi,
}

/// A board that the adapters do not fit.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the adapter boards do not fit {board}: {problem}")]
#[non_exhaustive]
pub struct NoAdapter {
    /// The board's name.
    pub board: String,
    /// Why not, and the next step.
    pub problem: String,
}

impl Board {
    /// This board with the pins of the adapters. It must be a ULX3S, or a copy of its board file.
    pub fn with_adapter(mut self) -> Result<Board, NoAdapter> {
        let refuse = |board: Board, problem: String| {
            let board = board.name;
            Err(NoAdapter { board, problem })
        };
        let video_pads = |board: &Board| {
            let lvds = board.file.lvds.as_ref()?;
            let legs = lvds.pairs.iter().flat_map(|pair| [&pair.p, &pair.n]);
            let places = legs.chain([&lvds.ddc_scl, &lvds.ddc_sda]);
            let pads = places.map(|place| (place.pad(), board.vccio(&place.pad().ball)));
            Some((board.emulates_lvds(), pads.collect::<Vec<_>>()))
        };
        if video_pads(&self) != video_pads(&valid(ULX3S_85F)) {
            let problem = "they need a ULX3S with its angled headers and its LVDS pins unchanged; \
                           give --board ulx3s-12f, ulx3s-25f, ulx3s-45f or ulx3s-85f";
            return refuse(self, problem.to_owned());
        }
        let adapter: AdapterFile = toml::from_str(PINS).expect("the adapter's file is valid");
        let file = &mut self.file;
        file.pins = ControlPins {
            hold_high: file.pins.hold_high.take(),
            ..adapter.pins
        };
        file.dvi = Some(adapter.dvi);
        // These two are on J2, which the panel board covers.
        if let Some(rgb) = &mut file.rgb {
            (rgb.hpd, rgb.sense_5v) = (None, None);
        }
        self.has_adapter = true;
        match pin_rules::check(&self) {
            Ok(()) => Ok(self),
            Err(fault) => refuse(self, fault.message),
        }
    }

    /// Whether [`Board::with_adapter`] made it.
    pub fn has_adapter(&self) -> bool {
        self.has_adapter
    }
}
