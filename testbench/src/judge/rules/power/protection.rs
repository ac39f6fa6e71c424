//! No signal without VDD, and no backlight without video.

use super::Pin;
use super::sequence::Sequence;
use crate::judge::ledger::{Ledger, number};
use crate::judge::rules::{self, Gauge};
use crate::pins::{Femtos, MICROSECOND, MILLISECOND};
use panelsmith_panel::Range;

/// How long a source has to drop the enable after an unplanned loss of video. These are ours.
const LVDS_GRACE: Femtos = 10 * MICROSECOND;
const EDP_GRACE: Femtos = 2 * MILLISECOND;

impl Sequence {
    pub(super) fn judge_presets(&mut self, ledger: &mut Ledger) {
        if std::mem::take(&mut self.fresh) && self.is_low(Pin::Vdd) {
            self.require_quiet(self.start, "is high while VDD is off", ledger);
        }
    }

    /// VLED is a supply, HPD is the panel's, and a lamp's dimming goes only to its inverter.
    pub(super) fn needs_vdd(&self, pin: Pin) -> bool {
        match pin {
            Pin::Vdd | Pin::Hpd | Pin::Vled => false,
            Pin::Video => !self.has(Pin::Link),
            Pin::Pwm => self.led,
            _ => true,
        }
    }

    pub(super) fn require_quiet(&self, time: Femtos, what: &str, ledger: &mut Ledger) {
        // AUX is AC-coupled, so only its edges reach the panel.
        let pins = Pin::ALL.into_iter().filter(|&pin| pin != Pin::Aux);
        for pin in pins.filter(|&pin| self.needs_vdd(pin) && self.is_high(pin)) {
            ledger.fail(rules::SIGNAL_WITHOUT_VDD, time, || {
                format!("{} {what}", pin.described())
            });
        }
    }

    pub(super) fn grace(&self) -> Femtos {
        if self.edp { EDP_GRACE } else { LVDS_GRACE }
    }

    /// Judges how long the enable has outlasted the video by `now`.
    pub(super) fn judge_darkening(&mut self, now: Femtos, ledger: &mut Ledger) {
        if !self.is_high(Pin::Enable) || !self.is_low(Pin::Video) {
            return;
        }
        let rule = rules::BACKLIGHT_WITHOUT_VIDEO;
        let microseconds = |time: Femtos| time as f64 / MICROSECOND as f64;
        let Some(lost) = self.fell(Pin::Video) else {
            let lit = now.saturating_sub(self.start);
            if self.was_preset(Pin::Enable) && lit > self.grace() {
                ledger.fail(rule, self.start, || {
                    format!(
                        "the enable is high for {} us before any video",
                        number(microseconds(lit))
                    )
                });
            }
            return;
        };
        let limit = Range::at_most(microseconds(self.grace()));
        let doubt = microseconds(self.conditions.resolution);
        Gauge::new(rule, "video lost to enable off", "us", limit).read(
            ledger,
            lost,
            microseconds(now - lost),
            doubt,
        );
    }
}
