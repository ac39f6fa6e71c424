//! The ready-made LVDS cables that are sold for scaler boards.

use super::table::{Pads, Wire};
use crate::Plan;
use panelsmith_panel::Connector;

pub const PLUG: &str = "the cable's 2x15 plug, with pins 2.0 mm apart";
/// From pin 1, as in Top-Tech's specification of its 2660 scaler board.
const PINS: &str = "vdd vdd vdd gnd gnd gnd \
    lvds_a_d0_n lvds_a_d0_p lvds_a_d1_n lvds_a_d1_p lvds_a_d2_n lvds_a_d2_p gnd gnd \
    lvds_a_clk_n lvds_a_clk_p lvds_a_d3_n lvds_a_d3_p \
    lvds_b_d0_n lvds_b_d0_p lvds_b_d1_n lvds_b_d1_p lvds_b_d2_n lvds_b_d2_p gnd gnd \
    lvds_b_clk_n lvds_b_clk_p lvds_b_d3_n lvds_b_d3_p";
/// Makers number this plug from either end.
const BACKLIGHT_PINS: [&str; 6] = ["vled", "vled", "bl_en", "bl_pwm", "vled_gnd", "vled_gnd"];

/// A kind of ready-made cable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cable {
    /// LVDS, with a 2x15 plug for the video and a six-pin plug for the backlight.
    Universal,
}

pub fn video_plug(plan: &Plan, pads: &Pads) -> Vec<Wire> {
    let pins = (1..).zip(PINS.split_whitespace());
    pins.map(|(pin, signal)| plan.panel_wire(pads, Some(pin), signal))
        .collect()
}

/// Bare strings must not meet this plug, so they get none.
pub fn backlight_plug(plan: &Plan, pads: &Pads) -> Vec<Wire> {
    let wire = |(pin, signal)| match signal {
        "vled" if plan.has_inverter() => pads.wire(Some(pin), "supply", "the inverter's supply"),
        "vled_gnd" if plan.has_inverter() => pads.wire(Some(pin), "gnd", "ground"),
        _ => pads.wire(Some(pin), signal, plan.note(signal, pads.has(signal))),
    };
    match plan.has_bare_strings() {
        true => Vec::new(),
        false => (1..).zip(BACKLIGHT_PINS).map(wire).collect(),
    }
}

/// What to buy.
pub fn name(plan: &Plan) -> String {
    let link = plan.panel.link;
    let channels = if link.width() == 2 {
        "2 channels"
    } else {
        "1 channel"
    };
    let connector = plan.panel.connector.as_ref();
    format!(
        "laptop LVDS cable for scaler boards, {channels} of {} bits, from a 2x15 plug to {}",
        link.bpp() / 3,
        connector.map_or("the panel's connector", |connector| &connector.part)
    )
}

pub fn advice(plan: &Plan) -> String {
    let backlight = match plan.has_bare_strings() {
        true => "If the cable has a backlight plug, connect nothing to it.",
        false => {
            "Makers number the backlight plug from either end. Here pin 1 is at the supply's end: the meter test shows which that is."
        }
    };
    format!(
        "Cables that look alike are wired differently, and those for desktop monitors do not suit laptops. The 2x15 plug has no key, and a reversed one can ruin the panel: find pin 1 with the meter, and mark it. {backlight}"
    )
}

pub fn edid_wires(plan: &Plan) -> String {
    let pin = |signal| match plan
        .panel
        .connector
        .as_ref()
        .map(|connector| numbers(connector, signal))
    {
        Some(numbers) if !numbers.is_empty() => format!("pin {numbers}"),
        _ => format!("{signal} pin"),
    };
    let [supply, clock, data] = ["vedid", "ddc_scl", "ddc_sda"].map(pin);
    let from = if plan.board.has_adapter() {
        " from J5 of the panel board"
    } else {
        ""
    };
    format!(
        "The cable has no EDID wires, and the picture needs none. Without them `edid read` and `up --link lvds` do not work, and `status` cannot tell which panel is attached. To add them, run three wires{from}: the switched 3.3 V to the panel's {supply}, ddc_scl to its {clock}, and ddc_sda to its {data}. The cable has no wires for `set self-test` or `set dcr` either."
    )
}

/// Follows each wire of the cable alone to its far end.
pub fn meter_test(plan: &Plan, video: &[Wire], backlight: &[Wire]) -> Vec<String> {
    let connector = plan.panel.connector.as_ref();
    let route = |wires: &[Wire]| {
        let used = wires
            .iter()
            .filter(|wire| !wire.is_open() && wire.signal != "gnd");
        let used: Vec<_> = used.collect();
        let run = |run: &[&Wire]| {
            let pins: Vec<_> = run
                .iter()
                .flat_map(|wire| wire.pin)
                .map(|pin| pin.to_string())
                .collect();
            let (pins, signal) = (pins.join("/"), &run[0].signal);
            match connector.map(|connector| numbers(connector, signal)) {
                Some(far) if !far.is_empty() => format!("{pins} to {far}"),
                _ => format!("{pins} to {signal}"),
            }
        };
        let runs: Vec<_> = used
            .chunk_by(|a, b| a.signal == b.signal)
            .map(run)
            .collect();
        runs.join(", ")
    };
    let names = match connector {
        Some(_) => "",
        None => " Take the number of each pin at the far end from the panel's datasheet.",
    };
    let mut steps = vec![
        format!("Test the cable alone, with a needle on the probe at its far end, the panel's end.{names}"),
        format!(
            "These pins of the 2x15 plug reach these pins of the far end, under 5 ohm, and no neighbour of them: {}.",
            route(video)
        ),
        "Those of pins 4, 5, 6, 13, 14, 25 and 26 that have a wire reach only the panel's ground pins.".to_owned(),
    ];
    if plan.takes_vled() && (connector.is_none() || plan.connector_has("vled")) {
        steps.push(format!(
            "These pins of the backlight plug reach these pins of the far end: {}. Its pins 1 and 2 reach no other pin of either plug.",
            route(backlight)
        ));
    } else if !backlight.is_empty() {
        steps.push("At the far end of the backlight's lead, pins 1 and 2 of its plug reach the supply input, and pins 5 and 6 reach ground.".to_owned());
    }
    steps.push("If a step fails, count that plug from its other end. If it fails again, the cable is for another panel: do not use it.".to_owned());
    steps
}

/// The pins of `connector` that carry `signal`, such as `2/3`.
fn numbers(connector: &Connector, signal: &str) -> String {
    let found = (1..).zip(&connector.pins).filter(|(_, pin)| *pin == signal);
    let numbers: Vec<_> = found.map(|(number, _)| number.to_string()).collect();
    numbers.join("/")
}
