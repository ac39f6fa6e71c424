//! Profiles: a panel as a TOML file.

mod check;
mod write;

use crate::edid::describe_panel;
use crate::infer::change_pwm;
use crate::link_table::LinkTable;
use crate::repair::drivable_modes;
use crate::text::printable;
use crate::toml_file::{self, TomlError};
use crate::{
    Backlight, Basis, Connector, Description, Doubt, Edid, EdidError, Knowledge, Light, Limits,
    LinkKind, LowDuty, Mode, Panel, PowerTiming, Range, conservative,
};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

const FORMAT: u32 = 1;

/// A dotted key, and what is wrong with its value.
type Fault = (String, String);

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Profile {
    #[serde(rename = "format")]
    _format: u32,
    name: String,
    edid: Option<String>,
    #[serde(default)]
    ignore_checksum: bool,
    #[serde(default)]
    guessed: Vec<Guess>,
    #[serde(default)]
    split_link: bool,
    #[serde(default)]
    doubts: BTreeMap<Doubt, String>,
    link: LinkTable,
    #[serde(default)]
    modes: Vec<Mode>,
    #[serde(default)]
    limits: Limits,
    #[serde(default)]
    power: PowerTable,
    backlight: Option<BacklightTable>,
    connector: Option<Connector>,
}

/// A part of a profile that panelsmith filled in, for want of a datasheet.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Guess {
    Rate,
    Power,
    Backlight,
    Pwm,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct BacklightTable {
    kind: Light,
    #[serde(default)]
    pwm_hz: Range,
    drive_hz: Option<f64>,
    #[serde(default)]
    duty_percent: Range,
    low_duty: Option<LowDuty>,
    #[serde(default)]
    logic_high_v: Range,
    #[serde(default)]
    supply_v: Range,
}

/// A forgotten interval must not become "no limit", so each is optional.
#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct PowerTable {
    vdd_to_link_ms: Option<Range>,
    vdd_to_hpd_ms: Option<Range>,
    video_to_backlight_ms: Option<Range>,
    backlight_step_ms: Option<Range>,
    backlight_to_video_off_ms: Option<Range>,
    video_off_to_vdd_off_ms: Option<Range>,
    off_time_ms: Option<Range>,
}

impl Description {
    /// Reads a profile. [`TomlError::in_file`] adds the file's name to an error.
    pub fn from_profile(text: &str) -> Result<Description, TomlError> {
        let profile: Profile = toml_file::parse(text, FORMAT)?;
        profile
            .into_description()
            .map_err(|(key, problem)| TomlError::at_key(text, &key, problem))
    }
}

impl Profile {
    fn into_description(mut self) -> Result<Description, Fault> {
        let link = self
            .link
            .to_link()
            .map_err(|(key, problem)| (format!("link.{key}"), problem))?;
        check::modes(&self.modes)?;
        let edid = self
            .edid
            .map(|hex| read_edid(&hex, self.ignore_checksum))
            .transpose();
        let edid = edid.map_err(|problem| ("edid".to_owned(), problem))?;
        let mut notes = Vec::new();
        let modes = match &edid {
            Some(edid) if self.modes.is_empty() => drivable_modes(&edid.timings, link, &mut notes),
            _ => self.modes,
        };
        if modes.is_empty() {
            let problem =
                "there is no mode; add a [[modes]] table, or an `edid` with a detailed timing";
            return Err(("modes".into(), problem.into()));
        }
        let power = self.power.complete(link.kind(), &mut self.guessed);
        let table = self.backlight.as_ref();
        if table.is_none() {
            self.guessed.extend([Guess::Backlight, Guess::Pwm]);
        }
        let mut panel = Panel {
            edid: edid.map_or_else(
                || describe_panel(&self.name, &modes, link, None),
                |edid| edid.bytes,
            ),
            name: self.name,
            link,
            modes,
            limits: self.limits,
            power,
            backlight: table.map_or_else(conservative::backlight, BacklightTable::figures),
            connector: self.connector,
            notes,
        };
        check::panel(&panel)?;
        // Limits that the user has narrowed are no guess, even if the list still says so.
        let (usual, own) = (conservative::backlight().pwm_hz, panel.backlight.pwm_hz);
        if ![usual.min, usual.max]
            .into_iter()
            .flatten()
            .all(|hz| own.contains(hz))
        {
            self.guessed.retain(|&part| part != Guess::Pwm);
        }
        let is_guessed = |part| self.guessed.contains(&part);
        let stated = Knowledge::stated(&panel);
        let doubts = self
            .doubts
            .iter()
            .map(|(&doubt, why)| (doubt, printable(why)));
        let mut knowledge = Knowledge {
            light: table.map_or(stated.light, |table| table.kind),
            light_basis: if is_guessed(Guess::Backlight) {
                Basis::Guessed
            } else {
                Basis::Read
            },
            rate_is_guessed: is_guessed(Guess::Rate),
            power_is_guessed: is_guessed(Guess::Power),
            is_split: stated.is_split || self.split_link,
            pwm_limits_are_guessed: stated.pwm_limits_are_guessed || is_guessed(Guess::Pwm),
            given_pwm_hz: None,
            doubts: doubts.collect(),
        };
        if let Some(hz) = table.and_then(|table| table.drive_hz) {
            change_pwm(&mut panel.backlight, &mut knowledge, hz)
                .map_err(|problem| ("backlight.drive_hz".to_owned(), problem))?;
        }
        Ok(Description::new(panel, knowledge))
    }
}

impl BacklightTable {
    fn figures(&self) -> Backlight {
        Backlight {
            kind: self.kind.controls(),
            pwm_hz: self.pwm_hz,
            duty_percent: self.duty_percent,
            low_duty: self.low_duty,
            logic_high_v: self.logic_high_v,
            supply_v: self.supply_v,
        }
    }
}

fn read_edid(hex: &str, ignore_checksum: bool) -> Result<Edid, String> {
    let digit = |c: char| {
        c.to_digit(16).ok_or(format!(
            "{c:?} is not a hex digit; write the bytes in plain hex"
        ))
    };
    let digits: Vec<u32> = hex
        .chars()
        .filter(|c| !c.is_whitespace())
        .map(digit)
        .collect::<Result<_, _>>()?;
    if !digits.len().is_multiple_of(256) {
        let count = digits.len();
        return Err(format!(
            "there are {count} hex digits, and each block has 256; copy the EDID again"
        ));
    }
    let bytes: Vec<u8> = digits
        .chunks(2)
        .map(|pair| (pair[0] << 4 | pair[1]) as u8)
        .collect();
    let parse = if ignore_checksum {
        Edid::parse_ignoring_checksum
    } else {
        Edid::parse
    };
    parse(&bytes).map_err(|error| match error {
        EdidError::Checksum { stored, needed } => format!(
            "the checksum (byte 0x7F) is 0x{stored:02X} but the bytes need 0x{needed:02X}; \
             correct it, or put `ignore_checksum = true` above `edid`"
        ),
        other => other.to_string(),
    })
}

impl PowerTable {
    fn complete(self, kind: LinkKind, guessed: &mut Vec<Guess>) -> PowerTiming {
        let safe = conservative::power(kind);
        let mut any_guessed = false;
        let mut or = |stated: Option<Range>, safe: Range| {
            any_guessed |= stated.is_none() && safe != Range::default();
            stated.unwrap_or(safe)
        };
        let power = PowerTiming {
            vdd_to_link_ms: or(self.vdd_to_link_ms, safe.vdd_to_link_ms),
            vdd_to_hpd_ms: or(self.vdd_to_hpd_ms, safe.vdd_to_hpd_ms),
            video_to_backlight_ms: or(self.video_to_backlight_ms, safe.video_to_backlight_ms),
            backlight_step_ms: or(self.backlight_step_ms, safe.backlight_step_ms),
            backlight_to_video_off_ms: or(
                self.backlight_to_video_off_ms,
                safe.backlight_to_video_off_ms,
            ),
            video_off_to_vdd_off_ms: or(self.video_off_to_vdd_off_ms, safe.video_off_to_vdd_off_ms),
            off_time_ms: or(self.off_time_ms, safe.off_time_ms),
        };
        guessed.extend(any_guessed.then_some(Guess::Power));
        power
    }
}

/// A table's ranges by key, for checking and writing.
type Ranges = Vec<(&'static str, Range)>;

fn limit_ranges(limits: &Limits) -> Ranges {
    vec![
        ("clock_mhz", limits.clock_mhz),
        ("frame_rate_hz", limits.frame_rate_hz),
        ("htotal", limits.htotal),
        ("vtotal", limits.vtotal),
        ("common_mode_v", limits.common_mode_v),
        ("swing_mv", limits.swing_mv),
    ]
}

fn power_ranges(power: &PowerTiming) -> Ranges {
    vec![
        ("vdd_to_link_ms", power.vdd_to_link_ms),
        ("vdd_to_hpd_ms", power.vdd_to_hpd_ms),
        ("video_to_backlight_ms", power.video_to_backlight_ms),
        ("backlight_step_ms", power.backlight_step_ms),
        ("backlight_to_video_off_ms", power.backlight_to_video_off_ms),
        ("video_off_to_vdd_off_ms", power.video_off_to_vdd_off_ms),
        ("off_time_ms", power.off_time_ms),
    ]
}

fn backlight_ranges(backlight: &Backlight) -> Ranges {
    vec![
        ("pwm_hz", backlight.pwm_hz),
        ("duty_percent", backlight.duty_percent),
        ("logic_high_v", backlight.logic_high_v),
        ("supply_v", backlight.supply_v),
    ]
}

/// The interval that only the other kind of link has.
fn foreign_interval(kind: LinkKind) -> &'static str {
    match kind {
        LinkKind::Lvds => "vdd_to_hpd_ms",
        LinkKind::Edp => "vdd_to_link_ms",
    }
}

/// A mode's figures by key.
fn mode_figures(mode: &Mode) -> [(&'static str, u32); 9] {
    [
        ("pixel_clock_khz", mode.pixel_clock_khz),
        ("hactive", mode.hactive),
        ("hfront", mode.hfront),
        ("hsync", mode.hsync),
        ("hback", mode.hback),
        ("vactive", mode.vactive),
        ("vfront", mode.vfront),
        ("vsync", mode.vsync),
        ("vback", mode.vback),
    ]
}
