//! Refusing figures that parse but cannot be true.

use super::{Fault, backlight_ranges, foreign_interval, limit_ranges, mode_figures, power_ranges};
use crate::text::printable;
use crate::{Backlight, Connector, Mode, Panel, Range, nearest_names};

const LONGEST_TEXT: usize = 80;
const LONGEST_WAIT_MS: f64 = 10_000.0;
const LARGEST_FIGURE: u32 = 1 << 18;
const MOST_PINS: usize = 200;
const SINGLE_SIGNALS: [&str; 16] = [
    "nc",
    "gnd",
    "vdd",
    "vedid",
    "ddc_scl",
    "ddc_sda",
    "self_test",
    "dcr_en",
    "vled",
    "vled_gnd",
    "bl_pwm",
    "bl_en",
    "hpd",
    "usb_dm",
    "usb_dp",
    "usb_5v",
];
/// Signals that may be on several pins.
const RAILS: [&str; 7] = ["nc", "gnd", "vdd", "vedid", "vled", "vled_gnd", "usb_5v"];

fn require(good: bool, key: &str, problem: impl FnOnce() -> String) -> Result<(), Fault> {
    if good {
        Ok(())
    } else {
        Err((key.into(), problem()))
    }
}

pub(super) fn modes(modes: &[Mode]) -> Result<(), Fault> {
    for (number, mode) in (1..).zip(modes) {
        for (key, value) in mode_figures(mode) {
            let (least, most) = match key {
                "pixel_clock_khz" => (1, u32::MAX),
                "hactive" | "vactive" => (1, LARGEST_FIGURE),
                _ => (0, LARGEST_FIGURE),
            };
            require(
                (least..=most).contains(&value),
                &format!("modes.{number}.{key}"),
                || format!("{value} is out of range; give {least} to {most}"),
            )?;
        }
    }
    Ok(())
}

pub(super) fn panel(panel: &Panel) -> Result<(), Fault> {
    text("name", &panel.name)?;
    for (key, limit) in limit_ranges(&panel.limits) {
        range(&format!("limits.{key}"), limit)?;
    }
    let kind = panel.link.kind();
    for (name, interval) in power_ranges(&panel.power) {
        let key = format!("power.{name}");
        range(&key, interval)?;
        // HPD is the one interval whose maximum the gateware waits for.
        let wait = if name == "vdd_to_hpd_ms" {
            interval.max.or(interval.min)
        } else {
            interval.min
        };
        let wait = wait.unwrap_or(0.0);
        require(wait <= LONGEST_WAIT_MS, &key, || {
            format!("a wait of {wait} ms is over the limit of {LONGEST_WAIT_MS} ms; check the unit")
        })?;
        require(
            name != foreign_interval(kind) || interval == Range::default(),
            &key,
            || format!("an {kind} panel does not have this interval; remove it"),
        )?;
    }
    backlight(&panel.backlight)?;
    panel.connector.as_ref().map_or(Ok(()), connector)
}

fn text(key: &str, text: &str) -> Result<(), Fault> {
    require(!text.contains(char::REPLACEMENT_CHARACTER), key, || {
        "this text is not UTF-8; save the file as UTF-8".into()
    })?;
    let fits = !text.trim().is_empty() && text.chars().count() <= LONGEST_TEXT;
    require(fits && !text.contains(char::is_control), key, || {
        format!(
            "`{}` cannot be used; give 1 to {LONGEST_TEXT} printable characters",
            printable(text)
        )
    })
}

fn number(key: &str, value: f64) -> Result<(), Fault> {
    require(value.is_finite() && value >= 0.0, key, || {
        format!("{value} cannot be used; give a finite number, 0 or more")
    })
}

fn range(key: &str, range: Range) -> Result<(), Fault> {
    for (end, value) in [("min", range.min), ("max", range.max)] {
        number(&format!("{key}.{end}"), value.unwrap_or(0.0))?;
    }
    let (min, max) = (range.min.unwrap_or(0.0), range.max.unwrap_or(f64::INFINITY));
    require(min <= max, key, || {
        format!("min {min} is above max {max}; swap or correct them")
    })
}

fn percent(key: &str, value: f64) -> Result<(), Fault> {
    number(key, value)?;
    require(value <= 100.0, key, || {
        format!("{value}% is impossible; give 0 to 100")
    })
}

fn backlight(backlight: &Backlight) -> Result<(), Fault> {
    for (key, limit) in backlight_ranges(backlight) {
        range(&format!("backlight.{key}"), limit)?;
    }
    let Range { min, max } = backlight.duty_percent;
    percent("backlight.duty_percent", max.or(min).unwrap_or(0.0))?;
    require(
        backlight.pwm_hz.max != Some(0.0),
        "backlight.pwm_hz.max",
        || "0 Hz allows no PWM; give the datasheet's figure, or leave it out".into(),
    )?;
    if let Some(rule) = backlight.low_duty {
        percent("backlight.low_duty.under_percent", rule.under_percent)?;
        number("backlight.low_duty.below_hz", rule.below_hz)?;
    }
    Ok(())
}

fn signal_names() -> Vec<String> {
    let lvds = ["a", "b"]
        .into_iter()
        .flat_map(|link| ["clk", "d0", "d1", "d2", "d3"].map(|lane| format!("lvds_{link}_{lane}")));
    let edp = (0..4)
        .map(|lane| format!("edp_lane{lane}"))
        .chain(["aux".into()]);
    let legs = lvds
        .chain(edp)
        .flat_map(|pair| [format!("{pair}_p"), format!("{pair}_n")]);
    legs.chain(SINGLE_SIGNALS.map(String::from)).collect()
}

fn connector(connector: &Connector) -> Result<(), Fault> {
    text("connector.part", &connector.part)?;
    let count = connector.pins.len();
    require((1..=MOST_PINS).contains(&count), "connector.pins", || {
        format!("there are {count} pins; list 1 to {MOST_PINS}")
    })?;
    let known = signal_names();
    for (index, signal) in connector.pins.iter().enumerate() {
        let key = format!("connector.pins.{}", index + 1);
        text(&key, signal)?;
        if signal.starts_with("other: ") || RAILS.contains(&signal.as_str()) {
            continue;
        }
        require(known.contains(signal), &key, || {
            let nearest = nearest_names(signal, &known).into_iter().next();
            let advice = nearest
                .map(|name| format!("did you mean `{name}`? "))
                .unwrap_or_default();
            format!(
                "unknown signal `{signal}`; {advice}a pin that is not driven is `nc` or `other: ...`"
            )
        })?;
        let first = connector
            .pins
            .iter()
            .position(|other| other == signal)
            .unwrap_or(index);
        require(first == index, &key, || {
            format!(
                "`{signal}` is also on pin {}; correct one of them",
                first + 1
            )
        })?;
    }
    Ok(())
}
