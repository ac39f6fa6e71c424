//! What each kind of backlight needs.

use super::chips;
use super::circuits::{PULL_DOWN, single};
use super::ladder::Circuit;
use super::ladder::Rail::VledSupply;
use super::ladder::Stage::Module;
use crate::Plan;
use crate::plan::timing::describe;
use panelsmith_panel::{Basis, Light};

pub const INVERTER: &str = "one-lamp CCFL inverter for scaler boards, with its supply";
pub const DRIVER_PART: &str =
    "LT3754EUH constant-current LED driver, with the parts of its data sheet";

impl Plan {
    pub(super) fn has_inverter(&self) -> bool {
        self.panel.backlight.kind == Light::Ccfl.controls()
    }

    /// Also where they are only likely, since a voltage could burn them.
    pub(super) fn has_bare_strings(&self) -> bool {
        self.knowledge.light == Light::LedStrings && !self.has_inverter()
    }

    /// Whether the panel itself takes VLED, PWM and the enable.
    pub(super) fn takes_vled(&self) -> bool {
        !self.has_inverter() && !self.has_bare_strings()
    }
}

/// The pull-downs, and the switch or the driver if the panel needs one.
pub fn circuits(plan: &Plan) -> Vec<Circuit> {
    let signals = ["bl_pwm", "bl_en", "self_test", "dcr_en"];
    let advice = "They hold the panel off while the FPGA is unconfigured.";
    let mut pull_downs = single("pull-downs", &signals, &[PULL_DOWN], advice);
    if plan.has_inverter() {
        pull_downs.far_end = "inverter";
        vec![pull_downs]
    } else if plan.has_bare_strings() {
        pull_downs.signals.retain(|signal| signal != "bl_en");
        pull_downs.far_end = "driver";
        vec![driver(plan), pull_downs]
    } else {
        vec![switch(plan), pull_downs]
    }
}

fn switch(plan: &Plan) -> Circuit {
    let mut advice = format!(
        "Supply VLED with {}. The switch is on while vled_en is high, rises in 0.5 to 10 ms, and takes 18 V at most. Join the supply's ground to the board's.",
        volts(plan)
    );
    if plan.knowledge.light == Light::Oled {
        advice = "This panel is an OLED, and its power sequence is not known. Connect this switch only if the datasheet's supply and sequence agree with `panelsmith plan`. The switch is on while vled_en is high, and takes 18 V at most.".to_owned();
    } else if plan.knowledge.light_basis == Basis::Guessed {
        advice += " Connect it only once the meter test has shown a driver in the panel.";
    }
    if plan.panel.connector.is_some() && !plan.connector_has("vled") {
        advice += " This connector has no VLED pin, so look at the backlight's own lead first. Two thick wires are a CCFL lamp: give --backlight ccfl. For bare LED strings, give --backlight led-strings.";
    }
    let stages = [PULL_DOWN, Module("high-side switch", VledSupply)];
    Circuit {
        far_end: "VLED",
        chip: Some(chips::vled_switch()),
        ..single("backlight", &["vled_en"], &stages, &advice)
    }
}

/// The figures are from the front page of the LT3754's data sheet.
fn driver(plan: &Plan) -> Circuit {
    let advice = "Bare LED strings need a constant current: never connect them to a voltage supply. The LT3754 takes 6 to 40 V, and drives up to 16 strings of up to 45 V. Build it as its data sheet shows, with bl_en on its SHDN/UVLO pin and bl_pwm on its PWM pin. Join the anodes to its output, and each string's return to a channel of its own. Before you connect the panel, set the current of each string to the datasheet's, or to 10 mA if that is not known. Keep its supply below the strings' voltage, which is about 3.2 V for each LED. Some Apple panels need 50 to 60 V, which it does not reach. Leave vled_en open.";
    let pins = match plan.connector_has("bl_pwm") {
        true => {
            " This pinout has pins for PWM and an enable, which usually means that the panel has a driver. They stay open until the meter test has shown one, and you give --backlight led."
        }
        false => "",
    };
    let stages = [PULL_DOWN, Module("LED driver", VledSupply)];
    Circuit {
        far_end: "anodes",
        ..single(
            "LED driver",
            &["bl_en"],
            &stages,
            &format!("{advice}{pins}"),
        )
    }
}

pub fn inverter(plan: &Plan) -> Option<String> {
    plan.has_inverter().then(|| format!(
        "An inverter that suits the lamp, with 3.3 V enable and PWM dimming inputs, supplied with {}. Its output is over 600 V: insulate it, and never run it without the lamp.",
        volts(plan)
    ))
}

/// The backlight's supply, for the parts list.
pub fn supply(plan: &Plan) -> String {
    let limits = plan.panel.backlight.supply_v;
    match limits.margin(12.0) {
        _ if plan.has_bare_strings() => {
            "supply of 6 V or more, below the strings' voltage".to_owned()
        }
        Some(0.0..) => "12 V supply, 2 A, such as the Mean Well GST25A12-P1J".to_owned(),
        Some(_) => format!("supply of {} V for VLED", describe(limits)),
        None => "supply for VLED, of the voltage in the panel's datasheet".to_owned(),
    }
}

fn volts(plan: &Plan) -> String {
    let supply = plan.panel.backlight.supply_v;
    match supply.margin(0.0) {
        Some(_) => format!("{} V", describe(supply)),
        None if plan.has_inverter() => "the voltage that it is made for, usually 12 V".to_owned(),
        None => "the voltage that its datasheet gives (12 V suits the four built-in LED panels)"
            .to_owned(),
    }
}

/// Tells a driver from bare strings, unless a datasheet has. Anodes are joined to each other and
/// open to ground just as VLED is, so the connector's own test passes both.
pub fn meter_test(plan: &Plan) -> Vec<String> {
    if plan.knowledge.light_basis == Basis::Read {
        return Vec::new();
    }
    let numbers = |signal: &str| {
        let pins = plan
            .panel
            .connector
            .iter()
            .flat_map(|connector| &connector.pins);
        let found = (1..).zip(pins).filter(|(_, pin)| *pin == signal);
        let list: Vec<_> = found.map(|(number, _)| number.to_string()).collect();
        match list.is_empty() {
            true => String::new(),
            false => format!(" ({})", list.join(", ")),
        }
    };
    let (supply, returns) = (numbers("vled"), numbers("vled_gnd"));
    vec![
        "Find out what the backlight is. A lead of two thick wires means a CCFL lamp: give --backlight ccfl, and skip the rest of the backlight's steps. LEDs come with a driver in the panel, or as bare strings, which a voltage can burn.".to_owned(),
        format!("Measure between the backlight's return pins{returns}. With a driver they are joined: under 5 ohm. With bare strings, each is open to every other pin."),
        format!("Measure the capacitance from its supply pins{supply} to a return pin. A driver has a microfarad or more, and bare strings have almost none."),
        "On the diode range, put the red probe on a return pin and the black one on a supply pin. A driver reads 0.3 to 0.7 V, and bare strings read open.".to_owned(),
        "Give --backlight led only if all three show a driver. Otherwise give --backlight led-strings. These readings are reasoned, and have not been tried on a panel.".to_owned(),
    ]
}
