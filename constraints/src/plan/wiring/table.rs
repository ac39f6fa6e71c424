//! Which signal goes to which pad.

use crate::{Pad, Plan};
use panelsmith_panel::LinkKind;
use serde::Serialize;

const OPEN: &str = "leave open";
const BACKLIGHT: [&str; 4] = ["vled", "vled_gnd", "bl_pwm", "bl_en"];

/// One connection.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Wire {
    /// The pin of the panel's or the source's connector, from 1.
    pub pin: Option<usize>,
    /// What it carries.
    pub signal: String,
    /// What a video source calls it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
    /// The board's end, if it goes to the FPGA.
    #[serde(flatten)]
    pub pad: Option<Pad>,
    /// Where else it goes, or what it passes through.
    pub note: &'static str,
}

impl Wire {
    /// Whether nothing is to be connected.
    pub fn is_open(&self) -> bool {
        self.note == OPEN
    }
}

/// The pads that leave the board, named as a connector names them.
pub struct Pads(Vec<(String, Pad)>);

impl Pads {
    pub fn of(plan: &Plan) -> Pads {
        let mut pads = Vec::new();
        let lanes = plan.board.file.edp.iter().flat_map(|edp| &edp.lanes);
        let lanes = lanes.filter(|_| plan.panel.link.kind() == LinkKind::Edp);
        for (n, lane) in lanes.take(plan.panel.link.width() as usize).enumerate() {
            pads.extend([
                (format!("edp_lane{n}_p"), lane.p.pad()),
                (format!("edp_lane{n}_n"), lane.n.pad()),
            ]);
        }
        for pin in &plan.pins {
            let port = &pin.port;
            let on_board = port == "osc"
                || port == "button"
                || port == "hold_high"
                || port.starts_with("led")
                || port.starts_with("uart") && pin.pad.header.is_none();
            match &pin.negative {
                _ if on_board => {}
                Some(negative) => pads.extend([
                    (format!("{port}_p"), pin.pad.clone()),
                    (format!("{port}_n"), negative.clone()),
                ]),
                None => pads.push((port.replace("aux_tx", "aux"), pin.pad.clone())),
            }
        }
        Pads(pads)
    }

    pub fn has(&self, signal: &str) -> bool {
        self.signals().any(|own| own == signal)
    }

    pub fn wire(&self, pin: Option<usize>, signal: &str, note: &'static str) -> Wire {
        let found = self.0.iter().find(|(name, _)| name == signal);
        Wire {
            pin,
            signal: signal.to_owned(),
            label: None,
            pad: found.map(|(_, pad)| pad.clone()),
            note,
        }
    }

    fn signals(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|(name, _)| name.as_str())
    }
}

impl Plan {
    pub(super) fn panel_wires(&self, pads: &Pads) -> Vec<Wire> {
        let wire = |pin, signal: &str| self.panel_wire(pads, pin, signal);
        match &self.panel.connector {
            Some(connector) => (1..)
                .zip(&connector.pins)
                .map(|(pin, signal)| wire(Some(pin), signal))
                .collect(),
            None => self
                .usual_signals(pads)
                .map(|signal| wire(None, signal))
                .collect(),
        }
    }

    /// An inverter or a driver of its own takes the backlight's signals, and the panel gets none.
    pub(super) fn panel_wire(&self, pads: &Pads, pin: Option<usize>, signal: &str) -> Wire {
        let wire = pads.wire(pin, signal, self.note(signal, pads.has(signal)));
        match BACKLIGHT.contains(&signal) && !self.takes_vled() {
            true => Wire {
                pad: None,
                note: OPEN,
                ..wire
            },
            false => wire,
        }
    }

    /// The board's pins that are not among `wired`.
    pub(super) fn other_wires(&self, pads: &Pads, wired: &[&Wire]) -> Vec<Wire> {
        let is_wanted = |signal: &&str| match *signal {
            "self_test" | "dcr_en" => false,
            "vled_en" => self.takes_vled(),
            _ => (wired.iter()).all(|wire| wire.signal != *signal || wire.is_open()),
        };
        let wire = |signal| pads.wire(None, signal, self.note(signal, true));
        pads.signals().filter(is_wanted).map(wire).collect()
    }

    pub(super) fn connector_has(&self, signal: &str) -> bool {
        let mut connector = self.panel.connector.iter();
        connector.any(|connector| connector.pins.iter().any(|pin| pin == signal))
    }

    fn usual_signals<'a>(&self, pads: &'a Pads) -> impl Iterator<Item = &'a str> {
        let control = match self.panel.link.kind() {
            LinkKind::Lvds => ["vdd", "gnd", "vedid", "ddc_scl", "ddc_sda"],
            LinkKind::Edp => ["vdd", "gnd", "aux_p", "aux_n", "hpd"],
        };
        let is_video = |name: &&str| name.starts_with("lvds_") || name.starts_with("edp_");
        let backlight: &[&str] = match (self.takes_vled(), self.has_bare_strings()) {
            (true, _) => &BACKLIGHT,
            (_, true) => &["led_anodes", "led_returns"],
            _ => &[],
        };
        control
            .into_iter()
            .chain(pads.signals().filter(is_video))
            .chain(backlight.iter().copied())
    }

    pub(super) fn note(&self, signal: &str, driven: bool) -> &'static str {
        match signal {
            "gnd" => "ground",
            "vdd" | "vedid" => "switched 3.3 V",
            "led_anodes" => "to the output of the constant-current driver",
            "led_returns" => "each to its own channel of the driver",
            "vled" => "switched backlight supply",
            "vled_gnd" => "ground of the backlight supply",
            "usb_dm" => "to D- of the computer's USB",
            "usb_dp" => "to D+ of the computer's USB",
            "usb_5v" => "to the 5 V of the computer's USB",
            "self_test" | "dcr_en" if !driven => "ground, to keep it off",
            _ if !driven => OPEN,
            "vdd_en" => "to the enable of the VDD switch",
            "vled_en" => "to the enable of the VLED switch",
            "bl_en" if self.has_inverter() => "to the inverter's enable",
            "bl_pwm" if self.has_inverter() => "to the inverter's dimming input",
            "bl_en" if self.has_bare_strings() => "to the driver's enable",
            "bl_pwm" if self.has_bare_strings() => "to the driver's PWM input",
            "ddc_scl" | "ddc_sda" => "pull up to switched 3.3 V",
            "rom_scl" | "rom_sda" => "optional: EDID ROM for an upstream source, 3.3 V only",
            "source_hpd" | "source_5v" => "optional: through its circuit, for a receiver board",
            "uart_rx" => "from the serial adapter's TX",
            "uart_tx" => "to the serial adapter's RX",
            "aux_p" | "aux_n" => "through the AUX circuit",
            "aux_rx_p" | "aux_rx_n" => "to the AUX circuit",
            "hpd" => "through the HPD circuit",
            _ if signal.starts_with("edp_") => "through a capacitor",
            _ if signal.starts_with("lvds_") && self.board.emulates_lvds() => {
                "through the resistor network"
            }
            _ => "",
        }
    }
}
