//! The power rules for a backlight that is switched over AUX, where no pin shows its state.
//!
//! The steps between VLED, PWM and enable are rules for pins, and stay with them.

use crate::judge::ledger::Ledger;
use crate::judge::rules::{BACKLIGHT_TO_VIDEO_OFF, BACKLIGHT_WITHOUT_VIDEO, VIDEO_TO_BACKLIGHT};
use crate::pins::{Femtos, MILLISECOND};
use panelsmith_panel::{Panel, Range};

/// As for the enable pin.
const GRACE_MS: f64 = 2.0;

#[derive(Debug)]
pub struct AuxBacklight {
    after_video_ms: f64,
    before_video_off_ms: f64,
    lit: bool,
    darkened: Option<Femtos>,
    video_since: Option<Femtos>,
    /// The video stopped under the light.
    lost: Option<Femtos>,
}

impl AuxBacklight {
    pub fn new(panel: &Panel, wait_divisor: u64) -> Self {
        let least = |limit: Range| limit.min.unwrap_or(0.0) / wait_divisor as f64;
        Self {
            after_video_ms: least(panel.power.video_to_backlight_ms),
            before_video_off_ms: least(panel.power.backlight_to_video_off_ms),
            lit: false,
            darkened: None,
            video_since: None,
            lost: None,
        }
    }

    pub fn light(&mut self, time: Femtos, lit: bool, ledger: &mut Ledger) {
        let was_lit = std::mem::replace(&mut self.lit, lit);
        if let Some(lost) = self.lost.take_if(|lost| !lit || ms(*lost, time) > GRACE_MS) {
            let (name, limit) = ("video lost to AUX backlight off", Range::at_most(GRACE_MS));
            ledger.measure(
                BACKLIGHT_WITHOUT_VIDEO,
                name,
                lost,
                ms(lost, time),
                "ms",
                limit,
            );
        }
        match (was_lit, lit, self.video_since) {
            (false, true, Some(since)) => {
                let (name, limit) = (
                    "video to AUX backlight on",
                    Range::at_least(self.after_video_ms),
                );
                ledger.measure(VIDEO_TO_BACKLIGHT, name, time, ms(since, time), "ms", limit);
            }
            (false, true, None) => ledger.fail(BACKLIGHT_WITHOUT_VIDEO, time, || {
                "720h and VLED light the backlight with no video".to_owned()
            }),
            (true, false, _) => self.darkened = Some(time),
            _ => {}
        }
    }

    pub fn video(&mut self, time: Femtos, active: bool, ledger: &mut Ledger) {
        self.video_since = active.then_some(time);
        let darkened = self.darkened.take();
        if active {
            self.lost = None;
        } else if self.lit {
            self.lost = Some(time);
            ledger.fail(BACKLIGHT_TO_VIDEO_OFF, time, || {
                "the video stops while 720h and VLED light the backlight".to_owned()
            });
        } else if let Some(darkened) = darkened {
            let (name, limit) = (
                "AUX backlight off to video off",
                Range::at_least(self.before_video_off_ms),
            );
            ledger.measure(
                BACKLIGHT_TO_VIDEO_OFF,
                name,
                time,
                ms(darkened, time),
                "ms",
                limit,
            );
        }
    }
}

fn ms(from: Femtos, to: Femtos) -> f64 {
    to.saturating_sub(from) as f64 / MILLISECOND as f64
}
