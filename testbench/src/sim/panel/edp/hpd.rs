//! Hot-plug detect, for one spell of VDD.

use super::Habits;
use crate::pins::{Femtos, MICROSECOND};
use std::ops::Range;

const GLITCH: Femtos = 100 * MICROSECOND;

#[derive(Debug)]
pub struct Hpd {
    /// When the panel has started up.
    pub ready: Femtos,
    /// The latest time for which HPD is pulled low.
    pub pulse: Range<Femtos>,
    glitch: Range<Femtos>,
    absent: bool,
    /// HPD does not wait for the panel to be ready.
    early: bool,
}

impl Hpd {
    pub fn new(vdd_on: Femtos, habits: &Habits, wait_divisor: u64) -> Self {
        let delay = habits.hpd_delay.max(habits.false_hpd) / wait_divisor;
        let glitch_start = vdd_on.saturating_add(delay / 4);
        let glitch = if habits.hpd_glitch {
            GLITCH.min(delay / 4)
        } else {
            0
        };
        Self {
            ready: vdd_on.saturating_add(delay),
            pulse: 0..0,
            glitch: glitch_start..glitch_start.saturating_add(glitch),
            absent: habits.hpd_absent || habits.senses_aux_bias && habits.aux_bias_missing,
            early: habits.false_hpd > 0,
        }
    }

    pub fn level(&self, time: Femtos) -> bool {
        !self.absent
            && !self.pulse.contains(&time)
            && (self.early || time >= self.ready || self.glitch.contains(&time))
    }

    /// The first time after `time` at which the level may change.
    pub fn next_event(&self, time: Femtos) -> Option<Femtos> {
        let edges = [&self.pulse, &self.glitch]
            .into_iter()
            .filter(|span| !span.is_empty());
        edges
            .flat_map(|span| [span.start, span.end])
            .chain([self.ready])
            .filter(|&edge| edge > time)
            .min()
    }
}
