//! What `status` says of a monitor's video input.

use panelsmith::client::InputStatus;
use panelsmith_constraints::InputKind;
use panelsmith_hdl::codes::InputState;
use panelsmith_panel::Mode;
use serde_json::{Value, json};

const STEP_PS: u32 = 25;
/// An eye that is open for less than this share of a bit leaves no room for drift. It is ours.
const NARROW_EYE: f64 = 0.25;
/// The delay spans 3.2 ns. Of a longer bit than this, it may show only a corner of a sound eye.
const LONGEST_BIT_PS: f64 = 1600.0;

/// `driven` is the panel's mode, which stands in if the board serves no preferred one.
pub fn json(input: &InputStatus, driven: &Mode) -> Value {
    let wanted = input.preferred.as_ref().unwrap_or(driven);
    json!({
        "kind": input.port.kind,
        "signal": input.state.name(),
        "advice": advice(input),
        "source_5v": input.powered,
        "hpd": input.hpd,
        "standby": input.standby,
        "pixel_clock_khz": (input.pixel_clock_hz / 1e3).round() as u64,
        "hactive": input.size.map(|size| size.0),
        "vactive": input.size.map(|size| size.1),
        "refresh_hz": input.refresh_hz,
        "wanted": wanted,
        "illegal_words": input.illegal_words,
        "broken_frames": input.broken_frames,
        "eyes_ps": eyes_ps(input),
        "crossed": pairs(input.crossed).collect::<Vec<_>>(),
        "hdmi": input.hdmi,
        "limited_levels": input.expanded,
    })
}

pub fn rows(input: &InputStatus, driven: &Mode) -> Vec<(&'static str, String)> {
    let wanted = input.preferred.as_ref().unwrap_or(driven);
    let mut rows = vec![(
        "input",
        format!("{}: {}", input.state.name(), input.state.meaning()),
    )];
    rows.extend(advice(input).map(|step| ("", step.to_owned())));
    if input.standby {
        rows.push((
            "",
            "The panel is in standby until a signal comes.".to_owned(),
        ));
    }
    let size = input
        .size
        .map_or("no picture".to_owned(), |(width, height)| {
            format!("{width}x{height}")
        });
    let rate = input
        .refresh_hz
        .map(|hz| format!(" at {hz:.2} Hz"))
        .unwrap_or_default();
    rows.push((
        "source",
        format!(
            "{size}{rate}, {:.2} MHz; wanted {wanted}",
            input.pixel_clock_hz / 1e6
        ),
    ));
    let words = input
        .eyes
        .map(|_| format!("{} illegal words, ", input.illegal_words));
    rows.push((
        "errors",
        format!(
            "{}{} frames cut short",
            words.unwrap_or_default(),
            input.broken_frames
        ),
    ));
    rows.extend(eyes_ps(input).map(|[blue, green, red]| {
        let bit = bit_ps(input, wanted);
        (
            "eyes",
            format!("about {blue}, {green} and {red} ps on lanes 0 to 2, of a {bit:.0} ps bit"),
        )
    }));
    if input.expanded {
        rows.push((
            "levels",
            "16 to 235, expanded; `panelsmith set levels full` stops that".to_owned(),
        ));
    }
    rows.extend(pairs(input.crossed).map(|pair| {
        (
            "pairs",
            format!("{pair} is crossed, and the receiver undoes that"),
        )
    }));
    rows
}

/// As `set` would be given them.
pub fn switches(input: &InputStatus) -> impl Iterator<Item = String> + use<> {
    let levels = input
        .limited_levels
        .map(|limited| if limited { "limited" } else { "full" });
    let inverted = pairs(input.reversed).map(|pair| format!("invert {pair}"));
    inverted.chain(levels.map(|range| format!("levels {range}")))
}

fn pairs(lanes: [bool; 3]) -> impl Iterator<Item = String> {
    (0..3)
        .filter(move |&lane| lanes[lane])
        .map(|lane| format!("dvi_d{lane}"))
}

pub fn warning(input: &InputStatus, driven: &Mode) -> Option<String> {
    if input.hsync_inverted && (!input.hdmi || input.reversed[0]) {
        let position = if input.reversed[0] { "off" } else { "on" };
        return Some(format!(
            "HSYNC has the wrong polarity, so the pair dvi_d0 may be crossed; if blue and yellow look exchanged, run `panelsmith set invert dvi_d0 {position}`"
        ));
    }
    let narrow = |&eye: &u32| {
        eye > 0 && f64::from(eye) < NARROW_EYE * bit_ps(input, driven).min(LONGEST_BIT_PS)
    };
    let lane = eyes_ps(input)?.iter().position(narrow)?;
    Some(format!(
        "the eye of DVI lane {lane} is under a quarter of a bit; shorten the cable and the stubs to the FPGA"
    ))
}

fn eyes_ps(input: &InputStatus) -> Option<[u32; 3]> {
    input.eyes.map(|eyes| eyes.map(|steps| steps * STEP_PS))
}

/// By the clock at the pin, or without one by `mode`.
fn bit_ps(input: &InputStatus, mode: &Mode) -> f64 {
    let measured = Some(input.pixel_clock_hz).filter(|&hz| hz > 0.0);
    1e11 / measured.unwrap_or(mode.pixel_clock_hz())
}

fn advice(input: &InputStatus) -> Option<&'static str> {
    let dvi = input.port.kind == InputKind::Dvi;
    Some(match input.state {
        InputState::NoClock => clock_advice(input.port.kind, input.powered, input.hpd),
        InputState::NoLock => "Set the source to the preferred mode; its clock is out of range.",
        InputState::NoEye => {
            "Check the pair, termination and capacitors of the lane whose eye is 0, or shorten the cable."
        }
        InputState::NoVideo if dvi => "Wake the source, and check the order of the three lanes.",
        InputState::NoVideo => {
            "Check rgb_de, which must be high during pixels, or try the other `panelsmith set input-edge`."
        }
        InputState::WrongSize => {
            "Set the source to the preferred mode, or to another that `panelsmith plan` lists."
        }
        InputState::WrongTiming => {
            "Give the source a listed mode's clock and blanking; `panelsmith plan` says how far they may be off."
        }
        InputState::OutOfPhase if !input.selected => "Run `panelsmith pattern input` to show it.",
        InputState::OutOfPhase => {
            "Wait two seconds, or run `panelsmith power on` if the panel was turned off."
        }
        _ => return None,
    })
}

/// Only a DVI source is sure to supply 5 V, and to wait for HPD.
fn clock_advice(kind: InputKind, powered: bool, hpd: bool) -> &'static str {
    match (kind, powered, hpd) {
        (InputKind::Dvi, false, _) => "There is no 5 V from the source: plug it in and turn it on.",
        (InputKind::Dvi, _, false) => {
            "HPD is low, so the source sees no monitor: finish `panelsmith edid serve`."
        }
        (InputKind::Dvi, ..) => {
            "If the source lists no monitor, check HPD and DDC; if it does, wake it and check the clock pair."
        }
        _ => "Turn on the source's parallel output, and check rgb_clk and the ground.",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_dvi_source_is_blamed_for_its_5_v() {
        assert!(clock_advice(InputKind::Dvi, false, false).contains("5 V"));
        assert!(clock_advice(InputKind::Rgb, false, false).contains("parallel output"));
    }
}
