//! Swing and pre-emphasis: as DPCD writes them, and as millivolts on a lane.

use crate::pins::LaneDrive;
use std::fmt;
use std::ops::RangeInclusive;

/// Around 400, 600, 800 and 1200 mV.
const SWING_MV: [RangeInclusive<u32>; 4] = [340..=460, 510..=680, 690..=920, 1020..=1380];
/// Around 0, 3.5, 6 and 9.5 dB.
const EMPHASIS_DB: [RangeInclusive<f64>; 4] = [-0.5..=1.0, 2.8..=4.2, 4.8..=7.2, 7.6..=11.4];
/// Level 3 is optional.
const REQUIRED_LEVEL: u8 = 2;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Levels {
    pub swing: u8,
    pub emphasis: u8,
}

impl Levels {
    /// The levels that `drive` is within tolerance of.
    pub fn classify(drive: LaneDrive) -> Option<Self> {
        let decibels = 20.0 * (f64::from(drive.peak_mv) / f64::from(drive.steady_mv)).log10();
        Some(Self {
            swing: SWING_MV
                .iter()
                .position(|range| range.contains(&drive.steady_mv))? as u8,
            emphasis: EMPHASIS_DB
                .iter()
                .position(|range| range.contains(&decibels))? as u8,
        })
    }
}

impl fmt::Display for Levels {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(
            f,
            "swing level {} and pre-emphasis level {}",
            self.swing, self.emphasis
        )
    }
}

/// One of DPCD 103h to 106h.
#[derive(Clone, Copy, Debug)]
pub struct LaneSet {
    pub levels: Levels,
    max_swing: bool,
    max_emphasis: bool,
}

impl LaneSet {
    pub fn parse(byte: u8) -> Self {
        Self {
            levels: Levels {
                swing: byte & 3,
                emphasis: byte >> 3 & 3,
            },
            max_swing: byte & 0x04 != 0,
            max_emphasis: byte & 0x20 != 0,
        }
    }

    /// Whether the source gives `level` of swing, or all that it has.
    pub fn has_swing(&self, level: u8) -> bool {
        self.levels.swing >= level || self.max_swing
    }

    /// The same for pre-emphasis.
    pub fn has_emphasis(&self, level: u8) -> bool {
        self.levels.emphasis >= level
            || self.max_emphasis
            || self.levels.swing + self.levels.emphasis >= 3
    }

    /// What is wrong with this setting, as the answer to `request` if there was one.
    pub fn fault(&self, request: Option<Levels>) -> Option<String> {
        let Levels { swing, emphasis } = self.levels;
        let follows = |set: u8, asked: u8| (asked.min(REQUIRED_LEVEL)..=asked).contains(&set);
        // Where both cannot be had, the pre-emphasis wins (DisplayPort 1.1a, 3.5.1.3).
        let ignored = request.filter(|asked| {
            !follows(swing, asked.swing.min(3 - emphasis)) || !follows(emphasis, asked.emphasis)
        });
        let fault = if swing + emphasis > 3 {
            "their sum may not pass 3".to_owned()
        } else if self.max_swing && swing < REQUIRED_LEVEL && swing + emphasis < 3 {
            "the swing is flagged as the maximum, which is level 2 at least".to_owned()
        } else if self.max_emphasis && emphasis < REQUIRED_LEVEL && swing + emphasis < 3 {
            "the pre-emphasis is flagged as the maximum, though a higher level is required"
                .to_owned()
        } else {
            format!("the panel asked for {}", ignored?)
        };
        Some(format!("{}; {fault}", self.levels))
    }
}
