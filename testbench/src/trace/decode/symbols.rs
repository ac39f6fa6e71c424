//! eDP words of any form into the receiver's samples of two 8b/10b codes.

use crate::judge::links::edp::code::{BS, CONTROL, DECODE, encode};
use crate::pins::{EdpSample, Femtos, MICROSECOND};

/// The byte of the first training pattern, D10.2.
const TRAINING: u8 = 0x4A;
/// Ten bits that are no code.
const NO_CODE: u16 = 0x3FF;
/// More zero bytes in a row than the scrambler lets through.
const IDLE_ZEROS: u32 = 16;

/// Stands in for the 8b/10b encoder of a SERDES, on one lane.
#[derive(Clone, Copy)]
pub(super) struct Encoder {
    symbols: u32,
    symbol_bits: u32,
    positive: bool,
    /// Symbols in a row that were 0, and that were the training byte.
    zeros: u32,
    training: u32,
}

impl Encoder {
    pub fn new(symbols: u32, symbol_bits: u32) -> Self {
        Self {
            symbols,
            symbol_bits,
            positive: false,
            zeros: IDLE_ZEROS,
            training: 0,
        }
    }

    /// The codes for a word of bytes; 0, as for electrical idle, if the lane rests at 0.
    pub fn word(&mut self, bytes: u64, flags: u64) -> u64 {
        self.zeros = match bytes | flags {
            0 => IDLE_ZEROS.min(self.zeros + self.symbols),
            _ => 0,
        };
        if self.zeros == IDLE_ZEROS {
            return 0;
        }
        (0..self.symbols).fold(0, |word, at| {
            let symbol = bytes >> (at * self.symbol_bits);
            let flag = if self.symbol_bits == 9 {
                symbol >> 8
            } else {
                flags >> at
            };
            word | u64::from(self.code(symbol as u8, flag & 1 != 0)) << (10 * at)
        })
    }

    fn code(&mut self, byte: u8, control: bool) -> u16 {
        // A SERDES is told by a signal of its own to start the second pattern with this form.
        if control && byte == BS && self.training >= 6 {
            self.positive = false;
        }
        self.training = if byte == TRAINING {
            self.training.saturating_add(1)
        } else {
            0
        };
        let code = encode(byte, control, self.positive);
        let decoded = DECODE[usize::from(code)];
        if control && (decoded.byte, decoded.traps & CONTROL) != (byte, CONTROL) {
            return NO_CODE;
        }
        self.positive ^= code.count_ones() != 5;
        code
    }
}

/// Turns words of one, two or four symbols into samples of two.
pub(super) struct Gearbox {
    symbols: u32,
    last_rise: Option<Femtos>,
    /// The first symbols of a pair, at one symbol a clock.
    half: Option<[u64; 4]>,
    pub samples: Vec<EdpSample>,
}

impl Gearbox {
    pub fn new(symbols: u32) -> Self {
        Self {
            symbols,
            last_rise: None,
            half: None,
            samples: Vec::new(),
        }
    }

    pub fn sample(&mut self, time: Femtos, lanes: [u64; 4]) {
        let earlier = self
            .last_rise
            .replace(time)
            .filter(|last| time - last < MICROSECOND);
        let mut push = |time, lanes: [u64; 4]| {
            self.samples.push(EdpSample {
                time,
                lanes: lanes.map(|lane| lane as u32 & 0xF_FFFF),
            });
        };
        match (self.symbols, self.half.take()) {
            (1, None) => self.half = (lanes != [0; 4]).then_some(lanes),
            (1, Some(first)) => push(
                time,
                [0, 1, 2, 3].map(|lane| first[lane] | lanes[lane] << 10),
            ),
            (2, _) => push(time, lanes),
            _ => {
                if let Some(earlier) = earlier {
                    push(earlier.midpoint(time), lanes);
                }
                push(time, lanes.map(|lane| lane >> 20));
            }
        }
    }
}
