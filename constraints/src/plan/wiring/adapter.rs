//! What is left to do when the adapter boards hold all the circuits.

use super::cable;
use super::needs::Need;
use super::parts::Item;
use crate::{InputKind, Plan};
use panelsmith_panel::Basis;

/// What the panel board gives the backlight.
const VLED_VOLTS: f64 = 12.0;

/// What to plug in and to measure, in order, once the meter test has passed.
pub fn steps(plan: &Plan) -> Vec<String> {
    let input = match plan.input_kind() {
        Some(InputKind::Dvi) => ", and the input board into J1",
        _ => "",
    };
    let standby = match plan.input {
        Some(_) => {
            " With no source, a monitor turns both off after 10 s, and `panelsmith power on` turns them on again."
        }
        None => "",
    };
    let mut steps = vec![
        "Connect 12 V, centre positive, to the panel board alone. Its test points must read 12 V and 3.3 V, and VDD and VLED must read 0 V.".to_owned(),
        format!("Remove the 12 V. With the ULX3S unpowered, plug the panel board into its J2{input}. All boards lie face up, with pin 1 at pin 1."),
        format!("Connect the 12 V, and then the ULX3S's USB. With no cable on the panel board, run `panelsmith up` with these same options. VDD must read 3.3 V, and VLED 12 V.{standby}"),
        "Run `panelsmith power off`. VDD and VLED must read 0 V again.".to_owned(),
        "Plug the cable into the panel, and its 2x15 plug onto J3, with its VDD wires at pin 1.".to_owned(),
        backlight(plan),
    ];
    if plan.input_kind() == Some(InputKind::Dvi) {
        steps.push("Connect the computer to the HDMI socket, with a short cable.".to_owned());
    }
    steps.push(
        "Run `panelsmith power on`. Always run `panelsmith power off` before you unplug anything."
            .to_owned(),
    );
    steps
}

fn backlight(plan: &Plan) -> String {
    let supply = plan.panel.backlight.supply_v;
    let known = supply.margin(VLED_VOLTS).is_some() && plan.knowledge.light_basis == Basis::Read;
    if plan.has_bare_strings() {
        "Never connect the panel to J4: its 12 V can burn bare LED strings. Take the enable, the PWM and ground from J4 to a constant-current driver."
    } else if plan.has_inverter() {
        "Connect J4 to an inverter that takes 12 V and suits the lamp, and the lamp to the inverter. Its output is over 600 V: insulate it, and never run it without the lamp."
    } else if !supply.contains(VLED_VOLTS) {
        "Leave the backlight plug out. J4 gives 12 V, which is outside this panel's limits."
    } else if known {
        "Plug the backlight plug into J4, with its supply wires at pin 1."
    } else {
        "Plug the backlight plug into J4, with its supply wires at pin 1, but only once you know that the panel has its own driver and takes 12 V."
    }
    .to_owned()
}

/// Of all that hand wiring needs, what still applies.
pub fn needs(mut all: Vec<Need>, plan: &Plan) -> Vec<Need> {
    all.retain(|need| match need.topic {
        "pinout" | "cable" | "EDID wires" | "LED driver" | "RGB" => true,
        "input pins" => plan.input_kind() == Some(InputKind::Rgb),
        _ => false,
    });
    all
}

pub fn parts(plan: &Plan) -> Vec<Item> {
    let is_dvi = plan.input_kind() == Some(InputKind::Dvi);
    let supply = "12 V supply, 2 A, with a 5.5 x 2.1 mm plug, such as the Mean Well GST25A12-P1J";
    let cable = cable::name(plan);
    [
        (
            true,
            "panel board, made from the files in adapter/panel",
            "J2",
        ),
        (
            is_dvi,
            "input board, made from the files in adapter/input",
            "J1",
        ),
        (true, &cable, "panel"),
        (true, supply, "panel board"),
        (plan.has_inverter(), super::backlight::INVERTER, "backlight"),
        (
            plan.has_bare_strings(),
            super::backlight::DRIVER_PART,
            "backlight",
        ),
    ]
    .into_iter()
    .filter(|&(needed, ..)| needed)
    .map(|(_, name, purpose)| Item {
        count: 1,
        name: name.to_owned(),
        purpose: purpose.to_owned(),
    })
    .collect()
}
