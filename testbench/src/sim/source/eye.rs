//! Three TMDS lanes as the ECP5's input registers sample them: through skew, jitter and each
//! lane's DELAYF, with no sure answer near an edge.
//!
//! Places in a lane are counted in 256ths of a bit.

use super::SourceOptions;
use crate::sim::random::Random;

const BIT: u32 = 256;
/// Samples that an IDDRX2F gives at once.
pub const GROUP: u32 = 4;
/// A DELAYF step is about 25 ps (FPGA-TN-02035), with no stated tolerance; ours is 20%.
const STEP_FS: std::ops::Range<f64> = 20e3..30e3;
/// Whether a step disturbs the data is unknown, so here it does, for this many groups.
const DISTURBED_GROUPS: u8 = 2;
/// The history of 64 bits reaches no further back.
const LONGEST_LAG: u32 = 48 * BIT;

#[derive(Clone, Copy, Debug, Default)]
struct Lane {
    /// The newest bit is on top.
    history: u64,
    skew: u32,
    taps: u32,
    disturbed: u8,
}

#[derive(Debug)]
pub struct Eye {
    /// The edge clock is doubled, and samples every half bit.
    pub doubled: bool,
    lanes: [Lane; 3],
    /// The bits on top of each history that have not been sampled.
    unsampled: u32,
    /// Where the edge clock and its divider have come to lie.
    phase: u32,
    jitter: u32,
    closed: u32,
    step_fs: f64,
    /// A delay step, in 256ths of a place.
    step: u32,
    random: Random,
}

impl Eye {
    /// The lanes' edges lie a third of a bit apart, so that no one delay suits all three.
    pub fn new(options: &SourceOptions) -> Self {
        let mut random = Random(options.seed);
        let places = |bits: f64| (bits * f64::from(BIT)) as u32;
        let most = 10.0 * options.skew.clamp(0.0, 2.0);
        let mut skews = [
            0.0,
            (most / 2.0).floor() + 1.0 / 3.0,
            (most - 2.0 / 3.0).floor().max(0.0) + 2.0 / 3.0,
        ];
        skews.rotate_left((options.seed % 3) as usize);
        Self {
            doubled: false,
            lanes: skews.map(|skew| Lane {
                skew: places(skew.min(most)),
                ..Lane::default()
            }),
            unsampled: 0,
            phase: 0,
            jitter: places(options.jitter.clamp(0.0, 1.0)),
            closed: places(options.closed_eye.clamp(0.0, 1.0)),
            step_fs: STEP_FS.start + random.fraction() * (STEP_FS.end - STEP_FS.start),
            step: 0,
            random,
        }
    }

    pub fn tune(&mut self, bit_fs: f64) {
        self.step = (self.step_fs / bit_fs * f64::from(BIT * 256)) as u32;
    }

    /// The edge clock starts anew: anywhere in a bit, and its divider anywhere in a group.
    pub fn relock(&mut self) {
        self.phase = self.random.bits() as u32 % (GROUP * BIT);
    }

    pub fn needs_word(&self) -> bool {
        self.unsampled < GROUP
    }

    /// The bits that pass in a group.
    pub fn group_bits(&self) -> u32 {
        if self.doubled { GROUP / 2 } else { GROUP }
    }

    pub fn push(&mut self, words: [u16; 3]) {
        for (lane, word) in self.lanes.iter_mut().zip(words) {
            lane.history = lane.history >> 10 | u64::from(word) << 54;
        }
        self.unsampled += 10;
    }

    /// The next four samples of each lane, lane 0 and the earliest lowest. `taps` has a byte for
    /// each DELAYF.
    #[inline]
    pub fn sample(&mut self, taps: u32) -> u64 {
        let next = (64 - self.unsampled) * BIT;
        self.unsampled -= self.group_bits();
        let (mut samples, dice) = (0, self.random.bits());
        for (index, lane) in self.lanes.iter_mut().enumerate() {
            let (taps, dice) = (taps >> (8 * index) & 0x7F, dice >> (16 * index));
            if std::mem::replace(&mut lane.taps, taps) != taps {
                lane.disturbed = DISTURBED_GROUPS;
            }
            let jitter = (dice as u32 >> 4 & 0xFF) * self.jitter / 256;
            let lag = BIT + self.phase + lane.skew + taps * self.step / 256 + jitter;
            let place = next - lag.min(LONGEST_LAG);
            // Both ends of the closed part: where they differ, an edge lies between.
            let [early, late] = [place - self.closed / 2, place + self.closed / 2].map(|place| {
                let bits = lane.history >> (place / BIT);
                if !self.doubled {
                    return bits;
                }
                let between = lane.history >> ((place + BIT / 2) / BIT);
                bits & 1 | (between & 1) << 1 | (bits & 2) << 1 | (between & 2) << 2
            });
            let unsure = if lane.disturbed > 0 { !0 } else { early ^ late };
            lane.disturbed = lane.disturbed.saturating_sub(1);
            samples |= ((early ^ unsure & dice) & 0xF) << (4 * index);
        }
        samples
    }
}
