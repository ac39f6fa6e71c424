//! Swing and pre-emphasis as settings of the SERDES' six current slices.
//!
//! The register layout and the 100 mV a milliamp are derived, not confirmed: see docs/evidence.md.

use rust_hdl::prelude::*;

/// DisplayPort's levels (section 3.5.3): 0 to 2 each, and 3 at most together.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Levels {
    pub swing: Bits<2>,
    pub emphasis: Bits<2>,
}

const OFF: u32 = 0b00;
const MAIN: u32 = 0b01;
const POST_CURSOR: u32 = 0b11;

/// Each slice's SEL and CUR.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slices {
    pub select: [u32; 6],
    pub current: [u32; 6],
}

impl Slices {
    pub fn new(swing: u32, emphasis: u32) -> Self {
        // In 100 uA. Main less post is the swing; main plus post is 0, 3.5 or 6 dB above it.
        let steady = 40 + 20 * swing.min(2);
        let post = steady * emphasis.min(2).min(3 - swing.min(2)) / 4;
        // Slice 5 stays at its greatest, because its CUR shares a register with the loopback.
        let main = steady + post - 32;
        let coarse = main / 8;
        let steps = [
            main % 8,
            post % 8,
            coarse.min(4),
            coarse.saturating_sub(4),
            post / 8,
            4,
        ];
        let roles = [MAIN, POST_CURSOR, MAIN, MAIN, POST_CURSOR, MAIN];
        Self {
            select: std::array::from_fn(|n| if steps[n] == 0 { OFF } else { roles[n] }),
            current: steps.map(|steps| steps.saturating_sub(1)),
        }
    }

    /// SCI registers 12h to 14h.
    pub fn registers(self) -> [u32; 3] {
        let (select, current) = (self.select, self.current);
        [
            select[0] | select[1] << 2 | select[2] << 4 | select[3] << 6,
            select[4] | select[5] << 2 | current[3] << 4 | current[4] << 6,
            current[0] | current[1] << 3 | current[2] << 6,
        ]
    }
}
