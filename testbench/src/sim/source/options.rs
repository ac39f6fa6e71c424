//! What kind of source it is, and what it is doing.

use crate::pins::Femtos;
use panelsmith_panel::Mode;

/// The wires between source and monitor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Port {
    /// Clock, DE and data. They are valid at one edge of the clock, and inverted at the other.
    Rgb {
        /// 18 or 24 a pixel.
        bits: u32,
        /// 1 or 2 a clock.
        pixels: u32,
        /// The edge at which they are valid.
        falling: bool,
    },
    /// A clock pair and three TMDS lanes.
    Dvi,
}

impl Port {
    /// Bits a colour.
    pub(crate) fn depth(self) -> u32 {
        match self {
            Port::Rgb { bits, .. } => bits / 3,
            Port::Dvi => 8,
        }
    }
}

/// How a [`VirtualSource`](super::VirtualSource) is built.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SourceOptions {
    /// The wires.
    pub port: Port,
    /// The mode of a source that has no DDC. It then ignores HPD too.
    pub told: Option<Mode>,
    /// The mode that it sends in place of the preferred one. The EDID must list its timing, but its
    /// clock may differ.
    pub chosen: Option<Mode>,
    /// Its waits are divided by this. Above 1, DDC runs at 400 kHz instead of 100.
    pub wait_divisor: u32,
    /// The share by which its clock is fast.
    pub clock_offset: f64,
    /// The share by which its clock is spread downwards from there, in a triangle. 0.005.
    pub spread: f64,
    /// TMDS: it sends HDMI's guard bands and data islands, whatever the EDID says. In a television
    /// mode its levels are then 16 to 235. True.
    pub hdmi: bool,
    /// TMDS: the most by which one lane trails another, in pixels. 0.6, and at most 2.
    pub skew: f64,
    /// TMDS: each lane's edges move by so much, peak to peak, in bits. 0.2.
    pub jitter: f64,
    /// TMDS: a sample in so much of a bit around an edge is random. 0.3.
    pub closed_eye: f64,
    /// TMDS: the lanes whose two wires are crossed.
    pub crossed: [bool; 3],
    /// TMDS: the lanes start this long after the clock, and are random until then.
    pub lanes_late: Femtos,
    /// It decides the lanes' order and phases, the size of a delay step, and all noise.
    pub seed: u64,
}

impl SourceOptions {
    /// A source on `port` that is as awkward as DVI 1.0 allows.
    pub fn new(port: Port) -> Self {
        Self {
            port,
            told: None,
            chosen: None,
            wait_divisor: 1,
            clock_offset: 0.0,
            spread: 0.005,
            hdmi: true,
            skew: 0.6,
            jitter: 0.2,
            closed_eye: 0.3,
            crossed: [false; 3],
            lanes_late: 0,
            seed: 1,
        }
    }
}

/// What a source is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Conduct {
    /// It sends the mode that it was offered.
    Sound,
    /// No 5 V and no signal. Afterwards it reads the EDID again.
    Unplugged,
    /// The 5 V stays, and the clock stops.
    Asleep,
    /// The clock runs, with nothing but blanking.
    Blank,
    /// The clock runs, and all else is random.
    Noisy,
    /// The clock is random too, as on inputs that nothing drives.
    Floating,
    /// One bit is wrong in every fourth line.
    Sparkling,
    /// One bit of a guard band is wrong in every fourth line. That excuses no pixel.
    BadGuardBands,
    /// The clock stops, and the raster later goes on from where it stood.
    Paused,
    /// It sends this mode instead, which the monitor need not show.
    OtherMode(Mode),
}
