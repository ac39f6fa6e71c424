//! The source's I2C master, which reads the EDID (VESA E-DDC).

use crate::judge::links::i2c::{Decoder, Event};
use crate::pins::{Femtos, NANOSECOND};

const ADDRESS: u8 = 0x50;
/// A quarter of a bit at 100 kHz.
const STEP: Femtos = 2500 * NANOSECOND;
/// Steps for which a target may hold SCL low, in all.
const MOST_STRETCHED: u32 = 40_000;

/// Plays one fixed transaction, and listens to the bus for what the target made of it.
#[derive(Debug)]
pub struct Reader {
    /// SCL and SDA at each step, last first.
    script: Vec<(bool, bool)>,
    levels: (bool, bool),
    step: Femtos,
    stretched: u32,
    decoder: Decoder,
    heard: Vec<(u8, bool)>,
    pub next_event: Femtos,
}

impl Reader {
    /// Reads the first `length` bytes.
    pub fn new(now: Femtos, fast: bool, length: usize) -> Self {
        let (start, stop) = ([true, true, false], [false, false, true]);
        let condition = |[before, first, second]: [bool; 3]| {
            let held = [
                (false, before),
                (true, first),
                (true, first),
                (true, second),
            ];
            held.into_iter().chain([(true, second), (second, second)])
        };
        let byte = |value: u8, acknowledge: bool| {
            let bits = (0..8)
                .rev()
                .map(move |bit| value >> bit & 1 == 1)
                .chain([!acknowledge]);
            bits.flat_map(|sda| [false, true, true, false].map(|scl| (scl, sda)))
        };
        let mut script: Vec<_> = condition(start).skip(1).collect();
        script.extend(byte(ADDRESS << 1, false).chain(byte(0, false)));
        script.extend(condition(start).chain(byte(ADDRESS << 1 | 1, false)));
        script.extend((1..=length).flat_map(|count| byte(0xFF, count < length)));
        script.extend(condition(stop));
        script.reverse();
        Self {
            script,
            levels: (true, true),
            step: if fast { STEP / 4 } else { STEP },
            stretched: 0,
            decoder: Decoder::default(),
            heard: Vec::new(),
            next_event: now,
        }
    }

    pub fn pulls(&self) -> (bool, bool) {
        (!self.levels.0, !self.levels.1)
    }

    /// Takes what the target leaves on the lines. At the end it gives the block, or what went wrong.
    pub fn advance(
        &mut self,
        now: Femtos,
        scl: bool,
        sda: bool,
    ) -> Option<Result<Vec<u8>, String>> {
        if now < self.next_event {
            return None;
        }
        self.next_event = now + self.step;
        if self.levels.0 && !scl {
            self.stretched += 1;
            return (self.stretched > MOST_STRETCHED).then(|| Err("SCL is held low".to_owned()));
        }
        if let Some(Event::Byte { value, acked }) =
            self.decoder.levels(self.levels.0, self.levels.1 && sda)
        {
            self.heard.push((value, acked));
        }
        if let Some(levels) = self.script.pop() {
            self.levels = levels;
            return None;
        }
        Some(match &self.heard[..] {
            [(_, true), (_, true), (_, true), block @ ..] => {
                Ok(block.iter().map(|&(value, _)| value).collect())
            }
            _ => Err(format!(
                "nothing acknowledges a read at {ADDRESS:02X}h on DDC"
            )),
        })
    }
}
