//! Writing a profile for people to edit.

use super::{
    FORMAT, Guess, Ranges, backlight_ranges, foreign_interval, limit_ranges, mode_figures,
    power_ranges,
};
use crate::edid::{BLOCK, checksum_fault, hex};
use crate::text::printable;
use crate::{Backlight, Basis, Connector, Description, Knowledge, Link, Mode, Panel, Range};
use serde::Serialize;

impl Description {
    /// The profile that [`Description::from_profile`] reads back with the same figures, doubts
    /// and guesses. The other notes become comments.
    pub fn to_profile(&self) -> String {
        let (panel, knowledge) = self.clone().take_apart();
        let mut power = power_ranges(&panel.power);
        power.retain(|&(key, _)| key != foreign_interval(panel.link.kind()));
        let mut sections = vec![heading(&panel, &knowledge)];
        sections.extend(doubts(&panel, &knowledge));
        sections.push(link(panel.link));
        sections.extend(panel.modes.iter().map(mode));
        sections.extend([
            "# A range is { min = 1, max = 2 }. Either end may be left out, and {} is no limit.\n\
             # For LVDS, clock_mhz and htotal are for one link.\n[limits]\n"
                .to_owned()
                + &ranges(limit_ranges(&panel.limits)),
            "[power]\n".to_owned() + &ranges(power),
            backlight(&panel.backlight, &knowledge),
        ]);
        sections.extend(panel.connector.as_ref().map(connector));
        sections.join("\n")
    }
}

fn heading(panel: &Panel, knowledge: &Knowledge) -> String {
    let mut text =
        String::from("# A panelsmith profile. Give this file wherever a command takes PANEL.\n");
    for note in &panel.notes {
        text += &format!("# {}\n", printable(&note.to_string()));
    }
    text += &(entry("format", FORMAT) + &entry("name", &panel.name));
    let has_pwm_limits = panel.backlight.pwm_hz != Range::default();
    let guesses = [
        knowledge.rate_is_guessed.then_some(Guess::Rate),
        knowledge.power_is_guessed.then_some(Guess::Power),
        (knowledge.light_basis == Basis::Guessed).then_some(Guess::Backlight),
        (knowledge.pwm_limits_are_guessed && has_pwm_limits).then_some(Guess::Pwm),
    ];
    let guesses: Vec<Guess> = guesses.into_iter().flatten().collect();
    if !guesses.is_empty() {
        text +=
            "# Take a word off this list once you have copied in that part from the datasheet.\n";
        text += &entry("guessed", guesses);
    }
    if knowledge.is_split {
        text += &entry("split_link", true);
    }
    if panel.edid.get(..BLOCK).and_then(checksum_fault).is_some() {
        text += &entry("ignore_checksum", true);
    }
    text + &format!("edid = \"\"\"\n{}\n\"\"\"\n", hex(&panel.edid))
}

fn doubts(panel: &Panel, knowledge: &Knowledge) -> Option<String> {
    let mut text = String::from(
        "# Once you have settled a doubt and corrected this file, delete its line.\n[doubts]\n",
    );
    for (doubt, why) in &knowledge.doubts {
        text += &format!("# {}\n", doubt.remedy(panel.link.kind()));
        text += &entry(value(doubt).trim_matches('"'), why);
    }
    (!knowledge.doubts.is_empty()).then_some(text)
}

fn value(value: impl Serialize) -> String {
    toml::Value::try_from(value)
        .expect("profile values are plain TOML values")
        .to_string()
}

fn entry(key: &str, contents: impl Serialize) -> String {
    format!("{key} = {}\n", value(contents))
}

/// Whole numbers without a point, where TOML's integers can hold them.
fn number(figure: f64) -> String {
    if figure.abs() < 1e15 {
        figure.to_string()
    } else {
        format!("{figure:e}")
    }
}

fn ranges(ranges: Ranges) -> String {
    let line = |(key, range): (&str, Range)| match (range.min.map(number), range.max.map(number)) {
        (None, None) => format!("{key} = {{}}\n"),
        (Some(min), None) => format!("{key} = {{ min = {min} }}\n"),
        (None, Some(max)) => format!("{key} = {{ max = {max} }}\n"),
        (Some(min), Some(max)) => format!("{key} = {{ min = {min}, max = {max} }}\n"),
    };
    ranges.into_iter().map(line).collect()
}

fn link(link: Link) -> String {
    let rest = match link {
        Link::Lvds { mapping, .. } => entry("mapping", mapping),
        Link::Edp { rate, assr, .. } => entry("rate", rate) + &entry("assr", assr),
    };
    let common =
        entry("kind", link.kind()) + &entry("width", link.width()) + &entry("bpp", link.bpp());
    format!("[link]\n{common}{rest}")
}

fn mode(mode: &Mode) -> String {
    let figures = mode_figures(mode)
        .map(|(key, figure)| entry(key, figure))
        .concat();
    let polarities = entry("hsync_positive", mode.hsync_positive)
        + &entry("vsync_positive", mode.vsync_positive);
    format!("[[modes]]\n{figures}{polarities}")
}

fn backlight(backlight: &Backlight, knowledge: &Knowledge) -> String {
    let mut text = format!("[backlight]\n{}", entry("kind", knowledge.light));
    text += &ranges(backlight_ranges(backlight));
    if let Some(hz) = knowledge.given_pwm_hz {
        text += &format!("drive_hz = {}\n", number(hz));
    }
    if let Some(rule) = backlight.low_duty {
        let (percent, hz) = (number(rule.under_percent), number(rule.below_hz));
        text += &format!("low_duty = {{ under_percent = {percent}, below_hz = {hz} }}\n");
    }
    text
}

fn connector(connector: &Connector) -> String {
    let pins: String = (1..)
        .zip(&connector.pins)
        .map(|(pin, signal)| format!("    {}, # {pin}\n", value(signal)))
        .collect();
    format!(
        "[connector]\n{}pins = [\n{pins}]\n",
        entry("part", &connector.part)
    )
}
