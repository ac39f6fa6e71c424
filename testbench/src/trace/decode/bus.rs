//! Video that comes a word a clock: parallel RGB, and the words before a serialiser.

use super::sampler::Sampler;
use crate::frame::{Frame, LinkEvent};
use crate::judge::Judge;
use crate::judge::ledger::Ledger;
use crate::judge::links::lvds;
use crate::judge::links::tmds;
use crate::judge::rules;
use crate::judge::rules::raster::{DE, Raster, Unpack, Word};
use crate::pins::{Femtos, MICROSECOND};
use crate::trace::find::Binding;
use crate::trace::levels::Levels;
use crate::trace::read::changes::Bits;
use crate::trace::roles::{Channel, DATA_ENABLE, PIXEL_CLOCK, VERTICAL_BLANK, Video};

/// A pixel clock that rests for this long has stopped.
const SILENCE: Femtos = 20 * MICROSECOND;

enum Decoder {
    Rgb(Rgb, Raster),
    /// With the bits that are given.
    Lvds(u64, Box<lvds::Receiver>),
    Tmds(tmds::Receiver),
}

pub(in crate::trace) struct Bus {
    decoder: Decoder,
    /// A word, and whether a pixel in it has an unknown bit.
    sampler: Sampler<(u64, bool)>,
    last_word: Option<Femtos>,
    pub words: Vec<Word>,
}

impl Bus {
    pub fn new(video: Video, binding: &Binding, judge: &mut Judge) -> Option<Self> {
        let decoder = match video {
            Video::Parallel {
                pixels,
                depth,
                tops,
            } => {
                judge.timing.depth = depth;
                let rgb = Rgb {
                    pixels,
                    depth,
                    tops,
                };
                Decoder::Rgb(rgb, Raster::new(judge.timing.clone(), pixels))
            }
            Video::LvdsWords => Decoder::Lvds(
                binding.mask(Channel::LvdsWords),
                Box::new(lvds::Receiver::new(&judge.panel, false)?),
            ),
            _ => Decoder::Tmds(tmds::Receiver::new(judge.timing.clone())),
        };
        Some(Self {
            decoder,
            sampler: Sampler::new(PIXEL_CLOCK),
            last_word: None,
            words: Vec::new(),
        })
    }

    pub fn lvds(&mut self) -> Option<&mut lvds::Receiver> {
        match &mut self.decoder {
            Decoder::Lvds(_, receiver) => Some(receiver),
            _ => None,
        }
    }

    #[inline(never)]
    pub fn step(&mut self, time: Femtos, levels: &Levels, ledger: &mut Ledger) -> usize {
        let is_enabled = || levels.is_high(DATA_ENABLE) && !levels.is_high(VERTICAL_BLANK);
        let read = || match &self.decoder {
            Decoder::Rgb(rgb, _) if is_enabled() => (
                DE | rgb.gather(levels, |bits| bits.high),
                rgb.gather(levels, Bits::undriven) != 0,
            ),
            Decoder::Rgb(..) => (0, false),
            Decoder::Lvds(given, _) => {
                let bits = levels.of(Channel::LvdsWords);
                let unknown = bits.high & DE != 0 && bits.undriven() & given != 0;
                (bits.high, unknown)
            }
            Decoder::Tmds(_) => {
                let bits = levels.of(Channel::TmdsWords);
                let unknown = bits.undriven() & tmds::WORD != 0;
                (bits.high | if unknown { tmds::UNKNOWN } else { 0 }, false)
            }
        };
        if let Some((bits, unknown)) = self.sampler.step(levels, read) {
            if unknown {
                ledger.fail(rules::KNOWN_LEVELS, time, || {
                    "a pixel has x or z in it".to_owned()
                });
            }
            self.words.push(Word { time, bits });
        }
        self.words.len()
    }

    pub fn decode(&mut self, time: Femtos, ledger: &mut Ledger, events: &mut Vec<LinkEvent>) {
        let mut words = std::mem::take(&mut self.words);
        for run in words.chunk_by(|a, b| b.time.saturating_sub(a.time) <= SILENCE) {
            self.notice_silence(run[0].time, ledger, events);
            match &mut self.decoder {
                Decoder::Rgb(rgb, raster) => raster.feed(run, rgb, ledger, events),
                Decoder::Lvds(_, receiver) => receiver.feed_words(run, ledger, events),
                Decoder::Tmds(receiver) => receiver.feed(run, ledger, events),
            }
            self.last_word = Some(run[run.len() - 1].time);
        }
        self.notice_silence(time, ledger, events);
        words.clear();
        self.words = words;
    }

    pub fn finish(&mut self, ledger: &mut Ledger, events: &mut Vec<LinkEvent>) -> Option<Frame> {
        self.raster().finish(ledger, events)
    }

    fn notice_silence(&mut self, time: Femtos, ledger: &mut Ledger, events: &mut Vec<LinkEvent>) {
        if let Some(last) = self
            .last_word
            .take_if(|last| time.saturating_sub(*last) > SILENCE)
        {
            self.raster().stop(last, ledger, events);
        }
    }

    fn raster(&mut self) -> &mut Raster {
        match &mut self.decoder {
            Decoder::Rgb(_, raster) => raster,
            Decoder::Lvds(_, receiver) => &mut receiver.raster,
            Decoder::Tmds(receiver) => &mut receiver.raster,
        }
    }
}

/// Which bits of an RGB bus count.
struct Rgb {
    pixels: u32,
    depth: u32,
    tops: [u32; 6],
}

impl Rgb {
    /// Where each colour of two pixels is in a word, clear of DE.
    const SHIFTS: [[u32; 3]; 2] = [[0, 8, 24], [32, 40, 48]];

    fn gather(&self, levels: &Levels, field: impl Fn(Bits) -> u64) -> u64 {
        let shifts = Self::SHIFTS[..self.pixels as usize].as_flattened();
        (0..).zip(shifts).fold(0, |word, (colour, shift)| {
            let bits = field(levels.of(Channel::Colour(colour)));
            let low = self.tops[usize::from(colour)] + 1 - self.depth;
            word | (bits >> low & ((1 << self.depth) - 1)) << shift
        })
    }
}

impl Unpack for Rgb {
    fn unpack(&self, words: &[Word], pixels: &mut Vec<[u8; 3]>) {
        for word in words {
            let shifts = Self::SHIFTS[..self.pixels as usize].iter();
            pixels.extend(shifts.map(|shifts| shifts.map(|shift| (word.bits >> shift) as u8)));
        }
    }
}
