//! The description of a panel that the planner, the gateware and the judge all start from.

use crate::Mode;
use serde::{Deserialize, Serialize};

/// A panel, as its datasheet or its EDID describes it.
#[derive(Clone, Debug, PartialEq)]
pub struct Panel {
    /// The model name.
    pub name: String,
    /// Whole 128-byte blocks; at least one.
    pub edid: Vec<u8>,
    /// The video interface.
    pub link: Link,
    /// At least one. The first is the mode to drive.
    pub modes: Vec<Mode>,
    /// Timing and electrical limits.
    pub limits: Limits,
    /// Power sequence limits.
    pub power: PowerTiming,
    /// The backlight and its control inputs.
    pub backlight: Backlight,
    /// The signal connector, where it is known.
    pub connector: Option<Connector>,
    /// Where each figure came from, for panels that no datasheet describes.
    pub notes: Vec<Note>,
}

/// A video interface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Link {
    /// FPD-Link, 7:1.
    Lvds {
        /// 1 or 2.
        links: u32,
        /// 18 or 24.
        bpp: u32,
        /// The order of colour bits at 24 bpp. At 18 bpp it has no effect.
        mapping: LvdsMapping,
    },
    /// Embedded DisplayPort.
    Edp {
        /// 1, 2 or 4.
        lanes: u32,
        /// 18 or 24.
        bpp: u32,
        /// The bit rate of each lane.
        rate: EdpRate,
        /// Scramble with the alternate seed (ASSR).
        assr: bool,
    },
}

/// The kind of a [`Link`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum LinkKind {
    /// FPD-Link.
    Lvds,
    /// Embedded DisplayPort.
    Edp,
}

impl Link {
    /// LVDS or eDP.
    pub fn kind(&self) -> LinkKind {
        match self {
            Link::Lvds { .. } => LinkKind::Lvds,
            Link::Edp { .. } => LinkKind::Edp,
        }
    }

    /// Whether this is LVDS with the JEIDA mapping, at either depth.
    pub fn is_jeida(&self) -> bool {
        matches!(self, Link::Lvds { mapping, .. } if *mapping == LvdsMapping::Jeida)
    }

    /// Bits a pixel.
    pub fn bpp(&self) -> u32 {
        let (Link::Lvds { bpp, .. } | Link::Edp { bpp, .. }) = *self;
        bpp
    }

    /// LVDS links or eDP lanes.
    pub fn width(&self) -> u32 {
        let (Link::Lvds { links: width, .. } | Link::Edp { lanes: width, .. }) = *self;
        width
    }
}

/// Which colour bits the fourth LVDS data lane carries.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum LvdsMapping {
    /// The top two bits.
    #[default]
    Vesa,
    /// The bottom two bits.
    Jeida,
}

/// The bit rate of an eDP lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum EdpRate {
    /// 1.62 Gb/s.
    Rbr,
    /// 2.7 Gb/s.
    Hbr,
}

impl EdpRate {
    /// Symbols a second on one lane.
    pub fn symbol_hz(self) -> f64 {
        match self {
            EdpRate::Rbr => 162e6,
            EdpRate::Hbr => 270e6,
        }
    }
}

/// An inclusive range that may be open at either end. The field that holds it names the unit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Range {
    /// The least allowed value.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub min: Option<f64>,
    /// The greatest allowed value.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max: Option<f64>,
}

impl Range {
    /// From `min` to `max`.
    pub const fn between(min: f64, max: f64) -> Self {
        Self {
            min: Some(min),
            max: Some(max),
        }
    }

    /// `min` or more.
    pub const fn at_least(min: f64) -> Self {
        Self {
            min: Some(min),
            max: None,
        }
    }

    /// `max` or less.
    pub const fn at_most(max: f64) -> Self {
        Self {
            min: None,
            max: Some(max),
        }
    }

    /// The distance to the nearer bound, negative outside the range; `None` without bounds.
    pub fn margin(&self, value: f64) -> Option<f64> {
        let below = self.min.map(|min| value - min);
        let above = self.max.map(|max| max - value);
        below.into_iter().chain(above).reduce(f64::min)
    }

    /// Whether `value` is inside.
    pub fn contains(&self, value: f64) -> bool {
        self.margin(value).is_none_or(|margin| margin >= 0.0)
    }
}

/// Timing and electrical limits. For LVDS the clock and horizontal figures are per link.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Limits {
    /// Without bounds, panelsmith holds the clock of a listed mode within 1%.
    pub clock_mhz: Range,
    /// Frames a second.
    pub frame_rate_hz: Range,
    /// Clocks in a line.
    pub htotal: Range,
    /// Lines in a frame.
    pub vtotal: Range,
    /// LVDS common mode.
    pub common_mode_v: Range,
    /// LVDS differential swing.
    pub swing_mv: Range,
}

/// The intervals of the power sequence, in milliseconds.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct PowerTiming {
    /// LVDS: VDD on to link active.
    pub vdd_to_link_ms: Range,
    /// eDP: VDD on to HPD. The link starts after HPD.
    pub vdd_to_hpd_ms: Range,
    /// Video to the first backlight signal.
    pub video_to_backlight_ms: Range,
    /// Each step of VLED, PWM, enable, and back.
    pub backlight_step_ms: Range,
    /// The last backlight signal off to video off.
    pub backlight_to_video_off_ms: Range,
    /// Video off to VDD off.
    pub video_off_to_vdd_off_ms: Range,
    /// VDD off to VDD on.
    pub off_time_ms: Range,
}

/// A backlight and the limits of its control inputs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Backlight {
    /// What makes the light.
    pub kind: BacklightKind,
    /// PWM frequency.
    #[serde(default)]
    pub pwm_hz: Range,
    /// PWM duty.
    #[serde(default)]
    pub duty_percent: Range,
    /// A lower PWM frequency that short pulses need.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub low_duty: Option<LowDuty>,
    /// The high level of enable and PWM.
    #[serde(default)]
    pub logic_high_v: Range,
    /// The backlight's supply.
    #[serde(default)]
    pub supply_v: Range,
}

/// What makes the light.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum BacklightKind {
    /// A driver in the panel, with VLED, PWM and enable.
    Led,
    /// A lamp with an external inverter, which has only an enable and a dimming input.
    Ccfl,
}

/// Duties under `under_percent` are allowed only below `below_hz`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LowDuty {
    /// The duty at which the rule starts.
    pub under_percent: f64,
    /// The PWM frequency to stay below.
    pub below_hz: f64,
}

/// A signal connector.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Connector {
    /// Maker and series.
    pub part: String,
    /// The signal on each pin, from pin 1: `nc`, `gnd`, `vdd`, `vedid`, `ddc_scl`, `ddc_sda`,
    /// `self_test`, `dcr_en`, `vled`, `vled_gnd`, `bl_pwm`, `bl_en`, `hpd`, one leg of a pair
    /// (`lvds_a_clk_p`, `lvds_b_d0_n`, `edp_lane0_p`, `aux_n`), a touch screen's `usb_dm`,
    /// `usb_dp` or `usb_5v`, or `other: ` and a description.
    pub pins: Vec<String>,
}

/// Where a figure came from.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Note {
    /// How sure it is.
    pub basis: Basis,
    /// The figure and its reason.
    pub text: String,
}

/// What a figure rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Basis {
    /// The EDID states it.
    Read,
    /// Inferred; the user should check it.
    Guessed,
    /// The user gave it.
    Given,
    /// The EDID's figure was unusable and has been changed.
    Repaired,
    /// Something is wrong with the EDID.
    Warning,
}
