//! What a receiver makes of an AUX pair that nobody drives.

use crate::pins::Femtos;
use crate::sim::random::Random;

/// Levels of random length, with no memory: any length may follow any other.
#[derive(Debug)]
pub struct Noise {
    mean: Femtos,
    random: Random,
    pub level: bool,
    pub next_change: Femtos,
}

impl Noise {
    pub fn new(start: Femtos, mean: Femtos, seed: u64) -> Self {
        Self {
            mean,
            random: Random(seed ^ start),
            level: false,
            next_change: start,
        }
    }

    pub fn advance(&mut self, time: Femtos) {
        while self.next_change <= time {
            let length = -(1.0 - self.random.fraction()).ln() * self.mean as f64;
            self.next_change += (length as Femtos).max(crate::pins::NANOSECOND);
            self.level = !self.level;
        }
    }
}
