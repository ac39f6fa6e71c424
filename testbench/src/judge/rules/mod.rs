//! The rules that the links share: timing, pixels and power. docs/rules.md explains them.

pub(crate) mod mismatch;
pub(crate) mod pixels;
pub(crate) mod power;
pub(crate) mod raster;
pub(crate) mod syncs;
pub(crate) mod timing;

use crate::judge::ledger::{Ledger, Rule};
use crate::pins::Femtos;
use panelsmith_panel::{BacklightKind, Link, Panel, Range};

macro_rules! rules {
    ($($name:ident $id:literal $summary:literal;)*) => {
        $(pub(crate) const $name: Rule = Rule { id: $id, summary: $summary };)*
    };
}

rules! {
    CLOCK_SHAPE "lvds-clock-shape" "the LVDS clock is steady, high for 4 slots and low for 3";
    LINKS_AGREE "lvds-links-agree" "both links run, with the same DE, HS and VS in each word";
    TMDS_CODE "tmds-code" "every TMDS word is one that an encoder makes";
    TMDS_CHANNELS "tmds-channels" "the TMDS channels blank together, and only channel 0 has the syncs";
    CLOCK "clock-frequency" "the clock is inside the panel's range";
    LINE_TOTAL "line-total" "the length of a line is inside the panel's range, or is the mode's";
    FRAME_TOTAL "frame-total" "the lines in a frame are inside the panel's range, or are the mode's";
    FRAME_RATE "frame-rate" "the frame rate is inside the panel's range";
    HSYNC "hsync" "HSYNC pulses once a line, with the mode's polarity, width and place";
    VSYNC "vsync" "VSYNC pulses once a frame, with the mode's polarity, width and place";
    ACTIVE_SIZE "active-size" "the picture has the panel's width, height and depth";
    DATA_ENABLE "data-enable" "DE pulses once a line, at a steady pace";
    PIXELS "pixels" "every pixel of every frame is the pattern's";
    KNOWN_LEVELS "known-levels" "no visible pixel has an unknown bit";
    VDD_TO_LINK "vdd-to-link" "the link starts in time after VDD";
    HPD_TO_LINK "hpd-to-link" "the link waits for HPD, or for the longest that HPD may take";
    VIDEO_TO_BACKLIGHT "video-to-backlight" "video runs long enough before the backlight starts";
    BACKLIGHT_STEPS "backlight-steps" "VLED, PWM, enable, and back: in that order, with a pause between";
    BACKLIGHT_TO_VIDEO_OFF "backlight-to-video-off" "video runs long enough after the backlight ends";
    VIDEO_OFF_TO_VDD_OFF "video-off-to-vdd-off" "VDD goes off in time after the video";
    BACKLIGHT_WITHOUT_VIDEO "backlight-without-video" "the backlight is never enabled without video";
    SIGNAL_WITHOUT_VDD "signal-without-vdd" "signals are low or undriven while VDD is off";
    OFF_TIME "off-time" "VDD stays off long enough";
    PWM_FREQUENCY "pwm-frequency" "the PWM frequency is inside the panel's range";
    PWM_DUTY "pwm-duty" "the PWM duty is inside the panel's range";
    DDC_CLOCK "ddc-clock" "SCL runs at 400 kHz or less";
    DDC_READ_ONLY "ddc-read-only" "nothing is written into the EDID memory";
    EDID_INTACT "edid-intact" "the EDID that crossed the bus has its header and checksum";
    VIDEO_SEEN "video-seen" "the input shows a whole frame";
    BACKLIGHT_SEEN "backlight-seen" "the run lights the backlight";
    POWER_DOWN_SEEN "power-down-seen" "the run ends with the panel powered down";
    STRICT "strict" "the verdict rests on no assumption";
    NOTHING_TO_JUDGE "nothing-to-judge" "the input decides at least one rule";
}

/// The rules that only some inputs bring into play; they are never listed as not checked.
pub(crate) const OCCASIONAL: [Rule; 13] = [
    CLOCK_SHAPE,
    TMDS_CODE,
    TMDS_CHANNELS,
    DDC_CLOCK,
    DDC_READ_ONLY,
    DATA_ENABLE,
    KNOWN_LEVELS,
    PWM_FREQUENCY,
    PWM_DUTY,
    VIDEO_SEEN,
    BACKLIGHT_SEEN,
    POWER_DOWN_SEEN,
    NOTHING_TO_JUDGE,
];

/// Something with a limit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gauge {
    pub rule: Rule,
    pub name: &'static str,
    pub unit: &'static str,
    pub limit: Range,
}

impl Gauge {
    pub const fn new(rule: Rule, name: &'static str, unit: &'static str, limit: Range) -> Self {
        Self {
            rule,
            name,
            unit,
            limit,
        }
    }

    /// Judges `value`. One that is outside by no more than `doubt` counts as on the limit.
    pub fn read(&self, ledger: &mut Ledger, time: Femtos, value: f64, doubt: f64) {
        let inside = value
            .max(self.limit.min.unwrap_or(f64::MIN))
            .min(self.limit.max.unwrap_or(f64::MAX));
        let value = if (inside - value).abs() <= doubt {
            inside
        } else {
            value
        };
        ledger.measure(self.rule, self.name, time, value, self.unit, self.limit);
    }
}

/// The rules that a source for `panel` has to keep, in the order of the report. `edp` are
/// those of an eDP link.
pub(crate) fn applicable(panel: &Panel, edp: &[Rule]) -> Vec<Rule> {
    let mut rules = match panel.link {
        Link::Lvds { links: 1, .. } => vec![CLOCK_SHAPE],
        Link::Lvds { .. } => vec![CLOCK_SHAPE, LINKS_AGREE],
        Link::Edp { .. } => edp.to_vec(),
    };
    rules.extend([
        CLOCK,
        LINE_TOTAL,
        FRAME_TOTAL,
        FRAME_RATE,
        ACTIVE_SIZE,
        PIXELS,
    ]);
    match panel.link {
        Link::Lvds { .. } => rules.extend([DATA_ENABLE, DDC_CLOCK, DDC_READ_ONLY, VDD_TO_LINK]),
        Link::Edp { .. } => rules.push(HPD_TO_LINK),
    }
    rules.push(VIDEO_TO_BACKLIGHT);
    if panel.backlight.kind == BacklightKind::Led {
        rules.extend([BACKLIGHT_STEPS, PWM_FREQUENCY, PWM_DUTY]);
    }
    rules.extend([
        BACKLIGHT_TO_VIDEO_OFF,
        VIDEO_OFF_TO_VDD_OFF,
        OFF_TIME,
        BACKLIGHT_WITHOUT_VIDEO,
        SIGNAL_WITHOUT_VDD,
        EDID_INTACT,
    ]);
    rules
}
