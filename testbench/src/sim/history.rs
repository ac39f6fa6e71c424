//! The slow signals of a run, and the rules for a power-down that the design did not choose.
//!
//! The panel's own rules count from the end of the video, which an upset takes away without
//! warning. These count from the upset, and ask for what can still be kept.

use crate::judge::ledger::{limit_text, number};
use crate::pins::{Controls, Femtos, MILLISECOND};
use panelsmith_panel::{BacklightKind, Panel, Range};

/// How long the enable may outlast an upset, also where the waits are shortened. This is ours.
pub const DARK_WITHIN: Femtos = 2 * MILLISECOND;

/// Picks one signal.
pub type Signal = fn(&Controls) -> bool;

/// The slow signals after each change, from [`Rig::history`](super::Rig::history).
#[derive(Clone, Debug, Default)]
pub struct History {
    pub(super) changes: Vec<(Femtos, Controls)>,
}

impl History {
    /// When `signal` rose.
    pub fn rises(&self, signal: Signal) -> Vec<Femtos> {
        self.edges(signal, true)
    }

    /// When `signal` fell.
    pub fn falls(&self, signal: Signal) -> Vec<Femtos> {
        self.edges(signal, false)
    }

    fn edges(&self, signal: Signal, to: bool) -> Vec<Femtos> {
        let mut level = false;
        let edge = |(time, controls): &(Femtos, Controls)| {
            let before = std::mem::replace(&mut level, signal(controls));
            (level == to && before != to).then_some(*time)
        };
        self.changes.iter().filter_map(edge).collect()
    }

    fn level(&self, signal: Signal, time: Femtos) -> bool {
        let before = self.changes.partition_point(|&(at, _)| at <= time);
        before > 0 && signal(&self.changes[before - 1].1)
    }

    /// Judges the power-down after an upset at `struck`, with the limits of `panel` divided by
    /// `wait_divisor`. `pwm_frozen` says that the upset stopped the PWM's clock, so that its last
    /// edge is a step and not the end of a pulse.
    ///
    /// Returns how long the enable lasted, or what was wrong.
    pub fn judge_shutdown(
        &self,
        panel: &Panel,
        wait_divisor: u32,
        struck: Femtos,
        pwm_frozen: bool,
    ) -> Result<Femtos, String> {
        let ms = |time: Femtos| time as f64 / MILLISECOND as f64;
        let fall = |signal| self.falls(signal).into_iter().find(|&time| time >= struck);
        let enable_off = match self.level(|pins| pins.bl_en, struck) {
            true => fall(|pins| pins.bl_en).ok_or("the enable stays high")?,
            false => struck,
        };
        if enable_off - struck > DARK_WITHIN {
            let (late, limit) = (number(ms(enable_off - struck)), ms(DARK_WITHIN));
            return Err(format!(
                "the enable falls after {late} ms; the limit is {limit} ms"
            ));
        }
        let vdd_off = fall(|pins| pins.vdd_en).ok_or("VDD stays on")?;
        let within = |time: &Femtos| (struck..=vdd_off).contains(time);
        if self.rises(|pins| pins.bl_en).iter().any(within) {
            return Err("the enable rises after the upset".to_owned());
        }
        // The least time from one step to the next. At one instant, they are out of order.
        let step = |what: &str, from: Femtos, to: Femtos, least: f64| {
            let least = least / f64::from(wait_divisor);
            let length = ms(to) - ms(from);
            (length > 0.0 && length >= least)
                .then_some(())
                .ok_or_else(|| {
                    let limit = limit_text(Range::at_least(least));
                    format!(
                        "{what} takes {} ms; the limit is {limit} ms",
                        number(length)
                    )
                })
        };

        let mut dark = enable_off;
        if panel.backlight.kind == BacklightKind::Led && self.level(|pins| pins.vled_en, struck) {
            let least = panel.power.backlight_step_ms.min.unwrap_or(0.0);
            dark = fall(|pins| pins.vled_en).ok_or("VLED stays on")?;
            let pulses = self.falls(|pins| pins.bl_pwm);
            let pwm_off = pulses.into_iter().rfind(within).unwrap_or(struck);
            if self.level(|pins| pins.bl_pwm, dark) {
                return Err("VLED goes off while PWM is high".to_owned());
            }
            if pwm_frozen && self.level(|pins| pins.bl_pwm, struck) {
                step("enable off to PWM off", enable_off, pwm_off, least)?;
            }
            step("PWM off to VLED off", pwm_off, dark, least)?;
            step("enable off to VLED off", enable_off, dark, 2.0 * least)?;
        }
        step("backlight off to VDD off", dark, vdd_off, 0.0)?;
        let least = panel.power.video_off_to_vdd_off_ms.min.unwrap_or(0.0);
        step("the upset to VDD off", struck, vdd_off, least)?;
        Ok(enable_off - struck)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pins::MICROSECOND;

    /// A lit panel, struck at 1 ms. The enable, PWM, VLED and VDD fall at these microseconds.
    fn judge(falls: [Femtos; 4], enable_again: bool) -> Result<Femtos, String> {
        let mut times = [&[0][..], &falls].concat();
        times.sort();
        let at = |time: Femtos| {
            let [bl_en, bl_pwm, vled_en, vdd_en] = falls.map(|fall| time < fall);
            let bl_en = bl_en || (enable_again && time == falls[1]);
            let pins = Controls {
                bl_en,
                bl_pwm,
                vled_en,
                vdd_en,
                ..Default::default()
            };
            (time * MICROSECOND, pins)
        };
        let changes = times
            .into_iter()
            .filter(|&time| time < 99_000)
            .map(at)
            .collect();
        let panel = Panel::builtin("B140RTN02.1").unwrap();
        History { changes }.judge_shutdown(&panel, 1, MILLISECOND, true)
    }

    #[test]
    fn each_step_of_a_shutdown_can_fail() {
        assert_eq!(
            judge([3000, 13_000, 23_000, 24_000], false),
            Ok(DARK_WITHIN)
        );
        for (falls, complaint) in [
            ([99_000, 13_000, 23_000, 24_000], "the enable stays high"),
            ([3001, 14_000, 24_000, 25_000], "the enable falls after"),
            ([2000, 11_900, 23_000, 24_000], "enable off to PWM off"),
            ([2000, 13_000, 22_900, 24_000], "PWM off to VLED off"),
            ([2000, 500, 21_900, 24_000], "enable off to VLED off"),
            ([2000, 23_500, 23_000, 24_000], "while PWM is high"),
            ([2000, 13_000, 99_000, 24_000], "VLED stays on"),
            ([2000, 13_000, 23_000, 23_000], "backlight off to VDD off"),
            ([2000, 13_000, 23_000, 99_000], "VDD stays on"),
        ] {
            let found = judge(falls, false).unwrap_err();
            assert!(found.contains(complaint), "{found}");
        }
        let found = judge([2000, 13_000, 23_000, 24_000], true).unwrap_err();
        assert!(found.contains("the enable rises"), "{found}");
    }
}
