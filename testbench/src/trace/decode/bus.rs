//! Video that comes a word a clock: parallel RGB, and the words before a serialiser.

use super::sampler::Sampler;
use crate::frame::{Frame, LinkEvent};
use crate::judge::Judge;
use crate::judge::assumption::{Assumption, Topic};
use crate::judge::ledger::Ledger;
use crate::judge::links::lvds;
use crate::judge::links::tmds;
use crate::judge::rules;
use crate::judge::rules::raster::{DE, Raster, Unpack, Word};
use crate::judge::rules::syncs::{HS, Syncs, VS};
use crate::pins::{Femtos, MICROSECOND};
use crate::trace::binding::Binding;
use crate::trace::levels::Levels;
use crate::trace::read::changes::Bits;
use crate::trace::roles::{
    Bit, Channel, DATA_ENABLE, HSYNC, PIXEL_CLOCK, VERTICAL_BLANK, VSYNC, Video,
};

/// A pixel clock that rests for this long has stopped.
const SILENCE: Femtos = 20 * MICROSECOND;

/// In a word of an RGB bus: some colour has an unknown bit.
const UNKNOWN: u64 = 1 << 17;
/// The same in LVDS words.
const LVDS_UNKNOWN: u64 = 1 << 63;
/// What a clock lane sends, for both links.
const CLOCK_WORDS: u64 = 0b110_0011 << 32 | 0b110_0011;

enum Decoder {
    Rgb(Box<Rgb>, Box<Raster>),
    /// With the bits that are given, of the lanes and of the clock lanes.
    Lvds([u64; 2], Box<lvds::Receiver>),
    Tmds(Box<tmds::Receiver>),
}

pub(in crate::trace) struct Bus {
    decoder: Decoder,
    /// A word, and the words of the LVDS clock lanes.
    sampler: Sampler<(u64, u64)>,
    pub capture: tmds::Capture,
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
                let has = |role: Bit| binding.mask(Channel::Parallel) >> role.bit & 1;
                let given = has(HSYNC) * HS + has(VSYNC) * VS + has(DATA_ENABLE) * DE;
                let rgb = Rgb {
                    syncs: Syncs::new(judge.timing.clone(), pixels, given),
                    has_de: given & DE != 0,
                    last_word: 0,
                    lit_outside: false,
                    pixels,
                    depth,
                    tops,
                };
                Decoder::Rgb(
                    Box::new(rgb),
                    Box::new(Raster::new(judge.timing.clone(), pixels)),
                )
            }
            Video::LvdsWords => Decoder::Lvds(
                [Channel::LvdsWords, Channel::LvdsClockWords].map(|channel| binding.mask(channel)),
                Box::new(lvds::Receiver::new(&judge.panel, false)?),
            ),
            _ => Decoder::Tmds(Box::new(tmds::Receiver::new(judge.timing.clone()))),
        };
        Some(Self {
            decoder,
            sampler: Sampler::new(PIXEL_CLOCK),
            capture: tmds::Capture::default(),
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
        let read = || match &self.decoder {
            Decoder::Rgb(rgb, _) => (rgb.read(levels), 0),
            Decoder::Lvds([given, _], _) => {
                let bits = levels.of(Channel::LvdsWords);
                let unknown = u64::from(bits.undriven() & given != 0) * LVDS_UNKNOWN;
                (bits.high | unknown, levels.of(Channel::LvdsClockWords).high)
            }
            Decoder::Tmds(_) => {
                let bits = levels.of(Channel::TmdsWords);
                (
                    bits.high | (u64::from(bits.undriven() & tmds::WORD != 0) * tmds::UNKNOWN),
                    0,
                )
            }
        };
        if let Some((bits, clocks)) = self.sampler.step(levels, read) {
            let mut word = Word { time, bits };
            let is_unknown = match &mut self.decoder {
                Decoder::Rgb(rgb, _) => rgb.take(&mut word, ledger),
                Decoder::Lvds([_, given], _) => {
                    let wrong = (clocks ^ CLOCK_WORDS) & *given;
                    if bits & DE != 0 && wrong != 0 {
                        let seen = clocks >> (wrong.trailing_zeros() & 32) & 0x7F;
                        ledger.fail(rules::CLOCK_SHAPE, time, || {
                            format!("the clock lane's word holds {seen:07b}; it must be 1100011")
                        });
                        *given = 0;
                    }
                    word.bits &= !LVDS_UNKNOWN;
                    bits & DE != 0 && bits != word.bits
                }
                Decoder::Tmds(_) => false,
            };
            if is_unknown {
                ledger.fail(rules::KNOWN_LEVELS, time, || {
                    "a pixel has x or z in it".to_owned()
                });
            }
            self.words.push(word);
        }
        self.words.len()
    }

    pub fn decode(&mut self, time: Femtos, ledger: &mut Ledger, events: &mut Vec<LinkEvent>) {
        let mut words = std::mem::take(&mut self.words);
        for run in words.chunk_by(|a, b| b.time.saturating_sub(a.time) <= SILENCE) {
            self.notice_silence(run[0].time, ledger, events);
            match &mut self.decoder {
                Decoder::Rgb(rgb, raster) => raster.feed(run, &**rgb, ledger, events),
                Decoder::Lvds(_, receiver) => receiver.feed_words(run, ledger, events),
                Decoder::Tmds(receiver) => {
                    self.capture.keep_words(run);
                    receiver.feed(run, ledger, events);
                }
            }
            self.last_word = Some(run[run.len() - 1].time);
        }
        self.notice_silence(time, ledger, events);
        words.clear();
        self.words = words;
    }

    pub fn finish(&mut self, ledger: &mut Ledger, events: &mut Vec<LinkEvent>) -> Option<Frame> {
        let top = self.raster().finish(ledger, events);
        let time = self.last_word.unwrap_or(0);
        match &self.decoder {
            Decoder::Rgb(rgb, _) => rgb.syncs.finish(time, ledger),
            Decoder::Lvds(..) => {}
            Decoder::Tmds(receiver) => receiver.syncs.finish(time, ledger),
        }
        top
    }

    /// What is taken on trust about colours that the syncs leave outside the picture.
    pub fn assumption(&self) -> Option<Assumption> {
        matches!(&self.decoder, Decoder::Rgb(rgb, _) if rgb.lit_outside).then(|| {
            Topic::Pixels.assumed("The colours are not black outside the picture that the syncs place. A monitor may shift or darken the picture for that.")
        })
    }

    fn notice_silence(&mut self, time: Femtos, ledger: &mut Ledger, events: &mut Vec<LinkEvent>) {
        if let Some(last) = self
            .last_word
            .take_if(|last| time.saturating_sub(*last) > SILENCE)
        {
            self.raster().stop(last, ledger, events);
            if let Decoder::Tmds(receiver) = &mut self.decoder {
                receiver.syncs.stop(last, ledger);
            }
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

/// Which bits of an RGB bus count, and its syncs.
struct Rgb {
    syncs: Syncs,
    has_de: bool,
    last_word: Femtos,
    lit_outside: bool,
    pixels: u32,
    depth: u32,
    tops: [u32; 6],
}

impl Rgb {
    /// Where each colour of two pixels is in a word, clear of DE.
    const SHIFTS: [[u32; 3]; 2] = [[0, 8, 24], [32, 40, 48]];

    fn read(&self, levels: &Levels) -> u64 {
        let bit = |role, place: u64| if levels.is_high(role) { place } else { 0 };
        let controls =
            bit(HSYNC, HS) | bit(VSYNC, VS) | (bit(DATA_ENABLE, DE) & !bit(VERTICAL_BLANK, DE));
        if self.has_de && controls & DE == 0 {
            return controls;
        }
        let unknown = if self.gather(levels, Bits::undriven) != 0 {
            UNKNOWN
        } else {
            0
        };
        controls | unknown | self.gather(levels, |bits| bits.high)
    }

    /// Judges the syncs of `word`, and says whether it is a pixel with an unknown bit.
    fn take(&mut self, word: &mut Word, ledger: &mut Ledger) -> bool {
        if word.time - std::mem::replace(&mut self.last_word, word.time) > SILENCE {
            self.syncs.stop(word.time, ledger);
        }
        self.syncs.step(word, ledger);
        self.lit_outside |= word.bits & DE == 0
            && word.bits & !(HS | VS | UNKNOWN) != 0
            && self.syncs.places_picture();
        word.bits & (DE | UNKNOWN) == DE | UNKNOWN
    }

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
