//! A DVI receiver, which also passes over the guard bands and data islands of HDMI.

pub(crate) mod code;
mod deserialiser;
mod diagnosis;

pub(crate) use deserialiser::{Deserialiser, Lane};
pub(crate) use diagnosis::Capture;

use crate::frame::LinkEvent;
use crate::judge::ledger::Ledger;
use crate::judge::rules;
use crate::judge::rules::raster::{DE, Raster, Unpack, Word};
use crate::judge::rules::syncs::{HS, Syncs, VS};
use crate::judge::rules::timing::Timing;
use crate::pins::Femtos;
use code::{ISLAND_GUARD, TERC4, VIDEO_GUARD};

/// The three channels in [`Word::bits`], ten bits each, and the flag for an unknown bit in them.
pub(crate) const WORD: u64 = (1 << 30) - 1;
pub(crate) const UNKNOWN: u64 = 1 << 30;
/// HDMI's preambles have eight control words. Longer runs on channels 1 and 2 have the value 0.
const LONGEST_PREAMBLE: u32 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Period {
    /// No control word has come yet, so the source may be in reset, or anywhere in a line.
    Start,
    /// With the last values of channels 1 and 2, which announce what follows.
    Control([usize; 2]),
    /// The second word of the video guard band is due.
    Guard,
    Video,
    Island,
}

/// Decodes words into frames, and judges their coding.
#[derive(Debug)]
pub(crate) struct Receiver {
    pub raster: Raster,
    pub syncs: Syncs,
    /// HSYNC and VSYNC as they were last sent, in their places in a word.
    sync_levels: u64,
    depth: Depth,
    period: Period,
    /// For channels 1 and 2, the control words in a row that were not 0.
    preamble: [u32; 2],
    decoded: Vec<Word>,
}

impl Receiver {
    pub fn new(timing: Timing) -> Self {
        Self {
            depth: Depth(timing.depth),
            syncs: Syncs::new(timing.clone(), 1, HS | VS | DE),
            sync_levels: 0,
            raster: Raster::new(timing, 1),
            period: Period::Start,
            preamble: [0; 2],
            decoded: Vec::new(),
        }
    }

    pub fn feed(&mut self, words: &[Word], ledger: &mut Ledger, events: &mut Vec<LinkEvent>) {
        for &Word { time, bits } in words {
            let codes = [0, 10, 20].map(|shift| (bits >> shift & 0x3FF) as u16);
            let bits = match (bits & UNKNOWN != 0, self.period) {
                (true, Period::Start) => 0,
                (true, period) => {
                    ledger.fail(rules::KNOWN_LEVELS, time, || {
                        "a word has x or z in it".to_owned()
                    });
                    if period == Period::Video { DE } else { 0 }
                }
                _ if self.is_pixel(time, codes, ledger) => DE | self.pixel(time, codes, ledger),
                _ => 0,
            };
            let mut word = Word {
                time,
                bits: bits | self.sync_levels,
            };
            if self.period != Period::Start {
                self.syncs.step(&mut word, ledger);
            }
            self.decoded.push(word);
        }
        if self.period != Period::Start {
            ledger.checked(rules::TMDS_CODE);
            ledger.checked(rules::TMDS_CHANNELS);
        }
        self.raster.feed(&self.decoded, &self.depth, ledger, events);
        self.decoded.clear();
    }

    /// Follows the periods. Guard and island words are pixel words too, so only the control
    /// values before them tell them apart.
    fn is_pixel(&mut self, time: Femtos, codes: [u16; 3], ledger: &mut Ledger) -> bool {
        let controls = codes.map(code::control);
        if controls != [None; 3] {
            self.take_syncs(controls[0]);
            self.judge_controls(time, controls, ledger);
            self.period = Period::Control([1, 2].map(|channel| controls[channel].unwrap_or(0)));
            return controls.iter().flatten().count() < 2 && controls[0].is_none();
        }
        self.preamble = [0; 2];
        self.period = match self.period {
            Period::Start => return codes != [0; 3] && codes != VIDEO_GUARD,
            Period::Control([1, 0]) if codes == VIDEO_GUARD => Period::Guard,
            Period::Control([1, 1]) if codes[1..] == [ISLAND_GUARD; 2] => Period::Island,
            Period::Guard => {
                let message = "the video guard band has one word; it must have two";
                ledger.require(rules::TMDS_CODE, time, codes == VIDEO_GUARD, message);
                self.period = Period::Video;
                return codes != VIDEO_GUARD;
            }
            Period::Island => {
                let is_known = |word: &u16| TERC4.contains(word) || *word == ISLAND_GUARD;
                if !codes.iter().all(is_known) {
                    ledger.fail(rules::TMDS_CODE, time, || {
                        "a data island has a word that is not TERC4".to_owned()
                    });
                }
                Period::Island
            }
            Period::Control(_) | Period::Video => Period::Video,
        };
        if self.period == Period::Island {
            self.take_syncs(TERC4.iter().position(|&word| word == codes[0]));
        }
        self.period == Period::Video
    }

    /// Channel 0 has the syncs in the low bits of its control values, and of an island's.
    fn take_syncs(&mut self, value: Option<usize>) {
        self.sync_levels = value.map_or(self.sync_levels, |value| (value as u64 & 3) * HS);
    }

    fn judge_controls(&mut self, time: Femtos, controls: [Option<usize>; 3], ledger: &mut Ledger) {
        let blanks = controls.map(|value| value.is_some());
        let is_alone = |&channel: &usize| {
            blanks[channel] != blanks[(channel + 1) % 3]
                && blanks[channel] != blanks[(channel + 2) % 3]
        };
        if let Some(channel) = (0..3).find(is_alone) {
            ledger.fail(rules::TMDS_CHANNELS, time, || {
                format!("channel {channel} does not blank when the others do; all three must send control words together")
            });
        }
        for (channel, run) in (1..).zip(&mut self.preamble) {
            *run = match controls[channel] {
                Some(1..) => run.saturating_add(1),
                _ => 0,
            };
            if *run == LONGEST_PREAMBLE + 1 {
                ledger.fail(rules::TMDS_CHANNELS, time, || {
                    format!("channel {channel} blanks with a control value other than 0: it is inverted, its bits are reversed, or it has the syncs that belong on channel 0")
                });
            }
        }
    }

    /// Red, green and blue in the top half of a word.
    fn pixel(&self, time: Femtos, codes: [u16; 3], ledger: &mut Ledger) -> u64 {
        (0..3).fold(0, |bits, channel| {
            let word = codes[channel];
            let (level, legal) = code::level(word);
            if !legal && self.period == Period::Video {
                ledger.fail(rules::TMDS_CODE, time, || {
                    format!("channel {channel} sends {word:010b} for a pixel, which no encoder makes; bit 0 must be the first on the wire")
                });
            }
            bits | u64::from(level) << (48 - 8 * channel)
        })
    }
}

/// A panel takes this many of each colour's eight bits, from the top.
#[derive(Debug)]
struct Depth(u32);

impl Unpack for Depth {
    fn unpack(&self, words: &[Word], pixels: &mut Vec<[u8; 3]>) {
        let pixel =
            |word: &Word| [32, 40, 48].map(|shift| (word.bits >> shift) as u8 >> (8 - self.0));
        pixels.extend(words.iter().map(pixel));
    }
}
