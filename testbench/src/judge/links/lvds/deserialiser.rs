//! Words from one link's edges, framed by its clock lane.

use super::slots::LINK_B;
use super::tracking::{CLOCK_FIELD, Loop, SECOND_LINK, Skew, fit};
use crate::judge::ledger::{Ledger, number};
use crate::judge::rules::raster::Word;
use crate::judge::rules::{self, Gauge};
use crate::pins::{Femtos, LvdsSample};
use panelsmith_panel::Range;

/// Clock rises that the loop needs to lock. Their samples are decoded afterwards.
pub(super) const LOCK_RISES: usize = 48;
/// Samples kept while waiting for them.
const MOST_WAITING: usize = 1 << 14;
/// Good words after a malformed one that show that the link was not just stopping.
const PROOF_WORDS: u64 = 4;
const ONE_LINK: usize = 0b1_1111;
const CLOCK_WORD: u64 = 0b110_0011;
const HIGH_TIME: Gauge = Gauge::new(
    rules::CLOCK_SHAPE,
    "clock high time",
    "slots",
    Range::between(3.6, 4.4),
);

/// One link, or both for as long as their clocks are the same, which halves the work.
#[derive(Clone, Debug)]
pub(super) struct Deserialiser {
    name: char,
    /// Where its levels are in a sample.
    shift: u32,
    mask: usize,
    deskew: bool,
    skews: [Skew; 5],
    levels: usize,
    locked: Option<Loop>,
    /// Samples since the lock was lost, the levels before them, and their clock rises.
    waiting: Vec<LvdsSample>,
    levels_before: usize,
    rises: Vec<Femtos>,
    /// When the levels before the first sample were seen.
    preset_at: Option<Femtos>,
    /// When lanes whose levels were unknown at the start became known.
    pub known_at: Vec<Femtos>,
    /// Words before this time were cut short by the start of the link.
    first_whole: Femtos,
    count: u64,
    /// A fault that counts if the link goes on, and the word count at which it has.
    held: Option<(u64, Femtos, String)>,
    /// The clock is high for three slots, as an inverted one is.
    pub short_clock: bool,
    /// The words so far, for the caller to take.
    pub words: Vec<Word>,
}

impl Deserialiser {
    /// `deskew` follows each data lane's own phase, which costs time.
    pub fn new(links: u32, deskew: bool) -> Self {
        Self {
            name: 'a',
            shift: 0,
            mask: (1 << (5 * links)) - 1,
            deskew,
            skews: Default::default(),
            levels: 0,
            locked: None,
            waiting: Vec::new(),
            levels_before: 0,
            rises: Vec::new(),
            preset_at: None,
            known_at: Vec::new(),
            first_whole: 0,
            count: 0,
            held: None,
            short_clock: false,
            words: Vec::new(),
        }
    }

    /// Goes on with link a alone, and returns a deserialiser for link b.
    pub fn split(&mut self) -> Self {
        let second = Self {
            name: 'b',
            shift: 5,
            mask: ONE_LINK,
            levels: self.levels >> 5,
            levels_before: self.levels_before >> 5,
            locked: self.locked.map(Loop::of_second_link),
            ..self.clone()
        };
        self.mask = ONE_LINK;
        self.levels &= ONE_LINK;
        self.levels_before &= ONE_LINK;
        second
    }

    /// Decodes up to the end of `samples`, or up to a loss of lock. Returns what is left.
    pub fn feed<'a>(&mut self, samples: &'a [LvdsSample], ledger: &mut Ledger) -> &'a [LvdsSample] {
        let mut rest = samples;
        while self.locked.is_none() && !rest.is_empty() {
            self.wait(rest[0], &rest[1..], ledger);
            rest = &rest[1..];
        }
        let rest = self.track(rest);
        if let Some((_, time, message)) = self.held.take_if(|held| held.0 <= self.count) {
            ledger.fail(rules::CLOCK_SHAPE, time, || message);
        }
        rest
    }

    /// The levels before the first sample.
    pub fn preset(&mut self, sample: LvdsSample) {
        (self.levels, self.preset_at) = (self.levels_of(&sample), Some(sample.time));
        self.forget();
    }

    /// The link has stopped, perhaps in mid-word.
    pub fn stop(&mut self) {
        (self.locked, self.held) = (None, None);
        self.forget();
    }

    fn forget(&mut self) {
        self.waiting.clear();
        self.rises.clear();
        self.levels_before = self.levels;
    }

    fn levels_of(&self, sample: &LvdsSample) -> usize {
        usize::from(sample.levels) >> self.shift & self.mask
    }

    fn track<'a>(&mut self, samples: &'a [LvdsSample]) -> &'a [LvdsSample] {
        let used = match self.locked.map(Loop::tuned) {
            None => samples.len(),
            Some(state) => {
                if self.deskew {
                    self.learn_skews(state, self.levels, samples.iter());
                }
                match self.skews.iter().all(Skew::is_nil) {
                    true => self.run::<false>(state, samples),
                    false => self.run::<true>(state, samples),
                }
            }
        };
        &samples[used..]
    }

    /// Looks ahead, so that even a lane's first edge is corrected.
    fn learn_skews<'a>(
        &mut self,
        mut state: Loop,
        mut before: usize,
        samples: impl Iterator<Item = &'a LvdsSample> + Clone,
    ) {
        let moved = samples
            .clone()
            .fold(0, |moved, sample| moved | self.levels_of(sample) ^ before);
        if (1..5).all(|lane| moved >> lane & 1 == 0 || self.skews[lane].is_learnt()) {
            return;
        }
        for sample in samples {
            let levels = self.levels_of(sample);
            if levels & !before & 1 != 0 {
                let Ok(lateness) = state.lateness(sample.time) else {
                    return;
                };
                state.turn(lateness, levels);
            }
            for lane in (1..5).filter(|lane| (levels ^ before) >> lane & 1 != 0) {
                self.skews[lane].learn(state.position(sample.time));
            }
            before = levels;
        }
    }

    fn run<const DESKEW: bool>(&mut self, mut state: Loop, samples: &[LvdsSample]) -> usize {
        let (mut before, shift, mask) = (self.levels, self.shift, self.mask);
        for (index, sample) in samples.iter().enumerate() {
            let levels = usize::from(sample.levels) >> shift & mask;
            if levels & !before & 1 != 0 {
                let lateness = match state.lateness(sample.time) {
                    Ok(lateness) => lateness,
                    Err(jump) => {
                        self.levels = before;
                        self.lose_lock(
                            sample.time,
                            state.period.saturating_add(jump),
                            state.period,
                        );
                        return index;
                    }
                };
                self.emit(state.origin.max(0) as Femtos, state.word());
                before |= 1;
                state.turn(lateness, before);
            }
            let position = state.position(sample.time);
            if DESKEW {
                state.flip_each(levels ^ before, position, &self.skews);
            } else {
                state.flip(levels ^ before, position);
            }
            before = levels;
        }
        (self.levels, self.locked) = (before, Some(state));
        samples.len()
    }

    #[inline(always)]
    fn emit(&mut self, time: Femtos, word: u64) {
        if time < self.first_whole {
            return;
        }
        if word >> CLOCK_FIELD != CLOCK_WORD {
            self.malformed(time, word >> CLOCK_FIELD);
        }
        self.count += 1;
        let link = |first: u32| word >> first & ((1 << SECOND_LINK) - 1);
        self.words.push(Word {
            time,
            bits: link(0) | link(SECOND_LINK) << LINK_B,
        });
    }

    #[cold]
    fn malformed(&mut self, time: Femtos, clock: u64) {
        let name = self.name;
        self.hold(time, || {
            format!("link {name}'s clock lane sends {clock:07b}; it must send 1100011")
        });
    }

    #[cold]
    fn lose_lock(&mut self, time: Femtos, period: i64, usual: i64) {
        let name = self.name;
        let ns = |femtos: i64| number(femtos as f64 / 1e6);
        self.hold(time, || {
            format!(
                "link {name}'s clock has a period of {} ns after periods of {} ns",
                ns(period),
                ns(usual)
            )
        });
        self.locked = None;
        self.forget();
    }

    fn hold(&mut self, time: Femtos, message: impl FnOnce() -> String) {
        self.held
            .get_or_insert_with(|| (self.count + PROOF_WORDS, time, message()));
    }

    fn wait(&mut self, sample: LvdsSample, ahead: &[LvdsSample], ledger: &mut Ledger) {
        let levels = self.levels_of(&sample);
        let before = std::mem::replace(&mut self.levels, levels);
        if levels == before {
            return;
        }
        self.waiting.push(sample);
        if levels & !before & 1 != 0 {
            self.rises.push(sample.time);
        }
        let name = self.name;
        if self.waiting.len() == MOST_WAITING {
            ledger.fail(rules::CLOCK_SHAPE, sample.time, || {
                format!("link {name}'s data lanes toggle, but its clock lane does not")
            });
            self.forget();
        } else if self.rises.len() == LOCK_RISES && !self.lock(ahead, ledger) {
            ledger.fail(rules::CLOCK_SHAPE, sample.time, || {
                format!("link {name}'s clock lane has no steady period")
            });
            self.forget();
        }
    }

    /// Fits a clock to the rises so far and decodes their samples. The first rise is left out of
    /// the fit: it may be the link's start, at any slot.
    fn lock(&mut self, ahead: &[LvdsSample], ledger: &mut Ledger) -> bool {
        let Some((second, period)) = fit(&self.rises[1..]) else {
            return false;
        };
        self.measure_high_time(ledger, period);
        let waiting = std::mem::take(&mut self.waiting);
        let (lead_in, rest) = waiting.split_at(waiting.partition_point(|s| s.time < self.rises[1]));
        let began = self
            .preset_at
            .take()
            .filter(|&time| waiting[0].time - time < period as u64 / 2);
        // A lane that is still unknown by now is not waited for.
        let known = self
            .known_at
            .iter()
            .copied()
            .filter(|&time| time <= self.rises[LOCK_RISES - 1]);
        let start = known.fold(began.unwrap_or(waiting[0].time), Femtos::max);
        self.first_whole = start + (period * 9 / 14) as u64;
        if self.deskew {
            let before = lead_in
                .last()
                .map_or(self.levels_before, |last| self.levels_of(last));
            self.learn_skews(
                Loop::new(second - period, period, 0),
                before,
                rest.iter().chain(ahead),
            );
        }
        self.locked = Some(self.lead_in(second, period, lead_in));
        let left = self.track(rest).len();
        self.levels = rest
            .last()
            .map_or(self.levels, |sample| self.levels_of(sample));
        self.forget();
        left == 0
    }

    /// The loop just before the second rise. The two periods before it are framed by the fit.
    fn lead_in(&mut self, second_rise: i64, period: i64, samples: &[LvdsSample]) -> Loop {
        self.levels = self.levels_before;
        let mut state = Loop::new(second_rise - 3 * period, period, self.levels);
        let mut rest = samples;
        for _ in 0..2 {
            state.turn(0, self.levels);
            let part;
            (part, rest) = rest.split_at(
                rest.partition_point(|sample| (sample.time as i64) < state.origin + period),
            );
            for sample in part {
                let levels = self.levels_of(sample);
                let position = state.position(
                    sample
                        .time
                        .max((state.origin - period / 14).max(0) as Femtos),
                );
                state.flip_each(levels ^ self.levels, position, &self.skews);
                state.flip((levels ^ self.levels) & !ONE_LINK, position);
                self.levels = levels;
            }
        }
        self.levels = samples
            .last()
            .map_or(self.levels, |sample| self.levels_of(sample));
        state
    }

    fn measure_high_time(&mut self, ledger: &mut Ledger, period: i64) {
        let (from, to) = (self.rises[1], self.rises[LOCK_RISES - 1]);
        let spans = self.waiting.windows(2).filter(|pair| pair[0].time >= from);
        let high = spans.filter(|pair| self.levels_of(&pair[0]) & 1 != 0);
        let total: Femtos = high.map(|pair| pair[1].time - pair[0].time).sum();
        let slots = 7.0 * total as f64 / (LOCK_RISES - 2) as f64 / period as f64;
        HIGH_TIME.read(ledger, to, slots, 0.0);
        self.short_clock = slots.round() == 3.0;
    }
}
