//! Names the mistake in wiring or bit order that keeps TMDS from being decoded.
//!
//! Each usual mistake is undone in the start of the input. One after which a receiver finds no
//! fault is the explanation.

use super::code::BitOrder;
use super::{Deserialiser, Receiver, UNKNOWN};
use crate::judge::ledger::Ledger;
use crate::judge::rules::raster::Word;
use crate::judge::rules::timing::Timing;
use crate::judge::rules::{HSYNC, TMDS_CHANNELS, TMDS_CODE};
use crate::pins::Femtos;
use std::fmt;

/// Either is enough for the vertical blanking of 1080p, and some lines after it.
const MOST_WORDS: usize = 1 << 17;
const MOST_SAMPLES: usize = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Mistake {
    Order(BitOrder),
    /// A bit for each inverted channel.
    Inverted(u32),
    /// This channel and channel 0 have changed places.
    Exchanged(usize),
    /// A channel comes so many words late.
    Late(usize, isize),
}

/// The start of the input: its words, or the changes of its pairs.
#[derive(Debug, Default)]
pub(crate) struct Capture {
    words: Vec<Word>,
    samples: Vec<(Femtos, u16)>,
}

impl Capture {
    pub fn keep_words(&mut self, words: &[Word]) {
        self.words
            .extend(words.iter().take(MOST_WORDS - self.words.len()));
    }

    pub fn keep_samples(&mut self, samples: &[(Femtos, u16)]) {
        self.samples
            .extend(samples.iter().take(MOST_SAMPLES - self.samples.len()));
    }

    /// The mistake in words, if the channels make sense only with it undone.
    pub fn explain(&self, timing: &Timing) -> Option<String> {
        if (self.words.is_empty() && self.samples.is_empty())
            || faults_of_hsync(&self.words, timing).is_some()
        {
            return None;
        }
        let late = (0..3).flat_map(|channel| [1, -1, 2, -2].map(|by| Mistake::Late(channel, by)));
        let mistakes = (1..8)
            .map(Mistake::Inverted)
            .chain([BitOrder::Reversed, BitOrder::PairsExchanged].map(Mistake::Order))
            .chain([1, 2].map(Mistake::Exchanged))
            .chain(late);
        // An inverted channel 0 is sound code, but has HSYNC inverted.
        let mended = mistakes
            .filter_map(|mistake| Some((faults_of_hsync(&self.undo(mistake), timing)?, mistake)));
        Some(mended.min_by_key(|(faults, _)| *faults)?.1.to_string())
    }

    fn undo(&self, mistake: Mistake) -> Vec<Word> {
        // On the pairs, the order of the bits decides where a word starts.
        if let (Mistake::Order(order), [first, ..]) = (mistake, &self.samples[..]) {
            let (mut deserialiser, mut words) = (Deserialiser::new(first.1, order), Vec::new());
            for batch in self.samples.chunks(1 << 13) {
                deserialiser.samples.extend(batch);
                deserialiser.decode(&mut words);
            }
            return words;
        }
        let mend = |near: &[Word]| {
            let code = |by: isize, channel: usize| {
                (near[(2 + by) as usize].bits >> (10 * channel) & 0x3FF) as u16
            };
            let meant = |channel: usize| match mistake {
                Mistake::Order(order) => order.turn(code(0, channel)),
                Mistake::Inverted(set) if set >> channel & 1 != 0 => code(0, channel) ^ 0x3FF,
                Mistake::Exchanged(other) if channel == 0 || channel == other => {
                    code(0, other - channel)
                }
                Mistake::Late(late, by) if late == channel => code(by, channel),
                _ => code(0, channel),
            };
            let bits = (0..3).fold(near[2].bits & UNKNOWN, |bits, channel| {
                bits | u64::from(meant(channel)) << (10 * channel)
            });
            Word { bits, ..near[2] }
        };
        self.words.windows(5).map(mend).collect()
    }
}

/// How often HSYNC is wrong in `words`; `None` unless they are sound TMDS.
fn faults_of_hsync(words: &[Word], timing: &Timing) -> Option<u64> {
    let (mut receiver, mut ledger) = (Receiver::new(timing.clone()), Ledger::default());
    let faults =
        |ledger: &Ledger| Some(ledger.failures(TMDS_CODE)? + ledger.failures(TMDS_CHANNELS)?);
    for batch in words.chunks(1024) {
        receiver.feed(batch, &mut ledger, &mut Vec::new());
        if faults(&ledger) > Some(0) {
            return None;
        }
    }
    faults(&ledger).map(|_| ledger.failures(HSYNC).unwrap_or(0))
}

impl fmt::Display for Mistake {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Mistake::Order(BitOrder::PairsExchanged) => f.write_str(
                "the bits are exchanged in pairs, so there are no control words; swap the two inputs of each DDR register",
            ),
            Mistake::Order(_) => f.write_str("the bits of each word are reversed; bit 0 must be the first on the wire"),
            Mistake::Inverted(7) => f.write_str("all three channels are inverted"),
            Mistake::Inverted(set) if set.is_power_of_two() => write!(f, "channel {} is inverted", set.ilog2()),
            Mistake::Inverted(set) => write!(f, "channels {} and {} are inverted", set.trailing_zeros(), set.ilog2()),
            Mistake::Exchanged(other) => write!(f, "the syncs are on channel {other}, so it is exchanged with channel 0"),
            Mistake::Late(channel, by) => {
                let clocks = if by.abs() == 1 { "one clock" } else { "two clocks" };
                let way = if by > 0 { "late" } else { "early" };
                write!(f, "channel {channel} comes {clocks} {way} against the others")
            }
        }
    }
}
