//! What a user must know besides which wire goes where.

use super::headers::Header;
use super::ladder::Circuit;
use super::{backlight, cable};
use crate::board::text_of;
use crate::{Cable, InputKind, Plan};
use panelsmith_panel::{Connector, LinkKind, Pinout};
use serde::Serialize;

/// A part or a setting.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Need {
    /// A heading.
    pub topic: &'static str,
    /// What to do.
    pub text: String,
}

pub fn of(
    plan: &Plan,
    circuits: &[Circuit],
    headers: &[Header],
    cable: Option<Cable>,
) -> Vec<Need> {
    let file = &plan.board.file;
    let mut needs = vec![
        ("not fitted", unfitted(headers)),
        ("pinout", pinout(plan)),
        ("cable", cable.map(|_| cable::advice(plan))),
        ("EDID wires", cable.map(|_| cable::edid_wires(plan))),
        ("backlight", backlight::inverter(plan)),
        ("PWM", Some(format!("bl_pwm runs at {}.", plan.pwm()))),
        ("touch", touch(plan)),
    ];
    let described = |circuit: &Circuit| (circuit.topic, Some(circuit.to_string()));
    needs.extend(circuits.iter().map(described));
    let ground = "Join the grounds of the board, the panel and every supply, at ground pins next to the signals.";
    needs.push(("ground", Some(ground.to_owned())));
    match plan.panel.link.kind() {
        LinkKind::Lvds => needs.extend([
            ("pairs", Some("Twisted or coaxial pairs of 100 ohm, short and of equal length, with ground beside them. The panel holds the termination.".to_owned())),
            ("LVDS pins", file.lvds.as_ref().and_then(|lvds| text_of(&lvds.note))),
        ]),
        LinkKind::Edp => needs.push(("eDP pins", file.edp.as_ref().and_then(|edp| text_of(&edp.note)))),
    }
    if plan.input_kind() == Some(InputKind::Rgb) {
        needs.extend([
            ("RGB", Some("3.3 V signals only. Keep the wires under 10 cm and of one length, with ground wires among them and one beside the clock. Power the board before the source: an unpowered FPGA must not be driven.".to_owned())),
            ("receiver", Some("A Raspberry Pi needs none of the optional circuits. A TFP401 board needs this mode's EDID: write the served-edid.bin of `verify` into its ROM, or remove that ROM and wire its socket's SCL (15), SDA (16), 5 V (18) and HPD (19) through them.".to_owned())),
        ]);
    }
    needs.push((
        "input pins",
        plan.input.as_ref().and_then(|input| input.note.clone()),
    ));
    needs.push(("UART", plan.board.uart_note.clone()));
    let notes = file.notes.iter().map(|note| note.get_ref().clone());
    needs.extend(notes.map(|note| ("board", Some(note))));
    needs
        .into_iter()
        .filter_map(|(topic, text)| Some(Need { topic, text: text? }))
        .collect()
}

fn unfitted(headers: &[Header]) -> Option<String> {
    let missing = headers.iter().filter(|header| !header.fitted);
    let names: Vec<_> = missing.map(|header| header.name.as_str()).collect();
    (!names.is_empty()).then(|| {
        format!(
            "This design uses connectors that ship unfitted: {}. Have them ready to solder on.",
            names.join(", ")
        )
    })
}

/// Lists the usual pinouts that could be the panel's, and chooses none.
fn pinout(plan: &Plan) -> Option<String> {
    if plan.panel.connector.is_some() {
        return None;
    }
    let mut text = "The connector is not known. Take the pin numbers from the panel's datasheet: connectors that look alike differ, and a supply on a logic pin ruins the panel. Check there too that VDD is 3.3 V.".to_owned();
    let suits = |connector: Connector| {
        !plan.has_bare_strings() || !connector.pins.iter().any(|pin| pin == "vled")
    };
    let possible = Pinout::ALL
        .iter()
        .filter(|pinout| pinout.connector_for(&plan.panel).is_ok_and(suits));
    let names: Vec<_> = possible
        .map(|pinout| format!("{} ({})", pinout.name, pinout.summary))
        .collect();
    if !names.is_empty() {
        text += &format!(
            " With no datasheet, --connector gives a usual pinout and a multimeter test that tells it from the others: {}.",
            names.join(", ")
        );
    }
    Some(text)
}

pub fn meter_test(connector: &Connector, cable: Option<Cable>) -> Vec<String> {
    let checks = connector.meter_checks();
    if checks.is_empty() {
        return Vec::new();
    }
    let place = match cable {
        None => {
            "Plug the cable into the panel and into nothing else, and measure resistance at its free end"
        }
        Some(_) => {
            "With no cable, measure resistance at the panel's own socket, with a needle on each probe"
        }
    };
    let first = format!(
        "{place}. There are {} pins, not counting shield tabs.",
        connector.pins.len()
    );
    let last = "If any step fails, count from the other end. If it fails again, this is not the panel's pinout: do not power it.";
    let checks = checks.iter().map(ToString::to_string);
    [first]
        .into_iter()
        .chain(checks)
        .chain([last.to_owned()])
        .collect()
}

fn touch(plan: &Plan) -> Option<String> {
    plan.connector_has("usb_dp").then(|| {
        "The touch screen is a USB device, and the FPGA has no part in it. To use it, wire a USB cable from the computer that sends the picture: D- to usb_dm and D+ to usb_dp as a twisted pair, 5 V to usb_5v, and ground to the ground pin between them. Join that 5 V to nothing else. The picture needs none of these wires.".to_owned()
    })
}
