//! What makes the light. Few EDIDs state it, so the panel's name, maker and age have to.

use super::facts::{Facts, is_16_by_9};
use crate::Light::{self, Ccfl, LedDriver, LedStrings, Oled};
use crate::{Backlight, Basis, Doubt, Knowledge, LinkKind, Panel, Range, Timing, conservative};

/// Until this year most panels had a lamp.
const LAST_CCFL_YEAR: u32 = 2007;
/// Apple changed to LEDs a year sooner.
const LAST_APPLE_CCFL_YEAR: u32 = 2006;
/// Until this year the larger ones came with either.
const LAST_MIXED_YEAR: u32 = 2009;
/// Netbooks and tablets, up to 11.6 inches, had LEDs from the start.
const WIDEST_NETBOOK_MM: u32 = 260;
/// How the names start of the panels that a datasheet or an owner reports to have no driver.
const BARE_MODELS: [&str; 4] = ["LP097QX", "LP097X0", "N133IGE", "LT080EE"];
/// Only iPads have this picture.
const IPAD_PIXELS: (u32, u32) = (2048, 1536);
/// Slower PWM flickers, and a 12 MHz oscillator makes none that is faster.
const PWM_HZ: Range = Range::between(100.0, 20_000.0);

pub(super) fn infer(native: &Timing, link: LinkKind, facts: &Facts, knowledge: &mut Knowledge) {
    let (light, basis, why) = if facts.states_oled {
        (Oled, Basis::Read, None)
    } else {
        let (light, why) = guess(native, link, facts);
        (light, Basis::Guessed, why)
    };
    (knowledge.light, knowledge.light_basis) = (light, basis);
    knowledge
        .doubts
        .extend(why.map(|why| (Doubt::Backlight, why)));
}

/// The likeliest light, and why it may be wrong.
fn guess(native: &Timing, link: LinkKind, facts: &Facts) -> (Light, Option<String>) {
    let doubted = |light, why: &str| (light, Some(why.to_owned()));
    let bare = |sign: &str| {
        let risk = "so bare LED strings are planned. They need a constant-current driver, and a \
                    voltage can burn them";
        doubted(LedStrings, &format!("{sign}, {risk}"))
    };
    let is_listed = |model: &&String| BARE_MODELS.iter().any(|start| model.starts_with(start));
    if let Some(model) = facts.model.as_ref().filter(is_listed) {
        return bare(&format!("{model} is reported to have no LED driver"));
    }
    let is_netbook = facts.width_mm.is_some_and(|mm| mm <= WIDEST_NETBOOK_MM);
    let is_apple_led = facts.is_apple && facts.year.is_none_or(|year| year > LAST_APPLE_CCFL_YEAR);
    match facts.year {
        _ if facts.is_monitor => bare("a monitor's panel has lamps or LEDs, but no driver"),
        _ if is_apple_led || (native.hactive, native.vactive) == IPAD_PIXELS => {
            bare("Apple's panels usually have no LED driver")
        }
        _ if facts.looks_like_oled => doubted(
            Oled,
            "an OLED is planned, as Samsung's panels with so deep a red usually are",
        ),
        _ if link == LinkKind::Edp => (LedDriver, None),
        Some(..=LAST_CCFL_YEAR) if !is_16_by_9(native) => doubted(
            Ccfl,
            "a CCFL is planned, as most panels from before 2008 have one, but some have LEDs",
        ),
        Some(year @ ..=LAST_MIXED_YEAR) if !is_netbook => doubted(
            LedDriver,
            &format!("LEDs are planned, but many panels of {year} have a CCFL"),
        ),
        None if !is_16_by_9(native) => doubted(
            LedDriver,
            "LEDs are planned, but many panels of this shape have a CCFL",
        ),
        _ => (LedDriver, None),
    }
}

/// Takes the user's word for what makes the light.
pub(crate) fn change_light(panel: &mut Panel, knowledge: &mut Knowledge, light: Light) {
    let own = std::mem::replace(&mut knowledge.light, light);
    let was_read = std::mem::replace(&mut knowledge.light_basis, Basis::Given) == Basis::Read;
    knowledge.doubts.remove(&Doubt::Backlight);
    if light == own {
        return;
    }
    if was_read {
        panel.backlight = conservative::backlight();
        knowledge.pwm_limits_are_guessed = true;
    }
    panel.backlight.kind = light.controls();
    let feeds_leds = |pin: &String| light == Ccfl && pin == "vled";
    let dropped = panel
        .connector
        .take_if(|connector| connector.pins.iter().any(feeds_leds));
    if was_read || dropped.is_some() {
        let pinout = dropped.map_or("", |_| ", and its pinout no longer applies");
        let text = format!("the panel's own backlight is {own}, not {light}{pinout}");
        panel.notes.push(Basis::Warning.note(text));
    }
}

/// Takes the user's PWM frequency, or says why not. Limits that are only guessed give way to it.
pub(crate) fn change_pwm(
    backlight: &mut Backlight,
    knowledge: &mut Knowledge,
    hz: f64,
) -> Result<(), String> {
    if !hz.is_finite() || !PWM_HZ.contains(hz) {
        return Err(format!("{hz} Hz is out of range; give 100 to 20000"));
    }
    let Range { min, max } = &mut backlight.pwm_hz;
    if knowledge.pwm_limits_are_guessed {
        (*min, *max) = (min.map(|min| min.min(hz)), max.map(|max| max.max(hz)));
    } else if let Some(min) = min.filter(|&min| hz < min) {
        return Err(format!(
            "{hz} Hz is under the panel's limit; give {min} or more"
        ));
    } else if let Some(max) = max.filter(|&max| hz > max) {
        return Err(format!(
            "{hz} Hz is over the panel's limit; give {max} or less"
        ));
    }
    knowledge.given_pwm_hz = Some(hz);
    Ok(())
}
