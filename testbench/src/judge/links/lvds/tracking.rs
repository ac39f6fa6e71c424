//! The loop that follows a link's clock, and sorts edges into slots.
//!
//! Every edge is rounded to the nearest slot boundary and flips its lane from there to the end of
//! the period, which is the same as sampling in mid-slot. The clock rises at slot 5, so a period
//! holds the end of one word and the start of the next.

use super::slots::LANE;
use crate::pins::Femtos;
use std::f64::consts::TAU;

/// The longest clock period that can lock.
const LONGEST_PERIOD: f64 = 1e10;
/// The fraction bits of a position in slots.
const FRACTION: u32 = 40;
const SLOT: i64 = 1 << FRACTION;
/// Edges from which a lane's skew is learnt.
const SKEW_EDGES: u32 = 256;

/// A loop's words have a field of seven bits for each of a link's four data lanes, then four for
/// a second link with the same clock, then one for the clock.
pub(super) const SECOND_LINK: u32 = 28;
pub(super) const CLOCK_FIELD: u32 = 56;
/// The lowest bit of every field.
const EACH_LANE: u64 = (u64::MAX >> 1) / LANE;

/// For the levels of an `LvdsSample`, the fields of the lanes that are high.
static FIELDS: [u64; 1024] = {
    let mut table = [0; 1024];
    let mut levels = 1;
    while levels < 1024 {
        let field = match (levels as u32).trailing_zeros() {
            0 => LANE << CLOCK_FIELD,
            5 => 0,
            pair => LANE << (7 * (pair - 1 - pair / 5)),
        };
        table[levels] = table[levels & (levels - 1)] | field;
        levels += 1;
    }
    table
};

/// For each slot boundary from -1, the rest of the period in every field.
static REST: [u64; 9] = {
    let mut table = [LANE * EACH_LANE; 9];
    let mut slot = 0;
    while slot < 8 {
        table[slot + 1] = (LANE >> slot) * EACH_LANE;
        slot += 1;
    }
    table
};

/// The locked loop. Levels are laid out as in an `LvdsSample`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Loop {
    /// The estimated time of the last rise.
    pub origin: i64,
    pub period: i64,
    /// Slots a femtosecond, with `FRACTION` fraction bits.
    rate: i64,
    current: u64,
    previous: u64,
}

impl Loop {
    pub fn new(origin: i64, period: i64, levels: usize) -> Self {
        Self {
            origin,
            period,
            rate: 0,
            current: FIELDS[levels % 1024],
            previous: 0,
        }
        .tuned()
    }

    /// The period drifts slowly, so the division is made only once for many samples.
    pub fn tuned(self) -> Self {
        Self {
            rate: (7.0 * SLOT as f64 / self.period as f64) as i64,
            ..self
        }
    }

    /// The same loop, with the second link's lanes in the first one's place.
    pub fn of_second_link(self) -> Self {
        let moved = |fields: u64| {
            fields & LANE << CLOCK_FIELD | fields >> SECOND_LINK & ((1 << SECOND_LINK) - 1)
        };
        Self {
            current: moved(self.current),
            previous: moved(self.previous),
            ..self
        }
    }

    /// How late a rise at `time` is; `Err` if the clock has jumped.
    #[inline(always)]
    pub fn lateness(&self, time: Femtos) -> Result<i64, i64> {
        let error = (time as i64).wrapping_sub(self.origin.wrapping_add(self.period));
        if error.unsigned_abs() > self.period as u64 / 8 {
            Err(error)
        } else {
            Ok(error)
        }
    }

    /// Starts the next period, with these levels.
    #[inline(always)]
    pub fn turn(&mut self, lateness: i64, levels: usize) {
        self.origin = self.origin.wrapping_add(self.period + (lateness >> 4));
        self.period = self.period.wrapping_add(lateness >> 9);
        (self.previous, self.current) = (self.current, FIELDS[levels % 1024]);
    }

    #[inline(always)]
    pub fn position(&self, time: Femtos) -> i64 {
        (time as i64)
            .wrapping_sub(self.origin)
            .wrapping_mul(self.rate)
    }

    #[inline(always)]
    pub fn flip(&mut self, lanes: usize, position: i64) {
        // An edge comes at most one slot before the estimated rise.
        let slot = (position.wrapping_add(3 * SLOT / 2) as u64 >> FRACTION).min(8);
        self.current ^= FIELDS[lanes % 1024] & REST[slot as usize];
    }

    /// The same, where each lane has its own skew.
    #[inline(always)]
    pub fn flip_each(&mut self, lanes: usize, position: i64, skews: &[Skew; 5]) {
        for (lane, skew) in skews.iter().enumerate() {
            self.flip(lanes & 1 << lane, position.wrapping_sub(skew.offset));
        }
    }

    /// The word that ends with the first two slots of this period.
    #[inline(always)]
    pub fn word(&self) -> u64 {
        (self.previous & (0x1F * EACH_LANE)) << 2 | self.current >> 5 & (3 * EACH_LANE)
    }
}

/// Where a data lane's edges lie between the slot boundaries. It is a mean of angles, so an edge
/// that strays past mid-slot does not pull it the wrong way.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Skew {
    offset: i64,
    sine: f64,
    cosine: f64,
    edges: u32,
}

impl Skew {
    pub fn is_learnt(&self) -> bool {
        self.edges == SKEW_EDGES
    }

    /// Whether it is too small to matter, as in a simulation.
    pub fn is_nil(&self) -> bool {
        self.offset.abs() < SLOT / 64
    }

    pub fn learn(&mut self, position: i64) {
        if !self.is_learnt() {
            let (sine, cosine) = (TAU * (position % SLOT) as f64 / SLOT as f64).sin_cos();
            (self.sine, self.cosine, self.edges) =
                (self.sine + sine, self.cosine + cosine, self.edges + 1);
            // The 1 is an edge on the boundary, which keeps the first few from deciding alone.
            self.offset = (self.sine.atan2(self.cosine + 1.0) / TAU * SLOT as f64) as i64;
        }
    }
}

/// The least-squares time of the first rise, and the period, if every rise is near that clock.
pub(super) fn fit(rises: &[Femtos]) -> Option<(i64, i64)> {
    let count = rises.len() as f64;
    let middle = (count - 1.0) / 2.0;
    let points = || {
        (0..)
            .map(f64::from)
            .zip(rises.iter().map(|time| (time - rises[0]) as f64))
    };
    let moment: f64 = points().map(|(index, time)| (index - middle) * time).sum();
    let period = moment * 12.0 / (count * (count * count - 1.0));
    let start = points().map(|(_, time)| time).sum::<f64>() / count - middle * period;
    let steady =
        points().all(|(index, time)| (time - start - index * period).abs() < period / 10.0);
    (steady && (7.0..LONGEST_PERIOD).contains(&period)).then(|| {
        (
            rises[0] as i64 + start.round() as i64,
            period.round() as i64,
        )
    })
}
