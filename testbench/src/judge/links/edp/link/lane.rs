//! One lane: 8b/10b decoding and the recognition of training patterns.

use super::code::{CONTROL, DECODE, INVALID};
use crate::pins::EdpSample;

const D10_2: u32 = 0x2AA;
const K28_5: [u32; 2] = [0x17C, 0x283];
const TPS2: [u32; 10] = [
    0x17C, 0x18B, 0x283, 0x18B, D10_2, D10_2, D10_2, D10_2, D10_2, D10_2,
];
/// Samples in one period of either training pattern.
const PERIOD: usize = 5;
/// Repeats that scrambled data will not produce by chance.
const REPEATS: u64 = 10;

/// A sequence that repeats every ten symbols.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pattern {
    /// TPS1.
    ClockRecovery,
    /// TPS2.
    Equalisation {
        /// The position of its first K28.5, modulo 10.
        phase: usize,
    },
    /// These codes, which resemble a training pattern but are none.
    Wrong([u32; 10]),
}

/// A control symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Control {
    /// Its position in symbols.
    pub at: usize,
    /// Its value.
    pub symbol: u8,
}

/// Ten bits that are no code, or a code of the wrong disparity.
#[derive(Clone, Copy, Debug)]
pub struct CodeError {
    /// Its position in symbols.
    pub at: usize,
    /// The bits.
    pub code: u32,
    /// Whether they are no code at all.
    pub invalid: bool,
}

/// The symbols of a lane that have not been judged yet.
#[derive(Debug, Default)]
pub struct Lane {
    /// The value of each symbol.
    pub bytes: Vec<u8>,
    /// Which of them are control symbols.
    pub controls: Vec<Control>,
    /// Which of them are faulty.
    pub errors: Vec<CodeError>,
    /// The training pattern that the lane carries now.
    pub pattern: Option<Pattern>,
    disparity: u8,
    recent: [u32; PERIOD],
    slot: usize,
    repeats: u64,
}

impl Lane {
    /// Follows training patterns on lane `index` up to the first sample that starts or ends one,
    /// and returns the number of samples taken.
    pub fn watch(&mut self, samples: &[EdpSample], index: usize) -> usize {
        let (mut slot, mut repeats) = (self.slot, self.repeats);
        let mut taken = self.skippable(samples, index);
        for sample in &samples[taken..] {
            taken += 1;
            let word = sample.lanes[index];
            let repeated = std::mem::replace(&mut self.recent[slot], word) == word;
            slot = if slot == PERIOD - 1 { 0 } else { slot + 1 };
            repeats = if repeated { repeats + 1 } else { 0 };
            if repeats == REPEATS {
                self.pattern = classify(self.recent);
                break;
            }
            if !repeated && self.pattern.is_some() {
                // A source may force the disparity of a training pattern.
                (self.pattern, self.disparity) = (None, 0);
                break;
            }
        }
        (self.slot, self.repeats) = (slot, repeats);
        taken
    }

    /// Whole periods at the start of `samples` in which no pattern can be recognised. The last two
    /// periods are left, so that watching them restores the count of repeats.
    fn skippable(&self, samples: &[EdpSample], index: usize) -> usize {
        let periods = samples.as_chunks::<PERIOD>().0;
        let repeats =
            |pair: &[[EdpSample; PERIOD]]| pair[0][0].lanes[index] == pair[1][0].lanes[index];
        if self.repeats > 0 || periods.windows(2).any(repeats) {
            return 0;
        }
        periods.len().saturating_sub(2) * PERIOD
    }

    /// Appends the symbols of lane `index`.
    pub fn decode(&mut self, samples: &[EdpSample], index: usize) {
        let start = self.bytes.len();
        self.bytes.resize(start + 2 * samples.len(), 0);
        let mut disparity = self.disparity;
        let pairs = self.bytes[start..].chunks_exact_mut(2);
        for (n, (pair, sample)) in pairs.zip(samples).enumerate() {
            for (slot, byte) in pair.iter_mut().enumerate() {
                let code = sample.lanes[index] >> (10 * slot) & 0x3FF;
                let decoded = DECODE[code as usize];
                let traps = decoded.traps & (disparity | CONTROL | INVALID);
                *byte = decoded.byte;
                disparity =
                    std::hint::select_unpredictable(decoded.leaves == 0, disparity, decoded.leaves);
                if traps == 0 {
                    continue;
                }
                let at = start + 2 * n + slot;
                if traps & CONTROL != 0 {
                    self.controls.push(Control {
                        at,
                        symbol: decoded.byte,
                    });
                }
                if traps != CONTROL {
                    self.errors.push(CodeError {
                        at,
                        code,
                        invalid: traps == INVALID,
                    });
                    disparity = decoded.leaves;
                }
            }
        }
        self.disparity = disparity;
    }

    /// The control symbols in `span`.
    pub fn controls_in(&self, span: std::ops::Range<usize>) -> &[Control] {
        let index = |at| self.controls.partition_point(|control| control.at < at);
        &self.controls[index(span.start)..index(span.end)]
    }

    /// The control symbol at `at`, if it is one.
    pub fn control_at(&self, at: usize) -> Option<u8> {
        self.controls_in(at..at + 1)
            .first()
            .map(|control| control.symbol)
    }

    /// Forgets the first `count` symbols.
    pub fn discard(&mut self, count: usize) {
        self.bytes.drain(..count);
        let shift = |at: &mut usize| at.checked_sub(count).map(|rest| *at = rest).is_some();
        self.controls.retain_mut(|control| shift(&mut control.at));
        self.errors.retain_mut(|error| shift(&mut error.at));
    }
}

fn classify(words: [u32; PERIOD]) -> Option<Pattern> {
    let codes: [u32; 10] = std::array::from_fn(|i| words[i / 2] >> (10 * (i % 2)) & 0x3FF);
    if codes == [D10_2; 10] {
        return Some(Pattern::ClockRecovery);
    }
    let starts_tps2 = |&phase: &usize| (0..10).all(|i| codes[(phase + i) % 10] == TPS2[i]);
    if let Some(phase) = (0..10).find(starts_tps2) {
        return Some(Pattern::Equalisation { phase });
    }
    let resembles = codes == [D10_2 ^ 0x3FF; 10] || codes.iter().any(|code| K28_5.contains(code));
    resembles.then_some(Pattern::Wrong(codes))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tps2_words_are_the_tps2_symbols() {
        let words = [
            (0x17C, 0x18B),
            (0x283, 0x18B),
            (0x2AA, 0x2AA),
            (0x2AA, 0x2AA),
            (0x2AA, 0x2AA),
        ];
        let samples = words
            .map(|(first, second)| EdpSample {
                time: 0,
                lanes: [first | second << 10; 4],
            })
            .repeat(4);
        let mut lane = Lane::default();
        lane.watch(&samples, 0);
        lane.decode(&samples, 0);
        assert_eq!(lane.pattern, Some(Pattern::Equalisation { phase: 0 }));
        assert_eq!(
            lane.bytes[..10],
            [0xBC, 0xCB, 0xBC, 0xCB, 0x4A, 0x4A, 0x4A, 0x4A, 0x4A, 0x4A]
        );
        assert_eq!((lane.controls.len(), lane.errors.len()), (8, 0));
    }
}
